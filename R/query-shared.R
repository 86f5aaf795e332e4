# What the contexts of a fit have in common, and where they part. Pictures and reports use it.

# The probabilities of edges (rows) in the contexts. One that did not measure an edge has NA, or 0
# if most did not: such an edge is not shared.
context_values <- function(fit, edges, values = fit$probability) {
  nodes <- which(fit$context > 0)
  all <- in_each_node(edges, nodes)
  measured <- matrix(is_measured(fit, all), ncol = length(nodes))
  replace(edge_values(fit, all, values) * measured, !measured & rowMeans(measured) > 0.5, NA)
}

context_means <- function(fit, edges, ...) rowMeans(context_values(fit, edges, ...), na.rm = TRUE)

# A mean would not do: an edge that one of two contexts has is not shared.
is_shared <- function(fit, edges, threshold) {
  rowMeans(context_values(fit, edges) >= threshold, na.rm = TRUE) > 0.5
}

# The functions below give claims: edges as numbers, with the `probability` and the `stability` of
# what is claimed of them, and the `contexts` that speak for their sign. Without resamples, the
# stability is NA.
as_claims <- function(edges, probability, stability, contexts) {
  c(edges[c("node", "from", "to", "pair")], list(
    probability = probability, stability = rep_len(stability %||% NA_real_, length(probability)),
    contexts = rep_len(contexts, length(probability))
  ))
}

stability_of <- function(fit, edges, node = NULL) {
  if (is.null(fit$stability)) NA_real_ else edge_values(fit, edges, fit$stability, node)
}

mean_stability <- function(fit, edges) {
  if (is.null(fit$stability)) NA_real_ else context_means(fit, edges, fit$stability)
}

# That each edge is in its node.
own_claims <- function(fit, edges) {
  as_claims(
    edges, edge_values(fit, edges), stability_of(fit, edges), node_contexts(fit)[edges$node]
  )
}

# That edges reach the threshold in most contexts.
common_claims <- function(fit, threshold) {
  edges <- distinct_edges(fit, threshold, which(fit$context > 0), self_edges = TRUE)
  edges <- take_rows(edges, is_shared(fit, edges, threshold))
  as_claims(
    edges, context_means(fit, edges), mean_stability(fit, edges), list(seq_along(fit$data$contexts))
  )
}

# Without a tree, a context is set against the edges that most contexts have.
departures <- function(fit, threshold, nodes) {
  edges <- distinct_edges(fit, min(threshold, 0.5), which(fit$context > 0), self_edges = FALSE)
  edges$gained <- !is_shared(fit, edges, 0.5)
  edges <- in_each_node(edges, nodes)
  edges$probability <- abs(1 - edges$gained - edge_values(fit, edges))
  edges$stability <- abs(1 - edges$gained - stability_of(fit, edges))
  take_rows(edges, edges$probability >= threshold & is_measured(fit, edges))
}

# The stability is a lower bound: the gap between those at the two ends of the branch.
rewired_edges <- function(fit, threshold, nodes) {
  table <- rewiring_table(fit, threshold, self_edges = FALSE)
  table <- table[table$measured & table$network %in% fit$tree$name[nodes], ]
  edges <- list(
    node = match(table$network, fit$tree$name), from = match(table$from, fit$regulators),
    to = match(table$to, fit$responses), probability = pmax(table$gained, table$lost),
    gained = table$gained > table$lost
  )
  edges$pair <- edge_pairs(fit, edges)
  gap <- stability_of(fit, edges) - stability_of(fit, at_node(edges, fit$tree$parent[edges$node]))
  edges$stability <- pmax(gap * (2 * edges$gained - 1), 0)
  edges
}

# The contexts that each of some nodes is set against: the others of its group.
other_contexts <- function(fit, nodes) {
  below <- node_contexts(fit)
  Map(
    setdiff, c(list(seq_along(fit$data$contexts)), below)[fit$tree$parent[nodes] + 1], below[nodes]
  )
}

# That edges are `gained` or `lost` on the way into some nodes; and that they are both in a node
# and in the `others` of its group, where their signs may be opposite.
change_claims <- function(fit, threshold, nodes) {
  edges <- (if (all(fit$tree$parent == 0)) departures else rewired_edges)(fit, threshold, nodes)
  contexts <- ifelse(edges$gained, node_contexts(fit)[edges$node], other_contexts(fit, edges$node))
  changes <- as_claims(edges, edges$probability, edges$stability, contexts)
  kept <- find_edges(fit, threshold, nodes, self_edges = FALSE)
  kept <- take_rows(kept, utils::head(order(-kept$probability), 2e5 %/% length(fit$context)))
  own <- own_claims(fit, take_rows(kept, is_measured(fit, kept)))
  others <- replace(own, "contexts", list(other_contexts(fit, own$node)))
  parts <- context_edges(fit, others[c("node", "from", "to", "pair")], others$contexts)
  group <- factor(parts$edge, seq_along(own$from))
  there <- as.double(tapply(parts$probability, group, max, default = 0))
  both <- own$probability + there - 1 >= threshold
  own$probability <- own$probability + there - 1
  list(
    gained = take_rows(changes, edges$gained), lost = take_rows(changes, !edges$gained),
    own = take_rows(own, both), others = take_rows(others, both)
  )
}

# A table for each of some sets of claims: the names of the edges, `probability`, `stability`,
# `basis`, and their `sign`, `size` and chance that they activate. One pass serves all the sets.
read_claims <- function(fit, sets) {
  all <- do.call(Map, c(list(f = c), unname(sets)))
  edges <- all[c("node", "from", "to", "pair")]
  readings <- readings_of(fit, edges, all$contexts)
  table <- as_table(c(
    edge_names(fit, edges), all[c("probability", "stability")], readings,
    list(sign = sign_words(readings$activates), basis = edge_basis(fit, edges, all$contexts))
  ))
  split(table, factor(rep(names(sets), lengths(lapply(sets, `[[`, "from"))), names(sets)))
}

# The tables of change_claims() as one, with each `change` and the clearest first.
change_table <- function(read, threshold) {
  reversed <- read$own
  reversed$probability <- reversed$probability * opposed(reversed$activates, read$others$activates)
  sure <- is_sure(reversed$activates) & is_sure(read$others$activates)
  parts <- list(
    gained = read$gained, lost = read$lost,
    reversed = reversed[sure & reversed$probability >= threshold, ]
  )
  changes <- do.call(rbind, unname(parts))
  changes$change <- rep(names(parts), vapply(parts, nrow, 0L))
  changes[order(-merit_of(changes)), ]
}

# What a claim is worth to a reader: that it is probable, stable, strong, and backed by what was
# done to the cells.
merit_of <- function(claims) {
  pmin(claims$probability, claims$stability, na.rm = TRUE) * (pmin(claims$size, 1) + 0.05) *
    ifelse(is_backed(claims), 1, 0.3)
}

# A regulator's being perturbed backs only those of its edges whose child then moved.
is_backed <- function(claims) claims$basis != "association" & !(claims[["unmoved"]] %||% FALSE)

# The order in which to show claims. A regulator's further targets count for ever less, so that one
# drug does not take all the room.
reading_order <- function(claims, weight = 1) {
  merit <- merit_of(claims) * weight
  place <- stats::ave(-merit, claims$from, FUN = function(x) rank(x, ties.method = "first"))
  order(-merit / place^0.75)
}

is_stable <- function(claims, least = 0.5) is.na(claims$stability) | claims$stability >= least

# Whether the model can tell the direction of each claim.
has_direction <- function(model, claims) {
  is_directed(model) & !(claims$basis == "association" & model_traits(model)$symmetric)
}

# Claims in the order for reading. One without a direction says nothing that the reverse does not.
clearest_first <- function(fit, claims) {
  claims <- claims[reading_order(claims, claims[["weight"]] %||% 1), ]
  directed <- has_direction(fit$model, claims)
  key <- function(a, b) paste(a, b, sep = "\n")
  reverse <- match(key(claims$from, claims$to), key(claims$to, claims$from))
  repeated <- !directed & (directed[reverse] | reverse < seq_along(reverse))
  claims[!repeated %in% TRUE, ]
}
