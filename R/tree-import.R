# Trees from other packages and from Newick text.

# Newick text or a table, from text that may be the name of a file.
tree_source <- function(x) {
  if (!utils::file_test("-f", x) && grepl("[(]|;\\s*$", x)) {
    return(x)
  }
  if (!is_workbook(check_file(x, "x"))) {
    text <- paste(read_lines(x, NULL), collapse = "")
    if (grepl("^\\s*(\\[[^]]*\\]\\s*)*[(]", text)) {
      return(text)
    }
  }
  slt_read(x)
}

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
  # Programs for phylogenies label inner nodes with bootstrap values.
  inner <- name[!leaf & !is.na(name)]
  if (anyDuplicated(inner) && !anyNA(parse_numbers(inner))) {
    tell("unused", "The numbers at the inner nodes of the tree are not used.")
    name[!leaf] <- NA
  }
  unnamed <- intersect(preorder(parent), which(is.na(name)))
  fresh <- ifelse(parent[unnamed] == 0, "root", paste("group", cumsum(parent[unnamed] > 0)))
  name[unnamed] <- utils::tail(make.unique(c(name[!is.na(name)], fresh)), length(unnamed))
  new_tree(name, as.integer(parent))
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
  tree_from_parents(parts[[1]], parts[[2]])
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

# ape's reader drops spaces from names, which must come back exactly as given.
tree_from_newick <- function(text) {
  pattern <- "'([^']|'')*'|\\[[^]]*\\]|:[^(),;[]*|[(),;]|[^(),;:[\\s][^(),;:[]*|\\["
  tokens <- trim(regmatches(text, gregexpr(pattern, text, perl = TRUE))[[1]])
  if (any(startsWith(tokens, ":"))) tell_of_lengths()
  tokens <- tokens[!grepl("^:|^\\[.*\\]$", tokens)]
  kind <- ifelse(tokens %in% c("(", ")", ",", ";", "["), tokens, "n")
  open <- cumsum((kind == "(") - (kind == ")"))
  wrong <- c(
    which(open < 0 | kind == "[" | kind == "," & open == 0),
    which(paste0(c("", kind[-length(kind)]), kind) %in% c("nn", "n(", ")(", ";(", ";n")),
    if (length(kind) == 0 || open[length(open)] != 0) length(kind)
  )
  if (length(wrong) > 0) {
    fail(
      "tree", "The Newick text is not one valid tree, after ",
      quoted(paste(utils::tail(tokens[seq_len(min(wrong))], 12), collapse = "")), ".",
      hint = "Check its brackets and commas."
    )
  }
  parent <- 0L
  name <- NA_character_
  at <- 1L
  for (i in which(kind != ";")) {
    if (kind[i] == "n") {
      name[at] <- if (grepl("^'.*'$", tokens[i])) {
        gsub("^'|'$|'(')", "\\1", tokens[i])
      } else {
        tokens[i]
      }
    } else if (kind[i] == ")") {
      at <- parent[at]
    } else {
      parent[length(parent) + 1] <- if (kind[i] == "(") at else parent[at]
      at <- length(parent)
    }
  }
  tree_from_parents(parent, name[seq_along(parent)])
}
