# From a wide table and its recipe to data: samples get their labels, series and design.

# Rows with neither labels nor values, which spreadsheets leave behind.
blank_rows <- function(x, labels, source, recipe) {
  blank <- which(rowSums(!is.na(labels)) == 0 & is.null(attr(x, "assay")))
  for (column in recipe$time) blank <- blank[is.na(as_labels(x[[column]][blank], column))]
  if (length(blank) == 0) blank else blank[rowSums(!is.na(source$raw(blank, TRUE))) == 0]
}

value_source <- function(x, recipe, variables, repeated) {
  if (!is.null(attr(x, "assay"))) {
    source <- assay_source(attr(x, "assay"), variables, repeated)
    if (recipe$pseudobulk > 0) source <- pseudobulk_source(source, attr(x, "cells"), recipe)
    return(source)
  }
  design <- design_columns(recipe)
  known <- intersect(attr(x, "variables"), setdiff(names(x), design))
  table_source(
    x, match_columns(variables %||% if (length(known) > 0) known, x, "variables"), design
  )
}

# A column of labels tells series apart by the keys of its entries. A context keeps its own labels.
with_key <- function(labels, key, name, recipe) {
  if (!name %in% recipe$context) {
    labels[, name] <- key
  } else if (name %in% names(recipe$dose)) {
    labels <- cbind(labels, matrix(key, dimnames = list(NULL, paste(name, "dose"))))
  }
  labels
}

# The design of a table's rows: list(design, given) as read_design() has them, the `labels` that
# tell series apart, and the `amounts` of the covariates, with NULL for those that hold labels.
# `text` has all design columns as labels. What was given holds for a whole series, unless it is an
# amount.
design_of_rows <- function(x, recipe, text, time, stand_in, setting) {
  columns <- lapply(stats::setNames(nm = given_columns(recipe)), function(name) {
    own <- new_column(x, name, recipe, text, stand_in)
    c(own, list(counted = stand_in == seq_along(stand_in)))
  })
  linear <- names(Filter(function(column) !is.null(column$number), columns))
  labelled <- setdiff(names(columns), linear)
  keys <- c(recipe$context, recipe$treatment, setdiff(recipe$series, recipe$dose), labelled)
  labels <- text[, unique(keys), drop = FALSE]
  for (name in setdiff(labelled, recipe$context)) {
    labels <- label_blanks(labels, time, recipe$context, name)
    columns[[name]]$label <- unname(labels[, name])
  }
  for (name in setdiff(c(keys, recipe$covariates), c(labelled, recipe$time))) {
    warn_of_case(text[, name], paste0(in_column(name), "the labels"))
  }
  read <- read_design(columns, nrow(text), setting)
  row <- array(match(read$given, read$design$entry), dim(read$given), list(NULL, names(columns)))
  for (name in labelled) labels <- with_key(labels, read$design$key[row[, name]], name, recipe)
  for (name in linear) {
    amount <- replace(read$design$dose, is.na(read$design$dose), 1)[row[, name]]
    labels <- with_design_column(labels, text[, name, drop = FALSE], amount, time, "inputs")
  }
  read$amounts <- lapply(stats::setNames(nm = recipe$covariates), function(name) {
    if (name %in% recipe$time) time else covariate_amounts(x[[name]], name, recipe)[stand_in]
  })
  for (name in setdiff(recipe$covariates, recipe$time)) {
    labels <- with_design_column(
      labels, text[, name, drop = FALSE], read$amounts[[name]], time, "covariates"
    )
  }
  c(read, list(labels = labels))
}

# list(rows, like, given) of the samples: see share_baselines(). Rows that are `blank`, or that were
# given something unknown, are left out.
choose_samples <- function(read, time, blank) {
  samples <- share_baselines(read$labels, time)
  given <- read$given[samples$rows, , drop = FALSE]
  given[is.na(given)] <- read$given[samples$like, , drop = FALSE][is.na(given)]
  unknown <- array(given %in% read$design$entry[read$design$role == "unknown"], dim(given))
  kept <- rowSums(unknown) == 0 & !samples$rows %in% blank
  if (!any(kept)) {
    fail(c("design", "label"), "No sample is left, because every label is unknown.")
  }
  c(take_rows(samples, kept), list(given = given[kept, , drop = FALSE]))
}

# `corrections` are the user's `design`, and `older` is the table of a fit that these data are new
# to.
prepare_data <- function(x, recipe, variables, repeated = "error", corrections = no_corrections,
                         older = no_design, about = no_annotations) {
  if (recipe$pseudobulk > 0) x <- pseudobulk_table(x, recipe, variables)
  columns <- design_columns(recipe)
  source <- value_source(x, recipe, variables, repeated)
  text <- label_matrix(x, setdiff(columns, recipe$time))
  # A blank row borrows the labels of a real one until the end, so that row numbers stay true.
  blank <- blank_rows(x, text, source, recipe)
  if (length(blank) == nrow(x)) fail("table", "`x` has only empty rows.")
  if (length(blank) > 0) tell("empty", "Left out these empty rows: ", listed(blank), ".")
  stand_in <- replace(seq_len(nrow(x)), blank, setdiff(seq_len(nrow(x)), blank)[1])
  text <- text[stand_in, , drop = FALSE]
  rownames(text) <- attr(x, "source_row") %||% seq_len(nrow(x))
  time <- if (!is.null(recipe$time)) as_times(x[[recipe$time]][stand_in], recipe$time)
  read <- design_of_rows(x, recipe, text, time$value, stand_in, list(
    targets = lapply(recipe$targets, function(own) own[own %in% source$names]),
    control = recipe$control, cues = recipe$cues, variables = source$names,
    genes = unique(c(attr(x, "assay")$names %||% setdiff(names(x), columns), source$names)),
    corrections = corrections, older = older
  ))
  samples <- choose_samples(read, time$value, blank)
  rows <- samples$rows
  depth <- if (recipe$counts) sample_depths(source, x, setdiff(seq_len(nrow(x)), rows))
  # The recipe keeps the common depth, so that new data are scaled to the same.
  if (isTRUE(recipe$counts)) recipe$counts <- stats::median(depth, na.rm = TRUE)
  labels <- `rownames<-`(read$labels[samples$like, , drop = FALSE], NULL)
  data <- assemble_data(value_reader(source, recipe, depth, x), rows, labels, time, recipe)
  point <- attr(data, "point")
  heads <- match(seq_along(data$series), point)
  # A shared baseline has the covariates of the series that it starts.
  of_points <- function(own) {
    ifelse(is.na(own[rows[heads]]), own[samples$like[heads]], own[rows[heads]])
  }
  parts <- list(
    sample = number_samples(data, rows[heads]),
    covariates = covariate_matrix(read$amounts, text, of_points, length(heads)),
    annotations = unused_columns(x, recipe, source$names, rows, point),
    understood = understand(x, recipe, source$names, names(about$columns), time),
    about = annotations_for(about, data$contexts)
  )
  parts <- c(parts, in_sample_order(read$design, samples$given, heads, recipe$treatment))
  data[names(parts)] <- parts
  data$cells <- if (recipe$pseudobulk > 0) cells_of_points(source, recipe, depth, rows, point)
  if (attr(data, "averaged") > 0) {
    tell(
      "replicates", "Averaged ", counted(attr(data, "averaged"), "sample"),
      " with others of the same series and time."
    )
    other <- setdiff(names(x), c(columns, source$names))
    warn_of_false_replicates(x, other[!vapply(unclass(x)[other], is.double, NA)], rows, point)
  }
  attr(data, "point") <- attr(data, "averaged") <- NULL
  compile_design(data)
}

assemble_data <- function(take, rows, labels, time, recipe) {
  context <- row_groups(labels[, recipe$context, drop = FALSE])
  context_labels <- labels[!duplicated(context), recipe$context, drop = FALSE]
  contexts <- join_labels(context_labels)
  if (anyDuplicated(contexts)) {
    fail(
      "duplicate", "Two contexts would both be named ", quoted(contexts[duplicated(contexts)][1]),
      ".",
      hint = "Take the \"/\" out of their labels."
    )
  }
  series <- row_groups(labels)
  series <- match(series, unique(series[order(context)]))
  heads <- match(seq_len(max(series)), series)
  points <- arrange_points(take, rows, series, time$value[rows])
  filled <- fill_gaps(points$values, points$series, points$time)
  replicated <- points$point %in% points$point[duplicated(points$point)]
  # A shared baseline starts several series, but is one sample.
  count_samples <- function(counted) {
    own <- cbind(context, rows)[counted, , drop = FALSE]
    tabulate(own[!duplicated(row_groups(own)), 1], length(contexts))
  }
  naming <- union(
    intersect(recipe$series, colnames(labels)),
    setdiff(colnames(labels), c(recipe$context, recipe$treatment))
  )
  data <- new_object("slt_data",
    values = points$values, contexts = contexts, labels = context_labels,
    context = context[heads][points$series],
    series_names = join_labels(labels[heads, naming, drop = FALSE]),
    series = points$series, time = points$time, time_unit = time$unit %||% "",
    gaps = filled$gaps, fillings = as.double(filled$fillings),
    counts = cbind(
      samples = count_samples(TRUE), averaged = count_samples(replicated),
      inserted = integer(length(contexts))
    ),
    recipe = recipe, ordinal = isTRUE(time$ordinal), interpolated = FALSE,
    n_samples = length(unique(rows))
  )
  structure(data, point = points$point, averaged = length(unique(rows[replicated])))
}
