# A contrast as a dot plot: its largest differences, with the replicates behind each.

# Not blue and vermilion, which are kept for signs.
contrast_colours <- c("#009E73", "#882255")

#' @rdname autoplot.slt_strengths
#' @export
autoplot.slt_contrast <- function(object, ..., q = 0.1, max_edges = 30) {
  check_no_dots(...)
  sides <- if (!missing(object)) sides_of(object)
  must_be(!is.null(sides), object, "object", "a result of slt_contrast() with all its columns")
  found <- largest_differences(object, check_number(q, 0, 1))
  rows <- utils::head(found, min(check_count(max_edges), 40))
  title <- ggplot2::ggtitle(shorten(describe_sides(sides), 90))
  if (length(rows) == 0) {
    return(
      ggplot2::ggplot() + page_theme() + title + ggplot2::labs(subtitle = caption(
        describe_found(object, q), "That does not show that the sides are alike."
      ))
    )
  }
  drawn <- contrast_dots(object, rows)
  ggplot2::ggplot(mapping = columns_as(y = "y")) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey50", linewidth = 0.3) +
    (if (is.null(sides$labels)) trend_layers else side_layers)(drawn, sides) +
    ggplot2::scale_y_continuous(
      NULL,
      breaks = -seq_along(rows), labels = shorten(drawn$labels, 56), expand = c(0, 0),
      minor_breaks = 0.5 - seq_along(rows), limits = c(-length(rows) - 0.5, -0.5)
    ) +
    facet_theme() + title +
    ggplot2::theme(
      panel.grid.major = ggplot2::element_blank(), axis.ticks.y = ggplot2::element_blank(),
      panel.grid.minor.y = ggplot2::element_line(colour = "grey90", linewidth = 0.3),
      axis.text = ggplot2::element_text(size = 7), aspect.ratio = if (length(rows) < 12) {
        (length(rows) + 1) / 13
      }
    ) +
    ggplot2::labs(x = "Effect, in the units of the data", caption = caption(
      describe_found(object, q), dots_key(sides),
      left_out(length(rows), length(found), "differences", "the largest"),
      without_calls(sides$caveats)
    ))
}

#' @rdname autoplot.slt_strengths
#' @export
plot.slt_contrast <- function(x, ...) draw(autoplot(x, ...))

dots_key <- function(sides) {
  paste0(
    "Each small dot is one context's own estimate.",
    if (!is.null(sides$labels)) " A large mark is a side's mean, and its bar a 90% interval."
  )
}

side_layers <- function(drawn, sides) {
  names <- make.unique(shorten(side_names(sides), 40))
  place <- function(table, side, offset) {
    cbind(table, y = offset * (3 - 2 * side) - table$row, kind = names[side])
  }
  means <- place(drawn$means, drawn$means$side, 0.14)
  dots <- place(drawn$dots, 2 - drawn$dots$value, 0.33)
  scale <- function(aesthetic, values) {
    ggplot2::scale_discrete_manual(aesthetic, name = NULL, values = values, limits = names)
  }
  list(
    ggplot2::geom_point(
      columns_as(x = "estimate", colour = "kind"), dots,
      size = 0.9, alpha = 0.5, shape = 16, show.legend = FALSE
    ),
    ggplot2::geom_linerange(
      columns_as(xmin = "low", xmax = "high", colour = "kind"), means[!is.na(means$low), ],
      linewidth = 0.6, show.legend = FALSE
    ),
    ggplot2::geom_point(columns_as(x = "mean", colour = "kind", shape = "kind"), means, size = 2),
    scale("colour", contrast_colours), scale("shape", c(17, 15))
  )
}

trend_layers <- function(drawn, sides) {
  dots <- drawn$dots
  dots$y <- -dots$row
  list(
    ggplot2::geom_point(columns_as(x = "estimate", colour = "value"), dots, size = 1.8),
    ggplot2::scale_colour_gradient(
      paste0(shorten(sides$by %||% "Value"), "   "),
      low = contrast_colours[1], high = contrast_colours[2], breaks = range(dots$value, 0),
      labels = c("lowest", "highest"), limits = range(dots$value, 0)
    )
  )
}
