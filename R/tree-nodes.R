# A tree as a vector of parents, and the object that holds it.

# Nodes are kept in preorder, with parent 0 for a root.
preorder <- function(parent) {
  children <- split(seq_along(parent), factor(parent, 0:length(parent)))
  visited <- stack <- integer(length(parent) + 1)
  n <- 0
  top <- 1
  while (top > 0) {
    node <- stack[top]
    visited[n] <- node
    n <- n + 1
    below <- rev(children[[node + 1]])
    stack[top - 1 + seq_along(below)] <- below
    top <- top - 1 + length(below)
  }
  visited[seq_len(n - 1)]
}

# `about` holds the annotations of the nodes, as columns. A tree without any lacks that part.
new_tree <- function(name, parent, labels = NULL, about = NULL) {
  if (anyDuplicated(name)) {
    fail(
      "tree", "Two nodes of the tree would be named ", quoted(name[anyDuplicated(name)]), ".",
      hint = "Rename one of them."
    )
  }
  order <- preorder(parent)
  if (length(order) < length(name)) {
    fail("tree", "The tree has a cycle among ", named(name[setdiff(seq_along(name), order)]), ".")
  }
  parent <- match(parent[order], order, nomatch = 0L)
  check_depth(max(node_depths(parent), 0))
  tree <- new_object("slt_tree",
    name = unname(name[order]), parent = parent,
    labels = labels[order, , drop = FALSE], search = NULL
  )
  if (length(about) > 0) tree$about <- take_rows(about, order)
  tree
}

node_depths <- function(parent) {
  depth <- integer(length(parent))
  for (v in which(parent > 0)) depth[v] <- depth[parent[v]] + 1L
  depth
}

is_leaf <- function(parent) !seq_along(parent) %in% parent

is_search <- function(x, n_nodes) {
  all(
    is_finite(x[["log_evidence"]], 1), is_finite(x[["star"]], 1), is.double(x[["support"]]),
    length(x[["support"]]) == n_nodes, is_names(x[["responses"]]), is_names(x[["prior"]])
  )
}

tree_parts <- alist(
  name = is_names(name),
  parent = all(is_indices(parent, length(name), length(name), low = 0), parent < seq_along(parent)),
  labels = is.null(labels) || is_labels(labels, length(name)),
  search = is.null(search) || is_search(search, length(name)),
  about = is.null(about) || is_annotations(about, length(name))
)

#' @export
object_parts.slt_tree <- function(x) tree_parts

check_depth <- function(depth) {
  limit <- check_number(getOption("sltree.tree_depth", 10000), 1, Inf, "options(sltree.tree_depth)")
  if (depth > limit) {
    fail(
      "limit", "The tree is ", counted(depth, "level"), " deep, over the limit of ",
      format(limit, scientific = FALSE), ".",
      hint = "If it is the right tree, raise the limit with options(sltree.tree_depth = )."
    )
  }
}

is_learned_tree <- function(tree) !is.null(tree) && !is.null(check_object(tree, "slt_tree")$search)

# The contexts whose data bear directly on each node: its own, or else those below it.
node_contexts <- function(fit) {
  below <- lapply(fit$context, function(context) context[context > 0])
  for (v in rev(which(fit$tree$parent > 0))) {
    below[[fit$tree$parent[v]]] <- c(below[[fit$tree$parent[v]]], below[[v]])
  }
  replace(below, fit$context > 0, as.list(fit$context[fit$context > 0]))
}

# A logical matrix, terms by nodes: whether what `holds` of terms in contexts does in one of theirs.
in_nodes <- function(x, holds, nodes = TRUE, terms = TRUE) {
  do.call(cbind, lapply(node_contexts(x)[nodes], function(contexts) {
    rowSums(holds[terms, contexts, drop = FALSE]) > 0
  }))
}
