#' Read a table as a laboratory saved it
#'
#' `slt_read()` reads measurements for [slt_data()] or annotations for [slt_tree()]. It works out
#' how the file was saved, keeps names exactly, and says what it skipped. Where a file could mean
#' two things, it stops and names the argument that settles it.
#'
#' @section What it reads:
#' * Text separated by commas, semicolons, tabs, bars or spaces, with any line ends, plain or
#'   compressed; UTF-8, UTF-16 and UTF-32. Other text is read as Windows-1252, with a warning.
#' * Excel workbooks, with the package readxl.
#' * Decimal points or commas, marks of thousands, and the usual spellings of a missing number,
#'   such as `NA`, `NaN`, `n/a`, `#N/A`, `null` and `-`.
#' * Titles above the table, notes below it, comments and empty rows.
#' * A header of several rows. The variables are named from the row that is complete, or whose
#'   caption holds the word "name".
#' * MIDAS, as the columns `cell_line`, `stimulus`, `inhibitor`, `time` and the readouts. By that
#'   format's convention, a cue that ends in `i` is an inhibitor.
#' * Series set apart by empty lines, as in DREAM4, which get a column `series`.
#' * The lineage files of MRTLE and scMTNI, as `child`, `parent`, `gain` and `loss`.
#'
#' @param file The paths of one or more files. Several are stacked, over the union of their
#'   columns.
#' @inheritParams slt_data
#' @param sep The separator: `","`, `";"`, `"\t"`, `"|"`, `":"`, `" "`, or `""` for any spaces.
#' @param decimal The decimal mark, `"."` or `","`.
#' @param encoding The encoding of a file without a byte-order mark, as [iconv()] names it.
#' @param sheet The name or number of a sheet of a workbook.
#' @param transpose Does the file have a column for each sample and a row for each variable?
#' @param id A name for a further column, which says which file each row came from: the names of
#'   `file`, or else the files' own names.
#' @return A tibble.
#' @seealso [slt_read_network()], and `vignette("your-data")`.
#' @export
#' @examples
#' # Simulated data, saved with a title, semicolons and decimal commas
#' file <- system.file("extdata", "simulated_lab.csv", package = "sltree")
#' head(readLines(file))
#' slt_read(file)
slt_read <- function(file, ..., sep = NULL, decimal = NULL, encoding = NULL, sheet = NULL,
                     transpose = FALSE, id = NULL) {
  check_no_dots(...)
  must_be(
    is_text(unclass(file)) && length(file) > 0, file, "file", "the paths of one or more files"
  )
  check_read_options(sep, decimal, encoding, sheet)
  check_flag(transpose)
  if (!is.null(id)) check_string(id)
  tables <- lapply(seq_along(file), function(i) {
    grid <- read_grid(check_file(as.character(file[i]), "file"), sep, encoding, sheet)
    table <- read_table(if (transpose) transpose_grid(grid) else grid, decimal)
    source <- names(file)[i] %||% tools::file_path_sans_ext(basename(file[i]), compression = TRUE)
    check_table(if (is.null(id)) table else with_label(table, id, source), file[i])
  })
  if (length(tables) == 1) as_table(c(tables[[1]])) else bind_files(tables)
}

transpose_grid <- function(grid) {
  cells <- t(grid$cells[rowSums(grid$cells != "") > 1, , drop = FALSE])
  list(
    cells = cells, line = seq_len(nrow(cells)), width = rep(ncol(cells), nrow(cells)),
    file = grid$file
  )
}

read_table <- function(grid, decimal) {
  lineage <- as_lineage(grid)
  if (!is.null(lineage)) {
    return(lineage)
  }
  grid <- find_table(grid)
  if (mean(grepl("^-?[0-9]*[.,][0-9]+$", grid$names)) > 0.5) {
    fail(
      "file", quoted(grid$file), " starts with numbers, so it seems to have no header.",
      hint = "Add a row of names."
    )
  }
  columns <- name_columns(type_columns(grid, decimal), grid$file)
  if (is_midas(names(columns))) {
    return(as_table(from_midas(columns, grid$file)))
  }
  numbered <- number_series(columns, grid$block)
  structure(as_table(numbered), numbered = if (length(numbered) > length(columns)) TRUE)
}

bind_files <- function(tables) {
  n_series <- 0L
  for (i in which(vapply(tables, function(table) isTRUE(attr(table, "numbered")), NA))) {
    tables[[i]]$series <- tables[[i]]$series + n_series
    n_series <- max(tables[[i]]$series)
  }
  table <- bind_tables(tables)
  partial <- setdiff(names(table), Reduce(intersect, lapply(tables, names)))
  if (length(partial) > 0) {
    tell(
      "columns", "Not every file has ", named(partial), ". Their cells are missing in the others."
    )
  }
  table
}
