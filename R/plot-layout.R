#' Where each variable stands in the pictures
#'
#' `slt_layout()` gives places for the variables of a fit, with upstream above downstream as far as
#' feedback allows. The panel uses them, and so does a network that fills most of them in a fit of
#' 12 to 24 variables. Other pictures arrange only what they draw. To have the same places in all,
#' or to change them, pass the table as `layout` to [plot()][autoplot.slt_fit].
#'
#' @inheritParams slt_compare
#' @param variables The variables to place. By default all, or in a large fit the best connected
#'   that fit on a page.
#' @return A tibble with `variable`, `x` and `y`, both from 0 to 1.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate()
#' fit <- slt_fit(sim$data, sim$tree)
#' places <- slt_layout(fit)
#' places$y[places$variable == "V1"] <- 1.2
#' plot(fit, "network", "line 1", layout = places)
slt_layout <- function(fit, variables = NULL) {
  fit <- check_object(fit, "slt_fit")
  page_layout(fit, match_variables(variables, fit))
}

match_variables <- function(variables, fit) {
  if (!is.null(variables)) {
    fit_variables(fit)[match_names(variables, fit_variables(fit), "variable")]
  }
}

# The height that a layout is made for: the least that any picture gives it.
layout_height <- 3.7
most_tiers <- 13

# The inches of boxes, side by side, that a page has room for.
page_room <- 55

node_text_size <- function(variables) {
  min(max(floor(6 * (30 / sum(box_widths(variables, 6)))^0.3), least_text), 12)
}

box_widths <- function(variables, size) text_inches(shorten(variables), size) + 0.09

# The width of boxes, or of the `notes` above them.
box_room <- function(variables, size, notes) {
  pmax(box_widths(variables, size), text_inches(replace(notes, is.na(notes), ""), note_size(size)))
}

note_size <- function(size) max(size - 2, least_text)

# Which of some links, taken in turn, find `room` for their ends beside the boxes already `there`.
fits_in <- function(links, room, there = character()) {
  ends <- c(there, rbind(links$from, links$to))
  used <- cumsum((box_widths(ends, least_text) + 0.15) * !duplicated(ends))
  used[length(there) + 2 * seq_len(nrow(links))] < room
}

# The edges that are likely somewhere, with a `weight` for their mean probability and their basis.
layout_links <- function(fit) {
  edges <- distinct_edges(fit, 0.5, seq_along(fit$context), self_edges = FALSE)
  verdicts <- edge_verdicts(fit, edges, all_contexts(fit, edges))
  weight <- 0.12 + 2 * pmin(context_means(fit, edges, TRUE)^2, 1, na.rm = TRUE)
  if (has_backing(fit)) weight <- weight * ifelse(is_backed(verdicts), 1.3, 0.6)
  links <- as_table(c(edge_names(fit, edges)[-1], list(weight = weight), verdicts["headed"]))
  links <- links[order(-weight), ]
  # Of two opposite edges, the likelier says which end is upstream.
  links[!duplicated(row_groups(cbind(pmin(links$from, links$to), pmax(links$from, links$to)))), ]
}

# Beyond a couple of dozen, a variable must have an edge to another to earn its place.
placed_variables <- function(fit, links) {
  all <- fit_variables(fit)
  weight <- tapply(rep(links$weight, 2), factor(c(links$from, links$to), all), sum, default = 0)
  best <- order(-weight)
  room <- sum(cumsum(box_widths(all[best], least_text) + 0.15) < page_room)
  wanted <- if (length(all) <= 24) length(all) else max(sum(weight > 0), 6)
  all[sort(best[seq_len(min(room, wanted))])]
}

# Whether segments cross, as a matrix: from each of `a` to the point `b`, by those from `c` to `d`.
crossings <- function(a, b, c, d) {
  side <- function(p, q, r) Im(Conj(q - p) * (r - p))
  n <- length(a)
  c <- rep(c, each = n)
  d <- rep(d, each = n)
  matrix(side(a, b, c) * side(a, b, d) < -1e-9 & side(c, d, a) * side(c, d, b) < -1e-9, n)
}

# Whether segments run through boxes at some `places`, as a matrix of places by segments.
runs_through <- function(places, width, from, to) {
  each <- length(places)
  along <- outer(Im(places), Im(from), "-") / rep(Im(to - from) + 1e-9, each = each)
  passes <- rep(Re(from), each = each) + along * rep(Re(to - from), each = each)
  along > 0.01 & along < 0.99 & abs(passes - Re(places)) < width / 2
}

# What it costs to have node v at each of some `spots`: edges that are long, flat or point up.
plain_costs <- function(v, spots, at, links) {
  own <- which(links$from == v | links$to == v)
  offset <- outer(spots, at[links$from[own] + links$to[own] - v], "-")
  fall <- Im(offset) * rep(ifelse(links$from[own] == v, 1, -1), each = length(spots))
  weight <- links$weight[own]
  c((0.35 * Mod(offset) + 0.7 * (abs(fall) < 0.35)) %*% weight +
    ((fall <= 0) * (3 - fall)) %*% (links$directed[own] * weight * (1 + 2 * weight)))
}

# And edges that cross others or run through a box, its own included. This is the slow part.
tangle_costs <- function(v, spots, at, links, width) {
  own <- links$from == v | links$to == v
  from <- at[links$from[!own]]
  to <- at[links$to[!own]]
  cost <- 0.8 * c(runs_through(spots, width[v], from, to) %*% links$weight[!own])
  for (i in which(own)) {
    other <- at[links$from[i] + links$to[i] - v]
    hidden <- colSums(runs_through(at[-v], width[-v], spots, other + 0 * spots))
    crossed <- c(crossings(spots, other, from, to) %*% pmin(links$weight[!own], 1))
    cost <- cost + links$weight[i] * (0.8 * hidden + 0.6 * crossed)
  }
  cost
}

# Sugiyama's layout knows nothing of names or of the page. So each node takes the nearest free spot
# on a grid, and then moves to a better one for a few rounds.
settle_nodes <- function(wanted, links, width, n_tiers, on_top) {
  grid <- c(outer(
    seq(0.2, page_width - 0.2, by = 0.215), 1i * seq(0, layout_height, length.out = n_tiers), "+"
  ))
  at <- rep(NA_complex_, length(wanted))
  # Inputs keep the upper tiers to themselves, unless they need more than three.
  n_top <- ceiling(sum(width[on_top] + 0.3) / page_width / 0.8)
  is_top <- Im(grid) > layout_height * (n_tiers - n_top - 0.5) / (n_tiers - 1)
  free_spots <- function(v) {
    others <- setdiff(which(!is.na(at)), v)
    clash <- outer(Im(grid), Im(at[others]), "==") &
      abs(outer(Re(grid), Re(at[others]), "-")) < rep(
        width[others] + width[v],
        each = length(grid)
      ) / 2 + 0.12
    free <- rowSums(clash) == 0 & abs(Re(grid) - page_width / 2) <= (page_width - width[v]) / 2
    own <- free & (is_top == on_top[v] | n_top > 3)
    grid[if (any(own)) own else free]
  }
  for (v in order(-width)) {
    spots <- free_spots(v)
    if (length(spots) == 0) {
      fail(
        "plot", "That many variables do not fit on a page.",
        hint = "Choose fewer, or give a `layout`."
      )
    }
    at[v] <- spots[which.min(Mod(spots - wanted[v]))]
  }
  for (v in rep(seq_along(at), if (length(at) > 60) 2 else 4)) {
    spots <- free_spots(v)
    crowding <- rowSums(exp(-(Mod(outer(spots, at[-v], "-")) / 0.55)^2))
    cost <- plain_costs(v, spots, at, links) + 0.9 * crowding +
      0.03 * Mod(spots - wanted[v])
    best <- utils::head(order(cost), 40)
    at[v] <- spots[best][which.min(cost[best] + tangle_costs(v, spots[best], at, links, width))]
  }
  at
}

stretch <- function(x) if (diff(range(x)) > 0) (x - min(x)) / diff(range(x)) else 0 * x + 0.5

page_layout <- function(fit, variables = NULL) {
  links <- layout_links(fit)
  variables <- variables %||% placed_variables(fit, links)
  links <- utils::head(
    links[links$from %in% variables & links$to %in% variables, ], 1.6 * length(variables)
  )
  links$directed <- is_directed(fit$model) * ifelse(links$headed, 1, 0.2)
  arrange_links(links, variables, variables %in% colnames(fit$data$inputs), is_directed(fit$model))
}

# The layout of some links, which have a `weight` and a degree to which they are `directed`. A few
# variables stay together in the middle of the page.
arrange_links <- function(links, variables, on_top, directed, notes = NA_character_) {
  graph <- igraph::graph_from_data_frame(as.data.frame(links), vertices = data.frame(variables))
  # Rare edges would only lengthen the chains.
  strong <- igraph::delete_edges(graph, which(links$weight < 0.3))
  rough <- with_seed(1, if (directed) {
    igraph::layout_with_sugiyama(strong)$layout
  } else {
    igraph::layout_with_fr(graph)
  })
  width <- box_room(variables, node_text_size(variables), notes) + 0.15 * on_top
  n_tiers <- min(max(ceiling(sum(width + 0.15) / page_width / 0.28), 5), most_tiers)
  links[c("from", "to")] <- lapply(links[c("from", "to")], match, variables)
  span <- min(0.7 * sum(width), page_width)
  at <- settle_nodes(
    complex(
      real = page_width / 2 + span * (stretch(rank(rough[, 1])) - 0.5),
      imaginary = layout_height * stretch(rank(rough[, 2]))
    ),
    links, width, n_tiers, on_top
  )
  x <- Re(at) - mean(range(Re(at) - width / 2, Re(at) + width / 2))
  as_table(list(variable = variables, x = 0.5 + x / page_width, y = stretch(Im(at))))
}

# The user's layout as a table whose places lie on the page. It must have the `wanted` variables.
given_layout <- function(layout, fit, wanted) {
  if (is.matrix(layout) && ncol(layout) == 2 && !is.null(rownames(layout))) {
    layout <- data.frame(variable = rownames(layout), x = layout[, 1], y = layout[, 2])
  }
  is_place <- function(name) is_within(layout[[name]], -1e100, 1e100)
  must_be(
    is.data.frame(layout) && all("variable" %in% names(layout), is_place("x"), is_place("y")),
    layout,
    "layout", "a table with `variable`, `x` and `y`, or a matrix of two columns with row names"
  )
  variables <- as_labels(layout$variable, "variable")
  must_be(is_names(variables), layout, "layout", "a table that names each variable once")
  match_names(variables, fit_variables(fit), "variable", "layout")
  if (!is.null(wanted)) match_names(wanted, variables, "variable in `layout`", "variables")
  x <- if (is_within(layout$x, 0.02, 0.98)) layout$x else 0.08 + 0.84 * stretch(layout$x)
  as_table(list(variable = variables, x = x, y = stretch(layout$y)))
}
