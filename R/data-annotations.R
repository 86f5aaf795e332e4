# The columns that describe contexts, such as a subtype, a mutation or an IC50.

no_annotations <- list(context = character(), columns = list())

# A list with the `context` names, and the `columns` outside the design that have one value in each
# context but not the same in all. `measured` are those that are variables whatever they hold.
context_annotations <- function(x, recipe, measured) {
  labels <- label_matrix(x, recipe$context)
  rows <- which(rowSums(is.na(labels)) == 0)
  context <- row_groups(labels[rows, , drop = FALSE])
  heads <- rows[!duplicated(context)]
  if (length(heads) < 2 || length(heads) == length(rows)) {
    return(no_annotations)
  }
  columns <- unclass(x)[setdiff(names(x), c(design_columns(recipe), measured, ""))]
  is_label <- names(columns) %in% attr(x, "labels") | !is.null(attr(x, "assay")) |
    !vapply(columns, is.numeric, NA)
  # In a few samples a measurement can be constant by chance, and a rare count in more than a few.
  enough <- length(rows) - length(heads) >= if (recipe$counts) 20 else 6
  pair <- c(heads[context[anyDuplicated(context)]], rows[anyDuplicated(context)])
  hopeful <- is_label
  hopeful[!is_label] <- enough &
    vapply(columns[!is_label], function(own) !isTRUE(own[[pair[1]]] != own[[pair[2]]]), NA)
  found <- Map(one_per_context, columns[hopeful], is_label[hopeful], list(rows), list(context))
  kept <- lengths(found) > 0
  # A table cannot be all annotations.
  if (sum(kept & !is_label[hopeful]) == sum(!is_label) && !any(measured %in% names(x))) {
    kept <- kept & is_label[hopeful]
  }
  list(context = unname(join_labels(labels[heads, , drop = FALSE])), columns = found[kept])
}

# The value of each context, or NULL. A label, or a mark of 0 or 1, may be written in just some of
# its rows; other numbers in most of them.
one_per_context <- function(column, is_label, rows, context) {
  cells <- tryCatch(sltree_error = function(e) NULL, {
    check_column(column, "")
    column <- without_integer64(column)[rows]
    if (is.numeric(column) || is.logical(column)) as.vector(column) else as_labels(column, "")
  })
  given <- !is.na(cells)
  values <- cells[given][match(seq_len(max(context)), context[given])]
  filled <- is_label || all(cells %in% c(NA, 0, 1)) || mean(given | is.na(values[context])) > 0.75
  same <- filled && all(cells[given] == values[context[given]])
  if (same && length(unique(values[is_label | !is.na(values)])) > 1) values
}

# The table with its annotations among the `labels`, which are never taken for variables.
with_annotations_marked <- function(x, names) {
  if (length(names) > 0) {
    tell(
      "annotations", "These columns have one value in each context, and are kept as its ",
      "annotations: ", named(names), "."
    )
    attr(x, "labels") <- union(attr(x, "labels"), names)
  }
  x
}

# Some annotations, with a value for each of some contexts.
annotations_for <- function(annotations, contexts) {
  if (length(annotations$columns) == 0) {
    return(list())
  }
  take_rows(annotations$columns, match(contexts, annotations$context))
}

# The table that describes the contexts of some data, with the columns that name them last.
annotation_table <- function(data) {
  labels <- lapply(stats::setNames(nm = colnames(data$labels)), function(name) data$labels[, name])
  as_table(c(data$about, lapply(labels, unname)))
}
