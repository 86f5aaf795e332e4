# The treatments of a prediction, read by the design table of the fit.

# The targets of the fit's treatments and of new ones.
add_targets <- function(data, targets = NULL) {
  known <- as_target_list(data$recipe$targets)
  # The table decides for the agents that have the same targets in all their rows.
  rows <- take_rows(data$design, is_active(data$design) & data$design$role != "knock-out")
  kinds <- rows$agent[!duplicated(row_groups(cbind(rows$agent, match(rows$target, rows$target))))]
  sure <- setdiff(kinds, kinds[duplicated(kinds)])
  drugs <- drug_targets(rows)
  known <- c(drugs[names(drugs) %in% sure], known[!names(known) %in% sure])
  if (length(unlist(targets)) > 0) {
    match_names(unlist(targets), colnames(data$values), "variable", "targets")
  }
  changed <- Filter(function(name) {
    !setequal(targets[[name]], known[[name]])
  }, intersect(names(targets), c(names(known), data$treatments, data$design$agent)))
  if (length(changed) > 0) {
    fail(
      "argument", "The fit has other targets for ", named(changed), ".",
      hint = "Give the new drug a new name."
    )
  }
  c(known, targets[setdiff(names(targets), names(known))])
}

# The rows that some labels would have in the design table of some data, whatever their column, with
# `entry` for the label. They may use its labels, its agents and further `names` of inputs. What is
# new is not `settled`.
read_like <- function(labels, data, targets = list(), names = NULL, column = "") {
  design <- take_rows(data$design, !data$design$linear & data$design$role != "unknown")
  if (column %in% design$column) design <- take_rows(design, design$column == column)
  keyed <- replace(design, "label", list(design$key))
  # Only a key tells a dose that stood in a column of its own.
  design$dose[design$name %in% pooled_agents(design)] <- NA
  agents <- take_rows(design, is_active(design))
  alone <- function(label) replace(agents, c("label", "entry"), list(label, -seq_along(label)))
  further <- setdiff(names, agents$name)
  older <- join_columns(list(
    keyed, design, alone(agents$name), alone(agents$agent),
    former_column("", further, as.list(further), integer())$rows[names(design)]
  ))
  # A label that stands for several inputs, as a drug's name does for its doses, means none of them.
  acting <- take_rows(older, is_active(older))
  meant <- stats::ave(acting$name, paste(acting$label, acting$entry), FUN = toString)
  vague <- acting$label[meant != meant[match(acting$label, acting$label)]]
  older <- take_rows(older, !older$label %in% setdiff(vague, agents$name))
  # Where a label has several entries, as at several doses, the first that acts speaks for it.
  older <- take_rows(older, order(older$label != older$key & !is_active(older)))
  older$entry <- row_groups(cbind(older$label, older$entry))
  older <- take_rows(older, older$entry == older$entry[match(older$label, older$label)])
  older$column[] <- NA
  roles <- c("treatment", if (column %in% data$recipe$inputs) "inputs")
  column <- list(name = column, roles = roles, label = labels, dose = NULL, number = NULL)
  read <- suppressWarnings(classes = "sltree_warning_case", read_column(column, list(
    targets = targets, control = NULL, variables = colnames(data$values), older = older,
    corrections = no_corrections
  )))
  at <- split(seq_along(read$rows$entry), read$rows$entry)[read$entry]
  replace(take_rows(read$rows, unlist(at)), "entry", list(rep(seq_along(at), lengths(at))))
}

# The agents among some rows that neither the data nor `targets` know.
unknown_agents <- function(rows, data, targets) {
  known <- c(data$design$name, names(targets), colnames(data$inputs))
  unique(rows$name[is_active(rows) & !rows$name %in% known & !has_target(rows)])
}
