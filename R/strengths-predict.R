#' What would a combination of inputs do?
#'
#' Predicts from [strengths][slt_strengths], in which effects add. So it knows nothing of synergy,
#' nor of a drug that no context had.
#'
#' @param object The result of [slt_strengths()].
#' @param newdata For total effects, combinations such as `"EGF+MEKi"`; or a table with a column for
#'   each of some inputs, holding 0, 1 or a dose. Or, for any strengths, samples: a table with the
#'   design columns of the original data, or an [slt_data()] object. By default the data themselves.
#' @param ... Not used. Later arguments must be named in full.
#' @param networks For combinations, the contexts or groups. By default all contexts.
#' @param level The probability of the intervals.
#' @return A tibble with `network`, `treatment`, `variable`, `predicted`, `lower` and `upper`.
#' * For combinations, `predicted` is the change from a sample that was given nothing, and the
#'   interval is for that true change.
#' * For samples it is the value itself, beside the one `observed`, and the interval is for a new
#'   measurement.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate(design = "panel")
#' predict(slt_strengths(sim$data, sim$tree), "drug1+drug2", networks = "line 1")
predict.slt_strengths <- function(object, newdata = NULL, ..., networks = NULL, level = 0.9) {
  check_no_dots(...)
  x <- check_strengths(object)
  quantile <- stats::qnorm((1 + check_number(level, 0, 1)) / 2)
  nodes <- if (is.null(networks)) which(x$context > 0) else match_networks(networks, x)
  if (is_path(newdata) && is_file(newdata)) newdata <- slt_read(newdata)
  amounts <- as_combinations(newdata, x)
  if (is.null(amounts) && !is.null(networks)) {
    fail("argument", "`networks` is for combinations. Samples name their own contexts.")
  }
  table <- if (is.null(amounts)) predict_samples(x, newdata) else predict_changes(x, amounts, nodes)
  margin <- quantile * table$error
  as_table(c(table[names(table) != "error"], list(
    lower = table$predicted - margin, upper = table$predicted + margin
  )))
}

# A matrix of combinations by inputs; NULL if `newdata` holds samples.
as_combinations <- function(newdata, x) {
  if (is.data.frame(newdata) && !any(x$data$recipe$context %in% names(newdata))) {
    newdata <- check_table(newdata)
    labels <- intersect(given_columns(x$data$recipe), names(newdata))
    labels <- setdiff(labels, x$regulators)
    if (ncol(newdata) == 0 || !all(names(newdata) %in% c(x$regulators, labels))) {
      return(NULL)
    }
  } else if (is_text(newdata) && length(newdata) > 0) {
    newdata <- data.frame(.given = newdata)
    labels <- ".given"
  } else {
    return(NULL)
  }
  if (!is_totals(x)) fail("argument", "Combinations need total effects: slt_strengths() of data.")
  combination_amounts(newdata, labels, x)
}

# Some labels by the inputs that they name. Those of a `column` of the data mean what they mean
# there.
label_amounts <- function(labels, column, x) {
  data <- x$data
  rows <- read_like(replace(labels, is.na(labels), ""), data, list(), x$regulators, column)
  names <- as.list(effect_names(rows, colnames(data$values)))
  knocked <- rows$role == "knock-out" & has_target(rows)
  names[knocked] <- lapply(rows$target[knocked], paste, "KO")
  names[rows$role == "unknown"] <- as.list(rows$label[rows$role == "unknown"])
  parts <- lapply(split(names, rows$entry), function(own) setdiff(unlist(own), NA))
  indicators(parts, seq_along(labels))
}

# Combinations by inputs. The columns `labels` name inputs, and the others hold their amounts.
combination_amounts <- function(newdata, labels, x) {
  amounts <- Reduce(join_inputs, lapply(names(newdata), function(name) {
    if (name %in% labels) {
      label_amounts(as_labels(newdata[[name]], name), name, x)
    } else {
      text <- as_labels(newdata[[name]], name)
      matrix(amounts_of(newdata[[name]], text) %||% NA, length(text), dimnames = list(NULL, name))
    }
  }))
  must_be(
    nrow(amounts) > 0 && all(is.finite(amounts)), newdata, "newdata", "inputs with finite amounts"
  )
  if (ncol(amounts) > 0) match_names(colnames(amounts), x$regulators, "input", "newdata")
  pooled <- colnames(amounts) %in% pooled_agents(x$data$design)
  if (any(pooled)) {
    tell(
      "dose", "The effect of ", named(colnames(amounts)[pooled]), " is the mean over its doses, ",
      "so any dose above 0 gives the same prediction."
    )
    amounts[, pooled] <- amounts[, pooled] > 0
  }
  name <- apply(amounts, 1, function(row) {
    paste(paste0(names(row), ifelse(row == 1, "", paste0("=", row)))[row != 0], collapse = "+")
  })
  columns <- match(x$regulators, colnames(amounts), nomatch = 0L)
  amounts <- cbind(0, amounts)[, columns + 1, drop = FALSE]
  structure(amounts, dimnames = list(replace(name, name == "", "none"), NULL))
}

# A function of a response that gives its covariances on the data's scale: terms by terms by nodes.
covariances_of <- function(x) {
  sharing <- new_sharing(x, term_statistics(likelihood_of(x), x$terms), x$noise)
  steps <- (x$drift / sharing$unit)^2
  function(response) {
    unit <- sharing$unit[x$terms$to == response]
    covariance <- share_response(sharing, steps, response)$covariance * c(tcrossprod(unit))
    array(covariance, c(length(unit), length(unit), length(x$context)))
  }
}

quadratic <- function(x, covariance) pmax(rowSums((x %*% covariance) * x), 0)

predict_changes <- function(x, amounts, nodes) {
  n <- nrow(amounts)
  check_rows(as.double(n) * length(nodes) * length(x$responses), 6, "Ask for fewer combinations")
  covariance_of <- covariances_of(x)
  join_columns(lapply(unique(x$terms$to), function(response) {
    rows <- which(x$terms$to == response)
    own <- amounts[, x$terms$from[rows], drop = FALSE]
    covariance <- covariance_of(response)
    list(
      network = rep(x$tree$name[nodes], each = n),
      treatment = rep(rownames(amounts), length(nodes)),
      variable = rep(x$responses[response], n * length(nodes)),
      predicted = c(own %*% x$estimate[rows, nodes, drop = FALSE]),
      error = sqrt(c(vapply(nodes, function(v) quadratic(own, covariance[, , v]), numeric(n))))
    )
  }))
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
        quadratic(own, covariance[, , match(design$context, x$context)]) +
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
  table$predicted <- c(predict_with(x, data, list(context_estimates(x)))[[1]])
  table$error <- c(sample_errors(x, data))
  take_rows(table, table$variable %in% x$responses[x$terms$to])
}

# What strengths learned without the rows `held` predict of all rows: on the tree, from each context
# alone, and with one strength for all.
held_out_strengths <- function(x, held) {
  data <- x$data
  x$data <- keep_rows(data, which(!held))
  statistics <- term_statistics(likelihood_of(x), x$terms)
  x <- estimate_strengths(x, statistics)
  pooled <- new_sharing(x, statistics, x$noise)
  n <- length(data$contexts)
  alone <- replace(pooled, c("parent", "context", "tier"), list(integer(n), seq_len(n), integer(n)))
  mean_of <- function(sharing) share_all(sharing, 0 * x$drift)$mean * sharing$unit
  estimates <- list(context_estimates(x), mean_of(alone), context_estimates(x, mean_of(pooled)))
  stats::setNames(predict_with(x, data, estimates), c("error", "alone", "pooled"))
}
