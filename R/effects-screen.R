# What the many perturbations of a screen tell of each other, since most of them do nothing.

# The `estimate` and `inflation` of a screen's inputs in one context, with a column for each
# response, and their `median`. The inflation is without what they share.
slot_results <- function(part, fit) {
  rows <- ncol(part$x) + seq_len(part$job$n_slots)
  inflation <- fit$inflation[rows, , drop = FALSE]
  estimate <- replace(fit$estimate[rows, , drop = FALSE], !is.finite(inflation), NA)
  list(
    rows = rows, estimate = estimate, median = column_medians(estimate),
    inflation = pmax(inflation - rep(fit$shared, each = length(rows)), inflation / length(rows))
  )
}

# The noise that the spread of one context's perturbations about their median shows.
screen_squares <- function(part, fit) {
  own <- slot_results(part, fit)
  gaps <- own$estimate - rep(own$median, each = length(own$rows))
  robust_squares(gaps / sqrt(own$inflation), 0.5)
}

# The median perturbation stands in for a control that is lacking. It corrects one as far as the two
# agree, over all variables and in this one.
with_median_reference <- function(part, fit, variance) {
  own <- slot_results(part, fit)
  n <- colSums(!is.na(own$estimate))
  doubt <- pi / 2 * column_medians(own$inflation) / n
  score <- own$median^2 / (variance * (fit$shared + doubt))
  excess <- max(stats::median(score, na.rm = TRUE) / stats::qchisq(0.5, 1), 1.1, na.rm = TRUE)
  share <- if (part$level) fit$shared / (fit$shared + doubt) / pmax(excess, score - 5) else 1
  share <- ifelse(n < screen_size / 4 & part$level | is.na(share), 0, share)
  spread <- function(x) rep(replace(x, is.na(x), 0), each = length(own$rows))
  fit$estimate[own$rows, ] <- own$estimate - spread(share * own$median)
  fit$inflation[own$rows, ] <- own$inflation +
    spread(if (part$level) (1 - share) * fit$shared else fit$shared + doubt)
  fit
}

# A sample without a replicate may be noisier than others, which its many idle variables show.
with_sample_noise <- function(part, fit, variance) {
  rows <- ncol(part$x) + seq_len(part$job$n_slots)
  inflation <- fit$inflation[rows, , drop = FALSE]
  scores <- t(fit$estimate[rows, , drop = FALSE] / sqrt(replace(inflation, inflation == Inf, NA)))
  sums <- robust_squares(replace(scores, scores == 0, NA) / sqrt(variance), 0.25)
  factor <- moderate_variances(sums$squares / sums$df, sums$df)$variance
  fit$inflation[rows, ] <- inflation * pmax(replace(factor, is.na(factor), 1), 0.5)
  fit
}

# One context's `fit` with all that. `variance` is its noise, and `df` that of its residuals.
screened <- function(part, fit, variance, df, intercept) {
  if (intercept) fit <- with_median_reference(part, fit, variance)
  unreplicated <- length(df) >= 100 && stats::median(df) < part$job$n_slots / 2
  if (unreplicated) with_sample_noise(part, fit, variance) else fit
}
