# What a fit says at once of a prior that does not suit the data.

# The paper's prior loses up to 25 log units on 100 parent sets even where it is true, and such
# chance losses grow with the problem.
loses_badly <- function(spec, margin) {
  isTRUE(margin > max(50, length(spec$data$contexts) * length(spec$responses) / 2))
}

# Each branch charges for every edge again, so from this depth on shared edges fade.
is_too_deep <- function(spec) {
  identical(spec$prior, slt_subset()) && max(node_depths(spec$tree$parent)) >= 4
}

describe_loss <- function(prior, margin) {
  sprintf("%s fits far worse than no sharing at all, by %.0f log units.", prior, margin)
}

describe_depth <- function(spec) {
  paste0(
    "The tree is ", max(node_depths(spec$tree$parent)), " levels deep, too deep for slt_subset(), ",
    "which can erase even an edge that every context has."
  )
}

# One message on all that speaks against a subset prior.
advise_on_prior <- function(fit) {
  if (!inherits(fit$prior, "slt_subset") || isTRUE(fit$request$auto_prior)) {
    return()
  }
  margin <- fit$alone - sum(fit$log_evidence)
  capped <- if (is.null(fit$raised)) capped_responses(fit)$variable
  faults <- c(
    prior = if (loses_badly(fit, margin)) describe_loss(format_recipe(fit$prior), margin),
    depth = if (is_too_deep(fit)) describe_depth(fit)
  )
  notes <- c(
    faults,
    if (length(faults) > 0) c(prior = "Use `prior = \"auto\"` or `prior = slt_gain_loss()`."),
    cap = if (length(capped) > 0) paste(describe_cap(fit, capped), "See summary().")
  )
  if (length(notes) > 0) tell(unique(names(notes)), paste(notes, collapse = " "))
}
