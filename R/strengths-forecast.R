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
    joint <- joint * scale[rep(seq_len(k), k), ] * scale[rep(seq_len(k), each = k), ]
    array(joint, c(k, dim(scale)))
  }
}

term_columns <- function(design, setting) {
  cbind(setting$inputs, course_columns(design, setting), bend_columns(design, setting))
}

# What is `predicted` of one context's rows of new data, from their `columns` of terms and of the
# `base`. Its level and covariates take what the terms leave of its own samples. With `errors`, also
# the `variance` of its noise, and the columns `centred` as that level has them.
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
  shape <- rep(list(matrix(0, 1, length(x$responses))), 2)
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
