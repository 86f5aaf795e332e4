# Installs what is missing, from Debian's built packages where apt is usable and else from CRAN.
# Arguments are fields of DESCRIPTION, names of R packages, or the programs listed here.
programs <- c(
  "checkbashisms", "chromium", "clang-format", "clang-tidy", "npm", "pandoc", "pngquant", "qpdf",
  "valgrind"
)
bioconductor <- c("Biobase", "limma", "SingleCellExperiment", "SummarizedExperiment")

arguments <- commandArgs(trailingOnly = TRUE)
description <- read.dcf("DESCRIPTION")
fields <- intersect(arguments, colnames(description))
wanted <- c(
  trimws(unlist(strsplit(description[, fields], ","))), setdiff(arguments, c(fields, programs))
)
least <- setNames(
  ifelse(grepl(">=", wanted), sub(".*>=\\s*(.*)[)]", "\\1", wanted), "0.0"),
  sub("\\s*[(].*", "", wanted)
)

missing_packages <- function() {
  Filter(
    function(name) !nzchar(system.file(package = name)) || packageVersion(name) < least[[name]],
    names(least)
  )
}

missing_programs <- function() {
  Filter(function(name) !nzchar(Sys.which(name)), intersect(arguments, programs))
}

succeeds <- function(command) system(command, ignore.stdout = TRUE, ignore.stderr = TRUE) == 0

install_from_apt <- function(names) {
  sudo <- if (Sys.info()[["effective_user"]] != "root") "sudo -n"
  apt <- paste(sudo, "env DEBIAN_FRONTEND=noninteractive apt-get -qq")
  if (!nzchar(Sys.which("apt-get")) || !succeeds(paste(apt, "update"))) {
    return()
  }
  names <- Filter(function(name) succeeds(paste("apt-cache show", name)), names)
  message("Installing with apt: ", toString(names))
  system(
    paste(apt, "install -y --no-install-recommends", paste(names, collapse = " ")),
    ignore.stdout = TRUE
  )
}

install_from_cran <- function(names) {
  repository <- getOption("repos")
  repository[repository == "@CRAN@"] <- NA
  if (anyNA(repository)) repository <- getCRANmirrors(local.only = TRUE)$URL[1]
  install.packages(names, repos = repository, Ncpus = 2)
}

if (file.access(.libPaths()[1], 2) != 0) {
  dir.create(Sys.getenv("R_LIBS_USER"), recursive = TRUE, showWarnings = FALSE)
  .libPaths(c(Sys.getenv("R_LIBS_USER"), .libPaths()))
}
packages <- missing_packages()
# Debian lacks visNetwork and mashr, but has what they need, already built.
if ("visNetwork" %in% packages) packages <- c(packages, "htmlwidgets")
if ("mashr" %in% packages) {
  packages <- c(
    packages, "abind", "ashr", "assertthat", "mvtnorm", "plyr", "RcppArmadillo", "RcppGSL", "rmeta"
  )
}
debian <- c(
  sprintf("r-%s-%s", ifelse(packages %in% bioconductor, "bioc", "cran"), tolower(packages)),
  if ("mashr" %in% packages) "libgsl-dev", sub("checkbashisms", "devscripts", missing_programs())
)
if (length(debian) > 0) install_from_apt(debian)
packages <- setdiff(missing_packages(), bioconductor)
if (length(packages) > 0) install_from_cran(packages)

# The tests skip what needs Bioconductor, so its absence stops nothing.
lacking <- c(setdiff(missing_packages(), bioconductor), missing_programs())
if (length(lacking) > 0) stop("Could not install: ", toString(lacking), call. = FALSE)
