# Which columns of a table of genes are its samples. A column is one on evidence: the user or a
# known format says so, or it belongs with the others by its name and by the look of its values.

# The words and numbers in each name.
name_tokens <- function(names) {
  spaced <- gsub("(?<=\\pL)(?=\\d)|(?<=\\d)(?=\\pL)", " ", tolower(names), perl = TRUE)
  lapply(strsplit(spaced, "[^\\pL\\d]+", perl = TRUE), function(tokens) tokens[nzchar(tokens)])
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
# other names, as "unique" does in "a Unique Intensity" beside "a Intensity". The values tell such a
# word from one that makes another sample, as in "a EGF Intensity".
measures_named <- function(names, values = NULL) {
  tokens <- name_tokens(names)
  words <- intersect(unlist(tokens), measure_words)
  whole <- vapply(tokens, paste, "", collapse = " ")
  owner <- lapply(split(rep(seq_along(tokens), lengths(tokens)), unlist(tokens)), unique)
  owner <- if (length(words) > 0) owner[lengths(owner) > 1 & !grepl("^\\d", names(owner))]
  qualifies <- vapply(names(owner), function(word) {
    own <- owner[[word]]
    plain <- match(vapply(tokens[own], function(x) paste(x[x != word], collapse = " "), ""), whole)
    !anyNA(plain) && (is.null(values) || could_repeat(values, own, plain))
  }, NA)
  words <- c(words, names(owner)[qualifies])
  vapply(tokens, function(x) paste(intersect(words, x), collapse = " "), "")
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
  !(member | shares | like | !is.na(usual_controls(names, "")))
}

# Of some `groups` of columns, the one most likely to be the samples. In a table that has been
# `tested`, effects come before their errors.
best_group <- function(groups, names, values, tested) {
  merit <- vapply(groups, function(own) sum(in_series(names[own])) + length(own) / 2, 0)
  rivals <- groups[merit >= 0.75 * max(merit)]
  each <- function(f) vapply(rivals, f, 0)
  rivals[[order(
    each(function(own) measure_rank(names[own])), -round(merit[names(rivals)]),
    -each(function(own) tested && all(has_both_signs(values[, own, drop = FALSE]))),
    each(function(own) min(lengths(name_tokens(names[own])))),
    each(function(own) all(is_bounded(values[, own, drop = FALSE]))),
    -each(function(own) mean(abs(values[, own]), na.rm = TRUE))
  )[1]]]
}

# Of some columns of numbers, whether each is a sample, or NA for one that is taken on weak
# evidence. Names propose a family, and values bring in the columns that are like it. `run` numbers
# the stretches of the table that no column of words breaks.
best_family <- function(names, values, run, tested) {
  member <- in_series(names)
  measure <- measures_named(names, values)
  signed <- has_both_signs(values)
  look <- row_groups(cbind(
    look_classes(values), earlier_twins(values),
    if (tested && !any(values[, !signed] < 0, na.rm = TRUE)) signed
  ))
  groups <- split(seq_along(names), row_groups(cbind(measure, look, if (!all(member)) run)))
  family <- best_group(groups, names, values, tested)
  family <- family[!foreign_names(names[family])]
  odd <- odd_columns(values[, family, drop = FALSE], member[family])
  if (sum(odd) <= length(family) / 3 + 1 && !all(odd)) family <- family[!odd]
  taken <- seq_along(names) %in% family
  # Another measure of the same samples is like them too.
  bare <- vapply(name_tokens(names), function(x) toString(x[!x %in% measure_words]), "")
  same <- measure == measure[family[1]]
  apart <- !(nzchar(measure) & nzchar(measure[family[1]])) & !bare %in% bare[family]
  others <- which(!taken & look == look[family[1]] & (same | apart))
  if (length(others) > 0) {
    alike <- like_family(values, family, others)
    nothing_else <- !tested && length(family) + sum(!alike %in% FALSE) == length(names)
    taken[others] <- ifelse(is.na(alike), nothing_else & NA, alike & (same[others] | NA))
  }
  taken
}

# MaxQuant's kinds of abundance, the most processed first. "___2" marks a multiplicity.
maxquant_samples <- function(header) {
  kinds <- c("Reporter intensity corrected", "LFQ intensity", "Reporter intensity", "Intensity")
  for (kind in kinds) {
    pattern <- paste0("^", gsub(" ", "[ .]", kind), "[ .](?!count\\b|.*___[0-9]$)")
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

# The columns that a `part` of their names means. If it fits several families, that is the one whose
# names have nothing else in common.
part_columns <- function(part, header, candidates, values) {
  own <- candidates[grepl(part, header[candidates], fixed = TRUE)]
  if (length(own) == 0) {
    own <- candidates[grepl(tolower(part), tolower(header[candidates]), fixed = TRUE)]
  }
  if (length(own) == 0) {
    fail(
      "columns", "`columns` names ", quoted(part), ", which no column of numbers has in its name.",
      hint = nearest(part, header)
    )
  }
  if (length(own) > 1) own <- own[header[own] != part]
  values <- judged_rows(values(own))
  computed <- statistic_columns(header[own], values) | derived_columns(header[own], values)
  left <- if (!all(computed)) own[computed]
  kept <- !own %in% left
  measure <- measures_named(header[own[kept]], values[, kept, drop = FALSE])
  plainest <- measure == measure[which.min(nchar(measure))]
  if (all(nzchar(measure)) && sum(plainest) > 1) kept[kept] <- plainest
  list(taken = own[kept], left = left)
}

# The columns that the user chooses: by position, by name, or by a part of their names.
named_columns <- function(columns, header, candidates, values) {
  must_be(
    (is_text(columns) && all(nzchar(columns)) ||
      is.numeric(columns) && all(columns %in% seq_along(header))) && length(columns) > 0,
    columns, "columns", "names of columns, a part of them, or their positions"
  )
  found <- lapply(columns, function(part) {
    if (is.numeric(part)) {
      list(taken = as.integer(part))
    } else if (length(columns) > 1 && part %in% header) {
      list(taken = which(header == part))
    } else {
      part_columns(part, header, candidates, values)
    }
  })
  taken <- sort(unique(unlist(lapply(found, `[[`, "taken"))))
  left <- setdiff(unlist(lapply(found, `[[`, "left")), taken)
  warn_of_choice(taken, left, header, candidates, values)
  taken
}

# What to write in `columns =` for exactly the columns `wanted`: an end that their names share, if
# that gives no others; else their names; or their positions, if names are long or repeat.
columns_argument <- function(wanted, header, candidates, values) {
  names <- header[wanted]
  size <- seq_len(min(nchar(names)))
  shared <- function(cut) Find(function(ends) all(ends == ends[1]), lapply(rev(size), cut))[1]
  ends <- trim(as.character(c(
    shared(function(k) substr(names, 1, k)),
    shared(function(k) substring(names, nchar(names) - k + 1))
  )))
  for (end in ends[order(-nchar(ends))][sort(-nchar(ends)) < -2]) {
    found <- part_columns(end, header, candidates, values)
    if (setequal(found$taken, wanted) && length(found$left) == 0) {
      return(quoted(end))
    }
  }
  distinct <- length(names) > 1 && sum(header %in% names) == length(names) && all(nzchar(names))
  items <- if (distinct && sum(nchar(names)) < 300) {
    quoted(names)
  } else {
    runs <- split(sort(wanted), cut_at_gaps(sort(wanted), 1))
    vapply(runs, function(run) paste(unique(range(run)), collapse = ":"), "")
  }
  paste0("c(", toString(items), ")")
}

# All but `header` and `values` are positions. `doubtful` are among those `taken`.
warn_of_choice <- function(taken, left, header, candidates, values, doubtful = NULL) {
  if (length(left) + length(doubtful) == 0) {
    return()
  }
  measure <- measures_named(header[left])
  other <- left[measure == names(which.max(table(measure)))]
  if (length(doubtful) %in% seq_len(length(taken) - 1)) other <- setdiff(taken, doubtful)
  say <- function(wanted) {
    paste0("`columns = ", columns_argument(wanted, header, candidates, values), "`.")
  }
  caution(
    c("columns", "annotation"), "Taken as samples: ", named(header[taken], 3), ".",
    if (length(doubtful) > 0) {
      paste0(" Of them, these may be something else: ", named(header[doubtful]), ".")
    },
    if (length(left) > 0) {
      paste0(
        " These columns of numbers are unlike them, or computed from others, and are left out: ",
        named(header[left]), "."
      )
    },
    hint = paste(c(
      "To confirm, say", say(taken),
      if (length(other) > 0) c("To choose otherwise, name others, as in", say(other))
    ), collapse = " ")
  )
}

# The positions of the samples, among the `candidates` that hold numbers. `values(positions)` gives
# their numbers. Unless it is to be `quiet`, this warns where it had to choose.
sample_positions <- function(header, candidates, values, columns = NULL, quiet = FALSE) {
  if (!is.null(columns)) {
    return(named_columns(columns, header, candidates, values))
  }
  known <- format_samples(header)
  pool <- known %||% candidates
  if (length(pool) < 2) {
    return(pool)
  }
  judged <- judged_rows(values(pool))
  statistics <- statistic_columns(header[pool], judged)
  taken <- !statistics & !derived_columns(header[pool], judged)
  if (!any(taken)) {
    taken[] <- NA
  } else if (is.null(known) && sum(taken) > 1) {
    run <- cumsum(!seq_along(header) %in% candidates)[candidates]
    taken[taken] <- best_family(
      header[pool[taken]], judged[, taken, drop = FALSE], run[taken], any(statistics)
    )
  }
  kept <- !taken %in% FALSE
  taken[kept][follows_contrast(judged[, kept, drop = FALSE])] <- NA
  samples <- pool[kept]
  if (!quiet) {
    warn_of_choice(samples, setdiff(pool, samples), header, candidates, values, pool[is.na(taken)])
  }
  samples
}
