# Weights allow for the noise of a small pseudobulk, but not for its bias: the logarithm of a few
# counts is too low on average. So a rare gene seems to fall under whatever left few cells.
check_depths <- function(spec) {
  data <- spec$data
  depth <- data$cells$depth
  if (is.null(depth)) {
    return(list())
  }
  values <- data$values[, spread_over(spec$responses, 200), drop = FALSE]
  counts <- (2^values - 1) * depth / data$recipe$counts
  rate <- rowsum(counts, data$context, na.rm = TRUE) / c(rowsum(depth, data$context))
  usual <- stats::ave(depth, sample_conditions(data))
  least <- c(tapply(usual, data$context, min))
  ratio <- c(tapply(usual, data$context, max)) / least
  rare <- rowMeans(rate > 0 & rate * least < 3) * (ratio > 5)
  worst <- which.max(rare)
  finding(
    "depths", rare[[worst]] < 0.05,
    paste0(
      "The depths of the pseudobulks differ ", round(ratio[worst]), "-fold between conditions, ",
      "and ", percent(rare[worst]), " of the variables expect under 3 counts in the smallest. ",
      "Those can seem to fall there when nothing has changed."
    ),
    "slt_data() with only the `variables` that have more counts, or with a higher `pseudobulk`",
    "The pseudobulks are alike in depth, or the smallest have enough counts."
  )
}
