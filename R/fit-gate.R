# The gate: a perturbed regulator is a candidate only for what its perturbation moved.

gate_probability <- 0.5

gated_experiments <- function(spec) {
  Filter(function(one) isTRUE(one$model[["gate"]]), experiments_of(spec))
}

is_gated <- function(spec) length(gated_experiments(spec)) > 0

# A function of `from` and `to` that gives the `moved` of one experiment's gate. An effect that the
# design cannot tell from others rules nothing out. One that a resample has lost admits nothing.
gate_chances <- function(experiment, spec = experiment) {
  trials <- function(one) Filter(length, list(trial_of(one, spec)))
  own <- trials(experiment)
  whole <- if (!is.null(experiment$picked)) trials(likelihood_of(experiment, NULL))
  function(from, to) {
    moved <- moved_by(own, experiment, from, to)
    if (!is.null(whole)) moved[is.na(moved) & !is.na(moved_by(whole, experiment, from, to))] <- 0
    replace(moved, is.na(moved), 1)
  }
}

# A function of `from` and `to` that says which edges pass; NULL without a gate.
gate_rule <- function(spec) {
  if (!is_gated(spec)) {
    return(NULL)
  }
  if (is_joined(spec$model)) {
    experiments <- experiments_of(spec)
    rules <- lapply(experiments, gate_rule)
    return(joined_rule(experiments, rules, spec$regulators, spec$responses))
  }
  chances <- gate_chances(likelihood_of(spec), spec)
  function(from, to) chances(from, to) >= gate_probability
}

# What a gate means in joined evidence, where another experiment may show an edge that the screen
# was too weak for. A regulator that it shuts out explains nothing of the screen, and costs the
# factor moved / 0.5, spread over the contexts. This gives the logarithm of that, regulators by
# responses. It ranks edges far better than a veto does, and better than no gate.
gate_costs <- function(part) {
  costs <- matrix(0, length(part$scored), length(part$responses))
  if (isTRUE(part$model[["gate"]])) {
    moved <- gate_chances(likelihood_of(part))(part$scored[row(costs)], c(col(costs)))
    costs[] <- pmin(log(pmax(moved, 1e-4) / gate_probability), 0) / length(part$data$contexts)
  }
  costs
}

# What a fit knows of its edges before it scores them.
edge_knowledge <- function(spec) c(resolve_knowledge(spec), list(gate = gate_rule(spec)))

# The perturbations of a fit's regulators that moved no response but their own targets, as `idle`;
# those whose effects cannot be told, as `untold`; and those that some contexts lack, as `partial`.
silent_perturbations <- function(trial, spec) {
  effects <- trial$effects
  moved <- matrix(effects$learned$moved, length(effects$regulators))
  untold <- rowSums(!is.na(moved)) == 0
  hits <- trial$hits
  moved[cbind(hits$input, match(hits$regulator, effects$responses, nomatch = 0L))] <- NA
  moved <- moved[, effects$responses %in% spec$responses, drop = FALSE]
  used <- seq_along(untold) %in% hits$input[hits$regulator %in% spec$regulators]
  idle <- rowSums(moved >= gate_probability, na.rm = TRUE) == 0 & !untold
  partial <- rowSums(rowsum(1 * effects$measured, effects$terms$from) == 0) > 0 & !untold
  kinds <- list(all = TRUE, idle = idle, untold = untold, partial = partial)
  lapply(kinds, function(kind) effects$regulators[used & kind])
}

# Stops if a gate has nothing to go by. Otherwise it gives sentences on its weak points.
check_gate <- function(spec) {
  unlist(lapply(unname(gated_experiments(spec)), function(experiment) {
    trial <- trial_of(experiment, spec)
    found <- if (!is.null(trial)) silent_perturbations(trial, experiment)
    if (length(found$untold) == length(found$all)) {
      fail(
        c("gate", "model"), "`gate = TRUE` needs a perturbation, but no regulator was inhibited, ",
        "knocked out or given in some samples of a context and left alone in others.",
        hint = c(
          "Give slt_data() `treatment`, `inputs` or `knockouts`, or leave out `gate`.",
          "If you did, slt_design() shows whether a control was recognised."
        )
      )
    }
    some_of <- function(names, what) {
      if (length(names) > 0) {
        paste0(
          length(names), " of ", counted(length(found$all), "perturbation"), what,
          named(names, 10), "."
        )
      }
    }
    over <- if (length(unique(setdiff(experiment$data$time, 0))) > 1) " on average over the times"
    c(
      some_of(found$idle, paste0(" moved nothing", over, " (own targets aside): ")),
      some_of(found$partial, " were not given in every context, but gate the edges of all: "),
      some_of(found$untold, " cannot be told from others or from a control, and gate nothing: ")
    )
  }))
}

# A fit's problems after the gate of its resample. Hubs and a shortlist keep their own pairs.
gate_anew <- function(fit) {
  if (!is_gated(fit)) {
    return(fit$problems)
  }
  knowledge <- suppressMessages(suppressWarnings(edge_knowledge(fit), "sltree_warning"))
  problems <- fit$problems
  if (isTRUE(fit$request$hubs) || !is.null(fit$shortlist)) {
    keep_pairs(problems, knowledge$gate(problems$candidate, rep(problems$response, problems$size)))
  } else {
    new_problems(fit, knowledge, length(fit$context))
  }
}
