# The treatments and columns of a prediction.

# The targets of the fit's treatments and of new ones.
add_targets <- function(data, targets) {
  known <- as_target_list(data$recipe$targets)
  if (length(unlist(targets)) > 0) {
    match_names(unlist(targets), colnames(data$values), "variable", "targets")
  }
  changed <- Filter(function(name) {
    name %in% c(names(known), data$treatments) && !setequal(targets[[name]], known[[name]])
  }, names(targets))
  if (length(changed) > 0) {
    fail(
      "argument", "The fit has other targets for ", named(changed), ".",
      hint = "Give the new drug a new name."
    )
  }
  c(known, targets[setdiff(names(targets), names(known))])
}

# The parts of some treatments that neither the data nor `targets` know.
unknown_treatments <- function(treatments, data, targets) {
  known <- c(
    unlist(treatment_parts(data$treatments)), names(targets), untreated, colnames(data$inputs)
  )
  setdiff(
    trim(as.character(unlist(strsplit(setdiff(treatments, known), "+", fixed = TRUE)))), known
  )
}
