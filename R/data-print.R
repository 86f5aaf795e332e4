# What was understood of a table, and its print.

# Text for the print: each column's role, those `unused`, and the `times` as typed.
understand <- function(x, recipe, variables, about, time) {
  roles <- Filter(length, recipe[c(role_names, "dose")])
  unused <- c(setdiff(names(x), c(design_columns(recipe), variables)), attr(x, "left_out"))
  list(
    roles = vapply(names(roles), function(role) paste(role, "=", named(roles[[role]], Inf)), ""),
    unused = enc2utf8(as.character(setdiff(unused, about))), times = as.character(time$typed)
  )
}

describe_times <- function(data) {
  typed <- data$understood$times
  if (!is.null(data$time)) {
    shown <- if (length(typed) > 0) typed else sort(unique(data$time))
    trim(paste0("Times: ", listed(shown, 10), " ", data$time_unit))
  }
}

# The labels that have a role, as they were typed. A drug that is a control at a dose of 0 says so.
labels_with <- function(design, role) {
  at <- design$role == role & !design$linear
  labels <- ifelse(design$label %in% design$label[design$role != role], design$key, design$label)
  unique(replace(labels, design$label == "", "(blank)")[at])
}

# The columns of labels in which every sample was given something.
bare_columns <- function(design) {
  columns <- design$column[!design$linear & !duplicated(design$entry)]
  setdiff(columns[duplicated(columns)], design$column[design$role == "control"])
}

# The range of each agent's doses, as in "MEKi 0.1 to 10 uM".
describe_doses <- function(design) {
  rows <- take_rows(design, is_active(design) & !is.na(design$dose))
  agents <- unique(rows$agent)
  doses <- vapply(split(signif(rows$dose, 3), factor(rows$agent, agents)), span, "")
  unit <- rows$unit[match(agents, rows$agent)]
  trim(paste(agents, doses, replace(unit, is.na(unit), "")))
}

describe_design <- function(data) {
  design <- data$design
  drugs <- drug_targets(design)
  shown <- utils::head(drugs, 10)
  genes <- design$role == "knock-out"
  agents <- function(chosen) unique(design$name[is_active(design) & chosen])
  c(
    sprintf("%s inhibits %s", names(shown), vapply(shown, listed, "")),
    if (length(drugs) > 10) paste("and", length(drugs) - 10, "more inhibit something"),
    labelled_line("No targets", agents(!design$direct & !has_target(design) & !genes)),
    labelled_line("Inputs", agents(design$direct & !genes), 20),
    labelled_line("Knocked out", unique(unlist(data$knocked))),
    labelled_line("Knocked out, but not measured", agents(genes & !has_target(design))),
    labelled_line("Controls (nothing given)", labels_with(design, "control")),
    labelled_line("No control in", bare_columns(design)),
    labelled_line("Combinations", unique(design$label[duplicated(design$entry)]), 5),
    labelled_line("Doses", describe_doses(design)),
    labelled_line("Unknown, and left out", labels_with(design, "unknown"))
  )
}

labelled_line <- function(label, x, most = 10) {
  if (length(x) > 0) paste0(label, ": ", listed(x, most))
}

#' @export
print.slt_data <- function(x, ...) {
  x <- check_object(x, "slt_data")
  writeLines(c(
    paste0(
      "<slt_data> ", counted(x$n_samples, "sample"),
      if (is.null(x$time)) {
        " without time"
      } else {
        paste(" in", counted(max(x$series), "series", "series"))
      }
    ),
    paste0(counted(length(x$contexts), "context"), ": ", listed(x$contexts)),
    paste0(counted(ncol(x$values), "variable"), ": ", listed(colnames(x$values))),
    describe_times(x), describe_design(x), labelled_line("Annotations", names(x$about)),
    labelled_line("Adjusted for", colnames(x$covariates)),
    if (length(x$understood$roles) > 0) {
      paste("Columns:", paste(x$understood$roles, collapse = "; "))
    },
    labelled_line("Columns left out", x$understood$unused),
    if (length(x$design$entry) > 0) "slt_design() shows how each label was read."
  ))
  invisible(x)
}
