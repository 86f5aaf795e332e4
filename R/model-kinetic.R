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
  setting <- function(x, low, high, arg = deparse1(substitute(x))) {
    if (!is.null(x)) as.double(check_number(x, low, high, arg))
  }
  new_model("slt_kinetic",
    timescale = setting(timescale, 1e-100, 1e100), noise = setting(noise, 0, 1),
    push = setting(push, 0, 1e6), start = setting(start, 0, 1e6),
    degree = if (!is.null(degree)) as.double(check_count(degree, high = 2)),
    washout = setting(washout, -1e300, Inf), power = setting(power, 0, 1), g = check_g(g),
    interventions = check_interventions(interventions)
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
      hint = "Is one of its labels mistyped? Otherwise take that row out."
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
model_roles.slt_kinetic <- function(model, data, regulators, responses) {
  roles <- NextMethod()
  negative <- negative_variables(data, unlist(roles))
  if ((model$power %||% 1) < 1 && length(negative) > 0) {
    fail(
      "model", "`power = ", model$power, "` needs values of 0 or more, but ", named(negative),
      " has negative values.",
      hint = "Are the values logarithms already? Then use `power = 1`."
    )
  }
  roles
}

negative_variables <- function(data, variables) {
  values <- data$values[, unique(variables), drop = FALSE]
  colnames(values)[colSums(values < 0, na.rm = TRUE) > 0]
}

# The Box-Cox transform of value + a hundredth of its variable's mean, less its constant. Each
# function takes a matrix whose column names are variables.
box_cox <- function(data, power) {
  offsets <- pmax(colMeans(data$values, na.rm = TRUE) / 100, 1e-300, na.rm = TRUE) * (power < 1)
  offset <- function(x) rep(unname(offsets[colnames(x)]), each = nrow(x))
  shifted <- function(x) pmax(x, 0) + offset(x)
  list(
    forth = function(x) {
      if (power == 1) x else if (power == 0) log(shifted(x)) else shifted(x)^power / power
    },
    back = function(x) {
      if (power == 1) {
        return(x)
      }
      pmax((if (power == 0) exp(pmin(x, 300)) else pmax(power * x, 0)^(1 / power)) - offset(x), 0)
    },
    slope = function(x) shifted(x)^(power - 1)
  )
}

# The times of some rows as the filter reads them.
new_course <- function(data, at, observed) {
  time <- data$time[at]
  list(
    time = time - time[match(data$series[at], data$series[at])], clock = time,
    observed = as.integer(observed)
  )
}

# What the regressions of one context start from: its rows `at`, the transformed responses `y`,
# and the parents `u`, centred and scaled. With `like`, they are scaled as that context's were.
kinetic_context <- function(data, model, context, regulators, responses, transform, like = NULL) {
  at <- which(data$context == context)
  x <- transform$forth(carry_forward(data$values[at, regulators, drop = FALSE], data$series[at]))
  scaled <- like %||% standardise(x)[c("centre", "norm")]
  list(
    at = at, u = scale_parents(x, scaled), scaled = scaled, treatment = data$treatment[at],
    y = transform$forth(data$values[at, responses, drop = FALSE]),
    inhibits = inhibition(data, regulators),
    hit = inhibited_responses(data, model, responses)[data$treatment[at], , drop = FALSE]
  )
}

# A parent that has no value yet stands at its mean.
scale_parents <- function(x, scaled) {
  u <- (x - rep(scaled$centre[1, ], each = nrow(x))) * rep(inverse(scaled$norm), each = nrow(x))
  replace(u, is.na(u), 0)
}

used_rows <- function(part, model, response) {
  !is.na(part$y[, response]) & !(part$hit[, response] & "perfect_in" %in% model$interventions)
}

# The plan of design.R with a `curved` twin for each column of values. The `pivot` of a twin makes
# the straight column's coefficient the average slope, and the `centre` makes a fixed effect the
# shift from the uninhibited average. Neither changes what the columns span.
plan_kinetics <- function(part, model, degree, own) {
  plan <- plan_columns(model, part$inhibits, any(own))
  twins <- which(plan$kind %in% c("value", "inhibited") & degree == 2)
  all <- c(seq_along(plan$owner), twins)
  plan <- c(lapply(plan, `[`, all), list(curved = duplicated(all)))
  plan <- lapply(plan, `[`, order(plan$owner))
  raw <- raw_columns(plan, model, part$u, part$inhibits, part$treatment, own)
  moment <- function(x) replace(colMeans(x, na.rm = TRUE), colSums(!is.na(x)) == 0, 0)
  plan$pivot <- moment(raw)
  free <- "fixed_out" %in% model$interventions && !"mechanism_in" %in% model$interventions
  plan$centre <- (free & plan$kind %in% c("value", "inhibited")) *
    ifelse(plan$curved, moment(raw^2) - 2 * plan$pivot^2, plan$pivot)
  plan
}

# The columns before they are followed. A curve is not continued beyond the `limits` of the data.
kinetic_columns <- function(plan, model, u, inhibits, treatment, own, limits = NULL) {
  raw <- raw_columns(plan, model, u, inhibits, treatment, own)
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

# See slt_filter_columns() in src/glue/kinetic.c.
run_filter <- function(course, setting, followed, plain) {
  columns <- cbind(followed, replace(plain, is.na(plain), 0))
  result <- .Call(C_filter_columns, course, setting[filter_settings], columns, NCOL(followed))
  rownames(result$steps) <- c(
    "decay", "push", "start", "gain_process", "gain_push", "gain_start", "variance", "scale"
  )
  result
}

# Makes whitened columns orthogonal to the whitened intercept, and of norm 1 or 0.
remove_intercept <- function(x, intercept) {
  centre <- crossprod(intercept, x) / max(sum(intercept^2), 1e-300)
  left <- x - intercept %*% centre
  squares <- .colSums(left^2, nrow(x), ncol(x))
  norm <- sqrt(squares) * (squares > 1e-22 * c(centre)^2 * sum(intercept^2))
  list(unit = left * rep(inverse(norm), each = nrow(x)), centre = unname(centre), norm = norm)
}

# The designs of responses that share their rows, plan and settings.
whitened_designs <- function(spec, part, plan, raw, group, setting, context) {
  used <- used_rows(part, spec$model, group[1])
  y <- part$y[, group, drop = FALSE]
  filtered <- run_filter(new_course(spec$data, part$at, used), setting, raw, cbind(1, y))
  rows <- which(used)
  if (!is.null(spec$picked)) rows <- rows[match(spec$picked, part$at[rows], nomatch = 0L)]
  white <- filtered$news[rows, , drop = FALSE] * filtered$steps["scale", rows]
  intercept <- white[, ncol(raw) + 1]
  designs <- split_designs(
    remove_intercept(white[, seq_len(ncol(raw)), drop = FALSE], intercept),
    remove_intercept(white[, -seq_len(ncol(raw) + 1), drop = FALSE], intercept),
    plan, max(length(rows) - 1L, 0L), spec$model$g, part$inhibits, group, "columns"
  )
  lapply(designs, c, list(
    context = context, n_later = sum(intercept^2), setting = setting, scaled = part$scaled,
    place = sequence(rle(spec$data$series[part$at])$lengths)[rows]
  ))
}

context_designs <- function(spec, context, regulators, responses, settings, transform) {
  model <- spec$model
  part <- kinetic_context(spec$data, model, context, regulators, responses, transform)
  designs <- list()
  for (alike in group_responses(part$hit, part$hit, settings[, "degree"])) {
    own <- part$hit[, alike[1]]
    plan <- plan_kinetics(part, model, settings[alike[1], "degree"], own)
    raw <- kinetic_columns(plan, model, part$u, part$inhibits, part$treatment, own)
    groups <- group_responses(
      part$y[, alike, drop = FALSE], FALSE, row_groups(settings[alike, , drop = FALSE])
    )
    designs <- c(designs, unlist(recursive = FALSE, lapply(groups, function(group) {
      whitened_designs(spec, part, plan, raw, alike[group], settings[alike[group[1]], ], context)
    })))
  }
  # Slopes are turned to the data's scale at the variables' means.
  slopes <- function(variables) {
    c(
      transform$slope(t(colMeans(spec$data$values[part$at, variables, drop = FALSE], na.rm = TRUE)))
    )
  }
  x_unit <- slopes(regulators) * inverse(part$scaled$norm)
  y_unit <- 1 / slopes(responses)
  lapply(designs, function(design) {
    c(design, list(x_unit = x_unit, y_unit = y_unit[design$responses]))
  })
}

#' @export
model_designs.slt_kinetic <- function(model, spec, regulators, responses, forms) {
  settings <- as.matrix(spec$settings[match(responses, spec$settings$variable), -1])
  transform <- box_cox(spec$data, spec$settings$power[1])
  unlist(recursive = FALSE, lapply(which(!is.na(forms)), function(context) {
    context_designs(spec, context, regulators, responses, settings, transform)
  }))
}
