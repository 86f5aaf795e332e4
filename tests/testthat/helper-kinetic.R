# The kinetic model from its formulas, with dense matrices, sharing no code with the package.

follow <- function(u, time, tau, z = u[1]) {
  for (k in seq_along(time)[-1]) {
    a <- exp(-(time[k] - time[k - 1]) / tau)
    z[k] <- a * z[k - 1] + (1 - a) * u[k - 1]
  }
  z
}

kinetic_covariance <- function(time, s) {
  r <- follow(time < s$washout, time, s$timescale, 0)
  e <- exp(-(time - time[1]) / s$timescale)
  (1 - s$noise) * exp(-abs(outer(time, time, "-")) / s$timescale) + s$noise * diag(length(time)) +
    s$push * outer(r, r) + s$start * outer(e, e)
}

hold_last <- function(x) Reduce(function(a, b) if (is.na(b)) a else b, x, accumulate = TRUE)

transformed_table <- function(case) {
  table <- case$table
  power <- case$kinetics$power
  for (v in case$variables[power < 1]) {
    shifted <- table[[v]] + mean(table[[v]], na.rm = TRUE) / 100
    table[[v]] <- if (power == 0) log(shifted) else (shifted^power - 1) / power
  }
  table
}

# The regression of one response on one set: `y`, `x` with the intercept first, `covariance`, and
# the rows `used`. The table has one row for each series and time, in order.
kinetic_design <- function(case, context, response, set) {
  s <- case$kinetics
  own <- transformed_table(case)[case$table$line == context, ]
  uses <- function(name) name %in% case$model$interventions
  hits <- function(v) own$drug %in% names(Filter(function(t) v %in% t, case$targets))
  columns <- c(list(rep(1, nrow(own))), if (uses("fixed_in")) list(hits(response)))
  for (j in set) {
    u <- c(scale(ave(own[[j]], own$drug, FUN = hold_last)))
    u <- outer(replace(u, is.na(u), 0), seq_len(s$degree), "^")
    off <- uses("mechanism_in") & hits(response) | (uses("perfect_out") | uses("mechanism_out")) &
      hits(j)
    split <- uses("mechanism_in") | uses("mechanism_out")
    columns <- c(
      columns, list(u * !off), if (split) list(u * off), if (uses("fixed_out")) list(hits(j))
    )
  }
  x <- do.call(cbind, columns) + 0
  covariance <- matrix(0, nrow(own), nrow(own))
  for (rows in split(seq_len(nrow(own)), own$drug)) {
    x[rows, ] <- apply(x[rows, , drop = FALSE], 2, follow, own$time[rows], s$timescale)
    covariance[rows, rows] <- kinetic_covariance(own$time[rows], s)
  }
  used <- !is.na(own[[response]]) & !(uses("perfect_in") & hits(response))
  list(y = own[[response]], x = x, covariance = covariance, used = used)
}

# The log score of a set, and the log likelihood of the empty one as `empty`.
kinetic_score <- function(design) {
  used <- design$used
  n <- sum(used)
  if (n < 2) {
    return(c(score = 0, empty = 0))
  }
  root <- chol(design$covariance[used, used])
  white <- backsolve(root, cbind(design$y, design$x)[used, ], transpose = TRUE)
  left <- qr.resid(qr(white[, 2]), white[, -2, drop = FALSE])
  left[, colSums(left^2) < 1e-18] <- 0
  fit <- qr(cbind(0, left[, -1]), tol = 1e-5)
  share <- sum(qr.resid(fit, left[, 1])^2) / sum(left[, 1]^2)
  c(
    score = -fit$rank / 2 * log(1 + n) - (n - 1) / 2 * log((1 + n * share) / (1 + n)),
    empty = -sum(log(diag(root))) - log(sum(white[, 2]^2)) / 2 - (n - 1) / 2 * log(sum(left[, 1]^2))
  )
}

kinetic_scores <- function(case, context, response, sets) {
  scores <- vapply(
    sets, function(set) kinetic_score(kinetic_design(case, context, response, set))[[1]], 0
  )
  scores - scores[1]
}

# A random case with uneven times that start apart, positive values, gaps and given kinetics.
kinetic_case <- function(seed, ...) {
  case <- random_case(seed, messy = FALSE, ...)
  table <- case$table
  table$time <- ave(runif(nrow(table), 0.2, 2), table$line, table$drug, FUN = cumsum)
  for (v in case$variables) {
    table[[v]] <- replace(exp(table[[v]] / sd(table[[v]])), runif(nrow(table)) < 0.08, NA)
  }
  case$table <- table
  case$model[c("self_edges", "fixed_effects")] <- list(FALSE, "target")
  case$kinetics <- list(
    timescale = runif(1, 0.3, 5), noise = one_of(c(0, 0.2, 0.9)), push = one_of(c(0, 3)),
    start = one_of(c(0, 100)), degree = one_of(1:2), washout = one_of(c(Inf, median(table$time))),
    power = one_of(c(1, 0.5, 0))
  )
  case
}

kinetic_model <- function(case) do.call(slt_kinetic, c(case$kinetics, case$model["interventions"]))

# Series from the model itself, in which x drives y and z is noise.
draw_kinetics <- function(s, n_series, time, slope = 2) {
  do.call(rbind, lapply(seq_len(n_series), function(series) {
    noise <- function() c(rnorm(length(time)) %*% chol(kinetic_covariance(time, s)))
    x <- noise()
    data.frame(series, time, x, y = follow(slope * x, time, s$timescale) + noise() / 2, z = noise())
  }))
}
