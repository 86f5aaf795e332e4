# The learned prior of strengths: a mixture of trees, each with its own widths at the root and on
# the branches, in which a strength may be 0 everywhere and one context may stand alone. Its weights
# are learned from all strengths. See slt_mixture in src/core/mixture.h.
#
# `seen` holds what the contexts say: `value` and `error`, terms by contexts, and each term's `unit`
# and `df`.

# The weights start from as much of a fixed prior as this many strengths would give.
prior_worth <- 10

# Standard deviations from `low` to `high`, in steps of `ratio` unless that takes over `most`.
width_grid <- function(low, high, ratio, most) {
  high <- max(high, low * ratio)
  exp(seq(log(low), log(high), length.out = min(1 + ceiling(log(high / low, ratio)), most)))
}

half_cauchy <- function(widths, scale) proportions(widths / (scale^2 + widths^2))

# The components that suit some strengths, with the `weight` that they have before any is learned.
# More contexts can tell finer differences of drift.
prior_components <- function(seen, kind) {
  error <- stats::median(seen$error / seen$unit, na.rm = TRUE)
  if (is.na(error)) error <- 1
  top <- max(1.5 * (abs(seen$value) - 2 * seen$error) / seen$unit, 6 * error, na.rm = TRUE)
  n <- ncol(seen$value)
  steps <- function(n, most) {
    width_grid(error / 2, top / 1.5, exp(min(max(1.4 / sqrt(n), 0.3), 0.9)), most)
  }
  branches <- length(kind) > 2
  leaf <- if (branches) steps(n, 24)
  inner <- if (branches && any(kind[-1] == 0)) steps(1, 6)
  lone <- if (branches) width_grid(4 * error, top, 4, 3)
  root <- width_grid(2 * error / sqrt(n), top, 2.5, 10)
  with_zero <- function(widths) proportions(c(0.2, 0.8 * half_cauchy(widths, 1)))
  plain <- expand.grid(inner = c(0, inner), leaf = c(0, leaf), lone = 0)
  alone <- expand.grid(inner = 0, leaf = c(0, error, 3 * error), lone = c(numeric(), lone))
  drift <- rbind(plain, alone)
  weight <- outer(c(0, half_cauchy(root, 2)), c(
    0.95 * outer(with_zero(inner), with_zero(leaf)), rep(0.03 / nrow(alone), nrow(alone))
  ))
  # Only where all others are 0 is the root 0.
  weight[1, drift$lone > 0 & drift$leaf == 0] <- 0.05 / length(lone)
  weight[1] <- sum(weight)
  list(drift = t(drift)^2, root = c(0, root)^2, weight = c(proportions(weight)), slight = 0)
}

# Some strengths to learn from, and how many each stands for. The few that stand out are all taken.
telling_terms <- function(seen, most = 2500) {
  score <- 0
  for (j in seq_len(ncol(seen$value))) {
    score <- score + pmax((seen$value[, j] / seen$error[, j])^2, 0, na.rm = TRUE)
  }
  some <- function(rows) rows[scattered_rows(length(rows), most)]
  edge <- stats::quantile(score[some(seq_along(score))], 0.97, names = FALSE)
  groups <- list(which(score > edge), which(score <= edge))
  rows <- lapply(groups, some)
  list(rows = unlist(rows), worth = rep(lengths(groups) / lengths(rows), lengths(rows)))
}

# Expectation and maximisation, from the side of no effects.
learn_weights <- function(likelihood, worth, prior) {
  worth <- worth / mean(worth)
  weight <- replace(prior, 1, 9 * prior[1])
  for (round in 1:40) {
    step <- list(likelihood = likelihood, worth = worth, weight = weight)
    weight <- proportions(.Call(C_count_components, step) + prior_worth * prior)
  }
  weight
}

# The probability that each strength is not 0, from the evidence for that and the `share` of all
# that are not. Some of the `k` inputs move many variables and others none, so each learns its own.
moved_chances <- function(log_factor, share, k) {
  factor <- exp(pmin(pmax(log_factor, -20), 200))
  own <- share
  for (round in seq_len(1 + 12 * (k > 1))) {
    odds <- factor * (own / (1 - own))
    moved <- odds / (1 + odds)
    n <- length(moved) / k
    own <- (.rowSums(moved, k, n) + prior_worth * share) / (n + prior_worth)
  }
  moved
}

# The posterior of strengths that share a prior: `moved`, and the results of slt_mixture.
mix_strengths <- function(x, seen, k = 1, progress = NULL) {
  kind <- as.integer(is_leaf(x$tree$parent))
  job <- list(
    parent = x$tree$parent - 1L, context = x$context - 1L, kind = kind,
    threads = engine_settings()$threads
  )
  telling <- telling_terms(seen)
  some <- take_rows(seen, telling$rows)
  prior <- prior_components(some, kind)
  likelihood <- .Call(C_mix_strengths, c(job, some, prior, likelihood = 1L))$likelihood
  prior$weight <- learn_weights(likelihood, telling$worth, prior$weight)
  # Most strengths of a screen look like noise, and need not try the hundredth that weighs least.
  rest <- sort(prior$weight[-1])
  if (length(seen$unit) > 1e4) prior$slight <- max(rest[cumsum(rest) < sum(rest) / 100], 0)
  mixed <- .Call(C_mix_strengths, c(job, seen, prior, likelihood = 0L, progress = progress))
  mixed$moved <- moved_chances(mixed$log_factor, 1 - prior$weight[1], k)
  mixed[c("moved", "mean", "variance", "steps", "lone")]
}

# The same for terms of several kinds, each kind with a prior of its own. `kind` repeats for each
# response.
mix_kinds <- function(x, seen, kind, progress = NULL) {
  if (all(kind == kind[1])) {
    return(mix_strengths(x, seen, length(kind), progress))
  }
  rows <- split(seq_along(seen$unit), rep_len(kind, length(seen$unit)))
  parts <- lapply(names(rows), function(one) {
    mix_strengths(x, take_rows(seen, rows[[one]]), sum(kind == one))
  })
  take_rows(
    do.call(Map, c(list(function(...) if (is.matrix(..1)) rbind(...) else c(...)), parts)),
    order(unlist(rows))
  )
}

# Beside data of this unit, a wider step would change nothing but the rounding.
widest_step <- 1e9

# The variances to expect of the step into each node, terms by nodes.
expected_steps <- function(x, mixed, lone = TRUE) {
  leaf <- is_leaf(x$tree$parent)
  steps <- mixed$steps[, c(4, 1 + leaf[-1]), drop = FALSE]
  at <- cbind(seq_along(mixed$lone), mixed$lone + 1)
  steps[at] <- steps[at] + lone * mixed$steps[, 3]
  pmin(pmax(steps * mixed$moved, 1e-4), widest_step)
}

# The mixture takes a context's own estimate of an input as it stands. Other inputs could sharpen
# it, but only if they drifted independently, and a line that resists one drug resists its like. For
# the other terms, a Gaussian pass with the variances that the mixture expects says what a context
# adds.
mix_jointly <- function(x, seen, kind, sharing, progress) {
  mixed <- mix_kinds(x, seen, kind)
  open <- which(is.na(seen$value) & sharing$statistics$measured | kind %in% c("course", "bend"))
  steps <- NULL
  rounds <- (length(open) > 0) + anyNA(seen$value[open])
  for (round in seq_len(rounds)) {
    steps <- expected_steps(x, mixed)
    joint <- share_all(sharing, steps, TRUE, stage_of(progress, round, rounds))
    precision <- replace(joint$own_precision, joint$own_precision == 0, NA)
    seen$value[open] <- (joint$own_weighted / precision * seen$unit)[open]
    seen$error[open] <- (seen$unit / sqrt(precision))[open]
    mixed <- mix_kinds(x, seen, kind)
  }
  last <- expected_steps(x, mixed)
  mixed$joint_steps <- (last + steps %||% last) / 2
  mixed
}

# Where there are `hidden` terms, or a context cannot tell terms apart, what the mixture makes of
# each need not add up. So samples are predicted with a `joint` mean, halfway to the Gaussian one,
# and for `tangled` terms the gap counts as doubt. The prior would settle even the `wide` terms,
# which no context can tell, but they keep their variance. Where each condition is a `single`
# sample, a context that stands alone may be one failed value, and the Gaussian mean does not follow
# it.
with_tangles <- function(x, mixed, sharing, tangled, wide, hidden) {
  unit <- sharing$unit
  to <- sharing$statistics$to
  single <- isTRUE(sharing$statistics$single) && !hidden
  steps <- if (single) expected_steps(x, mixed, lone = FALSE) else mixed$joint_steps
  joint <- share_all(sharing, steps)$mean * unit
  own <- mixed$mean * mixed$moved
  mixed$joint <- own + (joint - own) / 2 * (hidden | single | to %in% to[rowSums(tangled) > 0])
  mixed$variance <- mixed$variance + (joint - own)^2 * cbind(FALSE, tangled)[, x$context + 1]
  # A network that cannot tell a term may not have it at all, whatever the others show.
  if (any(tangled)) {
    blind <- in_nodes(x, tangled) & !in_nodes(x, !is.na(sharing$statistics$alone))
    mixed$variance <- mixed$variance + blind * (mixed$mean / 1.5)^2
  }
  if (any(wide)) {
    mixed$joint_steps[wide, 1] <- pmin(sharing$root[wide], widest_step)
    mixed$variance[wide, ] <- (share_all(sharing, mixed$joint_steps)$variance * unit^2)[wide, ]
  }
  mixed
}
