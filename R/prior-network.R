#' Bring in what is known about the edges
#'
#' A prior network shapes the prior of the root, and through it every network. With
#' `strength = Inf`, as in Oates and Mukherjee (2014), it is a hard constraint: only its edges can
#' occur anywhere, which also makes large fits fast. That includes self-edges, so list those that
#' you want. With a finite strength it only tilts the odds.
#'
#' An edge of confidence c has the log weight `-strength * (1 - c)` under
#' `penalty = "unexpected"`, and `-strength * (1 - 2 * c)` under `"hamming"`, which also rewards
#' expected edges. An edge that is not listed has c = 0. An input that the network never names is
#' left free.
#'
#' The strength is never learned. On real data the evidence tends to prefer a strength of 0 even
#' where the prior network is right about causes, because a mere correlate often predicts as well
#' as a cause. Choose it by how far you trust the source: a strength of 3 makes an unlisted edge
#' 20 times less probable.
#'
#' @section For single contexts or groups:
#' A named list gives each named network its own prior network, beside that of an entry `root`.
#' Such a one weighs that network's edges alone; a hard one forbids the other edges only there.
#' Evidence still travels along the tree, so it also sways the network's relatives.
#'
#' @param x A table of edges, with the columns that [slt_read_network()] knows, such as `from`,
#'   `to` and perhaps `confidence` (from 0 to 1, by default 1); a matrix with regulators as row
#'   names and targets as column names; an igraph; a network or the arcs of bnlearn; or a named
#'   list of these.
#' @inheritParams slt_read_network
#' @param strength A number from 0, or `Inf` for a hard constraint.
#' @param penalty `"unexpected"` or `"hamming"`.
#' @param bridge The most unmeasured nodes that a known path may pass through and still count as an
#'   edge; `Inf` for any number. It has the confidence of the path's weakest step.
#'   [slt_known_edges()] shows the paths and their signs.
#' @return An object for the `prior_network` argument of [slt_fit()].
#' @seealso [slt_read_network()] for files.
#' @export
#' @examples
#' # The prior network of the simulated panel
#' slt_prior_network(sim_prior)
#' slt_prior_network(sim_prior, strength = 3)
slt_prior_network <- function(x, strength = Inf, penalty = "unexpected", from = NULL, to = NULL,
                              confidence = NULL, bridge = 0) {
  if (!missing(x) && is_plain_list(x)) {
    return(lapply(check_network_list(x, "x"), function(one) {
      must_be(!is_plain_list(one), one, "x", "a list of networks")
      slt_prior_network(one, strength, penalty, from, to, confidence, bridge)
    }))
  }
  must_be(
    identical(strength, Inf) || is_number(strength, 0, 1e6), strength, "strength",
    "a number from 0 to a million, or Inf"
  )
  if (!identical(bridge, Inf)) check_count(bridge, low = 0)
  chosen <- chosen_columns(from, to, confidence)
  if (!missing(x) && is_path(x)) {
    x <- do.call(slt_read_network, c(check_file(x), chosen))
    chosen <- list()
  }
  network <- list(
    x = check_confidences(as_edge_table(x, "x", chosen)),
    strength = as.double(strength), penalty = check_choice(penalty, c("unexpected", "hamming"))
  )
  bridged <- list(from = NULL, to = NULL, confidence = NULL, bridge = as.double(bridge))
  structure(c(network, if (bridge > 0) bridged), class = "slt_prior_network")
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
  kept <- strongest_listings(ends, edges$confidence)
  if (sum(!duplicated(row_groups(cbind(ends, edges$confidence)))) > sum(kept)) {
    tell("network", "An edge that is listed more than once keeps its highest confidence.")
  }
  if (!is.null(edges[["sign"]])) {
    edge <- row_groups(ends)
    edges$sign[edge %in% edge[which(edges$sign > 0)] & edge %in% edge[which(edges$sign < 0)]] <- NA
  }
  edges[kept, ]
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
    },
    if (!is.null(x[["bridge"]])) paste0(", bridged over up to ", x$bridge, " unmeasured nodes")
  )
}
