# lintr on all R code. Tests and scripts see the package's functions, as they do when they run.
library(sltree)
library(testthat)
helpers <- attach(NULL, name = "helpers")
invisible(list2env(as.list(asNamespace("sltree")), helpers))
bench <- sprintf("bench/%s.R", c(
  "real", "screens",
  "cases", "measure", "panels", "rivals", "scoring", "speed", "strengths", "nulls"
))
for (file in c(Sys.glob("tests/testthat/helper-*.R"), bench)) {
  sys.source(file, helpers)
}

files <- list.files(
  c("R", "tests", "tools", "bench", "data-raw", "inst", "vignettes"), "[.](R|Rmd)$",
  recursive = TRUE, full.names = TRUE
)
lints <- unlist(lapply(files, lintr::lint), recursive = FALSE)
# lintr knows only the generics of the file that it reads, and takes other methods for dotted names.
methods <- getNamespaceInfo("sltree", "S3methods")[, 3]
lints <- Filter(function(lint) {
  lint$linter != "object_name_linter" || !sub(" <- .*", "", lint$line) %in% methods
}, lints)
for (lint in lints) cat(lint$filename, ":", lint$line_number, ": ", lint$message, "\n", sep = "")
quit(status = as.integer(length(lints) > 0))
