# The columns of learned total effects. Beside the inputs there are hidden terms, which lie on the
# tree as strengths do but are not listed: the course of the untreated samples over time, and the
# bends of each input's effect over time and dose.

# A layout with this many inputs that exclude each other is a screen. Half as many do if that is all
# there is to it.
screen_size <- 40

# Bends are left out as far as needed to keep a response's terms under this.
most_joint_terms <- 80

# The inputs that exclude each other, from the rarest up.
exclusive_inputs <- function(inputs) {
  cells <- which(inputs != 0, arr.ind = TRUE, useNames = FALSE)
  rows <- split_by(cells[, 1], cells[, 2], ncol(inputs))
  slot <- integer(nrow(inputs))
  for (j in order(lengths(rows))) if (all(slot[rows[[j]]] == 0)) slot[rows[[j]]] <- j
  slot
}

# Each sample's input among those of a screen, or 0; NULL if the layout is no screen.
screen_slots <- function(setting, context, whole) {
  if (length(whole) < screen_size / 2) {
    return(NULL)
  }
  slot <- exclusive_inputs(setting$inputs)
  n <- length(unique(whole[slot]))
  controlled <- tabulate(context[slot == 0], max(context)) > 0
  plain <- n == length(whole) && length(unique(setting$time)) < 2 && ncol(setting$doses) == 0 &&
    length(unique(controlled)) == 1
  if (plain || n >= screen_size || length(unique(slot)) > 2 * most_joint_terms) slot
}

# Levels by the first `degree` waves over them, each with the mean 0.
cosines <- function(n, degree) cos(pi * outer(seq_len(n) - 0.5, seq_len(min(degree, n - 1))) / n)

# For each input, the times and the doses at which it was given.
input_levels <- function(setting, whole) {
  lapply(c(time = "time", dose = "dose"), function(by) {
    lapply(seq_along(whole), function(j) {
      sort(unique(level_values(setting, by, whole[j])[setting$inputs[, j] != 0]))
    })
  })
}

waves <- function(setting, by, input, levels, degree) {
  if (length(levels) < 2) {
    return(matrix(0, nrow(setting$inputs), 0))
  }
  level_weights(level_values(setting, by, input), levels, by) %*% cosines(length(levels), degree)
}

# The columns of the course over time, and of the bends. An input that acts in a straight line has
# no bends over its doses.
hidden_columns <- function(design, setting) {
  bends <- lapply(seq_along(design$levels$time), function(j) {
    input <- design$whole[j]
    time <- waves(setting, "time", input, design$levels$time[[j]], design$degree)
    dose <- waves(setting, "dose", input, design$levels$dose[[j]], design$degree * design$bent[j])
    both <- if (ncol(time) * ncol(dose) > 0) time[, 1] * dose[, 1]
    cbind(time, dose, both) * setting$inputs[, j]
  })
  list(
    course = waves(setting, "time", "", design$times, 30),
    bends = do.call(cbind, c(list(matrix(0, nrow(setting$inputs), 0)), bends))
  )
}

# The setting of some rows, with the design's inputs alone.
design_setting <- function(design, data, rows) {
  setting <- setting_in(with_agent_names(data, design$by), rows)
  if (!identical(colnames(setting$inputs), design$inputs)) {
    setting$inputs <- setting$inputs[, design$inputs, drop = FALSE]
  }
  setting
}

# The covariates of some rows. In a screen the times are among them; elsewhere they are terms.
base_columns <- function(design, data, rows) {
  timed <- startsWith(as.character(colnames(data$covariates)), time_prefix)
  data$covariates[rows, !timed | !is.null(design$slot), drop = FALSE]
}

# The series of some rows; NULL if the data name none. Without times, a treatment that is repeated
# in several batches or donors has a series in each.
series_of_rows <- function(data, rows) {
  series <- data$series[rows]
  if (!is.null(data$time) || length(data$recipe$series) > 0) {
    return(series)
  }
  levels <- data$covariates[rows, , drop = FALSE]
  levels <- levels[, colSums(levels != 0 & levels != 1) == 0, drop = FALSE]
  finer <- row_groups(cbind(series, levels))
  if (stats::median(tabulate(series[!duplicated(finer)])) > 1) {
    match(finer, unique(finer[order(series)]))
  }
}

# What least squares need to know of one context, whose rows among the design's are `at`.
context_columns <- function(design, at, dense, base) {
  slot <- design$slot[at] %||% integer(length(at))
  base <- base[at, , drop = FALSE]
  centre <- colMeans(base)
  base <- base - rep(centre, each = length(at))
  # Without a control, a screen has no level to measure from until its median is known.
  level <- design$intercept && any(slot == 0)
  x <- cbind(matrix(1, length(at), level), base, dense[at, , drop = FALSE])
  amount <- design$setting$inputs[cbind(at, pmax(slot, 1))]
  list(at = at, level = level, centre = centre, x = x, job = list(
    n_base = level + ncol(base), n_slots = length(design$slots), amount = amount,
    slot = match(slot, design$slots, nomatch = 0L) - 1L, series = design$series[at] %||% at
  ))
}

# Bends go to the highest `degree` that leaves a context a third of its degrees of freedom, and are
# then all but free in its own fit. If even the second leaves less, a `ridge` holds them at 0 there,
# and they count as noise.
with_degree <- function(design) {
  one <- take_setting(design$setting, 1)
  for (degree in 7:0) {
    design$degree <- degree
    n <- vapply(hidden_columns(design, one), ncol, 0L)
    k <- length(design$inputs) + n[["course"]]
    free <- n[["bends"]] <= 2 / 3 * (stats::median(tabulate(design$context)) - k - 1)
    if (k + n[["bends"]] <= most_joint_terms && (free || degree <= 2)) break
  }
  c(design, list(ridge = if (free) 0.1 else 1e8))
}

take_setting <- function(setting, rows) {
  list(
    inputs = setting$inputs[rows, , drop = FALSE], doses = setting$doses[rows, , drop = FALSE],
    time = setting$time[rows]
  )
}

effect_design <- function(x) {
  data <- x$data
  rows <- settled_rows(data)$row
  series <- series_of_rows(data, rows)
  rows <- rows[order(series %||% rows)]
  series <- sort(series)
  inputs <- intersect(colnames(data$inputs), c(x$regulators, x$model$others))
  design <- list(
    rows = rows, inputs = inputs, whole = whole_inputs(x$model, inputs), by = x$model$by,
    intercept = x$model$intercept, context = data$context[rows]
  )
  setting <- design$setting <- design_setting(design, data, rows)
  design["slot"] <- list(screen_slots(setting, design$context, design$whole))
  design$slots <- sort(setdiff(design$slot, 0L))
  design["series"] <- list(
    if (anyDuplicated(series) && all(design$slot == design$slot[match(series, series)])) series
  )
  if (is.null(design$slot)) {
    design$levels <- input_levels(setting, design$whole)
    design$bent <- !design$whole %in% data$design$name[data$design$linear]
  }
  design$all_times <- sort(unique(setting$time))
  design["times"] <- list(if (design$intercept && is.null(design$slot)) design$all_times)
  design <- with_degree(design)
  hidden <- hidden_columns(design, setting)
  n_bends <- ncol(hidden$bends)
  plain <- setdiff(seq_along(inputs), design$slots)
  dense <- cbind(setting$inputs[, plain, drop = FALSE], hidden$course, hidden$bends)
  design$treatment <- row_groups(cbind(setting$inputs[, plain, drop = FALSE] != 0, design$slot))
  design$kind <- rep(
    c("input", "course", "bend"), c(length(inputs), ncol(hidden$course), n_bends)
  )
  # Where each term stands among the columns beyond X0, and how far its values reach.
  design$place <- order(c(plain, which(design$kind != "input"), design$slots))
  width <- vapply(seq_len(ncol(dense)), function(j) diff(range(dense[, j], 0)), 0)
  design$width <- c(width + (width == 0), rep(1, length(design$slots)))[design$place]
  design$parts <- lapply(
    split_by(seq_along(rows), design$context, length(data$contexts)), context_columns,
    design = design, dense = dense, base = base_columns(design, data, rows)
  )
  design
}
