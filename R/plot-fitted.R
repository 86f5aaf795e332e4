# The measurements, with the fitted values over them.

# The contexts and responses that fit on a page, and what that leaves out.
choose_facets <- function(fit, view) {
  all <- match_contexts(if (view$chosen) fit$tree$name[view$nodes], fit, "networks")
  nodes <- if (view$chosen) all else all[unique(round(seq(1, length(all), length.out = 4)))]
  variables <- view$variables
  if (is.null(variables)) {
    edges <- visible_edges(fit, list(nodes = nodes, threshold = 0.05))
    edges <- edges[edges$from != edges$to, ]
    regulated <- tapply(edges$probability, factor(edges$to, fit$responses), sum, default = 0)
    variables <- fit$responses[utils::head(order(-regulated), 5)]
  }
  match_names(variables, fit$responses, "response")
  list(networks = fit$tree$name[nodes], variables = variables, notes = c(
    left_out(length(nodes), length(all), "contexts", "spread over the tree"),
    if (is.null(view$variables)) {
      left_out(length(variables), length(fit$responses), "variables", "the most clearly regulated")
    }
  ))
}

plot_fitted <- function(fit, view) {
  fit <- check_regression(fit)
  shown <- choose_facets(fit, view)
  table <- fitted.slt_fit(fit)
  table <- table[table$network %in% shown$networks & table$variable %in% shown$variables, ]
  table$network <- factor(table$network, shown$networks)
  table$variable <- factor(table$variable, shown$variables)
  treatments <- unique(table$treatment)
  table$treatment <- factor(table$treatment, treatments)
  table$line <- paste(as.integer(table$treatment), table$series)
  picture <- if (is.null(fit$data$time)) {
    fitted_scatter(table, shown$notes)
  } else {
    fitted_courses(table, fit$data$time_unit, shown$notes)
  }
  few <- length(treatments) <= length(safe_colours)
  picture +
    ggplot2::facet_grid(
      ggplot2::vars(.data$variable), ggplot2::vars(.data$network),
      scales = "free_y"
    ) +
    ggplot2::scale_colour_manual(
      name = "Treatment",
      values = if (few) unname(safe_colours) else grDevices::hcl.colors(length(treatments)),
      guide = if (length(treatments) <= 16) "legend" else "none"
    ) +
    page_theme(ggplot2::theme_bw(base_size = 10)) +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(), axis.text = ggplot2::element_text(size = 7),
      strip.text.y = ggplot2::element_text(
        size = min(9, 5.5 / length(shown$variables) / text_inches(shown$variables, 1))
      )
    )
}

fitted_courses <- function(table, unit, notes) {
  times <- sort(unique(table$time))
  table$step <- match(table$time, times)
  breaks <- unique(round(seq(1, length(times), length.out = 8)))
  ggplot2::ggplot(table, columns_as(x = "step", colour = "treatment")) +
    ggplot2::geom_point(columns_as(y = "observed"), size = 0.9, na.rm = TRUE) +
    ggplot2::geom_line(columns_as(y = "fitted", group = "line"), linewidth = 0.4, na.rm = TRUE) +
    ggplot2::scale_x_continuous(breaks = breaks, labels = signif(times[breaks], 4)) +
    ggplot2::labs(
      x = paste0(
        "Time", if (nzchar(unit)) paste0(" in ", unit), ", evenly spaced as the model sees it"
      ), y = "Level",
      caption = caption(
        "Points are measured. Lines are fitted, each time from the one before.", notes
      )
    )
}

fitted_scatter <- function(table, notes) {
  ggplot2::ggplot(table, columns_as(x = "fitted", y = "observed", colour = "treatment")) +
    ggplot2::geom_abline(colour = "grey60") +
    ggplot2::geom_point(size = 0.9, na.rm = TRUE) +
    ggplot2::labs(x = "Fitted", y = "Measured", caption = caption(notes))
}
