# Joins measurements to a sample sheet.

check_pairing <- function(pairing, is_sample, shared = FALSE) {
  paired <- pairing$row[!is.na(pairing$row)]
  twice <- c(
    pairing$names[pairing$row %in% paired[duplicated(paired)]],
    intersect(pairing$key[duplicated(pairing$key) & !shared], pairing$key[paired])
  )
  if (length(twice) > 0) {
    fail("samples", "Each sample needs a name of its own, but these repeat: ", named(twice), ".")
  }
  unlisted <- pairing$names[is.na(pairing$row) & is_sample]
  if (length(unlisted) > 0) {
    caution(
      "samples", "These samples have no row in `samples`, and are left out: ", named(unlisted), "."
    )
  }
  absent <- pairing$key[!pairing$key %in% pairing$key[paired]]
  if (length(absent) > 0) {
    caution("samples", "These rows of `samples` have no measurements: ", named(absent), ".")
  }
}

# A table with a row for each variable, as a matrix of its `samples` columns.
gene_matrix <- function(x, samples) {
  words <- replace(holds_words(x), samples, FALSE)
  names <- own_row_names(x)
  if (is.null(names) || any(words) && !anyNA(parse_numbers(names))) {
    names <- gene_names(x, words, samples)
  }
  values <- structure(column_matrix(x, samples), dimnames = list(names, NULL))
  if (is.null(maxquant_samples(names(x)))) values else values[!is.na(names), , drop = FALSE]
}

gene_names <- function(x, words, samples) {
  column <- function(j) as_labels(x[[j]], names(x)[j])
  first <- name_position(names(x), words, column, samples)
  # Whole numbers as row names are those of genes only if nothing else can be.
  numbers <- attr(x, "row.names")
  if (!any(words) && !is_row_numbers(numbers)) {
    as.character(numbers)
  } else if (!is.na(first) && (words[first] || first == 1 && !is_measurement(x[[1]]))) {
    row_names(names(x), column, first)
  } else {
    fail("table", "`x` has its samples in columns, but no column names its variables.")
  }
}

# The samples that `columns` chooses of a table of genes, without a sheet.
from_gene_columns <- function(x, columns) {
  found <- named_columns(columns, colnames(x), number_columns(x), some_values(x))
  assay <- if (is.data.frame(x)) {
    new_assay(gene_matrix(x, found), TRUE)
  } else {
    new_assay(x, TRUE, found)
  }
  with_assay(list(sample = colnames(x)[found]), assay, colnames(x)[found])
}

# The columns that look like those `found` in the sheet, although it lacks them.
unlisted_samples <- function(x, found) {
  numbers <- sort(union(found, setdiff(number_columns(x), 1)))
  if (all(numbers %in% found)) {
    return(integer())
  }
  family <- sample_positions(names(x), numbers, some_values(x), quiet = TRUE)
  if (any(family %in% found)) family else integer()
}

# Where several families of columns bear the samples' names and some are statistics, values choose.
past_statistics <- function(pairing, x, sheet, given) {
  if (!pairing$turned || length(pairing$rivals) == 0) {
    return(pairing)
  }
  header <- colnames(x)
  named <- intersect(number_columns(x), which(!is.na(pairing$row) | header %in% pairing$rivals))
  if (!any(statistic_columns(header[named], judged_rows(some_values(x)(named))))) {
    return(pairing)
  }
  family <- sample_positions(header, named, some_values(x), quiet = TRUE)
  pairing <- find_pairing(x, sheet, given, seq_along(header) %in% family)
  replace(pairing, "rivals", list(header[named[is.na(pairing$row[named])]]))
}

# A table of the sheet's columns, with the measurements of `x`. `design` is what `x` knew already.
join_samples <- function(x, sheet, given, design = NULL, columns = NULL, long = FALSE) {
  if (is_text(sheet) && length(sheet) == 1) sheet <- slt_read(sheet)
  check_table(sheet, "samples")
  header <- colnames(x)
  numbers <- number_columns(x)
  values <- some_values(x)
  chosen <- format_samples(header)
  if (!is.null(columns)) chosen <- named_columns(columns, header, numbers, values)
  pairing <- find_pairing(x, sheet, given, is.null(chosen) | seq_along(header) %in% chosen)
  if (is.null(columns)) pairing <- past_statistics(pairing, x, sheet, given)
  found <- which(!is.na(pairing$row))
  row <- pairing$row[found]
  # Inferelator lists a baseline once for each series that it starts.
  shared <- all(c("prevCol", "time") %in% names(sheet)) & sheet[["time"]] %in% 0
  if (any(shared)) {
    again <- which(shared & duplicated(pairing$key) & pairing$key %in% pairing$key[row])
    found <- c(found, found[match(pairing$key[again], pairing$key[row])])
    row <- c(row, again)
  }
  own <- lapply(design, `[`, found)
  labels <- as.list(sheet[row, , drop = FALSE])
  labels <- c(labels, own[setdiff(names(own), names(labels))])
  is_sample <- !is.na(pairing$names) | !pairing$turned
  if (all(pairing$turned, is.data.frame(x), is.null(columns))) {
    is_sample <- seq_along(x) %in% unlisted_samples(x, found)
  }
  if (pairing$turned) {
    warn_of_choice(unique(found), which(header %in% pairing$rivals), header, numbers, values)
  }
  once <- !long | !duplicated(pairing$names)
  is_sample <- rep_len(is_sample, length(once)) & !pairing$names %in% pairing$rivals
  check_pairing(
    replace(pairing, c("names", "row"), take_rows(pairing[c("names", "row")], once)),
    is_sample[once],
    if (any(shared)) shared else FALSE
  )
  labelled_samples(x, labels, pairing, found)
}

# The samples of `x` at the positions `found`, beside their labels.
labelled_samples <- function(x, labels, pairing, found) {
  if (!is.data.frame(x) || pairing$turned) {
    assay <- if (is.data.frame(x)) {
      new_assay(gene_matrix(x, found), TRUE)
    } else {
      new_assay(x, pairing$turned, found)
    }
    table <- with_assay(labels, assay, pairing$names[found])
    return(structure(table, left_out = if (pairing$turned) colnames(x)[-found]))
  }
  measured <- as.list(x[found, setdiff(names(x), c(pairing$source, names(labels))), drop = FALSE])
  structure(
    as_table(c(labels, measured)),
    labels = names(labels), row_labels = pairing$names[found], variables = attr(x, "variables"),
    source_row = found
  )
}
