#' Does an edge activate or inhibit?
#'
#' The coefficient of an edge is the change in `to`, one time step later, for one unit more of
#' `from`, on the scale of the data. It is averaged over all parent sets by their posterior
#' probability. Only networks with data have coefficients.
#'
#' `slt_effects()` describes the coefficient *given that the edge is present*. `coef()` also
#' averages over its absence, so doubtful edges shrink to 0.
#'
#' Under a mechanism model the coefficient is that of the uninhibited rows. It is `NA` where the
#' context cannot tell it, as for a variable that is constant or not measured there. Of regulators
#' that are exact copies, the first in a parent set takes the whole effect.
#'
#' @inheritParams slt_edges
#' @param fit,object A fit from [slt_fit()].
#' @param threshold Keep the edges with at least this probability.
#' @return `slt_effects()`: a tibble with `network`, `from`, `to`, `probability`, and the
#'   coefficient's posterior mean `estimate`, standard deviation `std.error` and probability of
#'   being positive `p_positive`.
#'
#' `coef()`: a matrix with rows `from` and columns `to`; without `network`, a list of them.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate()
#' fit <- slt_fit(sim$data, sim$tree)
#' slt_effects(fit, threshold = 0.5)
#' round(coef(fit, "line 1"), 2)
slt_effects <- function(fit, threshold = 0.05, networks = NULL) {
  fit <- check_regression(fit)
  edges <- find_edges(fit, threshold, match_contexts(networks, fit))
  # The margin keeps an edge that rounding moves just under the threshold.
  moments <- join_columns(run_task(fit, "effects", function(result, job, problems) {
    rows <- which(edges$pair >= min(problems$pair, Inf) & edges$pair <= max(problems$pair, 0))
    c(list(row = rows), rescale_moments(result, job, problems, lapply(edges, `[`, rows)))
  }, threshold = threshold * (1 - 1e-9), result_size = 5 * fit$problems$size * length(fit$context)))
  row <- match(seq_along(edges$pair), moments$row)
  as_table(c(edge_names(fit, edges), edges["probability"], lapply(moments[-1], `[`, row)))
}

check_regression <- function(fit, arg = deparse1(substitute(fit))) {
  force(arg)
  fit <- check_object(fit, "slt_fit", arg)
  if (!is_regression(fit$model)) {
    fail(
      "model", "A fit with slt_scores() has no coefficients, so it gives no effects or predictions."
    )
  }
  fit
}

# Networks with data, by default all of them.
match_contexts <- function(networks, fit, arg = deparse1(substitute(networks))) {
  nodes <- match_networks(networks, fit, arg)
  latent <- nodes[fit$context[nodes] == 0]
  if (!is.null(networks) && length(latent) > 0) {
    fail("latent", named(fit$tree$name[latent]), " has no data of its own, and so no coefficients.")
  }
  setdiff(nodes, latent)
}

# The core works on columns of norm 1. This gives the moments of some edges on the data's scale.
rescale_moments <- function(result, job, problems, edges) {
  at <- 4 * ((edges$node - 1) * length(problems$pair) + edges$pair - problems$pair[1])
  weight <- result$values[at + 1]
  weight[weight == 0] <- NA
  cell <- cbind(job$tree$context[edges$node] + 1, match(edges$to, job$responses))
  from <- match(edges$from, job$regulators)
  scale <- numeric(length(at))
  for (rows in split(seq_along(at), job$evidence$design_of[cell])) {
    own <- cell[rows, , drop = FALSE]
    design <- job$evidence$designs[[job$evidence$design_of[own][1] + 1]]
    scale[rows] <- design$y_norm[job$evidence$column_of[own] + 1] /
      design$x_norm[design$start[from[rows]] + 1]
  }
  scale[is.na(weight)] <- NA
  list(
    estimate = scale * result$values[at + 2],
    std.error = scale * sqrt(result$values[at + 3] / weight),
    p_positive = pmax(pmin(result$values[at + 4] / weight, 1), 0)
  )
}

# Calls visit(design) for each design of some nodes, after adding its model-averaged
# `coefficients` on the data's scale and the `regulators` and `responses` that it covers.
each_regression <- function(fit, nodes, visit) {
  run_task(fit, "coefficients", function(result, job, problems) {
    for (i in seq_along(job$evidence$designs)) {
      design <- job$evidence$designs[[i]]
      if (!design$context %in% fit$context[nodes]) next
      design$coefficients <- result$coefficients[[i]] * outer(inverse(design$x_norm), design$y_norm)
      design$regulators <- job$regulators
      design$responses <- job$responses[design$responses]
      visit(design)
    }
    TRUE
  })
}

inverse <- function(norm) ifelse(norm > 0, 1 / norm, 0)

#' @rdname slt_effects
#' @export
coef.slt_fit <- function(object, network = NULL, ...) {
  check_no_dots(...)
  object <- check_regression(object)
  if (!is.null(network)) match_network(network, object)
  nodes <- match_contexts(network, object)
  size <- as.double(length(object$regulators)) * length(object$responses)
  check_memory(8 * size * length(nodes), "The coefficients", "Use slt_effects() with a threshold")
  matrices <- rep(list(0 * adjacency(object, 1)), length(nodes))
  each_regression(object, nodes, function(design) {
    value <- design$plan$kind == "value"
    from <- design$regulators[design$plan$owner[value]]
    matrices[[match(design$context, object$context[nodes])]][from, design$responses] <<-
      design$coefficients[value, ]
  })
  if (is.null(network)) stats::setNames(matrices, object$tree$name[nodes]) else matrices[[1]]
}
