# Which columns of a table of genes are its samples. A column is one on evidence: the user or a
# known format says so, or it belongs with the others by its name and by the look of its values.

# The words and numbers in each name.
name_tokens <- function(names) {
  spaced <- gsub("(?<=\\pL)(?=\\d)|(?<=\\d)(?=\\pL)", " ", tolower(names), perl = TRUE)
  lapply(strsplit(spaced, "[^\\pL\\d]+", perl = TRUE), function(tokens) tokens[nzchar(tokens)])
}

name_shapes <- function(names) {
  gsub("\\d+", "9", gsub("\\pL+", "a", names, perl = TRUE), perl = TRUE)
}

# Words for an amount of something, from the most processed down. They tell the families of a table
# apart, and say which to prefer.
measure_words <- c(
  "corrected", "maxlfq", "lfq", "normalized", "normalised", "intensity", "abundance", "abundances",
  "quantity", "area", "ibaq", "signal", "count", "counts", "reads", "tpm", "fpkm", "rpkm", "cpm"
)

measure_rank <- function(names) {
  min(match(unlist(name_tokens(names)), measure_words), length(measure_words) + 1, na.rm = TRUE)
}

# What each name says of the measure in its column: those words, and any word that only qualifies
# other names, as "unique" does in "a Unique Intensity" beside "a Intensity".
measures_named <- function(tokens) {
  words <- intersect(unlist(tokens), measure_words)
  whole <- vapply(tokens, paste, "", collapse = " ")
  owner <- split(rep(seq_along(tokens), lengths(tokens)), unlist(tokens))
  owner <- if (length(words) > 0) owner[lengths(owner) > 1 & !grepl("^\\d", names(owner))]
  qualifies <- vapply(names(owner), function(word) {
    all(
      vapply(tokens[owner[[word]]], function(x) paste(x[x != word], collapse = " "), "") %in% whole
    )
  }, NA)
  words <- c(words, names(owner)[qualifies])
  vapply(tokens, function(x) paste(intersect(words, x), collapse = " "), "")
}

# Numbers the runs of `x` in sorted order, which end where a gap is over `gap`.
cut_at_gaps <- function(x, gap) {
  sorted <- order(x)
  replace(x, sorted, cumsum(c(TRUE, diff(x[sorted]) > gap)))
}

# Below this many rows, any look can be chance.
least_rows <- 8

# A class for each column by the look of its values: whole or not, with a sign or not, and how
# large. Samples differ in depth, so only a wide gap in size counts.
look_classes <- function(values) {
  if (nrow(values) < least_rows) {
    return(rep(1L, ncol(values)))
  }
  size <- log10(abs(replace(values, values == 0, NA)))
  level <- colMeans(size, na.rm = TRUE)
  blank <- is.na(level)
  whole <- colSums(has_fraction(values), na.rm = TRUE) == 0
  spread <- stats::median(apply(size, 2, stats::sd, na.rm = TRUE), na.rm = TRUE)
  negative <- colMeans(values < 0, na.rm = TRUE)
  class <- row_groups(cbind(
    whole, cut_at_gaps(replace(level, blank, 0), min(1, if (!all(whole)) 4 * spread, na.rm = TRUE)),
    if (nrow(values) >= 15 && !any(negative > 0 & negative < 0.2, na.rm = TRUE)) negative > 0
  ))
  # An empty column has no look, and goes with its neighbour.
  if (all(blank)) class else class[which(!blank)[pmax(cumsum(!blank), 1)]]
}

rank_columns <- function(values) {
  ranks <- apply(values, 2, rank, na.last = "keep")
  standardise(array(as.double(ranks), dim(values)))$unit
}

# How many earlier columns put the rows in the very same order, as one sample does on two scales.
earlier_twins <- function(values) {
  if (nrow(values) < 30 || ncol(values) > 1000) {
    return(integer(ncol(values)))
  }
  same <- crossprod(rank_columns(values)) > 1 - 1e-6
  twins <- colSums(same & upper.tri(same))
  twins * (sum(twins == 0) > 1)
}

# Whether each name is numbered like another: the same stem, or the same shape with a separator.
in_series <- function(names) {
  shape <- name_shapes(names)
  repeated <- function(x) x %in% x[duplicated(x)]
  grepl("9", shape, fixed = TRUE) &
    (repeated(gsub("\\d+", "9", names, perl = TRUE)) | repeated(shape) & grepl("[^a9]", shape))
}

# The names that are foreign to a numbered series of samples, in shape and in every word.
foreign_names <- function(names) {
  member <- in_series(names)
  numbered <- grepl("\\d", names, perl = TRUE)
  if (sum(member) < 2 || sum(member) < 0.6 * sum(numbered)) {
    return(logical(length(names)))
  }
  tokens <- name_tokens(names)
  telling <- setdiff(unlist(tokens[member]), Reduce(intersect, tokens[member]))
  stems <- grep("^\\d", unlist(tokens[member]), value = TRUE, invert = TRUE)
  shares <- vapply(tokens, function(x) {
    any(x %in% intersect(telling, stems)) || x[1] %in% stems && any(grepl("^\\d", x))
  }, NA)
  like <- name_shapes(names) %in% name_shapes(names[member])
  !(member | shares | like | is_control(names, NULL))
}

# The columns that are the sum or the mean of all others, up to the rounding of a file.
derived_columns <- function(values) {
  n <- ncol(values)
  values <- values[!is.na(rowSums(values)), , drop = FALSE]
  if (n < 3 || nrow(values) < 3) {
    return(logical(n))
  }
  others <- rowSums(values) - values
  spread <- mean(abs(values - rowMeans(values)))
  close <- function(expected) colSums(abs(values - expected) > 0.01 * spread) == 0
  (close(others) | close(others / (n - 1)) & n > 3) & standardise(values)$norm > 0 & spread > 0
}

# The columns whose values are far less like the others than those are like each other: in which
# rows are high, or in how they are spread. A column that is not numbered like the others needs
# less.
odd_columns <- function(values, member) {
  n <- nrow(values)
  if (n < least_rows || ncol(values) < 3) {
    return(logical(ncol(values)))
  }
  ranks <- rank_columns(values)
  others <- standardise(rowSums(ranks) - ranks)$unit
  agreement <- colSums(ranks * others)
  usual <- stats::median(agreement)
  unrelated <- usual > 0.7 & agreement < usual / 2 & colSums(ranks^2) > 0 &
    (atanh(min(usual, 0.999)) - atanh(pmax(pmin(agreement, 0.999), -0.999))) * sqrt(n - 3) > 4
  pooled <- stats::quantile(values, 1:19 / 20, na.rm = TRUE, names = FALSE)
  below <- apply(values, 2, function(x) findInterval(pooled, sort(x)) / max(sum(!is.na(x)), 1))
  distance <- apply(abs(below - apply(below, 1, stats::median)), 2, max)
  unrelated | !member & distance > max(0.35, 1.8 / sqrt(n), 3 * stats::median(distance))
}

# Of some columns of numbers, those that belong together best. `run` numbers the stretches of the
# table that no column of words breaks.
best_family <- function(names, values, run) {
  values <- values[spread_over(seq_len(nrow(values)), 2000), , drop = FALSE]
  values[!is.finite(values)] <- NA
  member <- in_series(names)
  groups <- split(seq_along(names), row_groups(cbind(
    measures_named(name_tokens(names)), look_classes(values), earlier_twins(values),
    if (!all(member)) run
  )))
  merit <- vapply(groups, function(own) sum(in_series(names[own])) + length(own) / 2, 0)
  rivals <- groups[merit >= 0.75 * max(merit)]
  each <- function(f) vapply(rivals, f, 0)
  family <- rivals[[order(
    each(function(own) measure_rank(names[own])), -round(merit[names(rivals)]),
    each(function(own) min(lengths(name_tokens(names[own])))),
    -each(function(own) mean(abs(values[, own]), na.rm = TRUE))
  )[1]]]
  family <- family[!foreign_names(names[family])]
  for (find in list(derived_columns, function(x) odd_columns(x, member[family]))) {
    strays <- find(values[, family, drop = FALSE])
    if (sum(strays) <= length(family) / 3 + 1 && !all(strays)) family <- family[!strays]
  }
  family
}

# MaxQuant's kinds of abundance, the most processed first. "___2" marks a multiplicity.
maxquant_samples <- function(header) {
  kinds <- c("Reporter intensity corrected", "LFQ intensity", "Reporter intensity", "Intensity")
  for (kind in kinds) {
    pattern <- paste0("^", gsub(" ", "[ .]", kind), "[ .](?!count|.*___[0-9]$)")
    found <- which(grepl(pattern, header, perl = TRUE))
    if (length(found) > 1) {
      return(found)
    }
  }
  NULL
}

# The samples of a format that says where they are; otherwise NULL.
format_samples <- function(header) {
  counted <- identical(plain_name(header[2:6]), c("chr", "start", "end", "strand", "length"))
  if (counted && length(header) > 6) 7:length(header) else maxquant_samples(header)
}

# The columns that the user names, whole or by a part. If a part fits several families, it means the
# one whose names have nothing else in common.
named_columns <- function(columns, header, candidates) {
  must_be(
    is_text(columns) && length(columns) > 0 && all(nzchar(columns)), columns, "columns",
    "names of columns, or a part of them"
  )
  found <- lapply(columns, function(part) {
    if (length(columns) > 1 && part %in% header) {
      return(which(header == part))
    }
    own <- candidates[grepl(part, header[candidates], fixed = TRUE)]
    if (length(own) == 0) {
      own <- candidates[grepl(tolower(part), tolower(header[candidates]), fixed = TRUE)]
    }
    if (length(own) == 0) {
      fail(
        "columns", "`columns` names ", quoted(part),
        ", which no column of numbers has in its name.", hint = nearest(part, header)
      )
    }
    if (length(own) > 1) own <- own[header[own] != part]
    measure <- measures_named(name_tokens(header[own]))
    plainest <- measure == measure[which.min(nchar(measure))]
    if (all(nzchar(measure)) && sum(plainest) > 1) own[plainest] else own
  })
  sort(unique(unlist(found)))
}

# What to write in `columns =` for some columns: the words at an end of all their names, or the
# names.
columns_argument <- function(names) {
  common <- function(x) {
    letters <- strsplit(x, "")
    same <- cumprod(
      Reduce(
        `&`, lapply(letters, function(y) (y[seq_along(letters[[1]])] == letters[[1]]) %in% TRUE)
      )
    )
    paste(letters[[1]][same == 1], collapse = "")
  }
  reverse <- function(x) vapply(strsplit(x, ""), function(y) paste(rev(y), collapse = ""), "")
  ends <- trim(c(common(names), reverse(common(reverse(names)))))
  if (length(names) > 1 && max(nchar(ends)) > 2) {
    quoted(ends[which.max(nchar(ends))])
  } else {
    paste0(
      "c(", paste(c(quoted(utils::head(names, 3)), if (length(names) > 3) "..."), collapse = ", "),
      ")"
    )
  }
}

warn_of_choice <- function(taken, left) {
  if (length(left) == 0) {
    return()
  }
  measure <- measures_named(name_tokens(left))
  other <- left[measure == names(which.max(table(measure)))]
  caution(
    c("columns", "annotation"), "Taken as samples: ", named(taken, 3),
    ". These columns of numbers ",
    "do not seem to belong with them, and are left out: ", named(left), ".",
    hint = paste0(
      "To confirm, say `columns = ", columns_argument(taken), "`. To choose otherwise, name ",
      "others in the same way, as in `columns = ", columns_argument(other), "`."
    )
  )
}

# The positions of the samples, among the `candidates` that hold numbers. `values(positions)` gives
# their numbers. Unless it is to be `quiet`, this warns where it had to choose.
sample_positions <- function(header, candidates, values, columns = NULL, quiet = FALSE) {
  if (!is.null(columns)) {
    return(named_columns(columns, header, candidates))
  }
  known <- format_samples(header)
  if (!is.null(known) || length(candidates) < 2) {
    return(known %||% candidates)
  }
  run <- cumsum(!seq_along(header) %in% candidates)[candidates]
  samples <- candidates[best_family(header[candidates], values(candidates), run)]
  if (!quiet) warn_of_choice(header[samples], header[setdiff(candidates, samples)])
  samples
}
