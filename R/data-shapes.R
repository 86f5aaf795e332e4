# Brings every accepted shape of input to one: a wide table with a row for each sample.

from_matrix <- function(x, arg, repeated = "error") {
  if (is.null(colnames(x))) {
    fail(
      if (is.null(rownames(x))) "table" else "transposed", "`", arg, "` has no column names.",
      hint = "It needs a named column for each variable. Is it transposed?"
    )
  }
  columns <- lapply(seq_len(ncol(x)), function(j) unname(x[, j]))
  check_table(as_table(merge_repeats(stats::setNames(columns, colnames(x)), repeated, arg)), arg)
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
as_sample_table <- function(x, context, assay, samples, repeated) {
  experiment <- !missing(x) && inherits(x, c("SummarizedExperiment", "ExpressionSet"))
  must_be(
    any(experiment, is_plain_list(x), is_matrix_like(x), is.data.frame(x)), x, "x",
    "a table, a matrix, a list of them or an object of Bioconductor; slt_read() reads a file"
  )
  if (!experiment && !is.null(assay)) {
    fail("argument", "`assay` is only for a SummarizedExperiment or an ExpressionSet.")
  }
  if (is_plain_list(x)) {
    must_be(is_text(context %||% ""), context, "context", "column names")
    id <- c(setdiff(context, c(unlist(lapply(x, colnames)), names(samples))), "context")[1]
    context <- union(id, context)
    x <- from_list(x, id)
  }
  x <- if (experiment) from_experiment(x, assay, samples) else from_rectangle(x, samples, repeated)
  if (nrow(x) == 0 || ncol(x) + length(attr(x, "assay")) == 0) fail("table", "`x` is empty.")
  list(table = x, context = context)
}

from_experiment <- function(x, assay, samples) {
  parts <- experiment_parts(x, assay)
  table <- with_assay(parts$design, new_assay(parts$values, TRUE), colnames(parts$values))
  if (is.null(samples)) table else join_samples(parts$values, samples, table)
}

from_rectangle <- function(x, samples, repeated) {
  if (inherits(x, "DataFrame")) x <- as.data.frame(x, optional = TRUE)
  if (is.data.frame(x)) x <- without_repeats(x, repeated)
  if (!is.null(samples)) {
    join_samples(x, samples)
  } else if (is.matrix(x)) {
    structure(from_matrix(x, "x", repeated), row_labels = rownames(x))
  } else if (is.data.frame(x)) {
    refuse_gene_table(x)
  } else {
    with_assay(list(), new_assay(x, FALSE), rownames(x))
  }
}

without_repeats <- function(x, repeated) {
  if (is_text(names(x)) && anyDuplicated(names(x))) {
    x <- as_table(merge_repeats(c(x), repeated, "x"))
  }
  check_table(x)
}

refuse_gene_table <- function(x) {
  header <- plain_name(names(x))
  if (all(c("chr", "start", "end") %in% header) ||
    !is.null(maxquant_samples(names(x))) && any(c("proteins", "proteinids") %in% header)) {
    fail(
      "transposed", "`x` has a row for each gene or site, but needs one for each sample.",
      hint = "Give a sheet in `samples`, or read the file with slt_read(transpose = TRUE)."
    )
  }
  x
}
