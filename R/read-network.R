#' Read a prior network from a file
#'
#' @description
#' `slt_read_network()` reads
#' * an edge list, as text or a workbook. Its columns may be named `from` and `to`, `source` and
#'   `target`, or `regulator` and `target`, and `confidence`, `probability`, `weight` or `score`.
#'   Otherwise they are taken in that order;
#' * an adjacency matrix, with rows `from` and columns `to`;
#' * SIF, by the ending `.sif`;
#' * Cytoscape's edge attributes (`.eda`), with lines such as `A (1) B = 0.8`;
#' * GraphML, with the package xml2.
#'
#' @param file The path of a file.
#' @inheritParams slt_read
#' @param header Does the first row of an edge list name its columns? By default that is inferred,
#'   with a warning if the file does not show it.
#' @return A tibble with `from`, `to` and `confidence` (1 where the file has none), for
#'   [slt_prior_network()].
#' @export
#' @examples
#' file <- tempfile(fileext = ".sif")
#' writeLines(c("EGFR activates AKT MEK", "AKT inhibits BAD"), file)
#' slt_read_network(file)
#' unlink(file)
slt_read_network <- function(file, ..., header = NULL, sep = NULL, decimal = NULL, encoding = NULL,
                             sheet = NULL) {
  check_no_dots(...)
  check_read_options(sep, decimal, encoding, sheet)
  if (!is.null(header)) check_flag(header)
  if (is_workbook(check_file(file))) {
    return(tidy_edges(edges_from_grid(read_grid(file, sep, encoding, sheet), header, decimal)))
  }
  lines <- read_lines(file, encoding)
  content <- lines[nzchar(trim(lines))]
  tidy_edges(
    if (grepl("^\\s*<(\\?xml|graphml|!--|!DOCTYPE)", content[1])) {
      edges_from_graphml(lines, file)
    } else if (grepl("[.]sif([.]gz)?$", file, ignore.case = TRUE)) {
      edges_from_sif(lines, file)
    } else if (grepl("[.]eda([.]gz)?$", file, ignore.case = TRUE) ||
      grepl(eda_pattern, content[length(content)], perl = TRUE)) {
      edges_from_eda(lines, file)
    } else {
      edges_from_grid(read_grid(file, sep, encoding, sheet, lines), header, decimal)
    }
  )
}

# Names may hold brackets themselves, as in "4E-BP1 (pS65) (1) AKT (pS473) = 1". So the type of
# interaction is the last bracket that has a name after it.
eda_pattern <- "^(.+)\\h\\([^()]*\\)\\h+([^(=\\h].*?)\\h*=\\h*(\\S+)\\h*$"

refuse_line <- function(file, lines, i, expected) {
  fail(
    "file", "Line ", i, " of ", quoted(file), " is ", quoted(substr(lines[i], 1, 80)), ", not ",
    expected, "."
  )
}

edges_from_eda <- function(lines, file) {
  rows <- which(nzchar(trim(lines)) & !startsWith(lines, "#"))
  part <- function(i) sub(eda_pattern, i, lines[rows], perl = TRUE)
  rows <- rows[cumsum(grepl(eda_pattern, lines[rows], perl = TRUE)) > 0 | seq_along(rows) > 1]
  confidence <- parse_numbers(sub(",", ".", part("\\3"), fixed = TRUE))
  wrong <- rows[!grepl(eda_pattern, lines[rows], perl = TRUE) | is.na(confidence)]
  if (length(wrong) > 0) refuse_line(file, lines, wrong[1], "\"from (type) to = number\"")
  list(from = part("\\1"), to = part("\\2"), confidence = confidence)
}

edges_from_sif <- function(lines, file) {
  separator <- if (any(grepl("\t", lines, fixed = TRUE))) "\t" else " +"
  fields <- lapply(strsplit(lines, separator), function(x) Filter(nzchar, trim(x)))
  fields[startsWith(lines, "#")] <- list(character())
  if (any(lengths(fields) == 2)) {
    refuse_line(file, lines, which(lengths(fields) == 2)[1], "\"from type to\"")
  }
  fields <- fields[lengths(fields) > 2]
  to <- as.character(unlist(lapply(fields, `[`, -(1:2))))
  list(
    from = rep(vapply(fields, `[`, "", 1), lengths(fields) - 2), to = to,
    confidence = rep(1, length(to))
  )
}

find_xml <- function(name, from) {
  xml2::xml_find_all(from, paste0(".//*[local-name()='", name, "']"))
}

# For each node or edge, the value of the first attribute that has one of `names`, or NA.
graphml_values <- function(document, domain, names) {
  keys <- find_xml("key", document)
  keys <- keys[xml2::xml_attr(keys, "for", default = "all") %in% c(domain, "all")]
  found <- match(names, tolower(xml2::xml_attr(keys, "attr.name")))
  key <- keys[utils::head(found[!is.na(found)], 1)]
  default <- c(xml2::xml_text(find_xml("default", key)), NA)
  vapply(find_xml(domain, document), function(element) {
    data <- xml2::xml_children(element)
    own <- data[xml2::xml_attr(data, "key") %in% xml2::xml_attr(key, "id")]
    c(xml2::xml_text(own), default)[1]
  }, "")
}

edges_from_graphml <- function(lines, file) {
  need_package("xml2", "to read GraphML")
  # The lines are UTF-8 by now, whatever the file declares.
  text <- sub("^\\s*<\\?xml[^>]*>", "", paste(lines, collapse = "\n"))
  document <- attempt(
    xml2::read_xml(charToRaw(text), encoding = "UTF-8", options = "NONET"),
    "file", "Could not read ", quoted(file)
  )
  graphs <- find_xml("graph", document)
  if (length(graphs) == 0) fail("file", quoted(file), " is XML, but holds no GraphML graph.")
  id <- xml2::xml_attr(find_xml("node", document), "id")
  name <- graphml_values(document, "node", c("name", "label"))
  name[is.na(name)] <- id[is.na(name)]
  links <- find_xml("edge", document)
  end <- function(attribute) name[match(xml2::xml_attr(links, attribute), id)]
  confidence <- graphml_values(document, "edge", edge_columns$confidence)
  if (all(is.na(confidence))) confidence <- rep(1, length(links))
  undirected <- identical(xml2::xml_attr(graphs[[1]], "edgedefault"), "undirected")
  directed <- xml2::xml_attr(links, "directed", default = tolower(!undirected))
  both_directions(
    list(from = end("source"), to = end("target"), confidence = confidence), directed == "false"
  )
}

# Whether the first row of an edge list names its columns.
has_header <- function(grid) {
  first <- first_header_row(grid)
  top <- grid$cells[first, ]
  rest <- grid$cells[-seq_len(first), , drop = FALSE]
  if (!anyNA(find_edge_columns(top)[1:2]) || top[1] == "" ||
    any(numeric_columns(grid$kind) & grid$kind[first, ] == "word")) {
    return(TRUE)
  }
  if (!any(grid$kind[first, ] == "number") && !any(top %in% rest)) {
    caution(
      "header", "The first row of ", quoted(grid$file), " was taken as an edge: ", named(top), ".",
      hint = "If it names the columns, say `header = TRUE`."
    )
  }
  FALSE
}

# The column with the row names, if the table is an adjacency matrix.
matrix_labels <- function(grid, numeric) {
  if (all(grid$names[-1] %in% grid$cells[, 1]) || grid$names[1] == "" && any(numeric[-1])) {
    1
  } else if (sum(!numeric) == 1 && sum(numeric) > 1) {
    which(!numeric)
  }
}

as_adjacency <- function(grid, columns, label) {
  notes <- which(colSums(grid$kind == "word") > 0 & colSums(grid$kind == "number") == 0)
  notes <- setdiff(notes, label)
  if (length(notes) > 0) {
    tell("unused", "The network does not use the columns ", named(grid$names[notes]), ".")
  }
  to <- setdiff(seq_along(columns), c(label, notes))
  weights <- as.double(unlist(Map(as_numbers, columns[to], grid$names[to])))
  weights[grid$kind[, to] == "empty"] <- 0
  matrix(weights, nrow(grid$cells), dimnames = list(grid$cells[, label], grid$names[to]))
}

edges_from_grid <- function(grid, header, decimal) {
  grid <- classify_cells(grid)
  if (ncol(grid$cells) < 2) {
    fail("file", quoted(grid$file), " has one column, and a network needs two.")
  }
  if (!(header %||% has_header(grid))) {
    rows <- seq(first_header_row(grid), nrow(grid$cells))
    if (any(grid$kind[-rows, ] != "empty")) {
      tell("layout", "Skipped the title of ", quoted(grid$file), ".")
    }
    grid <- take_cells(grid, c(rows[1], rows))
    grid$cells[1, ] <- paste("column", seq_len(ncol(grid$cells)))
    grid <- classify_cells(grid)
  }
  grid <- find_table(grid)
  columns <- type_columns(grid, decimal)
  numeric <- vapply(columns, is.numeric, NA)
  if (!anyNA(find_edge_columns(grid$names)[1:2])) {
    return(edges_from_table(as_table(name_columns(columns, grid$file))))
  }
  label <- matrix_labels(grid, numeric)
  if (!is.null(label)) {
    return(edges_from_matrix(as_adjacency(grid, columns, label)))
  }
  if (length(columns) > 3 || length(columns) == 3 && !numeric[3]) {
    fail(
      "file", "It is not clear which columns of ", quoted(grid$file), " hold the edges.",
      hint = "Name them `from`, `to` and `confidence`. A SIF file needs the ending .sif."
    )
  }
  edges_from_table(as_table(stats::setNames(columns, names(edge_columns)[seq_along(columns)])))
}
