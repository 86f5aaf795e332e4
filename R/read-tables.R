# Arguments that take a table also take its file.

is_path <- function(x) is_text(x) && length(x) == 1

is_file <- function(x) suppressWarnings(nchar(x, "bytes") < 4000 && utils::file_test("-f", x))

table_or_file <- function(x, arg, read = slt_read) if (is_path(x)) read(check_file(x, arg)) else x

# The table of a grid, with all cells as text.
text_table <- function(grid, as_column = text_column) {
  grid <- find_table(grid)
  columns <- lapply(seq_along(grid$names), function(j) as_column(grid$cells[, j]))
  if (grid$names[1] == "" && is_row_numbers(grid$number[, 1])) columns[[1]] <- grid$number[, 1]
  as_table(name_columns(stats::setNames(columns, grid$names), grid$file))
}

# A file of labels, in which "1.10" is no number.
read_label_table <- function(file, ...) text_table(read_grid(file, NULL, NULL, NULL), ...)
