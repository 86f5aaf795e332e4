# The forms of the design table that regressions are built from: inputs, and who is hit when.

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

# A matrix of samples by the inputs that some rows of the design name.
agent_matrix <- function(data, chosen, names = data$design$name) {
  design <- data$design
  rows <- which(chosen & design$entry %in% data$given)
  names <- names[rows]
  distinct <- unique(names)
  n <- nrow(data$given)
  if (length(rows) == 0) {
    return(matrix(0, n, 0))
  }
  check_memory(8 * n * length(distinct), "The table of inputs", "Use fewer labels")
  x <- matrix(0, n, length(distinct), dimnames = list(NULL, distinct))
  samples <- split_by(c(row(data$given)), data$given, length(design$entry))[design$entry[rows]]
  amount <- ifelse(design$linear[rows] & !is.na(design$dose[rows]), design$dose[rows], 1)
  cells <- cbind(unlist(samples, use.names = FALSE), rep(match(names, distinct), lengths(samples)))
  replace(x, cells, rep(amount, lengths(samples)))
}

# list(labels, targets, index): the conditions of the samples under one role, with the variables
# that each hits. They are the entries of the role's own `column`, joined with any other that has
# the role.
conditions_of <- function(data, role, column, none) {
  design <- data$design
  hits <- design$role == role & has_target(design)
  given <- data$given
  given[!given %in% design$entry[hits | design$column %in% column]] <- 0L
  key <- c("", design$key)[match(given, design$entry, nomatch = 0L) + 1]
  keys <- split_by(key, col(given), ncol(given))[colSums(given) > 0]
  key <- if (length(keys) == 0) {
    character(nrow(given))
  } else {
    Reduce(function(a, b) paste0(a, ifelse(nzchar(a) & nzchar(b), "+", ""), b), keys)
  }
  key[key == ""] <- none
  first <- if (ncol(given) > 0) given[, which.max(colSums(given > 0))] else seq_along(key)
  labels <- unique(key[order(first)])
  entries <- given[match(labels, key), , drop = FALSE]
  rows <- split_by(which(hits), design$entry[hits], length(design$entry))[c(entries)]
  targets <- design$target[unlist(rows)]
  label <- rep(rep(row(entries)[entries > 0], lengths(rows)), lengths(targets))
  targets <- as.character(unlist(targets))
  once <- !duplicated(row_groups(cbind(label, match(targets, targets))))
  targets <- split_by(targets[once], label[once], length(labels))
  list(labels = labels, targets = targets, index = match(key, labels))
}

# Gives data the forms of their design that regressions are built from.
compile_design <- function(data) {
  data[c("treatments", "targets", "treatment")] <-
    conditions_of(data, "inhibitor", data$recipe$treatment, untreated)
  data[c("knockouts", "knocked", "knockout")] <-
    conditions_of(data, "knock-out", data$recipe$knockouts, "")
  data$inputs <- check_input_names(agent_matrix(data, data$design$direct), colnames(data$values))
  data
}

# What each row of the design is called as a regulator of total effects.
effect_names <- function(design, variables) {
  after <- design$role == "inhibitor" & design$name %in% variables
  replace(design$name, after, paste(design$name[after], "inhibited"))
}

# The data with their drugs as further inputs: all, or those without a measured target.
with_drug_inputs <- function(data, all = FALSE) {
  design <- data$design
  variables <- colnames(data$values)
  drugs <- is_active(design) & !design$direct &
    (!has_target(design) | all & design$role == "inhibitor")
  if (any(drugs)) {
    data$inputs <- join_inputs(data$inputs, check_input_names(
      agent_matrix(data, drugs, effect_names(design, variables)), variables,
      "If it inhibits that variable, say so in `targets`."
    ))
  }
  data
}
