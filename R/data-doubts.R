# Where a reading changes the answer and its evidence is weak. Each warning says how to settle it,
# and none is raised for what the user has settled.

confirm_hint <- "slt_design() shows the reading. Give it back as `design`, corrected or as it is."

doubt <- function(kind, column, ..., hint = NULL) {
  caution(c(kind, "label"), in_column(column$name), ..., hint = c(hint, confirm_hint))
}

first_row <- function(column, entry, wanted) column$rows[match(TRUE, entry %in% wanted)]

# Doses that cannot be compared are an error.
check_units <- function(rows, column, entry) {
  odd <- which(rows$odd)[1]
  if (is.na(odd)) {
    return(rows[setdiff(names(rows), "row")])
  }
  own <- which(rows$agent == rows$agent[odd] & rows$dose != 0 & !rows$odd)
  row <- c(stats::na.omit(rows$row[c(odd, own)]), NA)[1]
  place <- if (is.na(row)) {
    paste0(
      "Column ", quoted(column$dose_name %||% column$name), ", row ",
      first_row(column, entry, rows$entry[odd])
    )
  } else {
    paste("Row", row, "of `design`")
  }
  shown <- format_doses(rows$dose, rows$unit)[c(odd, own[1])]
  fail(
    c("dose", "input"), place, ": the doses ", shown[1], " and ", shown[2], " of ",
    quoted(rows$agent[odd]), " have units that cannot be compared.",
    hint = "Give all doses of an agent in units of one kind, such as nM and uM, or in none."
  )
}

# What each doubt says of its labels, and its advice.
doubt_texts <- list(
  hidden = c(
    "%s was read as one agent, although it holds the name %s.",
    "If it is a combination, join its parts with \"+\". If it has a dose, give that its unit."
  ),
  control = c("%s was not taken for a control.", "If it is one, name it in `control`."),
  weak = c("%s was taken for a control.", "Name the true controls in `control`."),
  level = c(
    "%s is in `control`, but a column of amounts is measured from 0.",
    "To compare each amount with that one, make the column a factor()."
  ),
  pattern = c("%s was read as a guide against %s, but little shows that it is one.", NA),
  exact = c("%s was read as the gene of that very name, although other labels are guides.", NA),
  undosed = c("%s has no dose in some samples, and counts as given there.", "Write 0 for none."),
  one_dose = c("%s has one dose, which counts for each of its agents.", "Write each: 0.1+10."),
  dosed_blank = c(
    "samples with the label %s have a dose, but were taken as controls.",
    "If a spreadsheet merged these cells, fill them in."
  ),
  twice = c(
    "%s is also a label of another column, and the two are kept apart.",
    "If they are one thing, give them the same `agent`."
  ),
  units = c("%s is an agent of its own, since the units of its doses cannot be compared.", NA)
)

raise_label_doubts <- function(rows, column, entry) {
  for (i in utils::head(which(rows$doubt == "genes"), 1)) {
    fail(
      "knockout", in_column(column$name), "the label ", quoted(rows$label[i]),
      " could mean the genes ", rows$detail[i], ".",
      hint = "Write it as the plain name of its gene, or give its `agent` in `design`."
    )
  }
  for (i in utils::head(which(rows$doubt == "amount"), 1)) {
    fail(
      c("input", "number"), "Column ", quoted(column$name), " seems to be a dose, but row ",
      first_row(column, entry, rows$entry[i]), " holds the text ", quoted(rows$label[i]), ".",
      hint = c(
        "Write doses as numbers, with 0 for none. To take them as labels, use factor().",
        "The doses of several drugs belong in `dose`."
      )
    )
  }
  for (kind in intersect(names(doubt_texts), rows$doubt)) {
    at <- which(rows$doubt == kind)
    labels <- unique(rows$label[at])
    fill <- as.list(quoted(c(labels[1], rows$detail[at[1]])))
    text <- doubt_texts[[kind]]
    fill <- fill[seq_len(lengths(gregexpr("%s", text[1], fixed = TRUE)))]
    doubt(
      kind, column, do.call(sprintf, c(text[1], fill)),
      if (length(labels) > 1) paste0(" The same holds for ", named(labels[-1]), "."),
      hint = text[-1][!is.na(text[-1])]
    )
  }
}

# Whether most labels are always followed by a blank, as where a spreadsheet has merged cells.
looks_merged <- function(labels) {
  labels <- labels[!is.na(labels)]
  filled <- which(labels != "")
  heads <- setdiff(labels[filled], labels[filled][c(labels, "last")[filled + 1] != ""])
  length(heads) > max(1, length(unique(labels[filled])) / 2)
}

count_labelled <- function(rows, at) {
  counted(sum(rows$samples[at[!duplicated(rows$entry[at])]]), "sample")
}

warn_of_unknown_labels <- function(rows, column) {
  unknown <- which(rows$role == "unknown")
  if (length(unknown) > 0) {
    caution(
      c("unknown", "label"), in_column(column$name), "it is not known what ",
      named(unique(rows$key[unknown])), " got. Left out ", count_labelled(rows, unknown), ".",
      hint = if (!all(rows$settled[unknown])) "To keep them, give them a `role` in `design`."
    )
  }
}

raise_blank_doubts <- function(rows, column, entry) {
  controls <- rows$role == "control"
  blank <- which(controls & rows$label == "" & !rows$settled & is.na(rows$doubt))
  beside <- unique(rows$label[controls & !rows$kind %in% "zero" & rows$label != ""])
  if (length(blank) > 0 && (length(beside) > 0 || looks_merged(column$label))) {
    doubt(
      c("blank", "control"), column, count_labelled(rows, blank), " with a blank cell, from row ",
      first_row(column, entry, rows$entry[blank]), ", counted as controls",
      if (length(beside) > 0) paste(", beside", named(beside)), ".",
      hint = "If a spreadsheet merged these cells, fill them in. Otherwise add \"\" to `control`."
    )
  }
}

raise_control_doubts <- function(rows, column, entry, setting) {
  if (!"" %in% setting$control) raise_blank_doubts(rows, column, entry)
  controls <- rows$role == "control"
  pooled <- controls & !rows$settled & !rows$kind %in% c("blank", "zero", "named")
  if (length(unique(rows$kind[pooled])) > 1) {
    doubt(
      c("pooled", "control"), column, "unlike labels were pooled as controls: ",
      named(unique(rows$label[pooled])), ".",
      hint = "Name the true controls in `control`. The others then count as treatments."
    )
  }
  open <- !all(rows$settled) && !identical(setting$control, character())
  if (!any(controls) && open && length(unique(rows$entry)) > 1 && !column$is_context) {
    doubt(
      c("no_control", "control"), column, "no label was recognised as a control: ",
      named(unique(rows$label)), ".",
      hint = c(
        "Effects are measured against a control. If one of these is, name it in `control`.",
        "If the values are changes from a control, give slt_strengths() `intercept = FALSE`."
      )
    )
  }
}

# Whether some numbers may only name things, as the numbers or dates of batches do: they count up,
# or they repeat and are `few`, or long and alike, or in a column of such a name.
looks_like_codes <- function(values, name, few = 0) {
  levels <- sort(unique(values))
  amount <- "(?i)(?<![a-z])(age|dos(e|age)|conc|weight|bmi|year|amount|moi|[nu\u00b5]m|gy)"
  if (length(levels) < 3 || any(has_fraction(levels)) || grepl(amount, name, perl = TRUE)) {
    return(FALSE)
  }
  long <- levels[levels != 0]
  long <- min(long) > 999 && max(long) < 10 * min(long) && any(has_fraction(long / 50))
  named <- is_design_name(name) | grepl("donor|patient|subject|date|lot$|code|id$", tolower(name))
  repeats <- 2 * length(levels) <= length(values)
  all(diff(levels) == 1) | repeats & any(length(levels) <= few, long, named)
}

raise_amount_doubts <- function(rows, column) {
  doses <- rows$dose[which(rows$dose > 0)]
  if (length(doses) > 0 && min(rows$dose, na.rm = TRUE) >= 0 && max(doses) > 100 * min(doses)) {
    doubt(
      "span", column, "the doses run from ", span(signif(doses, 3)),
      ", and are taken to act in a straight line, so the highest decide alone.",
      hint = "Tie them to their drug with `dose`. Or factor() gives each its own effect."
    )
  } else if (looks_like_codes(rep(rows$dose, rows$samples), column$name)) {
    doubt(
      "codes", column, "the numbers ", span(rows$dose),
      " look like codes, but are taken as amounts.",
      hint = "If they name treatments, make the column a factor()."
    )
  }
}

# A column of amounts that are doses of several agents has one slope for them all.
raise_tied_doses <- function(rows, given, columns, j) {
  amount <- rows$dose[match(given[, j], rows$entry)]
  generic <- grepl(
    "^(dos(e|age)|conc(entration)?|amount)([pnum]m|[nu]gml)?$", plain_name(columns[[j]]$name)
  )
  for (k in which(!vapply(columns, function(one) is.numeric(one$number), NA))) {
    own <- rows$entry %in% given[which(amount > 0), k]
    agents <- unique(rows$agent[own & is_active(rows)])
    idle <- rows$role == "control" & rows$column == columns[[k]]$name
    if (length(agents) > 1 && (generic || any(idle) && !any(idle & own))) {
      doubt(
        "tied", columns[[j]], "one slope serves the doses of ", named(agents), ".",
        hint = paste0(
          "If they are the doses of those, say `dose = c(", quoted(columns[[k]]$name),
          " = ", quoted(columns[[j]]$name), ")` instead of naming them in `inputs`."
        )
      )
    }
  }
}

# All that is to be said of column `j`.
raise_doubts <- function(rows, given, columns, j, setting) {
  column <- columns[[j]]
  own <- take_rows(rows, rows$column == column$name)
  raise_label_doubts(own, column, given[, j])
  warn_of_unknown_labels(own, column)
  if (is.null(column$number)) {
    raise_control_doubts(own, column, given[, j], setting)
  } else if (!all(own$settled | own$role == "control")) {
    raise_amount_doubts(own, column)
    raise_tied_doses(rows, given, columns, j)
  }
  lost <- unique(own$agent[own$role == "knock-out" & !has_target(own)])
  if (length(lost) > 0) {
    tell("knockouts", "These knock-outs name no variable, and become inputs: ", named(lost), ".")
  }
}
