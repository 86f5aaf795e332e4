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

# Where most samples of a batch failed, a new one is expected to be as they were. For rows with some
# `base` columns, this gives their mean there, and NA elsewhere.
failed_levels <- function(values, wild, part, base) {
  expected <- function(y) base %*% solve_context(list(), part, y)$estimate
  replace(expected(values), expected(replace(0 * values, wild, 1)) <= 0.5, NA)
}

# What is `predicted` of one context's rows of new data, from their `columns` of terms and of the
# `base`, and the `shared` shape. Its level and covariates take what the terms leave of its own
# samples. Also the `variance` of its noise, and the columns `centred` as that level has them.
forecast_context <- function(x, state, context, columns, base, shared) {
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
    rep(replace(own$centre, own$n == 0, NA), each = nrow(base)) +
    times_columns(shared$mean, !own$constant)
  centred <- columns - rep(colMeans(old) * design$intercept, each = nrow(columns))
  noise <- (1 + (state$noise$ratio %||% 0)) * (1 + ncol(base) / pmax(own$n, 1))
  variance <- times_columns(
    rep(noise, each = nrow(base)) + shared$variance, state$noise$variance[, context]
  )
  values <- x$data$values[design$rows[part$at], x$responses, drop = FALSE]
  gap <- if (length(own$wild) > 0) failed_levels(values, own$wild, part, base) - predicted else 0
  gap[is.na(gap)] <- 0
  list(predicted = predicted + gap, variance = variance + gap^2, centred = centred)
}

# Which of the data's own values were hardly counted.
wild_values <- function(x, state) {
  wild <- matrix(FALSE, nrow(x$data$values), length(x$responses))
  for (i in seq_along(state$own)) {
    rows <- state$design$rows[state$design$parts[[i]]$at]
    wild[rows, ][state$own[[i]]$wild] <- TRUE
  }
  wild
}

# Matrices with the rows of `data` and a column for each response: what is `predicted`, and the
# `error` of a new measurement. Also the `wild` values of the strengths' own data.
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
  shape <- lapply(c(mean = 0, variance = 0), matrix, 1, length(x$responses))
  condition <- rep(1L, length(rows))
  if (!is.null(state$shape)) {
    condition <- row_groups(cbind(setting$inputs, setting$doses, setting$time))
    heads <- take_rows(setting, !duplicated(condition))
    shape <- shape_at(state$shape, design, heads, diag(max(condition)))
  }
  predicted <- variance <- matrix(NA_real_, nrow(data$values), length(x$responses))
  for (one in unique(context)) {
    at <- which(context == one)
    own <- forecast_context(
      x, state, one, columns[at, , drop = FALSE], base[at, , drop = FALSE],
      take_rows(shape, condition[at])
    )
    predicted[rows[at], ] <- own$predicted
    variance[rows[at], ] <- own$variance
    columns[at, ] <- own$centred
  }
  covariance_of <- learned_covariances(state)
  for (response in seq_len(ncol(variance) * errors)) {
    covariance <- covariance_of(response)
    for (at in split(seq_along(context), context)) {
      variance[rows[at], response] <- variance[rows[at], response] +
        variances_in(columns[at, , drop = FALSE], covariance, match(context[at[1]], x$context))
    }
  }
  list(predicted = predicted, error = sqrt(variance + 0 * predicted), wild = wild_values(x, state))
}
