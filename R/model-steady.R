#' A likelihood for perturbation panels
#'
#' For samples under ligands, drugs or knock-outs, measured once or at times too far apart to show
#' what moves first. Each variable is regressed on the others *in the same sample*, and on the
#' inputs. Directions come from what the experiment did.
#'
#' **An edge's direction means something only if giving, inhibiting or knocking out its regulator
#' moved its child.** The column `basis` of [slt_edges()] says where that is so. Two variables that
#' merely move together are often each other's parent. Each variable's problem is solved exactly,
#' but their product is a pseudo-likelihood: a probability is a score rather than an exact
#' posterior, and the log evidence can count a dependence twice.
#'
#' Every drug without a measured target becomes an input. If there are times, a context's samples
#' at time 0 are left out where it has later ones, and time plays no other part. Trajectories have
#' no meaning here.
#'
#' @section The gate:
#' **Use `gate = TRUE` whenever there are perturbations.** Without it, two genes under the same
#' regulators explain each other better than those regulators do, and crowd them out.
#'
#' The gate first measures what each drug, knock-out and input did, as [slt_strengths()] does. A
#' regulator that was perturbed is then a candidate for a variable only if its perturbation moved
#' that variable, with a probability (`moved`) of 0.5 or more. Of several perturbations the largest
#' counts. Other regulators stay candidates, and so do those whose effect the design cannot tell. A
#' fit names these, and the perturbations that moved nothing.
#'
#' One gate holds for all contexts, also those that never had the perturbation. An effect is a mean
#' over times and doses, so one that is brief, or changes its sign, can be missed: look at
#' `slt_strengths(data, by = "time")`, and fit the times that matter.
#'
#' The fit is exact over the candidates, and for a screen far quicker. An edge too weak to show in
#' the perturbation gets the probability 0; rank those by `moved`. The gate uses the data twice, so
#' [slt_compare()] refuses such a fit, and resampling and cross-validation gate anew.
#'
#' @section Hidden causes:
#' In real samples everything moves a little with everything else, through loading, cell state and
#' pathways that were not measured. With `hidden` above 0, every measured regulator has a small
#' effect on every response, and an edge must stand out from those. At `hidden = 1` they explain
#' about as much as the noise does. Fitted values and predictions leave them out.
#'
#' @param hidden How much hidden causes explain, as a multiple of the noise; 0 for none. `NULL`
#'   learns one value for the fit, out of 0, 0.1, 0.3, 1, 3 and 10.
#' @param power The transform of all values, from 0 to 1: 1 for none, 0.5 for the square root and 0
#'   for the logarithm. `NULL` learns it, which suits expression on a linear scale.
#' @param gate Should the perturbations have a veto on edges? See below.
#' @inheritParams slt_kinetic
#' @inherit slt_dbn return
#' @seealso `vignette("sltree")`, and [slt_strengths()] for how far each drug moves each variable.
#' @export
#' @examples
#' # One time of the simulated panel
#' data <- slt_data(sim_panel[sim_panel$hours == 24, ], "cell_line",
#'   treatment = "drug", targets = list(AKTi = "AKT"), variables = c("AKT", "S6", "BAD")
#' )
#' fit <- slt_fit(data, prior = "auto", model = slt_steady(gate = TRUE))
#' slt_edges(fit, threshold = 0.5, networks = "L01")
slt_steady <- function(hidden = NULL, power = 1, g = NULL,
                       interventions = c("perfect_in", "perfect_out", "fixed_out"),
                       gate = FALSE) {
  new_model("slt_steady",
    hidden = check_hidden(hidden), power = check_setting(power, 0, 1), g = check_g(g),
    interventions = check_interventions(interventions), gate = check_flag(gate)
  )
}

# The likelihood of a wiring that the user trusts.
same_sample_model <- function() slt_steady(hidden = 0)

#' @export
model_traits.slt_steady <- function(model) {
  utils::modifyList(NextMethod(), list(symmetric = TRUE, caveat = paste(
    "Variables are compared within samples: an edge has a direction only if an input or an",
    "intervention backs it, and the log evidence can count a dependence twice."
  )))
}

#' @export
model_view.slt_steady <- function(model, data) with_drug_inputs(data)

#' @export
model_rows.slt_steady <- function(model, data) settled_rows(data)
