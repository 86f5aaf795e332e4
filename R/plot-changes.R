# What is shared, and what changes where: the common network, over a tree with each branch's
# changes.

line_height <- 0.155
change_lines <- 14
change_marks <- c(
  gained = "+", lost = "-", stronger = "stronger:", weaker = "weaker:", reversed = "x"
)

# The upper nodes, in whole tiers if that leaves some, for which the tree has lines.
listed_nodes <- function(tree, nodes) {
  depth <- node_depths(tree$parent)[nodes]
  whole <- nodes[depth < sort(depth)[change_lines + 1] | length(nodes) <= change_lines]
  if (length(whole) >= 2) sort(whole) else upper_nodes(tree, nodes, change_lines)
}

# The first changes of each `row` that fit between `left` and `right`, at most three, with their
# `x`.
flow_changes <- function(changes, left, right) {
  width <- text_inches(changes$text, least_text) + 0.15
  changes$x <- left + stats::ave(width, changes$row, FUN = cumsum) - width
  changes[stats::ave(width, changes$row, FUN = seq_along) <= 3 & changes$x + width <= right, ]
}

# list(layers, bottom, shown): a line for each node, with its changes on the branch that ends there.
change_tree <- function(changes, fit, nodes) {
  tree <- subtree_of(fit$tree, nodes)
  changes$row <- match(changes$network, tree$name)
  changes$text <- paste(change_marks[changes$change], edge_text(changes, 24))
  indent <- 0.1 * pmin(node_depths(tree$parent), 5) + 0.1
  name <- shorten(tree$name, 20)
  left <- max(indent + text_inches(name, 7), 0.5) + 0.15
  y <- -line_height * (seq_along(nodes) + 0.9)
  shown <- flow_changes(changes, left, page_width - 0.5)
  total <- tabulate(changes$row, length(nodes))
  more <- total - tabulate(shown$row, length(nodes))
  width <- text_inches(shown$text, least_text)
  list(bottom = min(y) - line_height / 2, layers = list(
    ggplot2::geom_path(
      columns_as(group = "branch"),
      elbows(c(0, tree$parent + 1), c(0.02, indent - 0.03) + 1i * c(-1.2 * line_height, y), 0.05),
      colour = "grey60", linewidth = 0.25
    ),
    ggplot2::geom_segment(
      columns_as(xend = "right", yend = "y"),
      as_xy(indent + text_inches(name, 7) + 0.04 + 1i * y, right = page_width - 0.58),
      colour = "grey80", linewidth = 0.25
    ),
    ggplot2::geom_tile(
      columns_as(width = "width"),
      as_xy(shown$x + width / 2 + 1i * y[shown$row], width = width + 0.08),
      height = 0.8 * line_height, colour = "grey70", linewidth = 0.15,
      fill = ifelse(shown$change %in% c("lost", "weaker"), "grey93", "white")
    ),
    text_layer(indent + 1i * y, name, 7, 0),
    text_layer(
      page_width + 1i * y, ifelse(total == 0, "none", ifelse(more > 0, paste(more, "more"), "")),
      least_text, 1,
      colour = "grey30"
    ),
    ggplot2::geom_text(
      columns_as(label = "label", colour = "sign"),
      as_xy(shown$x + width / 2 + 1i * y[shown$row], label = shown$text, sign = shown$sign),
      size = least_text / ggplot2::.pt, show.legend = FALSE
    )
  ))
}

plot_changes <- function(fit, view) {
  parent <- fit$tree$parent
  wanted <- view$nodes[parent[view$nodes] > 0 | all(parent == 0)]
  if (length(wanted) == 0) wanted <- which(parent > 0)
  nodes <- listed_nodes(fit$tree, wanted)
  claims <- change_claims(fit, view$threshold, nodes)
  read <- read_claims(fit, c(list(common = common_claims(fit, view$threshold)), claims))
  changes <- within_view(change_table(fit, read, view$threshold), view)
  stable <- is_stable(changes, view$stability)
  listing <- change_tree(changes[stable, ], fit, nodes)
  top <- 5.85 + listing$bottom
  drawn <- draw_pathway(within_view(read$common, view), fit, view, fit_variables(fit), 0.08, top)
  blank_page(listing$bottom, top) + drawn$layers + listing$layers +
    text_layer(
      -0.4i * line_height, "Confirmed changes, against the rest of the group", 8, 0,
      fontface = "bold"
    ) +
    edge_scales(is_directed(fit$model)) +
    ggplot2::labs(title = "Shared by most contexts", caption = paste(
      sep = "\n",
      caption(
        paste0("Above: edges with probability ", view$threshold, " or more in most contexts."),
        drawn$notes
      ),
      caption(
        "Below: + gained, - lost, x sign reversed;",
        if (is_directed(fit$model)) "-> activates, -| inhibits, -o sign unclear,",
        "-- no direction.",
        if (any(changes$change %in% c("stronger", "weaker"))) {
          "Stronger, weaker: the perturbation acts both here and in the rest."
        },
        describe_unconfirmed(attr(claims, "unconfirmed")),
        if (!all(stable)) paste0("Left out: ", counted(sum(!stable), "unstable change"), "."),
        left_out(length(nodes), length(wanted), "networks", "those nearest the root"),
        if (nrow(changes) > 0) "The workbook of slt_write() lists every confirmed change."
      )
    ))
}
