# The shape that all contexts share: how each condition (what was given, at which doses and time)
# departs from the sum of its inputs' mean effects. It is a Gaussian process over the conditions,
# whose size is learned for each response.

most_conditions <- 800

# The variances of the shape that are tried, as multiples of the noise.
shape_sizes <- c(0, 2^seq(-8, 24))

# How alike each two levels are: neighbours are, but each has the share `own` to itself.
likeness <- function(setting, by, input, levels, own, spacing = by) {
  if (length(levels) < 2) {
    return(1)
  }
  place <- (seq_along(levels) - 1) / (length(levels) - 1)
  near <- (1 - own) * exp(-outer(place, place, "-")^2 / 0.3) + own * diag(length(levels))
  weights <- level_weights(level_values(setting, by, input), levels, spacing)
  weights %*% tcrossprod(near, weights)
}

# The prior covariance of the conditions of a setting: a course for each input, one for whatever was
# given at a like height of dose, and a rougher one for each set of inputs.
shape_kernel <- function(design, setting) {
  given <- setting$inputs != 0
  set <- row_groups(given)
  rough <- outer(set, set, "==") * likeness(setting, "time", "", design$all_times, 0.5)
  smooth <- 0 * rough
  height <- numeric(length(set))
  for (j in which(colSums(given) > 0)) {
    at <- given[, j]
    own <- take_rows(setting, at)
    doses <- design$levels$dose[[j]]
    spacing <- if (design$bent[j]) "dose" else "straight"
    alike <- function(share) likeness(own, "dose", design$whole[j], doses, share, spacing)
    height[at] <- height[at] + rowSums(waves(own, "dose", design$whole[j], doses, 1))
    smooth[at, at] <- smooth[at, at] + alike(0.05)
    rough[at, at] <- rough[at, at] * alike(0.5)
  }
  smooth <- smooth + 2 * tcrossprod(rowSums(given) > 0) * exp(-outer(height, height, "-")^2 / 1.5)
  smooth * likeness(setting, "time", "", design$all_times, 0.1) + rough / 4
}

# The columns that the shape must leave to the terms.
additive_columns <- function(design, setting) {
  cbind(if (design$intercept) 1, setting$inputs, course_columns(design, setting))
}

# The `solver` turns a shape over some conditions into its coefficients on those columns. It allows
# for every bend, as the decomposition `whole` does, so that a mean is one over all times and doses,
# whichever of them were combined.
additive_solver <- function(design, heads) {
  additive <- additive_columns(design, heads)
  whole <- qr(cbind(additive, bend_columns(design, heads, Inf, all = TRUE)))
  solver <- qr.coef(whole, diag(nrow(additive)))[seq_len(ncol(additive)), , drop = FALSE]
  list(solver = replace(solver, is.na(solver), 0), whole = whole)
}

# What learning a shape needs, whatever the response; NULL if there is none to learn, or if it
# could not be told from noise.
new_shape <- function(design) {
  setting <- design$setting
  if (!is.null(design$slot)) {
    return(NULL)
  }
  condition <- design$condition
  m <- max(condition)
  heads <- take_rows(setting, !duplicated(condition))
  if (m > most_conditions || qr(additive_columns(design, heads))$rank == m) {
    return(NULL)
  }
  n_columns <- function(part) ncol(part$x) - sum(design$kind == "bend")
  bases <- lapply(design$parts, function(part) qr(part$x[, seq_len(n_columns(part)), drop = FALSE]))
  information <- diag(tabulate(condition, m), m)
  for (i in seq_along(bases)) {
    own <- condition[design$parts[[i]]$at]
    along <- rowsum(qr.Q(bases[[i]])[, seq_len(bases[[i]]$rank), drop = FALSE], own)
    at <- sort(unique(own))
    information[at, at] <- information[at, at] - tcrossprod(along)
  }
  axes <- eigen(information, symmetric = TRUE)
  kept <- axes$values > 1e-8
  df <- length(condition) - sum(vapply(bases, `[[`, 0L, "rank"))
  if (!any(kept) || df - sum(kept) < max(2, df / 10)) {
    return(NULL)
  }
  root <- times_columns(axes$vectors[, kept, drop = FALSE], sqrt(axes$values[kept]))
  kernel <- shape_kernel(design, heads)
  modes <- eigen(crossprod(root, kernel %*% root), symmetric = TRUE)
  list(
    condition = condition, heads = heads, additive = additive_solver(design, heads),
    bases = bases, df = df,
    size = pmax(modes$values, 0), dual = root %*% modes$vectors, kernel = kernel,
    score = crossprod(modes$vectors, t(root) / axes$values[kept])
  )
}

# The shape of each response, given a matrix of what the terms have `left` of all rows, and of their
# `weight`. What is missing or distrusted is filled in from its condition.
fit_shape <- function(shape, design, left, weight) {
  weight[is.na(left)] <- 0
  left[is.na(left)] <- 0
  condition <- shape$condition
  usual <- rowsum(weight * left, condition) * inverse(rowsum(weight, condition))
  left <- weight * left + (1 - weight) * usual[condition, , drop = FALSE]
  if (!is.null(shape$values)) left <- left + shape$values[condition, , drop = FALSE]
  for (i in seq_along(design$parts)) {
    at <- design$parts[[i]]$at
    left[at, ] <- qr.resid(shape$bases[[i]], left[at, , drop = FALSE])
  }
  scores <- shape$score %*% rowsum(left, condition)
  growth <- 1 + outer(shape$size, shape_sizes)
  squares <- colSums(left^2)
  unexplained <- pmax(squares - crossprod(scores^2, 1 - 1 / growth), 1e-12 * squares, 1e-300)
  df <- pmax(shape$df - colSums(1 - weight), shape$df / 4)
  height <- -df * (log(unexplained) + rep(colSums(log(growth)), each = length(df)) / shape$df)
  chance <- exp((height - height[cbind(seq_along(df), max.col(height, "first"))]) / 2)
  chance <- chance / rowSums(chance)
  shape$gain <- tcrossprod(times_columns(1 / growth, shape_sizes), chance)
  shape$variance <- c(chance %*% sqrt(shape_sizes))^2
  shape$weights <- shape$dual %*% (shape$gain * scores)
  values <- shape$kernel %*% shape$weights
  means <- shape$additive$solver %*% values
  shape$values <- values - additive_columns(design, shape$heads) %*% means
  shape
}

# list(mean, variance), sums by responses: the shape in the conditions of a `setting`, added up by
# the rows of `sums`. The variance is in units of the noise.
shape_at <- function(shape, design, setting, sums) {
  both <- Map(
    function(old, new) if (is.matrix(old)) rbind(old, new) else c(old, new), shape$heads,
    setting[names(shape$heads)]
  )
  m <- nrow(shape$kernel)
  sums <- cbind(-sums %*% additive_columns(design, setting) %*% shape$additive$solver, sums)
  covariance <- sums %*% shape_kernel(design, both)
  old <- covariance[, seq_len(m), drop = FALSE]
  known <- (old %*% shape$dual)^2
  # What the data leave open of the modes that they reach, and all of the rest.
  within <- known %*% (shape$gain * inverse(shape$size))
  beyond <- pmax(rowSums(covariance * sums) - c(known %*% inverse(shape$size)), 0)
  list(mean = old %*% shape$weights, variance = within + outer(beyond, shape$variance))
}

# A variable that is constant in a context has no shape there.
without_shape <- function(own, shape, design) {
  Map(own, design$parts, f = function(one, part) {
    shared <- shape$values[shape$condition[part$at], , drop = FALSE]
    replace(one, "y", list(one$raw - times_columns(shared, !one$constant)))
  })
}

# The share of the degrees of freedom that the shape leaves to the noise, for each response.
shape_leaves <- function(shape, design) {
  if (is.null(shape)) {
    return(1)
  }
  bends <- sum(design$ridge < 1)
  used <- pmax(colSums(shape$gain * shape$size) - bends, 0)
  pmax(1 - used / max(shape$df - bends * length(design$parts), 1), 0.1)
}
