# The likelihood that slt_analyse() chooses.

# A choice for an argument of slt_fit(): its `value`, the `code` that makes it, and the `reason`.
choice_of <- function(value, reason = NULL, code = deparse1(value)) {
  list(value = value, code = code, reason = reason)
}

model_choice <- function(model, ...) choice_of(model, paste0(...), format(model))

choose_model <- function(data, design, has_genes, has_regulators) {
  perturbed <- !all(design$role %in% c("control", "unknown"))
  if (is.null(data$time) && !perturbed) {
    return(cohort_choice(has_regulators))
  }
  memory <- series_memory(data, perturbed)
  if (isTRUE(memory$predicts)) {
    return(lagged_choice(memory$slow && !data$ordinal))
  }
  linear <- all(has_genes, isFALSE(data$recipe$counts), !data$recipe$log) &&
    min(data$values, Inf, na.rm = TRUE) >= 0
  steady_choice(if (!linear) 1, perturbed, if (is.null(data$time)) {
    "There are no times"
  } else if (is.null(memory)) {
    "There are too few times to show what moves first"
  } else {
    "The sample before says less of a variable than its own sample does"
  })
}

cohort_choice <- function(has_regulators) {
  if (has_regulators) {
    model_choice(slt_static(), "Without times or perturbations, your regulators give directions.")
  } else {
    model_choice(slt_undirected(), "Without times or perturbations, links have no direction.")
  }
}

lagged_choice <- function(slow) {
  if (slow) {
    model_choice(
      slt_kinetic(), "The past predicts the present, and variables change slowly, so each drifts ",
      "towards a level that its regulators set."
    )
  } else {
    model_choice(
      slt_dbn(), "The past predicts the present, so each time is compared with the one before."
    )
  }
}

# With a gate comes the choice that is left if no perturbation can be told from a control.
steady_choice <- function(power, gate, why) {
  why <- paste0(why, ", so variables are compared within samples.")
  if (!gate) {
    return(model_choice(slt_steady(power = power), why))
  }
  gated <- model_choice(
    slt_steady(power = power, gate = TRUE), why,
    " An edge from what was perturbed counts only if its child moved."
  )
  c(gated, list(ungated = model_choice(
    slt_steady(power = power), why, " No perturbation has a control, so none gives a direction."
  )))
}

# Whether the past `predicts` the present, and whether series are `slow`; NULL if they are short.
# Without perturbations only time gives directions, so less is then asked of it.
series_memory <- function(data, perturbed) {
  if (is.null(data$time) || stats::median(tabulate(data$series)[data$series]) < 2 + 2 * perturbed) {
    return(NULL)
  }
  values <- data$values[, spread_over(seq_len(ncol(data$values)), 60), drop = FALSE]
  later <- which(duplicated(data$series))
  steps <- split(later, data$context[later])
  each <- lapply(steps, function(rows) {
    step_scores(values[rows, , drop = FALSE], values[rows - 1, , drop = FALSE])
  })
  best <- function(kind) apply(Reduce(`+`, lapply(each, `[[`, kind)), 2, max)
  lagged <- best("lagged")
  same <- best("same") / if (perturbed) 1 else 2
  # What the best of as many chi-squared values scores by chance: on average with p = 0.56.
  df <- length(steps)
  chance <- function(p) stats::qchisq(1 - p / max(ncol(values) - 1, 1), df) - df
  within <- function(rows) standard_scores(values[rows, , drop = FALSE], data$series[later])
  list(
    # A few pairs of duplicates can rule the mean at the same time.
    predicts = mean(lagged) > max(chance(0.56), mean(same)) ||
      mean(lagged > pmax(chance(0.001), 2 * same)) >= 0.25,
    slow = stats::median(colSums(within(later) * within(later - 1))) > 0.4
  )
}

# Some values less the means of their groups.
centred_within <- function(x, group) {
  group <- match(group, unique(group))
  x - (rowsum(x, group, na.rm = TRUE) / rowsum(1 - is.na(x), group))[group, , drop = FALSE]
}

# Columns of length 1, or 0, about the means of some groups. A missing value lies at its mean.
standard_scores <- function(x, group = rep(1L, nrow(x))) {
  x <- centred_within(x, group)
  x[!is.finite(x)] <- 0
  times_columns(x, inverse(sqrt(colSums(x^2))))
}

# What each variable (rows) adds to another's (columns) own last value, at the time before and at
# the same time: a chi-squared value less its mean under chance.
step_scores <- function(now, past) {
  now <- standard_scores(now)
  past <- standard_scores(past)
  news <- standard_scores(now - times_columns(past, colSums(now * past)))
  varies <- colSums(news^2) > 0
  score <- function(squares) {
    (max(nrow(now) - 2, 0) * pmin(squares, 1) - 1) * (outer(varies, varies) & !diag(ncol(now)))
  }
  list(
    lagged = score(crossprod(past, news)^2 / pmax(1 - crossprod(past)^2, 1e-6)),
    same = score(crossprod(news)^2)
  )
}
