# The measurements behind a fit: with the fitted values over them, or those of one edge.

# The contexts that fit on a page.
shown_contexts <- function(fit, view, most) {
  all <- match_contexts(if (view$chosen) fit$tree$name[view$nodes], fit, "networks")
  nodes <- if (view$chosen) all else spread_over(all, most)
  structure(nodes, note = left_out(length(nodes), length(all), "contexts", "spread over the tree"))
}

most_regulated <- function(fit, nodes) {
  edges <- find_edges(fit, 0.05, nodes, self_edges = FALSE)
  regulated <- tapply(
    edges$probability, factor(edges$to, seq_along(fit$responses)), sum,
    default = 0
  )
  fit$responses[utils::head(order(-regulated), 5)]
}

# As many series of each context as can be told apart: all of a few, or else the first of each
# treatment, at its highest dose.
shown_series <- function(data, most = 6) {
  first <- which(!duplicated(data$series))
  drugs <- shown_treatments(data)
  unlist(lapply(split(first, data$context[first]), function(rows) {
    turn <- stats::ave(-replace(drugs$dose[rows], is.na(drugs$dose[rows]), 0), drugs$index[rows],
      FUN = function(dose) rank(dose, ties.method = "first")
    )
    enough <- if (length(rows) > most) max(sum(turn == 1), 3) else most
    data$series[utils::head(rows[order(turn)], min(enough, most))]
  }))
}

plot_fitted <- function(fit, view) {
  fit <- check_regression(fit)
  nodes <- shown_contexts(fit, view, 4)
  variables <- view$variables %||% most_regulated(fit, nodes)
  rows <- which(fit$data$context %in% fit$context[nodes])
  timed <- model_traits(fit$model)$timed
  n_series <- length(unique(fit$data$series[rows]))
  if (timed) rows <- rows[fit$data$series[rows] %in% shown_series(fit$data)]
  chosen <- match_names(variables, fit$responses, "response")
  table <- sample_table(fit$data, rows, variables)
  table$fitted <- c(one_step(with_responses(fit, chosen), fit$data)[rows, ])
  picture <- if (timed) {
    course_frame(table, fit$data$time_unit) +
      ggplot2::geom_line(
        columns_as(y = "fitted", group = "line", colour = "treatment"),
        linewidth = 0.3, na.rm = TRUE
      ) +
      ggplot2::labs(y = "Level")
  } else {
    ggplot2::ggplot(table, columns_as(x = "fitted", y = "observed")) +
      ggplot2::geom_abline(colour = "grey60") +
      variable_facets(ggplot2::vars(.data$network)) +
      ggplot2::labs(x = "Fitted", y = "Measured")
  }
  picture +
    ggplot2::geom_point(
      columns_as(colour = "treatment", shape = "treatment"),
      size = 0.8, na.rm = TRUE
    ) +
    treatment_scales(levels(table$treatment)) + facet_theme() +
    ggplot2::labs(caption = caption(
      if (timed) "Points are measured. Lines are fitted, each time from the ones before.",
      attr(nodes, "note"),
      left_out(
        length(unique(table$line)), n_series, "series", paste0(
          "the first of each treatment",
          if (!all(table$treatment %in% fit$data$treatments)) ", at its top dose"
        )
      ),
      if (is.null(view$variables)) {
        left_out(
          length(variables), length(fit$responses), "variables", "the most clearly regulated"
        )
      }
    ))
}

# The `treatment` of some rows, with the knock-outs of an edge's `ends` apart from all others.
with_knockouts <- function(treatment, data, rows, ends) {
  lost <- intersect(lost_genes(data$design), colnames(data$inputs))
  genes <- Map(
    function(measured, row) c(measured, lost[data$inputs[row, lost] != 0]),
    data$knocked[data$knockout[rows]], rows
  )
  if (all(lengths(genes) == 0)) {
    return(treatment)
  }
  knocked <- vapply(genes, function(own) paste(intersect(ends, own), collapse = " and "), "")
  knocked <- ifelse(nzchar(knocked), paste(knocked, "KO"), "other knock-outs")
  label <- if (nlevels(treatment) > 1) paste0(treatment, ", ", knocked) else knocked
  plain <- if (nlevels(treatment) > 1) as.character(treatment) else "no knock-out"
  label <- ifelse(lengths(genes) > 0, label, plain)
  factor(label, unique(label[order(lengths(genes) > 0, knocked == "other knock-outs")]))
}

plot_edge <- function(fit, view) {
  ends <- view$variables
  if (!length(ends) %in% 1:2) {
    fail("argument", "A plot of type \"edge\" needs two names in `variables`: from and to.")
  }
  ends <- rep_len(ends, 2)
  if (!is_directed(fit$model) && !(ends[1] %in% fit$regulators && ends[2] %in% fit$responses)) {
    ends <- rev(ends)
  }
  nodes <- shown_contexts(fit, view, 36)
  edges <- list(
    node = c(nodes),
    from = rep(match_name(ends[1], fit$regulators, "regulator", "variables"), length(nodes)),
    to = rep(match_name(ends[2], fit$responses, "response", "variables"), length(nodes))
  )
  edges$pair <- edge_pairs(fit, edges)
  data <- fit$data
  timed <- model_traits(fit$model)$timed
  rows <- if (timed) which(duplicated(data$series)) else model_rows(fit$model, data)$row
  rows <- rows[data$context[rows] %in% fit$context[nodes]]
  table <- sample_table(data, rows, ends[2])
  table$network <- factor(table$network, fit$tree$name[nodes])
  table$treatment <- with_knockouts(table$treatment, data, rows, ends)
  table$x <- regulator_values(data, ends[1])[rows - timed, ]
  probability <- edge_values(fit, edges)
  verdict <- sprintf("%.0f%% sure", 100 * probability)
  likely <- which(probability >= 0.5)
  if (is_directed(fit$model)) {
    read <- read_edges(fit, take_rows(edges, likely))
    word <- ifelse(read$headed, read$sign, "association")
    verdict[likely] <- paste0(verdict[likely], ", ", replace(word, read$opposed, "sign opposed"))
  }
  verdict[probability < 0.5] <- sprintf("unlikely (%.0f%%)", 100 * probability[probability < 0.5])
  verdict[!is_measured(fit, edges)] <- "not measured"
  titles <- stats::setNames(
    paste0(shorten(fit$tree$name[nodes], 18), "\n", verdict), fit$tree$name[nodes]
  )
  ggplot2::ggplot(
    table, columns_as(x = "x", y = "observed", colour = "treatment", shape = "treatment")
  ) +
    ggplot2::geom_point(size = if (length(nodes) > 12) 0.7 else 1.2, na.rm = TRUE) +
    ggplot2::facet_wrap(
      ggplot2::vars(.data$network),
      labeller = ggplot2::as_labeller(titles), drop = FALSE
    ) +
    ggplot2::scale_x_continuous(n.breaks = 4, guide = ggplot2::guide_axis(check.overlap = TRUE)) +
    ggplot2::scale_y_continuous(n.breaks = 4) +
    treatment_scales(levels(table$treatment)) +
    facet_theme() +
    ggplot2::labs(
      x = paste0(ends[1], if (timed) ", one sample earlier"), y = ends[2],
      caption = caption(
        "The probability of the edge also rests on other regulators and contexts.",
        attr(nodes, "note")
      )
    )
}
