#' Draw a fit or a tree
#'
#' `autoplot()` returns a ggplot, and `plot()` draws it.
#'
#' | `type` | shows |
#' |---|---|
#' | `"changes"` | the common network, over the confirmed changes in each group and context |
#' | `"network"` | one network as a pathway, with arrows for activation and bars for inhibition |
#' | `"difference"` | the edges of two networks, by whether they are in one, in both or opposite |
#' | `"heatmap"` | edges by networks, under the tree |
#' | `"edge"` | the data behind one edge, in each context |
#' | `"fitted"` | the time courses, with the fitted values over them |
#' | `"panel"` | all networks at once, small, under a large one that names the variables |
#' | `"tree"` | the tree alone |
#'
#' Pictures are made for a page: save with `ggplot2::ggsave(width = 180, height = 180, units =
#' "mm")`, and no text is under 6 points. A small network takes only the height that it needs. Where
#' there is too much for a page, the caption says what was left out, and `networks`, `variables` and
#' `max_edges` choose otherwise. The workbook of [slt_write()] lists every confirmed change.
#'
#' A pathway leads with what can be believed. Drugs and inputs stand at the top, as hexagons. An
#' edge that rests on one of them, or on a knock-out, is in full colour if the child then moved, and
#' thicker if it is stronger. A mere association is thin and pale, and under [slt_steady()] it has
#' no head. Where there are more than `max_edges`, those that are backed, strong and stable come
#' first. Variables without a drawn edge are left out, unless you name them.
#'
#' A drug, input or knock-out may have a sure effect (see [slt_strengths()]) and yet no backed edge
#' with a clear sign. `"changes"` and `"network"` then draw its clearest effect as a dashed line,
#' and say above it in which contexts that is sure. This is a total effect, which need not be
#' direct. There are at most 24 such lines, and no more than `max_edges`.
#'
#' Links between antibodies to one protein, such as `AKT_pS473` and `AKT_pT308` or `p-ERK` and
#' `ERK`, are left out of pathways and counted in the caption. They are drawn if you give
#' `variables` or `max_edges = Inf`, and tables always have them.
#'
#' A change sets a network against the rest of its group. It is shown, like a difference between two
#' networks, only if its `q.value` is under 0.1; see [slt_difference()]. If the drug or input behind
#' an edge surely acts on both sides, the change is marked "stronger" or "weaker".
#'
#' Blue always means activation and vermilion inhibition, by the `sign` of [slt_effects()]. Purple
#' is probability. The colours are safe for colour-blind readers. A variable that was not measured
#' is marked as such, and its edges are never drawn as present, absent or different.
#'
#' @param object,x A fit from [slt_fit()], or a tree.
#' @param type See the table. By default `"network"` if there is one network or one context to
#'   draw, and otherwise `"changes"`.
#' @param networks The networks to draw: one for `"network"`, two for `"difference"`.
#' @param variables The variables to draw; for `"edge"`, its `from` and its `to`.
#' @param threshold The least probability of an edge that is drawn: by default 0.2 in the panel,
#'   and 0.5 elsewhere.
#' @param ... For `plot()`, the arguments of `autoplot()`.
#' @param layout Your own places for the variables: a table like that of [slt_layout()], or a matrix
#'   of x and y with the variables as row names.
#' @param differing Should a heat map show the edges that differ most between networks, instead of
#'   the most widespread?
#' @param max_edges The most edges to draw in one network: by default 60 in the panel, and 30
#'   elsewhere. `Inf` draws all between the variables that fit on the page.
#' @param stability After [slt_resample()], the least stability of an edge or a change that is
#'   drawn.
#' @return A ggplot; from `plot()`, invisibly.
#' @export
#' @examples
#' # A simulated panel
#' data <- slt_data(sim_panel, "cell_line", "hours", "drug",
#'   targets = list(lapatinib = c("EGFR", "HER2"), AKTi = "AKT")
#' )
#' fit <- slt_fit(data, slt_tree(sim_lines, c("her2", "cell_line")), slt_gain_loss())
#' plot(fit)
#' plot(fit, "network", "L01")
#' plot(fit, "difference", c("HER2+", "HER2-"))
autoplot.slt_fit <- function(object, type = NULL, networks = NULL, variables = NULL,
                             threshold = NULL, ..., layout = NULL, differing = FALSE,
                             max_edges = NULL, stability = 0.5) {
  check_no_dots(...)
  fit <- check_object(object, "slt_fit")
  nodes <- match_networks(networks, fit)
  painters <- list(
    changes = plot_changes, panel = plot_panel, network = plot_network, heatmap = plot_heatmap,
    difference = plot_difference, tree = function(fit, view) plot_tree(fit$tree, fit$context == 0),
    fitted = plot_fitted, edge = plot_edge
  )
  if (is.null(type) && is.null(networks) && length(fit$data$contexts) == 1) {
    nodes <- which(fit$context > 0)
  }
  type <- check_choice(
    type %||% if (length(nodes) == 1) "network" else "changes", names(painters), "type"
  )
  threshold <- threshold %||% if (type == "panel") 0.2 else 0.5
  view <- list(
    nodes = nodes, chosen = !is.null(networks), variables = match_variables(variables, fit),
    threshold = max(check_number(threshold, 0, 1), 1e-6), layout = layout,
    differing = check_flag(differing), stability = check_number(stability, 0, 1),
    max_edges = floor(check_number(max_edges %||% if (type == "panel") 60 else 30, 1, Inf)),
    all_boxes = !is.null(variables) || !is.null(layout)
  )
  if (!is.null(layout) && type %in% c("changes", "panel", "network", "difference")) {
    view$places <- given_layout(layout, fit, view$variables)
  }
  painters[[type]](fit, view)
}

#' @rdname autoplot.slt_fit
#' @export
plot.slt_fit <- function(x, ...) draw(autoplot(x, ...))

#' @rdname autoplot.slt_fit
#' @export
autoplot.slt_tree <- function(object, ...) {
  check_no_dots(...)
  plot_tree(check_object(object, "slt_tree"))
}

#' @rdname autoplot.slt_fit
#' @export
plot.slt_tree <- plot.slt_fit
