# The figures of the simulation study, for run.R and for the vignette.

measure_labels <- c(
  mcc = "MCC", l1_error = "L1 error", precision = "Precision",
  relative_density = "Relative density",
  auroc = "AUROC", aupr = "AUPR", misclassification = "Misclassified",
  misclassification_top = "Misclassified, top k"
)

regime_labels <- c(
  "1: disjoint", "2: overlapping", "3: exchangeable", "4: wrong groups", "5: new edges",
  "6: any tree"
)

method_colours <- c(
  "SLT" = "#0072B2", "SLT, root only" = "#56B4E9", "SLT, gain-loss" = "#009E73", "JNI" = "#E69F00",
  "DBN" = "#000000", "SLT, auto" = "#CC79A7"
)

study_figure <- function(results, varied, measures) {
  fixed <- if (varied == "n") results$density == 0.5 else results$n == 60
  shown <- results[fixed & results$measure %in% measures, ]
  shown$x <- shown[[varied]]
  shown$measure <- factor(measure_labels[as.character(shown$measure)], measure_labels[measures])
  shown$regime <- regime_labels[shown$regime]
  shown$method <- factor(shown$method, names(method_colours))
  shown$low <- shown$mean - shown$se
  shown$high <- shown$mean + shown$se
  columns <- c(
    x = "x", y = "mean", ymin = "low", ymax = "high", colour = "method", shape = "method"
  )
  ggplot2::ggplot(shown, ggplot2::aes(!!!rlang::syms(columns))) +
    ggplot2::geom_line(linewidth = 0.4, na.rm = TRUE) +
    ggplot2::geom_pointrange(size = 0.15, linewidth = 0.3, na.rm = TRUE) +
    ggplot2::facet_grid(measure ~ regime, scales = "free_y", switch = "y") +
    ggplot2::scale_colour_manual(values = method_colours) +
    ggplot2::labs(
      x = if (varied == "n") "Samples of each context (density 0.5)" else "Density (60 samples)",
      y = NULL, colour = NULL, shape = NULL, caption = "Simulated data. Means and standard errors."
    ) +
    ggplot2::theme_bw(base_size = 9) +
    ggplot2::theme(
      legend.position = "bottom", strip.placement = "outside",
      panel.grid.minor = ggplot2::element_blank()
    )
}
