#' Draw a fit or a tree
#'
#' `autoplot()` returns a ggplot, and `plot()` draws it.
#'
#' | `type` | shows |
#' |---|---|
#' | `"panel"` | the tree, with a network at each node; the large one names the variables |
#' | `"network"` | one network, with arrows for activation and bars for inhibition |
#' | `"heatmap"` | edges by networks, under the tree: the view for 30 networks or more |
#' | `"difference"` | the edges of two networks, by whether they are in one or both |
#' | `"tree"` | the tree alone |
#' | `"fitted"` | the time courses, with the fitted values over them |
#'
#' Text is sized for a page: save with `ggplot2::ggsave(width = 8, height = 8)`. Where there is
#' too much for a page, the caption says what was left out, and `networks` and `variables` choose
#' otherwise. Colours are safe for colour-blind readers.
#'
#' @param object,x A fit from [slt_fit()], or a tree.
#' @param type See the table. By default `"network"` if there is one network to draw, `"panel"`
#'   for up to 60, and `"heatmap"` beyond.
#' @param networks The networks to draw: one for `"network"`, two for `"difference"`.
#' @param variables The variables to draw.
#' @param threshold The least probability of an edge that is drawn: by default 0.2 in the panel,
#'   and 0.5 elsewhere.
#' @param ... For `plot()`, the arguments of `autoplot()`.
#' @return A ggplot; from `plot()`, invisibly.
#' @export
#' @examples
#' # A simulated panel
#' data <- slt_data(sim_panel, "cell_line", "hours", "drug",
#'   targets = list(lapatinib = c("EGFR", "HER2"), AKTi = "AKT")
#' )
#' fit <- slt_fit(data, slt_tree(sim_lines, c("her2", "cell_line")))
#' plot(fit)
#' plot(fit, "network", "L01")
#' plot(fit, "difference", c("HER2+", "HER2-"))
autoplot.slt_fit <- function(object, type = NULL, networks = NULL, variables = NULL,
                             threshold = NULL, ...) {
  check_no_dots(...)
  check_object(object, "slt_fit")
  nodes <- match_networks(networks, object)
  painters <- list(
    panel = plot_panel, network = plot_network, heatmap = plot_heatmap,
    difference = plot_difference, tree = function(fit, view) plot_tree(fit$tree, fit$context == 0),
    fitted = plot_fitted
  )
  type <- type %||% c("network", "panel", "heatmap")[1 + sum(length(nodes) > c(1, most_panels))]
  draw <- painters[[check_choice(type, names(painters))]]
  if (!is.null(variables)) {
    variables <- fit_variables(object)[match_names(variables, fit_variables(object), "variable")]
  }
  threshold <- threshold %||% if (type == "panel") 0.2 else 0.5
  draw(object, list(
    nodes = nodes, chosen = !is.null(networks), variables = variables,
    threshold = max(check_number(threshold, 0, 1), 1e-6)
  ))
}

#' @rdname autoplot.slt_fit
#' @export
plot.slt_fit <- function(x, ...) {
  picture <- autoplot(x, ...)
  print(picture)
  invisible(picture)
}

#' @rdname autoplot.slt_fit
#' @export
autoplot.slt_tree <- function(object, ...) {
  check_no_dots(...)
  plot_tree(check_object(object, "slt_tree"))
}

#' @rdname autoplot.slt_fit
#' @export
plot.slt_tree <- plot.slt_fit

# The palette of Okabe and Ito.
safe_colours <- c(
  blue = "#0072B2", red = "#D55E00", green = "#009E73", pink = "#CC79A7", orange = "#E69F00",
  sky = "#56B4E9", black = "#000000", grey = "#999999"
)

probability_scale <- function(aesthetics, name = "Probability   ") {
  ggplot2::scale_colour_gradientn(
    name = name, colours = c("#FFFFFF", "#C6DBEF", "#6BAED6", "#2171B5", "#08306B"),
    limits = c(0, 1), breaks = c(0, 0.5, 1), aesthetics = aesthetics
  )
}

# aes() from the names of columns.
columns_as <- function(...) {
  ggplot2::aes(!!!lapply(c(...), function(name) rlang::expr(.data[[!!name]])))
}

page_theme <- function(base = ggplot2::theme_void(base_size = 10)) {
  base + ggplot2::theme(
    plot.background = ggplot2::element_rect(fill = "white", colour = NA),
    plot.title = ggplot2::element_text(face = "bold", size = 12), plot.title.position = "plot",
    plot.caption = ggplot2::element_text(hjust = 0, size = 8, colour = "grey25"),
    plot.caption.position = "plot", plot.margin = ggplot2::margin(8, 8, 8, 8),
    legend.position = "bottom", legend.title = ggplot2::element_text(size = 9),
    legend.key.height = ggplot2::unit(10, "pt"),
    legend.text = ggplot2::element_text(size = 8)
  )
}

caption <- function(...) paste(strwrap(paste(c(...), collapse = " "), 125), collapse = "\n")

shorten <- function(text, width = 28) {
  ifelse(
    nchar(text) > width,
    paste0(substr(text, 1, width - 10), "...", substring(text, nchar(text) - 6)), text
  )
}

# A node's name without its parent's, which the picture shows.
short_names <- function(tree) {
  prefix <- paste0(c("", tree$name)[tree$parent + 1], "/")
  ifelse(startsWith(tree$name, prefix), substring(tree$name, nchar(prefix) + 1), tree$name)
}

left_out <- function(shown, total, what, rule) {
  if (shown < total) paste0("Showing ", shown, " of ", total, " ", what, ": ", rule, ".")
}

# The named edges of some nodes, among the variables asked for.
visible_edges <- function(fit, view) {
  found <- find_edges(fit, view$threshold, view$nodes)
  edges <- as_table(c(edge_names(fit, found), found[c("node", "probability")]))
  if (is.null(view$variables)) {
    edges
  } else {
    edges[edges$from %in% view$variables & edges$to %in% view$variables, ]
  }
}

# The nodes nearest the root, if there are too many.
upper_nodes <- function(tree, nodes, most) {
  sort(utils::head(nodes[order(node_depths(tree$parent)[nodes])], most))
}

# The tree of some nodes, in which each hangs from its nearest ancestor among them.
subtree_of <- function(tree, nodes) {
  nearest <- integer(length(tree$name))
  for (v in which(tree$parent > 0)) {
    nearest[v] <- if (tree$parent[v] %in% nodes) tree$parent[v] else nearest[tree$parent[v]]
  }
  list(name = tree$name[nodes], parent = match(nearest[nodes], nodes, nomatch = 0L))
}
