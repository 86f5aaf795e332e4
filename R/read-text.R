# From a file to lines of UTF-8, and from lines to a grid of cells.

byte_order_marks <- list(
  "UTF-32LE" = c(0xff, 0xfe, 0, 0), "UTF-32BE" = c(0, 0, 0xfe, 0xff), "UTF-8" = c(0xef, 0xbb, 0xbf),
  "UTF-16LE" = c(0xff, 0xfe), "UTF-16BE" = c(0xfe, 0xff)
)

# The encoding that the bytes themselves show, or NULL.
marked_encoding <- function(bytes) {
  marked <- Filter(function(mark) starts_with_bytes(bytes, mark), byte_order_marks)
  zeros <- which(utils::head(bytes, 1000) == 0)
  if (length(marked) > 0) {
    names(marked)[1]
  } else if (length(zeros) > min(length(bytes), 1000) / 4) {
    if (mean(zeros %% 2) < 0.5) "UTF-16LE" else "UTF-16BE"
  }
}

decode <- function(bytes, encoding, file) {
  converted <- attempt(
    iconv(list(bytes), encoding, "UTF-8", sub = "\001", toRaw = TRUE)[[1]], "encoding",
    "Could not decode ", quoted(file)
  )
  text <- if (!is.null(converted) && !any(converted <= 1)) rawToChar(converted)
  if (is.null(text) || !validUTF8(text)) {
    fail(
      "encoding", quoted(file), " is not text in ", encoding, ".",
      hint = "If it is a table, give its `encoding`."
    )
  }
  Encoding(text) <- "UTF-8"
  text
}

read_lines <- function(file, encoding, bytes = read_bytes(file)) {
  encoding <- marked_encoding(bytes) %||% encoding
  legacy <- is.null(encoding) && !any(bytes == 0) && !validUTF8(rawToChar(bytes))
  text <- decode(bytes, encoding %||% if (legacy) "CP1252" else "UTF-8", file)
  text <- gsub(
    "\r+\n|\r", "\n", sub("^\ufeff", "", text, perl = TRUE),
    perl = TRUE, useBytes = TRUE
  )
  lines <- strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  check_line_length(max(nchar(lines, "bytes"), 0), file)
  Encoding(lines) <- "UTF-8"
  lines <- sub("\032$", "", lines, perl = TRUE)
  if (legacy) {
    line <- grep("[^\\x01-\\x7f]", lines, perl = TRUE)[1]
    word <- regmatches(
      lines[line], regexpr("[^,;\t]{0,20}[^\\x01-\\x7f][^,;\t]{0,20}", lines[line], perl = TRUE)
    )
    caution(
      "encoding", quoted(file), " is not UTF-8, and was read as Windows-1252: line ", line, " has ",
      quoted(word), ".",
      hint = "If that looks wrong, give its `encoding`, such as \"CP1253\" or \"macintosh\"."
    )
  }
  if (!any(nzchar(trim(lines)))) fail("file", quoted(file), " is empty.")
  lines
}

# The separator that most lines have, and then the one that they have equally often.
guess_separator <- function(lines) {
  lines <- gsub(
    "\"[^\"]*\"", "x", utils::head(lines[nzchar(lines) & !startsWith(lines, "#")], 200),
    perl = TRUE
  )
  separators <- c("\t", ";", "|", ",")
  counts <- lapply(
    separators, function(sep) nchar(lines) - nchar(gsub(sep, "", lines, fixed = TRUE))
  )
  present <- vapply(counts, function(n) sum(n > 0), 0)
  regular <- vapply(counts, function(n) max(tabulate(n), 0), 0)
  best <- order(-(present + regular))[1]
  words <- lengths(strsplit(trim(lines), " +"))
  if (present[best] < length(lines) / 2 && mean(words > 1) > 0.8 &&
    max(
      tabulate(words + (seq_along(words) == 1 & words + 1 == words[length(words)]))
    ) > 0.7 * length(words)) {
    return("")
  }
  separators[best]
}

# list(cells, line, width): a character matrix, and each row's line and number of fields.
split_lines <- function(lines, sep, file) {
  declared <- grepl("^\"?sep=.\"?$", lines[1])
  if (declared) {
    sep <- sep %||% sub("^\"?sep=(.).*", "\\1", lines[1])
    lines[1] <- ""
  }
  sep <- sep %||% if (any(startsWith(lines, "!series_matrix_table_begin"))) "\t"
  sep <- sep %||% guess_separator(lines)
  filled <- nzchar(lines)
  if (nzchar(trim(sep)) && all(endsWith(lines[filled], sep))) {
    lines[filled] <- substr(lines[filled], 1, nchar(lines[filled]) - 1)
  }
  lines <- protect_quotes(close_open_quotes(lines, sep, file), sep)
  read <- function(reader, ...) {
    connection <- textConnection(lines, encoding = "bytes")
    on.exit(close(connection))
    attempt(
      reader(connection, sep = sep, quote = "\"", comment.char = "", blank.lines.skip = FALSE, ...),
      "file", "Could not split ", quoted(file), " into cells (is a quote left open?)"
    )
  }
  fields <- read(scan, what = "", na.strings = character(), quiet = TRUE, encoding = "UTF-8")
  width <- pmax(read(utils::count.fields), 1L)
  line <- which(!is.na(width))
  width <- width[line]
  if (sum(width) != length(fields)) {
    fail("file", "Could not split ", quoted(file), " into cells.", hint = "Give its `sep`.")
  }
  check_memory(
    40 * as.double(length(width)) * max(width), paste("The table in", quoted(file)),
    "Is one line far longer than the others? Otherwise read the file in parts"
  )
  cells <- matrix("", length(width), max(width))
  cells[sequence(width, seq_along(width), length(width))] <- trim(fields)
  list(cells = cells, line = line, width = width)
}

# A quote may open a field that runs over several lines. But where each of those lines is a whole
# row by itself, the quote is only text.
close_open_quotes <- function(lines, sep, file) {
  count <- function(text, x) {
    nchar(text, "bytes") - nchar(gsub(x, "", text, fixed = TRUE, useBytes = TRUE), "bytes")
  }
  odd <- count(lines, "\"") %% 2 == 1
  if (!nzchar(sep) || !any(odd)) {
    return(lines)
  }
  other <- paste0("[^\\", if (sep == "\t") "t" else sep, "]")
  closed <- paste0("(?<!", other, ")\"(?:[^\"]|\"\")*+\"(?!", other, ")")
  width <- count(gsub(closed, "", lines, perl = TRUE), sep)
  usual <- which.max(tabulate(width + 1)) - 1
  if (any(usual == 0, width[odd] != usual, sum(odd) == 1)) {
    inside <- which(cumsum(odd) %% 2 == 1 & !odd & width == usual & usual > 1)
    if (length(inside) > 0 && sum(odd) %% 2 == 0) {
      caution(
        "quote", "A quote in ", quoted(file), " runs over line ", inside[1],
        ", which looks like a row of its own.",
        hint = "If the quote was left open, close it."
      )
    }
    return(lines)
  }
  open <- paste0(closed, "(*SKIP)(*FAIL)|(?<!", other, ")\"")
  opens <- odd & grepl(open, lines, perl = TRUE)
  if (any(opens)) {
    caution(
      "quote", "These lines of ", quoted(file), " leave a quote open, which is dropped: ",
      listed(which(opens)), "."
    )
  }
  replace(lines, opens, sub(open, "", lines[opens], perl = TRUE))
}

# scan() takes any quote for the start of a quoted field. One inside a bare field is only text.
protect_quotes <- function(lines, sep) {
  if (!nzchar(sep) || !any(grepl("\"", lines, fixed = TRUE, useBytes = TRUE))) {
    return(lines)
  }
  ends <- paste0("\n\\", if (sep == "\t") "t" else sep)
  at_start <- paste0("(?<![^", ends, "])")
  quoted_field <- "\"(?:[^\"]++|\"\")*+\""
  text <- paste(lines, collapse = "\n")
  bare <- gsub(paste0(at_start, quoted_field), "", text, perl = TRUE, useBytes = TRUE)
  if (!grepl("\"", bare, fixed = TRUE, useBytes = TRUE)) {
    return(lines)
  }
  stray <- paste0("[^\"", ends, "]*+\"[^", ends, "]*+")
  field <- paste0(at_start, "(?: *", quoted_field, "(*SKIP)(*FAIL)|", stray, ")")
  found <- gregexpr(field, text, perl = TRUE, useBytes = TRUE)
  regmatches(text, found) <- lapply(regmatches(text, found), function(bare) {
    ifelse(
      grepl("^ *\"", bare), bare, paste0("\"", gsub("\"", "\"\"", bare, useBytes = TRUE), "\"")
    )
  })
  strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
}

read_grid <- function(file, sep, encoding, sheet, lines = read_lines(file, encoding)) {
  grid <- if (is_workbook(file)) read_sheet(file, sheet) else split_lines(lines, sep, file)
  # Programs differ in how they store an accent or a space. A reader of the file cannot tell.
  odd <- grep("^'|[^\\x01-\\x7f]", grid$cells, perl = TRUE, useBytes = TRUE)
  if (length(odd) > 0) {
    text <- utf8::utf8_normalize(gsub("\u00a0", " ", grid$cells[odd]))
    grid$cells[odd] <- substring(text, 1 + (startsWith(text, "'") & grepl(formula_pattern, text)))
  }
  grid$file <- file
  grid
}

check_read_options <- function(sep, decimal, encoding, sheet) {
  if (!is.null(sep)) check_choice(sep, c(",", ";", "\t", "|", ":", " ", ""))
  if (!is.null(decimal)) check_choice(decimal, c(".", ","))
  if (!is.null(encoding)) check_string(encoding)
  must_be(
    is.null(sheet) || is_number(sheet, 1, Inf) || is_text(sheet) && length(sheet) == 1, sheet,
    "sheet", "the name or number of one sheet"
  )
}
