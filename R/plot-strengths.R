#' Draw strengths, or a contrast between them
#'
#' | `type` | shows |
#' |---|---|
#' | `"heatmap"` | strengths by network, under the tree; a dot marks those that are sure |
#' | `"curves"` | strengths `by` time or dose: a panel for each edge, and a curve for each group |
#' | `"edge"` | one strength in every context, with 90% intervals and the means of the groups |
#'
#' A contrast is drawn as a pathway. Its edges are coloured by the side on which their effect is
#' stronger. Pictures are made for a page, like [those of a fit][autoplot.slt_fit].
#'
#' @param object,x A result of [slt_strengths()] or of [slt_contrast()].
#' @param type See the table. By default `"curves"` for strengths by time or dose, and otherwise
#'   `"edge"` if `variables` names one strength.
#' @param networks The contexts or groups to draw. By default all that fit; for curves, the main
#'   groups, with their contexts as thin lines.
#' @param variables For `"edge"`, its `from` and `to`, as `tidy()` names them; by default the
#'   clearest strength. Of several times or doses, the clearest is drawn. For the heat map and the
#'   curves, the names whose strengths are drawn.
#' @param differing Should the strengths that differ most between contexts come first, instead of
#'   the clearest?
#' @param q Draw the differences with a q-value under this.
#' @param max_edges The most edges to draw, up to 40.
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

# The `terms` that touch some variables, and the `exact` ones from the first of two to the second.
chosen_terms <- function(x, variables) {
  if (is.null(variables)) {
    return(list(terms = seq_along(x$terms$to)))
  }
  from <- term_names(x, heading_terms(x))$from
  known <- unique(c(from, x$responses[tabulate(x$terms$to, length(x$responses)) > 0]))
  variables <- known[match_names(variables, known, "input or variable")]
  from <- rep_len(match(from, variables, 0L), length(x$terms$to))
  to <- match(x$responses, variables, 0L)[x$terms$to]
  exact <- if (length(variables) == 2) which(from == 1 & to == match(variables[2], variables))
  list(terms = which(from + to > 0), exact = if (length(exact) > 0) exact)
}

#' @rdname autoplot.slt_strengths
#' @export
plot.slt_strengths <- function(x, ...) draw(autoplot(x, ...))

# The `most` clearest of some terms. Combinations get half of the places, and come first.
mapped_terms <- function(x, terms, most, differing = FALSE) {
  joint <- is_departure(x, terms)
  ranked <- lapply(list(terms[joint], terms[!joint]), function(among) {
    utils::head(ranked_terms(x, most, among, differing), most)
  })
  first <- utils::head(ranked[[1]], max(most / 2, most - length(ranked[[2]])))
  utils::head(c(first, ranked[[2]]), most)
}

plot_strength_map <- function(x, terms, wanted, differing) {
  nodes <- upper_nodes(x$tree, wanted, 80)
  rows <- mapped_terms(x, terms, 40, differing)
  from <- term_names(x, rows)$from
  edges <- term_edges(x, rows)
  rows <- rev(rows[order(match(from, from), match(edges, edges), rows)])
  values <- replace(x$estimate[rows, nodes, drop = FALSE], !measured_terms(x, nodes, rows), NA)
  rownames(values) <- term_labels(x, rows, 22)
  sure <- sure_signs(x, rows, nodes) != 0
  most <- max(abs(values), 1e-12, na.rm = TRUE)
  tree_map(values, "strength", x, nodes) +
    ggplot2::geom_point(
      data = tibble::tibble(x = col(sure)[sure], y = row(sure)[sure]), size = 0.5, shape = 16
    ) +
    ggplot2::scale_fill_gradient2(
      name = "Strength   ", low = sign_colours[["inhibits"]], high = sign_colours[["activates"]],
      limits = c(-most, most), na.value = "white", n.breaks = 4
    ) +
    ggplot2::labs(caption = caption(
      "Strengths in the units of the data: blue raises, and vermilion lowers.",
      if (any(sure)) "Dotted cells are sure (lfsr < 0.05)." else "None is sure (lfsr < 0.05).",
      if (anyNA(values)) "Cross: not measured.",
      left_out(
        length(rows), length(terms), "strengths",
        paste0(if (differing) "those that differ most" else "the clearest", "; see `variables`")
      ),
      left_out(length(nodes), length(wanted), "networks", "those nearest the root"),
      strength_caveats(x)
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
        strength_caveats(x)
      )
    )
}

#' @rdname autoplot.slt_strengths
#' @export
autoplot.slt_contrast <- function(object, ..., q = 0.1, max_edges = 30) {
  check_no_dots(...)
  sides <- if (!missing(object)) sides_of(object)
  must_be(!is.null(sides), object, "object", "a result of slt_contrast() with all its columns")
  found <- largest_differences(object, check_number(q, 0, 1))
  found <- setdiff(found, which(object$from == object$to))
  repeated <- duplicated(row_groups(cbind(object$from[found], object$to[found])))
  found <- found[!repeated]
  edges <- as_table(unclass(object)[c("from", "to", "a", "b", "difference")])
  edges <- edges[utils::head(found, min(check_count(max_edges), 40)), ]
  trend <- is.null(sides$labels)
  labels <- paste("stronger in", shorten(sides$labels))
  if (trend) labels <- c("rising with `by`", "falling with `by`")
  layers <- if (nrow(edges) > 0) {
    contrast_layers(edges, sides$inputs, trend)
  } else {
    text_layer(page_width / 2 + 3i, "No clear difference", 10)
  }
  blank_page(0, 5.8) + layers +
    ggplot2::scale_colour_manual(
      "The effect is",
      values = contrast_colours, limits = names(contrast_colours), labels = labels
    ) +
    ggplot2::scale_fill_manual(values = contrast_colours, guide = "none") +
    ggplot2::scale_linewidth_identity() + ggplot2::scale_alpha_identity() +
    ggplot2::scale_linetype_manual(values = "solid", guide = "none") +
    ggplot2::labs(title = shorten(describe_sides(sides), 80), caption = caption(
      if (nrow(edges) == 0) "No strength differs with" else "Strengths that differ with",
      paste0("q < ", q, "."),
      if (nrow(edges) > 0) "Thicker is a larger difference.",
      if (nrow(edges) > 0 && !trend) "An arrow raises and a bar lowers, on the stronger side.",
      if (any(repeated)) "Each edge is drawn at the time or dose at which it differs most.",
      left_out(nrow(edges), length(found), "differences", "the largest"), sides$caveats
    ))
}

#' @rdname autoplot.slt_strengths
#' @export
plot.slt_contrast <- function(x, ...) draw(autoplot(x, ...))

# Not blue and vermilion, which are kept for signs.
contrast_colours <- c(first = "#009E73", second = "#882255")

contrast_layers <- function(edges, inputs, trend) {
  variables <- unique(c(edges$from, edges$to))
  is_input <- variables %in% inputs
  links <- as_table(c(edges[c("from", "to")], list(weight = rep(1, nrow(edges)))))
  links$directed <- 1
  boxes <- place_boxes(arrange_links(links, variables, is_input, TRUE), 0, 5.7)
  from <- match(edges$from, variables)
  to <- match(edges$to, variables)
  paired <- paste(to, from) %in% paste(from, to)
  curves <- vapply(
    seq_along(from), function(i) route_edge(from[i], to[i], boxes, paired[i]), complex(20)
  )
  first <- if (trend) edges$difference > 0 else abs(edges$a) > abs(edges$b)
  ends <- ifelse(ifelse(first, edges$a, edges$b) > 0, "activates", "inhibits")
  drawn <- tibble::tibble(
    sign = ifelse(first, "first", "second"), alpha = 1, headed = TRUE,
    width = 0.2 + 0.8 * abs(edges$difference) / max(abs(edges$difference)), style = factor("edge")
  )
  plain <- rep(TRUE, sum(!is_input))
  c(
    edge_layers(drawn, t(curves), ends = replace(ends, trend, "unclear")),
    box_layers(
      take_boxes(boxes, !is_input),
      list(inhibited = !plain, measured = plain, looped = !plain, linked = plain)
    ),
    given_layers(boxes, which(is_input), list(), length(variables))
  )
}
