#' Where on the tree does each edge change?
#'
#' For every branch of the tree, the exact probability that an edge is *gained* (the network has
#' it, and its group does not) or *lost* (the reverse).
#'
#' Under [slt_subset()] a group holds the union of its members' edges. Nothing is ever gained
#' there, and an edge of a single line shows as lost in all the others. To ask where an edge
#' arose, fit with `prior = slt_gain_loss()`.
#'
#' A change can also come from the design. An inhibitor is strong evidence for an edge, so a line
#' that never had the drug may seem to have lost that edge.
#'
#' @inheritParams slt_edges
#' @inheritParams slt_compare
#' @param threshold Keep the edges that are gained, or lost, with at least this probability.
#' @return A tibble with a row for each branch and edge: `parent` (the group at the top of the
#'   branch), `network`, `from`, `to`, `gained`, `lost`, `measured` and `q.value`. Where `measured`
#'   is `FALSE`, the data at one end lack a variable of the edge, and the change means nothing.
#'   **A change is a finding only if `q.value` is under 0.1**; see [slt_difference()]. It sets the
#'   network against the rest of its group, and allows for the number of branches at that depth. For
#'   [slt_undirected()] the probabilities are the means over an edge's two directions.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate(regime = 5)
#' slt_rewiring(slt_fit(sim$data, sim$tree, slt_gain_loss()), threshold = 0.9)
slt_rewiring <- function(fit, threshold = 0.5, self_edges = TRUE) {
  fit <- check_object(fit, "slt_fit")
  check_number(threshold, 0, 1)
  check_flag(self_edges)
  if (all(fit$tree$parent == 0)) {
    fail(
      "tree", "This fit has no tree, so it has no branches on which an edge could change.",
      hint = "Compare two networks with slt_difference(), or fit with `prior = slt_gain_loss()`."
    )
  }
  if (inherits(fit$prior, "slt_subset")) {
    tell(
      "prior", "Under slt_subset() a group holds the union of its members' edges, so edges are ",
      "only ever lost."
    )
  }
  rewiring_table(fit, threshold, self_edges)
}

rewiring_table <- function(fit, threshold, self_edges) {
  parent <- fit$tree$parent
  kept <- do.call(rbind, run_task(
    fit, "changes", function(result, job, problems) kept_probability(result, job),
    result_size = 3 * fit$problems$size * length(parent)
  ))
  edges <- join_columns(lapply(seq_along(parent), function(node) {
    own <- distinct_edges(fit, threshold, c(max(parent[node], 1L), node), self_edges)
    at_node(take_rows(own, seq_along(own$from) * (parent[node] > 0)), node)
  }))
  above <- at_node(edges, parent[edges$node])
  both <- edge_values(fit, edges, kept)
  table <- as_table(c(list(parent = fit$tree$name[above$node]), edge_names(fit, edges), list(
    gained = pmax(edge_values(fit, edges) - both, 0),
    lost = pmax(edge_values(fit, above) - both, 0),
    measured = is_measured(fit, edges) & is_measured(fit, above)
  )))
  change <- pmax(table$gained, table$lost)
  rows <- order(edges$node, !table$measured, -change)
  rows <- rows[change[rows] >= threshold]
  table <- table[rows, ]
  table$q.value <- replace(q_in_tree(fit, take_rows(edges, rows)), !table$measured, NA)
  table
}
