# The parts of an igraph object.

# The names of a graph's vertices, and its edges as a matrix of their numbers.
graph_parts <- function(x) {
  # igraph itself crashes on an object that has only its class.
  attributes <- if (is.list(x)) unclass(x)[9][[1]]
  if (!is.list(attributes) || length(attributes) < 4) fail("argument", "`x` is not a valid igraph.")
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
