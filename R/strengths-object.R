# What strengths hold, and their table and print.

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

is_learned <- function(x, n_terms, n_responses) {
  all(
    identical(names(x), c("moved", "df", "spread", "limits")), is_text(x$limits),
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
  learned = is.null(learned) || is_learned(learned, length(terms$to), length(responses))
)

#' @export
object_parts.slt_strengths <- function(x) {
  c(fit_parts[c(setdiff(likelihood_fields, "picked"), "tree", "context")], strength_parts)
}

check_strengths <- function(x, arg = deparse1(substitute(x))) check_object(x, "slt_strengths", arg)

# A logical matrix, terms by some nodes: whether the data of the node, or of one below, bear on it.
measured_terms <- function(x, nodes, terms = TRUE) {
  do.call(cbind, lapply(node_contexts(x)[nodes], function(contexts) {
    rowSums(x$measured[terms, contexts, drop = FALSE]) > 0
  }))
}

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
      conf.low = pmin(c(belief$mean) - margin, -past), conf.high = pmax(c(belief$mean) + margin, past),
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

# The terms from the clearest down: by their mean over the contexts, in units of its error; or by
# how far the contexts are `differing`. A variable's effect on itself comes last.
ranked_terms <- function(x, differing = FALSE) {
  nodes <- match(seq_along(x$data$contexts), x$context)
  estimate <- replace(x$estimate[, nodes, drop = FALSE], !x$measured, NA)
  centre <- rowMeans(estimate, na.rm = TRUE)
  size <- if (differing) rowMeans((estimate - centre)^2, na.rm = TRUE) else centre^2
  error <- rowMeans(replace(x$error[, nodes, drop = FALSE], !x$measured, NA)^2, na.rm = TRUE)
  order(x$regulators[x$terms$from] == x$responses[x$terms$to], -size / error)
}

# What some terms do, in words.
describe_terms <- function(x, terms) {
  names <- told_names(x)
  nodes <- match(seq_along(x$data$contexts), x$context)
  vapply(terms, function(i) {
    own <- x$estimate[i, nodes[x$measured[i, ]]]
    clear <- abs(x$estimate[i, 1]) > 1.645 * x$error[i, 1]
    paste0(
      names$from[i], " ",
      if (!clear) "may move" else if (x$estimate[i, 1] > 0) "raises" else "lowers",
      " ", names$to[i], " (", sprintf("%+.2g", x$estimate[i, 1]),
      if (length(own) > 1) sprintf("; from %+.2g to %+.2g by context", min(own), max(own)), ")"
    )
  }, "")
}

strength_caveats <- function(x) {
  design <- x$data$design
  dosed <- design$name[!duplicated(row_groups(cbind(design$name, design$dose)))]
  pooled <- intersect(pooled_agents(design), dosed[duplicated(dosed)])
  lost <- intersect(lost_genes(design), x$regulators[x$terms$from])
  c(
    if (length(pooled) > 0 && is_totals(x)) {
      paste0("Each effect of ", named(pooled), " is a mean over its doses.")
    },
    if (length(lost) > 0) {
      paste0("The effects of ", named(lost), " are those of knocking these genes out.")
    },
    if (x$given$selected) {
      "The edges were chosen on the same data, so their strengths and differences look too clear."
    },
    if (x$given$learned_tree) {
      "The tree was learned from the same data, so its groups differ more than chance would allow."
    }
  )
}

#' @export
print.slt_strengths <- function(x, ...) {
  strengths <- check_strengths(x)
  terms <- strengths$terms
  writeLines(c(
    paste0(
      "<slt_strengths> ",
      counted(length(terms$to), if (is_totals(strengths)) "total effect" else "strength"),
      " of ",
      counted(length(unique(terms$from)), if (is_totals(strengths)) "input" else "regulator"),
      " on ", counted(length(unique(terms$to)), "variable"), ", in ",
      counted(length(strengths$data$contexts), "context")
    ),
    "The clearest, in the data's units:",
    paste0("  ", describe_terms(strengths, utils::head(ranked_terms(strengths), 5))),
    strwrap(c(strength_limits(strengths), strength_caveats(strengths)), 100, exdent = 2),
    "Next: tidy(), slt_contrast(), plot(), predict(), slt_report()"
  ))
  invisible(x)
}

strength_method <- function(x) {
  paste0(
    "A strength is ", if (is_totals(x)) {
      "the total effect of a drug, knock-out or input on a variable"
    } else {
      "the slope of an edge, or the shift when its regulator is inhibited"
    },
    ", in the units of the data. Each context's strength is its group's plus a normal step, whose ",
    "spread was ", if (is.null(x$given$drift)) "learned for each edge and tier" else "given",
    ". Intervals hold 90%. Differences between groups are tested on each context's own estimate, ",
    "by a random-effects regression, with the q-values of Benjamini and Hochberg."
  )
}
