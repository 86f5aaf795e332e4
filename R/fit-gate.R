# The gate: a perturbed regulator is a candidate only for what its perturbation moved.

gate_probability <- 0.5

gated_experiments <- function(spec) {
  Filter(function(one) isTRUE(one$model[["gate"]]), experiments_of(spec))
}

is_gated <- function(spec) length(gated_experiments(spec)) > 0

gate_trials <- function(spec) Filter(length, lapply(gated_experiments(spec), trial_of, spec))

# A function of `from` and `to` that says which edges pass; NULL without a gate. An effect that the
# design cannot tell from others rules nothing out. One that a resample has lost admits nothing.
gate_rule <- function(spec) {
  if (!is_gated(spec)) {
    return(NULL)
  }
  trials <- gate_trials(spec)
  whole <- if (!is.null(spec[["picked"]])) gate_trials(replace(spec, "picked", list(NULL)))
  function(from, to) {
    moved <- moved_by(trials, spec, from, to)
    ifelse(is.na(moved), is.na(moved_by(whole, spec, from, to)), moved >= gate_probability)
  }
}

# What a fit knows of its edges before it scores them.
edge_knowledge <- function(spec) c(resolve_knowledge(spec), list(gate = gate_rule(spec)))

# The perturbations of a fit's regulators that moved no response but their own targets, as `idle`;
# and those whose effects cannot be told, as `untold`.
silent_perturbations <- function(trial, spec) {
  effects <- trial$effects
  moved <- matrix(effects$learned$moved, length(effects$regulators))
  untold <- rowSums(!is.na(moved)) == 0
  hits <- trial$hits
  moved[cbind(hits$input, match(hits$regulator, effects$responses, nomatch = 0L))] <- NA
  moved <- moved[, effects$responses %in% spec$responses, drop = FALSE]
  used <- seq_along(untold) %in% hits$input[hits$regulator %in% spec$regulators]
  idle <- rowSums(moved >= gate_probability, na.rm = TRUE) == 0 & !untold
  list(
    all = effects$regulators[used], idle = effects$regulators[used & idle],
    untold = effects$regulators[used & untold]
  )
}

# Stops if a gate has nothing to go by. Otherwise it gives sentences on what had no say in it.
check_gate <- function(spec) {
  unlist(lapply(unname(gated_experiments(spec)), function(experiment) {
    trial <- trial_of(experiment, spec)
    found <- if (!is.null(trial)) silent_perturbations(trial, experiment)
    if (length(found$untold) == length(found$all)) {
      fail(
        c("gate", "model"), "`gate = TRUE` needs a perturbation, but no regulator was inhibited, ",
        "knocked out or given in some samples of a context and left alone in others.",
        hint = "Give slt_data() `treatment`, `inputs` or `knockouts`, or leave out `gate`."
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
    c(
      some_of(found$idle, " moved nothing, beyond any target, and so admit no edge: "),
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
