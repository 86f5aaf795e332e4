# A donor or dish that got several treatments is a block, and is compared with itself.

most_blocks <- 50

# The context of some rows, with the first `n` parts of their series' name.
block_names <- function(data, rows, n) {
  labels <- vapply(strsplit(data$series_names, "/", fixed = TRUE), function(parts) {
    paste(utils::head(parts, n), collapse = "/")
  }, "")
  paste(data$contexts[data$context[rows]], labels[data$series[rows]], sep = "\r")
}

# The rows whose name has both a control and a treated sample.
paired_rows <- function(design, names) {
  names %in% names[design$untreated] & names %in% names[!design$untreated]
}

# Whether half of the controls or of the treated are `paired`, and most of those have a treatment
# that is paired somewhere in their context. The others cannot be told from their blocks.
mostly_paired <- function(design, paired) {
  groups <- row_groups(cbind(design$context, design$treatment))[!design$untreated]
  max(tapply(paired, design$untreated, mean)) >= 0.5 &&
    mean(groups %in% groups[paired[!design$untreated]]) >= 0.8
}

# Whether the rows of a block tend to lie on one side of their replicates in the next larger block.
# Signs are used, so that failed spots count for no more than other values.
blocks_matter <- function(design, x, names, parts) {
  larger <- block_names(x$data, design$rows, parts - 1)
  responses <- x$responses[scattered_rows(length(x$responses), 200)]
  y <- x$data$values[design$rows, responses, drop = FALSE]
  group <- row_groups(cbind(match(larger, larger), design$condition))
  side <- sign(y - group_means(y, group)[group, , drop = FALSE])
  side <- sign(rowsum(side, row_groups(cbind(names, design$treatment)), FALSE, na.rm = TRUE))
  block <- names[!duplicated(cbind(names, design$treatment))]
  n <- rowsum(side^2, block)
  sum(rowsum(side, block)^2 - n) > 3 * sqrt(2 * sum(n * (n - 1)))
}

# The `number` of each block within its context, how many `parts` of a series' name tell it, and
# whether blocks can be `used`; or NULL. The name goes on to tell the inputs.
paired_blocks <- function(design, x) {
  data <- x$data
  named <- design$intercept && length(setdiff(data$recipe$series, data$recipe$dose)) > 0
  most_parts <- if (named) max(lengths(strsplit(data$series_names, "/", fixed = TRUE))) else 0
  unused <- NULL
  for (parts in rev(seq_len(most_parts))) {
    names <- block_names(data, design$rows, parts)
    context <- design$context[!duplicated(names)]
    paired <- paired_rows(design, names)
    several <- anyDuplicated(design$context[paired & !duplicated(names)]) > 0
    if (several && blocks_matter(design, x, names, parts)) {
      if (all(tabulate(context) <= most_blocks, mostly_paired(design, paired))) {
        number <- stats::setNames(stats::ave(context, context, FUN = seq_along), unique(names))
        return(list(number = number, parts = parts, used = TRUE))
      }
      unused <- list(used = FALSE)
    }
  }
  unused
}

# The wells of one block and condition are no replicates, even if each has a name. This gives the
# series that they form together; NULL if the design has those already.
block_series <- function(design, data) {
  if (isTRUE(design$blocks$used) && is.null(data$time)) {
    names <- block_names(data, design$rows, design$blocks$parts)
    series <- row_groups(cbind(match(names, names), design$condition))
    if (max(series) < length(unique(design$series %||% design$rows))) series
  }
}

# A level for each block but the first. A new one is NA, which stands for their mean.
block_columns <- function(blocks, data, rows) {
  if (isTRUE(blocks$used)) {
    number <- unname(blocks$number[block_names(data, rows, blocks$parts)])
    1 * outer(number, 2:max(blocks$number), "==")
  }
}
