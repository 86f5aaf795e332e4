# Checks of single arguments. Each names the argument as its caller wrote it.

described <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.atomic(x) && length(x) == 1 && !is.object(x)) {
    if (is.character(x)) quoted(x) else format(x)
  } else {
    paste0("a ", class(x)[1], " of length ", length(unclass(x)))
  }
}

must_be <- function(ok, x, arg, ...) {
  if (missing(x)) fail("argument", "`", arg, "` is missing. It must be ", ..., ".")
  if (!isTRUE(ok)) fail("argument", "`", arg, "` must be ", ..., ", not ", described(x), ".")
  invisible(x)
}

is_plain <- function(x) is.atomic(x) && !is.object(x) && is.null(dim(x)) && !anyNA(x)

is_plain_list <- function(x) is.list(x) && (!is.object(x) || inherits(x, "by"))

is_text <- function(x) is.character(x) && is_plain(x) && all(validEnc(x))

is_within <- function(x, low, high) {
  is.numeric(x) && !is.object(x) && !anyNA(x) && (length(x) == 0 || min(x) >= low && max(x) <= high)
}

is_number <- function(x, low, high) is_plain(x) && length(x) == 1 && is_within(x, low, high)

check_flag <- function(x, arg = deparse1(substitute(x))) {
  must_be(is.logical(x) && length(x) == 1 && is_plain(x), x, arg, "TRUE or FALSE")
}

check_number <- function(x, low, high, arg = deparse1(substitute(x))) {
  must_be(is_number(x, low, high), x, arg, "a number from ", low, " to ", high)
}

check_count <- function(x, low = 1, high = 1e9, arg = deparse1(substitute(x))) {
  must_be(
    is_number(x, low, high) && x == round(x), x, arg, "a whole number from ", low, " to ", high
  )
  as.integer(x)
}

check_string <- function(x, arg = deparse1(substitute(x))) {
  must_be(is_text(x) && length(x) == 1 && nzchar(x), x, arg, "one string")
}

check_choice <- function(x, choices, arg = deparse1(substitute(x))) {
  must_be(
    is_text(x) && length(x) == 1 && x %in% choices, x, arg, "one of ", named(choices, Inf)
  )
}

# The positions of names among `choices`, which are each a `what`. NULL means all.
match_names <- function(x, choices, what, arg = deparse1(substitute(x))) {
  if (!missing(x) && is.null(x)) {
    return(seq_along(choices))
  }
  must_be(
    (is_text(x) || is.factor(x) && !anyNA(x)) && length(x) > 0, x, arg, "one or more names"
  )
  force(arg)
  x <- unique(enc2utf8(as.character(x)))
  found <- match(x, choices)
  if (anyNA(found)) {
    unknown <- x[is.na(found)]
    fail(
      "name", "`", arg, "` names ", named(unknown), ", but there is no such ", what, ".",
      hint = nearest(unknown[1], choices) %||% paste0("There are ", named(choices), ".")
    )
  }
  found
}

match_name <- function(x, choices, what, arg = deparse1(substitute(x))) {
  must_be(is.atomic(x) && length(x) == 1, x, arg, "the name of one ", what)
  match_names(x, choices, what, arg)
}

# A misspelt argument must not vanish into the dots.
check_no_dots <- function(...) {
  if (...length() > 0) {
    given <- names(substitute(list(...)))[-1]
    given <- given[nzchar(given)]
    if (length(given) == 0) fail("argument", "There are too many unnamed arguments.")
    fail(
      "argument", "There is no argument `", given[1], "`.",
      hint = nearest(given[1], setdiff(names(formals(sys.function(sys.parent()))), "..."))
    )
  }
}

count_cells <- function(column) if (inherits(column, "igraph")) -1 else NROW(column)

check_table <- function(x, arg = deparse1(substitute(x))) {
  must_be(is.data.frame(x) && is.list(x), x, arg, "a data frame")
  header <- names(x)
  if (length(header) != length(x) || anyNA(header) || !all(validEnc(header))) {
    fail("table", "`", arg, "` has a column whose name is missing or is not valid text.")
  }
  uneven <- vapply(x, count_cells, 0, USE.NAMES = FALSE) != nrow(x)
  if (any(uneven)) {
    fail("table", "Column ", quoted(header[uneven][1]), " of `", arg, "` has the wrong length.")
  }
  if (anyDuplicated(header)) {
    twice <- header[anyDuplicated(header)]
    fail(
      "duplicate", "Columns ", listed(which(header == twice)), " of `", arg,
      "` have the same name, ", quoted(twice), ".",
      hint = "Rename one of them."
    )
  }
  invisible(x)
}

as_table <- function(columns) tibble::new_tibble(columns, nrow = max(0L, lengths(columns)))

is_names <- function(x) is_text(x) && length(x) > 0 && !anyDuplicated(x)
