# Empirical Bayes for many variances (Smyth 2004). The true ones scatter about `prior` as an inverse
# chi-square with `prior_df`, so each estimate over its prior is F. A small share are strays, of any
# size: they do not widen the prior of the rest, and keep their own value.

# list(variance, df, prior, prior_df), each as long as `variance`. The log of the prior is a
# polynomial in `trend`. Variances that are NA or 0, or have no `df`, teach nothing; if none does,
# the prior is NA.
moderate_variances <- function(variance, df, trend = NULL) {
  n <- length(variance)
  variance <- as.vector(variance)
  df <- pmin(rep_len(df, n), 1e6)
  df[!is.finite(variance) | is.na(df)] <- 0
  usable <- which(df > 0 & variance > 0)
  if (length(usable) == 0) {
    return(list(variance = variance, df = df, prior = rep(NA_real_, n), prior_df = numeric(n)))
  }
  some <- usable[scattered_rows(length(usable), 10000)]
  fit <- variance_prior(log(variance[some]), df[some], trend[some])
  prior <- prior_df <- numeric(n)
  for (first in seq(1, n, by = 1e5)) {
    i <- first:min(first + 1e5 - 1, n)
    level <- rep_len(fit$level(trend[i]), length(i))
    odds <- stray_odds(log(variance[i]) - level, df[i], fit$df, fit$strays)
    odds[!(df[i] > 0 & variance[i] > 0)] <- 0
    prior[i] <- exp(level)
    # The prior keeps its share of the result as far as this is no stray. It is also uncertain.
    prior_df[i] <- 1 / (1 / fit$df + 1 / fit$support + odds * (1 / fit$df + 1 / pmax(df[i], 1e-9)))
  }
  own <- df / (df + prior_df)
  variance <- own * variance + (1 - own) * prior
  variance[df == 0] <- prior[df == 0]
  list(variance = variance, df = df + prior_df, prior = prior, prior_df = prior_df)
}

# The odds that a variance is a stray, from `u`, the log of its ratio to the prior.
stray_odds <- function(u, df, prior_df, strays) {
  t <- u + log(df / prior_df)
  kinds <- unique(df)
  usual <- df / 2 * t - (df + prior_df) / 2 * log1p(exp(pmin(t, 700))) -
    lbeta(kinds / 2, prior_df / 2)[match(df, kinds)]
  exp(pmin(stats::qlogis(strays) - usual, 200)) * stats::dcauchy(u, scale = 3)
}

# A function that gives the columns of a polynomial, with as many terms as `trend` can bear. It is
# level beyond the bulk of `trend`.
trend_columns <- function(trend) {
  seen <- as.double(trend[is.finite(trend)])
  ends <- if (length(seen) > 0) stats::quantile(seen, c(0.002, 0.5, 0.998), names = FALSE, type = 1)
  degree <- min(sum(length(seen) >= c(10, 100, 1000)), length(unique(round(seen, 6))) - 1)
  if (degree < 1 || ends[3] - ends[1] < 1e-6) {
    return(function(trend) matrix(1, max(length(trend), 1)))
  }
  function(trend) {
    x <- (pmin(pmax(trend, ends[1]), ends[3]) - ends[2]) / (ends[3] - ends[1])
    x[is.na(x)] <- 0
    cbind(1, x, x * x, x * x * x)[, 0:degree + 1, drop = FALSE]
  }
}

# The prior of the log variances `z`, by maximum likelihood: list(level, df, strays, support), where
# `level` is a function of the trend, and `support` the most degrees of freedom that they bear out.
variance_prior <- function(z, df, trend) {
  columns <- trend_columns(trend)
  design <- qr(if (is.null(trend)) matrix(1, length(z)) else columns(trend))
  k <- seq_len(design$rank)
  basis <- qr.Q(design)[, k, drop = FALSE] * sqrt(length(z))
  middle <- stats::median(z - log(pmax(stats::qchisq(0.5, stats::median(df)), 1e-3) / df))
  kinds <- unique(df)
  kind <- match(df, kinds)
  last <- NULL
  at <- function(p) {
    if (identical(p, last$p)) {
      return(last)
    }
    u <- z - middle - c(basis %*% p[-(1:2)])
    b <- exp(p[1]) / 2
    strays <- stats::plogis(p[2])
    odds <- pmax(stray_odds(u, df, 2 * b, strays), 1e-300)
    usual <- 1 / (1 + odds)
    t <- u + log(df / 2 / b)
    rise <- df / 2 - (df / 2 + b) * stats::plogis(t)
    wider <- stats::plogis(-t, log.p = TRUE) - digamma(b) + digamma(kinds / 2 + b)[kind]
    # The share of strays has a prior worth one in fifty.
    last <<- list(
      p = p,
      height = sum(p[2] + log1p(1 / odds) - log(9 + u^2) + log1p(-strays)) + p[2] +
        50 * log1p(-strays),
      slope = c(
        sum(usual * (b * wider - rise)), sum(1 - usual - strays) + 1 - 50 * strays,
        crossprod(basis, (1 - usual) * 2 * u / (9 + u^2) - usual * rise)
      )
    )
    last
  }
  p <- stats::optim(
    c(log(4), -4, 0 * k), function(p) at(p)$height, function(p) at(p)$slope,
    method = "L-BFGS-B", lower = c(log(0.2), -12, k - Inf), upper = c(log(1e4), -2, k + Inf),
    control = list(fnscale = -length(z), factr = 1e8)
  )$par
  weights <- qr.coef(design, middle + c(basis %*% p[-(1:2)]))
  weights[is.na(weights)] <- 0
  list(
    level = function(trend) c(columns(trend) %*% weights), df = exp(p[1]),
    strays = stats::plogis(p[2]), support = (length(z) - design$rank) * mean(df / (df + 1))
  )
}
