#' Learn related networks together
#'
#' `slt_fit()` gives the probability of every edge in every network of a tree: the contexts, their
#' groups and the root. There is no sampling, nothing to converge, and no seed to set.
#'
#' **Start with [slt_analyse()],** which chooses the arguments to suit your experiment. The defaults
#' here are the paper's method, for time courses. A fit warns at once of data that look unfit for
#' the model; [slt_check()] looks further.
#'
#' Time grows with the number of parent sets, about `P^max_parents / factorial(max_parents)` for
#' `P` regulators, times the responses and the networks. See [sltree-options] for threads, the
#' memory limit and clusters.
#'
#' @param data Measurements from [slt_data()], or cached scores from [slt_evidence()], which fix
#'   `model`, `max_parents`, `regulators` and `responses`.
#' @param tree A tree from [slt_tree()] or [slt_learn_tree()]. By default a star: one root without
#'   data over all contexts.
#' @param prior How a network may differ from its group's; see [slt_subset()]. We recommend
#'   `"auto"`, which tries each prior, and no sharing at all, and takes the one that predicts the
#'   data best. The default is the paper's prior, which real panels often reject.
#' @param prior_network What is known of the edges, from [slt_prior_network()]. A bare table,
#'   matrix or igraph is a hard constraint: no other edge can occur. A named list gives contexts
#'   and groups their own; its entry `root` holds for all.
#' @param model The likelihood: [slt_dbn()] or [slt_kinetic()] for time courses, [slt_steady()] for
#'   perturbations, [slt_undirected()] or [slt_static()] for cohorts, or [slt_scores()].
#' @param max_parents The most parents (regulators) that a variable may have in one network.
#'   `"auto"` starts at 2, and adds one for as long as some variable uses them all, the log
#'   evidence grows by 3 or more, and a fit has at most 200 million parent sets to score.
#' @param regulators The variables that may be parents. By default all. Names that the data lack
#'   are left out, with a warning. All inputs are added, unless you name some of them.
#' @param responses The variables whose parents are wanted. By default all.
#' @inheritParams slt_data
#' @param threads The number of threads. By default the option `sltree.threads`, or 2.
#' @param hubs Favour regulators that seem to have many other targets? That suits gene networks,
#'   where a few factors drive most genes, and takes four more passes. It uses the data twice, so
#'   the log evidence of such a fit cannot be compared with another's.
#' @param shortlist For large problems, a number: a first pass with one or two parents keeps this
#'   many regulators for each response, and the fit is exact over those. `summary()` says how much
#'   was cut off. See `vignette("choosing")`.
#' @param forbidden Edges that no network may have, in any form that [slt_prior_network()] takes.
#' @param checkpoint A folder that keeps finished blocks of work. If the fit is killed, the same
#'   call goes on where it stopped. A folder of another call is refused. (Of a function in
#'   [slt_scores()] only the code is compared, not the outside objects that it uses.)
#' @return An `slt_fit`: plain R data, which can be saved with `saveRDS()`. Start with
#'   [summary()][summary.slt_fit], [slt_edges()] and [plot()][autoplot.slt_fit].
#' @references Oates, C. J. and Mukherjee, S. (2014). Joint structure learning of multiple
#'   non-exchangeable networks. *AISTATS*.
#' @export
#' @examples
#' # A simulated panel of ten cell lines in two groups
#' data <- slt_data(sim_panel,
#'   context = "cell_line", time = "hours", treatment = "drug",
#'   targets = list(lapatinib = c("EGFR", "HER2"), AKTi = "AKT")
#' )
#' fit <- slt_fit(data, slt_tree(sim_lines, c("her2", "cell_line")), prior = "auto")
#' fit
#' slt_edges(fit, threshold = 0.5)
slt_fit <- function(data, tree = NULL, prior = slt_subset(), prior_network = NULL,
                    model = slt_dbn(), max_parents = 2, regulators = NULL, responses = NULL, ...,
                    threads = NULL, hubs = FALSE, shortlist = NULL, forbidden = NULL,
                    checkpoint = NULL) {
  check_no_dots(...)
  spec <- start_spec(data, model, max_parents, regulators, responses, names(match.call()))
  engine_settings(threads)
  auto_prior <- identical(prior, "auto")
  learned_tree <- is_learned_tree(tree)
  prior <- if (auto_prior) slt_gain_loss() else check_prior(prior)
  if (!inherits(prior, "slt_independent")) {
    tree <- place_contexts(tree, spec$data)
  } else if (!is.null(tree)) {
    tell("unused", "slt_independent() does not use the tree.")
  }
  spec <- set_knowledge(set_tree(spec, tree, prior), prior_network, forbidden)
  spec$request <- list(
    auto_prior = auto_prior, tree = if (auto_prior) tree,
    auto_parents = identical(max_parents, "auto"),
    hubs = check_flag(hubs), shortlist = if (!is.null(shortlist)) check_count(shortlist),
    learned_tree = learned_tree
  )
  checkpoint <- open_checkpoint(checkpoint, spec)
  spec$gate_notes <- check_gate(spec)
  fit <- new_fit(fit_request(spec, threads, checkpoint, spread = TRUE))
  for (line in c(describe_choice(fit$choice), describe_raising(fit$raised, fit$max_parents))) {
    tell("auto", line)
  }
  for (line in fit$gate_notes) tell("gate", line)
  advise_on_prior(fit)
  warn_of_findings(fit$checks)
  fit
}
