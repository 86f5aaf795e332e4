# One network, or the difference of two.

require_networks <- function(view, n, type) {
  if (length(view$nodes) != n) {
    fail("argument", "A plot of type \"", type, "\" needs ", counted(n, "name"), " in `networks`.")
  }
}

network_page <- function(edges, fit, view, measured, title, notes, contexts = NULL,
                         styles = c(edge = "solid")) {
  view$comparable <- TRUE
  drawn <- draw_pathway(edges, fit, view, measured, 0, 5.6, contexts)
  fitted_page(0, drawn$top) + drawn$layers +
    edge_scales(is_directed(fit$model), drawn$signs, styles) +
    ggplot2::labs(title = title, caption = caption(notes, drawn$notes))
}

plot_network <- function(fit, view) {
  require_networks(view, 1, "network")
  name <- fit$tree$name[view$nodes]
  network_page(
    visible_edges(fit, view), fit, view, measured_variables(fit, view$nodes),
    if (identical(fit$data$contexts, "all")) "All samples" else shorten(name, 70),
    c(
      paste0("Edges with probability ", view$threshold, " or more."),
      if (fit$context[view$nodes] == 0) "This group has the signs of the contexts below it."
    ),
    node_contexts(fit)[[view$nodes]]
  )
}

# The edges of two nodes, each in its likeliest `state`: only in the first, only in the second, in
# both with opposite signs, or else in both alike or with a difference that no contrast confirms.
compared_edges <- function(fit, view) {
  found <- distinct_edges(fit, view$threshold, view$nodes, self_edges = FALSE)
  sides <- lapply(stats::setNames(view$nodes, c("a", "b")), at_node, edges = found)
  known <- is_measured(fit, sides$a) & is_measured(fit, sides$b)
  sides <- lapply(sides, take_rows, known)
  read <- read_claims(fit, lapply(sides, own_claims, fit = fit))
  a <- read$a
  b <- read$b
  p <- lapply(sides, link_values, fit = fit, headed = a$headed | b$headed)
  both <- pmin(p$a, p$b)
  opposite <- both * sure_reversal(a$activates, b$activates)
  states <- cbind(p$a - both, p$b - both, opposite, both - opposite)
  state <- max.col(states, "first")
  edges <- a
  second <- b$probability > a$probability & state != 3
  edges[second, ] <- b[second, ]
  confirmed <- state < 4 & is_confirmed(q_between(fit, sides$a, view$nodes))
  edges$probability[confirmed] <- states[cbind(seq_along(state), state)][confirmed]
  edges$stability[confirmed] <- ifelse(
    state > 2, pmin(a$stability, b$stability), (a$stability - b$stability) * (3 - 2 * state)
  )[confirmed]
  edges$state <- replace(state, !confirmed, 4)
  edges
}

plot_difference <- function(fit, view) {
  require_networks(view, 2, "difference")
  name <- fit$tree$name[view$nodes]
  measured <- intersect(
    measured_variables(fit, view$nodes[1]), measured_variables(fit, view$nodes[2])
  )
  edges <- compared_edges(fit, view)
  styles <- stats::setNames(
    c("solid", "21", "1131", "solid"),
    c(paste("only or stronger in", name), "opposite signs", "in both, or unconfirmed")
  )
  edges$style <- factor(names(styles)[edges$state], names(styles))
  edges$width <- ifelse(edges$state == 4, 0.12, 0.4 + 0.4 * edges$probability * pmin(edges$size, 1))
  edges$weight <- ifelse(edges$state == 4, 0.25, 1)
  network_page(
    within_view(edges, view), fit, view, measured, paste(shorten(name), collapse = " against "),
    paste0(
      "Edges with probability ", view$threshold, " or more in either network, without self-edges. ",
      "Thick lines differ. The colour is an edge's sign where it is likelier; of opposite signs, ",
      "that in the first. ",
      describe_unconfirmed(0)
    ),
    styles = styles
  ) + ggplot2::guides(linetype = ggplot2::guide_legend(
    order = 2, nrow = 2, override.aes = list(linewidth = c(0.6, 0.6, 0.6, 0.12))
  ))
}
