# Puts the contexts of a data set on a tree.

# The level of the tree that each context column stands for, or NA.
column_levels <- function(labels, paths) {
  level <- match(colnames(labels), colnames(paths))
  for (j in which(is.na(level))) {
    shared <- apply(paths, 2, function(path) sum(unique(labels[, j]) %in% path))
    shared[level[!is.na(level)]] <- 0
    if (max(shared) > 0) level[j] <- max(which(shared == max(shared)))
  }
  level
}

# For each context, list(nodes that it matches, whether it is finer than they are).
find_nodes <- function(tree, data) {
  by_name <- match(data$contexts, tree$name)
  level <- if (!is.null(tree$labels)) column_levels(data$labels, tree$labels)
  used <- !is.na(level)
  if (any(used)) {
    own_level <- max.col(cbind(TRUE, !is.na(tree$labels)), "last") - 1
    nodes <- which(own_level == max(level[used]))
    found <- matching_rows(
      data$labels[, used, drop = FALSE], tree$labels[nodes, level[used], drop = FALSE]
    )
    found <- lapply(found, function(i) nodes[i])
    finer <- rep(!all(used), length(found))
    by_name[lengths(found) > 0] <- NA
  } else {
    found <- lapply(seq_along(by_name), function(i) which(tree$name %in% data$labels[i, ]))
    finer <- rep(TRUE, length(found))
  }
  found[!is.na(by_name)] <- by_name[!is.na(by_name)]
  list(nodes = found, finer = finer & is.na(by_name))
}

check_matches <- function(nodes, tree, contexts) {
  lost <- contexts[lengths(nodes) == 0]
  if (length(lost) > 0) {
    fail(
      "match", "The tree has no node for ", named(lost), ".",
      hint = paste(nearest(lost[1], tree$name), "Add it to the tree, or take it out of the data.")
    )
  }
  twice <- which(lengths(nodes) > 1)[1]
  if (!is.na(twice)) {
    fail(
      "match", "The context ", quoted(contexts[twice]), " matches more than one node: ",
      named(tree$name[nodes[[twice]]]), ".",
      hint = "Give it one place in the tree, or add the column that tells them apart to `context`."
    )
  }
}

star_tree <- function(contexts) {
  tree_from_parents(c(0L, rep(1L, length(contexts))), c(NA, contexts))
}

# The tree with a node of its own name for every context.
place_contexts <- function(tree, data) {
  if (is.null(tree)) {
    return(star_tree(data$contexts))
  }
  tree <- check_object(tree, "slt_tree")
  if (is.null(tree$labels)) {
    tree$name <- respell(tree$name, setdiff(c(data$contexts, data$labels), tree$name))
  }
  found <- find_nodes(tree, data)
  check_matches(found$nodes, tree, data$contexts)
  node <- unlist(found$nodes)
  finer <- found$finer | node %in% node[duplicated(node)]
  if (any(finer)) {
    tell(
      "tree", counted(sum(finer), "context is", "contexts are"), " finer than the tree, and will ",
      "hang under the matching node, as ", quoted(data$contexts[finer][1]), " under ",
      quoted(tree$name[node[finer][1]]), "."
    )
  }
  # A group may be named after one of its lines. The line keeps the name.
  name <- ifelse(tree$name %in% data$contexts, paste(tree$name, "(group)"), tree$name)
  name[node[!finer]] <- data$contexts[!finer]
  placed <- new_tree(
    c(name, data$contexts[finer]), c(tree$parent, node[finer]),
    about = take_rows(tree$about, c(seq_along(name), node[finer]))
  )
  bare <- setdiff(placed$name[is_leaf(placed$parent)], data$contexts)
  if (length(bare) > 0) {
    tell("tree", "These leaves have no data, so only the tree informs them: ", named(bare), ".")
  }
  placed
}
