# What strengths hold, and their table.

is_terms <- function(x, n_from, n_to) {
  n <- length(x[["to"]])
  all(
    n > 0, is_indices(x[["to"]], n, n_to), !is.unsorted(x[["to"]]),
    is_indices(x[["from"]], n, n_from),
    x[["kind"]] %in% c("value", "inhibited", "target", "knockout", "treatment"), lengths(x) == n,
    identical(names(x), c("to", "from", "kind", "treatment")), is.character(x[["treatment"]])
  )
}

is_given <- function(x, n_tiers) {
  all(
    is.null(x[["drift"]]) || is_finite(x[["drift"]], n_tiers), is_flag(x[["selected"]]),
    is.null(x[["noise"]]) || is_number(x[["noise"]], 1e-100, 1e100), is_flag(x[["learned_tree"]])
  )
}

is_mixed <- function(x, n_terms, n_responses) {
  all(
    identical(names(x), c("moved", "df", "spread", "uncontrolled", "departs", "uneven", "limits")),
    is_text(x$limits), is.double(x$uncontrolled), is.integer(x$departs),
    is_number(x$uneven, 0, 1e9),
    is.double(x$moved), length(x$moved) == n_terms, is_within(x$moved[!is.na(x$moved)], 1e-300, 1),
    is_finite(x$df, n_responses), x$df > 0, is_finite(x$spread, n_terms)
  )
}

strength_parts <- alist(
  terms = is_terms(terms, length(regulators), length(responses)),
  given = is_given(given, max(node_depths(tree$parent))),
  estimate = is_doubles(estimate, length(terms$to), length(context)) && all(is.finite(estimate)),
  error = is_doubles(error, dim(estimate)) && is_within(error, 0, 1e300),
  alone = is_doubles(alone, length(terms$to), length(data$contexts)) && !any(is.infinite(alone)),
  alone_error = is_doubles(alone_error, dim(alone)) &&
    all(is.na(alone) == is.na(alone_error), alone_error > 0, alone_error < 1e300, na.rm = TRUE),
  measured = is.logical(measured) && identical(dim(measured), dim(alone)) && !anyNA(measured),
  noise = is_doubles(noise, length(responses), length(data$contexts)) &&
    is_within(noise, 1e-300, 1e300),
  df = is_doubles(df, dim(noise)) && is_within(df, 0, 1e10),
  drift = is_doubles(drift, length(terms$to), max(node_depths(tree$parent))) &&
    is_within(drift, 0, 1e300),
  picked = is.null(picked),
  learned = is.null(learned) || is_mixed(learned, length(terms$to), length(responses))
)

#' @export
object_parts.slt_strengths <- function(x) {
  c(fit_parts[c(setdiff(likelihood_fields, "picked"), "tree", "context")], strength_parts)
}

check_strengths <- function(x, arg = deparse1(substitute(x))) check_object(x, "slt_strengths", arg)

# A logical matrix, terms by some nodes: whether the data of the node, or of one below, bear on it.
measured_terms <- function(x, nodes, terms = TRUE) in_nodes(x, x$measured, nodes, terms)

# The share of the contexts and groups in which an effect that exists somewhere is taken to be 0.
silent_share <- 0.2

# Matrices of some terms by some nodes: the `mean` and `scale` of the t distribution that a strength
# has if it is not 0, with its `df`, and the `lfsr`.
strength_beliefs <- function(x, terms, nodes) {
  estimate <- x$estimate[terms, nodes, drop = FALSE]
  moved <- x$learned$moved[terms] %||% NA
  spiked <- !is.na(moved)
  moved[!spiked] <- 1
  df <- x$learned$df[x$terms$to[terms]] %||% Inf
  mean <- estimate / moved
  variance <- x$error[terms, nodes, drop = FALSE]^2 / moved
  scale <- sqrt(pmax(variance - mean^2 * (1 - moved), 1e-12 * variance))
  z <- ifelse(scale > 0, abs(mean) / scale, 0)
  # The ratio of Savage and Dickey weighs a node's being exactly 0 against the rest.
  own <- outer(rep_len(spiked, length(terms)), nodes > 1 & length(x$context) > 2) & z > 0
  odds <- stats::dt(z, df) * sqrt(2 * pi) * (x$learned$spread[terms] %||% 0) / scale
  odds <- ifelse(own, odds * silent_share / (1 - silent_share), 0)
  wrong <- (odds + stats::pt(-z, df)) / (1 + odds)
  list(mean = mean, scale = scale, df = df, lfsr = 1 - moved + moved * wrong)
}

# The table of some terms in some nodes. An interval is that of the effect if there is one, and
# reaches past 0 unless the lfsr rules that out.
strength_table <- function(x, nodes = seq_along(x$context), level = 0.9,
                           terms = seq_along(x$terms$to)) {
  n <- length(terms)
  check_rows(as.double(n) * length(nodes), 14, "Ask for fewer `networks`")
  names <- lapply(term_names(x, terms), rep, length(nodes))
  belief <- strength_beliefs(x, terms, nodes)
  margin <- stats::qt((1 + level) / 2, x$learned$df %||% Inf)
  margin <- c(belief$scale) * if (length(margin) > 1) margin[x$terms$to[terms]] else margin
  past <- ifelse(c(belief$lfsr) > (1 - level) / 2 & !is.null(x$learned), margin / 20, -Inf)
  columns_of <- function(values, at) c(cbind(NA_real_, values[terms, , drop = FALSE])[, at + 1])
  as_table(c(
    list(network = rep(x$tree$name[nodes], each = n)), names[1:2],
    list(
      estimate = c(x$estimate[terms, nodes]), std.error = c(x$error[terms, nodes]),
      conf.low = pmin(c(belief$mean) - margin, -past),
      conf.high = pmax(c(belief$mean) + margin, past),
      alone = columns_of(x$alone, x$context[nodes]), measured = c(measured_terms(x, nodes, terms)),
      latent = rep(x$context[nodes] == 0, each = n),
      drift = columns_of(x$drift, node_depths(x$tree$parent)[nodes]), lfsr = c(belief$lfsr),
      moved = rep_len(x$learned$moved[terms] %||% NA_real_, n * length(nodes))
    ),
    names[-(1:2)]
  ))
}

#' @rdname slt_strengths
#' @export
tidy.slt_strengths <- function(x, ..., level = 0.9, networks = NULL) {
  check_no_dots(...)
  x <- check_strengths(x)
  strength_table(x, match_networks(networks, x), check_number(level, 0, 1))
}
