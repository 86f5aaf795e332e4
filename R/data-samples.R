# Joins measurements to a sample sheet by name, and reads a design from sample names.

# What programs add to a sample's name: folders, the endings of files, and MaxQuant's prefixes.
bare_sample_names <- function(names) {
  endings <- paste0(
    "([._-]?Aligned[.].*|([._](sorted|dedup|markdup|trimmed|counts?|quant))*",
    "([.](bam|sam|cram|fastq|fq|cel|txt|tsv|csv|sf|raw|mzml|gz))*)$"
  )
  names <- sub("[/\\\\](quant[.]sf|abundance[.](tsv|h5)|Aligned[.][^/\\\\]*)$", "", names)
  names <- sub("^(LFQ|Reporter)?[ .]?intensity([ .]corrected)?[ .]", "", names, ignore.case = TRUE)
  sub(endings, "", sub("^.*[/\\\\]", "", names), ignore.case = TRUE, perl = TRUE)
}

# From strict to lenient. The last undoes what read.csv() does to a header.
name_spellings <- list(
  identity, bare_sample_names, function(names) tolower(make.names(bare_sample_names(names)))
)

# For each name, the one key that it matches under the strictest spelling that matches most.
match_samples <- function(names, keys) {
  tries <- lapply(name_spellings, function(spell) {
    spelt <- replace(spell(keys), is.na(keys), NA)
    match(replace(spell(names), is.na(names), NA), spelt, incomparables = NA)
  })
  tries[[which.max(vapply(tries, function(found) length(setdiff(found, NA)), 0))]]
}

# The row names of a table, and each of its columns that could hold names.
name_candidates <- function(x) {
  could_name <- function(column) {
    is.atomic(column) && is.null(dim(column)) && !is_measurement(column)
  }
  columns <- if (is.data.frame(x)) Filter(could_name, unclass(x)[utils::head(seq_along(x), 50)])
  c(
    if (!is.data.frame(x) || .row_names_info(x) > 0) list("row names" = rownames(x)),
    Map(as_labels, columns, names(columns))
  )
}

# The best way to pair the samples of `x` with the rows of a sheet: whether `x` is `turned`, the
# `source` of its sample `names`, and the `row` of the sheet for each.
find_pairing <- function(x, sheet) {
  own <- c(list("column names" = colnames(x)), name_candidates(x))
  own <- Filter(function(names) length(names) > 0, own)
  keys <- name_candidates(sheet)
  ways <- expand.grid(own = seq_along(own), key = seq_along(keys))
  rows <- Map(match_samples, own[ways$own], keys[ways$key])
  n <- vapply(rows, function(row) length(setdiff(row, NA)), 0)
  # Whole numbers may agree by chance, so they count only if nothing else does.
  numeric <- vapply(keys, function(key) !anyNA(parse_numbers(key[!is.na(key)])), NA)[ways$key]
  if (any(n[!numeric] > 1)) n[numeric] <- 0
  if (max(n, 0) == 0) {
    fail(
      "samples", "No name in `samples` matches a sample of `x`.",
      hint = paste0("The columns of `x` are ", named(colnames(x), 3), ". Name the samples alike.")
    )
  }
  best <- which(n == max(n))
  if (length(unique(unname(rows[best]))) > 1) {
    fail(
      "samples", "The samples could be joined in more than one way, by ",
      named(unique(c(names(keys)[ways$key[best]], names(own)[ways$own[best]]))), ".",
      hint = "Keep one column of sample names on each side."
    )
  }
  way <- ways[best[1], ]
  list(
    turned = names(own)[way$own] == "column names", source = names(own)[way$own],
    names = own[[way$own]], row = rows[[best[1]]], key = keys[[way$key]]
  )
}

check_pairing <- function(pairing, is_sample) {
  paired <- pairing$row[!is.na(pairing$row)]
  twice <- c(
    pairing$names[pairing$row %in% paired[duplicated(paired)]],
    intersect(pairing$key[duplicated(pairing$key)], pairing$key[paired])
  )
  if (length(twice) > 0) {
    fail("samples", "Each sample needs a name of its own, but these repeat: ", named(twice), ".")
  }
  unlisted <- pairing$names[is.na(pairing$row) & is_sample]
  if (length(unlisted) > 0) {
    caution(
      "samples", "These samples have no row in `samples`, and are left out: ", named(unlisted), "."
    )
  }
  if (length(paired) < length(pairing$key)) {
    caution(
      "samples", "These rows of `samples` have no measurements: ", named(pairing$key[-paired]), "."
    )
  }
}

# A table with a row for each variable, as a matrix of its `samples` columns.
gene_matrix <- function(x, samples, words) {
  own_names <- .row_names_info(x) > 0
  first <- c(which(words), seq_along(x)[-samples])[1]
  if (!own_names && is.na(first)) {
    fail("table", "`x` has its samples in columns, but no column names its variables.")
  }
  names <- if (own_names) {
    rownames(x)
  } else {
    row_names(names(x), function(j) as_labels(x[[j]], names(x)[j]), first)
  }
  values <- vapply(samples, function(j) as_numbers(x[[j]], names(x)[j]), numeric(nrow(x)))
  values <- matrix(values, nrow(x), dimnames = list(names, NULL))
  if (is.null(maxquant_samples(names(x)))) values else values[!is.na(names), , drop = FALSE]
}

# A table of the sheet's columns, with the measurements of `x`. `design` is what `x` knew already.
join_samples <- function(x, sheet, design = NULL) {
  if (is_text(sheet) && length(sheet) == 1) sheet <- slt_read(sheet)
  check_table(sheet, "samples")
  pairing <- find_pairing(x, sheet)
  found <- which(!is.na(pairing$row))
  own <- lapply(design, `[`, found)
  labels <- as.list(sheet[pairing$row[found], , drop = FALSE])
  labels <- c(labels, own[setdiff(names(own), names(labels))])
  if (!is.data.frame(x)) {
    check_pairing(pairing, TRUE)
    return(with_assay(labels, new_assay(x, pairing$turned, found), pairing$names[found]))
  }
  if (pairing$turned) {
    words <- !vapply(x, function(column) is.numeric(column) || all(is.na(column)), NA)
    is_sample <- seq_along(x) %in% sample_positions(names(x), words & is.na(pairing$row))
    check_pairing(pairing, is_sample)
    values <- gene_matrix(x, found, words & is.na(pairing$row))
    return(with_assay(labels, new_assay(values, TRUE), pairing$names[found]))
  }
  check_pairing(pairing, TRUE)
  measured <- as.list(x[found, setdiff(names(x), c(pairing$source, names(labels))), drop = FALSE])
  structure(
    as_table(c(labels, measured)),
    labels = names(labels), row_labels = pairing$names[found], variables = attr(x, "variables"),
    source_row = found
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
    lapply(c("_", "-", ".", " "), strsplit, x = bare_sample_names(names), fixed = TRUE)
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
