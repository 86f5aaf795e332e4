#' Where do strengths differ between groups of contexts?
#'
#' Tests each strength for a difference between two sets of contexts, or for a trend with a number
#' that describes them, such as a drug's IC50. The contexts are the replicates: a difference between
#' subtypes is judged against the differences between their lines. The sets need not be groups of
#' the tree.
#'
#' Each context counts with its own estimate, so nothing that the tree shares enters the test. It is
#' a weighted regression, in which a context weighs less where its estimate is less sure, and if it
#' strays from the others in many strengths. The variance between contexts is moderated across
#' strengths (Smyth 2004). The sides share it as far as the strengths show that they vary alike;
#' with few strengths the test is close to Welch's.
#'
#' With one context on a side there is nothing to learn that variance from, and the contrast speaks
#' of those very contexts alone. Contexts that several columns name, such as line and stimulus, are
#' averaged by line if the sides are sets of lines, and each has at least two.
#'
#' @param strengths The result of [slt_strengths()]; or a fit, for its total effects. A fit with two
#'   groups needs no other argument.
#' @param a,b The two sides: each the name of a group, or names of contexts. Without `b`, all other
#'   contexts. Any other name is looked for among the values of the annotations, and of the columns
#'   that name the contexts: `"MCF7"` stands for `"MCF7/EGF"` and `"MCF7/PBS"`.
#' @inheritParams slt_data
#' @param by Instead of the sides, numbers or a label with two values, named by context; or the name
#'   of such an annotation, in the data's table or else in the table that made the tree. Of a label,
#'   `a` is `TRUE` or the later level. Contexts without a value are left out.
#' @return A tibble with the clearest difference first, which [plot()][autoplot.slt_strengths]
#'   draws:
#' * `from`, `to`;
#' * `a`, `b`: the weighted mean strength on each side. For a number, `b` is the strength at its
#'   lowest value, and `a` at one unit more;
#' * `difference` (`a` less `b`), its `std.error` and `p.value`; `NA` where too few contexts have an
#'   estimate of their own, or the sides share no time or dose;
#' * `q.value`: the share of false findings to expect among this row and those above it;
#' * `contexts`: how many replicates the row rests on;
#' * `time` or `dose`, if the strengths have one for each.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate(design = "panel")
#' strengths <- slt_strengths(sim$data, sim$tree)
#' slt_contrast(strengths, "group 1", "group 2")
slt_contrast <- function(strengths, a = NULL, b = NULL, ..., by = NULL) {
  check_no_dots(...)
  x <- check_object(strengths, c("slt_strengths", "slt_fit"))
  if (inherits(x, "slt_fit")) {
    effects <- slt_strengths(x, total = TRUE)
    if (is.null(a %||% b %||% by)) {
      main <- group_contrasts(effects, if (is_joined(x$model)) x else effects)
      return(only_contrast(if (length(main) > 0) main else x$analysis$contrasts))
    }
    x <- effects
  }
  if (is.null(a) == is.null(by) || !is.null(by) && !is.null(b)) {
    fail(c("contrast", "argument"), "Give either the sides `a` and `b`, or `by`.")
  }
  contrast_table(x, if (is.null(by)) read_sides(x, a, b) else read_by(x, by))
}

only_contrast <- function(contrasts) {
  if (length(contrasts) != 1) {
    fail(
      c("contrast", "argument"), "The fit has ",
      if (length(contrasts) == 0) "no groups to contrast." else "several contrasts: ",
      if (length(contrasts) > 0) paste0(named(names(contrasts), 12), "."),
      hint = "Name a group or some contexts in `a`, or an annotation in `by`."
    )
  }
  contrasts[[1]]
}

annotations_of <- function(x) {
  c(x$data$about, take_rows(x$tree$about, match(seq_along(x$data$contexts), x$context)))
}

# The contexts that have a value in an annotation or in a column that names them; or NULL.
contexts_with <- function(value, x, arg) {
  columns <- c(annotations_of(x), annotation_table(x$data))
  found <- Filter(length, unique(lapply(columns, function(column) which(unname(column) == value))))
  if (length(found) > 1) {
    fail(
      c("contrast", "name"), "`", arg, "` names ", quoted(value),
      ", which is a value of several columns that describe the contexts.",
      hint = "Name the annotation in `by`, or name the contexts."
    )
  }
  unlist(found)
}

# list(value, labels): a number or NA for each context, and the names of the sides if it is 1 or 0.
read_sides <- function(x, a, b) {
  contexts_of <- function(names, arg) {
    must_be(is.atomic(names), names, arg, "names of groups or contexts")
    if (length(names) == 0) fail("contrast", "The side `", arg, "` is empty.")
    if (is.factor(names)) names <- as.character(names)
    values <- if (is_text(names)) setdiff(full_names(names, x$tree$name), x$tree$name)
    valued <- lapply(values, contexts_with, x, arg)
    if (is_text(names)) names <- names[!names %in% values[lengths(valued) > 0]]
    nodes <- if (length(names) > 0) match_networks(names, x, arg)
    contexts <- unique(unlist(c(node_contexts(x)[nodes], valued)))
    if (length(contexts) == 0) fail("contrast", "The side `", arg, "` has no context with data.")
    contexts
  }
  all <- seq_along(x$data$contexts)
  first <- contexts_of(a, "a")
  second <- if (is.null(b)) setdiff(all, first) else contexts_of(b, "b")
  if (length(second) == 0) fail("contrast", "`a` has every context, so the other side is empty.")
  if (any(first %in% second)) {
    fail(
      "contrast", "The sides overlap: both have ", named(x$data$contexts[intersect(first, second)]),
      "."
    )
  }
  list(
    value = ifelse(all %in% first, 1, ifelse(all %in% second, 0, NA)),
    labels = c(
      listed(as.character(a), 2), if (is.null(b)) "the others" else listed(as.character(b), 2)
    )
  )
}

# list(name, values) of an annotation. One of 0 and 1 has two sides, named after it.
annotation_values <- function(x, name) {
  data <- x$data
  about <- annotations_of(x)
  if (length(about) == 0) {
    fail(
      c("contrast", "name"), "`by` names ", quoted(name),
      ", but the data and the tree have no annotations.",
      hint = "Add that column to the table of slt_data() or slt_tree(), or use `a` and `b`."
    )
  }
  about <- about[!duplicated(names(about))]
  name <- names(about)[match_name(name, names(about), "annotation", "by")]
  values <- about[[name]]
  if (all(values %in% c(NA, binary_labels))) {
    values <- replace(paste0(name, "=", values), is.na(values), NA)
  }
  list(name = name, values = stats::setNames(values, data$contexts))
}

is_named_values <- function(x) {
  any(is.numeric(x), is.logical(x), is.character(x), is.factor(x)) && is_names(names(x)) &&
    !any(is.infinite(x))
}

read_by <- function(x, by) {
  annotation <- if (is_text(by) && length(by) == 1 && is.null(names(by))) annotation_values(x, by)
  c(sides_from_values(x, annotation$values %||% by), list(by = annotation$name))
}

sides_from_values <- function(x, by) {
  must_be(is_named_values(by), by, "by", "numbers or labels, named by context")
  contexts <- x$data$contexts
  match_names(names(by), contexts, "context", "by")
  by <- by[match(contexts, names(by))]
  if (anyNA(by)) {
    tell("contrast", "These have no value, and are left out: ", named(contexts[is.na(by)]), ".")
  }
  levels <- if (is.factor(by)) levels(droplevels(by)) else sort(unique(by), method = "radix")
  if (length(levels) < 2 || length(levels) > 2 && !is.numeric(by)) {
    fail(
      "contrast", "`by` has ", counted(length(levels), "value"), " among the contexts: ",
      named(levels), ".",
      hint = "It needs numbers that differ, or a label with two values."
    )
  }
  if (is.numeric(by)) {
    list(value = unname(as.double(by) - levels[1]))
  } else {
    list(value = match(by, levels) - 1, labels = as.character(rev(levels)))
  }
}

kin_caveat <- function(x, value) {
  column <- kin_column(x, value)
  if (is.null(column)) {
    return(NULL)
  }
  used <- !is.na(value)
  values <- paste(
    length(unique(x$data$labels[used, column])), "values of", quoted(names(column))
  )
  if (anyDuplicated(replicate_units(x, value)[used])) {
    paste0("The replicates are the ", values, ", each with the mean of its contexts.")
  } else {
    paste0(
      "These ", sum(used), " contexts count as replicates, but have only ", values,
      ". Whatever one of those has of its own can pass for a difference."
    )
  }
}

contrast_table <- function(x, sides) {
  value <- sides$value[!is.na(sides$value)]
  names <- term_names(x)
  unlike <- unlike_sides(x, sides$value)
  columns <- contrast_columns(x, sides$value, unlike$terms)
  table <- append(names, columns, 2)
  table <- as_table(take_rows(table, order(table$p.value)))
  first <- which(!duplicated(names$from))
  structure(table, class = c("slt_contrast", class(table)), sides = list(
    labels = sides$labels, sizes = c(sum(value > 0), sum(value == 0)), fixed = is_fixed(value),
    n_rows = nrow(table), by = sides$by, joint = names(x$model[["combined"]]),
    told = stats::setNames(told_names(x, first)$from, names$from[first]),
    replicates = replicates_of(x, sides$value, attr(columns, "df")), shared = strength_caveats(x),
    caveats = c(unlike$caveat, kin_caveat(x, sides$value), strength_caveats(x))
  ))
}

# Each main group against the other contexts, by name. Of two branches, one says it all. The groups
# are those of the tree on which some data are `placed`.
group_contrasts <- function(x, placed = x) {
  tree <- placed$tree
  below <- lapply(node_contexts(placed), function(own) {
    intersect(placed$data$contexts[own], x$data$contexts)
  })
  sizes <- lengths(below)
  top <- 1
  while (length(groups <- which(tree$parent == top & sizes > 0)) == 1) top <- groups
  is_pair <- length(groups) == 2 && sum(sizes[groups]) == length(x$data$contexts)
  other <- if (is_pair) tree$name[groups[2]] else "the others"
  names_them <- function(values) identical(as.character(values[groups]), tree$name[groups])
  by <- names(Filter(names_them, tree$about))
  groups <- if (is_pair) groups[1] else groups[sizes[groups] > 1]
  groups <- utils::head(groups[sizes[groups] < length(x$data$contexts)], 12)
  adjust_together(lapply(stats::setNames(groups, tree$name[groups]), function(group) {
    contrast_table(x, list(
      value = 1 * (x$data$contexts %in% below[[group]]), labels = c(tree$name[group], other),
      by = if (length(by) > 0 && sizes[group] > 1) by[1]
    ))
  }))
}

# Makes some contrasts one family of tests, so that trying many does not bring findings.
adjust_together <- function(contrasts) {
  if (length(contrasts) < 2) {
    return(contrasts)
  }
  q <- stats::p.adjust(unlist(lapply(contrasts, `[[`, "p.value"), use.names = FALSE), "BH")
  note <- paste("The q-values allow for all", length(contrasts), "comparisons.")
  own <- split(q, rep(seq_along(contrasts), vapply(contrasts, nrow, 0L)))
  Map(contrasts, own, f = function(one, q) {
    one$q.value <- q
    attr(one, "sides")$caveats <- c(note, attr(one, "sides")$caveats)
    one
  })
}
