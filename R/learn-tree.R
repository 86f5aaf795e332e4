#' Let the data find the tree
#'
#' `slt_learn_tree()` looks for the tree over the contexts with the highest exact log evidence. It
#' needs no annotation and no number of groups. The search is a heuristic, so a better tree may
#' exist: it joins the best pair of subtrees until one is left, then moves subtrees and dissolves
#' groups for as long as that helps. It does the same from the star, and keeps the better result.
#'
#' The *support* of a group is the log Bayes factor of the tree against the best tree one move
#' away that lacks the group. Above 3, no such tree comes within a factor of 20. The tree was
#' chosen on the same data, so treat a group as a hypothesis; `vignette("choosing")` shows how
#' often groups are found where there are none.
#'
#' Under a subset prior all contexts must draw on the same `max_parents` parents of each variable.
#' If [slt_fit()] says that this cap is reached for many variables, as is usual with real data,
#' search with `prior = slt_gain_loss()`. It is slower, and finds groups that the cap hides.
#'
#' Parameters of the prior that are `NULL` are learned on the starting tree, and once more on the
#' tree found, from which the search then goes on. Large problems use a seeded sample of
#' responses, with a message.
#'
#' @inheritParams slt_fit
#' @param prior As in [slt_fit()], with parameters that all branches share. The default differs
#'   from that of `slt_fit()`: plain `slt_subset()` charges for every edge again on every branch,
#'   so its evidence prefers the star even to the true tree. A tree learned under one prior can be
#'   fitted under any.
#' @param start A tree to improve, instead of searching from scratch. In the result every context
#'   is a leaf, and every group has at least two children.
#' @return An [slt_tree()], with groups named `group 1`, `group 2` and so on. It prints its log
#'   Bayes factor against the star, and [slt_networks()] gives each group's `support`.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate()
#' tree <- slt_learn_tree(sim$data)
#' tree
#' slt_networks(tree)
slt_learn_tree <- function(data, prior = slt_subset("root"), ..., start = NULL,
                           prior_network = NULL, model = slt_dbn(), max_parents = 2,
                           regulators = NULL, responses = NULL, threads = NULL) {
  check_no_dots(...)
  spec <- start_spec(data, model, max_parents, regulators, responses, names(match.call()))
  prior <- check_search_prior(check_prior(prior))
  contexts <- spec$data$contexts
  if (length(contexts) < 2) fail("argument", "A tree needs at least two contexts.")
  spec <- set_tree(spec, place_contexts(start, spec$data), prior)
  spec <- set_problems(set_knowledge(spec, prior_network, NULL), threads)
  # The search holds some ten tables for each context.
  n_scored <- length(spec$scored %||% candidates_of(spec$problems))
  spec <- sample_responses(spec, 10 * cache_bytes(spec, n_scored, 1))
  if (is.null(spec$scores)) spec <- cache_scores(spec, threads)
  star <- star_shape(length(contexts))
  on_star <- search_from(spec, star, threads)
  results <- if (is.null(start)) {
    list(improve(spec, star, threads, on_star), improve(spec, agglomerate(on_star), threads))
  } else {
    list(improve(spec, as_shape(spec$tree, spec$context), threads))
  }
  found <- results[[which.max(vapply(results, `[[`, 0, "log_evidence"))]]
  tree <- shape_tree(found$shape, contexts)
  tree$search <- list(
    log_evidence = found$log_evidence, star = pass_up(on_star, star)$log_evidence,
    support = group_support(found)[attr(tree, "node")], responses = spec$responses,
    prior = format_recipe(prior)
  )
  attr(tree, "node") <- NULL
  tree
}

# A search whose prior has the parameters that suit `shape`.
search_from <- function(spec, shape, threads) {
  spec <- set_tree(spec, shape_tree(shape, spec$data$contexts), spec$prior)
  new_search(learn_parameters(spec, threads), threads)
}

# Climbs from a shape. Where that moves it, learned parameters follow, and it climbs once more.
improve <- function(spec, shape, threads, search = search_from(spec, shape, threads)) {
  found <- climb(search, shape)
  learns <- any(vapply(spec$prior[parameter_names(spec$prior)], is.null, NA))
  if (learns && !identical(found$shape, shape)) {
    found <- climb(search_from(spec, found$shape, threads), found$shape)
  }
  found
}

check_search_prior <- function(prior) {
  by_branch <- length(unlist(lapply(prior, names))) > 0
  if (inherits(prior, "slt_independent") || by_branch || identical(prior[["share"]], "tier")) {
    fail("argument", "A search for the tree needs a prior that is the same on every branch.")
  }
  if (identical(prior, slt_subset())) {
    tell(
      "prior", "Under slt_subset() each group pays again for every edge, so the star nearly ",
      "always wins. To find groups, use slt_subset(\"root\") or slt_gain_loss()."
    )
  }
  prior
}

# A move must gain more than rounding can.
least_gain <- 1e-6

# Joins the best pair of subtrees of the root, until two are left. A pair's gain changes little
# when others join, so only the pair about to be chosen is computed again.
agglomerate <- function(search) {
  shape <- star_shape(search$n)
  gain <- matrix(NA_real_, length(shape), length(shape))
  while (sum(shape == shape_root(shape), na.rm = TRUE) > 2) {
    root <- shape_root(shape)
    tops <- which(shape == root)
    state <- pass_up(search, shape)
    posterior <- search$prior + state$belief[[root]]
    pairs <- t(utils::combn(tops, 2))
    fresh <- logical(nrow(pairs))
    repeat {
      best <- c(which(is.na(gain[pairs])), which.max(gain[pairs]))[1]
      if (fresh[best]) break
      both <- state$up[[pairs[best, 1]]] + state$up[[pairs[best, 2]]]
      gain[pairs[best, , drop = FALSE]] <-
        log_inner(posterior - both, search$send_up(both)) - state$log_evidence
      fresh[best] <- TRUE
    }
    shape <- graft(shape, pairs[best, 1], pairs[best, 2], beside = TRUE)
  }
  shape
}

# The trees that move node x beside another node or into another group, or that dissolve it:
# their `log_evidence`, and a function that gives the i-th `shape`.
neighbours_by <- function(search, shape, x) {
  if (is.na(shape[x]) || shape[x] == 0) {
    return(list(log_evidence = numeric()))
  }
  moved <- pass_up(search, shape)$up[[x]]
  pruned <- prune(shape, x)
  state <- pass_down(search, pass_up(search, pruned, remember = FALSE))
  target <- c(state$order, state$order[state$order > search$n])
  beside <- !duplicated(target)
  list(
    log_evidence = c(
      vapply(target[beside], function(v) log_inner(state$outside[[v]], state$up[[v]] + moved), 0),
      vapply(target[!beside], function(v) log_inner(state$posterior[[v]], moved), 0),
      if (x > search$n) pass_up(search, dissolve(shape, x), remember = FALSE)$log_evidence
    ),
    shape = shape_maker(shape, x, target, beside)
  )
}

# It stands alone so that the function that it makes holds no messages.
shape_maker <- function(shape, x, target, beside) {
  list(shape, x, target, beside) # forces them, for a promise would hold the caller's frame
  function(i) {
    if (i > length(target)) dissolve(shape, x) else graft(prune(shape, x), x, target[i], beside[i])
  }
}

# Applies the best move of each node in turn, until a whole round finds none. Returns the shape,
# its log evidence, and its neighbours: the shapes one move away, with theirs.
climb <- function(search, shape) {
  x <- 0
  neighbours <- list()
  while (length(neighbours) < length(shape)) {
    x <- x %% length(shape) + 1
    near <- neighbours_by(search, shape, x)
    best <- which.max(near$log_evidence)
    if (isTRUE(near$log_evidence[best] > pass_up(search, shape)$log_evidence + least_gain)) {
      shape <- near$shape(best)
      neighbours <- list()
    } else {
      neighbours[[length(neighbours) + 1]] <- near
    }
  }
  list(shape = shape, log_evidence = pass_up(search, shape)$log_evidence, neighbours = neighbours)
}

# For each group, how far the best neighbour without it falls short.
group_support <- function(found) {
  groups <- shape_groups(found$shape)
  rival <- rep(-Inf, length(groups))
  for (near in found$neighbours) {
    for (i in which(near$log_evidence > min(rival[!is.na(groups)], Inf))) {
      lost <- !groups %in% shape_groups(near$shape(i))
      rival[lost] <- pmax(rival[lost], near$log_evidence[i])
    }
  }
  ifelse(is.na(groups), NA_real_, pmax(found$log_evidence - rival, 0))
}
