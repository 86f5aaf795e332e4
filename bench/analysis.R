# The rows of the benchmark on what users run beyond the plain fit. bench/run.R sources it.
options(sltree.threads = 1)

learning <- list("200 variables, d = 2" = list(panel(200), 2), "real panel, d = 3" = list(real, 3))
for (name in names(Filter(function(case) length(case[[1]]) > 0, learning))) {
  under <- function(prior) {
    function() fit_to(learning[[name]][[1]], prior, max_parents = learning[[name]][[2]])
  }
  given <- under(slt_gain_loss(0.01, 0.5))
  ratio(paste0(name, ", learning gain and loss"), "times", "<= 8", under(slt_gain_loss()), given, 3)
  ratio(
    paste0(name, ", the same for each tier"), "times", "<= 15",
    under(slt_gain_loss(share = "tier")), given, 3
  )
}

whole <- panel(200)
gappy <- panel_table(200)
gappy[-(1:3)] <- lapply(gappy[-(1:3)], function(x) replace(x, runif(length(x)) < 0.02, NA))
gappy <- list(data = panel_data(gappy), tree = whole$tree)
ratio(
  "200 variables, 2% of values missing against none", "times", "<= 3", function() fit_to(gappy),
  function() fit_to(whole)
)

thousand <- panel(1000)
with_candidates <- function(from) {
  known <- slt_prior_network(
    data.frame(from = paste0("v", from), to = rep(paste0("v", 1:1000), each = 30))
  )
  function() fit_to(thousand, prior_network = known, max_parents = 4)
}
ratio(
  "1,000 responses, d = 4, 30 own candidates against 30 shared", "times", "<= 2",
  with_candidates(replicate(1000, sample.int(1000, 30))), with_candidates(1:30), 3
)

for (shape in list(c(200, 320), c(20000, 3))) {
  file <- tempfile(fileext = ".csv")
  clean <- panel_table(shape[1], shape[2])
  write.csv(cbind(clean[1:3], round(clean[-(1:3)], 4)), file, row.names = FALSE)
  ratio(
    sprintf(
      "slt_read() against read.csv(), %.0f MB, %d variables", file.size(file) / 1e6, shape[1]
    ),
    "times", "<= 0.5", function() slt_read(file), function() read.csv(file), 3
  )
}

crowd <- panel(10, 300)$data
report(
  "slt_learn_tree(), 300 contexts of 10 variables", seconds(slt_learn_tree(crowd), 1), "s", "<= 60"
)

against_release <- function(case, name, target, runs) {
  times <- replicate(runs, c(
    run_script("bench/single.R", name)[1],
    run_script("bench/single.R", name, ".build/release-0.1.0/library")[1]
  ))
  report(
    paste(case, "against 0.1.0"), median(times[1, ] / times[2, ]), "times", target,
    median(times[1, ])
  )
}
against_release("60 variables, d = 3,", "sixty", "<= 1", 5)
against_release("200 variables, d = 2,", "two_hundred", "<= 1", 5)

if (!is.null(real)) {
  against_release("real panel, d = 3,", "real", "<= 1", 5)
  against_release("real panel, slt_learn_tree() with gain and loss,", "search", "<= 0.25", 3)

  dream <- benchmark("dream4-100-1")
  kinetic <- function(data, ...) {
    function() fit_to(list(data = data), model = slt_kinetic(), hubs = TRUE, ...)
  }
  ratio(
    "dream4-100, kinetic with hubs against slt_dbn() at d = 3", "times", "<= 40",
    kinetic(dream$data), function() fit_to(dream, max_parents = 3), 3
  )
  tenfold <- dream$table[rep(seq_len(nrow(dream$table)), 10), ]
  tenfold$series <- rep(1:100, each = 21)
  ratio(
    "dream4-100, kinetic, ten times the series", "times", "<= 12",
    kinetic(slt_data(tenfold, time = "time", series = "series")), kinetic(dream$data), 1
  )
  ratio(
    "dream4-100, kinetic, ten times the responses", "times", "<= 12",
    kinetic(dream$data), kinetic(dream$data, responses = paste0("G", 1:10)), 3
  )
}

large <- run_script("bench/single.R", "shortlist")
report("20,000 responses, 30 of 1,500 regulators, d = 4, two threads", large[1], "s", "<= 600")
report("the same, peak memory", large[2], "GiB", "<= 8")
large <- run_script("bench/single.R", "cells")
report("100,000 cells, 200 by 2,000 of 20,000 genes, two threads", large[1], "s")
report("the same, peak memory", large[2], "GiB", "<= 6")
