#' Read a prior network from a file
#'
#' @description
#' `slt_read_network()` reads
#' * an edge list, as text or a workbook. It knows columns such as `from`, `to` and `confidence`,
#'   and those of GENIE3, GRNBoost2, BEELINE, STRING, OmniPath, SIGNOR, DoRothEA and TRRUST. Without
#'   known names it takes the first columns in that order, and warns of that;
#' * an adjacency matrix, with rows `from` and columns `to` unless its corner says otherwise;
#' * SIF, by the ending `.sif`. CellNOpt's AND gates become edges from each input;
#' * Cytoscape's edge attributes (`.eda`), with lines such as `A (1) B = 0.8`;
#' * GraphML, with the package xml2.
#'
#' Scores become confidences: signs are dropped, scores beyond 1 are divided by the largest
#' (STRING's by 1,000), and the grades A to E count as 1 to 0.2. STRING's edges have no direction,
#' and are taken both ways. Of an edge that is listed twice, a fit keeps the higher confidence.
#'
#' @param file The path of a file, or of several.
#' @param from,to,confidence The names or numbers of the columns to use, in a table of edges.
#' @inheritParams slt_read
#' @param header Does the first row of an edge list name its columns? By default that is inferred,
#'   with a warning if the file does not show it.
#' @return A tibble with `from`, `to` and `confidence` (1 where the file has none), and a `sign` of
#'   1 or -1 if the file states signs, for [slt_prior_network()].
#'   For several files, a list of them, named by the names of `file` or else
#'   by the files' own.
#' @export
#' @examples
#' file <- tempfile(fileext = ".sif")
#' writeLines(c("EGFR activates AKT MEK", "AKT inhibits BAD"), file)
#' slt_read_network(file)
#' unlink(file)
slt_read_network <- function(file, ..., header = NULL, sep = NULL, decimal = NULL, encoding = NULL,
                             sheet = NULL, from = NULL, to = NULL, confidence = NULL) {
  check_no_dots(...)
  check_files(file)
  check_read_options(sep, decimal, encoding, sheet)
  if (!is.null(header)) check_flag(header)
  chosen <- chosen_columns(from, to, confidence)
  networks <- lapply(as.character(file), function(one) {
    among_files(read_network(one, header, sep, decimal, encoding, sheet, chosen), one, length(file))
  })
  if (length(file) == 1) networks[[1]] else stats::setNames(networks, file_labels(file))
}

read_network <- function(file, header, sep, decimal, encoding, sheet, chosen) {
  lines <- if (!is_workbook(check_file(file))) read_lines(file, encoding)
  content <- lines[nzchar(trim(lines))]
  format <- if (length(content) > 0 && length(chosen) == 0) {
    Find(function(format) format$is(content, file), network_formats)
  }
  tidy_edges(if (is.null(format)) {
    edges_from_grid(read_grid(file, sep, encoding, sheet, lines), header, decimal, chosen)
  } else {
    format$convert(lines, file)
  })
}

# Whether the first row of an edge list names its columns.
has_header <- function(grid) {
  first <- first_header_row(grid)
  top <- grid$cells[first, ]
  rest <- grid$cells[-seq_len(first), , drop = FALSE]
  # A word above numbers is a name, unless it is a list of them, as of publications.
  names_numbers <- numeric_columns(grid$kind) & grid$kind[first, ] == "word" &
    !grepl("^[0-9;,| ]+$", top)
  if (!anyNA(find_edge_columns(top)[1:2]) || top[1] == "" || any(names_numbers)) {
    return(TRUE)
  }
  if (!any(grid$kind[first, ] == "number") && !any(top %in% rest)) {
    caution(
      "header", "The first row of ", quoted(grid$file), " was taken as an edge: ", named(top), ".",
      hint = "If it names the columns, say `header = TRUE`. To confirm, say `header = FALSE`."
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
  for (j in to[colSums(grid$kind[, to, drop = FALSE] != "number") > 0]) {
    refuse_error_cells(grid, grid$names[j])
  }
  weights[grid$kind[, to] == "empty"] <- 0
  matrix(weights, nrow(grid$cells), dimnames = list(grid$cells[, label], grid$names[to]))
}

sign_pattern <- paste0(
  "^([-+]|[-+]?1|->|-[|]|pos(itive)?|neg(ative)?|unknown|(activat|inhibit|repress|stimulat|",
  "(up|down)-?regulat)[a-z ]*)$"
)

# The places of `from`, `to` and perhaps `confidence` where the header does not name both ends.
edge_places <- function(columns, file) {
  kinds <- vapply(columns, function(column) {
    signs <- all(grepl(sign_pattern, column, ignore.case = TRUE))
    if (signs) "sign" else if (is.numeric(column)) "number" else "name"
  }, "")
  places <- if (identical(unname(kinds[2:3]), c("sign", "name"))) {
    list(from = 1, to = 3)
  } else if (length(kinds) == 2 || kinds[3] == "sign") {
    list(from = 1, to = 2)
  } else if (length(kinds) == 3 && kinds[3] == "number") {
    list(from = 1, to = 2, confidence = 3)
  } else {
    fail(
      "file", "It is not clear which columns of ", quoted(file), " hold the edges.",
      hint = "Choose them with `from`, `to` and `confidence`. A SIF file needs the ending .sif."
    )
  }
  # One end that the header knows speaks for the other.
  known <- match(find_edge_columns(names(columns))[1:2], names(columns))
  if (isTRUE(known[1] == places$to) || isTRUE(known[2] == places$from)) places[1:2] <- places[2:1]
  places
}

warn_of_direction <- function(file, assumed, remedy) {
  caution(
    "direction", quoted(file), " does not say which way its edges run. It is assumed that ",
    assumed, ".",
    hint = remedy
  )
}

# Row numbers need not be in order, as after sorting the edges by their weight.
has_row_numbers <- function(columns) {
  first <- columns[[1]]
  length(columns) > 2 && is.numeric(first) && isTRUE(all(
    !has_fraction(first), !anyDuplicated(first), vapply(columns[2:3], is.character, NA)
  ))
}

refuse_error_cells <- function(grid, column) {
  cells <- grid$cells[, match(column, grid$names)]
  refuse_broken_confidences(cells, column, paste("Line", grid$line, "of", quoted(grid$file)))
  if (any(cells == "") && !is.null(grid$typed) && has_error_cells(grid$file)) {
    fail(
      "network", "Line ", grid$line[cells == ""][1], " of ", quoted(grid$file), ", column ",
      quoted(column), " is empty or holds an error such as #DIV/0!, which is no confidence.",
      hint = "Mend the workbook's errors, or take those edges out."
    )
  }
}

find_edge_table <- function(grid, header, chosen) {
  require_two <- function(grid) {
    if (ncol(grid$cells) < 2) {
      fail("file", quoted(grid$file), " has one column, and a network needs two.")
    }
    grid
  }
  # STRING starts its header with "#".
  top <- which(require_two(grid)$filled > 0)[1]
  if (!anyNA(find_edge_columns(grid$cells[top, ])[1:2])) {
    grid$cells[top, 1] <- sub("^# ?", "", grid$cells[top, 1])
  }
  header <- header %||% (any(vapply(chosen, is.character, NA)) || has_header(grid))
  require_two(find_table(if (header) grid else add_header(grid)))
}

# The corner of a matrix may say what its rows are, as in "from/to". "Gene" could be either.
edges_from_adjacency <- function(grid, columns, label) {
  weights <- as_adjacency(grid, columns, label)
  corner <- sub("[/\\\\].*", "", grid$names[label])
  says <- !is.na(find_edge_columns(corner)) & plain_name(corner) != "gene"
  edges <- edges_from_matrix(if (says[["to"]]) t(weights) else weights)
  if (!any(says[1:2]) && !setequal(paste(edges$from, edges$to), paste(edges$to, edges$from))) {
    warn_of_direction(
      grid$file, "rows regulate columns",
      "To say so, head the column of names \"from\", or else \"to\"."
    )
  }
  edges
}

edges_from_grid <- function(grid, header, decimal, chosen) {
  grid <- find_edge_table(classify_cells(grid), header, chosen)
  columns <- type_columns(grid, decimal)
  if (anyNA(find_edge_columns(grid$names, chosen)[1:2])) {
    numbered <- has_row_numbers(columns)
    label <- if (!numbered) matrix_labels(grid, vapply(columns, is.numeric, NA))
    if (!is.null(label) && length(chosen) == 0) {
      return(edges_from_adjacency(grid, columns, label))
    }
    places <- edge_places(columns[seq_along(columns) > numbered], grid$file)
    places <- lapply(places, `+`, numbered)
    given <- find_edge_columns(grid$names, chosen)
    if (is.null(chosen[["from"]] %||% chosen[["to"]])) {
      warn_of_direction(
        grid$file,
        paste(quoted(grid$names[places$from]), "regulates", quoted(grid$names[places$to])),
        paste0(
          "To confirm, say `", toString(paste(names(places), "=", places)),
          "`. To turn it round, exchange `from` and `to`."
        )
      )
    } else if (given[["from"]] %in% grid$names[places$to] ||
      given[["to"]] %in% grid$names[places$from]) {
      places[1:2] <- places[2:1]
    }
    chosen <- utils::modifyList(places, chosen)
  }
  grid$names <- names(columns) <- names(name_columns(columns, grid$file, numbered = FALSE))
  column <- find_edge_columns(grid$names, chosen)
  if (!is.na(column[3])) refuse_error_cells(grid, column[3])
  for (end in column[1:2]) warn_of_dates(grid$cells[, match(end, grid$names)], grid$file)
  # Names that look like numbers stay as they were typed.
  columns[column[1:2]] <- lapply(match(column[1:2], grid$names), function(j) grid$cells[, j])
  edges_from_table(as_table(columns), chosen)
}
