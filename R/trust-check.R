#' Should this fit be trusted?
#'
#' `slt_check()` looks for the known ways in which an exact answer can still mislead. `print()`
#' and `summary()` mention the checks that fail, and [slt_fit()] warns at once of those that cost
#' nothing. A check that does not apply is left out.
#'
#' | check | fails if |
#' |---|---|
#' | `scale`, `zeros`, `depth` | values look unlogged, piled at a floor, or unequal in depth |
#' | `depths` | pseudobulks differ so in depth that rare genes seem to fall in the small ones |
#' | `knockouts` | knock-outs did not lower their own gene |
#' | `rows` | there are too few rows to tell sets of parents apart |
#' | `steps` | under [slt_dbn()], one time step is over 50 times another, or 10 times the next |
#' | `gaps` | the data have gaps that sltree 0.1.0 filled by interpolation |
#' | `overlap` | a context shares fewer than half of its variables with the others |
#' | `constraint` | a hard prior network ignores confidences, or forbids all self-edges |
#' | `network` | fewer than half of a prior network's edges can be used |
#' | `cap` | variables use all `max_parents`, and the evidence rises with one more |
#' | `prior` | no sharing at all fits far better, or the tree is too deep for [slt_subset()] |
#' | `tree` | a tree without groups is ahead by 3 log units, or 6 if dependences count twice |
#' | `contradicted` | without a gate, sure edges leave what was perturbed for what did not move |
#' | `signs` | a sure edge has a sign that the measured effect opposes |
#' | `columns` | a column of the table that was not used, such as a batch, explains many variables |
#' | `levels`, `drift` | a level for each series, or a drift in time, explains many variables |
#' | `simultaneous` | under a lagged model, residuals move together at the same time |
#' | `outliers` | a sure edge loses its evidence without one sample, or without the wild values |
#' | `series` | a sure edge loses its evidence when each series may lie high or low as a whole |
#' | `start` | under [slt_dbn()], a sure edge owes its sign to the first step of each series |
#' | `size` | contexts have 1,000 samples or more, so that even tiny effects are certain |
#'
#' A value is wild if it lies four robust standard deviations from the samples that were treated
#' alike, or without any from its context. A series is a time course, or what `series` names in
#' [slt_data()]. If a drug has only one, its effect cannot be told from that series' offset.
#'
#' In a large fit, the costlier checks look at an evenly spread part of the responses.
#' Passing proves little: [slt_resample()] and [slt_cross_validate()] are the harder tests.
#'
#' @inheritParams slt_compare
#' @return A tibble with a row for each `check`: whether it is `ok`, the `finding` in a sentence,
#'   and for a failure the `advice`, a call to run.
#' @seealso `vignette("trust")`.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate()
#' slt_check(slt_fit(sim$data, sim$tree))
slt_check <- function(fit) {
  fit <- check_object(fit, "slt_fit")
  check_table_of(fit)
}

check_table_of <- function(fit) {
  if (!is.null(fit$analysis$checks)) {
    return(fit$analysis$checks)
  }
  findings <- suppressMessages(classes = "sltree_message", c(
    fit$checks %||% free_checks(fit), check_cap(fit), check_sharing(fit), check_groups(fit),
    check_verdicts(fit), if (is_regression(fit$model)) residual_checks(fit), check_fragile(fit),
    if (is_regression(fit$model)) check_sample_size(fit)
  ))
  as_table(join_columns(findings))
}

# As many of some responses as can be scored with `depth` parents in a moment.
affordable_responses <- function(fit, responses, depth, n_scores) {
  each <- count_scores(fit, max(fit$problems$size[responses]), depth) +
    nrow(fit$data$values) * max(fit$problems$size) / 4
  spread_over(responses, n_scores %/% each)
}

evidence_of_spec <- function(spec) sum(upward_pass(spec) - (prior_mass(spec, NULL) %||% 0))

# What the capped responses gain from one more parent; NA if that cannot be found out quickly.
gain_from_parent <- function(fit, capped) {
  depth <- fit$max_parents + 1L
  tried <- affordable_responses(fit, capped, depth, 5e7)
  if (length(tried) == 0 || !is_regression(fit$model)) {
    return(NA)
  }
  larger <- with_depth(with_responses(fit, tried), depth)
  tryCatch(
    evidence_of_spec(larger) - sum(fit$log_evidence[tried]),
    sltree_error_memory = function(e) NA
  )
}

# The same among each response's likeliest candidates, which is enough to show a need for more.
gain_among_likeliest <- function(fit, capped, n = 12) {
  capped <- spread_over(capped, block_size)
  top <- apply(fit$probability[take_problems(fit$problems, capped)$pair, , drop = FALSE], 1, max)
  spec <- with_responses(fit, capped)
  problem <- rep(seq_along(capped), spec$problems$size)
  kept <- stats::ave(-top, problem, FUN = function(p) rank(p, ties.method = "first")) <= n
  spec$problems$size <- tabulate(problem[kept], length(capped))
  for (part in c("candidate", "weight")) spec$problems[[part]] <- spec$problems[[part]][kept]
  spec$problems$node_weight <- spec$problems$node_weight[kept, , drop = FALSE]
  evidence_of_spec(with_depth(spec, fit$max_parents + 1L)) - evidence_of_spec(spec)
}

check_cap <- function(fit) {
  capped <- capped_responses(fit)$variable
  settled <- length(capped) == 0 || identical(names(fit$raised), "evidence")
  at <- match(capped, fit$responses)
  quick <- !settled && is_regression(fit$model) && count_scores(fit) > 1e7 &&
    fit$max_parents < most_parents
  gain <- if (quick) gain_among_likeliest(fit, at) else 0
  if (!settled && gain < 5 * strong_evidence) gain <- gain_from_parent(fit, at)
  finding(
    "cap", isTRUE(gain < strong_evidence),
    paste0(
      sub("[.]$", "", describe_cap(fit, capped)),
      if (is.na(gain)) ", which may need more." else ", and the data call for more."
    ),
    paste0(
      "slt_fit(..., max_parents = ", fit$max_parents + 1,
      if (!can_afford(fit, fit$max_parents + 1, 1e10)) ", shortlist = 30", ")"
    ),
    paste0("No variable shows a need for more than ", counted(fit$max_parents, "parent"), ".")
  )
}

check_sharing <- function(fit) {
  if (all(fit$tree$parent == 0)) {
    return(list())
  }
  alone <- fit$alone
  if (is.null(alone) && all(names(fit$node_networks) %in% fit$data$contexts)) {
    alone <- evidence_of_spec(unshared(fit))
  }
  margin <- alone - sum(fit$log_evidence)
  finding(
    "prior", !loses_badly(fit, margin) && (!is_too_deep(fit) || isTRUE(fit$request$auto_prior)),
    if (loses_badly(fit, margin)) {
      describe_loss(format_recipe(fit$prior), margin)
    } else {
      describe_depth(fit)
    },
    "slt_fit(..., prior = \"auto\")", "The evidence does not reject the prior."
  )
}

# The part of a fit that takes about `n_scores`. All variables with a few parents say more than a
# few variables with many.
affordable_part <- function(fit, n_scores) {
  while (fit$max_parents > 2 && is_regression(fit$model) && count_scores(fit) > n_scores / 10) {
    fit <- with_depth(fit, fit$max_parents - 1L)
  }
  tried <- affordable_responses(fit, seq_along(fit$responses), fit$max_parents, n_scores)
  if (length(tried) > 0) with_responses(fit, tried)
}

# Both trees are judged under a learned gain and loss, which charges nothing for a further level.
lead_of_star <- function(spec) {
  learner <- new_learner(spec, NULL)
  height <- function(tree) {
    learner$whole(learn_parameters(set_tree(spec, tree, slt_gain_loss()), NULL, learner))$height
  }
  height(star_tree(spec$data$contexts)) - height(spec$tree)
}

check_groups <- function(fit) {
  has_groups <- max(node_depths(fit$tree$parent)) >= 2 && is.null(fit$node_networks)
  part <- if (has_groups) affordable_part(fit, 5e6)
  if (is.null(part)) {
    return(list())
  }
  # The likelihoods with a caveat can count a dependence twice.
  limit <- strong_evidence * if (is.null(caveat_of(fit$model))) 1 else 2
  margin <- lead_of_star(part)
  # A small part settles only a plain case.
  if (abs(margin - limit) < 5 * strong_evidence && count_scores(part) < count_scores(fit)) {
    margin <- lead_of_star(affordable_part(fit, 1e8))
  }
  finding(
    "tree", margin <= limit,
    sprintf("The tree fits worse than one without groups, by %.0f log units.", margin),
    "slt_fit(data, slt_learn_tree(data, prior = \"auto\"), prior = \"auto\")",
    "The evidence does not reject the tree."
  )
}

check_sample_size <- function(fit) {
  finding(
    "size", stats::median(count_rows(fit)) < 1000,
    paste(
      "With thousands of samples even a tiny effect reaches a probability of 1.00, so rank the",
      "edges by the size of their effect."
    ),
    "effects <- slt_effects(fit, threshold = 0.9); effects[order(-effects$size), ]",
    "There are not so many samples that any effect becomes certain."
  )
}
