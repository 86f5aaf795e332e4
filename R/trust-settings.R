# The checks of what a fit was told: its number of parents, its prior and its tree.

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
      "The limit of ", counted(fit$max_parents, "parent"), " is reached for ", length(capped),
      " of ", counted(length(fit$responses), "variable"), " (", listed(capped, 3), ")",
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
      describe_loss("The prior", margin)
    } else {
      sub("slt_subset()", "the subset prior", describe_depth(fit), fixed = TRUE)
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
