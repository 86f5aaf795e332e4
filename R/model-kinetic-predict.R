# Predictions of the kinetic model: the level that the parents set, plus what the filter has
# learned of a series' push, start and noise from its earlier samples.

kinetic_forecast <- function(design, part, target, y) {
  for (group in group_columns(is.na(y))) {
    course <- new_course(part, !is.na(y[, group[1]]))
    own <- y[, group, drop = FALSE]
    own[is.na(own)] <- 0
    news <- run_filter(course, design$setting, target[, group, drop = FALSE], own)$news
    target[, group] <- own - news[, -seq_along(group)] + news[, seq_along(group)]
  }
  target
}

# A trajectory follows the times of the context's longest series, and then repeats its last step.
kinetic_times <- function(data, context, steps) {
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

kinetic_mover <- function(likelihood, design, response, drawn, future) {
  transform <- box_cox(likelihood$data, setting_of(likelihood, "power"))
  target_of <- drawn_target(likelihood, design, response, drawn, future)
  n <- length(drawn$sigma)
  all <- rep(1L, length(future$time))
  course <- list(
    time = future$time - future$time[1], clock = future$time, observed = all, counted = all
  )
  steps <- run_filter(course, design$setting, future$time, NULL)$steps
  spread <- spread_by_place(
    design, match(response, likelihood$responses[design$responses]), drawn, ncol(steps)
  )
  k <- 1
  level <- hidden <- NULL
  function(state) {
    target <- target_of(state)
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
