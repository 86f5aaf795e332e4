# Most large files were written by a program and need none of the reader's care.

# The columns of a table with one plain header and a body that src/glue/table.c accepts; else NULL.
# Where it gives a result, that is the careful reader's too.
read_clean <- function(bytes, sep) {
  end <- grepRaw("\n", bytes, fixed = TRUE)
  top <- if (length(end) > 0) bytes[seq_len(end - 1 - identical(bytes[end - 1], as.raw(13)))]
  if (length(top) == 0 || any(top > 126 | top < 32 & top != 9)) {
    return(NULL)
  }
  top <- rawToChar(top)
  sep <- sep %||% guess_separator(top)
  names <- if (nzchar(sep)) sub("^\"([^\"]*)\"$", "\\1", strsplit(top, sep, fixed = TRUE)[[1]])
  plain <- grepl("^[^ #!'\"][^\"]*$", names) & !endsWith(names, " ") & !looks_numeric(names) &
    !is_missing_text(names)
  if (length(names) < 3 || !all(plain | names == "" & seq_along(names) == 1)) {
    return(NULL)
  }
  columns <- .Call(C_read_body, bytes, charToRaw(sep), length(names))
  text <- vapply(columns, is.character, NA)
  labels <- unique(as.character(unlist(lapply(columns[text], unique))))
  doubtful <- any(looks_numeric(labels), is_label_name(names[attr(columns, "zero_ended")]))
  if (!all(text) && !doubtful) stats::setNames(c(columns), names)
}
