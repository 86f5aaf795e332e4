# Text, tables and templates as HTML. Users' text stays text.

read_asset <- function(name, file = system.file("report", name, package = "sltree")) {
  paste(readLines(file, encoding = "UTF-8", warn = FALSE), collapse = "\n")
}

# A template is filled in one go, so that nothing in a name is taken for a further slot.
fill_template <- function(name, parts) {
  page <- strsplit(read_asset(name), "@@", fixed = TRUE)[[1]]
  slots <- seq_along(page) %% 2 == 0
  page[slots] <- parts[page[slots]]
  paste(page, collapse = "")
}

html_each <- function(tag, text, attributes = "") {
  text <- htmltools::htmlEscape(as.character(text))
  paste(sprintf("<%s%s>%s</%s>", tag, attributes, text, tag), collapse = "\n")
}

# The title of a table that may show only the first of `n` rows.
first_of <- function(n, what, order = "clearest") {
  paste0("The ", if (n > most_listed) paste(order, most_listed, "of", n, ""), what, ":")
}

# A table with a `title`, from a named list of columns. Without rows, it says why it is `empty`.
html_table <- function(id, title, columns, attributes = "", empty = NULL) {
  n <- length(columns[[1]])
  if (n == 0) {
    return(html_each("p", empty))
  }
  as_cells <- function(x) if (is.double(x)) ifelse(is.na(x), "", sprintf("%.2f", x)) else x
  cells <- matrix(unlist(lapply(columns, as_cells), use.names = FALSE), n)
  attributes <- matrix(attributes, n, ncol(cells))
  rows <- vapply(seq_len(n), function(i) html_each("td", cells[i, ], attributes[i, ]), "")
  paste0(
    html_each("p", title), "<div class=\"wide\"><table id=\"", id, "\"><thead><tr>",
    html_each("th", names(columns)), "</tr></thead><tbody>",
    paste0("<tr>", rows, "</tr>", collapse = "\n"), "</tbody></table></div>"
  )
}
