# What the contexts of a fit have in common, and where they part. Pictures and reports use it.
#
# Claims are edges as numbers, with the `probability` and the `stability` of what is claimed of
# them, and the `contexts` that speak for their verdict. Without resamples, the stability is NA.

as_claims <- function(edges, probability, stability, contexts) {
  c(edges[c("node", "from", "to", "pair")], list(
    probability = probability, stability = rep_len(stability %||% NA_real_, length(probability)),
    contexts = rep_len(contexts, length(probability))
  ))
}

# What f(values) makes of the stabilities; NULL without them.
of_stability <- function(fit, f) if (!is.null(fit$stability)) f(fit$stability)

all_contexts <- function(fit, edges) rep(list(seq_along(fit$data$contexts)), length(edges$from))

# The probabilities of edges (rows) in the contexts. One that did not measure an edge has NA, or 0
# if most did not: such an edge is not shared.
context_values <- function(fit, edges, headed, values = fit$probability) {
  nodes <- which(fit$context > 0)
  all <- in_each_node(edges, nodes)
  measured <- matrix(is_measured(fit, all), ncol = length(nodes))
  values <- link_values(fit, all, rep(headed, length(nodes)), values)
  replace(values * measured, !measured & rowMeans(measured) > 0.5, NA)
}

context_means <- function(...) rowMeans(context_values(...), na.rm = TRUE)

# That each edge is in its node.
own_claims <- function(fit, edges) {
  own <- function(values) edge_values(fit, edges, values)
  as_claims(edges, own(fit$probability), of_stability(fit, own), node_contexts(fit)[edges$node])
}

# That edges reach the threshold in most contexts. A mean would not do: an edge that one of two
# contexts has is not shared.
common_claims <- function(fit, threshold) {
  edges <- at_node(distinct_edges(fit, threshold, which(fit$context > 0), self_edges = TRUE), 1L)
  headed <- edge_verdicts(fit, edges, all_contexts(fit, edges))$headed
  means <- function(values) context_means(fit, edges, headed, values)
  take_rows(
    as_claims(edges, means(fit$probability), of_stability(fit, means), all_contexts(fit, edges)),
    rowMeans(context_values(fit, edges, headed) >= threshold, na.rm = TRUE) > 0.5
  )
}

# The measured edges that are likely in some nodes or in the rest of their groups, with their
# probability `here` and `there`. The gap between the two is a lower bound on that of a difference,
# and so is the gap in `stability`.
rival_edges <- function(fit, threshold, nodes) {
  rivals <- rival_nodes(fit)
  edges <- join_columns(lapply(nodes, function(node) {
    at_node(distinct_edges(fit, threshold, c(node, rivals[[node]]), self_edges = FALSE), node)
  }))
  edges$against <- rivals[edges$node]
  contexts <- Map(c, node_contexts(fit), other_contexts(fit))
  headed <- edge_verdicts(fit, edges, contexts[edges$node])$headed
  edges$here <- link_values(fit, edges, headed)
  edges$there <- other_values(fit, edges, headed)
  edges$stability <- of_stability(fit, function(values) {
    link_values(fit, edges, headed, values) - other_values(fit, edges, headed, values)
  }) %||% rep(NA_real_, length(headed))
  # What parts the two members of a group is said once, of the one that departs from the group.
  parent <- fit$tree$parent[edges$node]
  above <- link_values(fit, at_node(edges, pmax(parent, 1L)), headed) * (parent > 0)
  lead <- abs(edges$here - above) - abs(edges$there - above) + 1e-9 * (edges$here - edges$there)
  paired <- vapply(nodes, function(v) identical(rivals[intersect(rivals[[v]], nodes)], list(v)), NA)
  told <- lead > 0 | !edges$node %in% nodes[paired]
  take_rows(edges, is_measured(fit, edges) & !is.na(edges$there) & told)
}

# That some nodes have `gained` or `lost` edges, against the rest of their groups; and that edges
# are in both a node's `own` contexts and the `others`, where their signs may be opposite. Only
# what a contrast confirms is claimed. The attribute counts the gains and losses that none does.
change_claims <- function(fit, threshold, nodes) {
  edges <- rival_edges(fit, threshold, nodes)
  gap <- edges$here - edges$there
  both <- edges$here + edges$there - 1
  wanted <- which(pmax(abs(gap), both) >= threshold)
  q <- replace(NA_real_ * gap, wanted, q_in_tree(fit, take_rows(edges, wanted)))
  claim <- function(probability, stability, contexts) {
    claims <- c(as_claims(edges, probability, stability, contexts[edges$node]), list(q.value = q))
    take_rows(claims, probability >= threshold & is_confirmed(q))
  }
  structure(unconfirmed = sum(abs(gap) >= threshold & !is_confirmed(q)), list(
    gained = claim(gap, pmax(edges$stability, 0), node_contexts(fit)),
    lost = claim(-gap, pmax(-edges$stability, 0), other_contexts(fit)),
    own = claim(both, own_claims(fit, edges)$stability, node_contexts(fit)),
    others = claim(both, NULL, other_contexts(fit))
  ))
}

# A table for each of some sets of claims: the names of the edges, `probability`, `stability`, any
# `q.value`, their verdicts, and the `regulator` as it is told. One pass serves all the sets.
read_claims <- function(fit, sets) {
  fields <- c("node", "from", "to", "pair", "probability", "stability", "contexts")
  all <- join_columns(lapply(sets, `[`, fields))
  edges <- all[fields[1:4]]
  table <- as_table(c(
    edge_names(fit, edges), all[c("probability", "stability")], read_edges(fit, edges, all$contexts)
  ))
  table$regulator <- with_ko(table$from, fit$data)
  table$witness <- with_ko(table$witness, fit$data)
  tables <- split(table, factor(rep(names(sets), lengths(lapply(sets, `[[`, "from"))), names(sets)))
  Map(function(table, set) replace(table, "q.value", list(set$q.value)), tables, sets)
}

# The tables of change_claims() as one, with each `change` and the clearest first. A backed one has
# the effect of its `perturbation` in the network (`here`) and in the `rest` of the group. If that
# acts on both sides, the edge is only "stronger" or "weaker", whatever the structure says.
change_table <- function(fit, read, threshold) {
  reversed <- read$own
  reversed$probability <- reversed$probability *
    sure_reversal(reversed$activates, read$others$activates)
  parts <- list(
    gained = read$gained, lost = read$lost, reversed = reversed[reversed$probability >= threshold, ]
  )
  changes <- do.call(rbind, unname(parts))
  changes$change <- rep(names(parts), vapply(parts, nrow, 0L))
  changes <- changes[order(-merit_of(changes)), ]
  changes <- changes[!is_repeated(changes), ]
  edges <- edge_numbers(fit, changes)
  lost <- changes$change == "lost"
  own <- node_contexts(fit)[edges$node]
  others <- other_contexts(fit)[edges$node]
  sides <- effects_on_sides(fit, edges, ifelse(lost, others, own), ifelse(lost, own, others))
  sides <- take_rows(sides, replace(seq_along(lost), !is_backed(changes), NA))
  by_degree <- which(sides$acts & changes$change != "reversed")
  changes$change[by_degree] <- ifelse(lost, "weaker", "stronger")[by_degree]
  changes$perturbation <- with_ko(sides$perturbation, fit$data)
  changes$here <- replace(sides$with, lost, sides$without[lost])
  changes$rest <- replace(sides$without, lost, sides$with[lost])
  # With many samples, a difference of degree can be sure and still too small to tell of.
  slight <- abs(sides$without) > 0.8 * abs(sides$with)
  changes[!seq_along(lost) %in% intersect(by_degree, which(slight)), ]
}

# What a claim is worth to a reader: that it is probable, stable, strong, and backed by what was
# done to the cells.
merit_of <- function(claims) {
  pmin(claims$probability, claims$stability, na.rm = TRUE) * (pmin(claims$size, 1) + 0.05) *
    ifelse(is_backed(claims), 1, 0.3)
}

# The order in which to show claims. A regulator's further targets count for ever less, so that one
# drug does not take all the room. Links within one protein come last.
reading_order <- function(claims) {
  within <- same_protein(claims$from, claims$to)
  merit <- merit_of(claims) * (claims[["weight"]] %||% 1)
  place <- stats::ave(-merit, claims$from, within, FUN = function(x) rank(x, ties.method = "first"))
  order(within, -merit / place^0.75)
}

is_stable <- function(claims, least = 0.5) is.na(claims$stability) | claims$stability >= least

# The claims of one network in the order for reading, with each link once.
clearest_first <- function(claims) {
  claims <- claims[reading_order(claims), ]
  claims[!is_repeated(claims[c("from", "to", "headed")]), ]
}
