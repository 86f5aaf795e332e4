# A problem is one response with its candidate parents, and a pair is one of those candidates.
# A list of problems has `response` and `size` for each problem, and `candidate` (increasing
# within a problem) and perhaps `weight` for each pair. Responses and candidates are positions
# in the responses and regulators of the fit.

# What every fit and every cache of evidence starts from.
new_spec <- function(data, model, max_parents, regulators, responses) {
  model <- check_model(model, data)
  roles <- model_roles(model, data, regulators, responses)
  max_parents <- min(check_count(max_parents), length(roles$regulators))
  list(
    data = data, model = model, regulators = roles$regulators, responses = roles$responses,
    max_parents = max_parents, scored = NULL, scores = NULL
  )
}

new_problems <- function(spec, prior_network = NULL, n_networks = 1) {
  n_from <- length(spec$regulators)
  n_to <- length(spec$responses)
  known <- if (!is.null(prior_network)) usable_edges(prior_network$x, spec)
  rule <- model_rule(spec$model, spec$regulators, spec$responses)
  weight <- NULL
  if (identical(prior_network$strength, Inf)) {
    listed <- order(known$to, known$from)
    listed <- listed[known$confidence[listed] > 0]
    from <- known$from[listed]
    to <- known$to[listed]
    check_size(max(tabulate(to), 1), spec$max_parents, length(from), n_networks)
  } else {
    check_size(n_from, spec$max_parents, as.double(n_from) * n_to, n_networks)
    from <- rep.int(seq_len(n_from), n_to)
    to <- rep(seq_len(n_to), each = n_from)
    if (!is.null(known)) {
      confidence <- replace(
        numeric(length(from)), (known$to - 1) * n_from + known$from, known$confidence
      )
      reward <- if (prior_network$penalty == "hamming") 2 else 1
      weight <- -prior_network$strength * (1 - reward * confidence)
    }
  }
  kept <- if (is.null(rule)) TRUE else rule(from, to)
  list(
    response = seq_len(n_to), size = tabulate(to[kept], n_to), candidate = from[kept],
    weight = weight[kept]
  )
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
    candidate = problems$candidate[pair], weight = problems$weight[pair], pair = pair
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
