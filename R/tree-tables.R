# Trees from tables: of annotations, or of links.

# A table of labels. Its first row is data if one of its labels occurs again.
label_table <- function(grid) {
  first <- first_header_row(grid)
  top <- setdiff(grid$cells[first, ], "")
  rest <- grid$cells[-seq_len(first), , drop = FALSE]
  again <- apply(rest, 1, identical, grid$cells[first, ])
  if (any(top %in% rest[!again, ])) {
    tell("header", quoted(grid$file), " has no header: its first row is taken as data.")
    grid <- add_header(grid)
  }
  text_table(grid)
}

link_names <- list(
  c("parent", "child"), c("from", "to"), c("source", "target"), c("ancestor", "descendant"),
  c("parent", "node"), c("mother", "daughter")
)

# Whether each label of `child` occurs once, and all lead up through `parent` to one root.
are_links <- function(parent, child) {
  roots <- union(setdiff(parent, c(child, NA)), child[is.na(parent)])
  !anyNA(child) && !anyDuplicated(child) && length(roots) == 1 &&
    !any(parent == child, na.rm = TRUE)
}

# Which ways round two columns could be links: parents first, or children first.
link_ways <- function(labels) {
  c(are_links(labels[, 1], labels[, 2]), are_links(labels[, 2], labels[, 1]))
}

# The columns of parents and of children, if the table lists links; otherwise NULL.
find_links <- function(x) {
  for (names in link_names) {
    found <- names(x)[match(names, plain_name(names(x)))]
    if (!anyNA(found)) {
      turned <- names[1] != "parent" && identical(link_ways(label_matrix(x, found)), c(FALSE, TRUE))
      return(if (turned) rev(found) else found)
    }
  }
  if (ncol(x) > 1) unnamed_links(label_matrix(x, names(x)[1:2]))
}

# Links show in a label that is a child in one row and a parent in another, or, without a header,
# in a second column that is the same throughout.
unnamed_links <- function(labels) {
  ways <- link_ways(labels)
  chained <- any(labels[, 1] %in% setdiff(labels[, 2], NA))
  if (chained && all(ways)) {
    fail(
      "tree", "The table lists links, but it is not clear which way they point.",
      hint = "Name its columns `parent` and `child`."
    )
  }
  if (any(ways) && any(chained, !ways[1] & colnames(labels)[1] == "column 1")) {
    pair <- colnames(labels)[order(!ways)]
    tell(
      "tree", "The table lists links, from the parent in ", quoted(pair[1]), " to the child in ",
      quoted(pair[2]), "."
    )
    pair
  }
}

tree_from_table <- function(x, levels) {
  if (nrow(x) == 0 || ncol(x) == 0) fail("table", "`x` is empty.")
  link <- if (is.null(levels)) find_links(x)
  if (!is.null(link)) {
    if (ncol(x) > 2) {
      tell("unused", "The tree does not use the columns ", named(setdiff(names(x), link)), ".")
    }
    links <- label_matrix(x, link)
    return(tree_from_links(links[, 1], links[, 2]))
  }
  labels <- label_matrix(x, match_columns(levels, x) %||% names(x))
  if (is.null(levels)) warn_of_level_order(labels)
  tree_from_annotations(labels, x)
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

binary_labels <- c("0", "1", "FALSE", "TRUE")

# The networks that some names mean. A group such as "KRAS=1" also answers to "1".
full_names <- function(x, names) {
  if (!is_text(x) || all(x %in% names)) {
    return(x)
  }
  pattern <- paste0("[^/]*=(?=", any_of(binary_labels), "(/|$))")
  short <- match(x, gsub(pattern, "", names, perl = TRUE))
  at <- which(!is.na(short) & !x %in% names)
  replace(x, at, names[short[at]])
}

# The columns of a table by node, from pairs of a row and a node that it lies under. A node has a
# value if its rows agree. Text that is all numbers, as from a file, counts as numbers.
node_annotations <- function(table, rows, nodes) {
  attempt <- function(read, column) tryCatch(read(column, ""), sltree_error = function(e) NULL)
  about <- lapply(table, function(column) {
    cells <- (attempt(as_numbers, column) %||% attempt(as_labels, column))[rows]
    given <- !is.na(cells)
    values <- cells[given][match(seq_len(max(nodes)), nodes[given])]
    replace(values, nodes[which(cells != values[nodes])], NA)
  })
  Filter(function(values) !all(is.na(values)), about[nzchar(names(about))])
}

tree_from_annotations <- function(labels, table) {
  for (level in colnames(labels)) {
    warn_of_case(labels[, level], paste0(in_column(level), "the labels"))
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
  under <- cbind(seq_along(at), at)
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
    under <- rbind(under, cbind(rows, at[rows]))
    parent <- c(parent, above)
  }
  # A 0 or a 1 says nothing without its column.
  coded <- apply(labels, 2, function(level) all(level %in% c(NA, binary_labels)))
  level <- max.col(cbind(TRUE, !is.na(paths)), "last") - 1
  own <- paste0(c("", ifelse(coded, paste0(colnames(labels), "="), ""))[level + 1], label)
  name <- own
  for (v in which(label %in% label[duplicated(label)] & (parent > 1 | label == "root"))) {
    if (v > 1) name[v] <- paste0(name[parent[v]], "/", own[v])
  }
  new_tree(name, parent, paths, node_annotations(table, under[, 1], under[, 2]))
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
