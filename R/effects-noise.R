# How large the noise is: from replicates, from series, from cells, or from the inputs that do
# nothing. Variances travel as list(squares, df), matrices of responses by contexts.

column_medians <- function(x) c(.Call(C_measure_columns, x, FALSE))

# A context borrows at least this many degrees of freedom from the others' noise.
borrowed_df <- 4

# The variance of the columns of `x` about 0, without the values beyond three standard deviations.
# It is worth the share `worth` of their number in degrees of freedom.
robust_squares <- function(x, worth) spread_squares(.Call(C_measure_columns, x, TRUE), worth)

spread_squares <- function(spread, worth) {
  list(squares = worth * spread[1, ], df = worth * spread[2, ])
}

or_one <- function(variance) replace(variance, !is.finite(variance) | variance <= 0, 1)

# Some results of each context as matrices with a column for each.
by_context <- function(fits, names = c("squares", "df")) {
  lapply(stats::setNames(nm = names), function(name) do.call(cbind, lapply(fits, `[[`, name)))
}

# Each context's noise as a multiple of the others', over all responses.
context_factors <- function(squares, df) {
  usual <- rowSums(squares) / rowSums(df)
  ratio <- pmin(squares / usual, 9 * df)
  (colSums(ratio, na.rm = TRUE) + borrowed_df) / (colSums(df * !is.na(ratio)) + borrowed_df)
}

# list(variance, df) by response and context, and the degrees of freedom of each response's common
# `scale`. A context's noise is drawn towards that of the other contexts, and theirs towards that of
# the other responses with the same `trend`, each as far as the data bear out.
moderate_noise <- function(sums, trend = NULL) {
  sums$squares <- sums$squares * (sums$df > 0)
  df <- sums$df * (sums$squares > 0)
  factor <- rep(context_factors(sums$squares, df), each = nrow(df))
  squares <- sums$squares / factor
  all <- moderate_variances(rowSums(squares) / rowSums(df), rowSums(df), trend)
  if (ncol(df) == 1) {
    return(list(variance = cbind(all$variance), df = cbind(all$df), scale = all$df))
  }
  others_df <- pmax(all$df - df, 0)
  others <- pmax(all$variance * all$df - squares, 0) / others_df
  others <- ifelse(others_df > 0.01 & others > 0, others, all$variance)
  lent <- moderate_variances(c(squares / df / others), c(df))$prior_df
  lent <- pmin(pmax(lent, borrowed_df), others_df)
  variance <- ifelse(df + lent > 0, (squares + lent * others) / (df + lent), others)
  list(variance = factor * variance, df = df + lent, scale = pmin(all$df, rowSums(df + lent)))
}

# The same, never NA or 0: a response's `whole` variance stands in where nothing else is known.
settle_noise <- function(sums, whole, trend = NULL) {
  noise <- moderate_noise(sums, trend)
  exact <- rowSums(sums$df) > 0 & rowSums(sums$squares) <= 1e-12 * whole * rowSums(sums$df)
  noise$variance[exact, ] <- 0
  noise$variance <- pmax(ifelse(is.na(noise$variance), whole, noise$variance), 1e-8 * whole)
  noise$df[] <- pmax(noise$df, 1, rowSums(sums$df) * exact, na.rm = TRUE)
  noise$scale <- pmax(noise$scale, 1, rowSums(sums$df) * exact, na.rm = TRUE)
  noise
}

# What the estimates themselves say of the noise, where there are no replicates. `estimate` and
# `inflation` have `k` rows for each response. In one context, most inputs are taken to do nothing.
# In several, neighbours should differ by noise alone in the effects whose mean may be 0.
unreplicated_squares <- function(estimate, inflation, k) {
  estimate[!is.finite(inflation)] <- NA
  n <- ncol(estimate)
  pairs <- if (n > 2) cbind(seq_len(n), c(2:n, 1)) else cbind(1, n)
  gaps <- (estimate[, pairs[, 1], drop = FALSE] - (n > 1) * estimate[, pairs[, 2]]) /
    sqrt(inflation[, pairs[, 1]] + (n > 1) * inflation[, pairs[, 2]])
  if (n > 1) {
    seen <- rowSums(!is.na(estimate))
    mean <- rowMeans(estimate, na.rm = TRUE)
    spread <- rowSums((estimate - mean)^2, na.rm = TRUE) / (seen - 1)
    idle <- seen > 1 & mean^2 * seen <= stats::qf(0.95, 1, pmax(seen - 1, 1)) * spread
    if (sum(colSums(matrix(idle, k)) > 0) >= 20) gaps[!idle, ] <- NA
  }
  gaps <- aperm(array(gaps, c(k, nrow(gaps) / k, nrow(pairs))), c(1, 3, 2))
  gaps <- matrix(gaps, k * nrow(pairs))
  # Effects share their control, and each context is in two pairs.
  sums <- robust_squares(gaps, (if (n > 2) 2 / 3 else 1) / (1 + min(k - 1, 8) / 4))
  lapply(sums, function(own) matrix(own / n, length(own), n))
}

# For each response, the `ratio` of the variance of a series' offset to that of the noise, its `df`,
# and its `share` in the variance of a series' mean. The sums `between` series of the mean `size`
# are in units of the noise.
series_offsets <- function(between, size) {
  df <- rowSums(between$df)
  excess <- moderate_variances(rowSums(between$squares) / df, df)
  list(
    ratio = pmax(excess$variance - 1, 0, na.rm = TRUE) / size,
    df = pmax(excess$df, 1, na.rm = TRUE), share = 1 - 1 / pmax(excess$variance, 1, na.rm = TRUE)
  )
}

given_noise <- function(noise, like) {
  list(variance = 0 * like + noise^2, df = 0 * like + 1e6, scale = rep(1e6, nrow(like)))
}

# The model of given variances has the noise that it was released with: each context's own, with
# `borrowed_df` of the others'. Without any residual, all of a response's variance counts as noise.
plain_noise <- function(statistics) {
  whole <- rowMeans(statistics$variance, na.rm = TRUE)
  whole[is.na(whole)] <- 1
  df <- rowSums(statistics$df)
  usual <- pmax(ifelse(df > 0, rowSums(statistics$squares) / df, whole), 1e-8 * whole)
  sqrt((statistics$squares + borrowed_df * usual) / (statistics$df + borrowed_df))
}
