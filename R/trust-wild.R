# Finds the values of a context that no comparable sample bears out.

# The `low` and `high` values of each group, for each column: those that are `depth(n)` from either
# end of its n values. NA where a group has none.
inner_values <- function(x, group, depth) {
  sorted <- x[order(col(x), group[row(x)], x)]
  n <- rowsum(1 - is.na(x), group)
  start <- cumsum(rep(tabulate(group), ncol(x))) - tabulate(group)
  lapply(list(low = depth(n), high = n + 1 - depth(n)), function(place) {
    matrix(sorted[start + pmax(c(place), 1)], nrow(n))[group, , drop = FALSE]
  })
}

# How far values lie from their group's median; NA where they are alone. If a group is evenly
# split, the half that is nearer to 0 is believed.
from_peers <- function(x, labels) {
  group <- row_groups(labels)
  middle <- inner_values(x, group, function(n) ceiling(n / 2))
  distance <- abs(x - pmin(pmax(middle$low, 0), middle$high))
  replace(distance, tabulate(group)[group] == 1, NA)
}

# How far values lie beyond those that a quarter of their group reaches, and at least three of it.
beyond_peers <- function(x, group) {
  group <- match(group, unique(group))
  inner <- inner_values(x, group, function(n) pmin(pmax(n %/% 4, 3), ceiling(n / 2)))
  replace(pmax(inner$low - x, x - inner$high, 0), tabulate(group)[group] < 3, NA)
}

# Distances in robust standard deviations of `like`. Its zeros are medians or ties, and not noise.
in_deviations <- function(distance, like = distance) {
  times_columns(distance, stats::qnorm(0.75) / column_medians(replace(like, like == 0, NA)))
}

# A logical matrix, for some `rows` of one context. A value is judged by the samples that were
# treated alike. Without any, it must be far from the whole context, and from those that share
# any one of its labels. Samples of its own time can clear it.
find_wild <- function(likelihood, rows, variables) {
  data <- likelihood$data
  transform <- box_cox(data, setting_of(likelihood, "power"))
  x <- transform$forth(data$values[rows, variables, drop = FALSE])
  x <- x - rep(column_medians(x), each = nrow(x))
  alike <- cbind(data$treatment[rows], data$knockout[rows], data$inputs[rows, , drop = FALSE])
  noise <- from_peers(x, alike)
  alone <- abs(x)
  for (j in seq_len(ncol(data$given))) {
    alone <- pmin(alone, beyond_peers(x, data$given[rows, j]), na.rm = TRUE)
  }
  far <- ifelse(is.na(noise), in_deviations(alone, abs(x)), in_deviations(noise))
  time <- data$time[rows]
  for (labels in if (length(unique(time)) > 1) list(cbind(time), cbind(alike, time))) {
    far <- pmin(far, in_deviations(from_peers(x, labels), noise), na.rm = TRUE)
  }
  structure(far > -stats::qt(wild_tail, nrow(x)) & !is.na(far), dimnames = dimnames(x))
}

# Some values of the data in words, by which to find them in the user's table.
describe_values <- function(data, rows, variables) {
  values <- data$values[cbind(rows, match(variables, colnames(data$values)))]
  time <- if (is.null(data$time)) "" else paste("at time", signif(data$time[rows], 4))
  place <- trimws(paste(series_labels(data, rows), time))
  sprintf("%s = %.3g in %s", variables, values, place)[!is.na(values)]
}
