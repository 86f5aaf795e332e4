# Learns the settings that all responses share: `hidden`, `power` and the multiple of n that is g.

hidden_values <- c(0, 0.1, 0.3, 1, 3, 10)

# The settings that the model leaves to the data, and that have not been learned yet.
open_settings <- function(spec) {
  model <- spec$model
  open <- c(
    hidden = is.null(model[["hidden"]]), power = is.null(model[["power"]] %||% spec$settings),
    g = identical(model[["g"]], "auto")
  )
  setdiff(intersect(names(open)[open], names(model)), names(spec$tuned))
}

with_setting <- function(spec, name, value) {
  spec$tuned <- replace(spec$tuned, name, value)
  spec
}

# The log marginal likelihood of the empty sets of one design, which scores leave out.
empty_of_design <- function(design, likelihood, responses, transform) {
  df <- rep_len(design$own_df %||% design$df, length(responses))
  g <- design$own_g %||% design$g
  total <- -(design$log_det + df * log(design$y_norm^2)) / 2
  if (design$start[1] > 0) {
    total <- total - (log1p(g) + df * log1p(-base_share(design) * g / (1 + g))) / 2
  }
  if (transform$power < 1) {
    values <- likelihood$data$values[design$rows, responses, drop = FALSE]
    values[cut_off(likelihood$data, likelihood$model, design$rows, responses)] <- NA
    total <- total + df * colMeans(log(transform$slope(values)), na.rm = TRUE)
  }
  sum(total[df > 0])
}

# The share of each response that the one column of every model explains.
base_share <- function(design) {
  if (is.null(design$gram)) {
    return(c(crossprod(design$x[, 1], design$y))^2)
  }
  norm <- 1 + if (length(design$update_sign) > 0) design$update[1, ]^2 else 0
  design$cross[1, ]^2 / norm
}

# The log evidence of a specification as `relative` to the empty networks, and theirs as `empty`.
both_evidences <- function(spec, threads = NULL) {
  likelihood <- likelihood_of(spec)
  transform <- box_cox(spec$data, setting_of(likelihood, "power"))
  Reduce(`+`, run_task(spec, "evidence", threads = threads, function(result, job, problems) {
    empty <- vapply(job$evidence$designs, function(design) {
      responses <- spec$responses[job$responses[design$responses]]
      empty_of_design(design, likelihood, responses, transform)
    }, 0)
    c(relative = sum(result$log_evidence), empty = sum(empty))
  }))
}

# The log marginal likelihood of empty networks, which differs between settings.
empty_evidence <- function(spec) {
  spec <- lone_node(with_depth(spec, 1L))
  spec$problems$node_weight <- NULL
  both_evidences(spec)[["empty"]]
}

# The highest of some values in order. A large problem stops at the first fall.
climb_values <- function(values, height, thorough) {
  heights <- numeric()
  for (value in values) {
    heights <- c(heights, height(value))
    if (!thorough && which.max(heights) < length(heights)) break
  }
  values[which.max(heights)]
}

# How many responses to learn the noise from. A gate leaves few sets to score, but each response
# still takes products with all regulators.
count_affordable <- function(spec) {
  most <- max(2 * block_size, 5e6 %/% (count_scores(spec) / length(spec$responses)))
  if (is_gated(spec) && length(spec$regulators) > 500) min(most, 128) else most
}

# Adds `hidden` and `power`: those under which the contexts, each on its own, are most probable.
learn_noise <- function(spec, threads) {
  open <- setdiff(open_settings(spec), "g")
  if (length(open) == 0) {
    return(spec)
  }
  n <- length(spec$responses)
  affordable <- count_affordable(spec)
  alone <- with_responses(spec, spread_over(seq_len(n), affordable))
  alone$problems[c("weight", "node_weight")] <- NULL
  alone <- unshared(alone)
  choices <- list(power = power_choices(spec), hidden = hidden_values)
  # The power first, and once more if hidden causes turn out to matter.
  for (name in rep(intersect(c("power", "hidden"), open), length(open))) {
    before <- setting_of(alone, name)
    height <- function(value) sum(both_evidences(with_setting(alone, name, value), threads))
    known <- name %in% names(alone$tuned)
    alone <- with_setting(alone, name, climb_values(choices[[name]], height, affordable >= n))
    if ((known || name == "hidden") && setting_of(alone, name) == before) break
  }
  replace(spec, "tuned", list(alone$tuned))
}

# Adds the multiple of n that gives the highest evidence on the tree. The prior follows each one.
learn_g <- function(spec, threads) {
  if (!is.null(spec$unselected)) {
    return(replace(spec, "tuned", learn_g(spec$unselected, threads)["tuned"]))
  }
  height <- function(log_multiple) {
    spec <- with_setting(spec, "g", exp(log_multiple))
    suppressMessages(suppressWarnings({
      learner <- new_learner(spec, threads)
      learner$whole(learn_parameters(spec, threads, learner))$height
    }, "sltree_warning"), "sltree_message")
  }
  progress <- progress_bar("learning g")
  step <- log(3)
  at <- c(-step, 0)
  heights <- vapply(at, height, 0)
  while ((best <- which.max(heights)) %in% c(1, length(at)) && abs(at[best]) < 8.5 * step) {
    progress(1 - 0.7^length(at))
    further <- at[best] + if (best == 1) -step else step
    heights <- c(heights, height(further))[order(c(at, further))]
    at <- sort(c(at, further))
  }
  top <- at[best]
  if (!best %in% c(1, length(at))) {
    top <- stats::optimize(height, at[best + c(-1, 1)], maximum = TRUE, tol = 0.1)
    top <- if (top$objective > heights[best]) top$maximum else at[best]
  }
  with_setting(spec, "g", signif(exp(top), 3))
}
