# What a prepared data set holds, and what can be read off it.

data_parts <- alist(
  values = all(
    is_doubles(values, nrow(values), ncol(values)), length(values) > 0,
    is_names(colnames(values)), is.finite(sum(values, na.rm = TRUE))
  ),
  contexts = is_names(contexts),
  labels = all(is_labels(labels, length(contexts)), !anyNA(labels)),
  treatments = is_names(treatments),
  targets = all(
    is.list(targets), length(targets) == length(treatments), vapply(targets, is_text, NA),
    unlist(targets) %in% colnames(values)
  ),
  context = all(
    is_indices(context, nrow(values), length(contexts)), !is.unsorted(context),
    tabulate(context, length(contexts)) > 0
  ),
  treatment = is_indices(treatment, nrow(values), length(treatments)),
  series_names = is_text(series_names),
  series = all(is_indices(series, nrow(values), length(series_names)), !is.unsorted(series)),
  time = is.null(time) || is_finite(time, nrow(values)),
  time_unit = all(is_text(time_unit), length(time_unit) == 1),
  gaps = all(is_plain(gaps), is_within(gaps, 1, length(values))),
  fillings = is_finite(fillings, length(gaps)),
  counts = all(
    is.integer(counts), !anyNA(counts), nrow(counts) == length(contexts),
    identical(colnames(counts), c("samples", "averaged", "inserted"))
  ),
  recipe = identical(names(recipe), recipe_fields) && all(
    is_flag(recipe$log), isFALSE(recipe$counts) || is_finite(recipe$counts, 1),
    isTRUE(recipe$zeros %in% c("value", "missing"))
  ),
  ordinal = is_flag(ordinal),
  interpolated = is_flag(interpolated),
  n_samples = is_indices(n_samples, 1, .Machine$integer.max),
  sample = is_indices(sample, nrow(values), .Machine$integer.max),
  inputs = is_design_matrix(inputs, nrow(values)) && !any(colnames(inputs) %in% colnames(values)),
  covariates = is_design_matrix(covariates, nrow(values)),
  knockouts = is_names(knockouts),
  knocked = all(
    is.list(knocked), length(knocked) == length(knockouts), vapply(knocked, is_text, NA),
    unlist(knocked) %in% colnames(values)
  ),
  knockout = is_indices(knockout, nrow(values), length(knockouts)),
  annotations = is.list(annotations) && all(
    is.null(names(annotations)) == (length(annotations) == 0), lengths(annotations) == nrow(values),
    vapply(annotations, function(x) is.integer(x) || is.double(x), NA)
  ),
  understood = is.list(understood) && all(vapply(understood, is_text, NA)),
  design = is_design(design, colnames(values)),
  given = is.integer(given) && identical(nrow(given), nrow(values)) &&
    all(given %in% c(0L, design$entry)),
  about = is_annotations(about, length(contexts)),
  cells = is.null(cells) || is_cells(cells, values)
)

# Only a pseudobulk has `cells`: for each row their number `n` and, of counts, their total `depth`;
# and for each value the `variance` that sampling them gives it, or NA if it rests on under two.
is_cells <- function(cells, values) {
  identical(names(cells), c("n", "depth", "variance")) && all(
    is_indices(cells$n, nrow(values), .Machine$integer.max),
    is.null(cells$depth) || is_finite(cells$depth, nrow(values)) && all(cells$depth > 0),
    is_doubles(cells$variance, dim(values)), min(cells$variance, 0, na.rm = TRUE) == 0,
    is.finite(max(cells$variance, 0, na.rm = TRUE))
  )
}

recipe_fields <- c(
  "context", "time", "treatment", "series", "log", "targets", "counts", "zeros", "inputs",
  "knockouts", "covariates", "control", "cues", "pseudobulk", "dose"
)

# What data of `n` rows hold if the samples were given nothing but their treatments.
plain_design <- function(n) {
  list(
    sample = seq_len(n), inputs = matrix(0, n, 0), covariates = matrix(0, n, 0), knockouts = "",
    knocked = list(character()), knockout = rep(1L, n), annotations = list(), understood = list()
  )
}

is_design_matrix <- function(x, n) {
  is_doubles(x, n, ncol(x)) && is.finite(sum(x)) && (ncol(x) == 0 || is_names(colnames(x)))
}

regulator_names <- function(data) c(colnames(data$values), colnames(data$inputs))

# A matrix of some variables and inputs.
regulator_values <- function(data, names) {
  given <- names %in% colnames(data$inputs)
  if (!any(given)) {
    return(data$values[, names, drop = FALSE])
  }
  x <- cbind(data$values[, names[!given], drop = FALSE], data$inputs[, names[given], drop = FALSE])
  x[, order(order(given)), drop = FALSE]
}

# A logical matrix, contexts by variables.
measured_in <- function(data) {
  if (anyNA(data$values)) {
    return(rowsum(1 - is.na(data$values), data$context) > 0)
  }
  matrix(TRUE, length(data$contexts), ncol(data$values), dimnames = dimnames(data$values))
}

#' @export
summary.slt_data <- function(object, ...) {
  object <- check_object(object, "slt_data")
  n <- length(object$contexts)
  filled <- tabulate(object$context[(object$gaps - 1) %% nrow(object$values) + 1], n)
  as_table(c(
    list(
      context = object$contexts, series = tabulate(object$context[!duplicated(object$series)], n)
    ),
    lapply(as.data.frame(object$counts), unname),
    list(
      missing = as.integer(rowsum(rowSums(is.na(object$values)), object$context)),
      interpolated = filled * object$interpolated,
      unmeasured = as.integer(rowSums(!measured_in(object))),
      carried = filled * !object$interpolated
    )
  ))
}

# A logical matrix, labels by `variables`: which label has which among its `targets`.
target_matrix <- function(labels, targets, variables) {
  hits <- matrix(FALSE, length(labels), length(variables), dimnames = list(labels, NULL))
  target <- match(unlist(targets), variables)
  label <- rep(seq_along(targets), lengths(targets))
  hits[cbind(label, target)[!is.na(target), , drop = FALSE]] <- TRUE
  hits
}

inhibition <- function(data, variables) target_matrix(data$treatments, data$targets, variables)

knocked_out <- function(data, variables) target_matrix(data$knockouts, data$knocked, variables)

#' @export
object_parts.slt_data <- function(x) data_parts

# Some variables as predictors: with their gaps filled.
predictor_values <- function(data, variables) {
  x <- regulator_values(data, variables)
  if (length(data$gaps) > 0) {
    gap <- arrayInd(data$gaps, dim(data$values))
    gap[, 2] <- match(colnames(data$values), variables)[gap[, 2]]
    x[gap[!is.na(gap[, 2]), , drop = FALSE]] <- data$fillings[!is.na(gap[, 2])]
  }
  x
}

# Gives each missing value the last one that its series measured. A later one would let a response
# predict itself.
carry_forward <- function(values, series) {
  if (!anyNA(values)) {
    return(values)
  }
  values[] <- values[cummax(seq_along(values) * (!is.na(values) | !duplicated(series)))]
  values
}

series_labels <- function(data, rows) {
  name <- if (any(data$series_names != "all")) data$series_names[data$series[rows]]
  if (!is.null(name) && length(c(data$recipe$context, data$recipe$treatment)) == 0) {
    return(name)
  }
  place <- paste(data$contexts[data$context[rows]], data$treatments[data$treatment[rows]])
  if (is.null(name)) place else paste(place, name)
}

# The data with only some rows, of which every context must keep one.
keep_rows <- function(data, rows) {
  gap <- arrayInd(data$gaps, dim(data$values))
  kept <- gap[, 1] %in% rows
  data$gaps <- as.double(match(gap[kept, 1], rows) + (gap[kept, 2] - 1) * length(rows))
  data$fillings <- data$fillings[kept]
  parts <- c(
    "values", "inputs", "covariates", "given", "context", "treatment", "series", "time", "sample",
    "knockout"
  )
  data[parts] <- take_rows(unclass(data)[parts], rows)
  data$annotations <- take_rows(data$annotations, rows)
  data$cells <- if (!is.null(data$cells)) take_rows(data$cells, rows)
  data
}

# A logical matrix, contexts by regulators: the variables that were measured, and the inputs that
# some samples got and others did not.
known_in <- function(data) {
  heads <- data$inputs[match(data$context, data$context), , drop = FALSE]
  cbind(measured_in(data), rowsum(1 * (data$inputs != heads), data$context) > 0)
}

# Whether samples share more than their treatment: a time course, or what `series` names.
has_series <- function(data) {
  length(c(data$recipe$time, data$recipe$series)) > 0 && anyDuplicated(data$series) > 0
}
