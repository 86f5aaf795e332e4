# Averages a query over the resamples of a fit.

# The `total` of the package's function `query` over some resamples, and a row of its `watched`
# cells for each. It may run on a worker.
sum_resamples <- function(fit, resamples, query, arguments, watched, options) {
  old <- options(options)
  on.exit(options(old))
  answers <- lapply(resamples, function(rows) {
    fit$picked <- rows
    fit[c("scored", "scores", "problems")] <- list(NULL, NULL, gate_anew(fit))
    do.call(query, c(list(infer(with_scores(fit, NULL), NULL)), arguments))
  })
  list(total = Reduce(`+`, answers), watched = do.call(rbind, lapply(answers, `[`, watched)))
}

# A matrix, resamples by units: whether each was drawn. Rows that always go together are one unit.
drawn_units <- function(resamples) {
  drawn <- do.call(cbind, lapply(resamples, tabulate, max(unlist(resamples)))) > 0
  varies <- rowSums(drawn) %% ncol(drawn) > 0
  t(drawn[varies & !duplicated(row_groups(drawn)), , drop = FALSE])
}

# The mean of each column of `values`, over the resamples in its rows. Most resamples hold any one
# series or sample. So if a value comes and goes with one, too closely for chance, its mean is taken
# over the resamples without it.
stable_means <- function(values, drawn) {
  means <- colMeans(values)
  units <- standardise(drawn + 0)$unit
  chance <- stats::qnorm(1 - 0.01 / max(ncol(drawn), 1)) / sqrt(nrow(drawn))
  for (j in which(means > 0.25 & means < 0.95)) {
    correlation <- crossprod(units, standardise(values[, j, drop = FALSE])$unit)
    if (!any(correlation > chance)) next
    without <- mean(values[!drawn[, which.max(correlation)], j])
    if (without < 0.25) means[j] <- without
  }
  means
}

# The stability of what `query` gives. The fit's `own` answer says which cells are likely.
over_resamples <- function(fit, query, own, ...) {
  watched <- which(own >= 0.5)
  resamples <- fit$resamples
  spec <- unclass(fit)
  spec[c("resamples", "stability", "probability", "full")] <- NULL
  n_workers <- count_workers()
  settings <- list(sltree.progress = FALSE, sltree.memory = memory_limit() / gib)
  if (n_workers > 0) settings$sltree.threads <- 1
  prepare <- function(which) {
    arguments <- list(spec, resamples[which], query, list(...), watched, settings)
    list(which = which, arguments = arguments)
  }
  progress <- progress_bar("resampling")
  total <- 0
  values <- matrix(0, length(resamples), length(watched))
  finish <- function(value, work) {
    total <<- total + value$total
    values[work$which, ] <<- value$watched
    progress(max(work$which) / length(resamples))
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
  replace(total / length(resamples), watched, stable_means(values, drawn_units(resamples)))
}
