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

# list(links, notes): the edges between two `variables` that a picture of one network has room for,
# the clearest first, each with its `width` and `alpha`.
choose_links <- function(edges, variables, fit, view) {
  edges <- edges[edges$from != edges$to & edges$from %in% variables & edges$to %in% variables, ]
  edges <- clearest_first(edges)
  unstable <- sum(!is_stable(edges, view$stability))
  edges <- edges[is_stable(edges, view$stability), ]
  links <- utils::head(edges, view$max_edges)
  weak <- is_weak(fit, links)
  if (!"style" %in% names(links)) links$style <- factor(rep("edge", nrow(links)))
  if (!"width" %in% names(links)) {
    links$width <- pmin(0.25 + 0.6 * links$probability * pmin(links$size, 1), ifelse(weak, 0.28, 1))
  }
  links$alpha <- ifelse(weak, 0.55, 1)
  list(links = links, notes = c(
    if (nrow(edges) + unstable == 0) "No edge between two variables reaches the threshold.",
    describe_basis(fit, any(weak)),
    if (any(links$opposed)) {
      paste0(
        "The sign is unclear where the measured effect opposes it: ",
        listed(describe_opposed(links[links$opposed, ]), 2), "."
      )
    },
    if (unstable > 0) {
      paste0(
        "Left out: ", counted(unstable, "edge"), " with a stability under ", view$stability, "."
      )
    },
    left_out(nrow(links), nrow(edges), "edges", "the clearest; raise `max_edges` for the rest")
  ))
}

describe_basis <- function(fit, any_weak) {
  if (!is_directed(fit$model)) {
    return(NULL)
  }
  symmetric <- model_traits(fit$model)$symmetric
  c(
    "\"Activates\" means raising what was measured, such as a phosphosite.",
    if (!has_backing(fit)) "No edge rests on an intervention.",
    if (any_weak && has_backing(fit)) "Full colour: an input, drug or knock-out moved the child.",
    if (any_weak) {
      paste0(
        "Pale: an association", if (has_backing(fit)) " that none confirms",
        if (symmetric) "; without a head, its direction is unknown", "."
      )
    }
  )
}
