# Contexts that come from the same dishes, as the cell types of a donor do, err together. Their
# agreement is then no replication.

# One context's residuals, as means over each `dish`, about those of its treatment. They have a row
# for every dish, and a variance of 1 in each of some responses.
dish_residuals <- function(part, one, design, dish, responses) {
  one$y[one$doubted] <- NA
  weight <- one$weight[, responses, drop = FALSE]
  y <- one$y[, responses, drop = FALSE]
  left <- solve_context(design, part, y, design$ridge, "residual", weight = weight)$residual
  own <- dish[part$at]
  treatment <- row_groups(cbind(design$treatment[part$at][!duplicated(own)]))
  left <- group_means(left, own)
  left <- left - group_means(left, treatment)[treatment, , drop = FALSE]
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
