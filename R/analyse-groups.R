# From `groups` of slt_analyse() to a tree.

# list(tree, code, reason, others): the `code` makes the tree again, and the `others` are the
# annotations that it does not group by.
read_groups <- function(groups, data, typed) {
  if (is.null(groups)) {
    return(list(reason = describe_no_groups(data)))
  }
  code <- typed[["groups"]] %||% "groups"
  if (is.factor(groups)) groups <- as.character(groups)
  must_be(
    is_text(groups) && length(groups) > 0 ||
      inherits(groups, c("data.frame", "slt_tree", "igraph", "phylo", "hclust")),
    groups, "groups", "names of columns, a table or its file, or a tree"
  )
  if (names_columns(groups, data)) {
    table <- annotation_table(data)
    columns <- union(describing_columns(groups, table), colnames(data$labels))
    return(grouping_by(data, table[columns], data, typed$data, union(groups, NULL)))
  }
  table <- if (is.character(groups)) tree_source(groups) else groups
  if (is.data.frame(table) && length(naming_columns(check_table(table), data)) > 0) {
    return(grouping_by(table, check_table(table), data, code))
  }
  if (!inherits(groups, "slt_tree")) code <- paste0("slt_tree(", code, ")")
  list(tree = slt_tree(table), code = code)
}

describe_no_groups <- function(data) {
  if (length(data$contexts) > 2) {
    paste0(
      "No groups were given, so all contexts count as equally related.",
      if (length(data$about) > 0) paste0(" These could group them: ", named(names(data$about)), ".")
    )
  }
}

# Text is a tree or a file only if it is no column, and looks like one.
names_columns <- function(groups, data) {
  is.character(groups) && (
    length(groups) > 1 || groups %in% names(annotation_table(data)) ||
      !is_file(groups) && !grepl("^\\s*[(]|;\\s*$|[/\\\\]|[.][[:alpha:]]{2,5}$", groups)
  )
}

describing_columns <- function(groups, table) {
  columns <- respell(groups, names(table))
  for (name in setdiff(columns, names(table))) {
    fail(
      c("name", "groups"), "`groups` names ", quoted(name), ", but no column of that name has one ",
      "value in each context, and another in some other.",
      hint = c(nearest(name, names(table)), paste0("The columns that do: ", named(names(table)), "."))
    )
  }
  columns
}

# The columns of a table that name the contexts: for each part of their names, the column that has
# most of its labels. A table of links has none.
naming_columns <- function(table, data) {
  if (nrow(table) == 0 || has_link_names(table)) {
    return(character())
  }
  labels <- label_matrix(table, names(table))
  parts <- unique(cbind(data$labels, data$contexts), MARGIN = 2)
  unique(unlist(lapply(seq_len(ncol(parts)), function(j) {
    shared <- colSums(array(apply(labels, 2, `%in%`, x = unique(parts[, j])), c(
      length(unique(parts[, j])), ncol(labels)
    )))
    if (max(shared) > 0) names(table)[max(which(shared == max(shared)))]
  })))
}

has_link_names <- function(table) {
  any(vapply(link_names, function(pair) all(pair %in% plain_name(names(table))), NA))
}

# The grouping by a `table` of annotations, which is `source` or a part of it. Its columns are all
# nested if they were `named`, or lead up to the contexts. Otherwise the first that groups counts,
# with those that lie within or around it.
grouping_by <- function(source, table, data, code, named = NULL) {
  own <- naming_columns(table, data)
  own <- own[order(match(own, names(table)))]
  labels <- label_matrix(table, names(table))
  n_values <- function(columns) max(row_groups(labels[, columns, drop = FALSE]))
  others <- setdiff(names(table), own)
  sizes <- vapply(others, n_values, 0)
  is_number <- apply(labels[, others, drop = FALSE], 2, function(column) {
    !anyNA(suppressWarnings(as.numeric(column[!is.na(column)])))
  })
  levels <- others[sizes > 1 & sizes < n_values(own) & (sizes == 2 | !is_number)]
  nests <- function(a, b) n_values(c(a, b)) == max(sizes[c(a, b)])
  if (is.null(named) && !identical(utils::tail(names(table), length(own)), own)) {
    levels <- levels[order(colSums(is.na(labels[, levels, drop = FALSE])) > 0)]
    levels <- Reduce(x = levels, function(kept, next_one) {
      c(kept, if (all(vapply(kept, nests, NA, next_one))) next_one)
    })
  }
  if (all(outer(levels, levels, Vectorize(nests)))) levels <- levels[order(sizes[levels])]
  levels <- unique(c(intersect(named, own), levels, own)[order(
    c(rep(2, length(intersect(named, own))), rep(1, length(levels)), rep(3, length(own)))
  )])
  tested <- utils::head(setdiff(others[sizes > 1], levels[1]), 6)
  list(
    tree = slt_tree(source, levels), others = tested,
    code = paste0("slt_tree(", code, ", ", deparse1(levels), ")"),
    reason = if (length(levels) > 1) {
      paste0("The contexts are grouped by ", named(utils::head(levels, -1), 10), ".")
    } else {
      "No column puts two contexts in one group, so all count as equally related."
    }
  )
}
