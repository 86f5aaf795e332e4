undirected <- withr::with_seed(1, slt_simulate(design = "undirected", n_variables = 5, n = 40))

undirected_fit <- function(...) {
  quietly(slt_fit(undirected$data, undirected$tree, slt_gain_loss(0.05, 0.3), ...))
}

# The same regressions by lm(), as a directed fit with a likelihood of the user's.
by_lm <- undirected_fit(model = slt_scores(self_edges = FALSE, function(data, response, parents) {
  r2 <- summary(lm(reformulate(c("1", parents), response), data))$r.squared
  -length(parents) / 2 * log(41) - 39 / 2 * log(1 - r2 * 40 / 41)
}))

test_that("each figure is the mean of its two directions, and a pair is listed once", {
  fit <- undirected_fit(model = slt_undirected())
  expect_close(slt_log_evidence(fit), slt_log_evidence(by_lm))
  directed <- slt_adjacency(by_lm, "line 2")
  expect_close(slt_adjacency(fit, "line 2"), (directed + t(directed)) / 2)
  queries <- list(
    function(fit) slt_edges(fit, networks = "group 1"),
    function(fit) quietly(slt_difference(fit, "line 1", "line 8", 0)),
    function(fit) subset(quietly(slt_rewiring(fit, 0)), network == "line 3")
  )
  for (query in queries) {
    table <- query(fit)
    expect_setequal(
      paste(table$from, table$to), c(combn(paste0("V", 1:5), 2, paste, collapse = " "))
    )
    expect_equal(nrow(table), 10)
    both <- query(by_lm)
    # A likelihood of the user's has no signs, and neither `moved` nor `q.value` is a mean.
    figures <- setdiff(names(Filter(is.double, table)), c("opposite", "moved", "q.value"))
    one <- function(from, to) {
      as.matrix(both[match(paste(from, to), paste(both$from, both$to)), figures])
    }
    expect_close(
      as.matrix(table[figures]), (one(table$from, table$to) + one(table$to, table$from)) / 2
    )
  }
  all <- slt_edges(fit)
  expect_equal(slt_edges(fit, 0.4), all[all$probability >= 0.4, ])
  expect_false(igraph::is_directed(as.igraph(fit, "root")))
  expect_match(readLines(slt_write(fit, local_file("", ".graphml"))), "undirected", all = FALSE)
  for (table in list(slt_map(fit), slt_sample(fit, 5))) {
    expect_true(all(table$from < table$to) && !anyDuplicated(table))
  }
  expect_silent(slt_difference(fit, "line 1", "line 2"))
  expect_output(print(fit), "two\\s+directions")
})

test_that("effects are partial correlations, ranked by size where all edges are certain", {
  sim <- withr::with_seed(2, slt_simulate(design = "undirected", n_variables = 6, n = 3000))
  table <- sim$table[sim$table$context == "line 1", -1]
  table$V1 <- 100 * table$V1
  expected <- -cov2cor(solve(cov(table)))
  for (regulators in list(NULL, paste0("V", 2:6))) {
    fit <- quietly(
      slt_fit(slt_data(table), model = slt_undirected(), max_parents = 4, regulators = regulators)
    )
    effects <- slt_effects(fit, 0.99)
    expect_equal(nrow(effects), sum(sim$truth$network == "line 1"))
    # Where V1 is no regulator, only its own regression allows for all others.
    if (!is.null(regulators)) effects <- effects[effects$to == "V1", ]
    expect_close(effects$estimate, expected[cbind(effects$from, effects$to)], 0.03)
    expect_equal(effects$size, abs(effects$estimate))
  }
  checks <- quietly(slt_check(fit))
  expect_match(checks$finding[checks$check == "size" & !checks$ok], "size of their effect")
})

test_that("knowledge holds in both directions, and what has no meaning is refused", {
  edge <- data.frame(from = "V3", to = "V1")
  edges <- slt_edges(undirected_fit(model = slt_undirected(), prior_network = edge), 1e-12)
  expect_equal(unique(paste(edges$from, edges$to)), "V1 V3")
  fit <- undirected_fit(model = slt_undirected(), forbidden = edge)
  expect_equal(slt_adjacency(fit, "root")["V1", "V3"], 0)
  expect_error(slt_paths(fit, "V1"), "undirected", class = "sltree_error_model")
  expect_error(predict(fit, steps = 1, network = "line 1"), class = "sltree_error_model")
  expect_error(slt_fit(undirected$data), "slt_undirected", class = "sltree_error_model")
  expect_error(
    slt_fit(undirected$data, model = slt_static()), "slt_undirected",
    class = "sltree_error"
  )
  expect_equal(nrow(slt_edges(quietly(slt_resample(fit, 2)), 0, "root")["stability"]), 10)
})

test_that("the simulated design has its stated shape, and sharing helps on it", {
  set.seed(3)
  sim <- slt_simulate(design = "undirected")
  edges <- split(paste(sim$truth$from, sim$truth$to), sim$truth$network)
  expect_equal(unname(lengths(edges)), rep(30, 11))
  expect_length(setdiff(edges$`group 2`, edges$root), 8)
  expect_length(setdiff(edges$`line 5`, edges$`group 2`), 2)
  expect_lte(max(table(c(sim$truth$from, sim$truth$to), rep(sim$truth$network, 2))), 4)
  aupr <- function(...) {
    mean(
      slt_performance(
        quietly(slt_fit(sim$data, ..., model = slt_undirected(), max_parents = 3)), sim
      )$aupr
    )
  }
  expect_gt(aupr(sim$tree, slt_gain_loss()), aupr(prior = slt_independent()) + 0.1)
})
