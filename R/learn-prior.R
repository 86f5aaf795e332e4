# Learns the parameters of a prior that were left NULL, by maximising the exact log evidence.

# The optimiser works in a box. Its coordinates are lambda, log(loss) and log(gain * loss).
search_box <- list(
  lambda = list(lower = 0, upper = 20, starts = c(0.5, 2, 5, 10)),
  loss = list(lower = log(1e-4), upper = log(1e3), starts = log(c(0.05, 1))),
  gain = list(lower = log(1e-8), upper = 0, starts = log(c(1e-4, 0.01, 0.3)))
)

# The values on each branch for a point in the box, which has a column for each free parameter.
decode_point <- function(point, values, tier) {
  at <- function(name) unname(point[tier, name])
  if ("lambda" %in% colnames(point)) values$lambda <- at("lambda")
  if ("loss" %in% colnames(point)) values$loss <- exp(at("loss"))
  if ("gain" %in% colnames(point)) values$gain <- exp(at("gain")) / values$loss
  values
}

box_side <- function(free, side, n_tiers) {
  bounds <- vapply(search_box[free], `[[`, 0, side)
  matrix(bounds, n_tiers, length(free), byrow = TRUE, dimnames = list(NULL, free))
}

# The most bytes in which a learner records the beliefs of its evidence; see src/kernel/record.h.
record_room <- function() min(memory_limit() / 8, gib / 2)

# A function of a specification with values on its branches, which gives the log evidence of the
# responses of `spec` as `height`. Given a `group` for each branch, it adds branch_slopes(). It
# keeps its jobs in the environment `kept`.
evidence_function <- function(spec, threads, kept = new.env()) {
  settings <- engine_settings(threads)
  n <- length(spec$responses)
  spec <- lone_node(spec)
  plan <- plan_jobs(spec, "evidence")
  cuts <- if (is.null(spec$scores)) {
    cut_jobs(spec, spec$problems, numeric(n), n, plan)
  } else {
    list(1:n)
  }
  names(cuts) <- vapply(cuts, block_name, "")
  problems <- lapply(cuts, take_problems, problems = spec$problems)
  list2env(lapply(problems, new_job, spec = spec, task = "evidence", plan = plan), kept)
  room <- record_room()
  pass <- function(branches, group) {
    task <- if (is.null(group)) "evidence" else "changes"
    Reduce(add_up, lapply(names(cuts), function(name) {
      job <- with_task(kept[[name]], task, job_tree(branches, problems[[name]]))
      # Slopes are asked for in an ascent, where many more passes will follow.
      if (!is.null(group) && any(branches$context > 0)) job$room <- room
      result <- run_job(job, settings, progress_bar("learning the prior", environment()))
      if (!is.null(result$record)) kept[[name]]$record <- result$record
      room <<- max(room - 8 * length(result$record), 0)
      list(
        height = sum(result$log_evidence),
        slopes = if (!is.null(group)) branch_slopes(result, job, group)
      )
    }))
  }
  function(branches, group = NULL) {
    total <- pass(branches, group)
    if (!is.null(spec$problems$node_weight)) {
      branches$context[] <- 0L
      mass <- pass(branches, group)
      total$height <- total$height - mass$height
      if (!is.null(group)) total$slopes[, 1:2] <- total$slopes[, 1:2] - mass$slopes[, 1:2]
    }
    total
  }
}

add_up <- function(a, b) Map(`+`, a, b)

# The designs of the `whole` problem, built once for any prior. A large one has a `rough` version,
# with fewer responses or parents, that finds the way to the top at a fraction of the cost.
# If the whole is the fit's own problem, its jobs are `ready` for the fit.
new_learner <- function(spec, threads) {
  asked <- if (is.null(spec$unselected)) spec$responses
  kept <- new.env()
  spec <- spec$unselected %||% spec
  if (is.null(spec$scores)) {
    spec <- sample_responses(spec, 8 * count_scores(spec) / length(spec$responses))
  }
  n <- length(spec$responses)
  rough <- if (count_scores(spec) < 1e6) {
    NULL
  } else if (n >= 96) {
    with_responses(spec, spread_over(seq_len(n), block_size * (n %/% 96)))
  } else if (spec$max_parents > 1) {
    with_depth(spec, spec$max_parents - 1L)
  }
  list(
    whole = evidence_function(spec, threads, kept), responses = spec$responses,
    ready = if (identical(spec$responses, asked)) kept,
    rough = if (!is.null(rough)) evidence_function(rough, threads),
    scale = if (n >= 96) n / length(rough$responses) else 1
  )
}

# The height, gradient and curvature at a point of the box, by the chain rule.
slope_function <- function(evidence, branches_at, free, tier, group) {
  on_gain <- c(lambda = -1, gain = 1, loss = -("gain" %in% free))[free]
  on_loss <- c(lambda = -1, gain = 0, loss = 1)[free]
  function(point) {
    at <- evidence(branches_at(point), group)
    slopes <- rowsum(at$slopes, tier[match(seq_len(max(group)), group)])
    spread <- function(a, b, column) kronecker(outer(a, b), diag(slopes[, column], nrow(slopes)))
    list(
      height = at$height, gradient = c(outer(slopes[, 1], on_gain) + outer(slopes[, 2], on_loss)),
      curvature = spread(on_gain, on_gain, 3) + spread(on_gain, on_loss, 4) +
        spread(on_loss, on_gain, 4) + spread(on_loss, on_loss, 5)
    )
  }
}

# Maximises the evidence from the best of a few starts. Returns what ascend() does.
maximise <- function(learner, branches_at, box, tier, group) {
  free <- colnames(box$lower)
  grid <- as.matrix(expand.grid(lapply(search_box[free], `[[`, "starts")))
  box <- lapply(box, c)
  starts <- lapply(seq_len(nrow(grid)), function(i) {
    pmax(pmin(rep(unname(grid[i, ]), each = max(tier)), box$upper), box$lower)
  })
  # The number of steps is not known beforehand, so the bar slows down as it goes.
  progress <- progress_bar("learning the prior")
  left <- 1
  step_to <- function(point) {
    progress(1 - left)
    left <<- 0.9 * left
    branches_at(point)
  }
  height <- function(evidence) function(point) evidence(step_to(point))$height
  slope <- function(evidence) slope_function(evidence, step_to, free, tier, group)
  first <- learner$rough %||% learner$whole
  start <- starts[[which.max(vapply(starts, height(first), 0))]]
  top <- ascend(
    slope(first), start, box, if (is.null(learner$rough)) 1e-8 else 0.1 / learner$scale^2
  )
  if (!is.null(learner$rough)) {
    top <- ascend(slope(learner$whole), top$point, box, 0.02, learner$scale * top$curvature)
  }
  try_bounds(top, height(learner$whole), box)
}

# Adds the values on the branches, and the record of where they came from.
learn_parameters <- function(spec, threads, learner = new_learner(spec, threads)) {
  values <- given_parameters(spec$prior, spec$tree)
  depth <- node_depths(spec$tree$parent)[spec$tree$parent > 0]
  tier <- if (identical(spec$prior[["share"]], "tier")) depth else rep(1L, length(depth))
  free <- if (length(tier) > 0) names(values)[vapply(values, is.null, NA)]
  at_bound <- NULL
  spec[c("converged", "learned_on")] <- list(NA, character())
  if (length(free) > 0) {
    lower <- box_side(free, "lower", max(tier))
    upper <- box_side(free, "upper", max(tier))
    if (identical(free, "loss")) {
      upper[] <- pmin(upper, -log(tapply(values$gain, tier, max)))
      lower[] <- pmin(lower, upper - 1)
    }
    values_at <- function(point) decode_point(replace(lower, TRUE, point), values, tier)
    best <- maximise(
      learner, function(point) set_branches(spec, values_at(point)),
      list(lower = lower, upper = upper), tier, row_groups(do.call(cbind, c(list(tier), values)))
    )
    values <- values_at(best$point)
    at_bound <- best$point <= lower | best$point >= upper
    spec[c("converged", "learned_on")] <- list(best$converged, learner$responses)
    if (!best$converged) {
      caution(
        "convergence", "The search for the prior's parameters did not converge.",
        hint = "The fit is exact for the values that summary() shows, but better ones may exist."
      )
    }
  }
  spec$parameters <- parameter_table(spec, values, tier, at_bound)
  set_branches(spec, values)
}

# A row for each distinct parameter: shared, of a tier, or of a branch.
parameter_table <- function(spec, values, tier, at_bound) {
  rows <- lapply(if (length(tier) > 0) names(values), function(name) {
    learned <- name %in% colnames(at_bound)
    value <- values[[name]]
    branch <- if (learned && spec$prior$share == "tier") {
      paste("tier", tier)
    } else {
      rep("all", length(tier))
    }
    if (!is.null(names(spec$prior[[name]])) || any(value != value[match(branch, branch)])) {
      branch <- spec$tree$name[spec$tree$parent > 0]
    }
    shown <- which(!duplicated(branch))
    list(
      parameter = rep(name, length(shown)), branch = branch[shown], value = value[shown],
      learned = rep(learned, length(shown)),
      at_bound = if (learned) unname(at_bound[tier[shown], name]) else logical(length(shown))
    )
  })
  none <- list(
    parameter = character(), branch = character(), value = numeric(), learned = logical(),
    at_bound = logical()
  )
  as_table(join_columns(c(list(none), rows)))
}
