# The weights of pseudobulks. Each has the error of its cells, which falls with their number, and
# beyond that an error of the sample, which does not.

# A treatment's cells borrow this many from the rest of their context to tell their variance.
borrowed_cells <- 100

# The variance that their cells give some rows of one context, by responses.
cell_variances <- function(x, design, at) {
  rows <- design$rows[at]
  cells <- x$data$cells
  size <- (cells$depth %||% cells$n)[rows]
  variance <- unname(cells$variance[rows, x$responses, drop = FALSE]) * size
  df <- (cells$n[rows] - 1) * !is.na(variance)
  squares <- replace(variance * df, df == 0, 0)
  usual <- rep(colSums(squares) / colSums(df), each = length(unique(design$treatment[at])))
  group <- match(design$treatment[at], unique(design$treatment[at]))
  own <- (rowsum(squares, group) + borrowed_cells * usual) / (rowsum(df, group) + borrowed_cells)
  unname(own[group, , drop = FALSE]) / size
}

# The `bias` and `variance` of log2(1 + scale * count), for Poisson counts with a small `mean`.
poisson_logs <- function(mean, scale) {
  chance <- exp(-mean)
  first <- second <- 0
  for (k in 1:32) {
    chance <- chance * mean / k
    value <- log2(1 + k * scale)
    first <- first + chance * value
    second <- second + chance * value^2
  }
  list(
    bias = pmin(first - log2(1 + mean * scale), 0, na.rm = TRUE),
    variance = pmax(second - first^2, 0, na.rm = TRUE)
  )
}

# The logarithm of a few counts is too low on average, and its variance is more than a sample of no
# counts can show. This gives list(bias, variance) of some rows of one context, were their counts
# Poisson at the rate of their treatment.
count_errors <- function(x, design, at) {
  rows <- design$rows[at]
  scale <- x$data$recipe$counts / x$data$cells$depth[rows]
  counts <- (2^unname(x$data$values[rows, x$responses, drop = FALSE]) - 1) / scale
  group <- match(design$condition[at], unique(design$condition[at]))
  size <- (1 / scale) * !is.na(counts)
  # One count's worth of the context's rate keeps a treatment without any from a rate of 0.
  usual <- rep(colSums(size) / colSums(counts, na.rm = TRUE), each = max(group))
  rate <- (rowsum(counts, group, na.rm = TRUE) + 1) / (rowsum(size, group) + usual)
  mean <- rate[group, , drop = FALSE] * size
  few <- which(mean < 12)
  lapply(poisson_logs(mean[few], (scale + 0 * mean)[few]), function(own) {
    replace(array(0, dim(mean)), few, own)
  })
}

# list(own, unit, least): the contexts' values with their weights; each response's variance at the
# weight 1, as far as it is known; and the share of that which the cells alone account for.
weigh_cells <- function(x, design, own) {
  variances <- lapply(design$parts, function(part) cell_variances(x, design, part$at))
  for (i in seq_along(own)[x$data$recipe$counts > 0]) {
    errors <- count_errors(x, design, design$parts[[i]]$at)
    variances[[i]] <- pmax(variances[[i]], errors$variance, na.rm = TRUE)
    own[[i]]$y <- own[[i]]$raw <- own[[i]]$y - times_columns(errors$bias, !own[[i]]$constant)
  }
  sums <- by_context(lapply(variances, function(v) {
    list(n = colSums(v > 0, na.rm = TRUE), sum = colSums(inverse(v), na.rm = TRUE))
  }), c("n", "sum"))
  cells <- rowSums(sums$n) / rowSums(sums$sum)
  told <- is.finite(cells) & cells > 0
  cells[!told] <- whole_variances(own)[!told]
  with_weights <- function(extra, unit) {
    Map(own, variances, f = function(one, variance) {
      spread <- function(values) rep(values, each = nrow(variance))
      variance <- ifelse(variance > 0 & !is.na(variance), variance, spread(cells))
      replace(one, "weight", list(spread(unit) / (variance + spread(extra))))
    })
  }
  fits <- by_context(solve_contexts(design, with_weights(0, cells)))
  df <- rowSums(fits$df)
  excess <- moderate_variances(rowSums(fits$squares) / df / cells, df)$variance
  unit <- cells * pmax(excess, 1, na.rm = TRUE)
  list(own = with_weights(unit - cells, unit), unit = unit, least = pmax(told * cells / unit, 1e-8))
}

# The noise of pseudobulks, as a multiple of what their weights say. Without replicates the cells
# are taken at their word, unless the idle inputs of a screen show more.
cell_noise <- function(sums, weighed) {
  sums$squares <- sums$squares / weighed$unit
  noise <- if (sum(sums$df) > 0) {
    settle_noise(sums, rep(1, nrow(sums$df)))
  } else {
    given_noise(1, sums$df)
  }
  noise$variance <- pmax(noise$variance, weighed$least) * weighed$unit
  noise
}
