# The test behind slt_contrast(): for each edge, a weighted regression of the contexts' own
# estimates on `value`. The weights say only how contexts compare. How much they vary is read from
# the residuals, so the errors of the estimates may all be off by a factor.

# The regression of each row of `y` on `x`, and for each cell its part in the residual `squares`, in
# their `df` and in the variance of the slope (`share`).
weighted_lines <- function(y, x, weight) {
  total <- rowSums(weight)
  x_mean <- c(weight %*% x) / total
  y_mean <- rowSums(weight * y) / total
  x <- rep(x, each = nrow(y)) - x_mean
  pull <- weight * x
  spread <- rowSums(pull * x)
  slope <- rowSums(pull * y) / spread
  share <- pull * x / spread
  residual <- y - y_mean - slope * x
  list(
    slope = slope, level = y_mean - slope * x_mean, spread = spread, share = share,
    squares = weight * residual^2 * (abs(residual) > 1e-10 * abs(y)),
    df = (weight > 0) - weight / total - share
  )
}

# Some edges in some contexts: the estimates `y`, their `sampling` variance, and which are `known`.
own_estimates <- function(x, rows, used) {
  y <- x$alone[rows, used, drop = FALSE]
  absent <- which(is.na(y))
  list(
    y = replace(y, absent, 0), known = !is.na(y),
    sampling = replace(x$alone_error[rows, used, drop = FALSE]^2, absent, 1)
  )
}

# The regressions for variances that are right up to a factor in each row. The weights average 1, so
# `variance` and `sampling` are those of a typical context.
relative_lines <- function(own, value, variance) {
  n <- rowSums(own$known)
  weight <- own$known / variance
  weight <- weight * (n / rowSums(weight))
  line <- weighted_lines(own$y, value, weight)
  c(line, list(
    n = n, variance = rowSums(line$squares) / (n - 2), sampling = rowSums(weight * own$sampling) / n
  ))
}

# A first look, with weights that lean on the errors only a little.
rough_lines <- function(own, value) {
  usual <- rowSums(own$sampling * own$known) / rowSums(own$known)
  relative_lines(own, value, own$sampling + usual)
}

# A context's variance is its sampling variance plus the edge's scatter, times the `factor` of the
# context. The `unit` makes the first three times the second in a typical edge.
context_variances <- function(own, rough, weights) {
  variance <- weights$unit * (own$sampling + 0.1 * rough$sampling) + rough$variance
  times_columns(variance, weights$factor)
}

# Learns `unit` and `factor` from some edges. The factors start from as much as `worth` edges would
# say. They are blind to the sides: two related lines that happen to share one would look precise.
context_weights <- function(own, value, worth) {
  rough <- rough_lines(own, value)
  varies <- rough$variance > 0
  ratio <- if (any(varies)) stats::median((rough$variance / rough$sampling)[varies]) else 1
  weights <- list(unit = 3 * ratio, factor = rep(1, length(value)))
  over_edges <- function(cells) colSums(cells[varies, , drop = FALSE])
  for (round in 1:3) {
    weight <- own$known / context_variances(own, rough, weights)
    weight <- weight / rowSums(weight)
    squares <- weight * (own$y - rowSums(weight * own$y))^2
    seen <- over_edges(squares / rowSums(squares) * (rough$n - 1))
    weights$factor <- (weights$factor * seen + worth) / (over_edges(own$known - weight) + worth)
  }
  weights
}

# Joins the lists of vectors that `f` gives for pieces of `rows`.
in_pieces <- function(rows, width, f) {
  join_columns(lapply(column_pieces(32 * width, length(rows)), function(i) f(rows[i])))
}

# The contexts fall in two sets. One of them is `heavy`: it has more of the slope's variance than of
# the degrees of freedom, so the pooled variance would mislead if that set varied more. Welch's
# variance is the pooled one, moved by the share `lean` towards the heavy set's.
split_squares <- function(line, set) {
  excess <- c(line$share %*% set - line$df %*% set / (line$n - 2))
  of_heavy <- function(cells) ifelse(excess > 0, cells %*% set, cells %*% !set)
  of_light <- function(cells) ifelse(excess > 0, cells %*% !set, cells %*% set)
  df <- round(of_heavy(line$df), 2)
  list(
    heavy = of_heavy(line$squares) / df, light = of_light(line$squares) / (line$n - 2 - df),
    heavy_df = df, df = line$n - 2, lean = pmin(abs(excess) / (1 - df / (line$n - 2)), 1)
  )
}

# list(variance, df). The heavy set's variance is moderated towards what the light set and the
# sampling error predict. Where edges show that the sets vary alike, that is pooling again. Where
# they do not, or are too few, it is Welch's test.
welch_variance <- function(lines) {
  trend <- log(lines$sampling)
  pooled <- moderate_variances(lines$variance, lines$df, trend)
  pooled$variance <- or_else(pooled$variance, lines$sampling)
  light <- moderate_variances(lines$light, lines$df - lines$heavy_df, trend)$variance
  light <- or_else(light, pooled$variance)
  heavy <- moderate_variances(lines$heavy / light, lines$heavy_df)
  # Some hundred edges show how much more the set varies, but only thousands whether that differs by
  # edge. Between the two, an edge is taken to be somewhat like the others.
  more <- min(length(light) / 30, 2, 1000 / length(light))
  heavy$variance <- (heavy$df * heavy$variance + more * heavy$prior) / (heavy$df + more)
  heavy$df <- heavy$df + more
  part <- lines$lean * or_else(heavy$variance * light, pooled$variance)
  variance <- part + (1 - lines$lean) * pooled$variance
  part <- part / variance
  # Satterthwaite's degrees of freedom, for two estimates that rise and fall together.
  df <- (part / sqrt(pmax(pmin(heavy$df, pooled$df), 1)) + (1 - part) / sqrt(pooled$df))^-2
  list(variance = variance, df = df)
}

or_else <- function(variance, other) {
  lacking <- which(is.na(variance) | variance == 0)
  replace(variance, lacking, other[lacking])
}

# list(level, slope, error, df) of some `rows`, with the contexts `used` as replicates.
replicated_test <- function(x, rows, used, value) {
  some <- rows[scattered_rows(length(rows), 5000)]
  # The edges into one response rise and fall together, so they tell little more than one.
  worth <- 20 * mean(table(x$terms$to[some]))
  weights <- context_weights(own_estimates(x, some, used), value, worth)
  # Two sides; or for a number, the outer contexts and the inner ones.
  set <- if (length(unique(value)) == 2) value > 0 else abs(c(scale(value))) > 0.9
  lines <- in_pieces(rows, length(used), function(rows) {
    own <- own_estimates(x, rows, used)
    line <- relative_lines(own, value, context_variances(own, rough_lines(own, value), weights))
    c(line[c("level", "slope", "spread", "variance", "sampling")], split_squares(line, set))
  })
  noise <- welch_variance(lines)
  # An error that the contexts of a side share is not in their residuals.
  variance <- noise$variance + lines$sampling * (x$learned$uneven %||% 0)
  c(lines[c("level", "slope")], list(error = sqrt(variance / lines$spread), df = noise$df))
}

# The same for those very contexts, from the errors of their samples alone.
fixed_test <- function(x, rows, used, value) {
  in_pieces(rows, length(used), function(rows) {
    own <- own_estimates(x, rows, used)
    line <- weighted_lines(own$y, value, own$known / own$sampling)
    df <- 1 / rowSums(line$share^2 / pmax(x$df[x$terms$to[rows], used, drop = FALSE], 1))
    error <- sqrt((1 + (x$learned$uneven %||% 0)) / line$spread)
    c(line[c("level", "slope")], list(error = error, df = df))
  })
}

# The columns of a contrast, in the order of the terms. `value` is NA for contexts left out, and
# the terms that lie `apart` are not tested.
contrast_columns <- function(x, value, apart = unlike_sides(x, value)$terms) {
  force(apart)
  unit <- replicate_units(x, value)
  if (anyDuplicated(unit, incomparables = NA)) {
    x <- merge_contexts(x, unit)
    value <- value[match(seq_len(ncol(x$alone)), unit)]
  }
  fixed <- is_fixed(value)
  used <- which(!is.na(value))
  value <- value[used]
  n <- integer(nrow(x$alone))
  first <- rep(NA_real_, length(n))
  varies <- logical(length(n))
  for (j in seq_along(used)) {
    known <- !is.na(x$alone[, used[j]])
    first[known & n == 0] <- value[j]
    varies <- varies | known & abs(first - value[j]) > 1e-9 * max(value)
    n <- n + known
  }
  rows <- which(varies & n >= 3 - fixed & !(apart %||% FALSE))
  test <- if (length(rows) > 0) (if (fixed) fixed_test else replicated_test)(x, rows, used, value)
  p <- 2 * stats::pt(-abs(as.double(test$slope)) / test$error, as.double(test$df))
  results <- list(
    a = test$level + test$slope, b = test$level, difference = test$slope, std.error = test$error,
    p.value = p, q.value = stats::p.adjust(p, "BH")
  )
  in_place <- function(values) replace(NA_real_ * n, rows, values)
  structure(c(lapply(results, in_place), list(contexts = n)), df = in_place(test$df))
}
