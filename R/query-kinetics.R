#' How fast and how noisily does each variable respond?
#'
#' The settings that a fit with [slt_kinetic()] used, learned or given. `summary()` says the same
#' in words, and warns of values at the edge of the range that was tried.
#'
#' @inheritParams slt_compare
#' @return A tibble with a row for each response: `variable`, `timescale`, `noise`, `push`,
#'   `start`, `degree`, `washout` and `power`. [slt_kinetic()] explains them.
#' @export
#' @inherit slt_kinetic examples
slt_kinetics <- function(fit) {
  fit <- check_object(fit, c("slt_fit", "slt_evidence"))
  fit$settings %||% fail(
    "model", "Only slt_kinetic() has kinetics, and this fit has ", format(fit$model), "."
  )
}
