# Finds the table in a grid of cells: its header, its rows, and what lies around it.

# Columns with more numbers than words, give or take a header.
numeric_columns <- function(kind) {
  numbers <- colSums(kind == "number")
  later <- seq_len(nrow(kind)) > nrow(kind) / 2
  numbers > 0 & colSums(kind[later, , drop = FALSE] == "word") <= pmax(numbers - 1, 0)
}

# The first row that is wide enough to name the columns. Titles and notes are narrower.
first_header_row <- function(grid) {
  filled <- grid$filled
  tall <- colSums(grid$kind != "empty") > 1 | sum(filled > 0) < 3
  comment <- startsWith(grid$cells[, 1], "#")
  spanned <- is_spanned(grid)
  wide <- spanned | filled >= min(max(2, 0.6 * sum(tall)), max(filled[!comment], 1))
  # A comment is the header only if it is as wide as the table and data follow it.
  heads_data <- filled >= sum(tall) & !c(comment[-1], TRUE) &
    c(rowSums(grid$kind == "number")[-1] > 0, FALSE)
  candidates <- which(wide & (!comment | heads_data))
  if (isTRUE(spanned[candidates[1]])) {
    return(candidates[1])
  }
  numeric <- numeric_columns(grid$kind[filled > 0, , drop = FALSE])
  # Lines such as "Date, 2024" above a narrow table have a number where a name should be.
  named <- candidates[rowSums(grid$kind[candidates, numeric, drop = FALSE] == "word") > 0]
  complete <- named[filled[named] >= max(filled[named], 0) - (grid$kind[named, 1] == "empty")]
  header <- c(intersect(candidates, which(spanned)), complete)
  header <- min(header[header <= complete[1]], Inf, na.rm = TRUE)
  if (is.finite(header) && are_titles(grid, candidates[candidates < header], header, numeric)) {
    return(header)
  }
  c(candidates, which(filled > 0))[1]
}

# Whether some `rows` are titles above a `header`: short, or with captions, or set apart from it.
are_titles <- function(grid, rows, header, numeric) {
  short <- grid$filled[rows] <= 2 & grid$filled[header] > 2
  apart <- endsWith(grid$cells[rows, 1], ":") | rows < max(which(grid$filled[1:header] <= 2), 0)
  all(short | apart & rowMeans(grid$kind[rows, numeric, drop = FALSE] == "number") <= 0.5)
}

# The header goes on while rows have no numbers and leave the labels to other rows.
header_rows <- function(grid) {
  rows <- first_header_row(grid)
  body <- grid$filled > 0 & seq_along(grid$filled) > rows
  numeric <- numeric_columns(grid$kind[body, , drop = FALSE])
  while (any(numeric) && max(rows) + 1 < nrow(grid$kind)) {
    kind <- grid$kind[max(rows) + 1, ]
    unnamed <- colSums(grid$kind[rows, , drop = FALSE] != "empty") == 0
    names_numbers <- mean(kind[numeric] == "word") > 0.5 &&
      (sum(numeric) > 1 || any(kind[!numeric] == "empty"))
    names_labels <- sum(unnamed & kind == "word") > 0 && !any(kind[numeric] == "number")
    if (!names_numbers && !names_labels) break
    rows <- c(rows, max(rows) + 1)
  }
  list(rows = rows, numeric = numeric)
}

# One name for each column, from a header of several rows.
merge_header <- function(grid, header) {
  cells <- grid$cells[header$rows, , drop = FALSE]
  distinct <- function(columns) {
    is_distinct <- function(row) all(nzchar(row)) && !anyDuplicated(row)
    which(apply(cells[, columns, drop = FALSE], 1, is_distinct))
  }
  whole <- distinct(seq_len(ncol(cells)))
  names <- apply(cells, 2, function(column) utils::tail(c("", column[nzchar(column)]), 1))
  # Some layouts put a caption, such as "Antibody Name", before each row of names.
  measured <- header$numeric & cells[1, ] != ""
  if (any(measured & cells[nrow(cells), ] == "")) measured <- measured & cells[nrow(cells), ] == ""
  captions <- cells[, max(which(measured)[1] - 1, 1, na.rm = TRUE)]
  captioned <- grep("name", captions, ignore.case = TRUE)
  chosen <- c(whole, intersect(captioned, distinct(measured)), captioned, distinct(measured), 1)[1]
  own <- nzchar(cells[chosen, ]) & (measured | chosen %in% whole | cumsum(measured) > 0)
  names[own] <- cells[chosen, own]
  tell(
    "header", quoted(grid$file), " has a header of ", length(header$rows),
    " rows. The variables are named from line ",
    grid$line[header$rows[chosen]], "."
  )
  names
}

# Rows that are no data: comments, the header again, and notes at the end.
stray_rows <- function(grid, names) {
  filled <- grid$filled
  again <- which(grid$cells[, length(names)] == names[length(names)])
  again <- again[vapply(again, function(i) all(grid$cells[i, ] == names), NA)]
  last <- rev(cumsum(rev(filled > 1))) == 0
  apart <- cumsum(last & filled == 0) > 0 & any(filled > 1)
  has_numbers <- "number" %in% grid$kind[max(which(!last), 1), ]
  note <- filled == 1 & last & (apart | has_numbers & length(names) > 2)
  comment <- startsWith(grid$cells[, 1], "#") &
    (filled == 1 & length(names) > 1 | grid$width < length(names))
  c(again, which((note | comment) & grid$kind[, 1] == "word"))
}

tell_of_skipped <- function(grid, rows) {
  if (length(rows) > 0) {
    tell(
      "layout", "Skipped these lines of ", quoted(grid$file), ", which are no data: ",
      listed(grid$line[rows]), "."
    )
  }
}

# Returns the grid of the data rows, with `names`, and `block`: a count of empty rows above each.
find_table <- function(grid) {
  if (is.null(grid$kind)) grid <- classify_cells(grid)
  header <- if (isTRUE(grid$turned)) list(rows = 1) else header_rows(grid)
  spans <- find_spans(grid, header)
  names <- if (!is.null(spans)) {
    spans$names
  } else if (length(header$rows) == 1) {
    grid$cells[header$rows, ]
  } else {
    merge_header(grid, header)
  }
  filled <- setdiff(which(grid$filled > 0), header$rows)
  rows <- setdiff(filled[filled > header$rows[1]], stray_rows(grid, names))
  tell_of_skipped(grid, setdiff(filled, rows))
  if (length(rows) == 0) {
    fail(
      "file", quoted(grid$file), " has no rows below its header, line ", grid$line[header$rows[1]],
      "."
    )
  }
  table <- take_cells(grid, rows)
  names <- align_names(table, names, max(grid$width[header$rows]))
  table <- fill_merged(table, names)
  used <- nzchar(names)
  used[!used] <- colSums(table$kind[, !used, drop = FALSE] != "empty") > 0
  if (!all(used)) table <- take_cells(table, columns = used)
  c(table, list(
    names = names[used], block = cumsum(grid$filled == 0)[rows], spans = spans$replicate[used]
  ))
}

# Checks that the rows are as long as the header.
align_names <- function(grid, names, width, shifted = TRUE) {
  overflows <- rowSums(grid$kind[, seq_along(names) > width, drop = FALSE] != "empty") > 0
  # write.table() gives the column of row names no cell in the header.
  if (shifted && all(grid$width == width + 1) && !anyDuplicated(grid$cells[, 1]) &&
    any(overflows)) {
    return(c("", names[seq_len(width)], character(length(names) - width - 1)))
  }
  if (any(overflows)) {
    fail(
      "file", "Line ", grid$line[overflows][1], " of ", quoted(grid$file),
      " has more cells than the header.",
      hint = "Does a name or number hold the separator? Put it in quotes."
    )
  }
  short <- grid$line[grid$width < max(which(nzchar(names)), 0)]
  if (length(short) > 0) {
    caution(
      "short", "These lines of ", quoted(grid$file),
      " have too few cells, and end in missing values: ", listed(short), ".",
      hint = "Check that no cell was lost from the middle."
    )
  }
  names
}

name_columns <- function(columns, file, numbered = TRUE) {
  if (names(columns)[1] == "" && length(columns) > 1) {
    # R and pandas write row numbers under an empty name.
    if (numbered && is_row_numbers(columns[[1]])) {
      tell("layout", "Left out the row numbers of ", quoted(file), ".")
      return(name_columns(columns[-1], file))
    }
    names(columns)[1] <- "row"
  }
  nameless <- which(names(columns) == "")
  if (length(nameless) > 0) {
    names(columns)[nameless] <- paste0("column_", nameless)
    caution(
      "header", "These columns of ", quoted(file), " have values but no name: ",
      named(names(columns)[nameless]), "."
    )
  }
  columns
}

# Excel turns gene names such as SEPT2 and MARCH1 into dates. `names` are a header, or labels.
warn_of_dates <- function(names, file) {
  month <- "(Mar|Sept?|Oct|Dec)"
  pattern <- paste0("^([0-9]{1,2}[-. ]+", month, "|", month, "-[0-9]{2}|[0-9]{4}(-[0-9]{2}){2})$")
  names <- unique(names[!is.na(names)])
  dates <- grep(pattern, names, value = TRUE, perl = TRUE)
  if (length(dates) > 0 &&
    (length(dates) < length(names) - 1 || length(dates) == 1 && length(names) > 1)) {
    caution(
      "date", quoted(file), " has dates among its names: ", named(dates), ".",
      hint = "A spreadsheet turns genes such as SEPT2 and MARCH1 into dates. Retype them as text."
    )
  }
}

# Gives a grid that starts with its data the names "column 1", "column 2" and so on.
add_header <- function(grid) {
  rows <- seq(first_header_row(grid), nrow(grid$cells))
  if (any(grid$kind[-rows, ] != "empty")) {
    tell("layout", "Skipped the title of ", quoted(grid$file), ".")
  }
  grid <- take_cells(grid, c(rows[1], rows))
  grid$cells[1, ] <- paste("column", seq_len(ncol(grid$cells)))
  if (!is.null(grid$typed)) grid$typed[1, ] <- NA
  classify_cells(grid)
}
