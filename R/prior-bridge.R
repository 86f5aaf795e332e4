# Turns known paths through unmeasured nodes into edges.

# The steps that continue each of some walks: list(walk, edge).
next_steps <- function(node, from, n_nodes) {
  by_start <- order(from)
  degree <- tabulate(from, n_nodes)
  check_rows(sum(as.double(degree[node])), 6, "Lower `bridge`")
  list(
    walk = rep(seq_along(node), degree[node]),
    edge = by_start[sequence(degree[node], cumsum(c(1L, degree))[node])]
  )
}

# A table of edges with the `path` of each, after adding those that pass through at most `bridge`
# nodes that are not `measured`. Of several paths the shortest counts, and then the surest. A path
# is as sure as its weakest step, and has no sign if the shortest ones disagree.
bridge_edges <- function(edges, measured, bridge) {
  nodes <- unique(c(edges$from, edges$to))
  is_measured <- nodes %in% measured
  sign <- edges[["sign"]] %||% rep(NA_real_, nrow(edges))
  steps <- take_rows(
    list(
      from = match(edges$from, nodes), to = match(edges$to, nodes), confidence = edges$confidence,
      sign = sign
    ),
    edges$confidence > 0
  )
  key <- function(walks) walks$from * as.double(length(nodes)) + walks$to
  found <- list(list(
    from = edges$from, to = edges$to, confidence = edges$confidence, sign = sign,
    path = paste(edges$from, edges$to, sep = " > ")
  ))
  walks <- take_rows(steps, is_measured[steps$from])
  seen <- key(walks)
  walks$path <- paste(nodes[walks$from], nodes[walks$to], sep = " > ")
  while (length(found) <= bridge && any(!is_measured[walks$to])) {
    walks <- take_rows(walks, !is_measured[walks$to])
    more <- next_steps(walks$to, steps$from, length(nodes))
    step <- take_rows(steps, more$edge)
    longer <- list(
      from = walks$from[more$walk], to = step$to, walk = more$walk,
      confidence = pmin(walks$confidence[more$walk], step$confidence),
      sign = walks$sign[more$walk] * step$sign
    )
    longer <- take_rows(longer, order(-longer$confidence))
    longer <- take_rows(longer, !key(longer) %in% seen & longer$from != longer$to)
    first <- match(key(longer), key(longer))
    agrees <- (longer$sign == longer$sign[first]) %in% TRUE
    longer$sign[first[!agrees]] <- NA
    longer <- take_rows(longer, unique(first))
    longer$path <- paste(walks$path[longer$walk], nodes[longer$to], sep = " > ")
    walks <- longer[names(walks)]
    seen <- c(seen, key(walks))
    ends <- take_rows(walks, is_measured[walks$to])
    found <- c(found, list(replace(ends, c("from", "to"), list(nodes[ends$from], nodes[ends$to]))))
  }
  as_table(join_columns(found))
}

# A prior network's edges, spelt as the data spell their `variables`. With a bridge, only those
# that join two of them.
known_edges <- function(network, variables) {
  edges <- network$x
  ends <- matrix(respell(c(edges$from, edges$to), variables), ncol = 2)
  edges[c("from", "to")] <- list(ends[, 1], ends[, 2])
  if (is.null(network[["bridge"]])) {
    return(edges)
  }
  edges <- bridge_edges(edges, variables, network$bridge)
  edges[edges$from %in% variables & edges$to %in% variables, ]
}
