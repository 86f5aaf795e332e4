edge_sets <- function(sim) {
  split(
    paste(sim$truth$from, sim$truth$to),
    factor(sim$truth$network, slt_networks(sim$true_tree)$network)
  )
}

test_that("each regime has the structure that the paper describes", {
  set.seed(1)
  sims <- lapply(1:6, slt_simulate, n = 10, series_length = 5)
  sets <- lapply(sims, edge_sets)
  networks <- slt_networks(sims[[1]]$true_tree)[-1, ]
  novel <- function(edges) {
    unlist(
      Map(function(a, b) length(setdiff(a, b)), edges[networks$network], edges[networks$parent]),
      use.names = FALSE
    )
  }
  for (regime in 1:6) {
    expect_equal(unname(lengths(sets[[regime]])), c(20, ifelse(networks$depth == 1, 10, 5)))
    expect_equal(novel(sets[[regime]]), (regime == 5) * ifelse(networks$depth == 1, 2, 1))
    expect_equal(max(table(sims[[regime]]$truth[c("network", "to")])), 2)
    expect_equal(identical(sims[[regime]]$tree, sims[[regime]]$true_tree), !regime %in% c(4, 6))
  }
  shared <- vapply(sets, function(edges) length(intersect(edges$`group 1`, edges$`group 2`)), 0)
  expect_equal(shared[c(1, 3, 4)], c(0, 10, 0))
})

test_that("series follow the true coefficients, less the inhibited variable", {
  set.seed(2)
  sim <- slt_simulate(
    n = 3000, density = 1, n_variables = 4, noise = 0.5, series_length = 3,
    tree = slt_tree("(a, b);")
  )
  table <- sim$table[sim$table$context == "a", ]
  before <- as.matrix(table[table$time < 3, 5:8]) *
    outer(table$inhibited[table$time < 3], names(table)[5:8], "!=")
  model <- lm(as.matrix(table[table$time > 1, 5:8]) ~ before - 1)
  truth <- sim$truth[sim$truth$network == "a", ]
  expected <- matrix(0, 4, 4, dimnames = rep(list(names(table)[5:8]), 2))
  expected[cbind(truth$from, truth$to)] <- truth$coefficient
  expect_close(coef(model), expected, 0.1)
  expect_close(sigma(model), rep(0.5, 4), 0.03)
})

test_that("the measures agree with their definitions, ties included", {
  probability <- c(0.9, 0.7, 0.7, 0.7, 0.5, 0.1, 0.1, 0)
  true <- c(TRUE, TRUE, FALSE, FALSE, FALSE, TRUE, FALSE, FALSE)
  expected <- list(
    l1_error = 3.3, relative_density = 3.7 / 3,
    auroc = unname(wilcox.test(probability[true], probability[!true], exact = FALSE)$statistic) /
      15,
    aupr = (1 + 2 / 4 + 3 / 7) / 3, mcc = cor(probability > 0.5, true), misclassification = 3 / 8,
    misclassification_top = mean(c(2, 2, 4)) / 8, precision = 0.5
  )
  expect_equal(measure_edges(probability, true), expected)
  expect_equal(measure_edges(rev(probability), rev(true)), expected)
  expect_equal(
    measure_edges(rep(0.2, 8), true)[c("auroc", "aupr", "mcc", "precision")],
    list(auroc = 0.5, aupr = 3 / 8, mcc = 0, precision = NA_real_)
  )
})

test_that("slt_performance() lines up the fit with the truth", {
  fit <- panel_fit()
  edges <- slt_edges(fit, networks = "L02")
  true <- paste("L02", edges$from, edges$to) %in% do.call(paste, sim_truth[1:3])
  table <- slt_performance(fit, sim_truth)
  expect_equal(table$network, sim_lines$cell_line)
  expect_equal(table$l1_error[2], sum(abs(edges$probability - true)))
})
