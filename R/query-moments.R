# The coefficients of edges, averaged over parent sets and contexts.

has_effects <- function(fit) {
  all(vapply(experiments_of(fit), function(one) is_regression(one$model), NA))
}

# `contexts` lists those that speak for each edge.
effect_columns <- function(fit, edges, contexts = node_contexts(fit)[edges$node],
                           negligible = negligible_share(fit), experiment = likelihood_of(fit)) {
  parts <- context_edges(fit, edges, contexts)
  in_group <- lengths(contexts) != 1
  least <- min(parts$probability[!in_group[parts$edge]], if (any(in_group)) 0.01, 1)
  if (!is_directed(fit$model)) least <- min(least, 1e-3)
  moments <- both_ways(
    fit, parts, function(directed) {
      effect_moments(fit, directed, least, negligible, if (is_joined(fit$model)) experiment)
    },
    function(forth, back) as_correlations(forth, back, count_rows(fit)[fit$context[parts$node]])
  )
  if (any(in_group)) moments <- mix_contexts(moments, parts, length(edges$node))
  moments$size <- pmax(abs(moments$size), abs(moments$shift_size), na.rm = TRUE)
  activates <- ifelse(is_sure(moments$p_rises), 1 - moments$p_rises, moments$p_positive)
  # An experiment that knocked out what only another has measured has the slope of its loss.
  lost <- setdiff(colnames(experiment$data$inputs), colnames(fit$data$inputs))
  activates <- abs(fit$regulators[edges$from] %in% lost - activates)
  c(
    moments[c("estimate", "std.error", "p_positive", "inhibition")],
    list(size = moments$size, activates = as.double(activates))
  )
}

# Regressions are skipped for the parent sets that together hold less than this of an edge's
# probability. Where there are tens of millions, the last digits would cost most of the time.
negligible_share <- function(fit, large = 1e-6, small = 1e-12) {
  if (count_scores(fit) > 1e7) large else small
}

is_sure <- function(p) !is.na(p) & abs(p - 0.5) >= 0.4

sign_words <- function(activates) {
  c("unclear", "inhibits", "activates")[ifelse(is_sure(activates), 2 + (activates > 0.5), 1)]
}

# The probability that each edge `activates`, given that it is there (NA if the data cannot tell),
# and its `size`. They need far fewer digits than an estimate. Of several experiments, the odds
# multiply.
readings_of <- function(fit, edges, ...) {
  if (!has_effects(fit) || length(edges$from) == 0) {
    n <- length(edges$from)
    return(list(activates = rep(NA_real_, n), size = rep(1, n)))
  }
  negligible <- negligible_share(fit, 0.01, 1e-4)
  each <- lapply(unname(experiments_of(fit)), function(one) {
    effect_columns(fit, edges, ..., negligible = negligible, experiment = one)
  })
  p <- do.call(cbind, lapply(each, `[[`, "activates"))
  odds <- rowSums(stats::qlogis(pmin(pmax(p, 1e-6), 1 - 1e-6)), na.rm = TRUE)
  list(
    activates = if (ncol(p) == 1) c(p) else ifelse(rowSums(!is.na(p)) > 0, stats::plogis(odds), NA),
    size = do.call(pmax, c(lapply(each, `[[`, "size"), 0, na.rm = TRUE))
  )
}

# Each `edge` in each of its contexts.
context_edges <- function(fit, edges, contexts) {
  parts <- take_rows(edges, rep(seq_along(contexts), lengths(contexts)))
  parts$edge <- rep(seq_along(contexts), lengths(contexts))
  parts$node <- match(unlist(contexts), fit$context)
  parts$probability <- edge_values(fit, parts)
  parts
}

mix_contexts <- function(moments, parts, n) {
  mix <- function(x) {
    weight <- (parts$probability + 1e-300) * !is.na(x)
    sums <- rowsum(
      rbind(cbind(weight * replace(x, is.na(x), 0), weight), matrix(0, n, 2)),
      c(parts$edge, seq_len(n))
    )
    unname(sums[, 1] / replace(sums[, 2], sums[, 2] == 0, NA))
  }
  mixed <- lapply(moments, mix)
  mixed$std.error <- sqrt(
    mix(moments$std.error^2 + (moments$estimate - mixed$estimate[parts$edge])^2)
  )
  mixed
}

# A partial correlation is the geometric mean of the two slopes. One slope gives it through its t.
as_correlations <- function(forth, back, n_rows) {
  one <- Map(function(a, b) ifelse(is.na(a), b, a), forth, back)
  t <- one$estimate / one$std.error
  product <- pmin(pmax(forth$estimate * back$estimate, 0), 1)
  r <- ifelse(is.na(product), t / sqrt(t^2 + n_rows), sign(one$estimate) * sqrt(product))
  list(
    estimate = as.double(r), std.error = (1 - r^2) / sqrt(n_rows), size = as.double(r),
    p_positive = as.double(mean_of_two(one$p_positive, back$p_positive)),
    inhibition = as.double(one$inhibition), p_rises = one$p_rises,
    shift_size = as.double(one$shift_size)
  )
}

# The moments of directed edges in contexts; NA for those with a probability under `least`.
effect_moments <- function(fit, edges, least, negligible, experiment = NULL) {
  collect <- function(result, job, problems) {
    rows <- which(edges$pair %in% problems$pair)
    c(list(row = rows), rescale_moments(result, job, problems, take_rows(edges, rows)))
  }
  needed <- if (length(edges$to) > 0) sort(unique(edges$to)) else 1L
  problems <- take_problems(fit$problems, needed)
  # The margin keeps an edge that rounding moves just under the threshold.
  moments <- join_columns(run_task(
    fit, "effects", collect, problems,
    threshold = least * (1 - 1e-9), negligible = negligible, experiment = experiment,
    result_size = 9 * problems$size * length(fit$context)
  ))
  take_rows(moments[-1], match(seq_along(edges$pair), moments$row))
}

# The core works on columns of norm 1. This gives the moments of some edges on the data's scale.
rescale_moments <- function(result, job, problems, edges) {
  at <- 8 * ((edges$node - 1) * length(problems$pair) + match(edges$pair, problems$pair) - 1)
  cell <- cbind(job$tree$context[edges$node] + 1, match(edges$to, job$responses))
  from <- match(edges$from, job$regulators)
  slope <- shift <- numeric(length(at))
  for (rows in split(seq_along(at), job$evidence$design_of[cell])) {
    own <- cell[rows, , drop = FALSE]
    design <- job$evidence$designs[[job$evidence$design_of[own][1] + 1]]
    norms <- data_norms(design)
    y <- norms$y[job$evidence$column_of[own] + 1]
    slope[rows] <- y / norms$x[design$start[from[rows]] + 1]
    shift[rows] <- y / c(NA, norms$x)[design$shift[from[rows]] + 2]
  }
  # As in src/core/summaries.h: the weight, mean, squares and positive weight of each effect.
  moment <- function(effect, k) {
    weight <- result$values[at + 4 * effect + 1]
    weight[weight == 0] <- NA
    value <- result$values[at + 4 * effect + k]
    if (k == 2) value + 0 * weight else value / weight
  }
  slope[is.na(moment(0, 2))] <- shift[is.na(moment(1, 2))] <- NA
  list(
    estimate = slope * moment(0, 2), std.error = slope * sqrt(moment(0, 3)), size = moment(0, 2),
    p_positive = pmax(pmin(moment(0, 4), 1), 0), inhibition = shift * moment(1, 2),
    p_rises = moment(1, 4), shift_size = moment(1, 2)
  )
}

check_regression <- function(fit, arg = deparse1(substitute(fit))) {
  force(arg)
  fit <- check_object(fit, "slt_fit", arg)
  if (!is_regression(fit$model)) {
    fail("model", if (is_joined(fit$model) && has_effects(fit)) {
      "Each experiment of this fit has coefficients of its own. To predict, fit one of them."
    } else {
      "A fit with slt_scores() has no coefficients, so it gives no effects or predictions."
    })
  }
  fit
}

# Networks with data, by default all of them.
match_contexts <- function(networks, fit, arg = deparse1(substitute(networks))) {
  nodes <- match_networks(networks, fit, arg)
  latent <- nodes[fit$context[nodes] == 0]
  if (!is.null(networks) && length(latent) > 0) {
    fail("latent", named(fit$tree$name[latent]), " has no data of its own, and so no coefficients.")
  }
  setdiff(nodes, latent)
}

# Calls visit(design) for each design of some nodes, after adding its model-averaged
# `coefficients` and the `regulators` and `responses` that it covers. They are on the scale that
# `norms_of` a design gives: by default that of its own columns.
each_regression <- function(fit, nodes, visit, norms_of = own_norms) {
  run_task(fit, "coefficients", function(result, job, problems) {
    for (i in seq_along(job$evidence$designs)) {
      design <- job$evidence$designs[[i]]
      if (!design$context %in% fit$context[nodes]) next
      norms <- norms_of(design)
      design$coefficients <- result$coefficients[[i]] * outer(inverse(norms$x), norms$y)
      design$regulators <- job$regulators
      design$responses <- job$responses[design$responses]
      visit(design)
    }
    TRUE
  })
}
