#' What differs between two networks?
#'
#' The exact probability that an edge is in both of two networks, in only one, or in neither.
#' Networks on a tree depend on each other, so this is not the product of their own probabilities.
#'
#' @section When is it a finding?:
#' **Only if `q.value` is under 0.1.** On real data, even two halves of one line have "sure"
#' differences in structure. So the edge's strength must differ too, as in [slt_contrast()], with
#' the contexts as the replicates. Pictures and the report show no other differences.
#'
#' The strength of an edge that a perturbation backs is that perturbation's total effect. So an
#' edge also differs where its regulator is idle on one side, or was hit less hard. The perturbation
#' may still act on the side that seems to lack the edge, so the report gives both effects. The
#' strength of an association is its slope, with wild values drawn in. Where it has no direction,
#' the slopes must differ both ways, and both rows have the link's `q.value`.
#'
#' `q.value` is 1 if the edge is stronger on the side that seems to lack it. With one context on a
#' side, a finding speaks of those very contexts.
#'
#' @inheritParams slt_compare
#' @param a,b The names of two networks. They may be latent.
#' @param threshold Keep the edges with at least this probability in either network.
#' @inheritParams slt_edges
#' @return A tibble with the edges most likely to differ first:
#' * `from`, `to`, and the probabilities `both`, `only_a`, `only_b` and `neither`, which sum to 1;
#' * `measured`: `FALSE` if one of the networks lacks a variable of the edge. **That is no
#'   difference in biology**, however sure it looks, so these rows come last;
#' * `stability`, after [slt_resample()]: the mean over the resamples of `only_a` or `only_b`,
#'   whichever is larger in the fit. It is low for a difference that rests on one series;
#' * `opposite`: the part of `both` in which the edge activates in one network and inhibits in the
#'   other, by the `sign` of [slt_effects()]. It takes the two signs as independent, and is 0 where
#'   `both` is under 0.01 or the data cannot tell a sign. For differences in size, see
#'   [slt_strengths()];
#' * `q.value`: of the contrast of the edge's strength. `NA` if the edge is under 0.05 in every
#'   network, if too few contexts can measure it, or if the sides were sampled at unlike times.
#'
#' For [slt_undirected()] each figure is the mean over an edge's two directions.
#' @seealso [slt_rewiring()] for all branches of the tree at once.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate()
#' slt_difference(slt_fit(sim$data, sim$tree), "group 1", "group 2")
slt_difference <- function(fit, a, b, threshold = 0.05, self_edges = TRUE) {
  fit <- check_object(fit, "slt_fit")
  nodes <- c(match_network(a, fit), match_network(b, fit))
  difference_table(fit, nodes, distinct_edges(fit, threshold, nodes, self_edges))
}

difference_table <- function(fit, nodes, edges) {
  states <- edge_states(fit, nodes, edges)
  measured <- function(node) is_measured(fit, at_node(edges, node))
  table <- as_table(c(
    edge_names(fit, edges)[-1], as.data.frame(states),
    list(measured = measured(nodes[1]) & measured(nodes[2]))
  ))
  if (!is.null(fit$stability)) {
    tell_of_wait(fit, nrow(table))
    means <- over_resamples(fit, "edge_states", states, nodes, edges)
    table$stability <- means[cbind(seq_len(nrow(table)), 2 + (table$only_b > table$only_a))]
  }
  table$opposite <- table$both * opposite_share(fit, nodes, edges, table$both)
  table$q.value <- replace(q_between(fit, edges, nodes), !table$measured, NA)
  table[order(!table$measured, -(table$only_a + table$only_b + table$opposite)), ]
}

# The figure for two networks together cannot be had from each one's own stability.
tell_of_wait <- function(fit, n_edges) {
  n <- length(fit$resamples)
  if (count_scores(fit) / length(fit$responses) * n_edges * n > 5e9) {
    tell(
      "wait", "The exact stability of ", counted(n_edges, "difference"), " takes a pass for each ",
      "in each of ", counted(n, "resample"), ". For a quick answer, raise `threshold` or use the ",
      "fit from before slt_resample(). slt_edges() has each network's stability at once."
    )
  }
}

# The probability that two nodes give each edge opposite signs, if `both` have it. Where that is
# too improbable to matter, or the data cannot tell a sign, it is 0.
opposite_share <- function(fit, nodes, edges, both) {
  wanted <- which(both >= 0.01 & nodes[1] != nodes[2])
  p <- matrix(read_edges(fit, in_each_node(take_rows(edges, wanted), nodes))$activates, ncol = 2)
  replace(numeric(length(both)), wanted, reversal(p[, 1], p[, 2]))
}

# A matrix of edges by the four ways to be in two nodes.
edge_states <- function(fit, nodes, edges) {
  edges$pair <- edge_pairs(fit, edges)
  do.call(cbind, both_ways(fit, edges, function(edges) {
    in_a <- pair_value(fit$probability, edges$pair, nodes[1])
    in_b <- pair_value(fit$probability, edges$pair, nodes[2])
    # Logic alone puts `both` between these bounds. Where they meet, no pass is needed.
    both <- pmin(in_a, in_b)
    least <- pmax(in_a + in_b - 1, 0)
    open <- which(both - least > 1e-14 & nodes[1] != nodes[2])
    if (length(open) > 0) {
      joint <- joint_probability(fit, nodes, edges$from[open], edges$to[open])
      both[open] <- pmax(pmin(joint, both[open]), least[open])
    }
    list(
      both = both, only_a = in_a - both, only_b = in_b - both,
      neither = pmax(1 - in_a - in_b + both, 0)
    )
  }))
}

# The share of the evidence that is left when each edge is required at all of some nodes.
joint_probability <- function(fit, nodes, from, to) {
  problems <- take_problems(fit$problems, to)
  problems$required <- from
  whole <- fit$log_evidence + (fit$log_mass %||% 0)
  exp(upward_pass(fit, problems = problems, clamped = nodes) - whole[to])
}
