# The weights of pseudobulks in a regression. The mean of n cells has the variance 1 / n + tau, in
# units of one cell's, where tau is the sample's own: that of its donor or its dish.

# A weight for each row of the data; NULL if all count the same. The kinetic model's filter has one
# noise for all samples.
row_weights <- function(likelihood) {
  data <- likelihood$data
  if (differs_in_size(data) && !model_traits(likelihood$model)$own_columns) {
    likelihood[["weights"]] %||%
      memoised(list("weights", data), 1 / (1 / data$cells$n + sample_variance(data)))
  }
}

differs_in_size <- function(data) length(unique(data$cells$n)) > 1

# The tau at which the replicates of the median variable scatter as much as their weights say. It is
# 0 if they scatter less, or if there are none.
sample_variance <- function(data) {
  n <- data$cells$n
  chosen <- spread_over(seq_len(ncol(data$values)), 200)
  variance <- data$cells$variance[, chosen, drop = FALSE]
  of_cell <- colSums(variance * n * (n - 1), na.rm = TRUE) / colSums((n - 1) * !is.na(variance))
  told <- which(of_cell > 0)
  y <- times_columns(data$values[, chosen[told], drop = FALSE], 1 / sqrt(of_cell[told]))
  z <- cbind(data$covariates, agent_matrix(data, data$design$linear))
  condition <- sample_conditions(data)
  replicated <- which(tabulate(condition)[condition] > 1)
  excess <- function(log_tau) {
    sums <- Reduce(`+`, lapply(split(replicated, data$context[replicated]), function(rows) {
      weight <- 1 / (1 / n[rows] + exp(log_tau))
      scatter(y[rows, , drop = FALSE], z[rows, , drop = FALSE], condition[rows], weight)
    }), matrix(0, ncol(y), 2))
    stats::median((sums[, 1] / sums[, 2])[sums[, 2] > 1e-6 / (1 + exp(log_tau))]) - 1
  }
  ends <- log(c(1e-3 / max(n), 1e3))
  heights <- vapply(ends, excess, 0)
  if (!isTRUE(heights[1] > 0)) {
    return(0)
  }
  if (!isTRUE(heights[2] < 0)) {
    return(exp(ends[2]))
  }
  exp(stats::uniroot(excess, ends, f.lower = heights[1], f.upper = heights[2], tol = 1e-3)$root)
}

# Numbers the rows that were treated alike, but for amounts.
sample_conditions <- function(data) {
  amounts <- data$given %in% data$design$entry[data$design$linear]
  row_groups(cbind(data$context, data$time, replace(data$given, amounts, 0L)))
}

# For each column of `y`: its squared residuals about the conditions and the covariates `z`, and
# what they would be if the weights were right. As in restricted maximum likelihood they count with
# the squares of the weights, because large samples tell most of tau.
scatter <- function(y, z, condition, weight) {
  condition <- match(condition, unique(condition))
  totals <- function(x) rowsum(x, condition, na.rm = TRUE)[condition, , drop = FALSE]
  share <- function(x) weight * inverse(totals(weight * !is.na(x)))
  within <- function(x) without_missing(x - totals(x * share(x))) * sqrt(weight)
  # What is left of a covariate that the conditions explain is rounding.
  varies <- colSums(within(z)^2) > 1e-20 * colSums(weight * z^2)
  basis <- new_base(NULL, within(z)[, varies, drop = FALSE])$basis %||% z[, 0]
  left <- within(y) - basis %*% crossprod(basis, within(y))
  counted <- weight * !is.na(y)
  cbind(colSums(counted * left^2), colSums(counted * pmax(1 - share(y) - rowSums(basis^2), 0)))
}
