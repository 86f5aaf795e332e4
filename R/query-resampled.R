# Averages a query over the resamples of a fit.

# The sum of the package's function `query` over some resamples. It may run on a worker.
sum_resamples <- function(fit, resamples, query, arguments, options) {
  old <- options(options)
  on.exit(options(old))
  Reduce(`+`, init = 0, lapply(resamples, function(rows) {
    fit$picked <- rows
    fit[c("scored", "scores")] <- list(NULL)
    do.call(query, c(list(infer(with_scores(fit, NULL), NULL)), arguments))
  }))
}

over_resamples <- function(fit, query, ...) {
  resamples <- fit$resamples
  spec <- unclass(fit)
  spec[c("resamples", "stability", "probability", "full")] <- NULL
  n_workers <- count_workers()
  settings <- list(sltree.progress = FALSE, sltree.memory = memory_limit() / gib)
  if (n_workers > 0) settings$sltree.threads <- 1
  prepare <- function(which) {
    list(done = max(which), arguments = list(spec, resamples[which], query, list(...), settings))
  }
  progress <- progress_bar("resampling")
  total <- 0
  finish <- function(value, work) {
    total <<- total + value
    progress(work$done / length(resamples))
    TRUE
  }
  pieces <- split(seq_along(resamples), (seq_along(resamples) - 1) %/% 2)
  if (n_workers > 0) {
    run_on_workers("sum_resamples", pieces, prepare, finish, n_workers)
  } else {
    for (piece in pieces) {
      work <- prepare(piece)
      finish(do.call(sum_resamples, work$arguments), work)
    }
  }
  total / length(resamples)
}
