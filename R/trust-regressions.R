# The regressions behind a fit's sure edges, and the evidence for an edge when they are changed.

# The likely edges, by name, into those responses of each context that have a `sure` one.
edges_to_check <- function(fit) {
  edges <- directed_edges(fit, 0.5, spread_over(which(fit$context > 0), 100))
  sure <- fit$probability[cbind(edges$pair, edges$node)] >= 0.9
  regression <- row_groups(cbind(edges$node, edges$to))
  responses <- sort(unique(edges$to[sure]))
  share <- 4000 / max(length(unique(regression[sure])), 1)
  most <- min(share * length(responses), 1e7 / nrow(fit$data$values), 1200)
  kept <- regression %in% regression[sure] & edges$to %in% spread_over(responses, ceiling(most))
  take_rows(c(edge_names(fit, edges), list(
    context = fit$data$contexts[fit$context[edges$node]], sure = sure
  )), kept)
}

# What the regressions of a design share: their `rows` in the data, the row that each looks `back`
# to, their `series`, what a `level` of 1 is in them after whitening, and X0 as `x`.
design_rows <- function(design, likelihood) {
  data <- likelihood$data
  traits <- model_traits(likelihood$model)
  rows <- design$rows
  series <- data$series[rows]
  follows <- traits$timed & rows > match(series, data$series)
  level <- design[["level"]] %||% rep(1, length(rows))
  list(
    rows = rows, back = rows - follows, series = match(series, unique(series)), level = level,
    x = level * cbind(1, if (traits$equal_steps) follows, data$covariates[rows, , drop = FALSE])
  )
}

# The regressions of one context on their likely parents. Beside design_rows(), each has `y`, the
# edge that is each column's `owner` (or 0), its sure `edges` and their `evidence`, and the `wild`
# values of its variables, with the rows that are `spoiled` by them.
context_regressions <- function(context, likelihood, edges) {
  data <- likelihood$data
  from <- match(edges$from, likelihood$regulators)
  to <- match(edges$to, likelihood$responses)
  own <- which(edges$context == data$contexts[context] & !is.na(from + to))
  if (length(own) == 0) {
    return(list())
  }
  used <- unlist(model_rows(likelihood$model, data)[c("row", "before")])
  rows <- intersect(which(data$context == context), used)
  measured <- intersect(c(edges$from[own], edges$to[own]), colnames(data$values))
  wild <- which(find_wild(likelihood, rows, measured), arr.ind = TRUE)
  wild <- list(row = rows[wild[, 1]], variable = measured[wild[, 2]])
  # In a screen each response has rows of its own, and should not pay for the parents of all.
  designs <- unlist(recursive = FALSE, lapply(unname(split(own, to[own] %/% 64)), function(some) {
    designs_of(likelihood, context, sort(unique(from[some])), sort(unique(to[some])))
  }))
  unlist(recursive = FALSE, lapply(Filter(function(one) one$df > 0, designs), function(design) {
    shared <- design_rows(design, likelihood)
    regulator <- c(0, design$regulators)[design$plan$owner + 1]
    lapply(seq_along(design$responses), function(i) {
      parents <- own[to[own] == design$responses[i]]
      owner <- c(0, parents)[match(regulator, c(0, from[parents]))]
      is_response <- wild$variable %in% edges$to[parents]
      near <- take_rows(wild, is_response | wild$variable %in% edges$from[parents])
      one <- c(shared, list(
        y = design$y[, i], owner = c(numeric(ncol(shared$x)), owner[!is.na(owner)]),
        edges = parents[edges$sure[parents]], wild = near,
        spoiled = shared$rows %in% wild$row[is_response] | shared$back %in% near$row
      ))
      one$x <- cbind(one$x, design$x[, !is.na(owner), drop = FALSE])
      c(one, list(evidence = edge_evidence(one)))
    })
  }))
}

solve_regression <- function(regression, without = -1) {
  stats::.lm.fit(regression$x[, regression$owner != without, drop = FALSE], regression$y, 1e-5)
}

misfit_of <- function(solved) sum(solved$residuals^2) + 1e-12

# The log Bayes factor of each edge given the other parents, by Schwarz's approximation.
edge_evidence <- function(regression, edges = regression$edges) {
  large <- solve_regression(regression)
  n <- length(regression$y)
  vapply(edges, function(edge) {
    small <- solve_regression(regression, edge)
    gain <- (n - large$rank) * log(misfit_of(small) / misfit_of(large))
    (gain - (large$rank - small$rank) * log(n + 1)) / 2
  }, 0)
}

without_rows <- function(regression, dropped) {
  parts <- c("y", "x", "rows")
  replace(regression, parts, take_rows(regression[parts], !dropped))
}

# The variances of a series' offset that are tried, as multiples of the noise.
offset_ratios <- c(0, 0.25, 1, 4, 16, 100)

# Taking a share of each series' level off its rows makes them independent again. With it comes the
# `log_det` of their covariance.
with_offsets <- function(regression, ratio) {
  both <- cbind(regression$level, regression$y, regression$x)
  sums <- rowsum(both * regression$level, regression$series, FALSE)
  spread <- 1 + ratio * sums[, 1]
  shares <- sums * (ratio / (spread + sqrt(spread)))
  both <- both - regression$level * shares[regression$series, , drop = FALSE]
  regression[c("y", "x")] <- list(both[, 2], both[, -(1:2), drop = FALSE])
  c(regression, list(log_det = sum(log(spread))))
}

# The restricted log likelihood of each ratio. The measured parents on trial are left out, since
# they may have taken up the offsets. An input is judged by how far replicates differ, so beside it
# no other input must pass for an offset.
offset_profile <- function(regression, data, edges) {
  from <- edges$from[regression$edges]
  is_input <- from %in% colnames(data$inputs)
  tried <- regression$edges[!is_input & from != edges$to[regression$edges]]
  regression$x <- regression$x[, !regression$owner %in% tried, drop = FALSE]
  if (any(is_input)) {
    inputs <- data$inputs[regression$rows, , drop = FALSE]
    inputs <- inputs[, utils::head(which(colSums(inputs != 0, na.rm = TRUE) > 0), 50), drop = FALSE]
    regression$x <- cbind(regression$x, regression$level * replace(inputs, is.na(inputs), 0))
  }
  vapply(offset_ratios, function(ratio) {
    shifted <- with_offsets(regression, ratio)
    solved <- stats::.lm.fit(shifted$x, shifted$y, 1e-5)
    volume <- 2 * sum(log(abs(diag(solved$qr)[seq_len(solved$rank)])))
    -((length(shifted$y) - solved$rank) * log(misfit_of(solved)) + volume + shifted$log_det) / 2
  }, 0)
}

# The likeliest ratio of each regression. A few series say little, so all regressions together
# learn how common each ratio is. Where the data cannot tell, there are no offsets.
learn_offsets <- function(regressions, data, edges) {
  if (!has_series(data) || length(regressions) == 0) {
    return(numeric(length(regressions)))
  }
  profiles <- vapply(regressions, offset_profile, offset_ratios, data, edges)
  likelihoods <- exp(sweep(profiles, 2, apply(profiles, 2, max)))
  weight <- start <- ifelse(offset_ratios == 0, 1, 0.02)
  for (step in 1:20) weight <- start + rowSums(proportions(likelihoods * weight, 2))
  offset_ratios[max.col(t(likelihoods * weight), "first")] * (apply(likelihoods, 2, min) < 0.99)
}
