# What the rest of the package asks of a likelihood. Each likelihood is a file model-*.R with its
# constructor and the methods in which it departs from the defaults.

# The model, made again to check it.
model_again <- function(model) UseMethod("model_again")

# Stops if the model does not suit the data.
model_check <- function(model, data) UseMethod("model_check")

# list(regulators, responses), by name.
model_roles <- function(model, data, regulators, responses) UseMethod("model_roles")

# A function of the positions `from` and `to` that says which edges may occur; NULL if all may.
model_rule <- function(model, regulators, responses) UseMethod("model_rule")

# The rows of the regression: each one's `row` in the data, the row `before` that holds its
# predictors, and whether it is a `first` time with a mean of its own.
model_rows <- function(model, data) UseMethod("model_rows")

# The data as the model reads them.
model_view <- function(model, data) UseMethod("model_view")

# A matrix of the regulators' values, and one of the covariates, with the rows of the data.
model_predictors <- function(model, data, regulators) UseMethod("model_predictors")
model_covariates <- function(model, data) UseMethod("model_covariates")

# A context's part of the frame, ready for its columns; see context_part().
model_part <- function(model, part, like) UseMethod("model_part")

# For a model with settings for each response: a matrix of them as `setting`, and keys that say
# which responses can share their `columns`, and which also their whitened `rows`. Otherwise NULL.
model_keys <- function(model, likelihood, responses) UseMethod("model_keys")

# The plan of a part's columns, and those columns; see plan_columns() and raw_columns().
model_plan <- function(model, part, own, setting) UseMethod("model_plan")
model_columns <- function(model, plan, part, own, limits = NULL) UseMethod("model_columns")

# The columns `x` and responses `y` with independent noise, in the `rows` that are `used` and
# `picked`. With them come X0 as `base`, the covariates' `z_centre`, the `log_det` of the noise's
# covariance, and what a design must `keep` for predictions.
model_whiten <- function(model, part, x, y, used, picked, setting) UseMethod("model_whiten")

# The values to expect in a part's rows, given the `target` that the parents set, and `y` so far.
model_forecast <- function(model, design, part, target, y) UseMethod("model_forecast")

# All log scores, from a likelihood that the core cannot score; otherwise NULL.
model_scores <- function(model, spec) UseMethod("model_scores")

# A table of what the model learns for each response before it scores the data, or NULL; and
# whether a saved table is one that it could have made.
model_settings <- function(model, likelihood) UseMethod("model_settings")
model_has_settings <- function(model, settings, responses) UseMethod("model_has_settings")

# A function from states (draws by variables) to a response's next values, called once a step.
model_mover <- function(model, likelihood, design, response, drawn, future) {
  UseMethod("model_mover")
}

# The times of a trajectory's steps; NULL if the model knows only their order.
model_times <- function(model, data, context, steps) UseMethod("model_times")

# Plain sentences on the model's settings. Those named "method" also go into a report's methods.
model_notes <- function(model, likelihood) UseMethod("model_notes")

# Is it a `regression`, `timed`, `directed`? Does it take `equal_steps` for granted? Has each
# response its `own_columns`? Does only an intervention give an edge its direction (`symmetric`)?
# If its probabilities are not exact ones, its `caveat` says so. Every likelihood has a method.
model_traits <- function(model) UseMethod("model_traits")

is_regression <- function(model) model_traits(model)$regression

is_directed <- function(model) model_traits(model)$directed

# Whether an edge that nothing backs may have no direction.
has_links <- function(model) !is_directed(model) || model_traits(model)$symmetric

#' @export
model_again.default <- function(model) check_recipe(model, model_constructors(), "model")

#' @export
model_check.slt_model <- function(model, data) NULL

#' @export
model_roles.slt_model <- function(model, data, regulators, responses) {
  variables <- colnames(data$values)
  inputs <- colnames(data$inputs)
  if (is_text(responses) && any(responses %in% inputs)) {
    fail("argument", named(intersect(responses, inputs)), " is an input, and so never a response.")
  }
  regulators <- known_regulators(regulators, data)
  roles <- list(
    regulators = c(variables, inputs)[match_names(regulators, c(variables, inputs), "variable")],
    responses = variables[match_names(responses, variables, "variable")]
  )
  # A list of regulators from a database knows nothing of the experiment's own inputs.
  if (!any(inputs %in% roles$regulators)) roles$regulators <- c(roles$regulators, inputs)
  check_power(model, data, unlist(roles))
  roles
}

# A list of regulators usually comes from a database, and names some that were not measured.
known_regulators <- function(regulators, data) {
  if (!is_text(regulators) && !(is.factor(regulators) && !anyNA(regulators))) {
    return(regulators)
  }
  variables <- regulator_names(data)
  regulators <- enc2utf8(as.character(regulators))
  if (length(regulators) > 1) regulators <- respell(regulators, variables)
  unknown <- setdiff(regulators, variables)
  if (length(unknown) > 0 && !any(regulators %in% variables)) {
    fail(
      "name", "`regulators` names ", named(unknown), ", but there is no such variable.",
      hint = c(nearest(unknown[1], variables), paste0(
        "The variables are ", named(variables, 3), ". If those are samples, the table may be ",
        "transposed: it needs a row for each sample."
      ))
    )
  }
  if (length(unknown) > 0) {
    caution(
      "regulators", "The data lack ", counted(length(unknown), "regulator"), ", left out: ",
      named(unknown), ".",
      hint = nearest(unknown[1], variables)
    )
  }
  setdiff(regulators, unknown)
}

#' @export
model_rule.slt_model <- function(model, regulators, responses) {
  if (isFALSE(model[["self_edges"]])) no_self_edges(regulators, responses)
}

no_self_edges <- function(regulators, responses) {
  itself <- match(responses, regulators, nomatch = 0L)
  function(from, to) from != itself[to]
}

#' @export
model_rows.slt_model <- function(model, data) {
  row <- seq_len(nrow(data$values))
  list(row = row, before = row, first = logical(length(row)))
}

#' @export
model_view.slt_model <- function(model, data) data

#' @export
model_predictors.slt_model <- function(model, data, regulators) predictor_values(data, regulators)

#' @export
model_covariates.slt_model <- function(model, data) data$covariates

#' @export
model_part.slt_model <- function(model, part, like) part

#' @export
model_keys.slt_model <- function(model, likelihood, responses) NULL

#' @export
model_forecast.slt_model <- function(model, design, part, target, y) target

#' @export
model_has_settings.slt_model <- function(model, settings, responses) is.null(settings)

#' @export
model_scores.slt_model <- function(model, spec) NULL

#' @export
model_settings.slt_model <- function(model, likelihood) NULL

#' @export
model_times.slt_model <- function(model, data, context, steps) NULL

#' @export
model_notes.slt_model <- function(model, likelihood) NULL

#' @export
model_traits.slt_model <- function(model) {
  list(
    regression = TRUE, timed = FALSE, directed = TRUE, equal_steps = FALSE, own_columns = FALSE,
    symmetric = FALSE
  )
}

check_model <- function(model, data) {
  must_be(is.list(model), model, "model", "a likelihood, such as slt_dbn()")
  model <- model_again(model)
  model_check(model, data)
  model
}

require_series <- function(model, data) {
  if (is.null(data$time)) {
    fail(
      "model", class(model)[1], "() needs times, but the data have none.",
      hint = paste(
        "Give `time` to slt_data(). For perturbations at one time, use `model = slt_steady()`.",
        "For a cohort use slt_undirected(), or slt_static() if you know which variables regulate."
      )
    )
  }
  if (!anyDuplicated(data$series)) {
    fail(
      "model", "Every series has only one time.",
      hint = c(
        "For perturbations at one time, use `model = slt_steady()`.",
        "Or does `context`, `treatment` or `series` name a column that changes with time?"
      )
    )
  }
}

require_no_times <- function(model, data) {
  if (!is.null(data$time)) {
    fail(
      "model", class(model)[1], "() is for samples without time, but the data have times.",
      hint = "Use slt_dbn() or slt_steady(), or leave `time` out of slt_data()."
    )
  }
}

intervention_models <- c(
  "perfect_out", "fixed_out", "mechanism_out", "perfect_in", "fixed_in", "mechanism_in"
)

new_model <- function(.class, ...) structure(list(...), class = c(.class, "slt_model"))

check_g <- function(g) {
  must_be(
    is.null(g) || identical(g, "auto") || is_number(g, 1e-6, 1e9), g, "g",
    "NULL, \"auto\" or a number from 1e-6 to 1e9"
  )
  if (is.numeric(g)) as.double(g) else g
}

check_hidden <- function(hidden) check_setting(hidden, 0, 1000)

# The rows of a model that takes every sample as settled: not those at time 0, where a context has
# later ones.
settled_rows <- function(data) {
  early <- if (is.null(data$time)) logical(length(data$context)) else data$time <= 0
  row <- which(!early | !data$context %in% data$context[!early])
  list(row = row, before = row, first = logical(length(row)))
}

check_interventions <- function(interventions) {
  if (is.null(interventions) || identical(interventions, character())) {
    return(character())
  }
  chosen <- intervention_models[
    sort(match_names(interventions, intervention_models, "intervention model"))
  ]
  rivals <- grep("^(perfect|mechanism)", chosen, value = TRUE)
  if (any(startsWith(rivals, "mechanism")) && length(rivals) > 1) {
    fail(
      "argument", "`interventions` cannot combine ", named(rivals), ".",
      hint = "A mechanism model goes only with \"fixed_out\" and \"fixed_in\"."
    )
  }
  chosen
}

# Listing the namespace takes a millisecond, so it is done once.
model_constructors <- function() {
  loaded$models <- loaded$models %||% intersect(
    sub("^model_traits[.]", "", ls(topenv(), pattern = "^model_traits[.]")),
    getNamespaceExports(topenv())
  )
}

#' @export
format.slt_model <- function(x, ...) format_recipe(x)

#' @export
print.slt_model <- function(x, ...) {
  writeLines(paste("<slt_model>", format(model_again(x))))
  invisible(x)
}

caveat_of <- function(model) model_traits(model)[["caveat"]]
