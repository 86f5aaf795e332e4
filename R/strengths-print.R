# Strengths in words: their ranking, print and summary.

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
