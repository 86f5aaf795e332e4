# Strengths over time or dose.

curve_colours <- c(
  "#009E73", "#882255", "#E69F00", "#332288", "#56B4E9", "#CC79A7", "#999933", "#000000",
  "#D55E00", "#0072B2", "#999999", "#AA44FF"
)

# Those of some terms that have a time or dose.
curved_terms <- function(x, terms) {
  split <- x$model[["split"]]
  levelled <- x$regulators %in% split$name[!is.na(split$level)]
  if (any(levelled)) terms[levelled[x$terms$from[terms]]]
}

# The nodes that get a colour: the main groups, or a few contexts, or else the root.
curve_nodes <- function(x) {
  main <- which(x$tree$parent == 1)
  grouped <- any(x$context[main] == 0)
  if (length(main) %in% seq_len(if (grouped) 8 else 4)) main else 1L
}

curve_axis <- function(x, levels, unit) {
  by <- x$model$by
  levels <- sort(unique(levels))
  logged <- levels[1] > 0 && (by == "dose" || max(levels) >= 50 * levels[1])
  name <- paste0(
    c(time = "Time", dose = "Dose")[[by]], if (nzchar(unit)) paste(" in", unit),
    if (logged) ", on a log scale"
  )
  (if (logged) ggplot2::scale_x_log10 else ggplot2::scale_x_continuous)(
    name,
    breaks = levels, labels = sprintf("%g", signif(levels, 3)),
    guide = ggplot2::guide_axis(check.overlap = TRUE)
  )
}

plot_strength_curves <- function(x, terms, wanted, differing) {
  if (length(terms) == 0) {
    fail(
      "argument", "Curves need strengths at times or doses, and these have none.",
      hint = "Give slt_strengths() `by`, or choose another `type` or other `variables`."
    )
  }
  edges <- term_edges(x, terms)
  n_levels <- max(tabulate(term_inputs(x, heading_terms(x))))
  heads <- varied_terms(x, ranked_terms(x, 9 * n_levels, terms, differing), 9, 3)
  panel <- match(edges, term_edges(x, heads))
  terms <- terms[!is.na(panel)]
  units <- level_units(x, heads)
  mixed <- any(units != units[1])
  titles <- term_labels(x, heads, 22, ifelse(mixed & nzchar(units), paste0(" (", units, ")"), ""))
  titles <- make.unique(sub(" beyond its parts ", " beyond its parts\n", titles, fixed = TRUE))
  nodes <- upper_nodes(x$tree, wanted %||% curve_nodes(x), length(curve_colours))
  curves <- function(nodes, colours) {
    table <- strength_table(x, nodes, terms = terms)
    table$level <- table[[x$model$by]]
    table$panel <- factor(titles, titles)[rep(panel[!is.na(panel)], length(nodes))]
    table$colour <- factor(rep(x$tree$name[colours], each = length(terms)), x$tree$name)
    table[table$measured, ]
  }
  table <- curves(nodes, nodes)
  below <- node_contexts(x)[nodes]
  thin <- match(unlist(below), x$context)
  behind <- is.null(wanted) & !thin %in% nodes
  banded <- length(nodes) <= 4
  ggplot2::ggplot(table, columns_as(x = "level", y = "estimate", group = "network")) +
    ggplot2::geom_hline(yintercept = 0, colour = "grey50", linewidth = 0.3) +
    (if (any(behind)) {
      ggplot2::geom_line(
        columns_as(colour = "colour"),
        joined_points(curves(thin[behind], rep(nodes, lengths(below))[behind])),
        linewidth = 0.2, alpha = 0.4
      )
    }) +
    curve_layers(table, banded, x$tree$name[x$tree$parent == 0 & x$context == 0]) +
    curve_axis(x, term_names(x, terms)[[x$model$by]], if (mixed) "" else units[1]) +
    ggplot2::facet_wrap("panel", scales = if (mixed) "free" else "free_y", drop = FALSE) +
    facet_theme() +
    ggplot2::labs(y = "Strength, in the units of the data", caption = caption(
      if (banded) "Bands are 90% intervals." else "Intervals are drawn for up to four networks.",
      "A filled point is a sure effect.",
      if (any(behind)) "Thick lines are means, and thin ones their contexts.",
      left_out(
        length(heads), sum(!duplicated(edges)), "effects",
        if (differing) "those that differ most" else "the clearest"
      ),
      left_out(length(nodes), length(wanted), "networks", "those nearest the root"),
      without_calls(strength_caveats(x))
    ))
}

# The rows of curves that have more than one point.
joined_points <- function(table) {
  curve <- paste(as.integer(table$panel), table$network)
  table[curve %in% curve[duplicated(curve)], ]
}

curve_layers <- function(table, banded, root) {
  table$shape <- ifelse(table$lfsr < sure_lfsr, 19, 21)
  joined <- joined_points(table)
  range <- c(ymin = "conf.low", ymax = "conf.high")
  list(
    if (banded) ggplot2::geom_ribbon(columns_as(range, fill = "colour"), joined, alpha = 0.18),
    if (banded) {
      ggplot2::geom_linerange(columns_as(range, colour = "colour"), linewidth = 0.2, alpha = 0.5)
    },
    ggplot2::geom_line(columns_as(colour = "colour"), joined, linewidth = 0.6),
    ggplot2::geom_point(
      columns_as(colour = "colour", shape = "shape"), table, size = 1.1, fill = "white"
    ),
    ggplot2::scale_shape_identity(),
    ggplot2::scale_colour_manual(
      NULL,
      values = curve_colours, limits = unique(table$network), aesthetics = c("colour", "fill"),
      labels = function(names) replace(shorten(names), names %in% root, "mean of all contexts")
    )
  )
}
