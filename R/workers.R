# Runs work on the workers of the user's future::plan().

# 0 if there is no plan but the sequential one.
count_workers <- function() {
  if (!isNamespaceLoaded("future") || inherits(future::plan(), "sequential")) {
    return(0)
  }
  min(future::nbrOfWorkers(), 64)
}

# Below this many scores, some ten seconds, a query is done sooner than a scheduler starts a job.
small_work <- 2e9

# A future that calls the package's function `name`, or the error that kept it from starting.
send <- function(name, arguments) {
  tryCatch(
    future::future(
      quote(do.call(get(name, asNamespace("sltree")), arguments)),
      substitute = FALSE, globals = list(name = name, arguments = arguments), seed = NULL
    ),
    error = identity
  )
}

# Its value, or the failure of its worker. The package's own errors are no such failure.
receive <- function(sent) {
  value <- if (inherits(sent, "error")) sent else tryCatch(future::value(sent), error = identity)
  if (inherits(value, "sltree_error")) stop(value)
  value
}

can_cancel <- function() "cancel" %in% getNamespaceExports("future")

cancel <- function(sent) {
  for (future in Filter(function(x) inherits(x, "Future") && can_cancel(), sent)) {
    try(getExportedValue("future", "cancel")(future), silent = TRUE)
  }
}

# Versions of future that cannot cancel cannot replace a dead local worker either.
revive_workers <- function() {
  if (!can_cancel() && inherits(future::plan(), "multisession")) {
    plan <- future::plan("list")
    try(suppressWarnings(future::plan(future::sequential)), silent = TRUE)
    future::plan(plan)
  }
}

# Keeps one piece on each worker, and builds a piece only when it can be sent. prepare(piece)
# gives a list with the `arguments` of the function `name`, and finish(value, that list) a result.
run_on_workers <- function(name, pieces, prepare, finish, n_workers) {
  results <- work <- sent <- vector("list", length(pieces))
  on.exit(cancel(sent))
  for (i in seq_len(length(pieces) + n_workers)) {
    done <- i - n_workers
    if (done > 0) {
      value <- receive(sent[[done]])
      if (inherits(value, "error")) {
        # The others are fetched first, since reviving the workers would lose them.
        others <- setdiff(which(lengths(work) > 0), done)
        for (other in others) receive(sent[[other]])
        tell("worker", "A worker failed, and its block is tried again.")
        revive_workers()
        sent[[done]] <- send(name, work[[done]]$arguments)
        value <- receive(sent[[done]])
      }
      if (inherits(value, "error")) {
        fail(
          "worker", "A worker failed twice, so there is no result: ", conditionMessage(value),
          hint = "Each worker needs sltree and enough memory. Set future::plan() again, and retry."
        )
      }
      results[[done]] <- finish(value, work[[done]])
      work[done] <- sent[done] <- list(NULL)
    }
    if (i <= length(pieces)) {
      work[[i]] <- prepare(pieces[[i]])
      sent[[i]] <- send(name, work[[i]]$arguments)
    }
  }
  results
}
