# The cache of scores, and specifications cut down to what a task needs.

cache_bytes <- function(spec, n_scored, n_responses = length(spec$responses)) {
  8 * count_sets(n_scored, spec$max_parents) * length(spec$data$contexts) * n_responses
}

# Adds `scores`, over all sets of the regulators `scored`.
cache_scores <- function(spec, threads, scored = candidates_of(spec$problems), spread = FALSE) {
  check_memory(cache_bytes(spec, length(scored)), "The cache of scores", smaller_problem)
  spec$scored <- scored
  spec["scores"] <- list(model_scores(spec$model, spec))
  if (!is.null(spec$scores)) {
    return(spec)
  }
  shape <- c(count_sets(length(scored), spec$max_parents), length(spec$data$contexts))
  scores <- array(0, c(shape, length(spec$responses)))
  store <- function(result, job, problems) {
    scores[, , problems$response] <<- result$values
    TRUE
  }
  run_task(
    lone_node(spec), "scores", store,
    threads = threads, result_size = prod(shape), spread = spread
  )
  spec$scores <- scores
  spec
}

# A likelihood that only R can score needs the cache.
with_scores <- function(spec, threads) {
  if (is_regression(spec$model) || !is.null(spec$scores)) spec else cache_scores(spec, threads)
}

# A specification whose tree is one node, for the tasks that need no tree.
lone_node <- function(spec, gain = 0, loss = 1) {
  spec[c("tree", "context", "gain", "loss")] <- list(list(name = "", parent = 0L), 0L, gain, loss)
  spec
}

# The specification cut to as many responses as `bytes_each` allows, chosen with a fixed seed.
sample_responses <- function(spec, bytes_each) {
  n <- length(spec$responses)
  affordable <- floor(memory_limit() / 4 / bytes_each)
  if (affordable >= n) {
    return(spec)
  }
  check_memory(4 * bytes_each, "Learning from even one response", smaller_problem)
  chosen <- sort(with_seed(1, sample.int(n, affordable)))
  tell(
    "sample", "To stay within the memory limit, learning uses ", affordable, " of the ", n,
    " responses, drawn with seed 1."
  )
  with_responses(spec, chosen)
}
