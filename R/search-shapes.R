# The trees that the search walks through. A shape is a vector of parents: nodes 1 to n are the
# contexts, which are leaves, and the next n are groups. The root has 0, and a node that is not in
# use, or is cut off for the moment, has NA.

star_shape <- function(n) c(rep(n + 1L, n), 0L, rep(NA, n - 1))

shape_root <- function(shape) which(shape == 0)

# A node and those that hang from it, parents first.
shape_order <- function(shape, top = shape_root(shape)) {
  order <- level <- top
  while (length(level) > 0) {
    level <- which(shape %in% level)
    order <- c(order, level)
  }
  order
}

# The nodes above v, from the nearest.
ancestors <- function(shape, v) {
  path <- integer()
  while (isTRUE((v <- shape[v]) > 0)) path <- c(path, v)
  path
}

# Hands the children of a group to its parent.
dissolve <- function(shape, group) {
  replace(replace(shape, which(shape == group), shape[group]), group, NA)
}

# Cuts off the subtree of x. A group left with one child goes.
prune <- function(shape, x) {
  above <- shape[x]
  shape[x] <- NA
  if (sum(shape == above, na.rm = TRUE) == 1) dissolve(shape, above) else shape
}

# Puts x into the group `target`, or beside `target` in a new group.
graft <- function(shape, x, target, beside) {
  if (beside) {
    group <- setdiff(which(is.na(shape)), c(x, seq_len(length(shape) / 2)))[1]
    shape[c(group, target)] <- c(shape[target], group)
    target <- group
  }
  replace(shape, x, target)
}

# The shape of a tree whose nodes hold `context`. Data at an inner node move to a leaf below it.
as_shape <- function(tree, context) {
  n <- max(context)
  parent <- c(n + match(seq_len(n), context), ifelse(tree$parent > 0, n + tree$parent, 0L))
  for (group in rev(n + seq_along(context))) {
    if (sum(parent == group, na.rm = TRUE) < 2) parent <- dissolve(parent, group)
  }
  used <- which(!is.na(parent))
  match(parent[used], used, nomatch = 0L)[seq_len(2 * n)]
}

# An slt_tree, whose attribute `node` gives the place of each of its nodes in the shape.
shape_tree <- function(shape, contexts) {
  used <- which(!is.na(shape))
  parent <- match(shape[used], used, nomatch = 0L)
  structure(tree_from_parents(parent, contexts[used]), node = used[preorder(parent)])
}
