# Lays what is known over the reading of a column: the user's corrections, or the table of a fit.

# Rows of a reading, `own`, as some corrections have them. What those leave open stays.
as_corrected <- function(own, given, setting) {
  stated <- !vapply(given$target, is.null, NA)
  target <- replace(own$target, stated, given$target[stated])
  role <- ifelse(is.na(given$role), own$role, given$role)
  role[is.na(given$role) & !is.na(given$agent) & !is_active(own)] <- "input"
  agent <- ifelse(is.na(given$agent), own$agent, given$agent)
  agent[is.na(agent)] <- replace(given$label, given$label == "", "blank")[is.na(agent)]
  same <- (agent == own$agent) %in% TRUE
  at <- which(!stated & !same)
  target[at] <- listed_targets(agent[at], setting)
  at <- which(role == "knock-out" & lengths(target) == 0 & agent %in% setting$variables)
  target[at] <- as.list(agent[at])
  role[is.na(given$role) & role != "knock-out" & lengths(target) > 0] <- "inhibitor"
  role[is.na(given$role) & role == "inhibitor" & lengths(target) == 0] <- "input"
  at <- which(role == "input" & lengths(target) > 0)
  for (i in utils::head(at[stated[at] & !mapply(setequal, target[at], own$target[at])], 1)) {
    refuse_correction(
      "role", given$row[i], "gives a target to an input, which has none.",
      hint = "If it lowers that variable, make its role \"inhibitor\" or \"knock-out\"."
    )
  }
  target[at] <- list(character())
  at <- which(!is.na(given$dose) & !(abs(given$dose - own$dose) <= 1e-13 * abs(own$dose)) %in% TRUE)
  own$dose[at] <- given$dose[at]
  own$unit[!is.na(given$unit)] <- given$unit[!is.na(given$unit)]
  # A label that was read as a dose of 0 may be said to act.
  own$dose[own$dose %in% 0 & is.na(given$dose) & is_active(list(role = role)) & own$lone] <- NA
  set_rows(own, seq_along(role), list(
    role = role, name = ifelse(same, own$name, agent), agent = agent, target = target, doubt = NA,
    settled = TRUE, row = given$row
  ))
}

# What single labels mean wherever they stand, by the corrections and by an older table. A row that
# takes one dose of a label for a control, or leaves it out, says nothing of the others.
label_meanings <- function(given, older, column, setting) {
  rows <- take_rows(older, !older$linear)
  if (length(given$label) > 0) {
    given$target <- corrected_targets(given, setting)
    rows <- given[setdiff(names(given), "column")]
  }
  partial <- !is_active(rows) & (!is.null(column$dose) & !is.na(rows$dose) | rows$dose %in% 0)
  rows <- take_rows(rows, !partial)
  distinct <- !duplicated(row_groups(cbind(rows$label, rows$agent)))
  rows <- take_rows(rows, distinct)
  single <- !rows$label %in% rows$label[duplicated(rows$label)]
  take_rows(rows, single)
}

# The reading of some parts, with what is known of them.
with_meanings <- function(read, parts, meanings, setting) {
  found <- match(parts, meanings$label)
  at <- which(!is.na(found))
  if (length(at) == 0) {
    return(read)
  }
  known <- take_rows(meanings, found[at])
  if (is.null(known$row)) {
    own <- c(known[c("role", "agent", "name", "target")], list(doubt = NA, settled = TRUE))
  } else {
    known$dose[] <- known$unit[] <- NA
    own <- as_corrected(c(take_rows(read, at), list(lone = TRUE)), known, setting)[names(read)]
  }
  set_rows(read, at, own)
}

# The labels of new data that a fit's table has, without a column of doses, keep their rows.
with_older <- function(rows, labels, older, column) {
  older <- take_rows(older, older$label %in% labels)
  if (length(older$label) == 0 || !is.null(column$dose)) {
    return(rows)
  }
  older <- take_rows(older, older$entry == older$entry[match(older$label, older$label)])
  own <- c(blank_reading(length(older$label)), list(entry = match(older$label, labels)))
  fields <- c("role", "agent", "name", "target", "dose", "unit")
  own[c(fields, "settled")] <- c(older[fields], list(!own$settled))
  kept <- take_rows(rows[names(own)], !rows$entry %in% own$entry)
  rows <- join_columns(list(kept, own))
  take_rows(rows, order(rows$entry))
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
  moved <- whole & given$label %in% given$label[is.na(own) & !is.na(given$dose)]
  own[moved] <- match(nth(given$label), nth(rows$label))[moved]
  for (i in utils::head(which(is.na(own) & !is.na(given$dose)), 1)) {
    refuse_correction(
      "dose", given$row[i], "gives ", quoted(given$label[i]), " a dose that no sample has.",
      hint = "To change its doses, give all its rows, in the order of slt_design()."
    )
  }
  # A row without a dose speaks for every dose that no other row names.
  wide <- which(is.na(own) | is.na(given$dose) & !lone & !whole)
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
  own <- c(take_rows(rows, pairs$own), list(lone = is.null(column$dose)))
  own <- as_corrected(own, take_rows(given, pairs$given), setting)[names(rows)]
  lost <- rows$entry %in% own$entry & !seq_along(rows$entry) %in% pairs$own &
    rows$entry %in% own$entry[is_active(own)] & is_active(rows)
  lost <- lost & !rows$entry %in% own$entry[!own$agent %in% rows$agent]
  if (any(lost)) {
    parts <- paste(quoted(rows$agent[lost]), "in", quoted(rows$label[lost]))
    tell("design", "`design` has no row for ", listed(parts), ", so that was not given.")
  }
  rows <- join_columns(list(take_rows(rows, !rows$entry %in% own$entry), own))
  take_rows(rows, order(rows$entry))
}
