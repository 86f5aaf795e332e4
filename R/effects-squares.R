# Least squares of total effects in each context: the door to src/core/squares.h.

# Arrays of this size are copied so often that their garbage would grow to gigabytes.
copied_size <- 2^22

# Each context's values about their median, as `y`, with what else least squares need of them.
centred_values <- function(x, design) {
  # Guides differ in strength, and a screen has no shape over time or dose to judge a value by.
  unjudged <- "knock-out" %in% x$data$design$role || lacks_shape(design)
  lapply(design$parts, function(part) {
    y <- unname(x$data$values[design$rows[part$at], x$responses, drop = FALSE])
    centre <- if (design$intercept) column_medians(y) else numeric(ncol(y))
    y <- y - rep(centre, each = nrow(y))
    n <- if (anyNA(y)) colSums(!is.na(y)) else rep(nrow(y), ncol(y))
    tied <- colSums(y == 0, na.rm = TRUE)
    collect_beside(y, copied_size)
    list(
      y = y, raw = y, centre = centre, whole = colSums(y * y, na.rm = TRUE), n = n,
      constant = n > 1 & tied == n,
      # Among many cells, or many equal values, the rare ones are no accidents.
      guarded = unjudged | tied > n / 3 + 1 | n > 30 * (ncol(part$x) + length(design$slots))
    )
  })
}

# Each response's variance about its contexts' medians; 1 if it has none.
whole_variances <- function(own) {
  or_one(rowSums(by_context(own, "whole")[[1]]) / rowSums(by_context(own, "n")[[1]]))
}

# Least squares of one context's `y`. Bends have the `ridge`, and without one they are left out.
# `keep` names the large results that are wanted.
solve_context <- function(design, part, y, ridge = NULL, keep = NULL, ...) {
  n_bends <- sum(design$kind == "bend")
  ridge <- c(numeric(ncol(part$x) - n_bends), ridge)
  large <- c("residual", "scaled", "trust", "gram")
  .Call(C_least_squares, c(part$job, stats::setNames(as.list(1L * large %in% keep), large), list(
    x = t(part$x[, seq_along(ridge), drop = FALSE]), ridge = ridge, y = y,
    threads = engine_settings()$threads, ...
  )))
}

# Least squares in all contexts, each with a `robust` measure of its residuals. Under a `limit`,
# responses by contexts, the `doubted` cells have a `trust` below 1, and the `wild` ones little.
solve_contexts <- function(design, own, limit = NULL, keep = NULL, ridge = design$ridge,
                           ratio = NULL) {
  if (!is.null(limit)) keep <- c(keep, "trust")
  lapply(seq_along(own), function(i) {
    fit <- solve_context(
      design, design$parts[[i]], own[[i]]$y, ridge, keep,
      weight = own[[i]]$weight, limit = limit[, i], ratio = ratio
    )
    fit$robust <- spread_squares(fit$spread, 0.7 * fit$df / pmax(own[[i]]$n, 1))
    fit$doubted <- which(fit$trust < 1)
    fit$trust <- fit$trust[fit$doubted]
    fit$wild <- fit$doubted[fit$trust < 0.2]
    if (!"estimate" %in% keep) fit[c("estimate", "inflation")] <- NULL
    collect_beside(own[[i]]$y, copied_size)
    fit
  })
}

results_of <- function(design) c("estimate", if (is.null(design$slot)) "gram")

# The share of its weight that each of a context's values keeps.
trust_in <- function(one, fit) replace(array(1, dim(one$y)), fit$doubted, fit$trust)

# A context's values with the weights that its `fit` has left them.
with_trust <- function(one, fit) {
  if (length(fit$doubted) > 0) one$weight <- trust_in(one, fit) * (one$weight %||% 1)
  one
}

# The estimates `alone` of all terms and their `inflation`, terms by contexts.
term_results <- function(design, fits) {
  lapply(c(alone = "estimate", inflation = "inflation"), function(name) {
    results <- matrix(0, length(design$place) * length(fits[[1]]$df), length(fits))
    for (i in seq_along(fits)) {
      results[, i] <- fits[[i]][[name]][design$parts[[i]]$job$n_base + design$place, ]
    }
    results
  })
}
