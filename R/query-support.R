#' Which experiment supports an edge?
#'
#' For a fit of [joined evidence][c.slt_evidence], the probability of each edge from each
#' experiment on its own, and from all the others. The tree and the prior stay those of the fit.
#'
#' @inheritParams slt_effects
#' @param fit A fit of joined evidence, from [slt_fit()].
#' @return A tibble with a row for each edge and experiment: `network`, `from`, `to`, the fit's
#'   `probability`, `experiment`, the probability from it `alone` and `without` it, and whether it
#'   `measured` both ends. An edge rests on an experiment if `without` is far below `probability`.
#' @export
#' @inherit c.slt_evidence examples
slt_support <- function(fit, threshold = 0.5, networks = NULL, self_edges = TRUE) {
  fit <- check_object(fit, "slt_fit")
  if (!is_joined(fit$model)) {
    fail("model", "This fit has one experiment.", hint = "Join several with c() of their evidence.")
  }
  nodes <- if (is.null(networks)) which(fit$context > 0) else match_networks(networks, fit)
  support_table(fit, find_edges(fit, threshold, nodes, self_edges))
}

support_table <- function(fit, edges) {
  parts <- scored_experiments(fit)
  from <- function(chosen) edge_values(fit, edges, probability_from(fit, parts[chosen]))
  by_experiment(fit, function(experiment, i) {
    c(edge_names(fit, edges), edges["probability"], list(
      experiment = rep(names(parts)[i], length(edges$from)), alone = from(i), without = from(-i),
      measured = is_measured(fit, edges, list(experiment))
    ))
  })
}

# A fit's probabilities from some of its scored experiments alone.
probability_from <- function(fit, parts) {
  fit$scores <- add_scores(fit, parts)
  infer(fit, NULL)$probability
}

# An edge has its direction from time if the lagged experiments alone give it this share of its
# probability.
timed_share <- 0.75

# Whether time tells the direction of each edge, in the `contexts` that speak for it.
is_timed <- function(fit, edges, contexts) {
  n <- length(edges$from)
  experiments <- experiments_of(fit)
  lagged <- !vapply(experiments, function(one) has_links(one$model), NA)
  if (all(lagged) || !any(lagged) || n == 0) {
    return(rep(all(lagged), n))
  }
  alone <- memoised(
    fit[c("model", "problems", "probability")],
    probability_from(fit, scored_experiments(fit, lagged))
  )
  edge <- rep(seq_len(n), lengths(contexts))
  nodes <- match(as.integer(unlist(contexts)), fit$context)
  own <- at_node(take_rows(edges[c("from", "to", "pair")], edge), nodes)
  anywhere <- function(found) seq_len(n) %in% edge[found]
  highest <- function(values) largest_by(edge_values(fit, own, values), edge, n)
  supported <- highest(alone) >= timed_share * highest(fit$probability)
  anywhere(is_measured(fit, own, experiments[lagged])) & (
    supported | is_self_edge(fit, edges) | !anywhere(is_measured(fit, own, experiments[!lagged]))
  )
}
