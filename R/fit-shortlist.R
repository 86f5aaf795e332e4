# A first pass with few parents, which keeps each response's most promising regulators.

# The pairs to keep of one job, and the probability of all its pairs and of those cut off. A
# regulator ranks by the better of two places: as the parent of some contexts, and of all.
rank_pairs <- function(probability, problems, size) {
  problem <- rep(seq_along(problems$size), problems$size)
  place <- function(merit) {
    replace(problem, order(problem, -merit), sequence(problems$size))
  }
  some <- rowSums(probability)
  all <- rowSums(log(pmax(probability, 1e-300)))
  kept <- place(-pmin(place(some), place(all) + 0.5)) <= size
  list(kept = kept, whole = sum(some), cut = sum(some[!kept]))
}

# The specification of some responses, with all their candidates.
before_shortlist <- function(spec, knowledge, responses, threads) {
  spec$problems <- new_problems(spec, knowledge, length(spec$context), responses)
  spec$problems$response <- seq_along(responses)
  spec$responses <- spec$responses[responses]
  if (!is.null(spec$scores)) spec$scores <- spec$scores[, , responses, drop = FALSE]
  with_scores(spec, threads)
}

# Regulators that were kept for looking good would teach a prior that edges are gained all the
# time. So it is learned on `unselected` problems: as many responses, with up to two parents, as
# are quick to score.
unselected_spec <- function(spec, knowledge, threads) {
  n_to <- length(spec$responses)
  budget <- if (is_regression(spec$model)) 1e8 else 1e5
  affordable <- function(depth) budget %/% count_scores(spec, length(spec$regulators), depth)
  depth <- min(spec$max_parents, if (affordable(2) >= min(n_to, 32)) 2L else 1L)
  responses <- spread_over(seq_len(n_to), max(min(affordable(depth), 500), 1))
  before_shortlist(with_depth(spec, depth), knowledge, responses, threads)
}

shortlist_piece <- function(spec, knowledge, responses, threads) {
  spec <- before_shortlist(spec, knowledge, responses, threads)
  ranked <- join_columns(run_task(spec, "marginals", threads = threads, function(result, job, own) {
    rank_pairs(matrix(result$probability, ncol = length(spec$context)), own, spec$request$shortlist)
  }))
  problems <- keep_pairs(replace(spec$problems, "response", list(responses)), ranked$kept)
  list(problems = problems, whole = ranked$whole, cut = ranked$cut)
}

# list(problems, shortlist). The latter has its `size`, the `depth` of the first pass, and the
# share of that pass's probability that was `cut`.
make_shortlist <- function(spec, knowledge, threads, checkpoint) {
  n_from <- length(spec$regulators)
  n_to <- length(spec$responses)
  size <- spec$request$shortlist
  check_size(min(size, n_from), spec$max_parents, min(size, n_from) * n_to, length(spec$context))
  n_scores <- count_scores(spec, rep(n_from, n_to), 2)
  two <- n_scores <= if (is_regression(spec$model)) 1e10 else 1e5
  spec <- with_depth(spec, min(spec$max_parents, 1L + two))
  spec <- unshared(spec)
  step <- block_size * ceiling(2^22 / n_from / length(spec$context) / block_size)
  pieces <- split(seq_len(n_to), (seq_len(n_to) - 1) %/% step)
  progress <- progress_bar("shortlist")
  parts <- lapply(seq_along(pieces), function(i) {
    progress((i - 1) / length(pieces))
    remember(
      checkpoint, paste0("shortlist", i), shortlist_piece(spec, knowledge, pieces[[i]], threads)
    )
  })
  total <- function(name) sum(unlist(lapply(parts, `[[`, name)))
  list(
    join_problems(lapply(parts, `[[`, "problems")),
    c(size = size, depth = spec$max_parents, cut = total("cut") / max(total("whole"), 1e-300))
  )
}

describe_shortlist <- function(shortlist) {
  if (!is.null(shortlist)) {
    paste0(
      "An approximation: each variable kept a shortlist of ", shortlist[["size"]],
      " regulators, from a first pass with at most ", counted(shortlist[["depth"]], "parent"),
      sprintf(
        ". That cut off %.1f%% of the first pass's edge probability.", 100 * shortlist[["cut"]]
      )
    )
  }
}
