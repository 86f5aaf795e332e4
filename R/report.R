#' Write a report that a colleague can explore
#'
#' One HTML file that opens in any browser, without a server, the internet or R. It starts with the
#' findings and any failed checks, in plain words. Then come the tree and its networks, to pan,
#' zoom and search; each edge's probability, sign and stability in every context; a comparison of
#' two networks; a table to sort and download; and a paragraph of methods to adapt for a paper.
#'
#' Run [slt_resample()] first if you want stability in it. A large fit is cut to its strongest
#' edges, and the report says so. It needs the packages htmltools, jsonlite and visNetwork.
#'
#' @inheritParams slt_compare
#' @param file The path to write, ending in `.html`. An existing file is replaced.
#' @param title The report's heading.
#' @return `file`, invisibly.
#' @export
#' @examplesIf rlang::is_installed(c("htmltools", "jsonlite", "visNetwork"))
#' set.seed(1)
#' sim <- slt_simulate()
#' file <- slt_report(slt_fit(sim$data, sim$tree), tempfile(fileext = ".html"))
#' unlink(file)
slt_report <- function(fit, file, title = "Networks from sltree") {
  fit <- check_object(fit, "slt_fit")
  check_string(title)
  if (!grepl("[.]html?$", check_string(file), ignore.case = TRUE)) {
    fail("file", quoted(file), " must end in .html.")
  }
  for (package in c("htmltools", "jsonlite", "visNetwork")) {
    need_package(package, "to write a report")
  }
  checks <- check_table_of(fit)
  failed <- checks[!checks$ok, ]
  items <- function(text) {
    paste(sprintf("<li>%s</li>", htmltools::htmlEscape(text)), collapse = "\n")
  }
  json <- jsonlite::toJSON(report_data(fit), na = "null", null = "null", digits = NA)
  library <- list.files(
    system.file(package = "visNetwork"), "^vis-network.min.js$",
    recursive = TRUE, full.names = TRUE
  )
  if (length(library) == 0) {
    fail("package", "The package visNetwork is too old.", hint = "Update it.")
  }
  own <- function(name) read_asset(system.file("report", name, package = "sltree"))
  parts <- c(
    title = htmltools::htmlEscape(title), findings = items(report_findings(fit)),
    checks = items(if (nrow(failed) == 0) {
      paste("All", nrow(checks), "checks pass.")
    } else {
      paste0("Failed: ", failed$finding, " Try ", failed$advice, ".")
    }),
    verdict = if (nrow(failed) == 0) "passed" else "failed",
    methods = htmltools::htmlEscape(report_methods(fit)), references = items(report_references()),
    # Without "<", no name can end the script that holds it.
    data = gsub("<", "\\u003c", json, fixed = TRUE), style = own("report.css"),
    script = own("report.js"),
    library = gsub("//# sourceMappingURL=\\S*", "", read_asset(library[1]))
  )
  # The template is filled in one go, so that nothing in a name is taken for a further slot.
  page <- strsplit(own("report.html"), "@@", fixed = TRUE)[[1]]
  slots <- seq_along(page) %% 2 == 0
  page[slots] <- parts[page[slots]]
  write_lines(paste(page, collapse = ""), file)
  invisible(file)
}

read_asset <- function(file) {
  paste(readLines(file, encoding = "UTF-8", warn = FALSE), collapse = "\n")
}

# These keep a report within a few megabytes, and quick in a browser.
report_floor <- 0.1
most_report_cells <- 120000
most_report_edges <- 2000

# The edges of a report, the strongest first, with the `total` that reach the floor.
report_edges <- function(fit) {
  found <- find_edges(fit, report_floor, seq_along(fit$context))
  cell <- edge_cells(fit, found)
  heads <- which(!duplicated(cell))
  edge <- match(cell, cell[heads])
  merit <- c(tapply(found$probability, edge, max)) + c(rowsum(found$probability, edge)) /
    length(fit$context)
  best <- order(
    is_self_edge(fit, take_rows(found, heads)) & length(heads) > most_report_edges,
    -as.double(merit)
  )
  most <- min(most_report_edges, ceiling(most_report_cells / length(fit$context)))
  structure(take_rows(found, heads[utils::head(best, most)]), total = length(heads))
}

# The places of the pictures where those cover all variables, and else a layout by forces.
report_layout <- function(fit, names) {
  layout <- page_layout(fit)
  if (all(c(names$from, names$to) %in% layout$variable)) {
    return(list(variable = layout$variable, x = 1100 * layout$x, y = -750 * layout$y))
  }
  graph <- igraph::graph_from_data_frame(as.data.frame(names[c("from", "to")]))
  at <- with_seed(1, igraph::layout_with_fr(graph, grid = "nogrid"))
  side <- 110 * sqrt(nrow(at))
  list(
    variable = igraph::vertex_attr(graph, "name"), x = side * stretch(rank(at[, 1])),
    y = side * stretch(rank(at[, 2])) * 0.7
  )
}

# What inst/report/report.js reads. A matrix has a row for each network and a column for each edge.
report_data <- function(fit) {
  edges <- report_edges(fit)
  nodes <- seq_along(fit$context)
  n <- length(edges$from)
  cells <- in_each_node(edges, nodes)
  by_network <- function(x) matrix(x, length(nodes), n, byrow = TRUE)
  probability <- edge_values(fit, cells)
  sign <- signs_where(fit, cells, probability >= report_floor)
  names <- edge_names(fit, edges)
  layout <- report_layout(fit, names)
  list(
    directed = jsonlite::unbox(is_directed(fit$model)), floor = jsonlite::unbox(report_floor),
    total = jsonlite::unbox(attr(edges, "total")), colours = unname(sign_colours),
    networks = list(
      name = fit$tree$name, depth = node_depths(fit$tree$parent), latent = fit$context == 0
    ),
    variables = list(
      name = layout$variable, x = round(layout$x), y = round(layout$y),
      inhibited = layout$variable %in% unlist(fit$data$targets),
      absent = lapply(
        nodes, function(v) which(!layout$variable %in% measured_variables(fit, v)) - 1L
      )
    ),
    from = match(names$from, layout$variable) - 1L, to = match(names$to, layout$variable) - 1L,
    probability = by_network(round(probability, 3)),
    measured = by_network(1L * is_measured(fit, cells)),
    sign = by_network(match(sign, names(sign_colours)) - 1L),
    stability = if (!is.null(fit$stability)) {
      by_network(round(edge_values(fit, cells, fit$stability), 3))
    }
  )
}
