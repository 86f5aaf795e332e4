#' Would the edges survive a repeat of the experiment?
#'
#' A probability is exact given the model, but no model is exactly right, and one odd series can
#' make an edge look certain. `slt_resample()` fits again and again on series drawn at random, with
#' replacement, within each context. An edge's *stability* is its mean probability over those fits.
#' It is the stricter figure: trust an edge most when both are high.
#'
#' A context with fewer than four series is resampled by its steps in time, and one without time, or
#' under [slt_steady()], by its samples. A knock-out with one sample is missing from a third of the
#' resamples, so its edges cannot be more stable than 0.63.
#'
#' What the fit has learned (the prior, kinetics, hubs, a shortlist) is held fixed.
#' The draws follow `set.seed()`, and the fits go to the workers of a `future::plan()`.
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
  tell_of_directions(fit)
  fit$resamples <- replicate(n, simplify = FALSE, {
    unlist(Map(function(draw, rows) rows[draw()], drawers, places), use.names = FALSE)
  })
  fit$stability <- over_resamples(fit, "probability_of")
  fit
}

# A function that draws the rows of one resample.
new_resampler <- function(likelihood) {
  data <- likelihood$data
  model <- likelihood$model
  used <- seq_along(data$context)
  if (!model_traits(model)$timed && is_regression(model)) {
    used <- model_rows(model, data)$row
    data["time"] <- list(NULL)
  }
  by_context <- split(used, data$context[used])
  few <- vapply(by_context, function(rows) length(unique(data$series[rows])) < 4, NA)
  if (any(few) && !is.null(data$time)) {
    if (!is_regression(model)) {
      fail(
        "resample", "A likelihood of your own is resampled by whole series, and there are fewer ",
        "than four in ", named(data$contexts[few]), "."
      )
    }
    tell(
      "resample", "Resampling steps in time, not series, where there are fewer than four series: ",
      named(data$contexts[few]), "."
    )
  }
  function() unlist(Map(resample_context, by_context, few, list(data)), use.names = FALSE)
}

resample_context <- function(rows, few, data) {
  again <- function(x) x[sample.int(length(x), replace = TRUE)]
  if (is.null(data$time)) {
    sort(again(rows))
  } else if (few) {
    later <- duplicated(data$series[rows])
    sort(c(rows[!later], again(rows[later])))
  } else {
    unlist(again(split(rows, data$series[rows])))
  }
}

probability_of <- function(fit) fit$probability
