# Answers that would mislead, and the warnings that say so.

noise_table <- function(n_variables, lines = "a", n_series = 4, times = 1:10, draw = rnorm) {
  design <- expand.grid(time = times, series = seq_len(n_series), line = lines)
  cbind(
    design,
    matrix(
      draw(nrow(design) * n_variables), nrow(design),
      dimnames = list(NULL, paste0("g", 1:n_variables))
    )
  )
}

noise_data <- function(table, ...) quietly(slt_data(table, "line", "time", ...))

test_that("gaps in white noise give no edges", {
  set.seed(1)
  table <- noise_table(4, n_series = 30)
  table[table$time %% 2 == 0 & runif(300) < 0.7, -(1:3)] <- NA
  expect_equal(nrow(slt_edges(slt_fit(noise_data(table), prior = slt_independent()), 0.5)), 0)
})

test_that("a context's evidence does not depend on the times of others", {
  set.seed(2)
  slow <- noise_table(3, "slow", times = seq(0, 12, 2))
  edges <- function(x) {
    slt_edges(slt_fit(noise_data(x), prior = slt_independent()), networks = "slow")
  }
  expect_equal(edges(rbind(noise_table(3, c("a", "b"), times = 0:12), slow)), edges(slow))
})

test_that("a drug's shift is the fixed effect, and decides the sign against the slope", {
  set.seed(3)
  table <- noise_table(2, n_series = 6)
  table$drug <- ifelse(table$series > 3, "block", "none")
  table$g2 <- table$g2 / 5 + ifelse(table$drug == "block", -2, -0.5 * c(0, table$g1[-60]))
  data <- noise_data(table, "drug", list(block = "g1"))
  fit <- function(...) {
    slt_fit(data, model = slt_dbn(FALSE, ...), regulators = "g1", responses = "g2")
  }
  rows <- which(table$time > 1)
  blocked <- table$drug[rows] == "block"
  x <- table$g1[rows - 1]
  expected <- coef(
    lm(table$g2[rows] ~ I((x - mean(x[!blocked])) * !blocked) + blocked)
  )[2:3] * 54 / 55
  for (fixed_effects in c("target", "treatment")) {
    effects <- slt_effects(fit(fixed_effects = fixed_effects), networks = c("a", "root"))
    expect_close(c(effects$estimate, effects$inhibition), rep(expected, each = 2))
    expect_equal(effects$sign, c("activates", "activates"))
  }
  expect_equal(igraph::E(as.igraph(fit(), "a"))$sign, "activates")
  slope_only <- slt_effects(fit(interventions = "perfect_out"), 0)
  expect_equal(
    as.list(slope_only[c("inhibition", "sign", "opposed")]),
    list(inhibition = NA_real_, sign = "unclear", opposed = TRUE)
  )
  expect_lt(max(slope_only$estimate, slope_only$total), 0)
})

test_that("a group's effect is the weighted mean of its contexts'", {
  fit <- panel_fit(prior = slt_hamming(2))
  own <- function(networks) subset(slt_effects(fit, 0.01, networks), from == "AKT" & to == "S6")
  lines <- own(sim_lines$cell_line[sim_lines$her2 == "HER2+"])
  expect_close(own("HER2+")$estimate, weighted.mean(lines$estimate, lines$probability))
})

test_that("on the real panels MEK activates ERK, counts agree, and a lacking antibody is marked", {
  effects <- slt_effects(
    quietly(slt_fit(hill_data(), responses = "MAPK_pT202_Y204")), 0.9, "BT20/Serum"
  )
  expect_equal(effects$sign[effects$from == "MEK1_pS217_S221"], "activates")
  raw <- hpn_table()
  data <- hpn_data(raw)
  expect_output(print(data), "1,110 samples")
  expect_equal(summary(data)$samples, as.vector(table(raw$`Cell Line`)))
  lacking <- names(Filter(function(x) all(is.na(x)), raw[raw$`Cell Line` == "MCF7", ]))
  expect_message(
    fit <- slt_fit(data), "far worse than no sharing.*auto",
    class = "sltree_message_prior"
  )
  difference <- slt_difference(fit, "BT20", "MCF7")
  expect_equal(difference$measured, !(difference$from %in% lacking | difference$to %in% lacking))
  expect_false(is.unsorted(!difference$measured))
})

test_that("resampling leaves at most one sure difference between two halves of a line", {
  raw <- hpn_table()
  raw <- raw[raw$`Cell Line` == "BT20", ]
  half <- function(i) {
    replace(
      raw[raw$Stimulus %in% c(NA, na.omit(unique(raw$Stimulus))[i + c(0, 2, 4, 6)]), ], "Cell Line",
      letters[i]
    )
  }
  set.seed(1)
  fit <- slt_resample(quietly(slt_fit(hpn_data(rbind(half(1), half(2))))), 30)
  difference <- slt_difference(fit, "a", "b", 0.9)
  expect_gt(sum(pmax(difference$only_a, difference$only_b) > 0.9), 4)
  expect_lte(sum(difference$stability > 0.9), 1)
})

test_that("90% intervals cover 87 to 93%, whatever the first times are like", {
  skip_on_cran()
  effect <- matrix(c(0.7, 0, 0, 0.8, 0.3, 0, 0, -0.8, 0.4), 3)
  coverage <- function(model, n_series, n_times, spread, sd) {
    table <- do.call(rbind, lapply(seq_len(n_series), function(series) {
      x <- matrix(rnorm(3, sd = spread), n_times, 3, byrow = TRUE)
      for (t in 2:n_times) x[t, ] <- x[t - 1, ] %*% effect + rnorm(3, sd = sd)
      data.frame(series, time = seq_len(n_times), x)
    }))
    fit <- quietly(
      slt_fit(slt_data(table, time = "time"), prior = slt_independent(), model = model)
    )
    path <- predict(fit, steps = 1, start = c(X1 = 0, X2 = 0, X3 = 0), n = 500)[4:6, ]
    mean(pnorm(path$upper, 0, sd) - pnorm(path$lower, 0, sd))
  }
  set.seed(1)
  for (model in list(slt_dbn(), slt_dbn(initial = FALSE), slt_kinetic())) {
    for (design in list(c(20, 2, 0, 1), c(20, 3, 0, 1), c(4, 8, 2, 0.5))) {
      expect_close(mean(replicate(25, do.call(coverage, c(list(model), design)))), 0.9, 0.03)
    }
  }
})

test_that("a knock-out stays where it was measured, and a new drug goes as far as it is told", {
  set.seed(4)
  table <- noise_table(2, n_series = 12)
  table$drug <- ifelse(table$series > 9, "KO", "WT")
  table$g1 <- (10 + table$g1) * (table$drug == "WT")
  table$g2 <- ave(table$g1, table$series, FUN = function(x) c(x[1], x[-10])) + table$g2 / 5
  model <- slt_dbn(initial = FALSE, interventions = "perfect_in")
  fit <- quietly(slt_fit(noise_data(table, "drug", list(KO = "g1")), model = model))
  last <- function(fit, ...) tail(predict(fit, steps = 3, ...)$predicted, 2)
  expect_close(last(fit, treatment = "KO"), c(0, 0), 0.2)
  expect_close(last(fit, treatment = "KO", start = c(g1 = 10)), c(0, 0), 0.2)
  wild <- table[table$drug == "WT", ]
  fit <- quietly(slt_fit(noise_data(wild, "drug")))
  expect_warning(
    last(fit, treatment = "new", targets = list(new = "g1")), "lowers",
    class = "sltree_warning_lowers"
  )
  expect_close(
    last(fit, treatment = "new", targets = list(new = "g1"), lowers = 3), rep(mean(wild$g1) - 3, 2),
    0.2
  )
  expect_error(last(fit, treatment = "WT", lowers = 1), class = "sltree_error_argument")
})

test_that("the checks that cost nothing warn at once, and are listed", {
  set.seed(5)
  warns <- function(check, data, ...) {
    expect_warning(
      fit <- suppressMessages(slt_fit(data, ...)),
      class = paste0("sltree_warning_", check)
    )
    expect_true(check %in% failed_checks(fit))
    expect_output(print(fit), "Failed check")
    expect_output(print(summary(fit)), "Failed check")
  }
  raw <- noise_table(20, draw = function(n) round(2^rnorm(n, 22, 2)))
  warns("scale", noise_data(raw, variables = paste0("g", 1:10)))
  expect_silent(slt_fit(noise_data(raw, log = TRUE), prior = slt_independent()))
  sparse <- noise_table(20, draw = function(n) rpois(n, 0.2))
  warns("zeros", noise_data(sparse))
  warns("depth", noise_data(noise_table(20, draw = function(n) rpois(n, c(100, 400)))))
  warns("rows", noise_data(noise_table(3, n_series = 1, times = 1:3)))
  baseline <- noise_table(3, n_series = 10, times = 0:1)
  warns("rows", noise_data(cbind(baseline[1:3], baseline[4:6] * baseline$time)))
  warns("steps", noise_data(noise_table(3, times = c(0:3, 200))))
  apart <- noise_table(4, c("a", "b"))
  apart[apart$line == "a", 4:5] <- apart[apart$line == "b", 6:7] <- NA
  warns("overlap", noise_data(apart))
  data <- noise_data(noise_table(4))
  warns(
    "constraint", data,
    prior_network = data.frame(from = "g1", to = c("g1", "g2"), confidence = 1:2 / 2)
  )
  warns("constraint", data, prior_network = data.frame(from = "g1", to = "g2"))
  backwards <- slt_prior_network(data.frame(from = paste0("g", 1:4), to = "g1"), 2)
  warns("network", data, prior_network = backwards, regulators = "g1")
  expect_equal(failed_checks(slt_fit(data)), character())
})

test_that("the costlier checks find a cap, a wrong prior or tree, and a lone sample", {
  case <- disagreeing_case(1, 60, c("top", "a", "b"), c(0, 1, 1), c("a", "b"))
  expect_setequal(failed_checks(fit_case(case)), c("cap", "prior"))
  set.seed(6)
  table <- noise_table(5)
  table$g1[4] <- table$g2[5] <- 30
  checks <- slt_check(quietly(slt_fit(noise_data(table))))
  expect_match(checks$finding[checks$check == "outliers" & !checks$ok], "g1 to g2 in a")
  lines <- data.frame(group = rep(c("a", "b"), each = 10), line = paste0("l", 1:20))
  sim <- slt_simulate(density = 1, tree = slt_tree(lines))
  expect_false("tree" %in% failed_checks(slt_fit(sim$data, sim$tree, slt_gain_loss())))
  sim <- slt_simulate(regime = 6)
  expect_true("tree" %in% failed_checks(slt_fit(sim$data, sim$tree, slt_gain_loss())))
  pairs <- slt_simulate(regime = 3, density = 0.3)
  deep <- Reduce(function(tree, line) sprintf("(%s,line %d)", tree, line), 2:10, "line 1")
  expect_message(
    fit <- slt_fit(pairs$data, slt_tree(deep)), "too deep",
    class = "sltree_message_depth"
  )
  expect_true("prior" %in% failed_checks(fit))
})

test_that("the paper's prior is not blamed on data that were made for it", {
  for (seed in 1:10) {
    sim <- withr::with_seed(seed, slt_simulate(regime = 1 + seed %% 3, n = 20, series_length = 5))
    expect_false(any(grepl("worse|deep", capture_messages(slt_fit(sim$data, sim$tree)))))
  }
})

test_that("\"auto\" takes the best prior, and raises max_parents as far as the data ask", {
  for (regime in c(1, 5, 6)) {
    sim <- withr::with_seed(regime, slt_simulate(regime, n_variables = 6))
    priors <- list(
      slt_subset(), slt_subset("root"), slt_hamming(), slt_gain_loss(), slt_independent()
    )
    each <- vapply(
      priors, function(prior) slt_log_evidence(quietly(slt_fit(sim$data, sim$tree, prior))), 0
    )
    expect_message(
      fit <- slt_fit(sim$data, sim$tree, "auto"), sprintf("%.1f above", diff(sort(-each))[1])
    )
    expect_close(slt_log_evidence(fit), max(each), 1e-6)
  }
  set.seed(7)
  table <- noise_table(7, c("a", "b"))
  table$g1 <- table$g1 / 3 + c(0, rowSums(table[-80, 5:8]))
  expect_message(fit <- slt_fit(noise_data(table), max_parents = "auto"), "max_parents = 4")
  expect_equal(slt_edges(fit), slt_edges(quietly(slt_fit(noise_data(table), max_parents = 4))))
  expect_message(
    expect_message(
      tree <- slt_learn_tree(noise_data(table), "auto", max_parents = "auto"), "max_parents = 4"
    ),
    "Chose the prior"
  )
  calls <- 0
  counting <- slt_scores(function(parents) (calls <<- calls + 1) * 0)
  quietly(slt_fit(noise_data(table), prior = "auto", model = counting, responses = "g1"))
  expect_equal(calls, 2 * 29)
})

test_that("stability is the mean over refits on tables of resampled series", {
  set.seed(8)
  table <- noise_table(3, c("a", "b"), n_series = 5, times = 1:5)
  table$g2 <- table$g2 + c(0, table$g1[-50])
  for (model in list(slt_dbn(), slt_kinetic(1, 0.3, 3, 0, 2, Inf, 1))) {
    fit <- function(x) slt_fit(noise_data(x), prior = slt_hamming(1), model = model)
    resampled <- withr::with_seed(1, slt_resample(fit(table), 3))
    expect_identical(resampled, withr::with_seed(1, slt_resample(fit(table), 3)))
    refits <- lapply(
      resampled$resamples, function(rows) fit(replace(table[rows, ], "series", rep(1:10, each = 5)))
    )
    expect_close(
      slt_edges(resampled)$stability, rowMeans(sapply(refits, function(x) slt_edges(x)$probability))
    )
    all <- do.call(rbind, lapply(refits, slt_difference, "a", "b", 0))
    means <- merge(
      slt_difference(resampled, "a", "b", 0),
      aggregate(cbind(a = only_a, b = only_b) ~ from + to, all, mean)
    )
    expect_close(means$stability, ifelse(means$only_b > means$only_a, means$b, means$a))
  }
  expect_message(slt_resample(fit(table[table$series == 1, ]), 2), "steps in time")
})

test_that("cross-validation equals fits that never saw the held-out part", {
  table <- sim_panel[1:64, 1:7]
  table[4:7] <- exp(table[4:7] / 2)
  for (model in list(slt_dbn(), slt_kinetic(push = 0, start = 0))) {
    prepare <- function(x) slt_data(x, "cell_line", "hours", "drug")
    fit <- function(x) quietly(slt_fit(prepare(x), prior = slt_hamming(), model = model))
    held <- do.call(rbind, lapply(unique(table$drug), function(drug) {
      silently(predict(fit(table[table$drug != drug, ]), table[table$drug == drug, ]))
    }))
    expected <- aggregate(
      cbind(squares = (observed - predicted)^2) ~ network + variable, held[held$time > 0.5, ], mean
    )
    for (by in c("series", "treatment")) {
      errors <- merge(slt_cross_validate(fit(table), by), expected)
      expect_close(errors$error, sqrt(errors$squares), 1e-6)
    }
  }
  own <- matrix(table[[4]][1:32], 8)
  first <- errors[errors$network == "L01" & errors$variable == names(table)[4], ]
  expect_close(first$no_change, sqrt(mean(diff(own)^2)))
  expect_close(first$mean, sqrt(mean(sapply(1:4, function(j) (own[-1, j] - mean(own[-1, -j]))^2))))
  expect_error(
    slt_cross_validate(fit(table[table$drug == "DMSO", ])),
    class = "sltree_error_validate"
  )
})

test_that("every table can leave self-edges out, and print() counts them apart", {
  set.seed(9)
  table <- noise_table(3, c("a", "b"))
  table[4:6] <- lapply(table[4:6], cumsum)
  fit <- quietly(slt_fit(noise_data(table), prior = slt_hamming(1)))
  calls <- list(
    list(slt_edges), list(tidy), list(slt_effects, 0), list(slt_difference, "a", "b", 0),
    list(slt_rewiring, 0), list(slt_map)
  )
  for (call in calls) {
    all <- do.call(call[[1]], c(list(fit), call[-1]))
    expect_true(any(all$from == all$to))
    expect_equal(
      do.call(call[[1]], c(list(fit), call[-1], self_edges = FALSE)), all[all$from != all$to, ]
    )
  }
  expect_output(print(fit), "3 self-edges")
})

test_that("a hint names only what is near", {
  expect_match(nearest("EGRF1", c("AKT", "EGFR1", "EGRF")), "\"EGRF\"")
  expect_null(nearest("TF9", c("A", "B", "MAPK")))
})

test_that("small unlogged values are noticed by their spread, and their logarithms are not", {
  set.seed(1)
  logs <- matrix(rnorm(2400, rep(seq(0.8, 2.5, length.out = 12), each = 200), 0.27), 200)
  colnames(logs) <- letters[1:12]
  scale_ok <- function(values) {
    data <- slt_data(data.frame(time = 1:200, values), time = "time")
    checks <- slt_check(silently(slt_fit(data, max_parents = 1)))
    checks$ok[checks$check == "scale"]
  }
  expect_false(scale_ok(exp(logs)))
  expect_true(scale_ok(logs + 1))
})
