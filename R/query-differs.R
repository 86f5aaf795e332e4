# The one meaning of "differs": the contrast of an edge's strength confirms what the structure says,
# with the contexts as the replicates.
#
# A comparison is a `value` for each context: 1 on one side, 0 on the other, and otherwise NA.

confirming_q <- 0.1

is_confirmed <- function(q) !is.na(q) & q < confirming_q

# The comparison of two sets of contexts. Where one holds the other, the rest of it stands for it.
comparison_of <- function(fit, a, b) {
  all <- seq_along(fit$data$contexts)
  if (all(b %in% a)) a <- setdiff(a, b)
  ifelse(all %in% a, 1, ifelse(all %in% b, 0, NA))
}

# Matrices of strengths by comparisons: `p`, and how much `larger` each is on the first side.
compare_strengths <- function(x, fit, comparisons) {
  tests <- lapply(comparisons, function(value) {
    value <- value[match(x$data$contexts, fit$data$contexts)]
    if (all(0:1 %in% value)) contrast_columns(x, value)
  })
  each <- function(f) {
    matrix(ncol = length(tests), vapply(tests, function(test) {
      if (is.null(test)) rep(NA_real_, nrow(x$alone)) else f(test)
    }, numeric(nrow(x$alone))))
  }
  list(p = each(function(test) test$p.value), larger = each(function(one) abs(one$a) - abs(one$b)))
}

adjust_all <- function(p, n = 0) {
  replace(p, TRUE, stats::p.adjust(p, "BH", max(n, sum(!is.na(p)))))
}

# A contrast confirms nothing if the edge is stronger on the side that lacks it. `gap` is the
# probability of the edge on the first side less that on the second.
unless_against <- function(q, larger, gap) replace(q, which(abs(gap) >= 0.5 & larger * gap < 0), 1)

# The q-values of edges by the total effects of what backs them: those of slt_contrast().
total_q_values <- function(trial, fit, edges, comparisons) {
  tests <- compare_strengths(trial$effects, fit, comparisons)
  tested <- witnesses_of(trial, fit, edges)
  cells <- cbind(tested$term, edges$comparison[tested$edge])
  q <- unless_against(adjust_all(tests$p)[cells], tests$larger[cells], edges$gap[tested$edge])
  -largest_by(-q, tested$edge, length(edges$from))
}

# The p-value of a link, from those of its two slopes: Simes's, if both show a difference. Noise or
# spread in one variable changes just one of them.
link_p_values <- function(forth, back) {
  worse <- pmax(forth, back, na.rm = TRUE)
  ifelse(worse < 0.1, pmin(worse, 2 * pmin(forth, back, na.rm = TRUE)), worse)
}

# The q-values of edges by their slopes. The fit chose them for looking different, so all the edges
# that it could have chosen count as tests.
slope_q_values <- function(experiment, fit, edges, comparisons) {
  is_link <- has_links(experiment$model)
  family <- likely_edges(fit, is_link)
  slopes <- memoised(
    list(experiment, fit[c("problems", "probability", "max_parents")]),
    edge_slopes(experiment, fit, family)
  )
  if (is.null(slopes)) {
    return(NULL)
  }
  tests <- compare_strengths(slopes, fit, comparisons)
  tests$p[, !vapply(comparisons, has_like_steps, NA, experiment, fit)] <- NA
  place <- function(edges) match(edge_cells(fit, edges), edge_cells(fit, family))
  back <- replace(place(mirror_edges(fit, family)), !is_link, NA)
  first <- pmin(seq_along(back), back, na.rm = TRUE)
  p <- link_p_values(tests$p, tests$p[back, , drop = FALSE])
  p[first != seq_along(first), ] <- NA
  n <- length(comparisons) * length(fit$problems$candidate) / (1 + is_link)
  cells <- cbind(first[place(edges)], edges$comparison)
  q <- unless_against(adjust_all(p, n)[cells], tests$larger[cells], edges$gap)
  # A lagged experiment cannot speak for a link that it did not find.
  replace(q, !is_link & !edges$headed, NA)
}

# The directed edges that reach 0.05 in some network, and for links their reverses.
likely_edges <- function(fit, is_link) {
  edges <- directed_edges(fit, 0.05, seq_along(fit$context))[c("from", "to", "pair")]
  if (is_link) edges <- join_columns(list(edges, mirror_edges(fit, edges)))
  cell <- edge_cells(fit, edges)
  take_rows(edges, !duplicated(cell) & !is.na(cell))
}

# The least of several experiments' q-values, charged for their number.
least_q <- function(each, n) {
  each <- matrix(c(rep(NA_real_, n), unlist(each)), n)
  least <- do.call(pmin, c(asplit(each, 2), na.rm = TRUE))
  pmin(c(least) * rowSums(!is.na(each)), 1)
}

# The q-value of each edge in its `comparison`, one of several that count as one family of tests.
# Each edge has the `node` of the first side, and the nodes that it is set `against`.
difference_q_values <- function(fit, edges, comparisons) {
  n <- length(edges$from)
  if (n == 0) {
    return(numeric())
  }
  contexts <- lapply(comparisons, function(value) which(!is.na(value)))[edges$comparison]
  verdicts <- edge_verdicts(fit, edges, contexts)
  backed <- is_backed(verdicts)
  edges$gap <- link_values(fit, edges, verdicts$headed) - other_values(fit, edges, verdicts$headed)
  edges$headed <- verdicts$headed
  # The reverse of an edge with a direction is that same link.
  mirror <- mirror_edges(fit, edges)
  turned <- which(!verdicts$headed & !is.na(mirror$from + mirror$to) & is_directed(fit$model))
  mirror <- take_rows(mirror, turned)
  reverse <- edge_verdicts(fit, mirror, contexts[turned])
  rests <- mirror$headed <- reverse$headed
  mirror$gap <- edge_values(fit, mirror) - other_values(fit, mirror, TRUE)
  edges <- set_rows(edges, turned[rests], take_rows(mirror, rests))
  backed[turned[rests]] <- is_backed(reverse)[rests]
  by <- function(wanted, sources, f) {
    if (!any(wanted)) {
      return(numeric())
    }
    least_q(lapply(sources, f, fit, take_rows(edges, wanted), comparisons), sum(wanted))
  }
  q <- replace(numeric(n), backed, by(backed, trials_of(fit), total_q_values))
  replace(q, !backed, by(!backed, experiments_of(fit), slope_q_values))
}

# The mean of link_values() over the nodes that each edge is set `against`, where they measured it.
other_values <- function(fit, edges, headed, values = fit$probability) {
  edge <- rep(seq_along(edges$against), lengths(edges$against))
  all <- at_node(take_rows(edges[c("from", "to", "pair")], edge), as.integer(unlist(edges$against)))
  known <- is_measured(fit, all)
  own <- link_values(fit, all, rep_len(headed, length(edges$from))[edge], values)
  sums <- vapply(split_by(own[known], edge[known], length(edges$from)), mean, 0)
  replace(sums, is.nan(sums), NA)
}

# The q-values of edges that are to differ between two nodes.
q_between <- function(fit, edges, nodes) {
  below <- node_contexts(fit)[nodes]
  edges <- at_node(edges[c("from", "to", "pair")], nodes[1])
  edges$against <- rep(list(nodes[2]), length(edges$from))
  edges$comparison <- rep(1L, length(edges$from))
  difference_q_values(fit, edges, list(comparison_of(fit, below[[1]], below[[2]])))
}

# The nodes that each node is set against: its group if that has data, or else the other members.
rival_nodes <- function(fit) {
  parent <- fit$tree$parent
  lapply(seq_along(parent), function(node) {
    has_data <- parent[node] > 0 && fit$context[parent[node]] > 0
    if (has_data) parent[node] else setdiff(which(parent == parent[node]), node)
  })
}

# The contexts of those.
other_contexts <- function(fit) {
  below <- node_contexts(fit)
  lapply(rival_nodes(fit), function(nodes) as.integer(unlist(below[nodes])))
}

# The q-values of edges that are to differ between their nodes and the rest of those nodes' groups.
# Each tier of the tree is a family of tests.
q_in_tree <- function(fit, edges) {
  comparisons <- Map(comparison_of, list(fit), node_contexts(fit), other_contexts(fit))
  tier <- node_depths(fit$tree$parent)
  edges <- edges[c("node", "from", "to", "pair")]
  edges$against <- rival_nodes(fit)[edges$node]
  q <- numeric(length(edges$node))
  for (rows in split(seq_along(q), tier[edges$node])) {
    own <- take_rows(edges, rows)
    nodes <- which(tier == tier[own$node[1]])
    own$comparison <- match(own$node, nodes)
    q[rows] <- difference_q_values(fit, own, comparisons[nodes])
  }
  q
}

describe_unconfirmed <- function(n) {
  paste0(
    "A difference counts only if the edge's strength differs too (q < ", confirming_q, ").",
    if (n > 0) " Others in structure alone are left out."
  )
}

# The probability that two signs are opposite, or 0 unless both are all but certain. A context that
# has merely lost an edge differs too, and its slope then has either sign.
sure_reversal <- function(p, q) reversal(p, q) * (reversal(p, q) > 0.97)

reversal <- function(p, q) replace(p * (1 - q) + q * (1 - p), is.na(p + q), 0)
