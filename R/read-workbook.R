# From a workbook to a grid. Its `typed` numbers never go through text.

# Excel keeps a duration as a date, counted from the last day of 1899.
format_dates <- function(seconds) {
  elapsed <- round(seconds + 2209075200)
  date <- format(as.POSIXct(round(seconds), origin = "1970-01-01", tz = "UTC"), "%Y-%m-%d %H:%M:%S")
  ifelse(
    elapsed < 59 * 86400,
    sprintf("%.0f:%02.0f:%02.0f", elapsed %/% 3600, elapsed %/% 60 %% 60, elapsed %% 60),
    sub(" 00:00:00$", "", date)
  )
}

sheet_grid <- function(table) {
  values <- unlist(unname(table), recursive = FALSE)
  number <- vapply(values, is.double, NA)
  date <- number & vapply(values, is.object, NA)
  typed <- rep(NA_real_, length(values))
  typed[number] <- as.double(unlist(values[number]))
  cells <- character(length(values))
  cells[!number] <- trim(vapply(values[!number], as.character, ""))
  cells[number] <- sprintf("%.15g", typed[number])
  cells[date] <- format_dates(typed[date])
  n <- nrow(table)
  list(
    cells = matrix(replace(cells, is.na(cells), ""), n),
    typed = matrix(replace(typed, date, NA), n),
    line = seq_len(n), width = rep(ncol(table), n)
  )
}

workbook_parts <- function(file) {
  if (starts_with_bytes(file_head(file), c(0x50, 0x4b))) {
    attempt(utils::unzip(file, list = TRUE), "file", "Could not read the workbook ", quoted(file))
  }
}

# readxl gives a cell such as #DIV/0! as an empty one.
has_error_cells <- function(file) {
  parts <- workbook_parts(file)
  any(vapply(grep("worksheets/[^/]*[.]xml$", parts$Name), function(i) {
    connection <- unz(file, parts$Name[i], "rb")
    on.exit(close(connection))
    length(grepRaw(" t=\"e\"", readBin(connection, "raw", parts$Length[i]), fixed = TRUE)) > 0
  }, NA))
}

read_sheet <- function(file, sheet) {
  need_package("readxl", "to read workbooks")
  check_file_size(max(file.size(file), sum(workbook_parts(file)$Length)), file)
  from_readxl <- function(code) attempt(code, "file", "Could not read the workbook ", quoted(file))
  sheets <- from_readxl(readxl::excel_sheets(file))
  chosen <- if (is.numeric(sheet)) {
    check_count(sheet, high = length(sheets))
  } else {
    match_names(sheet, sheets, "sheet")
  }
  grids <- lapply(chosen, function(i) {
    sheet_grid(from_readxl(readxl::read_excel(
      file, i,
      range = readxl::cell_limits(c(1, 1), c(NA, NA)), col_names = FALSE, col_types = "list",
      .name_repair = "minimal", progress = FALSE
    )))
  })
  sizes <- vapply(grids, function(grid) sum(nzchar(grid$cells)), 0)
  if (max(sizes) == 0) fail("file", quoted(file), " is empty.")
  # A sheet of notes is small beside the data.
  best <- which(sizes >= max(sizes) / 2)[1]
  if (sum(sizes > 0) > 1) {
    tell(
      "sheet", "Reading the sheet ", quoted(sheets[best]), " of ", quoted(file), ", not ",
      named(sheets[sizes > 0 & seq_along(sizes) != best]), ". Choose another with `sheet`."
    )
  }
  grids[[best]]
}
