# A network in any form that users give, as a table of edges.

edge_columns <- list(
  from = c("from", "source", "regulator", "parent", "tf"),
  to = c("to", "target", "response", "child", "gene"),
  confidence = c("confidence", "probability", "weight", "score")
)

# The names that a table has for `from`, `to` and `confidence`, or NA.
find_edge_columns <- function(header) {
  vapply(edge_columns, function(names) header[stats::na.omit(match(names, tolower(header)))[1]], "")
}

edges_from_matrix <- function(x) {
  if (is.null(rownames(x)) || is.null(colnames(x)) || !(is.numeric(x) || is.logical(x))) {
    fail("network", "A network as a matrix needs numbers, row names (from) and column names (to).")
  }
  if (anyNA(x)) {
    cell <- which(is.na(x), arr.ind = TRUE)[1, ]
    fail(
      "network", "The matrix has no number in row ", quoted(rownames(x)[cell[1]]), ", column ",
      quoted(colnames(x)[cell[2]]), ".",
      hint = "Write 0 where there is no edge."
    )
  }
  cell <- which(x != 0, arr.ind = TRUE)
  list(from = rownames(x)[cell[, 1]], to = colnames(x)[cell[, 2]], confidence = as.double(x[cell]))
}

both_directions <- function(edges, undirected) {
  if (!any(undirected)) {
    return(edges)
  }
  tell("network", "Undirected edges are taken in both directions.")
  reverse <- list(from = edges$to, to = edges$from, confidence = edges$confidence)
  Map(function(forth, back) c(forth, back[undirected]), edges, reverse)
}

edges_from_igraph <- function(x) {
  graph <- graph_parts(x)
  column <- find_edge_columns(as.character(names(graph$attributes)))[["confidence"]]
  edges <- list(
    from = graph$name[graph$edges[, 1]], to = graph$name[graph$edges[, 2]],
    confidence = if (is.na(column)) rep(1, nrow(graph$edges)) else graph$attributes[[column]]
  )
  both_directions(edges, rep(!graph$directed, nrow(graph$edges)))
}

edges_from_table <- function(x) {
  column <- find_edge_columns(names(check_table(x)))
  if (anyNA(column[1:2])) {
    fail("network", "A network needs the columns `from` and `to`, but has ", named(names(x)), ".")
  }
  unused <- setdiff(names(x), column)
  if (length(unused) > 0) {
    tell("unused", "The network does not use the columns ", named(unused), ".")
  }
  list(
    from = x[[column[1]]], to = x[[column[2]]],
    confidence = if (is.na(column[3])) rep(1, nrow(x)) else x[[column[3]]]
  )
}

# A tibble of `from`, `to` and `confidence`, from any accepted form of a network.
as_edge_table <- function(x, arg = "x") {
  must_be(
    is.data.frame(x) || is.matrix(x) || inherits(x, "igraph"), x, arg,
    "a table of edges, a named matrix or an igraph; slt_read_network() reads a file"
  )
  tidy_edges(
    if (is.data.frame(x)) {
      edges_from_table(x)
    } else if (is.matrix(x)) {
      edges_from_matrix(x)
    } else {
      edges_from_igraph(x)
    }
  )
}

tidy_edges <- function(edges) {
  edges <- as_table(list(
    from = as_labels(edges$from, "from"), to = as_labels(edges$to, "to"),
    confidence = as_numbers(edges$confidence, "confidence")
  ))
  nameless <- which(is.na(edges$from) | is.na(edges$to))
  if (length(nameless) > 0) {
    fail("network", "Edge ", nameless[1], " of the network lacks a name at one end.")
  }
  if (anyNA(edges$confidence)) {
    tell(
      "network", counted(sum(is.na(edges$confidence)), "listed edge has", "listed edges have"),
      " no confidence, which counts as 1."
    )
    edges$confidence[is.na(edges$confidence)] <- 1
  }
  edges
}
