# The change that some inputs would make, perhaps at a time and a dose: the answer to a request.

# Says where a request goes beyond the times and doses that were measured, or that the strengths
# cannot follow them.
tell_of_reach <- function(x, request, by, follows) {
  known <- setting_in(with_agent_names(x$data, x$model$by), settled_rows(x$data)$row)
  inputs <- if (by == "time") "" else intersect(colnames(request$doses), dosed_inputs(x))
  found <- vapply(inputs, FUN.VALUE = logical(2), function(input) {
    asked <- stats::na.omit(level_values(request, by, input))
    levels <- sort(unique(level_values(known, by, input)))
    beyond <- asked < min(levels, Inf) | asked > max(levels, -Inf)
    c(length(asked) > 0 & length(levels) > 1, any(beyond))
  })
  of <- function(which) if (by == "dose") paste0(" of ", named(inputs[which]))
  if (any(found[1, ]) && !follows && !identical(x$model$by, by)) {
    tell(
      by, "The effect", of(found[1, ]), " is the mean over its ", by, "s, so any ", by,
      " gives the same prediction. Say `by = \"", by, "\"` in slt_strengths()."
    )
  } else if (any(found[2, ])) {
    tell(by, "A ", by, of(found[2, ]), " beyond those measured counts as the nearest that was.")
  }
}

# What predict_changes() needs for a request: its `columns`, the `mean` of their terms and that
# of `existing` ones, a function for their `covariance`, and the `shape` to add.
change_model <- function(x, request) {
  inputs <- model_inputs(x$model, request)
  exact <- rowSums(request$doses != 0) > 0 | !is.null(request$time)
  columns <- in_columns(inputs, x$regulators)
  design <- if (!is.null(x$learned)) effect_design(x)
  for (by in c("time", "dose")) tell_of_reach(x, request, by, !is.null(design$levels))
  if (is.null(design)) {
    return(list(
      columns = columns, mean = x$estimate, existing = x$estimate, covariance = covariances_of(x)
    ))
  }
  departs <- seq_along(x$responses) %in% x$learned$departs
  if (!is.null(design$slot) || !any(exact, departs, rowSums(columns != 0) > 1)) {
    k <- length(x$regulators)
    return(list(columns = columns, mean = x$estimate, covariance = function(response) {
      strength_beliefs(x, (response - 1) * k + seq_len(k), seq_along(x$context))$scale^2
    }, existing = x$estimate / pmin(x$learned$moved, 1, na.rm = TRUE)))
  }
  state <- learn_totals(x, progress_bar("strengths"), design = design)
  if (!any(exact, state$learned$wide & design$kind == "input")) state$learned[["joint"]] <- NULL
  setting <- list(
    inputs = in_columns(inputs, design$inputs), time = request$time %||% rep(NA, nrow(inputs)),
    doses = in_columns(request$doses, colnames(design$setting$doses))
  )
  list(
    columns = times_columns(term_columns(design, setting), design$kind != "course"),
    mean = term_means(state), existing = state$learned$mean,
    covariance = learned_covariances(state),
    shape = if (any(exact, departs) && !is.null(state$shape)) {
      shape_changes(x, state, setting, exact, departs)
    }
  )
}

# The shared shape under a setting less that of the untreated at the same times, in the `exact` rows
# and for the responses in which a sum `departs`; and the `share` of each node's contexts that have
# it, responses by nodes.
shape_changes <- function(x, state, setting, exact, departs) {
  n <- length(exact)
  both <- take_rows(setting, c(seq_len(n), seq_len(n)))
  both$inputs[-seq_len(n), ] <- 0
  both$doses[-seq_len(n), ] <- 0
  sums <- cbind(diag(n), -state$design$intercept * diag(n))
  varies <- !by_context(state$own, "constant")[[1]]
  shape <- lapply(shape_at(state$shape, state$design, both, sums), `*`, outer(exact, departs, "|"))
  # A context's own departure was counted as noise.
  shape$variance <- shape$variance + outer(rowSums(setting$inputs != 0) > 0, departs)
  c(shape, list(share = do.call(cbind, lapply(
    node_contexts(x), function(own) pmin(rowMeans(varies[, own, drop = FALSE]), 1, na.rm = TRUE)
  ))))
}

# An interval is that of the change if its effects exist, and reaches to where they may not.
predict_changes <- function(x, request, nodes, quantile) {
  n <- length(request$names)
  check_rows(as.double(n) * length(nodes) * length(x$responses), 6, "Ask for fewer combinations")
  model <- change_model(x, request)
  k <- ncol(model$columns)
  join_columns(lapply(seq_along(x$responses), function(response) {
    rows <- (response - 1) * k + seq_len(k)
    mean <- model$mean[rows, nodes, drop = FALSE]
    covariance <- model$covariance(response)
    variance <- c(vapply(nodes, function(v) variances_in(model$columns, covariance, v), numeric(n)))
    shared <- 0
    if (!is.null(model$shape)) {
      shared <- c(outer(model$shape$mean[, response], model$shape$share[response, nodes]))
      variance <- variance + model$shape$variance[, response] * mean(x$noise[response, ]^2)
    }
    predicted <- c(model$columns %*% mean) + shared
    existing <- c(model$columns %*% model$existing[rows, nodes, drop = FALSE]) + shared
    margin <- quantile[response] * sqrt(variance)
    table <- list(
      network = rep(x$tree$name[nodes], each = n), treatment = rep(request$names, length(nodes)),
      variable = rep(x$responses[response], n * length(nodes)), predicted = predicted,
      lower = pmin(predicted, existing) - margin, upper = pmax(predicted, existing) + margin
    )
    table$time <- rep(request$time, length(nodes))
    table
  }))
}
