# A problem is one response with its candidate parents, and a pair is one of those candidates.
# A list of problems has `response` and `size` for each problem, and `candidate` (increasing
# within a problem) and perhaps `weight` for each pair. Responses and candidates are positions
# in the responses and regulators of the fit. `node_weight` has a column of further weights for
# each node with a prior network of its own.

# What every fit and every cache of evidence starts from.
new_spec <- function(data, model, max_parents, regulators, responses) {
  model <- check_model(model, data)
  given <- colnames(data$inputs)
  data <- model_view(model, data)
  added <- setdiff(colnames(data$inputs), given)
  if (length(added) > 0 && heeds_knockouts(model)) {
    tell("inputs", "These have no measured target, and count as inputs: ", named(added, 10), ".")
  }
  roles <- model_roles(model, data, regulators, responses)
  max_parents <- min(check_count(max_parents), length(roles$regulators))
  list(
    data = data, model = model, regulators = roles$regulators, responses = roles$responses,
    max_parents = max_parents, scored = NULL, scores = NULL, settings = NULL, tuned = NULL
  )
}

# The root's weight w_j of each pair under a prior network; -Inf if a hard one rules it out.
pair_weights <- function(known, from, to, n_from) {
  listed <- match((to - 1) * n_from + from, (known$to - 1) * n_from + known$from)
  confidence <- replace(known$confidence[listed], is.na(listed), 0)
  weight <- if (known$strength == Inf) {
    log(confidence > 0)
  } else {
    -known$strength * (1 - (1 + (known$penalty == "hamming")) * confidence)
  }
  if (length(known$free) > 0) replace(weight, from %in% known$free, 0) else weight
}

# The problems of some responses, given what edge_knowledge() has found.
new_problems <- function(spec, knowledge = list(), n_networks = 1,
                         responses = seq_along(spec$responses)) {
  n_from <- length(spec$regulators)
  n_to <- length(responses)
  root <- knowledge$root
  hard <- identical(root$strength, Inf)
  depth <- if (is.null(knowledge$gate)) spec$max_parents else 1L
  if (hard) {
    listed <- root$confidence > 0 & root$to %in% responses
    from <- c(root$from[listed], rep(root$free, n_to))
    to <- c(root$to[listed], rep(responses, each = length(root$free)))
    from <- from[order(to, from)]
    to <- sort(to)
    check_size(max(tabulate(to), 1), depth, length(from), n_networks)
  } else {
    check_size(n_from, depth, as.double(n_from) * n_to, n_networks)
    from <- rep.int(seq_len(n_from), n_to)
    to <- rep(responses, each = n_from)
  }
  weights <- function(known) pair_weights(known, from, to, n_from)
  problems <- list(
    response = responses, size = tabulate(to, max(responses))[responses], candidate = from,
    weight = if (!is.null(root) && !hard) weights(root)
  )
  problems$node_weight <- do.call(cbind, lapply(knowledge$nodes, weights))
  rule <- model_rule(spec$model, spec$regulators, spec$responses)
  allowed <- if (is.null(rule)) TRUE else rule(from, to)
  if (!is.null(knowledge$forbidden)) {
    allowed <- allowed & weights(replace(knowledge$forbidden, "strength", Inf)) < 0
  }
  if (!is.null(knowledge$gate)) {
    allowed <- allowed & knowledge$gate(from, to)
    check_size(max(tabulate(to[allowed]), 1), spec$max_parents, sum(allowed), n_networks)
  }
  if (all(allowed)) problems else keep_pairs(problems, allowed)
}

keep_pairs <- function(problems, kept) {
  n <- length(problems$size)
  problems$size <- tabulate(rep(seq_len(n), problems$size)[kept], n)
  problems[c("candidate", "weight")] <- list(problems$candidate[kept], problems$weight[kept])
  problems$node_weight <- problems$node_weight[kept, , drop = FALSE]
  problems
}

join_problems <- function(parts) {
  joined <- join_columns(lapply(parts, `[`, c("response", "size", "candidate")))
  joined["weight"] <- list(unlist(lapply(parts, `[[`, "weight")))
  joined$node_weight <- do.call(rbind, lapply(parts, `[[`, "node_weight"))
  joined
}

# The regulators that some problem may use. The core needs one, even if it is ruled out.
candidates_of <- function(problems) {
  if (any(problems$size > 0)) which(tabulate(problems$candidate) > 0) else 1L
}

first_pairs <- function(problems) cumsum(c(0L, problems$size))

# Some problems, perhaps repeated. `pair` says where their pairs stand in the whole.
take_problems <- function(problems, which) {
  pair <- sequence(problems$size[which], first_pairs(problems)[which] + 1L)
  list(
    response = problems$response[which], size = problems$size[which],
    candidate = problems$candidate[pair], weight = problems$weight[pair],
    pair = if (is.null(problems[["pair"]])) pair else problems$pair[pair],
    node_weight = problems$node_weight[pair, , drop = FALSE]
  )
}

# The problem of each of some pairs.
pair_problem <- function(problems, pair) findInterval(pair - 1L, first_pairs(problems))

split_pairs <- function(problems) {
  split(
    problems$candidate,
    factor(rep(seq_along(problems$size), problems$size), seq_along(problems$size))
  )
}

# The specification of some of its responses.
with_responses <- function(spec, chosen) {
  spec$responses <- spec$responses[chosen]
  spec$problems <- take_problems(spec$problems, chosen)
  spec$problems$pair <- NULL
  spec$problems$response <- seq_along(chosen)
  if (!is.null(spec$scores)) spec$scores <- spec$scores[, , chosen, drop = FALSE]
  spec
}

# The same with fewer parents. Cached sets are in order of size.
with_depth <- function(spec, depth) {
  spec$max_parents <- depth
  if (!is.null(spec$scores)) {
    spec$scores <- spec$scores[seq_len(count_sets(length(spec$scored), depth)), , , drop = FALSE]
  }
  spec
}
