# The benchmark: `make bench`, with SLTREE_SHARED set for the rows on real data. It prints a
# table, and saves it as bench/results.csv; bench/README.md has the method.
library(sltree)
source("bench/cases.R")
source("bench/measure.R")
source("bench/peers.R")
options(sltree.progress = FALSE)

report(paste("the yardstick, on kernel", tail(sltree:::kernels(), 1)), yardstick() * 1e9, "ns")
real <- real_panel()
problems <- list(
  "real panel, d = 3" = if (!is.null(real)) list(real, 3),
  "60 variables, d = 3" = list(panel(60), 3),
  "200 variables, d = 2" = list(panel(200), 2)
)
for (name in names(Filter(length, problems))) {
  run <- function(...) fit_to(problems[[name]][[1]], max_parents = problems[[name]][[2]], ...)
  in_yardsticks(name, "<= 0.5", run)
  in_yardsticks(paste0(name, ", Hamming"), "<= 0.8", function() run(prior = slt_hamming(3)))
  in_yardsticks(
    paste0(name, ", gain-loss"), "<= 0.8", function() run(prior = slt_gain_loss(0.01, 0.5))
  )
  ratio(
    paste0(name, ", one thread against two"), "times", ">= 1.7", run, function() run(threads = 2)
  )
}
wide <- panel(60, n_times = 1250, disagree = TRUE)
in_yardsticks(
  "60 variables, d = 3, 5,000 rows, contexts that disagree", "<= 3",
  function() fit_to(wide, max_parents = 3), 3
)

small <- panel(200)
many <- panel(200, 100)
ratio(
  "ten times the contexts", "times", "<= 12", function() fit_to(many), function() fit_to(small), 3
)
many <- panel(2000, n_regulators = 200)
fit_first <- function(n) {
  fit_to(many, regulators = paste0("v", 1:200), responses = paste0("v", seq_len(n)))
}
ratio(
  "ten times the responses", "times", "<= 12", function() fit_first(2000),
  function() fit_first(200), 3
)

run_large <- function(...) run_script("bench/large.R", ...)
two <- run_large(1000, 1000, 2)
one <- run_large(1000, 1000, 1)
report("1,000 variables, d = 2, two threads", two[1], "yardsticks", "<= 0.3", two[2])
report("1,000 variables, d = 2, peak memory", two[3], "GiB", "<= 2.5")
report("1,000 variables, d = 2, one thread against two", one[2] / two[2], "times", ">= 1.7", one[2])
two <- run_large(20000, 300, 2)
report("20,000 responses, 300 regulators, two threads", two[1], "yardsticks", "", two[2])
report("20,000 responses, 300 regulators, peak memory", two[3], "GiB", "<= 4")

reading <- function(...) {
  file <- tempfile(fileext = ".csv")
  table <- panel_table(...)
  write.csv(cbind(table[1:3], round(table[-(1:3)], 4)), file, row.names = FALSE)
  function() panel_data(slt_read(file))
}
ratio(
  "reading and preparing ten times the rows", "times", "<= 12", reading(20, 1000), reading(20, 100),
  3
)
ratio(
  "reading and preparing 20,000 variables against 2,000", "times", "<= 12", reading(20000, 2),
  reading(2000, 2), 5
)

if (!is.null(real)) {
  options(sltree.threads = 1)
  fit <- fit_to(real, max_parents = 3)
  queries <- list(
    "slt_effects()" = function() slt_effects(fit),
    "slt_difference()" = function() slt_difference(fit, "luminal", "basal"),
    "1,000 draws" = function() slt_sample(fit, 1000)
  )
  for (name in names(queries)) {
    ratio(
      paste("real panel, d = 3,", name, "against the fit"), "times", "<= 10", queries[[name]],
      function() fit_to(real, max_parents = 3)
    )
  }
}

source("bench/analysis.R")
source("bench/perturbations.R")
source("bench/speed.R")
strength_timings()
source("bench/labels.R")

medium <- panel(60)
evidence <- slt_evidence(medium$data)
fit <- fit_to(medium)
dense <- function() dense_propagation(evidence, slt_networks(fit))
stopifnot(max(abs(dense() - slt_adjacency(fit, tail(slt_networks(fit)$network, 1)))) < 1e-9)
ratio(
  "60 variables, d = 2: dense messages alone against our whole fit", "times", "", dense,
  function() fit_to(medium), 1
)

if (requireNamespace("BAS", quietly = TRUE)) {
  rows <- panel_table(35, 1, 43)
  rows <- rows[rows$drug == "none", -c(1, 3)]
  ours <- function() {
    slt_fit(
      slt_data(rows, time = "time"),
      prior = slt_independent(), model = slt_dbn(initial = FALSE), max_parents = 3, threads = 1
    )
  }
  time <- seconds(theirs <- bas_context(rows[-43, -1], rows[-1, -1], 3), 1)
  report(
    "one context, 35 variables, d = 3: BAS against our fit", time / seconds(ours(), 9), "times", "",
    time
  )
  report(
    "largest difference from BAS's probabilities", max(abs(theirs - slt_adjacency(ours()))), ""
  )
}

write.csv(table, "bench/results.csv", row.names = FALSE, na = "")
