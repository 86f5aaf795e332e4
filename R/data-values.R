# Finds the variables among a table's columns and reads their values.

design_pattern <- paste0(
  "^(x|[.]{3}1|row|index|n|no|id|(bio|tech)?[ ._]?rep(licate)?s?|batch|dose|conc(entration)?|",
  "plate|well|run|sample|slide|passage|series|experiment|time(point|step)?s?|day|hour|min(ute)?|",
  "days|hours|minutes)([ ._#-]*(id|no|nr|num|number|[nmu\u00b5]m|[(].*[)]))?$"
)

# A matrix of the variables, by default all columns outside the design that hold numbers.
read_values <- function(x, variables, design) {
  chosen <- !is.null(variables)
  if (any(variables %in% design)) {
    fail("argument", named(intersect(variables, design)), " cannot be both design and variable.")
  }
  if (!chosen) variables <- setdiff(names(x), design)
  columns <- unclass(x)[variables]
  typed <- vapply(columns, function(column) is.numeric(column) && is.null(dim(column)), NA)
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
  suspects <- variables[grepl(design_pattern, variables, ignore.case = TRUE, perl = TRUE)]
  suspects <- setdiff(suspects, c("x", "n", "NO", "ID", "Id", attr(x, "variables")))
  if (!chosen && length(suspects) > 0) {
    caution(
      "design", "Taken as a variable, but named like part of the design: ", named(suspects), ".",
      hint = "Name it in `time`, `context` or `series`, or list the true `variables`."
    )
  }
  warn_of_case(variables, "The variables")
  values <- as.double(unlist(columns[numeric], use.names = FALSE))
  dim(values) <- c(nrow(x), length(variables))
  dimnames(values) <- list(NULL, variables)
  values
}

refuse_cell <- function(values, cell, x, ..., hint) {
  at <- arrayInd(cell, dim(values))
  variable <- colnames(values)[at[2]]
  long <- attr(x, "cell_row")
  fail(
    "number", if (is.null(long)) "Column " else "Variable ", quoted(variable), ", row ",
    if (is.null(long)) at[1] else long[at[1], variable], " holds ", values[cell], ...,
    hint = hint
  )
}

transform_values <- function(values, log, x) {
  if (max(values, 0, na.rm = TRUE) > 1e150 || min(values, 0, na.rm = TRUE) < -1e150) {
    refuse_cell(
      values, which(abs(values) > 1e150)[1], x, ", which is no measurement.",
      hint = "The log of zero is -Inf. Add a small number before the log, or make the cell NA."
    )
  }
  if (log && any(values <= 0, na.rm = TRUE)) {
    refuse_cell(
      values, which(values <= 0)[1], x, ", which has no logarithm.",
      hint = "Are the values logarithms already? Otherwise add a small number, or make the cell NA."
    )
  }
  if (log) log2(values) else values
}

warn_of_constants <- function(values) {
  varies <- .Call(C_standardise_columns, values, logical(nrow(values)))$norm > 0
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
        hint = "If they are different experiments, add that column to `context` or `series`."
      )
    }
  }
}
