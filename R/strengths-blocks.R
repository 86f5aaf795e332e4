# A donor or dish that got several treatments is a block, and is compared with itself.

most_blocks <- 50

# The context of some rows, with the first `n` parts of their series' name.
block_names <- function(data, rows, n) {
  labels <- vapply(strsplit(data$series_names, "/", fixed = TRUE), function(parts) {
    paste(utils::head(parts, n), collapse = "/")
  }, "")
  paste(data$contexts[data$context[rows]], labels[data$series[rows]], sep = "\r")
}

# Whether some `names` of the rows are blocks: nearly all have a control and a treated sample, and
# each treatment has one of those in each context.
is_paired <- function(design, names) {
  paired <- names %in% names[design$untreated] & names %in% names[!design$untreated]
  groups <- row_groups(cbind(design$context, design$treatment))
  mean(paired) >= 0.8 && all(groups %in% groups[paired])
}

# Whether the rows of a block tend to lie on one side of their replicates. Signs are used, so that
# failed spots count for no more than other values.
blocks_matter <- function(design, x, names) {
  responses <- x$responses[scattered_rows(length(x$responses), 200)]
  y <- x$data$values[design$rows, responses, drop = FALSE]
  group <- row_groups(cbind(design$context, design$condition))
  side <- sign(y - group_means(y, group)[group, , drop = FALSE])
  side <- sign(rowsum(side, row_groups(cbind(names, design$treatment)), FALSE, na.rm = TRUE))
  block <- names[!duplicated(cbind(names, design$treatment))]
  n <- rowsum(side^2, block)
  sum(rowsum(side, block)^2 - n) > 3 * sqrt(2 * sum(n * (n - 1)))
}

# The `number` of each block within its context, and how many `parts` of a series' name tell it; or
# NULL. The name goes on to tell the inputs.
paired_blocks <- function(design, x) {
  data <- x$data
  if (!design$intercept || length(setdiff(data$recipe$series, data$recipe$dose)) == 0) {
    return(NULL)
  }
  for (parts in rev(seq_len(max(lengths(strsplit(data$series_names, "/", fixed = TRUE)))))) {
    names <- block_names(data, design$rows, parts)
    context <- design$context[!duplicated(names)]
    if (max(tabulate(context)) %in% 2:most_blocks && is_paired(design, names)) {
      number <- stats::setNames(stats::ave(context, context, FUN = seq_along), unique(names))
      return(if (blocks_matter(design, x, names)) list(number = number, parts = parts))
    }
  }
}

# A level for each block but the first. A new one is NA, which stands for their mean.
block_columns <- function(blocks, data, rows) {
  if (!is.null(blocks)) {
    number <- unname(blocks$number[block_names(data, rows, blocks$parts)])
    1 * outer(number, 2:max(blocks$number), "==")
  }
}
