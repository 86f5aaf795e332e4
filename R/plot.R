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
  object <- check_object(object, "slt_fit")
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
