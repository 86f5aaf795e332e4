#' Whole structures instead of single edges
#'
#' * `slt_map()`: the most probable structure of all networks together.
#' * `slt_parent_sets()`: the most probable sets of parents of each variable in each network.
#'   They show what edge probabilities hide: two edges at 0.5 may be rivals, or come as a pair.
#' * `slt_sample()`: exact, independent draws of all networks together, which follow
#'   `set.seed()`. Use them to put a probability on any feature.
#'
#' In an undirected fit, a map or a draw lists a pair if either of its variables chose the other.
#'
#' @inheritParams slt_edges
#' @param fit A fit from [slt_fit()].
#' @param n The number of draws.
#' @param top The number of sets for each response and network.
#' @return A tibble.
#' * `slt_map()`: `network`, `from`, `to`.
#' * `slt_sample()`: `draw`, `network`, `from`, `to`. A draw without edges has no rows.
#' * `slt_parent_sets()`: `network`, `to`, `rank`, `parents` (a list of character vectors),
#'   `size`, `probability`.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate(n = 20, series_length = 5)
#' fit <- slt_fit(sim$data, sim$tree)
#' slt_map(fit)
#' slt_parent_sets(fit, top = 2, networks = "root")
#'
#' # How many edges has the root?
#' table(table(slt_sample(fit, 100, networks = "root")$draw))
slt_map <- function(fit, networks = NULL, self_edges = TRUE) {
  fit <- check_object(fit, "slt_fit")
  as_table(edge_names(fit, listed_draws(fit, "map", 1L, match_networks(networks, fit), self_edges)))
}

#' @rdname slt_map
#' @export
slt_sample <- function(fit, n, networks = NULL, self_edges = TRUE) {
  fit <- check_object(fit, "slt_fit")
  edges <- listed_draws(fit, "draws", check_count(n), match_networks(networks, fit), self_edges)
  as_table(c(edges["draw"], edge_names(fit, edges)))
}

listed_draws <- function(fit, task, n, nodes, self_edges) {
  check_flag(self_edges)
  edges <- draw_edges(fit, task, n, nodes)
  if (!is_directed(fit$model)) {
    fold_edges(fit, c(edges, list(pair = edge_pairs(fit, edges))))
  } else if (self_edges) {
    edges
  } else {
    take_rows(edges, !is_self_edge(fit, edges))
  }
}

# Edges as numbers, sorted by `draw`, `node`, `to` and `from`.
draw_edges <- function(fit, task, n, nodes) {
  size <- as.double(n) * length(fit$context) * (fit$max_parents + 1)
  check_memory(8 * size * min(block_size, length(fit$responses)), "Drawing", "Ask for fewer draws")
  check_rows(n * sum(fit$probability[, nodes]), 4, "Ask for fewer draws or `networks`")
  parts <- run_task(fit, task, n_sets = n, result_size = size, function(result, job, problems) {
    shape <- c(job$depth, length(problems$size), length(fit$context), n)
    .Call(C_list_edges, result$members, shape, job$regulators, problems$response, nodes)
  })
  edges <- join_columns(parts)
  if (length(parts) > 1) edges <- lapply(edges, `[`, order(edges$draw, match(edges$node, nodes)))
  edges
}

#' @rdname slt_map
#' @export
slt_parent_sets <- function(fit, top = 5, networks = NULL) {
  fit <- check_object(fit, "slt_fit")
  nodes <- match_networks(networks, fit)
  top <- as.integer(min(check_count(top), count_sets(max(fit$problems$size), fit$max_parents)))
  size <- as.double(top) * length(fit$context)
  check_rows(size * length(fit$responses), 10, "Lower `top`")
  sets <- join_columns(run_task(fit, "top_sets", function(result, job, problems) {
    at <- arrayInd(seq_along(result$values), c(top, length(problems$size), length(fit$context)))
    kept <- which(result$values > 0 & at[, 3] %in% nodes)
    members <- matrix(result$members, job$depth)[, kept, drop = FALSE]
    parents <- split(
      fit$regulators[job$regulators[members]], factor(col(members)[members > 0], seq_along(kept))
    )
    list(
      node = at[kept, 3], to = problems$response[at[kept, 2]], parents = unname(parents),
      probability = result$values[kept]
    )
  }, n_sets = top, result_size = (fit$problems$size / top + fit$max_parents + 1) * size))
  sets <- lapply(sets, `[`, order(match(sets$node, nodes), sets$to, -sets$probability))
  as_table(list(
    network = fit$tree$name[sets$node], to = fit$responses[sets$to],
    rank = sequence(tabulate(row_groups(cbind(sets$node, sets$to)))), parents = sets$parents,
    size = lengths(sets$parents), probability = sets$probability
  ))
}

#' What is downstream of a variable?
#'
#' The probability of a directed path, of any length, from one variable to each other. It is
#' estimated from exact draws (see [slt_sample()]), so it follows `set.seed()`.
#'
#' @inheritParams slt_map
#' @param from The names of one or more regulators.
#' @return A tibble with `network`, `from`, `to`, `probability` and its Monte Carlo `std.error`.
#'   A path from a variable to itself is a self-edge or a feedback loop.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate()
#' slt_paths(slt_fit(sim$data, sim$tree), from = "V1", networks = "root")
slt_paths <- function(fit, from, n = 1000, networks = NULL, self_edges = TRUE) {
  fit <- check_object(fit, "slt_fit")
  if (!is_directed(fit$model)) {
    fail(
      "model",
      "An undirected network has no paths from one variable to another: nothing is downstream."
    )
  }
  must_be(!is.null(from), from, "from", "the name of a regulator")
  sources <- match_names(from, fit$regulators, "regulator")
  nodes <- match_networks(networks, fit)
  n <- check_count(n)
  n_to <- length(fit$responses)
  check_memory(4 * n * length(nodes) * n_to, "Following paths", "Ask for fewer draws or `networks`")
  edges <- listed_draws(fit, "draws", n, nodes, self_edges)
  # Each response in each drawn network has one cell.
  network <- ((edges$draw - 1) * length(nodes) + match(edges$node, nodes) - 1) * n_to
  head <- network + edges$to
  tail <- network + match(fit$regulators, fit$responses)[edges$from]
  probability <- vapply(sources, function(source) {
    reached <- logical(as.double(n) * length(nodes) * n_to)
    new <- head[edges$from == source]
    open <- which(!is.na(tail))
    while (length(new) > 0) {
      reached[new] <- TRUE
      followed <- reached[tail[open]]
      new <- head[open[followed]]
      open <- open[!followed]
    }
    rowMeans(matrix(reached, ncol = n))
  }, numeric(n_to * length(nodes)))
  at <- arrayInd(seq_along(probability), c(n_to, length(nodes), length(sources)))
  as_table(c(
    edge_names(fit, list(node = nodes[at[, 2]], from = sources[at[, 3]], to = at[, 1])),
    list(probability = c(probability), std.error = sqrt(c(probability * (1 - probability)) / n))
  ))
}
