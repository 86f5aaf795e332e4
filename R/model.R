# What the rest of the package asks of a likelihood. Each likelihood is a file model-*.R with its
# constructor and the methods in which it departs from the defaults.

# Stops if the model does not suit the data.
model_check <- function(model, data) UseMethod("model_check")

# list(regulators, responses), by name.
model_roles <- function(model, data, regulators, responses) UseMethod("model_roles")

# A function of the positions `from` and `to` that says which edges may occur; NULL if all may.
model_rule <- function(model, regulators, responses) UseMethod("model_rule")

# The rows of the regression: each one's `row` in the data, the row `before` that holds its
# predictors, and whether it is a `first` time with a mean of its own.
model_rows <- function(model, data) UseMethod("model_rows")

# The designs that the core scores, for the contexts whose `forms` are not NA; see design.R.
model_designs <- function(model, spec, regulators, responses, forms) UseMethod("model_designs")

# All log scores, from a likelihood that the core cannot score; otherwise NULL.
model_scores <- function(model, spec) UseMethod("model_scores")

# A table of what the model learns from the data before it scores them; otherwise NULL.
model_settings <- function(model, spec) UseMethod("model_settings")

# A function from a design with its coefficients to list(row, values): its predictions for `data`.
model_predictor <- function(model, spec, data) UseMethod("model_predictor")

# A function from states (draws by variables) to a response's next values, called once a step.
model_mover <- function(model, spec, design, response, drawn, future) UseMethod("model_mover")

# The times of a trajectory's steps; NULL if the model knows only their order.
model_times <- function(model, data, context, steps) UseMethod("model_times")

# Plain sentences on the model's settings, for summary().
model_notes <- function(model, spec) UseMethod("model_notes")

# Is it a `regression`, `timed`, `directed`? Does it take `equal_steps` for granted? Has each
# response its `own_columns`?
model_traits <- function(model) UseMethod("model_traits")

is_regression <- function(model) model_traits(model)$regression

is_directed <- function(model) model_traits(model)$directed

#' @export
model_check.slt_model <- function(model, data) NULL

#' @export
model_roles.slt_model <- function(model, data, regulators, responses) {
  variables <- colnames(data$values)
  regulators <- known_regulators(regulators, data)
  list(
    regulators = variables[match_names(regulators, variables, "variable")],
    responses = variables[match_names(responses, variables, "variable")]
  )
}

# A list of regulators usually comes from a database, and names some that were not measured.
known_regulators <- function(regulators, data) {
  if (!is_text(regulators) && !(is.factor(regulators) && !anyNA(regulators))) {
    return(regulators)
  }
  variables <- colnames(data$values)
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
model_scores.slt_model <- function(model, spec) NULL

#' @export
model_settings.slt_model <- function(model, spec) NULL

#' @export
model_times.slt_model <- function(model, data, context, steps) NULL

#' @export
model_notes.slt_model <- function(model, spec) NULL

#' @export
model_traits.slt_model <- function(model) {
  list(regression = TRUE, timed = FALSE, directed = TRUE, equal_steps = FALSE, own_columns = FALSE)
}

check_model <- function(model, data) {
  model <- check_recipe(model, model_constructors)
  model_check(model, data)
  model
}

require_series <- function(model, data) {
  if (is.null(data$time)) {
    fail(
      "model", class(model)[1], "() needs times, but the data have none.",
      hint = paste(
        "Give `time` to slt_data(). For samples without time, use `model = slt_undirected()`,",
        "or slt_static() if you know which variables regulate."
      )
    )
  }
  if (!anyDuplicated(data$series)) {
    fail(
      "model", "Every series has only one time.",
      hint = "Does `context`, `treatment` or `series` name a column that changes with time?"
    )
  }
}

require_no_times <- function(model, data) {
  if (!is.null(data$time)) {
    fail(
      "model", class(model)[1], "() is for samples without time, but the data have times.",
      hint = "Use slt_dbn(), or leave `time` out of slt_data()."
    )
  }
}

intervention_models <- c(
  "perfect_out", "fixed_out", "mechanism_out", "perfect_in", "fixed_in", "mechanism_in"
)

new_model <- function(.class, ...) structure(list(...), class = c(.class, "slt_model"))

check_g <- function(g) if (!is.null(g)) as.double(check_number(g, 1e-6, 1e9))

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

model_constructors <- c("slt_dbn", "slt_static", "slt_scores", "slt_kinetic", "slt_undirected")

#' @export
print.slt_model <- function(x, ...) {
  writeLines(paste("<slt_model>", format_recipe(check_recipe(x, model_constructors))))
  invisible(x)
}

two_directions <- paste(
  "The network is undirected: each figure combines the two directions of an edge, and the log",
  "evidence counts each dependence twice."
)

tell_of_directions <- function(spec) {
  if (!is_directed(spec$model)) tell("undirected", two_directions)
}
