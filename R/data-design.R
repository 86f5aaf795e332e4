# From the columns `inputs`, `knockouts` and `covariates` to the design of each sample.

# The `labels` that tell series apart, and the further columns by role as `amounts`: numbers, or
# NULL for labels. What was given holds for a whole series. An amount or a covariate may change in
# time, and tells series apart only where rows would otherwise be averaged.
read_design <- function(x, recipe, labels, time, stand_in) {
  amounts <- lapply(c(inputs = "inputs", covariates = "covariates"), function(role) {
    lapply(stats::setNames(nm = recipe[[role]]), function(name) {
      if (name %in% recipe$time) time else amounts_of(x[[name]], name, role, recipe)[stand_in]
    })
  })
  text <- function(columns) label_matrix(x, columns)[stand_in, , drop = FALSE]
  given <- c(names(Filter(is.null, amounts$inputs)), recipe$knockouts)
  labels <- cbind(labels, text(setdiff(given, colnames(labels))))
  for (column in setdiff(c(recipe$treatment, given), recipe$context)) {
    labels <- label_untreated(labels, time, recipe$context, column)
  }
  for (role in names(amounts)) {
    for (column in setdiff(recipe[[role]], c(given, recipe$time))) {
      labels <- with_design_column(labels, text(column), amounts[[role]][[column]], time, role)
    }
  }
  list(labels = labels, amounts = amounts, text = text)
}

# Adds the labels of one input or covariate, `own`, if they tell series apart. Only a baseline that
# series share may have a gap.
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

# The parts of data that say what each point was given. `rows` and `labels` are one for each point.
point_design <- function(design, recipe, rows, labels, variables, genes) {
  cells <- function(column) {
    if (column %in% colnames(labels)) labels[, column] else design$text(column)[rows, 1]
  }
  columns_of <- function(role, from_labels) {
    parts <- lapply(recipe[[role]], function(column) {
      amount <- design$amounts[[role]][[column]][rows]
      if (is.null(amount)) {
        return(from_labels(cells(column), column))
      }
      # A shared baseline has the amount of the series that it starts.
      amount[is.na(amount)] <- parse_numbers(cells(column)[is.na(amount)])
      matrix(amount, dimnames = list(NULL, column))
    })
    Reduce(join_inputs, parts, matrix(0, length(rows), 0))
  }
  parts <- plain_design(length(rows))
  if (!is.null(recipe$knockouts)) {
    own <- read_knockouts(
      cells(recipe$knockouts), recipe$knockouts, variables, genes, recipe$control
    )
    parts[names(own)] <- own
  }
  inputs <- columns_of("inputs", function(labels, column) label_inputs(labels, column, recipe))
  parts$inputs <- check_input_names(join_inputs(inputs, parts$inputs), variables)
  parts$covariates <- columns_of("covariates", function(labels, column) {
    indicators(as.list(paste0(column, "=", unique(labels))), match(labels, unique(labels)))
  })
  parts
}

# Numbers the samples. The first rows of a context's series are one sample if they are equal in
# every variable, whether they were given as a shared baseline or copied by hand. A series that is
# there twice, as in a resample, counts twice.
number_samples <- function(data, source_rows) {
  sample <- seq_along(data$series)
  first <- which(!duplicated(data$series))
  if (is.null(data$time) || !anyDuplicated(data$context[first])) {
    return(sample)
  }
  values <- data$values[first, , drop = FALSE]
  start <- cbind(
    data$context[first], row_digests(values), source_rows[first] * !is_distinctive(values)
  )
  last <- row_digests(data$values[c(first[-1] - 1, length(sample)), , drop = FALSE])
  twin <- row_groups(cbind(start, last))
  same <- row_groups(cbind(start, replace(twin, order(twin), sequence(tabulate(twin)))))
  replace(sample, first, first[match(same, same)])
}

tell_of_numbered_covariates <- function(data) {
  given <- setdiff(data$recipe$covariates, data$recipe$time)
  for (column in intersect(given, colnames(data$covariates))) {
    values <- unique(data$covariates[, column])
    if (length(values) > 2 && all(sort(values) == seq_along(values) + min(values) - 1)) {
      caution(
        "covariate", "The covariate ", quoted(column), " holds the numbers ", span(values),
        ", and is taken as an amount, like an age.",
        hint = "If they are labels, as of batches, make the column a factor()."
      )
    }
  }
}

# Stops or warns where the covariates leave nothing to learn from, or nothing of what was given.
check_covariates <- function(data) {
  if (ncol(data$covariates) == 0) {
    return()
  }
  drugs <- given_parts(data$treatments, data$recipe$control)
  given <- join_inputs(data$inputs, indicators(drugs, data$treatment))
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
