# Edges as numbers: lists of `node`, `from` (a regulator), `to` (a response), `probability` and
# `pair` (NA if it is ruled out). An undirected edge is listed once, and its figures are the means
# over its two directions.

match_networks <- function(networks, fit, arg = deparse1(substitute(networks))) {
  force(arg)
  if (!missing(networks)) networks <- full_names(networks, fit$tree$name)
  match_names(networks, fit$tree$name, "network", arg)
}

match_network <- function(network, fit, arg = deparse1(substitute(network))) {
  if (missing(network) && length(fit$context) == 1) {
    1L
  } else {
    force(arg)
    if (!missing(network)) network <- full_names(network, fit$tree$name)
    match_name(network, fit$tree$name, "network", arg)
  }
}

fit_variables <- function(fit) {
  intersect(regulator_names(fit$data), c(fit$regulators, fit$responses))
}

pair_value <- function(values, pair, node) {
  replace(values[pair + (node - 1) * nrow(values)], is.na(pair), 0)
}

edge_cells <- function(fit, edges) (edges$to - 1) * length(fit$regulators) + edges$from

# Every edge that is not ruled out, in the order of the pairs.
possible_edges <- function(fit) {
  problems <- fit$problems
  list(
    from = problems$candidate, to = rep(problems$response, problems$size),
    pair = seq_along(problems$candidate)
  )
}

edge_pairs <- function(fit, edges) {
  match(edge_cells(fit, edges), edge_cells(fit, possible_edges(fit)))
}

is_self_edge <- function(fit, edges) {
  edges$from == match(fit$responses, fit$regulators, nomatch = 0L)[edges$to]
}

# The same edges the other way round; NA where the fit has no such direction.
mirror_edges <- function(fit, edges) {
  edges[c("from", "to")] <- list(
    match(fit$responses, fit$regulators)[edges$to], match(fit$regulators, fit$responses)[edges$from]
  )
  edges$pair <- edge_pairs(fit, edges)
  edges
}

# Points undirected edges from the earlier variable to the later, and drops the repeats.
fold_edges <- function(fit, edges) {
  mirror <- mirror_edges(fit, edges)
  variables <- colnames(fit$data$values)
  late <- match(fit$regulators, variables)[edges$from] > match(fit$responses, variables)[edges$to]
  turned <- which(late & !is.na(mirror$from + mirror$to))
  for (part in c("from", "to", "pair")) edges[[part]][turned] <- mirror[[part]][turned]
  group <- row_groups(cbind(edges$draw, edges$node))
  key <- group * (length(fit$regulators) * as.double(length(fit$responses))) +
    edge_cells(fit, edges)
  kept <- which(!duplicated(key) & !is_self_edge(fit, edges))
  take_rows(edges, kept[order(key[kept])])
}

mean_of_two <- function(forth, back) (forth + replace(back, is.na(back), forth[is.na(back)])) / 2

# f(directed edges) gives a list of columns. For undirected edges, `combine` joins the columns of
# the two directions, of which the second is NA where the fit lacks it.
both_ways <- function(fit, edges, f, combine = function(a, b) Map(mean_of_two, a, b)) {
  if (is_directed(fit$model)) {
    return(f(edges))
  }
  mirror <- mirror_edges(fit, edges)
  has <- which(!is.na(mirror$from + mirror$to))
  n <- length(edges$from)
  columns <- f(join_columns(list(edges, take_rows(mirror, has)[names(edges)])))
  combine(take_rows(columns, seq_len(n)), take_rows(columns, n + match(seq_len(n), has)))
}

edge_values <- function(fit, edges, values = fit$probability, node = NULL) {
  both_ways(fit, edges, function(one) list(pair_value(values, one$pair, node %||% one$node)))[[1]]
}

directed_edges <- function(fit, threshold, nodes) {
  problems <- fit$problems
  n_from <- length(fit$regulators)
  n_cells <- as.double(n_from) * length(fit$responses)
  if (threshold > 0) {
    pairs <- lapply(nodes, function(node) which(fit$probability[, node] >= threshold))
    check_rows(sum(as.double(lengths(pairs))), 6, "Give a higher `threshold`, or fewer `networks`")
    pair <- as.integer(unlist(pairs))
    return(list(
      node = rep(nodes, lengths(pairs)), from = problems$candidate[pair],
      to = pair_problem(problems, pair), pair = pair
    ))
  }
  check_rows(n_cells * length(nodes), 6, "Give a `threshold`, or fewer `networks`")
  cell <- edge_cells(fit, possible_edges(fit))
  n <- n_cells * length(nodes)
  list(
    node = rep(nodes, each = n_cells), from = rep_len(seq_len(n_from), n),
    to = rep_len(rep(problems$response, each = n_from), n),
    pair = rep_len(replace(rep(NA_integer_, n_cells), cell, seq_along(cell)), n)
  )
}

find_edges <- function(fit, threshold, nodes, self_edges = TRUE) {
  check_number(threshold, 0, 1)
  edges <- directed_edges(fit, threshold, nodes)
  if (!check_flag(self_edges)) edges <- take_rows(edges, !is_self_edge(fit, edges))
  if (!is_directed(fit$model)) edges <- fold_edges(fit, edges)
  edges$probability <- edge_values(fit, edges)
  if (is_directed(fit$model)) edges else take_rows(edges, edges$probability >= threshold)
}

# The edges that reach the threshold in any of some nodes, each once.
distinct_edges <- function(fit, threshold, nodes, self_edges) {
  edges <- find_edges(fit, threshold, nodes, self_edges)
  cell <- edge_cells(fit, edges)
  take_rows(edges, match(sort(unique(cell)), cell))
}

# The inverse of edge_names().
edge_numbers <- function(fit, named) {
  edges <- list(
    node = match(named$network, fit$tree$name), from = match(named$from, fit$regulators),
    to = match(named$to, fit$responses)
  )
  c(edges, list(pair = edge_pairs(fit, edges)))
}

edge_names <- function(fit, edges) {
  list(
    network = fit$tree$name[edges$node], from = fit$regulators[edges$from],
    to = fit$responses[edges$to]
  )
}

# Whether one of some experiments has both ends of each edge, in a context that speaks for it.
is_measured <- function(fit, edges, experiments = experiments_of(fit)) {
  contexts <- node_contexts(fit)
  result <- logical(length(edges$from))
  for (one in experiments) {
    known <- known_in(one$data)
    if (all(known) && !is_joined(fit$model)) {
      return(lengths(contexts)[edges$node] > 0)
    }
    place <- function(names) match(names, colnames(known), nomatch = ncol(known) + 1)
    from <- place(fit$regulators)[edges$from]
    to <- place(fit$responses)[edges$to]
    known <- cbind(known, FALSE)
    own <- match(fit$data$contexts, one$data$contexts, nomatch = 0L)
    for (rows in split(seq_along(from), edges$node)) {
      for (context in setdiff(own[contexts[[edges$node[rows[1]]]]], 0)) {
        result[rows] <- result[rows] | known[context, from[rows]] & known[context, to[rows]]
      }
    }
  }
  result
}

# The same edges in other nodes.
at_node <- function(edges, node) replace(edges, "node", list(rep_len(node, length(edges$from))))

# All of some edges in each of some nodes, a node at a time.
in_each_node <- function(edges, nodes) {
  n <- length(edges$from)
  at_node(take_rows(edges, rep(seq_len(n), length(nodes))), rep(nodes, each = n))
}

# The tables that f(experiment, its number) gives, with each edge's rows side by side.
by_experiment <- function(fit, f) {
  experiments <- experiments_of(fit)
  tables <- Map(f, unname(experiments), seq_along(experiments))
  as_table(join_columns(tables))[order(rep(seq_along(tables[[1]]$from), length(tables))), ]
}
