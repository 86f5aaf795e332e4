#' Build the tree along which networks share evidence
#'
#' Each node of the tree is a network. Networks that lie close together share the most.
#'
#' @section From annotations:
#' Each row runs from coarse to fine, such as subtype and then cell line. The root is named
#' `root`. A group is named by its label, after the name above it and `/` where labels repeat. A
#' row with an empty group attaches one level up. A column of 0 and 1, or of `FALSE` and `TRUE`,
#' gives groups such as `KRAS=1`. The tree keeps all columns of the table, in `levels` or not, for
#' `by` of [slt_contrast()].
#'
#' A fit matches contexts to nodes by the values of the `context` columns, in whatever order
#' `levels` has them, and such a node takes the context's name. Contexts that are finer than the
#' tree (line and stimulus, on a tree of lines) hang under the node that they match. A group
#' that has the name of a context gets `(group)` after it.
#'
#' @section From other trees:
#' Contexts are matched by name (Newick's `line_1` matches `line 1`), and inner nodes may have
#' data. Support values and comments are left out. Unnamed inner nodes are called
#' `root`, `group 1`, `group 2` and so on. Branch lengths are not used: give [slt_gain_loss()] or
#' [slt_hamming()] a value for each branch instead.
#'
#' @param x A table of annotations; a table of links, such as `parent` and `child` or `from` and
#'   `to`; an igraph tree; an ape `phylo`; an `hclust`; Newick text; or the path of a file with a
#'   table, Newick or NEXUS text, the lineage files of MRTLE and scMTNI included. Or data from
#'   [slt_data()], of whose annotations `levels` names those that group its contexts.
#' @param levels The columns of an annotation table, from coarse to fine. By default all of them,
#'   from left to right.
#' @inheritParams slt_data
#' @param root For an undirected igraph tree, the name of its root.
#' @return An `slt_tree`. Print it, plot it, or list its nodes with [slt_networks()].
#' @seealso [slt_learn_tree()] when there is no annotation.
#' @export
#' @examples
#' # The annotations of the simulated panel
#' slt_tree(sim_lines, c("her2", "cell_line"))
#' slt_tree("((a, b)left, c)top;")
#' slt_tree(data.frame(parent = c("stem", "stem"), child = c("neuron", "glia")))
slt_tree <- function(x, levels = NULL, ..., root = NULL) {
  check_no_dots(...)
  must_be(
    is_path(x) || inherits(x, c("data.frame", "slt_tree", "slt_data", "igraph", "phylo", "hclust")),
    x, "x", "a table, an igraph, a phylo, an hclust, Newick text or a file name"
  )
  if (is.character(x)) x <- tree_source(x)
  if (inherits(x, "slt_data")) {
    return(tree_from_data(check_object(x, "slt_data"), levels, root))
  }
  if (!is.null(root) && !inherits(x, "igraph")) fail("argument", "`root` is only for an igraph.")
  if (is.data.frame(x)) {
    return(tree_from_table(check_table(x), levels))
  }
  if (!is.null(levels)) fail("argument", "`levels` is only for a table of annotations.")
  switch(intersect(class(x), c("slt_tree", "igraph", "phylo", "hclust", "character"))[1],
    slt_tree = check_object(x, "slt_tree"),
    igraph = tree_from_igraph(x, root),
    phylo = tree_from_phylo(x),
    hclust = tree_from_hclust(x),
    character = if (is_nexus(x)) tree_from_nexus(x) else tree_from_newick(x)
  )
}

# The contexts of some data, grouped by some of their annotations.
tree_from_data <- function(data, levels, root) {
  table <- annotation_table(data)
  if (!is.null(levels)) levels <- union(match_columns(levels, table), colnames(data$labels))
  slt_tree(table[levels %||% names(table)], levels, root = root)
}

# Newick or NEXUS text or a table, from text that may be the name of a file.
tree_source <- function(x) {
  if (grepl("[(]|;\\s*$", x) && !is_file(x)) {
    return(x)
  }
  lines <- if (!is_workbook(check_file(x, "x"))) read_lines(x, NULL)
  if (is_nexus(paste(utils::head(lines, 5), collapse = " "))) {
    return(paste(lines, collapse = " "))
  }
  text <- paste(lines, collapse = "")
  if (grepl("^\\s*+(\\[[^]]*+\\]\\s*+)*+[(]", text, perl = TRUE)) {
    return(text)
  }
  grid <- read_grid(x, NULL, NULL, NULL, lines)
  as_lineage(grid, numbered = TRUE) %||% label_table(classify_cells(grid))
}

#' @export
print.slt_tree <- function(x, ...) {
  x <- check_object(x, "slt_tree")
  depth <- node_depths(x$parent)
  label <- x$name
  supported <- which(!is.na(x$search$support))
  label[supported] <- sprintf("%s (support %.1f)", label[supported], x$search$support[supported])
  shown <- seq_len(min(length(label), 60))
  writeLines(c(
    paste0(
      "<slt_tree> ", counted(length(label), "network"), ", ",
      counted(sum(is_leaf(x$parent)), "leaf", "leaves")
    ),
    paste0(strrep("  ", pmin(depth, 20)), label)[shown],
    if (length(label) > 60) paste("and", length(label) - 60, "more; see slt_networks()"),
    if (!is.null(x$search)) {
      c(
        paste0("Found by a heuristic search under ", x$search$prior, ": a better tree may exist."),
        sprintf(
          "Log Bayes factor against the star: %.1f, from %s.",
          x$search$log_evidence - x$search$star,
          counted(length(x$search$responses), "response")
        ),
        "Support is the log Bayes factor against the best nearby tree without the group."
      )
    }
  ))
  invisible(x)
}
