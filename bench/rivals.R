# What the studies of strengths share: one way to call any release, and a cache for the results of
# 0.3.0 and the peers. A problem is list(table, roles, lines): the samples, the other arguments of
# slt_data(), and perhaps a table for slt_tree().

release_library <- ".build/release-0.3.0/library"

silently <- function(code) suppressWarnings(suppressMessages(code))

has_package <- function(name) nzchar(system.file(package = name))

data_of <- function(problem, rows = problem$table, ...) {
  silently(do.call(sltree::slt_data, c(list(rows, ...), problem$roles)))
}

strengths_of <- function(problem) {
  data <- data_of(problem)
  tree <- if (!is.null(problem$lines)) sltree::slt_tree(problem$lines)
  silently(sltree::slt_strengths(data, tree, intercept = !isFALSE(problem$intercept)))
}

# The effects in contexts. What a release does not give is NA.
context_effects <- function(problem) {
  effects <- as.data.frame(generics::tidy(strengths_of(problem)))
  effects[setdiff(c("lfsr", "moved"), names(effects))] <- NA_real_
  effects$from <- sub(" KO$", "", effects$from)
  effects[!effects$latent, ]
}

# lapply(problems, f) under 0.3.0, in a process of its own. `f` may use the functions of this file.
lapply_in_release <- function(problems, f) {
  file <- tempfile(fileext = ".rds")
  on.exit(unlink(file))
  saveRDS(list(problems = problems, f = f), file, compress = FALSE)
  stopifnot(system2(file.path(R.home("bin"), "Rscript"), c("bench/release.R", file)) == 0)
  readRDS(file)
}

digest_of <- function(x) {
  file <- tempfile()
  on.exit(unlink(file))
  saveRDS(x, file, version = 2, compress = FALSE)
  unname(tools::md5sum(file))
}

# lapply(problems, f) for a `rival`, which is "0.3.0" or the package that `f` needs; NULL if that is
# absent. Results are kept under the problem and the code of `f`, but not of what `f` calls.
rival_results <- function(problems, f, rival) {
  folder <- file.path(".build", "rivals", rival)
  keys <- vapply(problems, function(problem) digest_of(list(deparse(f), problem)), "")
  files <- file.path(folder, paste0(keys, ".rds"))
  new <- !file.exists(files)
  if (any(new)) {
    released <- rival == "0.3.0"
    if (!(if (released) dir.exists(release_library) else has_package(rival))) {
      return(NULL)
    }
    dir.create(folder, FALSE, TRUE)
    Map(saveRDS, (if (released) lapply_in_release else lapply)(problems[new], f), files[new])
  }
  lapply(files, readRDS)
}

# Binds the rows that `row` gives for `each`.
rows_of <- function(each, row, ...) {
  table <- do.call(rbind, silently(lapply(each, row, ...)))
  table[] <- lapply(table, function(x) if (is.double(x)) round(x, 3) else x)
  table
}
