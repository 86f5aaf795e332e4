#' Judge a fit
#'
#' `summary()` says what went into a fit and where to be careful. `glance()` gives its main
#' figures as one row.
#'
#' A variable has *reached the cap* if it has `max_parents` parents in some network with a
#' probability above 0.9, and has more candidates. It may have exactly that many, or it may need
#' more: [slt_check()] tries one more.
#'
#' @param object,x A fit from [slt_fit()].
#' @param ... Not used.
#' @return `summary()`: a list of tibbles with a print method.
#' * `contexts`: the `rows` of each context's regression, the counts of
#'   [summary(data)][slt_data], the response values `dropped` because they are missing or
#'   inhibited under `"perfect_in"`, the responses that are `flat` (constant, unmeasured or with
#'   too few rows, so that the tree decides), the `edges` with probability 0.5 or more, and how many
#'   of those are `self_edges`.
#' * `capped`: the variables that have reached the cap.
#' * `parameters`: the prior's parameters, whether each was `learned`, and whether it is
#'   `at_bound` of the search.
#' * `checks`: the result of [slt_check()].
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
  checks <- check_table_of(object)
  edges <- count_edges(object)
  structure(
    list(
      overview = glance(object), header = fit_header(object),
      contexts = as_table(c(
        prepared[1], list(rows = count_rows(object)), prepared[2:8], count_unused(object),
        list(edges = edges$all[nodes], self_edges = edges$self[nodes]), prepared[-(1:8)]
      )),
      capped = capped_responses(object), parameters = object$parameters,
      advice = c(
        character(),
        describe_choice(object$choice), describe_raising(object$raised, object$max_parents),
        describe_changes(object), describe_tuning(object$tuned), learning_advice(object),
        caveat_of(object$model), sprintf("To repeat the fit: %s", object$analysis$call),
        unname(model_notes(object$model, likelihood_of(object))),
        cap_advice(object, checks)
      ),
      checks = checks, verdict = describe_checks(checks)
    ),
    class = "summary.slt_fit"
  )
}

count_edges <- function(fit, links_once = FALSE) {
  edges <- find_edges(fit, 0.5, seq_along(fit$context))
  if (links_once) {
    edges <- take_rows(edges, !is_repeated(c(edge_names(fit, edges), edge_verdicts(fit, edges))))
  }
  count <- function(counted) tabulate(edges$node[counted], length(fit$context))
  list(all = count(TRUE), self = count(is_self_edge(fit, edges)))
}

# What the edges rest on that are sure in some context, with each link once.
describe_backing <- function(fit) {
  if (has_backing(fit)) {
    edges <- find_edges(fit, 0.9, which(fit$context > 0), self_edges = FALSE)
    sure <- as_table(c(edge_names(fit, edges)[-1], edge_verdicts(fit, edges)))
    sure <- sure[order(!is_backed(sure)), ]
    sure <- sure[!duplicated(sure[c("from", "to")]), ]
    paste0(
      "Sure (0.9) in some context: ", counted(sum(is_backed(sure)), "edge"), " backed by a ",
      "perturbation, and ", counted(sum(!is_backed(sure) & !is_repeated(sure)), "association")
    )
  }
}

# The learned parameters as chances, for a variable with one parent.
describe_changes <- function(fit) {
  parent <- fit$tree$parent
  if (!any(fit$parameters$learned)) {
    return(NULL)
  }
  counts <- t(replace(numeric(fit$max_parents + 1), 2, 1))
  log_eta <- -lchoose(length(fit$regulators), 0:fit$max_parents) *
    !identical(fit$prior[["multiplicity"]], "root")
  branches <- which(parent > 0 & !duplicated(cbind(fit$gain, fit$loss, parent > 0)))
  changes <- vapply(branches, function(v) {
    prior_moments(counts, max(fit$problems$size, 1), fit$gain[v], fit$loss[v], log_eta)[1:2]
  }, c(0, 0))
  lost <- round(100 * changes[2, ])
  gained <- round(changes[1, ], 2)
  paste0(
    "Learned: from a group to a member, ",
    if (isTRUE(all(lost == 0))) "hardly any edge is" else paste0(span(lost), "% of edges are"),
    " lost, and a variable gains ",
    if (isTRUE(all(gained == 0))) "hardly any" else paste("on average", span(gained)),
    " new regulators."
  )
}

describe_checks <- function(checks) {
  failed <- checks[!checks$ok, ]
  if (nrow(failed) == 0) {
    "All checks of slt_check() pass."
  } else {
    paste0("Failed check: ", failed$finding, " Try ", failed$advice, ".")
  }
}

count_unused <- function(fit) {
  data <- fit$data
  rows <- model_rows(fit$model, data)
  counts <- vapply(seq_along(data$contexts), function(context) {
    at <- data$context[rows$row] == context
    y <- data$values[rows$row[at], fit$responses, drop = FALSE]
    y[cut_off(data, fit$model, rows$row[at], fit$responses)] <- NA
    c(sum(is.na(y)), sum(standardise(y, rows$first[at])$norm == 0))
  }, c(0L, 0L))
  list(dropped = counts[1, ], flat = counts[2, ])
}

learning_advice <- function(fit) {
  c(
    if (length(fit$learned_on) %in% seq_len(length(fit$responses) - 1)) {
      paste0(
        "The prior was learned on ", length(fit$learned_on), " of ",
        counted(length(fit$responses), "response"), "."
      )
    },
    if (isFALSE(fit$converged)) "The search for the prior's parameters did not converge.",
    if (any(fit$parameters$at_bound)) {
      "A learned value is at its bound: the data favour an extreme, such as no change at all."
    }
  )
}

cap_advice <- function(fit, checks) {
  capped <- capped_responses(fit)$variable
  if (length(capped) > 0) {
    paste0(
      "`max_parents = ", fit$max_parents, "` is reached for ", listed(capped, 20), ".",
      if (inherits(fit$prior, "slt_subset")) {
        " Under slt_subset() it caps the union of a variable's parents over all contexts."
      },
      if (checks$ok[checks$check == "cap"]) {
        " One more would hardly raise the evidence."
      } else {
        paste0(" See whether their edges change with `max_parents = ", fit$max_parents + 1, "`.")
      }
    )
  }
}

fit_header <- function(fit) {
  c(
    paste0(
      "<slt_fit> ", counted(length(fit$context), "network"), " (", sum(fit$context > 0),
      " with data), ", counted(length(fit$regulators), "regulator"), ", ",
      counted(length(fit$responses), "response")
    ),
    paste0("Model: ", format(fit$model), ", at most ", counted(fit$max_parents, "parent")),
    paste0("Prior: ", format_recipe(fit$prior)),
    if (!is.null(fit$prior_network)) {
      paste("Prior network:", format_prior_network(fit$prior_network))
    },
    if (!is.null(fit$node_networks)) {
      paste("Prior networks of their own:", listed(names(fit$node_networks)))
    },
    if (!is.null(fit$forbidden)) paste("Forbidden:", counted(nrow(fit$forbidden$x), "edge")),
    strwrap(describe_shortlist(fit$shortlist), 100),
    sprintf("Log evidence against empty networks: %.1f", sum(fit$log_evidence)),
    unname(rests_on(fit)),
    if (any(names(rests_on(fit)) != "tree")) {
      "So that figure cannot be compared with another fit's."
    },
    strwrap(fit$gate_notes, 100),
    if (!is.null(fit$resamples)) paste("Stability from", counted(length(fit$resamples), "resample"))
  )
}

#' @export
print.slt_fit <- function(x, ...) {
  fit <- check_object(x, "slt_fit")
  checks <- check_table_of(fit)
  analysed <- !is.null(fit$analysis)
  wrapped <- function(...) strwrap(c(...), min(getOption("width"), 100), exdent = 2)
  header <- fit_header(fit)
  writeLines(c(
    if (analysed) {
      c(header[1:2], wrapped(opening_words(contents_of(fit)), fit$gate_notes))
    } else {
      c(header, wrapped(describe_changes(fit), describe_tuning(fit$tuned)))
    },
    wrapped(
      describe_edge_counts(fit), describe_backing(fit), caveat_of(fit$model),
      sprintf("Failed check: %s", checks$finding[!checks$ok]),
      paste0(
        "Next: ", if (!all(checks$ok)) "slt_check(), ", "summary(), slt_edges(), ",
        if (length(fit$analysis$contrasts) == 1) "slt_contrast(), ", "plot(), slt_report()"
      )
    )
  ))
  invisible(x)
}

describe_edge_counts <- function(fit) {
  edges <- count_edges(fit, links_once = TRUE)
  paste0(
    "Edges with probability 0.5 or more: ", span(edges$all - edges$self), " a network",
    if (any(edges$self > 0)) {
      paste0(
        ", and ", span(edges$self), if (all(edges$self == 1)) " self-edge" else " self-edges",
        " (a variable's last value predicts its next)"
      )
    }
  )
}

#' @export
print.summary.slt_fit <- function(x, ...) {
  check_parts(x, summary_parts, "x")
  contexts <- as.data.frame(x$contexts)
  meanings <- c(
    averaged = "samples averaged with a replicate", inserted = "rows inserted for absent times",
    missing = "missing values", interpolated = "gaps filled between two times",
    carried = "gaps where a regulator keeps its last value",
    unmeasured = "variables never measured there", dropped = "values left out as responses",
    flat = "variables that are constant or have no data, so that the tree decides",
    self_edges = "those of the edges that join a variable to itself"
  )
  none <- names(contexts) %in% names(meanings) &
    vapply(contexts, function(n) isTRUE(all(n == 0)), NA)
  meanings <- c(
    rows = "rows of the regression", edges = "rows of slt_edges() with probability 0.5 or more",
    meanings
  )
  explained <- intersect(names(contexts)[!none], names(meanings))
  writeLines(c(x$header, ""))
  print(utils::head(contexts[!none], 50), row.names = FALSE)
  writeLines(c(
    if (nrow(contexts) > 50) paste("and", nrow(contexts) - 50, "more in summary(fit)$contexts"),
    sprintf("  %s: %s", explained, meanings[explained]), "",
    strwrap(c(x$advice, x$verdict), exdent = 2)
  ))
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
  parameters = is_parameters(parameters), advice = is_text(advice),
  verdict = is.null(verdict) || is_text(verdict)
)
