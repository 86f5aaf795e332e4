#' Let the data find the tree
#'
#' `slt_learn_tree()` looks for the tree over the contexts with the highest exact log evidence. It
#' needs no annotation and no number of groups. The search is a heuristic, so a better tree may
#' exist: it joins the best pair of subtrees until one is left, then moves subtrees and dissolves
#' groups for as long as that helps. It does the same from the star, and keeps the better result.
#' With over 12 contexts a subtree is tried only in its most promising places, and with over 64 the
#' climb from the star is left out.
#'
#' The *support* of a group is the log Bayes factor of the tree against the best of the trees
#' tried, one move away, that lack the group. Above 3, no such tree comes within a factor of 20.
#' The tree was
#' chosen on the same data, so treat a group as a hypothesis; `vignette("accuracy")` shows how
#' often groups are found where there are none.
#'
#' Under a subset prior all contexts must draw on the same `max_parents` parents of each variable.
#' If [slt_fit()] says that this cap is reached for many variables, as is usual with real data,
#' search with `prior = "auto"`. It searches under `slt_subset("root")`, `slt_hamming()` and
#' `slt_gain_loss()`, keeps the best, and finds groups that the cap hides.
#'
#' Parameters of the prior that are `NULL` are learned on the starting tree, and once more on the
#' tree found, from which the search then goes on. Large problems use a seeded sample of
#' responses, with a message.
#'
#' @inheritParams slt_fit
#' @param prior As in [slt_fit()], with parameters that all branches share. The default differs
#'   from that of `slt_fit()`: plain `slt_subset()` charges for every edge again on every branch,
#'   so its evidence prefers the star even to the true tree. A tree learned under one prior can be
#'   fitted under any.
#' @param max_parents As in [slt_fit()]. `"auto"` chooses on the starting tree, and stops at 10
#'   million parent sets.
#' @param prior_network As in [slt_fit()], but one for all networks.
#' @param start A tree to improve, instead of searching from scratch. In the result every context
#'   is a leaf, and every group has at least two children.
#' @return An [slt_tree()], with groups named `group 1`, `group 2` and so on. It prints its log
#'   Bayes factor against the star, and [slt_networks()] gives each group's `support`.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate()
#' tree <- slt_learn_tree(sim$data)
#' tree
#' slt_networks(tree)
slt_learn_tree <- function(data, prior = slt_subset("root"), ..., start = NULL,
                           prior_network = NULL, model = slt_dbn(), max_parents = 2,
                           regulators = NULL, responses = NULL, threads = NULL, forbidden = NULL) {
  check_no_dots(...)
  spec <- start_spec(data, model, max_parents, regulators, responses, names(match.call()))
  auto <- identical(prior, "auto")
  priors <- if (auto) auto_priors()[c(2, 4, 5)] else list(check_search_prior(check_prior(prior)))
  contexts <- spec$data$contexts
  if (length(contexts) < 2) fail("argument", "A tree needs at least two contexts.")
  spec <- set_tree(spec, place_contexts(start, spec$data), priors[[length(priors)]])
  spec <- set_knowledge(spec, prior_network, forbidden)
  if (!is.null(spec$node_networks)) {
    fail("argument", "A search for the tree takes one prior network for all, not one for each.")
  }
  for (line in check_gate(spec)) tell("gate", line)
  spec <- set_problems(spec, threads)
  if (identical(max_parents, "auto")) spec <- choose_search_parents(spec, threads)
  # The search holds some twenty tables for each context at its peak.
  n_scored <- length(spec$scored %||% candidates_of(spec$problems))
  spec <- sample_responses(spec, 10 * cache_bytes(spec, n_scored, 1))
  learner <- new_learner(spec, threads)
  if (is.null(spec$scores)) spec <- cache_scores(spec, threads)
  first <- if (!is.null(start)) as_shape(spec$tree, spec$context)
  progress <- progress_bar("tree search")
  results <- lapply(seq_along(priors), function(i) {
    spec$prior <- priors[[i]]
    search_tree(spec, first, learner, threads, stage_of(progress, i, length(priors)))
  })
  evidence <- vapply(results, `[[`, 0, "log_evidence")
  names(evidence) <- vapply(priors, format_recipe, "")
  alone <- learner$whole(unshared(spec))$height
  advise_on_search(spec, evidence, alone)
  found <- results[[which.max(evidence)]]
  tree <- shape_tree(found$shape, contexts)
  tree$search <- list(
    log_evidence = found$log_evidence, star = found$star,
    support = group_support(found$search, found$shape)[attr(tree, "node")],
    responses = spec$responses, prior = names(which.max(evidence))
  )
  attr(tree, "node") <- NULL
  tree
}

# Each step of the search handles whole tables, so it can afford fewer parents than a fit.
choose_search_parents <- function(spec, threads) {
  fit <- raise_parents(spec, fit_prior(spec, threads, NULL, FALSE), threads, NULL, FALSE, 1e7)
  tell("auto", describe_raising(fit$raised, fit$max_parents))
  chosen <- c("max_parents", "scored", "scores", "tuned")
  replace(spec, chosen, parts_of(fit, chosen))
}

advise_on_search <- function(spec, evidence, alone) {
  margin <- sort(max(evidence) - evidence)
  if (length(evidence) > 1) {
    tell(
      "auto", describe_choice(margin), sprintf(" Against no sharing: %+.1f.", max(evidence) - alone)
    )
  }
  if (loses_badly(spec, alone - max(evidence))) {
    tell(
      "prior", "Even on the best tree, ", describe_loss(names(margin)[1], alone - max(evidence)),
      " So do not trust this tree.", if (length(evidence) == 1) " Use `prior = \"auto\"`."
    )
  }
}

# The best shape under the prior of `spec`, with its `search`, and the evidence of the `star`.
search_tree <- function(spec, first, learner, threads, progress) {
  # A search whose prior has the parameters that suit a shape.
  search_from <- function(shape) {
    placed <- set_tree(spec, shape_tree(shape, spec$data$contexts), spec$prior)
    new_search(learn_parameters(placed, threads, learner), threads)
  }
  # Where a climb moves the shape, learned parameters follow, and it climbs once more.
  improve <- function(shape, progress, search = search_from(shape)) {
    found <- climb(search, shape, stage_of(progress, 1, 2))
    if (is_learned(spec$prior) && !identical(found$shape, shape)) {
      search <- search_from(found$shape)
      found <- climb(search, found$shape, stage_of(progress, 2, 2))
    }
    c(found, list(search = search))
  }
  star <- star_shape(length(spec$data$contexts))
  on_star <- search_from(star)
  plain <- c(pass_up(on_star, star)[c("shape", "log_evidence")], list(search = on_star))
  results <- if (!is.null(first)) {
    list(improve(first, progress))
  } else {
    joined <- improve(agglomerate(on_star, stage_of(progress, 1, 3)), stage_of(progress, 2, 3))
    # From a star of many contexts a climb is slow, and seldom gets further.
    list(if (on_star$n <= 64) improve(star, stage_of(progress, 3, 3), on_star) else plain, joined)
  }
  c(results[[which.max(vapply(results, `[[`, 0, "log_evidence"))]], list(star = plain$log_evidence))
}

check_search_prior <- function(prior) {
  by_branch <- length(unlist(lapply(prior, names))) > 0
  if (inherits(prior, "slt_independent") || by_branch || identical(prior[["share"]], "tier")) {
    fail("argument", "A search for the tree needs a prior that is the same on every branch.")
  }
  if (identical(prior, slt_subset())) {
    tell(
      "prior", "Under slt_subset() each group pays again for every edge, so the star nearly ",
      "always wins. To find groups, use slt_subset(\"root\") or slt_gain_loss()."
    )
  }
  prior
}
