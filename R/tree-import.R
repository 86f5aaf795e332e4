# Trees from other packages.

# A tree from parents and names, of which the inner ones may be missing.
tree_from_parents <- function(parent, name) {
  if (!is_within(parent, 0, length(name)) || length(parent) != length(name) ||
    sum(parent == 0) != 1) {
    fail("tree", "`x` is not a tree with one root.")
  }
  name <- as_labels(name, "label")
  leaf <- is_leaf(parent)
  if (anyNA(name[leaf])) {
    fail("tree", "Leaf ", which(is.na(name[leaf]))[1], " of the tree has no name.")
  }
  unnamed <- intersect(preorder(parent), which(is.na(name)))
  fresh <- ifelse(parent[unnamed] == 0, "root", paste("group", cumsum(parent[unnamed] > 0)))
  name[unnamed] <- utils::tail(make.unique(c(name[!is.na(name)], fresh)), length(unnamed))
  new_tree(name, as.integer(parent))
}

# Programs for phylogenies put quotes round names, and support values at inner nodes. Only where
# the root has a number too, and none repeats, are the numbers names.
tree_from_phylogeny <- function(parent, name) {
  name <- as_labels(name, "label")
  quotes <- grepl("^'.*'$", name)
  name[quotes] <- gsub("^'|'$|'(')", "\\1", name[quotes])
  number <- grepl("^[0-9.]+(e-?[0-9]+)?%?(/[0-9.]+)*$", name) & !is_leaf(parent)
  inner <- which(!is_leaf(parent) & parent > 0 & !is.na(name))
  numbered <- any(number[parent %in% 0]) && !anyDuplicated(name[!is.na(name)])
  support <- number & (grepl("/", name, fixed = TRUE) | all(number[inner]) & !numbered)
  if (any(support)) tell("unused", "The numbers at the inner nodes of the tree are not used.")
  tree_from_parents(parent, replace(name, support, NA))
}

tell_of_lengths <- function() tell("unused", "The branch lengths of the tree are not used.")

tree_from_phylo <- function(x) {
  parts <- attempt(code = {
    n <- length(x$tip.label) + x$Nnode
    parent <- integer(n)
    parent[x$edge[, 2]] <- x$edge[, 1]
    list(parent, c(x$tip.label, x$node.label)[seq_len(n)])
  }, "tree", "`x` is not a valid phylo")
  if (!is.null(x$edge.length)) tell_of_lengths()
  if (!is_within(parts[[1]], 0, Inf)) fail("tree", "`x` is not a valid phylo.")
  tree_from_phylogeny(parts[[1]], parts[[2]])
}

tree_from_hclust <- function(x) {
  parts <- attempt(code = {
    n <- nrow(x$merge) + 1
    parent <- integer(2 * n - 1)
    parent[ifelse(x$merge < 0, -x$merge, x$merge + n)] <- n + row(x$merge)
    list(parent, c(x$labels %||% rep(NA, n), rep(NA, n - 1)))
  }, "tree", "`x` is not a valid hclust")
  tree_from_parents(parts[[1]], parts[[2]])
}

tree_from_igraph <- function(x, root) {
  graph <- graph_parts(x)
  if (!igraph::is_tree(x, mode = "all")) fail("tree", "`x` has a cycle or is not connected.")
  # A directed tree may point away from its root or towards it.
  ends <- lapply(2:1, function(end) setdiff(seq_along(graph$name), graph$edges[, end]))
  top <- if (!is.null(root)) {
    match_name(root, graph$name, "vertex")
  } else if (graph$directed) {
    Find(function(candidates) length(candidates) == 1, ends)
  }
  if (is.null(top)) {
    fail("tree", "`x` does not show which vertex is its root.", hint = "Name it in `root`.")
  }
  depth <- igraph::distances(x, top, mode = "all", weights = NA)[1, ]
  upward <- depth[graph$edges[, 1]] > depth[graph$edges[, 2]]
  graph$edges[upward, ] <- graph$edges[upward, 2:1]
  tree_from_parents(replace(integer(length(depth)), graph$edges[, 2], graph$edges[, 1]), graph$name)
}
