#' Look at the data before fitting
#'
#' Draws time courses by treatment, or the spread of samples without time. A cross on the axis
#' marks a missing value. A ring marks a possible outlier: a value far from both its neighbours in
#' time, or without time from the other samples. Check such values, for one can make an edge.
#'
#' @param object,x Measurements from [slt_data()].
#' @param variables The variables to draw. By default six: first those with the most outliers, then
#'   those that vary most.
#' @param contexts The contexts to draw. By default four, or twelve without time.
#' @param ... For `plot()`, the arguments of `autoplot()`.
#' @return A ggplot; from `plot()`, invisibly.
#' @export
#' @examples
#' # A simulated panel
#' plot(slt_data(sim_panel, "cell_line", "hours", "drug"), variables = c("AKT", "S6"))
autoplot.slt_data <- function(object, variables = NULL, contexts = NULL, ...) {
  check_no_dots(...)
  data <- check_object(object, "slt_data")
  all <- colnames(data$values)
  timed <- !is.null(data$time)
  shown <- match_names(contexts, data$contexts, "context")
  if (is.null(contexts)) shown <- spread_over(shown, if (timed) 4 else 12)
  rows <- which(data$context %in% shown)
  if (!timed) rows <- spread_over(rows, 5000)
  columns <- if (is.null(variables)) {
    spread_over(seq_along(all), 500)
  } else {
    match_names(variables, all, "variable")
  }
  values <- data$values[rows, columns, drop = FALSE]
  odd <- find_outliers(values, data$context[rows], if (timed) data$series[rows])
  chosen <- seq_along(columns)
  if (is.null(variables)) {
    chosen <- union(
      utils::head(order(-colSums(odd)), min(sum(colSums(odd) > 0), 2)),
      order(-standardise(values)$norm)
    )
    chosen <- utils::head(chosen, 6)
  }
  table <- sample_table(data, rows, all[columns[chosen]])
  table$outlier <- c(odd[, chosen])
  picture <- if (timed) data_courses(table, data) else data_spreads(table)
  picture +
    ggplot2::geom_point(
      data = function(table) table[table$outlier, ], shape = 1, size = 3, colour = "black"
    ) +
    treatment_scales(levels(table$treatment)) + facet_theme() +
    ggplot2::labs(y = "Level", caption = caption(
      if (!all(table$treatment %in% data$treatments)) "The doses of a drug share its colour.",
      if (anyNA(table$observed)) "Cross on the axis: a missing value.",
      if (any(table$outlier)) "Ring: a possible outlier.",
      left_out(length(shown), length(data$contexts), "contexts"),
      left_out(length(chosen), length(all), "variables"),
      left_out(length(rows), sum(data$context %in% shown), "samples", "evenly spread")
    ))
}

#' @rdname autoplot.slt_data
#' @export
plot.slt_data <- function(x, ...) draw(autoplot(x, ...))

# A logical matrix like `values`. The yardstick is the median size of such distances in a context.
find_outliers <- function(values, context, series) {
  typical <- function(x) {
    medians <- apply(
      x, 2, function(column) stats::ave(column, context, FUN = function(v) stats::median(v, TRUE))
    )
    array(medians, dim(x))
  }
  if (is.null(series)) {
    distance <- abs(values - typical(values))
    far <- distance > 7 * typical(distance) & typical(distance) > 0
  } else {
    n <- nrow(values)
    rise <- values - values[replace(seq_len(n) - 1, !duplicated(series), NA), , drop = FALSE]
    fall <- -rise[c(seq_len(n)[-1], NA), , drop = FALSE]
    far <- rise * fall > 0 & pmin(abs(rise), abs(fall)) > 7 * typical(abs(rise))
  }
  replace(far, is.na(far), FALSE)
}

# list(names, index, dose) of the samples' treatments. In pictures a drug's doses share a colour.
shown_treatments <- function(data) {
  design <- take_rows(data$design, is_active(data$design) & data$design$label != "")
  labels <- design$label[match(data$treatments, design$key)]
  labels[is.na(labels)] <- data$treatments[is.na(labels)]
  index <- match(labels, unique(labels))[data$treatment]
  list(
    names = unique(labels), index = index,
    dose = design$dose[match(data$treatments, design$key)][data$treatment]
  )
}

# Some rows and variables, with a row for each value.
sample_table <- function(data, rows, variables) {
  as_factor <- function(names, index) factor(names[index[rows]], names[sort(unique(index[rows]))])
  drugs <- shown_treatments(data)
  samples <- list(
    network = as_factor(data$contexts, data$context), line = data$series[rows],
    treatment = as_factor(drugs$names, drugs$index)
  )
  samples$time <- data$time[rows]
  as_table(c(lapply(samples, rep, length(variables)), list(
    variable = factor(rep(variables, each = length(rows)), variables),
    observed = c(data$values[rows, variables])
  )))
}

variable_facets <- function(columns = NULL) {
  ggplot2::facet_grid(
    ggplot2::vars(.data$variable), columns,
    scales = "free_y", labeller = ggplot2::as_labeller(function(name) shorten(name, 20))
  )
}

# The frame of time courses. A few times are spaced evenly, so that early ones stay apart.
course_frame <- function(table, unit) {
  times <- sort(unique(table$time))
  even <- length(times) <= 12
  table$x <- if (even) match(table$time, times) else table$time
  breaks <- spread_over(seq_along(times), if (length(times) %% 2 == 1) 4 else 3)
  ggplot2::ggplot(table, columns_as(x = "x", y = "observed")) +
    (if (even) {
      ggplot2::scale_x_continuous(breaks = breaks, labels = signif(times[breaks], 4))
    } else {
      ggplot2::scale_x_continuous(n.breaks = 4, guide = ggplot2::guide_axis(check.overlap = TRUE))
    }) +
    ggplot2::scale_y_continuous(n.breaks = 4) +
    variable_facets(ggplot2::vars(.data$network)) +
    ggplot2::labs(
      x = paste0(
        "Time", if (nzchar(unit)) paste0(" in ", unit), if (even) ", with the samples evenly spaced"
      )
    )
}

data_courses <- function(table, data) {
  course_frame(table, data$time_unit) +
    ggplot2::geom_line(
      columns_as(colour = "treatment", group = "line"),
      linewidth = 0.25, na.rm = TRUE
    ) +
    ggplot2::geom_point(
      columns_as(colour = "treatment", shape = "treatment"),
      size = 0.7, na.rm = TRUE
    ) +
    missing_marks()
}

data_spreads <- function(table) {
  ggplot2::ggplot(table, columns_as(x = "network", y = "observed")) +
    ggplot2::geom_point(
      columns_as(colour = "treatment", shape = "treatment"),
      size = 0.5, na.rm = TRUE, position = ggplot2::position_jitter(0.3, 0, seed = 1)
    ) +
    missing_marks() +
    variable_facets() +
    ggplot2::scale_x_discrete(
      name = NULL, labels = shorten, guide = ggplot2::guide_axis(angle = 45)
    )
}

missing_marks <- function() {
  list(
    ggplot2::geom_point(
      data = function(table) table[is.na(table$observed), ], y = -Inf, shape = 4, size = 1.5,
      colour = "grey30"
    ),
    ggplot2::coord_cartesian(clip = "off")
  )
}
