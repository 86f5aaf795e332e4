# Predictions of the models that regress each row on the row before it, or on itself.

# A design's columns for new rows, centred as they were in the fit.
centred_columns <- function(design, model, x, inhibits, treatment, own, first) {
  raw <- raw_columns(design$plan, model, x, inhibits, treatment, own)
  centred <- raw - design$x_centre[first + 1, , drop = FALSE]
  centred[is.na(centred)] <- 0
  centred
}

#' @export
model_predictor.slt_model <- function(model, spec, data) {
  rows <- regression_rows(data, model, spec$regulators, character())
  context <- match(data$contexts, spec$data$contexts)[rows$context]
  inhibits <- inhibition(data, spec$regulators)
  hits <- inhibited_responses(data, model, spec$responses)
  function(design) {
    at <- which(context == design$context)
    own <- hits[rows$treatment[at], design$responses, drop = FALSE]
    values <- array(NA_real_, dim(own))
    for (group in group_responses(own, own)) {
      x <- centred_columns(
        design, model, rows$x[at, design$regulators, drop = FALSE],
        inhibits[, design$regulators, drop = FALSE], rows$treatment[at], own[, group[1]],
        rows$first[at]
      )
      values[, group] <- design$y_centre[rows$first[at] + 1, group, drop = FALSE] +
        x %*% design$coefficients[, group, drop = FALSE]
    }
    values[is.na(values) | own & "perfect_in" %in% model$interventions] <- NA
    list(row = rows$row[at], values = values)
  }
}

#' @export
model_mover.slt_model <- function(model, spec, design, response, drawn, future) {
  regulators <- spec$regulators[design$regulators]
  inhibits <- inhibition(future, regulators)
  n <- length(drawn$sigma)
  own <- rep(inhibited_responses(future, model, response), n)
  function(state) {
    x <- centred_columns(
      drawn, model, state[, regulators, drop = FALSE], inhibits, rep(1L, n), own, logical(n)
    )
    drawn$level + rowSums(x[drawn$cells] * drawn$beta) + drawn$sigma * stats::rnorm(n)
  }
}
