# The tree alone, and the heat map that it heads.

plot_tree <- function(whole, latent = NULL) {
  nodes <- upper_nodes(whole, seq_along(whole$name), 62)
  tree <- subtree_of(whole, nodes)
  name <- shorten(tree$name, 40)
  support <- whole$search$support[nodes]
  name[!is.na(support)] <- sprintf("%s (%.1f)", name[!is.na(support)], support[!is.na(support)])
  depth <- node_depths(tree$parent)
  step <- min(0.6, 4 / max(depth))
  at <- 0.1 + step * depth - 1i * seq_along(nodes)
  size <- min(10, max(least_text, 240 / length(nodes)))
  blank_page(-length(nodes) - 1, 0) +
    ggplot2::geom_path(
      columns_as(group = "branch"), elbows(tree$parent, at),
      colour = "grey50", linewidth = 0.3
    ) +
    ggplot2::geom_point(
      columns_as(shape = "kind"),
      as_xy(at, kind = latent_kind(latent[nodes] %||% !is_leaf(tree$parent))),
      size = size / 4.5, fill = "white", show.legend = !is.null(latent)
    ) +
    text_layer(at + 0.1, name, size, 0) +
    latent_scale() +
    ggplot2::labs(caption = caption(
      if (any(!is.na(support))) "In brackets: the support of a group. Above 3 is strong.",
      left_out(length(nodes), length(whole$name), "networks", "those nearest the root")
    ))
}

latent_kind <- function(latent) ifelse(latent, "group without data", "context with data")

latent_scale <- function() {
  ggplot2::scale_shape_manual(
    name = NULL, values = stats::setNames(c(21, 19), latent_kind(c(TRUE, FALSE)))
  )
}

most_rows <- 44

# The edges of a heat map, as a matrix of probabilities by nodes with NA where unmeasured, and
# `note`.
heatmap_rows <- function(fit, view) {
  found <- distinct_edges(fit, view$threshold, view$nodes, self_edges = TRUE)
  headed <- edge_verdicts(fit, found, all_contexts(fit, found))$headed
  edges <- as_table(c(edge_names(fit, found)[-1], list(headed = headed, i = seq_along(headed))))
  edges <- within_view(edges[!is_repeated(edges), ], view)
  cells <- in_each_node(take_rows(found, edges$i), view$nodes)
  probability <- link_values(fit, cells, rep(edges$headed, length(view$nodes)))
  probability[!is_measured(fit, cells)] <- NA
  dim(probability) <- c(nrow(edges), length(view$nodes))
  edges$regulator <- with_ko(edges$from, fit$data)
  rownames(probability) <- edge_text(edges, 22)
  spread <- probability - rowMeans(probability, na.rm = TRUE)
  merit <- rowSums(if (view$differing) spread^2 else probability, na.rm = TRUE)
  within <- same_protein(edges$from, edges$to)
  rows <- utils::head(order(edges$from == edges$to, within, -merit), most_rows)
  if (length(rows) > 2) {
    filled <- replace(probability, is.na(probability), 0.5)[rows, , drop = FALSE]
    rows <- rows[stats::hclust(stats::dist(filled), "average")$order]
  }
  structure(probability[rows, , drop = FALSE], note = left_out(
    length(rows), nrow(edges), "such edges",
    paste(
      if (view$differing) "those that differ most," else "the most widespread,",
      "with self-edges and links within one protein last"
    )
  ))
}

# A matrix of `values` as tiles, with a column for each of some nodes and their tree above.
tree_map <- function(values, name, fit, nodes) {
  tree <- subtree_of(fit$tree, nodes)
  n <- dim(values)
  depth <- node_depths(tree$parent)
  top <- n[1] + 1.2 + (max(depth) - depth) * max(n[1], 12) * min(0.025, 0.1 / max(depth))
  tiles <- tibble::tibble(x = c(col(values)), y = c(row(values)))
  tiles[[name]] <- c(values)
  branches <- elbows(tree$parent, top + 1i * seq_len(n[2]))
  ggplot2::ggplot(mapping = columns_as(x = "x", y = "y")) +
    ggplot2::geom_tile(
      columns_as(fill = name), tiles,
      colour = "grey90", linewidth = 0.1
    ) +
    ggplot2::geom_point(
      data = tiles[is.na(c(values)), ], shape = 4, size = 1, colour = "grey40"
    ) +
    ggplot2::geom_segment(
      columns_as(xend = "x", yend = "end"),
      tibble::tibble(x = setdiff(which(!is_leaf(tree$parent)), 1) - 0.5, y = 0.5, end = n[1] + 0.5),
      colour = "grey30", linewidth = 0.3
    ) +
    ggplot2::geom_path(
      columns_as(x = "y", y = "x", group = "branch"), branches,
      colour = "grey50", linewidth = 0.3
    ) +
    ggplot2::geom_point(
      columns_as(shape = "kind"),
      tibble::tibble(x = seq_len(n[2]), y = top, kind = latent_kind(fit$context[nodes] == 0)),
      size = min(2, 50 / n[2]), fill = "white"
    ) +
    latent_scale() +
    ggplot2::scale_x_continuous(
      breaks = seq_len(n[2]), labels = shorten(tree$name, 18), expand = c(0, 0.1),
      guide = ggplot2::guide_axis(check.overlap = n[2] > 56)
    ) +
    ggplot2::scale_y_continuous(
      breaks = if (n[1] > 0) seq_len(n[1]), labels = rownames(values), expand = c(0.01, 0)
    ) +
    page_theme() +
    ggplot2::theme(
      axis.text.x = ggplot2::element_text(
        size = max(min(8, 264 / n[2]), least_text), angle = 90, hjust = 1, vjust = 0.5,
        margin = ggplot2::margin(b = 4)
      ),
      axis.text.y = ggplot2::element_text(size = min(8, 264 / n[1]), hjust = 1)
    )
}

plot_heatmap <- function(fit, view) {
  nodes <- upper_nodes(fit$tree, view$nodes, 44)
  probability <- heatmap_rows(fit, replace(view, "nodes", list(nodes)))
  tree_map(probability, "probability", fit, nodes) + probability_scale() +
    ggplot2::labs(caption = caption(
      paste0("Edges with probability ", view$threshold, " or more in some network."),
      if (any(grepl(" -- ", rownames(probability), fixed = TRUE))) "--: a link without direction.",
      if (length(nodes) > 1) "Shades differ by chance too; see the confirmed changes.",
      if (anyNA(probability)) "Cross: not measured.",
      if (nrow(probability) == 0) "No edge reaches the threshold.", attr(probability, "note"),
      left_out(length(nodes), length(view$nodes), "networks", "those nearest the root")
    ))
}
