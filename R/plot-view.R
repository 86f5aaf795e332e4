# Which edges and networks a picture shows.

# The measured edges of the view's networks, with their signs.
visible_edges <- function(fit, view) {
  edges <- find_edges(fit, view$threshold, view$nodes)
  bare <- lengths(node_contexts(fit))[edges$node] == 0
  claims <- own_claims(fit, take_rows(edges, is_measured(fit, edges) | bare))
  within_view(read_claims(fit, list(own = claims))$own, view)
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

# Which edges are left out as links within one protein. The user may ask for them by name, or for
# all edges.
is_within_protein <- function(edges, view) {
  same_protein(edges$from, edges$to) & is.null(view$variables) & is.finite(view$max_edges)
}

# A sentence on the things that were left out as `unstable`, or as lying `within` one protein.
describe_dropped <- function(unstable, within, what, view) {
  parts <- c(
    if (any(unstable)) {
      paste(counted(sum(unstable), what), "with a stability under", view$stability)
    },
    if (any(within)) paste(counted(sum(within), what), "between antibodies to one protein")
  )
  if (length(parts) > 0) paste0("Left out: ", paste(parts, collapse = "; "), ".")
}

# The `most` clearest links. Where there are more, associations that are over two steps from any
# backed edge get a fifth of the room, since loose pairs would fill the page.
first_links <- function(links, most) {
  near <- is_backed(links)
  if (nrow(links) > most && any(near)) {
    for (step in 1:2) {
      reached <- c(links$from[near], links$to[near])
      near <- links$from %in% reached | links$to %in% reached
    }
    links <- links[near | cumsum(!near) <= most / 5, ]
  }
  utils::head(links, most)
}

# list(links, notes): the edges between two `variables` that a picture of one network has `room`
# for, the clearest first, each with its `width` and `alpha`.
choose_links <- function(edges, variables, fit, view, room = Inf) {
  edges <- clearest_first(edges[edges$from != edges$to, ])
  unstable <- !is_stable(edges, view$stability)
  within <- is_within_protein(edges, view) & !unstable
  edges <- edges[!unstable & !within, ]
  links <- first_links(edges[edges$from %in% variables & edges$to %in% variables, ], view$max_edges)
  links <- links[fits_in(links, room), ]
  weak <- is_weak(fit, links)
  if (!"style" %in% names(links)) links$style <- factor(rep("edge", nrow(links)))
  if (!"width" %in% names(links)) {
    links$width <- pmin(0.25 + 0.6 * links$probability * pmin(links$size, 1), ifelse(weak, 0.28, 1))
  }
  links$alpha <- ifelse(weak, 0.55, 1)
  others <- if (any(unstable, within)) "other edges" else "edges"
  list(links = links, notes = c(
    if (length(unstable) == 0) "There are none between two variables.",
    describe_dropped(unstable, within, "edge", view),
    left_out(nrow(links), nrow(edges), others, "the clearest"),
    if (nrow(links) > 0 && is_directed(fit$model)) describe_basis(fit, links, weak),
    if (any(links$opposed)) {
      paste0(
        "Sign unclear, as the measured effect opposes it: ",
        listed(describe_opposed(links[links$opposed, ]), 2), "."
      )
    }
  ))
}

describe_basis <- function(fit, links, weak) {
  c(
    if (any(links$sign == "activates")) "\"Activates\" means raising what was measured.",
    if (!has_backing(fit)) "No edge rests on an intervention.",
    if (any(is_backed(links))) "Full colour: backed by a perturbation.",
    if (any(weak)) "Pale: only an association.",
    if (!all(links$headed)) "No head: direction unknown."
  )
}
