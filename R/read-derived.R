# Columns that sum up some of the others, as a subtotal or the mean of a group does.

# The sets of `n` columns that stand at equal steps. The tightest come first, and bound the work.
column_runs <- function(n) {
  shapes <- expand.grid(size = 2:50, by = 1:40)
  shapes <- shapes[order(shapes$size * shapes$by), ]
  count <- pmax(n - shapes$by * (shapes$size - 1), 0)
  count[cumsum(count) > min(1e4, 2e6 / n)] <- 0
  size <- rep(shapes$size, count)
  split(sequence(size, sequence(count), rep(shapes$by, count)), rep(seq_along(size), size))
}

# For each column, the set whose `expected` values (sets by rows) are nearest to its own. A column
# is no part of itself, so `barred` lists pairs of a set and a column.
nearest_sets <- function(expected, probe, barred) {
  centre <- apply(probe, 1, stats::median, na.rm = TRUE)
  scale <- apply(abs(probe - centre), 1, stats::median, na.rm = TRUE)
  standard <- function(x) replace(x <- (x - centre) / scale, !is.finite(x), 0)
  expected <- standard(t(expected))
  probe <- standard(probe)
  nearness <- crossprod(rbind(2 * probe, -1), rbind(expected, colSums(expected^2)))
  nearness[barred] <- -Inf
  set <- max.col(nearness, "first")
  list(set = set, distance = colSums((expected[, set, drop = FALSE] - probe)^2))
}

# What people compute across a row. `bases` are those of the logarithms that the values may be.
row_summaries <- function(parts, bases) {
  n <- rowSums(!is.na(parts))
  sorted <- matrix(parts[order(row(parts), parts)], nrow(parts), byrow = TRUE)
  nth <- function(k) sorted[cbind(seq_along(n), pmax(k, 1))]
  mean <- rowMeans(parts, na.rm = TRUE)
  sd <- sqrt(rowSums((parts - mean)^2, na.rm = TRUE) / pmax(n - 1, 1))
  cbind(
    mean, n * mean, nth(1), nth(n), (nth(ceiling(n / 2)) + nth(n %/% 2 + 1)) / 2,
    sd, mean / sd * sqrt(n), exp(rowMeans(log(abs(parts)), na.rm = TRUE)),
    vapply(bases, function(base) log(rowSums(base^parts, na.rm = TRUE), base), mean)
  )
}

# Whether `y` is such a summary of `parts`, up to the `slack` that rounding leaves. It must be far
# nearer to that than to any one part, and nearer than one of `tries` would come by luck.
is_summary <- function(y, parts, slack, bases, tries) {
  rows <- which(!is.na(y) & rowSums(parts != y, na.rm = TRUE) > 0)
  if (length(rows) < 3 || ncol(parts) < 2) {
    return(FALSE)
  }
  y <- y[rows]
  parts <- parts[rows, , drop = FALSE]
  gaps <- function(x) min(colMeans(abs(x - y) / slack[rows], na.rm = TRUE), Inf, na.rm = TRUE)
  gap <- gaps(row_summaries(parts, bases))
  level <- rep(colMeans(parts, na.rm = TRUE), each = length(y))
  rival <- if (gap < 1) gaps(cbind(parts * mean(y) / level, parts + mean(y) - level)) else 0
  gap < rival / 4 && tries * (max(gap, 0.25) / rival)^length(y) < 1e-3
}

# For each column, the likeliest sets for it to sum up, of some `families` and all runs; and the
# `distance` of the best. They are found from a few rows.
likely_sets <- function(probe, families, bases) {
  sets <- c(families, column_runs(ncol(probe)))
  members <- cbind(unlist(sets, use.names = FALSE), rep(seq_along(sets), lengths(sets)))
  add_up <- function(x) rowsum(t(x)[members[, 1], , drop = FALSE], members[, 2], na.rm = TRUE)
  sums <- add_up(probe)
  logged <- lapply(bases, function(base) log(add_up(base^probe), base))
  nearest <- lapply(
    c(list(sums, sums / add_up(1 - is.na(probe))), logged), nearest_sets, probe,
    members[members[, 2] > length(families), , drop = FALSE]
  )
  list(
    of = function(j) sets[vapply(nearest, function(one) one$set[j], 0)], n = length(sets),
    distance = do.call(pmin, lapply(nearest, `[[`, "distance"))
  )
}

# Whether each row lies on a straight line, up to the rounding to a `unit`. In such a series without
# noise, every column is a sum or a mean of others.
is_straight <- function(values, unit) {
  bends <- abs(diff(t(values), differences = 2))
  slack <- 2 * unit + 2e-4 * mean(abs(values), na.rm = TRUE)
  ncol(values) > 3 && isTRUE(mean(bends, na.rm = TRUE) < slack)
}

# Whether each column is a mean of others under any weights, as of counts over their depths, or a
# difference of such means. Columns that cancel out cannot all be samples, and the weights tell
# which is none: it stands against all others, or their weights add up to 0. Of several, it is the
# last, or the one not numbered. Centred or batch-corrected samples cancel out in neither way.
weighted_summaries <- function(names, values, slack) {
  rows <- is.finite(rowSums(values))
  level <- colSums((values / slack^2)[rows, , drop = FALSE]) / sum(slack[rows]^-2)
  x <- (sweep(values, 2, level) / slack)[rows, , drop = FALSE]
  rounding <- 0.7 * sqrt(nrow(x))
  left <- intersect(order(!in_series(names)), which(sqrt(colSums(x^2)) > 4 * rounding))
  found <- logical(ncol(x))
  while (length(left) > 3 && length(left) + 8 <= nrow(x)) {
    r <- qr.R(qr(x[, left], tol = 0))
    last <- which(abs(diag(r)) < rounding)[1]
    # In a smooth series, most columns have no noise of their own.
    if (is.na(last) || mean(abs(diag(r)) > 4 * rounding) <= 0.5) break
    weight <- c(backsolve(r, r[, last], last - 1), -1)
    own <- which(abs(weight) > 2.5 * sqrt(c(diag(chol2inv(r, last - 1)), 0)))
    weight <- weight[own]
    alone <- stats::ave(weight, weight > 0, FUN = length) == 1
    contrast <- abs(sum(weight) / weight - 1) < 0.05 & has_both_signs(values)[left[own]]
    j <- utils::tail(own[length(own) > 2 & (alone | contrast)], 1)
    found[left[j]] <- TRUE
    left <- left[-c(j, last)[1]]
  }
  found
}

# Whether each column has the sign of a mean of others, or of a difference of two means, as a t
# statistic has. A sample would miss that nearly as often as it misses the sign of another.
follows_contrast <- function(values) {
  x <- utils::head(values[stats::complete.cases(values), , drop = FALSE], 400)
  if (!ncol(x) %in% 4:50 || nrow(x) < 2 * ncol(x) || !any(has_both_signs(x))) {
    return(logical(ncol(x)))
  }
  vapply(seq_len(ncol(x)), function(j) {
    weight <- qr.coef(qr(x[, -j], tol = 1e-4), sign(x[, j]))
    weight[is.na(weight)] <- 0
    side <- sign(weight) * (abs(weight) > 0.3 * max(abs(weight)))
    contrast <- x[, -j] %*% (side / stats::ave(side, side, FUN = length))
    misses <- colSums(cbind(contrast, rowMeans(x[, -j]), x[, -j]) * x[, j] < 0)
    any(side > 0) && 10 * min(misses[1:2]) + 4 < min(misses[-(1:2)])
  }, NA)
}

# Whether each column sums up others: all, a run, or those that are named alike. The sum of one
# column is its copy, under a part of its name. A geometric mean is a mean of logarithms.
derived_columns <- function(names, values) {
  n <- ncol(values)
  if (n < 3 || nrow(values) < 3) {
    return(logical(n))
  }
  values <- values[utils::head(order(rowSums(is.na(values) | values == 0)), 60), , drop = FALSE]
  copy <- row_groups(t(values))
  found <- copy %in% copy[duplicated(copy)] & standardise(values)$norm > 0
  found[found] <- vapply(which(found), function(j) {
    any(startsWith(names[copy == copy[j]], paste0(names[j], " ")))
  }, NA)
  stem <- gsub("\\d+", "", plain_name(names))
  families <- Filter(function(own) length(own) > 1, split(seq_len(n), stem))
  families <- utils::head(families, 2e6 / n)
  bases <- if (max(abs(values), 0, na.rm = TRUE) < 64) c(2, exp(1), 10)
  sets <- likely_sets(utils::head(values, 12), c(list(seq_len(n)), families), bases)
  decimals <- vapply(0:8, function(d) colSums(values != round(values, d), na.rm = TRUE), numeric(n))
  unit <- 10^-rowSums(decimals > 0)
  precision <- if (is.null(bases)) 2e-3 else 2e-4
  slack <- stats::median(unit) + apply(abs(values), 1, stats::median) * precision
  weighted <- weighted_summaries(names, values, slack) |
    weighted_summaries(names, log(pmax(values, 0)), slack / apply(values, 1, stats::median))
  found <- found | weighted
  sums_up <- function(parts, j) {
    slack <- max(unit[c(j, parts)]) + abs(values[, j]) * precision
    is_summary(values[, j], values[, parts, drop = FALSE], slack, bases, n * sets$n)
  }
  # The search ends after 15 misses. A median of all shows only once a maximum is out of the way.
  for (pass in 1:2) {
    misses <- 0
    for (j in setdiff(order(sets$distance), which(found))) {
      kin <- families[startsWith(stem[j], names(families)) | endsWith(stem[j], names(families))]
      tried <- lapply(c(sets$of(j), kin, list(which(!found))), setdiff, c(j, which(weighted)))
      found[j] <- !is.null(Find(function(parts) sums_up(parts, j), unique(tried)))
      misses <- misses + !found[j]
      if (misses > 15) break
    }
    if (!any(found)) break
  }
  found & !is_straight(values, max(unit))
}
