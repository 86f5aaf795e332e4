# Chooses the prior and `max_parents` by the evidence.

# From simple to flexible, so that a tie goes to the simple.
auto_priors <- function() {
  list(slt_independent(), slt_subset("root"), slt_subset(), slt_hamming(), slt_gain_loss())
}

learned_parts <- c(
  "prior", "tree", "context", "gain", "loss", "parameters", "converged", "learned_on"
)

# The parts of the best prior, and the `choice`: its log evidence less that of each prior tried.
choose_prior <- function(spec, threads, learner) {
  priors <- auto_priors()
  # Without a tree there would be no place for the prior network of a group.
  if (!all(names(spec$node_networks) %in% spec$data$contexts)) priors <- priors[-1]
  tried <- lapply(priors, function(prior) {
    learn_parameters(set_tree(spec, spec$request$tree, prior), threads, learner)
  })
  evidence <- vapply(tried, function(one) learner$whole(one)$height, 0)
  best <- which(evidence > max(evidence) - 1e-6)[1]
  margin <- stats::setNames(evidence[best] - evidence, vapply(priors, format_recipe, ""))
  c(tried[[best]][learned_parts], list(choice = c(margin[best], sort(margin[-best]))))
}

fit_prior <- function(spec, threads, checkpoint, spread) {
  auto <- isTRUE(spec$request$auto_prior)
  learner <- NULL
  learned <- remember(checkpoint, "prior", {
    if (auto || is_learned(spec$prior) && any(spec$tree$parent > 0)) {
      learner <- new_learner(spec, threads)
    }
    if (auto) {
      choose_prior(spec, threads, learner)
    } else {
      learn_parameters(spec, threads, learner)[learned_parts]
    }
  })
  spec[names(learned)] <- learned
  infer(spec, threads, checkpoint, spread, learner$ready)
}

# A further parent must earn this much log evidence: a factor of 20.
strong_evidence <- 3

# Learning a prior takes some dozens of passes, and a likelihood of the user's is slow.
can_afford <- function(spec, depth, most) {
  if (!is_regression(spec$model)) most <- 1e5
  # With hidden causes each response has a factor of its own, and they are learned at every size.
  if ("hidden" %in% names(spec$tuned) || setting_of(spec, "hidden") > 0) most <- most / 5
  largest <- count_sets(max(spec$problems$size), depth)
  depth <= most_parents && count_scores(spec, depth = depth) <= most &&
    64 * largest * (length(spec$context) + 2) < memory_limit()
}

# Raises `max_parents` while it binds. Adds `raised`: why that ended, and the evidence gained.
raise_parents <- function(spec, fit, threads, checkpoint, spread, most = 2e8) {
  gained <- 0
  repeat {
    spec$max_parents <- fit$max_parents + 1L
    stopped <- if (nrow(capped_responses(fit, 0.5)) == 0) {
      "free"
    } else if (!can_afford(spec, spec$max_parents, most)) {
      "cost"
    }
    if (!is.null(stopped)) break
    spec[c("scored", "scores")] <- list(NULL)
    stage <- at_stage(checkpoint, "parents", spec$max_parents)
    # What hidden causes explain depends on how many parents are there to explain it.
    if (is.null(spec$request$shortlist)) spec["tuned"] <- list(spec$tuned[names(spec$tuned) == "g"])
    spec <- tune(with_scores(spec, threads), threads, stage)
    if (length(spec$tuned) == 0) spec["tuned"] <- list(NULL)
    larger <- fit_prior(spec, threads, stage, spread)
    stopped <- "evidence"
    gain <- sum(larger$log_evidence) - sum(fit$log_evidence)
    if (!identical(larger$tuned[names(fit$tuned)], fit$tuned)) {
      gain <- gain + empty_evidence(larger) - empty_evidence(fit)
    }
    if (gain < strong_evidence) break
    gained <- gained + gain
    fit <- larger
  }
  fit$raised <- stats::setNames(gained, stopped)
  fit
}

# The whole of slt_fit() after its arguments are checked, and without its advice.
fit_request <- function(spec, threads, checkpoint = NULL, spread = FALSE) {
  spec <- set_problems(spec, threads, checkpoint)
  fit <- fit_prior(spec, threads, checkpoint, spread)
  if (isTRUE(spec$request$auto_parents)) {
    fit <- raise_parents(spec, fit, threads, checkpoint, spread)
  }
  if (isTRUE(spec$request$hubs)) fit <- favour_hubs(fit, threads, checkpoint, spread)
  fit
}

describe_choice <- function(choice) {
  if (length(choice) == 0) {
    return(NULL)
  }
  alone <- names(choice) == "slt_independent()"
  paste0(
    "Chose the prior ", names(choice)[1], ": its log evidence is ",
    if (choice[2] < 0.05) "level with" else sprintf("%.1f above", choice[2]),
    " the next best, ", names(choice)[2],
    if (any(alone[-(1:2)])) sprintf(", and %.1f above no sharing", choice[alone]),
    if (alone[1]) ". So the tree is not used, and there are no networks for groups", "."
  )
}

describe_raising <- function(raised, max_parents) {
  if (length(raised) == 0) {
    return(NULL)
  }
  paste0(
    "Chose `max_parents = ", max_parents, "`",
    if (raised > 0) sprintf(": its log evidence is %.1f above that of 2", raised), ". ",
    switch(names(raised),
      free = "No variable needs more.",
      cost = "Some variables may need more, but that would take long.",
      "One more gains too little evidence."
    )
  )
}
