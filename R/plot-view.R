# Which edges and networks a picture shows.

# The named edges of some nodes, among the variables asked for.
visible_edges <- function(fit, view) {
  found <- find_edges(fit, view$threshold, view$nodes)
  edges <- as_table(c(edge_names(fit, found), found[c("node", "probability")]))
  if (is.null(view$variables)) {
    edges
  } else {
    edges[edges$from %in% view$variables & edges$to %in% view$variables, ]
  }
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
