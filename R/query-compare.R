#' Let the data choose between trees and priors
#'
#' The log evidence of a fit says how much better its tree and prior predicted the data than empty
#' networks do, as a natural logarithm (a log Bayes factor). `slt_compare()` ranks fits of the same
#' data and likelihood by it. A
#' difference above 3 (a Bayes factor of 20) is strong evidence.
#'
#' The fits may differ in tree, prior, prior network, regulators and `max_parents`. Learned
#' parameters and learned trees were chosen to maximise the evidence, which flatters them: by a
#' few units for each parameter, and more for a tree. Where fits have learned different settings of
#' their likelihood, all are set against the empty networks of the first. Fits with a `gate`, `hubs`
#' or a `shortlist` use the data twice, and are refused.
#'
#' To ask *which tree*, use `slt_subset("root")` or `slt_gain_loss()`. Plain `slt_subset()` charges
#' for every edge again on every branch, so its evidence prefers the flatter tree even when the
#' deeper one is true.
#'
#' @param fit A fit from [slt_fit()].
#' @param ... Fits, or one list of fits. Names become labels.
#' @return `slt_log_evidence()`: one number.
#'
#' `slt_compare()`: a tibble with a row for each fit, the best first: `fit`, `prior`, `networks`,
#' `log_evidence`, `log_bayes_factor` and `bayes_factor` against the best, and the `learned`
#' parameters as text.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate()
#' on_tree <- slt_fit(sim$data, sim$tree, slt_subset("root"))
#' slt_log_evidence(on_tree)
#' slt_compare(on_tree,
#'   star = slt_fit(sim$data, prior = slt_subset("root")),
#'   independent = slt_fit(sim$data, prior = slt_independent())
#' )
slt_compare <- function(...) {
  fits <- list(...)
  written <- vapply(
    as.list(substitute(list(...)))[-1], function(e) if (is.symbol(e)) as.character(e) else "", ""
  )
  if (length(fits) == 1 && is.list(fits[[1]]) && !is.object(fits[[1]])) {
    fits <- fits[[1]]
    written <- character(length(fits))
  }
  if (length(fits) == 0) fail("argument", "There are no fits to compare.")
  label <- rlang::names2(fits)
  label[label == ""] <- written[label == ""]
  label[label == ""] <- paste("fit", which(label == ""))
  for (i in seq_along(fits)) {
    fits[[i]] <- check_object(fits[[i]], "slt_fit", label[i])
    twice <- intersect(c("gate", "hubs", "shortlist"), names(rests_on(fits[[i]])))
    if (length(twice) > 0) {
      fail(
        "compare", quoted(label[i]), " has `", twice[1], "`, which uses the data twice, so its ",
        "evidence cannot be compared.",
        hint = "Compare fits without it, on some `responses` if need be, and add it to the best."
      )
    }
    check_comparable(fits[[1]], fits[[i]], label[c(1, i)])
  }
  each <- function(f, type) vapply(fits, f, type, USE.NAMES = FALSE)
  evidence <- each(function(fit) sum(fit$log_evidence), 0)
  if (!all(each(function(fit) agree(learned_noise(fit), learned_noise(fits[[1]])), NA))) {
    empty <- each(empty_evidence, 0)
    evidence <- evidence + empty - empty[1]
  }
  for (i in which(each(function(fit) "tree" %in% names(rests_on(fit)), NA))) {
    tell("tree", quoted(label[i]), ": ", rests_on(fits[[i]])[["tree"]])
  }
  as_table(list(
    fit = label, prior = each(function(fit) format_recipe(fit$prior), ""),
    networks = each(function(fit) length(fit$context), 0L), log_evidence = evidence,
    log_bayes_factor = evidence - max(evidence), bayes_factor = exp(evidence - max(evidence)),
    learned = each(function(fit) format_parameters(fit$parameters[fit$parameters$learned, ]), "")
  ))[order(-evidence), ]
}

#' @rdname slt_compare
#' @export
slt_log_evidence <- function(fit) sum(check_object(fit, "slt_fit")$log_evidence)

# What the likelihood of a fit depends on, whatever the order of rows and columns.
what_is_scored <- function(fit) {
  data <- fit$data
  labels <- list(
    data$contexts[data$context], data$treatments[data$treatment], data$series_names[data$series]
  )
  sorted <- function(x) x[, order(as.character(colnames(x)), method = "radix"), drop = FALSE]
  values <- sorted(data$values)
  within <- if (is.null(data$time)) unname(as.list(as.data.frame(values))) else list(data$time)
  rows <- do.call(order, c(labels, within, method = "radix"))
  inhibits <- inhibition(data, colnames(values))
  list(
    data = list(
      values[rows, ], lapply(labels, `[`, rows), data$time[rows], inhibits[data$treatment[rows], ],
      data$knockouts[data$knockout[rows]], sorted(data$inputs)[rows, ],
      sorted(data$covariates)[rows, ]
    ),
    model = c(
      class(fit$model)[1], unclass(fit$model)[setdiff(names(fit$model), c("self_edges", "order"))]
    ),
    responses = sort(fit$responses, method = "radix")
  )
}

learned_noise <- function(fit) {
  list(
    fit$settings[order(fit$responses, method = "radix"), ], setting_of(fit, "power"),
    setting_of(fit, "hidden"),
    if (setting_of(fit, "hidden") > 0) sort(fit$regulators, method = "radix")
  )
}

agree <- function(a, b) identical(a, b) || isTRUE(all.equal(a, b, tolerance = 1e-13))

check_comparable <- function(a, b, labels) {
  a <- what_is_scored(a)
  b <- what_is_scored(b)
  for (part in names(a)) {
    if (!agree(a[[part]], b[[part]])) {
      fail(
        "compare", quoted(labels[1]), " and ", quoted(labels[2]), " differ in their ", part,
        ", so their evidence cannot be compared.",
        hint = "Fit the same data, model and responses with different trees or priors."
      )
    }
  }
}
