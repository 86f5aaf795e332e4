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

# The waves of a setting. They have the mean 0 over the levels, but for those `beside` the mean.
waves <- function(setting, by, input, levels, degree, beside = NULL) {
  if (length(levels) < 2) {
    return(matrix(0, nrow(setting$inputs), 0))
  }
  values <- level_values(setting, by, input)
  columns <- cosines(length(levels), degree)
  counted <- !levels %in% beside
  centre <- if (all(counted)) 0 * columns[1, ] else colMeans(columns[counted, , drop = FALSE])
  level_weights(values, levels, by) %*% columns - outer(!is.na(values), centre)
}

# For each input, the times at which its effect cannot be told from the course of the untreated, if
# at others it can. They are left out of its mean.
uncontrolled_times <- function(design) {
  setting <- design$setting
  if (length(design$times) < 2 || identical(design$by, "time")) {
    return(NULL)
  }
  known <- do.call(cbind, lapply(design$times, function(time) {
    x <- cbind(1, setting$inputs[setting$time == time, , drop = FALSE])
    x <- times_columns(x, inverse(apply(abs(x), 2, max)))
    colSums(qr.resid(qr(crossprod(x)), diag(ncol(x)))^2)[-1] < 1e-8
  }))
  lapply(seq_along(design$inputs), function(j) {
    own <- design$levels$time[[j]]
    lacking <- setdiff(own, design$times[known[j, ]])
    if (length(lacking) < length(own)) lacking else numeric()
  })
}

# The columns of all bends up to some `degree`, with the attributes `order` and, for a bend over
# doses alone, the number of `doses`. Time and dose bend together in their first waves, or in `all`.
# An input that acts in a straight line has no bends over its doses.
bend_columns <- function(design, setting, degree = design$degree, all = FALSE) {
  bends <- lapply(seq_along(design$levels$time), function(j) {
    input <- design$whole[j]
    doses <- design$levels$dose[[j]]
    times <- design$levels$time[[j]]
    time <- waves(setting, "time", input, times, degree, design$uncontrolled[[j]])
    dose <- waves(setting, "dose", input, doses, if (design$bent[j]) degree else 0)
    n <- c(ncol(time), ncol(dose))
    m <- if (all) n else pmin(n, 1)
    both <- time[, rep(seq_len(m[1]), m[2])] * dose[, rep(seq_len(m[2]), each = m[1])]
    list(
      x = cbind(time, dose, matrix(both, nrow(time))) * setting$inputs[, j],
      order = c(sequence(n), rep(1, prod(m))),
      doses = rep(c(Inf, length(doses), Inf), c(n, prod(m)))
    )
  })
  part <- function(name) lapply(bends, `[[`, name)
  structure(
    do.call(cbind, c(list(matrix(0, nrow(setting$inputs), 0)), part("x"))),
    order = unlist(part("order")), doses = unlist(part("doses"))
  )
}

course_columns <- function(design, setting) waves(setting, "time", "", design$times, 30)

# The setting of some rows, with the design's inputs alone.
design_setting <- function(design, data, rows) {
  setting <- setting_in(with_agent_names(data, design$by), rows)
  if (!identical(colnames(setting$inputs), design$inputs)) {
    setting$inputs <- setting$inputs[, design$inputs, drop = FALSE]
  }
  setting
}

# The covariates of some rows, and their blocks. In a screen the times are among them; elsewhere
# they are terms.
base_columns <- function(design, data, rows) {
  timed <- startsWith(as.character(colnames(data$covariates)), time_prefix)
  cbind(
    data$covariates[rows, !timed | !is.null(design$slot), drop = FALSE],
    block_columns(design$blocks, data, rows)
  )
}

# Those covariates of some rows that stand for labels, such as batches.
label_covariates <- function(data, rows) {
  columns <- data$covariates[rows, , drop = FALSE]
  columns[, colSums(columns != 0 & columns != 1) == 0, drop = FALSE]
}

# The series of some rows; NULL if the data name none. Without times, a treatment that is repeated
# in several batches or donors has a series in each.
series_of_rows <- function(data, rows) {
  series <- data$series[rows]
  if (!is.null(data$time) || length(data$recipe$series) > 0) {
    return(series)
  }
  finer <- row_groups(cbind(series, label_covariates(data, rows)))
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

# Gives a design the `degree` of its bends, and a `ridge` for each. The smoothest are all but free
# in a context's own fit, as long as they leave it a third of its degrees of freedom, and leave two
# doses of each input to show the offsets of series that have no replicate. The others are held at 0
# there, and count as noise.
with_bends <- function(design, lone_series) {
  one <- take_rows(design$setting, 1)
  k <- length(design$inputs) + ncol(course_columns(design, one))
  for (degree in 7:0) {
    bends <- bend_columns(design, one, degree)
    if (k + ncol(bends) <= most_joint_terms) break
  }
  order <- as.double(attr(bends, "order"))
  open <- !lone_series | order <= pmax(attr(bends, "doses") - 3, 1)
  room <- 2 / 3 * (stats::median(tabulate(design$context)) - k - 1)
  free <- open & cumsum(tabulate(order[open], 7))[order] <= room
  c(design, list(degree = degree, ridge = ifelse(free, 0.1, 1e8) + 0))
}

# Whether there are series, and none is the replicate of another.
has_lone_series <- function(design) {
  first <- design$condition[order(design$series %||% design$condition, design$condition)]
  heads <- which(!duplicated(design$series))
  length(heads) > 0 && !anyDuplicated(cbind(design$context, first)[heads, , drop = FALSE])
}

# Whether it is a screen with times or doses, whose course then counts as noise.
lacks_shape <- function(design) {
  !is.null(design$slot) && max(design$condition) > max(design$treatment)
}

effect_design <- function(x) {
  rows <- settled_rows(x$data)$row
  design <- design_in_series(x, rows, series_of_rows(x$data, rows))
  series <- block_series(design, x$data)
  if (is.null(series)) design else design_in_series(x, design$rows, series)
}

design_in_series <- function(x, rows, series) {
  data <- x$data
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
  design$untreated <- rowSums(setting$inputs != 0) == 0
  design["times"] <- list(if (design$intercept && is.null(design$slot)) design$all_times)
  design["uncontrolled"] <- list(uncontrolled_times(design))
  plain <- setdiff(seq_along(inputs), design$slots)
  design$condition <- row_groups(cbind(
    setting$inputs[, plain, drop = FALSE], setting$doses, setting$time, design$slot
  ))
  design <- with_bends(design, has_lone_series(design))
  course <- course_columns(design, setting)
  dense <- cbind(setting$inputs[, plain, drop = FALSE], course, bend_columns(design, setting))
  design$treatment <- row_groups(cbind(setting$inputs[, plain, drop = FALSE] != 0, design$slot))
  design["blocks"] <- list(paired_blocks(design, x))
  design$kind <- rep(
    c("input", "course", "bend"), c(length(inputs), ncol(course), length(design$ridge))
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

# The degrees of freedom that the controls give, if nothing else is repeated; otherwise 0.
control_df <- function(design) {
  repeated <- duplicated(design$context + max(design$context) * as.double(design$condition))
  sum(repeated) * all(design$untreated[repeated])
}
