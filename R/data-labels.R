# Reads the labels of one column together, into rows of the design table.
#
# A column is a list of its `name`, the `roles` that the user gave it, and for each sample its
# `label` ("" if blank, NA for a shared baseline) and perhaps the text of its `dose`.

# The drugs that have targets are known to be agents, as are those that the user has described.
named_agents <- function(column, setting) {
  c(if ("treatment" %in% column$roles) names(setting$targets), setting$meanings$label)
}

# Only these controls can be part of a combination that has no plus: "EGF_ctrl" may be EGF's
# control.
inert_kinds <- c("dmso", "pbs", "saline", "water", "nt")

# list(label, part): the agents that each of a column's distinct labels names.
label_parts <- function(labels, column, setting) {
  genes <- if ("knockouts" %in% column$roles) setting$genes
  bare <- if (is.null(genes)) without_doses else without_marks
  named <- named_agents(column, setting)
  judge <- function(parts) {
    known <- c(parts, named)
    known <- setdiff(c(known, bare(known), genes), "")
    function(text) {
      distinct <- unique(text)
      stems <- bare(distinct)
      kind <- usual_controls(stems, "")
      inert <- kind %in% inert_kinds | !is.null(genes) & grepl("^(?i)neg", stems, perl = TRUE)
      found <- distinct[is.na(kind) & stems %in% known | !is.na(kind) & inert]
      text %in% found[!looks_numeric(found)]
    }
  }
  stays <- function(text, plus) {
    exact <- text %in% c(setting$control, genes, if (!plus) setdiff(named, setting$divided))
    if (plus) exact else exact | !is.na(usual_controls(bare(text), ""))
  }
  split_labels(labels, judge, stays)
}

# What the distinct parts of a column of drugs or inputs are called.
name_agents <- function(parts, column, setting) {
  read <- split_doses(parts)
  read$name <- parts
  if ("inputs" %in% column$roles) {
    at <- which(looks_numeric(parts))
    read$agent[at] <- read$name[at] <- paste0(column$name, "=", parts[at])
    at <- which(tolower(parts) %in% c("yes", "true", "+"))
    read$agent[at] <- read$name[at] <- column$name
  }
  read$agent[read$agent == "" & parts != ""] <- column$name
  read$agent[read$name == paste0(column$name, "=0")] <- "0"
  read
}

# A reading with a row for each distinct part of a column's labels.
read_agents <- function(parts, column, setting) {
  guides <- "knockouts" %in% column$roles
  own <- if (guides) read_guides(parts, setting$genes) else name_agents(parts, column, setting)
  read <- replace(blank_reading(length(parts)), names(own), own)
  # What the user's other arguments name is no control, whatever it is called.
  exact <- if (guides) setting$genes else if ("treatment" %in% column$roles) names(setting$targets)
  typed <- replace(read, "name", list(parts))
  read[c("role", "kind")] <- find_controls(typed, column$name, setting$control, exact)
  read$role[read$role %in% "control" & read$kind != "named" & parts %in% column$varied] <- NA
  read$doubt[!is.na(read$role) & (!read$doubt %in% "pattern" | read$kind %in% "named")] <- NA
  read$doubt[is_weak_control(read)] <- "weak"
  read <- if (guides) as_knockouts(read, setting) else as_drugs(read, parts, exact, column, setting)
  at <- which(is_active(read) & is.na(read$doubt) & !has_target(read))
  solvent <- read$unit[at] %in% "%" & !is.na(control_kinds(read$agent[at])$kind)
  if (!"named" %in% read$kind) read$doubt[at[solvent | mentions_control(parts[at])]] <- "control"
  if (is.null(column$dose)) read <- with_comparable_doses(read)
  with_meanings(read, parts, setting$meanings, setting)
}

# Labels whose doses of one agent cannot be compared are agents of their own.
with_comparable_doses <- function(read) {
  odd <- read$agent[in_common_units(read)$odd & is_active(read)]
  at <- which(read$agent %in% odd & read$dose > 0 & is_active(read))
  set_rows(read, at, list(doubt = "units", agent = read$name[at]))
}

# Gives the rows without a role that of a knock-out, with its gene as the target if it is a
# variable.
as_knockouts <- function(read, setting) {
  at <- which(is.na(read$role) & read$agent %in% setting$variables)
  read$target[at] <- as.list(read$agent[at])
  set_rows(read, is.na(read$role), list(role = "knock-out"))
}

# The same for inputs, and for the inhibitors, which are the `drugs` that have a target.
as_drugs <- function(read, parts, drugs, column, setting) {
  at <- which((parts %in% drugs | read$agent %in% drugs) & !read$kind %in% "zero")
  read$target[at] <- Map(
    union, listed_targets(parts[at], setting), listed_targets(read$agent[at], setting)
  )
  read$role[is.na(read$role)] <- "input"
  read$role[has_target(read)] <- "inhibitor"
  read <- doubt_parts(read, parts, drugs)
  # A MIDAS file's inhibitor is labelled by its target, and gets its own name back.
  cues <- if ("treatment" %in% column$roles || column$name == "inhibitor") setting$cues
  at <- which(parts %in% names(cues))
  names <- as.character(cues[parts[at]])
  set_rows(read, at, list(name = names, agent = without_doses(names)))
}

# Marks the inputs that hold the name of another agent, and so may be a combination or a dose.
doubt_parts <- function(read, parts, drugs) {
  at <- which(read$role == "input" & !parts %in% drugs & !read$agent %in% drugs)
  known <- read$agent[read$role != "control" & !looks_numeric(read$agent)]
  held <- hidden_agents(read$agent[at], known, drugs)
  set_rows(read, at[!is.na(held)], list(doubt = "hidden", detail = held[!is.na(held)]))
}

# The targets of a combination that is listed as a whole go to those of its parts that have none.
# `joint` has those of each `label`, or NULL.
with_joint_targets <- function(rows, label, joint) {
  for (i in which(lengths(joint) > 0)) {
    at <- which(label == i & rows$role %in% c("input", "inhibitor"))
    extra <- setdiff(joint[[i]], unlist(rows$target[label == i]))
    bare <- at[lengths(rows$target[at]) == 0]
    if (length(bare) > 0) at <- bare
    if (length(bare) > 0 && length(extra) == 0) extra <- joint[[i]]
    rows$target[at] <- lapply(rows$target[at], union, extra)
    rows$role[at[lengths(rows$target[at]) > 0]] <- "inhibitor"
  }
  rows
}

# list(rows, entry, labels): the reading of a column of labels, the entry of each sample, and the
# label of each entry. The labels of an earlier table, `setting$company`, are read with them.
read_labels <- function(column, setting) {
  used <- which(!is.na(column$label))
  entry <- row_groups(cbind(column$label, column$dose)[used, , drop = FALSE])
  heads <- used[!duplicated(entry)]
  labels <- unique(c(column$label[heads], setting$company))
  label <- match(column$label[heads], labels)
  rows <- label_parts(labels, column, setting)
  parts <- unique(rows$part)
  open <- setdiff(c(labels, rows$part[!labels[rows$label] %in% setting$divided]), setting$divided)
  warn_of_case(open, paste0(in_column(column$name), "the labels"))
  size <- tabulate(rows$label, length(labels))
  doses <- if (!is.null(column$dose)) {
    column_doses(column$dose[heads], size[label], column$dose_name, column$rows[heads])
  }
  at <- sequence(size[label], cumsum(c(1L, size))[label])
  column$varied <- varied_parts(rows$part[at], doses$dose)
  rows <- c(rows, take_rows(read_agents(parts, column, setting), match(rows$part, parts)))
  joint <- listed_targets(replace(labels, size == 1 | !"treatment" %in% column$roles, NA), setting)
  rows <- with_joint_targets(rows, rows$label, joint)
  rows <- c(take_rows(rows[-1], at), list(entry = rep(seq_along(heads), size[label])))
  if (!is.null(doses)) rows <- with_doses(rows, doses)
  entry <- replace(rep(NA_integer_, length(column$label)), used, entry)
  list(rows = rows, entry = entry, labels = column$label[heads])
}

# The weak words for a control that come at several doses, as ethanol does when it is the treatment.
varied_parts <- function(parts, dose) {
  given <- which(dose > 0)
  given <- given[!duplicated(row_groups(cbind(parts[given], dose[given])))]
  varied <- unique(parts[given][duplicated(parts[given])])
  varied[!control_kinds(varied)$sure & varied != ""]
}

# Gives a reading the doses of a column, which count before those in its labels.
with_doses <- function(rows, doses) {
  acts <- !rows$role %in% c("control", "unknown")
  doubt <- acts & !is.na(doses$doubt) & (is.na(rows$dose) | !is.na(doses$dose))
  rows$doubt[doubt] <- doses$doubt[doubt]
  rows$doubt[which(rows$part == "" & doses$dose > 0)] <- "dosed_blank"
  weak <- which(rows$role == "control" & rows$kind != "named" & doses$dose > 0 & !rows$settled)
  weak <- weak[!doses$unit[weak] %in% "%" & !is.na(control_kinds(rows$part[weak])$kind)]
  rows$doubt[weak[!control_kinds(rows$part[weak])$sure]] <- "weak"
  at <- which(!is.na(doses$dose))
  named <- at[!is.na(rows$dose[at]) & !rows$settled[at]]
  rows$name[named] <- rows$agent[named]
  rows <- set_rows(rows, at, take_rows(doses[c("dose", "unit")], at))
  # Beside a control, a blank and a 0 in any unit are the same.
  idle <- which(!acts & rows$dose %in% c(NA, 0))
  idle <- idle[rows$part[idle] %in% rows$part[idle][!is.na(rows$dose[idle])]]
  rows <- set_rows(rows, idle, list(dose = 0, unit = NA))
  set_rows(rows, which(acts & rows$dose == 0), list(role = "control", kind = "zero"))
}

# The same list for a column of numbers, or of doses with units: one input, with an amount.
read_amounts <- function(column, setting) {
  used <- which(!is.na(column$label))
  labels <- unique(column$label[used])
  entry <- match(column$label, labels)
  rows <- c(blank_reading(length(labels)), list(entry = seq_along(labels), part = labels))
  rows$dose <- column$number[match(labels, column$label)]
  text <- which(is.na(rows$dose))
  rows <- set_rows(rows, text, parse_doses(labels[text]))
  named <- labels %in% setting$control
  rows$dose[is.na(rows$dose) & (named | !is.na(control_kinds(labels)$kind))] <- 0
  rows$doubt[named & rows$dose != 0] <- "level"
  rows$agent[] <- rows$name[] <- column$name
  rows$role <- ifelse(rows$dose %in% 0, "control", "input")
  rows$doubt[is.na(rows$dose)] <- "amount"
  list(rows = rows, entry = entry, labels = labels)
}

# The number in each cell of a column of `inputs`, if it holds amounts: numbers, or concentrations
# with their units. NULL if it holds labels.
amounts_of <- function(x, labels) {
  if (is.factor(x)) {
    return(NULL)
  }
  if (is.numeric(x) || is.logical(x)) {
    return(as.double(without_integer64(x)))
  }
  distinct <- unique(labels[!is.na(labels)])
  distinct <- distinct[grepl("^[-+\u2212]?[0-9.]", distinct) & distinct != "0"]
  doses <- split_doses(distinct)
  amounts <- !is.na(parse_numbers(distinct)) | doses$agent == "" & grepl("M$|/|%|Gy", doses$unit)
  if (any(amounts) || all(labels %in% c(NA, "0"))) parse_numbers(labels)
}
