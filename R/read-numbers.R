# Reads the numbers of a grid, in whichever way the file writes them.

grouped_by <- function(mark) paste0("^[-+\u2212]?[1-9][0-9]{0,2}([", mark, "][0-9]{3})+")

# The decimal mark of the cells `at`. "1,234" alone could be either, and is never guessed.
find_decimal <- function(grid, at) {
  text <- grid$cells[at]
  commas <- which(grepl(",", text, fixed = TRUE))
  if (length(commas) == 0) {
    return(".")
  }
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
  padded <- colSums(
    is_number & startsWith(grid$cells, "0") & grepl("^0[0-9]+$", grid$cells, perl = TRUE)
  ) > 0
  numeric <- colSums(is_number) > n_words & !padded
  at <- which(is_number & rep(numeric, each = nrow(is_number)))
  cells <- grid$cells
  cells[at] <- normalise_numbers(cells[at], decimal %||% find_decimal(grid, at))
  numbers <- array(NA_real_, dim(cells))
  numbers[at] <- parse_numbers(cells[at])
  complete <- numeric & n_words == 0 & colSums(is_number & is.na(numbers)) == 0 |
    colSums(grid$kind != "empty" & cells != "NA") == 0
  cells[cells == "" | cells == "NA"] <- NA
  columns <- lapply(seq_along(complete), function(j) if (complete[j]) numbers[, j] else cells[, j])
  stats::setNames(columns, grid$names)
}
