# Runs jobs on the workers of the user's future::plan().

# 0 if there is no plan but the sequential one.
count_workers <- function() {
  if (!isNamespaceLoaded("future") || inherits(future::plan(), "sequential")) {
    return(0)
  }
  min(future::nbrOfWorkers(), 64)
}

on_worker <- function(code) {
  withCallingHandlers(code, error = function(e) {
    if (!inherits(e, "sltree_error")) {
      fail(
        "worker", "A worker failed, so there is no result: ", conditionMessage(e),
        hint = "Each worker needs sltree and enough memory. Set future::plan() again, and retry."
      )
    }
  })
}

send_job <- function(job, settings) {
  future::future(
    quote(get("run_job", asNamespace("sltree"))(job, settings)),
    substitute = FALSE, globals = list(job = job, settings = settings), seed = NULL
  )
}

# Keeps one job on each worker, and builds a job only when it can be sent.
run_on_workers <- function(cuts, prepare, finish, settings, progress, n_workers) {
  settings$threads <- 1L
  results <- sent <- vector("list", length(cuts))
  for (i in seq_len(length(cuts) + n_workers)) {
    done <- i - n_workers
    if (done > 0) {
      results[[done]] <- finish(on_worker(future::value(sent[[done]]$future)), sent[[done]])
      sent[done] <- list(NULL)
      progress(done / length(cuts))
    }
    if (i <= length(cuts)) {
      sent[[i]] <- prepare(cuts[[i]])
      sent[[i]]$future <- on_worker(send_job(sent[[i]]$job, settings))
    }
  }
  results
}
