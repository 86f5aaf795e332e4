# Which variables each treatment inhibits.

target_pairs_of_table <- function(targets) {
  pairs <- label_matrix(targets, match_columns(c("treatment", "target"), targets, "targets"))
  if (anyNA(pairs[, 1])) refuse_empty_label("treatment", which(is.na(pairs[, 1]))[1])
  pairs
}

target_pairs_of_list <- function(targets) {
  valid <- is_plain_list(targets) && all(
    nzchar(rlang::names2(targets)), vapply(targets, function(x) is_text(x %||% ""), NA)
  )
  must_be(valid, targets, "targets", "a named list such as list(drug = \"AKT\"), or a table")
  cbind(
    as_labels(as.character(rep(names(targets), lengths(targets))), "targets"),
    enc2utf8(as.character(unlist(targets, use.names = FALSE)))
  )
}

# `targets` as a named list of character vectors.
as_target_list <- function(targets) {
  if (is.null(names(targets))) targets <- table_or_file(targets, "targets", read_label_table)
  if (is.null(targets) || is.character(targets)) targets <- as.list(targets)
  pairs <- if (is.data.frame(targets)) {
    target_pairs_of_table(check_table(targets))
  } else {
    target_pairs_of_list(targets)
  }
  by_treatment <- split(pairs[, 2], factor(pairs[, 1], unique(pairs[, 1])))
  lapply(by_treatment, function(x) unique(x[!is.na(x)]))
}

# The targets that the user listed for some names.
listed_targets <- function(names, setting) {
  found <- match(names, names(setting$targets))
  targets <- rep(list(character()), length(names))
  at <- which(!is.na(found))
  replace(targets, at, unname(setting$targets[found[at]]))
}

# Every name by which `targets` may know a treatment of the data.
treatment_names <- function(data) {
  rows <- take_rows(data$design, data$design$column %in% data$recipe$treatment)
  cues <- data$recipe$cues
  dosed <- without_doses(unique(rows$label[!is_active(rows)]))
  cued <- names(cues)[cues %in% rows$name]
  setdiff(c(rows$label, rows$key, rows$agent, rows$name, dosed, cued), NA)
}

# `used` are the names of the treatments, and `columns` all that was measured.
check_targets <- function(targets, used, variables, columns) {
  columns <- union(variables, columns)
  for (name in setdiff(names(targets), used)) {
    caution(
      "treatment", "`targets` names the treatment ", quoted(name), ", which the data lack.",
      hint = nearest(name, used)
    )
  }
  unknown <- setdiff(unlist(targets), columns)
  if (length(unknown) > 0) {
    fail(
      "name", "`targets` names ", named(unknown), ", but there is no such variable.",
      hint = c(
        nearest(unknown[1], columns),
        "Leave out a target that was not measured. Its drug can still be an input."
      )
    )
  }
  tell_of_unused_targets(unlist(targets), variables)
}

tell_of_unused_targets <- function(targets, variables) {
  left_out <- setdiff(targets, variables)
  if (length(left_out) > 0) {
    tell("targets", "These targets are not among `variables`: ", named(left_out), ".")
  }
}

# The targets that slt_read() found in a MIDAS file, as far as the table still has them.
targets_of_file <- function(x) {
  if (!is.data.frame(x) || !is.list(attr(x, "targets")) || !is.character(x[["inhibitor"]])) {
    return(NULL)
  }
  targets <- lapply(as_target_list(attr(x, "targets")), intersect, names(x))
  labels <- setdiff(x$inhibitor, NA)
  targets <- Filter(length, targets[names(targets) %in% c(labels, unlist(plus_parts(labels)))])
  if (length(targets) > 0) {
    tell(
      "targets", "These inhibitors inhibit the variables of their name: ", named(names(targets)),
      "."
    )
    targets
  }
}
