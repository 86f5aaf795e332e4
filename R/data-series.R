# Sorts samples into series, and applies the rules for incomplete data.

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

# An empty treatment is a blank label, "", wherever it also occurs after the first time. Elsewhere
# it stays NA: a shared baseline.
label_blanks <- function(labels, time, context, treatment) {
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
  labels[empty, treatment] <- ""
  labels
}

# Copies baseline rows into every series that they match. Returns list(rows, like): the rows, and
# for each one that has all the labels of its series.
share_baselines <- function(labels, time) {
  empty <- which(rowSums(is.na(labels)) > 0)
  if (length(empty) == 0) {
    return(list(rows = seq_len(nrow(labels)), like = seq_len(nrow(labels))))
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
  list(rows = c(whole, rep(empty, lengths(series))), like = c(whole, heads[unlist(series)]))
}

# The means of the rows of each point, leaving out missing values. `point` is sorted.
average_rows <- function(values, point) {
  means <- if (anyDuplicated(point)) values[!duplicated(point), , drop = FALSE] else values
  shared <- point %in% point[duplicated(point)]
  if (any(shared)) {
    block <- values[shared, , drop = FALSE]
    group <- match(point[shared], unique(point[shared]))
    n <- rowsum(1 - is.na(block), group)
    rough <- rowsum(block, group, na.rm = TRUE) / n
    # A second pass removes the rounding, so that a constant stays a constant.
    means[unique(point[shared]), ] <-
      rough + rowsum(block - rough[group, , drop = FALSE], group, na.rm = TRUE) / n
  }
  means
}

# The missing cells after an observed time of their series, and the value that they keep.
fill_gaps <- function(values, series, time) {
  if (is.null(time) || !anyNA(values)) {
    return(list(gaps = numeric(), fillings = numeric()))
  }
  filled <- carry_forward(values, series)
  gaps <- which(is.na(values) & !is.na(filled))
  list(gaps = as.double(gaps), fillings = filled[gaps])
}

# Sorts the samples, and averages replicates. `series` numbers the series
# of `rows` in their final order. Returns the points, and `point`: that of each of `rows`.
arrange_points <- function(take, rows, series, time) {
  if (is.null(time)) {
    sorted <- order(series)
    return(list(
      values = take(rows[sorted]), series = series[sorted], time = NULL,
      point = order(sorted)
    ))
  }
  sorted <- order(series, time)
  series <- series[sorted]
  time <- time[sorted]
  new <- c(TRUE, diff(series) != 0 | diff(time) != 0)
  point <- cumsum(new)
  values <- average_rows(take(rows[sorted]), point)
  list(values = values, series = series[new], time = time[new], point = point[order(sorted)])
}

# A mistyped label makes a series of its own, with one sample. Many are steady states.
warn_of_lone_samples <- function(data) {
  size <- tabulate(data$series)
  lone <- match(which(size == 1), data$series)
  if (is.null(data$time) || length(lone) == 0 || max(size) == 1) {
    return()
  }
  caution(
    "series", "These series have only one time: ", named(series_labels(data, lone)), ".",
    hint = c("Is one of their labels mistyped?", mixed_route)
  )
}

mixed_route <- paste(
  "If they are steady states, slt_steady() takes all samples as such. Or prepare the two kinds",
  "apart, and join them: slt_fit(c(slt_evidence(courses), slt_evidence(states, slt_steady())))."
)

# Numbers the samples. The first rows of a context's series are one sample if they are equal in
# every variable, whether they were given as a shared baseline or copied by hand. A series that is
# there twice, as in a resample, counts twice.
number_samples <- function(data, source_rows) {
  sample <- seq_along(data$series)
  first <- which(!duplicated(data$series))
  if (is.null(data$time) || !anyDuplicated(data$context[first])) {
    return(sample)
  }
  values <- data$values[first, , drop = FALSE]
  start <- cbind(
    data$context[first], row_digests(values), source_rows[first] * !is_distinctive(values)
  )
  last <- row_digests(data$values[c(first[-1] - 1, length(sample)), , drop = FALSE])
  twin <- row_groups(cbind(start, last))
  same <- row_groups(cbind(start, replace(twin, order(twin), sequence(tabulate(twin)))))
  replace(sample, first, first[match(same, same)])
}
