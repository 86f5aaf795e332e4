# What was given to each sample: inputs and their controls.

# The parts of each label that are no control: "A+B" is A and B, but "Ca2+" is one thing.
given_parts <- function(labels, control) {
  lapply(labels, function(label) {
    parts <- trim(strsplit(paste0(label, " "), "+", fixed = TRUE)[[1]])
    if (!all(nzchar(parts)) || is_control(label, control)) parts <- label
    unique(parts[!is_control(parts, control)])
  })
}

# A matrix with an indicator for each name in `parts`, a list that `index` points into.
indicators <- function(parts, index) {
  names <- as.character(unique(unlist(parts)))
  check_memory(8 * length(index) * length(names), "The table of inputs", "Use fewer labels")
  hits <- target_matrix(seq_along(parts), parts, names)[index, , drop = FALSE] + 0
  structure(hits, dimnames = list(NULL, names))
}

# The columns of one matrix beside those of another. Of two with one name, the larger value counts.
join_inputs <- function(a, b) {
  both <- intersect(colnames(a), colnames(b))
  a[, both] <- pmax(a[, both], b[, both])
  if (ncol(b) > length(both)) cbind(a, b[, !colnames(b) %in% both, drop = FALSE]) else a
}

# A MIDAS file's inhibitor is labelled by its target. As an input it gets its own name back.
cue_names <- function(parts, cues) {
  lapply(parts, function(names) ifelse(names %in% names(cues), cues[names], names))
}

cues_of_file <- function(x) {
  cues <- attr(x, "cues")
  if (is_text(cues) && is_names(names(cues))) cues
}

# The numbers of a column of `inputs` or `covariates`, or NULL if it holds labels.
amounts_of <- function(column, name, role, recipe) {
  if (all(is.logical(column), !all(is.na(column)))) column <- as.double(column)
  numbers_series <- role == "covariates" & name %in% recipe$series
  labelled <- is.factor(column) | name %in% recipe$treatment
  if (labelled || numbers_series && !is_measurement(column)) {
    return(NULL)
  }
  if (!is.numeric(column)) {
    text <- as_labels(column, name)
    number <- parse_numbers(text)
    given <- which(!is.na(text) & !is_control(text, recipe$control))
    with_unit <- grepl(dose_pattern, text[given], ignore.case = TRUE, perl = TRUE)
    if (role == "inputs" && any(with_unit, !is.na(number[given]))) {
      refuse_dose(text, which(!is.na(text) & is.na(number) & !is_missing_text(text)), name)
    } else if (anyNA(number[!is.na(text)])) {
      return(NULL)
    }
  }
  as_numbers(column, name)
}

dose_pattern <- "^[0-9.,]+\\h*([pnmu\u00b5\u03bc]?(m|mol|g/.*)|i?u/.*|%|gy)$"

refuse_dose <- function(text, rows, column) {
  if (length(rows) > 0) {
    fail(
      c("input", "number"), "Column ", quoted(column), " seems to be a dose, but row ", rows[1],
      " holds the text ", quoted(text[rows[1]]), ".",
      hint = "Write doses as plain numbers, with 0 for none. To take them as labels, use factor()."
    )
  }
}

refuse_gap <- function(column, row, role) {
  fail(
    c("input", "number"), "Column ", quoted(column), ", row ", row, " has no ",
    if (role == "inputs") "dose." else "value, and a covariate needs one.",
    hint = if (role == "inputs") {
      "Write 0 where nothing was given."
    } else {
      "Fill it in, or drop the row."
    }
  )
}

# The indicators of one column of labels. A column of "yes" and "no" is one input, of its own name.
label_inputs <- function(labels, column, recipe) {
  distinct <- unique(labels)
  parts <- given_parts(distinct, recipe$control)
  if (identical(column, "inhibitor")) parts <- cue_names(parts, recipe$cues)
  parts <- lapply(parts, function(names) {
    names <- ifelse(looks_numeric(names), paste0(column, "=", names), names)
    unname(replace(names, tolower(names) %in% c("yes", "true", "+"), column))
  })
  indicators(parts, match(labels, distinct))
}

check_input_names <- function(inputs, variables, hint = NULL) {
  clash <- intersect(colnames(inputs), variables)
  if (length(clash) > 0) {
    fail(
      "input", "The input ", named(clash), " has the name of a variable.",
      hint = c(
        hint, "Rename the label, as in \"EGF given\". If it is a knock-out, use `knockouts`."
      )
    )
  }
  inputs
}

# The data with treatments as further inputs: all, or those parts without a measured target.
with_drug_inputs <- function(data, all = FALSE) {
  recipe <- data$recipe
  if (is.null(recipe$treatment) || recipe$treatment %in% recipe$inputs) {
    return(data)
  }
  targets <- Filter(function(own) any(own %in% colnames(data$values)), recipe$targets)
  parts <- given_parts(data$treatments, recipe$control)
  if (!all) {
    parts[data$treatments %in% names(targets)] <- list(character())
    parts <- lapply(parts, setdiff, names(targets))
  }
  drugs <- indicators(lapply(cue_names(parts, recipe$cues), unname), data$treatment)
  named_after <- colnames(drugs) %in% intersect(names(targets), colnames(data$values))
  colnames(drugs)[named_after] <- paste(colnames(drugs)[named_after], "inhibited")
  check_input_names(
    drugs, colnames(data$values), "If it inhibits that variable, say so in `targets`."
  )
  data$inputs <- join_inputs(data$inputs, drugs)
  data
}

# The labels of a design that were taken for controls. One that the user named must occur.
controls_among <- function(labels, control) {
  parts <- setdiff(unique(c(labels, trim(unlist(strsplit(labels, "+", fixed = TRUE))))), "")
  taken <- parts[is_control(parts, control)]
  absent <- Filter(function(one) !any(is_control(setdiff(taken, untreated), one)), control)
  if (length(setdiff(absent, untreated)) > 0) {
    caution(
      "control", "`control` names ", named(absent), ", which no sample has.",
      hint = nearest(absent[1], parts)
    )
  }
  taken
}
