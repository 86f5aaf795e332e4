#' Undirected networks, for samples without time or order
#'
#' For tumours of several subtypes, single cells, or any samples that were measured once. Two
#' variables are joined if each helps to predict the other, given their other neighbours (a
#' Gaussian graphical model). An edge does not say which one is the cause.
#'
#' Each variable is regressed on the others, and its problem is solved exactly. An edge's score is
#' the mean of its two directions' probabilities. So **it is not an exact posterior probability,
#' and the log evidence counts each dependence twice**: halve a difference in it before you judge
#' it. The same goes for differences, rewiring, stability, `"auto"` and the tree search.
#'
#' `max_parents` bounds a variable's neighbours; 4 is a good start. Tables list each pair once,
#' and [slt_effects()] gives partial correlations. Prior networks and forbidden edges hold in both
#' directions. If you give `regulators` or `responses`, a pair that is regressed in only one
#' direction has that direction's probability. Paths and trajectories have no meaning here.
#'
#' @inheritParams slt_dbn
#' @inherit slt_dbn return
#' @seealso `vignette("experiments")`, and [slt_static()] if you know which variables regulate.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate(design = "undirected", n_variables = 12)
#' fit <- slt_fit(sim$data, sim$tree, slt_gain_loss(), model = slt_undirected(), max_parents = 3)
#' slt_effects(fit, threshold = 0.9, networks = "line 1")
slt_undirected <- function(g = NULL, hidden = 0) {
  new_model("slt_undirected", g = check_g(g), hidden = check_hidden(hidden))
}

#' @export
model_traits.slt_undirected <- function(model) {
  utils::modifyList(NextMethod(), list(directed = FALSE, caveat = paste(
    "The network is undirected: each figure combines the two directions of an edge, and the log",
    "evidence counts each dependence twice."
  )))
}

#' @export
model_check.slt_undirected <- function(model, data) require_no_times(model, data)

#' @export
model_roles.slt_undirected <- function(model, data, regulators, responses) {
  if (length(unlist(c(data$targets, data$knocked))) > 0) {
    tell(
      "targets", "slt_undirected() does not use `targets` or `knockouts`, but slt_steady() does."
    )
  }
  NextMethod()
}
