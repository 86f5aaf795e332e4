# Sorts samples into series, and applies the rules for incomplete data.

untreated <- "untreated"

# A matrix of labels has a row for each sample, named by its row in the user's table.

# Whether each of some rows lies at the first time of all rows that it could belong with.
at_first_time <- function(labels, time, rows) {
  group <- row_groups(labels)
  distinct <- labels[!duplicated(group), , drop = FALSE]
  earliest <- vapply(split(time, group), min, 0)
  kinds <- unique(group[rows])
  first <- vapply(matching_rows(distinct[kinds, , drop = FALSE], distinct), function(peers) {
    min(earliest[peers])
  }, 0)
  time[rows] == first[match(group[rows], kinds)]
}

# An empty treatment is an untreated series wherever it also occurs after the first time.
label_untreated <- function(labels, time, context, treatment) {
  empty <- which(is.na(labels[, treatment]))
  if (length(empty) == 0) {
    return(labels)
  }
  if (!is.null(time)) {
    place <- labels[, context, drop = FALSE]
    later <- empty[!at_first_time(place, time, empty)]
    treated <- seq_along(time)[-empty]
    if (length(later) > 0 && length(treated) > 0 && all(at_first_time(place, time, treated))) {
      refuse_empty_label(treatment, rownames(labels)[later[1]])
    }
    kind <- row_groups(place[empty, , drop = FALSE])
    continued <- matching_rows(
      place[empty[!duplicated(kind)], , drop = FALSE],
      place[later[!duplicated(kind[match(later, empty)])], , drop = FALSE]
    )
    empty <- empty[lengths(continued)[kind] > 0]
  }
  labels[empty, treatment] <- untreated
  labels
}

# Copies baseline rows into every series that they match. Returns list(rows, labels).
share_baselines <- function(labels, time) {
  empty <- which(rowSums(is.na(labels)) > 0)
  if (length(empty) == 0) {
    return(list(rows = seq_len(nrow(labels)), labels = labels))
  }
  late <- if (is.null(time)) empty else empty[!at_first_time(labels, time, empty)]
  if (length(empty) == nrow(labels)) late <- c(late, empty)
  if (length(late) > 0) {
    refuse_empty_label(colnames(labels)[is.na(labels[late[1], ])][1], rownames(labels)[late[1]])
  }
  whole <- seq_len(nrow(labels))[-empty]
  heads <- whole[!duplicated(row_groups(labels[whole, , drop = FALSE]))]
  kind <- row_groups(labels[empty, , drop = FALSE])
  series <- matching_rows(
    labels[empty[!duplicated(kind)], , drop = FALSE], labels[heads, , drop = FALSE]
  )[kind]
  orphans <- empty[lengths(series) == 0]
  if (length(orphans) > 0) {
    caution(
      "baseline", "These baseline rows match no series and are left out: ",
      listed(rownames(labels)[orphans]), "."
    )
  }
  tell(
    "baseline", counted(length(empty) - length(orphans), "row"), " at the first time, with no ",
    named(colnames(labels)[colSums(is.na(labels)) > 0]), ", will start every matching series."
  )
  list(
    rows = c(whole, rep(empty, lengths(series))),
    labels = labels[c(whole, heads[unlist(series)]), , drop = FALSE]
  )
}

# The means of the rows of each point, leaving out missing values. `point` is sorted.
average_rows <- function(values, rows, point) {
  means <- values[rows[!duplicated(point)], , drop = FALSE]
  shared <- point %in% point[duplicated(point)]
  if (any(shared)) {
    block <- values[rows[shared], , drop = FALSE]
    group <- match(point[shared], unique(point[shared]))
    n <- rowsum(1 - is.na(block), group)
    rough <- rowsum(block, group, na.rm = TRUE) / n
    # A second pass removes the rounding, so that a constant stays a constant.
    means[unique(point[shared]), ] <-
      rough + rowsum(block - rough[group, , drop = FALSE], group, na.rm = TRUE) / n
  }
  means
}

# The times that a series lacks inside its own range, though most series have them.
absent_times <- function(series, time) {
  times <- sort(unique(time))
  usual <- times[tabulate(match(time, times)) > max(series) / 2]
  from <- findInterval(time[!duplicated(series)], usual)
  n <- pmax(findInterval(time[!duplicated(series, fromLast = TRUE)], usual) - from, 0L)
  expected <- list(series = rep(seq_along(n), n), time = usual[sequence(n, from + 1L)])
  key <- function(series, time) series * (length(times) + 1) + match(time, times)
  lapply(expected, `[`, !key(expected$series, expected$time) %in% key(series, time))
}

# The missing cells between two observed times of a series, and their linear interpolations.
interpolate <- function(values, series, time) {
  absent <- if (anyNA(values) && !is.null(time)) which(is.na(values)) else integer()
  row_of <- function(cell) (cell - 1) %% nrow(values) + 1
  # A stretch of missing cells ends where the next cell is observed or starts another series.
  starts <- c(TRUE, diff(absent) != 1)[seq_along(absent)] | !duplicated(series)[row_of(absent)]
  stretch <- cumsum(starts)
  first <- absent[starts][stretch]
  last <- absent[!duplicated(stretch, fromLast = TRUE)][stretch]
  inner <- duplicated(series)[row_of(first)] & duplicated(series, fromLast = TRUE)[row_of(last)]
  gaps <- absent[inner]
  before <- first[inner] - 1
  after <- last[inner] + 1
  share <- (time[row_of(gaps)] - time[row_of(before)]) /
    (time[row_of(after)] - time[row_of(before)])
  list(gaps = as.double(gaps), fillings = values[before] + share * (values[after] - values[before]))
}

# Sorts the samples, averages replicates and inserts absent times. `series` numbers the series
# of `rows` in their final order. Returns the points, and `point`: that of each of `rows`.
arrange_points <- function(values, rows, series, time) {
  if (is.null(time)) {
    sorted <- order(series)
    return(list(
      values = values[rows[sorted], , drop = FALSE], series = series[sorted], time = NULL,
      point = order(sorted), inserted = integer()
    ))
  }
  sorted <- order(series, time)
  series <- series[sorted]
  time <- time[sorted]
  new <- c(TRUE, diff(series) != 0 | diff(time) != 0)
  point <- cumsum(new)
  values <- average_rows(values, rows[sorted], point)
  absent <- absent_times(series[new], time[new])
  series <- c(series[new], absent$series)
  time <- c(time[new], absent$time)
  final <- order(series, time)
  if (length(absent$time) > 0) values <- values[match(final, seq_len(nrow(values))), , drop = FALSE]
  list(
    values = values, series = series[final], time = time[final],
    point = point[order(sorted)], inserted = absent$series
  )
}

# A mistyped label makes a series of its own, with one sample.
warn_of_lone_samples <- function(data) {
  size <- tabulate(data$series)
  lone <- match(which(size == 1), data$series)
  if (!is.null(data$time) && length(lone) > 0 && max(size) > 1) {
    labels <- paste(data$contexts[data$context[lone]], data$treatments[data$treatment[lone]])
    caution(
      "series", "These series have only one time: ", named(labels), ".",
      hint = "Is one of their labels mistyped?"
    )
  }
}
