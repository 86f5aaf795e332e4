# The checks of the measured values.

# At most 100 variables and 200 rows, evenly spread, are enough to judge the scale.
sampled_values <- function(spec) {
  values <- spec$data$values
  variables <- intersect(c(spec$regulators, spec$responses), colnames(values))
  values[spread_over(seq_len(nrow(values)), 200), spread_over(variables, 100), drop = FALSE]
}

skewness <- function(x) {
  x <- standardise(x)$unit
  stats::median(.colSums(x * x * x, nrow(x), ncol(x)) * sqrt(nrow(x)))
}

# On a linear scale, the higher a variable's level, the more it varies.
spread_follows_level <- function(values) {
  if (ncol(values) < 10 || min(values, na.rm = TRUE) == 0) {
    return(FALSE)
  }
  level <- rank(colMeans(values, na.rm = TRUE))
  spread <- rank(apply(values, 2, stats::sd, na.rm = TRUE))
  min(stats::sd(level), stats::sd(spread)) > 0 && stats::cor(level, spread) > 0.75
}

# Unlogged values have a long upper tail, which the logarithm shortens. A shorter tail is enough
# if there is another sign.
looks_unlogged <- function(values) {
  if (!isTRUE(min(values, Inf, na.rm = TRUE) >= 0) || nrow(values) < 6) {
    return(FALSE)
  }
  values <- values[, standardise(values)$norm > 0, drop = FALSE]
  skew <- if (ncol(values) > 0) skewness(values) else 0
  excess <- skew - 3 / sqrt(length(values))
  if (excess <= 0.5) {
    return(FALSE)
  }
  ends <- range(values, na.rm = TRUE)
  logged <- log(values + mean(values, na.rm = TRUE) * 1e-6 + (ends[1] == 0))
  abs(skewness(logged)) < 0.7 * skew &&
    (excess > 1.2 || ends[2] > 100 || spread_follows_level(values))
}

# How many times the total of a deep sample is that of a shallow one, if the values are counts.
depth_ratio <- function(values) {
  counts <- ncol(values) >= 20 && !anyNA(values) && min(values) >= 0 &&
    !any(has_fraction(values))
  depth <- if (counts) stats::quantile(rowSums(values), c(0.1, 0.9), names = FALSE)
  if (counts && depth[2] >= 100) depth[2] / max(depth[1], 1) else 1
}

# The largest share of the values that is zero, or is at its variable's floor or ceiling.
largest_pile <- function(values) {
  n <- max(sum(!is.na(values)), 1)
  across <- t(values)
  at_end <- function(x) {
    x[is.na(x)] <- -Inf
    ties <- rowSums(x == x[cbind(seq_len(nrow(x)), max.col(x, "first"))] & x > -Inf)
    sum(ties[ties > 2 & ties < rowSums(x > -Inf)])
  }
  piles <- c(
    zero = sum(values == 0, na.rm = TRUE), "at a floor" = at_end(-across),
    "at a ceiling" = at_end(across)
  )
  piles[which.max(piles)] / n
}

check_values <- function(spec) {
  values <- sampled_values(spec)
  pile <- largest_pile(values)
  transformed <- spec$data$recipe$log || spec$data$recipe$counts || setting_of(spec, "power") < 1
  ratio <- depth_ratio(values)
  c(
    finding(
      "scale", transformed || !looks_unlogged(values),
      "The values look unlogged: a few are far above the rest, and those alone can make edges.",
      "slt_data(..., log = TRUE), or slt_data(..., counts = TRUE) for counts",
      "The values do not look like raw intensities or counts."
    ),
    finding(
      "zeros", pile <= 0.5,
      paste0(
        "The values are mostly ", names(pile), " (", percent(pile), "), so an edge can rest on ",
        "the few samples in which two variables happen not to be."
      ),
      paste(
        "slt_data(..., variables = well_detected), or",
        if (names(pile) == "zero") "slt_data(..., zeros = \"missing\")" else "NA for those values"
      ),
      "Most values are not zero, nor piled at a limit of detection."
    ),
    finding(
      "depth", ratio < 2,
      sprintf(
        "The samples are unequal in depth, by %.1f times, so all counts rise and fall together.",
        ratio
      ),
      "slt_data(..., counts = TRUE)", "The values are not counts of unequal depth."
    )
  )
}

# A knock-out should lie clearly below the other samples of its context. Where no value is negative,
# one that cannot be told from 0 has fallen as far as it could.
check_knockouts <- function(spec) {
  data <- spec$data
  label <- rep(seq_along(data$knocked), lengths(data$knocked))
  gene <- as.character(unlist(data$knocked))
  if (length(gene) == 0) {
    return(list())
  }
  genes <- unique(gene)
  values <- data$values[, genes, drop = FALSE]
  rows <- split(seq_along(data$knockout), factor(data$knockout, seq_along(data$knockouts)))[label]
  cells <- cbind(unlist(rows), rep(match(gene, genes), lengths(rows)))
  others <- replace(values, cells, NA)
  n <- rowsum(1 - is.na(others), data$context)
  level <- rowsum(others, data$context, na.rm = TRUE) / n
  squares <- rowsum((others - level[data$context, , drop = FALSE])^2, data$context, na.rm = TRUE)
  own <- cbind(data$context[cells[, 1]], cells[, 2])
  above <- function(base) {
    score <- (values[cells] - base) / sqrt(squares[own] / n[own])
    score <- split_by(score, rep(seq_along(rows), lengths(rows)), length(rows))
    vapply(score, function(one) sum(one, na.rm = TRUE) / sqrt(sum(!is.na(one))), 0)
  }
  has_room <- min(values, 0, na.rm = TRUE) < 0 | above(0) > 1.5
  idle <- unique(data$knockouts[label[which(above(level[own]) > -1.5 & has_room)]])
  finding(
    "knockouts", length(idle) == 0,
    paste0(
      length(idle), " of ", counted(length(unique(label)), "knock-out"), " did not clearly lower ",
      "their own gene: ", listed(idle), ". Their edges may be missed."
    ),
    "slt_data() without those samples, after checking their labels and guides",
    "Every knock-out lowered its own gene, or left it near zero."
  )
}
