#' Score every parent set once, for many fits
#'
#' `slt_evidence()` computes and keeps the log score of every parent set, for every response and
#' context. [slt_fit()] and [slt_learn_tree()] take it in place of the data, to try other trees,
#' priors and prior networks without scoring again. That pays most with [slt_scores()].
#'
#' The cache takes 8 bytes a score. `slt_fit()` on the data never holds all scores, so it also
#' serves problems whose cache would not fit in memory. Settings that the model leaves open are
#' learned here, `g = "auto"` on a tree without groups.
#'
#' @param data Measurements from [slt_data()].
#' @inheritParams slt_fit
#' @return An `slt_evidence` object, which can be saved with `saveRDS()`, or joined with that of
#'   other experiments by [c()][c.slt_evidence].
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate()
#' evidence <- slt_evidence(sim$data)
#' slt_compare(
#'   tree = slt_fit(evidence, sim$tree, slt_gain_loss()),
#'   star = slt_fit(evidence, prior = slt_gain_loss())
#' )
slt_evidence <- function(data, model = slt_dbn(), max_parents = 2, regulators = NULL,
                         responses = NULL, ..., threads = NULL) {
  check_no_dots(...)
  spec <- new_spec(check_object(data, "slt_data"), model, max_parents, regulators, responses)
  engine_settings(threads)
  check_gate(spec)
  spec$problems <- new_problems(spec, list(gate = gate_rule(spec)))
  spec["settings"] <- list(model_steps(spec$model)$settings(likelihood_of(spec)))
  spec <- learn_noise(spec, threads)
  if ("g" %in% open_settings(spec)) {
    on_star <- set_tree(spec, star_tree(spec$data$contexts), slt_gain_loss())
    spec$tuned <- learn_g(on_star, threads)$tuned
  }
  spec <- cache_scores(spec, threads, seq_along(spec$regulators), spread = TRUE)
  do.call(new_object, c("slt_evidence", spec[names(likelihood_parts)]))
}

# The start of a fit or a search, from data or from evidence. `given` names the arguments that
# the user passed.
start_spec <- function(data, model, max_parents, regulators, responses, given) {
  data <- check_object(data, c("slt_data", "slt_evidence"))
  if (identical(max_parents, "auto")) {
    if (inherits(data, "slt_evidence")) {
      fail(
        "argument", "Evidence has its `max_parents` fixed, so that cannot be \"auto\".",
        hint = "Pass the data instead of the evidence."
      )
    }
    max_parents <- 2
  }
  if (inherits(data, "slt_data")) {
    return(new_spec(data, model, max_parents, regulators, responses))
  }
  spec <- parts_of(data, names(likelihood_parts))
  if (!"model" %in% given) model <- spec$model
  if (!"max_parents" %in% given) max_parents <- spec$max_parents
  asked <- new_spec(
    spec$data, model, max_parents, regulators %||% spec$regulators, responses %||% spec$responses
  )
  for (name in c("model", "regulators", "responses", "max_parents")) {
    if (!identical(asked[[name]], spec[[name]])) {
      fail(
        "argument", "`", name, "` differs from that of the evidence.",
        hint = "Give it to slt_evidence(), or pass the data instead of the evidence."
      )
    }
  }
  spec
}

#' @export
print.slt_evidence <- function(x, ...) {
  x <- check_object(x, "slt_evidence")
  size <- dim(x$scores)
  writeLines(c(
    paste0(
      "<slt_evidence> ", counted(size[1], "parent set"), " for ", counted(size[3], "response"),
      " in ", counted(size[2], "context")
    ),
    paste0("Model: ", format(x$model), ", at most ", counted(x$max_parents, "parent"))
  ))
  invisible(x)
}
