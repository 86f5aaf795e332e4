# Runs the tests against the installed package. An argument keeps the test files that match it.
Sys.setenv(NOT_CRAN = "true")
filter <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(filter) > 0) filter, package = "sltree", load_package = "installed",
  reporter = "check", stop_on_failure = FALSE
))
failed <- sum(results$failed, results$error, results$warning)
skipped <- sum(results$skipped)
cat(
  sum(results$passed), " passed, ", failed, " failed",
  if (skipped > 0) paste0(", ", skipped, " skipped"), "\n",
  sep = ""
)
quit(status = as.integer(failed > 0 || skipped > 0 && nzchar(Sys.getenv("SLTREE_NO_SKIPS"))))
