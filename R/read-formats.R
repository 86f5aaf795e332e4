# Formats of particular programs, recognised by their content.

# MIDAS writes its prefixes, and ALL, in capitals, but people do not.
midas_header <- function(names) {
  sub("^DA:all$", "DA:ALL", sub("^(tr|da|dv):", "\\U\\1:", names, TRUE, TRUE), TRUE)
}

is_midas <- function(columns, grid) {
  header <- midas_header(names(columns))
  any(startsWith(header, "DA:")) && any(startsWith(header, "DV:"))
}

# The cues that each row has, joined by "+". A dose other than 1 joins the cue's name.
midas_label <- function(cues, n_rows, ending = "") {
  label <- character(n_rows)
  for (column in names(cues)) {
    dose <- as_numbers(cues[[column]], column)
    name <- sub(paste0(ending, "$"), "", sub("^TR:([^:]*).*", "\\1", column))
    given <- which(dose != 0)
    label[given] <- paste0(
      label[given], "+", name, ifelse(dose[given] == 1, "", paste0("=", dose[given]))
    )
  }
  ifelse(nzchar(label), substring(label, 2), "none")
}

from_midas <- function(columns, grid) {
  header <- names(columns) <- midas_header(names(columns))
  n <- length(columns[[1]])
  # NOCYTO and NOINHIB only say that a row has no cue.
  cue <- startsWith(header, "TR:") &
    !grepl("^TR:NO[-_ ]?(CYTO|LIG|INHIB)(:|$)", header, ignore.case = TRUE)
  line <- cue & grepl(":Cell[ _]?(Line|Type)$", header, ignore.case = TRUE)
  inhibitor <- cue & !line & grepl("^TR:[^:]*i$|:(?i)inhibitors?$", header, perl = TRUE)
  labels <- c(
    if (any(line)) list(cell_line = midas_label(columns[line], n)),
    list(
      stimulus = midas_label(columns[cue & !line & !inhibitor], n),
      inhibitor = midas_label(columns[inhibitor], n, "i")
    ),
    columns[!grepl("^(TR|DA|DV):", header)]
  )
  readouts <- substring(header[startsWith(header, "DV:")], 4)
  clocks <- ifelse(paste0("DA:", readouts) %in% header, paste0("DA:", readouts), "DA:ALL")
  if (!all(clocks %in% header)) {
    fail(
      "file", quoted(grid$file), " has no time column for ", named(readouts[!clocks %in% header]),
      "."
    )
  }
  times <- matrix(
    vapply(clocks, function(clock) as_numbers(columns[[clock]], clock), numeric(n)), n
  )
  # A row whose readouts were taken at different times becomes a row for each time.
  own <- row_groups(cbind(c(row(times)), c(times)))
  heads <- which(!duplicated(own))
  heads <- heads[order(row(times)[heads])]
  values <- lapply(seq_along(readouts), function(j) {
    columns[[paste0("DV:", readouts[j])]][match(own[heads], own[(j - 1) * n + seq_len(n)])]
  })
  table <- c(
    lapply(labels, `[`, row(times)[heads]), list(time = times[heads]),
    stats::setNames(values, readouts)
  )
  # Rows without a stimulus, if only at the first time, are the baseline of all stimuli.
  resting <- table$stimulus == "none"
  if (isTRUE(all(table$time[resting] == min(table$time)) && any(table$time > min(table$time)))) {
    table$stimulus[resting] <- NA
  }
  cues <- sub("^TR:([^:]*).*", "\\1", header[inhibitor])
  drugs <- setdiff(unlist(strsplit(table$inhibitor, "+", fixed = TRUE)), "none")
  cues <- paste0(cues[match(sub("=.*", "", drugs), sub("i$", "", cues))], sub("^[^=]*", "", drugs))
  structure(
    table,
    targets = midas_targets(table$inhibitor, readouts), cues = stats::setNames(cues, drugs)
  )
}

# An inhibitor is named after its target, which may be measured at several sites.
midas_targets <- function(labels, readouts) {
  drugs <- unique(unlist(strsplit(labels, "+", fixed = TRUE)))
  proteins <- fold(sub("^p-|[-_ .]p?[STY][0-9].*", "", readouts))
  targets <- lapply(fold(sub("=.*", "", drugs)), function(name) {
    readouts[fold(readouts) == name | proteins == name]
  })
  Filter(length, stats::setNames(targets, drugs))
}

is_inferelator <- function(columns, grid) {
  all(c("prevCol", "del.t", "condName") %in% names(columns)) &&
    !any(c("series", "time") %in% names(columns))
}

# Each sample names the one before it, and the time since then. A steady state is a series of one.
from_inferelator <- function(columns, grid) {
  name <- as_labels(columns$condName, "condName")
  previous <- as_labels(columns$prevCol, "prevCol")
  # A baseline may be listed again before each series that it starts, or only once.
  before <- match(previous, name, incomparables = NA)
  for (i in which(previous %in% name[duplicated(name)])) {
    before[i] <- max(before[i], which(name[seq_len(i - 1)] == previous[i]))
  }
  forks <- which(duplicated(before, incomparables = NA) & is.na(previous[before]))
  if (length(forks) > 0) {
    rows <- c(seq_along(name), before[forks])
    before <- c(replace(before, forks, length(name) + seq_along(forks)), rep(NA, length(forks)))
    columns <- take_rows(columns, rows)
    name <- name[rows]
    previous <- previous[rows]
  }
  step <- as_numbers(columns$del.t, "del.t")
  time <- ifelse(is.na(previous), 0, NA)
  first <- seq_along(name)
  while (length(ready <- which(is.na(time) & !is.na(time[before] + step))) > 0) {
    time[ready] <- time[before[ready]] + step[ready]
    first[ready] <- first[before[ready]]
  }
  broken <- which(is.na(time) | duplicated(before, incomparables = NA))[1]
  if (!is.na(broken)) {
    fail(
      "file", "In ", quoted(grid$file), ", \"prevCol\" and \"del.t\" of ", quoted(name[broken]),
      " do not lead back along one series to a first sample."
    )
  }
  c(columns, list(series = make.unique(name, "_")[first], time = time))
}

# DREAM4 sets series apart by empty lines. The sign of it is a first column that starts again
# after each of them, with nothing else to tell the series apart.
is_dream4 <- function(columns, grid) {
  time <- columns[[1]]
  starts <- diff(grid$block) > 0
  is.numeric(time) && any(starts) && isTRUE(all((diff(time) <= 0) == starts)) &&
    all(vapply(columns, is.numeric, NA)) && !"series" %in% names(columns)
}

from_dream4 <- function(columns, grid) {
  structure(c(list(series = match(grid$block, unique(grid$block))), columns), numbered = TRUE)
}

# MRTLE: child, left or right, parent, gain, loss. scMTNI: the same without the side or a header.
# Nodes may be `numbered` only where a tree is expected, for that could be any table of numbers.
as_lineage <- function(grid, numbered = FALSE) {
  width <- ncol(grid$cells)
  if (!width %in% 4:5) {
    return(NULL)
  }
  rows <- rowSums(grid$cells != "") > 0 & !startsWith(grid$cells[, 1], "#")
  cells <- grid$cells[rows, , drop = FALSE]
  rates <- matrix(parse_numbers(cells[, width - 1:0]), ncol = 2)
  sided <- width == 4 || all(cells[, 2] %in% c("left", "right"))
  one_root <- length(setdiff(cells[, width - 2], cells[, 1])) == 1 && !anyDuplicated(cells[, 1])
  if (all(sided, one_root, is_within(rates, 0, 1), numbered || anyNA(parse_numbers(cells[, 1])))) {
    as_table(
      list(child = cells[, 1], parent = cells[, width - 2], gain = rates[, 1], loss = rates[, 2])
    )
  }
}

# A format is a recogniser and a converter. Both take a table's columns and the grid that it came
# from, and the converter gives new columns.
table_formats <- list(
  midas = list(is = is_midas, convert = from_midas),
  inferelator = list(is = is_inferelator, convert = from_inferelator),
  dream4 = list(is = is_dream4, convert = from_dream4)
)
