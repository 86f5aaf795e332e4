# Matches the names of samples between a table and its sheet, and reads a design from such names.

# What programs add to a sample's name: folders, and the endings of files.
bare_sample_names <- function(names) {
  endings <- paste0(
    "([._-]?Aligned[.].*|([._](sorted|dedup|markdup|trimmed|counts?|quant))*",
    "([.](bam|sam|cram|fastq|fq|cel|txt|tsv|csv|sf|raw|mzml|gz))*)$"
  )
  names <- sub("[/\\\\](quant[.]sf|abundance[.](tsv|h5)|Aligned[.][^/\\\\]*)$", "", names)
  sub(endings, "", sub("^.*[/\\\\]", "", names), ignore.case = TRUE, perl = TRUE)
}

# Names without the words for a measure that all of them start or end with.
without_measure <- function(names) {
  word <- paste0("(reporter|", paste(measure_words, collapse = "|"), ")")
  for (pattern in sprintf(c("(?i)^(%s[ .:_]+)+", "(?i)([ ._]+%s)+$"), word)) {
    if (all(grepl(pattern, names, perl = TRUE))) names <- sub(pattern, "", names, perl = TRUE)
  }
  names
}

# From strict to lenient. The last undoes what read.csv() does to a header.
name_spellings <- list(
  identity, bare_sample_names, function(names) tolower(make.names(bare_sample_names(names)))
)

# For each name, the key that it holds among other words, where all names wrap their keys alike. Of
# several such wrappings the fullest counts, and then the most processed measure. The names of the
# others are the attribute `rivals`.
match_wrapped <- function(names, keys) {
  spell <- function(tokens) vapply(tokens, paste, "", collapse = " ")
  spelt <- spell(name_tokens(bare_sample_names(keys)))
  found <- rep(NA_integer_, length(names))
  if (anyDuplicated(spelt) || anyNA(keys) || !anyNA(parse_numbers(keys))) {
    return(found)
  }
  padded <- paste0(" ", spell(name_tokens(names)), " ")
  wrapping <- character(length(names))
  for (key in order(nchar(spelt))) {
    has <- grepl(paste0(" ", spelt[key], " "), padded, fixed = TRUE)
    found[has] <- key
    wrapping[has] <- sub(paste0(" ", spelt[key], " "), " * ", padded[has], fixed = TRUE)
  }
  families <- split(which(!is.na(found)), gsub("\\d+", "9", wrapping[!is.na(found)], perl = TRUE))
  size <- vapply(families, function(own) length(unique(found[own])), 0)
  fullest <- names(families)[size == max(size, 0)]
  best <- fullest[order(vapply(fullest, measure_rank, 0), nchar(fullest))[1]]
  structure(
    replace(found, !seq_along(found) %in% unlist(families[best]), NA),
    rivals = names[unlist(families[setdiff(fullest, best)])]
  )
}

holds_words <- function(x) !vapply(x, function(column) is.numeric(column) || all(is.na(column)), NA)

column_matrix <- function(x, columns) {
  values <- vapply(columns, function(j) as_numbers(x[[j]], names(x)[j]), numeric(nrow(x)))
  matrix(values, nrow(x))
}

number_columns <- function(x) if (is.data.frame(x)) which(!holds_words(x)) else seq_len(ncol(x))

# A function that gives some columns of a table or a matrix, in enough `rows` to judge them.
some_values <- function(x, rows = spread_over(seq_len(nrow(x)), 2000)) {
  function(j) {
    if (is.data.frame(x)) {
      return(column_matrix(x[rows, j, drop = FALSE], seq_along(j)))
    }
    matrix(suppressWarnings(as.double(as.matrix(x[rows, j, drop = FALSE]))), length(rows))
  }
}

# The row names of a table, unless they only number its rows.
own_row_names <- function(x) {
  names <- if (is.data.frame(x)) attr(x, "row.names") else rownames(x)
  if (is.character(names)) names
}

# The row names of a table, and each of its columns that could hold names.
name_candidates <- function(x) {
  could_name <- function(column) {
    is.atomic(column) && is.null(dim(column)) && !is_measurement(column)
  }
  columns <- if (is.data.frame(x)) Filter(could_name, unclass(x)[utils::head(seq_along(x), 50)])
  c(Filter(length, list("row names" = own_row_names(x))), Map(as_labels, columns, names(columns)))
}

count_matched <- function(rows) vapply(rows, function(row) length(setdiff(row, NA)), 0)

# For each of some `ways` to pair one of `own` with one of `keys`, the row that each name matches.
# The spelling grows more lenient for as long as that matches more.
match_ways <- function(own, keys, ways) {
  spelt <- function(lists, spell) lapply(lists, function(x) replace(spell(x), is.na(x), NA))
  rows <- rep(list(integer()), nrow(ways))
  few <- lengths(own)[ways$own] <= 5000 & lengths(keys)[ways$key] <= 1000
  for (spell in c(name_spellings, list(NULL))) {
    tried <- if (is.null(spell)) {
      replace(rows, few, Map(match_wrapped, own[ways$own[few]], keys[ways$key[few]]))
    } else {
      Map(match, spelt(own, spell)[ways$own], spelt(keys, spell)[ways$key], incomparables = NA)
    }
    better <- count_matched(tried) > count_matched(rows)
    rows[better] <- tried[better]
    if (any(count_matched(rows) == lengths(keys)[ways$key])) break
  }
  rows
}

is_numbered <- function(names) {
  length(names) > 1 && max(table(gsub("\\d+", "9", unique(names))), 0) > 0.7 * length(names)
}

# Whether a `key` of the sheet names variables of `x`, as a column of knocked-out genes does, and no
# samples. `row` pairs it with `names`, which are those of the columns if `turned`. No one sign is
# enough: the sheet has better names, it fits the other side of `x`, or the match is poor. Then the
# values vote, and so do names that are numbered, as samples often are. A key that the user has
# named as `given` to the samples adds two signs to any other, unless the samples are named after
# it: the values say so, it fills the header, or its genes are measured on the other side.
names_variables <- function(x, keys, key, names, row, turned, given) {
  own <- keys[[key]]
  distinct <- vapply(keys, function(one) !anyNA(one) && !anyDuplicated(one), NA)
  better <- seq_along(keys) < key | grepl("sample|name|librar|run|id$", tolower(names(keys)))
  poor <- !all(own %in% own[row]) && mean(is.na(row)) >= 0.5
  role <- names(keys)[key] %in% given & !(turned & mean(is.na(row)) < 0.5)
  if (!any(distinct[-key], poor, role) || !any(tolower(own) %in% tolower(names))) {
    return(FALSE)
  }
  numbers <- number_columns(x)
  n_own <- length(setdiff(names, NA))
  n_other <- if (turned) nrow(x) else length(numbers)
  if (!turned && n_own < nrow(x) / 2) n_other <- lengths(lapply(name_candidates(x), unique))
  others <- if (turned) unlist(utils::head(name_candidates(x), 1)) else colnames(x)[numbers]
  signs <- poor + (length(own) %in% n_other) +
    any(abs(log(n_other / length(own))) < abs(log(n_own / length(own))))
  vote <- (1 - 2 * turned) * rows_are_variables(some_values(x)(spread_over(numbers, 50)))
  measured <- any(others %in% own) & mean(others %in% own) <= mean(!is.na(row))
  role <- all(role, signs > 0, vote >= 0, !measured)
  signs <- signs + max(2 * role, (distinct & better)[-key], !distinct[key])
  if (!signs %in% 2:3) {
    return(signs > 3)
  }
  signs + vote + is_numbered(others) - is_numbered(names[!is.na(row)]) > 2
}

# The best way to pair the samples of `x` with the rows of a sheet: whether `x` is `turned`, the
# `source` of its sample `names`, and the `row` of the sheet for each. The names of columns come
# first, so that the genes of a long table need not be read as names of samples.
find_pairing <- function(x, sheet, given, allowed = TRUE) {
  keys <- name_candidates(sheet)
  # Whole numbers may agree by chance, so they count only if nothing else does.
  numeric <- vapply(keys, function(key) !anyNA(parse_numbers(key[!is.na(key)])), NA)
  try_names <- function(own) {
    ways <- expand.grid(own = seq_along(own), key = seq_along(keys))
    rows <- match_ways(own, keys, ways)
    n <- count_matched(rows)
    genes <- vapply(seq_along(n), function(i) {
      turned <- names(own)[ways$own[i]] == "column names"
      n[i] > 0 && !numeric[ways$key[i]] &&
        names_variables(x, keys, ways$key[i], own[[ways$own[i]]], rows[[i]], turned, given)
    }, NA)
    n[genes] <- 0
    if (any(n[!numeric[ways$key]] > 1)) n[numeric[ways$key]] <- 0
    list(own = own, ways = ways, rows = rows, n = n, genes = names(keys)[ways$key[genes]])
  }
  header <- Filter(length, list("column names" = replace(colnames(x), !allowed, NA)))
  tried <- try_names(header)
  if (nrow(x) < 20 * nrow(sheet) || max(tried$n, 0) < 2) {
    tried <- try_names(c(header, name_candidates(x)))
  }
  if (max(tried$n, 0) == 0) {
    fail(
      "samples", "No name in `samples` matches a sample of `x`.",
      if (length(tried$genes) > 0) {
        paste0(" Its column ", quoted(tried$genes[1]), " seems to name variables, not samples.")
      },
      hint = paste0(
        "The columns of `x` are ", named(colnames(x), 3), ". Name the samples alike.",
        if (length(tried$genes) > 0) " If that column does name them, keep only those in `x`."
      )
    )
  }
  best <- which(tried$n == max(tried$n))
  ways <- tried$ways[best, ]
  if (length(unique(lapply(tried$rows[best], as.vector))) > 1) {
    fail(
      "samples", "The samples could be joined in more than one way, by ",
      named(unique(c(names(keys)[ways$key], names(tried$own)[ways$own]))), ".",
      hint = "Keep one column of sample names on each side."
    )
  }
  source <- names(tried$own)[ways$own[1]]
  list(
    turned = source == "column names", source = source, names = tried$own[[ways$own[1]]],
    row = as.vector(tried$rows[[best[1]]]), key = keys[[ways$key[1]]],
    rivals = attr(tried$rows[[best[1]]], "rivals")
  )
}

# Adds the columns `parts`, cut from the samples' names at "_", or else at "-", "." or a space.
split_sample_names <- function(x, parts) {
  must_be(
    is.character(parts) && is_names(parts[!is.na(parts)]) && !any(parts %in% c(names(x), "")),
    parts,
    "name_parts", "new column names, with NA for a part to skip"
  )
  sources <- c(list(attr(x, "row_labels")), name_candidates(x))
  sources <- Filter(function(names) anyNA(parse_numbers(as.character(names))), sources)
  tries <- unlist(recursive = FALSE, lapply(unname(sources), function(names) {
    lapply(
      c("_", "-", ".", " "), strsplit, x = without_measure(bare_sample_names(names)), fixed = TRUE
    )
  }))
  if (length(tries) == 0) fail("samples", "`name_parts` needs sample names, but `x` has none.")
  pieces <- tries[[which.max(vapply(tries, function(p) sum(lengths(p) == length(parts)), 0))]]
  wrong <- which(lengths(pieces) != length(parts))[1]
  if (!is.na(wrong)) {
    fail(
      "samples", "The name of sample ", wrong, " has ", counted(length(pieces[[wrong]]), "part"),
      " (",
      named(pieces[[wrong]]), "), but `name_parts` has ", length(parts), ".",
      hint = "Rename it, or give the design as a sheet in `samples`."
    )
  }
  kept <- attributes(x)
  for (i in which(!is.na(parts))) x[[parts[i]]] <- vapply(pieces, `[`, "", i)
  attributes(x) <- c(attributes(x), kept[setdiff(names(kept), names(attributes(x)))])
  structure(x, labels = c(attr(x, "labels"), parts))
}
