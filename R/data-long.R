# From a long table, with a row for each value, to a wide one.

# The design, and as many `other` columns as it takes to tell the samples of a long table apart. A
# column describes samples if several variables share each of its labels, and nearly every variable
# that it bears on comes under several. The attribute `analyte` says whether one was passed over
# that tells rows apart in another way, as the panel of an assay does.
sample_columns <- function(x, name, design, other) {
  labels <- label_matrix(x, other[!vapply(unclass(x)[other], is_measurement, NA)])
  sizes <- vapply(colnames(labels), function(column) length(unique(labels[, column])), 0)
  variable <- match(name, unique(name))
  cell <- row_groups(cbind(name, label_matrix(x, design)))
  passed <- character()
  for (column in colnames(labels)[order(-sizes)]) {
    finer <- row_groups(cbind(cell, labels[, column]))
    pairs <- max(row_groups(cbind(name, labels[, column])))
    split <- tabulate(variable[!duplicated(finer)]) > tabulate(variable[!duplicated(cell)])
    if (pairs >= 2 * sizes[[column]] && mean(split[variable]) >= 0.9) {
      design <- c(design, column)
      cell <- finer
    } else if (pairs < 0.9 * sizes[[column]] * max(variable) && sizes[[column]] < nrow(x) / 2) {
      passed <- c(passed, column)
    }
  }
  splits <- vapply(
    passed, function(column) max(row_groups(cbind(cell, labels[, column]))) > max(cell), NA
  )
  structure(as.character(design), analyte = passed[splits][1])
}

refuse_second_value <- function(row, name, analyte) {
  fail(
    "duplicate", "Row ", row, " gives ", quoted(name), " a second value in one sample",
    if (!is.na(analyte)) paste(", under another", quoted(analyte)), ".",
    hint = paste(
      "Say `repeated = \"mean\"`, `\"sum\"` or `\"number\"`. Or, if they are different samples,",
      "name the column that tells them apart in `series`."
    )
  )
}

# Rows that repeat a sample's labels and variable become further samples: replicates.
from_long <- function(x, variable, value, design, timed, repeated) {
  variable <- names(x)[match_name(variable, names(x), "column")]
  value <- names(x)[match_name(value, names(x), "column")]
  name <- as_labels(x[[variable]], variable)
  if (anyNA(name)) {
    fail("label", "Column ", quoted(variable), ", row ", which(is.na(name))[1], " is empty.")
  }
  number <- as_numbers(x[[value]], value)
  other <- setdiff(names(x), c(variable, value, design))
  keys <- sample_columns(x, name, design, other)
  if (length(setdiff(other, keys)) > 0) {
    tell("unused", "These columns are not used: ", named(setdiff(other, keys)), ".")
  }
  labels <- label_matrix(x, keys)
  occurrence <- function(cell) replace(cell, order(cell), sequence(tabulate(cell)))
  analyte <- attr(keys, "analyte")
  kind <- if (!is.na(analyte)) row_groups(label_matrix(x, analyte))
  repeats <- occurrence(row_groups(cbind(labels, name, kind)))
  if (!timed) repeats[] <- 1L
  again <- occurrence(row_groups(cbind(labels, name, repeats)))
  if (any(again > 1)) {
    if (repeated == "error") refuse_second_value(which(again > 1)[1], name[again > 1][1], analyte)
    # Each of a variable's measurements keeps its column, however the rows are sorted.
    again <- occurrence(row_groups(cbind(labels, name, repeats, kind)))
  } else {
    kind <- NULL
  }
  measure <- row_groups(cbind(name, kind, again))
  sample <- row_groups(cbind(labels, repeats))
  wide <- matrix(
    NA_real_, max(sample), max(measure), dimnames = list(NULL, name[!duplicated(measure)])
  )
  wide[cbind(sample, measure)] <- number
  values <- from_matrix(wide, "x", repeated)
  source_row <- which(!duplicated(sample))
  cell_row <- matrix(NA_integer_, nrow(wide), ncol(values), dimnames = list(NULL, names(values)))
  column <- if (ncol(values) == ncol(wide)) measure else match(name, names(values))
  cell_row[cbind(sample, column)] <- seq_along(name)
  table <- as_table(c(lapply(unclass(x)[keys], `[`, source_row), values))
  structure(
    check_table(table, "x"),
    variables = names(values), cell_row = cell_row, source_row = source_row,
    left_out = setdiff(other, keys)
  )
}

widen <- function(x, recipe, variable, value, repeated = "error") {
  if (is.null(variable) && is.null(value)) {
    if (!all(c("variable", "value") %in% names(x))) {
      return(x)
    }
    tell("long", "Reading a long table, from its columns \"variable\" and \"value\".")
  }
  # A bad time is reported now, by its row in the long table.
  for (column in recipe$time) {
    suppressMessages(suppressWarnings(as_times(x[[column]], column), "sltree_warning"))
  }
  from_long(
    x, variable %||% "variable", value %||% "value", design_columns(recipe), !is.null(recipe$time),
    repeated
  )
}
