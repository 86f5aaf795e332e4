# What was given to the cells, drawn as hexagons: inputs, and drugs above their targets.

# A drug that is named after its target must not pass for it.
drug_names <- function(agents, data) {
  taken <- agents %in% regulator_names(data)
  replace(agents, taken, paste(agents[taken], "inhibitor"))
}

# The targets among some variables, by drug.
drugs_of <- function(fit, variables) {
  targets <- if (is_directed(fit$model)) drug_targets(fit$data$design) else list()
  stats::setNames(lapply(targets, intersect, variables), drug_names(names(targets), fit$data))
}

target_links <- function(drugs) {
  tibble::tibble(
    from = rep(as.character(names(drugs)), lengths(drugs)),
    to = as.character(unlist(drugs, use.names = FALSE))
  )
}

# The boxes, and after them some `names` that need that much `room`: in rows above the others, and
# as near as they can be to the boxes that their `links` lead to.
add_top_rows <- function(boxes, names, room, n_rows, links) {
  ends <- Re(boxes$centre)[match(links$to, boxes$variable)]
  x <- vapply(names, function(name) mean(ends[links$from == name]), 0, USE.NAMES = FALSE)
  row <- (rank(x, ties.method = "first") - 1) %% n_rows + 1
  for (own in split(order(x), row[order(x)])) {
    least <- cumsum(room[own]) - room[own] / 2
    x[own] <- least + pmin(cummax(pmax(x[own] - least, 0)), max(page_width - sum(room[own]), 0))
  }
  boxes$variable <- c(boxes$variable, names)
  boxes$width <- c(boxes$width, box_widths(names, boxes$size))
  boxes$centre <- c(boxes$centre, x + 1i * (max(Im(boxes$centre)) + 0.42 * row))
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
    text_layer(given$centre, shorten(given$variable), given$size)
  )
}
