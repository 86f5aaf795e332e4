#' Fitted values and predictions
#'
#' All are averaged over parent sets by their posterior probability. `fitted()` and
#' `residuals()` look one step ahead within the data, and `predict(newdata = )` does so in new
#' data. `predict(steps = )` runs a network forward from one state under one treatment.
#'
#' @section Treatments that the data lack:
#' A new inhibitor acts as the model's `interventions` say, through the `targets` that you give.
#' Under the default model the influence of each target on its children is held at its average in
#' the data. A fixed effect is used where the context has estimated one: that of the same target,
#' or with `fixed_effects = "treatment"` that of the same treatment. **Any other fixed effect is
#' taken to be 0**, and the intervals do not cover that assumption. So is a mechanism's
#' coefficient that no row has shown.
#'
#' @section Trajectories:
#' Each draw takes a structure, coefficients and noise from the posterior, so the interval is for
#' a new measurement. Variables that are not responses, or that the context did not measure, or
#' that `"perfect_in"` inhibits, stay at their starting value. A step is a step of the data,
#' however uneven its times were.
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
#'   fit. Variables that it leaves out start at their mean at the context's first times.
#' @param treatment The name of a treatment, old or new, or of a combination `"A+B"`. By default
#'   none.
#' @param level The probability of the intervals.
#' @param n The number of draws, which follow `set.seed()`.
#' @return A tibble.
#' * One step ahead: `network`, `treatment`, `series`, `time` (or `sample`), `variable`,
#'   `observed`, then `fitted` and `residual`, or `predicted`. Rows that the model does not
#'   explain, such as first times with `initial = FALSE`, have `NA`.
#' * A trajectory: `network`, `treatment`, `step` (from 0), `variable`, the mean `predicted`,
#'   `lower` and `upper`.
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
#' predict(fit, steps = 4, network = "L01", treatment = "MEKi", targets = list(MEKi = "MEK1/2"))
predict.slt_fit <- function(object, newdata = NULL, ..., targets = NULL, steps = NULL,
                            network = NULL, start = NULL, treatment = NULL, level = 0.9, n = 1000) {
  check_no_dots(...)
  object <- check_regression(object)
  targets <- add_targets(object$data, as_target_list(targets))
  if (!is.null(steps)) {
    if (!is.null(newdata)) fail("argument", "Give `newdata` or `steps`, not both.")
    return(predict_trajectory(object, steps, network, start, treatment, targets, level, n))
  }
  stray <- intersect(names(match.call()), c("network", "start", "treatment", "level", "n"))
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

as_new_data <- function(newdata, fit, targets) {
  variables <- fit_variables(fit)
  if (inherits(newdata, "slt_data")) {
    newdata <- check_object(newdata, "slt_data")
    match_names(variables, colnames(newdata$values), "variable in `newdata`", "fit")
    targets <- c(targets, as_target_list(newdata$recipe$targets))
  } else {
    check_table(newdata)
    if (nrow(newdata) == 0) fail("table", "`newdata` is empty.")
    old <- fit$data$recipe
    recipe <- new_recipe(newdata, old$context, old$time, old$treatment, old$series, old$log, NULL)
    newdata <- widen(newdata, recipe, NULL, NULL)
    newdata[setdiff(fit$responses, c(fit$regulators, names(newdata)))] <- NA_real_
    match_names(variables, names(newdata), "column in `newdata`", "fit")
    newdata <- prepare_data(newdata, recipe, variables)
  }
  if (is.null(newdata$time) != is.null(fit$data$time)) {
    fail("argument", "`newdata` must have times if the fit's data have, and none otherwise.")
  }
  match_names(newdata$contexts, fit$data$contexts, "context in the fit", "newdata")
  unknown <- unknown_treatments(newdata$treatments, fit$data, targets)
  if (length(unknown) > 0) {
    caution(
      "treatment", "No targets are known for ", named(unknown), ".",
      hint = "Give them in `targets`."
    )
  }
  newdata$targets <- resolve_targets(targets, newdata$treatments, variables)
  newdata
}

# A matrix with the rows of `data` and a column for each response.
one_step <- function(fit, data) {
  rows <- regression_rows(data, fit$model, fit$regulators, fit$responses)
  context <- match(data$contexts, fit$data$contexts)[rows$context]
  inhibits <- inhibition(data, fit$regulators)
  hits <- inhibited_responses(data, fit$model, fit$responses)
  predicted <- matrix(NA_real_, nrow(data$values), length(fit$responses))
  each_regression(fit, which(fit$context %in% context), function(design) {
    at <- which(context == design$context)
    own <- hits[rows$treatment[at], design$responses, drop = FALSE]
    for (group in group_responses(own, own)) {
      x <- centred_columns(
        design, fit$model, rows$x[at, design$regulators, drop = FALSE],
        inhibits[, design$regulators, drop = FALSE], rows$treatment[at], own[, group[1]],
        rows$first[at]
      )
      level <- design$y_centre[rows$first[at] + 1, group, drop = FALSE]
      values <- level + x %*% design$coefficients[, group, drop = FALSE]
      values[is.na(values) | own[, group] & "perfect_in" %in% fit$model$interventions] <- NA
      predicted[rows$row[at], design$responses[group]] <<- values
    }
  })
  predicted
}

one_step_table <- function(fit, data, column) {
  n <- nrow(data$values)
  check_rows(as.double(n) * length(fit$responses), 8, "Fit fewer `responses`")
  samples <- list(
    network = data$contexts[data$context], treatment = data$treatments[data$treatment],
    series = data$series_names[data$series]
  )
  samples$time <- data$time
  if (is.null(data$time)) samples$sample <- sequence(tabulate(data$series))
  table <- c(lapply(samples, rep, length(fit$responses)), list(
    variable = rep(fit$responses, each = n), observed = c(data$values[, fit$responses])
  ))
  table[[column]] <- c(one_step(fit, data))
  as_table(table)
}
