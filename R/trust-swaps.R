# The check for samples that look like another context or another treatment.

# What was given to some samples, as it was typed.
given_words <- function(data, rows) {
  design <- data$design
  dosed <- !is.na(design$dose) & is_active(design) & length(data$recipe$dose) > 0
  words <- paste0(design$label, ifelse(dosed, sprintf(" at dose %g", design$dose), ""))
  vapply(rows, function(row) {
    own <- words[match(data$given[row, ], design$entry, nomatch = 0L)]
    if (any(nzchar(own))) paste(own[nzchar(own)], collapse = " with ") else "untreated"
  }, "")
}

# Some samples in words, by which to find them in the user's table.
sample_words <- function(data, rows) {
  series <- data$series_names[data$series[rows]]
  alike <- row_groups(cbind(data$context, data$given, data$time, data$series_names[data$series]))
  turn <- stats::ave(alike, alike, FUN = seq_along)[rows]
  n <- tabulate(alike)[alike[rows]]
  trimws(paste0(
    if (ncol(data$given) > 0) given_words(data, rows),
    ifelse(series == "all", "", paste0(" ", series)),
    if (!is.null(data$time)) paste(" at time", signif(data$time[rows], 4)),
    ifelse(n > 1, paste(", number", turn, "of", n), "")
  ))
}

# Whether the `peers` of a sample, of which there must be `least`, lie with their own group.
stay_home <- function(along, peers, least) {
  sum(peers) >= least && isTRUE(stats::quantile(along[peers], 0.75, na.rm = TRUE) < 0.3)
}

# What a condition does in all contexts is taken off first. Before a stimulus acts, or where a drug
# blocks it, contexts can be alike: so a sample is odd only if those with any of its labels are not.
context_swaps <- function(data, rows, x) {
  context <- data$context[rows]
  labels <- cbind(data$given[rows, , drop = FALSE], data$time[rows], label_covariates(data, rows))
  shared <- group_medians(x - group_medians(x, context), row_groups(labels), 3)
  settled <- rows %in% settled_rows(data)$row
  is_odd <- function(row, mates, along) {
    settled[row] && all(vapply(seq_len(ncol(labels)), function(j) {
      stay_home(along, labels[mates, j] == labels[row, j] & mates != row, 1)
    }, NA))
  }
  found <- find_lookalikes(x - replace(shared, is.na(shared), 0), context, 0 * context, is_odd)
  list(row = rows[found$row], like = data$contexts[found$like])
}

# Samples are compared within their context, time and batch. One that alone looks wrong must differ
# from two replicates, and be no knock-out, whose guide may simply have failed.
treatment_swaps <- function(data, rows, x) {
  treatment <- row_groups(data$given[rows, , drop = FALSE])
  block <- row_groups(cbind(data$context[rows], data$time[rows], label_covariates(data, rows)))
  knocked <- lengths(data$knocked)[data$knockout[rows]] > 0
  is_odd <- function(row, mates, along) {
    !knocked[row] && stay_home(along, block[mates] == block[row] & mates != row, 2)
  }
  x <- x - group_means(x, block)[block, , drop = FALSE]
  x[tabulate(block)[block] < 2, ] <- NA
  found <- find_lookalikes(x, treatment, block, is_odd)
  list(row = rows[found$row], like = given_words(data, rows[match(found$like, treatment)]))
}

# Treatments are compared in each context by itself, and in all together.
find_swaps <- function(data, rows, variables) {
  values <- function(rows) data$values[rows, variables, drop = FALSE]
  found <- if (length(data$contexts) > 1) context_swaps(data, rows, values(rows))
  rows <- setdiff(intersect(rows, settled_rows(data)$row), found$row)
  sets <- unique(c(unname(split(rows, data$context[rows])), list(rows)))
  sets <- Filter(x = spread_over(sets, 50), function(own) {
    n <- tabulate(row_groups(data$given[own, , drop = FALSE]))
    sum(n >= 3) >= 2 && length(n) <= 200
  })
  treatments <- lapply(sets, function(own) treatment_swaps(data, own, values(own)))
  found <- join_columns(Filter(length, c(list(found), treatments)))
  if (length(found) > 0) take_rows(found, !duplicated(found$row))
}

check_swaps <- function(spec) {
  data <- spec$data
  rows <- sort(scattered_rows(nrow(data$values), 10000))
  variables <- spread_over(colnames(data$values), min(max(2e5 %/% length(rows), 20), 200))
  found <- if (length(variables) > 1) find_swaps(data, rows, variables)
  if (is.null(found)) {
    return(list())
  }
  found <- take_rows(found, order(found$row))
  context <- data$context[found$row]
  cases <- vapply(split(seq_along(context), row_groups(cbind(context, found$like))), function(own) {
    paste0(
      counted(length(own), "sample"),
      if (length(data$contexts) > 1) paste(" of", data$contexts[context[own[1]]]),
      if (length(own) == 1) " looks" else " look", " like ", found$like[own[1]],
      " (", listed(sample_words(data, found$row[own]), 4), ")"
    )
  }, "")
  finding(
    "swapped", length(cases) == 0,
    paste0(
      "Some labels may be swapped: ", paste(utils::head(cases, 4), collapse = "; "),
      if (length(cases) > 4) paste("; and", counted(length(cases) - 4, "more case")),
      ". That can make or hide effects and differences."
    ),
    "slt_data() again with those labels mended, or without those samples",
    "No sample was found to look like another context or treatment."
  )
}
