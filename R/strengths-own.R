# What each context's own samples say of the total effects, and how far that can be trusted.

# Each context's values about their median, as `y`, with what else least squares need of them.
centred_values <- function(x, design) {
  lapply(design$parts, function(part) {
    y <- unname(x$data$values[design$rows[part$at], x$responses, drop = FALSE])
    centre <- if (design$intercept) column_medians(y) else numeric(ncol(y))
    y <- y - rep(centre, each = nrow(y))
    n <- if (anyNA(y)) colSums(!is.na(y)) else rep(nrow(y), ncol(y))
    tied <- colSums(y == 0, na.rm = TRUE)
    collect_at(y)
    list(
      y = y, raw = y, centre = centre, whole = colSums(y * y, na.rm = TRUE), n = n,
      constant = n > 1 & tied == n,
      # Among many cells, or many equal values, the rare ones are no accidents.
      guarded = tied > n / 3 + 1 | n > 30 * (ncol(part$x) + length(design$slots))
    )
  })
}

# Arrays of this size are worth a collection, before R lets their garbage grow to gigabytes.
collect_at <- function(x) if (length(x) > 2^22) gc()

# Least squares in all contexts, each with a `robust` measure of its residuals. Given a `limit`, with
# a column for each, the cells that are `doubted` have a `trust` below 1, and the `wild` ones little.
solve_contexts <- function(design, own, limit = NULL, keep = NULL, ...) {
  lapply(seq_along(own), function(i) {
    fit <- solve_context(
      design, design$parts[[i]], own[[i]]$y,
      weight = own[[i]]$weight, limit = limit[, i], keep = c(keep, if (!is.null(limit)) "trust"), ...
    )
    fit$robust <- robust_squares(NULL, 0.7 * fit$df / pmax(own[[i]]$n, 1), fit$spread)
    fit$doubted <- which(fit$trust < 1)
    fit$trust <- fit$trust[fit$doubted]
    fit$wild <- fit$doubted[fit$trust < 0.2]
    if (!"estimate" %in% keep) fit[c("estimate", "inflation")] <- NULL
    collect_at(own[[i]]$y)
    fit
  })
}

# The share of its weight that each of a context's values keeps.
trust_in <- function(one, fit) replace(array(1, dim(one$y)), fit$doubted, fit$trust)

# A context's values with the weights that its `fit` has left them.
with_trust <- function(one, fit) {
  if (length(fit$doubted) > 0) one$weight <- trust_in(one, fit) * (one$weight %||% 1)
  one
}

# Learns the shared shape. Wild values and the shape are told apart by turns.
learn_shape <- function(shape, design, own) {
  limit <- NULL
  for (round in 1:3) {
    fits <- solve_contexts(design, own, limit, "residual")
    if (round > 1) limit <- wild_limits(fits, own)
    left <- do.call(rbind, lapply(fits, `[[`, "residual"))
    shape <- fit_shape(shape, design, left, do.call(rbind, Map(trust_in, own, fits)))
    own <- without_shape(own, shape, design)
    if (round == 1) limit <- wild_limits(solve_contexts(design, own), own)
  }
  shape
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
  bends <- sum(design$kind == "bend") * (design$ridge < 1)
  used <- pmax(colSums(shape$gain * shape$size) - bends, 0)
  pmax(1 - used / max(shape$df - bends * length(design$parts), 1), 0.1)
}

# The estimates `alone` of all terms and their `inflation`, as matrices with a column for each context.
term_results <- function(design, fits) {
  lapply(c(alone = "estimate", inflation = "inflation"), function(name) {
    results <- matrix(0, length(design$place) * length(fits[[1]]$df), length(fits))
    for (i in seq_along(fits)) {
      results[, i] <- fits[[i]][[name]][design$parts[[i]]$job$n_base + design$place, ]
    }
    results
  })
}

# Adds what the inputs that do nothing say of the noise, for the responses that have no degrees of
# freedom. A screen has so many that they also help those with a few.
with_idle_squares <- function(sums, design, fits) {
  short <- rowSums(sums$df) < if (is.null(design$slot)) 0.5 else 5
  if (!any(short)) {
    return(sums)
  }
  more <- if (is.null(design$slot)) {
    input <- design$kind == "input"
    results <- lapply(term_results(design, fits), function(own) own[input, , drop = FALSE])
    unreplicated_squares(results$alone, results$inflation, sum(input))
  } else {
    by_context(Map(screen_squares, design$parts, fits))
  }
  Map(function(own, other) own + other * short, sums[names(more)], more)
}

results_of <- function(design) c("estimate", if (is.null(design$slot)) "gram")

# list(fits, noise) where the rows of a series share an offset; NULL if nothing tells the noise
# within a series.
with_series <- function(design, own, fits, sums, settle) {
  lost <- do.call(cbind, Map(function(one, fit) colSums(1 - trust_in(one, fit)), own, fits))
  own <- Map(with_trust, own, fits)
  within <- by_context(solve_contexts(design, own, ratio = rep(Inf, nrow(lost)), ridge = design$ridge))
  within$df <- pmax(within$df - lost, 0) * sums$left
  if (sum(within$df) < 1) {
    return(NULL)
  }
  noise <- settle(within)
  df <- pmax(sums$df - within$df, 0)
  df[df < 0.25] <- 0
  between <- with_idle_squares(
    list(squares = pmax(sums$squares - within$squares, 0) * (df > 0), df = df), design, fits
  )
  between$squares <- between$squares / noise$variance
  offsets <- series_offsets(between, length(design$series) / length(unique(design$series)))
  noise[c("df", "scale")] <- lapply(noise[c("df", "scale")], pmin, offsets$df)
  noise$ratio <- offsets$ratio
  list(
    fits = solve_contexts(design, own, NULL, results_of(design), design$ridge, ratio = offsets$ratio),
    noise = noise
  )
}

# list(own, shape, fits): the shared shape, the values without it, and their robust least squares.
robust_fits <- function(design, own, shape) {
  if (!is.null(shape)) {
    shape <- learn_shape(shape, design, own)
    own <- without_shape(own, shape, design)
  }
  fits <- solve_contexts(design, own, ridge = design$ridge)
  # Many wild values widen the first measure of the residuals, which is then taken again.
  for (round in 1:2) {
    fits <- solve_contexts(design, own, wild_limits(fits, own), results_of(design), design$ridge)
    wild <- sum(lengths(lapply(fits, `[[`, "wild")))
    if (wild <= 0.002 * sum(by_context(own, "n")[[1]])) break
  }
  list(own = own, shape = shape, fits = fits)
}

# The `fits` of all contexts, with their `noise`, the shared `shape`, and each context's `own` values.
own_effects <- function(x, design, progress) {
  own <- centred_values(x, design)
  weighed <- if (!is.null(x$data$cells)) weigh_cells(x, design, own)
  own <- weighed$own %||% own
  shape <- new_shape(design)
  state <- robust_fits(design, own, shape)
  progress(0.5)
  failed <- failed_cells(design, state$own, state$fits)
  if (length(unlist(failed)) > 0) {
    for (i in seq_along(own)) own[[i]]$y[failed[[i]]] <- own[[i]]$raw[failed[[i]]] <- NA
    state <- robust_fits(design, own, shape)
  }
  fits <- state$fits
  for (i in seq_along(own)) {
    state$own[[i]][c("doubted", "trust")] <- list(fits[[i]]$doubted, fits[[i]]$trust)
    state$own[[i]]$wild <- union(failed[[i]], fits[[i]]$wild)
  }
  state$whole <- rowSums(by_context(own, "whole")[[1]]) / rowSums(by_context(own, "n")[[1]])
  trend <- if (x$data$recipe$counts) rowMeans(by_context(own, "centre")[[1]], na.rm = TRUE)
  settle <- function(sums) {
    if (is.null(weighed)) settle_noise(sums, state$whole, trend) else cell_noise(sums, weighed)
  }
  sums <- by_context(fits)
  sums$left <- shape_leaves(state$shape, design)
  sums$df <- state$residual_df <- sums$df * sums$left
  result <- if (!is.null(x$given$noise)) {
    list(fits = fits, noise = given_noise(x$given$noise, sums$df))
  } else if (!is.null(design$series)) {
    with_series(design, state$own, fits, sums, settle)
  }
  if (is.null(result) && (is.null(weighed) || !is.null(design$slot))) {
    sums <- with_idle_squares(sums, design, fits)
  }
  state[c("fits", "noise")] <- result %||% list(fits, settle(sums))
  fits <- result <- NULL
  for (i in seq_along(design$parts)[!is.null(design$slot)]) {
    state$fits[[i]] <- screened(
      design$parts[[i]], state$fits[[i]], state$noise$variance[, i], state$residual_df[, i],
      design$intercept
    )
    collect_at(own[[i]]$y)
  }
  state
}

given_noise <- function(noise, like) {
  list(variance = 0 * like + noise^2, df = 0 * like + 1e6, scale = rep(1e6, nrow(like)))
}
