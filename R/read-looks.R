# What the names and values of some columns say of them: which are alike, and which are statistics.

name_shapes <- function(names) {
  gsub("\\d+", "9", gsub("\\pL+", "a", names, perl = TRUE), perl = TRUE)
}

# Whether each name is numbered like another: the same stem, or the same shape with a separator.
in_series <- function(names) {
  shape <- name_shapes(names)
  repeated <- function(x) x %in% x[duplicated(x)]
  grepl("9", shape, fixed = TRUE) &
    (repeated(gsub("\\d+", "9", names, perl = TRUE)) | repeated(shape) & grepl("[^a9]", shape))
}

# As many rows as it takes to judge the columns.
judged_rows <- function(values) {
  values <- values[spread_over(seq_len(nrow(values)), 2000), , drop = FALSE]
  replace(values, !is.finite(values), NA)
}

# Numbers the runs of `x` in sorted order, which end where a gap is over `gap`.
cut_at_gaps <- function(x, gap) {
  sorted <- order(x)
  replace(x, sorted, cumsum(c(TRUE, diff(x[sorted]) > gap)))
}

# Below this many rows, any look can be chance.
least_rows <- 8

# A class for each column by the look of its values: whole or not, with a sign or not, and how
# large. Samples differ in depth, so only a wide gap in size counts.
look_classes <- function(values) {
  if (nrow(values) < least_rows) {
    return(rep(1L, ncol(values)))
  }
  size <- log10(abs(replace(values, values == 0, NA)))
  level <- colMeans(size, na.rm = TRUE)
  blank <- is.na(level)
  whole <- colSums(has_fraction(values), na.rm = TRUE) == 0
  spread <- stats::median(apply(size, 2, stats::sd, na.rm = TRUE), na.rm = TRUE)
  negative <- colMeans(values < 0, na.rm = TRUE)
  class <- row_groups(cbind(
    whole, cut_at_gaps(replace(level, blank, 0), min(1, if (!all(whole)) 4 * spread, na.rm = TRUE)),
    if (nrow(values) >= 15 && !any(negative > 0 & negative < 0.2, na.rm = TRUE)) negative > 0
  ))
  # An empty column has no look, and goes with its neighbour.
  if (all(blank)) class else class[which(!blank)[pmax(cumsum(!blank), 1)]]
}

rank_columns <- function(values) {
  ranks <- apply(values, 2, rank, na.last = "keep")
  standardise(array(as.double(ranks), dim(values)))$unit
}

# How many earlier columns put the rows in the very same order, as one sample does on two scales.
earlier_twins <- function(values) {
  if (nrow(values) < 30 || ncol(values) > 1000) {
    return(integer(ncol(values)))
  }
  same <- crossprod(rank_columns(values)) > 1 - 1e-6
  twins <- colSums(same & upper.tri(same))
  twins * (sum(twins == 0) > 1)
}

# The columns whose values are far less like the others than those are like each other: in which
# rows are high, or in how they are spread. A column that is not numbered like the others needs
# less.
odd_columns <- function(values, member) {
  n <- nrow(values)
  if (n < least_rows || ncol(values) < 3) {
    return(logical(ncol(values)))
  }
  ranks <- rank_columns(values)
  others <- standardise(rowSums(ranks) - ranks)$unit
  agreement <- colSums(ranks * others)
  usual <- stats::median(agreement)
  unrelated <- usual > 0.7 & agreement < usual / 2 & colSums(ranks^2) > 0 &
    (atanh(min(usual, 0.999)) - atanh(pmax(pmin(agreement, 0.999), -0.999))) * sqrt(n - 3) > 4
  pooled <- stats::quantile(values, 1:19 / 20, na.rm = TRUE, names = FALSE)
  below <- apply(values, 2, function(x) findInterval(pooled, sort(x)) / max(sum(!is.na(x)), 1))
  distance <- apply(abs(below - apply(below, 1, stats::median)), 2, max)
  unrelated | !member & distance > max(0.35, 1.8 / sqrt(n), 3 * stats::median(distance))
}

# The least correlation over `n` rows that is strong, and no luck.
strong_correlation <- function(n) max(0.5, tanh(3 / sqrt(max(n - 3, 1))))

# Amounts that span decades, as logarithms.
on_even_scale <- function(values) {
  amounts <- min(values, 0, na.rm = TRUE) == 0 && max(values, 0, na.rm = TRUE) > 64
  if (amounts) log2(replace(values, values == 0, NA)) else values
}

# 1 if the rows differ in level far more than the columns, as variables do; -1 for the reverse.
rows_are_variables <- function(values) {
  even <- on_even_scale(judged_rows(values))
  rows <- rowMeans(even, na.rm = TRUE)
  columns <- colMeans(even - rows, na.rm = TRUE)
  spread <- vapply(list(rows, columns, t(even - rows) - columns), stats::mad, 0, na.rm = TRUE)
  isTRUE(spread[1] > 2 * sum(spread[-1])) - isTRUE(spread[2] > 2 * sum(spread[-2]))
}

# The correlation of each column with `y`, over the rows that both have.
correlate <- function(values, y, ...) {
  c(suppressWarnings(stats::cor(values, y, "pairwise.complete.obs", ...)))
}

# Whether the columns `others` are like those of a `family`: at a like level, with noise of their
# own, and high in the same rows. NA where that is weak, or no rows are high and all spread alike.
like_family <- function(values, family, others) {
  even <- on_even_scale(values[, c(family, others), drop = FALSE])
  n <- nrow(even)
  own <- seq_along(family)
  centre <- rowMeans(even[, own, drop = FALSE], na.rm = TRUE)
  gaps <- even - centre
  level <- abs(colMeans(gaps, na.rm = TRUE))
  spread <- apply(even, 2, stats::sd, na.rm = TRUE)
  noise <- apply(gaps, 2, stats::sd, na.rm = TRUE)
  usual <- stats::median(noise[own], na.rm = TRUE)
  # An average has too little noise, and a range has that of the family's scatter.
  averaged <- noise < usual * min(0.6, sqrt(stats::qchisq(0.002, n - 1) / (n - 1)))
  scatter <- correlate(gaps, rowMeans(gaps[, own, drop = FALSE]^2, na.rm = TRUE), "spearman")
  scatter[is.na(scatter)] <- 0
  near <- level <= max(2.5 * level[own], 0.6 * spread[own], 0, na.rm = TRUE) & !averaged &
    scatter < strong_correlation(n)
  backed <- correlate(even, centre) > min(0.8, strong_correlation(n))
  flat <- usual > 0.5 * stats::median(spread[own]) & n >= least_rows &
    spread < 1.5 * max(spread[own]) & spread > min(spread[own]) / 1.5
  if (any(flat, na.rm = TRUE)) {
    flat[-own] <- flat[-own] & !is_linear_in(even[, -own, drop = FALSE], even[, own, drop = FALSE])
  }
  sure <- backed & scatter < 0.5 & n >= least_rows
  ifelse((near & (backed & n > 3 | flat)) %in% TRUE, sure %in% TRUE | NA, FALSE)[-own]
}

# Whether each column of `y` is a weighted sum of those of `x`, as a fold change is of logarithms.
is_linear_in <- function(y, x) {
  rows <- stats::complete.cases(x, y)
  if (sum(rows) < ncol(x) + 5) {
    return(FALSE)
  }
  y <- scale(y[rows, , drop = FALSE])
  colMeans(qr.resid(qr(cbind(1, x[rows, ])), replace(y, is.na(y), 0))^2) < 1e-3
}

# Whether the columns `a` could measure the samples of `b` again: they are a part of them, or share
# their noise. Other samples lie now above and now below, and no nearer than any third.
could_repeat <- function(values, a, b) {
  even <- on_even_scale(values[, c(a, b), drop = FALSE])
  gaps <- function(partner) even[, seq_along(a)] - even[, length(a) + partner]
  noise <- function(partner) mean(apply(gaps(partner), 2, stats::sd, na.rm = TRUE))
  own <- seq_along(b)
  sides <- c(mean(gaps(own) > 0, na.rm = TRUE), mean(gaps(own) < 0, na.rm = TRUE))
  nrow(even) < least_rows || !isTRUE(min(sides) > 0.15 && noise(own) > 0.6 * noise(c(own[-1], 1)))
}

is_bounded <- function(values) colSums(values < 0 | values > 1, na.rm = TRUE) == 0

has_both_signs <- function(values) {
  (abs(colMeans(values < 0, na.rm = TRUE) - 0.5) < 0.45) %in% TRUE
}

# The p-values, also as logarithms. Shares, as of methylation, lie between 0 and 1 too, but agree
# with one another. A p-value follows the size of an effect, or stands alone among other numbers.
p_value_columns <- function(names, values) {
  fractional <- colSums(has_fraction(values), na.rm = TRUE) > 0
  bounded <- is_bounded(values) & fractional
  strong <- strong_correlation(nrow(values))
  found <- bounded & grepl("[pq].?val|fdr|p.?adj|adj.?p", names, ignore.case = TRUE)
  # A name does not count against a column that agrees with the shares.
  shares <- rowMeans(values[, bounded & !found, drop = FALSE], na.rm = TRUE)
  found[which(correlate(values, shares) > strong)] <- FALSE
  signed <- has_both_signs(values)
  if (nrow(values) < 5 || ncol(values) > 1000 || !any(bounded, signed) || all(signed)) {
    return(found)
  }
  ranks <- rank_columns(values)
  agreement <- crossprod(ranks)
  follows <- crossprod(ranks, rank_columns(abs(values[, signed, drop = FALSE])))
  # Where few values are negative, to follow a sample is also to follow its size.
  follows <- follows * (abs(follows) > abs(agreement[, signed]) + 0.25)
  # In a few rows one column may follow another by luck, but not one for most effects.
  if (nrow(values) < least_rows) follows <- follows * (sum(abs(follows) > strong) > sum(signed) / 2)
  outside <- colMeans(values < 0 | values > 1, na.rm = TRUE)[fractional & !bounded]
  alone <- colSums(agreement > strong) <= max(1, sum(bounded) / 2) & all(outside > 0.2) &
    length(outside) >= max(2, sum(bounded) / 2) & colSums(values < 0.25, na.rm = TRUE) > 0 &
    colSums(values > 0.7, na.rm = TRUE) > 0 & nrow(values) >= 12
  found | bounded & (alone | rowSums(follows < -strong) > 0) |
    colSums(values < 0, na.rm = TRUE) == 0 & rowSums(follows > max(strong, 0.8)) > 0
}

# The p-values, and the statistics that go with effects. An effect over its error has the effect's
# sign in every row, on another scale. Without p-values, that counts only if all effects have one.
statistic_columns <- function(names, values) {
  found <- p_value_columns(names, values)
  signed <- which(has_both_signs(values) & nrow(values) >= 5 & ncol(values) <= 1000)
  effects <- replace(values, is.na(values), 0)[, signed, drop = FALSE]
  same <- crossprod(effects > 0, effects < 0) == 0
  same <- same & t(same)
  size <- log(colSums(abs(effects)) / colSums(effects != 0))
  rescaled <- same & abs(outer(size, size, "-")) > log(1.5)
  paired <- colSums(rescaled) == max(colSums(same), 2) - 1
  if (any(found) || all(paired) && !all(same)) {
    found[signed] <- colSums(rescaled & upper.tri(same)) > 0
  }
  found
}
