# Splits the labels of a column into the agents that they name.

in_brackets <- "[([][^])]*[])](*SKIP)(*F)|"

label_separator <- paste0(
  in_brackets,
  "\\h+(?i:and|plus|with|x)\\h+|_(?i:and|plus)_|\\h*(?:[-+/&,;|:*]|_+)|\\h+|[.]"
)

# list(label, left, right, separator): every way to cut some labels in two, the longest left first.
label_cuts <- function(labels) {
  label <- grep("[-+/&,;|:*_.\\h]", labels, perl = TRUE)
  label <- label[nchar(labels[label]) <= 400]
  start <- rep(1L, length(label))
  cuts <- list(list(label = integer(), from = integer(), to = integer()))
  while (length(label) > 0) {
    found <- regexpr(label_separator, substring(labels[label], start), perl = TRUE)
    from <- (start + found - 1L)[found > 0]
    start <- from + attr(found, "match.length")[found > 0]
    label <- label[found > 0]
    cuts <- c(list(list(label = label, from = from, to = start)), cuts)
  }
  cuts <- join_columns(cuts)
  text <- labels[cuts$label]
  list(
    label = cuts$label, left = substr(text, 1, cuts$from - 1),
    right = trim(substring(text, cuts$to)),
    separator = substr(text, cuts$from, cuts$to - 1)
  )
}

# For each label that separators cut wholly into parts that are known, those parts; otherwise NULL.
known_parts <- function(labels, is_known, most = 12) {
  parts <- vector("list", length(labels))
  cuts <- label_cuts(labels)
  cuts <- take_rows(cuts, is_known(cuts$left))
  rest <- as.list(cuts$right)
  open <- which(!is_known(cuts$right))
  further <- unique(cuts$right[open])
  rest[open] <- if (length(open) > 0 && most > 2) {
    known_parts(further, is_known, most - 1)[match(cuts$right[open], further)]
  } else {
    list(NULL)
  }
  whole <- which(lengths(rest) > 0)
  whole <- whole[!duplicated(cuts$label[whole])]
  replace(parts, cuts$label[whole], Map(c, cuts$left[whole], rest[whole], USE.NAMES = FALSE))
}

# A plus between two names joins them, whatever they are. It does not in brackets, as a charge or a
# strand, or in a label that starts or ends with one: "(+)-JQ1", "NAD+ booster", "CD4+CD8+".
plus_parts <- function(labels) {
  parts <- vector("list", length(labels))
  at <- grep("+", labels, fixed = TRUE)
  spaced <- paste0(in_brackets, "\\h+[+]\\h+")
  tight <- paste0(spaced, "|(?<![0-9][eE]|_)\\h*[+](?=[^-+/,;|&:*_\\h)])")
  open_ended <- grepl("^[+]|[+]$", labels[at])
  parts[at[open_ended]] <- strsplit(labels[at[open_ended]], spaced, perl = TRUE)
  parts[at[!open_ended]] <- strsplit(labels[at[!open_ended]], tight, perl = TRUE)
  replace(parts, lengths(parts) < 2, list(NULL))
}

# list(label, part), in order. `judge(parts)` gives the test of whether some text is a known agent,
# and `stays(parts, plus)` says which are exact names, that no separator or no plus divides.
split_labels <- function(labels, judge, stays) {
  rows <- list(label = seq_along(labels), part = labels)
  divide <- function(rows, distinct, parts) {
    parts[lengths(parts) == 0] <- distinct[lengths(parts) == 0]
    parts <- parts[match(rows$part, distinct)]
    list(label = rep(rows$label, lengths(parts)), part = as.character(unlist(parts)))
  }
  parts <- plus_parts(labels)
  if (any(lengths(parts) > 0)) {
    split <- which(lengths(parts) > 0)
    parts[split[stays(labels[split], TRUE)]] <- list(NULL)
    rows <- divide(rows, labels, parts)
  }
  is_known <- judge(unique(rows$part))
  open <- unique(rows$part)
  repeat {
    parts <- known_parts(open, is_known)
    split <- which(lengths(parts) > 0)
    split <- split[!stays(open[split], FALSE)]
    if (length(split) == 0) break
    distinct <- unique(rows$part)
    rows <- divide(rows, distinct, parts[split][match(distinct, open[split])])
    open <- unique(unlist(parts[split]))
  }
  rows
}

# For each label that stayed whole, a known agent that it holds beside something else, or NA. After
# a hyphen or a space only the `sure` ones count, since HB-EGF has nothing to do with EGF.
hidden_agents <- function(labels, known, sure, bare = without_doses) {
  cuts <- label_cuts(labels)
  strong <- !cuts$separator %in% c("-", " ", ".")
  side <- bare(c(cuts$left, cuts$right))
  found <- which(side %in% sure | strong & side %in% known)
  side[found][match(seq_along(labels), rep(cuts$label, 2)[found])]
}
