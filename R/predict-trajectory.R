# Runs a network forward in time, by drawing from the posterior predictive distribution.

starting_state <- function(fit, context, start) {
  data <- fit$data
  first <- data$context == context & !duplicated(data$series)
  state <- colMeans(data$values[first, fit_variables(fit), drop = FALSE], na.rm = TRUE)
  state[is.nan(state)] <- NA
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
  size <- length(design$x_norm)
  gram <- matrix(design$gram, size)
  cross <- design$cross[(response - 1) * size + seq_len(size)]
  shrinkage <- design$g / (1 + design$g)
  width <- (max(lengths(sets)) + 1) * max(diff(c(0, design$start)))
  drawn <- list(column = matrix(1L, n, width), beta = matrix(0, n, width), sigma = numeric(n))
  for (draws in split(seq_len(n), match(sets, sets))) {
    columns <- which(design$plan$owner %in% c(0, sets[[draws[1]]]) & design$x_norm > 0)
    projection <- numeric()
    if (length(columns) > 0) {
      root <- suppressWarnings(
        chol(gram[columns, columns, drop = FALSE], pivot = TRUE, tol = 1e-10)
      )
      rank <- min(attr(root, "rank"), design$df)
      columns <- columns[attr(root, "pivot")[seq_len(rank)]]
      projection <- backsolve(root, cross[columns], rank, transpose = TRUE)
    }
    sigma <- sqrt(
      (1 - shrinkage * min(sum(projection^2), 1)) / stats::rchisq(length(draws), design$df)
    )
    drawn$sigma[draws] <- sigma * design$y_norm[response]
    if (length(columns) > 0) {
      noise <- matrix(stats::rnorm(rank * length(draws)), rank) * rep(sigma, each = rank)
      beta <- backsolve(root, shrinkage * projection + sqrt(shrinkage) * noise, rank)
      drawn$beta[draws, seq_len(rank)] <- t(beta * design$y_norm[response] / design$x_norm[columns])
      drawn$column[draws, seq_len(rank)] <- rep(columns, each = length(draws))
    }
  }
  drawn$level <- design$y_centre[1, response] + drawn$sigma * stats::rnorm(n) / sqrt(design$n_later)
  drawn
}

# For each response that moves, a function from the states (draws by variables) to its next values.
draw_dynamics <- function(fit, node, future, n) {
  edges <- draw_edges(fit, "draws", n, node)
  by_response <- split(seq_along(edges$to), factor(edges$to, seq_along(fit$responses)))
  hit <- inhibited_responses(future, fit$model, fit$responses)[1, ]
  dynamics <- list()
  each_regression(fit, node, function(design) {
    if (design$df == 0 || design$n_later == 0) {
      return()
    }
    regulators <- fit$regulators[design$regulators]
    inhibits <- inhibition(future, regulators)
    moving <- which(!(hit[design$responses] & "perfect_in" %in% fit$model$interventions))
    dynamics[fit$responses[design$responses[moving]]] <<- lapply(moving, function(i) {
      rows <- by_response[[design$responses[i]]]
      sets <- split(
        match(edges$from[rows], design$regulators), factor(edges$draw[rows], seq_len(n))
      )
      drawn <- draw_regression(design, i, unname(sets))
      # Only the columns that some draw uses are worth building at every step.
      used <- unique(c(drawn$column))
      own <- list(
        plan = lapply(design$plan, `[`, used), x_centre = design$x_centre[, used, drop = FALSE]
      )
      cells <- cbind(seq_len(n), match(drawn$column, used))
      function(state) {
        x <- centred_columns(
          own, fit$model, state[, regulators, drop = FALSE], inhibits, rep(1L, n),
          rep(hit[design$responses[i]], n), logical(n)
        )
        drawn$level + rowSums(x[cells] * drawn$beta) + drawn$sigma * stats::rnorm(n)
      }
    })
  })
  dynamics
}

predict_trajectory <- function(fit, steps, network, start, treatment, targets, level, n) {
  steps <- check_count(steps, high = 1e4)
  n <- check_count(n, low = 2)
  check_number(level, 0, 1)
  if (!inherits(fit$model, "slt_dbn")) {
    fail("model", "Trajectories need time courses and slt_dbn().")
  }
  if (length(fit$data$contexts) > 1) match_network(network, fit)
  node <- match_contexts(network, fit)
  treatment <- check_string(treatment %||% untreated, "treatment")
  unknown <- unknown_treatments(treatment, fit$data, targets)
  if (length(unknown) > 0) {
    fail(
      "name", "The treatment ", named(unknown), " is not known.",
      hint = paste(nearest(unknown[1], fit$data$treatments), "For a new one, give its `targets`.")
    )
  }
  start <- starting_state(fit, fit$context[node], start)
  check_memory(80 * n * length(start), "The trajectories", "Ask for fewer draws")
  future <- list(
    treatments = treatment, targets = resolve_targets(targets, treatment, names(start))
  )
  dynamics <- draw_dynamics(fit, node, future, n)
  state <- matrix(start, n, length(start), byrow = TRUE, dimnames = list(NULL, names(start)))
  summaries <- vector("list", steps + 1)
  for (step in 0:steps) {
    if (step > 0) state[, names(dynamics)] <- vapply(dynamics, function(f) f(state), numeric(n))
    bounds <- apply(
      state, 2, stats::quantile, c(1 - level, 1 + level) / 2,
      na.rm = TRUE, names = FALSE
    )
    summaries[[step + 1]] <- list(
      network = rep(fit$tree$name[node], length(start)), treatment = rep(treatment, length(start)),
      step = rep(step, length(start)), variable = names(start), predicted = unname(colMeans(state)),
      lower = unname(bounds[1, ]), upper = unname(bounds[2, ])
    )
  }
  as_table(join_columns(summaries))
}
