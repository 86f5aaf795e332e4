# The shapes of a pathway: names in boxes, and edges that bend round other boxes.

# The boxes of a layout on a page, between the heights `bottom` and `top`.
place_boxes <- function(layout, bottom, top, shown = TRUE) {
  size <- node_text_size(layout$variable)
  height <- size / 72 + 0.06
  take_boxes(list(
    variable = layout$variable, size = size, width = box_widths(layout$variable, size),
    height = height, centre = complex(
      real = page_width * layout$x,
      imaginary = bottom + height + (top - bottom - 2 * height) * layout$y
    )
  ), shown)
}

take_boxes <- function(boxes, which) {
  parts <- c("variable", "width", "centre")
  replace(boxes, parts, lapply(boxes[parts], `[`, which))
}

# A matrix of points by boxes.
inside_boxes <- function(points, boxes, margin, which = seq_along(boxes$centre)) {
  offset <- outer(points, boxes$centre[which], "-")
  abs(Re(offset)) < rep(boxes$width[which] / 2 + margin, each = length(points)) &
    abs(Im(offset)) < boxes$height / 2 + margin
}

# The points of an edge from box to box: the straightest curve that runs through the fewest
# others. It leans towards its own side of each box, so that the ends of edges stay apart.
route_edge <- function(from, to, boxes, paired) {
  ends <- c(from, to)
  centre <- boxes$centre[ends]
  reach <- pmax(boxes$width[ends] / 2 - 0.04, 0)
  centre <- centre + c(1, -1) * reach * Re(diff(centre)) / (abs(Re(diff(centre))) + 0.5)
  t <- seq(0, 1, length.out = 150)
  sizes <- c(0.12, 0.25, 0.4, 0.6, 0.85)
  bends <- if (paired) c(0.08, sizes) else c(0, sizes, -sizes)
  curves <- lapply(bends, function(bend) {
    control <- mean(centre) + 1i * bend * diff(centre) / sqrt(max(Mod(diff(centre)), 0.3))
    (1 - t)^2 * centre[1] + 2 * t * (1 - t) * control + t^2 * centre[2]
  })
  blocked <- vapply(curves, function(curve) {
    off_page <- abs(Re(curve) / page_width - 0.5) > 0.5 |
      Im(curve) < min(Im(boxes$centre)) - 0.1 | Im(curve) > max(Im(boxes$centre)) + 0.1
    sum(inside_boxes(curve, boxes, 0.02, -ends), 10 * off_page)
  }, 0)
  curve <- curves[[which.min(blocked + 4 * abs(bends))]]
  outside <- !inside_boxes(curve, boxes, 0, from) & !inside_boxes(curve, boxes, 0.025, to)
  if (sum(outside) > 1) curve <- curve[outside]
  curve[round(seq(1, length(curve), length.out = 20))]
}

# The outline of the end of an edge, for a tip at 0 that heads towards +1.
end_shapes <- rbind(
  activates = c(0.2, -1 + 0.48i, -0.75, -1 - 0.48i),
  inhibits = c(0.1 + 0.7i, -0.18 + 0.7i, -0.18 - 0.7i, 0.1 - 0.7i),
  unclear = c(0.15, -0.25 + 0.38i, -0.65, -0.25 - 0.38i)
)

# The layers of some edges, as choose_links() gives them. `curves` has a row of points for each.
edge_layers <- function(edges, curves, tip = 0.075, ends = edges$sign) {
  as_points <- function(points, edges) {
    as_xy(
      points, edge = c(row(points)), edges[c(row(points)), c("sign", "width", "style", "alpha")]
    )
  }
  last <- curves[, ncol(curves)]
  heading <- exp(1i * Arg(last - curves[, ncol(curves) - 1])) * (0.4 + 0.6 * edges$alpha)
  ends <- last + tip * heading * end_shapes[ends, , drop = FALSE]
  list(
    ggplot2::geom_path(
      columns_as(
        group = "edge", colour = "sign", linewidth = "width", linetype = "style", alpha = "alpha"
      ),
      as_points(curves, edges),
      show.legend = c(colour = TRUE, linetype = nlevels(edges$style) > 1, linewidth = FALSE)
    ),
    ggplot2::geom_polygon(
      columns_as(group = "edge", fill = "sign", alpha = "alpha"),
      as_points(ends[edges$headed, , drop = FALSE], edges[edges$headed, ]),
      show.legend = FALSE
    )
  )
}

tip_length <- function(size) 0.075 * max(size / 8, 1)

# The legend has the `signs` that are drawn, and the `styles` if there are several.
edge_scales <- function(directed, signs = names(sign_colours), styles = c(edge = "solid")) {
  list(
    sign_scale(directed, signs), ggplot2::scale_fill_manual(values = sign_colours, guide = "none"),
    ggplot2::scale_linewidth_identity(), ggplot2::scale_alpha_identity(),
    ggplot2::scale_linetype_manual(
      name = NULL, values = c(styles, measured = "32"), limits = c(names(styles), "measured"),
      breaks = names(styles), labels = function(x) shorten(x, 42),
      guide = if (length(styles) > 1) ggplot2::guide_legend(order = 2) else "none"
    )
  )
}

# `is` says of each box whether it is `inhibited`, `measured`, `looped` and `linked`.
box_layers <- function(boxes, is) {
  measured <- is$measured
  half <- complex(real = boxes$width, imaginary = boxes$height) / 2
  corners <- as_xy(
    boxes$centre - half,
    right = Re(boxes$centre + half), top = Im(boxes$centre + half)
  )
  list(
    ggplot2::geom_rect(
      columns_as(xmin = "x", xmax = "right", ymin = "y", ymax = "top"), corners,
      fill = ifelse(measured, ifelse(is$inhibited, drug_colour, "white"), "grey88"),
      alpha = 0.72, # an edge that passes behind a box must not seem to end there
      colour = ifelse(is$linked | !measured, "grey20", "grey75"), linewidth = 0.25,
      linetype = ifelse(measured, "solid", "22")
    ),
    ggplot2::geom_point(
      data = as_xy(boxes$centre + half)[is$looped, ], size = 0.7, colour = "grey20"
    ),
    text_layer(
      boxes$centre, shorten(boxes$variable), boxes$size,
      colour = ifelse(is$linked, "black", "grey45"), fontface = ifelse(measured, "plain", "italic")
    )
  )
}
