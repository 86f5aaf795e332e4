# What the regressions adjust for, and the columns of numbers that may change within a series.

# The numbers of a covariate, or NULL if it holds labels.
covariate_amounts <- function(column, name, recipe) {
  if (is.logical(column) && !all(is.na(column))) column <- as.double(column)
  if (is.factor(column) || name %in% recipe$series && !is_measurement(column)) {
    return(NULL)
  }
  if (!is.numeric(column) && anyNA(parse_numbers(stats::na.omit(as_labels(column, name))))) {
    return(NULL)
  }
  as_numbers(column, name)
}

refuse_gap <- function(column, row, role) {
  fail(
    c("input", "number"), "Column ", quoted(column), ", row ", row, " has no ",
    if (role == "inputs") "dose." else "value, and a covariate needs one.",
    hint = if (role == "inputs") {
      "Write 0 where nothing was given."
    } else {
      "Fill it in, or drop the row."
    }
  )
}

# Adds the labels of an amount or a covariate, `own`, to those that tell series apart, but only
# where rows would otherwise be averaged. Only a baseline that series share may have a gap.
with_design_column <- function(labels, own, amount, time, role) {
  column <- colnames(own)
  gaps <- which(if (is.null(amount)) is.na(own) else !is.finite(amount))
  own[gaps] <- NA
  shared <- if (length(gaps) > 0 && !is.null(time)) {
    is.na(labels[gaps, , drop = FALSE]) %*% rep(1, ncol(labels)) > 0 &
      at_first_time(labels, time, gaps)
  }
  if (length(gaps) > sum(shared)) {
    refuse_gap(column, rownames(labels)[gaps[!(shared %||% FALSE)][1]], role)
  }
  point <- row_groups(cbind(labels, time))
  splits <- !is.null(time) && max(row_groups(cbind(point, own))) > max(point)
  if ((splits || length(gaps) > 0) && !column %in% colnames(labels)) {
    labels <- cbind(labels, own)
  }
  labels
}

# The matrix of covariates. `of_points(x)` takes each point's value from a column of the table.
covariate_matrix <- function(amounts, labels, of_points, n) {
  parts <- lapply(names(amounts), function(name) {
    if (!is.null(amounts[[name]])) {
      return(matrix(of_points(amounts[[name]]), dimnames = list(NULL, name)))
    }
    own <- unname(of_points(labels[, name]))
    indicators(as.list(paste0(name, "=", unique(own))), match(own, unique(own)))
  })
  Reduce(join_inputs, parts, matrix(0, n, 0))
}

warn_of_numbered_covariates <- function(data, x) {
  given <- setdiff(data$recipe$covariates, data$recipe$time)
  for (column in intersect(given, colnames(data$covariates))) {
    values <- data$covariates[, column]
    if (!inherits(x[[column]], "AsIs") && looks_like_codes(values, column, few = 12)) {
      caution(
        "covariate", "The covariate ", quoted(column), " holds the numbers ",
        paste(sprintf("%.0f", range(values)), collapse = " to "),
        ", and is taken as an amount, like an age.",
        hint = "If they are labels, as of batches, make the column a factor(). I() confirms it."
      )
    }
  }
}

# Stops or warns where the covariates leave nothing to learn from, or nothing of what was given.
check_covariates <- function(data) {
  if (ncol(data$covariates) == 0) {
    return()
  }
  drugs <- is_active(data$design) & !data$design$direct & data$design$role != "knock-out"
  given <- join_inputs(data$inputs, agent_matrix(data, drugs))
  knocked <- data$knocked[seq_along(data$knocked) %in% spread_over(seq_along(data$knocked), 200)]
  if (length(knocked) == length(data$knocked)) {
    given <- join_inputs(given, indicators(knocked, data$knockout))
  }
  states <- vapply(split(seq_along(data$context), data$context), function(rows) {
    z <- qr(standardise(data$covariates[rows, , drop = FALSE])$unit, tol = 1e-5)
    x <- standardise(given[rows, , drop = FALSE])
    lost <- colSums(qr.resid(z, x$unit)^2) < 1e-10
    c(z$rank > 0 && z$rank + 1 >= length(rows), ifelse(x$norm > 0, lost, NA))
  }, logical(1 + ncol(given)))
  states <- matrix(states, ncol = length(data$contexts))
  which_ones <- named(data$recipe$covariates)
  problems <- c(
    paste0("The covariates (", which_ones, ") leave no degrees of freedom"),
    sprintf("%s cannot be told from the covariates (%s)", quoted(colnames(given)), which_ones)
  )
  hints <- c(
    "Each sample has a level of its own. Use a coarser covariate, or none.",
    "They change together, so to adjust for one removes the other. Leave that covariate out."
  )
  everywhere <- rowSums(!states, na.rm = TRUE) == 0
  found <- which(rowSums(states, na.rm = TRUE) > 0)
  for (i in utils::head(found[order(!everywhere[found])], 1)) {
    (if (everywhere[i]) fail else caution)(
      "covariate", problems[i], " in ", named(data$contexts[which(states[i, ])]), ".",
      hint = hints[min(i, 2)]
    )
  }
}
