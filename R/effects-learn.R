# From the contexts' own estimates to the parts of an slt_strengths.

# The share `guessed` of each response's errors was read from how contexts differ. As far as its
# inputs do move it, any part of that may be drift, and a context's own estimate may be right.
with_doubtful_drift <- function(x, mixed, seen, kind, guessed) {
  input <- kind == "input"
  most <- guessed * colMeans(matrix(mixed$moved, length(kind))[input, , drop = FALSE])
  most <- rep(most, each = length(kind)) * input
  for (node in which(x$context > 0)) {
    gap <- seen$value[, x$context[node]] - mixed$mean[, node]
    at <- which(!is.na(gap) & most > 0)
    share <- most[at] / 2
    mixed$mean[at, node] <- mixed$mean[at, node] + share * gap[at]
    mixed$variance[at, node] <- mixed$variance[at, node] * (1 - share)^2 + (share * gap[at])^2 / 3 +
      seen$error[at, x$context[node]]^2 * (share - 4 / 3 * share^2)
  }
  mixed
}

# The posterior of all terms. `statistics` has their `alone` and `inflation`, terms by contexts,
# with each one's `to` and `width`; and where terms are to be weighed jointly, what share_response()
# needs.
learn_strengths <- function(x, statistics, noise, kind, progress) {
  to <- statistics$to
  # A context's noise is less well known than the response's, and its errors allow for that.
  doubt <- pmax(1 / noise$df - 1 / noise$scale, 0)
  sharing <- new_sharing(x, statistics, sqrt(noise$variance * (1 + 2 * doubt)))
  error <- statistics$inflation
  for (j in seq_len(ncol(error))) error[, j] <- sqrt(error[, j]) * sharing$noise[to, j]
  seen <- list(value = statistics$alone, error = error, unit = sharing$unit, df = noise$scale[to])
  if (!is.null(noise$common)) {
    seen$error <- error * sqrt(1 + noise$uneven)
    seen$common <- noise$common[to] / (1 + noise$uneven)
  }
  wide <- rowSums(!is.na(seen$value)) == 0 & kind != "bend"
  if (is.null(statistics$gram) || all(lengths(statistics$rows_of) < 2)) {
    mixed <- mix_kinds(x, seen, kind, progress)
    mixed$variance[wide, ] <- (sharing$root * sharing$unit^2)[wide]
  } else {
    tangled <- statistics$measured & is.na(seen$value) & kind != "bend"
    mixed <- mix_jointly(x, seen, kind, sharing, progress)
    hidden <- any(kind != kind[1])
    if (any(tangled, wide, hidden, statistics$single)) {
      mixed <- with_tangles(x, mixed, sharing, tangled, wide, hidden)
    }
  }
  if (any(noise$guessed > 0)) mixed <- with_doubtful_drift(x, mixed, seen, kind, noise$guessed)
  mixed$mean[wide, ] <- mixed$mean[wide, ] * mixed$moved[wide]
  mixed$moved[wide] <- 1
  c(mixed, list(wide = wide, sharing = sharing))
}

# The parts of an slt_strengths, for some `rows` of what was learned; NULL for all.
mixed_parts <- function(x, learned, statistics, noise, rows = NULL) {
  take <- function(parts) if (is.null(rows)) parts else take_rows(parts, rows)
  own <- take(c(learned[c("moved", "mean", "variance", "steps", "wide")], learned$sharing["unit"]))
  statistics <- take(statistics[c("alone", "inflation", "measured", "to")])
  moved <- own$moved
  estimate <- own$mean * moved
  tier <- node_depths(x$tree$parent)[-1]
  leaves <- vapply(split(is_leaf(x$tree$parent)[-1], tier), mean, 0)
  steps <- rbind(1 - leaves, leaves, leaves / length(x$data$contexts), 0 * leaves)
  error <- statistics$inflation
  for (j in seq_len(ncol(error))) error[, j] <- sqrt(error[, j] * noise$variance[statistics$to, j])
  list(
    estimate = estimate, error = sqrt(moved * own$variance + estimate * own$mean * (1 - moved)),
    alone = statistics$alone, alone_error = error, measured = statistics$measured,
    noise = sqrt(noise$variance), df = noise$df,
    drift = unname(sqrt(moved * own$steps %*% steps) * own$unit),
    learned = list(
      moved = replace(moved, own$wide, NA), df = noise$scale,
      spread = sqrt(c(own$steps %*% c(1, 1, 0, 1))) * own$unit, uncontrolled = numeric(),
      departs = integer(), uneven = noise$uneven %||% 0
    )
  )
}

# Everything that is learned of total effects, hidden terms and inputs not asked for included. Only
# predictions need the `whole` of it.
learn_totals <- function(x, progress, whole = TRUE, design = effect_design(x)) {
  state <- own_effects(x, design, stage_of(progress, 1, 2))
  if (!whole) state$own <- lapply(state$own, `[`, c("wild", "constant"))
  k <- length(design$kind)
  n <- length(x$responses)
  statistics <- term_results(design, state$fits)
  statistics$measured <- !is.na(statistics$inflation)
  held <- c(logical(k - length(design$ridge)), design$ridge > 1)
  unknown <- which(!is.finite(statistics$inflation) | held)
  statistics$alone[unknown] <- statistics$inflation[unknown] <- NA
  statistics[c("to", "width", "variance")] <- list(
    rep(seq_len(n), each = k), design$width, cbind(state$whole)
  )
  if (is.null(design$slot)) {
    statistics$single <- !anyDuplicated(row_groups(cbind(design$context, design$condition)))
    grams <- do.call(rbind, lapply(state$fits, `[[`, "gram"))
    statistics$gram <- cbind(lapply(seq_len(n), function(j) grams[, j]))
    statistics$cross <- matrix(unlist(lapply(state$fits, `[[`, "cross")), k * n)
    statistics$rows_of <- split_by(seq_len(k * n), statistics$to, n)
  }
  state$fits <- NULL
  collect_beside(statistics$to, copied_size, full = TRUE)
  learned <- learn_strengths(x, statistics, state$noise, design$kind, stage_of(progress, 2, 2))
  c(state, list(design = design, statistics = statistics, learned = learned))
}

# Adds the results to the start of an slt_strengths: its likelihood, tree, terms and what was given.
estimate_strengths <- function(x) {
  progress <- progress_bar("strengths")
  results <- if (!is.null(x$given$drift)) {
    given_strengths(x, progress)
  } else if (is_totals(x)) {
    state <- learn_totals(x, progress, FALSE)
    collect_beside(x$terms$to, copied_size, full = TRUE)
    listed <- match(x$regulators, state$design$inputs)
    k <- length(state$design$kind)
    rows <- if (!identical(listed, seq_len(k))) listed + k * (x$terms$to - 1L)
    parts <- mixed_parts(x, state$learned, state$statistics, state$noise, rows)
    departs <- departing_responses(x, state)
    parts$learned[c("uncontrolled", "departs", "limits")] <- list(
      as.double(Reduce(intersect, state$design$uncontrolled)), departs,
      c(effect_limits(x, state, departs), loading_limit(x, parts))
    )
    parts
  } else {
    statistics <- term_statistics(likelihood_of(x), x$terms)
    noise <- if (is.null(x$given$noise)) {
      settle_noise(statistics, or_one(rowMeans(statistics$variance, na.rm = TRUE)))
    } else {
      given_noise(x$given$noise, statistics$df)
    }
    learned <- learn_strengths(x, statistics, noise, "slope", progress)
    parts <- mixed_parts(x, learned, statistics, noise)
    parts$learned$limits <- noise_limit(x, statistics$df, statistics$measured)
    parts
  }
  replace(x, names(results), results)
}

totals_likelihood <- function(data, model, regulators, responses) {
  data <- model_view(model, data)
  roles <- model_roles(model, data, regulators, responses)
  if (length(roles$others) > 0) model$others <- roles$others
  likelihood_of(c(list(data = data, model = model), roles))
}
