# Designs whose responses share a Gram matrix up to a change of low rank. That covers hidden causes,
# where a response must not explain itself, and screens, where each response loses a few rows.
#
# With B the hidden causes and C = B'B + I / l, the noise has the precision I - B C^-1 B'. Taking
# column p out of B adds t t' / C^-1[p, p] to the products of whitened columns, t being their row p
# of C^-1 B'. Leaving out rows is the same as sweeping out an indicator for each.

# Up to this many regulators, a response with rows of its own gets a Gram matrix of its own.
most_own_grams <- 150

# Whether the rows that knock-outs cost a response are taken off the Gram matrix of its context.
# That needs columns whose span does not depend on the rows in which they were centred.
is_screen <- function(likelihood) {
  model <- likelihood$model
  data <- likelihood$data
  switches <- any(uses(model, c("fixed_in", "mechanism_in", "mechanism_out"))) ||
    uses(model, "perfect_out") && !(uses(model, "fixed_out") && is_by_target(model))
  all(
    length(unlist(data$knocked)) > 0, heeds_knockouts(model), !model_traits(model)$own_columns,
    length(likelihood$regulators) > most_own_grams, !(switches & length(unlist(data$targets)) > 0)
  ) && !anyNA(data$values)
}

is_by_target <- function(model) !identical(model[["fixed_effects"]], "treatment")

# Any value will do in a row that is swept out, and the mean keeps the column in scale.
fill_absent <- function(y) {
  level <- y[cbind(max.col(t(!is.na(y)), "first"), seq_len(ncol(y)))]
  offset <- y - rep(level, each = nrow(y))
  means <- level + colMeans(offset, na.rm = TRUE)
  replace(y, is.na(y), rep(means, each = nrow(y))[is.na(y)])
}

# list(unit, owner): the value columns of the measured regulators that are not zero.
hidden_causes <- function(columns, plan, is_input) {
  kept <- plan$kind == "value" & columns$norm > 0 & !c(TRUE, is_input)[plan$owner + 1]
  list(unit = columns$unit[, kept, drop = FALSE], owner = plan$owner[kept])
}

# The `inverse` of the Cholesky factor of a matrix, and the matrix's `log_det`. A large one is taken
# by halves, which leaves the work to products.
inverse_root_of <- function(square) {
  n <- nrow(square)
  if (n <= most_own_grams) {
    root <- chol(square)
    return(list(inverse = backsolve(root, diag(n)), log_det = 2 * sum(log(diag(root)))))
  }
  top <- seq_len(n %/% 2)
  upper <- inverse_root_of(square[top, top])
  side <- cross_product(upper$inverse, square[top, -top])
  lower <- inverse_root_of(square[-top, -top] - cross_product(side))
  inverse <- matrix(0, n, n)
  inverse[top, top] <- upper$inverse
  inverse[-top, -top] <- lower$inverse
  inverse[top, -top] <- -cross_product(cross_product(side, t(upper$inverse)), lower$inverse)
  list(inverse = inverse, log_det = upper$log_det + lower$log_det)
}

# Whitening takes H'H off the products of columns. This gives H of `x`, of `y` and, for a screen, of
# the `rows`; and each response's log|K|. Where the responses are causes themselves, the columns of
# `lift` turn H into each one's t / sqrt(C^-1[p, p]).
hidden_factor <- function(causes, itself, weight, x, y, downdated) {
  place <- match(itself, causes$owner)
  n <- length(causes$owner)
  m <- n - !is.na(place[1])
  if (m < 1) {
    none <- lapply(c(x = ncol(x), y = ncol(y), rows = nrow(x)), function(k) matrix(0, 0, k))
    return(c(none, list(log_det = numeric(ncol(y)))))
  }
  weight <- weight / m
  root <- inverse_root_of(cross_product(causes$unit) + diag(1 / weight, n))
  # With few rows it is cheaper to apply the root to B than to its products. A screen needs that.
  turned <- if (downdated || nrow(x) < n) cross_product(t(causes$unit), root$inverse)
  factor <- lapply(list(x = x, y = y), function(columns) {
    if (is.null(turned)) {
      cross_product(root$inverse, cross_product(causes$unit, columns))
    } else {
      cross_product(turned, columns)
    }
  })
  factor$rows <- if (downdated) t(turned)
  factor$log_det <- rep(root$log_det + n * log(weight), ncol(y))
  if (!is.na(place[1])) {
    own <- unit_columns(t(root$inverse[place, , drop = FALSE]))
    factor$lift <- own$unit
    factor$log_det <- factor$log_det + log(own$norm^2 / weight)
  }
  factor
}

# The same for the `kept` columns of `x`, and the responses marked in `own`.
take_factor <- function(factor, kept, own) {
  of_responses <- factor[intersect(c("y", "lift", "log_det"), names(factor))]
  c(take_columns(factor["x"], kept), take_columns(of_responses, own), list(rows = factor$rows))
}

# Adds to a design its Gram matrices, and each response's `update`: vectors whose outer products,
# times their `update_sign`, complete its own. `absent` marks the rows that each response lacks.
updated_design <- function(likelihood, design, x, y, base, white, absent) {
  gram <- cross_product(x) - cross_product(white$x)
  own <- list(
    cross = cross_product(x, y) - cross_product(white$x, white$y),
    squares = colSums(y * y) - colSums(white$y * white$y),
    df = rep(design$df, ncol(y)), n = rep(nrow(y), ncol(y)), update = matrix(0, ncol(x), 0),
    owner = integer(), sign = numeric(), log_det = white$log_det
  )
  if (!is.null(white$lift)) {
    own$update <- cross_product(white$x, white$lift)
    own$lifted <- colSums(white$y * white$lift)
    own$cross <- own$cross + times_columns(own$update, own$lifted)
    own$squares <- own$squares + own$lifted^2
    own[c("owner", "sign")] <- list(seq_len(ncol(y)), rep(1, ncol(y)))
  }
  if (design$df > 0 && any(absent)) {
    own <- sweep_rows(own, x, y, white, base, absent)
    design[c("x", "y", "absent", "base")] <- list(x, y, absent, base)
  }
  x_scale <- sqrt(pmax(diag(gram), 0))
  y_scale <- sqrt(own$squares * (own$squares > 1e-12 & own$df > 0))
  sorted <- order(own$owner)
  design[c("x_norm", "y_norm", "log_det", "x_scale", "y_scale")] <- list(
    design$x_norm * x_scale, design$y_norm * y_scale, own$log_det, x_scale, y_scale
  )
  c(design, list(
    gram = gram * tcrossprod(inverse(x_scale)),
    cross = times_columns(own$cross * inverse(x_scale), inverse(y_scale)),
    update = own$update[, sorted, drop = FALSE] * inverse(x_scale), update_sign = own$sign[sorted],
    update_start = cumsum(c(0L, tabulate(own$owner, ncol(y)))),
    own_df = as.integer(own$df * (y_scale > 0)), own_g = as.double(g_of(likelihood, own$n))
  ))
}

# An orthonormal basis of X0.
base_basis <- function(base, n) {
  classes <- if (!is.null(base$first)) weigh_rows(base_classes(base)[, 2:1, drop = FALSE], base)
  cbind(unit_columns(classes %||% matrix(0, n, 0))$unit, base$basis)
}

# Most responses of a screen lack one row, for which eigen() would cost more than all the rest.
axes_of <- function(x) {
  if (length(x) == 1) list(values = c(x), vectors = matrix(1)) else eigen(x, symmetric = TRUE)
}

# Takes each response's absent rows off its figures in `own`.
sweep_rows <- function(own, x, y, white, base, absent) {
  lost <- rowSums(absent) > 0
  basis <- base_basis(base, nrow(x))[lost, , drop = FALSE]
  white_rows <- white$rows[, lost, drop = FALSE]
  absent <- absent[lost, , drop = FALSE]
  y <- y[lost, , drop = FALSE]
  # A column for each row: the whitened products of its indicator with the design's columns.
  products <- t(x[lost, , drop = FALSE]) - cross_product(white$x, white_rows)
  lacking <- which(colSums(absent) > 0)
  updates <- vector("list", length(lacking))
  for (i in seq_along(lacking)) {
    r <- lacking[i]
    rows <- which(absent[, r])
    h <- white_rows[, rows, drop = FALSE]
    plain <- axes_of(diag(length(rows)) - tcrossprod(basis[rows, , drop = FALSE]))
    kept <- plain$values > 1e-10
    own$n[r] <- own$n[r] - length(rows)
    own$df[r] <- own$df[r] - sum(kept)
    if (!any(kept)) next
    turn <- times_columns(plain$vectors[, kept, drop = FALSE], 1 / sqrt(plain$values[kept]))
    with_x <- products[, rows, drop = FALSE] %*% turn
    with_y <- (y[rows, r] - c(crossprod(h, white$y[, r]))) %*% turn
    among <- diag(sum(kept)) - crossprod(h %*% turn)
    if (!is.null(white$lift)) {
      lifted <- crossprod(white$lift[, r], h) %*% turn
      with_x <- with_x + own$update[, r] %*% lifted
      with_y <- with_y + own$lifted[r] * lifted
      among <- among + crossprod(lifted)
    }
    among <- axes_of(among)
    inverse_root <- times_columns(among$vectors, 1 / sqrt(among$values))
    updates[[i]] <- with_x %*% inverse_root
    with_y <- c(with_y %*% inverse_root)
    own$cross[, r] <- own$cross[, r] - updates[[i]] %*% with_y
    own$squares[r] <- own$squares[r] - sum(with_y^2)
    own$log_det[r] <- own$log_det[r] + sum(log(among$values))
  }
  widths <- vapply(updates, function(update) ncol(update) %||% 0L, 0L)
  own[c("update", "owner", "sign")] <- list(
    do.call(cbind, c(list(own$update), updates)), c(own$owner, rep(lacking, widths)),
    c(own$sign, rep(-1, sum(widths)))
  )
  own
}
