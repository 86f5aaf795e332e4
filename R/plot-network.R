# One network, or the difference of two.

require_networks <- function(view, n, type) {
  if (length(view$nodes) != n) {
    fail("argument", "A plot of type \"", type, "\" needs ", counted(n, "name"), " in `networks`.")
  }
}

network_page <- function(edges, fit, view, measured, title, notes, styles = c(edge = "solid")) {
  drawn <- draw_pathway(edges, fit, view, place_boxes(view_layout(fit, view), 0, 5.8), measured)
  blank_page(0, 5.9) + drawn$layers + edge_scales(is_directed(fit$model), styles) +
    ggplot2::labs(title = title, caption = caption(notes, drawn$notes))
}

plot_network <- function(fit, view) {
  require_networks(view, 1, "network")
  network_page(
    visible_edges(fit, view), fit, view, measured_variables(fit, view$nodes),
    shorten(fit$tree$name[view$nodes], 70), c(
      paste0("Edges with probability ", view$threshold, " or more; thicker is more probable."),
      if (fit$context[view$nodes] == 0) "This group has the signs of the contexts below it."
    )
  )
}

plot_difference <- function(fit, view) {
  require_networks(view, 2, "difference")
  name <- fit$tree$name[view$nodes]
  view$most_edges <- if (is.null(view$variables)) 50
  found <- distinct_edges(fit, view$threshold, view$nodes, self_edges = FALSE)
  measured <- intersect(
    measured_variables(fit, view$nodes[1]), measured_variables(fit, view$nodes[2])
  )
  found <- take_rows(
    found,
    is_measured(fit, at_node(found, view$nodes[1])) &
      is_measured(fit, at_node(found, view$nodes[2]))
  )
  states <- edge_states(fit, view$nodes, found)[, c("only_a", "only_b", "both"), drop = FALSE]
  state <- max.col(states, "first")
  styles <- stats::setNames(c("solid", "21", "solid"), c(paste("only", name), "both (thin)"))
  edges <- as_table(edge_names(fit, found))
  edges$probability <- states[cbind(seq_along(state), state)]
  edges$sign <- signs_of(fit, at_node(found, view$nodes[c(1, 2, 1)][state]))
  edges$style <- factor(names(styles)[state], names(styles))
  edges$width <- ifelse(state == 3, 0.12, 0.3 + 0.5 * edges$probability^2)
  network_page(
    within_view(edges, view), fit, view, measured, paste(shorten(name), collapse = " against "),
    paste0(
      "Edges with probability ", view$threshold, " or more in either network, without self-edges. ",
      "The line shows where an edge most probably is, and the colour its sign there."
    ), styles
  ) + ggplot2::guides(
    linetype = ggplot2::guide_legend(order = 2, override.aes = list(linewidth = c(0.7, 0.7, 0.12)))
  )
}
