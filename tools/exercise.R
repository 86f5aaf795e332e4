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

fit <- core$check_object(readRDS("tests/testthat/fixtures/format-1.rds")$fit, "slt_fit")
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

# A record of the beliefs, and its replay.
job <- replace(core$new_job(fit, fit$problems, "changes"), "room", 1e6)
options(sltree.wide = FALSE)
job$record <- call_entry("run_job", job, core$engine_settings(), NULL)$record
invisible(call_entry("run_job", job, core$engine_settings(), NULL))
options(sltree.wide = TRUE)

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
  call_entry("cross_product", x, x, -1L), call_entry("cross_product", x, NULL, 0L),
  call_entry("log_inner_product", x, x)
))

# Lanes with their own rows and kinetics, prior networks of single nodes, and the fast reader.
data <- slt_data(
  replace(sim_panel, "S6", replace(sim_panel$S6, 1:9 * 7, NA))[1:64, ], "cell_line", "hours", "drug"
)
for (model in list(slt_dbn(), slt_kinetic(1, 0.3, 3, 0, washout = Inf, power = 1))) {
  own <- slt_fit(
    data, NULL, slt_hamming(1), slt_prior_network(list(L01 = sim_prior), 2), model,
    responses = "S6"
  )
  for (task in c("changes", "effects")) {
    call_entry("run_job", core$new_job(own, own$problems, task), core$engine_settings(), NULL)
  }
}
likelihood <- core$likelihood_of(own)
part <- core$context_part(core$new_frame(likelihood, own$regulators, "S6"), model, 1)
scan <- core$new_scan(likelihood, part, 1)
invisible(list(
  call_entry("scan_settings", scan, c(1, 0.3, 3, 0, Inf), -1L),
  call_entry("filter_columns", scan, c(1, 0.3, 3, 0, Inf), scan$x, 2L),
  call_entry("read_body", charToRaw("a,b\nx,1\ny,2\n"), charToRaw(","), 2L)
))

# Gram matrices with updates for each response, and strengths.
sim <- slt_simulate(design = "panel", n_variables = 4)
steady <- slt_fit(sim$data, sim$tree, slt_hamming(1), model = slt_steady(hidden = 1))
for (task in c("marginals", "effects")) {
  call_entry("run_job", core$new_job(steady, steady$problems, task), core$engine_settings(), NULL)
}
screen <- slt_data(data.frame(ko = paste0("k", 1:20), u = rnorm(40), v = 1:40), knockouts = "ko")
strengths <- function() {
  list(slt_strengths(sim$data, sim$tree, responses = "V1"), slt_strengths(screen))
}
expected <- strengths()
invisible(gctorture2(if (torture) 200 else 0))
result <- strengths()
invisible(gctorture2(0))
stopifnot(identical(result, expected))
cat("All entries ran.\n")
