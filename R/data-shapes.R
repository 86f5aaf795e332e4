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

# list(table, context): `x` as a table, and the context columns that this implies. `given` are the
# columns that the user has named for what the samples were given.
as_sample_table <- function(x, context, assay, samples, repeated, columns, long, given) {
  experiment <- !missing(x) && inherits(x, c("SummarizedExperiment", "ExpressionSet"))
  must_be(
    any(experiment, is_plain_list(x), is_matrix_like(x), is.data.frame(x)), x, "x",
    "a table or its file, a matrix, a list of them or an object of Bioconductor"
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
  if (experiment && !is.null(columns)) {
    fail("argument", "`columns` is for a table or a matrix of genes.")
  }
  x <- if (experiment) {
    from_experiment(x, assay, samples, given)
  } else {
    from_rectangle(x, samples, repeated, columns, long, given)
  }
  if (nrow(x) == 0 || ncol(x) + length(attr(x, "assay")) == 0) fail("table", "`x` is empty.")
  list(table = x, context = context)
}

from_experiment <- function(x, assay, samples, given) {
  parts <- experiment_parts(x, assay)
  table <- with_assay(parts$design, new_assay(parts$values, TRUE), colnames(parts$values))
  if (is.null(samples)) table else join_samples(parts$values, samples, given, table)
}

from_rectangle <- function(x, samples, repeated, columns, long, given) {
  if (inherits(x, "DataFrame")) x <- as.data.frame(x, optional = TRUE)
  if (is.data.frame(x)) x <- without_repeats(x, repeated)
  if (!is.null(samples)) {
    long <- long || all(c("variable", "value") %in% colnames(x))
    join_samples(x, samples, if (!long) given, NULL, columns, long)
  } else if (!is.null(columns)) {
    from_gene_columns(x, columns)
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
  header <- plain_name(utils::head(names(x), 200))
  if (all(c("chr", "start", "end") %in% header) ||
    any(c("proteins", "proteinids") %in% header) && !is.null(maxquant_samples(names(x)))) {
    fail(
      "transposed", "`x` has a row for each gene or site, but needs one for each sample.",
      hint = "Give a sheet in `samples`, or read the file with slt_read(transpose = TRUE)."
    )
  }
  x
}
