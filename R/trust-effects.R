# The checks of total effects: those that strengths are, or that a fit's edges rest on.

# The findings of `check` on each experiment's effects.
check_effects <- function(x, check) {
  if (inherits(x, "slt_strengths")) {
    return(if (is_totals(x)) check(x))
  }
  trials <- if (has_backing(x) || !is.null(x[["analysis"]]$effects)) trials_of(x)
  unlist(recursive = FALSE, lapply(trials, function(trial) {
    of_experiment(check(trial$effects), names(experiments_of(x))[trial$experiment])
  }))
}

check_controls <- function(x) check_effects(x, control_finding)

check_nulls <- function(x) check_effects(x, null_finding)

check_loading <- function(x) check_effects(x, loading_finding)

# Fewer variables can all lie downstream of one input.
loading_finding <- function(x) {
  if (length(x$responses) >= 15 && !is.null(x$learned)) {
    limit <- loading_limit(x, x)
    finding(
      "loading", is.null(limit), limit,
      "slt_data() on values from which each sample's loading control or median was subtracted",
      "No perturbation moves most variables the same way."
    )
  }
}

# An input lacks a control in a context that had it, but cannot tell its effect on most variables.
control_finding <- function(x) {
  terms <- which(x$terms$to %in% spread_over(seq_along(x$responses), 50))
  terms <- terms[!is_departure(x, terms)]
  measured <- x$measured[terms, , drop = FALSE]
  count <- function(cells) rowsum(1 * cells, term_inputs(x, terms), reorder = FALSE)
  lacking <- count(measured & is.na(x$alone[terms, , drop = FALSE])) > count(measured) / 2
  inputs <- whole_inputs(x$model, x$regulators)[unique(term_inputs(x, terms))]
  where <- colSums(lacking) > 0
  finding(
    "control", !any(lacking),
    paste0(
      "There is no control for ", named(inputs[rowSums(lacking) > 0], 8), " in ",
      if (all(where) && length(where) > 1) "any context" else named(x$data$contexts[where]),
      ": no samples are without them and otherwise alike. So their effects cannot be told there, ",
      "which does not mean that they have none."
    ),
    paste(
      "slt_data(..., control = its_label) if a label is the control; or, if the values are changes",
      "from a control already, slt_data() with a row of 0s for that control in each context"
    ),
    "Each perturbation has samples to be compared with."
  )
}
