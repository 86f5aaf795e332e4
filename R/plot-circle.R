# The geometry of a network on a circle of radius 1. The variables are evenly spaced in height on
# its two sides, so their names are level and cannot collide, and no edge passes through a third.

most_variables <- 44

# list(variables in their order round the circle, edges among them, note on what was left out).
arrange_circle <- function(edges, fit, view) {
  all <- view$variables %||% fit_variables(fit)
  links <- edges[edges$from != edges$to, ]
  weight <- tapply(
    rep(links$probability, 2), factor(c(links$from, links$to), all), sum,
    default = 0
  )
  variables <- all
  if (is.null(view$variables)) {
    # Beyond a couple of dozen, a variable must have an edge to another to earn its place.
    n <- if (length(all) <= 24) length(all) else min(max(sum(weight > 0), 6), most_variables)
    variables <- all[sort(order(-weight)[seq_len(n)])]
  }
  between <- tapply(
    links$probability, list(factor(links$from, variables), factor(links$to, variables)), sum,
    default = 0
  )
  list(
    variables = variables[circle_order(sqrt(between + t(between)))],
    edges = edges[edges$from %in% variables & edges$to %in% variables, ],
    note = left_out(
      length(variables), length(all), "variables",
      if (sum(weight > 0) > most_variables) {
        "the best connected"
      } else {
        "the rest have no edge to another"
      }
    )
  )
}

# An order with few long chords: start from a clustering, and swap pairs while that helps.
circle_order <- function(affinity) {
  n <- nrow(affinity)
  if (n < 4) {
    return(seq_len(n))
  }
  order <- stats::hclust(stats::as.dist(max(affinity) - affinity), "average")$order
  chord <- abs(sin(pi * outer(seq_len(n), seq_len(n), "-") / n))
  for (step in seq_len(2 * n)) {
    placed <- affinity[order, order]
    cost <- placed %*% chord
    change <- cost + t(cost) - outer(diag(cost), diag(cost), "+") + 2 * placed * chord
    if (min(change) > -1e-9) break
    pair <- c(arrayInd(which.min(change), dim(change)))
    order[pair] <- order[rev(pair)]
  }
  order
}

# Points are complex numbers here. The variables run down the right side and up the left.
circle_points <- function(variables) {
  side <- function(n) exp(1i * asin(1 - (2 * seq_len(n) - 1) / n))
  n_right <- ceiling(length(variables) / 2)
  c(side(n_right), -side(length(variables) - n_right))
}

as_xy <- function(points, ...) tibble::tibble(x = Re(c(points)), y = Im(c(points)), ...)

# Curves that bow inwards, and to one side so that opposite edges part. They stop `gap` short of
# both ends. Returns `path` (a row of points for each edge), `tip` and unit `heading`.
edge_curves <- function(edges, variables, gap) {
  from <- circle_points(variables)[match(edges$from, variables)]
  to <- circle_points(variables)[match(edges$to, variables)]
  unit <- function(z) z / Mod(z)
  middle <- (from + to) / 2
  depth <- 0.23 + 0.24 * Mod(to - from) + 0.06 * sign(Im(Conj(from) * to))
  bend <- middle * (1 - depth) + 0.06i * unit(to - from) * (1 - Mod(middle))
  heading <- unit(to - bend)
  tip <- to - gap * heading
  t <- seq(0, 1, length.out = 16)
  path <- outer(from + gap / 2 * unit(bend - from), (1 - t)^2) + outer(bend, 2 * t * (1 - t)) +
    outer(tip, t^2)
  list(path = path, tip = tip, heading = heading)
}

# The outline of the end of an edge, for a tip at 0 that heads towards +1.
end_shapes <- list(
  arrow = c(0.35, -1 + 0.5i, -0.75, -1 - 0.5i),
  bar = c(0.1 + 0.75i, -0.2 + 0.75i, -0.2 - 0.75i, 0.1 - 0.75i),
  none = c(0.15, -0.2 + 0.35i, -0.55, -0.2 - 0.35i)
)

# list(paths, ends): a table of points for each. `place` moves a matrix of points, by edge.
edge_drawing <- function(edges, variables, size, end = "arrow", place = identity) {
  curves <- edge_curves(edges, variables, size)
  outline <- do.call(rbind, end_shapes)[rep_len(end, nrow(edges)), , drop = FALSE]
  as_points <- function(points) {
    edge <- c(row(points))
    as_xy(place(points), edge = edge, edges[edge, ])
  }
  list(
    paths = as_points(curves$path), ends = as_points(curves$tip + size * curves$heading * outline)
  )
}

# The names round a circle, as a layer.
circle_labels <- function(variables, size, radius = 1, centre = 0) {
  points <- circle_points(variables)
  left <- Re(points) < 0
  labels <- as_xy(
    centre + radius * (points + ifelse(left, -0.06, 0.06)),
    label = shorten(variables), hjust = as.numeric(left)
  )
  ggplot2::geom_text(
    columns_as(x = "x", y = "y", label = "label", hjust = "hjust"), labels,
    size = size / ggplot2::.pt
  )
}

# The inches that the longest of some labels takes at a size in points.
text_inches <- function(text, size) (max(nchar(shorten(text), "width")) + 1) * size * 0.58 / 72
