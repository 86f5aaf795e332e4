# Predictions of the kinetic model: the level that the parents set, plus what the filter has
# learned of a series' push, start and noise from its earlier samples.

parent_limits <- function(spec, design, regulators, transform) {
  x <- spec$data$values[spec$data$context == design$context, regulators, drop = FALSE]
  apply(scale_parents(transform$forth(x), design$scaled), 2, range)
}

#' @export
model_predictor.slt_kinetic <- function(model, spec, data) {
  transform <- box_cox(spec$data, spec$settings$power[1])
  function(design) {
    regulators <- spec$regulators[design$regulators]
    part <- kinetic_context(
      data, model, match(spec$data$contexts[design$context], data$contexts), regulators,
      spec$responses[design$responses], transform, design$scaled
    )
    limits <- parent_limits(spec, design, regulators, transform)
    level <- c(design$y_centre - design$x_centre %*% design$coefficients)
    values <- part$y
    for (group in group_responses(part$y, part$hit)) {
      own <- part$hit[, group[1]]
      x <- kinetic_columns(design$plan, model, part$u, part$inhibits, part$treatment, own, limits)
      target <- x %*% design$coefficients[, group, drop = FALSE] + rep(level[group], each = nrow(x))
      y <- replace(part$y[, group, drop = FALSE], is.na(part$y[, group]), 0)
      course <- new_course(data, part$at, used_rows(part, model, group[1]))
      news <- run_filter(course, design$setting, target, y)$news
      values[, group] <- y - news[, -seq_along(group)] + news[, seq_along(group)]
      values[own & "perfect_in" %in% model$interventions, group] <- NA
    }
    list(row = part$at, values = transform$back(values))
  }
}

# A trajectory follows the times of the context's longest series, and then repeats its last step.
#' @export
model_times.slt_kinetic <- function(model, data, context, steps) {
  time <- data$time[data$series == which.max(tabulate(data$series[data$context == context]))]
  later <- max(time) + seq_len(steps) * diff(utils::tail(time, 2))
  c(time, later)[seq_len(steps + 1)]
}

# How the residuals at each of the first `n` places in a series compare with all, in standard
# deviations. The model's own variances can be off there, as when all series share a baseline.
# Two imagined rows of the usual size keep a place with few rows steady.
spread_by_place <- function(design, response, drawn, n) {
  beta <- rowsum(c(drawn$beta), c(drawn$column)) / nrow(drawn$beta)
  columns <- as.integer(rownames(beta))
  squares <- c(design$y[, response] * design$y_norm[response] -
    design$x[, columns, drop = FALSE] %*% (beta * design$x_norm[columns]))^2
  sums <- vapply(seq_len(n), function(k) sum(squares[design$place == k]), 0)
  sqrt((sums / max(mean(squares), 1e-300) + 2) / (tabulate(design$place, n) + 2))
}

#' @export
model_mover.slt_kinetic <- function(model, spec, design, response, drawn, future) {
  transform <- box_cox(spec$data, spec$settings$power[1])
  force(drawn)
  regulators <- spec$regulators[design$regulators]
  limits <- parent_limits(spec, design, regulators, transform)
  inhibits <- inhibition(future, regulators)
  n <- length(drawn$sigma)
  own <- rep(inhibited_responses(future, model, response), n)
  course <- list(
    time = future$time - future$time[1], clock = future$time,
    observed = rep(1L, length(future$time))
  )
  steps <- run_filter(course, design$setting, future$time, NULL)$steps
  spread <- spread_by_place(
    design, match(response, spec$responses[design$responses]), drawn, ncol(steps)
  )
  k <- 1
  level <- hidden <- NULL
  function(state) {
    u <- scale_parents(transform$forth(state[, regulators, drop = FALSE]), design$scaled)
    x <- kinetic_columns(drawn$plan, model, u, inhibits, rep(1L, n), own, limits)
    target <- drawn$level + rowSums((x - rep(drawn$x_centre, each = n))[drawn$cells] * drawn$beta)
    if (k == 1) {
      level <<- target
      first <- c(transform$forth(state[, response, drop = FALSE])) - target
      if (anyNA(first)) first <- drawn$sigma * sqrt(steps["variance", 1]) * stats::rnorm(n)
      hidden <<- outer(first, steps[4:6, 1])
    }
    k <<- k + 1
    step <- steps[, k]
    level <<- target + step[["decay"]] * (level - target)
    hidden[, 1] <<- step[["decay"]] * hidden[, 1]
    news <- drawn$sigma * spread[k] * sqrt(step[["variance"]]) * stats::rnorm(n)
    value <- level + hidden %*% c(1, step[c("push", "start")]) + news
    hidden <<- hidden + outer(news, step[4:6])
    c(transform$back(structure(value, dimnames = list(NULL, response))))
  }
}
