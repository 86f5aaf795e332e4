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
#' All that holds the other parents fixed, and so can go against what the experiment shows: a ligand
#' may raise a protein and yet have a negative slope. Such an edge is `opposed`. Its sign is
#' `"unclear"` in every table and picture, and [slt_check()] names it. An association has no
#' measured effect to hold its sign against: a ligand can "inhibit" a protein that it did not move.
#'
#' @section Special cases:
#' A gene that was knocked out but not measured is an input, which stands for its *loss*. So its
#' sign is that of the knock-out, and pictures and reports call it "KO".
#'
#' If a gene was knocked out but not measured, the `sign` of its edges is what its *loss* does. The
#' table then has a column `regulator`, which says so, as in `"SMAD4 KO"`.
#'
#' In [joined evidence][c.slt_evidence] each experiment's row has its own `sign`, `opposed` and
#' `total`, or the `total` of another if it has none. Everywhere else, checks included, an edge has
#' one sign, for which the experiments' odds are multiplied.
#'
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
#' * `experiment`, for [joined evidence][c.slt_evidence]: each has a row of its own;
#' * `moved`, as in [slt_edges()];
#' * `total`: the measured effect on `to` of the input, drug or knock-out that backs the edge, as in
#'   [slt_strengths()]. An association has `NA`;
#' * `opposed`: that effect goes against the sign of the regression.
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
    read <- edge_verdicts(fit, edges, activates = effects$activates, experiment = i)
    with_loss_names(fit = fit, c(
      edge_names(fit, edges), edges["probability"],
      effects[c("estimate", "std.error", "p_positive", "inhibition")], read["sign"],
      effects["size"], list(measured = is_measured(fit, edges, list(experiment))), read["basis"],
      if (is_joined(fit$model)) {
        list(experiment = rep(names(fit$model$experiments)[i], length(edges$to)))
      },
      read[c("moved", "total", "opposed")]
    ))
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
  each_regression(object, nodes, norms_of = data_norms, function(design) {
    value <- design$plan$kind == "value" & !(design$plan$curved %||% FALSE)
    from <- design$regulators[design$plan$owner[value]]
    at <- match(design$context, object$context[nodes])
    matrices[[at]][from, design$responses] <<- design$coefficients[value, ]
  })
  if (is.null(network)) stats::setNames(matrices, object$tree$name[nodes]) else matrices[[1]]
}
