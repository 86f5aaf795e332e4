# How large a problem slt_analyse() takes on: its variables, and their parents.

names_choice <- function(names, role, reason = NULL) {
  choice_of(names, reason, if (length(names) <= 30) deparse1(names) else paste0("fit$", role))
}

# NULL if nothing sets the samples of a context apart.
total_effects <- function(x, ...) {
  tryCatch(slt_strengths(x, ..., total = TRUE), sltree_error_strengths = function(e) NULL)
}

# The kinetic model scores each response with columns of its own.
cost_of_score <- function(model) if (model_traits(model)$own_columns) 20 else 1

# The parent sets that a fit scores, for each `depth`. A gate leaves a screen few candidates.
problem_cost <- function(data, roles, gated, depth) {
  sizes <- lengths(list(roles[["regulators"]], roles[["responses"]]))
  sizes[sizes == 0] <- ncol(data$values)
  vapply(depth, count_sets, 0, n = sizes[1] + ncol(data$inputs)) * sizes[2] *
    length(data$contexts) * if (gated) 0.01 else 1
}

# The choices of `max_parents` and `prior`. There are up to four parents, as far as that takes a few
# seconds and there are rows to tell sets apart. The kinetic model's curves take two columns each.
# Trying all priors takes half as long again as learning the one that includes the others.
choose_effort <- function(data, model, roles, is_screen) {
  gated <- is_screen && isTRUE(model[["gate"]])
  rows <- stats::median(summary(data)$samples)
  most <- if (model_traits(model)$own_columns) 2 else min(4 - gated, max(rows %/% 4, 2))
  most <- min(most, max(length(roles[["regulators"]] %||% colnames(data$values)), 2))
  cost <- problem_cost(data, roles, gated, 2:most)
  n <- max(which(cost <= 5e6), 1) + 1
  list(
    prior = if (length(data$contexts) == 1) {
      choice_of(slt_independent(), NULL, "slt_independent()")
    } else if (cost[n - 1] <= 2e7) {
      choice_of("auto")
    } else {
      choice_of(slt_gain_loss(), "How much related contexts share is learned.", "slt_gain_loss()")
    },
    max_parents = choice_of(n, paste0(
      "A variable has at most ", n, " regulators", if (n < most) ", since more would take long", "."
    ))
  )
}

# As many variables as have 200 million sets of two parents to score.
affordable_variables <- function(data, model, n_regulators) {
  budget <- 2e8 / length(data$contexts) / cost_of_score(model)
  n <- if (n_regulators > 0) budget / count_sets(n_regulators, 2) else (2 * budget)^(1 / 3)
  min(max(floor(n), 200), 1000)
}

# The choices, with the regulators and responses that are still open cut down where there are many.
with_fewer_variables <- function(choices, data, tree, model, given) {
  regulators <- given[["regulators"]] %||% choices$regulators$value
  most <- affordable_variables(data, model, length(regulators))
  variables <- colnames(data$values)
  limited <- any(c("responses", "shortlist", "prior_network") %in% names(given))
  if (length(variables) <= most || limited) {
    return(choices)
  }
  effects <- total_effects(data, tree)
  moved <- if (!is.null(effects)) moved_variables(effects)
  aimed <- unique(unlist(c(data$targets, data$knocked)))
  found <- length(setdiff(moved, aimed)) >= 2
  ranked <- if (found) moved else varied_variables(data)
  if (inherits(model, "slt_static")) ranked <- setdiff(ranked, regulators)
  kept <- intersect(variables, c(aimed, utils::head(ranked, most)))
  why <- if (!found) "vary most" else if (length(moved) > most) "were moved most" else "were moved"
  choices$responses <- names_choice(kept, "responses", paste0(
    describe_all(length(variables), !is.null(effects), found), " The network has the ",
    length(kept), " that ", why, if (length(aimed) > 0) " or were aimed at", "."
  ))
  if (is.null(regulators)) choices$regulators <- names_choice(kept, "regulators")
  structure(choices, effects = effects)
}

describe_all <- function(n, measured, moved) {
  paste0(
    if (measured) "Effects were measured on all " else "There are ", counted(n, "variable"),
    if (measured && !moved) ", and hardly any moved", "."
  )
}

# The variables that something probably moved, the surest first.
moved_variables <- function(effects) {
  rows <- tidy(effects, networks = effects$tree$name[1])
  rows <- rows[which(rows$moved >= gate_probability), ]
  unique(rows$to[order(-round(rows$moved, 3), -abs(rows$estimate) / rows$std.error)])
}

# All variables, by their variance within contexts.
varied_variables <- function(data) {
  variance <- colMeans(centred_within(data$values, data$context)^2, na.rm = TRUE)
  colnames(data$values)[order(-variance)]
}
