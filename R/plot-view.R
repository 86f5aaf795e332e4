# Which edges and networks a picture shows.

# The measured edges of the view's networks, with their signs.
visible_edges <- function(fit, view) {
  edges <- within_view(signed_edges(fit, view$threshold, view$nodes, self_edges = TRUE), view)
  edges[edges$measured | lengths(node_contexts(fit))[match(edges$network, fit$tree$name)] == 0, ]
}

within_view <- function(edges, view) {
  if (is.null(view$variables)) {
    edges
  } else {
    edges[edges$from %in% view$variables & edges$to %in% view$variables, ]
  }
}

measured_variables <- function(fit, node) {
  measured <- known_in(fit$data)[node_contexts(fit)[[node]], , drop = FALSE]
  colnames(measured)[colSums(measured) > 0]
}

# The nodes nearest the root, if there are too many.
upper_nodes <- function(tree, nodes, most) {
  sort(utils::head(nodes[order(node_depths(tree$parent)[nodes])], most))
}

# The tree of some nodes, in which each hangs from its nearest ancestor among them.
subtree_of <- function(tree, nodes) {
  nearest <- integer(length(tree$name))
  for (v in which(tree$parent > 0)) {
    nearest[v] <- if (tree$parent[v] %in% nodes) tree$parent[v] else nearest[tree$parent[v]]
  }
  list(name = tree$name[nodes], parent = match(nearest[nodes], nodes, nomatch = 0L))
}
