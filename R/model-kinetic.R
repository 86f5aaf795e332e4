#' A likelihood for gene expression and uneven times
#'
#' In `slt_kinetic()` each variable drifts, at its own speed, towards a level that its parents
#' set. It allows for uneven times, for noise in the measurements, for curved effects, and for an
#' unknown *push* on each series, such as a stimulus. Settings left `NULL` are learned from the
#' data, and [slt_kinetics()] lists them. Given the settings, the fit is exact.
#'
#' Use it for gene expression, and wherever a response takes several samples to unfold. For fast
#' signalling under inhibitors use [slt_dbn()]: there the response is over before the next sample.
#' `vignette("accuracy")` compares the two, and `vignette("method")` has the formulae.
#'
#' A variable is never its own parent, because its time scale does that job. Between two samples
#' a parent keeps its last measured value. An effect is the change in the level that the child
#' drifts to, not in its next sample.
#'
#' @param timescale The time in which a variable covers 63% of the way to a new level, in the
#'   units of the data's times.
#' @param noise The share of the unexplained variance that is measurement noise, from 0 to 1.
#' @param push The variance of the unknown push on each series, in multiples of the unexplained
#'   variance. 0 means no push.
#' @param start The same for how far from rest a series may begin: 0 for at rest, 100 for
#'   anywhere.
#' @param degree 1 for straight effects, or 2 for curved ones.
#' @param washout The time at which the pushes end, or `Inf` for never.
#' @param power The transform of all values, from 0 to 1: 1 for none, 0.5 for the square root and
#'   0 for the logarithm. Below 1 no value may be negative. Effects and predictions come back on
#'   the scale of the data.
#' @inheritParams slt_dbn
#' @param interventions How inhibitors act; see [slt_dbn()].
#' @inherit slt_dbn return
#' @export
#' @examples
#' # A simulated panel
#' data <- slt_data(sim_panel, "cell_line", "hours", "drug",
#'   targets = list(lapatinib = c("EGFR", "HER2"), AKTi = "AKT")
#' )
#' fit <- slt_fit(data, prior = slt_hamming(3), model = slt_kinetic())
#' slt_kinetics(fit)
slt_kinetic <- function(timescale = NULL, noise = NULL, push = NULL, start = NULL, degree = NULL,
                        washout = NULL, power = NULL, g = NULL,
                        interventions = c("perfect_out", "fixed_out")) {
  new_model("slt_kinetic",
    timescale = check_setting(timescale, 1e-100, 1e100), noise = check_setting(noise, 0, 1),
    push = check_setting(push, 0, 1e6), start = check_setting(start, 0, 1e6),
    degree = if (!is.null(degree)) as.double(check_count(degree, high = 2)),
    washout = check_setting(washout, -1e300, Inf), power = check_setting(power, 0, 1),
    g = check_g(g), interventions = check_interventions(interventions)
  )
}

#' @export
model_traits.slt_kinetic <- function(model) {
  utils::modifyList(NextMethod(), list(timed = TRUE, own_columns = TRUE, equal_steps = FALSE))
}

#' @export
model_check.slt_kinetic <- function(model, data) {
  require_series(model, data)
  if (data$ordinal) {
    fail(
      "model", "slt_kinetic() needs real times, but these are only an order: the levels of a ",
      "factor.",
      hint = "Give the times as numbers, or use slt_dbn()."
    )
  }
  lone <- match(which(tabulate(data$series) == 1), data$series)
  if (length(lone) > 0) {
    fail(
      "model", "slt_kinetic() cannot follow a series that has only one time: ",
      named(series_labels(data, lone)), ".",
      hint = c("Is one of its labels mistyped?", mixed_route)
    )
  }
  washout <- model$washout %||% Inf
  if (washout <= min(data$time) || is.finite(washout) && washout > max(data$time)) {
    fail(
      "model", "`washout` is ", washout, ", outside the times, which run from ", min(data$time),
      " to ", max(data$time), ".",
      hint = "Give a time after the first, or Inf if the pushes never end."
    )
  }
}

has_kinetic_settings <- function(settings, responses) {
  check_table(settings)
  for (extreme in c(min, max)) do.call(slt_kinetic, lapply(settings[-1], extreme))
  identical(settings[["variable"]], responses) && ncol(settings) == 8 &&
    all(vapply(settings[-1], is.double, NA))
}

#' @export
model_steps.slt_kinetic <- function(model) {
  list(
    predictors = kinetic_predictors, part = kinetic_part, keys = kinetic_keys, plan = kinetic_plan,
    columns = kinetic_columns, whiten = kinetic_whiten, forecast = kinetic_forecast,
    mover = kinetic_mover, times = kinetic_times, settings = kinetic_settings,
    has_settings = has_kinetic_settings
  )
}
