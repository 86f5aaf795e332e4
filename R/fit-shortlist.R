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

shortlist_piece <- function(spec, knowledge, responses, threads) {
  problems <- new_problems(spec, knowledge, length(spec$context), responses)
  spec$responses <- spec$responses[responses]
  spec$problems <- problems
  spec$problems$response <- seq_along(responses)
  if (!is.null(spec$scores)) spec$scores <- spec$scores[, , responses, drop = FALSE]
  ranked <- join_columns(run_task(
    with_scores(spec, threads), "marginals", function(result, job, own) {
      rank_pairs(matrix(result$probability, ncol = length(spec$context)), own, spec$request$shortlist)
    },
    threads = threads
  ))
  list(problems = keep_pairs(problems, ranked$kept), whole = ranked$whole, cut = ranked$cut)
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
  spec <- set_branches(set_tree(spec, NULL, slt_independent()), list())
  step <- block_size * ceiling(2^22 / n_from / length(spec$context) / block_size)
  pieces <- split(seq_len(n_to), (seq_len(n_to) - 1) %/% step)
  progress <- progress_bar("shortlist")
  parts <- lapply(seq_along(pieces), function(i) {
    progress((i - 1) / length(pieces))
    remember(checkpoint, paste0("shortlist", i), shortlist_piece(spec, knowledge, pieces[[i]], threads))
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
      sprintf(". That cut off %.1f%% of the first pass's edge probability.", 100 * shortlist[["cut"]])
    )
  }
}
