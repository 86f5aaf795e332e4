# What is shared, and what changes where: the common network, over a list of each branch's changes.

line_height <- 0.118
change_lines <- 19

# The upper nodes, in whole tiers if that leaves some, for which the list has lines.
listed_nodes <- function(tree, nodes) {
  depth <- node_depths(tree$parent)[nodes]
  whole <- nodes[depth < sort(depth)[change_lines + 1] | length(nodes) <= change_lines]
  if (length(whole) >= 2) sort(whole) else upper_nodes(tree, nodes, change_lines)
}

# Places each node's changes in its lines, likeliest first. Returns those that fit, with `at`.
flow_changes <- function(changes, first_line, n_lines, left) {
  width <- text_inches(changes$text, least_text) + 0.12
  line <- x <- numeric(nrow(changes))
  for (i in seq_len(nrow(changes))[-1]) {
    if (changes$row[i] != changes$row[i - 1]) next
    x[i] <- x[i - 1] + width[i - 1]
    wraps <- left + x[i] + width[i] - 0.12 > page_width
    line[i] <- line[i - 1] + wraps
    x[i] <- x[i] * !wraps
  }
  changes$at <- complex(
    real = left + x, imaginary = -line_height * (first_line[changes$row] + line)
  )
  changes[line < n_lines[changes$row], ]
}

change_list <- function(fit, view) {
  wanted <- view$nodes[fit$tree$parent[view$nodes] > 0 | all(fit$tree$parent == 0)]
  nodes <- listed_nodes(fit$tree, wanted)
  tree <- subtree_of(fit$tree, nodes)
  changes <- within_view(branch_changes(fit, view$threshold, nodes), view)
  changes$row <- match(changes$network, tree$name)
  changes <- changes[order(changes$row, -changes$probability), ]
  changes$text <- paste(
    ifelse(changes$gained, "+", "-"), edge_text(changes, is_directed(fit$model), 24)
  )
  indent <- 0.1 * pmin(node_depths(tree$parent), 5) + 0.1
  name <- shorten(tree$name, 20)
  counts <- max(indent + text_inches(name, 6.5), 0.6) + 0.1
  left <- counts + 0.95
  needed <- tapply(
    text_inches(changes$text, least_text) + 0.3, factor(changes$row, seq_along(nodes)), sum,
    default = 0
  )
  needed <- pmax(ceiling(needed / (page_width - left)), 1)
  n_lines <- pmin(
    needed, max(Filter(function(k) sum(pmin(needed, k)) <= change_lines, 1:change_lines))
  )
  first_line <- cumsum(n_lines + 0.15) - n_lines + 1.8
  y <- -line_height * first_line
  shown <- flow_changes(changes, first_line, n_lines, left)
  count <- function(gained) tabulate(changes$row[changes$gained == gained], length(nodes))
  list(
    layers = list(
      ggplot2::geom_path(
        columns_as(group = "branch"),
        elbows(c(0, tree$parent + 1), c(0.02, indent - 0.03) + 1i * c(-1.2 * line_height, y), 0.05),
        colour = "grey60", linewidth = 0.25
      ),
      ggplot2::geom_segment(
        columns_as(xend = "right", yend = "y"),
        as_xy(counts + 1i * (y + 0.58 * line_height), right = page_width),
        colour = "grey88", linewidth = 0.2
      ),
      text_layer(indent + 1i * y, name, 6.5, 0),
      text_layer(
        counts + 1i * y, paste0(count(TRUE), " gained, ", count(FALSE), " lost"), least_text, 0,
        colour = "grey30"
      ),
      ggplot2::geom_text(
        columns_as(label = "label", colour = "sign"),
        as_xy(shown$at, label = shown$text, sign = shown$sign),
        size = least_text / ggplot2::.pt, hjust = 0, show.legend = FALSE
      )
    ),
    bottom = min(y - line_height * n_lines),
    notes = c(
      left_out(nrow(shown), nrow(changes), "changes", "the most probable"),
      left_out(length(nodes), length(wanted), "networks", "those nearest the root")
    )
  )
}

plot_changes <- function(fit, view) {
  if (all(fit$tree$parent[view$nodes] == 0) && any(fit$tree$parent > 0)) {
    view$nodes <- seq_along(fit$context)
  }
  listing <- change_list(fit, view)
  top <- 6.25 + listing$bottom
  drawn <- draw_pathway(
    within_view(common_edges(fit, view$threshold), view), fit, view,
    place_boxes(view_layout(fit, view), 0.08, top), fit_variables(fit)
  )
  heading <- if (all(fit$tree$parent == 0)) {
    "against the shared network"
  } else {
    "on each branch, from a group to its member"
  }
  blank_page(listing$bottom, top) + drawn$layers + listing$layers +
    text_layer(
      -0.4i * line_height, paste("Gained (+) and lost (-)", heading), 8, 0,
      fontface = "bold"
    ) +
    edge_scales(is_directed(fit$model)) +
    ggplot2::labs(title = "Shared by most contexts", caption = caption(
      paste0(
        "Above: edges with probability ", view$threshold, " or more in over half of the contexts. ",
        "Below: changes at least that probable, without self-edges or unmeasured variables."
      ),
      if (inherits(fit$prior, "slt_subset")) "Under slt_subset() edges can only be lost.",
      drawn$notes, listing$notes
    ))
}
