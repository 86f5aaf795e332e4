# The networks of a report, as its script reads them.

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

# The layout of a picture where a page has room for all variables, and else one by forces.
report_layout <- function(fit, names) {
  variables <- intersect(fit_variables(fit), c(names$from, names$to))
  if (length(variables) < 2 || length(fit_variables(fit)) <= 24) {
    variables <- union(variables, utils::head(fit_variables(fit), 24))
  }
  if (sum(box_widths(variables, least_text) + 0.15) < page_room) {
    layout <- page_layout(fit, variables)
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

# What the perturbation that backs each edge did to its child.
measured_effects <- function(edges) {
  ifelse(is.na(edges$total), "", paste0(edges$witness, ": ", signed(edges$total)))
}

# What inst/report/report.js reads. A matrix has a row for each network and a column for each edge.
# `cells` are the claims of all edges in all networks, and `read` the table of the likely ones.
# `place` is their order for reading, and one that `repeats` its `reverse` is not shown beside it.
report_data <- function(fit, edges, cells, read) {
  nodes <- seq_along(fit$context)
  n <- length(edges$from)
  by_network <- function(x) matrix(x, length(nodes), n, byrow = TRUE)
  probability <- cells$probability
  likely <- probability >= report_floor
  of_likely <- function(x, blank) by_network(replace(rep(blank, length(likely)), likely, x))
  verdicts <- edge_verdicts(fit, cells)
  place <- integer(nrow(read))
  for (own in split(seq_along(place), read$network)) {
    place[own[reading_order(read[own, ])]] <- seq_along(own)
  }
  rank <- order(place)
  reverse <- match(edge_cells(fit, mirror_edges(fit, edges)), edge_cells(fit, edges))
  names <- edge_names(fit, edges)
  layout <- report_layout(fit, names)
  list(
    directed = jsonlite::unbox(is_directed(fit$model)), floor = jsonlite::unbox(report_floor),
    bases = bases,
    total = jsonlite::unbox(attr(edges, "total")), colours = unname(sign_colours),
    networks = list(
      name = fit$tree$name, depth = node_depths(fit$tree$parent), latent = fit$context == 0
    ),
    variables = list(
      name = with_ko(layout$variable, fit$data), x = round(layout$x), y = round(layout$y),
      inhibited = layout$variable %in% unlist(fit$data$targets),
      input = layout$variable %in% colnames(fit$data$inputs),
      absent = lapply(
        nodes, function(v) which(!layout$variable %in% measured_variables(fit, v)) - 1L
      )
    ),
    from = match(names$from, layout$variable) - 1L, to = match(names$to, layout$variable) - 1L,
    probability = by_network(round(probability, 3)),
    measured = by_network(1L * is_measured(fit, cells)),
    sign = of_likely(match(read$sign, names(sign_colours)) - 1L, 2L),
    basis = by_network(match(verdicts$basis, bases) - 1L),
    headed = by_network(1L * verdicts$headed), weak = by_network(1L * is_weak(fit, verdicts)),
    size = of_likely(round(pmin(read$size, 1), 2), 0), place = of_likely(place, 0L),
    reverse = reverse - 1L, repeats = of_likely(1L * is_repeated(read[rank, ])[order(rank)], 0L),
    effect = if (has_backing(fit)) of_likely(measured_effects(read), ""),
    opposed = of_likely(ifelse(read$opposed, describe_total(read), ""), ""),
    stability = if (!is.null(fit$stability)) by_network(round(cells$stability, 3))
  )
}

report_explorer <- function(data) {
  library <- list.files(
    system.file(package = "visNetwork"), "^vis-network.min.js$",
    recursive = TRUE, full.names = TRUE
  )
  if (length(library) == 0) {
    fail("package", "The package visNetwork is too old.", hint = "Update it.")
  }
  json <- jsonlite::toJSON(data, na = "null", null = "null", digits = NA)
  fill_template("explorer.html", c(
    # Without "<", no name can end the script that holds it.
    data = gsub("<", "\\u003c", json, fixed = TRUE), script = read_asset("report.js"),
    library = gsub("//# sourceMappingURL=\\S*", "", read_asset(file = library[1]))
  ))
}
