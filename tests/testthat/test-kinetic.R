test_that("given kinetics agree with dense matrices, on random trees and messy data", {
  for (seed in 1:30) {
    case <- kinetic_case(seed)
    fit <- fit_case(case, cached = seed %% 3 == 0, model = kinetic_model(case))
    expect_solution(fit, case, solve_case(case), 1e-8)
  }
  case <- kinetic_case(31, n_variables = 10, n_nodes = 2, d = 2)
  solution <- solve_case(case, propagate)
  on_every_path(function() {
    expect_solution(fit_case(case, model = kinetic_model(case)), case, solution, 1e-8)
  })
})

test_that("the scan of settings is the dense likelihood over single parents", {
  for (seed in 1:8) {
    case <- kinetic_case(seed, n_variables = c(4, 11)[1 + seed %% 2], n_nodes = 2)
    case$kinetics$power <- 1
    case$regulators <- case$responses <- case$variables
    response <- case$variables[2]
    expected <- sum(vapply(unique(case$table$line), function(line) {
      scores <- sapply(all_sets(setdiff(case$variables, response), 1), function(set) {
        kinetic_score(kinetic_design(case, line, response, set))
      })
      scores[2, 1] + log_sum(scores[1, ] - c(0, rep(log(length(case$variables)), ncol(scores) - 1)))
    }, 0))
    spec <- new_spec(case_data(case), kinetic_model(case), 2, NULL, NULL)
    for (kernel in kernels()) {
      withr::local_options(sltree.kernel = kernel)
      scores <- scan_settings(likelihood_of(spec), case$variables, 1, as.data.frame(case$kinetics))
      expect_close(scores[2, case$kinetics$degree, 1], expected, 1e-8)
    }
  }
})

truth <- list(timescale = 3, noise = 0.2, push = 10, start = 0, washout = 12)

test_that("the time scale, power and washout of simulated data are learned", {
  set.seed(1)
  table <- draw_kinetics(truth, 30, c(0:16, 18, 20, 24))
  back <- list(function(x) x + 25, function(x) (x / 3 + 7)^2, function(x) exp(x / 6))
  for (i in 1:3) {
    observed <- cbind(table[1:2], back[[i]](table[3:5]))
    fit <- quietly(slt_fit(slt_data(observed, time = "time"), model = slt_kinetic()))
    learned <- slt_kinetics(fit)
    expect_close(log(learned$timescale), rep(log(3), 3), log(1.5))
    expect_equal(unique(learned$washout), 12)
    expect_close(unique(learned$power), c(1, 0.5, 0)[i], 0.3)
    expect_equal(unlist(slt_edges(fit, 0.9, "all")[c("from", "to")]), c(from = "x", to = "y"))
  }
  expect_match(summary(fit)$advice, "end at time 12", all = FALSE)
})

test_that("what is learned does not depend on the units of time or of the values", {
  set.seed(2)
  table <- draw_kinetics(truth, 3, 0:9)
  table[3:5] <- exp(table[3:5] / 5)
  learn <- function(x) {
    slt_kinetics(quietly(slt_fit(slt_data(x, time = "time"), model = slt_kinetic())))
  }
  scaled <- learn(cbind(table[1], time = 100 * table$time, 1e7 * table[3:5]))
  scaled[c("timescale", "washout")] <- scaled[c("timescale", "washout")] / 100
  expect_equal(scaled, learn(table))
})

test_that("fitted values are conditional means, and a curved effect is its average slope", {
  set.seed(3)
  table <- draw_kinetics(truth, 3, cumsum(runif(12, 0.5, 2)))
  table$y <- table$y + table$x^2 / 4
  table$y[c(5, 13)] <- NA
  case <- plain_case(cbind(line = "a", drug = letters[table$series], table[-1]), "a", 0)
  case$kinetics <- c(truth, degree = 2, power = 1)
  fit <- quietly(slt_fit(
    case_data(case),
    prior = slt_independent(), model = kinetic_model(case), regulators = "x", responses = "y"
  ))
  d <- kinetic_design(case, "a", "y", "x")
  precision <- solve(d$covariance[d$used, d$used])
  gls <- function(x, y) solve(t(x) %*% precision %*% x, t(x) %*% precision %*% y)
  beta <- gls(d$x[d$used, 1:3], d$y[d$used])[2:3] * 34 / 35
  expect_close(slt_effects(fit)$estimate, beta[1] / sd(table$x))
  level <- c(d$x[, 2:3] %*% beta) * slt_edges(fit)$probability
  level <- level + c(gls(matrix(1, 34), (d$y - level)[d$used]))
  expected <- vapply(seq_along(level), function(i) {
    past <- which(d$used & seq_along(level) < i)
    level[i] + if (i > 1) {
      sum(d$covariance[i, past] * solve(d$covariance[past, past], (d$y - level)[past]))
    } else {
      0
    }
  }, 0)
  expect_close(fitted(fit)$fitted, expected, 1e-8)
  expect_close(c(coef(fit, "a")), slt_effects(fit)$estimate * slt_edges(fit)$probability)
})

test_that("effects and predictions come back on the data's scale", {
  set.seed(4)
  table <- draw_kinetics(modifyList(truth, list(push = 0, timescale = 0.5)), 20, 0:14)
  table[3:5] <- (table[3:5] + 40)^2
  fits <- lapply(c(1, 0.5, 0), function(power) {
    quietly(slt_fit(
      slt_data(table, time = "time"),
      prior = slt_independent(), model = slt_kinetic(power = power)
    ))
  })
  for (fit in fits) {
    expect_close(slt_effects(fit, 0.9)$estimate, 2, 0.15)
    expect_close(fitted(fit)$fitted / fitted(fits[[1]])$fitted, rep(1, 900), 0.03)
    path <- predict(fit, steps = 16, n = 200)
    expect_equal(unique(path$time), 0:16)
    expect_close(path$predicted / 1600, rep(1, 51), 0.05)
  }
})

test_that("a kinetic fit serves the tree search, differences and draws", {
  model <- slt_kinetic(timescale = 1, noise = 0.3, push = 0, start = 0, degree = 1, power = 1)
  fit <- panel_fit(prior = slt_hamming(2), model = model, regulators = c("HER2", "AKT", "EGFR"))
  set.seed(5)
  draws <- slt_sample(fit, 2000, c("L01", "L06"))
  draws <- draws[draws$from == "HER2" & draws$to == "AKT", ]
  difference <- slt_difference(fit, "L01", "L06", 0)
  expect_close(
    sum(duplicated(draws$draw)) / 2000,
    difference$both[difference$from == "HER2" & difference$to == "AKT"], 0.04
  )
  tree <- slt_learn_tree(panel_data(), slt_hamming(2), model = model, max_parents = 1)
  expect_close(
    tree$search$log_evidence,
    slt_log_evidence(
      quietly(slt_fit(panel_data(), tree, slt_hamming(2), model = model, max_parents = 1))
    ), 1e-7
  )
})

test_that("hubs follow their formula, for any likelihood", {
  data <- slt_data(sim_panel[1:96, 1:9], "cell_line", "hours", "drug")
  variables <- colnames(data$values)
  fit <- function(...) quietly(slt_fit(data, prior = slt_hamming(2), model = model, ...))
  for (model in list(slt_dbn(), slt_kinetic(2, 0.3, 0, 0, 1, Inf, 1))) {
    expected <- fit()
    for (round in 1:4) {
      p <- Reduce(`+`, lapply(data$contexts, slt_adjacency, fit = expected, self_edges = FALSE)) / 3
      weight <- log((0.3 + rowSums(p) - p) / (0.3 + mean(rowSums(p))))
      # Under the Hamming penalty of strength 10, the confidence c has the weight 20 c - 10.
      expected <- fit(prior_network = slt_prior_network(0.5 + weight / 20, 10, "hamming"))
    }
    expect_close(slt_edges(fit(hubs = TRUE))$probability, slt_edges(expected)$probability)
  }
  expect_error(slt_compare(expected, fit(hubs = TRUE)), "twice", class = "sltree_error_compare")
})

test_that("data that the kinetic model cannot take are refused with the cause", {
  table <- sim_panel[1:32, 1:6]
  refused <- function(x, pattern, ...) {
    data <- silently(slt_data(x, "cell_line", "hours", "drug"))
    expect_error(slt_fit(data, model = slt_kinetic(...)), pattern, class = "sltree_error_model")
  }
  refused(transform(table, hours = ordered(hours, labels = letters[1:8])), "only an order")
  refused(replace(table, 4, -1), "negative", power = 0.5)
  refused(table, "outside the times", washout = 100)
  refused(table, "outside the times", washout = 0)
  refused(table[-(2:8), ], "only one time.*L01 DMSO")
  expect_error(slt_kinetics(panel_fit()), "slt_kinetic", class = "sltree_error_model")
})

test_that("the benchmarks that others simulated reach their floors", {
  floors <- c(
    "dream4-100" = 0.44, "dream4-10" = 0.64, swing = 0.8, "dream3-50" = 0.27, beeline = 0.52
  )
  for (family in names(floors)) {
    aupr <- vapply(list.files(shared_file("benchmarks"), paste0("^", family, "-")), function(name) {
      data <- silently(slt_data(shared_table("benchmarks", name, "timecourses.csv"), time = "time"))
      fit <- quietly(slt_fit(data, prior = slt_independent(), model = slt_kinetic(), hubs = TRUE))
      slt_performance(fit, shared_table("benchmarks", name, "truth.csv"), self_edges = FALSE)$aupr
    }, 0)
    expect_gte(mean(aupr), floors[[family]])
  }
})
