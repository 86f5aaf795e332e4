#' Measure a fit against the true networks
#'
#' The eight measures of Oates and Mukherjee (2014), over all regulator-response pairs.
#'
#' | column | meaning |
#' |---|---|
#' | `l1_error` | the sum of the distances between probabilities and truth |
#' | `relative_density` | the sum of probabilities over the number of true edges |
#' | `auroc`, `aupr` | the areas under the ROC and the precision-recall curve |
#' | `mcc` | Matthews correlation of the edges with probability above 0.5 |
#' | `misclassification` | the share of pairs that this threshold gets wrong |
#' | `misclassification_top` | the same for the top k pairs, k being the number of true edges |
#' | `precision` | the share of true edges among those above 0.5 |
#'
#' The order of tied pairs never matters: they enter the curves together, and share the places
#' left in the top k. A measure that is not defined is `NA`, except `mcc`, which is then 0.
#'
#' @inheritParams slt_map
#' @param truth A table of the true edges, with `from` and `to`, or the result of
#'   [slt_simulate()]. Without a column `network` it holds for every network.
#' @param networks The networks to measure. By default those with data.
#' @return A tibble with a row for each `network`.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate()
#' colMeans(slt_performance(slt_fit(sim$data, sim$tree), sim$truth)[-1])
slt_performance <- function(fit, truth, networks = NULL, self_edges = TRUE) {
  fit <- check_object(fit, "slt_fit")
  if (!missing(truth) && identical(class(truth), "list")) truth <- truth[["truth"]]
  if (!missing(truth)) truth <- table_or_file(truth, "truth")
  check_table(truth)
  ends <- label_matrix(truth, match_columns(c("from", "to"), truth, "truth"))
  network <- if ("network" %in% tolower(names(truth))) {
    label_matrix(truth, match_columns("network", truth, "truth"))
  }
  nodes <- if (is.null(networks)) which(fit$context > 0) else match_networks(networks, fit)
  if (nrow(truth) > 0) {
    match_names(c(ends), regulator_names(fit$data), "variable", "truth")
    if (!any(network %in% fit$tree$name)) match_networks(c(network), fit, "truth")
  }
  # A gold standard may list its non-edges too, with 0.
  marks <- intersect(names(truth), edge_columns$confidence)[1]
  real <- if (!is.na(marks) && is.numeric(truth[[marks]])) !truth[[marks]] %in% 0
  if (!all(real)) tell("truth", "Rows of `truth` with 0 in ", quoted(marks), " are no edges.")
  rows <- lapply(nodes, function(node) {
    wanted <- (if (is.null(network)) TRUE else network %in% fit$tree$name[node]) & (real %||% TRUE)
    own <- ends[rep_len(wanted, nrow(ends)), , drop = FALSE]
    if (!is_directed(fit$model)) own <- rbind(own, own[, 2:1])
    own <- list(from = match(own[, 1], fit$regulators), to = match(own[, 2], fit$responses))
    edges <- find_edges(fit, 0, node, self_edges)
    c(
      network = fit$tree$name[node],
      measure_edges(edges$probability, edge_cells(fit, edges) %in% edge_cells(fit, own))
    )
  })
  as_table(join_columns(rows))
}

measure_edges <- function(probability, true) {
  ratio <- function(a, b) if (b > 0) a / b else NA_real_
  n <- length(true)
  k <- as.double(sum(true))
  called <- as.double(sum(probability > 0.5))
  hits <- as.double(sum(true & probability > 0.5))
  # Groups of tied pairs, from the most probable down.
  tie <- match(probability, sort(unique(probability), decreasing = TRUE))
  size <- tabulate(tie)
  good <- tabulate(tie[true], length(size))
  share_in_top <- pmin(pmax(k - cumsum(size) + size, 0), size) / size
  spread <- sqrt(called * k * (n - called) * (n - k))
  list(
    l1_error = sum(abs(probability - true)), relative_density = ratio(sum(probability), k),
    auroc = ratio(sum((size - good) * (cumsum(good) - good / 2)), k * (n - k)),
    aupr = ratio(sum(good * (cumsum(good) / cumsum(size))), k),
    mcc = if (spread > 0) (n * hits - called * k) / spread else 0,
    misclassification = (called + k - 2 * hits) / n,
    misclassification_top = 2 * (k - sum(good * share_in_top)) / n,
    precision = ratio(hits, called)
  )
}
