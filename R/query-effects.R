#' Does an edge activate or inhibit?
#'
#' The effect of an edge is the change in `to` for one unit more of `from`, on the scale of the
#' data: one step later under [slt_dbn()], and in the long run under [slt_kinetic()], where a
#' curved effect has its average slope. Under [slt_undirected()] it is a partial correlation: the
#' correlation that is left once the other neighbours are allowed for.
#'
#' `slt_effects()` describes the effect *given that the edge is present*, averaged over the other
#' parents. `coef()` gives regression coefficients that also average over its absence, so doubtful
#' edges shrink to 0.
#'
#' @section The sign:
#' A slope can mislead: under feedback, a kinase and its substrate may move in opposite
#' directions. An inhibitor is the better witness. So where the data are 90% sure of the shift in
#' `to` when `from` is inhibited, that decides: a fall means `"activates"`. Otherwise the slope
#' decides if it is 90% sure, and else the sign is `"unclear"`. A drug with several targets speaks
#' for each of them. In an undirected network the two words only mean a positive or negative
#' correlation. "Activates" always means that what was measured rises, such as a phosphosite,
#' whatever that does to the protein's activity.
#'
#' @section Special cases:
#' A group has the effects of the contexts below it, each weighted by its probability of having the
#' edge. Under a mechanism model the slope is that of the uninhibited rows. A figure is `NA` where
#' the data cannot tell it, as for a variable that is constant or not measured. Of regulators that
#' are exact copies, the first in a parent set takes the whole effect.
#'
#' @inheritParams slt_edges
#' @param fit,object A fit from [slt_fit()].
#' @param threshold Keep the edges with at least this probability.
#' @param networks The names of contexts or groups. By default all contexts.
#' @return `slt_effects()`: a tibble with `network`, `from`, `to`, `probability`, and
#' * `estimate`, `std.error`, `p_positive`: the effect, its uncertainty, and the probability that
#'   it is positive;
#' * `inhibition`: the shift in `to` when `from` is inhibited, in the same sense as the effect. It
#'   needs the intervention model `"fixed_out"`, the default. Without an inhibitor, it is the
#'   whole effect of a knock-out;
#' * `sign`: `"activates"`, `"inhibits"` or `"unclear"`;
#' * `size`: the effect in standard deviations, without its sign, to rank edges by. It is that of
#'   the slope, or of the intervention if that is larger;
#' * `measured` and `basis`, as in [slt_edges()];
#' * `experiment`, for [joined evidence][c.slt_evidence]: each has a row of its own.
#'
#' `coef()`: a matrix with rows `from` and columns `to`; without `network`, a list of them.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate()
#' fit <- slt_fit(sim$data, sim$tree)
#' slt_effects(fit, threshold = 0.5)
#' round(coef(fit, "line 1"), 2)
slt_effects <- function(fit, threshold = 0.05, networks = NULL, self_edges = TRUE) {
  fit <- check_object(fit, "slt_fit")
  if (!has_effects(fit)) check_regression(fit)
  nodes <- if (is.null(networks)) which(fit$context > 0) else match_networks(networks, fit)
  edges <- find_edges(fit, threshold, nodes, self_edges)
  by_experiment(fit, function(experiment, i) {
    effects <- effect_columns(fit, edges, experiment = experiment)
    c(
      edge_names(fit, edges), edges["probability"],
      effects[setdiff(names(effects), c("activates", "p_rises"))],
      list(measured = is_measured(fit, edges, list(experiment)), basis = edge_basis(fit, edges)),
      if (is_joined(fit$model)) {
        list(experiment = rep(names(fit$model$experiments)[i], length(edges$to)))
      }
    )
  })
}

has_effects <- function(fit) {
  all(vapply(experiments_of(fit), function(one) is_regression(one$model), NA))
}

# `contexts` lists those that speak for each edge.
effect_columns <- function(fit, edges, contexts = node_contexts(fit)[edges$node],
                           negligible = negligible_share(fit), experiment = likelihood_of(fit)) {
  parts <- context_edges(fit, edges, contexts)
  in_group <- lengths(contexts) != 1
  least <- min(parts$probability[!in_group[parts$edge]], if (any(in_group)) 0.01, 1)
  if (!is_directed(fit$model)) least <- min(least, 1e-3)
  moments <- both_ways(
    fit, parts, function(directed) {
      effect_moments(fit, directed, least, negligible, if (is_joined(fit$model)) experiment)
    },
    function(forth, back) as_correlations(forth, back, count_rows(fit)[fit$context[parts$node]])
  )
  if (any(in_group)) moments <- mix_contexts(moments, parts, length(edges$node))
  moments$size <- pmax(abs(moments$size), abs(moments$shift_size), na.rm = TRUE)
  activates <- ifelse(is_sure(moments$p_rises), 1 - moments$p_rises, moments$p_positive)
  c(
    moments[c("estimate", "std.error", "p_positive", "inhibition")],
    list(
      sign = sign_words(activates), size = moments$size, activates = as.double(activates),
      p_rises = as.double(moments$p_rises)
    )
  )
}

# Regressions are skipped for the parent sets that together hold less than this of an edge's
# probability. Where there are tens of millions, the last digits would cost most of the time.
negligible_share <- function(fit, large = 1e-6, small = 1e-12) {
  if (count_scores(fit) > 1e7) large else small
}

is_sure <- function(p) !is.na(p) & abs(p - 0.5) >= 0.4

sign_words <- function(activates) {
  c("unclear", "inhibits", "activates")[ifelse(is_sure(activates), 2 + (activates > 0.5), 1)]
}

# The probability that each edge `activates`, given that it is there (NA if the data cannot tell),
# its `size`, and whether an intervention on its regulator left the child `unmoved`. They need far
# fewer digits than an estimate. Of several experiments, the odds multiply.
readings_of <- function(fit, edges, ...) {
  if (!has_effects(fit) || length(edges$from) == 0) {
    n <- length(edges$from)
    return(list(activates = rep(NA_real_, n), size = rep(1, n), unmoved = logical(n)))
  }
  negligible <- negligible_share(fit, 0.01, 1e-4)
  each <- lapply(unname(experiments_of(fit)), function(one) {
    effect_columns(fit, edges, ..., negligible = negligible, experiment = one)
  })
  clarity <- lapply(each, function(one) abs(one$p_rises - 0.5))
  p <- do.call(cbind, lapply(each, `[[`, "activates"))
  odds <- rowSums(stats::qlogis(pmin(pmax(p, 1e-6), 1 - 1e-6)), na.rm = TRUE)
  list(
    activates = if (ncol(p) == 1) c(p) else ifelse(rowSums(!is.na(p)) > 0, stats::plogis(odds), NA),
    size = do.call(pmax, c(lapply(each, `[[`, "size"), 0, na.rm = TRUE)),
    unmoved = (do.call(pmax, c(clarity, na.rm = TRUE)) < 0.45) %in% TRUE
  )
}

signs_of <- function(fit, edges, ...) sign_words(readings_of(fit, edges, ...)$activates)

# The signs of the `wanted` edges, and "unclear" for the others.
signs_where <- function(fit, edges, wanted) {
  replace(rep("unclear", length(wanted)), wanted, signs_of(fit, take_rows(edges, wanted)))
}

# Each `edge` in each of its contexts.
context_edges <- function(fit, edges, contexts) {
  parts <- take_rows(edges, rep(seq_along(contexts), lengths(contexts)))
  parts$edge <- rep(seq_along(contexts), lengths(contexts))
  parts$node <- match(unlist(contexts), fit$context)
  parts$probability <- edge_values(fit, parts)
  parts
}

mix_contexts <- function(moments, parts, n) {
  mix <- function(x) {
    weight <- (parts$probability + 1e-300) * !is.na(x)
    sums <- rowsum(
      rbind(cbind(weight * replace(x, is.na(x), 0), weight), matrix(0, n, 2)),
      c(parts$edge, seq_len(n))
    )
    unname(sums[, 1] / replace(sums[, 2], sums[, 2] == 0, NA))
  }
  mixed <- lapply(moments, mix)
  mixed$std.error <- sqrt(
    mix(moments$std.error^2 + (moments$estimate - mixed$estimate[parts$edge])^2)
  )
  mixed
}

# A partial correlation is the geometric mean of the two slopes. One slope gives it through its t.
as_correlations <- function(forth, back, n_rows) {
  one <- Map(function(a, b) ifelse(is.na(a), b, a), forth, back)
  t <- one$estimate / one$std.error
  product <- pmin(pmax(forth$estimate * back$estimate, 0), 1)
  r <- ifelse(is.na(product), t / sqrt(t^2 + n_rows), sign(one$estimate) * sqrt(product))
  list(
    estimate = as.double(r), std.error = (1 - r^2) / sqrt(n_rows), size = as.double(r),
    p_positive = as.double(mean_of_two(one$p_positive, back$p_positive)),
    inhibition = as.double(one$inhibition), p_rises = one$p_rises,
    shift_size = as.double(one$shift_size)
  )
}

# The moments of directed edges in contexts; NA for those with a probability under `least`.
effect_moments <- function(fit, edges, least, negligible, experiment = NULL) {
  collect <- function(result, job, problems) {
    rows <- which(edges$pair %in% problems$pair)
    c(list(row = rows), rescale_moments(result, job, problems, take_rows(edges, rows)))
  }
  needed <- if (length(edges$to) > 0) sort(unique(edges$to)) else 1L
  problems <- take_problems(fit$problems, needed)
  # The margin keeps an edge that rounding moves just under the threshold.
  moments <- join_columns(run_task(
    fit, "effects", collect, problems,
    threshold = least * (1 - 1e-9), negligible = negligible, experiment = experiment,
    result_size = 9 * problems$size * length(fit$context)
  ))
  take_rows(moments[-1], match(seq_along(edges$pair), moments$row))
}

# The core works on columns of norm 1. This gives the moments of some edges on the data's scale.
rescale_moments <- function(result, job, problems, edges) {
  at <- 8 * ((edges$node - 1) * length(problems$pair) + match(edges$pair, problems$pair) - 1)
  cell <- cbind(job$tree$context[edges$node] + 1, match(edges$to, job$responses))
  from <- match(edges$from, job$regulators)
  slope <- shift <- numeric(length(at))
  for (rows in split(seq_along(at), job$evidence$design_of[cell])) {
    own <- cell[rows, , drop = FALSE]
    design <- job$evidence$designs[[job$evidence$design_of[own][1] + 1]]
    y <- (design$y_norm * (design$y_unit %||% 1))[job$evidence$column_of[own] + 1]
    slope[rows] <- y / design$x_norm[design$start[from[rows]] + 1] *
      (design$x_unit[from[rows]] %||% 1)
    shift[rows] <- y / c(NA, design$x_norm)[design$shift[from[rows]] + 2]
  }
  # As in src/core/summaries.h: the weight, mean, squares and positive weight of each effect.
  moment <- function(effect, k) {
    weight <- result$values[at + 4 * effect + 1]
    weight[weight == 0] <- NA
    value <- result$values[at + 4 * effect + k]
    if (k == 2) value + 0 * weight else value / weight
  }
  slope[is.na(moment(0, 2))] <- shift[is.na(moment(1, 2))] <- NA
  list(
    estimate = slope * moment(0, 2), std.error = slope * sqrt(moment(0, 3)), size = moment(0, 2),
    p_positive = pmax(pmin(moment(0, 4), 1), 0), inhibition = shift * moment(1, 2),
    p_rises = moment(1, 4), shift_size = moment(1, 2)
  )
}

check_regression <- function(fit, arg = deparse1(substitute(fit))) {
  force(arg)
  fit <- check_object(fit, "slt_fit", arg)
  if (!is_regression(fit$model)) {
    fail("model", if (is_joined(fit$model) && has_effects(fit)) {
      "Each experiment of this fit has coefficients of its own. To predict, fit one of them."
    } else {
      "A fit with slt_scores() has no coefficients, so it gives no effects or predictions."
    })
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

#' @rdname slt_effects
#' @export
coef.slt_fit <- function(object, network = NULL, ...) {
  check_no_dots(...)
  object <- check_regression(object)
  if (!is.null(network)) match_network(network, object)
  nodes <- match_contexts(network, object)
  size <- as.double(length(object$regulators)) * length(object$responses)
  check_memory(8 * size * length(nodes), "The coefficients", "Use slt_effects() with a threshold")
  names <- list(from = object$regulators, to = object$responses)
  matrices <- rep(list(array(0, unname(lengths(names)), names)), length(nodes))
  each_regression(object, nodes, function(design) {
    value <- design$plan$kind == "value" & !(design$plan$curved %||% FALSE)
    owner <- design$plan$owner[value]
    units <- if (!is.null(design$x_unit)) outer(design$x_unit[owner], design$y_unit)
    at <- match(design$context, object$context[nodes])
    matrices[[at]][design$regulators[owner], design$responses] <<-
      design$coefficients[value, ] * (units %||% 1)
  })
  if (is.null(network)) stats::setNames(matrices, object$tree$name[nodes]) else matrices[[1]]
}
