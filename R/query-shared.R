# What the contexts of a fit have in common, and where they part. Pictures and reports use it.

# The probabilities of edges (rows) in the contexts. One that did not measure an edge has NA, or 0
# if most did not: such an edge is not shared.
context_values <- function(fit, edges) {
  nodes <- which(fit$context > 0)
  all <- in_each_node(edges, nodes)
  measured <- matrix(is_measured(fit, all), ncol = length(nodes))
  replace(edge_values(fit, all) * measured, !measured & rowMeans(measured) > 0.5, NA)
}

context_means <- function(fit, edges) rowMeans(context_values(fit, edges), na.rm = TRUE)

# A mean would not do: an edge that one of two contexts has is not shared.
is_shared <- function(fit, edges, threshold) {
  rowMeans(context_values(fit, edges) >= threshold, na.rm = TRUE) > 0.5
}

# Edges that reach the threshold in most contexts, with their mean `probability` and common `sign`.
common_edges <- function(fit, threshold) {
  edges <- distinct_edges(fit, threshold, which(fit$context > 0), self_edges = TRUE)
  edges$probability <- context_means(fit, edges)
  edges <- take_rows(edges, is_shared(fit, edges, threshold))
  everywhere <- rep(list(seq_along(fit$data$contexts)), length(edges$from))
  as_table(c(
    edge_names(fit, edges)[-1], edges["probability"], list(sign = signs_of(fit, edges, everywhere))
  ))
}

# Without a tree, a context is set against the edges that most contexts have.
departures <- function(fit, threshold, nodes) {
  edges <- distinct_edges(fit, min(threshold, 0.5), which(fit$context > 0), self_edges = FALSE)
  edges$gained <- !is_shared(fit, edges, 0.5)
  edges <- in_each_node(edges, nodes)
  edges$probability <- abs(1 - edges$gained - edge_values(fit, edges))
  take_rows(edges, edges$probability >= threshold & is_measured(fit, edges))
}

# The measured changes into some nodes: `network`, `from`, `to`, `probability`, whether the edge is
# `gained` or else lost, and its `sign` where it is present.
branch_changes <- function(fit, threshold, nodes) {
  if (all(fit$tree$parent == 0)) {
    edges <- departures(fit, threshold, nodes)
    others <- list(seq_along(fit$data$contexts))
  } else {
    table <- rewiring_table(fit, threshold, self_edges = FALSE)
    table <- table[table$measured & table$network %in% fit$tree$name[nodes], ]
    edges <- list(
      node = match(table$network, fit$tree$name), from = match(table$from, fit$regulators),
      to = match(table$to, fit$responses), probability = pmax(table$gained, table$lost),
      gained = table$gained > table$lost
    )
    edges$pair <- edge_pairs(fit, edges)
    others <- node_contexts(fit)[fit$tree$parent[edges$node]]
  }
  contexts <- ifelse(edges$gained, node_contexts(fit)[edges$node], others)
  as_table(c(
    edge_names(fit, edges), edges[c("probability", "gained")],
    list(sign = signs_of(fit, edges, contexts))
  ))
}
