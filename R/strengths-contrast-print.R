# A contrast in words.

# The attribute `sides` of a contrast that still has its columns; otherwise NULL.
sides_of <- function(contrast) {
  sides <- attr(contrast, "sides")
  numbers <- c("a", "b", "difference", "q.value", "contexts")
  whole <- is.list(sides) && all(c("from", "to", numbers) %in% names(contrast)) &&
    all(vapply(unclass(contrast)[numbers], is.numeric, NA)) &&
    all(vapply(unclass(contrast)[c("from", "to")], is_text, NA))
  if (whole) sides
}

describe_sides <- function(sides) {
  if (is.null(sides$labels)) {
    over <- c("over", counted(sum(sides$sizes), "context"))
    return(paste(c("a trend", sprintf("with %s", sides$by), over), collapse = " "))
  }
  sizes <- vapply(sides$sizes, counted, "", "context")
  title <- sides$by[!startsWith(sides$labels[1], sprintf("%s=", sides$by))]
  paste0(sprintf("%s: ", title), paste0(sides$labels, " (", sizes, ")", collapse = " against "))
}

# The names `from` and `to` of a contrast's rows, for sentences and pictures. `effect` is
# `from`, with a word on combinations.
told_rows <- function(contrast, sides = sides_of(contrast)) {
  told <- match(contrast$from, names(sides$told))
  from <- replace(contrast$from, !is.na(told), sides$told[told[!is.na(told)]])
  to <- contrast$to
  for (name in intersect(c("time", "dose"), names(contrast))) {
    at <- !is.na(contrast[[name]])
    to[at] <- paste(to, "at", name, contrast[[name]])[at]
  }
  beyond <- ifelse(contrast$from %in% sides$joint, " beyond its parts", "")
  list(from = from, to = to, effect = paste0(from, beyond))
}

# The rows with a q-value under `q`, the largest first: a sure difference can be too small to
# matter.
largest_differences <- function(contrast, q = confirming_q) {
  found <- which(contrast$q.value < q)
  found[order(-abs(contrast$difference[found]))]
}

# How many rows of a contrast have a q-value under `q`.
describe_found <- function(contrast, q = confirming_q) {
  n <- length(largest_differences(contrast, q))
  tested <- sum(!is.na(contrast$q.value))
  whole <- identical(sides_of(contrast)$n_rows, nrow(contrast))
  if (tested == 0) {
    return("No strength could be tested.")
  }
  paste0(
    if (n == 0) "None" else n, " of the ", tested,
    if (whole) " strengths tested " else " rows taken from it ",
    if (n > 1) "differ" else "differs", " with q < ", q,
    if (n > 0 && whole && q == confirming_q) ", and up to a tenth of such findings are false", "."
  )
}

contrast_notes <- function(contrast) {
  sides <- sides_of(contrast)
  c(
    if (sides$fixed) {
      paste(
        "A side has one context, so this speaks of these very contexts and not of their kind. It",
        "rests on the errors of their samples alone."
      )
    },
    if (anyNA(contrast$q.value)) {
      paste(
        sum(is.na(contrast$q.value)),
        "could not be tested: too few contexts can be compared, or they have no control."
      )
    },
    sides$caveats
  )
}

# The largest differences of a contrast in words, after their count.
describe_contrast <- function(contrast, most = 3) {
  sides <- sides_of(contrast)
  found <- largest_differences(contrast)
  top <- contrast[utils::head(found, most), ]
  told <- told_rows(top, sides)
  what <- if (is.null(sides$labels)) {
    sprintf("changes by %+.2g for each unit of %s", top$difference, sides$by %||% "`by`")
  } else {
    sprintf("is %+.2g in %s, but %+.2g in %s", top$a, sides$labels[1], top$b, sides$labels[2])
  }
  c(
    paste0(describe_found(contrast), if (length(found) > most) " The largest:"),
    sprintf(
      "The effect of %s on %s %s (q = %.2g, from %d contexts).", told$effect, told$to, what,
      top$q.value, as.integer(top$contexts)
    ),
    contrast_notes(contrast)
  )
}

#' @export
print.slt_contrast <- function(x, ...) {
  sides <- sides_of(x)
  if (!is.null(sides)) {
    lines <- c(paste("<slt_contrast>", describe_sides(sides)), describe_contrast(x))
    writeLines(strwrap(lines, min(getOption("width"), 100), exdent = 2))
  }
  print(as_table(c(x)), ...)
  invisible(x)
}
