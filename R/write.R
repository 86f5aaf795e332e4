#' Write edges to a file
#'
#' The file's ending chooses the format. The file appears whole or not at all, in UTF-8.
#'
#' * `.csv`: the table of [slt_edges()]. A name that starts with `=`, `+`, `-` or `@` gets an
#'   apostrophe before it, so that no spreadsheet takes it for a formula. [slt_read()] takes the
#'   apostrophe off again.
#' * `.graphml`, for Cytoscape and others: one graph, whose edges have the attributes `network`
#'   and `probability`.
#' * `.sif`, for Cytoscape: tab-separated, with the network's name as the type of interaction. It
#'   has no place for probabilities.
#'
#' @inheritParams slt_edges
#' @param fit A fit from [slt_fit()].
#' @param file The path to write. An existing file is replaced.
#' @param ... Not used. Later arguments must be named in full.
#' @param threshold Keep the edges with at least this probability: by default 0 for CSV, and 0.5
#'   for the graphs.
#' @return `file`, invisibly.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate()
#' file <- slt_write(slt_fit(sim$data, sim$tree), tempfile(fileext = ".sif"), networks = "root")
#' head(readLines(file))
#' unlink(file)
slt_write <- function(fit, file, ..., threshold = NULL, networks = NULL) {
  check_no_dots(...)
  fit <- check_object(fit, "slt_fit")
  format <- tolower(tools::file_ext(check_string(file)))
  writers <- list(csv = csv_lines, graphml = graphml_lines, sif = sif_lines)
  if (!format %in% names(writers)) {
    fail("file", quoted(file), " must end in .csv, .graphml or .sif.")
  }
  edges <- slt_edges(fit, threshold %||% if (format == "csv") 0 else 0.5, networks)
  write_lines(writers[[format]](edges, fit_variables(fit)), file)
  invisible(file)
}

csv_lines <- function(edges, variables) {
  cells <- lapply(edges, function(column) {
    if (!is.character(column)) {
      return(if (is.double(column)) sprintf("%.15g", column) else column)
    }
    text <- unique(column)
    guard <- ifelse(grepl(formula_pattern, text), "'", "")
    sprintf("\"%s%s\"", guard, gsub("\"", "\"\"", text, fixed = TRUE))[match(column, text)]
  })
  # The byte-order mark makes spreadsheets read UTF-8. It is left out where ASCII will do.
  mark <- if (any(grepl("[^ -~]", c(variables, unique(edges$network)), useBytes = TRUE))) "\ufeff"
  c(paste0(mark, paste(names(edges), collapse = ",")), do.call(paste, c(cells, sep = ",")))
}

refuse_characters <- function(names, pattern, format) {
  bad <- grep(pattern, names, value = TRUE, perl = TRUE)
  if (length(bad) > 0) {
    fail(
      "file", format, " cannot hold the control character in ", named(bad), ".",
      hint = "Write CSV instead."
    )
  }
}

sif_lines <- function(edges, variables) {
  refuse_characters(c(variables, unique(edges$network)), "[\t\r\n]", "SIF")
  # The tab after a lone name tells readers that spaces do not separate.
  c(
    paste(edges$from, edges$network, edges$to, sep = "\t"),
    sprintf("%s\t", setdiff(variables, c(edges$from, edges$to)))
  )
}

graphml_lines <- function(edges, variables, fit) {
  refuse_characters(c(variables, unique(edges$network)), "[\\x01-\\x08\\x0b-\\x1f]", "GraphML")
  draft <- tempfile()
  on.exit(unlink(draft))
  attempt(
    igraph::write_graph(edge_graph(edges, variables), draft, "graphml"),
    "file", "Could not make the GraphML"
  )
  readLines(draft, encoding = "UTF-8")
}

write_lines <- function(lines, file) {
  force(lines)
  write_whole(file, function(draft) {
    connection <- file(draft, "wb")
    on.exit(close(connection))
    writeLines(enc2utf8(lines), connection, useBytes = TRUE)
  })
}
