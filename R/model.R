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

# The functions that lead from samples to a regression and to its predictions. model-regression.R
# lists them, and a likelihood replaces those in which it departs from plain least squares.
model_steps <- function(model) UseMethod("model_steps")

# All log scores, from a likelihood that the core cannot score; otherwise NULL.
model_scores <- function(model, spec) UseMethod("model_scores")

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

model_has_settings <- function(model, settings, responses) {
  model_steps(model)$has_settings(settings, responses)
}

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

# A variable is its own parent only where the model asks for that.
#' @export
model_rule.slt_model <- function(model, regulators, responses) {
  if (!isTRUE(model[["self_edges"]])) {
    itself <- match(responses, regulators, nomatch = 0L)
    function(from, to) from != itself[to]
  }
}

#' @export
model_rows.slt_model <- function(model, data) {
  row <- seq_len(nrow(data$values))
  list(row = row, before = row, first = logical(length(row)))
}

#' @export
model_view.slt_model <- function(model, data) data

#' @export
model_scores.slt_model <- function(model, spec) NULL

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
