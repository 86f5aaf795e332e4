# Reads the numbers of a grid, in whichever way the file writes them.

grouped_by <- function(mark) paste0("^[-+\u2212]?[1-9][0-9]{0,2}([", mark, "][0-9]{3})+")

# The decimal mark of the cells `at`. "1,234" alone could be either, and is never guessed.
find_decimal <- function(grid, at) {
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

# Among large whole numbers, 1.500 is more likely a count with a mark of thousands than a fraction.
warn_of_points <- function(grid, at) {
  pointed <- grepl(".", grid$cells[at], fixed = TRUE, useBytes = TRUE)
  if (any(pointed) && mean(!pointed & grid$number[at] >= 100, na.rm = TRUE) > 0.25 &&
    all(grepl(paste0(grouped_by("."), "$"), grid$cells[at[pointed]], perl = TRUE))) {
    caution(
      "decimal", quoted(grid$file), " has numbers such as ", grid$cells[at[pointed][1]],
      " among large whole numbers. Their point was read as a decimal point.",
      hint = "If it marks thousands, say `decimal = \",\"`. If not, say `decimal = \".\"`."
    )
  }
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

# The numbers of some columns, well enough to judge their look: a lone comma is a decimal one.
grid_numbers <- function(grid, columns) {
  numbers <- grid$number[, columns, drop = FALSE]
  odd <- which(is.na(numbers) & grid$kind[, columns, drop = FALSE] == "number")
  text <- grid$cells[, columns, drop = FALSE][odd]
  grouped <- all(grepl(grouped_by(",'\u2019\\h"), text, perl = TRUE))
  replace(numbers, odd, parse_numbers(normalise_numbers(text, if (grouped) "." else ",")))
}

is_label_name <- function(names) {
  grepl(
    "(\\b|_)(sub|cell)?(clone|line|cluster|id|sample|patient|donor|group|type|strain|context)s?$",
    tolower(names)
  )
}

# The columns whose labels would change as numbers: 1.1 and 1.10 may be two clones, and long codes
# lose digits. slt_data() still reads such text as numbers where it is a variable.
label_columns <- function(grid, numeric) {
  lossy <- which(endsWith(grid$cells, "0") & has_fraction(grid$number) | abs(grid$number) >= 1e15)
  lossy <- lossy[grepl("^[0-9]+([.][0-9]+)?$", grid$cells[lossy])]
  Filter(function(j) {
    number <- grid$number[, j]
    cells <- unique(grid$cells[which(has_fraction(number) | number >= 1e15), j])
    numeric[j] && (is_label_name(grid$names[j]) || anyDuplicated(parse_numbers(cells)) > 0)
  }, unique((lossy - 1) %/% nrow(grid$cells) + 1))
}

# The columns of a grid as a list: numbers where every cell is one or is missing, else text.
type_columns <- function(grid, decimal) {
  is_number <- grid$kind == "number"
  n_words <- colSums(grid$kind == "word")
  # Labels such as 007 keep their zeros.
  padded <- which(startsWith(grid$cells, "0") & grid$number >= 1)
  padded <- padded[grepl("^0[0-9]+$", grid$cells[padded])]
  numeric <- colSums(is_number) > n_words
  numeric[arrayInd(padded, dim(is_number))[, 2]] <- FALSE
  is_number[, !numeric] <- FALSE
  is_number[which(!is.na(grid$typed))] <- FALSE
  odd <- which(is_number & is.na(grid$number))
  has_commas <- any(grepl(",", grid$cells[odd], fixed = TRUE))
  if (is.null(decimal) && !has_commas) warn_of_points(grid, which(is_number))
  decimal <- decimal %||% if (has_commas) find_decimal(grid, which(is_number)) else "."
  if (decimal == ",") odd <- which(is_number)
  if (length(odd) > 0) {
    grid$cells[odd] <- normalise_numbers(grid$cells[odd], decimal)
    grid$number[odd] <- parse_numbers(grid$cells[odd])
    numeric[arrayInd(odd[is.na(grid$number[odd])], dim(is_number))[, 2]] <- FALSE
  }
  numeric[label_columns(grid, numeric)] <- FALSE
  columns <- lapply(seq_along(numeric), function(j) {
    if (numeric[j] && n_words[j] == 0) grid$number[, j] else text_column(grid$cells[, j])
  })
  stats::setNames(columns, grid$names)
}

# Among labels, "none" or "-" may mean something. A column with nothing in it counts as numbers.
text_column <- function(text) {
  text[text %in% c("", "NA")] <- NA
  if (all(is.na(text))) as.double(text) else text
}
