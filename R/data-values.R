# Finds the variables among a table's columns and reads their values.

is_plain_numbers <- function(x) is.numeric(x) && is.null(dim(x)) && !inherits(x, "integer64")

# A matrix of the variables, by default all columns outside the design that hold numbers.
read_values <- function(x, variables, design) {
  chosen <- !is.null(variables)
  if (any(variables %in% design)) {
    fail("argument", named(intersect(variables, design)), " cannot be both design and variable.")
  }
  if (!chosen) variables <- setdiff(names(x), c(design, attr(x, "labels")))
  columns <- unclass(x)[variables]
  typed <- vapply(columns, is_plain_numbers, NA)
  columns[!typed] <- Map(as_numbers, columns[!typed], variables[!typed], chosen)
  numeric <- lengths(columns) > 0
  if (!any(numeric)) {
    fail("table", "The table has no column of numbers to take as a variable.")
  }
  if (!all(nzchar(variables))) {
    fail("table", "Column ", match("", names(x)), " has no name.", hint = "Name it, or remove it.")
  }
  if (!all(numeric)) {
    tell(
      "unused", "These columns hold no numbers and are not used: ", named(variables[!numeric]), "."
    )
  }
  variables <- enc2utf8(variables[numeric])
  suspects <- variables[is_design_name(variables)]
  suspects <- setdiff(suspects, c("x", "n", "NO", "ID", "Id", attr(x, "variables")))
  if (!chosen && length(suspects) > 0) {
    caution(
      "design", "Taken as a variable, but named like part of the design: ", named(suspects), ".",
      hint = "Give it a role (`time`, `dose`, `inputs`, `covariates`), or list the `variables`."
    )
  }
  warn_of_case(variables, "The variables")
  values <- as.double(unlist(columns[numeric], use.names = FALSE))
  dim(values) <- c(nrow(x), length(variables))
  dimnames(values) <- list(NULL, variables)
  refuse_correlations(values)
  refuse_summary_samples(values, x)
  if (chosen) values else without_strays(values, suspects)
}

# list(names, raw, depths) of a table. raw(rows, columns) gives a part of the chosen variables, and
# depths() the total of each row over all variables.
table_source <- function(x, variables, design) {
  values <- read_values(x, variables, design)
  strays <- attr(values, "strays")
  depths <- function() {
    others <- setdiff(
      attr(x, "variables") %||% names(x), c(design, attr(x, "labels"), colnames(values), strays)
    )
    others <- others[!is_design_name(others)]
    others <- Filter(is.numeric, lapply(unclass(x)[intersect(others, names(x))], without_integer64))
    all <- cbind(values, do.call(cbind, others))
    summaries <- setdiff(summary_columns(all), seq_len(ncol(values)))
    warn_of_summaries(colnames(all)[summaries])
    if (length(summaries) > 0) all <- all[, -summaries, drop = FALSE]
    if (!is.null(variables)) warn_of_odd_names(colnames(all), colSums(all, na.rm = TRUE))
    others <- intersect(names(others), colnames(all))
    if (length(others) > 0) {
      tell("counts", "The depth of a sample also counts the columns ", named(others, 3), ".")
    }
    rowSums(all, na.rm = TRUE)
  }
  list(
    names = colnames(values), depths = depths,
    raw = function(rows, columns) values[rows, columns, drop = FALSE]
  )
}

# The same of an assay. values_of() and depths_of() read another with the same variables alike.
assay_source <- function(assay, variables, repeated) {
  names <- assay$names
  if (repeated == "number" && anyDuplicated(names)) {
    tell_of_repeats(names, repeated)
    names <- make.unique(names, "_")
  }
  distinct <- unique(names)
  total <- assay_sums(assay, of_samples = TRUE)
  sums <- assay_sums(assay, of_samples = FALSE)
  summaries <- summary_positions(names, function(j) assay_values(assay, j), total, sums)
  summaries <- summaries[!names[summaries] %in% if (is.atomic(variables)) variables]
  warn_of_summaries(names[summaries])
  genes <- setdiff(seq_along(names), summaries)
  warn_of_odd_names(names[genes], sums[genes])
  variables <- variables %||% setdiff(distinct, names[summaries])
  if (is_text(variables)) variables <- respell(variables, distinct)
  variables <- distinct[match_names(variables, distinct, "variable")]
  used <- which(names %in% variables)
  if (anyDuplicated(names[used])) {
    if (repeated == "error") refuse_repeats(replace(names, -used, make.unique(names)[-used]), "`x`")
    tell_of_repeats(names[used], repeated)
  }
  warn_of_case(variables, "The variables")
  values <- assay_values(assay, used)
  raw <- function(rows, columns) {
    own <- which(names[used] %in% variables[columns])
    part <- as.matrix(values[, own, drop = FALSE])[rows, , drop = FALSE] + 0
    if (length(own) > length(columns)) part <- merge_columns(part, names[used][own], repeated)
    part[, match(variables[columns], unique(names[used][own])), drop = FALSE]
  }
  depths_of <- function(other, total = assay_sums(other, of_samples = TRUE)) {
    total - rowSums(as.matrix(assay_values(other, summaries)), na.rm = TRUE)
  }
  list(
    names = variables, raw = raw, depths = function() depths_of(assay, total),
    depths_of = depths_of,
    values_of = function(other) merged_values(other, used, names[used], variables, repeated)
  )
}

# Samples by `variables`, as sparse as they were, from the positions `used` that have these `names`.
merged_values <- function(assay, used, names, variables, repeated) {
  x <- assay_values(assay, used)
  x <- if (inherits(x, "sparseMatrix")) x * 1 else as.matrix(x) + 0
  twice <- names %in% names[duplicated(names)]
  if (any(twice)) {
    merged <- merge_columns(as.matrix(x[, twice, drop = FALSE]), names[twice], repeated)
    x <- cbind(x[, !twice, drop = FALSE], merged)
    names <- c(names[!twice], unique(names[twice]))
  }
  if (identical(names, variables)) x else x[, match(variables, names), drop = FALSE]
}

# `refuse(cells, problem, hint)` stops at the first of some cells.
transform_values <- function(values, recipe, scale, refuse) {
  if (max(values, 0, na.rm = TRUE) > 1e150 || min(values, 0, na.rm = TRUE) < -1e150) {
    refuse(
      abs(values) > 1e150, ", which is no measurement.",
      "The log of zero is -Inf. Add a small number before the log, or make the cell NA."
    )
  }
  if (recipe$zeros == "missing") values[which(values == 0)] <- NA
  if (recipe$counts) {
    if (min(values, 0, na.rm = TRUE) < 0) {
      refuse(values < 0, ", which is no count.", "Are the values logarithms already?")
    }
    return(log2(1 + values * scale))
  }
  if (recipe$log && any(values <= 0, na.rm = TRUE)) {
    refuse(values <= 0, ", which has no logarithm.", paste(
      "For counts, use `counts = TRUE`. Where 0 means not detected, use `zeros = \"missing\"`.",
      "Or are the values logarithms already?"
    ))
  }
  if (recipe$log) log2(values) else values
}

# A function that gives the transformed values of some rows, built a piece at a time.
value_reader <- function(source, recipe, depth, x) {
  function(rows) {
    values <- matrix(0, length(rows), length(source$names), dimnames = list(NULL, source$names))
    for (columns in column_pieces(length(rows), ncol(values))) {
      part <- source$raw(rows, columns)
      refuse <- function(cells, problem, hint) {
        at <- which(cells, arr.ind = TRUE)
        at <- at[order(at[, 2], rows[at[, 1]])[1], ]
        refuse_cell(x, rows[at[1]], source$names[columns[at[2]]], part[at[1], at[2]], problem, hint)
      }
      values[, columns] <- transform_values(part, recipe, recipe$counts / depth[rows], refuse)
      collect_beside(values)
    }
    values
  }
}

refuse_cell <- function(x, row, variable, value, problem, hint) {
  long <- attr(x, "cell_row")
  place <- if (!is.null(long)) {
    paste0("Variable ", quoted(variable), ", row ", long[row, variable])
  } else if (!is.null(attr(x, "assay"))) {
    paste0("Variable ", quoted(variable), ", sample ", quoted(attr(x, "row_labels")[row] %||% row))
  } else {
    paste0("Column ", quoted(variable), ", row ", attr(x, "source_row")[row] %||% row)
  }
  fail("number", place, " holds ", value, problem, hint = hint)
}

# The total count of each sample, which must have some.
sample_depths <- function(source, x, blank) {
  depth <- unname(source$depths())
  empty <- setdiff(which(depth == 0), blank)
  if (length(empty) > 0) {
    fail(
      "number", "These samples have no counts at all: ",
      named(attr(x, "row_labels")[empty] %||% empty), ".",
      hint = "Take them out."
    )
  }
  replace(depth, blank, NA)
}

warn_of_constants <- function(values) {
  varies <- unlist(lapply(column_pieces(nrow(values), ncol(values)), function(columns) {
    collect_beside(values)
    standardise(values[, columns, drop = FALSE])$norm > 0
  }))
  if (!all(varies)) {
    caution(
      "constant", "These variables are constant or have no values, so the data say nothing ",
      "of their edges: ", named(colnames(values)[!varies]), "."
    )
  }
}

# Rows that are averaged although a column of labels tells them apart may be no replicates.
warn_of_false_replicates <- function(x, columns, rows, point) {
  replicate_pattern <- "rep|sample|batch|plate|well|run|slide|id$|note|comment|date|^row$|^x$"
  for (column in columns[!grepl(replicate_pattern, columns, ignore.case = TRUE)]) {
    if (!is.atomic(x[[column]])) next
    cells <- as_labels(x[[column]], column)
    if (anyDuplicated(cells) && max(row_groups(cbind(point, cells[rows]))) > max(point)) {
      caution(
        "replicates", "Rows that differ in column ", quoted(column),
        " were averaged as replicates.",
        hint = "If they are no replicates, add that column to `context`, `inputs` or `series`."
      )
    }
  }
}
