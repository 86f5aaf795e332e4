# What is shared, and what changes where: the common network, over a list of each branch's changes.

change_lines <- 10
most_searched <- 40
change_marks <- c(
  gained = "+", lost = "-", stronger = "stronger:", weaker = "weaker:", reversed = "x"
)

# The `most` upper nodes, in whole levels of the tree if that leaves some.
whole_levels <- function(tree, nodes, most) {
  depth <- node_depths(tree$parent)[nodes]
  whole <- nodes[depth < sort(depth)[most + 1] | length(nodes) <= most]
  if (length(whole) > 0) sort(whole) else upper_nodes(tree, nodes, most)
}

# The first three changes of each network, with their `x` and `width`, if they `fit` on its line.
flow_changes <- function(changes, size) {
  along <- function(x, f) stats::ave(x, changes$network, FUN = f)
  left <- max(text_inches(shorten(changes$network, 20), size)) + 0.2
  changes$width <- text_inches(changes$text, size) + 0.08
  right <- left + along(changes$width + 0.07, cumsum) - 0.07
  changes$x <- right - changes$width / 2
  changes$fit <- right <= page_width - 0.55
  changes[along(right, seq_along) <= 3, ]
}

# list(layers, bottom, shown): a line for each of some `networks`, with its clearest changes.
change_list <- function(changes, networks) {
  heading <- function(text) text_layer(-0.1i, text, 9, 0, fontface = "bold")
  if (length(networks) == 0) {
    return(list(layers = list(heading("No confirmed change to list")), bottom = -0.25))
  }
  changes$text <- paste(change_marks[changes$change], edge_text(changes, 24))
  sizes <- if (length(networks) > 5) 7 else 9:7
  size <- Find(function(size) all(flow_changes(changes, size)$fit), sizes) %||% least_text
  shown <- flow_changes(changes, size)
  shown <- shown[shown$fit, ]
  height <- size / 72 + 0.07
  y <- -0.14 - height * seq_along(networks)
  row <- match(shown$network, networks)
  more <- tabulate(match(changes$network, networks)) - tabulate(row, length(networks))
  at <- as_xy(shown$x + 1i * y[row], shown[c("width", "sign")])
  list(bottom = min(y) - height / 2, shown = shown, layers = list(
    heading("Confirmed changes, against the rest of the group"),
    ggplot2::geom_tile(
      columns_as(width = "width"), at,
      height = height - 0.03, colour = "grey70", linewidth = 0.15,
      fill = ifelse(shown$change %in% c("lost", "weaker"), "grey93", "white")
    ),
    text_layer(1i * y, shorten(networks, 20), size, 0),
    text_layer(
      page_width + 1i * y[more > 0], sprintf("%d more", more[more > 0]), note_size(size), 1,
      colour = "grey30"
    ),
    ggplot2::geom_text(
      columns_as(label = "label", colour = "sign"), tibble::tibble(at, label = shown$text),
      size = size / ggplot2::.pt, show.legend = FALSE
    )
  ))
}

# What the marks of the listed changes mean.
change_key <- function(shown) {
  ends <- c(activates = "-> activates", inhibits = "-| inhibits", unclear = "-o sign unclear")
  marks <- c(gained = "+ gained", lost = "- lost", reversed = "x sign reversed")
  key <- c(
    marks[names(marks) %in% shown$change], ends[names(ends) %in% shown$sign[shown$headed]],
    if (!all(shown$headed)) "-- no direction"
  )
  c(
    if (length(key) > 0) paste0(paste(key, collapse = ", "), "."),
    if (any(shown$change %in% c("stronger", "weaker"))) "Stronger, weaker: it acts in the rest too."
  )
}

plot_changes <- function(fit, view) {
  parent <- fit$tree$parent
  wanted <- view$nodes[parent[view$nodes] > 0 | all(parent == 0)]
  if (length(wanted) == 0) wanted <- which(parent > 0)
  nodes <- whole_levels(fit$tree, wanted, most_searched)
  claims <- change_claims(fit, view$threshold, nodes)
  read <- read_claims(fit, c(list(common = common_claims(fit, view$threshold)), claims))
  changes <- within_view(change_table(fit, read, view$threshold), view)
  unstable <- !is_stable(changes, view$stability)
  within <- is_within_protein(changes, view) & !unstable
  changes <- changes[!unstable & !within, ]
  changed <- match(unique(changes$network), fit$tree$name)
  networks <- fit$tree$name[whole_levels(fit$tree, changed, change_lines)]
  listed <- changes$network %in% networks
  listing <- change_list(changes[listed, ], networks)
  drawn <- draw_pathway(
    within_view(read$common, view), fit, view, fit_variables(fit), 0.08, 5.6 + listing$bottom,
    seq_along(fit$data$contexts)
  )
  fitted_page(listing$bottom, drawn$top) + drawn$layers + listing$layers +
    edge_scales(is_directed(fit$model), c(drawn$signs, listing$shown$sign)) +
    ggplot2::labs(title = "Shared by most contexts", caption = paste(
      sep = "\n",
      caption(
        paste0("Edges with probability ", view$threshold, " or more in most contexts."), drawn$notes
      ),
      caption(
        paste0("Changes count if the strength differs too (q < ", confirming_q, ")."),
        if (any(listed)) change_key(listing$shown),
        describe_dropped(unstable, within, "change", view),
        left_out(length(networks), length(changed), "networks with changes", "the upper ones"),
        if (length(nodes) < length(wanted)) {
          paste("Only the upper", length(nodes), "of", length(wanted), "networks were searched.")
        }
      )
    ))
}
