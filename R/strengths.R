#' How strong is each effect in each context?
#'
#' A fit says whether an edge exists. `slt_strengths()` says how strong it is, in each context and
#' each group, and how sure that is. A context leans on its group as far as their members are alike,
#' but one that clearly stands alone is left so.
#'
#' | `x` | a strength is |
#' |---|---|
#' | data | the total effect of each drug, knock-out and input on each variable |
#' | a fit, with `total = TRUE` | the same, for the fit's data and on its tree |
#' | a fit | the slope of each likely edge, and the shift when its regulator is inhibited |
#' | data or a fit, with `edges` | the same for a wiring that you trust |
#'
#' Strengths are in the units of the data: on a log2 scale, -1 is a halving. A total effect is the
#' change from the control at the same time, as a mean over its times and doses unless you split it
#' `by` them. Times at which an input has no control are left out of that mean, and so are a
#' context's samples at time 0 where it has later ones. Slopes on data are those within samples, as
#' in [slt_steady()]; slopes of a fit are those of its model, without hidden causes.
#'
#' @section Where the errors come from:
#' For total effects, from the true replicates:
#' * The times of one series are no replicates, nor are the wells or cells of one dish or donor. So
#'   name what was repeated in `series` of [slt_data()]. A donor who got every treatment is compared
#'   with itself, and a pseudobulk counts by its cells. Cell types from the same dishes are no
#'   replicates of each other either, which is seen from their `series` or `covariates`.
#' * Without replicates, the effects that seem to be 0 show the noise. With one series for each
#'   drug, they show how far a series can stray. The print says when it must rely on that.
#' * A value far from its replicates, such as a failed spot, hardly counts. If such values form a
#'   cluster, others in it are left out too. The print counts them, and `predict()` marks them.
#'   Guides that disagree widen the error instead.
#'
#' The errors of slopes come from the residuals of their regression alone.
#'
#' A context that lacks a drug or a variable gets its group's strength, with a wide interval. A
#' context without a control knows only the differences between its inputs. But in a screen, of 20
#' or more perturbations given one at a time, the median perturbation stands in for the control.
#'
#' @param x Measurements from [slt_data()], or a fit from [slt_fit()]. For the methods, the result.
#' @param tree As in [slt_fit()]. By default the fit's tree, or else one without groups.
#' @param edges A wiring, in any form that [slt_prior_network()] takes.
#' @param ... Not used. Later arguments must be named in full.
#' @param intercept For total effects: has each context a level of its own without any input? Say
#'   `FALSE` if the values are changes from a control already.
#' @param threshold Of a fit, take the edges with at least this probability in some context.
#' @param regulators,responses For total effects, the inputs and the variables. By default all.
#'   Samples under the other inputs are never taken for controls.
#' @param drift,noise Standard deviations to use instead of learning them, in the data's units: of
#'   the steps, for all tiers (levels of the tree) or for each; and of the noise. With `drift`, the
#'   model is a plain Gaussian one: all samples are independent replicates, no effect is exactly 0,
#'   and a response has at most 300 strengths.
#' @param by `"time"` or `"dose"`, for a total effect at each.
#' @param combinations Should each set of inputs that were given together have a strength too? It is
#'   named like `"A+B"`, and says how far they depart from the sum of their effects alone.
#' @param total For a fit: give the total effects, instead of the slopes of its edges?
#' @param level The probability of the intervals.
#' @param networks The contexts or groups to list. By default all.
#' @return An `slt_strengths` object, for [summary()][summary.slt_strengths], [slt_contrast()],
#'   [predict()][predict.slt_strengths], [plot()][autoplot.slt_strengths], [slt_cross_validate()],
#'   [slt_check()], [slt_write()] and [slt_report()].
#'
#' `tidy()` gives a tibble with `network`, `from`, `to`, and
#' * `estimate` and `std.error`, which draw doubtful effects towards 0;
#' * `conf.low`, `conf.high`: where the effect lies if there is one. The interval also reaches past
#'   0, unless `lfsr` rules that out;
#' * `alone`: the estimate from the context's own samples; `NA` where they cannot give one;
#' * `measured`: `FALSE` if only the tree informs the strength;
#' * `latent`: the network has no data of its own;
#' * `drift`: the standard deviation of the step from its group to this network;
#' * `lfsr`: the probability that the sign is wrong or the effect is 0. Under 0.05 counts as sure;
#' * `moved`: the probability that the effect is not 0 everywhere. It is `NA` with a given `drift`,
#'   in strengths saved by sltree 0.3.0, and where no context can tell the effect from others;
#' * `time` or `dose`, with `by`.
#' @seealso `vignette("experiments")`, and `vignette("method")` for the model.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate(design = "panel")
#' strengths <- slt_strengths(sim$data, sim$tree)
#' strengths
#' tidy(strengths, networks = "group 1")
slt_strengths <- function(x, tree = NULL, edges = NULL, ..., intercept = TRUE, threshold = 0.5,
                          regulators = NULL, responses = NULL, drift = NULL, noise = NULL,
                          by = NULL, combinations = FALSE, total = FALSE) {
  check_no_dots(...)
  x <- check_object(x, c("slt_data", "slt_fit"))
  check_number(threshold, 0, 1)
  if (check_flag(total) && !is.null(edges)) {
    fail("argument", "Give either `edges` or `total = TRUE`: total effects need no wiring.")
  }
  learned_tree <- if (is.null(tree)) "tree" %in% names(rests_on(x)) else is_learned_tree(tree)
  if (total && inherits(x, "slt_fit")) {
    kept <- if (all(names(match.call())[-1] %in% c("x", "total"))) kept_totals(x)
    if (!is.null(kept)) {
      return(kept)
    }
    tree <- tree %||% effects_tree(x, perturbed_data(x))
    x <- perturbed_data(x)
  }
  fit <- if (inherits(x, "slt_fit")) check_regression(x, "x")
  start <- strength_likelihood(
    x, is.null(fit) & is.null(edges), intercept, regulators, responses, by, combinations
  )
  start$tree <- strength_tree(tree, fit, start$data)
  start$context <- match(start$tree$name, start$data$contexts, nomatch = 0L)
  start$terms <- strength_terms(start, fit, edges, threshold)
  start$given <- list(
    drift = check_drift(drift, max(node_depths(start$tree$parent))),
    noise = check_setting(noise, 1e-100, 1e100), selected = !is.null(fit) & is.null(edges),
    learned_tree = learned_tree
  )
  strengths <- do.call(new_object, c("slt_strengths", estimate_strengths(start)))
  for (line in strength_limits(strengths)) tell("strengths", line)
  if (is.null(fit)) warn_of_findings(free_checks(strengths))
  strengths
}

# The likelihood of `totals`, or else of slopes.
strength_likelihood <- function(x, totals, intercept, regulators, responses, by, combinations) {
  if (!is.null(by)) check_choice(by, c("time", "dose"))
  plain <- c(
    check_flag(intercept), !check_flag(combinations), is.null(regulators %||% responses %||% by)
  )
  if (!totals && !all(plain)) {
    fail(
      "argument", "`intercept`, `regulators`, `responses`, `by` and `combinations` are only for ",
      "total effects.",
      hint = if (inherits(x, "slt_fit")) "For those of a fit, add `total = TRUE`."
    )
  }
  start <- if (totals) {
    totals_likelihood(x, new_totals(x, intercept, by, combinations), regulators, responses)
  } else if (inherits(x, "slt_fit")) {
    likelihood_of(x)
  } else {
    likelihood_of(new_spec(x, same_sample_model(), 1, NULL, NULL))
  }
  if (!is.null(start$settings)) start$settings$degree <- 1
  start
}

strength_tree <- function(tree, fit, data) {
  if (is.null(tree) && any(fit$tree$parent > 0)) fit$tree else place_contexts(tree, data)
}

# The data of a fit that have total effects. Experiments that were joined share no control.
perturbed_data <- function(fit) {
  experiments <- experiments_of(fit)
  perturbed <- Filter(function(one) any(is_active(one$data$design)), experiments)
  if (length(perturbed) > 1) {
    fail(
      c("strengths", "argument"), "The fit joins several experiments with perturbations: ",
      named(names(perturbed)), ".",
      hint = "Give slt_strengths() the data of one."
    )
  }
  without_drug_inputs(c(perturbed, experiments)[[1]]$data)
}

# The effects that a fit's gate and verdicts rest on, if they are those on all variables.
kept_totals <- function(fit) {
  trials <- trials_of(fit)
  effects <- if (length(trials) == 1) trials[[1]]$effects
  if (!is.null(effects) && length(effects$responses) == ncol(effects$data$values)) effects
}

check_drift <- function(drift, n_tiers) {
  must_be(
    is.null(drift) ||
      is_plain(drift) && is_within(drift, 0, 1e100) && length(drift) %in% c(1, n_tiers),
    drift, "drift", "one standard deviation, or one for each tier of the tree"
  )
  if (!is.null(drift)) rep_len(as.double(drift), n_tiers)
}

# The terms of the edges whose strengths are wanted.
strength_terms <- function(likelihood, fit, edges, threshold) {
  if (is_totals(likelihood)) {
    return(all_terms(likelihood))
  }
  if (is.null(edges)) {
    found <- directed_edges(fit, max(threshold, 1e-6), which(fit$context > 0))
    wiring <- take_rows(found[c("from", "to")], !duplicated(found$pair))
  } else {
    known <- usable_edges(as_prior_network(edges, "edges"), likelihood, "`edges`")
    wiring <- take_rows(known[c("from", "to")], known$confidence > 0)
    rule <- model_rule(likelihood$model, likelihood$regulators, likelihood$responses)
    allowed <- if (is.null(rule)) TRUE else rule(wiring$from, wiring$to)
    if (!all(allowed)) {
      tell("network", "Left out ", counted(sum(!allowed), "edge"), " that the model rules out.")
      wiring <- take_rows(wiring, allowed)
    }
  }
  if (length(wiring$from) == 0) {
    fail("strengths", "There is no edge to measure.", hint = "Lower `threshold`, or give `edges`.")
  }
  list_terms(likelihood, wiring$from, wiring$to)
}
