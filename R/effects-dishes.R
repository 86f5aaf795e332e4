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

# Each row's dish, known by its treatment, its series and its batches; NULL if none is repeated.
dishes_of <- function(data, design) {
  names <- data$series_names[data$series[design$rows]]
  batches <- label_covariates(data, design$rows)
  batches <- batches[, !startsWith(as.character(colnames(batches)), time_prefix), drop = FALSE]
  dish <- row_groups(cbind(design$treatment, match(names, names), batches))
  if (max(dish) > max(design$treatment)) dish
}

# Some contexts may share more than others, as those of one lineage or plate do. This is how much
# the errors of two sets of contexts can then differ beyond their own parts, as a share of their
# variance; 0 unless one half of the residuals `left` points the sets out and the other confirms it.
uneven_share <- function(left) {
  left <- left - rowMeans(left)
  first <- seq_len(nrow(left)) <= nrow(left) / 2
  way <- eigen(crossprod(left[first, , drop = FALSE]), symmetric = TRUE)$vectors[, 1]
  along <- mean((left[!first, , drop = FALSE] %*% way)^2)
  across <- (mean(rowSums(left[!first, , drop = FALSE]^2)) - along) / (ncol(left) - 2)
  if (ncol(left) > 2 && isTRUE(along > across * max(1.5, 1 + 20 / sqrt(nrow(left))))) {
    along - across
  } else {
    0
  }
}

# Adds to the `noise` each response's correlation between the errors of two contexts, as `common`,
# and the `uneven` share; unless the mean correlation is not clearly above 0.
with_common_error <- function(noise, data, design, own) {
  n <- length(own)
  dish <- if (n > 1) dishes_of(data, design)
  if (is.null(dish)) {
    return(noise)
  }
  residuals <- function(responses) {
    do.call(cbind, Map(design$parts, own, f = function(part, one) {
      c(dish_residuals(part, one, design, dish, responses))
    }))
  }
  left <- residuals(scattered_rows(nrow(noise$df), 200))
  squares <- rowSums(left^2)
  if (sum(rowSums(left)^2 - squares) <= 5 * sqrt(2 * max(sum(squares^2 - rowSums(left^4)), 1))) {
    return(noise)
  }
  noise$uneven <- uneven_share(left[squares > 0, , drop = FALSE])
  sums <- join_columns(lapply(column_pieces(max(dish) * n, nrow(noise$df)), function(responses) {
    left <- residuals(responses)
    by_response <- function(x) colSums(matrix(x, max(dish)))
    list(
      total = by_response(rowSums(left)^2), squares = by_response(rowSums(left^2)),
      pairs = by_response(rowSums(left != 0)^2)
    )
  }))
  # The analysis of variance between dishes and within them, where `size` contexts share a dish.
  size <- sums$pairs / sums$squares
  between <- sums$total / size
  ratio <- moderate_variances(
    between * (size - 1) / pmax(sums$squares - between, 1e-6), max(dish) - max(design$treatment)
  )
  excess <- pmax(ratio$variance - 1, 0, na.rm = TRUE)
  noise$common <- pmin(excess / (excess + pmax(size, 2, na.rm = TRUE)), 0.95)
  noise$scale <- pmin(noise$scale, pmax(ratio$df, 1) / noise$common^2)
  noise
}
