# Learns the settings of the kinetic model that were left NULL.

# The responses of a context that share their rows and plan, as src/glue/kinetic.c reads them.
new_scan <- function(likelihood, part, group) {
  model <- likelihood$model
  own <- part$hits[part$treatment, group[1]]
  y <- part$y[, group, drop = FALSE]
  course <- new_course(part, !is.na(y[, 1]))
  plan <- kinetic_plan(model, part, own, c(degree = model$degree %||% 2))
  n <- length(likelihood$regulators)
  slots <- function(columns) {
    place <- cbind(plan$owner[columns], sequence(tabulate(plan$owner[columns])))
    replace(matrix(-1L, n, max(place[, 2], 0)), place, columns - 1L)
  }
  base <- which(plan$owner == 0)
  linear <- c(rep(base - 1L, each = n), slots(which(plan$owner > 0 & !plan$curved)))
  # The scan knows no X0 but the intercept, so plain least squares takes the covariates out first.
  adjusted <- function(x, rows = seq_len(nrow(x))) {
    if (ncol(part$z) > 0) x[rows, ] <- qr.resid(qr(cbind(1, part$z[rows, ])), x[rows, ])
    replace(x, is.na(x), 0)
  }
  c(course, list(
    x = adjusted(kinetic_columns(model, plan, part, own)), y = adjusted(y, which(!is.na(y[, 1]))),
    slot = c(linear, slots(which(plan$curved))), n_parents = n, n_base = length(base),
    n_linear = length(linear) %/% n, g = as.double(g_of(likelihood, sum(course$counted))),
    itself = match(colnames(y), likelihood$regulators, nomatch = 0L) - 1L
  ))
}

# For each response, degree and row of `grid`: the log of the data's probability under the sets of
# at most one parent, summed over the contexts.
scan_settings <- function(likelihood, responses, power, grid, progress = identity) {
  data <- likelihood$data
  likelihood$settings <- list(power = power)
  frame <- new_frame(likelihood, likelihood$regulators, responses)
  settings <- t(as.matrix(grid[filter_settings]))
  total <- array(0, c(length(responses), 3, nrow(grid)))
  for (context in seq_along(data$contexts)) {
    part <- context_part(frame, likelihood$model, context)
    for (group in group_columns(rbind(is.na(part$y), part$hits))) {
      if (sum(!is.na(part$y[, group[1]])) < 2) next
      scan <- new_scan(likelihood, part, group)
      used <- part$row[scan$counted == 1]
      if (length(used) < 2) next
      scores <- .Call(C_scan_settings, scan, settings, chosen_build())
      dim(scores) <- c(length(group), 3, nrow(grid))
      # The intercept takes one row's share of the Jacobian, or the units would sway the choice.
      values <- data$values[used, responses[group], drop = FALSE]
      jacobian <- colMeans(log(frame$transform$slope(values))) * (length(used) - 1)
      scores[, 1, ] <- scores[, 1, ] + jacobian * (scores[, 1, ] != 0)
      total[group, , ] <- total[group, , , drop = FALSE] + scores
    }
    progress(context / length(data$contexts))
  }
  total[, 2:3, , drop = FALSE] + total[, c(1, 1), , drop = FALSE]
}

# The values that each response tries. The time scale is in median steps.
fine_grid <- list(
  timescale = 2^c(-2, seq(-1, 4, by = 0.5)), noise = c(0.02, 0.1, 0.3, 0.5, 0.7, 0.9),
  push = c(0, 3, 10, 30), start = c(0, 100)
)

# Enough to choose the power and the washout.
coarse_grid <- list(
  timescale = c(0.5, 2, 8), noise = c(0.1, 0.5), push = c(0, 10), start = c(0, 100)
)

median_step <- function(data) stats::median(diff(data$time)[diff(data$series) == 0])

setting_grid <- function(likelihood, values, washout) {
  values$timescale <- values$timescale * median_step(likelihood$data)
  given <- Filter(Negate(is.null), unclass(likelihood$model)[names(values)])
  expand.grid(c(utils::modifyList(values, given), list(washout = washout)))
}

# The best of some values. The first is the plain one, and as probable beforehand as all others.
best_value <- function(values, height) {
  if (length(values) == 1) {
    return(values)
  }
  values[which.max(vapply(values, height, 0) - (seq_along(values) > 1) * log(length(values) - 1))]
}

# list(power, washout), from at most 200 responses.
learn_shared_settings <- function(likelihood) {
  model <- likelihood$model
  responses <- spread_over(likelihood$responses, 200)
  height <- function(power, washout) {
    grid <- setting_grid(likelihood, coarse_grid, washout)
    sum(apply(scan_settings(likelihood, responses, power, grid), 1, max))
  }
  choices <- power_choices(likelihood)
  washout <- model$washout %||% Inf
  power <- best_value(choices, function(power) height(power, washout))
  if (is.null(model$washout) && !identical(model$push, 0)) {
    times <- sort(unique(likelihood$data$time))
    times <- times[-c(1, length(times))]
    # Among many times, close in on the best.
    repeat {
      tried <- spread_over(times, 24)
      washout <- best_value(c(Inf, tried), function(washout) height(power, washout))
      if (length(tried) == length(times) || washout == Inf) break
      around <- c(-Inf, tried, Inf)[match(washout, tried) + c(0, 2)]
      times <- times[times > around[1] & times < around[2]]
    }
    if (washout < Inf) power <- best_value(choices, function(power) height(power, washout))
  }
  list(power = power, washout = washout)
}

# The posterior of each response (row) over the points of a grid. The prior is learned from all
# responses, a setting at a time, so that one with little signal follows the others. The
# scores count half: they come from single parents, and would be too sure of their best point.
weigh_settings <- function(scores, grid) {
  likelihood <- exp((scores - apply(scores, 1, max)) / 2)
  prior <- rep(1, nrow(grid))
  for (round in 1:10) {
    expected <- prior * c(crossprod(likelihood, 1 / (likelihood %*% prior)))
    shares <- lapply(grid, function(setting) 1 + stats::ave(expected, setting, FUN = sum))
    prior <- Reduce(`*`, shares)
  }
  weight <- likelihood * rep(prior, each = nrow(scores))
  weight / rowSums(weight)
}

# The more probable degree, and the posterior mean of the other settings under it. A mean is
# steadier than the best point, and can fall between the grid's values.
average_settings <- function(weight, grid, step) {
  degree <- c(1 + (weight %*% (grid$degree == 2) > 0.5))
  weight <- weight * outer(degree, grid$degree, "==")
  mean_of <- function(x) c(weight %*% x) / rowSums(weight)
  list(
    timescale = step * signif(exp(mean_of(log(grid$timescale / step))), 3),
    noise = round(mean_of(grid$noise), 2),
    push = round(expm1(mean_of(log1p(grid$push))), 1),
    start = round(expm1(mean_of(log1p(grid$start))), 1), degree = degree
  )
}

kinetic_settings <- function(likelihood) {
  model <- likelihood$model
  shared <- learn_shared_settings(likelihood)
  own <- unclass(model)[c(names(fine_grid), "degree")]
  free <- vapply(own, is.null, NA)
  if (any(free)) {
    grid <- setting_grid(likelihood, fine_grid, shared$washout)
    progress <- progress_bar("kinetics")
    scores <- scan_settings(likelihood, likelihood$responses, shared$power, grid, progress)
    grid <- cbind(grid[rep(seq_len(nrow(grid)), each = 2), ], degree = 1:2)
    allowed <- grid$degree %in% (model$degree %||% 1:2)
    scores <- matrix(scores, nrow(scores))[, allowed, drop = FALSE]
    grid <- grid[allowed, ]
    step <- median_step(likelihood$data)
    own[free] <- average_settings(weigh_settings(scores, grid), grid, step)[free]
  }
  columns <- lapply(c(own, shared[c("washout", "power")]), rep_len, length(likelihood$responses))
  as_table(c(list(variable = likelihood$responses), columns))
}

describe_span <- function(x, unit = "") {
  ends <- signif(stats::quantile(x, c(0.5, 0, 1), names = FALSE), 2)
  paste0(ends[1], unit, if (ends[2] < ends[3]) paste0(" (from ", ends[2], " to ", ends[3], ")"))
}

edge_note <- function(variables, at_edge, what) {
  if (any(at_edge)) {
    paste0("At the edge of the range that was tried, ", what, ": ", listed(variables[at_edge]), ".")
  }
}

#' @export
model_notes.slt_kinetic <- function(model, likelihood) {
  own <- likelihood$settings
  unit <- if (nzchar(likelihood$data$time_unit)) paste0(" ", likelihood$data$time_unit) else ""
  steps <- own$timescale / median_step(likelihood$data)
  chosen <- function(name) if (is.null(model[[name]])) "The data chose " else "You chose "
  at_edge <- function(name, ...) if (is.null(model[[name]])) edge_note(own$variable, ...)
  c(
    method = paste0(
      "A typical variable responds within a time of ", describe_span(own$timescale, unit),
      "; samples are typically ", signif(median_step(likelihood$data), 3), unit, " apart."
    ),
    method = paste0(
      "Measurement noise is typically ", describe_span(100 * own$noise, "%"),
      " of what the parents leave unexplained."
    ),
    method = paste0(
      chosen("power"), describe_power(own$power[1]), ". ",
      chosen("washout"), "pushes that ",
      if (own$washout[1] == Inf) "never end" else paste0("end at time ", own$washout[1], unit), "."
    ),
    at_edge("timescale", steps < 1.2 * min(fine_grid$timescale), "and too fast for these samples"),
    at_edge("timescale", steps > max(fine_grid$timescale) / 1.2, "and perhaps slower still"),
    at_edge("noise", own$noise > max(fine_grid$noise) - 0.03, "with almost only noise left"),
    at_edge("noise", own$noise < min(fine_grid$noise) + 0.02, "with almost no measurement noise"),
    at_edge("push", own$push > max(fine_grid$push) / 1.2, "with very strong pushes")
  )
}
