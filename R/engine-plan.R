# Decides in what form the data reach the core, and cuts the problems into jobs.

# Jobs are cut at multiples of the widest vector, which keeps the core's blocks the same.
block_size <- 8L

# The doubles that a job may hold, in results and in designs of its own.
job_doubles <- 2^24

# A logical matrix, contexts by responses: which cannot share the design of their context.
needs_own_design <- function(likelihood) {
  data <- likelihood$data
  model <- likelihood$model
  responses <- likelihood$responses
  own <- matrix(model_traits(model)$own_columns, length(data$contexts), length(responses))
  if (anyNA(data$values)) {
    # A sample that all responses lack sets none apart, and an unmeasured response has no design.
    absent <- is.na(data$values[, responses, drop = FALSE])
    absent[rowSums(!absent) == 0, ] <- FALSE
    own <- own | rowsum(1 * absent, data$context) > 0 & measured_in(data)[, responses, drop = FALSE]
  }
  if (!is_screen(likelihood)) {
    hit <- any(endsWith(as.character(model[["interventions"]]), "_in")) &
      responses %in% unlist(data$targets)
    own[, hit | heeds_knockouts(model) & responses %in% unlist(data$knocked)] <- TRUE
  }
  own
}

# Whether a lattice over all candidates would be far larger than the problems' own.
has_own_candidates <- function(spec) {
  size <- spec$problems$size
  max(size) < length(spec$regulators) - 1 && is.null(spec$scores) &&
    count_sets(length(candidates_of(spec$problems)), spec$max_parents) >
      4 * mean(count_sets(size, spec$max_parents))
}

# For each of some `responses`, the places of its problems' candidates among the `regulators`.
response_candidates <- function(problems, regulators, responses) {
  to <- rep(match(problems$response, responses), problems$size)
  split_by(match(problems$candidate, regulators), to, length(responses))
}

# The form of each context's designs; see design.R. `own` is from needs_own_design().
design_forms <- function(likelihood, task, own_candidates = FALSE, own = NULL) {
  model <- likelihood$model
  own_columns <- model_traits(model)$own_columns
  updated <- setting_of(likelihood, "hidden") > 0 || is_screen(likelihood)
  form <- if (updated) "updated" else if (own_candidates || own_columns) "columns" else "gram"
  forms <- rep(form, length(likelihood$data$contexts))
  can_mask <- !any(
    updated, own_columns, task %in% c("effects", "coefficients"), differs_in_size(likelihood$data),
    ncol(likelihood$data$covariates) > 0, uses(model, c("fixed_in", "mechanism_in"))
  )
  if (can_mask) forms[rowMeans(own) > if (own_candidates) 0 else 1 / 16] <- "masked"
  forms
}

# `own_candidates`, the `forms` of the contexts' designs, and how many `own_designs` each response
# needs. It looks at all responses, so that no bit of a result depends on the cuts.
plan_jobs <- function(spec, task) {
  own_candidates <- task != "scores" && has_own_candidates(spec)
  own <- needs_own_design(likelihood_of(spec)) & is.null(spec$scores)
  forms <- design_forms(likelihood_of(spec), task, own_candidates, own)
  list(
    own_candidates = own_candidates, forms = forms, own_designs = colSums(own & forms != "masked")
  )
}

# The problems of each job. A job ends when it has `most` problems, when its results or its
# designs grow large, or when its Gram matrices would cover far more than any problem needs.
cut_jobs <- function(spec, problems, result_size, most, plan = plan_jobs(spec, "marginals")) {
  n <- length(problems$size)
  own_designs <- plan$own_designs[problems$response]
  has_grams <- any(c("gram", "updated") %in% plan$forms)
  widest <- if ("gram" %in% plan$forms) max(2 * problems$size, 512) else Inf
  n_rows <- nrow(spec$data$values)
  is_too_large <- function(which, n_covered) {
    design_size <- n_covered * if (has_grams) n_covered else 2 * n_rows / length(plan$forms)
    length(which) > most || n_covered > widest ||
      sum(result_size[which] + n_rows) + sum(own_designs[which]) * design_size > job_doubles
  }
  if (!is_too_large(seq_len(n), length(spec$regulators))) {
    return(list(seq_len(n)))
  }
  first <- first_pairs(problems)
  jobs <- list()
  current <- covered <- integer()
  for (block in split(seq_len(n), (seq_len(n) - 1L) %/% block_size)) {
    own <- problems$candidate[sequence(problems$size[block], first[block] + 1L)]
    if (length(current) > 0 && is_too_large(c(current, block), length(union(covered, own)))) {
      jobs[[length(jobs) + 1]] <- current
      current <- covered <- integer()
    }
    current <- c(current, block)
    covered <- union(covered, own)
  }
  c(jobs, list(current))
}

# The scores that a pass over some problems computes. Its time is proportional to that.
count_scores <- function(spec, size = spec$problems$size, depth = spec$max_parents) {
  length(spec$data$contexts) * sum(count_sets(size, depth))
}
