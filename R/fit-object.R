# What evidence and fits hold.

is_scores <- function(x, ...) {
  is_doubles(x, ...) && is_within(x, -Inf, largest_score) && all(is.finite(x[1, , ]))
}

is_parameters <- function(x) {
  types <- c(
    parameter = "character", branch = "character", value = "double", learned = "logical",
    at_bound = "logical"
  )
  identical(vapply(check_table(x), typeof, ""), types) && all(vapply(x, is_plain, NA))
}

is_problems <- function(x, n_responses, n_regulators) {
  n_pairs <- sum(x[["size"]])
  all(
    identical(x[["response"]], seq_len(n_responses)),
    is_indices(x[["size"]], n_responses, n_regulators, low = 0),
    is_indices(x[["candidate"]], n_pairs, n_regulators),
    is.null(x[["weight"]]) || is_finite(x[["weight"]], n_pairs),
    is.null(x[["node_weight"]]) || is_within(x[["node_weight"]], -Inf, 1e7) &&
      is_doubles(x[["node_weight"]], n_pairs, length(colnames(x[["node_weight"]])))
  )
}

is_request <- function(x) {
  all(
    vapply(x[c("auto_prior", "auto_parents", "hubs")], is_flag, NA),
    !x[["auto_prior"]] || is_object(x[["tree"]], "slt_tree"),
    is.null(x[["shortlist"]]) || is_indices(x[["shortlist"]], 1, 1e9)
  )
}

is_finding <- function(x) {
  identical(names(x), c("check", "ok", "finding", "advice")) && is_flag(x$ok) &&
    all(vapply(x[-2], is_text, NA), lengths(x) == 1)
}

# What slt_analyse() adds to a fit. Without perturbations there are no `effects`.
is_analysis <- function(x) {
  checks <- x[["checks"]]
  is.null(x) || all(
    is_text(x[["choices"]]), is_text(x[["call"]]), is.list(x[["contrasts"]]),
    is.null(x[["effects"]]) || is_object(x[["effects"]], "slt_strengths"),
    vapply(x[["contrasts"]], inherits, NA, "slt_contrast"),
    is.null(checks) ||
      all(vapply(seq_len(nrow(checks)), function(i) is_finding(take_rows(c(checks), i)), NA))
  )
}

is_figures <- function(x, n = length(x)) is.null(x) || is_finite(x, n) && is_names(names(x))

# A fit has `scored` and `scores` only if its model is slt_scores(). Evidence always has them.
likelihood_parts <- alist(
  data = is_object(data, "slt_data"),
  model = is.list(check_model(model, data)),
  regulators = all(is_names(regulators), regulators %in% regulator_names(data)),
  responses = all(is_names(responses), responses %in% colnames(data$values)),
  max_parents = is_indices(max_parents, 1, length(regulators)),
  settings = model_has_settings(model, settings, responses),
  tuned = is_figures(tuned) && all(names(tuned) %in% c("hidden", "power", "g"), tuned >= 0) &&
    all(tuned[names(tuned) == "power"] <= 1, tuned < 1e9),
  scored = is.null(scored) || all(
    is_indices(scored, length(scored), length(regulators)), !is.unsorted(scored, strictly = TRUE)
  ),
  scores = all(is.null(scores), is.null(scored), is_regression(model)) || is_scores(
    scores, count_sets(length(scored), max_parents), length(data$contexts), length(responses)
  )
)

evidence_parts <- c(likelihood_parts, alist(scores = !is.null(scores)))

fit_parts <- c(likelihood_parts, alist(
  tree = is_object(tree, "slt_tree"),
  context = all(
    is_indices(context, length(tree$name), length(data$contexts), low = 0),
    identical(sort(context[context > 0]), seq_along(data$contexts))
  ),
  prior = is.list(check_prior(prior)),
  prior_network = is.null(prior_network) || is.list(check_prior_network(prior_network)),
  gain = all(is_finite(gain, length(context)), gain >= 0),
  loss = all(is_finite(loss, length(context)), loss > 0),
  parameters = is_parameters(parameters),
  converged = all(is.logical(converged), length(converged) == 1, is.null(dim(converged))),
  learned_on = is_text(learned_on),
  problems = is_problems(problems, length(responses), length(regulators)),
  probability = all(
    is_doubles(probability, length(problems$candidate), length(context)), !anyNA(probability)
  ),
  full = all(is_doubles(full, length(responses), length(context)), !anyNA(full)),
  log_evidence = is_finite(log_evidence, length(responses)),
  node_networks = is.null(node_networks) || is_names(names(node_networks)) &&
    is.list(lapply(node_networks, check_prior_network)),
  forbidden = is.null(forbidden) || is.list(check_prior_network(forbidden)),
  log_mass = is.null(log_mass) || is_finite(log_mass, length(responses)),
  alone = is.null(alone) || is_finite(alone, 1),
  request = is.null(request) || is_request(request),
  checks = is.null(checks) || all(vapply(checks, is_finding, NA)),
  choice = is_figures(choice, max(length(choice), 2)),
  raised = is_figures(raised, 1),
  gate_notes = is.null(gate_notes) || is_text(gate_notes),
  analysis = is_analysis(analysis),
  shortlist = is_figures(shortlist, 3) && all(names(shortlist) == c("size", "depth", "cut")),
  stability = is.null(stability) || is_doubles(stability, dim(probability)) && !anyNA(stability),
  resamples = (length(resamples) == 0) == is.null(stability) &&
    all(vapply(resamples, function(rows) {
      length(rows) > 0 && is_indices(rows, length(rows), nrow(data$values))
    }, NA))
))

# Above this probability of having `max_parents` parents, a response may want more.
cap_probability <- 0.9

capped_responses <- function(fit, least = cap_probability) {
  fullest <- fit$full[cbind(seq_along(fit$responses), max.col(fit$full, "first"))]
  capped <- which(fullest > least & fit$problems$size > fit$max_parents)
  as_table(list(variable = fit$responses[capped], probability = fullest[capped]))
}

describe_cap <- function(fit, capped) {
  paste0(
    "`max_parents = ", fit$max_parents, "` is reached for ", length(capped), " of ",
    counted(length(fit$responses), "variable"), " (", listed(capped, 3), ")."
  )
}

format_parameters <- function(parameters) {
  where <- ifelse(parameters$branch == "all", "", paste0(" (", parameters$branch, ")"))
  listed(sprintf("%s%s = %.3g", parameters$parameter, where, parameters$value), 8)
}

#' @export
object_parts.slt_evidence <- function(x) evidence_parts

#' @export
object_parts.slt_fit <- function(x) fit_parts

# The rows of each context that serve at least one response.
count_rows <- function(fit) {
  data <- fit$data
  rows <- model_rows(fit$model, data)$row
  if (anyNA(data$values)) {
    rows <- rows[rowSums(!is.na(data$values[rows, fit$responses, drop = FALSE])) > 0]
  }
  tabulate(data$context[rows], length(data$contexts))
}

# What a result rests on beside the data and the model: the ways in which it used the data twice.
rests_on <- function(fit) {
  c(
    tree = if (isTRUE(fit$request$learned_tree) && any(fit$tree$parent > 0)) {
      "The tree was learned from the same data, which flatters it."
    },
    gate = if (inherits(fit, "slt_fit") && is_gated(fit)) {
      "The gate admitted only what a perturbation moved, which uses the data twice."
    },
    hubs = if (isTRUE(fit$request$hubs)) "Hubs were favoured, which uses the data twice.",
    shortlist = if (isTRUE(fit$shortlist[["cut"]] > 0)) {
      "The shortlist was chosen on the same data, which uses them twice."
    }
  )
}

joined_parts <- alist(
  experiments = is_names(names(experiments)), rows = length(rows) == length(experiments)
)

#' @export
model_again.slt_joined <- function(model) {
  check_parts(model, joined_parts, "model")
  own <- likelihood_parts[intersect(names(likelihood_parts), likelihood_fields)]
  for (one in model$experiments) check_parts(one, own, "model")
  model
}

#' @export
model_check.slt_joined <- function(model, data) {
  fits <- Map(model$experiments, model$rows, f = function(one, rows) {
    is_indices(rows, nrow(one$data$values), nrow(data$values)) &&
      all(one$data$contexts %in% data$contexts, one$regulators %in% regulator_names(data))
  })
  if (!all(unlist(fits))) fail("model", "The model of joined evidence suits no other data.")
}
