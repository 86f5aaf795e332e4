# Calls every .Call entry and every task of the core, for valgrind. With the argument "torture",
# R collects garbage at every allocation inside the entries, and the results must not change.
library(sltree)
core <- asNamespace("sltree")
torture <- "torture" %in% commandArgs(trailingOnly = TRUE)

call_entry <- function(name, ...) {
  entry <- core[[paste0("C_", name)]]
  expected <- .Call(entry, ...)
  gctorture(torture)
  result <- .Call(entry, ...)
  gctorture(FALSE)
  stopifnot(identical(result, expected))
  result
}

fit <- readRDS("tests/testthat/fixtures/format-1.rds")$fit
for (task in core$tasks) {
  cached <- !task %in% c("effects", "coefficients")
  for (spec in c(list(fit), if (cached) list(core$cache_scores(unclass(fit), 1)))) {
    job <- core$new_job(spec, fit$problems, task, n_sets = 2L)
    for (wide in c(FALSE, TRUE)) {
      options(sltree.wide = wide)
      result <- call_entry("run_job", job, core$engine_settings(), NULL)
    }
  }
  if (task == "draws") call_entry("list_edges", result$members, c(2L, 3L, 6L, 2L), 1:3, 1:3, 1:6)
}

# Work of several rounds, once to its end and once left by an error.
values <- matrix(rnorm(12 * 150), 12, dimnames = list(NULL, paste0("v", 1:150)))
large <- slt_fit(
  slt_data(data.frame(time = 1:12, values), time = "time"),
  max_parents = 3, responses = "v1"
)
job <- core$new_job(large, large$problems, "marginals")
invisible(call_entry("run_job", job, core$engine_settings(), identity))
stopifnot(
  inherits(try(core$run_job(job, core$engine_settings(), stop), silent = TRUE), "try-error")
)

x <- matrix(rnorm(600), 200)
invisible(list(
  call_entry("list_builds"), call_entry("standardise_columns", x, x[, 1] > 0),
  call_entry("cross_products", x, x, -1L), call_entry("cross_products", x, x, 0L),
  call_entry("log_inner_product", x, x)
))
cat("All entries ran.\n")
