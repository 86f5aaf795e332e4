#' Learn related networks together
#'
#' `slt_fit()` gives the posterior probability of every edge in every network of a tree: the
#' contexts, their groups and the root. The answer is exact. There is no sampling, nothing to
#' converge, and no seed to set.
#'
#' Time grows with the number of parent sets, about `P^max_parents / factorial(max_parents)` for
#' `P` regulators, times the responses and the networks. See [sltree-options] for threads, the
#' memory limit and clusters.
#'
#' @param data Measurements from [slt_data()], or cached scores from [slt_evidence()], which fix
#'   `model`, `max_parents`, `regulators` and `responses`.
#' @param tree A tree from [slt_tree()] or [slt_learn_tree()]. By default a star: one root without
#'   data over all contexts.
#' @param prior How a network may differ from its parent; see [slt_subset()].
#' @param prior_network What is known of the edges, from [slt_prior_network()]. A bare table,
#'   matrix or igraph is a hard constraint: no other edge can occur.
#' @param model The likelihood: [slt_dbn()], [slt_static()] or [slt_scores()].
#' @param max_parents The most parents that a variable may have in one network.
#' @param regulators The variables that may be parents. By default all.
#' @param responses The variables whose parents are wanted. By default all.
#' @inheritParams slt_data
#' @param threads The number of threads. By default the option `sltree.threads`, or 2.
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
#' fit <- slt_fit(data, slt_tree(sim_lines, c("her2", "cell_line")))
#' fit
#' slt_edges(fit, threshold = 0.5)
slt_fit <- function(data, tree = NULL, prior = slt_subset(), prior_network = NULL,
                    model = slt_dbn(), max_parents = 2, regulators = NULL, responses = NULL, ...,
                    threads = NULL) {
  check_no_dots(...)
  spec <- start_spec(data, model, max_parents, regulators, responses, names(match.call()))
  engine_settings(threads)
  spec <- set_priors(set_tree(spec, tree, check_prior(prior)), prior_network, threads)
  spec <- learn_parameters(spec, threads)
  parts <- run_task(spec, "marginals", threads = threads, function(result, job, problems) {
    dim(result$probability) <- c(length(problems$candidate), length(spec$context))
    dim(result$full) <- c(length(problems$size), length(spec$context))
    result
  })
  stack <- function(name) {
    if (length(parts) == 1) parts[[1]][[name]] else do.call(rbind, lapply(parts, `[[`, name))
  }
  spec$probability <- stack("probability")
  spec$full <- stack("full")
  spec$log_evidence <- unlist(lapply(parts, `[[`, "log_evidence"))
  # Queries can score a built-in model again, so its fit need not carry the cache.
  if (is_regression(spec$model)) spec[c("scored", "scores")] <- list(NULL)
  fit <- do.call(new_object, c("slt_fit", spec))
  capped <- capped_responses(fit)$variable
  if (inherits(fit$prior, "slt_subset") && length(capped) > 0) {
    tell("cap", describe_cap(fit, capped), " See summary().")
  }
  fit
}

set_tree <- function(spec, tree, prior) {
  contexts <- spec$data$contexts
  spec$prior <- prior
  if (inherits(prior, "slt_independent")) {
    if (!is.null(tree)) {
      check_object(tree, "slt_tree")
      tell("unused", "slt_independent() does not use the tree.")
    }
    spec$tree <- new_tree(contexts, integer(length(contexts)))
  } else {
    spec$tree <- place_contexts(tree, spec$data)
  }
  spec$context <- match(spec$tree$name, contexts, nomatch = 0L)
  spec
}

# Adds the prior network and the problems that it leaves, and scores them if only R can.
set_priors <- function(spec, prior_network, threads) {
  if (inherits(prior_network, "slt_prior_network")) {
    prior_network <- check_prior_network(prior_network)
  } else if (!is.null(prior_network)) {
    prior_network <- slt_prior_network(as_edge_table(prior_network, "prior_network"))
  }
  spec["prior_network"] <- list(prior_network)
  spec$problems <- new_problems(spec, prior_network, length(spec$context))
  if (!is_regression(spec$model) && is.null(spec$scores)) {
    spec <- cache_scores(spec, threads)
  }
  spec
}
