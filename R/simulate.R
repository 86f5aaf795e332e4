#' Simulate related networks and their time courses
#'
#' `slt_simulate()` makes the data of the simulation study of Oates and Mukherjee (2014), or data
#' along a tree of your own.
#'
#' The root gives every variable two parents. Two groups have as many edges as there are
#' variables, and each has five lines with `density` times that many. Every edge of a line has
#' the coefficient 1 or -1. Each series starts from noise, and inhibits one variable chosen at
#' random, which then has no influence on its children. Feedback with such coefficients makes long
#' series explode, so `n` is cut into short ones.
#'
#' | regime | |
#' |---|---|
#' | 1 | the groups share no edge |
#' | 2 | the groups are drawn independently from the root |
#' | 3 | the groups are equal, so the lines are exchangeable |
#' | 4 | as 1, but `tree` puts each line in a group at random |
#' | 5 | as 2, but 20% of each network's edges are not in its group |
#' | 6 | as 1, but `tree` is drawn uniformly from all trees on the same 13 nodes |
#'
#' The paper draws its wrong tree from "all trees". Regime 4 takes that to mean the two-tier trees
#' that its algorithm handles, and regime 6 takes it literally, so that lines hang under lines.
#'
#' On your own tree the leaves have the data. A child of the root keeps half of its edges, and a
#' deeper network a share `density` of its group's. Regimes 1, 4 and 6 then keep the first two
#' children of the root apart, and regime 3 makes all of them equal.
#'
#' @section Undirected networks:
#' With `design = "undirected"` the samples have no time, and come from Gaussian graphical models:
#' by default 50 samples of 30 variables in each of eight lines. The root has as many edges as
#' variables, with at most 4 neighbours a variable and precisions of size 0.25 to 0.45. Two groups
#' each swap 8 in 30 of its edges for new ones, and their four lines each swap 2 in 30 more. The
#' diagonal of a precision matrix is 1, or as much more as keeps its eigenvalues at 0.1. The
#' `coefficient` of a true edge is its partial correlation.
#'
#' @section A panel at one time:
#' With `design = "panel"` each line has 32 samples by default: under DMSO, single drugs and pairs
#' of drugs. Four in ten effects of a drug on a variable are not 0. At the root they have a standard
#' deviation of 2, and on each branch they take a normal step. `truth` has them for every network.
#'
#' @param design `"time"` for time courses, `"undirected"` or `"panel"`.
#' @param n_drugs,drift For a panel: the number of drugs, and the standard deviation of a step in
#'   each tier of the tree, of which the last holds for all deeper ones.
#' @param regime A number from 1 to 6.
#' @param n The number of samples of each context.
#' @param density The share of its group's edges that a line has.
#' @inheritParams slt_data
#' @param n_variables The number of variables, P.
#' @param noise The standard deviation of the noise.
#' @param series_length The number of times in a series. The last series may be shorter.
#' @param tree An [slt_tree()] to simulate along, instead of two groups of five lines.
#' @param replicates The number of data sets to draw from the same networks and coefficients.
#' @return A list, or with `replicates` above 1 a list of such lists:
#' * `data`: an [slt_data()] object, and `table`, the same as a data frame;
#' * `tree`: the tree to fit with, and `true_tree`, which differs in regimes 4 and 6;
#' * `truth`: a tibble of the true edges, with `network`, `from`, `to` and `coefficient` (`NA` in
#'   a latent network).
#' @seealso [slt_performance()], and `vignette("accuracy")` for the study.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate(regime = 2, n = 30)
#' sim$truth
#' slt_performance(slt_fit(sim$data, sim$tree), sim$truth)
slt_simulate <- function(regime = 1, n = 60, density = 0.5, ..., n_variables = 10, noise = 1,
                         series_length = 10, tree = NULL, replicates = 1, design = "time",
                         n_drugs = 4, drift = c(1, 0.4)) {
  check_no_dots(...)
  undirected <- check_choice(design, c("time", "undirected", "panel")) == "undirected"
  check_design_arguments(design, names(match.call()))
  if (missing(n)) n <- c(time = n, undirected = 50, panel = 32)[[design]]
  if (missing(n_variables) && undirected) n_variables <- 30
  n_drugs <- check_count(n_drugs, high = 300)
  must_be(
    is_plain(drift) && length(drift) > 0 && is_within(drift, 0, 1e100), drift, "drift",
    "standard deviations, one for each tier"
  )
  regime <- check_count(regime, high = 6)
  n <- check_count(n, low = 2)
  check_number(density, 0, 1)
  check_number(noise, 1e-100, 1e100)
  n_variables <- check_count(n_variables, low = 3)
  series_length <- check_count(series_length, low = 2)
  replicates <- check_count(replicates)
  tree <- check_object(tree %||% study_tree(if (undirected) 4 else 5), "slt_tree", "tree")
  check_memory(
    32 * n * n_variables * length(tree$name) * replicates, "The simulated data", "Simulate less"
  )
  tree$labels <- NULL
  variables <- paste0("V", seq_len(n_variables))
  drawn <- if (undirected) {
    check_memory(40 * n_variables^2 * length(tree$name), "The simulated networks", "Simulate less")
    undirected_design(tree, variables, n, noise)
  } else if (design == "panel") {
    panel_design(tree, variables, n, noise, n_drugs, drift)
  } else {
    timed_design(tree, variables, n, noise, density, regime, series_length)
  }
  given_tree <- if (regime == 4) {
    regroup(tree)
  } else if (regime == 6) {
    random_tree(tree$name)
  } else {
    tree
  }
  results <- lapply(seq_len(replicates), function(i) {
    table <- drawn$draw()
    data <- switch(design,
      time = timed_data(table),
      slt_data(table, "context", treatment = if (!undirected) "drug")
    )
    list(data = data, table = table, tree = given_tree, true_tree = tree, truth = drawn$truth)
  })
  if (replicates == 1) results[[1]] else results
}

check_design_arguments <- function(design, given) {
  own <- list(time = c("regime", "density", "series_length"), panel = c("n_drugs", "drift"))
  for (other in setdiff(names(own), design)) {
    stray <- intersect(given, own[[other]])
    if (length(stray) > 0) {
      what <- c(time = "time courses", panel = "a panel")[[other]]
      fail("argument", "`", stray[1], "` is only for ", what, ".")
    }
  }
}

# list(truth, draw): the true edges, and a function that draws a table of samples.
timed_design <- function(tree, variables, n, noise, density, regime, series_length) {
  n_variables <- length(variables)
  networks <- draw_networks(tree, n_variables, density, regime)
  leaves <- which(is_leaf(tree$parent))
  truth <- join_columns(lapply(seq_along(networks), function(v) {
    edge <- arrayInd(sort(networks[[v]]), c(n_variables, n_variables))
    sign <- if (v %in% leaves) {
      sample(c(-1, 1), nrow(edge), replace = TRUE)
    } else {
      rep(NA_real_, nrow(edge))
    }
    list(
      network = rep(tree$name[v], nrow(edge)), from = variables[edge[, 1]],
      to = variables[edge[, 2]], coefficient = sign
    )
  }))
  truth <- as_table(truth)
  list(truth = truth, draw = function() {
    do.call(rbind, lapply(tree$name[leaves], function(context) {
      draw_series(context, truth[truth$network == context, ], variables, n, series_length, noise)
    }))
  })
}

timed_data <- function(table) {
  targets <- as.list(stats::setNames(nm = unique(table$inhibited)))
  suppressWarnings(
    slt_data(table, "context", "time", "inhibited", targets, "series"),
    classes = c("sltree_warning_series", "sltree_warning_no_control")
  )
}

study_tree <- function(n_lines) {
  new_tree(
    c("root", paste("group", 1:2), paste("line", seq_len(2 * n_lines))),
    c(0L, 1L, 1L, rep(2:3, each = n_lines))
  )
}

# Each node's edges, as cells of a matrix with rows `from` and columns `to`.
draw_networks <- function(tree, p, density, regime) {
  networks <- list(c(vapply(seq_len(p), function(to) (to - 1) * p + sample.int(p, 2), c(0, 0))))
  groups <- which(tree$parent == 1)
  for (v in seq_along(tree$name)[-1]) {
    parent <- networks[[tree$parent[v]]]
    size <- if (v %in% groups) p else round(density * length(parent))
    networks[[v]] <- if (regime == 3 && v %in% groups[-1]) {
      networks[[groups[1]]]
    } else if (regime %in% c(1, 4, 6) && v %in% groups[2]) {
      setdiff(parent, networks[[groups[1]]])
    } else {
      draw_child(parent, size, if (regime == 5) 0.2 else 0, p)
    }
  }
  networks
}

# A share `novel` of the edges, rounded at random, is not in the parent. No in-degree passes 2.
draw_child <- function(parent, size, novel, p) {
  edges <- pick(parent, size - floor(novel * size + stats::runif(1)))
  while (length(edges) < size) {
    edge <- sample.int(p * as.double(p), 1)
    rivals <- sum((edges - 1) %/% p == (edge - 1) %/% p)
    if (!edge %in% c(parent, edges) && rivals < 2) edges <- c(edges, edge)
  }
  edges
}

regroup <- function(tree) {
  leaf <- is_leaf(tree$parent)
  groups <- unique(tree$parent[leaf])
  chosen <- groups[sample.int(length(groups), sum(leaf), replace = TRUE)]
  new_tree(tree$name, replace(tree$parent, leaf, chosen))
}

# Uniform over the labelled trees on these nodes, and rooted at the first.
random_tree <- function(name) {
  graph <- igraph::set_vertex_attr(igraph::sample_tree(length(name)), "name", value = name)
  tree_from_igraph(graph, name[1])
}

draw_series <- function(context, edges, variables, n, series_length, noise) {
  series <- (seq_len(n) - 1L) %/% series_length + 1L
  time <- (seq_len(n) - 1L) %% series_length + 1L
  inhibited <- sample(variables, max(series), replace = TRUE)[series]
  values <- matrix(
    stats::rnorm(n * length(variables), sd = noise), n,
    dimnames = list(NULL, variables)
  )
  for (rows in split(seq_len(n), time)[-1]) {
    if (nrow(edges) == 0) break
    flow <- t(values[rows - 1, edges$from, drop = FALSE]) * edges$coefficient *
      outer(edges$from, inhibited[rows], "!=")
    inflow <- rowsum(flow, edges$to)
    values[rows, rownames(inflow)] <- values[rows, rownames(inflow)] + t(inflow)
  }
  if (!isTRUE(max(abs(values)) < 1e12 * noise)) {
    fail(
      "argument", "The series of ", quoted(context), " explode.",
      hint = "Lower `series_length`."
    )
  }
  data.frame(context, series, inhibited, time, values)
}
