# The weights of pseudobulks. Each has the error of its cells, which falls with their number, and
# beyond that an error of the sample, which does not.

# A treatment's cells borrow this many from the rest of their context to tell their variance.
borrowed_cells <- 100

# The variance that their cells give some rows of one context, by responses.
cell_variances <- function(x, design, at) {
  rows <- design$rows[at]
  cells <- x$data$cells
  size <- (cells$depth %||% cells$n)[rows]
  variance <- unname(cells$variance[rows, x$responses, drop = FALSE]) * size
  df <- (cells$n[rows] - 1) * !is.na(variance)
  squares <- replace(variance * df, df == 0, 0)
  usual <- rep(colSums(squares) / colSums(df), each = length(unique(design$treatment[at])))
  group <- match(design$treatment[at], unique(design$treatment[at]))
  own <- (rowsum(squares, group) + borrowed_cells * usual) / (rowsum(df, group) + borrowed_cells)
  unname(own[group, , drop = FALSE]) / size
}

# list(own, unit, least): the contexts' values with their weights; each response's variance at the
# weight 1, as far as it is known; and the share of that which the cells alone account for.
weigh_cells <- function(x, design, own) {
  variances <- lapply(design$parts, function(part) cell_variances(x, design, part$at))
  typical <- function(values) {
    sums <- by_context(lapply(values, function(v) {
      list(n = colSums(v > 0, na.rm = TRUE), sum = colSums(inverse(v), na.rm = TRUE))
    }), c("n", "sum"))
    pmax(rowSums(sums$n) / rowSums(sums$sum), 1e-100, na.rm = TRUE)
  }
  cells <- typical(variances)
  with_weights <- function(extra, unit) {
    Map(own, variances, f = function(one, variance) {
      spread <- function(values) rep(values, each = nrow(variance))
      variance <- ifelse(variance > 0 & !is.na(variance), variance, spread(cells))
      replace(one, "weight", list(spread(unit) / (variance + spread(extra))))
    })
  }
  fits <- by_context(solve_contexts(design, with_weights(0, cells)))
  df <- rowSums(fits$df)
  excess <- moderate_variances(rowSums(fits$squares) / df / cells, df)$variance
  unit <- cells * pmax(excess, 1, na.rm = TRUE)
  list(own = with_weights(unit - cells, unit), unit = unit, least = cells / unit)
}

# The noise of pseudobulks, as a multiple of what their weights say. Without replicates the cells
# are taken at their word, unless the idle inputs of a screen show more.
cell_noise <- function(sums, weighed) {
  sums$squares <- sums$squares / weighed$unit
  noise <- if (sum(sums$df) > 0) {
    settle_noise(sums, rep(1, nrow(sums$df)))
  } else {
    given_noise(1, sums$df)
  }
  noise$variance <- pmax(noise$variance, weighed$least) * weighed$unit
  noise
}
