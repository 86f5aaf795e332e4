#' @rdname slt_dbn
#' @export
slt_static <- function(order = NULL, g = NULL, interventions = character(),
                       fixed_effects = "target", hidden = 0) {
  must_be(is.null(order) || is_names(order), order, "order", "names of variables, each once")
  new_model("slt_static",
    order = order, g = check_g(g), interventions = check_interventions(interventions),
    fixed_effects = check_choice(fixed_effects, c("target", "treatment")),
    hidden = check_hidden(hidden)
  )
}

#' @export
model_check.slt_static <- function(model, data) require_no_times(model, data)

#' @export
model_roles.slt_static <- function(model, data, regulators, responses) {
  roles <- NextMethod()
  variables <- colnames(data$values)
  if (length(unlist(data$targets)) > 0 && length(model$interventions) == 0) {
    tell("targets", "slt_static() does not use `targets` unless it is given `interventions`.")
  }
  if (!is.null(model$order)) {
    match_names(model$order, variables, "variable", "order")
    unplaced <- setdiff(unlist(roles), c(model$order, colnames(data$inputs)))
    if (length(unplaced) > 0) fail("model", "`order` lacks the variables ", named(unplaced), ".")
    return(roles)
  }
  if (is.null(responses)) roles$responses <- setdiff(variables, roles$regulators)
  if (length(roles$responses) == 0 || any(roles$responses %in% roles$regulators)) {
    fail(
      "cycle", "Without time, variables that are both regulator and response could form a cycle.",
      hint = paste(
        "Use `model = slt_undirected()`, or for perturbations slt_steady(): they need no order.",
        "Or give `regulators` that are not responses, or an `order` to slt_static()."
      )
    )
  }
  roles
}

#' @export
model_rule.slt_static <- function(model, regulators, responses) {
  if (!is.null(model$order)) {
    from_place <- match(regulators, model$order, nomatch = 0L)
    to_place <- match(responses, model$order)
    function(from, to) from_place[from] < to_place[to]
  }
}

#' @export
model_traits.slt_static <- function(model) NextMethod()
