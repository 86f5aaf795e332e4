#' Join several experiments on the same networks
#'
#' `c()` of evidence adds the experiments' log scores, so that one fit rests on all of them: time
#' courses and knock-outs, say. They may differ in likelihood, variables and contexts, which are
#' matched by name. Each counts for what it measured.
#'
#' Here the `gate` of [slt_steady()] is no veto, since another experiment may show an edge that a
#' screen was too weak for. A regulator that it shuts out explains nothing of that screen, and the
#' odds of its edge fall by the factor `moved / 0.5`. Edges that no other experiment measured stay
#' ruled out.
#'
#' A fit of joined evidence answers every question about structure. [slt_effects()] gives each
#' experiment's effects side by side, and [slt_support()] says which experiment an edge rests on.
#' For predictions, fit one experiment.
#'
#' @param ... Evidence from [slt_evidence()], all with the same `max_parents`, and each of other
#'   samples. Names become the names of the experiments.
#' @return An `slt_evidence` object.
#' @export
#' @examples
#' # Two halves of the simulated panel, as time courses and as steady states
#' prepare <- function(rows) {
#'   slt_data(sim_panel[rows, ], "cell_line", "hours", "drug", list(AKTi = "AKT"),
#'     variables = c("AKT", "BAD", "S6")
#'   )
#' }
#' joined <- c(
#'   early = slt_evidence(prepare(sim_panel$hours < 8)),
#'   late = slt_evidence(prepare(sim_panel$hours >= 8), slt_steady())
#' )
#' slt_support(slt_fit(joined, prior = "auto"), networks = "L01")
c.slt_evidence <- function(...) {
  given <- list(...)
  names <- rlang::names2(given)
  names[names == ""] <- paste("experiment", which(names == ""))
  given <- Map(check_object, given, "slt_evidence", names)
  if (length(given) == 1) {
    return(given[[1]])
  }
  experiments <- unlist(recursive = FALSE, unname(Map(given, names, f = function(one, name) {
    if (is_joined(one$model)) {
      one$model$experiments
    } else {
      stats::setNames(list(likelihood_of(one)), name)
    }
  })))
  names(experiments) <- make.unique(names(experiments), " ")
  check_experiments(experiments)
  data <- stack_data(lapply(experiments, `[[`, "data"))
  all_of <- function(role) intersect(regulator_names(data), unlist(lapply(given, `[[`, role)))
  spec <- list(
    data = structure(data, rows = NULL),
    model = new_model("slt_joined", experiments = experiments, rows = attr(data, "rows")),
    regulators = all_of("regulators"), responses = all_of("responses"),
    max_parents = common_depth(given, names), scored = seq_along(all_of("regulators"))
  )
  check_memory(cache_bytes(spec, length(spec$scored)), "The joined scores", smaller_problem)
  spec$scores <- add_scores(spec, given)
  do.call(new_object, c("slt_evidence", parts_of(spec, names(likelihood_parts))))
}

# Evidence on fewer regulators than `max_parents` has all the sets that there are.
common_depth <- function(given, names) {
  depth <- vapply(given, `[[`, 0L, "max_parents")
  short <- which(depth < pmin(max(depth), lengths(lapply(given, `[[`, "regulators"))))
  if (length(short) > 0) {
    fail(
      "join", quoted(names[short[1]]), " has `max_parents = ", depth[short[1]], "`, but ",
      quoted(names[which.max(depth)]), " has ", max(depth), ".",
      hint = "Give slt_evidence() the same `max_parents` for every experiment."
    )
  }
  max(depth)
}

# A matrix with a row for each set of list_sets(), padded with Inf.
set_members <- function(n, depth) {
  layers <- list(matrix(0, 1, 0))
  for (size in seq_len(min(n, depth))) {
    sets <- layers[[size]]
    last <- if (size > 1) sets[, size - 1] else 0
    layers[[size + 1]] <- cbind(
      sets[rep(seq_along(last), n - last), , drop = FALSE], sequence(n - last, last + 1)
    )
  }
  do.call(rbind, lapply(layers, function(x) cbind(x, matrix(Inf, nrow(x), depth - ncol(x)))))
}

# The places of sets in the order of list_sets(), from their members in any order.
set_places <- function(members, n) {
  sorted <- matrix(members[order(row(members), members)], ncol = ncol(members), byrow = TRUE)
  size <- rowSums(sorted < Inf)
  later <- choose(pmax(n - sorted, 0), size - col(sorted) + 1) * (sorted < Inf)
  cumsum(choose(n, 0:ncol(members)))[size + 1] - rowSums(later)
}

# The sum of some parts' scores, over the sets of a specification. A part gives a set the score of
# those members that it has measured and allows, and is flat where it lacks a context or a response.
add_scores <- function(spec, parts) {
  members <- set_members(length(spec$scored), spec$max_parents)
  total <- array(0, c(nrow(members), length(spec$data$contexts), length(spec$responses)))
  for (part in parts) {
    place <- match(spec$regulators[spec$scored], part$regulators[part$scored])
    own <- array(place[pmin(members, length(place) + 1)], dim(members))
    own[is.na(own)] <- Inf
    n <- length(part$scored)
    usual <- set_places(own, n)
    contexts <- match(part$data$contexts, spec$data$contexts)
    rule <- model_rule(part$model, part$regulators, part$responses)
    costs <- gate_costs(part)
    for (r in which(part$responses %in% spec$responses)) {
      shut <- costs[, r] < 0 | if (is.null(rule)) FALSE else !rule(part$scored, rep(r, n))
      barred <- array(own %in% which(shut), dim(own))
      sets <- which(rowSums(barred) > 0)
      at <- replace(usual, sets, set_places(replace(own, barred, Inf)[sets, , drop = FALSE], n))
      to <- match(part$responses[r], spec$responses)
      cost <- if (any(costs[, r] < 0)) rowSums(array(c(costs[, r], 0)[pmin(own, n + 1)], dim(own)))
      total[, contexts, to] <- total[, contexts, to] + part$scores[at, , r] + (cost %||% 0)
    }
  }
  total
}

# Each experiment of a specification, with its scores.
scored_experiments <- function(spec) {
  lapply(experiments_of(spec), function(one) {
    one$max_parents <- min(spec$max_parents, length(one$regulators))
    one$problems <- new_problems(one)
    cache_scores(one, NULL, seq_along(one$regulators))
  })
}

#' @export
model_scores.slt_joined <- function(model, spec) add_scores(spec, scored_experiments(spec))
