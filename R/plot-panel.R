# Many networks at once: the first large, with its names, and the others small, in the same layout.

most_panels <- 41

# The layers of the small networks, in a grid under the height `top`.
small_networks <- function(edges, fit, view, top) {
  nodes <- view$nodes[-1]
  layout <- view$places[view$places$variable %in% (view$variables %||% view$places$variable), ]
  n_columns <- max(ceiling(sqrt(1.6 * length(nodes))), 3)
  n_rows <- ceiling(length(nodes) / n_columns)
  size <- complex(real = page_width / n_columns, imaginary = min(top / n_rows, 1.2))
  i <- seq_along(nodes) - 1
  corner <- Re(size) * (i %% n_columns) + 1i * (top - Im(size) * (i %/% n_columns + 1))
  spot <- complex(
    real = Re(size) * (0.06 + 0.88 * layout$x), imaginary = 0.05 + (Im(size) - 0.22) * layout$y
  )
  links <- do.call(rbind, lapply(fit$tree$name[nodes], function(name) {
    choose_links(edges[edges$network == name, ], layout$variable, fit, view)$links
  }))
  links$width <- links$width / 2
  end <- function(name) {
    corner[match(links$network, fit$tree$name[nodes])] + spot[match(name, layout$variable)]
  }
  dots <- outer(spot, corner, "+")
  measured <- unlist(lapply(nodes, function(v) layout$variable %in% measured_variables(fit, v)))
  label <- shorten(fit$tree$name[nodes], max(floor(Re(size) / 0.058), 12))
  c(
    list(ggplot2::geom_rect(
      columns_as(xmin = "x", xmax = "right", ymin = "y", ymax = "top"),
      as_xy(corner + 0.02, right = Re(corner + size) - 0.02, top = Im(corner + size) - 0.02),
      fill = ifelse(fit$context[nodes] == 0, "grey94", NA), colour = "grey75", linewidth = 0.2
    )),
    edge_layers(links, cbind(end(links$from), end(links$to)), tip = 0.035),
    list(
      ggplot2::geom_point(
        data = as_xy(dots), size = 0.25, colour = "grey35", shape = ifelse(measured, 16, 4)
      ),
      text_layer(corner + Re(size) / 2 + 1i * (Im(size) - 0.09), label, least_text)
    )
  )
}

plot_panel <- function(fit, view) {
  n_wanted <- length(view$nodes)
  view$nodes <- upper_nodes(fit$tree, view$nodes, most_panels)
  first <- view$nodes[1]
  view$places <- view$places %||% page_layout(fit, view$variables)
  view$all_boxes <- TRUE
  edges <- visible_edges(fit, view)
  split <- if (n_wanted > 1) 3 else 0
  drawn <- draw_pathway(
    edges[edges$network == fit$tree$name[first], ], fit, view, measured_variables(fit, first),
    split, 6
  )
  blank_page(0, drawn$top) + drawn$layers +
    (if (n_wanted > 1) small_networks(edges, fit, view, split)) +
    text_layer(1i * (drawn$top + 0.1), shorten(fit$tree$name[first]), 9, 0, fontface = "bold") +
    edge_scales(is_directed(fit$model)) +
    ggplot2::labs(title = " ", caption = caption(
      paste0(
        "Edges with probability ", view$threshold, " or more",
        if (is.finite(view$max_edges)) paste(", at most", view$max_edges, "a network"), "."
      ),
      "Each variable has the same place in all. Grey: a group without data. Cross: not measured.",
      left_out(length(view$nodes), n_wanted, "networks", "those nearest the root"),
      if (length(drawn$notes) > 0) "In the large network:", drawn$notes
    ))
}
