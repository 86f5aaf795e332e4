# What was given to the cells, drawn as hexagons: inputs, and a row of drugs above their targets.

# The targets among some variables, by drug. Drugs with the same targets are drawn as one, and one
# that only hits what others hit together is left out. It is empty if the names would not fit in a
# row.
drugs_of <- function(fit, variables) {
  targets <- lapply(drug_targets(fit$data$design), sort)
  targets <- targets[lengths(targets) > 0 & is_directed(fit$model)]
  is_mixture <- vapply(targets, function(own) {
    parts <- Filter(function(other) all(other %in% own) && length(other) < length(own), targets)
    all(own %in% unlist(parts))
  }, NA)
  targets <- targets[!is_mixture]
  targets <- targets[order(nchar(names(targets)))]
  repeated <- duplicated(targets, fromLast = TRUE)
  names(targets) <- paste0(shorten(names(targets), 22), ifelse(repeated, " and others", ""))
  drugs <- Filter(length, lapply(targets[!duplicated(targets)], intersect, variables))
  if (sum(box_widths(names(drugs), 7) + 0.25) < page_width) drugs else list()
}

# The boxes, and after them one for each drug: at the top, as near to its targets as the others let.
add_drug_boxes <- function(boxes, drugs, top) {
  width <- box_widths(names(drugs), boxes$size)
  x <- vapply(drugs, function(own) mean(Re(boxes$centre[match(own, boxes$variable)])), 0)
  by_x <- order(x)
  room <- width[by_x] + 0.2
  least <- cumsum(room) - room / 2
  x[by_x] <- least + pmin(cummax(pmax(x[by_x] - least, 0)), max(page_width - sum(room), 0))
  boxes$variable <- c(boxes$variable, names(drugs))
  boxes$width <- c(boxes$width, width)
  boxes$centre <- c(boxes$centre, unname(x) + 1i * (top - boxes$height))
  boxes
}

# The layers of the `inputs` among some boxes, and of the drugs, which follow `n` other boxes.
given_layers <- function(boxes, inputs, drugs, n) {
  given <- take_boxes(boxes, c(inputs, n + seq_along(drugs)))
  if (length(given$variable) == 0) {
    return(list())
  }
  from <- n + rep(seq_along(drugs), lengths(drugs))
  to <- match(unlist(drugs), boxes$variable)
  curves <- t(
    vapply(seq_along(to), function(i) route_edge(from[i], to[i], boxes, FALSE), complex(20))
  )
  bars <- curves[, 20] + outer(exp(1i * Arg(curves[, 20] - curves[, 19])), c(0.05i, -0.05i))
  corners <- given$centre + outer(given$width / 2, c(1, 1, 1, -1, -1, -1)) + rep(
    complex(
      real = c(-1, 3, -1, 1, -3, 1) * 0.02, imaginary = c(1, 0, -1, -1, 0, 1) * given$height / 2
    ),
    each = length(given$centre)
  )
  line <- function(points, ...) {
    ggplot2::geom_path(
      columns_as(group = "line"), as_xy(points, line = c(row(points))),
      colour = "grey40", ...
    )
  }
  fill <- rep(c(input_colour, drug_colour), c(length(inputs), length(drugs)))
  list(
    line(curves, linewidth = 0.3, linetype = "12"), line(bars, linewidth = 0.5),
    ggplot2::geom_polygon(
      columns_as(group = "shape"), as_xy(corners, shape = c(row(corners))),
      fill = rep(fill, 6), alpha = 0.75, colour = "grey20", linewidth = 0.3
    ),
    text_layer(given$centre, shorten(given$variable), given$size, fontface = "bold")
  )
}
