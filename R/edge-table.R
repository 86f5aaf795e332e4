# A network in any form that users give, as a table of edges.

# As plain_name() spells them, the surest first: "source" may also name a database.
edge_columns <- list(
  from = c(
    "from", "sourcegenesymbol", "regulator", "regulatorygene", "tf", "transcriptionfactor",
    "parent", "entitya", "preferrednamea", "gene1", "node1", "protein1", "source"
  ),
  to = c(
    "to", "targetgenesymbol", "target", "targetgene", "response", "child", "entityb",
    "preferrednameb", "gene2", "node2", "protein2", "gene"
  ),
  confidence = c(
    "confidence", "probability", "weight", "combinedscore", "score", "importance", "edgeweight",
    "dorothealevel", "strength"
  )
)

# STRING lists associations, which have no direction.
is_string_export <- function(header) {
  any(c("combinedscore", "node1stringid", "stringida") %in% plain_name(header))
}

# The names that a table has for `from`, `to` and `confidence`, or NA. `chosen` ones come first.
find_edge_columns <- function(header, chosen = list()) {
  given <- vapply(names(edge_columns), function(role) {
    column <- chosen[[role]]
    if (is.numeric(column)) column <- header[check_count(column, high = length(header), arg = role)]
    if (is.null(column)) NA_character_ else header[match_name(column, header, "column", role)]
  }, "")
  if (anyDuplicated(given[!is.na(given)])) {
    fail("argument", "`from`, `to` and `confidence` must name different columns.")
  }
  header <- setdiff(header, given)
  found <- vapply(edge_columns, function(names) {
    header[stats::na.omit(match(names, plain_name(header)))[1]]
  }, "")
  ifelse(is.na(given), found, given)
}

refuse_broken_confidences <- function(text, column, place = paste("Row", seq_along(text))) {
  broken <- grep("^(#|Err:|-?inf(inity)?$|nan$)", text, ignore.case = TRUE)[1]
  if (!is.na(broken)) {
    fail(
      "network", place[broken], ", column ", quoted(column), " holds ", quoted(text[broken]),
      ", which is no confidence.",
      hint = "Mend the cell, or take that edge out."
    )
  }
}

# Letter grades, signs and scores as numbers from 0 to 1. A column that calls itself a confidence
# or a probability is taken at its word.
as_confidences <- function(x, column) {
  check_column(x, column)
  text <- if (is.numeric(x)) as.character(x) else as_labels(x, column)
  refuse_broken_confidences(text, column)
  if (!all(is.na(text)) && all(grepl("^[A-E](;[A-E])*$", text) | is.na(text))) {
    tell("network", "The grades A to E count as the confidences 1, 0.8, 0.6, 0.4 and 0.2.")
    return((6 - match(substr(text, 1, 1), LETTERS)) / 5)
  }
  x <- if (is.logical(x)) as.double(x) else as_numbers(x, column)
  if (plain_name(column) %in% c("confidence", "probability")) {
    return(x)
  }
  if (any(x < 0, na.rm = TRUE)) tell("network", "The signs in ", quoted(column), " are not used.")
  x <- abs(x)
  top <- max(x, 0, na.rm = TRUE)
  if (top > 1) {
    if (plain_name(column) == "combinedscore" && top <= 1000) top <- 1000
    tell(
      "network", "The scores in ", quoted(column), " are divided by ", top, ", to run from 0 to 1."
    )
  }
  x / max(top, 1)
}

# 1 for a word or number that means activation, -1 for inhibition, and NA for any other.
as_signs <- function(text) {
  says <- function(pattern) grepl(pattern, text, ignore.case = TRUE)
  rises <- says("^([+]|[+]?1|->|pos(itive)?)$|^(activat|stimulat|up-?regulat)")
  falls <- says("^(-|-1|-[|]|neg(ative)?)$|^(inhibit|repress|down-?regulat)")
  ifelse(rises | falls, rises - falls + 0, NA_real_)
}

# The signs that a table of edges states, with the `columns` that do so; NULL if none does.
signs_of_table <- function(x, used) {
  others <- setdiff(names(x), used)
  column <- function(...) others[plain_name(others) %in% c(...)][1]
  flags <- c(column("isstimulation"), column("isinhibition"))
  own <- column("sign", "effect", "mor", "mode", "interaction")
  if (!anyNA(flags)) {
    net <- is_marked(x[[flags[1]]], flags[1]) - is_marked(x[[flags[2]]], flags[2])
    structure(replace(net + 0, net == 0, NA), columns = flags)
  } else if (!is.na(own)) {
    sign <- as_signs(as_labels(x[[own]], own))
    if (!all(is.na(sign))) structure(sign, columns = own)
  }
}

is_marked <- function(x, column) tolower(as_labels(x, column)) %in% c("1", "true", "yes")

edges_from_table <- function(x, chosen = list()) {
  column <- find_edge_columns(names(check_table(x)), chosen)
  if (anyNA(column[1:2])) {
    fail(
      "network", "A network needs the columns `from` and `to`, but has ", named(names(x)), ".",
      hint = "Choose them with the arguments `from` and `to`."
    )
  }
  used <- column[!is.na(column)]
  sign <- signs_of_table(x, used)
  unused <- setdiff(names(x), c(used, attr(sign, "columns")))
  if (length(unused) > 0 || any(used != names(used))) {
    tell(
      c("columns", if (length(unused) > 0) "unused"), "Taking the edges from ", quoted(used[1]),
      " to ", quoted(used[2]),
      if (length(used) > 2) paste(", with the confidence", quoted(used[3])),
      ".",
      if (length(unused) > 0) paste0(" The network does not use the columns ", named(unused), ".")
    )
  }
  edges <- list(
    from = as_labels(x[[used[1]]], used[1]), to = as_labels(x[[used[2]]], used[2]),
    confidence = if (length(used) > 2) as_confidences(x[[used[3]]], used[3]) else rep(1, nrow(x))
  )
  edges$sign <- c(sign)
  # bnlearn gives the strength of a pair, and the share of it in this direction.
  if (identical(names(x), c("from", "to", "strength", "direction")) && is.numeric(x$direction)) {
    tell("network", "Each strength is multiplied by its direction.")
    edges$confidence <- edges$confidence * x$direction
  }
  directed <- names(x)[plain_name(names(x)) %in% c("isdirected", "directed")][1]
  undirected <- if (is.na(directed)) {
    is_string_export(names(x))
  } else {
    !is_marked(x[[directed]], directed)
  }
  both_directions(edges, rep_len(undirected, nrow(x)))
}

# bnlearn's networks and arcs as a table, and a sparse matrix as a dense one.
plain_network <- function(x) {
  if (inherits(x, "bn") && is.list(x)) x <- x[["arcs"]]
  if (inherits(x, "Matrix")) x <- as.matrix(x)
  if (inherits(x, "amat")) {
    if (identical(attr(x, "type"), "pag")) {
      fail(
        "network", "A PAG marks the ends of its edges, and says no plain cause.",
        hint = "Give a table of edges."
      )
    }
    # pcalg puts the arrowhead in the row.
    x <- t(unclass(x))
  }
  if (is.matrix(x) && identical(plain_name(names(dimnames(x))), c("to", "from"))) x <- t(x)
  if (is.character(x) && !is.null(colnames(x))) as.data.frame(x) else x
}

# A tibble of `from`, `to` and `confidence`, from any accepted form of a network.
as_edge_table <- function(x, arg = "x", chosen = list()) {
  if (!missing(x)) x <- plain_network(x)
  must_be(
    is.data.frame(x) || is.matrix(x) || inherits(x, "igraph"), x, arg,
    "a table of edges, a named matrix or an igraph; slt_read_network() reads a file"
  )
  if (length(chosen) > 0 && !is.data.frame(x)) {
    fail("argument", "`from`, `to` and `confidence` choose the columns of a table of edges.")
  }
  tidy_edges(
    if (is.data.frame(x)) {
      edges_from_table(x, chosen)
    } else if (is.matrix(x)) {
      edges_from_matrix(x)
    } else {
      edges_from_igraph(x)
    }
  )
}

chosen_columns <- function(from, to, confidence) {
  Filter(Negate(is.null), list(from = from, to = to, confidence = confidence))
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
  list(
    from = rownames(x)[cell[, 1]], to = colnames(x)[cell[, 2]],
    confidence = as_confidences(as.double(x[cell]), "the matrix")
  )
}

both_directions <- function(edges, undirected) {
  if (!any(undirected)) {
    return(edges)
  }
  tell("network", "Undirected edges are taken in both directions.")
  reverse <- replace(edges, c("from", "to"), edges[c("to", "from")])
  Map(function(forth, back) c(forth, back[undirected]), edges, reverse)
}

edges_from_igraph <- function(x) {
  graph <- graph_parts(x)
  column <- find_edge_columns(as.character(names(graph$attributes)))[["confidence"]]
  edges <- list(
    from = graph$name[graph$edges[, 1]], to = graph$name[graph$edges[, 2]],
    confidence = rep(1, nrow(graph$edges))
  )
  if (!is.na(column)) edges$confidence <- as_confidences(graph$attributes[[column]], column)
  both_directions(edges, rep(!graph$directed, nrow(graph$edges)))
}

tidy_edges <- function(edges) {
  edges <- as_table(c(
    list(
      from = as_labels(edges$from, "from"), to = as_labels(edges$to, "to"),
      confidence = as_numbers(edges$confidence, "confidence")
    ),
    if (!all(is.na(edges[["sign"]]))) edges["sign"]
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
