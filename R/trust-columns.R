# The check of strengths for a column of the table that was not used, such as a batch.

# The squares and degrees of freedom that each column of `y` keeps beside `x` and a level for each
# `group`.
squares_left <- function(y, x, group) {
  left <- matrix(0, ncol(y), 2)
  for (alike in split(seq_len(ncol(y)), row_groups(t(is.na(y))))) {
    seen <- !is.na(y[, alike[1]])
    if (!any(seen)) next
    own <- match(group[seen], unique(group[seen]))
    both <- cbind(y[seen, alike, drop = FALSE], x[seen, , drop = FALSE])
    both <- both - both[match(own, own), , drop = FALSE]
    both <- both - group_means(both, own)[own, , drop = FALSE]
    is_y <- seq_len(ncol(both)) <= length(alike)
    fit <- stats::.lm.fit(both[, !is_y, drop = FALSE], both[, is_y, drop = FALSE], 1e-5)
    left[alike, ] <- cbind(colSums(fit$residuals^2), length(own) - max(own) - fit$rank)
  }
  left
}

check_columns <- function(x) {
  data <- x$data
  data$annotations <- data$annotations[!names(data$annotations) %in% data$recipe$series]
  causes <- Filter(function(cause) cause$check == "columns", suspected_causes(data))
  if (length(causes) == 0) {
    return(list())
  }
  rows <- settled_rows(data)$row
  rows <- rows[data$context[rows] %in% spread_over(seq_along(data$contexts), 10)]
  rows <- rows[scattered_rows(length(rows), 3000)]
  tried <- spread_over(x$responses, 30)
  # A few inputs are taken to add, which needs no replicates. A screen has a level for each.
  adds <- is_totals(x) && ncol(data$inputs) < screen_size
  known <- cbind(data$covariates, if (adds) data$inputs)
  group <- if (adds) data$context else row_groups(data$given)
  left_by <- function(columns) {
    Reduce(`+`, lapply(split(rows, data$context[rows]), function(own) {
      squares_left(data$values[own, tried, drop = FALSE], columns[own, , drop = FALSE], group[own])
    }))
  }
  without <- left_by(known)
  explained <- function(covariates) {
    test <- nested_test(without, left_by(cbind(known, covariates)))
    test$p < 1e-4 & test$share > 0.1
  }
  cause_findings(causes, tried, explained, "hide effects or pass for them")
}
