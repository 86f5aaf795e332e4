# What stands among the measurements of a table without being one.

refuse_correlations <- function(values) {
  square <- nrow(values) == ncol(values) && nrow(values) > 2 &&
    !all(values == values[1], na.rm = TRUE)
  if (square && isTRUE(all.equal(c(values), c(t(values)), tolerance = 1e-6))) {
    fail(
      "table", "`x` is symmetric, so it holds correlations, covariances or distances, not samples.",
      hint = "Give the measurements that it was computed from, with a row for each sample."
    )
  }
}

# A spreadsheet's last row is often the total or the mean of those above.
refuse_summary_samples <- function(values, x) {
  some <- t(values[, spread_over(seq_len(ncol(values)), 200), drop = FALSE])
  row <- if (ncol(some) >= least_rows) summary_columns(`colnames<-`(some, character(ncol(some))))
  if (length(row) > 0) {
    fail(
      "summary", "Row ", (attr(x, "source_row") %||% seq_len(nrow(x)))[row[1]], " is the sum or ",
      "the mean of the other rows, and so no sample.",
      hint = "Take it out."
    )
  }
}

# Leaves out running numbers and summaries, and warns of other columns that are unlike the rest.
without_strays <- function(values, warned) {
  some <- values[spread_over(seq_len(nrow(values)), 200), , drop = FALSE]
  whole <- colSums(has_fraction(some), na.rm = TRUE) == 0 & standardise(some)$norm > 0
  judged <- whole & nrow(values) >= least_rows & ncol(values) > 1
  # Among counts, or in a few rows, consecutive numbers can be chance, except at the table's ends.
  at_end <- seq_along(whole) %in% c(1, length(whole)) & nrow(values) >= 5 & ncol(values) > 3
  running <- whole & !is.na(colSums(some)) & (at_end | judged & mean(whole) <= 0.5)
  running[running] <- apply(values[, running, drop = FALSE], 2, function(x) all(diff(sort(x)) == 1))
  running <- running & !all(running)
  if (any(running)) {
    caution(
      "design", "These columns only number the rows, and are left out: ",
      named(colnames(values)[running]), ".",
      hint = "If one is the time, name it in `time`. If it is a variable, list it in `variables`."
    )
  }
  # Many such columns are a way of recording, and a huge number has no room for decimals.
  rare <- sum(whole & !running) <= min(max(3, length(whole) / 10), sum(!whole) - 1)
  small <- colSums(abs(some) > 1e12, na.rm = TRUE) == 0
  odd <- setdiff(colnames(values)[judged & !running & rare & small], warned)
  if (length(odd) > 0) {
    caution(
      "design", "Taken as a variable, but with whole numbers where the others have decimals: ",
      named(odd), ".",
      hint = "Give it a role (`time`, `dose`, `inputs`, `covariates`), or list the `variables`."
    )
  }
  if (any(running)) values <- values[, !running, drop = FALSE]
  summaries <- summary_columns(values)
  warn_of_summaries(colnames(values)[summaries])
  if (length(summaries) > 0) values <- values[, -summaries, drop = FALSE]
  warn_of_odd_names(colnames(values), colSums(values, na.rm = TRUE))
  strays <- setdiff(colnames(some), colnames(values))
  if (length(strays) > 0) structure(values, strays = strays) else values
}

design_pattern <- paste0(
  "^(x|[.]{3}1|row|index|n|no|id|(bio|tech)?[ ._]?rep(licate)?s?|batch|dose|conc(entration)?|",
  "plate|well|run|sample|slide|passage|series|experiment|time(point|step)?s?|day|hour|min(ute)?|",
  "days|hours|minutes)([ ._#-]*(id|no|nr|num|number|[nmu\u00b5]m|[(].*[)]))?$"
)

is_design_name <- function(names) grepl(design_pattern, names, ignore.case = TRUE, perl = TRUE)
