drawn_variances <- function(n, df, prior_df, prior = 2) {
  truth <- prior * prior_df / rchisq(n, prior_df)
  list(truth = truth, seen = truth * rchisq(n, df) / df)
}

test_that("moderation finds the prior that drew the variances, and gives Student's t", {
  set.seed(1)
  for (df in list(2, 10, runif(20000, 0.3, 6))) {
    drawn <- drawn_variances(20000, df, 6)
    fit <- moderate_variances(drawn$seen, df)
    expect_equal(fit$prior[1], 2, tolerance = 0.06)
    expect_equal(median(fit$prior_df), 6, tolerance = 0.15)
    expect_equal(fit$variance, (df * drawn$seen + fit$prior_df * fit$prior) / fit$df)
    p <- 2 * pt(-abs(rnorm(20000, sd = sqrt(drawn$truth / fit$variance))), fit$df)
    expect_lt(abs(mean(p < 0.05) - 0.05), 0.006)
  }
})

test_that("the prior follows a trend, in any unit", {
  set.seed(2)
  x <- runif(3000, -3, 3)
  prior <- exp(2 * x - 0.2 * x^2)
  seen <- drawn_variances(3000, 4, 10, prior)$seen
  fit <- moderate_variances(seen, 4, x)
  expect_lt(max(abs(log(fit$prior / prior))), 0.2)
  other <- moderate_variances(seen * 1e-30, 4, 100 * x + 5)
  expect_equal(other$variance * 1e30, fit$variance, tolerance = 1e-3)
  expect_equal(moderate_variances(seen, 4, 0 * x), moderate_variances(seen, 4))
  expect_true(all(is.finite(moderate_variances(seen, 4, c(NA, -Inf, x[-(1:2)]))$variance)))
})

test_that("strays keep their variance, and leave the prior to the rest", {
  set.seed(3)
  seen <- drawn_variances(2000, 4, 20)$seen
  seen[1:60] <- rep(c(500, 1e-9), c(40, 20))
  fit <- moderate_variances(seen, 4)
  expect_gt(median(fit$prior_df), 12)
  expect_equal(fit$variance[1:40], seen[1:40], tolerance = 0.02)
  expect_lt(max(fit$variance[41:60]), 1e-6)
})

test_that("few variances give a weak prior, and empty ones take it", {
  expect_equal(moderate_variances(3, 4)[-3], list(variance = 3, df = 4, prior_df = 0))
  expect_lt(max(moderate_variances(rep(3, 5), 4)$prior_df), 4)
  fit <- moderate_variances(c(NA, 7, 0, rep(3, 50)), c(4, 0, rep(4, 51)))
  expect_equal(fit$variance[1:2], c(3, 3), tolerance = 0.01)
  expect_gt(fit$variance[3], 2)
  expect_equal(moderate_variances(c(NA, 0), 2)$variance, c(NA, 0))
  expect_length(moderate_variances(numeric(), 2)$df, 0)
})
