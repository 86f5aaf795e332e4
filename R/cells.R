# The cells of a table as people type them: labels, numbers and missing values.

missing_spellings <- c(
  "", "na", "n/a", "n.a.", "nan", "null", "none", "nd", "n.d.", "missing", ".", "-", "--", "?",
  "\u2013", "\u2014", "#n/a", "#na", "#nv", "#value!", "#div/0!", "#num!", "#null!", "<na>", "\\n"
)

trim <- function(x) {
  space <- "[\\h\\v\u200b\ufeff]+"
  ragged <- which(grepl("^(?:[^!-~]|(?s).*+(?<![!-~]))", x, perl = TRUE, useBytes = TRUE))
  if (length(ragged) > 0) {
    x[ragged] <- gsub(paste0("^", space, "|", space, "$"), "", x[ragged], perl = TRUE)
  }
  x
}

# A matrix of what the groups of a pattern capture in some text, with NA where it does not match.
captured <- function(pattern, text) {
  found <- regexpr(pattern, text, perl = TRUE)
  start <- attr(found, "capture.start")
  parts <- array(substring(text, start, start + attr(found, "capture.length") - 1), dim(start))
  parts[is.na(found) | found < 0, ] <- NA
  parts
}

# Not `%% 1`, which warns of very large numbers.
has_fraction <- function(x) x != floor(x)

is_missing_text <- function(x) is.na(x) | tolower(x) %in% missing_spellings

check_column <- function(x, column) {
  if (!is.atomic(x) || length(dim(x)) > 1 && ncol(x) != 1 || is.complex(x) || is.raw(x)) {
    fail("table", "Column ", quoted(column), " must hold one number or label in each row.")
  }
}

# An integer64 keeps its bits in a double, which is nonsense to all but the package bit64.
without_integer64 <- function(x) {
  if (!inherits(x, "integer64")) {
    return(x)
  }
  need_package("bit64", "to read a column of class integer64")
  text <- as.character(x)
  if (any(nchar(text) > 15, na.rm = TRUE)) text else as.double(text)
}

as_text <- function(x, column) {
  check_column(x, column)
  x <- without_integer64(x)
  text <- if (is.numeric(x) && !is.object(x)) sprintf("%.15g", x) else as.character(x)
  text[is.na(x)] <- NA
  broken <- which(!validEnc(text) | Encoding(text) == "bytes")
  if (length(broken) > 0) {
    fail(
      "encoding", "Column ", quoted(column), ", row ", broken[1], " is not valid text.",
      hint = "Read the file with slt_read(), which converts its encoding."
    )
  }
  trim(enc2utf8(text))
}

# Trimmed text, with NA for an empty cell.
as_labels <- function(x, column) {
  text <- as_text(x, column)
  text[!nzchar(text)] <- NA
  text
}

# A character matrix of some columns' labels.
label_matrix <- function(x, columns) {
  labels <- vapply(columns, function(name) as_labels(x[[name]], name), character(nrow(x)))
  matrix(as.character(labels), nrow(x), length(columns), dimnames = list(NULL, columns))
}

# Numbers the distinct rows of a matrix in order of appearance. NA equals NA.
row_groups <- function(labels) {
  group <- rep(1L, nrow(labels))
  for (j in seq_len(ncol(labels))) {
    key <- group * (nrow(labels) + 1) + match(labels[, j], labels[, j])
    group <- match(key, unique(key))
  }
  group
}

join_labels <- function(labels) {
  if (ncol(labels) == 0) rep("all", nrow(labels)) else apply(labels, 1, paste, collapse = "/")
}

# What is left of a name without case, spaces, a final full stop and Unicode's look-alikes.
fold <- function(text) {
  text <- utf8::utf8_normalize(text, map_case = TRUE, map_compat = TRUE, remove_ignorable = TRUE)
  gsub("[ _]|[.]$", "", text, perl = TRUE)
}

# Takes a name that is not among `choices` for the one choice that folds to the same, if any.
respell <- function(names, choices) {
  unknown <- setdiff(names, c(choices, NA))
  if (length(unknown) == 0) {
    return(names)
  }
  folded <- fold(choices)
  folded[folded %in% folded[duplicated(folded)]] <- NA
  meant <- choices[match(fold(unknown), folded)]
  unknown <- unknown[!is.na(meant)]
  meant <- meant[!is.na(meant)]
  if (length(meant) > 0) {
    tell("name", "Taking ", listed(paste(quoted(meant), "for", quoted(unknown))), ".")
  }
  ifelse(names %in% unknown, meant[match(names, unknown)], names)
}

in_column <- function(column) paste0("In column ", quoted(column), ", ")

warn_of_case <- function(labels, where) {
  labels <- unique(labels[!is.na(labels)])
  folded <- fold(labels)
  if (anyDuplicated(folded)) {
    caution(
      "case", where, " ", named(labels[folded == folded[anyDuplicated(folded)]]),
      " differ only in case or in how they were typed, and are kept apart.",
      hint = "If they are the same thing, spell them the same."
    )
  }
}

# Numbers with a decimal point. Anything else, hexadecimal included, is NA.
parse_numbers <- function(text) {
  pattern <- "^[-+]?(?:(?:[0-9]+[.]?[0-9]*|[.][0-9]+)(?:[eE][-+]?[0-9]+)?|(?i)inf(?:inity)?)$"
  is_valid <- function(text) grepl(pattern, text, perl = TRUE, useBytes = TRUE)
  other <- which(!is_valid(text))
  mended <- gsub("\u2212", "-", text[other], fixed = TRUE)
  number <- suppressWarnings(as.numeric(text))
  number[other] <- as.numeric(ifelse(is_valid(mended), mended, NA))
  number
}

# Text that is meant as a number, in any country's spelling.
looks_numeric <- function(text) {
  grepl(
    "^[-+\u2212]?([.,]?[0-9][0-9.,'\u2019\\h]*(e[-+]?[0-9]+)?|inf(inity)?)$", text,
    ignore.case = TRUE, perl = TRUE
  )
}

# A column's numbers. A column of words gives NULL, unless it is `required`.
as_numbers <- function(x, column, required = TRUE) {
  check_column(x, column)
  x <- without_integer64(x)
  if (is.numeric(x) || is.logical(x) && all(is.na(x))) {
    return(as.double(x))
  }
  text <- as_text(x, column)
  number <- parse_numbers(text)
  unread <- which(is.na(number))
  unread <- unread[!is_missing_text(text[unread])]
  if (length(unread) == 0) {
    return(number)
  }
  words <- unread[!looks_numeric(sub("^[<>]=? ?|\\s?%$", "", text[unread]))]
  if (!required && 2 * length(words) > length(unread) + sum(!is.na(number))) {
    return(NULL)
  }
  row <- c(words, unread)[1]
  fail(
    "number", "Column ", quoted(column), ", row ", row, " holds ", quoted(text[row]),
    ", which is not a number.",
    hint = if (looks_numeric(text[row])) {
      "Use a decimal point, or read the file with slt_read(), which knows decimal commas."
    } else {
      "Mend the cell, or empty it if the value is missing. Give labels or doses their role."
    }
  )
}

# Text that a spreadsheet would evaluate, after any apostrophes that protect it already.
formula_pattern <- "^'*[-=+@\t\r]"

refuse_empty_label <- function(column, row) {
  fail(
    "label", "Column ", quoted(column), ", row ", row, " is empty.",
    hint = paste(
      "Every row needs its labels, also where a spreadsheet merged cells.",
      "Only a shared baseline, at the first time, may lack one."
    )
  )
}

# For each row of `wild`, the rows of `labels` that agree with it wherever both have a label.
matching_rows <- function(wild, labels) {
  across <- t(labels)
  lapply(seq_len(nrow(wild)), function(i) {
    which(.colSums(across != wild[i, ], ncol(labels), nrow(labels), na.rm = TRUE) == 0)
  })
}

plain_name <- function(names) gsub("[^a-z0-9]", "", tolower(names), perl = TRUE)

is_measurement <- function(column) is.numeric(column) && any(has_fraction(column), na.rm = TRUE)

untreated <- "untreated"
