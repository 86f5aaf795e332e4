# What each context's own samples say of the total effects, and how far that can be trusted.

# Learns the shared shape. Wild values and the shape are told apart by turns.
learn_shape <- function(shape, design, own) {
  limit <- NULL
  for (round in 1:3) {
    fits <- solve_contexts(design, own, limit, "residual", ridge = NULL)
    if (round > 1) limit <- wild_limits(fits, own)
    left <- do.call(rbind, lapply(fits, `[[`, "residual"))
    shape <- fit_shape(shape, design, left, do.call(rbind, Map(trust_in, own, fits)))
    own <- without_shape(own, shape, design)
    if (round == 1) limit <- wild_limits(solve_contexts(design, own, ridge = NULL), own)
  }
  shape
}

# Adds what the inputs that do nothing say of the noise, for the responses that have no degrees of
# freedom. A screen has so many that they also help those with a few. And they take over from the
# controls, if those alone are repeated and are clearly more alike than the other samples; but one
# or two contexts cannot tell that from effects.
with_idle_squares <- function(sums, design, fits) {
  df <- rowSums(sums$df)
  short <- df < if (is.null(design$slot)) 0.5 else 5
  lent <- df <= control_df(design) + 0.01 & (!is.null(design$slot) || length(fits) > 2)
  if (!any(short | lent)) {
    return(sums)
  }
  more <- if (is.null(design$slot)) {
    input <- design$kind == "input"
    results <- lapply(term_results(design, fits), function(own) own[input, , drop = FALSE])
    unreplicated_squares(results$alone, results$inflation, sum(input))
  } else {
    by_context(Map(screen_squares, design$parts, fits))
  }
  ratio <- rowSums(more$squares) / rowSums(more$df) * df / rowSums(sums$squares)
  chance <- stats::qf(0.5, pmax(rowSums(more$df), 1), pmax(df, 1))
  lent <- lent & isTRUE(stats::median((ratio / chance)[lent], na.rm = TRUE) > 1.5)
  short <- short | lent
  sums <- Map(function(own, other) own * (1 - lent) + other * short, sums[names(more)], more)
  c(sums, list(guessed = short * (is.null(design$slot) && length(fits) > 1)))
}

# list(fits, noise) where the rows of a series share an offset; NULL if nothing tells the noise
# within a series.
with_series <- function(design, own, fits, sums, settle) {
  lost <- do.call(cbind, Map(function(one, fit) colSums(1 - trust_in(one, fit)), own, fits))
  own <- Map(with_trust, own, fits)
  within <- by_context(solve_contexts(design, own, ratio = rep(Inf, nrow(lost))))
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
  noise[c("ratio", "guessed")] <- list(offsets$ratio, between$guessed * offsets$share)
  fits <- solve_contexts(design, own, keep = results_of(design), ratio = noise$ratio)
  list(fits = fits, noise = noise)
}

# list(own, shape, fits): the shared shape, the values without it, and their robust least squares.
robust_fits <- function(design, own, shape) {
  if (!is.null(shape)) {
    shape <- learn_shape(shape, design, own)
    own <- without_shape(own, shape, design)
  }
  judged <- !all(by_context(own, "guarded")[[1]])
  fits <- solve_contexts(design, own, keep = if (!judged) results_of(design))
  # Many wild values widen the first measure of the residuals, which is then taken again.
  for (round in seq_len(2 * judged)) {
    fits <- solve_contexts(design, own, wild_limits(fits, own), c(results_of(design), "residual"))
    wild <- sum(lengths(lapply(fits, `[[`, "wild")))
    if (wild <= 0.002 * sum(by_context(own, "n")[[1]])) break
  }
  fits <- with_agreement(design, own, fits)
  list(own = own, shape = shape, fits = fits)
}

without_cells <- function(own, cells) {
  for (i in which(lengths(cells) > 0)) {
    own[[i]]$y[cells[[i]]] <- own[[i]]$raw[cells[[i]]] <- NA
    own[[i]]$wild <- c(own[[i]]$wild, cells[[i]])
  }
  own
}

# robust_fits() without the values that lie among failures. Each context's `own` values learn which
# of them are doubted, and which so `wild` that chance would not give them.
sound_fits <- function(design, own, shape) {
  own <- with_widest_limit(design, without_cells(own, leaping_cells(design, own)))
  state <- robust_fits(design, own, shape)
  failed <- failed_cells(design, state$own, state$fits)
  if (length(unlist(failed)) > 0) state <- robust_fits(design, without_cells(own, failed), shape)
  for (i in seq_along(own)) {
    fit <- state$fits[[i]]
    state$own[[i]][c("doubted", "trust", "wild")] <-
      list(fit$doubted, fit$trust, union(state$own[[i]]$wild, fit$doubted[fit$trust < 0.02]))
  }
  state
}

# Adds the `noise` to the result of sound_fits(). `weighed` is that of weigh_cells(), or NULL.
with_noise <- function(x, design, state, weighed) {
  sums <- by_context(state$fits)
  sums$left <- shape_leaves(state$shape, design)
  sums$df <- state$residual_df <- sums$df * sums$left
  if (!is.null(x$given$noise)) {
    return(c(state, list(noise = given_noise(x$given$noise, sums$df))))
  }
  trend <- if (x$data$recipe$counts) rowMeans(by_context(state$own, "centre")[[1]], na.rm = TRUE)
  settle <- function(sums) {
    if (is.null(weighed)) settle_noise(sums, state$whole, trend) else cell_noise(sums, weighed)
  }
  offset <- if (!is.null(design$series)) with_series(design, state$own, state$fits, sums, settle)
  if (!is.null(offset)) {
    return(replace(state, names(offset), offset))
  }
  if (is.null(weighed) || !is.null(design$slot)) sums <- with_idle_squares(sums, design, state$fits)
  c(state, list(noise = c(settle(sums), list(guessed = sums$guessed))))
}

# The `fits` of all contexts with their `noise`, the shared `shape`, each context's `own` values,
# and each response's `whole` variance.
own_effects <- function(x, design, progress) {
  own <- centred_values(x, design)
  weighed <- if (!is.null(x$data$cells)) weigh_cells(x, design, own)
  progress(0.1)
  own <- weighed$own %||% own
  shape <- new_shape(design)
  state <- sound_fits(design, own, shape)
  factors <- treatment_factors(x, design, state)
  if (!is.null(factors)) {
    state <- NULL
    for (i in seq_along(own)) {
      rows <- design$treatment[design$parts[[i]]$at]
      own[[i]]$weight <- (own[[i]]$weight %||% 1) / factors[rows, , drop = FALSE]
    }
    state <- sound_fits(design, own, shape)
  }
  progress(0.7)
  state$whole <- whole_variances(own)
  state <- with_noise(x, design, state, weighed)
  if (is.null(x$given$noise)) {
    state$noise <- with_common_error(state$noise, x$data, design, state$own)
  }
  for (i in seq_along(design$parts)[!is.null(design$slot)]) {
    state$fits[[i]] <- screened(
      design$parts[[i]], state$fits[[i]], state$noise$variance[, i], state$residual_df[, i],
      design$intercept
    )
    collect_beside(own[[i]]$y, copied_size)
  }
  state
}
