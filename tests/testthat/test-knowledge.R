# A case with a prior network for some nodes, and what brute force makes of it.
with_node_networks <- function(seed, ...) {
  case <- random_case(seed, ...)
  pairs <- expand.grid(from = case$regulators, to = case$responses, stringsAsFactors = FALSE)
  nodes <- if (case$kind == "independent") case$name else case$name[-1]
  case$node_networks <- lapply(setNames(nm = sample(nodes, min(2, length(nodes)))), function(name) {
    edges <- cbind(pairs, confidence = runif(nrow(pairs)))[sample.int(nrow(pairs), 5), ]
    slt_prior_network(edges, one_of(c(Inf, 2, 400)), one_of(c("unexpected", "hamming")))
  })
  case
}

test_that("prior networks of single nodes agree with an enumeration, log evidence included", {
  for (seed in 1:25) {
    case <- with_node_networks(seed)
    expect_solution(fit_case(case, cached = seed %% 4 == 0), case, solve_case(case))
  }
  solution <- solve_case(case)
  on_every_path(function() expect_solution(fit_case(case), case, solution))
})

test_that("rewiring and differences agree with an enumeration", {
  for (seed in 1:24) {
    case <- if (seed %% 2) random_case(seed) else with_node_networks(seed)
    if (case$kind == "independent") next
    # With gain * loss = 1 a network does not depend on its group.
    if (case$kind == "gain_loss") case$gain[2] <- c(1, 1 - 1e-9, 0.5)[1 + seed %% 3] / case$loss[2]
    fit <- fit_case(case)
    solution <- solve_case(case)
    table <- withr::with_options(list(sltree.wide = seed %% 5 == 0), quietly(slt_rewiring(fit, 0)))
    expect_equal(nrow(table), 3 * length(case$regulators) * length(case$responses))
    branches <- unname(as.list(table[1:4]))
    expected <- do.call(mapply, c(branches, FUN = function(a, b, from, to) {
      one <- solution[[to]]
      has <- function(node) {
        one$holds[match(from, case$regulators), one$state[, match(node, case$name)]]
      }
      c(sum(one$weight[has(b) & !has(a)]), sum(one$weight[has(a) & !has(b)]))
    }))
    expect_close(rbind(table$gained, table$lost), expected)
    both <- merge(
      table[table$network == "n2", ], slt_difference(fit, "n1", "n2", 0),
      by = c("from", "to")
    )
    expect_close(both$only_b, both$gained)
    expect_equal(quietly(slt_rewiring(fit, 0.3)), table[pmax(table$gained, table$lost) >= 0.3, ])
  }
  expect_error(
    slt_rewiring(slt_fit(panel_data(), prior = slt_independent())),
    class = "sltree_error_tree"
  )
  expect_message(slt_rewiring(panel_fit()), "union", class = "sltree_message")
})

test_that("a prior is learned to the top where nodes have their own networks", {
  own <- slt_prior_network(list(L01 = sim_prior, "HER2-" = sim_prior[1:9, ]), strength = 2)
  fit <- function(lambda) panel_fit(prior = slt_hamming(lambda), prior_network = own)
  best <- optimize(function(lambda) slt_log_evidence(fit(lambda)), c(0, 20), maximum = TRUE)
  expect_close(summary(fit(NULL))$parameters$value, best$maximum, 1e-3)
})

test_that("the root's entry is the plain prior network, and wrong names are refused", {
  soft <- slt_prior_network(sim_prior, 2)
  expect_equal(panel_fit(prior_network = list(root = soft)), panel_fit(prior_network = soft))
  expect_error(panel_fit(prior_network = list(L11 = soft)), "L11", class = "sltree_error_name")
  expect_error(panel_fit(prior_network = list(soft)), "named", class = "sltree_error_argument")
})

test_that("forbidden edges are a hard prior network of all the others", {
  variables <- names(sim_panel)[-(1:3)]
  allowed <- matrix(1, 17, 17, dimnames = list(variables, variables))
  allowed[as.matrix(sim_prior)] <- 0
  expected <- panel_fit(prior = slt_hamming(1), prior_network = allowed)
  for (forbidden in list(sim_prior, 1 - allowed, igraph::graph_from_data_frame(sim_prior))) {
    fit <- panel_fit(prior = slt_hamming(1), forbidden = forbidden)
    expect_equal(slt_edges(fit), slt_edges(expected))
    expect_equal(slt_log_evidence(fit), slt_log_evidence(expected))
  }
})

test_that("the four files of hpn-dream are a list of prior networks", {
  networks <- slt_read_network(Sys.glob(shared_file("hpn-dream", "*.eda")))
  expect_named(networks, c("BT20", "BT549", "MCF7", "UACC812"))
  fit <- silently(
    slt_fit(hpn_data(), prior = slt_hamming(2), prior_network = networks, max_parents = 1)
  )
  listed <- do.call(paste, networks$MCF7[c("from", "to")])
  expect_true(all(do.call(paste, slt_edges(fit, 1e-12, "MCF7")[c("from", "to")]) %in% listed))
})
