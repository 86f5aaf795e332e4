# The sheets of a workbook: the contents of the report, as tables.

most_effect_rows <- 2e5

# The sheets that fits and strengths share. A table that may be `cut` keeps what is sure.
content_sheets <- function(x, cut) {
  contents <- contents_of(x)
  effects <- contents$effects
  is_long <- function(n) cut && n > most_effect_rows
  long <- vapply(effects, function(one) is_long(length(one$estimate)), NA)
  strengths <- Map(effects, long, f = function(one, long) {
    terms <- if (long) sure_terms(one)$terms else seq_along(one$terms$to)
    most <- if (long) most_effect_rows %/% length(one$context) else Inf
    strength_table(one, terms = sort(utils::head(terms, most)))
  })
  differences <- lapply(contents$contrasts, function(one) {
    found <- if (cut) largest_differences(one)
    as_table(c(one))[c(found, if (!is_long(nrow(one))) setdiff(seq_len(nrow(one)), found)), ]
  })
  notes <- c(
    opening_words(contents), describe_experiment(x$data), contents$limits,
    if (any(long)) "The tables would be too long, so they have only the clearest sure effects.",
    methods_of(x, contents), x[["analysis"]]$call
  )
  Filter(length, list(
    notes = as_table(list(note = notes)), checks = contents$checks,
    summary = stack_tables(lapply(effects, summary), "experiment"),
    strengths = stack_tables(strengths, "experiment"),
    differences = stack_tables(differences, "group")
  ))
}

# Some tables as one, with their names in a first `column` if they have any.
stack_tables <- function(tables, column) {
  if (length(tables) > 0) {
    names <- rep(names(tables), vapply(tables, nrow, 0L))
    as_table(c(if (!is.null(names)) stats::setNames(list(names), column), join_columns(tables)))
  }
}

# Scripts may read a sheet by its place, so those that were there first stay `first`.
in_order <- function(sheets, first) sheets[union(intersect(first, names(sheets)), names(sheets))]

strength_sheets <- function(x) {
  in_order(content_sheets(x, FALSE), c("strengths", "differences", "notes"))
}

fit_sheets <- function(fit, edges, threshold, networks, self_edges) {
  rewiring <- rewiring_table(fit, threshold, self_edges)
  claims <- change_claims(fit, 0.5, match_networks(networks, fit))
  changes <- change_table(fit, read_claims(fit, claims), 0.5)
  shown <- c(
    "network", "from", "to", "change", "probability", "q.value", "sign", "basis", "perturbation",
    "here", "rest"
  )
  sheets <- c(content_sheets(fit, TRUE), Filter(length, list(
    edges = edges, changes = if (nrow(changes) > 0) changes[shown],
    rewiring = rewiring[rewiring$network %in% (networks %||% fit$tree$name), ],
    networks = slt_networks(fit),
    support = if (is_joined(fit$model)) slt_support(fit, threshold, networks, self_edges),
    paths = if (!is.null(fit$prior_network[["bridge"]])) slt_known_edges(fit)
  )))
  released <- c("edges", "rewiring", "networks", "checks", "support", "paths")
  in_order(sheets, if (is.null(fit$analysis)) released)
}
