# From the columns `treatment`, `inputs` and `knockouts` to the design table.

label_roles <- c("treatment", "inputs", "knockouts")

given_columns <- function(recipe) {
  as.character(c(setdiff(recipe$treatment, recipe$inputs), recipe$inputs, recipe$knockouts))
}

# A column as read_labels() takes it, but with NA for every blank. It has `number`s if it is linear.
new_column <- function(x, name, recipe, labels, stand_in) {
  roles <- label_roles[vapply(recipe[label_roles], function(columns) name %in% columns, NA)]
  dose <- if (name %in% names(recipe$dose)) recipe$dose[[name]]
  column <- list(
    name = name, roles = roles, label = unname(labels[, name]), rows = rownames(labels),
    is_context = name %in% recipe$context
  )
  column[c("dose", "dose_name", "number")] <- list(
    if (!is.null(dose)) unname(labels[, dose]), dose,
    if (identical(roles, "inputs") && is.null(dose)) amounts_of(x[[name]][stand_in], column$label)
  )
  column
}

# Makes a reading consistent: its agents have one unit and one row in each entry, and a control or
# an unknown is the only row of its entry.
tidy_reading <- function(rows, older) {
  rows <- in_common_units(rows, older)
  rank <- c(2L, 3L, 1L)[match(rows$role, c("control", "unknown"), nomatch = 0L) + 1]
  best <- rank[order(rank)][match(rows$entry, rows$entry[order(rank)])]
  rows <- take_rows(rows, rank == best)
  rows <- set_rows(rows, !is_active(rows), list(agent = NA, name = NA, target = list(character())))
  with_merged_rows(rows, cbind(rows$entry, match(rows$name, rows$name)))
}

# Names the entries of a column, and joins those that differ only in how a dose was typed.
with_keys <- function(read, dosed, older) {
  rows <- in_common_units(read$rows, older)
  key <- read$labels
  if (dosed) {
    text <- split(format_doses(rows$dose, rows$unit), rows$entry)
    text <- vapply(text, paste, "", collapse = "+", USE.NAMES = FALSE)
    entry <- row_groups(cbind(key, text))
    first <- !duplicated(entry)
    rows <- take_rows(rows, first[rows$entry])
    rows$entry <- entry[rows$entry]
    read[c("entry", "labels")] <- list(entry[read$entry], key[first])
    key <- key[first]
    lone <- !key %in% key[duplicated(key)] & !grepl("[1-9]", text[first])
    key <- make.unique(ifelse(lone, key, trim(paste(key, text[first]))), " #")
  }
  read$keys <- replace(key, key == "", untreated)
  replace(read, "rows", list(rows))
}

# list(rows, entry, controls): the rows of one column in the design table, the entry of each sample,
# and which of the user's controls occur.
read_column <- function(column, setting) {
  given <- take_rows(setting$corrections, setting$corrections$column %in% c(NA, column$name))
  older <- take_rows(setting$older, setting$older$column %in% c(NA, column$name))
  linear <- !is.null(column$number)
  setting$meanings <- if (!linear) label_meanings(given, older, column, setting)
  setting$company <- older$label
  setting$divided <- given$label
  read <- if (linear) read_amounts(column, setting) else read_labels(column, setting)
  spellings <- unlist(read$rows[c("part", "agent")], use.names = FALSE)
  occurs <- vapply(setting$control, function(one) any(named_controls(spellings, one)), NA)
  read <- with_keys(read, !is.null(column$dose), older)
  describe <- function(rows) {
    n <- length(rows$entry)
    replace(rows, c("column", "label", "key", "linear", "samples"), list(
      rep(column$name, n), read$labels[rows$entry], read$keys[rows$entry], rep(linear, n),
      tabulate(read$entry[column$counted], length(read$labels))[rows$entry]
    ))
  }
  rows <- describe(tidy_reading(with_older(read, older, !is.null(column$dose)), older))
  if (length(given$label) > 0) {
    rows <- describe(tidy_reading(overrule(rows, given, column, setting), older))
  }
  rows <- check_units(rows, column, read$entry)
  if (linear || !is.null(column$dose)) check_older_units(rows, older)
  # A number that was given an agent of its own is a code for it, and no amount.
  several <- rows$agent %in% rows$agent[duplicated(rows$agent)]
  rows$linear <- rows$linear & (!is_active(rows) | several | rows$agent %in% column$name)
  drugs <- "treatment" %in% column$roles
  rows$direct <- is_active(rows) &
    if (drugs) "inputs" %in% column$roles & rows$role != "knock-out" else !has_target(rows)
  list(rows = rows, entry = read$entry, controls = setting$control[occurs])
}

# Columns such as drug_1 and drug_2 are slots for the same agents.
are_slots <- function(columns) {
  stems <- sub("([0-9]+|[a-c]|row|col)$", "", sub("^(first|second|third)", "", plain_name(columns)))
  length(unique(stems)) == 1 && grepl(
    "^(drug|comp(oun)?d|treat(ment)?|agent|inhibitor|ligand|cytokine|stim(ulus)?|pert(urbation)?)$",
    stems[1]
  )
}

# A label belongs to its column: an input whose name stands in several gets that of its column too.
keep_columns_apart <- function(rows) {
  name <- replace(rows$name, rows$role == "knock-out" & has_target(rows), NA)
  # A row that was given back has its column's name already.
  rest <- substring(name, nchar(rows$column) + 2)
  at <- which(rows$settled & name == paste0(rows$column, "=", rest) & !looks_numeric(rest))
  name[at] <- rest[at]
  once <- name[!duplicated(row_groups(cbind(name, rows$column)))]
  for (shared in setdiff(once[duplicated(once)], NA)) {
    rows <- name_by_column(rows, which(name == shared), shared)
  }
  rows
}

name_by_column <- function(rows, at, name) {
  genes <- at[rows$role[at] == "knock-out"]
  if (length(genes) < length(at)) {
    rows$name[genes] <- paste(name, "KO")
    at <- setdiff(at, genes)
  }
  columns <- unique(rows$column[at])
  level <- grepl(level_pattern, name, perl = TRUE) || any(rows$agent[at] %in% columns)
  if (length(columns) == 1 || !level && are_slots(columns)) {
    return(rows)
  }
  at <- at[rows$name[at] == name & rows$column[at] != name]
  at <- at[!rows$stated[at] | rows$agent[at] != name]
  same <- at[rows$agent[at] == name]
  rows$name[at] <- paste0(rows$column[at], "=", name)
  rows$agent[same] <- rows$name[same]
  set_rows(rows, at[!rows$settled[at] & !level], list(doubt = "twice"))
}

level_pattern <- "^(?i)(low?|hi(gh)?|med(ium)?|mid|yes|y|n|on|off|[+]+|present|absent|short|long)$"

# list(design, given) of some columns, each a list of its `rows` and the `entry` of `n` samples.
join_designs <- function(parts, n, fields = names(no_design)) {
  offsets <- cumsum(c(0L, vapply(parts, function(one) max(one$rows$entry, 0L), 0L)))
  rows <- Map(parts, offsets[seq_along(parts)], f = function(one, offset) {
    replace(one$rows, "entry", list(one$rows$entry + offset))[fields]
  })
  entries <- as.integer(unlist(lapply(parts, `[[`, "entry")))
  list(
    design = if (length(parts) > 0) join_columns(rows) else no_design,
    given = matrix(entries + rep(offsets[seq_along(parts)], each = n), n, length(parts))
  )
}

# The same of a table's columns, with NA for a shared baseline. `setting` has the `targets`,
# `control`, `cues`, `variables` and all `genes`; the user's `corrections`; and for new data an
# `older` table.
read_design <- function(columns, n, setting) {
  labels <- lapply(columns, function(column) unique(column$label))
  setting$corrections <- check_corrected_labels(setting$corrections, list(
    column = rep(names(columns), lengths(labels)), label = unlist(labels, use.names = FALSE)
  ))
  parts <- lapply(unname(columns), read_column, setting)
  read <- join_designs(parts, n, union(names(no_design), names(blank_reading(0))))
  if (length(columns) > 1) read$design <- keep_columns_apart(read$design)
  for (j in seq_along(columns)) raise_doubts(read$design, read$given, columns, j, setting)
  absent <- setdiff(setting$control, c("", untreated, unlist(lapply(parts, `[[`, "controls"))))
  if (length(absent) > 0) {
    caution(
      c("absent", "control"), "`control` names ", named(absent), ", which no sample has.",
      hint = nearest(absent[1], unique(read$design$label))
    )
  }
  replace(read, "design", list(read$design[names(no_design)]))
}

# list(design, given) of the `points` among some rows. The entries are numbered as they first occur:
# those of `treatment` among the rows, and the others among the points. Inputs keep that order.
in_sample_order <- function(design, rows, points, treatment) {
  given <- rows[points, , drop = FALSE]
  drugs <- design$entry[design$column %in% treatment]
  order <- unique(c(rows[rows %in% drugs], given, design$entry))
  design$entry <- match(design$entry, order)
  column <- match(design$column, design$column)
  list(
    design = take_rows(design, order(column, design$entry)),
    given = array(match(given, order), dim(given))
  )
}
