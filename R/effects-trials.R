# What the perturbations of a fit's experiments did. A trial is an experiment's total `effects`,
# with what each of their inputs `hits`. The gate and the verdicts on edges both read them.

# A row for each `input` of total effects and `regulator` that it acts on, or that it is. It is
# `heeded` if the likelihood takes it for more than a label.
perturbations_of <- function(experiment) {
  data <- experiment$data
  design <- data$design
  drugs <- design$role == "inhibitor"
  n_targets <- lengths(design$target[drugs])
  inputs <- as.character(colnames(data$inputs))
  genes <- as.character(unique(unlist(data$knocked)))
  n <- c(length(inputs), sum(n_targets), length(genes))
  model <- experiment$model
  hits <- list(
    input = c(
      inputs, rep(effect_names(design, colnames(data$values))[drugs], n_targets),
      sprintf("%s KO", genes)
    ),
    regulator = c(inputs, unlist(design$target[drugs]), genes),
    heeded = rep(c(TRUE, length(model[["interventions"]]) > 0, heeds_knockouts(model)), n)
  )
  take_rows(hits, !duplicated(row_groups(cbind(hits$input, hits$regulator))))
}

# A likelihood's view has made inputs of some drugs, which would change the order of the effects.
without_drug_inputs <- function(data) {
  direct <- colnames(data$inputs) %in% data$design$name[data$design$direct]
  replace(data, "inputs", list(data$inputs[, direct, drop = FALSE]))
}

# The effects that slt_strengths() gives, or NULL if nothing sets samples of a context apart. Where
# those on all variables would take long, only the `responses` are measured.
measure_totals <- function(data, tree, responses, learned_tree = FALSE) {
  data <- without_drug_inputs(data)
  x <- tryCatch(
    totals_likelihood(data, totals_model(TRUE), NULL, NULL),
    sltree_error_strengths = function(e) NULL
  )
  if (is.null(x)) {
    return(NULL)
  }
  if (as.double(length(x$regulators)) * length(x$responses) > 2e6) x$responses <- responses
  x[c("tree", "context")] <- list(tree, match(tree$name, data$contexts, nomatch = 0L))
  x$terms <- all_terms(x)
  x$given <- list(drift = NULL, noise = NULL, selected = FALSE, learned_tree = learned_tree)
  do.call(new_object, c("slt_strengths", estimate_strengths(x)))
}

# The tree that the user gave, or else a star. Evidence is joined before there is a tree.
effects_tree <- function(spec, data) {
  tree <- spec$request$tree %||% spec$tree
  if (any(tree$parent > 0) && !is_joined(spec$model)) tree else star_tree(data$contexts)
}

# The trial of one experiment, or NULL. In `hits`, `input` is a position among its regulators. A
# resample counts each sample once, since a copy would pass for a perfect replicate.
trial_of <- function(experiment, spec) {
  hits <- perturbations_of(experiment)
  if (length(hits$input) == 0) {
    return(NULL)
  }
  data <- experiment$data
  tree <- effects_tree(spec, data)
  responses <- experiment$responses
  learned <- isTRUE(spec$request$learned_tree)
  effects <- if (is.null(experiment$picked)) {
    spec[["analysis"]]$effects %||%
      memoised(
        list(data, tree, responses, learned), measure_totals(data, tree, responses, learned)
      )
  } else {
    measure_totals(keep_rows(data, sort(unique(experiment$picked))), tree, responses)
  }
  hits$input <- match(hits$input, effects$regulators)
  if (!is.null(effects)) list(effects = effects, hits = take_rows(hits, !is.na(hits$input)))
}

# A row for each `edge` and each perturbation of its regulator: the row of the trial's `hit`, and
# the `term` of the effect on the edge's child.
tested_edges <- function(trial, spec, from, to) {
  effects <- trial$effects
  hits <- split_by(
    seq_along(trial$hits$input), match(trial$hits$regulator, spec$regulators, nomatch = 0L),
    length(spec$regulators)
  )
  response <- match(spec$responses, effects$responses)[to]
  edge <- which(lengths(hits)[from] > 0 & !is.na(response))
  hit <- as.integer(unlist(hits[from[edge]]))
  edge <- rep(edge, lengths(hits)[from[edge]])
  list(edge = edge, hit = hit, term = term_of(effects, trial$hits$input[hit], response[edge]))
}

term_of <- function(effects, input, response) input + length(effects$regulators) * (response - 1L)

# The largest value in each of `n` groups; NA for a group without one.
largest_by <- function(values, group, n) {
  rising <- order(values, na.last = NA)
  replace(rep(NA_real_, n), group[rising], values[rising])
}

# For each edge, the highest probability that a perturbation of its regulator moved its child.
moved_by <- function(trials, spec, from, to) {
  Reduce(init = rep(NA_real_, length(from)), x = trials, function(moved, trial) {
    tested <- tested_edges(trial, spec, from, to)
    own <- largest_by(trial$effects$learned$moved[tested$term], tested$edge, length(from))
    pmax(moved, own, na.rm = TRUE)
  })
}
