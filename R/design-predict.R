# The one predictor: from designs with their coefficients to the values that they expect.

# A design's columns for the rows of a part, centred as they were in the fit.
centred_columns <- function(design, model, part, own) {
  raw <- model_steps(model)$columns(model, design$plan, part, own, design$limits)
  centred <- raw - design$x_centre[part$first + 1, , drop = FALSE]
  centred[is.na(centred)] <- 0
  centred
}

centred_covariates <- function(design, part) {
  z <- part$z - design$z_centre[part$first + 1, , drop = FALSE]
  replace(z, is.na(z), 0)
}

# What the covariates add to each response, in the rows of a part.
covariate_effects <- function(design, part) {
  if (length(design$y_slopes) == 0) {
    return(0)
  }
  centred_covariates(design, part) %*% (design$y_slopes - design$x_slopes %*% design$coefficients)
}

# The centres of a screen's design are those of all rows. This fits X0 again in each response's own.
refit_base <- function(design) {
  if (is.null(design[["absent"]])) {
    return(design)
  }
  base <- design$base
  x0 <- cbind(weigh_rows(base_classes(base), base), base$basis)
  left <- times_columns(design$y, design$y_norm * inverse(design$y_scale)) -
    cross_product(t(design$x), design$coefficients * design$x_norm * inverse(design$x_scale))
  for (r in which(colSums(design$absent) > 0)) {
    used <- !design$absent[, r]
    change <- qr.coef(qr(x0[used, , drop = FALSE]), left[used, r])
    change[is.na(change)] <- 0
    design$y_centre[, r] <- design$y_centre[, r] + change[1:2]
    if (!is.null(base$basis)) {
      design$y_slopes[, r] <- design$y_slopes[, r] + base$solver %*% change[-(1:2)]
    }
  }
  design
}

# A function from a design with its `coefficients` to list(row, values): its predictions for `data`.
new_predictor <- function(likelihood, data) {
  model <- likelihood$model
  frame <- new_frame(likelihood, likelihood$regulators, likelihood$responses, data)
  function(design) {
    design <- refit_base(design)
    context <- match(likelihood$data$contexts[design$context], data$contexts)
    own_frame <- with_regulators(frame, design$regulators)
    part <- context_part(own_frame, model, context, design)
    adjustment <- covariate_effects(design, part)
    y <- part$y[, design$responses, drop = FALSE] - adjustment
    values <- y
    for (group in group_columns(part$hits[, design$responses, drop = FALSE])) {
      x <- centred_columns(
        design, model, part, part$hits[part$treatment, design$responses[group[1]]]
      )
      target <- design$y_centre[part$first + 1, group, drop = FALSE] +
        x %*% design$coefficients[, group, drop = FALSE]
      values[, group] <- frame$steps$forecast(design, part, target, y[, group, drop = FALSE])
    }
    values <- frame$transform$back(values + adjustment)
    values[is.na(values) | (part$cut[, design$responses] %||% FALSE)] <- NA
    list(row = part$row, values = values)
  }
}

# A function from states (draws by variables) to the level that a response's parents set in each
# draw of draw_regression(), under the treatment of the `future`.
drawn_target <- function(likelihood, design, response, drawn, future) {
  model <- likelihood$model
  regulators <- likelihood$regulators[design$regulators]
  transform <- box_cox(likelihood$data, setting_of(likelihood, "power"))
  n <- length(drawn$sigma)
  part <- list(
    inhibits = inhibition(future, regulators), knocks = matrix(FALSE, 1, length(regulators)),
    treatment = rep(1L, n), knockout = rep(1L, n), first = logical(n)
  )
  own <- rep(inhibited_responses(future, model, response), n)
  drawn$limits <- design$limits
  function(state) {
    now <- c(part, list(x = transform$forth(state[, regulators, drop = FALSE])))
    x <- centred_columns(drawn, model, model_steps(model)$part(now, design), own)
    drawn$level + rowSums(x[drawn$cells] * drawn$beta)
  }
}

plain_mover <- function(likelihood, design, response, drawn, future) {
  target <- drawn_target(likelihood, design, response, drawn, future)
  function(state) target(state) + drawn$sigma * stats::rnorm(nrow(state))
}
