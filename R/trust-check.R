#' Should this fit be trusted?
#'
#' `slt_check()` looks for the known ways in which an exact answer can still mislead. `print()`
#' and `summary()` mention the checks that fail, and [slt_fit()] warns at once of those that cost
#' nothing. A check that does not apply is left out.
#'
#' | check | fails if |
#' |---|---|
#' | `scale`, `zeros`, `depth` | values look unlogged, piled at a floor, or unequal in depth |
#' | `knockouts` | knock-outs did not lower their own gene |
#' | `rows` | there are too few rows to tell sets of parents apart |
#' | `steps` | under [slt_dbn()], one time step is over 50 times another, or 10 times the next |
#' | `gaps` | the data have gaps that sltree 0.1.0 filled by interpolation |
#' | `overlap` | a context shares fewer than half of its variables with the others |
#' | `constraint` | a hard prior network ignores confidences, or forbids all self-edges |
#' | `network` | fewer than half of a prior network's edges can be used |
#' | `cap` | variables use all `max_parents`, and the evidence rises with one more |
#' | `prior` | no sharing at all fits far better, or the tree is too deep for [slt_subset()] |
#' | `tree` | a tree without groups fits far better |
#' | `columns` | a column of the table that was not used, such as a batch, explains many variables |
#' | `levels`, `drift` | a level for each series, or a drift in time, explains many variables |
#' | `simultaneous` | under a lagged model, residuals move together at the same time |
#' | `outliers` | a sure edge loses its evidence when one sample is taken out |
#' | `size` | contexts have 1,000 samples or more, so that even tiny effects are certain |
#'
#' In a large fit, the costlier checks look at an evenly spread part of the responses.
#' Passing proves little: [slt_resample()] and [slt_cross_validate()] are the harder tests.
#'
#' @inheritParams slt_compare
#' @return A tibble with a row for each `check`: whether it is `ok`, the `finding` in a sentence,
#'   and for a failure the `advice`, a call to run.
#' @seealso `vignette("trust")`.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate()
#' slt_check(slt_fit(sim$data, sim$tree))
slt_check <- function(fit) {
  fit <- check_object(fit, "slt_fit")
  tell_of_directions(fit)
  check_table_of(fit)
}

check_table_of <- function(fit) {
  findings <- suppressMessages(classes = "sltree_message", c(
    fit$checks %||% free_checks(fit), check_cap(fit), check_sharing(fit), check_groups(fit),
    if (is_regression(fit$model)) {
      c(residual_checks(fit), check_outliers(fit), check_sample_size(fit))
    }
  ))
  as_table(join_columns(findings))
}

# As many of some responses as can be scored with `depth` parents in a moment.
affordable_responses <- function(fit, responses, depth, n_scores) {
  each <- count_scores(fit, max(fit$problems$size[responses]), depth) +
    nrow(fit$data$values) * max(fit$problems$size) / 4
  spread_over(responses, n_scores %/% each)
}

evidence_of_spec <- function(spec) sum(upward_pass(spec) - (prior_mass(spec, NULL) %||% 0))

# What the capped responses gain from one more parent; NA if that cannot be found out quickly.
gain_from_parent <- function(fit, capped) {
  depth <- fit$max_parents + 1L
  tried <- affordable_responses(fit, capped, depth, 5e7)
  if (length(tried) == 0 || !is_regression(fit$model)) {
    return(NA)
  }
  larger <- with_depth(with_responses(fit, tried), depth)
  tryCatch(
    evidence_of_spec(larger) - sum(fit$log_evidence[tried]),
    sltree_error_memory = function(e) NA
  )
}

check_cap <- function(fit) {
  capped <- capped_responses(fit)$variable
  settled <- length(capped) == 0 || identical(names(fit$raised), "evidence")
  gain <- if (settled) 0 else gain_from_parent(fit, match(capped, fit$responses))
  finding(
    "cap", isTRUE(gain < strong_evidence),
    paste0(
      sub("[.]$", "", describe_cap(fit, capped)),
      if (is.na(gain)) ", which may need more." else ", and the data call for more."
    ),
    paste0(
      "slt_fit(..., max_parents = ", fit$max_parents + 1,
      if (!can_afford(fit, fit$max_parents + 1, 1e10)) ", shortlist = 30", ")"
    ),
    paste0("No variable shows a need for more than ", counted(fit$max_parents, "parent"), ".")
  )
}

check_sharing <- function(fit) {
  if (all(fit$tree$parent == 0)) {
    return(list())
  }
  alone <- fit$alone
  if (is.null(alone) && all(names(fit$node_networks) %in% fit$data$contexts)) {
    alone <- evidence_of_spec(set_branches(set_tree(fit, NULL, slt_independent()), list()))
  }
  margin <- alone - sum(fit$log_evidence)
  finding(
    "prior", !loses_badly(fit, margin) && (!is_too_deep(fit) || isTRUE(fit$request$auto_prior)),
    if (loses_badly(fit, margin)) {
      describe_loss(format_recipe(fit$prior), margin)
    } else {
      describe_depth(fit)
    },
    "slt_fit(..., prior = \"auto\")", "The evidence does not reject the prior."
  )
}

# Both trees are judged under a learned gain and loss, which charges nothing for a further level.
check_groups <- function(fit) {
  tried <- affordable_responses(fit, seq_along(fit$responses), fit$max_parents, 5e6)
  if (max(node_depths(fit$tree$parent)) < 2 || length(tried) == 0 || !is.null(fit$node_networks)) {
    return(list())
  }
  spec <- with_responses(fit, tried)
  learner <- new_learner(spec, NULL)
  height <- function(tree) {
    learner$whole(learn_parameters(set_tree(spec, tree, slt_gain_loss()), NULL, learner))$height
  }
  margin <- height(star_tree(fit$data$contexts)) - height(fit$tree)
  finding(
    "tree", margin <= max(20, length(fit$data$contexts) * length(tried) / 5),
    sprintf("The tree fits far worse than one without groups, by %.0f log units.", margin),
    "slt_fit(data, slt_learn_tree(data, prior = \"auto\"), prior = \"auto\")",
    "The evidence does not reject the tree."
  )
}

# Whether the regression on the columns `own`, given the `others`, is clear with all rows and gone
# without one of them. Taking row i out of a regression lowers its squares by e_i^2 / (1 - h_i).
rests_on_one_row <- function(y, own, others) {
  squares <- function(x) {
    decomposition <- qr(x, tol = 1e-5)
    basis <- qr.Q(decomposition)[, seq_len(decomposition$rank), drop = FALSE]
    left <- qr.resid(decomposition, y)
    room <- 1 - rowSums(basis^2)
    list(all = sum(left^2), rank = ncol(basis), less = sum(left^2) - left^2 / pmax(room, 1e-8))
  }
  small <- squares(cbind(1, others))
  large <- squares(cbind(1, others, own))
  df <- length(y) - large$rank - 1
  ratio <- function(part) (small[[part]] - large[[part]]) / pmax(large[[part]], 1e-12) * df
  df > 4 && ratio("all") > 20 && min(ratio("less")) < 1.5 * (large$rank - small$rank)
}

fragile_edges <- function(fit, node, responses) {
  edges <- directed_edges(fit, 0.5, node)
  edges <- take_rows(edges, edges$to %in% responses)
  sure <- fit$probability[edges$pair, node] >= 0.9
  if (!any(sure)) {
    return(character())
  }
  regulators <- sort(unique(edges$from))
  designs <- designs_of(
    likelihood_of(fit), fit$context[node], regulators, sort(unique(edges$to[sure]))
  )
  fragile <- logical(length(sure))
  for (design in Filter(function(design) design$df > 0, designs)) {
    owner <- c(0, regulators)[design$plan$owner + 1]
    for (i in which(sure & edges$to %in% design$responses)) {
      others <- owner %in% c(0, setdiff(edges$from[edges$to == edges$to[i]], edges$from[i]))
      fragile[i] <- rests_on_one_row(
        design$y[, match(edges$to[i], design$responses)], design$x[, owner == edges$from[i]],
        design$x[, others]
      )
    }
  }
  names <- edge_names(fit, take_rows(edges, fragile))
  sprintf("%s to %s in %s", names$from, names$to, names$network)
}

check_outliers <- function(fit) {
  nodes <- spread_over(which(fit$context > 0), 100)
  most <- min(1200 %/% length(nodes), 1e7 %/% nrow(fit$data$values))
  responses <- spread_over(seq_along(fit$responses), max(most, 1))
  fragile <- unlist(lapply(nodes, fragile_edges, fit = fit, responses = responses))
  finding(
    "outliers", length(fragile) == 0,
    paste0(
      counted(length(fragile), "sure edge rests", "sure edges rest"), " on one sample: ",
      listed(fragile, 3), "."
    ),
    "slt_edges(slt_resample(fit), threshold = 0.9), and look at the stability",
    "No sure edge was found to rest on one sample."
  )
}

check_sample_size <- function(fit) {
  finding(
    "size", stats::median(count_rows(fit)) < 1000,
    paste(
      "With thousands of samples even a tiny effect reaches a probability of 1.00, so rank the",
      "edges by the size of their effect."
    ),
    "effects <- slt_effects(fit, threshold = 0.9); effects[order(-effects$size), ]",
    "There are not so many samples that any effect becomes certain."
  )
}
