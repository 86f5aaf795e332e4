#' Should this result be trusted?
#'
#' `slt_check()` looks for the known ways in which an exact answer can still mislead. It takes a
#' fit or strengths. `print()` mentions the checks that fail, and [slt_fit()] and [slt_strengths()]
#' warn at once of those that cost nothing. A check that does not apply is left out.
#'
#' | check | fails if |
#' |---|---|
#' | `scale`, `zeros`, `depth` | values look unlogged, piled at a floor, or unequal in depth |
#' | `depths` | pseudobulks differ so in depth that rare genes seem to fall in the small ones |
#' | `knockouts` | knock-outs did not lower their own gene |
#' | `swapped` | a sample looks like another context or treatment |
#' | `control` | a perturbation has no control, so that its effects cannot be told |
#' | `loading` | a perturbation moves most of 15 or more variables the same way |
#' | `null` | shuffled labels give a fifth as many findings as the true ones, and at least two |
#' | `rows` | there are too few rows to tell sets of parents apart |
#' | `steps` | under [slt_dbn()], one time step is over 50 times another, or 10 times the next |
#' | `gaps` | the data have gaps that sltree 0.1.0 filled by interpolation |
#' | `overlap` | a context shares fewer than half of its variables with the others |
#' | `constraint` | a hard prior network ignores confidences, or forbids all self-edges |
#' | `network` | fewer than half of a prior network's edges can be used |
#' | `cap` | variables use all `max_parents`, and the evidence rises with one more |
#' | `prior` | no sharing at all fits far better, or the tree is too deep for [slt_subset()] |
#' | `tree` | a tree without groups is ahead by 3 log units, or 6 if dependences count twice |
#' | `contradicted` | without a gate, sure edges leave what was perturbed for what did not move |
#' | `signs` | a sure edge has a sign that the measured effect opposes |
#' | `columns` | a column of the table that was not used, such as a batch, explains many variables |
#' | `levels`, `drift` | a level for each series, or a drift in time, explains many variables |
#' | `simultaneous` | under a lagged model, residuals move together at the same time |
#' | `outliers` | a sure edge loses its evidence without one sample, or without the wild values |
#' | `series` | a sure edge loses its evidence when each series may lie high or low as a whole |
#' | `start` | under [slt_dbn()], a sure edge owes its sign to the first step of each series |
#' | `size` | contexts have 1,000 samples or more, so that even tiny effects are certain |
#'
#' Strengths get the checks down to `null`, and `gaps` and `columns`.
#'
#' `swapped` compares only contexts or treatments that have three samples and are plainly distinct.
#' A drug can make one context resemble another, or do nothing. So a sample is named only if another
#' looks like it in return, or if those that share its labels show nothing of the kind. Replicates
#' are numbered in the order of your table. Over 200 treatments in a context are not compared.
#'
#' `null` shuffles the treatments within each context, time and batch, measures the total effects
#' again, and counts those that are sure. Series move whole if they have replicates. It also
#' shuffles the contexts between the tree's largest group and the rest, and counts the differences
#' with a q-value under 0.1. The shuffles are always the same, and leave your random numbers alone.
#' They cannot reveal an error that all samples of a treatment share.
#'
#' A value is wild if it lies four robust standard deviations from the samples that were treated
#' alike, or without any from its context. A series is a time course, or what `series` names in
#' [slt_data()]. If a drug has only one, its effect cannot be told from that series' offset.
#'
#' In a large fit, the costlier checks look at an evenly spread part of the responses.
#' Passing proves little: [slt_resample()] and [slt_cross_validate()] are the harder tests.
#'
#' @param fit A fit from [slt_fit()], or the result of [slt_strengths()].
#' @return A tibble with a row for each `check`: whether it is `ok`, the `finding` in a sentence,
#'   and for a failure the `advice`, a call to run.
#' @seealso `vignette("trust")`.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate()
#' slt_check(slt_fit(sim$data, sim$tree))
slt_check <- function(fit) {
  fit <- check_object(fit, c("slt_fit", "slt_strengths"))
  check_table_of(fit)
}

check_table_of <- function(x) {
  x[["analysis"]]$checks %||% memoised(list("checks", x), {
    findings <- suppressMessages(
      c(x[["checks"]] %||% free_checks(x), run_checks(x, "costly")),
      classes = "sltree_message"
    )
    as_table(join_columns(findings))
  })
}
