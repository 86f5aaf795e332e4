# Tables with a row for each gene, probe or site: which columns are samples, and what names a row.

annotation_pattern <- paste0(
  "^(chr(om(osome)?)?|seqnames|(gene|tx|transcript)?(start|end|stop)(pos(ition)?)?|strand|width|",
  "(gene|eff(ective)?|sequence|transcript)?length|positions?|gc(content)?|entrez(gene)?(id)?|",
  "(ncbi)?geneid|localizationprob|mol(ecular)?weight(kda)?|coverage|(unique)?peptides|score|pep|",
  "charge|basemean|log2?f(old)?c(hange)?|lfcse|stat|p(val(ue)?|adj)|qval(ue)?|fdr|gweight)$"
)

is_annotation <- function(header) grepl(annotation_pattern, plain_name(header))

# MaxQuant's kinds of abundance, the most processed first. "___2" marks a multiplicity.
maxquant_samples <- function(header) {
  kinds <- c("Reporter intensity corrected", "LFQ intensity", "Reporter intensity", "Intensity")
  for (kind in kinds) {
    found <- which(grepl(paste0("^", kind, "[ .](?!count|.*___[0-9]$)"), header, perl = TRUE))
    if (length(found) > 1) {
      return(found)
    }
  }
  NULL
}

# The columns of samples, given which columns hold `words`: the longest run of numbers that are not
# named like annotation.
sample_positions <- function(header, words) {
  maxquant_samples(header) %||% {
    candidate <- !is_annotation(header) & !words
    run <- cumsum(words)
    which(candidate & run == which.max(tabulate(run[candidate] + 1)) - 1)
  }
}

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

# The column that names the rows: the first, unless that holds row numbers or a sample.
name_position <- function(header, words, first_numbers) {
  is_name <- grepl(
    "^(gene|probe|protein|feature|transcript)?(id|name|symbol)?s?$", plain_name(header)
  )
  numbered <- header[1] == "" && isTRUE(words[2]) && is_row_numbers(first_numbers)
  misplaced <- !any(is_name[1], words[1], grepl("id$|entrez", plain_name(header[1])))
  if (numbered) 2 else c(which(is_name & words & misplaced), which(words & misplaced), 1)[1]
}

# The grid of a table with a column for each sample, turned round.
transpose_grid <- function(grid) {
  grid <- classify_cells(grid)
  comment <- startsWith(grid$cells[, 1], "#") & grid$filled < max(grid$filled)
  skipped <- grid$filled > 0 & (comment | grid$filled == 1 & grid$width < max(grid$width, 2))
  rows <- which(grid$filled > 1 & !comment)
  if (length(rows) < 2) fail("file", quoted(grid$file), " has no table to turn round.")
  inner <- seq(rows[1], max(rows))
  rows <- inner[grid$filled[inner] > 0 & !skipped[inner]]
  tell_of_skipped(grid, setdiff(which(grid$filled > 0), rows))
  grid <- mend_short_header(take_cells(grid, rows))
  header <- grid$cells[1, ]
  align_names(take_cells(grid, -1), header, grid$width[1], shifted = FALSE)
  body <- grid$kind[-1, , drop = FALSE]
  words <- colSums(body == "word") > 0 &
    colSums(body == "number") <= 0.1 * nrow(body) * (nrow(body) > 20)
  words <- words | plain_name(header) %in% c("chr", "chromosome")
  first <- name_position(header, words, grid$number[-1, 1])
  numbers <- which(!words & seq_along(header) != first & !(header == "" & seq_along(header) == 1))
  samples <- sample_positions(header, !seq_along(header) %in% numbers)
  if (length(samples) == 0) samples <- seq_along(header)[-first]
  apart <- setdiff(numbers[!is_annotation(header[numbers])], samples)
  if (length(apart) > 0 && is.null(maxquant_samples(header))) {
    caution(
      "annotation", "These columns of numbers stand apart from the samples, and are taken for ",
      "annotation: ", named(header[apart]), ".",
      hint = "If they are samples, move them next to the others."
    )
  }
  name <- row_names(header, function(j) grid$cells[-1, j], first)
  left_out <- setdiff(header[-c(first, samples)], "")
  tell_of_annotation(left_out)
  grid$cells[, first] <- c(if (length(left_out) > 0) "sample" else header[first], name)
  grid <- take_cells(grid, !is.na(grid$cells[, first]), c(first, samples))
  list(
    cells = t(grid$cells), typed = if (!is.null(grid$typed)) t(grid$typed),
    line = c(first, samples),
    width = rep(nrow(grid$cells), length(samples) + 1), file = grid$file, turned = TRUE
  )
}

is_geo <- function(grid) any(grid$cells[, 1] == "!series_matrix_table_begin")

# Each characteristic is written "name: value", and samples need not list them in one order.
geo_characteristics <- function(cells) {
  has_name <- grepl(":", cells, fixed = TRUE)
  name <- ifelse(has_name, trim(sub(":.*", "", cells)), paste("characteristic", row(cells)))
  given <- which(cells != "")
  name <- name[given]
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
  described <- function(pattern) grid$cells[grepl(pattern, tag), columns[-1], drop = FALSE]
  titles <- described("^!Sample_title$")
  design <- rbind(
    c("sample", table[1, -1]), cbind(rep("title", nrow(titles)), titles),
    geo_characteristics(described("^!Sample_characteristics"))
  )
  design[, 1] <- make.unique(design[, 1])
  cells <- t(rbind(design, table[-1, , drop = FALSE]))
  list(
    cells = cells, line = columns, width = rep(ncol(cells), nrow(cells)), file = grid$file,
    turned = TRUE, variables = table[-1, 1]
  )
}
