# Joins single cells into one sample for each combination of the design.

# The fewest cells that a group must have, or 0 for no pseudobulk.
check_pseudobulk <- function(pseudobulk) {
  if (is.logical(pseudobulk)) 10L * check_flag(pseudobulk) else check_count(pseudobulk)
}

# A matrix, sparse or not, with 0 for its missing values.
without_missing <- function(x) {
  if (anyNA(x)) {
    if (isS4(x)) x@x[is.na(x@x)] <- FALSE else x[is.na(x)] <- 0
  }
  x
}

# The sums of an assay over the samples of each group, as a new assay. Group 0 is left out.
sum_assay <- function(assay, group) {
  x <- assay$values
  used <- group > 0
  if (inherits(x, "Matrix")) {
    x <- without_missing(x)
    members <- Matrix::sparseMatrix(
      assay$samples[used], group[used],
      x = 1, dims = c(dim(x)[1 + assay$turned], max(group))
    )
    sums <- if (assay$turned) x %*% members else Matrix::crossprod(members, x)
    return(new_assay(sums, assay$turned))
  }
  sums <- matrix(0, max(group), length(assay$names), dimnames = list(NULL, assay$names))
  for (j in column_pieces(length(group), ncol(sums))) {
    part <- as.matrix(assay_values(assay, j))[used, , drop = FALSE] + 0
    sums[, j] <- rowsum(part, group[used], na.rm = TRUE)
  }
  new_assay(sums, FALSE)
}

# The measurements of a table as an assay. Counts that are not chosen still belong to the depth.
table_assay <- function(x, design, variables, counts) {
  values <- read_values(x, if (!counts) match_columns(variables, x), design)
  new_assay(values, FALSE)
}

# The table of groups. Its sums only tell what the variables and the depths are: the values come
# from pseudobulk_source(), for which the attribute `cells` holds the cells and their groups.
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
  group <- match(group, which(kept), nomatch = 0L)
  sums <- sum_assay(assay, group)
  if (!recipe$counts) {
    sums$values <- sums$values / rep(size[kept], each = if (sums$turned) length(sums$names) else 1)
  }
  tell(
    "pseudobulk", if (recipe$counts) "Summed " else "Averaged ", counted(sum(size[kept]), "cell"),
    " into ", counted(sum(kept), "sample"), "."
  )
  table <- with_assay(lapply(unclass(x)[design], `[`, heads[kept]), sums, names[kept])
  structure(table, cells = list(assay = assay, group = group))
}

# Each group's `ratio` of the sum of `y` to the sum of `depth`, over the cells that have a value,
# and its `variance` by the delta method. With depths of 1 these are the mean and its squared error.
group_ratios <- function(y, group, depth, zeros) {
  add_up <- function(x, weight) {
    if (!isS4(x)) {
      return(rowsum(x * weight, group))
    }
    as.matrix(Matrix::sparseMatrix(group, seq_along(group), x = weight) %*% x)
  }
  absent <- if (anyNA(y)) is.na(y) * 1
  y <- without_missing(y)
  present <- if (zeros == "missing") (y != 0) * 1
  over_present <- function(weight) {
    if (!is.null(present)) {
      return(add_up(present, weight))
    }
    c(rowsum(weight, group)) - if (is.null(absent)) 0 else add_up(absent, weight)
  }
  n <- over_present(1 * (depth > 0))
  total <- over_present(depth)
  total[n == 0] <- NA
  ratio <- add_up(y, 1) / total
  squares <- add_up(y^2, 1)
  spread <- squares - ratio * (2 * add_up(y, depth) - ratio * over_present(depth^2))
  # What is left of a constant is rounding.
  spread[which(spread < 1e-14 * squares)] <- 0
  list(ratio = ratio, variance = spread / total^2 * n / replace(n - 1, n < 2, NA))
}

# The source of a table of groups, with the values of its `cells`: means, or for counts the sums
# that the groups would have if no value were missing. It gains `n` and those values' `variance`.
pseudobulk_source <- function(source, cells, recipe) {
  assay <- cells$assay
  group <- cells$group
  n <- tabulate(group)
  depth <- if (recipe$counts) source$depths_of(assay) else rep(1, length(group))
  whole <- if (recipe$counts) source$depths() else rep(1, length(n))
  stored <- if (inherits(assay$values, "dgCMatrix")) assay$values@x else assay$values
  huge <- length(stored) > 2^26
  if (huge) gc()
  values <- matrix(0, length(n), length(source$names), dimnames = list(NULL, source$names))
  variance <- values
  work <- pmax(n * (length(stored) / length(group)), ncol(values))
  for (own in split(seq_along(n), cumsum(work) %/% 2^22)) {
    at <- which(group %in% own)
    y <- source$values_of(replace(assay, "samples", list(assay$samples[at])))
    found <- group_ratios(y, match(group[at], own), depth[at], recipe$zeros)
    values[own, ] <- found$ratio * whole[own]
    variance[own, ] <- found$variance * whole[own]^2
    y <- found <- NULL
    collect_beside(stored)
  }
  # The old source holds a copy of the sums, which can now go.
  source <- list(names = source$names, depths = function() whole, n = n, variance = variance)
  c(source, raw = function(rows, columns) {
    if (huge) gc()
    values[rows, columns, drop = FALSE]
  })
}

# The part `cells` of the data. The groups `rows` of the source are averaged into the rows `point`.
cells_of_points <- function(source, recipe, depth, rows, point) {
  variance <- matrix(0, max(point), length(source$names), dimnames = list(NULL, source$names))
  for (columns in column_pieces(length(rows), ncol(variance))) {
    raw <- source$raw(rows, columns)
    if (recipe$zeros == "missing") raw[which(raw == 0)] <- NA
    own <- source$variance[rows, columns, drop = FALSE]
    if (recipe$counts) own <- own / (log(2) * (raw + depth[rows] / recipe$counts))^2
    if (recipe$log) own <- own / (log(2) * raw)^2
    own <- rowsum(replace(own, is.na(raw), 0), point) / rowsum(1 - is.na(raw), point)^2
    variance[, columns] <- replace(own, !is.finite(own), NA)
  }
  list(
    n = c(rowsum(source$n[rows], point)), depth = if (recipe$counts) c(rowsum(depth[rows], point)),
    variance = variance
  )
}
