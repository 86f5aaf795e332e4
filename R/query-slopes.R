# The slopes of edges in each context's own samples, made to be compared: the same other parents are
# held fixed everywhere, and neither wild values nor offsets of series pass for precision.

# Draws each context's values in to its 10th and 90th percentiles, widened by half their distance.
clip_values <- function(data, variables) {
  for (rows in split(seq_along(data$context), data$context)) {
    values <- data$values[rows, variables, drop = FALSE]
    ends <- apply(values, 2, stats::quantile, c(0.1, 0.9), na.rm = TRUE, names = FALSE)
    reach <- replace(ends[2, ] - ends[1, ], ends[2, ] == ends[1, ], Inf) / 2
    bound <- function(end) rep(end, each = length(rows))
    values <- pmin(pmax(values, bound(ends[1, ] - reach)), bound(ends[2, ] + reach))
    data$values[rows, variables] <- values
  }
  data
}

# The slope of `y` on each column of `x`, beside the `base`, with its error: the largest of the
# usual one and of those that leave out each row, or each series, in turn. `series` has a column of
# 0 and 1 for each. It runs thousands of times on small matrices, hence the bare functions.
slopes_beside <- function(y, x, base, series, df) {
  n <- length(y)
  k <- ncol(x)
  solved <- stats::.lm.fit(base, cbind(y, x), 1e-5)
  y <- solved$residuals[, 1]
  x <- solved$residuals[, -1, drop = FALSE]
  kept <- seq_len(solved$rank)
  leverage <- if (solved$rank > 0) {
    spanning <- t(base[, solved$pivot[kept], drop = FALSE])
    .colSums(backsolve(solved$qr, spanning, solved$rank, transpose = TRUE)^2, solved$rank, n)
  }
  squares <- .colSums(x^2, n, k)
  df <- df - solved$rank - 1
  squares[squares < 1e-8 | df < 2] <- NA
  slope <- .colSums(x * y, n, k) / squares
  left <- y - x * rep(slope, each = n)
  pull <- x / rep(squares, each = n)
  room <- pmax.int(1 - (leverage %||% 0) - 1 / n - pull * x, 0.05)
  variance <- pmax.int(
    .colSums(left^2, n, k) / df / squares, .colSums((pull * left / room)^2, n, k), 1e-20
  )
  if (!is.null(series)) {
    by_series <- crossprod(series, pull * left) / pmax.int(1 - crossprod(series, pull * x), 0.05)
    variance <- pmax.int(variance, .colSums(by_series^2, ncol(series), k))
  }
  c(slope, sqrt(variance))
}

# For each response, the regulators to hold fixed: the likeliest of those that some context has.
fixed_parents <- function(fit) {
  edges <- directed_edges(fit, 0.5, which(fit$context > 0))
  edges <- take_rows(edges, !duplicated(edges$pair))
  edges <- take_rows(edges, order(-rowSums(fit$probability[edges$pair, , drop = FALSE])))
  lapply(split_by(edges$from, edges$to, length(fit$responses)), utils::head, 2 * fit$max_parents)
}

# The slopes and errors of some regulators of one response of a design, on the data's scale.
design_slopes <- function(design, response, from, parents, series) {
  owner <- c(0, design$regulators)[design$plan$owner + 1]
  column <- which(design$plan$kind == "value")
  column <- column[match(from, owner[column])]
  parents <- parents[seq_along(parents) <= design$df %/% 4]
  found <- matrix(NA_real_, length(from), 2)
  held <- replace(match(from, parents, nomatch = 0L), is.na(column), NA)
  for (place in unique(held[!is.na(held)])) {
    own <- which(held == place)
    others <- owner %in% c(0, parents[seq_along(parents) != place])
    found[own, ] <- slopes_beside(
      design$y[, response], design$x[, column[own], drop = FALSE],
      design$x[, others, drop = FALSE], series, design$df
    )
  }
  norms <- data_norms(design)
  found * norms$y[response] / norms$x[column]
}

# A column for each series; NULL if there is one series, or none has two rows.
series_members <- function(series) {
  if (anyDuplicated(series) && any(series != series[1])) 1 * outer(series, unique(series), "==")
}

# A likelihood of the user's has no slopes, and that of a saved fit may no longer run. So a linear
# one stands in.
with_regression <- function(experiment) {
  if (!is_regression(experiment$model)) {
    experiment$model <- if (is.null(experiment$data$time)) slt_undirected() else slt_dbn()
  }
  experiment
}

# What contrast_columns() needs, for some edges of a fit in one experiment; NULL if it has none.
edge_slopes <- function(experiment, fit, edges) {
  experiment <- with_regression(experiment)
  data <- experiment$data
  if (!is.null(experiment$settings)) experiment$settings$degree <- 1
  regulators <- match(fit$regulators, experiment$regulators)
  from <- regulators[edges$from]
  to <- match(fit$responses, experiment$responses)[edges$to]
  known <- which(!is.na(from + to))
  if (length(known) == 0) {
    return(NULL)
  }
  parents <- lapply(fixed_parents(fit), function(own) stats::na.omit(regulators[own]))
  used <- sort(unique(c(from[known], unlist(parents))))
  variables <- c(experiment$regulators[used], experiment$responses[to[known]])
  experiment$data <- clip_values(data, intersect(variables, colnames(data$values)))
  alone <- error <- matrix(NA_real_, length(from), length(data$contexts))
  df <- matrix(0, length(fit$responses), length(data$contexts))
  rows_of <- split_by(known, to[known], length(experiment$responses))
  designs <- designs_of(experiment, seq_along(data$contexts), used, unique(to[known]))
  for (design in Filter(function(one) one$df > 2, designs)) {
    series <- if (has_series(data)) series_members(data$series[design$rows])
    for (i in seq_along(design$responses)) {
      rows <- rows_of[[design$responses[i]]]
      own <- parents[[edges$to[rows[1]]]]
      found <- design_slopes(design, i, from[rows], own, series)
      alone[rows, design$context] <- found[, 1]
      error[rows, design$context] <- found[, 2]
      df[edges$to[rows[1]], design$context] <- max(design$df - length(own) - 1, 2)
    }
  }
  list(data = data, terms = edges["to"], alone = alone, alone_error = error, df = df)
}

# A slope from one sample to the next depends on the time between them. Whether the usual steps of
# a comparison's two sides are alike, where that matters.
has_like_steps <- function(value, experiment, fit) {
  data <- experiment$data
  if (!model_traits(experiment$model)$equal_steps) {
    return(TRUE)
  }
  later <- which(duplicated(data$series))
  side <- value[match(data$contexts, fit$data$contexts)][data$context[later]]
  steps <- tapply(log(data$time[later] - data$time[later - 1]), side, mean)
  length(steps) < 2 || abs(diff(steps)) < log(1.5)
}
