# One network, or the difference of two, on a large circle.

require_networks <- function(view, n, type) {
  if (length(view$nodes) != n) {
    fail("argument", "A plot of type \"", type, "\" needs ", counted(n, "name"), " in `networks`.")
  }
}

# `edges` has `kind` (a factor, which `colours` follows), `end` and `probability`.
draw_circle <- function(edges, fit, view, colours, legend, notes) {
  circle <- arrange_circle(edges, fit, view)
  variables <- circle$variables
  edges <- circle$edges[order(circle$edges$probability), ]
  loops <- edges[edges$from == edges$to, ]
  links <- edges[edges$from != edges$to, ]
  drawing <- edge_drawing(links, variables, 0.055, links$end)
  text_size <- min(11, 330 / length(variables), 1.5 / text_inches(variables, 1))
  reach <- 1.06 / (1 - text_inches(variables, text_size) / 3.85)
  points <- as_xy(circle_points(variables), variable = variables, role = factor(
    ifelse(variables %in% unlist(fit$data$targets), "inhibited by a treatment", "other"),
    c("inhibited by a treatment", "other")
  ))
  points$kind <- loops$kind[match(variables, loops$from)]
  ggplot2::ggplot(mapping = columns_as(x = "x", y = "y")) +
    ggplot2::geom_path(
      columns_as(group = "edge", colour = "kind", linewidth = "probability"), drawing$paths,
      show.legend = c(colour = TRUE, linewidth = TRUE, shape = FALSE)
    ) +
    ggplot2::geom_polygon(
      columns_as(group = "edge", fill = "kind"), drawing$ends,
      show.legend = FALSE
    ) +
    ggplot2::geom_point(columns_as(shape = "role"), points, size = 3, fill = "white") +
    ggplot2::geom_point(
      columns_as(shape = "role", fill = "kind"), points[!is.na(points$kind), ],
      size = 3, show.legend = FALSE
    ) +
    circle_labels(variables, text_size) +
    ggplot2::scale_colour_manual(name = legend, values = colours, limits = names(colours)) +
    ggplot2::scale_fill_manual(values = colours, limits = names(colours), guide = "none") +
    ggplot2::scale_shape_manual(
      name = "Variable", values = c("inhibited by a treatment" = 23, other = 21)
    ) +
    ggplot2::scale_linewidth(
      name = "Probability", range = c(0.1, 1), limits = c(0, 1), breaks = c(0.25, 0.5, 1)
    ) +
    ggplot2::guides(colour = ggplot2::guide_legend(order = 1, override.aes = list(linewidth = 1))) +
    ggplot2::coord_fixed(
      xlim = c(-reach, reach), ylim = c(-1.1, 1.1), expand = FALSE, clip = "off"
    ) +
    ggplot2::labs(caption = caption(
      notes, if (nrow(edges) == 0) "No edge reaches the threshold.",
      if (nrow(loops) > 0) "A filled variable has a self-edge.", circle$note
    )) +
    page_theme() +
    ggplot2::theme(legend.box = "vertical", legend.spacing.y = ggplot2::unit(4, "pt"))
}

# The probability that each edge is positive: in the network, or over the contexts below it.
edge_signs <- function(edges, fit, node) {
  below <- fit$tree$name[match(node_contexts(fit)[[node]], fit$context)]
  if (!is_regression(fit$model) || length(below) == 0 || nrow(edges) == 0) {
    return(rep(NA_real_, nrow(edges)))
  }
  effects <- slt_effects(fit, min(edges$probability, 0.05), below)
  effects <- effects[!is.na(effects$p_positive), ]
  edge <- row_groups(cbind(c(edges$from, effects$from), c(edges$to, effects$to)))
  edge <- factor(edge[-seq_len(nrow(edges))], seq_len(nrow(edges)))
  as.double(
    tapply(effects$probability * effects$p_positive, edge, sum) /
      tapply(effects$probability, edge, sum)
  )
}

plot_network <- function(fit, view) {
  require_networks(view, 1, "network")
  edges <- visible_edges(fit, view)
  positive <- edge_signs(edges, fit, view$nodes)
  sign <- ifelse(is.na(positive) | abs(positive - 0.5) < 0.4, 3, ifelse(positive > 0.5, 1, 2))
  colours <- stats::setNames(
    safe_colours[c("blue", "red", "grey")], c("activates (arrow)", "inhibits (bar)", "sign unclear")
  )
  edges$kind <- factor(names(colours)[sign], names(colours))
  edges$end <- names(end_shapes)[sign]
  latent <- fit$context[view$nodes] == 0
  draw_circle(edges, fit, view, colours, "Edge", c(
    paste0(
      "Edges with probability ", view$threshold, " or more. A sign is shown if it is 90% sure."
    ),
    if (latent) "This network has no data of its own: its signs are those of the contexts below it."
  )) + ggplot2::labs(title = fit$tree$name[view$nodes])
}

plot_difference <- function(fit, view) {
  require_networks(view, 2, "difference")
  name <- fit$tree$name[view$nodes]
  edges <- slt_difference(fit, name[1], name[2], view$threshold)
  states <- cbind(edges$only_a, edges$only_b, edges$both)
  state <- max.col(states, "first")
  colours <- stats::setNames(safe_colours[c("blue", "red", "grey")], c(paste("only", name), "both"))
  edges$kind <- factor(names(colours)[state], names(colours))
  edges$probability <- states[cbind(seq_along(state), state)]
  edges$end <- rep("arrow", nrow(edges))
  draw_circle(edges, fit, view, colours, "Edge is in", paste0(
    "Edges with probability ", view$threshold, " or more in either network. Colour shows where an ",
    "edge most probably is. The width of its line shows how probable that is."
  )) + ggplot2::labs(title = paste(name[1], "against", name[2]))
}
