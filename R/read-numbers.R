# Reads the numbers of a grid, in whichever way the file writes them.

grouped_by <- function(mark) paste0("^[-+\u2212]?[1-9][0-9]{0,2}([", mark, "][0-9]{3})+")

# The decimal mark of the cells `at`. "1,234" alone could be either, and is never guessed.
find_decimal <- function(grid, at) {
  if (!any(grepl(",", grid$cells[at[is.na(grid$number[at])]], fixed = TRUE))) {
    return(".")
  }
  text <- grid$cells[at]
  commas <- grep(",", text, fixed = TRUE)
  shows <- function(mark, other) {
    could_group <- grepl(paste0(grouped_by(mark), "([", other, "][0-9]*)?$"), text, perl = TRUE)
    which(grepl(mark, text, fixed = TRUE) & !could_group)
  }
  comma <- shows(",", ".")
  point <- shows(".", ",")
  if (xor(length(comma) > 0, length(point) > 0)) {
    return(if (length(comma) > 0) "," else ".")
  }
  cell <- at[c(if (length(point) < length(comma)) point else comma, commas)[1]]
  place <- arrayInd(cell, dim(grid$cells))
  fail(
    "decimal", "Line ", grid$line[place[1]], " of ", quoted(grid$file), ", column ",
    quoted(grid$names[place[2]]),
    " holds ", quoted(grid$cells[cell]), ", and ",
    if (length(comma) > 0) {
      "other cells have the other decimal mark."
    } else {
      "its comma could mark decimals or thousands."
    },
    hint = "Use one way of writing numbers, or say `decimal = \",\"` or `decimal = \".\"`."
  )
}

# Text with a decimal point and no marks of thousands. What fits no such form stays as it is.
normalise_numbers <- function(text, decimal) {
  marks <- paste0(if (decimal == ",") "." else ",", "'\u2019\\h")
  odd <- which(grepl(paste0("[,", marks, "]"), text, perl = TRUE))
  pattern <- paste0(grouped_by(marks), "([", decimal, "][0-9]*)?$")
  grouped <- odd[grepl(pattern, text[odd], perl = TRUE)]
  text[grouped] <- gsub(paste0("[", marks, "]"), "", text[grouped], perl = TRUE)
  if (decimal == ",") text[odd] <- sub(",", ".", text[odd], fixed = TRUE)
  text
}

# The columns of a grid as a list: numbers where every cell is one or is missing, else text.
type_columns <- function(grid, decimal) {
  is_number <- grid$kind == "number"
  n_words <- colSums(grid$kind == "word")
  # Labels such as 007 keep their zeros.
  padded <- which(is_number & abs(grid$number) >= 1 & startsWith(grid$cells, "0"))
  padded <- padded[grepl("^0[0-9]+$", grid$cells[padded])]
  numeric <- colSums(is_number) > n_words
  numeric[(padded - 1) %/% nrow(is_number) + 1] <- FALSE
  at <- which(is_number & rep(numeric, each = nrow(is_number)))
  decimal <- decimal %||% find_decimal(grid, at)
  if (decimal == ".") at <- at[is.na(grid$number[at])]
  cells <- replace(grid$cells, at, normalise_numbers(grid$cells[at], decimal))
  numbers <- replace(grid$number, at, parse_numbers(cells[at]))
  complete <- numeric & n_words == 0 & colSums(is_number & is.na(numbers)) == 0 |
    colSums(grid$kind != "empty" & cells != "NA") == 0
  cells[cells == "" | cells == "NA"] <- NA
  columns <- lapply(seq_along(complete), function(j) if (complete[j]) numbers[, j] else cells[, j])
  stats::setNames(columns, grid$names)
}
