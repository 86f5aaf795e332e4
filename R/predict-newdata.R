# Brings new data to the form, the scale and the units of a fit's own.

as_new_data <- function(newdata, fit, targets) {
  old <- fit$data
  variables <- intersect(fit_variables(fit), colnames(old$values))
  newdata <- table_or_file(newdata, "newdata")
  if (inherits(newdata, "slt_data")) {
    newdata <- check_object(newdata, "slt_data")
    match_names(variables, colnames(newdata$values), "variable in `newdata`", "fit")
    targets <- c(targets, add_targets(newdata))
    newdata <- on_scale_of(read_as_older(newdata, old$design, targets), old)
  } else {
    check_table(newdata)
    if (nrow(newdata) == 0) fail("table", "`newdata` is empty.")
    recipe <- old$recipe
    dose <- if (length(recipe$dose) > 0) recipe$dose
    read <- new_recipe(newdata, recipe[role_names], dose = dose)
    recipe[c(role_names, "dose", "targets")] <- c(read[c(role_names, "dose")], list(targets))
    newdata <- widen(newdata, recipe, NULL, NULL)
    newdata[setdiff(fit$responses, c(fit$regulators, names(newdata)))] <- NA_real_
    match_names(variables, names(newdata), "column in `newdata`", "fit")
    newdata <- suppressWarnings(
      prepare_data(newdata, recipe, variables, older = older_design(old, variables)),
      paste0("sltree_warning_", c("no_control", "absent", "span", "codes", "tied"))
    )
  }
  if (is.null(newdata$time) != is.null(old$time)) {
    fail("argument", "`newdata` must have times if the fit's data have, and none otherwise.")
  }
  match_names(newdata$contexts, old$contexts, "context in the fit", "newdata")
  unknown <- unknown_agents(take_rows(newdata$design, !newdata$design$direct), old, targets)
  if (length(unknown) > 0) {
    caution(
      "treatment", "No targets are known for ", named(unknown), ".",
      hint = "Give them in `targets`."
    )
  }
  with_design_of(model_view(fit$model, in_units_of(newdata, old)), old, unknown)
}

# The design table of a fit's data, for new data with some of its variables. A column that those
# data did not keep apart from others is NA.
older_design <- function(old, variables) {
  design <- old$design
  design$column[!design$column %in% given_columns(old$recipe)] <- NA
  replace(design, "target", list(lapply(design$target, function(own) own[own %in% variables])))
}

# Prepared data in the terms of a fit's table: its amounts in the same units, and its drugs with the
# targets that they have there, or else in `targets`.
read_as_older <- function(data, older, targets) {
  design <- in_common_units(data$design, older)
  check_older_units(take_rows(design, design$linear), older)
  drugs <- is_active(design) & design$column %in% data$recipe$treatment & design$role != "knock-out"
  # Its own entry speaks for a row, or else the first of its label.
  found <- match(paste(design$key, design$agent), paste(older$key, older$agent))
  loose <- match(paste(design$label, design$agent), paste(older$label, older$agent))
  found[is.na(found)] <- loose[is.na(found)]
  known <- drugs & !is.na(found)
  setting <- list(targets = targets)
  for (name in c("agent", "name")) {
    at <- which(drugs & design[[name]] %in% names(targets))
    design$target[at] <- listed_targets(design[[name]][at], setting)
  }
  design$target[known] <- older$target[found[known]]
  new <- take_rows(design, drugs & !known)
  labels <- new$label[match(seq_len(max(design$entry, 0)), new$entry)]
  design <- with_joint_targets(design, design$entry, listed_targets(labels, setting))
  design$target <- lapply(design$target, function(own) own[own %in% colnames(data$values)])
  design$role[drugs] <- ifelse(has_target(design)[drugs], "inhibitor", "input")
  data$design <- design[names(no_design)]
  data[c("treatments", "targets", "treatment")] <-
    conditions_of(data, "inhibitor", data$recipe$treatment, untreated)
  amounts <- agent_matrix(data, design$linear & design$direct)
  data$inputs[, colnames(amounts)] <- amounts
  data
}

# Counts can be brought to another depth. Any other difference of scale is the user's to mend.
on_scale_of <- function(data, old) {
  scale_of <- function(recipe) if (recipe$counts) "counts" else if (recipe$log) "log" else "plain"
  scales <- c(scale_of(data$recipe), scale_of(old$recipe))
  if (all(scales == "counts")) {
    rescale <- function(x) log2(1 + (2^x - 1) * old$recipe$counts / data$recipe$counts)
    if (!is.null(data$cells)) {
      slope <- 2^(data$values - rescale(data$values)) * old$recipe$counts / data$recipe$counts
      data$cells$variance <- data$cells$variance * slope^2
    }
    data[c("values", "fillings")] <- lapply(data[c("values", "fillings")], rescale)
  } else if (scales[1] != scales[2]) {
    (if ("counts" %in% scales) fail else caution)(
      "scale", "`newdata` was prepared with another `log` or `counts` than the fit's data.",
      hint = "Pass the table itself, which is then prepared as the fit's was."
    )
  }
  data
}

# The same times in the unit of the old data.
in_units_of <- function(data, old) {
  seconds <- unit_seconds(c(data$time_unit, old$time_unit))
  if (!anyNA(seconds)) {
    data$time <- signif(data$time * seconds[1] / seconds[2], 12)
    data$time_unit <- old$time_unit
  } else if (!all(is.na(seconds)) && any(data$time != 0)) {
    caution(
      "time", "The times of ", if (is.na(seconds[1])) "`newdata`" else "the fit", " have no unit, ",
      "and are taken to be in ", data$time_unit, old$time_unit, " as the others are."
    )
  }
  data
}

# The inputs and covariates of the old data, in their order. `told` are known to be new.
with_design_of <- function(data, old, told = NULL) {
  for (role in c("inputs", "covariates")) {
    lacking <- setdiff(old$recipe[[role]], data$recipe[[role]])
    if (length(lacking) > 0) {
      fail("argument", "`newdata` lacks ", named(lacking), " among its `", role, "`.")
    }
    new <- setdiff(colnames(data[[role]]), c(colnames(old[[role]]), told))
    if (length(new) > 0) {
      caution(role, "The fit has never seen ", named(new), ", and predicts no effect of it.")
    }
    columns <- in_columns(data[[role]], colnames(old[[role]]))
    # A level that the fit has not seen stands at the mean of those that it has.
    if (role == "covariates") {
      for (column in unique(sub("=.*", "=", new))) {
        levels <- startsWith(colnames(old$covariates), column)
        columns[rowSums(columns[, levels, drop = FALSE]) == 0, levels] <- NA
      }
    }
    data[[role]] <- columns
  }
  data
}
