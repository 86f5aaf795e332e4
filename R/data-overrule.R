# Lays what is known over the reading of a column: the user's corrections, or the table of a fit.

# Rows of a reading, `own`, as some corrections have them. What those leave open stays. In a column
# that is `dosed`, a row without a dose says nothing of the samples at a dose of 0.
as_corrected <- function(own, given, setting, dosed = FALSE) {
  role <- ifelse(is.na(given$role), own$role, given$role)
  role[is.na(given$role) & !is.na(given$agent) & !is_active(own)] <- "input"
  agent <- ifelse(is.na(given$agent), own$agent, given$agent)
  agent[is.na(agent)] <- replace(given$label, given$label == "", "blank")[is.na(agent)]
  new <- corrected_roles(own, given, role, agent, setting)
  at <- which(!is.na(given$dose) & !(abs(given$dose - own$dose) <= 1e-13 * abs(own$dose)) %in% TRUE)
  idle <- c(at[given$dose[at] == 0], which(dosed & is.na(given$dose) & own$dose == 0))
  new$role[idle[new$role[idle] != "unknown"]] <- "control"
  own$dose[at] <- given$dose[at]
  own$unit[!is.na(given$unit)] <- given$unit[!is.na(given$unit)]
  # A dose that was written in the label stays in the input's name.
  renamed <- which(!(agent == own$agent) %in% TRUE)
  typed <- own$name != own$agent & !is.na(own$dose) & is_active(own)
  name <- ifelse(typed %in% TRUE, paste(agent, format_doses(own$dose, own$unit)), agent)
  own$name[renamed] <- name[renamed]
  at <- which(new$role == "knock-out" & !has_target(new) & own$name %in% setting$variables)
  own$name[at] <- paste(own$name[at], "KO")
  set_rows(own, seq_along(role), c(new, list(
    agent = agent, doubt = NA, settled = TRUE, stated = own$stated | !is.na(given$agent),
    renamed = own$renamed | seq_along(role) %in% renamed, row = given$row
  )))
}

# list(role, target) of those rows. A new agent brings its own targets, unless the row names some.
corrected_roles <- function(own, given, role, agent, setting) {
  stated <- !vapply(given$target, is.null, NA)
  target <- replace(own$target, stated, given$target[stated])
  same <- (agent == own$agent) %in% TRUE
  target[!stated & !same] <- listed_targets(agent[!stated & !same], setting)
  denied <- stated & same & own$role == "knock-out"
  at <- which(role == "knock-out" & lengths(target) == 0 & agent %in% setting$variables & !denied)
  target[at] <- as.list(agent[at])
  role[is.na(given$role) & role != "knock-out" & lengths(target) > 0] <- "inhibitor"
  role[is.na(given$role) & role == "inhibitor" & lengths(target) == 0] <- "input"
  at <- which(role == "input" & lengths(target) > 0)
  for (i in utils::head(at[stated[at] & !same_sets(target[at], own$target[at])], 1)) {
    refuse_correction(
      "role", given$row[i], "gives a target to an input, which has none.",
      hint = "If it lowers that variable, make its role \"inhibitor\" or \"knock-out\"."
    )
  }
  list(role = role, target = replace(target, at, list(character())))
}

same_sets <- function(a, b) vapply(seq_along(a), function(i) setequal(a[[i]], b[[i]]), NA)

# What single labels mean wherever they stand, by the corrections and by an older table. A row that
# takes one dose of a label for a control, or leaves it out, says nothing of the others.
label_meanings <- function(given, older, column, setting) {
  rows <- take_rows(older, !older$linear)
  if (length(given$label) > 0) {
    given$target <- corrected_targets(given, setting)
    rows <- given[setdiff(names(given), "column")]
  }
  partial <- !is.null(column$dose) & !is.na(rows$dose) | rows$dose %in% 0 |
    rows$label %in% rows$label[is_active(rows)]
  rows <- take_rows(rows, is_active(rows) | !partial)
  # Several rows of one agent at one dose list its targets.
  rows <- with_merged_rows(rows, cbind(rows$label, rows$agent, rows$dose))
  rows <- take_rows(rows, !duplicated(row_groups(cbind(rows$label, rows$agent))))
  single <- !rows$label %in% rows$label[duplicated(rows$label)]
  take_rows(rows, single)
}

as_known <- list(settled = TRUE, stated = TRUE)

# The reading of some parts, with what is known of them.
with_meanings <- function(read, parts, meanings, setting) {
  found <- match(parts, meanings$label)
  at <- which(!is.na(found))
  if (length(at) == 0) {
    return(read)
  }
  known <- take_rows(meanings, found[at])
  if (is.null(known$row)) {
    own <- c(known[c("role", "agent", "name", "target")], doubt = NA, as_known)
  } else {
    known$dose[] <- known$unit[] <- NA
    own <- as_corrected(take_rows(read, at), known, setting)[names(read)]
  }
  set_rows(read, at, own)
}

# The entries of new data that a fit's table has keep their rows. They are known by their labels, or
# by their keys in a column with doses.
with_older <- function(read, older, dosed) {
  own <- if (dosed) read$keys else read$labels
  known <- if (dosed) older$key else older$label
  at <- which(known %in% own & older$entry == older$entry[match(known, known)])
  if (length(at) == 0) {
    return(read$rows)
  }
  rows <- c(blank_reading(length(at)), list(entry = match(known[at], own)))
  fields <- c("role", "agent", "name", "target", "dose", "unit")
  rows <- set_rows(rows, seq_along(at), c(take_rows(older[fields], at), as_known))
  kept <- take_rows(read$rows[names(rows)], !read$rows$entry %in% rows$entry)
  rows <- join_columns(list(kept, rows))
  take_rows(rows, order(rows$entry))
}

# Whether each correction is one of all the rows of its label, in their order but without doses. The
# rows of one drug are so only if their roles differ, and a list of new agents is not.
are_in_order <- function(rows, given, whole) {
  label <- match(given$label, given$label)
  in_label <- function(found) label %in% label[found]
  combined <- given$label %in% rows$label[duplicated(rows$entry)]
  mixed <- in_label(which(given$role != given$role[label]))
  again <- in_label(duplicated(cbind(label, given$agent)))
  whole & !in_label(!is.na(given$dose)) & again & (combined | mixed)
}

# list(given, own): the positions of each correction, and of a row of the reading that it replaces.
# A label with several doses is matched by dose, or in order if the doses are what was changed.
pair_corrections <- function(rows, given) {
  nth <- function(...) {
    key <- row_groups(cbind(...))
    paste(..., replace(key, order(key), sequence(tabulate(key))), sep = "\r")
  }
  amount <- function(one) {
    unit <- ifelse(is.na(one$unit), rows$unit[match(one$label, rows$label)], one$unit)
    signif(one$dose * read_units(unit)$size, 10)
  }
  dosed <- !is.na(given$dose)
  entries <- rows$label[!duplicated(rows$entry)]
  lone <- !given$label %in% entries[duplicated(entries)]
  doses <- list(replace(amount(given), lone, 0), amount(rows))
  doses[[2]][rows$label %in% given$label[lone]] <- 0
  own <- match(nth(given$label, doses[[1]], given$agent), nth(rows$label, doses[[2]], rows$agent))
  found <- match(nth(given$label, doses[[1]]), nth(rows$label, doses[[2]]))
  own[is.na(own)] <- found[is.na(own)]
  found <- match(paste(given$label, doses[[1]]), paste(rows$label, doses[[2]]))
  own[is.na(own)] <- found[is.na(own)]
  count <- function(labels) tabulate(match(labels, given$label), length(given$label))
  whole <- (count(given$label) == count(rows$label))[match(given$label, given$label)]
  moved <- whole & given$label %in% given$label[is.na(own) & dosed]
  moved <- moved | !lone & are_in_order(rows, given, whole)
  own[moved] <- match(nth(given$label), nth(rows$label))[moved]
  for (i in utils::head(which(is.na(own) & dosed), 1)) {
    refuse_correction(
      "dose", given$row[i], "gives ", quoted(given$label[i]), " a dose that no sample has.",
      hint = "To change its doses, give all its rows, in the order of slt_design()."
    )
  }
  # A row without a dose speaks for every dose that no other row names.
  undosed <- given$label %in% rows$label[is.na(rows$dose)] & given$label %in% given$label[dosed]
  wide <- which(is.na(own) | !dosed & !lone & !moved & !undosed)
  free <- which(!rows$entry %in% rows$entry[own[setdiff(seq_along(own), wide)]])
  spread <- lapply(wide, function(i) {
    at <- free[rows$label[free] == given$label[i]]
    at <- at[order(!rows$agent[at] %in% given$agent[i])]
    at[!duplicated(rows$entry[at])]
  })
  own[wide] <- NA
  at <- which(!is.na(own))
  list(given = c(at, rep(wide, lengths(spread))), own = c(own[at], unlist(spread)))
}

# The reading of a column, with the entries that the corrections speak of as they say.
overrule <- function(rows, given, column, setting) {
  given <- take_rows(given, given$label %in% rows$label)
  given$target <- suppressMessages(corrected_targets(given, setting))
  rows <- take_rows(rows, shown_order(rows))
  rows$row <- rep(NA_integer_, length(rows$entry))
  for (i in utils::head(which(given$dose < 0 & is.null(column$number)), 1)) {
    refuse_correction("dose", given$row[i], "has a dose below 0.")
  }
  pairs <- pair_corrections(rows, given)
  # The only row of a combination speaks for all its agents, unless it names one or a dose.
  entry <- rows$entry[pairs$own]
  vague <- is.na(given$agent[pairs$given]) & is.na(given$dose[pairs$given]) &
    !entry %in% entry[duplicated(entry)]
  rest <- setdiff(which(rows$entry %in% entry[vague]), pairs$own)
  pairs <- list(
    given = c(pairs$given, pairs$given[match(rows$entry[rest], entry)]), own = c(pairs$own, rest)
  )
  before <- take_rows(rows, pairs$own)
  own <- as_corrected(before, take_rows(given, pairs$given), setting, !is.null(column$dose))
  warn_of_clashes(before, own, setting)
  lost <- rows$entry %in% own$entry & !seq_along(rows$entry) %in% pairs$own &
    rows$entry %in% own$entry[is_active(own)] & is_active(rows)
  lost <- lost & !rows$entry %in% own$entry[!own$agent %in% rows$agent]
  if (any(lost)) {
    parts <- paste(quoted(rows$agent[lost]), "in", quoted(rows$label[lost]))
    tell("design", "`design` has no row for ", listed(parts), ", so that was not given.")
  }
  rows <- join_columns(list(take_rows(rows, !rows$entry %in% own$entry), own))
  with_shared_names(take_rows(rows, order(rows$entry)))
}

# Warns of corrections that disagree with others: where one row of a drug was changed and the rest
# were not, or a knock-out has another gene but its old target.
warn_of_clashes <- function(before, rows, setting) {
  other <- before$settled & is_active(before) & is_active(rows) &
    (rows$agent != before$agent | !same_sets(rows$target, before$target))
  # The rows of one entry that name one agent only list its targets.
  pair <- row_groups(cbind(rows$entry, rows$agent))
  at <- which(other & !pair %in% pair[duplicated(pair)] & !rows$label %in% names(setting$targets))
  if (length(at) > 0) {
    caution(
      "design", "Rows ", listed(unique(rows$row[at])), " of `design` give ",
      named(unique(before$agent[at])), " another agent or target than other rows do.",
      hint = "Each is taken as it stands. Correct them too, or leave them out to make them follow."
    )
  }
  at <- which(rows$role == "knock-out" & rows$agent %in% setting$variables & has_target(rows))
  for (i in utils::head(Filter(function(i) !rows$agent[i] %in% rows$target[[i]], at), 1)) {
    caution(
      "design", "Row ", rows$row[i], " of `design` knocks out ", quoted(rows$agent[i]),
      ", but its target is ", named(rows$target[[i]]), ", and the target counts."
    )
  }
}

# A row that was given another agent is the same input as that agent's other rows: those at its
# dose, or all if they are one.
with_shared_names <- function(rows) {
  usual <- which(is_active(rows) & !rows$renamed)
  at <- which(is_active(rows) & rows$renamed & rows$agent %in% rows$agent[usual])
  amount <- paste(rows$agent, signif(rows$dose * read_units(rows$unit)$size, 10))
  found <- usual[match(amount[at], amount[usual])]
  names <- usual[!duplicated(rows$name[usual])]
  lone <- names[!rows$agent[names] %in% rows$agent[names][duplicated(rows$agent[names])]]
  open <- is.na(found) & is.na(rows$dose[at])
  found[open] <- lone[match(rows$agent[at][open], rows$agent[lone])]
  set_rows(rows, at[!is.na(found)], list(name = rows$name[found[!is.na(found)]]))
}
