# The regression of each variable on all that the samples were given, and on no other variable. Its
# coefficients are total effects. Only slt_strengths() uses it.

# `combined` holds the parts of each combination that is an input of its own. If inputs are split
# `by` time or dose, `split` has the `name`, `input` and `level` of each piece. The `others` were
# not asked for.
totals_model <- function(intercept, combined = NULL, by = NULL, split = NULL, others = NULL) {
  stopifnot(
    is.null(combined) || is_names(names(combined)) && all(vapply(combined, is_names, NA)),
    is.null(by) == is.null(split), is.null(others) || is_names(others),
    is.null(by) || all(
      isTRUE(by %in% c("time", "dose")), is_names(split$name), is_text(split$input),
      is.double(split$level), lengths(split) == length(split$name)
    )
  )
  new_model(
    "slt_totals",
    intercept = check_flag(intercept), combined = combined, by = by, split = split, others = others
  )
}

#' @export
model_again.slt_totals <- function(model) {
  do.call(totals_model, parts_of(model, names(formals(totals_model))), quote = TRUE)
}

#' @export
format.slt_totals <- function(x, ...) "total effects"

#' @export
model_rows.slt_totals <- function(model, data) settled_rows(data)

# A matrix of samples by the inputs that have doses; 0 where none is known.
dose_matrix <- function(data) {
  design <- data$design
  data$design$linear[] <- TRUE
  dosed <- is_active(design) & !is.na(design$dose) & design$dose != 0
  agent_matrix(data, dosed, effect_names(design, colnames(data$values)))
}

# Split `by` dose, an agent is one input however its doses were written.
with_agent_names <- function(data, by) {
  design <- data$design
  columns <- design$agent[!duplicated(row_groups(cbind(design$agent, design$column)))]
  typed <- identical(by, "dose") & !is.na(design$dose) & is_active(design) &
    !design$agent %in% columns[duplicated(columns)]
  data$design$name[typed] <- design$agent[typed]
  data
}

# The data with their drugs and knock-outs as inputs. Split by dose, their amounts are all 1.
with_all_inputs <- function(data, by) {
  if (identical(by, "dose")) {
    data <- with_agent_names(data, by)
    data$inputs <- 1 * (agent_matrix(data, data$design$direct) != 0)
  }
  data <- with_drug_inputs(data, all = TRUE)
  knockouts <- indicators(lapply(data$knocked, sprintf, fmt = "%s KO"), data$knockout)
  data$inputs <- join_inputs(data$inputs, check_input_names(knockouts, colnames(data$values)))
  data
}

# The sets of inputs that some samples got together, by name.
combinations_in <- function(inputs) {
  given <- inputs[, colSums(inputs == 0) > 0, drop = FALSE] != 0
  sets <- unique(lapply(which(rowSums(given) > 1), function(row) colnames(given)[given[row, ]]))
  if (length(sets) == 0) {
    fail(
      c("strengths", "argument"), "`combinations` is TRUE, but no sample got two inputs together.",
      hint = "slt_design() shows how the labels were read."
    )
  }
  names <- make.unique(c(colnames(inputs), vapply(sets, paste, "", collapse = "+")))
  stats::setNames(sets, names[-seq_len(ncol(inputs))])
}

# Each input at each of its times or doses. An input without doses has one piece, at the level NA.
split_of <- function(setting, by) {
  inputs <- colnames(setting$inputs)
  levels <- lapply(seq_along(inputs), function(j) {
    given <- setting$inputs[, j] != 0
    sort(unique(level_values(setting, by, inputs[j])[given]), na.last = TRUE)
  })
  input <- rep(inputs, lengths(levels))
  level <- as.double(unlist(levels))
  if (all(is.na(level))) {
    fail(
      c("strengths", "argument"), "`by` is ", quoted(by), ", but the data have no ", by, "s.",
      hint = paste0("Name their column in `", by, "` of slt_data(), or leave out `by`.")
    )
  }
  list(
    name = make.unique(ifelse(is.na(level), input, paste(input, "at", level))), input = input,
    level = level
  )
}

# A setting says what some samples got: matrices of `inputs` and of their `doses`, and the `time`.
setting_in <- function(data, rows = seq_along(data$context)) {
  list(
    inputs = data$inputs[rows, , drop = FALSE], doses = dose_matrix(data)[rows, , drop = FALSE],
    time = data$time[rows]
  )
}

# The time of each sample, or the dose of one input in it; NA where there is none.
level_values <- function(setting, by, input) {
  values <- if (by == "time") setting$time else setting$doses[, colnames(setting$doses) == input]
  values <- if (length(values) == 0) rep(NA_real_, nrow(setting$inputs)) else values
  if (by == "dose") replace(values, values == 0, NA) else values
}

# A matrix of values by sorted levels. A value between two levels is a mixture of them, one beyond
# them is the nearest, and NA is their mean. Doses are spaced by their logarithm.
level_weights <- function(values, levels, by) {
  weights <- matrix(1 / length(levels), length(values), length(levels))
  known <- which(!is.na(values) & length(levels) > 1)
  if (length(known) > 0) {
    scale <- if (by == "dose" && levels[1] > 0) function(x) log(pmax(x, levels[1])) else identity
    place <- stats::approx(
      scale(levels), seq_along(levels), scale(values[known]),
      rule = 2, ties = "ordered"
    )$y
    weights[known, ] <- pmax(1 - abs(outer(place, seq_along(levels), "-")), 0)
  }
  weights
}

with_combinations <- function(setting, combined) {
  given <- setting$inputs != 0
  parts <- intersect(colnames(given), unlist(combined))
  size <- rowSums(given[, parts, drop = FALSE])
  setting$inputs <- cbind(setting$inputs, do.call(cbind, lapply(combined, function(set) {
    1 * (size == length(set) & rowSums(given[, intersect(set, parts), drop = FALSE]) == size)
  })))
  setting
}

# The inputs of a setting as a model has them: with its combinations, and split.
model_inputs <- function(model, setting) {
  if (!is.null(model$combined)) setting <- with_combinations(setting, model$combined)
  if (is.null(model$by)) {
    return(setting$inputs)
  }
  do.call(cbind, lapply(colnames(setting$inputs), function(input) {
    own <- take_rows(model$split, model$split$input == input)
    values <- level_values(setting, model$by, input)
    known <- !is.na(own$level)
    weights <- matrix(is.na(values) | !any(known), length(values), max(length(known), 1))
    if (any(known)) {
      weights[, known] <- level_weights(values, own$level[known], model$by) *
        (all(known) | !is.na(values))
    }
    colnames(weights) <- if (length(known) > 0) own$name else input
    weights * setting$inputs[, input]
  }))
}

# The model of some data.
new_totals <- function(data, intercept, by, combinations) {
  if (is.null(by) && !combinations) {
    return(totals_model(intercept))
  }
  setting <- setting_in(with_all_inputs(data, by), settled_rows(data)$row)
  combined <- if (combinations) combinations_in(setting$inputs)
  split <- if (!is.null(by)) split_of(with_combinations(setting, combined), by)
  totals_model(intercept, combined, by, split)
}

# Drugs and knock-outs become inputs, and each time gets a level of its own.
#' @export
model_view.slt_totals <- function(model, data) {
  design <- data$design
  data <- with_all_inputs(data, model$by)
  if (!is.null(model$combined %||% model$by) && ncol(data$inputs) > 0) {
    data$inputs <- model_inputs(model, setting_in(data))
  }
  data$design <- design
  if (model$intercept && !is.null(data$time)) {
    times <- sort(unique(data$time))
    levels <- indicators(as.list(paste0(time_prefix, times)), match(data$time, times))
    data$covariates <- join_inputs(data$covariates, levels)
  }
  data
}

time_prefix <- ".time="

# The inputs of which some regulators are pieces.
whole_inputs <- function(model, regulators) {
  if (is.null(model$by)) regulators else model$split$input[match(regulators, model$split$name)]
}

#' @export
model_roles.slt_totals <- function(model, data, regulators, responses) {
  rows <- settled_rows(data)$row
  inputs <- data$inputs[rows, , drop = FALSE]
  context <- data$context[rows]
  usual <- if (model$intercept) inputs[match(context, context), , drop = FALSE] else 0
  given <- as.character(colnames(inputs))[colSums(inputs != usual) > 0]
  if (length(given) == 0) {
    fail(
      c("strengths", "input"), "Nothing was given to some samples of a context and not to others, ",
      "so there is no effect to measure.",
      hint = "Give slt_data() `treatment`, `inputs` or `knockouts`, or give `edges`, or use a fit."
    )
  }
  whole <- whole_inputs(model, given)
  known <- unique(whole)
  place <- match(whole, known[match_names(regulators, known, "input")])
  variables <- colnames(data$values)
  list(
    regulators = given[order(place, na.last = NA)], others = given[is.na(place)],
    responses = variables[match_names(responses, variables, "variable")]
  )
}
