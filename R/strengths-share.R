# Shares strengths along the tree, and learns how far they drift on its branches. All is done in
# each term's `unit`: the strength at which the term's whole range moves the response by its noise.

# The prior's standard deviation at a root, in the response's whole standard deviations.
root_width <- 100

# What the passes over the tree need: the `statistics`, the `noise`, each term's `unit` and the
# variance at a `root`.
new_sharing <- function(x, statistics, noise) {
  to <- x$terms$to
  usual <- sqrt(rowMeans(noise^2))
  width <- apply(statistics$width, 1, max)
  whole <- sqrt(rowMeans(statistics$variance, na.rm = TRUE))
  list(
    statistics = statistics, noise = noise, parent = x$tree$parent, context = x$context,
    tier = node_depths(x$tree$parent), unit = usual[to] / replace(width, width == 0, 1),
    root = (root_width * pmax(whole / usual, 1, na.rm = TRUE)[to])^2
  )
}

# The posterior of one response; see slt_gaussian in src/core/gaussian.h. `steps` is a matrix of
# variances, terms by tiers.
share_response <- function(sharing, steps, response, own = FALSE) {
  statistics <- sharing$statistics
  rows <- statistics$rows_of[[response]]
  unit <- sharing$unit[rows]
  k <- length(rows)
  weight <- 1 / sharing$noise[response, ]^2
  result <- .Call(C_share_strengths, list(
    k = k, parent = sharing$parent - 1L, context = sharing$context - 1L, own = as.integer(own),
    precision = unlist(statistics$gram[response, ]) * tcrossprod(c(tcrossprod(unit)), weight),
    weighted = statistics$cross[rows, ] * tcrossprod(unit, weight),
    step = cbind(sharing$root[rows], steps[rows, , drop = FALSE])[, sharing$tier + 1]
  ))
  result %||% fail(
    "strengths", "The strengths are beyond the precision of the arithmetic.",
    hint = "Are `drift` and `noise` on the scale of the data?"
  )
}

# Matrices with a row for each term: the `mean` and `variance` in each node, and with `own` what
# each context's data add.
share_all <- function(sharing, steps, own = FALSE, progress = identity) {
  responses <- which(lengths(sharing$statistics$rows_of) > 0)
  n_nodes <- length(sharing$parent)
  parts <- lapply(responses, function(response) {
    progress(response / max(responses))
    one <- share_response(sharing, steps, response, own)
    k <- length(one$mean) / n_nodes
    diagonal <- rep((k + 1) * seq_len(k) - k, n_nodes) + rep(k^2 * (seq_len(n_nodes) - 1), each = k)
    one$variance <- one$covariance[diagonal]
    lapply(one[c("mean", "variance", if (own) c("own_precision", "own_weighted"))], matrix, k)
  })
  do.call(Map, c(list(rbind), unname(parts)))
}

# The standard deviations of a step that are tried, and their prior before any is learned: a
# half-Cauchy distribution.
step_grid <- 2^seq(-6, 8, by = 0.5)
step_prior <- step_grid / (1 + step_grid^2) / sum(step_grid / (1 + step_grid^2))

# The log likelihood of each value of the grid in one tier, for each term on its own.
step_likelihoods <- function(sharing, own, steps, tier) {
  grid <- matrix(step_grid^2, nrow(steps), length(step_grid), byrow = TRUE)
  precision <- weighted <- rep(list(0), length(sharing$parent))
  total <- 0 * grid
  for (v in rev(seq_along(sharing$parent))) {
    if (sharing$context[v] > 0) {
      precision[[v]] <- precision[[v]] + own$own_precision[, sharing$context[v]]
      weighted[[v]] <- weighted[[v]] + own$own_weighted[, sharing$context[v]]
    }
    at <- sharing$tier[v]
    step <- if (at == 0) sharing$root else if (at == tier) grid else steps[, at]
    kept <- 1 / (1 + precision[[v]] * step)
    if (at <= tier) total <- total + log(kept) + weighted[[v]]^2 * step * kept
    for (above in setdiff(sharing$parent[v], 0)) {
      precision[[above]] <- precision[[above]] + precision[[v]] * kept
      weighted[[above]] <- weighted[[above]] + weighted[[v]] * kept
    }
    precision[[v]] <- weighted[[v]] <- 0
  }
  total / 2
}

# Each term's posterior over the grid. The prior is learned from all terms, and starts from as much
# of `step_prior` as ten terms would give. So no step is ever certain to be 0.
weigh_steps <- function(log_likelihood) {
  best <- log_likelihood[cbind(seq_len(nrow(log_likelihood)), max.col(log_likelihood, "first"))]
  likelihood <- exp(log_likelihood - best)
  prior <- step_prior
  for (round in 1:30) {
    prior <- prior * c(crossprod(likelihood, 1 / (likelihood %*% prior))) + 10 * step_prior
    prior <- prior / sum(prior)
  }
  weight <- times_columns(likelihood, prior)
  weight / rowSums(weight)
}

# The variances of the steps, terms by tiers. Each is integrated over, term by term, given what
# the whole pass has made of the other terms.
learn_steps <- function(sharing, progress) {
  n_tiers <- max(sharing$tier)
  steps <- matrix(1, length(sharing$unit), n_tiers)
  for (round in seq_len(2 * (n_tiers > 0))) {
    own <- share_all(sharing, steps, TRUE, stage_of(progress, round, 3))
    for (tier in rep(n_tiers:1, 1 + (n_tiers > 1))) {
      weight <- weigh_steps(step_likelihoods(sharing, own, steps, tier))
      steps[, tier] <- c(weight %*% step_grid^2)
    }
  }
  steps
}

# Adds the results to the start of an slt_strengths: its likelihood, tree, terms and what was given.
estimate_strengths <- function(x, statistics = term_statistics(likelihood_of(x), x$terms)) {
  noise <- moderated_noise(statistics)
  if (!is.null(x$given$noise)) noise[] <- x$given$noise
  sharing <- new_sharing(x, statistics, noise)
  progress <- progress_bar("strengths")
  steps <- if (is.null(x$given$drift)) {
    learn_steps(sharing, progress)
  } else {
    tcrossprod(1 / sharing$unit, x$given$drift)^2
  }
  shared <- share_all(sharing, steps, progress = stage_of(progress, 3, 3))
  results <- list(
    estimate = shared$mean * sharing$unit, error = sqrt(pmax(shared$variance, 0)) * sharing$unit,
    alone = statistics$alone, alone_error = sqrt(statistics$inflation) * noise[x$terms$to, ],
    measured = statistics$width > 0, noise = noise, df = statistics$df,
    drift = sqrt(steps) * sharing$unit
  )
  replace(x, names(results), results)
}
