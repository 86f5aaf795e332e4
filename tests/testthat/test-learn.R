simulated <- function(seed, ...) withr::with_seed(seed, slt_simulate(...))

evidence_of <- function(...) slt_log_evidence(quietly(slt_fit(...)))

test_that("a learned lambda matches a fine grid", {
  skip_on_cran()
  sim <- simulated(1, n = 20, series_length = 5, n_variables = 6)
  cache <- slt_evidence(sim$data)
  fit <- slt_fit(sim$data, sim$tree, slt_hamming())
  grid <- seq(0, 8, by = 0.05)
  heights <- vapply(grid, function(lambda) evidence_of(cache, sim$tree, slt_hamming(lambda)), 0)
  expect_close(summary(fit)$parameters$value, grid[which.max(heights)], 0.05)
  expect_gte(slt_log_evidence(fit), max(heights) - 1e-6)
  expect_true(glance(fit)$converged)
  expect_false(summary(fit)$parameters$at_bound)
})

test_that("learned gain and loss match a fine grid, alone and together", {
  skip_on_cran()
  sim <- simulated(2, regime = 5, n = 30, n_variables = 6)
  cache <- slt_evidence(sim$data)
  height <- function(gain, loss) evidence_of(cache, sim$tree, slt_gain_loss(gain, loss))
  grid <- expand.grid(gain = exp(seq(-6, -1, by = 0.25)), loss = exp(seq(-3, 1, by = 0.25)))
  grid$height <- mapply(height, grid$gain, grid$loss)
  best <- grid[which.max(grid$height), ]
  fit <- slt_fit(cache, sim$tree, slt_gain_loss())
  expect_close(log(summary(fit)$parameters$value), log(c(best$gain, best$loss)), 0.25)
  expect_gte(slt_log_evidence(fit), best$height - 1e-6)
  expect_gte(height(NULL, 1), max(grid$height[abs(grid$loss - 1) < 1e-9]) - 1e-6)
  expect_gte(height(exp(-2), NULL), max(grid$height[abs(log(grid$gain) + 2) < 1e-9]) - 1e-6)
})

test_that("each tier gets its own value", {
  skip_on_cran()
  sim <- simulated(3, n = 30, n_variables = 6)
  cache <- slt_evidence(sim$data)
  fit <- slt_fit(cache, sim$tree, slt_hamming(share = "tier"))
  networks <- slt_networks(sim$tree)[-1, ]
  height <- function(...) {
    evidence_of(cache, sim$tree, slt_hamming(setNames(c(...)[networks$depth], networks$network)))
  }
  grid <- expand.grid(seq(0, 6, by = 0.5), seq(0, 6, by = 0.5))
  expect_equal(summary(fit)$parameters$branch, c("tier 1", "tier 2"))
  expect_close(slt_log_evidence(fit), height(summary(fit)$parameters$value))
  expect_gte(slt_log_evidence(fit), max(mapply(height, grid[[1]], grid[[2]])) - 1e-6)
})

test_that("identical contexts drive lambda to its bound, and the fit says so", {
  one <- sim_panel[sim_panel$cell_line == "L01", ]
  fit <- slt_fit(
    panel_data(rbind(one, replace(one, "cell_line", "copy"))),
    prior = slt_hamming(), responses = "ELK1"
  )
  expect_equal(summary(fit)$parameters$value, 20)
  expect_true(summary(fit)$parameters$at_bound)
})

test_that("a hard prior network learns the same with and without a cache", {
  learn <- function(data) summary(panel_fit(data, slt_gain_loss(), sim_prior))$parameters$value
  expect_equal(learn(panel_data()), learn(slt_evidence(panel_data())), tolerance = 1e-4)
})

test_that("where the cache is too large, learning uses a stated and seeded sample", {
  withr::local_options(sltree.memory = 5e-4)
  set.seed(5)
  expect_message(
    fit <- slt_fit(panel_data(), prior = slt_hamming()), "10 of the 17",
    class = "sltree_message_sample"
  )
  expect_equal(runif(1), withr::with_seed(5, runif(1)))
  expect_identical(fit, quietly(slt_fit(panel_data(), prior = slt_hamming())))
  alone <- slt_fit(panel_data(), prior = slt_hamming(), responses = fit$learned_on)
  expect_equal(summary(fit)$parameters, summary(alone)$parameters)
})

test_that("slt_compare() ranks fits of the same data, and refuses others", {
  tree <- panel_fit(prior = slt_gain_loss())
  alone <- slt_fit(panel_data(sim_panel[320:1, 20:1]), prior = slt_independent())
  table <- slt_compare(alone, shared = tree)
  expect_equal(table$fit, c("shared", "alone"))
  expect_equal(table$bayes_factor, c(1, exp(slt_log_evidence(alone) - slt_log_evidence(tree))))
  expect_match(table$learned[1], "gain = .*loss = ")
  expect_error(
    slt_compare(tree, panel_fit(model = slt_dbn(g = 5))), "model",
    class = "sltree_error_compare"
  )
  expect_error(
    slt_compare(tree, panel_fit(panel_data(sim_panel[-1, ]))), "data",
    class = "sltree_error_compare"
  )
  expect_error(
    slt_compare(tree, panel_fit(responses = "S6")), "responses",
    class = "sltree_error_compare"
  )
})

# All 26 trees on four leaves, as Newick text.
four_leaf_trees <- function(leaves) {
  groups <- unlist(lapply(2:3, combn, x = leaves, simplify = FALSE), recursive = FALSE)
  fits <- function(a, b) length(intersect(a, b)) %in% c(0, min(length(a), length(b)))
  pairs <- Filter(function(pair) fits(pair[[1]], pair[[2]]), combn(groups, 2, simplify = FALSE))
  write <- function(members, groups) {
    inner <- Filter(
      function(group) all(group %in% members) && length(group) < length(members), groups
    )
    tops <- Filter(
      function(a) !any(vapply(inner, function(b) all(a %in% b) && length(b) > length(a), NA)), inner
    )
    paste0(
      "(",
      paste(c(vapply(tops, write, "", groups), setdiff(members, unlist(tops))), collapse = ","), ")"
    )
  }
  vapply(c(list(list()), lapply(groups, list), pairs), write, "", members = leaves)
}

test_that("on four contexts the search finds the best of all trees", {
  skip_on_cran()
  trees <- lapply(four_leaf_trees(c("a", "b", "c", "d")), slt_tree)
  expect_length(trees, 26)
  for (seed in 1:12) {
    sim <- simulated(
      seed,
      regime = c(1, 2, 5)[seed %% 3 + 1], n = 30, density = 0.8, n_variables = 6,
      tree = one_of(trees)
    )
    cache <- slt_evidence(sim$data, slt_dbn(self_edges = seed %% 4 > 0))
    prior <- list(
      slt_subset("root"), slt_gain_loss(0.02, 0.4), slt_hamming(2), slt_subset()
    )[[seed %% 4 + 1]]
    heights <- vapply(trees, evidence_of, 0, data = cache, prior = prior)
    found <- quietly(slt_learn_tree(cache, prior))
    expect_close(evidence_of(cache, found, prior), max(heights), 1e-6)
    expect_close(c(found$search$log_evidence, found$search$star), c(max(heights), heights[1]), 1e-6)
  }
})

groups_of <- function(tree) {
  networks <- slt_networks(tree)
  below <- function(name) {
    children <- networks$network[networks$parent %in% name]
    if (length(children) == 0) name else sort(unlist(lapply(children, below)))
  }
  lapply(setNames(nm = networks$network), below)
}

test_that("support is the Bayes factor against the best tree without the group", {
  sim <- simulated(1, density = 0.9, tree = slt_tree("((a,b),c);"))
  found <- slt_learn_tree(sim$data)
  heights <- vapply(c("((a,b),c);", "(a,b,c);", "((a,c),b);", "(a,(b,c));"), function(text) {
    evidence_of(sim$data, slt_tree(text), slt_subset("root"))
  }, 0)
  expect_equal(groups_of(found)$`group 1`, c("a", "b"))
  expect_close(na.omit(slt_networks(found)$support), heights[1] - max(heights[-1]), 1e-6)
  expect_output(print(found), "heuristic")
})

test_that("the true split is found in at least 17 of 20 data sets of regime 1", {
  skip_on_cran()
  found <- vapply(1:20, function(seed) {
    groups <- groups_of(slt_learn_tree(simulated(seed)$data))
    any(list(sort(paste("line", 1:5)), sort(paste("line", 6:10))) %in% groups)
  }, NA)
  expect_gte(sum(found), 17)
})

test_that("a search can start from a wrong tree, with data at inner nodes", {
  sim <- simulated(4, regime = 6)
  for (prior in list(slt_subset("root"), slt_gain_loss())) {
    found <- quietly(slt_learn_tree(sim$data, prior, start = sim$tree))
    expect_gt(evidence_of(sim$data, found, prior), evidence_of(sim$data, sim$tree, prior))
  }
  expect_error(slt_learn_tree(sim$data, slt_independent()), class = "sltree_error")
  expect_message(slt_learn_tree(sim$data, slt_subset()), "star", class = "sltree_message")
})
