#' Draw strengths, or a contrast between them
#'
#' | `type` | shows |
#' |---|---|
#' | `"heatmap"` | strengths by network, under the tree; a dot marks those that are sure |
#' | `"curves"` | strengths `by` time or dose: a panel for each edge, and a curve for each group |
#' | `"edge"` | one strength in every context, with 90% intervals and the means of the groups |
#'
#' The heat map of one context or group is of inputs by variables. If a few strengths are far
#' larger than the rest, its colours stop at a high quantile, and the caption says so.
#'
#' A contrast is a dot plot of its largest differences, with a dot for each context's own estimate,
#' and each side's mean and 90% interval.
#' Pictures are made for a page, like [those of a fit][autoplot.slt_fit].
#'
#' @param object,x A result of [slt_strengths()] or of [slt_contrast()].
#' @param type See the table. By default `"curves"` for strengths by time or dose, and otherwise
#'   `"edge"` if `variables` names one strength.
#' @param networks The contexts or groups to draw. By default all that fit; for curves, the main
#'   groups, with their contexts as thin lines. Up to 12 curves are drawn, with intervals if there
#'   are at most four.
#' @param variables For `"edge"`, its `from` and `to`, as `tidy()` names them; by default the
#'   clearest strength. Of several times or doses, the clearest is drawn. For the heat map and the
#'   curves, names of inputs and variables: the edges between them are drawn, or if there are none,
#'   all that touch one of them. A knock-out can be named as in the print, such as `"SMAD4 KO"`.
#' @param differing Should the strengths that differ most between contexts come first, instead of
#'   the clearest?
#' @param q Draw the differences with a q-value under this.
#' @param max_edges The most differences to draw, up to 40.
#' @param ... For `plot()`, the arguments of `autoplot()`.
#' @return A ggplot; from `plot()`, invisibly.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate(design = "panel")
#' strengths <- slt_strengths(sim$data, sim$tree)
#' plot(strengths)
#' plot(strengths, "edge")
#' plot(slt_contrast(strengths, "group 1", "group 2"))
autoplot.slt_strengths <- function(object, type = NULL, networks = NULL, variables = NULL, ...,
                                   differing = FALSE) {
  check_no_dots(...)
  x <- check_strengths(object)
  nodes <- match_networks(networks, x)
  if (is.null(networks)) nodes <- telling_nodes(x)
  check_flag(differing)
  chosen <- chosen_terms(x, variables)
  curved <- curved_terms(x, chosen$exact %||% chosen$terms)
  usual <- c("curves", "edge", "heatmap")[c(lengths(list(curved, chosen$exact)) > 0, TRUE)][1]
  type <- check_choice(type %||% usual, c("heatmap", "edge", "curves"), "type")
  if (type == "heatmap") {
    return(plot_strength_map(x, chosen$terms, nodes, differing))
  }
  if (type == "curves") {
    return(plot_strength_curves(x, curved, if (!is.null(networks)) nodes, differing))
  }
  if (is.null(chosen$exact) && !is.null(variables)) {
    fail("argument", "`variables` must name the `from` and the `to` of one row of tidy().")
  }
  plot_strength(x, ranked_terms(x, 1, chosen$exact %||% chosen$terms, differing)[1], nodes)
}

# The `terms` between some variables, or else those that touch one; and the `exact` ones from the
# first of two to the second.
chosen_terms <- function(x, variables) {
  if (is.null(variables)) {
    return(list(terms = seq_along(x$terms$to)))
  }
  from <- term_names(x, heading_terms(x))$from
  told <- told_names(x, heading_terms(x))$from
  known <- unique(c(from, told, x$responses[tabulate(x$terms$to, length(x$responses)) > 0]))
  variables <- known[match_names(variables, known, "input or variable")]
  if (any(variables %in% setdiff(told, from))) from <- told
  from <- rep_len(match(from, variables, 0L), length(x$terms$to))
  to <- match(x$responses, variables, 0L)[x$terms$to]
  exact <- if (length(variables) == 2) which(from == 1 & to == match(variables[2], variables))
  between <- from > 0 & to > 0
  terms <- which(if (any(between & from != to)) between else from + to > 0)
  list(terms = terms, exact = if (length(exact) > 0) exact)
}

#' @rdname autoplot.slt_strengths
#' @export
plot.slt_strengths <- function(x, ...) draw(autoplot(x, ...))

# The `most` clearest of some terms. Sure combinations get up to half of the places, and come first.
mapped_terms <- function(x, terms, most, differing = FALSE) {
  joint <- is_departure(x, terms)
  ranked <- lapply(list(terms[joint], terms[!joint]), function(among) {
    utils::head(ranked_terms(x, most, among, differing), most)
  })
  places <- min(most / 2, length(sure_terms(x, terms[joint])$terms))
  first <- utils::head(ranked[[1]], max(places, most - length(ranked[[2]])))
  utils::head(c(first, ranked[[2]]), most)
}

# The size at which colours are full, so that a few huge values do not bleach the rest.
colour_cap <- function(values, sure) {
  sizes <- c(abs(values[!is.na(values) & (sure | !any(sure))]), 1e-12)
  high <- signif(min(stats::quantile(sizes, c(0.95, 0.75), type = 1) * 1:2), 2)
  most <- max(abs(values), 1e-12, na.rm = TRUE)
  if (most > 1.5 * high) high else most
}

# A heat map is its `picture`, the matrices `values` and `sure`, and the `terms` that it shows.
network_map <- function(x, terms, nodes, differing) {
  rows <- mapped_terms(x, terms, 40, differing)
  from <- term_names(x, rows)$from
  edges <- term_edges(x, rows)
  rows <- rev(rows[order(match(from, from), match(edges, edges), rows)])
  values <- replace(x$estimate[rows, nodes, drop = FALSE], !measured_terms(x, nodes, rows), NA)
  rownames(values) <- term_labels(x, rows, 22)
  list(
    picture = tree_map(values, "strength", x, nodes), values = values,
    sure = sure_signs(x, rows, nodes) != 0, terms = rows
  )
}

# That of one node: the variables that move most clearly, and the inputs that move those.
input_map <- function(x, terms, node, differing) {
  from <- x$terms$from
  to <- x$terms$to
  ranked <- function(among) ranked_terms(x, length(among), among, differing)
  top <- ranked(terms)
  sure <- top[top %in% sure_terms(x, top)$terms]
  columns <- utils::head(unique(to[c(varied_terms(x, sure, Inf, 5), top)]), 40)
  top <- top[to[top] %in% columns]
  heads <- utils::head(top[!duplicated(from[top])], 40)
  inputs <- term_inputs(x, heads)
  heads <- heads[order(match(inputs, inputs), from[heads])]
  columns <- columns[order(match(from[top[match(columns, to[top])]], from[heads]))]
  heads <- rev(heads)
  shown <- which(from %in% from[heads] & to %in% columns)
  cells <- matrix(NA_integer_, length(heads), length(columns))
  cells[cbind(match(from[shown], from[heads]), match(to[shown], columns))] <- shown
  values <- replace(x$estimate[, node], !measured_terms(x, node), NA)[cells]
  tiles <- tibble::tibble(x = c(col(cells)), y = c(row(cells)), strength = values)
  labels <- paste0(
    shorten(told_names(x, heads)$from, 22),
    ifelse(is_departure(x, heads), " beyond its parts", ""), level_words(x, heads)
  )
  picture <- ggplot2::ggplot(mapping = columns_as(x = "x", y = "y")) +
    ggplot2::geom_tile(columns_as(fill = "strength"), tiles, colour = "grey90", linewidth = 0.1) +
    ggplot2::geom_point(data = tiles[is.na(values), ], shape = 4, size = 1, colour = "grey40") +
    ggplot2::scale_x_continuous(
      breaks = seq_along(columns), labels = shorten(x$responses[columns], 22), expand = c(0, 0.1)
    ) +
    ggplot2::scale_y_continuous(breaks = seq_along(heads), labels = labels, expand = c(0, 0.1)) +
    page_theme() +
    ggplot2::theme(
      axis.text.x = ggplot2::element_text(
        size = 7, angle = 90, hjust = 1, vjust = 0.5, margin = ggplot2::margin(b = 4)
      ),
      axis.text.y = ggplot2::element_text(size = 7, hjust = 1),
      aspect.ratio = if (ncol(cells) > 4 * nrow(cells)) 3 * nrow(cells) / ncol(cells)
    ) +
    ggplot2::labs(title = if (length(x$data$contexts) > 1) shorten(x$tree$name[node], 80))
  sure <- array(cells %in% shown[sure_signs(x, shown, node) != 0], dim(cells))
  list(picture = picture, values = values, sure = sure, terms = intersect(shown, terms))
}

plot_strength_map <- function(x, terms, wanted, differing) {
  nodes <- upper_nodes(x$tree, wanted, 80)
  map <- (if (length(nodes) == 1) input_map else network_map)(x, terms, nodes, differing)
  sure <- map$sure
  most <- colour_cap(map$values, sure)
  map$picture +
    ggplot2::geom_point(
      data = tibble::tibble(x = col(sure)[sure], y = row(sure)[sure]), size = 0.5, shape = 16
    ) +
    ggplot2::scale_fill_gradient2(
      name = "Strength   ", low = sign_colours[["inhibits"]], high = sign_colours[["activates"]],
      limits = c(-most, most), na.value = "white", breaks = c(-most, 0, most),
      labels = c(signed(-most), "0", signed(most)),
      oob = function(value, ...) pmax(pmin(value, most), -most)
    ) +
    ggplot2::labs(caption = caption(
      if (length(nodes) == 1) "The effect of each row on each column," else "Strengths",
      "in the units of the data: blue raises, and vermilion lowers.",
      if (any(abs(map$values) > most, na.rm = TRUE)) {
        largest <- signif(max(abs(map$values), na.rm = TRUE), 2)
        sprintf("Colours stop at %g, but sizes reach %g.", most, largest)
      },
      if (any(sure)) "Dotted cells are sure (lfsr < 0.05)." else "None is sure (lfsr < 0.05).",
      if (anyNA(map$values)) "Cross: not measured, or not estimated.",
      left_out(
        length(map$terms), length(terms), "strengths",
        if (differing) "those that differ most" else "the clearest"
      ),
      left_out(length(nodes), length(wanted), "networks", "those nearest the root"),
      if (length(map$terms) < length(terms)) target_line(x, terms, nodes),
      without_calls(strength_caveats(x))
    ))
}

plot_strength <- function(x, term, wanted) {
  nodes <- upper_nodes(x$tree, wanted, 72)
  table <- strength_table(x, nodes, terms = term)
  table$y <- -seq_along(nodes)
  table$kind <- ifelse(table$latent, "mean of a group", "context")
  table$alpha <- ifelse(table$measured, 1, 0.3)
  last <- vapply(node_contexts(x)[nodes], function(own) max(which(x$context[nodes] %in% own), 0), 0)
  groups <- cbind(table, end = -last - 0.4)[table$latent & x$tree$parent[nodes] > 0 & last > 0, ]
  ggplot2::ggplot(table, columns_as(x = "estimate", y = "y")) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey50", linewidth = 0.3) +
    ggplot2::geom_segment(
      columns_as(xend = "estimate", yend = "end"), groups,
      colour = "#6A51A3", linewidth = 0.3, linetype = "22"
    ) +
    ggplot2::geom_pointrange(
      columns_as(xmin = "conf.low", xmax = "conf.high", colour = "kind", alpha = "alpha"),
      size = min(0.3, 8 / length(nodes)), linewidth = 0.4
    ) +
    ggplot2::geom_point(
      columns_as(x = "alone"), shape = 4, size = 1, colour = "grey45", na.rm = TRUE
    ) +
    ggplot2::scale_colour_manual(
      NULL, values = c(context = "black", "mean of a group" = "#6A51A3")
    ) +
    ggplot2::scale_alpha_identity() +
    ggplot2::scale_y_continuous(
      NULL,
      breaks = table$y, labels = shorten(table$network), expand = ggplot2::expansion(add = 0.7)
    ) +
    facet_theme() +
    ggplot2::theme(axis.text.y = ggplot2::element_text(size = min(8, 432 / length(nodes)))) +
    ggplot2::labs(
      title = term_labels(x, term, 40),
      x = "Strength, in the units of the data", caption = caption(
        "Points and 90% intervals share evidence along the tree. Cross: a context's data alone.",
        if (!all(table$measured)) "Pale: not measured there.",
        left_out(length(nodes), length(wanted), "networks", "those nearest the root"),
        without_calls(strength_caveats(x))
      )
    )
}
