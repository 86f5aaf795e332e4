# The parts of an igraph object.

# The names of a graph's vertices, and its edges as a matrix of their numbers.
graph_parts <- function(x) {
  if (!has_graph_version(x)) {
    fail(
      "argument", "`x` is not a valid igraph.",
      hint = "If it was saved before igraph 1.0, try igraph::upgrade_graph()."
    )
  }
  parts <- attempt(
    suppressMessages(list(
      name = igraph::vertex_attr(x, "name"), edges = igraph::as_edgelist(x, names = FALSE),
      directed = igraph::is_directed(x), attributes = igraph::edge_attr(x)
    )),
    "argument", "`x` is not a valid igraph"
  )
  if (is.null(parts$name)) fail("argument", "The vertices of `x` need the attribute `name`.")
  parts
}

# Most of igraph crashes on an object that has only its class. graph_version() does not: it takes
# whatever lacks a version for the oldest kind of graph.
has_graph_version <- function(x) {
  version <- function(graph) tryCatch(igraph::graph_version(graph), error = function(e) NULL)
  own <- if (is.list(x)) version(x)
  !is.null(own) && !identical(own, version(structure(list(), class = "igraph")))
}
