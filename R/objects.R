# Data, trees, evidence and fits are plain lists that users save. Each carries a format
# version and is checked whenever it comes back in. CONTRIBUTING.md says how to change one.
object_format <- 1L

new_object <- function(class, ...) structure(list(format = object_format, ...), class = class)

check_object <- function(x, class, arg = deparse1(substitute(x))) {
  must_be(inherits(x, class), x, arg, "made by ", paste0(class, "()", collapse = " or "))
  version <- if (is.list(x)) .subset2(x, "format")
  if (is_number(version, object_format + 1, Inf)) {
    fail(
      "format", "`", arg, "` has format ", version, ", but this sltree reads formats up to ",
      object_format, ".",
      hint = "It was saved by a newer sltree. Update the package."
    )
  }
  parts <- switch(class[inherits(x, class, which = TRUE) > 0][1],
    slt_data = data_parts,
    slt_tree = tree_parts,
    slt_evidence = evidence_parts,
    slt_fit = fit_parts
  )
  check_parts(x, c(alist(format = identical(format, object_format)), parts), arg)
}

# No part, at any depth, has a class of another package, whose methods could do anything.
is_native <- function(x) {
  own <- !is.object(x) || startsWith(class(x)[1], "slt_") || inherits(x, "tbl_df")
  own && (!is.list(x) || all(vapply(unclass(x), is_native, NA)))
}

# `parts` holds a test for each element, written in terms of the elements.
check_parts <- function(x, parts, arg) {
  part <- "format"
  sound <- is.list(x) && tryCatch(
    {
      elements <- lapply(stats::setNames(nm = names(parts)), function(name) .subset2(x, name))
      for (i in seq_along(parts)) {
        part <- names(parts)[i]
        stopifnot(is_native(elements[[part]]), isTRUE(eval(parts[[i]], elements, topenv())))
      }
      TRUE
    },
    error = function(e) FALSE,
    warning = function(w) FALSE
  )
  if (!sound) {
    fail(
      "damaged", "`", arg, "` is damaged: its part `", part, "` is not valid.",
      hint = "Make the object again, and do not change its parts by hand."
    )
  }
  invisible(x)
}

# Models and priors hold the arguments of their constructor, which can check them again.
check_recipe <- function(x, constructors, arg = deparse1(substitute(x))) {
  must_be(
    is.list(x) && class(x)[1] %in% constructors, x, arg,
    "made by ", paste0(constructors, "()", collapse = " or ")
  )
  constructor <- get(class(x)[1], topenv())
  if (!identical(as.character(names(x)), as.character(names(formals(constructor))))) {
    fail("damaged", "`", arg, "` is damaged.", hint = "Make it again.")
  }
  do.call(constructor, unclass(x), quote = TRUE)
}

is_indices <- function(x, n, high, low = 1) {
  is.integer(x) && is.null(dim(x)) && length(x) == n && is_within(x, low, high)
}

is_names <- function(x) is_text(x) && length(x) > 0 && !anyDuplicated(x)

is_doubles <- function(x, ...) {
  is.double(x) && !is.object(x) && identical(dim(x), as.integer(c(...)))
}

is_finite <- function(x, n) is.double(x) && is_plain(x) && length(x) == n && all(is.finite(x))

is_labels <- function(x, n) {
  all(is.character(x), is.matrix(x), nrow(x) == n, length(colnames(x)) == ncol(x))
}

is_object <- function(x, class) is.list(check_object(x, class))

is_search <- function(x, n_nodes) {
  all(
    is_finite(x[["log_evidence"]], 1), is_finite(x[["star"]], 1), is.double(x[["support"]]),
    length(x[["support"]]) == n_nodes, is_names(x[["responses"]]), is_names(x[["prior"]])
  )
}

is_scores <- function(x, ...) {
  is_doubles(x, ...) && is_within(x, -Inf, largest_score) && all(is.finite(x[1, , ]))
}

is_parameters <- function(x) {
  types <- c(
    parameter = "character", branch = "character", value = "double", learned = "logical",
    at_bound = "logical"
  )
  identical(vapply(check_table(x), typeof, ""), types) && all(vapply(x, is_plain, NA))
}

is_problems <- function(x, n_responses, n_regulators) {
  n_pairs <- sum(x[["size"]])
  all(
    identical(x[["response"]], seq_len(n_responses)),
    is_indices(x[["size"]], n_responses, n_regulators, low = 0),
    is_indices(x[["candidate"]], n_pairs, n_regulators),
    is.null(x[["weight"]]) || is_finite(x[["weight"]], n_pairs)
  )
}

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
  recipe = identical(names(recipe), c("context", "time", "treatment", "series", "log", "targets"))
)

tree_parts <- alist(
  name = is_names(name),
  parent = all(is_indices(parent, length(name), length(name), low = 0), parent < seq_along(parent)),
  labels = is.null(labels) || is_labels(labels, length(name)),
  search = is.null(search) || is_search(search, length(name))
)

# A fit has `scored` and `scores` only if its model is slt_scores(). Evidence always has them.
likelihood_parts <- alist(
  data = is_object(data, "slt_data"),
  model = is.list(check_model(model, data)),
  regulators = all(is_names(regulators), regulators %in% colnames(data$values)),
  responses = all(is_names(responses), responses %in% colnames(data$values)),
  max_parents = is_indices(max_parents, 1, length(regulators)),
  scored = is.null(scored) || all(
    is_indices(scored, length(scored), length(regulators)), !is.unsorted(scored, strictly = TRUE)
  ),
  scores = all(is.null(scores), is.null(scored), !inherits(model, "slt_scores")) || is_scores(
    scores, count_sets(length(scored), max_parents), length(data$contexts), length(responses)
  )
)

evidence_parts <- c(likelihood_parts, alist(scores = !is.null(scores)))

fit_parts <- c(likelihood_parts, alist(
  tree = is_object(tree, "slt_tree"),
  context = all(
    is_indices(context, length(tree$name), length(data$contexts), low = 0),
    identical(sort(context[context > 0]), seq_along(data$contexts))
  ),
  prior = is.list(check_prior(prior)),
  prior_network = is.null(prior_network) || is.list(check_prior_network(prior_network)),
  gain = all(is_finite(gain, length(context)), gain >= 0),
  loss = all(is_finite(loss, length(context)), loss > 0),
  parameters = is_parameters(parameters),
  converged = all(is.logical(converged), length(converged) == 1, is.null(dim(converged))),
  learned_on = is_text(learned_on),
  problems = is_problems(problems, length(responses), length(regulators)),
  probability = all(
    is_doubles(probability, length(problems$candidate), length(context)), !anyNA(probability)
  ),
  full = all(is_doubles(full, length(responses), length(context)), !anyNA(full)),
  log_evidence = is_finite(log_evidence, length(responses))
))

summary_parts <- alist(
  header = is_text(header), contexts = ncol(check_table(contexts)) > 0,
  parameters = is_parameters(parameters), advice = is_text(advice)
)
