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
  from <- function(chosen) {
    fit$scores <- add_scores(fit, parts[chosen])
    edge_values(fit, edges, infer(fit, NULL)$probability)
  }
  by_experiment(fit, function(experiment, i) {
    c(edge_names(fit, edges), edges["probability"], list(
      experiment = rep(names(parts)[i], length(edges$from)), alone = from(i), without = from(-i),
      measured = is_measured(fit, edges, list(experiment))
    ))
  })
}
