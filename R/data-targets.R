# Which variables each treatment inhibits.

# `targets` as a named list of character vectors.
as_target_list <- function(targets) {
  if (is.null(targets)) {
    return(list())
  }
  if (is.data.frame(targets)) {
    check_table(targets)
    names(targets) <- tolower(names(targets))
    pairs <- label_matrix(targets, match_columns(c("treatment", "target"), targets, "targets"))
    if (anyNA(pairs[, 1])) refuse_empty_label("treatment", which(is.na(pairs[, 1]))[1])
  } else {
    if (is.character(targets)) targets <- as.list(targets)
    must_be(
      is.list(targets) && !is.object(targets) && length(names(targets)) == length(targets) &&
        all(nzchar(names(targets))) && !anyNA(names(targets)) &&
        all(vapply(targets, function(x) is.null(x) || is_text(x), NA)),
      targets, "targets", "a named list such as list(drug = \"AKT\"), or a table"
    )
    pairs <- cbind(
      as_labels(as.character(rep(names(targets), lengths(targets))), "targets"),
      enc2utf8(as.character(unlist(targets, use.names = FALSE)))
    )
  }
  lapply(split(pairs[, 2], factor(pairs[, 1], unique(pairs[, 1]))), function(x) unique(x[!is.na(x)]))
}

# Each treatment's own name and those of its parts: "A+B" is also A and B.
treatment_parts <- function(treatments) {
  Map(union, treatments, lapply(strsplit(treatments, "+", fixed = TRUE), trim), USE.NAMES = FALSE)
}

# The inhibited variables of each of `treatments`.
resolve_targets <- function(targets, treatments, variables) {
  lapply(treatment_parts(treatments), function(parts) {
    intersect(as.character(unlist(targets[intersect(parts, names(targets))])), variables)
  })
}

check_targets <- function(targets, treatments, variables, columns) {
  known <- unique(unlist(treatment_parts(treatments)))
  for (name in setdiff(names(targets), known)) {
    caution(
      "treatment", "`targets` names the treatment ", quoted(name), ", which the data lack.",
      hint = nearest(name, known)
    )
  }
  left_out <- setdiff(unlist(targets), variables)
  if (length(left_out) > 0) {
    match_names(left_out, union(variables, columns), "variable", "targets")
    tell("targets", "These targets are not among `variables`: ", named(left_out), ".")
  }
}
