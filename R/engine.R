# Turns a specification (a fit, or the start of one) into jobs for the core, and runs them.

# In the order of slt_task in src/core/job.h.
tasks <- c(
  "evidence", "marginals", "top_sets", "effects", "coefficients", "draws", "map", "scores",
  "send_up", "send_down", "root_prior"
)

# Jobs are cut at multiples of the widest vector, which keeps the core's blocks the same.
block_size <- 8L

# The doubles that a job may hold, in results and in Gram matrices of its own.
job_doubles <- 2^24

job_tree <- function(spec, clamped = integer()) {
  n <- length(spec$context)
  list(
    parent = spec$tree$parent - 1L, context = spec$context - 1L, gain = spec$gain, loss = spec$loss,
    multiplicity = rep(as.integer(!identical(spec$prior[["multiplicity"]], "root")), n),
    clamped = as.integer(seq_len(n) %in% clamped)
  )
}

# The job for some problems. It covers only the regulators and responses that they need.
new_job <- function(spec, problems, task, n_sets = 1L, threshold = 0, clamped = integer()) {
  responses <- unique(problems$response)
  regulators <- spec$scored %||% candidates_of(problems)
  evidence <- if (is.null(spec$scores)) {
    model_designs(spec$model, spec, spec$regulators[regulators], spec$responses[responses])
  } else if (identical(responses, seq_len(dim(spec$scores)[3]))) {
    list(scores = spec$scores)
  } else {
    list(scores = spec$scores[, , responses])
  }
  position <- replace(integer(length(spec$regulators)), regulators, seq_along(regulators) - 1L)
  list(
    task = match(task, tasks) - 1L, depth = min(spec$max_parents, length(regulators), most_parents),
    eta_size = length(spec$regulators), n_sets = n_sets, threshold = threshold,
    tree = job_tree(spec, clamped), regulators = regulators, responses = responses,
    evidence = c(evidence, list(
      n_regulators = length(regulators), n_responses = length(responses),
      n_contexts = length(spec$data$contexts)
    )),
    problems = list(
      response = match(problems$response, responses) - 1L, pair = first_pairs(problems),
      candidate = position[problems$candidate],
      weight = problems$weight %||% numeric(length(problems$candidate)),
      required = position[problems$required]
    ),
    uniforms = if (task == "draws") {
      stats::runif(as.double(n_sets) * length(spec$context) * length(problems$size))
    }
  )
}

run_job <- function(job, settings, progress = NULL) {
  result <- withCallingHandlers(
    .Call(C_run_job, job, settings, progress),
    simpleError = function(e) fail("core", "The computation stopped: ", conditionMessage(e))
  )
  # The statuses are those of src/core/schedule.h.
  if (result$status == 1) {
    check_memory(result$bytes, "The workspace", smaller_problem, settings$memory)
  }
  if (result$status == 2) {
    fail("memory", "The machine has too little free memory.", hint = paste0(smaller_problem, "."))
  }
  result
}

# How many contexts need a design of its own for each response.
count_own_designs <- function(spec) {
  data <- spec$data
  own <- numeric(length(spec$responses))
  if (is.null(spec$scores) && anyNA(data$values)) {
    # A sample that all responses lack sets none apart, and an unmeasured response has no design.
    absent <- is.na(data$values[, spec$responses, drop = FALSE])
    absent[rowSums(!absent) == 0, ] <- FALSE
    measured <- measured_in(data)[, spec$responses, drop = FALSE]
    own <- colSums(rowsum(1 * absent, data$context) > 0 & measured)
  }
  replace(
    own, colSums(inhibited_responses(data, spec$model, spec$responses)) > 0, length(data$contexts)
  )
}

# The problems of each job. A job ends when it has `most` problems, when its results or its Gram
# matrices grow large, or when it would cover many more regulators than any of its problems.
cut_jobs <- function(spec, problems, result_size, most) {
  n <- length(problems$size)
  own_designs <- count_own_designs(spec)[problems$response]
  widest <- max(2 * problems$size, 512)
  is_too_large <- function(which, n_covered) {
    length(which) > most || n_covered > widest ||
      sum(result_size[which]) + sum(own_designs[which]) * n_covered^2 > job_doubles
  }
  if (!is_too_large(seq_len(n), length(spec$regulators))) {
    return(list(seq_len(n)))
  }
  blocks <- split(seq_len(n), (seq_len(n) - 1L) %/% block_size)
  first <- first_pairs(problems)
  jobs <- list()
  current <- covered <- integer()
  for (block in blocks) {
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

# Runs a task on some problems, a job at a time, and returns a list of what
# collect(result, job, problems of that job) makes of each.
run_task <- function(spec, task, collect, problems = spec$problems, threads = NULL, ...,
                     result_size = problems$size * length(spec$context)) {
  settings <- engine_settings(threads)
  n <- length(problems$size)
  n_workers <- count_workers()
  most <- if (n_workers == 0) n else block_size * ceiling(n / block_size / (4 * n_workers))
  cuts <- cut_jobs(spec, problems, rep_len(as.double(result_size), n), most)
  prepare <- function(which) {
    own <- take_problems(problems, which)
    own$required <- problems$required[which]
    list(problems = own, job = new_job(spec, own, task, ...))
  }
  finish <- function(result, work) collect(result, work$job, work$problems)
  progress <- progress_bar("sltree")
  if (n_workers > 0) {
    return(run_on_workers(cuts, prepare, finish, settings, progress, n_workers))
  }
  lapply(cuts, function(which) {
    work <- prepare(which)
    moved <- function(share) progress((which[1] - 1 + share * length(which)) / n)
    finish(run_job(work$job, settings, moved), work)
  })
}
