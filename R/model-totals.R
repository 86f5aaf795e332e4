# The regression of each variable on all that the samples were given, and on no other variable. Its
# coefficients are total effects. Only slt_strengths() uses it.

totals_model <- function(intercept) new_model("slt_totals", intercept = check_flag(intercept))

#' @export
model_again.slt_totals <- function(model) totals_model(model[["intercept"]])

#' @export
format.slt_totals <- function(x, ...) "total effects"

#' @export
model_rows.slt_totals <- function(model, data) settled_rows(data)

# Drugs and knock-outs become inputs, and each time gets a level of its own.
#' @export
model_view.slt_totals <- function(model, data) {
  data <- with_drug_inputs(data, all = TRUE)
  knockouts <- indicators(lapply(data$knocked, sprintf, fmt = "%s KO"), data$knockout)
  data$inputs <- join_inputs(data$inputs, check_input_names(knockouts, colnames(data$values)))
  if (model$intercept && !is.null(data$time)) {
    times <- sort(unique(data$time))
    levels <- indicators(as.list(paste0(".time=", times)), match(data$time, times))
    data$covariates <- join_inputs(data$covariates, levels)
  }
  data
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
  variables <- colnames(data$values)
  list(
    regulators = given[match_names(regulators, given, "input")],
    responses = variables[match_names(responses, variables, "variable")]
  )
}
