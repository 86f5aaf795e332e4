# Measurements that come as a matrix, apart from the design of their samples. They travel as the
# attribute `assay` of the design's table, and only the chosen variables are ever made dense.

is_matrix_like <- function(x) is.matrix(x) || isS4(x) && length(dim(x)) == 2

# `x` has its samples in columns if `turned`. `samples` are the positions of those in use.
new_assay <- function(x, turned, samples = seq_len(dim(x)[1 + turned])) {
  if (inherits(x, "Matrix")) need_package("Matrix", "to read a sparse matrix")
  if (is.matrix(x) && !is.numeric(x)) fail("table", "The matrix must hold numbers.")
  names <- dimnames(x)[[2 - turned]]
  if (!is_text(names) || !all(nzchar(names))) {
    fail(
      "table", "Each variable needs a name, but some ", if (turned) "rows" else "columns",
      " of the matrix have none."
    )
  }
  list(values = x, turned = turned, samples = samples, names = enc2utf8(names))
}

# A matrix of samples by some variables, as sparse as it was.
assay_values <- function(assay, variables) {
  x <- assay$values
  if (length(variables) == 0) {
    return(matrix(0, length(assay$samples), 0))
  }
  if (!assay$turned) {
    return(x[assay$samples, variables, drop = FALSE])
  }
  x <- x[variables, assay$samples, drop = FALSE]
  if (inherits(x, "Matrix")) Matrix::t(x) else t(as.matrix(x))
}

# The total of each sample in use over all variables, or of each variable over those samples.
assay_sums <- function(assay, of_samples) {
  x <- assay$values
  n <- dim(x)[1 + assay$turned]
  whole <- of_samples || identical(sort(assay$samples), seq_len(n))
  sparse <- inherits(x, "Matrix")
  if (!whole && sparse) {
    used <- tabulate(assay$samples, n)
    sums <- as.vector(if (assay$turned) x %*% used else used %*% x)
    return(replace(sums, is.na(sums), 0))
  }
  if (whole && any(sparse, is.matrix(x))) {
    package <- asNamespace(if (sparse) "Matrix" else "base")
    add_up <- package[[if (assay$turned == of_samples) "colSums" else "rowSums"]]
    sums <- unname(add_up(x, na.rm = TRUE))
    return(if (of_samples) sums[assay$samples] else sums)
  }
  sums_in_pieces(assay, of_samples)
}

sums_in_pieces <- function(assay, of_samples) {
  sums <- lapply(column_pieces(length(assay$samples), length(assay$names)), function(j) {
    (if (of_samples) rowSums else colSums)(as.matrix(assay_values(assay, j)), na.rm = TRUE)
  })
  unname(if (of_samples) Reduce(`+`, sums) else unlist(sums))
}

# `design` is a list of columns, of which only the plain ones can be labels.
with_assay <- function(design, assay, sample_names) {
  design <- lapply(as.list(design), function(one) if (inherits(one, "Rle")) as.vector(one) else one)
  design <- Filter(function(column) is.atomic(column) && NCOL(column) == 1, design)
  design <- lapply(design, function(column) if (is.matrix(column)) c(column) else column)
  table <- tibble::new_tibble(design, nrow = length(assay$samples))
  structure(check_table(table, "samples"), assay = assay, row_labels = sample_names)
}

choose_assay <- function(names, n, assay) {
  if (is.null(assay) && n != 1) {
    fail(
      "argument", "`x` has ", n, " assays.",
      hint = paste0("Choose one with `assay`", if (length(names) > 0) ": ", named(names), ".")
    )
  }
  if (is.null(assay)) 1 else match_name(assay, names, "assay")
}

# list(values, design) of an object of Bioconductor.
experiment_parts <- function(x, assay) {
  if (inherits(x, "ExpressionSet")) {
    need_package("Biobase", "to read this object")
    names <- Biobase::assayDataElementNames(x)
    name <- names[choose_assay(names, length(names), assay %||% "exprs")]
    return(list(values = Biobase::assayDataElement(x, name), design = Biobase::pData(x)))
  }
  need_package("SummarizedExperiment", "to read this object")
  assays <- SummarizedExperiment::assays(x)
  list(
    values = assays[[choose_assay(names(assays), length(assays), assay)]],
    design = SummarizedExperiment::colData(x)
  )
}
