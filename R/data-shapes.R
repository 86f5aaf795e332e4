# Brings every accepted shape of input to one: a wide table with a row for each sample.

from_matrix <- function(x, arg) {
  if (is.null(colnames(x))) {
    fail(
      if (is.null(rownames(x))) "table" else "transposed", "`", arg, "` has no column names.",
      hint = "It needs a named column for each variable. Is it transposed?"
    )
  }
  columns <- lapply(seq_len(ncol(x)), function(j) unname(x[, j]))
  check_table(as_table(stats::setNames(columns, colnames(x))), arg)
}

from_experiment <- function(x, assay) {
  need_package("SummarizedExperiment", "to read this object")
  assays <- SummarizedExperiment::assays(x)
  if (is.null(assay) && length(assays) != 1) {
    fail("argument", "`x` has ", length(assays), " assays.", hint = "Choose one with `assay`.")
  }
  chosen <- if (is.null(assay)) 1 else match_name(assay, names(assays), "assay")
  values <- from_matrix(t(as.matrix(assays[[chosen]])), "x")
  samples <- as.list(SummarizedExperiment::colData(x))
  structure(check_table(as_table(c(samples, values)), "x"), variables = names(values))
}

# The names of the list go into the column `id`.
from_list <- function(x, id) {
  if (!is_names(names(x)) || !all(nzchar(names(x)))) {
    fail("table", "Each table in the list `x` needs a name of its own, that of its context.")
  }
  bind_tables(lapply(names(x), function(name) {
    arg <- paste0("x[[", quoted(name), "]]")
    table <- if (is.matrix(x[[name]])) from_matrix(x[[name]], arg) else check_table(x[[name]], arg)
    if (nrow(table) == 0) fail("table", "`", arg, "` has no rows.")
    check_table(with_label(table, id, name), arg)
  }))
}

# The design, and as many `other` columns as it takes to tell the samples of a long table apart.
# A column can do so only if several variables share each of its labels.
sample_columns <- function(x, name, design, other) {
  labels <- label_matrix(x, other[!vapply(unclass(x)[other], is_measurement, NA)])
  sizes <- vapply(colnames(labels), function(column) length(unique(labels[, column])), 0)
  cell <- row_groups(cbind(name, label_matrix(x, design)))
  for (column in colnames(labels)[order(-sizes)]) {
    finer <- row_groups(cbind(cell, labels[, column]))
    shared <- max(row_groups(cbind(name, labels[, column]))) >= 2 * sizes[[column]]
    if (shared && max(finer) > max(cell)) {
      design <- c(design, column)
      cell <- finer
    }
  }
  design
}

is_measurement <- function(column) is.numeric(column) && any(column %% 1 != 0, na.rm = TRUE)

# Rows that repeat a sample's labels and variable become further samples: replicates.
from_long <- function(x, variable, value, design, timed) {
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
  cell <- row_groups(cbind(labels, name))
  repeats <- integer(length(cell))
  repeats[order(cell)] <- sequence(tabulate(cell))
  if (!timed && any(repeats > 1)) {
    fail(
      "duplicate", "Row ", which(repeats > 1)[1], " gives ", quoted(name[repeats > 1][1]),
      " a second value in one sample.",
      hint = "Without `time`, a long table needs a column that tells its samples apart."
    )
  }
  sample <- row_groups(cbind(labels, repeats))
  wide <- matrix(NA_real_, max(sample), length(unique(name)), dimnames = list(NULL, unique(name)))
  wide[cbind(sample, match(name, unique(name)))] <- number
  source_row <- which(!duplicated(sample))
  cell_row <- array(NA_integer_, dim(wide), dimnames(wide))
  cell_row[cbind(sample, match(name, unique(name)))] <- seq_along(name)
  table <- as_table(c(lapply(unclass(x)[keys], `[`, source_row), from_matrix(wide, "x")))
  structure(
    check_table(table, "x"),
    variables = colnames(wide), cell_row = cell_row, source_row = source_row
  )
}

# list(table, context): `x` as a table, and the context columns that this implies.
as_sample_table <- function(x, context, assay) {
  must_be(
    is_plain_list(x) || is.matrix(x) || inherits(x, c("data.frame", "SummarizedExperiment")),
    x, "x", "a table, a list of tables or a SummarizedExperiment; slt_read() reads a file"
  )
  if (inherits(x, "SummarizedExperiment")) {
    x <- from_experiment(x, assay)
  } else if (!is.null(assay)) {
    fail("argument", "`assay` is only for a SummarizedExperiment.")
  } else if (is.matrix(x)) {
    x <- structure(from_matrix(x, "x"), row_labels = rownames(x))
  } else if (!is.data.frame(x)) {
    must_be(is_text(context %||% ""), context, "context", "column names")
    id <- c(setdiff(context, unlist(lapply(x, colnames))), "context")[1]
    context <- union(id, context)
    x <- from_list(x, id)
  }
  check_table(x)
  if (any(dim(x) == 0)) fail("table", "`x` is empty.")
  list(table = x, context = context)
}
