# A null trial on the user's own data: what is found when the labels are shuffled.

# The samples that may exchange labels: for some `rows`, the `unit` that moves as one and the
# `block` in which it stays. Series move whole where treatments have several. A lone series would
# keep its real effects under a wrong name, so there each time is shuffled by itself.
exchangeable <- function(x) {
  data <- x$data
  rows <- settled_rows(data)$row
  label <- row_groups(data$given[rows, , drop = FALSE])
  context <- data$context[rows]
  batch <- row_groups(cbind(context, label_covariates(data, rows), data$time[rows]))
  series <- row_groups(cbind(data$series[rows], label))
  heads <- !duplicated(series)
  whole <- has_series(data) && stats::median(tabulate(row_groups(cbind(context, label))[heads])) > 1
  unit <- if (whole) series else seq_along(rows)
  # Only units with the same times and batches can stand in for each other.
  shape <- vapply(split(batch, unit), function(own) paste(sort(own), collapse = " "), "")
  samples <- list(rows = rows, label = label, unit = unit, block = match(shape, shape)[unit])
  take_rows(samples, order(unit, batch))
}

# Whether a shuffle would do more than rename: most inputs of a context must be in several units
# that can exchange labels.
can_shuffle <- function(x, samples) {
  heads <- take_rows(samples, !duplicated(samples$unit))
  mixed <- heads$block[heads$label != heads$label[match(heads$block, heads$block)]]
  rows <- heads$rows[heads$block %in% mixed]
  given <- x$data$inputs[rows, x$regulators, drop = FALSE] != 0
  n <- rowsum(1 * given, x$data$context[rows])
  length(rows) > length(heads$rows) / 2 && isTRUE(stats::median(n[n > 0]) > 1)
}

# The row whose values each of `samples$rows` gets. Of some draws, each context takes the one that
# keeps the fewest replicates together, since those would keep their real effects.
shuffled_rows <- function(samples, context) {
  heads <- take_rows(samples, !duplicated(samples$unit))
  context <- context[heads$rows]
  place <- order(order(heads$block))
  draws <- replicate(10, order(heads$block, stats::runif(length(place)))[place])
  together <- apply(draws, 2, function(donor) {
    pair <- row_groups(cbind(context, heads$label, heads$label[donor]))
    stats::ave(tabulate(pair)[pair], context)
  })
  donor <- draws[cbind(seq_along(place), max.col(-together, "first"))]
  unlist(split(samples$rows, samples$unit)[donor], use.names = FALSE)
}

# The same effects on some responses, from shuffled samples.
shuffled_effects <- function(x, samples, responses) {
  rows <- replace(seq_along(x$data$context), samples$rows, shuffled_rows(samples, x$data$context))
  x$data$values[, responses] <- x$data$values[rows, responses]
  x$data$covariates <- x$data$covariates[rows, , drop = FALSE]
  if (!is.null(x$data$cells)) x$data$cells <- take_rows(x$data$cells, rows)
  x$responses <- responses
  x$terms <- all_terms(x)
  x$learned <- NULL
  estimate_strengths(x)
}

# The responses whose effects take about half a second. Each input has terms for its course in time.
affordable_effects <- function(x, rows) {
  each <- length(rows) * min(length(x$regulators), 10) * max(length(unique(x$data$time[rows])), 1)
  spread_over(seq_along(x$responses), min(max(1.5e5 %/% each, 3), 100))
}

casts_doubt <- function(true, null) true > 0 && null >= max(2, true / 5)

tried_words <- function(x, tried) {
  if (length(tried) < length(x$responses)) {
    paste0(", in a trial on ", length(tried), " of the ", length(x$responses), " variables")
  }
}

# A trial is the findings with `true` labels and with `null` ones, and both in `words`.
label_trial <- function(x) {
  samples <- exchangeable(x)
  if (!can_shuffle(x, samples)) {
    return(NULL)
  }
  tried <- affordable_effects(x, samples$rows)
  true <- sum(sure_terms(x, which(x$terms$to %in% tried))$signs != 0)
  count <- function() sum(sure_terms(shuffled_effects(x, samples, x$responses[tried]))$signs != 0)
  null <- count()
  # One shuffle can be unlucky.
  if (casts_doubt(true, null)) null <- stats::median(c(null, count(), count()))
  list(true = true, null = null, words = paste0(
    "Shuffled treatment labels give ", counted(null, "sure effect"), ", and the true labels ", true,
    tried_words(x, tried), if (length(x$data$contexts) > 1) ", counting each context and group", "."
  ))
}

# The largest group under the root against the other contexts. Those that are no replicates of each
# other move together. A shuffle that leaves most of a side together keeps its real differences.
group_trial <- function(x) {
  groups <- node_contexts(x)[x$tree$parent == 1]
  side <- 1 * (seq_along(x$data$contexts) %in% unlist(groups[which.max(lengths(groups))]))
  unit <- replicate_units(x, side)
  own <- side[!duplicated(unit)]
  if (min(sum(own), sum(1 - own)) < 2) {
    return(NULL)
  }
  draws <- unique(replicate(30, sample(own), simplify = FALSE))
  kept <- vapply(draws, function(draw) abs(stats::cor(draw, own)), 0)
  draws <- utils::head(draws[kept <= max(min(kept), 0.35)], 3)
  most <- max(2e4 %/% (length(x$regulators) * length(side)), 8)
  tried <- spread_over(seq_along(x$responses), most)
  terms <- x$terms$to %in% tried
  parts <- c("alone", "alone_error")
  x[c(parts, "terms")] <- c(take_rows(x[parts], terms), list(take_rows(x$terms, terms)))
  count <- function(sides) sum(contrast_columns(x, sides[unit])$q.value < 0.1, na.rm = TRUE)
  true <- count(own)
  null <- floor(stats::median(vapply(draws, count, 0)))
  list(true = true, null = null, words = paste0(
    "Shuffled groups give ", counted(null, "clear difference"), ", and the true groups ", true,
    tried_words(x, tried), "."
  ))
}

null_finding <- function(x) {
  trials <- Filter(length, with_seed(1, list(label_trial(x), group_trial(x))))
  if (length(trials) == 0) {
    return(list())
  }
  trials <- join_columns(trials)
  words <- paste(trials$words, collapse = " ")
  finding(
    "null", !any(mapply(casts_doubt, trials$true, trials$null)),
    paste(words, "So much of what was found may be chance."),
    paste(
      "slt_data() with what was repeated in `series` and the batches in `covariates`, and",
      "slt_strengths() without `noise` or `drift`"
    ),
    words
  )
}
