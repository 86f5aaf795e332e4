# Beyond this, a double no longer holds a log score to the digits that matter.
largest_score <- 1e10

#' Use a likelihood of your own
#'
#' Any model in which each response depends on its own parents can go on a tree. Give the log
#' marginal likelihood of one parent set, and sltree does the rest: every prior, tree search and
#' query about structure. Effects and predictions need a built-in model.
#'
#' `f` is called once for each context, response and allowed parent set. The fit keeps the
#' results. It is up to you that the edges allowed by `regulators`, `responses` and
#' `prior_network` form no cycle, if your likelihood needs that.
#'
#' @param f A function with any of these arguments, by name: `response` (a name), `parents`
#'   (names, perhaps none), `context` (a name) and `data` (a data frame of that context's
#'   variables, inputs and covariates after averaging, in time order, with the further columns
#'   `.series`, `.treatment` and, where the data have them, `.time` and `.knockout`).
#'   It returns one number. `-Inf` rules out a set, except the
#'   empty one.
#' @inheritParams slt_dbn
#' @inherit slt_dbn return
#' @export
#' @examples
#' # Counts, scored by the BIC of a Poisson regression, on simulated data
#' set.seed(1)
#' cells <- data.frame(type = rep(c("a", "b"), each = 40), tf1 = rnorm(80), tf2 = rnorm(80))
#' cells$gene <- rpois(80, exp(1 + cells$tf1))
#' bic <- function(data, response, parents) {
#'   -BIC(glm(reformulate(c("1", parents), response), poisson, data)) / 2
#' }
#' fit <- slt_fit(slt_data(cells, "type"),
#'   model = slt_scores(bic), regulators = c("tf1", "tf2"), responses = "gene"
#' )
#' slt_edges(fit)
slt_scores <- function(f, self_edges = TRUE) {
  must_be(is.function(f) && !is.primitive(f), f, "f", "a function")
  arguments <- formals(f)
  required <- names(arguments)[vapply(arguments, identical, NA, rlang::missing_arg())]
  unknown <- setdiff(required, c(score_arguments, "..."))
  if (length(unknown) > 0 || !any(c("parents", "...") %in% names(arguments))) {
    fail(
      "argument", "`f` must take `parents`, and may take `response`, `context` and `data`.",
      hint = paste0("It takes (", paste(names(arguments), collapse = ", "), ").")
    )
  }
  new_model("slt_scores", f = f, self_edges = check_flag(self_edges))
}

score_arguments <- c("data", "response", "parents", "context")

context_table <- function(data, context, picked) {
  rows <- picked %||% seq_along(data$context)
  rows <- rows[data$context[rows] == context]
  table <- as.data.frame(cbind(data$values, data$inputs, data$covariates)[rows, , drop = FALSE])
  if (!is.null(data$recipe$knockouts)) table$.knockout <- data$knockouts[data$knockout[rows]]
  table$.series <- data$series[rows]
  # A series that was drawn twice counts as two.
  if (!is.null(picked) && !is.null(data$time)) {
    table$.series <- cumsum(!duplicated(data$series)[rows])
  }
  table$.treatment <- data$treatments[data$treatment[rows]]
  table$.time <- data$time[rows]
  table
}

call_score <- function(f, arguments) {
  place <- function() {
    paste0(
      "response ", quoted(arguments$response), " with parents (", named(arguments$parents),
      ") in context ", quoted(arguments$context)
    )
  }
  taken <- "..." %in% names(formals(f)) | score_arguments %in% names(formals(f))
  score <- withCallingHandlers(do.call(f, arguments[score_arguments[taken]]), error = function(e) {
    fail("scores", "`f` failed for ", place(), ": ", conditionMessage(e))
  })
  score <- if (is.numeric(score)) as.vector(unclass(score)) else score
  ruled_out <- identical(score, -Inf) && length(arguments$parents) > 0
  if (!ruled_out && !is_number(score, -largest_score / 2, largest_score / 2)) {
    fail(
      "scores", "`f` must give one finite number, but gave ", described(score), " for ", place(),
      "."
    )
  }
  score
}

# The sets of at most `depth` out of `n`, in the order of src/core/lattice.h.
list_sets <- function(n, depth) {
  sizes <- seq_len(min(n, depth))
  c(list(integer()), unlist(lapply(sizes, utils::combn, x = n, simplify = FALSE), FALSE))
}

# The user's scores, as an array of sets of `spec$scored` by contexts by responses.
#' @export
model_scores.slt_scores <- function(model, spec) {
  sets <- list_sets(length(spec$scored), spec$max_parents)
  contexts <- spec$data$contexts
  candidates <- split_pairs(spec$problems)
  scores <- array(-Inf, c(length(sets), length(contexts), length(spec$responses)))
  tables <- lapply(seq_along(contexts), context_table, data = spec$data, picked = spec$picked)
  for (r in seq_along(spec$responses)) {
    allowed <- spec$scored %in% candidates[[r]]
    usable <- which(vapply(sets, function(set) all(allowed[set]), NA))
    for (k in seq_along(contexts)) {
      own <- vapply(sets[usable], function(set) {
        call_score(model$f, list(
          data = tables[[k]], response = spec$responses[r],
          parents = spec$regulators[spec$scored[set]], context = contexts[k]
        ))
      }, 0)
      scores[usable, k, r] <- own - own[1]
    }
  }
  scores
}

#' @export
model_traits.slt_scores <- function(model) {
  utils::modifyList(NextMethod(), list(regression = FALSE))
}
