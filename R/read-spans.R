# Headers in which one name stands over several columns.

# Whether each row has names at equal distances, over rows of numbers that fill the gaps between.
is_spanned <- function(grid) {
  spanned <- logical(nrow(grid$kind))
  for (i in utils::head(which(grid$filled > 0 & grid$filled < ncol(grid$kind) - 1), 3)) {
    at <- which(grid$kind[i, ] != "empty")
    gaps <- diff(c(at, ncol(grid$kind) + 1))
    wide <- cumsum(gaps > 1) > 0
    if (!any(wide)) next
    below <- grid$kind[-seq_len(i), at[wide][1]:ncol(grid$kind), drop = FALSE]
    spanned[i] <- all(
      length(at) > 1, grid$kind[i, at] == "word", gaps[wide] == gaps[wide][1], at[wide][1] > 1,
      nrow(below) > 0, mean(below == "number") > 0.5
    )
  }
  spanned
}

# list(names, replicate) if the header's first row names several columns at a time; otherwise NULL.
# Below it, numbered names are replicates, and other names join the one above.
find_spans <- function(grid, header) {
  if (length(header$rows) > 2 || isTRUE(grid$turned) || !is_spanned(grid)[header$rows[1]]) {
    return(NULL)
  }
  top <- grid$cells[header$rows[1], ]
  below <- if (length(header$rows) == 2) grid$cells[header$rows[2], ] else character(length(top))
  span <- cumsum(nzchar(top))
  inside <- span > 0 & span %in% span[duplicated(span)]
  name <- c("", top[nzchar(top)])[span + 1]
  if (length(unique(gsub("^[A-Z]:|[0-9]+", "", below[inside]))) == 1) {
    list(
      names = ifelse(inside | !nzchar(below), name, below),
      replicate = stats::ave(span, span, FUN = seq_along) * inside
    )
  } else if (anyDuplicated(below[inside])) {
    list(names = ifelse(inside, paste(name, below), ifelse(nzchar(below), below, name)))
  }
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
