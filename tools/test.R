# Runs the tests against the installed package. An argument keeps the test files that match it.
# The files are shared out among SLTREE_JOBS processes, by default 2. These are not forks, in which
# the core would use only one thread. Each file's time is listed at the end.
Sys.setenv(NOT_CRAN = "true")

# Idle threads must not spin on the other process's core.
Sys.setenv(OMP_WAIT_POLICY = "passive")

# These start first, so that no process is left alone with one of them at the end.
slowest <- c("malformed", "sweep", "plot", "large", "kinetic", "fit", "answers", "objects", "learn")

files <- list.files("tests/testthat", "^test-.*[.]R$", full.names = TRUE)
names(files) <- gsub("^test-|[.]R$", "", basename(files))
files <- files[grepl(c(commandArgs(trailingOnly = TRUE), "")[1], names(files))]
if (length(files) == 0) stop("No test file matches.", call. = FALSE)
files <- files[order(match(names(files), slowest), -file.size(files))]

run_file <- function(file) {
  report <- tempfile()
  time <- system.time(gcFirst = FALSE, results <- as.data.frame(testthat::test_file(
    file,
    package = "sltree", load_package = "installed", stop_on_failure = FALSE,
    reporter = testthat::CheckReporter$new(file = report)
  )))
  counts <- c(
    passed = sum(results$passed), failed = sum(results$failed, results$error, results$warning),
    skipped = sum(results$skipped), seconds = round(time[["elapsed"]]),
    cpu = round(sum(time[-3], na.rm = TRUE))
  )
  if (counts[["failed"]] + counts[["skipped"]] > 0) writeLines(c(file, readLines(report)))
  counts
}

jobs <- min(as.integer(Sys.getenv("SLTREE_JOBS", "2")), length(files))
cluster <- parallel::makeCluster(jobs, outfile = "")
counts <- do.call(rbind, parallel::clusterApplyLB(cluster, files, run_file))
parallel::stopCluster(cluster)

rownames(counts) <- names(files)
print(counts[order(-counts[, "seconds"]), , drop = FALSE])
total <- as.list(colSums(counts))
cat(
  total$passed, " passed, ", total$failed, " failed",
  if (total$skipped > 0) paste0(", ", total$skipped, " skipped"), "\n",
  sep = ""
)
strict <- nzchar(Sys.getenv("SLTREE_NO_SKIPS"))
quit(status = as.integer(total$failed > 0 || total$skipped > 0 && strict))
