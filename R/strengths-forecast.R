# Predictions from learned total effects, which follow time and dose. Only the listed terms are
# saved, so the others are learned again: the `state` of learn_totals().

# The means of all terms, by nodes.
term_means <- function(state) {
  state$learned[["joint"]] %||% (state$learned$mean * state$learned$moved)
}

# A function of a response that gives the covariances of all its terms: terms by terms by nodes, or
# only their variances, terms by nodes, where terms are independent. They hold if no effect is 0.
learned_covariances <- function(state) {
  learned <- state$learned
  k <- length(state$design$kind)
  function(response) {
    variance <- learned$variance[(response - 1) * k + seq_len(k), , drop = FALSE]
    if (is.null(learned$joint_steps)) {
      return(variance)
    }
    joint <- share_response(learned$sharing, learned$joint_steps, response)$covariance
    joint <- matrix(joint, k * k)
    scale <- sqrt(variance * inverse(joint[(k + 1) * seq_len(k) - k, , drop = FALSE]))
    array(joint * scale[rep(seq_len(k), k), ] * scale[rep(seq_len(k), each = k), ], c(k, dim(scale)))
  }
}

# The variances of the rows of `x` times the terms of a node.
variances_in <- function(x, covariance, node) {
  if (is.matrix(covariance)) {
    return(c(x^2 %*% covariance[, node]))
  }
  pmax(rowSums((x %*% covariance[, , node]) * x), 0)
}

term_columns <- function(design, setting) {
  do.call(cbind, c(list(setting$inputs), hidden_columns(design, setting)))
}

# Says where a request goes beyond the times and doses that were measured, or that the strengths
# cannot follow them.
tell_of_reach <- function(x, request, follows) {
  rows <- settled_rows(x$data)$row
  known <- setting_in(with_agent_names(x$data, x$model$by), rows)
  for (by in c("time", "dose")) {
    inputs <- if (by == "time") ""[!is.null(request$time)] else intersect(colnames(request$doses), dosed_inputs(x))
    beyond <- vapply(inputs, function(input) {
      asked <- stats::na.omit(level_values(request, by, input))
      reach <- range(level_values(known, by, input), na.rm = TRUE)
      c(length(asked) > 0 && reach[1] < reach[2], any(asked < reach[1] | asked > reach[2]))
    }, logical(2))
    of <- function(which) if (by == "dose") paste0(" of ", named(inputs[which]))
    if (any(beyond[1, ]) && !follows && !identical(x$model$by, by)) {
      tell(
        by, "The effect", of(beyond[1, ]), " is the mean over its ", by, "s, so any ", by,
        " gives the same prediction. Say `by = \"", by, "\"` in slt_strengths()."
      )
    } else if (any(beyond[2, ])) {
      tell(
        by, "A ", by, of(beyond[2, ]), " beyond those that were measured counts as the nearest ",
        "that was."
      )
    }
  }
}

# What predict_changes() needs for a request: its `columns`, the `mean` of their terms and that
# of `existing` ones, a function for their `covariance`, and the `shape` to add.
change_model <- function(x, request) {
  inputs <- model_inputs(x$model, request)
  exact <- rowSums(request$doses != 0) > 0 | !is.null(request$time)
  columns <- in_columns(inputs, x$regulators)
  design <- if (!is.null(x$learned)) effect_design(x)
  tell_of_reach(x, request, !is.null(design) && is.null(design$slot))
  if (is.null(design)) {
    return(list(columns = columns, mean = x$estimate, covariance = covariances_of(x)))
  }
  if (!is.null(design$slot) || !any(exact, rowSums(columns != 0) > 1)) {
    k <- length(x$regulators)
    return(list(columns = columns, mean = x$estimate, covariance = function(response) {
      strength_beliefs(x, (response - 1) * k + seq_len(k), seq_along(x$context))$scale^2
    }, existing = x$estimate / pmin(x$learned$moved, 1, na.rm = TRUE)))
  }
  state <- learn_totals(x, progress_bar("strengths"))
  setting <- list(
    inputs = in_columns(inputs, design$inputs), time = request$time %||% rep(NA, nrow(inputs)),
    doses = in_columns(request$doses, colnames(design$setting$doses))
  )
  list(
    columns = times_columns(term_columns(design, setting), design$kind != "course"),
    mean = term_means(state), existing = state$learned$mean,
    covariance = learned_covariances(state),
    shape = if (any(exact) && !is.null(state$shape)) shape_changes(x, state, setting, exact)
  )
}

# The shared shape under a setting less that of the untreated at the same times, in the `exact`
# rows; and the `share` of each node's contexts that have it, responses by nodes.
shape_changes <- function(x, state, setting, exact) {
  n <- length(exact)
  both <- take_setting(setting, c(seq_len(n), seq_len(n)))
  both$inputs[-seq_len(n), ] <- 0
  both$doses[-seq_len(n), ] <- 0
  sums <- cbind(diag(n), -state$design$intercept * diag(n)) * exact
  varies <- !by_context(state$own, "constant")[[1]]
  c(shape_at(state$shape, state$design, both, sums), list(share = do.call(cbind, lapply(
    node_contexts(x), function(own) pmin(rowMeans(varies[, own, drop = FALSE]), 1, na.rm = TRUE)
  ))))
}

# list(predicted, error) of one context's rows of new data, from their `columns` of terms and of the
# `base`. Its level and its covariates take what the terms leave of its own samples.
forecast_context <- function(x, state, context, columns, base, errors) {
  design <- state$design
  part <- design$parts[[context]]
  own <- state$own[[context]]
  node <- match(context, x$context)
  means <- matrix(state$means[, node], length(design$kind))
  old <- state$columns[part$at, , drop = FALSE]
  left <- own$y - cross_product(t(old), means)
  covariates <- part$x[, part$level + seq_along(part$centre), drop = FALSE]
  part$x <- cbind(matrix(1, nrow(left), design$intercept), covariates)
  part$job[c("n_base", "n_slots", "slot")] <- list(ncol(part$x), 0L, rep(-1L, nrow(left)))
  fit <- solve_context(
    list(), part, left,
    weight = with_trust(own, own)$weight, ratio = state$noise$ratio
  )
  base <- base - rep(part$centre, each = nrow(base))
  base <- cbind(matrix(1, nrow(base), design$intercept), replace(base, is.na(base), 0))
  predicted <- cross_product(t(columns), means) + base %*% fit$estimate +
    rep(replace(own$centre, own$n == 0, NA), each = nrow(base))
  if (!errors) {
    return(list(predicted = predicted))
  }
  centred <- columns - rep(colMeans(old) * design$intercept, each = nrow(columns))
  noise <- state$noise$variance[, context] * (1 + (state$noise$ratio %||% 0)) *
    (1 + ncol(base) / pmax(own$n, 1))
  list(predicted = predicted, variance = rep(noise, each = nrow(base)), centred = centred)
}

# Matrices with the rows of `data` and a column for each response: what is `predicted`, and the
# `error` of a new measurement.
forecast_samples <- function(x, data, errors = TRUE) {
  state <- learn_totals(x, progress_bar("strengths"))
  design <- state$design
  state[c("means", "columns")] <- list(term_means(state), term_columns(design, design$setting))
  rows <- settled_rows(data)$row
  setting <- design_setting(design, data, rows)
  setting$doses <- in_columns(setting$doses, colnames(design$setting$doses))
  columns <- term_columns(design, setting)
  base <- base_columns(design, data, rows)
  context <- match(data$contexts, x$data$contexts)[data$context[rows]]
  shape <- list(mean = matrix(0, 1, length(x$responses)))[c(1, 1)]
  condition <- rep(1L, length(rows))
  if (!is.null(state$shape)) {
    condition <- row_groups(cbind(setting$inputs, setting$doses, setting$time))
    heads <- take_setting(setting, !duplicated(condition))
    shape <- shape_at(state$shape, design, heads, diag(max(condition)))
  }
  predicted <- variance <- matrix(NA_real_, nrow(data$values), length(x$responses))
  for (one in unique(context)) {
    at <- which(context == one)
    own <- forecast_context(
      x, state, one, columns[at, , drop = FALSE], base[at, , drop = FALSE], errors
    )
    shared <- lapply(shape, function(values) values[condition[at], , drop = FALSE])
    predicted[rows[at], ] <- own$predicted + times_columns(shared[[1]], !state$own[[one]]$constant)
    if (errors) {
      variance[rows[at], ] <- own$variance + times_columns(shared[[2]], state$noise$variance[, one])
      columns[at, ] <- own$centred
    }
  }
  covariance_of <- learned_covariances(state)
  for (response in seq_len(ncol(variance) * errors)) {
    covariance <- covariance_of(response)
    for (at in split(seq_along(context), context)) {
      variance[rows[at], response] <- variance[rows[at], response] +
        variances_in(columns[at, , drop = FALSE], covariance, match(context[at[1]], x$context))
    }
  }
  list(predicted = predicted, error = sqrt(variance + 0 * predicted))
}
