#' Choose how data count as evidence for a set of parents
#'
#' `slt_dbn()` is for time courses: each variable is a linear function of its parents at the time
#' before, with Zellner's g-prior on the coefficients. `slt_static()` is the same regression for
#' samples without time, such as single cells or tumours.
#'
#' `slt_dbn()` takes all steps in time as equal, and suits fast signalling under inhibitors. For
#' gene expression and uneven times use [slt_kinetic()]. For perturbations at one time use
#' [slt_steady()], and for a cohort without a known order [slt_undirected()].
#'
#' @section Interventions:
#' A treatment holds for its whole series. The `_out` models describe what an inhibited variable
#' does to others, as for a kinase inhibitor. The `_in` models describe what happens to the
#' variable itself. The `knockouts` of [slt_data()] always act as `"perfect_in"` and `"fixed_out"`.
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
#'   values ask for more evidence for each edge. `"auto"` learns the multiple of the rows that has
#'   the highest evidence on the tree, which finds weak edges that many contexts share.
#' @param hidden How much hidden causes explain, as a multiple of the noise, or `NULL` to learn it;
#'   see [slt_steady()].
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
                    fixed_effects = "target", self_edges = TRUE, hidden = 0) {
  new_model("slt_dbn",
    initial = check_flag(initial), g = check_g(g),
    interventions = check_interventions(interventions),
    fixed_effects = check_choice(fixed_effects, c("target", "treatment")),
    self_edges = check_flag(self_edges), hidden = check_hidden(hidden)
  )
}

#' @export
model_traits.slt_dbn <- function(model) {
  utils::modifyList(NextMethod(), list(timed = TRUE, equal_steps = TRUE))
}

#' @export
model_check.slt_dbn <- function(model, data) require_series(model, data)

#' @export
model_rows.slt_dbn <- function(model, data) {
  first <- !duplicated(data$series)
  row <- which(model$initial | !first)
  list(row = row, before = replace(row - 1L, first[row], NA), first = first[row])
}
