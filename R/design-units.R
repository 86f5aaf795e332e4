# The way back from a design to the units of the data. A design's columns and responses are
# transformed, perhaps scaled, and then divided by their norms.

# Adds what undoes the first two, at the variables' means: a `unit` for each column, and a
# `y_unit` for each response. Designs on the data's scale get none.
with_units <- function(designs, part) {
  if (is.null(part$scaled) && part$transform$power == 1) {
    return(designs)
  }
  slopes <- function(variables) {
    values <- regulator_values(part$data, variables)[part$row, , drop = FALSE]
    slope <- c(part$transform$slope(t(colMeans(values, na.rm = TRUE))))
    replace(slope, is.na(slope), 1)
  }
  x <- slopes(colnames(part$x)) * inverse(part$scaled$norm %||% 1)
  y <- 1 / slopes(colnames(part$y))
  lapply(designs, function(one) {
    measured <- one$plan$kind %in% c("value", "inhibited")
    unit <- c(1, x)[one$plan$owner * measured + 1]
    c(one, list(unit = unit, y_unit = y[one$responses]))
  })
}

# The norms of a design's columns `x` and responses `y`.
own_norms <- function(design) list(x = design$x_norm, y = design$y_norm)

# The same in the data's units. A coefficient between unit columns, times y / x, is a slope of the
# data.
data_norms <- function(design) {
  list(
    x = design$x_norm * inverse(design[["unit"]] %||% 1),
    y = design$y_norm * (design$y_unit %||% 1)
  )
}
