# Runs a network forward in time, by drawing from the posterior predictive distribution.

# The means of the fit's variables over some rows.
mean_state <- function(fit, rows) {
  state <- colMeans(
    regulator_values(fit$data, fit_variables(fit))[rows, , drop = FALSE], na.rm = TRUE
  )
  replace(state, is.nan(state), NA)
}

# The variables that a treatment holds at a level: knock-outs where they were measured, and the
# targets of a new drug as far below their untreated average as the user says.
held_levels <- function(fit, context, future, lowers) {
  data <- fit$data
  here <- data$context == context
  targets <- future$targets[[1]]
  inhibited <- inhibition(data, targets)[data$treatment, , drop = FALSE]
  level <- function(rows) {
    means <- colMeans(replace(data$values[, targets, drop = FALSE], !rows, NA), na.rm = TRUE)
    means[!is.nan(means)]
  }
  held <- if ("perfect_in" %in% fit$model$interventions) level(inhibited & here)
  seen <- future$rows$agent %in% data$design$agent[data$design$entry %in% data$given[here, ]]
  unseen <- setdiff(targets, c(names(held), unlist(future$rows$target[seen])))
  if (is.null(lowers)) {
    if (length(unseen) > 0) {
      caution(
        "lowers", "The data of ", quoted(data$contexts[context]), " lack ",
        quoted(future$treatments),
        ", so the model cannot know how far it lowers ", named(unseen),
        ", and may predict no effect.",
        hint = "Say how far with `lowers`: on a log2 scale, `lowers = 2` is a fall to a quarter."
      )
    }
    return(list(level = held, lowered = character()))
  }
  must_be(
    is_plain(lowers) && is_within(lowers, -1e150, 1e150) &&
      (is_names(names(lowers)) || length(lowers) == 1), lowers, "lowers",
    "a number, or numbers named by target"
  )
  if (length(unseen) == 0) {
    fail("argument", "`lowers` is for a treatment with targets that this context's data lack.")
  }
  lowered <- targets[match_names(names(lowers) %||% unseen, targets, "target", "lowers")]
  usual <- level(!inhibited & here)[lowered]
  if (anyNA(usual)) {
    fail("argument", named(lowered[is.na(usual)]), " has no uninhibited value in this context.")
  }
  list(level = c(held[setdiff(names(held), lowered)], usual - lowers), lowered = lowered)
}

# The treatments that a label stands for: itself, or each of its doses.
keys_of <- function(data, label) {
  c(label, data$design$key[data$design$label %in% label & is_active(data$design)])
}

check_one_dose <- function(fit, treatment) {
  doses <- intersect(keys_of(fit$data, treatment), fit$data$treatments)
  if (identical(fit$model[["fixed_effects"]], "treatment") && !all(doses == treatment)) {
    fail("name", "Each dose has an effect of its own in this model. Name one: ", named(doses), ".")
  }
}

starting_state <- function(fit, context, treatment, given, held, start) {
  data <- fit$data
  first <- data$context == context & !duplicated(data$series)
  state <- mean_state(fit, first)
  own <- mean_state(fit, first & data$treatments[data$treatment] %in% keys_of(data, treatment))
  state[!is.na(own)] <- own[!is.na(own)]
  state[names(held)] <- held
  inputs <- intersect(names(state), colnames(data$inputs))
  state[inputs] <- inputs %in% given
  if (is.null(start)) {
    return(state)
  }
  if (is.data.frame(start) && nrow(start) == 1) start <- unlist(start)
  must_be(
    is_plain(start) && is_within(start, -1e150, 1e150) && is_names(names(start)), start, "start",
    "finite numbers named by variable"
  )
  replace(state, match_names(names(start), names(state), "variable", "start"), start)
}

# n draws of one response's regression: `beta` for the design's columns `column` (a matrix each,
# with a row for each draw), the mean `level` and the noise `sigma`. `sets` lists drawn parents.
draw_regression <- function(design, response, sets) {
  n <- length(sets)
  shrinkage <- design$g / (1 + design$g)
  width <- (max(lengths(sets)) + 1) * max(diff(c(0, design$start)))
  drawn <- list(column = matrix(1L, n, width), beta = matrix(0, n, width), sigma = numeric(n))
  for (draws in split(seq_len(n), match(sets, sets))) {
    columns <- which(design$plan$owner %in% c(0, sets[[draws[1]]]) & design$x_norm > 0)
    projection <- numeric()
    if (length(columns) > 0) {
      gram <- crossprod(design$x[, columns, drop = FALSE])
      root <- suppressWarnings(chol(gram, pivot = TRUE, tol = 1e-10))
      rank <- min(attr(root, "rank"), design$df)
      columns <- columns[attr(root, "pivot")[seq_len(rank)]]
      cross <- crossprod(design$x[, columns, drop = FALSE], design$y[, response])
      projection <- c(backsolve(root, cross, rank, transpose = TRUE))
    }
    # The g-prior counts a part of a strong effect as noise, which would make intervals too wide.
    # So the noise is that of the residuals, wherever enough of them are left.
    spare <- design$df - length(projection)
    left <- 1 - (if (spare > 2) 1 else shrinkage) * min(sum(projection^2), 1)
    sigma <- sqrt(left / stats::rchisq(length(draws), if (spare > 2) spare else design$df))
    drawn$sigma[draws] <- sigma * design$y_norm[response]
    if (length(columns) > 0) {
      noise <- matrix(stats::rnorm(rank * length(draws)), rank) * rep(sigma, each = rank)
      beta <- backsolve(root, shrinkage * projection + sqrt(shrinkage) * noise, rank)
      drawn$beta[draws, seq_len(rank)] <- t(beta * design$y_norm[response] / design$x_norm[columns])
      drawn$column[draws, seq_len(rank)] <- rep(columns, each = length(draws))
    }
  }
  drawn$level <- design$y_centre[1, response] + drawn$sigma * stats::rnorm(n) / sqrt(design$n_later)
  # Only the columns that some draw uses are worth building at every step.
  used <- unique(c(drawn$column))
  c(drawn, list(
    plan = lapply(design$plan, `[`, used), x_centre = design$x_centre[, used, drop = FALSE],
    cells = cbind(seq_len(n), match(drawn$column, used))
  ))
}

# For each response that moves, a function from the states (draws by variables) to its next values.
draw_dynamics <- function(fit, node, future, moving, n) {
  edges <- draw_edges(fit, "draws", n, node)
  by_response <- split(seq_along(edges$to), factor(edges$to, seq_along(fit$responses)))
  # First times are no transitions, so they say nothing of the noise.
  likelihood <- likelihood_of(fit, picked = which(duplicated(fit$data$series)))
  regulators <- sort(union(1L, edges$from))
  mover <- model_steps(fit$model)$mover
  dynamics <- list()
  designs <- if (any(moving)) designs_of(likelihood, fit$context[node], regulators, which(moving))
  for (design in designs) {
    for (i in seq_along(design$responses)[design$df > 0]) {
      rows <- by_response[[design$responses[i]]]
      sets <- split(match(edges$from[rows], regulators), factor(edges$draw[rows], seq_len(n)))
      response <- fit$responses[design$responses[i]]
      drawn <- draw_regression(design, i, unname(sets))
      dynamics[[response]] <- mover(likelihood, design, response, drawn, future)
    }
  }
  dynamics
}

predict_trajectory <- function(fit, steps, network, start, treatment, targets, level, n, lowers) {
  steps <- check_count(steps, high = 1e4)
  n <- check_count(n, low = 2)
  check_number(level, 0, 1)
  if (!model_traits(fit$model)$timed) {
    fail("model", "Trajectories need time courses, and slt_dbn() or slt_kinetic().")
  }
  if (length(fit$data$contexts) > 1) match_network(network, fit)
  node <- match_contexts(network, fit)
  named_treatment <- treatment
  treatment <- check_string(treatment %||% untreated, "treatment")
  rows <- read_like(treatment, fit$data, targets, colnames(fit$data$inputs))
  unknown <- c(unknown_agents(rows, fit$data, targets), rows$label[rows$role == "unknown"])
  if (length(unknown) > 0) {
    fail(
      "name", "The treatment ", named(unknown), " is not known.",
      hint = paste(nearest(unknown[1], fit$data$treatments), "For a new one, give its `targets`.")
    )
  }
  if (any(rows$role == "knock-out" & has_target(rows))) {
    fail(
      "name", quoted(treatment), " is a knock-out, and a trajectory takes only drugs and inputs.",
      hint = "Give it a new name with its gene in `targets`, and say how far it `lowers` that."
    )
  }
  context <- fit$context[node]
  check_one_dose(fit, treatment)
  inhibited <- unlist(rows$target[rows$role == "inhibitor"])
  future <- list(
    treatments = treatment, targets = list(intersect(as.character(inhibited), fit_variables(fit))),
    rows = rows, time = model_steps(fit$model)$times(fit$data, context, steps)
  )
  held <- held_levels(fit, context, future, lowers)
  start <- starting_state(fit, context, named_treatment, rows$name, held$level, start)
  check_memory(80 * n * length(start), "The trajectories", "Ask for fewer draws")
  # A lowered target acts through its level, not through the model of inhibition.
  future$targets[[1]] <- setdiff(future$targets[[1]], held$lowered)
  knocked <- if ("perfect_in" %in% fit$model$interventions) future$targets[[1]]
  dynamics <- draw_dynamics(fit, node, future, !fit$responses %in% c(knocked, held$lowered), n)
  state <- matrix(start, n, length(start), byrow = TRUE, dimnames = list(NULL, names(start)))
  summaries <- vector("list", steps + 1)
  for (step in 0:steps) {
    if (step > 0) {
      state[, names(dynamics)] <- vapply(dynamics, function(f) f(state), numeric(n))
      state[, names(held$level)] <- rep(as.double(held$level), each = n)
    }
    bounds <- apply(
      state, 2, stats::quantile, c(1 - level, 1 + level) / 2,
      na.rm = TRUE, names = FALSE
    )
    summaries[[step + 1]] <- list(
      network = rep(fit$tree$name[node], length(start)), treatment = rep(treatment, length(start)),
      step = rep(step, length(start)), variable = names(start), predicted = unname(colMeans(state)),
      lower = unname(bounds[1, ]), upper = unname(bounds[2, ])
    )
    summaries[[step + 1]]$time <- rep(future$time[step + 1], length(start))
  }
  as_table(join_columns(summaries))
}
