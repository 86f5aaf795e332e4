# Whether experiments may be joined: no sample may count twice, and their names must meet.

# Whether two experiments have samples in common. One may be, as a shared control.
share_samples <- function(a, b) {
  variables <- intersect(colnames(a$data$values), colnames(b$data$values))
  if (!any(a$responses %in% b$responses)) {
    return(FALSE)
  }
  both <- list(a$data, b$data)
  amounts <- lapply(both, plain_amounts, variables)
  scaled <- a$data$recipe$counts || b$data$recipe$counts
  pooled <- !is.null(a$data$cells %||% b$data$cells)
  if (pooled && share_cells(both, amounts)) {
    TRUE
  } else if (scaled || all(vapply(amounts, are_counts, NA))) {
    share_counts(amounts, scaled)
  } else {
    share_values(both, variables)
  }
}

share_values <- function(both, variables) {
  values <- lapply(both, function(data) data$values[, variables, drop = FALSE])
  # The logarithm does not make a sample another.
  logged <- vapply(both, function(data) data$recipe$log, NA)
  if (xor(logged[1], logged[2])) {
    other <- values[[which(!logged)]]
    if (all(other > 0, na.rm = TRUE)) values[[which(!logged)]] <- log2(other)
  }
  digests <- lapply(values, row_digests)
  again <- digests[[1]] %in% digests[[2]]
  all(again) || length(unique(digests[[1]][again & is_distinctive(values[[1]])])) > 1
}

# Some variables before their logarithm. Of counts, each row is still scaled by its own factor.
plain_amounts <- function(data, variables) {
  x <- data$values[, variables, drop = FALSE]
  without_missing(if (data$recipe$counts) expm1(log(2) * x) else if (data$recipe$log) 2^x else x)
}

are_counts <- function(x) all(x >= 0 & abs(x - round(x)) <= 1e-12 * x)

# Numbers the rows of two matrices. Those that are equal but for rounding get the same number, and
# if they are `scaled` so do those in proportion.
number_profiles <- function(amounts, scaled) {
  digests <- do.call(rbind, lapply(amounts, function(x) {
    x <- if (scaled) x * inverse(rowSums(abs(x))) else x
    cbind(row_digests(x), row_digests(x^2))
  }))
  number <- row_groups(apply(digests, 2, function(digest) {
    sorted <- sort(digest)
    findInterval(digest, sorted[c(TRUE, diff(sorted) > 1e-11 * abs(sorted[-1]))])
  }))
  first <- seq_len(nrow(amounts[[1]]))
  list(number[first], number[-first])
}

# The most often that Poisson counts would be the least whole numbers in proportion to `x`.
chance_of_profile <- function(x) {
  x <- abs(x[x != 0])
  unit <- min(x, Inf)
  # Euclid's algorithm. Values that are no counts end with a tiny unit, and so a tiny chance.
  repeat {
    rest <- abs(x - unit * round(x / unit))
    if (all(rest <= 1e-7 * x)) break
    unit <- min(rest[rest > 1e-7 * x])
  }
  prod(stats::dpois(round(x / unit), round(x / unit)))
}

# How many profiles of the first matrix the second has too, although chance would not repeat them.
count_repeats <- function(amounts, number) {
  again <- spread_over(which(number[[1]] %in% number[[2]] & !duplicated(number[[1]])), 1000)
  chance <- vapply(again, function(i) chance_of_profile(amounts[[1]][i, ]), 0)
  sum(chance * prod(lengths(number)) < 1e-3)
}

# Sparse counts repeat by chance, but no more often between experiments than within them. So of the
# profiles that occur twice, not too many may be in both.
share_counts <- function(amounts, scaled) {
  number <- number_profiles(amounts, scaled)
  n <- lengths(number)
  twice <- which(tabulate(unlist(number)) == 2)
  between <- sum(twice %in% number[[1]] & twice %in% number[[2]])
  chance <- stats::pbinom(between - 1, length(twice), prod(n) / choose(sum(n), 2), FALSE)
  chance < 1e-6 || count_repeats(amounts, number) > 1 ||
    identical(number[[1]], number[[2]]) && max(number[[1]]) > 2
}

# The same cells have the same totals, however they were pooled: over all, or in several contexts or
# conditions.
share_cells <- function(both, amounts) {
  sums <- Map(both, amounts, f = function(data, x) {
    # A single cell has counted some variable once.
    least <- function() apply(replace(x, x <= 0, Inf), 1, min)
    x * (data$cells$depth %||% data$cells$n %||% if (data$recipe$counts) 1 / least() else 1)
  })
  repeats <- function(totals) count_repeats(totals, number_profiles(totals, TRUE))
  parts <- Map(both, sums, f = function(data, x) {
    rbind(x, rowsum(x, data$context), rowsum(x, sample_conditions(data)))
  })
  wholes <- lapply(sums, function(x) t(colSums(x)))
  ncol(sums[[1]]) > 2 && (repeats(wholes) > 0 || repeats(parts) > 1)
}

check_experiments <- function(experiments) {
  for (pair in utils::combn(names(experiments), 2, simplify = FALSE)) {
    if (share_samples(experiments[[pair[1]]], experiments[[pair[2]]])) {
      fail(
        "join", quoted(pair[1]), " and ", quoted(pair[2]), " hold the same samples, which would ",
        "count twice.",
        hint = "Give each sample to one experiment only."
      )
    }
  }
  names_of <- list(
    context = function(one) one$data$contexts, variable = function(one) colnames(one$data$values)
  )
  for (what in names(names_of)) {
    own <- lapply(experiments, names_of[[what]])
    warn_of_case(unlist(own), paste0("Between the experiments, the ", what, "s"))
    apart <- !vapply(seq_along(own), function(i) any(own[[i]] %in% unlist(own[-i])), NA)
    if (any(apart)) {
      caution(
        "join", named(names(own)[apart]), " and the other experiments have no ", what,
        " in common.",
        hint = paste0("The same ", what, " must have the same name in each.")
      )
    }
  }
}
