# The tree, with a small network at each node. Positions are in cells of width 1.

most_panels <- 60

cell_height <- 1.22

# A group starts a row, and its leaves follow along that row. Further groups start new rows.
# Returns each node's `column` and `row`. The first node is the large one, and has neither.
place_cells <- function(parent) {
  leaf <- is_leaf(parent)
  above <- replace(parent, parent == 0, 1L)
  depth <- node_depths(replace(above, 1, 0L))
  per_row <- if (sum(leaf) > 20) 8 else 5
  column <- row <- rep(NA_real_, length(parent))
  used <- 0
  for (v in c(1, which(!leaf & seq_along(leaf) > 1))) {
    column[v] <- depth[v]
    row[v] <- used + 1
    leaves <- which(above == v & leaf & seq_along(leaf) > 1)
    column[leaves] <- depth[v] + 1 + (seq_along(leaves) - 1) %% per_row
    row[leaves] <- used + 1 + (seq_along(leaves) - 1) %/% per_row
    used <- used + ceiling(length(leaves) / per_row)
  }
  list(column = column, row = row)
}

# Each branch runs down from its parent, along the gap above the child's row, and into the child.
branch_paths <- function(parent, centre, radius) {
  child <- which(parent > 0)
  from <- centre[parent[child]]
  to <- centre[child]
  rail <- Im(to) + 0.53
  trunk <- ifelse(parent[child] == 1, 0.45, Re(from) + 0.5)
  out <- ifelse(parent[child] == 1, Re(from), trunk)
  turn <- ifelse(parent[child] == 1, -0.55, Im(from))
  points <- cbind(
    ifelse(parent[child] == 1, complex(real = Re(from), imaginary = -0.35), from + radius),
    complex(real = out, imaginary = turn), complex(real = trunk, imaginary = turn),
    complex(real = trunk, imaginary = rail), complex(real = Re(to), imaginary = rail),
    to + radius * 1i
  )
  as_xy(points, branch = c(row(points)))
}

panel_layout <- function(tree, variables) {
  cells <- place_cells(tree$parent)
  width <- max(cells$column, 4)
  inches <- 7.6 / (width + 0.3)
  height <- max(cells$row) * cell_height
  # The large network takes what the rows leave of the page, but no less than its names need.
  inches <- min(inches, (6.9 - 2.8) / height)
  key <- min(6.9 / inches - height, 0.62 * width)
  text_size <- min(9, 105 * key * inches / length(variables), 1.6 / text_inches(variables, 1))
  radius <- c(key / 2 - 0.05, rep(0.36, length(tree$name) - 1))
  centre <- complex(real = cells$column, imaginary = -cells$row * cell_height)
  centre[1] <- complex(real = (width + 1) / 2, imaginary = key / 2 - 0.4)
  list(
    centre = centre, radius = radius, text_size = text_size, inches = inches, key = key,
    width = width
  )
}

# The networks that fit on the page: at most seven tiers, from the root down.
panel_nodes <- function(tree, nodes) {
  nodes <- sort(nodes)
  depth <- node_depths(subtree_of(tree, nodes)$parent)
  upper_nodes(tree, nodes[depth < 7], most_panels)
}

# The edges and variables of all networks. `edges$cell` says which network has each.
panel_networks <- function(edges, variables, at) {
  links <- edges[edges$from != edges$to, ]
  loops <- edges[edges$from == edges$to, ]
  place <- function(points) at$centre[links$cell] + at$radius[links$cell] * points
  drawing <- edge_drawing(links, variables, ifelse(links$cell == 1, 0.06, 0.11), place = place)
  drawing$paths$width <- ifelse(drawing$paths$cell == 1, 0.5, 0.25 + 0.15 * min(at$inches, 1))
  dots <- at$centre + outer(at$radius, circle_points(variables))
  self <- array(0, dim(dots))
  self[cbind(loops$cell, match(loops$from, variables))] <- loops$probability
  size <- pmin(2.4, 110 * at$radius * at$inches / max(length(variables), 30))
  list(
    ggplot2::geom_path(
      columns_as(group = "edge", colour = "probability", linewidth = "width"), drawing$paths
    ),
    ggplot2::geom_polygon(columns_as(group = "edge", fill = "probability"), drawing$ends),
    ggplot2::geom_point(
      columns_as(fill = "self", size = "size"), as_xy(dots, self = c(self), size = size[row(dots)]),
      shape = 21, stroke = 0.2, colour = "grey30"
    )
  )
}

# The branches, and each network's outline and name.
panel_tree <- function(tree, latent, at) {
  rim <- at$radius * c(1, rep(1.14, length(tree$name) - 1))
  discs <- at$centre + outer(rim, exp(2i * pi * (0:60) / 60))
  name <- shorten(short_names(tree), 18)
  list(
    ggplot2::geom_path(
      columns_as(group = "branch"), branch_paths(tree$parent, at$centre, 0.41),
      colour = "grey55", linewidth = 0.3
    ),
    ggplot2::geom_path(
      columns_as(group = "cell", linetype = "kind"),
      as_xy(discs, cell = c(row(discs)), kind = latent_kind(latent)[row(discs)]),
      colour = "grey45", linewidth = 0.3
    ),
    ggplot2::geom_text(
      columns_as(label = "name"), as_xy(at$centre - 0.52i, name = name)[-1, ],
      size = min(9, 14 * at$inches, at$inches / text_inches(name, 1)) / ggplot2::.pt
    ),
    ggplot2::annotate("text",
      x = 0.45, y = at$key - 0.5, label = shorten(tree$name[1]), fontface = "bold", hjust = 0,
      vjust = 1, size = 4
    )
  )
}

plot_panel <- function(fit, view) {
  n_wanted <- length(view$nodes)
  view$nodes <- panel_nodes(fit$tree, view$nodes)
  tree <- subtree_of(fit$tree, view$nodes)
  circle <- arrange_circle(visible_edges(fit, view), fit, view)
  at <- panel_layout(tree, circle$variables)
  edges <- circle$edges[order(circle$edges$probability), ]
  edges$cell <- match(edges$node, view$nodes)
  ggplot2::ggplot(mapping = columns_as(x = "x", y = "y")) +
    panel_tree(tree, fit$context[view$nodes] == 0, at) +
    panel_networks(edges, circle$variables, at) +
    circle_labels(circle$variables, at$text_size, at$radius[1], at$centre[1]) +
    probability_scale(c("colour", "fill")) +
    ggplot2::scale_linetype_manual(name = "Network", values = by_kind("22", "solid")) +
    ggplot2::scale_size_identity() +
    ggplot2::scale_linewidth_identity() +
    ggplot2::coord_fixed(
      xlim = at$width / 2 + 0.45 + c(-3.75, 3.75) / at$inches,
      ylim = c(min(Im(at$centre)) - 0.65, at$key - 0.4),
      expand = FALSE, clip = "off"
    ) +
    ggplot2::labs(caption = caption(
      paste0(
        "Edges with probability ", view$threshold,
        " or more. Each variable has the same place in every network."
      ),
      if (any(edges$from == edges$to)) "A filled variable has a self-edge.", circle$note,
      left_out(length(view$nodes), n_wanted, "networks", "those nearest the root")
    )) +
    page_theme()
}
