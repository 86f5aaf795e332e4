#' Write edges or any table to a file
#'
#' The file's ending chooses the format. The file appears whole or not at all, in UTF-8.
#'
#' * `.xlsx`, with the package openxlsx: a workbook; see below.
#' * `.csv`: the table of [slt_edges()]. A name that starts with `=`, `+`, `-` or `@` gets an
#'   apostrophe before it, so that no spreadsheet takes it for a formula. [slt_read()] takes the
#'   apostrophe off again.
#' * `.graphml`, for Cytoscape and others: one graph, whose edges have the table's columns.
#' * `.sif`, for Cytoscape: tab-separated, with the network's name as the type of interaction. It
#'   has no place for probabilities or signs.
#'
#' Edges come with `sign`, `total` and `opposed` of [slt_effects()], unless their probability is
#' under 0.05: then the sign is `"unclear"`.
#'
#' @section The workbook:
#' | sheet | holds |
#' |---|---|
#' | `notes` | the report's opening sentences, the experiment, its limits and the method |
#' | `checks` | [slt_check()] |
#' | `summary`, `strengths` | what each perturbation does; of over 200,000 rows, the sure effects |
#' | `differences` | the [slt_contrast()] of each main group, the largest findings first |
#' | `edges` | [slt_edges()], each beside its measured effect (`total`) |
#' | `changes` | confirmed differences in the wiring, with the effect `here` and in the `rest` |
#' | `rewiring`, `networks` | [slt_rewiring()] and [slt_networks()] |
#'
#' A sheet that does not apply is left out. This is the order for a result of [slt_analyse()]. Any
#' other fit starts with `edges`, and strengths start with `strengths`.
#'
#' @inheritParams slt_edges
#' @param fit A fit from [slt_analyse()] or [slt_fit()]; or, for `.csv` and `.xlsx`, any table, or
#'   the result of [slt_strengths()].
#' @param file The path to write. An existing file is replaced.
#' @param ... Not used. Later arguments must be named in full.
#' @param threshold Keep the edges with at least this probability: by default 0 for CSV, and 0.5
#'   otherwise.
#' @return `file`, invisibly.
#' @seealso [slt_report()] for a page that a colleague can explore.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate()
#' file <- slt_write(slt_fit(sim$data, sim$tree), tempfile(fileext = ".sif"), networks = "root")
#' head(readLines(file))
#' unlink(file)
slt_write <- function(fit, file, ..., threshold = NULL, networks = NULL, self_edges = TRUE) {
  check_no_dots(...)
  is_table <- !missing(fit) && inherits(fit, c("data.frame", "slt_strengths"))
  if (!is_table) fit <- check_object(fit, "slt_fit")
  format <- tolower(tools::file_ext(check_string(file)))
  formats <- c("csv", "xlsx", if (!is_table) c("graphml", "sif"))
  if (!format %in% formats) {
    fail("file", quoted(file), " must end in one of ", listed(paste0(".", formats)), ".")
  }
  if (is_table) {
    if (!is.null(threshold) || !is.null(networks) || !isTRUE(self_edges)) {
      fail(
        "argument",
        "`threshold`, `networks` and `self_edges` are for a fit. A table is written whole."
      )
    }
    sheets <- whole_sheets(fit, format == "xlsx")
    if (format == "csv") write_lines(csv_lines(sheets[[1]]), file) else write_workbook(sheets, file)
    return(invisible(file))
  }
  threshold <- threshold %||% if (format == "csv") 0 else 0.5
  edges <- signed_edges(fit, threshold, match_networks(networks, fit), self_edges)
  switch(format,
    csv = write_lines(csv_lines(edges), file),
    sif = write_lines(sif_lines(edges, fit_variables(fit)), file),
    graphml = write_lines(graphml_lines(edges, fit), file),
    xlsx = write_workbook(fit_sheets(fit, edges, threshold, networks, self_edges), file)
  )
  invisible(file)
}

# The main table of what is written whole, and perhaps `all` that go with it.
whole_sheets <- function(x, all) {
  if (is.data.frame(x)) {
    return(list(table = flat_table(check_table(x, "fit"))))
  }
  x <- check_strengths(x, "fit")
  if (all) strength_sheets(x) else list(strength_table(x))
}

# A table of plain columns. A list of names, as in slt_parent_sets(), is joined by semicolons.
flat_table <- function(table) {
  if (ncol(table) == 0) fail("table", "The table has no columns.")
  as_table(Map(table, names(table), f = function(column, name) {
    if (is_plain_list(column) && all(vapply(column, is_text, NA))) {
      column <- vapply(column, paste, "", collapse = "; ")
    }
    check_column(column, name)
    if (is.object(column) || is.character(column)) as_text(column, name) else c(column)
  }))
}

write_workbook <- function(sheets, file) {
  need_package("openxlsx", "to write workbooks")
  if (max(vapply(sheets, nrow, 0L)) >= 2^20) {
    fail(
      "file", "A sheet cannot hold over a million rows.",
      hint = "Raise `threshold`, or write CSV."
    )
  }
  for (sheet in sheets) refuse_characters(table_text(sheet), control_characters, "A workbook")
  write_whole(file, function(draft) {
    workbook <- openxlsx::createWorkbook(creator = "sltree")
    for (name in names(sheets)) {
      openxlsx::addWorksheet(workbook, name)
      openxlsx::writeData(workbook, name, without_nan(sheets[[name]]), withFilter = TRUE)
      write_infinities(workbook, name, sheets[[name]])
      openxlsx::freezePane(workbook, name, firstRow = TRUE)
      openxlsx::setColWidths(workbook, name, seq_along(sheets[[name]]), 18)
    }
    openxlsx::saveWorkbook(workbook, draft)
  })
}

table_text <- function(table) {
  c(names(table), unlist(lapply(Filter(is.character, table), unique), use.names = FALSE))
}

control_characters <- "[\\x01-\\x08\\x0b-\\x1f]"

csv_lines <- function(table) {
  quote_text <- function(column) {
    text <- unique(column)
    guard <- ifelse(grepl(formula_pattern, text), "'", "")
    cells <- sprintf("\"%s%s\"", guard, gsub("\"", "\"\"", text, fixed = TRUE))
    replace(cells, is.na(text), "NA")[match(column, text)]
  }
  cells <- lapply(unname(as.list(table)), function(column) {
    if (is.character(column)) {
      quote_text(column)
    } else {
      if (is.double(column)) sprintf("%.15g", column) else column
    }
  })
  header <- ifelse(grepl("^[A-Za-z0-9_.]+$", names(table)), names(table), quote_text(names(table)))
  # The byte-order mark makes spreadsheets read UTF-8. It is left out where ASCII will do.
  mark <- if (any(grepl("[^ -~]", table_text(table), useBytes = TRUE))) "\ufeff"
  c(paste0(mark, paste(header, collapse = ",")), do.call(paste, c(cells, sep = ",")))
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

graphml_lines <- function(edges, fit) {
  refuse_characters(c(fit_variables(fit), table_text(edges)), control_characters, "GraphML")
  draft <- tempfile()
  on.exit(unlink(draft))
  attempt(
    igraph::write_graph(edge_graph(edges, fit), draft, "graphml"),
    "file", "Could not make the GraphML"
  )
  readLines(draft, encoding = "UTF-8")
}

# A workbook has no number for these, and would show an error in their place.
without_nan <- function(table) {
  table[] <- lapply(table, function(x) if (is.double(x)) replace(x, !is.finite(x), NA) else x)
  as.data.frame(table)
}

write_infinities <- function(workbook, sheet, table) {
  for (j in which(vapply(table, is.double, NA))) {
    runs <- rle(is.infinite(table[[j]]))
    for (run in which(runs$values)) {
      rows <- sum(runs$lengths[seq_len(run)]) - runs$lengths[run] + seq_len(runs$lengths[run])
      openxlsx::writeData(workbook, sheet, as.character(table[[j]][rows]), j, rows[1] + 1)
    }
  }
}
