# The checks that look at what a fit's likely edges leave unexplained.

# A part of a fit that is quick to regress again: some contexts and responses, and for each
# context the likely edges.
residual_sample <- function(fit) {
  nodes <- spread_over(which(fit$context > 0), 10)
  most <- max(min(30, 1e6 %/% nrow(fit$data$values)), 6)
  responses <- spread_over(seq_along(fit$responses), most)
  edges <- directed_edges(fit, 0.5, nodes)
  edges <- take_rows(edges, edges$to %in% responses)
  rows <- which(fit$data$context %in% fit$context[nodes])
  if (model_traits(fit$model)$equal_steps) rows <- rows[duplicated(fit$data$series[rows])]
  own <- match(fit$responses[responses], fit$regulators)
  inputs <- which(fit$regulators %in% colnames(fit$data$inputs))
  list(
    likelihood = likelihood_of(fit, picked = spread_over(rows, 20000)),
    contexts = fit$context[nodes], responses = responses, edges = edges,
    context = fit$context[edges$node], itself = match(fit$responses, fit$regulators),
    regulators = sort(unique(c(1L, edges$from, own[!is.na(own)], utils::head(inputs, 30)))),
    timed = model_traits(fit$model)$equal_steps, inputs = inputs
  )
}

# An array of responses by models by (squares, degrees of freedom), summed over the contexts. The
# models are the response's own past and the inputs, and those with its likely parents. Its
# attribute holds the `residuals` of the second. Squares are in units of `scale`, by context and
# response.
regress_sample <- function(sample, covariates = NULL, scale = NULL) {
  likelihood <- sample$likelihood
  # Squares can be compared only under the same weights.
  likelihood$weights <- row_weights(likelihood)
  likelihood$data$covariates <- cbind(likelihood$data$covariates, covariates)
  n <- length(sample$responses)
  sums <- array(0, c(n, 2, 2))
  residuals <- matrix(NA_real_, nrow(likelihood$data$values), n)
  own_scale <- matrix(0, length(likelihood$data$contexts), n)
  for (design in designs_of(likelihood, sample$contexts, sample$regulators, sample$responses)) {
    owner <- c(0, sample$regulators)[design$plan$owner + 1]
    for (i in seq_along(design$responses)[design$df > 0]) {
      response <- design$responses[i]
      r <- match(response, sample$responses)
      plain <- c(0, sample$inputs, if (sample$timed) sample$itself[response])
      parents <- sample$edges$from[sample$context == design$context & sample$edges$to == response]
      fits <- lapply(list(plain, c(plain, parents)), function(regulators) {
        stats::.lm.fit(design$x[, owner %in% regulators, drop = FALSE], design$y[, i], 1e-5)
      })
      squares <- vapply(fits, function(one) sum(one$residuals^2), 0) * design$y_norm[i]^2
      df <- design$df - vapply(fits, `[[`, 0L, "rank")
      own_scale[design$context, r] <- if (df[2] > 0) squares[2] / df[2] else 0
      unit <- inverse((scale %||% own_scale)[design$context, r])
      sums[r, , ] <- sums[r, , ] + c(squares * unit, df * (unit > 0))
      residuals[design$rows, r] <- fits[[2]]$residuals * inverse(sqrt(sum(fits[[2]]$residuals^2)))
    }
  }
  structure(sums, residuals = residuals, scale = own_scale)
}

# The p-value of an F test, from (squares, degrees of freedom) of a small and a large model; and
# the `share` of the small one's variance that the large one explains.
nested_test <- function(small, large) {
  small <- matrix(small, ncol = 2)
  large <- matrix(large, ncol = 2)
  extra <- small[, 2] - large[, 2]
  ok <- extra > 0 & large[, 2] > 2 & large[, 1] > 0
  variance <- large[ok, 1] / large[ok, 2]
  ratio <- (small[ok, 1] - large[ok, 1]) / extra[ok] / variance
  list(
    p = replace(
      rep(1, length(ok)), ok, stats::pf(ratio, extra[ok], large[ok, 2], lower.tail = FALSE)
    ),
    share = replace(numeric(length(ok)), ok, 1 - variance / (small[ok, 1] / small[ok, 2]))
  )
}

# The responses that some further covariates explain: beside their likely parents, or instead.
explained_by <- function(sample, without, covariates) {
  with <- regress_sample(sample, covariates, attr(without, "scale"))
  alone <- nested_test(without[, 1, ], with[, 1, ])
  beside <- nested_test(without[, 2, ], with[, 2, ])
  parents <- nested_test(with[, 1, ], with[, 2, ])
  which(alone$p < 1e-4 & alone$share > 0.1 & (
    beside$p < 1e-4 & beside$share > 0.05 | beside$p < 0.1 & parents$share < 0.1
  ))
}

# What could move many variables at once, as list(check, what, covariates, advice) for each.
suspected_causes <- function(data) {
  as_covariates <- function(code) {
    if (is.double(code)) cbind(code) else outer(code, seq_len(max(code)), "==") + 0
  }
  advice <- function(column) paste0("slt_data(..., covariates = ", quoted(column), ")")
  columns <- Map(data$annotations, names(data$annotations), f = function(code, column) {
    in_series <- column %in% data$recipe$series && !is.null(data$time)
    list(
      check = if (in_series) "levels" else "columns", covariates = as_covariates(code),
      what = paste0(
        if (in_series) "A level for each " else "The unused column ", quoted(column)
      ),
      advice = paste0(
        advice(column), if (!is.double(code)) " with it as a factor",
        ", or `inputs` if it was given to the cells"
      )
    )
  })
  drift <- if (length(unique(data$time)) > 1 && !data$recipe$time %in% data$recipe$covariates) {
    list(list(
      check = "drift", what = "A steady drift in time", covariates = cbind(data$time),
      advice = advice(data$recipe$time)
    ))
  }
  c(utils::head(unname(columns), 8), drift)
}

# `explained(covariates)` picks among the variables `tried`, and `harm` is what a cause can do.
cause_findings <- function(causes, tried, explained, harm) {
  n <- length(tried)
  unlist(recursive = FALSE, lapply(causes, function(cause) {
    moved <- tried[explained(cause$covariates)]
    finding(
      cause$check, length(moved) < max(2, n / 5),
      paste0(
        cause$what, " explains ", length(moved), " of the ", n, " variables tried (",
        listed(moved, 3), "), and can ", harm, "."
      ),
      cause$advice, paste(cause$what, "explains few variables or none.")
    )
  }))
}

# Under a lagged model, what is left of one variable should not foretell what is left of another.
check_simultaneous <- function(fit, without) {
  residuals <- attr(without, "residuals")
  seen <- !is.na(residuals)
  residuals[!seen] <- 0
  squares <- crossprod(residuals^2, seen)
  correlation <- abs(crossprod(residuals)) * inverse(sqrt(squares * t(squares)))
  together <- correlation > 0.5 & correlation * sqrt(crossprod(seen)) > 5 & !diag(ncol(seen))
  share <- mean(rowSums(together) > 0)
  finding(
    "simultaneous", share < 0.5,
    paste0(
      "What the past leaves unexplained moves together, at the same time, in ", percent(share),
      " of the variables. Effects are faster than the sampling, or have a common cause, so the ",
      "directions of lagged edges say little."
    ),
    "slt_fit(..., model = slt_steady()), and trust the directions that an intervention backs",
    "What the past leaves unexplained does not move together."
  )
}

check_residuals <- function(fit) {
  timed <- model_traits(fit$model)$timed
  if (!timed && length(suspected_causes(fit$data)) == 0) {
    return(list())
  }
  sample <- residual_sample(fit)
  without <- regress_sample(sample)
  causes <- cause_findings(
    suspected_causes(fit$data), fit$responses[sample$responses],
    function(covariates) explained_by(sample, without, covariates), "make edges between them"
  )
  c(causes, if (timed) check_simultaneous(fit, without))
}
