intervention_models <- c(
  "perfect_out", "fixed_out", "mechanism_out", "perfect_in", "fixed_in", "mechanism_in"
)

#' Choose how data count as evidence for a set of parents
#'
#' `slt_dbn()` is for time courses: each variable is a linear function of its parents at the time
#' before, with Zellner's g-prior on the coefficients. `slt_static()` is the same regression for
#' samples without time, such as single cells or tumours.
#'
#' @section Interventions:
#' A treatment holds for its whole series. The `_out` models describe what an inhibited variable
#' does to others, as for a kinase inhibitor. The `_in` models describe what happens to the
#' variable itself, as for a knock-out.
#'
#' | model | an inhibited variable |
#' |---|---|
#' | `"perfect_out"` | has no influence on its children |
#' | `"fixed_out"` | shifts its children by a constant |
#' | `"mechanism_out"` | acts on its children with another coefficient |
#' | `"perfect_in"` | ignores its parents: those rows are left out for it |
#' | `"fixed_in"` | is itself shifted by a constant |
#' | `"mechanism_in"` | follows its parents with other coefficients |
#'
#' A mechanism model goes with no perfect model, nor with the other mechanism model.
#'
#' @section Without time:
#' Inference is exact only if no choice of parents can close a cycle. So either give
#' `regulators` to [slt_fit()], which then point to the other variables, or give an `order`.
#'
#' @param initial Is the first time of each series a response too, with a mean of its own, as in
#'   Oates and Mukherjee (2014)? If `FALSE`, first times only predict.
#' @param g The g of the g-prior. By default the number of rows used for a response. Larger
#'   values ask for more evidence for each edge.
#' @param interventions Any of the models below, or `character()` for none.
#' @param fixed_effects Does `"fixed_out"` have one shift for each inhibited parent (`"target"`),
#'   or one for each treatment that inhibits a parent (`"treatment"`)?
#' @param self_edges May a variable be its own parent?
#' @param order The variables from upstream to downstream. Parents come before their children.
#' @return A model, for the `model` argument of [slt_fit()] and [slt_evidence()].
#' @seealso [slt_scores()] for a likelihood of your own, and `vignette("method")` for formulae.
#' @export
#' @examples
#' slt_dbn()
#' slt_dbn(initial = FALSE, interventions = "perfect_in") # knock-outs
#'
#' # The last time of the simulated panel, as samples without time
#' late <- sim_panel[sim_panel$hours == 72, ]
#' data <- slt_data(late, "cell_line", variables = c("HER2", "AKT", "BAD"))
#' slt_fit(data, model = slt_static(order = c("HER2", "AKT", "BAD")))
slt_dbn <- function(initial = TRUE, g = NULL, interventions = c("perfect_out", "fixed_out"),
                    fixed_effects = "target", self_edges = TRUE) {
  new_model("slt_dbn",
    initial = check_flag(initial), g = check_g(g),
    interventions = check_interventions(interventions),
    fixed_effects = check_choice(fixed_effects, c("target", "treatment")),
    self_edges = check_flag(self_edges)
  )
}

#' @rdname slt_dbn
#' @export
slt_static <- function(order = NULL, g = NULL, interventions = character(),
                       fixed_effects = "target") {
  must_be(is.null(order) || is_names(order), order, "order", "names of variables, each once")
  new_model("slt_static",
    order = order, g = check_g(g), interventions = check_interventions(interventions),
    fixed_effects = check_choice(fixed_effects, c("target", "treatment"))
  )
}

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

model_constructors <- c("slt_dbn", "slt_static", "slt_scores")

check_model <- function(model, data) {
  model <- check_recipe(model, model_constructors)
  if (inherits(model, "slt_dbn") && is.null(data$time)) {
    fail(
      "model", "slt_dbn() needs times, but the data have none.",
      hint = "Give `time` to slt_data(), or use `model = slt_static()`."
    )
  }
  if (inherits(model, "slt_dbn") && !anyDuplicated(data$series)) {
    fail(
      "model", "Every series has only one time.",
      hint = "Does `context`, `treatment` or `series` name a column that changes with time?"
    )
  }
  if (inherits(model, "slt_static") && !is.null(data$time)) {
    fail(
      "model", "slt_static() is for samples without time, but the data have times.",
      hint = "Use slt_dbn(), or leave `time` out of slt_data()."
    )
  }
  model
}

# The regulators and responses of a fit, by name.
choose_roles <- function(data, model, regulators, responses) {
  variables <- colnames(data$values)
  roles <- list(
    regulators = variables[match_names(regulators, variables, "variable")],
    responses = variables[match_names(responses, variables, "variable")]
  )
  if (!inherits(model, "slt_static")) {
    return(roles)
  }
  if (length(unlist(data$targets)) > 0 && length(model$interventions) == 0) {
    tell("targets", "slt_static() does not use `targets` unless it is given `interventions`.")
  }
  if (!is.null(model$order)) {
    match_names(model$order, variables, "variable", "order")
    unplaced <- setdiff(unlist(roles), model$order)
    if (length(unplaced) > 0) fail("model", "`order` lacks the variables ", named(unplaced), ".")
    return(roles)
  }
  if (is.null(responses)) roles$responses <- setdiff(variables, roles$regulators)
  if (length(roles$responses) == 0 || any(roles$responses %in% roles$regulators)) {
    fail(
      "cycle", "Without time, variables that are both regulator and response could form a cycle.",
      hint = "Give `regulators` that are not responses, or an `order` to slt_static()."
    )
  }
  roles
}

# Whether the model lets each `from` be a parent of its `to`; NULL if it allows everything.
edge_rule <- function(model, regulators, responses) {
  if (!is.null(model[["order"]])) {
    from_place <- match(regulators, model$order)
    to_place <- match(responses, model$order)
    function(from, to) from_place[from] < to_place[to]
  } else if (isFALSE(model[["self_edges"]])) {
    itself <- match(responses, regulators, nomatch = 0L)
    function(from, to) from != itself[to]
  }
}

# A model or prior as the call that makes it, with the arguments that are not defaults.
format_recipe <- function(x) {
  defaults <- lapply(formals(get(class(x)[1], topenv())), function(d) if (!is.symbol(d)) eval(d))
  given <- unclass(x)[!vapply(names(x), function(n) identical(x[[n]], defaults[[n]]), NA)]
  shown <- vapply(given, function(value) {
    if (is.atomic(value) && length(value) <= 3) deparse1(value) else "..."
  }, "")
  paste0(class(x)[1], "(", paste(sprintf("%s = %s", names(shown), shown), collapse = ", "), ")")
}

#' @export
print.slt_model <- function(x, ...) {
  writeLines(paste("<slt_model>", format_recipe(check_recipe(x, model_constructors))))
  invisible(x)
}
