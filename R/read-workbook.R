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

# The bytes of each part of a workbook whose path fits a `pattern`, by that path.
read_parts <- function(file, pattern) {
  parts <- workbook_parts(file)
  found <- grep(pattern, parts$Name)
  lapply(stats::setNames(found, parts$Name[found]), function(i) {
    connection <- unz(file, parts$Name[i], "rb")
    on.exit(close(connection))
    attempt(readBin(connection, "raw", parts$Length[i]), "file", "Could not read ", quoted(file))
  })
}

# readxl gives a cell such as #DIV/0! as an empty one.
has_error_cells <- function(file) {
  sheets <- read_parts(file, "worksheets/[^/]*[.]xml$")
  any(lengths(lapply(sheets, grepRaw, pattern = " t=\"e\"", fixed = TRUE)) > 0)
}

# An attribute of each element `tag` in some bytes of XML.
xml_values <- function(bytes, tag, attribute) {
  start <- c(grepRaw(tag, as.raw(bytes), fixed = TRUE), length(bytes) + 1)[1]
  text <- rawToChar(as.raw(utils::tail(bytes, length(bytes) - start + 1)))
  pattern <- paste0("\\b", tag, "\\s(?:[^>]*?[\\s:])?", attribute, "=[\"']\\K[^\"']*")
  regmatches(text, gregexpr(pattern, text, perl = TRUE, useBytes = TRUE))[[1]]
}

# Numbers the merges of a sheet over a grid of some `size`. readxl does not tell of them.
merged_cells <- function(file, sheet, size) {
  id <- xml_values(unlist(unname(read_parts(file, "workbook[.]xml$"))), "sheet", "id")[sheet]
  links <- unlist(unname(read_parts(file, "workbook[.]xml[.]rels$")))
  path <- xml_values(links, "Relationship", "Target")[xml_values(links, "Relationship", "Id") == id]
  bytes <- unlist(unname(read_parts(file, paste0("/", gsub("\\W", ".", basename(path[1])), "$"))))
  ranges <- xml_values(bytes, "mergeCell", "ref")
  ranges <- strsplit(grep("^([A-Z]{1,3}[1-9][0-9]{0,6}(:|$)){2}$", ranges, value = TRUE), ":")
  merged <- if (length(ranges) > 0) array(0L, size)
  for (i in seq_along(ranges)) {
    digits <- lapply(sub("[0-9]+", "", ranges[[i]]), function(x) rev(utf8ToInt(x)) - 64)
    columns <- vapply(digits, function(x) sum(x * 26^(seq_along(x) - 1)), 0)
    rows <- as.double(sub("[A-Z]+", "", ranges[[i]]))
    if (rows[1] > size[1] || columns[1] > size[2]) next
    merged[rows[1]:min(rows[2], size[1]), columns[1]:min(columns[2], size[2])] <- i
  }
  merged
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
  c(grids[[best]], list(merged = merged_cells(file, chosen[best], dim(grids[[best]]$cells))))
}
