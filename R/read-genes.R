# Tables with a row for each gene, probe or site: what names a row, and turning them round.

# The name of each row, from a function that gives a column by its position. A site is its protein,
# residue and position. A decoy or contaminant of MaxQuant has NA.
row_names <- function(header, column, first) {
  find <- function(...) stats::na.omit(match(c(...), plain_name(header)))[1]
  if (is.null(maxquant_samples(header))) {
    return(column(first))
  }
  protein <- column(c(stats::na.omit(c(find("protein", "proteins", "proteinids"), first)))[1])
  site <- stats::na.omit(c(find("aminoacid"), find("position", "positionswithinproteins")))
  name <- protein
  if (length(site) > 0) name <- paste0(protein, "_", do.call(paste0, lapply(site, column)))
  flags <- which(plain_name(header) %in% c("reverse", "contaminant", "potentialcontaminant"))
  false <- Reduce(
    `|`, lapply(flags, function(j) column(j) %in% "+"), grepl("^(REV|CON)__", protein)
  )
  if (any(false)) tell("decoy", "Left out ", counted(sum(false), "decoy or contaminant row"), ".")
  replace(name, false, NA)
}

tell_of_annotation <- function(names) {
  if (length(names) > 0) {
    tell("annotation", "These columns are no samples, and are left out: ", named(names), ".")
  }
}

# write.table() gives the column of row names no cell in the header.
mend_short_header <- function(grid) {
  width <- grid$width
  n <- ncol(grid$cells)
  if (length(width) > 1 && width[1] == n - 1 && all(width[-1] == n)) {
    for (part in intersect(c("cells", "number", "kind"), names(grid))) {
      grid[[part]][1, ] <- grid[[part]][1, c(n, seq_len(n - 1))]
    }
    grid$width[1] <- n
  }
  grid
}

# The column that names the rows, among those not `taken`: the first that is headed as a name, or
# else the first of words; in either case one that tells most rows apart. Numbers name rows only in
# the first column, and not if they merely count them. `column(j)` gives a column's text.
name_position <- function(header, words, column, taken = integer()) {
  free <- setdiff(seq_along(header), taken)
  plain <- plain_name(header)
  is_name <- grepl("^(gene|probe|protein|feature|transcript)?(id|name|symbol)?s?$", plain)
  first_is_id <- 1 %in% free && (is_name[1] || grepl("id$|entrez", plain[1])) && local({
    numbers <- parse_numbers(column(1))
    !(any(words[free]) && !anyNA(numbers) && (is_row_numbers(numbers) || header[1] == ""))
  })
  leading <- intersect(free, which(words))
  tried <- unique(c(
    if (first_is_id) 1, leading[leading == 1], leading[is_name[leading]], utils::head(leading, 10)
  ))
  if (length(tried) == 1) {
    return(tried)
  }
  distinct <- vapply(tried, function(j) length(setdiff(column(j), c("", NA))), 0)
  c(tried[distinct >= 0.5 * max(distinct, 0)], free)[1]
}

# The grid of a table with a column for each sample, turned round.
transpose_grid <- function(grid, columns) {
  grid <- classify_cells(grid)
  comment <- startsWith(grid$cells[, 1], "#") & grid$filled < max(grid$filled)
  skipped <- grid$filled > 0 & (comment | grid$filled == 1 & grid$width < max(grid$width, 2))
  rows <- which(grid$filled > 1 & !comment)
  top <- first_header_row(grid)
  rows <- rows[rows >= top | grid$filled[rows] >= grid$filled[top] | is_spanned(grid)[rows]]
  if (length(rows) < 2) fail("file", quoted(grid$file), " has no table to turn round.")
  inner <- seq(rows[1], max(rows))
  rows <- inner[grid$filled[inner] > 0 & !skipped[inner]]
  tell_of_skipped(grid, setdiff(which(grid$filled > 0), rows))
  grid <- mend_short_header(take_cells(grid, rows))
  header <- grid$cells[1, ]
  align_names(take_cells(grid, -1), header, grid$width[1], shifted = FALSE)
  body <- grid$kind[-1, , drop = FALSE]
  n_numbers <- colSums(body == "number")
  words <- colSums(body == "word") > 0 & n_numbers <= 0.1 * nrow(body) * (nrow(body) > 20)
  column <- function(j) grid$cells[-1, j]
  first <- name_position(header, words, column)
  # A column with nothing in it is a sample only between two others.
  filled <- which(!words & n_numbers > 0 & seq_along(header) != first)
  numbers <- which(!words & seq_along(header) != first & !(header == "" & seq_along(header) == 1))
  between <- (numbers - 1) %in% filled & (numbers + 1) %in% filled
  numbers <- numbers[numbers %in% filled | in_series(header)[numbers] | between]
  values <- function(j) grid_numbers(grid, j)[-1, , drop = FALSE]
  samples <- sample_positions(header, numbers, values, columns)
  if (length(samples) == 0) samples <- seq_along(header)[-first]
  name <- row_names(header, column, first)
  named <- which(!is.na(name))
  summaries <- named[summary_columns(
    `colnames<-`(t(values(samples)[named, , drop = FALSE]), name[named])
  )]
  warn_of_summaries(name[summaries])
  left_out <- setdiff(header[-c(first, samples)], "")
  tell_of_annotation(left_out)
  grid$cells[, first] <- c(
    if (length(left_out) > 0) "sample" else header[first], replace(name, summaries, NA)
  )
  grid <- take_cells(grid, !is.na(grid$cells[, first]), c(first, samples))
  list(
    cells = t(grid$cells), typed = if (!is.null(grid$typed)) t(grid$typed),
    merged = if (!is.null(grid$merged)) t(grid$merged), line = c(first, samples),
    width = rep(nrow(grid$cells), length(samples) + 1), file = grid$file, turned = TRUE
  )
}

# A grid from a table of `design` over one of `values`, both with a column for each sample after
# one of names.
turned_grid <- function(design, values, file) {
  design[, 1] <- make.unique(design[, 1])
  cells <- t(rbind(design, values))
  list(
    cells = cells, line = seq_len(nrow(cells)), width = rep(ncol(cells), nrow(cells)), file = file,
    turned = TRUE, variables = values[, 1]
  )
}

is_gct <- function(grid) grid$cells[1, 1] %in% c("#1.2", "#1.3") && nrow(grid$cells) > 3

# GCT states its size: rows, samples, columns of annotation, and rows that describe the samples.
gct_grid <- function(grid, transpose, columns) {
  size <- parse_numbers(grid$cells[2, ][1:4])
  if (grid$cells[1, 1] == "#1.2") size[3:4] <- c(1, 0)
  rows <- which(rowSums(grid$cells != "") > 0)[-(1:2)]
  if (anyNA(size) || length(rows) != 1 + size[4] + size[1] ||
    grid$width[rows[1]] != 1 + size[3] + size[2]) {
    fail("file", quoted(grid$file), " is a GCT file, but has not the size that its line 2 states.")
  }
  described <- rows[seq_len(1 + size[4])]
  if (!transpose) {
    tell_of_skipped(grid, described[-1])
    return(take_cells(grid, setdiff(rows, described[-1])))
  }
  samples <- 1 + size[3] + seq_len(size[2])
  if (!is.null(columns)) {
    values <- function(j) matrix(parse_numbers(grid$cells[setdiff(rows, described), j]), size[1])
    samples <- named_columns(columns, grid$cells[rows[1], ], samples, values)
  }
  grid$cells[rows[1], 1] <- "sample"
  part <- function(rows) grid$cells[rows, c(1, samples), drop = FALSE]
  turned_grid(part(described), part(setdiff(rows, described)), grid$file)
}

is_geo <- function(grid) any(grid$cells[, 1] == "!series_matrix_table_begin")

# Each characteristic is written "name: value", and samples need not list them in one order. A name
# may come twice in a sample, and again in each `channel`.
geo_characteristics <- function(cells, channel) {
  has_name <- grepl(":", cells, fixed = TRUE)
  name <- ifelse(has_name, trim(sub(":.*", "", cells)), paste("characteristic", row(cells)))
  name <- paste0(name, ifelse(channel == "ch1", "", paste0(" (", channel, ")"))[row(cells)])
  given <- which(cells != "")
  name <- stats::ave(name[given], col(cells)[given], FUN = function(own) make.unique(own, "_"))
  rows <- matrix("", length(unique(name)), ncol(cells))
  rows[cbind(match(name, unique(name)), col(cells)[given])] <- trim(
    sub("^[^:]*:", "", cells[given])
  )
  cbind(unique(name), rows)
}

# A series matrix of the Gene Expression Omnibus, as a grid with a row for each sample.
geo_grid <- function(grid) {
  tag <- grid$cells[, 1]
  ends <- match(c("!series_matrix_table_begin", "!series_matrix_table_end"), tag)
  if (!isTRUE(diff(ends) > 2)) {
    fail(
      "file", quoted(grid$file), if (anyNA(ends)) " is cut short." else " holds no values.",
      hint = "For sequencing data, GEO keeps the counts in a supplementary file."
    )
  }
  columns <- seq_len(grid$width[ends[1] + 1])
  table <- grid$cells[seq(ends[1] + 1, ends[2] - 1), columns, drop = FALSE]
  described <- function(rows) grid$cells[rows, columns[-1], drop = FALSE]
  titles <- described(tag == "!Sample_title")
  traits <- startsWith(tag, "!Sample_characteristics")
  design <- rbind(
    c("sample", table[1, -1]), cbind(rep("title", nrow(titles)), titles),
    geo_characteristics(
      described(traits), sub("^characteristics$", "ch1", sub(".*_", "", tag[traits]))
    )
  )
  turned_grid(design, table[-1, , drop = FALSE], grid$file)
}
