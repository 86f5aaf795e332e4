# What was understood of a table, and its print.

# Text for the print: each column's role, those `unused`, the `controls`, and the `times` as typed.
understand <- function(x, recipe, variables, labels, time) {
  roles <- Filter(length, recipe[role_names])
  given <- intersect(unlist(recipe[c("treatment", "inputs", "knockouts")]), colnames(labels))
  typed <- time$typed
  list(
    roles = vapply(names(roles), function(role) paste(role, "=", named(roles[[role]], Inf)), ""),
    unused = enc2utf8(unique(c(
      setdiff(names(x), c(design_columns(recipe), variables)), attr(x, "left_out"), character()
    ))),
    controls = controls_among(as.character(unique(c(labels[, given]))), recipe$control),
    times = as.character(typed)
  )
}

describe_times <- function(data) {
  typed <- data$understood$times
  if (!is.null(data$time)) {
    shown <- if (length(typed) > 0) typed else sort(unique(data$time))
    trim(paste0("Times: ", listed(shown, 10), " ", data$time_unit))
  }
}

describe_treatments <- function(data) {
  inhibitors <- lengths(data$targets) > 0
  idle <- setdiff(data$treatments[!inhibitors], data$understood$controls)
  c(
    utils::head(sprintf(
      "%s inhibits %s", data$treatments[inhibitors], vapply(data$targets[inhibitors], listed, "")
    ), 10),
    if (sum(inhibitors) > 10) paste("and", sum(inhibitors) - 10, "more inhibit something"),
    if (length(idle) > 0 && !is.null(data$recipe$treatment)) paste("No targets:", listed(idle, 10))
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
    describe_times(x), describe_treatments(x), labelled_line("Inputs", colnames(x$inputs), 20),
    labelled_line("Knocked out", unique(unlist(x$knocked))),
    labelled_line("Controls (nothing given)", x$understood$controls),
    labelled_line("Adjusted for", colnames(x$covariates)),
    if (length(x$understood$roles) > 0) {
      paste("Columns:", paste(x$understood$roles, collapse = "; "))
    },
    labelled_line("Columns left out", x$understood$unused)
  ))
  invisible(x)
}
