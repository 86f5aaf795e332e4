#' sltree: learn related networks together
#'
#' Learns who regulates whom in each of several related contexts, such as cell lines, by sharing
#' evidence along a tree. [slt_data()], [slt_analyse()] and [slt_report()] lead from a file to an
#' answer. Start with `vignette("sltree")`, which ends with a glossary.
#'
#' @section Functions by task:
#' | task | functions |
#' |---|---|
#' | Read files | [slt_read()], [slt_read_network()] |
#' | Describe the experiment | [slt_data()], [slt_design()], [slt_tree()], [slt_prior_network()] |
#' | Analyse it | [slt_analyse()] |
#' | Choose a likelihood | [slt_steady()], [slt_dbn()], [slt_kinetic()], [slt_undirected()] |
#' | Known regulators, or a likelihood of your own | [slt_static()], [slt_scores()] |
#' | Choose a prior | [slt_subset()], [slt_gain_loss()], [slt_hamming()], [slt_independent()] |
#' | Fit | [slt_fit()], [slt_evidence()], [sltree-options] |
#' | Join experiments and knowledge | [c()][c.slt_evidence], [slt_support()], [slt_known_edges()] |
#' | Look a fit over | [summary()][summary.slt_fit], [slt_networks()], [slt_kinetics()] |
#' | Can I trust it? | [slt_check()], [slt_resample()], [slt_cross_validate()] |
#' | Find a tree | [slt_learn_tree()], [slt_compare()] |
#' | Which edges? | [slt_edges()], [slt_adjacency()], [slt_parent_sets()], [slt_map()] |
#' | Activation or inhibition? | [slt_effects()] |
#' | What differs? | [slt_difference()], [slt_rewiring()] |
#' | How strong, and where stronger? | [slt_strengths()], [slt_contrast()] |
#' | What is downstream? | [slt_paths()], [slt_sample()] |
#' | What would a drug do? | [predict.slt_fit()], [predict.slt_strengths()] |
#' | Draw and share | [plot()][autoplot.slt_fit], [slt_layout()], [slt_report()], [slt_write()] |
#' | Try it on known truth | [sim_panel], [slt_simulate()], [slt_performance()] |
#'
#' @section Conditions:
#' Errors inherit from `sltree_error`, warnings from `sltree_warning`, and messages from
#' `sltree_message`.
#' @keywords internal
#' @useDynLib sltree, .registration = TRUE, .fixes = "C_"
#' @importFrom rlang %||% .data
#' @importFrom stats coef fitted predict residuals
"_PACKAGE"

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom ggplot2 autoplot
#' @export
ggplot2::autoplot

#' @importFrom igraph as.igraph
#' @export
igraph::as.igraph
