# Samples whose noise differs from that of the others, by what they were given.

# Guides that disagree borrow this many degrees of freedom for each of their own in a context. Then
# one alone, however far out, stands three standard errors from 0, and two that agree show more.
guide_df <- 8

# A matrix of treatments by responses: how many times noisier than usual their samples are; NULL if
# none clearly is. A treatment may be so in all responses. A knock-out may be so in one, where its
# guides disagree.
treatment_factors <- function(x, design, state) {
  noise <- moderate_noise(by_context(lapply(state$fits, `[[`, "robust")))
  weight_of <- inverse(replace(noise$variance, is.na(noise$variance), 0))
  squares <- df <- matrix(0, max(design$treatment), length(x$responses))
  for (i in seq_along(state$own)) {
    one <- state$own[[i]]
    part <- design$parts[[i]]
    weight <- with_trust(one, one)$weight
    scaled <- solve_context(design, part, one$y, design$ridge, "scaled", weight = weight)$scaled
    scaled <- times_columns(replace(scaled, one$doubted, NA)^2, ifelse(one$constant, NA, 1))
    at <- sort(unique(design$treatment[part$at]))
    n <- rowsum(1 - is.na(scaled), design$treatment[part$at])
    free <- pmax(n - 1, n / 2)
    mean <- rowsum(scaled, design$treatment[part$at], na.rm = TRUE) / pmax(n, 1)
    squares[at, ] <- squares[at, ] + times_columns(mean * free, weight_of[, i])
    df[at, ] <- df[at, ] + free
    collect_at(scaled)
  }
  capped <- rowSums(pmin(squares, 6 * df + 10))
  factor <- (capped + borrowed_df) / (rowSums(df) * sum(capped) / sum(df) + borrowed_df)
  clear <- abs(log(factor)) > pmax(4 * sqrt(2 / rowSums(df)), 0.3)
  factor <- if (any(clear, na.rm = TRUE)) pmax(factor, 0.1) else 1
  guided <- "knock-out" %in% x$data$design$role && !lacks_shape(design)
  strays <- which(squares > (4 * df + 16) * factor & guided)
  if (length(factor) > 1 || length(strays) > 0) {
    factors <- array(factor, dim(df))
    lent <- guide_df * (df / rowSums(table(design$treatment, design$context) > 0))[strays]
    own <- (squares[strays] + lent * factors[strays]) / (df[strays] + lent)
    replace(factors, strays, own)
  }
}
