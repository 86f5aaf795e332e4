# What the two sides of a contrast are made of: their replicates, and their times and doses.

# With one context on a side, nothing shows how contexts vary.
is_fixed <- function(value) {
  sizes <- table(value)
  length(sizes) == 2 && min(sizes) == 1
}

# The column that names the contexts, such as their line or donor, whose values the sides sort; NULL
# if there is none. The contexts of one such value are no replicates of each other.
kin_column <- function(x, value) {
  used <- !is.na(value)
  side <- match(value[used], unique(value[used]))
  sizes <- apply(x$data$labels[used, , drop = FALSE], 2, function(column) {
    if (all(side == side[match(column, column)])) length(unique(column)) else NA_integer_
  })
  kin <- which(sizes < sum(used) & sizes > max(side))
  if (length(kin) > 0) kin[which.min(sizes[kin])]
}

# The replicate that each context belongs to, or NA. Kin count as one where two on each side remain.
replicate_units <- function(x, value) {
  own <- replace(seq_along(value), is.na(value), NA)
  column <- kin_column(x, value)
  kin <- if (is.null(column)) own else row_groups(cbind(x$data$labels[, column], value))
  kin[is.na(value)] <- NA
  if (is_fixed(value[!duplicated(kin)])) kin <- own
  match(kin, unique(kin[!is.na(kin)]))
}

# The mean estimates of those replicates.
merge_contexts <- function(x, unit) {
  members <- 1 * outer(replace(unit, is.na(unit), 0), seq_len(max(unit, na.rm = TRUE)), "==")
  total <- function(values) replace(values, is.na(values), 0) %*% members
  n <- total(!is.na(x$alone))
  n[n == 0] <- NA
  x[c("alone", "alone_error", "df")] <- list(
    total(x$alone) / n, sqrt(total(x$alone_error^2)) / n, total(x$df)
  )
  x
}

# A mean over times or doses that only one side had rests, on the other, on what the first did. This
# gives a `caveat` for each, and the `terms` for which the sides share none.
unlike_sides <- function(x, value) {
  if (!is_totals(x)) {
    return(NULL)
  }
  rows <- settled_rows(x$data)$row
  context <- x$data$context[rows]
  side <- (value > mean(range(value, na.rm = TRUE)))[context]
  shared <- function(levels, given) {
    at <- which(given[rows] != 0)
    own <- lapply(split(levels[rows[at]], side[at]), unique)
    # Where each context has a level of its own, such as its IC50, the sides are not to blame.
    individual <- !anyDuplicated(unique(cbind(levels[rows[at]], context[at]))[, 1])
    if (length(own) < 2) 1 else max(mean(table(unlist(own)) > 1), individual / 2)
  }
  doses <- dose_matrix(x$data)
  dose <- match(whole_inputs(x$model, x$regulators), colnames(doses))
  shares <- list(
    time = if (!is.null(x$data$time)) {
      vapply(x$regulators, function(name) shared(x$data$time, x$data$inputs[, name]), 0)
    },
    dose = vapply(dose, function(j) if (is.na(j)) 1 else shared(doses[, j], doses[, j]), 0)
  )
  shares <- Filter(length, shares[!names(shares) %in% x$model$by])
  by <- names(Filter(function(share) any(share < 1), shares))
  apart <- Reduce(`|`, lapply(shares, `==`, 0), logical(length(dose)))
  list(terms = apart[x$terms$from], caveat = sprintf(
    paste0(
      "The sides were not measured at the same %ss, which alone can make them differ. Where they ",
      "share none, nothing is tested. To compare like with like, say `by = \"%s\"` in ",
      "slt_strengths()."
    ), by, by
  ))
}
