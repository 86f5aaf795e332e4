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
  if (is.null(targets) || is.character(targets)) targets <- as.list(targets)
  pairs <- if (is.data.frame(targets)) {
    target_pairs_of_table(check_table(targets))
  } else {
    target_pairs_of_list(targets)
  }
  by_treatment <- split(pairs[, 2], factor(pairs[, 1], unique(pairs[, 1])))
  lapply(by_treatment, function(x) unique(x[!is.na(x)]))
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
  columns <- union(variables, columns)
  known <- unique(unlist(treatment_parts(treatments)))
  for (name in setdiff(names(targets), known)) {
    caution(
      "treatment", "`targets` names the treatment ", quoted(name), ", which the data lack.",
      hint = nearest(name, known)
    )
  }
  left_out <- setdiff(unlist(targets), variables)
  if (length(left_out) > 0) {
    unknown <- setdiff(left_out, columns)
    if (length(unknown) > 0) {
      fail(
        "name", "`targets` names ", named(unknown), ", but there is no such variable.",
        hint = c(
          nearest(unknown[1], columns),
          "Leave out a target that was not measured. Its drug can still be an input."
        )
      )
    }
    tell("targets", "These targets are not among `variables`: ", named(left_out), ".")
  }
}

# The targets that slt_read() found in a MIDAS file, as far as the table still has them.
targets_of_file <- function(x) {
  if (!is.data.frame(x) || !is.list(attr(x, "targets")) || !is.character(x[["inhibitor"]])) {
    return(NULL)
  }
  targets <- lapply(as_target_list(attr(x, "targets")), intersect, names(x))
  targets <- Filter(
    length, targets[names(targets) %in% unlist(treatment_parts(unique(x$inhibitor)))]
  )
  if (length(targets) > 0) {
    tell(
      "targets", "These inhibitors inhibit the variables of their name: ", named(names(targets)),
      "."
    )
    targets
  }
}
