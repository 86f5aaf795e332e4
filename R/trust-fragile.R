# The checks that look for sure edges which rest on a small part of the data.
#
# A probe changes each regression. For each sure `edge` it gives the evidence `before` and `after`,
# and what is to `blame` for the difference.

# Leaves out the wild values, and then the one sample that carries an edge alone, if there is one.
probe_values <- function(regression, data, edges) {
  before <- regression$evidence
  tame <- without_rows(regression, regression$spoiled)
  after <- if (any(regression$spoiled)) edge_evidence(tame) else before
  blame <- vector("list", length(before))
  left <- solve_regression(tame)
  for (i in seq_along(before)) {
    edge <- regression$edges[i]
    ends <- c(edges$from[edge], edges$to[edge])
    wild <- regression$wild
    wild <- take_rows(wild, wild$variable %in% ends | !any(wild$variable %in% ends))
    if (after[i] > strong_evidence && length(tame$y) - left$rank > 5) {
      top <- which.max(solve_regression(tame, edge)$residuals^2 - left$residuals^2)
      rest <- edge_evidence(without_rows(tame, seq_along(tame$y) == top), edge)
      if (rest < min(1e-6, after[i] - 2 * strong_evidence)) {
        after[i] <- rest
        wild <- list(row = tame$rows[top], variable = ends[2])
      }
    }
    if (after[i] < before[i] - 1) blame[[i]] <- describe_values(data, wild$row, wild$variable)
  }
  list(edge = regression$edges, before = before, after = after, blame = blame)
}

# Gives each series an offset. The one that lies furthest off without the edge gets the blame.
probe_series <- function(regression, ratio, data, edges) {
  tried <- regression$edges
  before <- after <- regression$evidence
  blame <- vector("list", length(tried))
  # A variable that keeps its level does follow its own past.
  for (i in which(ratio > 0 & edges$from[tried] != edges$to[tried])) {
    after[i] <- edge_evidence(with_offsets(regression, ratio), tried[i])
    sums <- rowsum(solve_regression(regression, tried[i])$residuals, regression$series, FALSE)
    furthest <- which.max(sums^2 / tabulate(regression$series))
    blame[[i]] <- series_labels(data, regression$rows[match(furthest, regression$series)])
  }
  list(edge = tried, before = before, after = after, blame = blame)
}

# Whether a slope that is clear with all rows is gone or reversed in the `later` steps, where the
# two variables plainly move the other way.
rests_on_first_step <- function(edge, regression, later) {
  y <- regression$y
  own <- regression$x[, match(edge, regression$owner)]
  others <- regression$x[, regression$owner != edge, drop = FALSE]
  t_value <- function(rows) {
    base <- stats::.lm.fit(others[rows, , drop = FALSE], cbind(own, y)[rows, , drop = FALSE], 1e-5)
    left <- base$residuals
    r <- sum(left[, 1] * left[, 2]) * inverse(sqrt(prod(colSums(left^2))))
    r * sqrt(max(nrow(left) - base$rank - 1, 0) / max(1 - r^2, 1e-12))
  }
  if (sum(later) < max(length(y) / 2, ncol(others) + 8) || anyNA(own)) {
    return(FALSE)
  }
  whole <- t_value(TRUE)
  together <- suppressWarnings(stats::cor(own[later], y[later]))
  abs(whole) > 3 && isTRUE(sign(whole) * together < -0.5) && sign(whole) * t_value(later) < 2
}

# The probes of one experiment's `values` and `series`, and the edges that rest on its `start`.
try_experiment <- function(likelihood, edges) {
  data <- likelihood$data
  regressions <- lapply(seq_along(data$contexts), context_regressions, likelihood, edges)
  regressions <- Filter(function(one) length(one$edges) > 0, unlist(regressions, FALSE))
  ratios <- learn_offsets(regressions, data, edges)
  is_later <- seq_along(data$series) - match(data$series, data$series) > 1
  list(
    values = lapply(regressions, probe_values, data, edges),
    series = Map(probe_series, regressions, ratios, MoreArgs = list(data, edges)),
    start = if (model_traits(likelihood$model)$equal_steps) {
      lapply(regressions, function(one) {
        Filter(function(edge) rests_on_first_step(edge, one, is_later[one$rows]), one$edges)
      })
    }
  )
}

# The `edges` whose evidence falls much and leaves little, in their context or in all where they are
# sure, and what is to `blame`, the most frequent first. Experiments add up.
failed_probes <- function(probes, edges) {
  if (length(probes) == 0) {
    return(list())
  }
  probes <- join_columns(probes)
  falls <- function(group, by, to) {
    before <- stats::ave(probes$before, group, FUN = sum)
    stats::ave(probes$after, group, FUN = sum) < pmin(before - by, before / 3, to)
  }
  pair <- row_groups(cbind(edges$from, edges$to))[probes$edge]
  # What other contexts bear out must fall further.
  failed <- falls(pair, by = 3, to = 6) | falls(probes$edge, by = 6, to = 1)
  failed <- which(failed & probes$after < probes$before)
  failed <- failed[order(probes$after[failed] - probes$before[failed])]
  blame <- unlist(probes$blame[failed])
  list(
    edges = unique(probes$edge[failed]),
    blame = unique(blame)[order(-tabulate(match(blame, unique(blame))))]
  )
}

check_fragile <- function(fit) {
  experiments <- Filter(function(one) is_regression(one$model), experiments_of(fit))
  if (length(experiments) == 0) {
    return(list())
  }
  any_has <- function(f) any(vapply(experiments, f, NA))
  edges <- edges_to_check(fit)
  tried <- join_columns(lapply(experiments, try_experiment, edges))
  values <- failed_probes(tried$values, edges)
  series <- failed_probes(tried$series, edges)
  start <- unique(unlist(tried$start))
  resting <- function(on, failed, most = 5) {
    own <- take_rows(edges, as.integer(failed))
    own$headed <- edge_verdicts(fit, edge_numbers(fit, own))$headed
    text <- sprintf("%s to %s", own$from, own$to)
    if (!identical(fit$data$contexts, "all")) text <- sprintf("%s in %s", text, own$network)
    text <- text[!is_repeated(own)]
    paste0(
      counted(length(text), "sure edge rests", "sure edges rest"), " on ", on, ": ",
      listed(text, most), "."
    )
  }
  c(
    finding(
      "outliers", length(values$edges) == 0,
      paste0(
        resting("one sample, or on a few wild values", values$edges), " Look at ",
        listed(values$blame), "."
      ),
      "slt_data() again with NA for the values that are accidents, or else slt_resample(fit)",
      "No sure edge was found to rest on one sample, or on a few wild values."
    ),
    if (any_has(function(one) has_series(one$data))) {
      finding(
        "series", length(series$edges) == 0,
        paste0(
          resting("whole series that lie high or low", series$edges), " The samples of a series ",
          "share its level, so they are not independent evidence. Look at the series ",
          named(series$blame, 3), "."
        ),
        "slt_resample(fit), which needs four series in a context, or fit each series' mean",
        "No sure edge was found to rest on whole series that lie high or low."
      )
    },
    if (any_has(function(one) model_traits(one$model)$equal_steps)) {
      finding(
        "start", length(start) == 0,
        resting(
          "the first step of each series, with a sign against how the two variables move later",
          start, 8
        ),
        "slt_fit(..., model = slt_steady()), and distrust a sign on which the two models disagree",
        "No sure edge was found to owe its sign to the first step of each series."
      )
    }
  )
}
