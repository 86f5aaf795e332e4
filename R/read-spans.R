# Headers in which one name stands over several columns.

# Whether each row has names at equal distances, over rows of numbers that fill the gaps between.
is_spanned <- function(grid) {
  spanned <- logical(nrow(grid$kind))
  for (i in utils::head(which(grid$filled > 0 & grid$filled < ncol(grid$kind) - 1), 30)) {
    at <- which(grid$kind[i, ] != "empty")
    gaps <- diff(c(at, ncol(grid$kind) + 1))
    wide <- cumsum(gaps > 1) > 0
    even <- all(
      length(at) > 1, any(wide), grid$kind[i, at] == "word", gaps[wide] == gaps[wide][1],
      at[wide][1] > 1, i < length(spanned)
    )
    if (!even) next
    below <- take_cells(grid, seq(i + 1, min(i + 500, length(spanned))))
    inside <- at[wide][1]:ncol(grid$kind)
    spanned[i] <- mean(below$kind[, inside] == "number") > 0.5 &&
      !is_title(grid$cells[i, ], below, inside)
  }
  spanned
}

# Whether a `row`, which would span the columns `inside`, only stands above a table that has a
# header of its own. Any title of two cells looks like one name over all the columns.
is_title <- function(row, below, inside) {
  count <- function(kind) rowSums(below$kind[, inside, drop = FALSE] == kind)
  full <- which(count("empty") == 0)[1]
  single <- sum(nzchar(row[inside])) == 1
  caption <- any(endsWith(row[-inside], ":"))
  if (is.na(full) || count("word")[full] <= length(inside) / 2) {
    more_titles <- (count("word") > 0 & count("number") == 0)[seq_len(max(full, 1, na.rm = TRUE))]
    return(single && any(caption, more_titles, is_scale(below, full, inside)))
  }
  # Two rows of one header do not both name the first column.
  rival <- all(nzchar(c(row[1], below$cells[1, ]))) && !anyDuplicated(below$cells[1, ])
  any(caption, full > 1) || any(rival, single & inside[1] == 2) && !are_replicates(below, inside)
}

# Whether a row is a header of times or doses: round numbers that rise, above others that are not.
is_scale <- function(grid, row, inside) {
  values <- grid_numbers(grid, inside)
  top <- values[row, ]
  round <- values == signif(values, 2) & (any(has_fraction(top)) | !has_fraction(values))
  isTRUE(all(
    grid$kind[row, 1] == "word", diff(top) > 0, round[row, ],
    mean(round[-row, ], na.rm = TRUE) < 0.5
  ))
}

# Whether names count from 1 to n, as replicates do and STAT1, STAT3 or Y992, Y1068 do not. Those
# that are called replicates may have lost one.
is_counted <- function(names) {
  numbers <- unique(captured("([0-9]+)[^0-9]*$", names)[, 1])
  setequal(as.numeric(numbers), seq_along(numbers)) || all(grepl("^(?i)rep(l|[^a-z])", names))
}

is_replicate <- function(names) {
  pattern <- "^([A-Z]:)?(y|r|n|#|rep[a-z]*)[ ._#-]*[0-9]+$"
  all(grepl(pattern, names, ignore.case = TRUE)) && is_counted(names)
}

# Whether the first row of a grid numbers the columns `inside` as replicates. It does not if it is a
# whole header over a column of names. Unless it calls them replicates, they must agree.
are_replicates <- function(grid, inside) {
  names <- grid$cells[1, inside]
  unnamed <- grid$cells[1, 1] == ""
  timed <- "number" %in% grid$kind[-1, 1] && !is_row_numbers(grid$number[-1, 1])
  values <- grid_numbers(grid, inside)[-1, , drop = FALSE]
  numbered <- identical(names, paste0(sub("[0-9]+$", "", names[1]), seq_along(names)))
  unnamed && timed ||
    (unnamed || timed) && (is_replicate(names) || numbered && rows_are_variables(values) > 0)
}

# list(names, replicate) if the header's first row names several columns at a time; otherwise NULL.
# Below it, counted names are replicates, repeated names join the one above, and others stand.
find_spans <- function(grid, header) {
  if (length(header$rows) > 2 || isTRUE(grid$turned) || !is_spanned(grid)[header$rows[1]]) {
    return(NULL)
  }
  top <- grid$cells[header$rows[1], ]
  below <- if (length(header$rows) == 2) grid$cells[header$rows[2], ] else character(length(top))
  span <- cumsum(nzchar(top))
  inside <- span > 0 & span %in% span[duplicated(span)]
  name <- c("", top[nzchar(top)])[span + 1]
  repeats <- anyDuplicated(below[inside]) > 0
  stems <- unique(gsub("^[A-Z]:|[0-9]+", "", below[inside]))
  if (length(stems) > 1 || !any(repeats, is_counted(below[inside]))) {
    names <- ifelse(inside & repeats, paste(name, below), ifelse(nzchar(below), below, name))
    return(list(names = names))
  }
  values <- grid_numbers(grid, which(inside))[-seq_len(max(header$rows)), , drop = FALSE]
  unsure <- all(nzchar(below)) || rows_are_variables(values) < 1
  if (all(nzchar(top[1]), unsure, !repeats, !is_replicate(below[inside]))) {
    caution(
      "header", "In ", quoted(grid$file), ", ", named(below[inside], 3),
      " were taken as replicates of ", named(unique(name[inside])), ".",
      hint = paste(
        "If line", grid$line[header$rows[1]], "is a title, delete it. If not, delete the next."
      )
    )
  }
  list(
    names = ifelse(inside | !nzchar(below), name, below),
    replicate = stats::ave(span, span, FUN = seq_along) * inside
  )
}

# Columns that are replicates of one variable, as rows; or merged, if `repeated` says how.
from_spans <- function(columns, replicate, repeated) {
  if (repeated != "error") {
    return(columns)
  }
  n <- length(columns[[1]])
  tell(
    "layout", "The ", max(replicate), " columns under each name are replicates, and become rows."
  )
  stacked <- lapply(
    split(columns[replicate > 0], cumsum(replicate == 1)[replicate > 0]), unlist, use.names = FALSE
  )
  c(
    lapply(columns[replicate == 0], rep, max(replicate)),
    list(replicate = paste0("r", rep(seq_len(max(replicate)), each = n))),
    stats::setNames(stacked, names(columns)[replicate == 1])
  )
}
