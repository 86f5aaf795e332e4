#' Bring in what is known about the edges
#'
#' A prior network shapes the prior of the root, and through it every network. With
#' `strength = Inf`, as in Oates and Mukherjee (2014), it is a hard constraint: only its edges can
#' occur anywhere, which also makes large fits fast. That includes self-edges, so list those that
#' you want. With a finite strength it only tilts the odds.
#'
#' An edge of confidence c has the log weight `-strength * (1 - c)` under
#' `penalty = "unexpected"`, and `-strength * (1 - 2 * c)` under `"hamming"`, which also rewards
#' expected edges. An edge that is not listed has c = 0.
#'
#' The strength is never learned. On real data the evidence tends to prefer a strength of 0 even
#' where the prior network is right about causes, because a mere correlate often predicts as well
#' as a cause. Choose it by how far you trust the source: a strength of 3 makes an unlisted edge
#' 20 times less probable.
#'
#' @param x A table with the columns `from`, `to` and perhaps `confidence` (from 0 to 1, by
#'   default 1); a matrix of confidences with `from` as row names and `to` as column names; or an
#'   igraph, with the edge attribute `confidence` or `weight`, or neither.
#' @param strength A number from 0, or `Inf` for a hard constraint.
#' @param penalty `"unexpected"` or `"hamming"`.
#' @return An object for the `prior_network` argument of [slt_fit()].
#' @seealso [slt_read_network()] for files.
#' @export
#' @examples
#' # The prior network of the simulated panel
#' slt_prior_network(sim_prior)
#' slt_prior_network(sim_prior, strength = 3)
slt_prior_network <- function(x, strength = Inf, penalty = "unexpected") {
  must_be(
    identical(strength, Inf) || is_number(strength, 0, 1e6), strength, "strength",
    "a number from 0 to a million, or Inf"
  )
  structure(
    list(
      x = check_confidences(as_edge_table(x)), strength = as.double(strength),
      penalty = check_choice(penalty, c("unexpected", "hamming"))
    ),
    class = "slt_prior_network"
  )
}

check_prior_network <- function(prior_network) check_recipe(prior_network, "slt_prior_network")

edge_name <- function(ends, i) paste("The edge from", quoted(ends[i, 1]), "to", quoted(ends[i, 2]))

# Whether each row of `ends` is the listing of its edge with the highest confidence.
strongest_listings <- function(ends, confidence) {
  by_confidence <- order(-confidence)
  replace(logical(nrow(ends)), by_confidence, !duplicated(row_groups(ends)[by_confidence]))
}

check_confidences <- function(edges) {
  ends <- cbind(edges$from, edges$to)
  outside <- which(edges$confidence < 0 | edges$confidence > 1)[1]
  if (!is.na(outside)) {
    fail(
      "network", edge_name(ends, outside), " has the confidence ", edges$confidence[outside], ".",
      hint = "Confidences run from 0 to 1. Rescale scores, and drop the sign of inhibitions."
    )
  }
  edges[strongest_listings(ends, edges$confidence), ]
}

check_network_list <- function(x, arg) {
  must_be(
    is_names(names(x)) && all(nzchar(names(x))), x, arg,
    "one network, or a list of them named by the contexts or groups that they hold for"
  )
}

#' @export
print.slt_prior_network <- function(x, ...) {
  writeLines(paste("<slt_prior_network>", format_prior_network(check_prior_network(x))))
  invisible(x)
}

format_prior_network <- function(x) {
  paste0(
    counted(sum(x$x$confidence > 0), "edge"), ", ",
    if (is.finite(x$strength)) {
      paste0("strength ", x$strength, " (", x$penalty, ")")
    } else {
      "a hard constraint"
    }
  )
}
