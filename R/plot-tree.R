# The tree alone, and the heat map that it heads.

# Right-angled branches between nodes at (`along`, `across`).
elbows <- function(parent, along, across) {
  child <- which(parent > 0)
  tibble::tibble(
    along = c(along[parent[child]], along[parent[child]], along[child]),
    across = c(across[parent[child]], across[child], across[child]), branch = rep(child, 3)
  )
}

latent_kind <- function(latent) ifelse(latent, "latent (no data)", "with data")

# The values of a scale for the two kinds of network.
by_kind <- function(latent, with_data) {
  stats::setNames(c(latent, with_data), latent_kind(c(TRUE, FALSE)))
}

latent_scale <- function() ggplot2::scale_shape_manual(name = "Network", values = by_kind(21, 19))

plot_tree <- function(whole, latent = NULL) {
  nodes <- upper_nodes(whole, seq_along(whole$name), 120)
  tree <- subtree_of(whole, nodes)
  leaf <- is_leaf(tree$parent)
  x <- node_depths(tree$parent)
  y <- -cumsum(leaf)
  for (v in rev(which(!leaf))) y[v] <- mean(range(y[tree$parent == v]))
  name <- shorten(tree$name)
  support <- whole$search$support[nodes]
  name[!is.na(support)] <- sprintf("%s (%.1f)", name[!is.na(support)], support[!is.na(support)])
  size <- min(10, 440 / sum(leaf))
  inner_size <- min(size, max(5, 5 / (max(x) + 1) / text_inches(c("", name[!leaf]), 1)))
  points <- tibble::tibble(x, y, name, kind = latent_kind(latent[nodes] %||% !leaf))
  ggplot2::ggplot(points, columns_as(x = "x", y = "y")) +
    ggplot2::geom_path(
      columns_as(x = "along", y = "across", group = "branch"), elbows(tree$parent, x, y),
      colour = "grey50"
    ) +
    ggplot2::geom_point(
      columns_as(shape = "kind"),
      size = size / 4.5, fill = "white", show.legend = !is.null(latent)
    ) +
    ggplot2::geom_text(
      columns_as(label = "name"), points[leaf, ],
      hjust = 0, nudge_x = 0.02 * (max(x) + 1), size = size / ggplot2::.pt
    ) +
    ggplot2::geom_text(
      columns_as(label = "name"), points[!leaf, ],
      hjust = 1, vjust = -0.5, nudge_x = -0.01 * (max(x) + 1), size = inner_size / ggplot2::.pt
    ) +
    latent_scale() +
    ggplot2::coord_cartesian(
      xlim = (max(x) + 0.5) * c(-text_inches(name[1], size), 5 + text_inches(name[leaf], size)) / 5,
      clip = "off"
    ) +
    ggplot2::labs(caption = caption(
      if (any(!is.na(support))) {
        "In brackets: the log Bayes factor against the best nearby tree without the group."
      },
      left_out(length(nodes), length(whole$name), "networks", "those nearest the root")
    )) +
    page_theme()
}

most_rows <- 50

# The edges of a heat map, as a matrix of probabilities by nodes, with `note`.
heatmap_rows <- function(fit, view) {
  found <- find_edges(fit, view$threshold, view$nodes)
  found <- lapply(found, `[`, !duplicated(found$pair))
  name <- edge_names(fit, found)
  wanted <- which(
    is.null(view$variables) | name$from %in% view$variables & name$to %in% view$variables
  )
  probability <- fit$probability[found$pair[wanted], view$nodes, drop = FALSE]
  rownames(probability) <- sprintf("%s -> %s", shorten(name$from), shorten(name$to))[wanted]
  rows <- utils::head(order(name$from[wanted] == name$to[wanted], -rowSums(probability)), most_rows)
  if (length(rows) > 2) {
    rows <- rows[stats::hclust(stats::dist(probability[rows, , drop = FALSE]), "average")$order]
  }
  structure(
    probability[rows, , drop = FALSE],
    note = left_out(
      length(rows), length(wanted), "such edges", "the most widespread, with self-edges last"
    )
  )
}

plot_heatmap <- function(fit, view) {
  n_wanted <- length(view$nodes)
  view$nodes <- upper_nodes(fit$tree, view$nodes, 90)
  tree <- subtree_of(fit$tree, view$nodes)
  probability <- heatmap_rows(fit, view)
  n <- dim(probability)
  depth <- node_depths(tree$parent)
  top <- n[1] + 1.2 + (max(depth) - depth) * max(n[1], 12) * min(0.035, 0.2 / max(depth))
  tiles <- tibble::tibble(
    x = c(col(probability)), y = c(row(probability)), probability = c(probability)
  )
  points <- tibble::tibble(
    x = seq_len(n[2]), y = top, kind = latent_kind(fit$context[view$nodes] == 0)
  )
  groups <- which(!is_leaf(tree$parent))
  ggplot2::ggplot(mapping = columns_as(x = "x", y = "y")) +
    ggplot2::geom_tile(
      columns_as(fill = "probability"), tiles,
      colour = "grey90", linewidth = 0.1
    ) +
    ggplot2::geom_segment(
      columns_as(xend = "x", yend = "end"),
      tibble::tibble(x = setdiff(groups, 1) - 0.5, y = 0.5, end = n[1] + 0.5),
      colour = "grey30", linewidth = 0.3
    ) +
    ggplot2::geom_path(
      columns_as(x = "across", y = "along", group = "branch"), elbows(tree$parent, top, points$x),
      colour = "grey50", linewidth = 0.3
    ) +
    ggplot2::geom_point(
      columns_as(shape = "kind"), points,
      size = min(2, 70 / n[2]), fill = "white"
    ) +
    probability_scale("fill") +
    latent_scale() +
    ggplot2::scale_x_continuous(
      breaks = points$x, labels = shorten(tree$name), expand = c(0, 0.1)
    ) +
    ggplot2::scale_y_continuous(
      breaks = if (n[1] > 0) seq_len(n[1]), labels = rownames(probability), expand = c(0.01, 0)
    ) +
    ggplot2::labs(caption = caption(
      paste0("Edges with probability ", view$threshold, " or more in some network."),
      if (n[1] == 0) "No edge reaches the threshold.", attr(probability, "note"),
      left_out(n[2], n_wanted, "networks", "those nearest the root")
    )) +
    page_theme() +
    ggplot2::theme(
      axis.text.x = ggplot2::element_text(
        size = min(9, 300 / n[2]), angle = 90, hjust = 1, vjust = 0.5,
        margin = ggplot2::margin(b = 6)
      ),
      axis.text.y = ggplot2::element_text(size = min(9, 320 / n[1]), hjust = 1)
    )
}
