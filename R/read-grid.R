# A grid has the `cells` of a `file` as text, and each row's `line` and `width` in that file.
# One from a workbook also has its `typed` numbers, and `merged`: a number for each merge of cells.
# classify_cells() adds each cell's `kind` ("empty", "missing", "number" or "word"), its `number`
# if that is written plainly, and the count of cells that each row has `filled`.

take_cells <- function(grid, rows = seq_len(nrow(grid$cells)), columns = TRUE) {
  for (part in intersect(c("cells", "number", "kind", "typed", "merged"), names(grid))) {
    grid[[part]] <- grid[[part]][rows, columns, drop = FALSE]
  }
  for (part in c("line", "width", "filled")) grid[[part]] <- grid[[part]][rows]
  grid
}

# Also drops the empty columns.
classify_cells <- function(grid) {
  number <- parse_numbers(grid$cells)
  typed <- which(!is.na(grid$typed))
  number[typed] <- grid$typed[typed]
  kind <- array("number", dim(grid$cells))
  other <- which(is.na(number))
  other <- other[!looks_numeric(grid$cells[other])]
  kind[other] <- ifelse(is_missing_text(grid$cells[other]), "missing", "word")
  empty <- other[grid$cells[other] == ""]
  kind[empty] <- "empty"
  empty <- arrayInd(empty, dim(kind))
  dim(number) <- dim(kind)
  grid[c("number", "kind", "filled")] <- list(
    number, kind, ncol(kind) - tabulate(empty[, 1], nrow(kind))
  )
  used <- which(tabulate(empty[, 2], ncol(kind)) < nrow(kind))
  if (length(used) == 0) fail("file", quoted(grid$file), " is empty.")
  grid$width <- findInterval(grid$width, used)
  if (length(used) < ncol(kind)) take_cells(grid, columns = used) else grid
}

is_row_numbers <- function(x) {
  is.numeric(x) && !anyDuplicated(x) && all(x %in% 0:length(x))
}

# A merged cell names all the rows that it spans. So does a time or a dose, which is round or comes
# again, but a measurement would be counted several times. `grid` has no header, but its `names`.
fill_merged <- function(grid, names) {
  at <- which(grid$merged > 0)
  column <- arrayInd(at, dim(grid$cells))[, 2]
  group <- row_groups(cbind(grid$merged[at], column))
  first <- at[match(group, group)]
  spanned <- grid$kind[at] == "empty" & grid$kind[first] != "empty"
  for (j in unique(column[spanned & grid$kind[first] == "number"])) {
    numbers <- stats::na.omit(grid_numbers(grid, j))
    label <- all(numbers == signif(numbers, 2)) || anyDuplicated(numbers) > length(numbers) / 3 &&
      all(numbers %in% numbers[duplicated(numbers)])
    caution(
      "merged", "Column ", quoted(names[j]), " of ", quoted(grid$file), " has numbers in merged ",
      "cells, from line ", grid$line[arrayInd(first[spanned & column == j][1], dim(grid$cells))[1]],
      if (label) ". Each is copied to all its rows, as a time or a dose would be." else
        ". Each is kept for its first row only, as a measurement would be.",
      hint = "To settle it, unmerge the cells and write the number in each row that it belongs to."
    )
    if (!label) spanned[column == j] <- FALSE
  }
  if (any(spanned)) {
    tell("merged", "Filled the merged cells of ", named(unique(names[column[spanned]])), ".")
    for (part in c("cells", "number", "kind", "typed")) {
      grid[[part]][at[spanned]] <- grid[[part]][first[spanned]]
    }
  }
  grid
}
