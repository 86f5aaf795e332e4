# Joins single cells into one sample for each combination of the design.

# The fewest cells that a group must have, or 0 for no pseudobulk.
check_pseudobulk <- function(pseudobulk) {
  if (is.logical(pseudobulk)) 10L * check_flag(pseudobulk) else check_count(pseudobulk)
}

# The sums of an assay over the samples of each group, as a new assay. Group 0 is left out.
sum_assay <- function(assay, group) {
  x <- assay$values
  used <- group > 0
  if (inherits(x, "Matrix")) {
    members <- Matrix::sparseMatrix(
      assay$samples[used], group[used],
      x = 1, dims = c(dim(x)[1 + assay$turned], max(group))
    )
    sums <- if (assay$turned) x %*% members else Matrix::crossprod(members, x)
    return(new_assay(sums, assay$turned))
  }
  sums <- matrix(0, max(group), length(assay$names), dimnames = list(NULL, assay$names))
  for (j in column_pieces(length(group), ncol(sums))) {
    sums[, j] <- rowsum(as.matrix(assay_values(assay, j))[used, , drop = FALSE] + 0, group[used])
  }
  new_assay(sums, FALSE)
}

# The measurements of a table as an assay. Counts that are not chosen still belong to the depth.
table_assay <- function(x, design, variables, counts) {
  values <- read_values(x, if (!counts) match_columns(variables, x), design)
  new_assay(values, FALSE)
}

# The table of groups: sums of counts, and means of other values.
pseudobulk_table <- function(x, recipe, variables) {
  design <- design_columns(recipe)
  assay <- attr(x, "assay") %||% table_assay(x, design, variables, recipe$counts)
  labels <- label_matrix(x, design)
  group <- row_groups(labels)
  size <- tabulate(group)
  heads <- which(!duplicated(group))
  labels <- labels[heads, , drop = FALSE]
  names <- join_labels(replace(labels, is.na(labels), ""))
  kept <- size >= recipe$pseudobulk
  hint <- "Give `pseudobulk` another least number of cells, or a design with fewer columns."
  if (!any(kept)) {
    fail(
      "pseudobulk", "No group of the design has ", counted(recipe$pseudobulk, "cell"), ".",
      hint = hint
    )
  }
  if (!all(kept)) {
    caution(
      "pseudobulk", counted(sum(!kept), "group has", "groups have"), " fewer than ",
      recipe$pseudobulk, " cells, left out: ", named(names[!kept], 10), ".",
      hint = hint
    )
  }
  sums <- sum_assay(assay, match(group, which(kept), nomatch = 0L))
  if (anyNA(sums$values)) {
    fail("pseudobulk", "`pseudobulk` cannot join cells that have missing values.")
  }
  if (!recipe$counts) {
    sums$values <- sums$values / rep(size[kept], each = if (sums$turned) length(sums$names) else 1)
  }
  tell(
    "pseudobulk", if (recipe$counts) "Summed " else "Averaged ", counted(sum(size[kept]), "cell"),
    " into ", counted(sum(kept), "sample"), "."
  )
  with_assay(lapply(unclass(x)[design], `[`, heads[kept]), sums, names[kept])
}
