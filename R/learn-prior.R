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

# Maximises f over a box from the best of a few starts. Returns list(point, converged).
maximise <- function(f, lower, upper) {
  shape <- function(x) replace(lower, TRUE, x)
  grid <- as.matrix(expand.grid(lapply(search_box[colnames(lower)], `[[`, "starts")))
  starts <- lapply(
    seq_len(nrow(grid)), function(i) pmin(shape(rep(grid[i, ], each = nrow(lower))), upper)
  )
  heights <- vapply(starts, f, 0)
  best <- stats::optim(
    c(starts[[which.max(heights)]]), function(x) max(heights) - f(shape(x)),
    method = "L-BFGS-B", lower = c(lower), upper = c(upper),
    control = list(maxit = 200, pgtol = 1e-4)
  )
  point <- shape(best$par)
  height <- max(heights) - best$value
  # The evidence levels off towards some bounds, and the optimiser stops short of them.
  for (i in seq_along(point)) {
    for (bound in c(lower[i], upper[i])) {
      moved <- f(replace(point, i, bound))
      if (moved >= height) {
        point[i] <- bound
        height <- moved
      }
    }
  }
  list(point = point, converged = best$convergence == 0)
}

# A specification with cached scores, on all responses or on as many as fit in memory.
learning_spec <- function(spec, threads) {
  if (!is.null(spec$scores)) {
    return(spec)
  }
  # Under a hard prior network the candidates differ, and a cache over all of them would be far
  # larger than the problem. Its Gram matrices serve instead.
  n_scored <- length(candidates_of(spec$problems))
  if (count_sets(n_scored, spec$max_parents) > 4 *
    mean(count_sets(spec$problems$size, spec$max_parents))) {
    return(spec)
  }
  cache_scores(sample_responses(spec, cache_bytes(spec, n_scored, 1)), threads)
}

# The log evidence as a function of the values on the branches, by upward passes.
evidence_function <- function(spec, threads) {
  settings <- engine_settings(threads)
  n <- length(spec$responses)
  spec <- set_branches(spec, list())
  cuts <- if (is.null(spec$scores)) {
    cut_jobs(spec, spec$problems, numeric(n), n)
  } else {
    list(seq_len(n))
  }
  jobs <- lapply(
    cuts, function(which) new_job(spec, take_problems(spec$problems, which), "evidence")
  )
  function(values) {
    tree <- job_tree(set_branches(spec, values))
    sum(vapply(jobs, function(job) {
      job$tree <- tree
      sum(run_job(job, settings)$log_evidence)
    }, 0))
  }
}

# Adds the values on the branches, and the record of where they came from.
learn_parameters <- function(spec, threads) {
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
    sampled <- learning_spec(spec, threads)
    evidence <- evidence_function(sampled, threads)
    best <- maximise(function(point) evidence(decode_point(point, values, tier)), lower, upper)
    values <- decode_point(best$point, values, tier)
    at_bound <- best$point <= lower | best$point >= upper
    spec[c("converged", "learned_on")] <- list(best$converged, sampled$responses)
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
