# Tables as lists of columns: finding columns, stacking and joining.

# The columns named by an argument. Names found among the cells betray the table's shape.
match_columns <- function(columns, x, arg = deparse1(substitute(columns))) {
  if (is.null(columns)) {
    return(NULL)
  }
  force(arg)
  if (is_text(columns)) columns <- respell(columns, names(x))
  absent <- if (is_text(columns)) setdiff(columns, names(x))
  cells <- if (length(absent) > 0 && ncol(x) > 0) {
    c(attr(x, "row_labels"), rownames(x), if (is.atomic(x[[1]])) as.character(x[[1]]))
  }
  if (any(absent[1] %in% cells)) {
    fail(
      "transposed", quoted(absent[1]), " names row ", (match(absent[1], cells) - 1) %% nrow(x) + 1,
      " of the table, not a column: it seems to be transposed.",
      hint = "It needs a row for each sample. slt_read(transpose = TRUE) turns a file round."
    )
  }
  names(x)[match_names(columns, names(x), "column", arg)]
}

# Stacks tables over the union of their columns.
bind_tables <- function(tables) {
  header <- unique(unlist(lapply(tables, names)))
  sizes <- vapply(tables, nrow, 0L)
  aligned <- lapply(tables, function(table) unclass(table)[match(header, names(table))])
  columns <- lapply(seq_along(header), function(j) {
    parts <- lapply(aligned, function(table) without_integer64(table[[j]]))
    present <- !vapply(
      parts, function(part) is.null(part) || is.logical(part) && all(is.na(part)), NA
    )
    for (part in parts[present]) check_column(part, header[j])
    kinds <- vapply(parts[present], function(part) if (is.numeric(part)) "" else class(part)[1], "")
    if (length(unique(kinds)) > 1) parts[present] <- lapply(parts[present], as_text, header[j])
    blank <- if (any(present)) parts[present][[1]][NA_integer_] else NA
    parts[!present] <- lapply(sizes[!present], rep, x = blank)
    do.call(c, unname(parts))
  })
  as_table(stats::setNames(columns, header))
}

# A table with a further first column, `id`, that holds one label.
with_label <- function(table, id, label) {
  labelled <- as_table(c(stats::setNames(list(rep(label, nrow(table))), id), table))
  structure(labelled, numbered = attr(table, "numbered"))
}

# Joins the jobs' lists of columns.
join_columns <- function(parts) {
  if (length(parts) == 1) parts[[1]] else do.call(Map, c(list(c), unname(parts)))
}

spread_over <- function(x, most) {
  x[unique(round(seq(1, length(x), length.out = min(most, length(x)))))]
}

# At most `most` of 1 to n, evenly spread and in step with no period.
scattered_rows <- function(n, most) {
  if (n <= most) seq_len(n) else unique(floor((seq_len(most) * (sqrt(5) - 1) / 2) %% 1 * n) + 1)
}

remedies <- c("error", "sum", "mean", "number")

refuse_repeats <- function(names, where) {
  twice <- names[anyDuplicated(names)]
  fail(
    "duplicate", "Columns ", listed(which(names == twice)), " of ", where, " have the same name, ",
    quoted(twice), ".",
    hint = paste(
      "Rename one of them. Or say `repeated = \"sum\"` for counts, `\"mean\"` for logged values,",
      "or `\"number\"` to keep them apart."
    )
  )
}

# The columns of a matrix, summed or averaged by name, leaving out missing values.
merge_columns <- function(values, names, repeated) {
  n <- t(rowsum(t(1 - is.na(values)), names, reorder = FALSE))
  sums <- t(rowsum(t(values), names, reorder = FALSE, na.rm = TRUE))
  replace(if (repeated == "mean") sums / n else sums, n == 0, NA)
}

tell_of_repeats <- function(names, repeated) {
  done <- c(sum = "summed", mean = "averaged", number = "numbered")[[repeated]]
  tell(
    "repeated", "These repeated names were ", done, ": ", named(unique(names[duplicated(names)])),
    "."
  )
}

# A list of columns in which no name repeats.
merge_repeats <- function(columns, repeated, where) {
  names <- names(columns)
  if (!anyDuplicated(names)) {
    return(columns)
  }
  if (repeated == "error") refuse_repeats(names, quoted(where))
  tell_of_repeats(names, repeated)
  if (repeated == "number") {
    return(stats::setNames(columns, make.unique(names, "_")))
  }
  shared <- names %in% names[duplicated(names)]
  values <- do.call(cbind, Map(as_numbers, columns[shared], names[shared]))
  merged <- merge_columns(values, names[shared], repeated)
  columns <- columns[!duplicated(names)]
  columns[colnames(merged)] <- lapply(seq_len(ncol(merged)), function(j) unname(merged[, j]))
  columns
}

# The columns of a large matrix, in pieces small enough to copy.
column_pieces <- function(n_rows, n_columns) {
  width <- ceiling(2^22 / max(n_rows, 1))
  lapply(seq_len(ceiling(n_columns / width)) - 1, function(i) {
    seq.int(i * width + 1, min((i + 1) * width, n_columns))
  })
}

# Some rows of a list of columns and matrices.
take_rows <- function(columns, which) {
  lapply(columns, function(x) if (is.matrix(x)) x[which, , drop = FALSE] else x[which])
}

# The means of a matrix's rows by group, in the order in which groups first come.
group_means <- function(x, group) {
  rowsum(x, group, FALSE, na.rm = TRUE) / rowsum(1 - is.na(x), group, FALSE)
}

# A matrix with the columns `names`, which are 0 where it lacks them.
in_columns <- function(x, names) {
  x <- cbind(0, x)[, match(names, colnames(x), nomatch = 0L) + 1, drop = FALSE]
  structure(x, dimnames = list(NULL, names))
}

# A list of `n` groups, from the number of each element's group. Those of group 0 are left out.
split_by <- function(x, group, n) {
  group <- replace(as.integer(group), group == 0, NA)
  unname(split(x, structure(group, levels = character(n), class = "factor")))
}

# The same list, with `values` in some rows of the columns that it names.
set_rows <- function(columns, which, values) {
  for (name in names(values)) columns[[name]][which] <- values[[name]]
  columns
}

# list(unit, centre, norm); see slt_standardise() in src/core/columns.h.
standardise <- function(x, first = logical(nrow(x))) .Call(C_standardise_columns, x, first)
