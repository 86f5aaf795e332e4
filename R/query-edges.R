#' Edge probabilities
#'
#' `slt_edges()` gives the posterior probability of each edge as a tidy table.
#' `slt_adjacency()` and `as.igraph()` give one network as a matrix or a graph. `tidy()` is
#' `slt_edges()`.
#'
#' @param fit,x A fit from [slt_fit()].
#' @param threshold Keep the edges with at least this probability. Above 0, the full table is
#'   never built.
#' @param networks The names of the networks to include. By default all.
#' @param network The name of one network.
#' @param ... Not used.
#' @return `slt_edges()`: a tibble with a row for each network, regulator and response:
#' * `network`, `from`, `to`, `probability`;
#' * `latent`: the network has no data of its own;
#' * `measured`: `FALSE` if the context lacks either variable, so that only the tree informs the
#'   edge. For a latent network, whether any context below it has both.
#'
#' `slt_adjacency()`: a matrix of probabilities, with rows `from` and columns `to`.
#'
#' `as.igraph()`: a directed graph of all variables, with the edge attribute `probability`.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate()
#' fit <- slt_fit(sim$data, sim$tree)
#' slt_edges(fit, threshold = 0.5, networks = "group 1")
#' round(slt_adjacency(fit, "root"), 2)
#' as.igraph(fit, "line 1")
slt_edges <- function(fit, threshold = 0, networks = NULL) {
  fit <- check_object(fit, "slt_fit")
  edge_table(fit, find_edges(fit, threshold, match_networks(networks, fit)))
}

match_networks <- function(networks, fit, arg = deparse1(substitute(networks))) {
  match_names(networks, fit$tree$name, "network", arg)
}

match_network <- function(network, fit, arg = deparse1(substitute(network))) {
  if (missing(network) && length(fit$context) == 1) {
    1L
  } else {
    match_name(network, fit$tree$name, "network", arg)
  }
}

# A matrix of regulators by responses, with 0 for the edges that are ruled out.
adjacency <- function(fit, node) {
  size <- c(length(fit$regulators), length(fit$responses))
  check_memory(8 * prod(size), "The matrix", "Use slt_edges() with a threshold")
  weights <- array(0, size, list(from = fit$regulators, to = fit$responses))
  weights[cbind(fit$problems$candidate, rep(seq_len(size[2]), fit$problems$size))] <-
    fit$probability[, node]
  weights
}

# Edges as numbers: `node`, `from`, `to`, `probability` and `pair` (NA if it is ruled out).
find_edges <- function(fit, threshold, nodes) {
  check_number(threshold, 0, 1)
  problems <- fit$problems
  n_from <- length(fit$regulators)
  n_cells <- as.double(n_from) * length(fit$responses)
  if (threshold > 0) {
    pairs <- lapply(nodes, function(node) which(fit$probability[, node] >= threshold))
    check_rows(sum(as.double(lengths(pairs))), 6, "Give a higher `threshold`, or fewer `networks`")
    node <- rep(nodes, lengths(pairs))
    pair <- as.integer(unlist(pairs))
    from <- problems$candidate[pair]
    to <- pair_problem(problems, pair)
  } else {
    check_rows(n_cells * length(nodes), 6, "Give a `threshold`, or fewer `networks`")
    cell <- (rep(problems$response, problems$size) - 1) * n_from + problems$candidate
    node <- rep(nodes, each = n_cells)
    pair <- rep_len(replace(rep(NA_integer_, n_cells), cell, seq_along(cell)), length(node))
    from <- rep_len(seq_len(n_from), length(node))
    to <- rep_len(rep(problems$response, each = n_from), length(node))
  }
  list(
    node = node, from = from, to = to, probability = pair_probability(fit, pair, node), pair = pair
  )
}

pair_probability <- function(fit, pair, node) {
  probability <- fit$probability[pair + (node - 1) * nrow(fit$probability)]
  probability[is.na(pair)] <- 0
  probability
}

edge_names <- function(fit, edges) {
  list(
    network = fit$tree$name[edges$node], from = fit$regulators[edges$from],
    to = fit$responses[edges$to]
  )
}

edge_table <- function(fit, edges) {
  as_table(c(edge_names(fit, edges), list(
    probability = edges$probability, latent = fit$context[edges$node] == 0,
    measured = is_measured(fit, edges)
  )))
}

# The contexts whose data bear directly on each node: its own, or else those below it.
node_contexts <- function(fit) {
  below <- lapply(fit$context, function(context) context[context > 0])
  for (v in rev(which(fit$tree$parent > 0))) {
    below[[fit$tree$parent[v]]] <- c(below[[fit$tree$parent[v]]], below[[v]])
  }
  replace(below, fit$context > 0, as.list(fit$context[fit$context > 0]))
}

is_measured <- function(fit, edges) {
  measured <- measured_in(fit$data)
  contexts <- node_contexts(fit)
  if (all(measured)) {
    return(lengths(contexts)[edges$node] > 0)
  }
  from <- match(fit$regulators, colnames(measured))[edges$from]
  to <- match(fit$responses, colnames(measured))[edges$to]
  result <- logical(length(from))
  for (rows in split(seq_along(from), edges$node)) {
    for (context in contexts[[edges$node[rows[1]]]]) {
      result[rows] <- result[rows] | measured[context, from[rows]] & measured[context, to[rows]]
    }
  }
  result
}

#' @rdname slt_edges
#' @export
slt_adjacency <- function(fit, network) {
  fit <- check_object(fit, "slt_fit")
  adjacency(fit, match_network(network, fit))
}

fit_variables <- function(fit) {
  intersect(colnames(fit$data$values), c(fit$regulators, fit$responses))
}

edge_graph <- function(edges, variables) {
  igraph::graph_from_data_frame(
    as.data.frame(edges[c("from", "to", setdiff(names(edges), c("from", "to")))]),
    vertices = data.frame(name = variables)
  )
}

#' @rdname slt_edges
#' @export
as.igraph.slt_fit <- function(x, network, threshold = 0.5, ...) {
  check_no_dots(...)
  x <- check_object(x, "slt_fit")
  edges <- edge_table(x, find_edges(x, threshold, match_network(network, x)))
  edge_graph(edges[c("from", "to", "probability", "measured")], fit_variables(x))
}

#' @rdname slt_edges
#' @export
tidy.slt_fit <- function(x, threshold = 0, networks = NULL, ...) {
  check_no_dots(...)
  slt_edges(x, threshold, networks)
}

#' The networks of a fit or a tree
#'
#' @param x A fit from [slt_fit()], or a tree from [slt_tree()] or [slt_learn_tree()].
#' @return A tibble with a row for each network, parents before children: `network`, `parent`
#'   (`NA` at the root) and `depth`. For a fit also `latent` (it has no data) and `n`, the rows of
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

# The rows of each context that serve at least one response.
count_rows <- function(fit) {
  rows <- regression_rows(fit$data, fit$model, character(), fit$responses)
  tabulate(rows$context[rowSums(!is.na(rows$y)) > 0], length(fit$data$contexts))
}
