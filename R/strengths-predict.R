#' What would a combination of inputs do?
#'
#' Predicts from [strengths][slt_strengths]. Inputs that are only named get the sum of their mean
#' effects, and of their departure from it if the strengths have `combinations`. Where the print
#' says that inputs do not add, the departure that all contexts share is added even without that.
#'
#' Given a time or a dose, the prediction follows the response as it was measured, in straight lines
#' between times and between the logarithms of doses; the interval does not allow for a bend there.
#' Beyond them it stays level, and says so. That needs learned total effects: those of a screen or
#' with a given `drift` must be split `by` it.
#'
#' @param object The result of [slt_strengths()].
#' @param newdata For total effects, combinations such as `"EGF+MEKi"`; or a table with a column for
#'   each of some inputs, holding 0, 1 or a dose; or one with the data's columns of labels, doses
#'   and time, but no context. Or, for any strengths, samples: a table with all design columns of
#'   the original data, or an [slt_data()] object. By default the data themselves.
#' @param ... Not used. Later arguments must be named in full.
#' @param networks For combinations, the contexts or groups. By default all contexts.
#' @param level The probability of the intervals.
#' @return A tibble with `network`, `treatment`, `variable`, `predicted`, `lower` and `upper`, and
#'   any `time`.
#' * For combinations, `predicted` is the change from a sample that was given nothing, and the
#'   interval is for that true change.
#' * For samples it is the value itself, beside the one `observed`, and the interval is for a new
#'   measurement that does not fail. But where most of a batch failed, so may a new sample: there
#'   the prediction is the batch's mean, with a wide interval. For the data themselves, learned
#'   total effects also mark as `wild` the values that they hardly counted.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate(design = "panel")
#' predict(slt_strengths(sim$data, sim$tree), "drug1+drug2", networks = "line 1")
predict.slt_strengths <- function(object, newdata = NULL, ..., networks = NULL, level = 0.9) {
  check_no_dots(...)
  x <- check_strengths(object)
  quantile <- stats::qt((1 + check_number(level, 0, 1)) / 2, x$learned$df %||% Inf)
  quantile <- rep_len(quantile, length(x$responses))
  nodes <- if (is.null(networks)) which(x$context > 0) else match_networks(networks, x)
  if (is_path(newdata) && is_file(newdata)) newdata <- slt_read(newdata)
  request <- as_request(newdata, x)
  if (is.null(request) && !is.null(networks)) {
    fail("argument", "`networks` is for combinations. Samples name their own contexts.")
  }
  if (!is.null(request)) {
    return(as_table(predict_changes(x, request, nodes, quantile)))
  }
  table <- predict_samples(x, newdata)
  margin <- quantile[match(table$variable, x$responses)] * table$error
  ends <- list(lower = table$predicted - margin, upper = table$predicted + margin)
  table$error <- NULL
  as_table(append(table, ends, match("predicted", names(table))))
}

# Matrices with the rows of `data` and a column for each response: what each of some `estimates`,
# terms by contexts, predicts.
predict_with <- function(x, data, estimates) {
  likelihood <- likelihood_of(x)
  predict <- new_predictor(likelihood, data)
  results <- rep(list(matrix(NA_real_, nrow(data$values), length(x$responses))), length(estimates))
  for (design in term_designs(likelihood, x$terms, which(x$data$contexts %in% data$contexts))) {
    rows <- which(x$terms$to %in% design$responses & !is.na(design$column))
    cells <- cbind(design$column[rows], match(x$terms$to[rows], design$responses))
    for (i in seq_along(estimates)) {
      design$coefficients <- matrix(0, length(design$x_norm), length(design$responses))
      design$coefficients[cells] <- estimates[[i]][rows, design$context] *
        inverse(design$unit[cells[, 1]] * design$y_unit[cells[, 2]])
      own <- predict(design)
      results[[i]][own$row, design$responses] <- own$values
    }
  }
  results
}

context_estimates <- function(x, estimate = x$estimate) {
  estimate[, match(seq_along(x$data$contexts), x$context), drop = FALSE]
}

# The same matrix of the standard deviations of new measurements.
sample_errors <- function(x, data) {
  likelihood <- likelihood_of(x)
  frame <- new_frame(likelihood, x$regulators, x$responses, data)
  covariance_of <- covariances_of(x)
  designs <- term_designs(likelihood, x$terms, which(x$data$contexts %in% data$contexts))
  columns <- lapply(designs, function(design) {
    context <- match(x$data$contexts[design$context], data$contexts)
    part <- context_part(with_regulators(frame, design$regulators), x$model, context, design)
    own <- centred_columns(design, x$model, part, logical(length(part$row)))
    if (length(design$x_slopes) > 0) {
      own <- own - centred_covariates(design, part) %*% design$x_slopes
    }
    list(row = part$row, x = cbind(times_columns(own, inverse(design$unit)), 0))
  })
  errors <- matrix(NA_real_, nrow(data$values), length(x$responses))
  for (response in unique(x$terms$to)) {
    covariance <- covariance_of(response)
    for (i in which(vapply(designs, function(one) response %in% one$responses, NA))) {
      design <- designs[[i]]
      column <- design$column[x$terms$to == response]
      own <- columns[[i]]$x[, replace(column, is.na(column), ncol(columns[[i]]$x)), drop = FALSE]
      level <- 1 - design$df / max(design$n_rows, 1)
      errors[columns[[i]]$row, response] <- sqrt(
        variances_in(own, covariance, match(design$context, x$context)) +
          x$noise[response, design$context]^2 * (1 + level)
      )
    }
  }
  errors
}

predict_samples <- function(x, newdata) {
  data <- if (is.null(newdata)) {
    x$data
  } else {
    as_new_data(newdata, x, add_targets(x$data))
  }
  table <- sample_rows(x, data)
  results <- if (is_totals(x) && !is.null(x$learned)) {
    forecast_samples(x, data)[c("predicted", "error", if (is.null(newdata)) "wild")]
  } else {
    list(
      predicted = predict_with(x, data, list(context_estimates(x)))[[1]],
      error = sample_errors(x, data)
    )
  }
  table[names(results)] <- lapply(results, c)
  take_rows(table, table$variable %in% x$responses[x$terms$to])
}

# What strengths learned without the rows `held` predict of all rows: on the tree, from each context
# alone, and with one strength for all.
held_out_strengths <- function(x, held) {
  data <- x$data
  x$data <- keep_rows(data, which(!held))
  statistics <- term_statistics(likelihood_of(x), x$terms)
  pooled <- new_sharing(x, statistics, plain_noise(statistics))
  n <- length(data$contexts)
  alone <- replace(pooled, c("parent", "context"), list(integer(n), seq_len(n)))
  mean_of <- function(sharing) {
    share_all(sharing, tier_steps(sharing, 0 * x$drift))$mean * sharing$unit
  }
  others <- predict_with(x, data, list(mean_of(alone), context_estimates(x, mean_of(pooled))))
  own <- if (is_totals(x) && is.null(x$given$drift)) {
    forecast_samples(x, data, FALSE)$predicted
  } else {
    predict_with(x, data, list(context_estimates(estimate_strengths(x))))[[1]]
  }
  list(error = own, alone = others[[1]], pooled = others[[2]])
}
