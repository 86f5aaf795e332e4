#' Fitted values and predictions
#'
#' All are averaged over parent sets by their posterior probability. `fitted()` and
#' `residuals()` look one step ahead within the data, and `predict(newdata = )` does so in new
#' data. `predict(steps = )` runs a network forward from one state under one treatment.
#'
#' @section A new drug:
#' The data cannot tell how far a drug that they lack lowers its targets. Say so with `lowers`:
#' each target is then held that far below its average without drugs, and the network carries the
#' change downstream. The intervals do not cover an error in that figure, nor effects off target.
#'
#' Without `lowers` you get a warning, and the drug acts as the model's `interventions` say. By
#' default its targets' influence is then held at its average, plus any shift that another drug
#' has shown for the same target. Often that predicts no effect at all.
#'
#' @section Trajectories:
#' Each draw takes a structure, coefficients and noise from the posterior, so the interval is for
#' a new measurement. The noise is judged from the steps in time alone, not from first times.
#' Variables that are not responses, or that the context did not measure, stay at their starting
#' value. One that `"perfect_in"` inhibits stays where it was measured under that treatment. Under
#' [slt_dbn()] a step is a step of the data, however uneven. Under [slt_kinetic()] the steps follow
#' the times of the context's longest series, and then repeat its last step.
#'
#' @param object A fit from [slt_fit()].
#' @param newdata A table with the columns of the original data, on its original scale, or an
#'   [slt_data()] object, as a long table must be. Its contexts must be those of the fit,
#'   or some of them.
#' @param ... Not used. Later arguments must be named in full.
#' @param targets The targets of new treatments, as in [slt_data()].
#' @param steps The number of steps of a trajectory.
#' @param network The network to run forward. It must have data.
#' @param start The starting state, as a named vector or a table of one row, on the scale of the
#'   fit. Variables that it leaves out start at their mean at the context's first times, under
#'   `treatment` if the context had it.
#' @param treatment The name of a treatment, old or new, or of a combination `"A+B"`. Its parts may
#'   be inputs, which are then 1; `start` sets a dose. By default none.
#' @param level The probability of the intervals.
#' @param n The number of draws, which follow `set.seed()`.
#' @param lowers How far a new treatment lowers its targets, on the scale of the fit: one number,
#'   or numbers named by target. On a log2 scale, 1 halves a target and 2 quarters it.
#' @return A tibble.
#' * One step ahead: `network`, `treatment`, `series`, `time` (or `sample`), `variable`,
#'   `observed`, then `fitted` and `residual`, or `predicted`. Rows that the model does not
#'   explain, such as first times with `initial = FALSE`, have `NA`.
#' * A trajectory: `network`, `treatment`, `step` (from 0), `variable`, the mean `predicted`,
#'   `lower` and `upper`; under [slt_kinetic()] also `time`.
#' @export
#' @examples
#' # A simulated panel
#' data <- slt_data(sim_panel, "cell_line", "hours", "drug",
#'   targets = list(lapatinib = c("EGFR", "HER2"), AKTi = "AKT")
#' )
#' fit <- slt_fit(data, slt_tree(sim_lines, c("her2", "cell_line")))
#' fitted(fit)
#' predict(fit, sim_panel[sim_panel$drug == "AKTi", ])
#'
#' # What would a MEK inhibitor do?
#' predict(fit,
#'   steps = 4, network = "L01",
#'   treatment = "MEKi", targets = list(MEKi = "MEK1/2"), lowers = 2
#' )
predict.slt_fit <- function(object, newdata = NULL, ..., targets = NULL, steps = NULL,
                            network = NULL, start = NULL, treatment = NULL, level = 0.9, n = 1000,
                            lowers = NULL) {
  check_no_dots(...)
  object <- check_regression(object)
  targets <- add_targets(object$data, as_target_list(targets))
  if (!is.null(steps)) {
    if (!is.null(newdata)) fail("argument", "Give `newdata` or `steps`, not both.")
    return(predict_trajectory(object, steps, network, start, treatment, targets, level, n, lowers))
  }
  stray <- intersect(
    names(match.call()), c("network", "start", "treatment", "level", "n", "lowers")
  )
  if (length(stray) > 0) {
    fail("argument", "`", stray[1], "` is for trajectories, which need `steps`.")
  }
  data <- if (is.null(newdata)) object$data else as_new_data(newdata, object, targets)
  one_step_table(object, data, "predicted")
}

#' @rdname predict.slt_fit
#' @export
fitted.slt_fit <- function(object, ...) {
  check_no_dots(...)
  object <- check_regression(object)
  table <- one_step_table(object, object$data, "fitted")
  table$residual <- table$observed - table$fitted
  table
}

#' @rdname predict.slt_fit
#' @export
residuals.slt_fit <- function(object, ...) fitted.slt_fit(object, ...)

# A matrix with the rows of `data` and a column for each response.
one_step <- function(fit, data) {
  predict <- new_predictor(likelihood_of(fit), data)
  predicted <- matrix(NA_real_, nrow(data$values), length(fit$responses))
  each_regression(fit, which(fit$tree$name %in% data$contexts), function(design) {
    own <- predict(design)
    predicted[own$row, design$responses] <<- own$values
  })
  predicted
}

# A row for each sample and response, with the value that was observed.
sample_rows <- function(fit, data) {
  n <- nrow(data$values)
  check_rows(as.double(n) * length(fit$responses), 8, "Fit fewer `responses`")
  samples <- list(
    network = data$contexts[data$context], treatment = data$treatments[data$treatment],
    series = data$series_names[data$series]
  )
  samples$time <- data$time
  if (is.null(data$time)) samples$sample <- sequence(tabulate(data$series))
  c(lapply(samples, rep, length(fit$responses)), list(
    variable = rep(fit$responses, each = n), observed = c(data$values[, fit$responses])
  ))
}

one_step_table <- function(fit, data, column) {
  as_table(replace(sample_rows(fit, data), column, list(c(one_step(fit, data)))))
}
