# From a specification to a fit. `spec$request` holds what the user left to us: an `auto_prior`
# and the `tree` that it may use, `auto_parents`, `hubs` and the size of a `shortlist`.

# Adds the model's settings and the problems, and their scores if only R can compute those.
set_problems <- function(spec, threads, checkpoint = NULL) {
  knowledge <- edge_knowledge(spec)
  if (is.null(spec$settings)) {
    spec["settings"] <- list(
      remember(checkpoint, "settings", model_steps(spec$model)$settings(likelihood_of(spec)))
    )
  }
  if (is.null(spec$request$shortlist)) {
    spec$problems <- new_problems(spec, knowledge, length(spec$context))
    return(tune(with_scores(spec, threads), threads, checkpoint))
  }
  if (length(setdiff(open_settings(spec), "g")) > 0) {
    spec$tuned <- remember(
      checkpoint, "noise", learn_noise(unselected_spec(spec, knowledge, threads), threads)$tuned
    )
  }
  spec[c("problems", "shortlist")] <- make_shortlist(spec, knowledge, threads, checkpoint)
  if ((is_learned(spec$prior) || "g" %in% open_settings(spec)) && spec$shortlist[["cut"]] > 0) {
    spec$unselected <- unselected_spec(spec, knowledge, threads)
  }
  tune(with_scores(spec, threads), threads, checkpoint)
}

# Learns the settings that are still open.
tune <- function(spec, threads, checkpoint) {
  if (length(open_settings(spec)) > 0) {
    spec$tuned <- remember(checkpoint, "tuned", {
      learned <- learn_noise(spec, threads)
      if ("g" %in% open_settings(learned)) learn_g(learned, threads)$tuned else learned$tuned
    })
    if (!is.null(spec$unselected)) spec$unselected$tuned <- spec$tuned
  }
  spec
}

# The log of the sum that normalises a prior with networks for single nodes: a pass without data.
prior_mass <- function(spec, threads) {
  if (!is.null(spec$problems$node_weight)) {
    spec$context[] <- 0L
    upward_pass(spec, threads)
  }
}

# The fit for given values on the branches.
infer <- function(spec, threads, checkpoint = NULL, spread = FALSE, ready = NULL) {
  collect <- function(result, job, problems) {
    dim(result$probability) <- c(length(problems$candidate), length(spec$context))
    dim(result$full) <- c(length(problems$size), length(spec$context))
    result[c("probability", "full", "log_evidence", "alone")]
  }
  parts <- run_task(
    spec, "marginals", collect,
    threads = threads, checkpoint = checkpoint, spread = spread, ready = ready
  )
  stack <- function(name, join) {
    if (length(parts) == 1) parts[[1]][[name]] else do.call(join, lapply(parts, `[[`, name))
  }
  spec$probability <- stack("probability", rbind)
  spec$full <- stack("full", rbind)
  spec["log_mass"] <- list(prior_mass(spec, threads))
  spec$log_evidence <- stack("log_evidence", c) - (spec$log_mass %||% 0)
  alone <- sum(stack("alone", c))
  spec["alone"] <- list(if (is.finite(alone) && is.null(spec$log_mass)) alone)
  spec
}

# What the root's weight of each pair gains from its regulator's other targets.
hub_weights <- function(spec) {
  problems <- spec$problems
  to <- match(spec$responses, spec$regulators, nomatch = 0L)[rep(problems$response, problems$size)]
  share <- rowMeans(spec$probability[, spec$context > 0, drop = FALSE]) * (problems$candidate != to)
  regulators <- seq_along(spec$regulators)
  targets <- c(rowsum(c(share, 0 * regulators), c(problems$candidate, regulators)))
  log((0.3 + targets[problems$candidate] - share) / (0.3 + mean(targets)))
}

favour_hubs <- function(spec, threads, checkpoint, spread) {
  weight <- spec$problems$weight %||% 0
  for (round in 1:4) {
    spec$problems$weight <- weight + hub_weights(spec)
    spec <- infer(spec, threads, at_stage(checkpoint, "hubs", round), spread)
  }
  spec
}

new_fit <- function(spec) {
  # Queries can score a built-in model again, so its fit need not carry the cache.
  if (is_regression(spec$model)) spec[c("scored", "scores")] <- list(NULL)
  spec$unselected <- NULL
  spec$checks <- free_checks(spec)
  do.call(new_object, c("slt_fit", spec))
}
