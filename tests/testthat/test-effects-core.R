# The core of learned strengths, against dense linear algebra.

least_squares <- function(x, y, slot = integer(nrow(x)), series = seq_len(nrow(x)), ...,
                          ridge = numeric(ncol(x)), threads = 1L) {
  .Call(C_least_squares, list(
    x = t(x), y = y, ridge = ridge, n_base = 1L, n_slots = max(slot), slot = slot - 1L,
    amount = rep(2, nrow(x)), series = series, residual = 1L, scaled = 1L, trust = 1L, gram = 1L,
    threads = threads, ...
  ))
}

test_that("least squares with slots, weights, gaps, a ridge and offsets equal dense ones", {
  for (seed in 1:8) {
    set.seed(seed)
    series <- rep(1:18, sample(2:4, 18, TRUE))
    n <- length(series)
    slot <- (series %% 4L) * (seed %% 2L)
    x <- cbind(1, matrix(rnorm(3 * n), n))
    y <- replace(matrix(rnorm(3 * n), n), sample(3 * n, 9), NA)
    weight <- matrix(runif(3 * n, 0.2, 3), n)
    ridge <- c(0, 0, 0, 0.7)
    ratio <- c(0, 0.3, 20)
    fit <- least_squares(x, y, slot, series, weight = weight, ratio = ratio, ridge = ridge)
    for (j in 1:3) {
      at <- !is.na(y[, j])
      whole <- cbind(x, 2 * outer(slot, seq_len(max(slot)), "=="))[at, ]
      precision <- solve(diag(1 / weight[at, j]) + ratio[j] * outer(series[at], series[at], "=="))
      gram <- t(whole) %*% precision %*% whole
      covariance <- solve(gram + diag(c(ridge, numeric(max(slot)))))
      estimate <- covariance %*% t(whole) %*% precision %*% y[at, j]
      left <- y[at, j] - whole %*% estimate
      expect_close(fit$estimate[, j], c(estimate))
      expect_close(fit$inflation[, j], diag(covariance))
      expect_close(fit$squares[j], c(t(left) %*% precision %*% left))
      expect_close(fit$df[j], sum(at) - sum(diag(covariance %*% gram)))
      expect_close(fit$gram[, j], c(solve(solve(gram)[2:4, 2:4])))
    }
  }
})

test_that("least squares know what is not measured, what is tangled, and what is wild", {
  set.seed(1)
  group <- rep(1:4, each = 4)
  x <- cbind(1, group == 2, group == 3, group == 3, 1, group == 4)
  y <- cbind(rnorm(16))
  fit <- least_squares(x, y)
  model <- lm(y ~ factor(group))
  expect_equal(c(fit$inflation), c(Inf, 0.5, Inf, Inf, NaN, 0.5))
  expect_close(c(fit$scaled), unname(rstandard(model) * sigma(model)))
  within <- least_squares(x, y, series = rep(1:8, each = 2), ratio = Inf)
  expect_close(c(within$squares, within$df), c(deviance(lm(y ~ gl(8, 2))), 8))
  y[6] <- -40
  robust <- least_squares(x, y, limit = 4)
  expect_equal(which(robust$trust < 1), 6)
  expect_close(robust$estimate[2], coef(lm(y[-6] ~ factor(group[-6])))[[2]], 0.01)
  expect_close(robust$df, 11, 0.01)
})

test_that("medians and robust spreads equal R's", {
  set.seed(1)
  for (n in c(1:7, 50, 51)) {
    x <- cbind(matrix(rcauchy(4 * n), n), sample(2, n, TRUE), seq_len(n), NA)
    x[sample(length(x), n)] <- NA
    expect_equal(column_medians(x), apply(x, 2, median, na.rm = TRUE))
    kept <- apply(x^2, 2, simplify = FALSE, function(own) {
      own[which(own <= 9 * median(own, na.rm = TRUE) / qchisq(0.5, 1))]
    })
    expect_equal(
      robust_squares(x, 1),
      list(squares = sapply(kept, sum) * pchisq(9, 1) / pchisq(9, 3), df = lengths(kept)),
      tolerance = 1e-6
    )
  }
})

test_that("the mixture equals a sum over dense multivariate t distributions", {
  parent <- c(0L, 1L, 2L, 2L, 1L, 5L, 5L, 5L)
  context <- c(0L, 0L, 1L, 2L, 3L, 4L, 5L, 0L)
  above <- diag(8)
  for (v in 2:8) above[v, ] <- above[v, ] + above[parent[v], ]
  drift <- cbind(0, c(0, 0.5, 0), c(2, 0.1, 0), c(0, 0, 30))
  root <- c(0, 1, 16)
  for (seed in 1:5) {
    set.seed(seed)
    weight <- proportions(runif(12))
    value <- c(rnorm(3), NA, 9)
    error <- runif(5, 0.5, 1.5)
    job <- list(
      parent = parent - 1L, context = context - 1L, kind = 1L * is_leaf(parent), value = value,
      error = error, unit = 2, df = 7, drift = drift, root = root, weight = weight, slight = 0,
      threads = 1L, common = if (seed > 2) seed / 10
    )
    common <- job$common %||% 0
    noise <- diag((1 - common) * error[-4]^2) + common / mean(error[-4]^-2)
    at <- match(c(1:3, 5), context)
    parts <- Map(rep(1:4, each = 3), rep(root, 4), f = function(d, top) {
      steps <- c(top, drift[1 + is_leaf(parent)[-1], d]) + drift[3, d] * (context == 5)
      prior <- 4 * above %*% diag(steps) %*% t(above)
      whole <- prior[at, at] + noise
      gain <- prior[, at] %*% solve(whole)
      scale <- (7 + c(value[-4] %*% solve(whole, value[-4]))) / 11
      # The root is told as the mean of its children, with the error of that mean.
      children <- (parent == 1) / (steps + 1e-12)
      told <- rbind(proportions(children), diag(8)[-1, ])
      mean <- c(told %*% gain %*% value[-4])
      variance <- diag(told %*% (prior - gain %*% prior[at, ]) %*% t(told))
      list(
        likelihood = det(whole)^-0.5 * scale^-5.5 / if (d == 4) 4 else 1, mean = mean,
        second = mean^2 + scale * (variance + c(4 / sum(children), numeric(7)))
      )
    })
    likelihood <- sapply(parts, `[[`, "likelihood")
    own <- .Call(C_mix_strengths, c(job, likelihood = 1L))$likelihood
    expect_close(c(own), likelihood / max(likelihood))
    mixed <- .Call(C_mix_strengths, c(job, likelihood = 0L))
    share <- c(0, proportions((weight * likelihood)[-1]))
    mean <- c(sapply(parts, `[[`, "mean") %*% share)
    expect_close(c(mixed$mean), mean, 1e-5)
    expect_close(c(mixed$variance), c(sapply(parts, `[[`, "second") %*% share) - mean^2, 1e-4)
    expect_close(mixed$log_factor, log(weighted.mean(likelihood[-1], weight[-1]) / likelihood[1]))
  }
})

test_that("threads change no bit, and progress is heard and can stop the work", {
  set.seed(1)
  x <- cbind(1, matrix(rnorm(60 * 40), 60))
  y <- matrix(rt(60 * 1500, 3), 60)
  limit <- rep(4, 1500)
  shares <- numeric()
  one <- least_squares(x, y, limit = limit, progress = function(share) shares <<- c(shares, share))
  expect_identical(least_squares(x, y, limit = limit, threads = 2L), one)
  expect_true(length(shares) > 1 && !is.unsorted(shares) && max(shares) == 1)
  expect_error(least_squares(x, y, progress = function(share) stop("enough")), "enough")
  expect_error(least_squares(x, y[-1, 1]), "`y` is not valid")
})

test_that("the expected counts of components are the sums of the strengths' posteriors", {
  set.seed(1)
  step <- list(likelihood = matrix(runif(77), 11), worth = runif(7), weight = runif(11))
  posterior <- proportions(step$likelihood * step$weight, 2)
  expect_equal(.Call(C_count_components, step), c(posterior %*% step$worth), tolerance = 1e-12)
})
