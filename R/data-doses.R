# Doses as people write them: in a column of their own, or inside a label.

unit_prefixes <- c(f = 1e-15, p = 1e-12, n = 1e-9, u = 1e-6, m = 1e-3, c = 0.01, d = 0.1, k = 1e3)

unit_bases <- c(
  m = "M", molar = "M", mol = "mol", g = "g", u = "U", iu = "U", unit = "U", units = "U", l = "l",
  gy = "Gy"
)

# list(unit, kind, size): the usual spelling of each unit, what it measures, and its multiple of
# that. Units of one kind can be compared. One that we do not know is a kind of its own.
read_units <- function(units) {
  distinct <- unique(units)
  if (all(is.na(distinct))) {
    return(list(unit = units, kind = units, size = rep(1, length(units))))
  }
  text <- gsub("^mc|[\u00b5\u03bc]", "u", tolower(distinct), perl = TRUE)
  text <- sub("[ .*\u00b7]([a-z]+)\\^?(-1|\u207b\u00b9)$", "/\\1", text, perl = TRUE)
  text <- gsub("\\h", "", sub(" per ", "/", sub("^%.*", "%", text), fixed = TRUE), perl = TRUE)
  text <- sub("mol/l$", "m", text)
  side <- function(text) {
    prefix <- ifelse(text %in% names(unit_bases), "", substr(text, 1, 1))
    size <- ifelse(prefix == "", 1, unit_prefixes[prefix])
    list(prefix = prefix, base = unit_bases[substring(text, nchar(prefix) + 1)], size = size)
  }
  per <- grepl("/", text, fixed = TRUE)
  top <- side(sub("/.*", "", text))
  bottom <- side(ifelse(per, sub("^[^/]*/", "", text), "l"))
  size <- top$size / bottom$size
  known <- !is.na(size) & !is.na(top$base) & !is.na(bottom$base)
  below <- function(...) ifelse(per, paste0("/", ...), "")
  read <- list(
    unit = ifelse(known, paste0(top$prefix, top$base, below(bottom$prefix, bottom$base)), distinct),
    kind = ifelse(known, paste0(top$base, below(bottom$base)), text), size = ifelse(known, size, 1)
  )
  lapply(take_rows(read, match(units, distinct)), unname)
}

dose_number <- "(?:[0-9]+(?:[.,][0-9]+)*[.]?|[.][0-9]+)(?:[eE][-+]?[0-9]+)?"

# Inside a label only these units count, because "30m" or "4U" may be a time or part of a name.
dose_unit <- paste0(
  "(?:(?i:[fpnu\u00b5\u03bcm]?(?:mol|g|i?u)\\h?/\\h?[u\u00b5\u03bcmdk]?[lg]|[fpnu\u00b5\u03bcm]m|",
  "[pnu\u00b5\u03bcm]g|c?gy)|M|%)"
)

# The numbers of one column, with a decimal point or comma. "1,000" is a thousand unless another
# has a decimal comma. What could be either is NA.
dose_numbers <- function(text) {
  grouped <- grepl("^[1-9][0-9]{0,2}(,[0-9]{3})+$", text, perl = TRUE)
  commas <- any(grepl(",", text[!grouped], fixed = TRUE))
  number <- parse_numbers(ifelse(grouped & !commas, gsub(",", "", text), sub(",", ".", text)))
  unsure <- if (commas) {
    grepl("^[1-9][0-9]{0,2}[.][0-9]{3}$", text, perl = TRUE) |
      grouped & !any(grepl(",[0-9]{3}", text[!grouped]))
  } else {
    grouped & !endsWith(text, "00") & !any(grepl(".", text, fixed = TRUE))
  }
  replace(number, unsure | !is.finite(number), NA)
}

# list(dose, unit) of text such as "0.1", "10 nM" or "1x10^-6 M". The dose is NA if it is none.
parse_doses <- function(text) {
  distinct <- unique(text)
  plain <- sub("\\h*[x*\u00d7]\\h*10\\^", "e", sub("^10\\^", "1e", distinct), perl = TRUE)
  parts <- captured(paste0("^(", dose_number, ")[\\h_]*((?:[\\pL%][^+]*)?)$"), plain)
  unit <- read_units(replace(parts[, 2], parts[, 2] == "", NA))$unit
  take_rows(list(dose = dose_numbers(parts[, 1]), unit = unit), match(text, distinct))
}

# list(agent, dose, unit) of labels such as "MEKi 10 nM", "0.1% DMSO" or "EGF=5". Of a dose alone
# the agent is "", and a label without a dose is its own agent.
split_doses <- function(labels) {
  read <- list(
    agent = labels, dose = rep(NA_real_, length(labels)), unit = rep(NA_character_, length(labels))
  )
  dose <- paste0("(", dose_number, "[\\h_]?", dose_unit, ")")
  forms <- c(
    paste0("^()", dose, "$"),
    paste0("^(.*?\\S)(?:[-_\\h:=@([]+|(?<=\\pL)[.]|(?<=[a-z]))", dose, "[])]?$"),
    paste0("^(?=", dose_number, "[\\h_]?", dose_unit, "[\\h_]+(?:of\\h)?(.+)$)", dose),
    paste0("^(.+)=(", dose_number, ")$")
  )
  left <- grep("(?i)[0-9.][ _]?[%fgimnpuc\\x80-\\xff]|=", labels, perl = TRUE, useBytes = TRUE)
  for (form in forms) {
    if (length(left) == 0) break
    parts <- captured(form, labels[left])
    at <- which(!is.na(parts[, 1]))
    own <- c(parse_doses(parts[at, 2]), list(agent = parts[at, 1]))
    twice <- grep(paste0("(?<![[:alnum:]])", dose, "(?![-\\pL])"), unique(own$agent), perl = TRUE)
    valid <- !is.na(own$dose) & !own$agent %in% unique(own$agent)[twice]
    read <- set_rows(read, left[at][valid], take_rows(own, valid))
    left <- left[is.na(parts[, 1])]
  }
  read
}

without_doses <- function(labels) split_doses(labels)$agent

# The unit that a column's name gives, as in "dose (uM)" or "EGF_ng/ml", or NA.
unit_of_name <- function(name) {
  pattern <- paste0("^(?:.*[-_.\\h([])?(", dose_unit, ")[]).]?$")
  if (grepl(pattern, name, perl = TRUE)) {
    read_units(sub(pattern, "\\1", name, perl = TRUE))$unit
  } else {
    NA_character_
  }
}

# Brings the doses of each agent to the smallest of its units, or to that of an `older` table.
# `odd` marks those that cannot be compared with most of its doses. A dose of 0 fits any unit.
in_common_units <- function(rows, older = NULL) {
  rows$odd <- logical(length(rows$dose))
  if (all(is.na(rows$unit))) {
    return(rows)
  }
  units <- read_units(rows$unit)
  agent <- match(rows$agent, rows$agent)
  given <- which(rows$dose != 0 & !is.na(rows$agent))
  kind <- row_groups(cbind(agent, match(units$kind, units$kind))[given, , drop = FALSE])
  usual <- order(-tabulate(kind)[kind])
  rows$odd[given] <- kind != kind[usual][match(agent[given], agent[given][usual])]
  given <- given[!agent[given] %in% agent[rows$odd]]
  by_size <- given[order(units$size[given])]
  common <- take_rows(units, by_size[match(agent, agent[by_size])])
  before <- read_units(as.character(older$unit)[match(rows$agent, older$agent)])
  at <- which(before$kind == common$kind)
  common <- set_rows(common, at, take_rows(before, at))
  at <- which(!is.na(common$unit) & !is.na(rows$dose))
  set_rows(rows, at, list(
    dose = signif(rows$dose[at] * units$size[at] / common$size[at], 12), unit = common$unit[at]
  ))
}

# Stops if new doses cannot be brought to the units that an `older` table has for their agents.
check_older_units <- function(rows, older) {
  older <- take_rows(older, which(older$dose != 0))
  unit <- older$unit[match(rows$agent, older$agent)]
  for (i in utils::head(which(rows$dose != 0 & rows$unit != unit), 1)) {
    fail(
      "dose", "`newdata` has ", quoted(rows$agent[i]), " in ", rows$unit[i], ", which cannot be ",
      "compared with the fit's ", unit[i], "."
    )
  }
}

format_doses <- function(dose, unit) {
  text <- character(length(dose))
  at <- which(!is.na(dose))
  text[at] <- paste0(sprintf("%.12g", dose[at]), ifelse(is.na(unit[at]), "", paste0(" ", unit[at])))
  text
}

# list(dose, unit, doubt) for the agents of some labels, from the text of a column of doses. `size`
# is the number of agents of each label. A combination lists its doses in order, as in "0.3+2 uM".
column_doses <- function(text, size, column, rows) {
  text <- replace(text, is_missing_text(text) & tolower(text) != "none", NA)
  text[!is.na(control_kinds(text)$kind)] <- "0"
  parts <- as.list(text)
  separator <- "\\h*((?<![0-9][eE])[+]|[&;|]|,\\h|[/_](?=\\h*[0-9.])|\\band\\b)\\h*"
  parts[size > 1] <- strsplit(text[size > 1], separator, perl = TRUE)
  label <- rep(seq_along(parts), lengths(parts))
  read <- parse_doses(as.character(unlist(parts)))
  unread <- seq_along(text) %in% label[is.na(read$dose)] & !is.na(text)
  wrong <- which(unread | lengths(parts) != 1 & lengths(parts) != size)[1]
  if (!is.na(wrong)) {
    fail(
      c("dose", "number"), "Column ", quoted(column), ", row ", rows[wrong], " holds ",
      quoted(text[wrong]), ", which is not ",
      if (size[wrong] > 1) paste("a dose for each of", size[wrong], "agents.") else "a dose.",
      hint = paste(
        "Write a number of 0 or more, such as 0.1, 1000 or 10 nM, and 0.1+10 for a combination.",
        "Levels such as \"low\" belong in the label, as in \"MEKi low\"."
      )
    )
  }
  last <- cumsum(lengths(parts))
  read$unit <- ifelse(is.na(read$unit), read$unit[last[label]], read$unit)
  read$unit[is.na(read$unit) & !is.na(read$dose)] <- unit_of_name(column)
  read <- take_rows(read, pmin(sequence(size, last - lengths(parts) + 1), rep(last, size)))
  shared <- rep(lengths(parts) < size, size) & read$dose > 0
  c(read, list(doubt = ifelse(is.na(read$dose), "undosed", ifelse(shared, "one_dose", NA))))
}
