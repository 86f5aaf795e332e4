# What the names of series tell beyond one series. A donor who got several treatments is compared
# with itself. And contexts from the same dishes, such as the cell types of a donor, err together.

most_blocks <- 50

# The context and the labels in `series` of some rows. A series' name goes on to tell its inputs.
block_names <- function(data, rows) {
  n <- length(setdiff(data$recipe$series, data$recipe$dose))
  labels <- vapply(strsplit(data$series_names, "/", fixed = TRUE), function(parts) {
    paste(utils::head(parts, n), collapse = "/")
  }, "")
  paste(data$contexts[data$context[rows]], labels[data$series[rows]], sep = "\r")
}

# The number of each named series within its context, if all have a control and a treated sample;
# otherwise NULL.
paired_blocks <- function(design, data) {
  names <- block_names(data, design$rows)
  heads <- !duplicated(names)
  n <- tabulate(design$context[heads])
  paired <- all(names %in% names[design$untreated], names %in% names[!design$untreated])
  if (design$intercept && paired && max(n) > 1 && max(n) <= most_blocks) {
    context <- design$context[heads]
    stats::setNames(stats::ave(context, context, FUN = seq_along), names[heads])
  }
}

# A level for each block but the first. A new one is NA, which stands for their mean.
block_columns <- function(blocks, data, rows) {
  if (!is.null(blocks)) 1 * outer(unname(blocks[block_names(data, rows)]), 2:max(blocks), "==")
}

# One context's residuals, as means over each `dish`, about those of its treatment. They have a row
# for every dish, and a variance of 1 in each of some responses.
dish_residuals <- function(part, one, design, dish, responses) {
  one$y[one$doubted] <- NA
  weight <- one$weight[, responses, drop = FALSE]
  y <- one$y[, responses, drop = FALSE]
  left <- solve_context(design, part, y, design$ridge, "residual", weight = weight)$residual
  mean_by <- function(x, by) {
    rowsum(x, by, FALSE, na.rm = TRUE) / rowsum(1 - is.na(x), by, FALSE)
  }
  own <- dish[part$at]
  treatment <- row_groups(cbind(design$treatment[part$at][!duplicated(own)]))
  left <- mean_by(left, own)
  left <- left - mean_by(left, treatment)[treatment, , drop = FALSE]
  left[is.na(left) | abs(left) < 1e-8 * rep(sqrt(one$whole[responses]), each = nrow(left))] <- 0
  all <- matrix(0, max(dish), length(responses))
  all[unique(own), ] <- times_columns(left, sqrt(colSums(left != 0) * inverse(colSums(left^2))))
  all
}

# The mean correlation between the errors of two contexts; NULL unless it is clearly above 0. A dish
# is known by its treatment, its series and its batches.
common_error <- function(x, design, own) {
  n <- length(own)
  names <- x$data$series_names[x$data$series[design$rows]]
  batches <- label_covariates(x$data, design$rows)
  batches <- batches[, !startsWith(as.character(colnames(batches)), time_prefix), drop = FALSE]
  dish <- row_groups(cbind(design$treatment, match(names, names), batches))
  if (n < 2 || max(dish) == max(design$treatment)) {
    return(NULL)
  }
  responses <- scattered_rows(length(x$responses), 200)
  total <- squares <- fourth <- 0
  for (i in seq_len(n)) {
    left <- dish_residuals(design$parts[[i]], own[[i]], design, dish, responses)
    total <- total + left
    squares <- squares + left^2
    fourth <- fourth + left^4
  }
  products <- sum(total^2 - squares)
  correlation <- products / (n - 1) / sum(squares)
  if (products > 5 * sqrt(2 * max(sum(squares^2 - fourth), 1))) min(correlation, 0.95)
}
