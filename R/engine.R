# Turns a specification (a fit, or the start of one) into jobs for the core, and runs them.

# In the order of slt_task in src/core/job.h.
tasks <- c(
  "evidence", "marginals", "changes", "top_sets", "effects", "coefficients", "draws", "map",
  "scores", "send_up", "send_down", "root_prior"
)

job_tree <- function(spec, problems, clamped = integer()) {
  n <- length(spec$context)
  list(
    parent = spec$tree$parent - 1L, context = spec$context - 1L, gain = spec$gain, loss = spec$loss,
    multiplicity = rep(as.integer(!identical(spec$prior[["multiplicity"]], "root")), n),
    clamped = as.integer(seq_len(n) %in% clamped), weight = as.double(problems$node_weight),
    weighted = match(spec$tree$name, colnames(problems$node_weight), nomatch = 0L) - 1L
  )
}

# The job for some problems. It covers only the regulators and responses that they need. On
# joined scores, an `experiment` supplies the regressions.
new_job <- function(spec, problems, task, n_sets = 1L, threshold = 0, clamped = integer(),
                    negligible = 1e-12, plan = plan_jobs(spec, task), experiment = NULL) {
  collect_beside(spec$data$values)
  responses <- unique(problems$response)
  regulators <- spec$scored %||% candidates_of(problems)
  evidence <- if (is.null(spec$scores)) {
    designs <- build_designs(
      likelihood_of(spec), spec$regulators[regulators], spec$responses[responses], plan$forms,
      totals = task == "effects",
      candidates = if (plan$own_candidates) response_candidates(problems, regulators, responses)
    )
    index_designs(designs, length(spec$data$contexts), length(responses))
  } else if (identical(responses, seq_len(dim(spec$scores)[3]))) {
    list(scores = spec$scores)
  } else {
    list(scores = spec$scores[, , responses])
  }
  if (!is.null(experiment)) {
    designs <- experiment_designs(
      experiment, spec$data$contexts, spec$regulators[regulators], spec$responses[responses],
      design_forms(experiment, task)
    )
    evidence <- c(evidence, index_designs(designs, length(spec$data$contexts), length(responses)))
  }
  position <- replace(integer(length(spec$regulators)), regulators, seq_along(regulators) - 1L)
  list(
    task = match(task, tasks) - 1L, depth = min(spec$max_parents, length(regulators), most_parents),
    eta_size = length(spec$regulators), n_sets = n_sets, threshold = threshold,
    tree = job_tree(spec, problems, clamped), regulators = regulators, responses = responses,
    own_candidates = as.integer(plan$own_candidates), negligible = negligible, room = 0,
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

with_task <- function(job, task, tree) {
  replace(job, c("task", "tree"), list(match(task, tasks) - 1L, tree))
}

block_name <- function(which) paste0("block", which[1], "to", max(which))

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

# Runs a task on some problems, a job at a time, and returns a list of what
# collect(result, job, problems of that job) makes of each. Small work stays on this machine
# unless it is to be `spread`. A job that is `ready` for the same problems is not made again.
run_task <- function(spec, task, collect, problems = spec$problems, threads = NULL, ...,
                     result_size = problems$size * length(spec$context), checkpoint = NULL,
                     spread = FALSE, ready = NULL) {
  settings <- engine_settings(threads)
  n <- length(problems$size)
  n_workers <- count_workers()
  if (n_workers > 0 && !spread && count_scores(spec, problems$size) < small_work) n_workers <- 0
  n_pieces <- if (is.null(checkpoint)) max(4 * n_workers, 1) else 64
  plan <- plan_jobs(spec, task)
  most <- block_size * ceiling(n / block_size / n_pieces)
  cuts <- cut_jobs(spec, problems, rep_len(as.double(result_size), n), most, plan)
  progress <- progress_bar("sltree")
  prepare <- function(which) {
    own <- take_problems(problems, which)
    own$required <- problems$required[which]
    job <- if (n_workers == 0) ready[[block_name(which)]]
    if (!is.null(job)) job <- with_task(job, task, job_tree(spec, own))
    job <- job %||% new_job(spec, own, task, ..., plan = plan)
    list(which = which, problems = own, arguments = list(job, replace(settings, "threads", 1L)))
  }
  finish <- function(result, work) {
    progress(max(work$which) / n)
    keep(checkpoint, block_name(work$which), collect(result, work$arguments[[1]], work$problems))
  }
  results <- lapply(cuts, function(which) recall(checkpoint, block_name(which))[[1]])
  left <- vapply(results, is.null, NA)
  results[left] <- if (n_workers > 0) {
    run_on_workers("run_job", cuts[left], prepare, finish, n_workers)
  } else {
    lapply(cuts[left], function(which) {
      work <- prepare(which)
      moved <- function(share) progress((which[1] - 1 + share * length(which)) / n)
      finish(run_job(work$arguments[[1]], settings, moved), work)
    })
  }
  results
}

# The log evidence of each problem, before the prior's mass is taken off.
upward_pass <- function(spec, threads = NULL, problems = spec$problems, ...) {
  collect <- function(result, ...) result$log_evidence
  unlist(run_task(spec, "evidence", collect, problems, threads, ..., result_size = problems$size))
}

index_designs <- function(designs, n_contexts, n_responses) {
  design_of <- column_of <- matrix(0L, n_contexts, n_responses)
  for (i in seq_along(designs)) {
    own <- designs[[i]]$responses
    design_of[designs[[i]]$context, own] <- i - 1L
    column_of[designs[[i]]$context, own] <- seq_along(own) - 1L
  }
  list(designs = designs, design_of = design_of, column_of = column_of)
}
