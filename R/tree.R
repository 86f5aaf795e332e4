#' Build the tree along which networks share evidence
#'
#' Each node of the tree is a network. Networks that lie close together share the most.
#'
#' @section From annotations:
#' Each row runs from coarse to fine, such as subtype and then cell line. The root is named
#' `root`. A group is named by its label, after its parent's name and `/` where labels repeat. A
#' row with an empty group attaches one level up.
#'
#' A fit matches contexts to nodes by the values of the `context` columns, in whatever order
#' `levels` has them, and such a node takes the context's name. Contexts that are finer than the
#' tree (line and stimulus, on a tree of lines) hang under the node that they match. A group
#' that has the name of a context gets `(group)` after it.
#'
#' @section From other trees:
#' Contexts are matched by name, and inner nodes may have data. Unnamed inner nodes are called
#' `root`, `group 1`, `group 2` and so on. Branch lengths are not used: give [slt_gain_loss()] or
#' [slt_hamming()] a value for each branch instead.
#'
#' @param x A table of annotations; a table with the columns `parent` and `child`; an igraph tree;
#'   an ape `phylo`; an `hclust`; Newick text; or the path of a file with a table or Newick text,
#'   the lineage files of MRTLE and scMTNI included.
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
    is.data.frame(x) || is_text(x) && length(x) == 1 ||
      inherits(x, c("slt_tree", "igraph", "phylo", "hclust")),
    x, "x", "a table, an igraph, a phylo, an hclust, Newick text or a file name"
  )
  if (is.character(x)) x <- tree_source(x)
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
    character = tree_from_newick(x)
  )
}

tree_from_table <- function(x, levels) {
  if (nrow(x) == 0 || ncol(x) == 0) fail("table", "`x` is empty.")
  link <- names(x)[match(c("parent", "child"), tolower(names(x)))]
  if (is.null(levels) && !anyNA(link)) {
    if (ncol(x) > 2) {
      tell("unused", "The tree does not use the columns ", named(setdiff(names(x), link)), ".")
    }
    links <- label_matrix(x, link)
    return(tree_from_links(links[, 1], links[, 2]))
  }
  labels <- label_matrix(x, match_columns(levels, x) %||% names(x))
  if (is.null(levels)) warn_of_level_order(labels)
  tree_from_annotations(labels)
}

warn_of_level_order <- function(labels) {
  sizes <- apply(labels, 2, function(level) length(unique(level[!is.na(level)])))
  if (ncol(labels) > 1 && sizes[1] > sizes[2] && sizes[1] == max(row_groups(labels))) {
    caution(
      "levels", "Column ", quoted(colnames(labels)[1]), " is finer than the columns after it, ",
      "so the tree groups nothing.",
      hint = "Give `levels` from coarse to fine."
    )
  }
}

tree_from_annotations <- function(labels) {
  for (level in colnames(labels)) {
    warn_of_case(labels[, level], paste0("In column ", quoted(level), ", the labels"))
  }
  if (all(is.na(labels))) fail("table", "`x` holds no labels.")
  skips <- which(rowSums(is.na(labels)) > 0 & rowSums(!is.na(labels)) > 0)
  if (length(skips) > 0) {
    finest <- apply(
      labels[skips, , drop = FALSE], 1, function(row) utils::tail(row[!is.na(row)], 1)
    )
    tell(
      "tree", "These lack a label, and attach to the level above it: ", named(unique(finest)), "."
    )
  }
  at <- rep(1L, nrow(labels))
  parent <- 0L
  label <- "root"
  paths <- labels[NA_integer_, , drop = FALSE]
  for (level in seq_len(ncol(labels))) {
    rows <- which(!is.na(labels[, level]))
    group <- row_groups(cbind(at[rows], labels[rows, level]))
    heads <- rows[!duplicated(group)]
    path <- labels[heads, , drop = FALSE]
    path[, -seq_len(level)] <- NA
    paths <- rbind(paths, path)
    label <- c(label, labels[heads, level])
    above <- at[heads]
    at[rows] <- length(parent) + group
    parent <- c(parent, above)
  }
  name <- label
  for (v in which(label %in% label[duplicated(label)] & (parent > 1 | label == "root"))) {
    if (v > 1) name[v] <- paste0(name[parent[v]], "/", label[v])
  }
  new_tree(name, parent, paths)
}

# A row without a parent names the root.
tree_from_links <- function(parent, child) {
  if (any(is.na(child) & !is.na(parent))) {
    refuse_empty_label("child", which(is.na(child) & !is.na(parent))[1])
  }
  links <- unique(cbind(parent, child)[!is.na(child), , drop = FALSE])
  if (anyDuplicated(links[, 2])) {
    twice <- links[anyDuplicated(links[, 2]), 2]
    fail(
      "tree", quoted(twice), " has more than one parent: ", named(links[links[, 2] == twice, 1]),
      "."
    )
  }
  name <- setdiff(t(links), NA)
  warn_of_case(name, "The nodes")
  above <- match(links[match(name, links[, 2]), 1], name, nomatch = 0L)
  if (length(name) == 0 || sum(above == 0) > 1) {
    fail("tree", "A tree has one root, but these have no parent: ", named(name[above == 0]), ".")
  }
  new_tree(name, above)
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
