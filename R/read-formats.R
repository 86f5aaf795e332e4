# Formats of particular programs, recognised by their content.

is_midas <- function(names) any(startsWith(names, "DA:")) && any(startsWith(names, "DV:"))

# The cues that each row has, joined by "+". A dose other than 1 joins the cue's name.
midas_label <- function(cues, n_rows) {
  label <- character(n_rows)
  for (column in names(cues)) {
    dose <- as_numbers(cues[[column]], column)
    name <- sub("^TR:([^:]*):.*|^TR:(.*)i$|^TR:(.*)", "\\1\\2\\3", column)
    given <- which(dose != 0)
    label[given] <- paste0(
      label[given], "+", name, ifelse(dose[given] == 1, "", paste0("=", dose[given]))
    )
  }
  ifelse(nzchar(label), substring(label, 2), "none")
}

from_midas <- function(columns, file) {
  header <- names(columns)
  n <- length(columns[[1]])
  cue <- startsWith(header, "TR:")
  line <- cue & grepl(":CellLine$", header, ignore.case = TRUE)
  inhibitor <- cue & !line & grepl("^TR:[^:]*i$|:[Ii]nhibitors?$", header)
  labels <- c(
    if (any(line)) list(cell_line = midas_label(columns[line], n)),
    list(
      stimulus = midas_label(columns[cue & !line & !inhibitor], n),
      inhibitor = midas_label(columns[inhibitor], n)
    ),
    columns[!grepl("^(TR|DA|DV):", header)]
  )
  readouts <- substring(header[startsWith(header, "DV:")], 4)
  clocks <- ifelse(paste0("DA:", readouts) %in% header, paste0("DA:", readouts), "DA:ALL")
  if (!all(clocks %in% header)) {
    fail(
      "file", quoted(file), " has no time column for ", named(readouts[!clocks %in% header]), "."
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
  if (!all(resting) && isTRUE(all(table$time[resting] == min(table$time)))) {
    table$stimulus[resting] <- NA
  }
  table
}

# DREAM4 sets series apart by empty lines. The sign of it is a first column that starts again
# after each of them, with nothing else to tell the series apart.
number_series <- function(columns, block) {
  time <- columns[[1]]
  starts <- diff(block) > 0
  restarts <- is.numeric(time) && any(starts) && isTRUE(all((diff(time) <= 0) == starts))
  if (restarts && all(vapply(columns, is.numeric, NA)) && !"series" %in% names(columns)) {
    columns <- c(list(series = match(block, unique(block))), columns)
  }
  columns
}

# MRTLE: child, left or right, parent, gain, loss. scMTNI: the same without the side or a header.
as_lineage <- function(grid) {
  width <- ncol(grid$cells)
  if (!width %in% 4:5) {
    return(NULL)
  }
  rows <- rowSums(grid$cells != "") > 0 & !startsWith(grid$cells[, 1], "#")
  cells <- grid$cells[rows, , drop = FALSE]
  rates <- matrix(parse_numbers(cells[, width - 1:0]), ncol = 2)
  sided <- width == 4 || all(cells[, 2] %in% c("left", "right"))
  one_root <- length(setdiff(cells[, width - 2], cells[, 1])) == 1 && !anyDuplicated(cells[, 1])
  if (all(sided, one_root, is_within(rates, 0, 1), anyNA(parse_numbers(cells[, 1])))) {
    as_table(
      list(child = cells[, 1], parent = cells[, width - 2], gain = rates[, 1], loss = rates[, 2])
    )
  }
}
