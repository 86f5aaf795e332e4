# Shares strengths along the tree, given how far they drift on its branches. All is done in each
# term's `unit`: the strength at which the term's whole range moves the response by its noise.

# The prior's standard deviation at a root, in the response's whole standard deviations.
root_width <- 100

# What the passes over the tree need: the `statistics`, the `noise`, each term's `unit` and the
# variance at a `root`.
new_sharing <- function(x, statistics, noise) {
  to <- statistics$to
  usual <- sqrt(rowMeans(noise^2))
  width <- statistics$width
  whole <- sqrt(rowMeans(statistics$variance, na.rm = TRUE))
  list(
    statistics = statistics, noise = noise, parent = x$tree$parent, context = x$context,
    unit = usual[to] / replace(width, width == 0, 1),
    root = (root_width * pmax(whole / usual, 1, na.rm = TRUE)[to])^2
  )
}

# The posterior of one response; see slt_gaussian in src/core/gaussian.h. `steps` is a matrix of
# variances, terms by nodes.
share_response <- function(sharing, steps, response, own = FALSE) {
  statistics <- sharing$statistics
  rows <- statistics$rows_of[[response]]
  unit <- sharing$unit[rows]
  k <- length(rows)
  weight <- 1 / sharing$noise[response, ]^2
  result <- .Call(C_share_strengths, list(
    k = k, parent = sharing$parent - 1L, context = sharing$context - 1L, own = as.integer(own),
    precision = unlist(statistics$gram[response, ]) * tcrossprod(c(tcrossprod(unit)), weight),
    weighted = statistics$cross[rows, ] * tcrossprod(unit, weight),
    step = steps[rows, ]
  ))
  result %||% fail(
    "strengths", "The strengths are beyond the precision of the arithmetic.",
    hint = "Are `drift` and `noise` on the scale of the data?"
  )
}

# Matrices with a row for each term: the `mean` and `variance` in each node, and with `own` what
# each context's data add.
share_all <- function(sharing, steps, own = FALSE, progress = identity) {
  responses <- which(lengths(sharing$statistics$rows_of) > 0)
  n_nodes <- length(sharing$parent)
  parts <- lapply(responses, function(response) {
    progress(response / max(responses))
    one <- share_response(sharing, steps, response, own)
    k <- length(one$mean) / n_nodes
    diagonal <- rep((k + 1) * seq_len(k) - k, n_nodes) + rep(k^2 * (seq_len(n_nodes) - 1), each = k)
    one$variance <- one$covariance[diagonal]
    lapply(one[c("mean", "variance", if (own) c("own_precision", "own_weighted"))], matrix, k)
  })
  do.call(Map, c(list(rbind), unname(parts)))
}

# The variances of the steps into all nodes, from the standard deviations of each term and tier.
tier_steps <- function(sharing, drift) {
  cbind(sharing$root, (drift / sharing$unit)^2)[, node_depths(sharing$parent) + 1, drop = FALSE]
}

# The parts of an slt_strengths whose drift was given.
given_strengths <- function(x, progress) {
  statistics <- term_statistics(likelihood_of(x), x$terms)
  noise <- plain_noise(statistics)
  if (!is.null(x$given$noise)) noise[] <- x$given$noise
  sharing <- new_sharing(x, statistics, noise)
  drift <- matrix(x$given$drift, length(sharing$unit), length(x$given$drift), byrow = TRUE)
  shared <- share_all(sharing, tier_steps(sharing, drift), progress = progress)
  list(
    estimate = shared$mean * sharing$unit, error = sqrt(pmax(shared$variance, 0)) * sharing$unit,
    alone = statistics$alone, alone_error = sqrt(statistics$inflation) * noise[x$terms$to, ],
    measured = statistics$measured, noise = noise, df = statistics$df, drift = drift
  )
}

# A function of a response that gives its covariances on the data's scale: terms by terms by nodes.
covariances_of <- function(x) {
  sharing <- new_sharing(x, term_statistics(likelihood_of(x), x$terms), x$noise)
  steps <- tier_steps(sharing, x$drift)
  function(response) {
    unit <- sharing$unit[x$terms$to == response]
    covariance <- share_response(sharing, steps, response)$covariance * c(tcrossprod(unit))
    array(covariance, c(length(unit), length(unit), length(x$context)))
  }
}

# The variances of the rows of `x` times the terms of a node.
variances_in <- function(x, covariance, node) {
  if (is.matrix(covariance)) {
    return(c(x^2 %*% covariance[, node]))
  }
  pmax(rowSums((x %*% covariance[, , node]) * x), 0)
}
