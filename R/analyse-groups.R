# From `groups` of slt_analyse() to a tree.

# What the user typed, or a small value, to be repeated in a call. NULL for a whole object, or a
# passed-on dot.
short_code <- function(code) {
  if (inherits(code, c("slt_model", "slt_prior"))) {
    return(format_recipe(code))
  }
  text <- if (is.language(code) || is.atomic(code) && length(code) < 30) deparse1(code)
  if (isTRUE(nchar(text) < 300) && !grepl("^[.][.][0-9]+$", text)) text
}

# list(tree, code, reason, others): the `code` makes the tree again, and the `others` are further
# annotations to contrast, TRUE where they are amounts.
read_groups <- function(groups, data, typed) {
  if (is.null(groups)) {
    return(list(reason = describe_no_groups(data)))
  }
  code <- (if (is.character(groups)) short_code(groups)) %||% typed[["groups"]] %||% "<groups>"
  if (is.factor(groups)) groups <- as.character(groups)
  must_be(
    is_text(groups) && length(groups) > 0 ||
      inherits(groups, c("data.frame", "slt_tree", "igraph", "phylo", "hclust")),
    groups, "groups", "names of columns, a table or its file, or a tree"
  )
  if (names_columns(groups, data)) {
    table <- annotation_table(data)
    own <- colnames(data$labels)
    columns <- describing_columns(groups, table)
    own <- union(intersect(columns, own), own)
    return(grouping_by(data, table[c(setdiff(columns, own), own)], own, typed$data))
  }
  table <- if (is.character(groups)) tree_source(groups) else groups
  own <- if (is.data.frame(table)) naming_columns(check_table(table, "groups"), data)
  if (length(own) > 0) {
    return(grouping_by(table, check_table(table), own, code))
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
      hint = c(nearest(name, names(table)), paste0("These do: ", named(names(table)), "."))
    )
  }
  columns
}

# The columns of a table that name the contexts, or the parts of their names. A table of links has
# none.
naming_columns <- function(table, data) {
  is_links <- vapply(link_names, function(pair) all(pair %in% plain_name(names(table))), NA)
  if (nrow(table) == 0 || any(is_links)) {
    return(character())
  }
  labels <- label_matrix(table, names(table))
  parts <- unique(cbind(data$labels, data$contexts), MARGIN = 2)
  own <- unlist(lapply(seq_len(ncol(parts)), function(j) {
    column_with(unique(parts[, j]), colnames(parts)[j], labels)
  }))
  if (length(own) == 0 && length(data$contexts) > 1) {
    fail(
      c("groups", "match"), "No column of `groups` names the contexts, such as ",
      named(data$contexts, 3), ".",
      hint = "It needs one. Row names do not count."
    )
  }
  intersect(names(table), own)
}

# The column of some `labels` that has most of the `values`. A tie goes to the one of that `name`.
column_with <- function(values, name, labels) {
  shared <- apply(labels, 2, function(column) sum(values %in% column))
  best <- colnames(labels)[shared == max(shared) & shared > 0]
  if (any(plain_name(best) %in% plain_name(name))) {
    return(best[match(plain_name(name), plain_name(best))])
  }
  if (ncol(unique(labels[, best, drop = FALSE], MARGIN = 2)) > 1) {
    fail(
      c("groups", "match"), "Any of the columns ", named(best), " of `groups` could name the ",
      "contexts.",
      hint = paste0("Call the right one ", quoted(name), ".")
    )
  }
  utils::tail(best, 1)
}

# What a column says of the contexts, whose `rows` are numbered alike: a "group", an "amount", or
# "nothing", as names, notes on samples and running numbers do. A few whole numbers are codes.
column_kind <- function(labels, name, rows) {
  values <- labels[!duplicated(rows)]
  numbers <- numbers_in(labels, name, values)[!duplicated(rows)]
  known <- stats::na.omit(numbers %||% values)
  n <- length(unique(known))
  varies <- any(labels != values[match(rows, unique(rows))], na.rm = TRUE)
  if (n < 2 || varies || identical(numbers, as.double(seq_along(values)))) {
    return("nothing")
  }
  is_code <- n == 2 || is.null(numbers) || n <= length(known) / 2 && !any(has_fraction(known))
  if (!is_code) "amount" else if (n < length(known)) "group" else "nothing"
}

# The numbers of a column, or NULL if it has labels. Many different `values` that mostly look like
# numbers are no labels: if one cannot be read, the column is left out.
numbers_in <- function(labels, name, values) {
  tryCatch(as_numbers(labels, name), sltree_error = function(e) {
    distinct <- unique(values[!is.na(values)])
    if (length(distinct) > 2 && mean(grepl("^[-+<>]?[0-9][0-9.,]*$", distinct)) > 0.5) {
      caution("groups", "A column of `groups` is not used. ", conditionMessage(e))
      rep(NA_real_, length(labels))
    }
  })
}

# The columns that the tree nests, from coarse to fine. If a table is `ordered`, as one is that
# leads up to the contexts, all do. Otherwise the first does, with any that lie within or around it.
nested_columns <- function(labels, ordered) {
  size <- function(columns) max(row_groups(labels[, columns, drop = FALSE]))
  nests <- function(a, b) size(c(a, b)) == max(size(a), size(b))
  chain <- Reduce(x = colnames(labels), function(kept, column) {
    c(kept, if (all(vapply(kept, nests, NA, column))) column)
  })
  if (ordered && length(chain) < ncol(labels)) {
    colnames(labels)
  } else {
    chain[order(vapply(chain, size, 0))]
  }
}

# The grouping by a `table` of annotations, which is `source` or a part of it, and whose `own`
# columns name the contexts.
grouping_by <- function(source, table, own, code) {
  labels <- label_matrix(table, names(table))
  rows <- row_groups(labels[, own, drop = FALSE])
  kinds <- vapply(setdiff(names(table), own), FUN.VALUE = "", function(name) {
    column_kind(labels[, name], name, rows)
  })
  ordered <- identical(utils::tail(names(table), length(own)), own)
  groups <- labels[!duplicated(rows), names(kinds)[kinds == "group"], drop = FALSE]
  levels <- c(nested_columns(groups, ordered), own)
  others <- kinds[kinds != "nothing" & names(kinds) != levels[1]]
  apart <- setdiff(names(others), levels)
  list(
    tree = slt_tree(source, levels), others = others == "amount",
    code = paste0("slt_tree(", code, ", ", deparse1(levels), ")"),
    reason = paste(collapse = " ", c(
      if (length(levels) > 1) {
        paste0("The contexts are grouped by ", named(utils::head(levels, -1), 10), ".")
      } else {
        "No column puts the contexts in groups, so all count as equally related."
      },
      if (length(apart) > 0) {
        paste0("Effects are also tested against ", named(apart), ", outside the tree.")
      },
      sprintf("%s.", labelled_line("Not used", quoted(names(kinds)[kinds == "nothing"])))
    ))
  )
}
