#' Does the fit predict data that it has not seen?
#'
#' `slt_cross_validate()` holds out part of the data, repeats the whole fit on the rest, and
#' predicts each held-out value from the samples before it in its series. Everything that the fit
#' learned is learned again without the held-out part: kinetics, the prior's parameters, `"auto"`
#' choices, the gate, hubs and a shortlist. Only the tree is taken as given.
#'
#' The errors of two naive guesses stand beside the fit's. A network that beats neither has not
#' shown that it knows anything. One that beats both predicts well, which is still no proof that
#' its edges are causes.
#'
#' @param fit A fit from [slt_fit()], or strengths from [slt_strengths()].
#' @param by What to hold out. `"series"`: some series of every context in turn, in up to ten
#'   rounds; without time, a tenth of the samples. `"treatment"`: one treatment in turn, which
#'   asks whether the fit can foresee a new drug.
#' @return A tibble with a row for each context (`network`) and response (`variable`): the number
#'   `n` of values predicted, and the root mean square `error` of the fit, of the `mean` of the
#'   other data, and of `no_change` from the sample before (`NA` without time).
#'   For strengths also that of each context `alone`, and of one strength for all, `pooled`.
#' @seealso `vignette("trust")`.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate(n = 30)
#' errors <- slt_cross_validate(slt_fit(sim$data, sim$tree))
#' colMeans(errors[c("error", "mean", "no_change")])
slt_cross_validate <- function(fit, by = "series") {
  of_strengths <- !missing(fit) && inherits(fit, "slt_strengths")
  fit <- if (of_strengths) check_strengths(fit) else check_regression(fit)
  fold <- assign_folds(fit$data, check_choice(by, c("series", "treatment")))
  if ("tree" %in% names(rests_on(fit)) || isTRUE(fit[["given"]]$learned_tree)) {
    tell("tree", "The tree was learned from all the data, which flatters the fit a little.")
  }
  if (isTRUE(fit[["given"]]$selected)) {
    tell("selected", "The edges were chosen on all the data, which flatters their strengths.")
  }
  held_out_errors(fit, fold, function(held) {
    if (of_strengths) {
      held_out_strengths(fit, held)
    } else {
      list(error = one_step(fit_without(fit, held), fit$data))
    }
  })
}

# The table of errors. `guess(held)` gives a list of predictions of all rows, made without some.
held_out_errors <- function(fit, fold, guess) {
  data <- fit$data
  timed <- model_traits(fit$model)$timed
  observed <- data$values[, fit$responses, drop = FALSE]
  scored <- if (timed) {
    duplicated(data$series)
  } else {
    seq_along(fold) %in% model_rows(fit$model, data)$row
  }
  guesses <- list()
  progress <- progress_bar("cross-validation")
  folds <- sort(unique(fold[fold > 0]))
  for (k in folds) {
    held <- fold == k & scored
    known <- replace(observed, fold == k | !scored, NA)
    means <- rowsum(known, data$context, na.rm = TRUE) / rowsum(1 - is.na(known), data$context)
    own <- append(guess(fold == k), list(mean = means[data$context, , drop = FALSE]), 1)
    for (name in names(own)) {
      guesses[[name]] <- guesses[[name]] %||% array(NA_real_, dim(observed))
      guesses[[name]][held, ] <- own[[name]][held, ]
    }
    progress(match(k, folds) / length(folds))
  }
  before <- rbind(NA, carry_forward(observed, data$series))[seq_len(nrow(observed)), , drop = FALSE]
  judged <- !is.na(Reduce(`+`, guesses, observed + if (timed) before else 0))
  n <- rowsum(1L * judged, data$context)
  errors <- lapply(append(guesses, list(no_change = before), 2), function(guess) {
    squares <- rowsum(replace((guess - observed)^2, !judged, 0), data$context)
    c(t(sqrt(squares / replace(n, n == 0, NA))))
  })
  if (!timed) errors$no_change[] <- NA
  as_table(c(
    list(
      network = rep(data$contexts, each = ncol(n)), variable = rep(fit$responses, nrow(n)),
      n = c(t(n))
    ),
    errors
  ))
}

# The round in which each row is held out; 0 where that would leave its context nothing.
assign_folds <- function(data, by) {
  unit <- if (is.null(data$time)) seq_along(data$series) else data$series
  fold <- if (by == "treatment") {
    row_groups(cbind(data$treatment, data$knockout))
  } else {
    (unit - unit[match(data$context, data$context)]) %% 10 + 1
  }
  alone <- tabulate(data$context[!duplicated(row_groups(cbind(data$context, fold)))]) == 1
  if (all(alone)) {
    fail(
      "validate", "No context has more than one ", by, ", so none can be held out.",
      hint = "If replicates were followed over time, name their column in `series` of slt_data()."
    )
  }
  if (any(alone)) {
    tell(
      "validate", "These have only one ", by, ", and are not tested: ", named(data$contexts[alone]),
      "."
    )
  }
  fold * !alone[data$context]
}

# The fit that the user's call would have given without some rows.
fit_without <- function(fit, held) {
  spec <- parts_of(fit, c(
    names(likelihood_parts), "prior", "tree", "context", "prior_network", "node_networks",
    "forbidden", "request"
  ))
  spec$data <- keep_rows(fit$data, which(!held))
  spec[c("settings", "tuned")] <- list(NULL)
  if (isTRUE(spec$request$auto_parents)) spec$max_parents <- min(2L, spec$max_parents)
  if (isTRUE(spec$request$auto_prior)) spec <- set_tree(spec, spec$request$tree, slt_gain_loss())
  suppressMessages(suppressWarnings(fit_request(spec, NULL), "sltree_warning"), "sltree_message")
}
