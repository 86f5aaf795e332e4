#' Judge a fit
#'
#' `summary()` says what went into a fit and where to be careful. `glance()` gives its main
#' figures as one row.
#'
#' A variable has *reached the cap* if it has `max_parents` parents in some network with a
#' probability above 0.9, and has more candidates. It may have exactly that many, or it may need
#' more: fit again with a higher `max_parents` to see.
#'
#' @param object,x A fit from [slt_fit()].
#' @param ... Not used.
#' @return `summary()`: a list of tibbles with a print method.
#' * `contexts`: the `rows` of each context's regression, the counts of
#'   [summary(data)][slt_data], the response values `dropped` because they are missing or
#'   inhibited under `"perfect_in"`, the responses that are `flat` (constant, unmeasured or with
#'   too few rows, so that the tree decides), and the `edges` with probability 0.5 or more.
#' * `capped`: the variables that have reached the cap.
#' * `parameters`: the prior's parameters, whether each was `learned`, and whether it is
#'   `at_bound` of the search.
#' * `overview`: the result of `glance()`.
#'
#' `glance()`: a tibble of one row, with `networks`, `contexts`, `regulators`, `responses`,
#' `nobs`, `max_parents`, `prior`, `log_evidence`, `capped` (a count) and `converged` (`NA` if
#' nothing was learned).
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate()
#' fit <- slt_fit(sim$data, sim$tree)
#' summary(fit)
#' glance(fit)
summary.slt_fit <- function(object, ...) {
  object <- check_object(object, "slt_fit")
  nodes <- match(seq_along(object$data$contexts), object$context)
  prepared <- summary(object$data)
  structure(
    list(
      overview = glance(object), header = fit_header(object),
      contexts = as_table(c(
        prepared[1], list(rows = count_rows(object)), prepared[-1], count_unused(object),
        list(edges = count_edges(object)[nodes])
      )),
      capped = capped_responses(object), parameters = object$parameters,
      advice = c(learning_advice(object), cap_advice(object))
    ),
    class = "summary.slt_fit"
  )
}

count_edges <- function(fit) {
  vapply(seq_along(fit$context), function(node) sum(fit$probability[, node] >= 0.5), 0L)
}

count_unused <- function(fit) {
  rows <- regression_rows(fit$data, fit$model, character(), fit$responses)
  if ("perfect_in" %in% fit$model[["interventions"]]) {
    rows$y[inhibition(fit$data, fit$responses)[rows$treatment, , drop = FALSE]] <- NA
  }
  counts <- vapply(seq_along(fit$data$contexts), function(context) {
    at <- rows$context == context
    y <- rows$y[at, , drop = FALSE]
    c(sum(is.na(y)), sum(.Call(C_standardise_columns, y, rows$first[at])$norm == 0))
  }, c(0L, 0L))
  list(dropped = counts[1, ], flat = counts[2, ])
}

learning_advice <- function(fit) {
  c(
    if (length(fit$learned_on) > 0) {
      paste0(
        "Parameters were learned on ", length(fit$learned_on), " of ",
        counted(length(fit$responses), "response"), ", and the search ",
        if (isTRUE(fit$converged)) "converged." else "did not converge."
      )
    },
    if (any(fit$parameters$at_bound)) {
      "A value at its bound means that the data favour that extreme: no change, or no sharing."
    }
  )
}

cap_advice <- function(fit) {
  capped <- capped_responses(fit)$variable
  if (length(capped) == 0) {
    return("`max_parents` binds for no variable.")
  }
  nested <- inherits(fit$prior, "slt_subset")
  paste0(
    "`max_parents = ", fit$max_parents, "` is reached for ", listed(capped, 20), ". ",
    if (nested) "Under slt_subset() it caps the union of a variable's parents over all contexts. ",
    "Fit again with `max_parents = ", fit$max_parents + 1, "`",
    if (nested) " or `prior = slt_gain_loss()`", ", and see whether their edges change."
  )
}

fit_header <- function(fit) {
  c(
    paste0(
      "<slt_fit> ", counted(length(fit$context), "network"), " (", sum(fit$context > 0),
      " with data), ", counted(length(fit$regulators), "regulator"), ", ",
      counted(length(fit$responses), "response")
    ),
    paste0("Model: ", format_recipe(fit$model), ", at most ", counted(fit$max_parents, "parent")),
    paste0("Prior: ", format_recipe(fit$prior)),
    if (!is.null(fit$prior_network)) {
      paste("Prior network:", format_prior_network(fit$prior_network))
    },
    sprintf("Log evidence against empty networks: %.1f", sum(fit$log_evidence))
  )
}

#' @export
print.slt_fit <- function(x, ...) {
  x <- check_object(x, "slt_fit")
  capped <- capped_responses(x)$variable
  learned <- x$parameters[x$parameters$learned, ]
  writeLines(c(
    fit_header(x),
    if (nrow(learned) > 0) paste("Learned:", format_parameters(learned)),
    paste(
      "Edges with probability 0.5 or more:",
      paste(unique(range(count_edges(x))), collapse = " to "), "a network"
    ),
    if (length(capped) > 0) describe_cap(x, capped),
    "Next: summary(), slt_edges(), plot()"
  ))
  invisible(x)
}

#' @export
print.summary.slt_fit <- function(x, ...) {
  check_parts(x, summary_parts, "x")
  contexts <- as.data.frame(x$contexts)
  optional <- c("averaged", "inserted", "missing", "interpolated", "unmeasured", "dropped", "flat")
  none <- names(contexts) %in% optional & vapply(contexts, function(n) isTRUE(all(n == 0)), NA)
  writeLines(c(x$header, ""))
  print(utils::head(contexts[!none], 50), row.names = FALSE)
  if (nrow(contexts) > 50) {
    writeLines(paste("and", nrow(contexts) - 50, "more in summary(fit)$contexts"))
  }
  if (any(none)) writeLines(paste0("Nothing ", paste(names(contexts)[none], collapse = ", "), "."))
  if (nrow(x$parameters) > 0) {
    writeLines("")
    print(as.data.frame(x$parameters), row.names = FALSE, digits = 3)
  }
  writeLines(c("", strwrap(x$advice)))
  invisible(x)
}

#' @rdname summary.slt_fit
#' @export
glance.slt_fit <- function(x, ...) {
  x <- check_object(x, "slt_fit")
  as_table(list(
    networks = length(x$context), contexts = length(x$data$contexts),
    regulators = length(x$regulators), responses = length(x$responses), nobs = sum(count_rows(x)),
    max_parents = x$max_parents, prior = format_recipe(x$prior), log_evidence = sum(x$log_evidence),
    capped = nrow(capped_responses(x)), converged = x$converged
  ))
}

summary_parts <- alist(
  header = is_text(header), contexts = ncol(check_table(contexts)) > 0,
  parameters = is_parameters(parameters), advice = is_text(advice)
)
