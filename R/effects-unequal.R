# Samples whose noise differs from that of the others, by what they were given.

# Guides that disagree borrow this many degrees of freedom for each of their own in a context. Then
# one alone, however far out, stands three standard errors from 0, and two that agree show more.
guide_df <- 8

# list(squares, df), treatments by responses: the residuals that are trusted, in units of the noise.
treatment_squares <- function(design, state) {
  noise <- moderate_noise(robust_sums(state$fits))$variance
  squares <- df <- matrix(0, max(design$treatment), nrow(noise))
  for (i in seq_along(state$own)) {
    one <- state$own[[i]]
    if (length(one$doubted) > 0) one$y[one$doubted] <- NA
    part <- design$parts[[i]]
    treatment <- design$treatment[part$at]
    unit <- ifelse(one$constant | noise[, i] == 0, NA, 1 / noise[, i])
    at <- sort(unique(treatment))
    for (j in column_pieces(16 * length(treatment), nrow(noise))) {
      scaled <- solve_context(
        design, part, one$y[, j], design$ridge, "scaled", weight = one$weight[, j]
      )$scaled
      scaled <- times_columns(scaled^2, unit[j])
      n <- rowsum(1 - is.na(scaled), treatment)
      free <- pmax(n - 1, n / 2)
      squares[at, j] <- squares[at, j] + rowsum(scaled, treatment, na.rm = TRUE) * free / pmax(n, 1)
      df[at, j] <- df[at, j] + free
    }
  }
  list(squares = squares, df = df)
}

# A matrix of treatments by responses: how many times noisier than usual their samples are; NULL if
# none clearly is. A treatment may be so in all responses. A knock-out may be so in one, where its
# guides disagree.
treatment_factors <- function(x, design, state) {
  # In a plain screen that repeats only its controls, they have nothing to be compared with.
  if (!is.null(design$slot) && !lacks_shape(design) && control_df(design) > 0) {
    return(NULL)
  }
  sums <- treatment_squares(design, state)
  squares <- sums$squares
  df <- sums$df
  capped <- rowSums(pmin(squares, 6 * df + 10))
  factor <- (capped + borrowed_df) / (rowSums(df) * sum(capped) / sum(df) + borrowed_df)
  clear <- abs(log(factor)) > pmax(4 * sqrt(2 / rowSums(df)), 0.3)
  factor <- if (any(clear, na.rm = TRUE)) pmax(factor, 0.1) else 1
  guided <- "knock-out" %in% x$data$design$role && !lacks_shape(design)
  strays <- if (guided) which(squares > (4 * df + 16) * factor)
  if (length(factor) > 1 || length(strays) > 0) {
    factors <- array(factor, dim(df))
    lent <- guide_df * (df / rowSums(table(design$treatment, design$context) > 0))[strays]
    own <- (squares[strays] + lent * factors[strays]) / (df[strays] + lent)
    replace(factors, strays, own)
  }
}
