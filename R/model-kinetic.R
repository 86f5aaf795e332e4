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

# In the order of slt_kinetics in src/core/kinetic.h.
filter_settings <- c("timescale", "noise", "push", "start", "washout")

#' @export
model_traits.slt_kinetic <- function(model) {
  utils::modifyList(NextMethod(), list(timed = TRUE, own_columns = TRUE, equal_steps = FALSE))
}

#' @export
model_rule.slt_kinetic <- function(model, regulators, responses) {
  no_self_edges(regulators, responses)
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

#' @export
model_has_settings.slt_kinetic <- function(model, settings, responses) {
  check_table(settings)
  for (extreme in c(min, max)) do.call(slt_kinetic, lapply(settings[-1], extreme))
  identical(settings[["variable"]], responses) && ncol(settings) == 8 &&
    all(vapply(settings[-1], is.double, NA))
}

#' @export
model_predictors.slt_kinetic <- function(model, data, regulators) {
  carry_forward(regulator_values(data, regulators), data$series)
}

# Parents are centred and scaled. One that has no value yet stands at its mean.
#' @export
model_part.slt_kinetic <- function(model, part, like) {
  part$scaled <- like$scaled %||% standardise(part$x)[c("centre", "norm")]
  x <- part$x - rep(part$scaled$centre[1, ], each = nrow(part$x))
  x <- times_columns(x, inverse(part$scaled$norm))
  part$x <- replace(x, is.na(x), 0)
  if (is.null(like)) part$limits <- apply(part$x, 2, range)
  part
}

#' @export
model_keys.slt_kinetic <- function(model, likelihood, responses) {
  settings <- likelihood$settings
  setting <- as.matrix(settings[match(responses, settings$variable), -1])
  list(setting = setting, columns = setting[, "degree"], rows = row_groups(setting))
}

# The plain plan with a `curved` twin for each column of measured values. The `pivot` of a twin
# makes the straight column's coefficient the average slope, and the `centre` makes a fixed effect
# the shift from the uninhibited average. Neither changes what the columns span.
#' @export
model_plan.slt_kinetic <- function(model, part, own, setting) {
  plan <- plan_columns(model, part, any(own))
  is_value <- function(plan) plan$kind %in% c("value", "inhibited")
  twins <- which(
    is_value(plan) & !c(TRUE, part$is_input)[plan$owner + 1] & setting[["degree"]] == 2
  )
  all <- c(seq_along(plan$owner), twins)
  plan <- c(lapply(plan, `[`, all), list(curved = duplicated(all)))
  plan <- lapply(plan, `[`, order(plan$owner))
  raw <- raw_columns(plan, model, part, own)
  moment <- function(x) replace(colMeans(x, na.rm = TRUE), colSums(!is.na(x)) == 0, 0)
  plan$pivot <- moment(raw)
  free <- uses(model, "fixed_out") && !uses(model, "mechanism_in")
  plan$centre <- (free & is_value(plan)) *
    ifelse(plan$curved, moment(raw^2) - 2 * plan$pivot^2, plan$pivot)
  plan
}

# The columns before they are followed. A curve is not continued beyond the `limits` of the data.
#' @export
model_columns.slt_kinetic <- function(model, plan, part, own, limits = NULL) {
  raw <- raw_columns(plan, model, part, own)
  each <- function(x) rep(x, each = nrow(raw))
  bent <- raw[, plan$curved]
  if (!is.null(limits)) {
    owner <- plan$owner[plan$curved]
    bent <- pmin(pmax(bent, each(limits[1, owner])), each(limits[2, owner]))
  }
  raw[, plan$curved] <- bent * (bent - each(2 * plan$pivot[plan$curved]))
  raw <- raw - each(plan$centre)
  replace(raw, is.na(raw), 0)
}

# The times of a part's rows as the filter reads them. A baseline that starts several series tells
# each where it starts, but is `counted` once.
new_course <- function(part, observed) {
  data <- part$data
  time <- data$time[part$row]
  list(
    time = time - time[match(data$series[part$row], data$series[part$row])], clock = time,
    observed = as.integer(observed),
    counted = as.integer(observed & !duplicated(replace(data$sample[part$row], !observed, 0L)))
  )
}

# See slt_filter_columns() in src/glue/kinetic.c.
run_filter <- function(course, setting, followed, plain) {
  columns <- cbind(followed, replace(plain, is.na(plain), 0))
  result <- .Call(C_filter_columns, course, setting[filter_settings], columns, NCOL(followed))
  rownames(result$steps) <- c(
    "decay", "push", "start", "gain_process", "gain_push", "gain_start", "variance", "scale"
  )
  result
}

#' @export
model_whiten.slt_kinetic <- function(model, part, x, y, used, picked, setting) {
  course <- new_course(part, used)
  z_centre <- matrix(colMeans(part$z), 1)
  z <- cbind(1, part$z - rep(c(z_centre), each = nrow(x)))
  filtered <- run_filter(course, setting, x, cbind(z, y))
  rows <- picked_rows(part, which(used), picked)
  # Of the copies of a sample, only those in the first series that has it count.
  sample <- part$data$sample[part$row[rows]]
  rows <- rows[rows == rows[match(sample, sample)]]
  variance <- filtered$steps["variance", rows]
  white <- function(columns) filtered$news[rows, columns, drop = FALSE] * (1 / sqrt(variance))
  x0 <- white(ncol(x) + seq_len(ncol(z)))
  base <- new_base(NULL, x0, intercept = TRUE)
  list(
    rows = rows, x = white(seq_len(ncol(x))), y = white(-seq_len(ncol(x) + ncol(z))), base = base,
    log_det = sum(log(variance)) + base$log_det, z_centre = z_centre,
    keep = list(
      n_later = sum(x0[, 1]^2), setting = setting, scaled = part$scaled, limits = part$limits,
      level = x0[, 1], place = sequence(rle(part$data$series[part$row])$lengths)[rows]
    )
  )
}
