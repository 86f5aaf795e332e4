#' What differs between two networks?
#'
#' The exact probability that an edge is in both of two networks, in only one, or in neither.
#' Networks on a tree depend on each other, so this is not the product of their own probabilities.
#'
#' @inheritParams slt_compare
#' @param a,b The names of two networks. They may be latent.
#' @param threshold Keep the edges with at least this probability in either network.
#' @return A tibble with `from`, `to`, and the probabilities `both`, `only_a`, `only_b` and
#'   `neither`, which sum to 1. The edges most likely to differ come first.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate()
#' slt_difference(slt_fit(sim$data, sim$tree), "group 1", "group 2")
slt_difference <- function(fit, a, b, threshold = 0.05) {
  fit <- check_object(fit, "slt_fit")
  nodes <- c(match_network(a, fit), match_network(b, fit))
  edges <- find_edges(fit, threshold, nodes)
  cell <- (edges$to - 1) * length(fit$regulators) + edges$from
  edges <- lapply(edges, `[`, match(sort(unique(cell)), cell))
  in_a <- pair_probability(fit, edges$pair, nodes[1])
  in_b <- pair_probability(fit, edges$pair, nodes[2])
  # Logic alone puts `both` between these bounds. Where they meet, no pass is needed.
  both <- pmin(in_a, in_b)
  least <- pmax(in_a + in_b - 1, 0)
  open <- which(both - least > 1e-14 & nodes[1] != nodes[2])
  if (length(open) > 0) {
    joint <- joint_probability(fit, nodes, edges$from[open], edges$to[open])
    both[open] <- pmax(pmin(joint, both[open]), least[open])
  }
  table <- as_table(list(
    from = fit$regulators[edges$from], to = fit$responses[edges$to], both = both,
    only_a = in_a - both, only_b = in_b - both, neither = pmax(1 - in_a - in_b + both, 0)
  ))
  table[order(-(table$only_a + table$only_b)), ]
}

# The share of the evidence that is left when each edge is required at all of some nodes.
joint_probability <- function(fit, nodes, from, to) {
  problems <- take_problems(fit$problems, to)
  problems$required <- from
  clamped <- run_task(
    fit, "evidence", function(result, ...) result$log_evidence, problems,
    clamped = nodes, result_size = problems$size
  )
  exp(unlist(clamped) - fit$log_evidence[to])
}
