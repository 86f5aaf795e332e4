#' The edges of a prior network that join what was measured
#'
#' Lists what a fit takes from a prior network. With `bridge` in [slt_prior_network()], that
#' includes known paths through nodes that were not measured.
#'
#' @param x A fit with a prior network for all its networks, or measurements from [slt_data()].
#' @param prior_network A prior network. By default that of the fit.
#' @return A tibble with `from`, `to`, `confidence`, `sign` (1 for activation, -1 for inhibition,
#'   `NA` if the network does not say or its paths disagree) and the `path`, such as `"A > X > B"`.
#' @export
#' @examples
#' pathway <- data.frame(from = c("AKT", "TSC2"), to = c("TSC2", "S6"), sign = -1)
#' data <- slt_data(sim_panel, "cell_line", "hours", "drug")
#' slt_known_edges(data, slt_prior_network(pathway, bridge = 1))
slt_known_edges <- function(x, prior_network = NULL) {
  x <- check_object(x, c("slt_fit", "slt_data"))
  is_fit <- inherits(x, "slt_fit")
  prior_network <- prior_network %||% if (is_fit) x[["prior_network"]]
  if (is.null(prior_network)) fail("argument", "There is no prior network. Give `prior_network`.")
  network <- as_prior_network(prior_network, "prior_network")
  network$bridge <- network[["bridge"]] %||% 0
  known_edges(network, trim(regulator_names(if (is_fit) x$data else x)))
}
