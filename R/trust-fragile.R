# The checks that look for sure edges which rest on a small part of the data.

# Whether the regression on the columns `own`, given the `others`, is clear with all rows and gone
# without one of them. Taking row i out of a regression lowers its squares by e_i^2 / (1 - h_i).
rests_on_one_row <- function(y, own, others) {
  squares <- function(x) {
    decomposition <- qr(x, tol = 1e-5)
    basis <- qr.Q(decomposition)[, seq_len(decomposition$rank), drop = FALSE]
    left <- qr.resid(decomposition, y)
    room <- 1 - rowSums(basis^2)
    list(all = sum(left^2), rank = ncol(basis), less = sum(left^2) - left^2 / pmax(room, 1e-8))
  }
  small <- squares(cbind(1, others))
  large <- squares(cbind(1, others, own))
  df <- length(y) - large$rank - 1
  ratio <- function(part) (small[[part]] - large[[part]]) / pmax(large[[part]], 1e-12) * df
  df > 4 && ratio("all") > 20 && min(ratio("less")) < 1.5 * (large$rank - small$rank)
}

# Whether a slope that is clear with all rows is gone or reversed in the `later` steps, where the
# two variables plainly move the other way.
rests_on_first_step <- function(y, own, others, later) {
  t_value <- function(rows) {
    base <- qr(cbind(1, others)[rows, , drop = FALSE], tol = 1e-5)
    left <- qr.resid(base, cbind(own[, 1], y)[rows, , drop = FALSE])
    r <- sum(left[, 1] * left[, 2]) * inverse(sqrt(prod(colSums(left^2))))
    r * sqrt(max(nrow(left) - base$rank - 1, 0) / max(1 - r^2, 1e-12))
  }
  if (sum(later) < max(length(y) / 2, ncol(others) + 10) || ncol(own) == 0) {
    return(FALSE)
  }
  whole <- t_value(TRUE)
  together <- suppressWarnings(stats::cor(own[later, 1], y[later]))
  abs(whole) > 3 && sign(whole) * t_value(later) < 2 && isTRUE(sign(whole) * together < -0.5)
}

# The sure edges of a context, as text, that rest on one `sample` or on the first `step`.
fragile_edges <- function(fit, node, responses) {
  edges <- directed_edges(fit, 0.5, node)
  edges <- take_rows(edges, edges$to %in% responses)
  sure <- fit$probability[edges$pair, node] >= 0.9
  if (!any(sure)) {
    return(list())
  }
  regulators <- sort(unique(edges$from))
  designs <- designs_of(
    likelihood_of(fit), fit$context[node], regulators, sort(unique(edges$to[sure]))
  )
  series <- fit$data$series
  is_later <- seq_along(series) - match(series, series) > 1 & model_traits(fit$model)$equal_steps
  fragile <- matrix(FALSE, length(sure), 2)
  for (design in Filter(function(design) design$df > 0, designs)) {
    owner <- c(0, regulators)[design$plan$owner + 1]
    for (i in which(sure & edges$to %in% design$responses)) {
      y <- design$y[, match(edges$to[i], design$responses)]
      own <- design$x[, owner == edges$from[i], drop = FALSE]
      parents <- c(0, setdiff(edges$from[edges$to == edges$to[i]], edges$from[i]))
      others <- design$x[, owner %in% parents, drop = FALSE]
      fragile[i, ] <- c(
        rests_on_one_row(y, own, others),
        rests_on_first_step(y, own, others, is_later[design$rows])
      )
    }
  }
  names <- edge_names(fit, edges)
  text <- sprintf("%s to %s in %s", names$from, names$to, names$network)
  list(sample = text[fragile[, 1]], step = text[fragile[, 2]])
}

check_fragile <- function(fit) {
  nodes <- spread_over(which(fit$context > 0), 100)
  most <- min(1200 %/% length(nodes), 1e7 %/% nrow(fit$data$values))
  responses <- spread_over(seq_along(fit$responses), max(most, 1))
  fragile <- lapply(nodes, fragile_edges, fit = fit, responses = responses)
  sample <- unlist(lapply(fragile, `[[`, "sample"))
  step <- unlist(lapply(fragile, `[[`, "step"))
  resting <- function(edges) counted(length(edges), "sure edge rests", "sure edges rest")
  c(
    finding(
      "outliers", length(sample) == 0,
      paste0(resting(sample), " on one sample: ", listed(sample, 3), "."),
      "slt_edges(slt_resample(fit), threshold = 0.9), and look at the stability",
      "No sure edge was found to rest on one sample."
    ),
    if (model_traits(fit$model)$equal_steps) {
      finding(
        "start", length(step) == 0,
        paste0(
          resting(step), " on the first step of each series, with a sign against how the two ",
          "variables move afterwards: ", listed(step, 8), "."
        ),
        "slt_fit(..., model = slt_steady()), and distrust a sign on which the two models disagree",
        "No sure edge was found to owe its sign to the first step of each series."
      )
    }
  )
}
