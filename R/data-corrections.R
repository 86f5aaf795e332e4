# The table `design`, with which the user overrules the reading of labels.

no_corrections <- list(column = character(), label = character())

refuse_correction <- function(kind, row, ..., hint = NULL) {
  fail(c("design", kind), "Row ", row, " of `design` ", ..., hint = hint)
}

# `design` as a list of columns, with the number of each `row`. What it leaves open is NA, or NULL
# for a target.
as_corrections <- function(design) {
  if (is.null(design)) {
    return(no_corrections)
  }
  # "NA" may be a label.
  design <- table_or_file(design, "design", function(file) read_label_table(file, identity))
  check_table(design)
  names(design) <- respell(names(design), shown_fields)
  if (!"label" %in% names(design)) {
    fail(c("design", "name"), "`design` needs a column \"label\", as slt_design() has it.")
  }
  n <- nrow(design)
  text <- function(name) {
    cells <- if (name %in% names(design)) as_labels(design[[name]], name) else rep(NA_character_, n)
    replace(cells, cells %in% "NA" & name != "label", NA)
  }
  other <- setdiff(names(design), shown_fields)
  if (length(other) > 0) {
    tell("unused", "These columns of `design` are not used: ", named(other), ".")
  }
  rows <- lapply(stats::setNames(nm = c("column", "label", "role", "agent", "unit")), text)
  rows$label[is.na(rows$label)] <- ""
  rows$row <- seq_len(n)
  role <- design_roles[match(plain_name(rows$role), plain_name(design_roles))]
  for (i in utils::head(which(is.na(role) & !is.na(rows$role)), 1)) {
    refuse_correction(
      "role", i, "has the role ", quoted(rows$role[i]), ".",
      hint = paste0("A role is one of ", named(design_roles), ".")
    )
  }
  rows$role <- role
  rows$target <- if (is_plain_list(unclass(design[["target"]]))) {
    lapply(unclass(design$target), function(own) setdiff(as_labels(own %||% NA, "target"), NA))
  } else if ("target" %in% names(design)) {
    lapply(text("target"), function(own) own[!is.na(own)])
  } else {
    vector("list", n)
  }
  rows <- c(rows[names(rows) != "unit"], corrected_doses(design[["dose"]], text("dose"), rows$unit))
  empty <- rows$label == "" & is.na(rows$column) & is.na(rows$role) & is.na(rows$agent)
  take_rows(rows, !empty | lengths(rows$target) > 0)
}

corrected_doses <- function(cells, text, unit) {
  dose <- if (is.numeric(cells)) as.double(without_integer64(cells)) else parse_numbers(text)
  read <- list(dose = dose, unit = read_units(unit)$unit)
  typed <- which(is.na(dose) & !is_missing_text(text))
  own <- parse_doses(text[typed])
  own$unit[is.na(own$unit)] <- read$unit[typed][is.na(own$unit)]
  read <- set_rows(read, typed, own)
  for (i in utils::head(which(!is.finite(read$dose) & !is_missing_text(text)), 1)) {
    refuse_correction("dose", i, "has the dose ", quoted(text[i]), ", which is not a number.")
  }
  read
}

# The corrections, once each names a label that the `data` have: a list of `column` and `label`.
check_corrected_labels <- function(rows, data) {
  if (length(rows$label) == 0) {
    return(rows)
  }
  rows$label[rows$label == "NA" & !"NA" %in% data$label] <- ""
  rows$column <- respell(rows$column, unique(data$column))
  for (i in utils::head(which(!rows$column %in% c(NA, data$column)), 1)) {
    refuse_correction(
      "name", rows$row[i], "names the column ", quoted(rows$column[i]), ", which holds no labels.",
      hint = nearest(rows$column[i], unique(data$column)) %||%
        "Name that column in `treatment`, `inputs` or `knockouts`."
    )
  }
  for (column in unique(rows$column)) {
    labels <- setdiff(data$label[is.na(column) | data$column == column], NA)
    for (i in utils::head(which(rows$column %in% column & !rows$label %in% labels), 1)) {
      refuse_correction(
        "name", rows$row[i], "names the label ", quoted(rows$label[i]), ", which no sample has",
        if (!is.na(column)) paste(" in column", quoted(column)), ".",
        hint = nearest(rows$label[i], labels)
      )
    }
  }
  rows
}

# The variables that each row's text names, which may itself hold commas.
corrected_targets <- function(rows, setting) {
  text <- unique(as.character(unlist(rows$target)))
  if (length(text) == 0) {
    return(rows$target)
  }
  parts <- as.list(text)
  several <- which(!text %in% setting$genes)
  parts[several] <- known_parts(text[several], function(name) name %in% setting$genes, 100)
  for (i in which(lengths(parts) == 0)) {
    parts[[i]] <- respell(trim(strsplit(text[i], "[,;]")[[1]]), setting$genes)
    unknown <- setdiff(c(parts[[i]], if (length(parts[[i]]) == 0) text[i]), setting$genes)
    if (length(unknown) > 0) {
      refuse_correction(
        "name", rows$row[vapply(rows$target, is.element, NA, el = text[i])][1], "names the target ",
        quoted(unknown[1]), ", but there is no such variable.",
        hint = c(nearest(unknown[1], setting$genes), "Leave out a target that was not measured.")
      )
    }
  }
  tell_of_unused_targets(unlist(parts), setting$variables)
  at <- which(lengths(rows$target) > 0)
  found <- split(match(unlist(rows$target), text), rep(at, lengths(rows$target[at])))
  replace(rows$target, at, lapply(found, function(i) {
    own <- unique(unlist(parts[i]))
    own[own %in% setting$variables]
  }))
}
