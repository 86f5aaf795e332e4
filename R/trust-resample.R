#' Would the edges survive a repeat of the experiment?
#'
#' A probability is exact given the model, but no model is exactly right, and one odd series can
#' make an edge look certain. `slt_resample()` fits again and again on series drawn at random, with
#' replacement, within each context. An edge's *stability* is its mean probability over those fits.
#' It is the stricter figure: trust an edge most when both are high.
#'
#' Any one series is in 63% of the resamples, and so would be an edge that rests on it. If a likely
#' edge comes and goes with one series or sample, and averages under 0.25 without it, its stability
#' is its mean over the resamples that lack it. That takes 20 resamples or more to see. It also
#' holds for a true edge that only one series, or a knock-out's only sample, reveals.
#'
#' A series is a time course, or what `series` names in [slt_data()]. Data without any are resampled
#' by samples. So is a context with fewer than four series, or under a lagged model by its steps in
#' time. Its stability then does not say whether new series would agree: see the check `series` of
#' [slt_check()].
#'
#' What the fit has learned (the prior, kinetics, hubs, a shortlist) is held fixed, but a gate is
#' set anew. The draws follow `set.seed()`, and the fits go to the workers of a `future::plan()`.
#'
#' @inheritParams slt_compare
#' @param n The number of resamples. Each takes about as long as a fit with a given prior.
#' @return The fit, for which [slt_edges()] and [slt_difference()] now have a column `stability`.
#'   `slt_difference()` goes through the resamples again, so that its figure is exact for each.
#' @seealso `vignette("trust")`.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate(n = 30, series_length = 5)
#' fit <- slt_resample(slt_fit(sim$data, sim$tree, slt_gain_loss()), n = 10)
#' slt_edges(fit, threshold = 0.9, networks = "line 1")
slt_resample <- function(fit, n = 50) {
  fit <- check_object(fit, "slt_fit")
  n <- check_count(n, high = 1e5)
  check_memory(4 * n * nrow(fit$data$values), "The resamples", "Lower `n`")
  drawers <- lapply(experiments_of(fit), new_resampler)
  places <- fit$model[["rows"]] %||% list(seq_len(nrow(fit$data$values)))
  fit$resamples <- replicate(n, simplify = FALSE, {
    unlist(Map(function(draw, rows) rows[draw()], drawers, places), use.names = FALSE)
  })
  fit$stability <- over_resamples(fit, "probability_of", fit$probability, possible_edges(fit))
  fit
}

# A function that draws the rows of one resample.
new_resampler <- function(likelihood) {
  data <- likelihood$data
  model <- likelihood$model
  stepped <- !is.null(data$time) && (model_traits(model)$timed || !is_regression(model))
  used <- if (stepped) seq_along(data$context) else model_rows(model, data)$row
  by_context <- split(used, data$context[used])
  few <- vapply(by_context, function(rows) length(unique(data$series[rows])) < 4, NA)
  if (any(few) && stepped && !is_regression(model)) {
    fail(
      "resample", "A likelihood of your own is resampled by whole series, and there are fewer ",
      "than four in ", named(data$contexts[few]), "."
    )
  }
  if (any(few) && has_series(data)) {
    tell(
      "resample", "Resampling ", if (stepped) "steps in time" else "samples", ", not series, ",
      "where there are fewer than four series: ", named(data$contexts[few]), ". An edge that ",
      "rests on one series can look stable there."
    )
  }
  whole <- !few & (stepped || has_series(data))
  function() {
    unlist(Map(resample_context, by_context, whole, stepped, list(data$series)), use.names = FALSE)
  }
}

resample_context <- function(rows, whole, stepped, series) {
  again <- function(x) x[sample.int(length(x), replace = TRUE)]
  if (whole) {
    return(unlist(again(split(rows, series[rows]))))
  }
  kept <- stepped & !duplicated(series[rows])
  sort(c(rows[kept], again(rows[!kept])))
}

# The probabilities of a fit's edges in one of its resamples, whose gate may have other pairs.
probability_of <- function(resample, edges) {
  pair <- edge_pairs(resample, edges)
  probability <- resample$probability[pair, , drop = FALSE]
  replace(probability, is.na(pair), 0)
}
