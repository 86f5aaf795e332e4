#' Read a table as a laboratory saved it
#'
#' `slt_read()` reads measurements for [slt_data()] or annotations for [slt_tree()]. It works out
#' how the file was saved, keeps names exactly, and says what it skipped. Where a file could mean
#' two things, it stops and names the argument that settles it.
#'
#' @section What it reads:
#' * Text separated by commas, semicolons, tabs, bars or spaces, with any line ends, plain or
#'   compressed; UTF-8, UTF-16 and UTF-32. Other text is read as Windows-1252, with a warning.
#' * Excel workbooks, with the package readxl. In `.xlsx`, a merged label names all its rows. A
#'   merged number raises a warning, and is copied only if it looks like a time or a dose.
#' * Decimal points or commas, marks of thousands, and the usual spellings of a missing number,
#'   such as `NA`, `NaN`, `n/a`, `#N/A`, `null` and `-`.
#' * Titles above the table, notes below it, comments and empty rows.
#' * A header of several rows. The variables are named from the row that is complete, or whose
#'   caption holds the word "name".
#' * Replicates side by side under one name, as Prism saves them. They become rows, told apart by
#'   a column `replicate`, unless `repeated` says otherwise.
#' * Tables with a row for each gene or site, with `transpose = TRUE`; see below. Of a MaxQuant
#'   table the intensities are kept, a site is named by protein and position, and decoys and
#'   contaminants are left out.
#' * A GEO series matrix, as a row for each sample, with its characteristics and its values.
#' * MIDAS, as the columns `cell_line`, `stimulus`, `inhibitor`, `time` and the readouts. By that
#'   format's convention, a cue that ends in `i` is an inhibitor. One that is named after a
#'   readout inhibits it, unless [slt_data()] is given other `targets`.
#' * Series set apart by empty lines, as in DREAM4, which get a column `series`.
#' * Inferelator's sample sheets, which get the columns `series` and `time`.
#' * The lineage files of MRTLE and scMTNI, as `child`, `parent`, `gain` and `loss`.
#'
#' Labels that would change as numbers, such as `007`, or `1.1` beside `1.10`, stay text. See
#' [sltree-options] for the limits on a file's size.
#'
#' @section Which columns are samples:
#' In a table of genes, a column is a sample if `columns` names it, if the format says so (MaxQuant,
#' featureCounts, GCT, GEO), or if its values are like those of the others, whatever its name.
#' P-values, test statistics, and sums, means or medians of other columns are known by their values,
#' and are left out. So are an aligner's summary rows. Where columns were left out, or taken on weak
#' evidence, a warning says which, and gives the `columns` that confirms the choice for that file.
#' With a sample sheet, read the file as it is, and give both to [slt_data()]: then the sheet
#' decides.
#'
#' @param columns The samples of a table of genes: their names, a part of them such as `"MaxLFQ"`,
#'   or their positions among the columns that are not empty. It implies `transpose = TRUE`.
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
                     transpose = FALSE, id = NULL, repeated = "error", columns = NULL) {
  check_no_dots(...)
  check_files(file)
  check_read_options(sep, decimal, encoding, sheet)
  transpose <- check_flag(transpose) || !is.null(columns)
  check_choice(repeated, remedies)
  if (!is.null(id)) check_string(id)
  tables <- lapply(seq_along(file), function(i) {
    path <- check_file(as.character(file[i]), "file")
    table <- among_files(
      read_file(path, sep, decimal, encoding, sheet, transpose, repeated, columns), path,
      length(file)
    )
    source <- file_labels(file)[i]
    check_table(if (is.null(id)) table else with_label(table, id, source), file[i])
  })
  table <- if (length(tables) == 1) tables[[1]] else bind_files(tables)
  # What a format says of its columns goes with the table, for slt_data().
  hint <- function(name) do.call(c, lapply(tables, attr, name))
  targets <- hint("targets")
  cues <- hint("cues")
  structure(
    as_table(c(table)),
    targets = if (length(targets) > 0) targets, variables = unique(hint("variables")),
    cues = if (length(cues) > 0) cues[!duplicated(names(cues))]
  )
}

read_file <- function(file, sep, decimal, encoding, sheet, transpose, repeated, chosen) {
  bytes <- if (!is_workbook(file)) read_bytes(file)
  plain <- !transpose && is.null(encoding) && !identical(decimal, ",") && length(bytes) > 1e5
  columns <- if (plain) read_clean(bytes, sep)
  if (!is.null(columns)) {
    return(finish_table(columns, list(file = file), repeated))
  }
  grid <- read_grid(file, sep, encoding, sheet, read_lines(file, encoding, bytes))
  if (is_geo(grid)) {
    grid <- geo_grid(grid)
    if (!is.null(chosen)) {
      fail("argument", "A GEO series matrix says which columns are its samples.")
    }
  } else if (is_gct(grid)) {
    grid <- gct_grid(grid, transpose, chosen)
  } else if (transpose) {
    grid <- transpose_grid(grid, chosen)
  }
  as_lineage(grid) %||% read_table(grid, decimal, repeated)
}

read_table <- function(grid, decimal, repeated = "error") {
  grid <- find_table(grid)
  if (mean(grepl("^-?[0-9]*[.,][0-9]+$", grid$names)) > 0.5) {
    fail(
      "file", quoted(grid$file), " starts with numbers, so it seems to have no header.",
      hint = "Add a row of names."
    )
  }
  columns <- type_columns(grid, decimal)
  if (!is.null(grid$spans)) columns <- from_spans(columns, grid$spans, repeated)
  finish_table(columns, grid, repeated)
}

finish_table <- function(columns, grid, repeated) {
  columns <- name_columns(columns, grid$file, numbered = !isTRUE(grid$turned))
  for (names in c(list(names(columns)), utils::head(Filter(is.character, columns), 2))) {
    warn_of_dates(names, grid$file)
  }
  columns <- merge_repeats(columns, repeated, grid$file)
  format <- Find(function(format) format$is(columns, grid), table_formats)
  if (!is.null(format)) columns <- format$convert(columns, grid)
  structure(as_table(columns), variables = grid$variables)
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
