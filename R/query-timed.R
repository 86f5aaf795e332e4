# Whether time tells the direction of an edge. In evidence joined from lagged and steady experiments
# the fit's probability cannot say: it may come from the steady ones, the tree or the prior. So each
# lagged experiment is asked on its own.

# The Bayes factor that the lagged experiments must give an edge.
timed_factor <- 10

# The log of each edge's Bayes factor in each context of an experiment, without a tree or a prior
# network: regulators by responses by contexts.
edge_factors <- function(experiment, max_parents) {
  spec <- with_regression(experiment)
  size <- unname(lengths(list(spec$regulators, spec$responses, spec$data$contexts)))
  factors <- array(0, size)
  if (has_links(spec$model)) {
    return(factors)
  }
  spec$max_parents <- min(max_parents, size[1])
  spec$problems <- new_problems(spec)
  spec <- unshared(spec)
  log_odds <- function(spec) {
    stats::qlogis(pmin(pmax(infer(spec, NULL)$probability, 1e-15), 1 - 1e-15))
  }
  cells <- outer(edge_cells(spec, possible_edges(spec)), prod(size[1:2]) * (spec$context - 1), "+")
  without_data <- replace(spec, "context", list(0L * spec$context))
  replace(factors, c(cells), log_odds(spec) - log_odds(without_data))
}

# Some edges of a fit as positions in an experiment; NA where it lacks an end in that role.
places_in <- function(experiment, fit, edges) {
  cbind(
    match(fit$regulators, experiment$regulators)[edges$from],
    match(fit$responses, experiment$responses)[edges$to]
  )
}

# One Bayes factor for each edge in its `contexts`, from some experiments. It does not presume
# whether few, half or all of the contexts have the edge.
lagged_factors <- function(experiments, fit, edges, contexts) {
  parts <- context_edges(fit, edges[c("from", "to", "pair")], contexts)
  logs <- Reduce(`+`, lapply(experiments, function(one) {
    factors <- memoised(list(one, fit$max_parents), edge_factors(one, fit$max_parents))
    context <- match(fit$tree$name, one$data$contexts)[parts$node]
    without_missing(factors[cbind(places_in(one, fit, parts), context)])
  }))
  n <- length(edges$from)
  with_share <- function(share) {
    exp(c(rowsum(c(log1p(share * expm1(logs)), numeric(n)), c(parts$edge, seq_len(n)))))
  }
  (with_share(0.1) + with_share(0.5) + with_share(0.99)) / 3
}

# For each edge, in the `contexts` that speak for it. One that no steady experiment could have
# found, either way round, is as it would be without them.
is_timed <- function(fit, edges, contexts) {
  experiments <- unname(experiments_of(fit))
  lagged <- !vapply(experiments, function(one) has_links(one$model), NA)
  if (all(lagged) || !any(lagged) || length(edges$from) == 0) {
    return(rep(all(lagged), length(edges$from)))
  }
  covered <- function(chosen, edges) {
    places <- lapply(experiments[chosen], places_in, fit, edges)
    Reduce(`|`, lapply(places, stats::complete.cases))
  }
  linked <- covered(!lagged, edges) | covered(!lagged, mirror_edges(fit, edges))
  covered(lagged, edges) & (
    !linked | is_self_edge(fit, edges) |
      lagged_factors(experiments[lagged], fit, edges, contexts) >= timed_factor
  )
}
