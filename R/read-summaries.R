# Rows and columns that sum others up, and are no measurements themselves.

# What STAR, HTSeq and featureCounts call the reads that belong to no gene.
is_aligner_summary <- function(names) {
  grepl(
    "^(X?__[A-Za-z_]+|N_(unmapped|multimapping|noFeature|ambiguous)|Unassigned_\\w+)$", names,
    perl = TRUE
  )
}

# The positions of those among some variables that are summaries: by an aligner's name, or because
# they are the sum or the mean of all others. `values(positions)` gives samples by variables,
# `total` is each sample's sum, and `sums` each variable's.
summary_positions <- function(names, values, total, sums) {
  found <- which(is_aligner_summary(names))
  if (length(names) - length(found) < 4 || length(total) < 3 || !all(is.finite(total))) {
    return(found)
  }
  # A total may or may not count the aligner's rows, and may stand beside a mean.
  rests <- list(total, total - rowSums(as.matrix(values(found)), na.rm = TRUE))
  sizes <- length(names) - c(0, length(found))
  summaries <- integer()
  for (i in seq_len(1 + (length(found) > 0))) {
    for (factor in c(2, sizes[i], 2 + 1 / (sizes[i] - 2), 2 * sizes[i] - 3)) {
      expected <- rests[[i]] / factor
      margin <- 0.01 * stats::sd(expected)
      near <- utils::head(which(abs(sums - sum(expected)) < margin * length(total)), 50)
      far <- colSums(abs(as.matrix(values(near)) - expected) > margin)
      near <- near[which(far == 0)]
      summaries <- union(summaries, near[is_beyond_chance(near, expected, values, length(names))])
    }
  }
  # Where all variables are alike, each is their mean.
  sort(union(found, summaries[length(summaries) <= 2]))
}

# Whether some of `n` members are nearer to what is `expected` than the most typical would be by
# luck.
is_beyond_chance <- function(near, expected, values, n) {
  if (length(near) == 0) {
    return(logical())
  }
  others <- as.matrix(values(spread_over(seq_len(n), 50)))
  spread <- sqrt(rowMeans((others - rowMeans(others, na.rm = TRUE))^2, na.rm = TRUE))
  varies <- which(spread > 0)
  gaps <- (as.matrix(values(near)) - expected)[varies, , drop = FALSE] / spread[varies]
  distance <- sqrt(colMeans(gaps^2))
  (distance < 0.2 & n * (2 * distance)^length(varies) < 1e-3) %in% TRUE
}

warn_of_summaries <- function(names) {
  if (length(names) > 0) {
    caution(
      "summary", "These sum up the others or count reads of no gene, and are left out: ",
      named(names), "."
    )
  }
}

# A variable that is far larger than the others, and the only kind that is named like a phrase, as
# "Library size" is among gene symbols. `sums` are the variables' totals.
warn_of_odd_names <- function(names, sums) {
  large <- which(sums > 2 * stats::median(sums))
  is_phrase <- function(x) grepl("^\\D*[a-z]{4}\\D*$", x, perl = TRUE)
  odd <- large[is_phrase(names[large])]
  if (length(names) >= least_rows && length(odd) %in% 1:3 && min(sums) >= 0 &&
    !any(is_phrase(spread_over(names[-odd], 2000)))) {
    caution(
      "summary", "Taken as variables, but larger than the others and named unlike them: ",
      named(names[odd]), ".",
      hint = "If they are summaries, take them out of the table, for they also count in the depth."
    )
  }
}

# The positions of the summaries among the columns of a matrix.
summary_columns <- function(values) {
  summary_positions(
    colnames(values), function(j) values[, j, drop = FALSE], rowSums(values, na.rm = TRUE),
    colSums(values, na.rm = TRUE)
  )
}
