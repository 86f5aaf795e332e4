#' Edge probabilities
#'
#' `slt_edges()` gives the posterior probability of each edge as a tidy table.
#' `slt_adjacency()` and `as.igraph()` give one network as a matrix or a graph. `tidy()` is
#' `slt_edges()`.
#'
#' @section What an edge rests on:
#' `basis` is `"input"` if the edge leaves an input, and `"intervention"` if it leaves a variable
#' that was inhibited or knocked out, *provided that this moved the child*: its total effect must
#' have an `lfsr` under 0.05 in that context, or in one below that group. A drug that also hits the
#' child does not count, nor does one with more targets than another on that regulator. Believe
#' these edges first. They may still be indirect, or belong to another target of the same drug.
#'
#' On a feedback loop, each end moves the other. Under [slt_steady()] an effect then does not count
#' if its reverse is half as large again. Even so, an edge on a loop can point backwards.
#'
#' Every other edge is an `"association"`. Under [slt_steady()] that has no direction: its two rows
#' are one link, which pictures and the report show once. Where such an experiment is joined with a
#' time course, an association has a direction only if the time course on its own supports it, with
#' a Bayes factor of 10 in that context or group.
#'
#' The effects are measured when they are first needed, which for a large screen takes a while.
#'
#' @section Self-edges:
#' An edge from a variable to itself says that its last value helps to predict its next: it
#' changes slowly. That is rarely regulation, but it keeps other variables from taking the credit.
#' On real data half of the likely edges can be self-edges; `self_edges = FALSE` leaves them out of
#' a table without changing the fit.
#'
#' @param fit,x A fit from [slt_fit()].
#' @param threshold Keep the edges with at least this probability. Above 0, the full table is
#'   never built.
#' @param networks The names of the networks to include. By default all.
#' @param network The name of one network.
#' @param self_edges Include edges from a variable to itself?
#' @param ... Not used.
#' @return `slt_edges()`: a tibble with a row for each network, regulator and response:
#' * `network`, `from`, `to`, `probability`;
#' * `latent`: the network has no data of its own;
#' * `measured`: `FALSE` if the context lacks either variable, so that only the tree informs the
#'   edge. For a latent network, whether any context below it has both;
#' * `stability`, after [slt_resample()];
#' * `basis`: what the edge rests on; see below;
#' * `moved`: the probability that giving, inhibiting or knocking out `from` has any effect on `to`
#'   in any context, as in [slt_strengths()]. So it is the same in all networks. Of several
#'   perturbations it is the largest. It is `NA` if there was none, or the design cannot tell.
#'
#' An undirected fit lists each pair once.
#'
#' `slt_adjacency()`: a matrix of probabilities, with rows `from` and columns `to`.
#'
#' `as.igraph()`: a graph of all variables, whose edges have these columns and `sign`, `total`
#' and `opposed` of [slt_effects()].
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate()
#' fit <- slt_fit(sim$data, sim$tree)
#' slt_edges(fit, threshold = 0.5, networks = "group 1")
#' round(slt_adjacency(fit, "root"), 2)
#' as.igraph(fit, "line 1")
slt_edges <- function(fit, threshold = 0, networks = NULL, self_edges = TRUE) {
  fit <- check_object(fit, "slt_fit")
  edge_table(fit, find_edges(fit, threshold, match_networks(networks, fit), self_edges))
}

# A matrix of regulators by responses, with 0 for the edges that are ruled out. An undirected
# network has all variables on both sides.
adjacency <- function(fit, node) {
  names <- list(from = fit$regulators, to = fit$responses)
  if (!is_directed(fit$model)) names[] <- list(fit_variables(fit))
  check_memory(8 * prod(lengths(names)), "The matrix", "Use slt_edges() with a threshold")
  weights <- array(0, unname(lengths(names)), names)
  edges <- possible_edges(fit)
  cells <- cbind(
    match(fit$regulators, names$from)[edges$from], match(fit$responses, names$to)[edges$to]
  )
  weights[cells] <- edge_values(fit, edges, node = node)
  if (is_directed(fit$model)) weights else pmax(weights, t(weights))
}

edge_table <- function(fit, edges) {
  as_table(c(
    edge_names(fit, edges),
    list(
      probability = edges$probability, latent = fit$context[edges$node] == 0,
      measured = is_measured(fit, edges)
    ),
    if (!is.null(fit$stability)) list(stability = edge_values(fit, edges, fit$stability)),
    edge_verdicts(fit, edges)[c("basis", "moved")]
  ))
}

#' @rdname slt_edges
#' @export
slt_adjacency <- function(fit, network, self_edges = TRUE) {
  fit <- check_object(fit, "slt_fit")
  weights <- adjacency(fit, match_network(network, fit))
  both <- intersect(rownames(weights), colnames(weights))
  if (!check_flag(self_edges)) {
    weights[cbind(match(both, rownames(weights)), match(both, colnames(weights)))] <- 0
  }
  weights
}

edge_graph <- function(edges, fit) {
  igraph::graph_from_data_frame(
    as.data.frame(edges[c("from", "to", setdiff(names(edges), c("from", "to")))]),
    directed = is_directed(fit$model), vertices = data.frame(name = enc2utf8(fit_variables(fit)))
  )
}

#' @rdname slt_edges
#' @export
as.igraph.slt_fit <- function(x, network, threshold = 0.5, ..., self_edges = TRUE) {
  check_no_dots(...)
  x <- check_object(x, "slt_fit")
  edges <- signed_edges(x, threshold, match_network(network, x), self_edges)
  edge_graph(edges[setdiff(names(edges), c("network", "latent"))], x)
}

#' @rdname slt_edges
#' @export
tidy.slt_fit <- function(x, threshold = 0, networks = NULL, ..., self_edges = TRUE) {
  check_no_dots(...)
  slt_edges(x, threshold, networks, self_edges)
}

#' The networks of a fit or a tree
#'
#' @param x A fit from [slt_fit()], or a tree from [slt_tree()] or [slt_learn_tree()].
#' @return A tibble with a row for each network, groups before their members: `network`, `parent`
#'   (its group; `NA` at the root) and `depth`. For a fit also `latent` (it has no data) and `n`,
#'   the rows of
#'   its regression. For a learned tree also `support`.
#' @export
#' @examples
#' # The tree of the simulated panel
#' slt_networks(slt_tree(sim_lines, c("her2", "cell_line")))
slt_networks <- function(x) {
  x <- check_object(x, c("slt_fit", "slt_tree"))
  tree <- if (inherits(x, "slt_fit")) x$tree else x
  table <- list(
    network = tree$name, parent = c(NA, tree$name)[tree$parent + 1],
    depth = node_depths(tree$parent)
  )
  if (inherits(x, "slt_fit")) {
    table$latent <- x$context == 0
    table$n <- c(0L, count_rows(x))[x$context + 1]
  }
  table$support <- tree$search$support
  as_table(table)
}

# The table of slt_edges(), with the signs of slt_effects(). An improbable edge gets none.
signed_edges <- function(fit, threshold, nodes, self_edges) {
  edges <- find_edges(fit, threshold, nodes, self_edges)
  table <- edge_table(fit, edges)
  likely <- edges$probability >= 0.05
  read <- read_edges(fit, take_rows(edges, likely))
  blank <- list(sign = "unclear", total = NA_real_, opposed = FALSE)
  table[names(blank)] <- set_rows(lapply(blank, rep, nrow(table)), likely, read[names(blank)])
  last <- c("basis", "moved", "total", "opposed")
  as_table(with_loss_names(table[c(setdiff(names(table), last), last)], fit))
}

# The sign of an edge from a gene that was knocked out, but not measured, is that of its loss. A
# table of such a fit gets a column that says so.
with_loss_names <- function(columns, fit) {
  has_losses <- any(with_ko(fit$regulators, fit$data) != fit$regulators)
  c(columns, if (has_losses) list(regulator = with_ko(columns$from, fit$data)))
}
