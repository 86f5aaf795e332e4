# Strengths in words: their print and summary.

signed <- function(x) sprintf("%+g", signif(x, 2))

# The unit of the times, or of the doses of each term; "" if there is none.
level_units <- function(x, terms) {
  if (identical(x$model[["by"]], "time")) {
    return(rep(x$data$time_unit, length(terms)))
  }
  design <- take_rows(x$data$design, !is.na(x$data$design$unit))
  unit <- rep(design$unit, 2)[match(term_names(x, terms)$from, c(design$name, design$agent))]
  replace(unit, is.na(unit), "")
}

# Such as " at 48 hours" or " at dose 0.1"; "" for a strength that is not split.
level_words <- function(x, terms) {
  by <- x$model[["by"]]
  if (is.null(by)) {
    return(character(length(terms)))
  }
  level <- term_names(x, terms)[[by]]
  unit <- level_units(x, terms)
  if (by == "time") unit <- ifelse(level == 1, sub("(..)s$", "\\1", unit), unit)
  number <- sprintf("%g", level)
  words <- ifelse(nzchar(unit), paste(" at", number, unit), paste(" at", by, number))
  replace(words, is.na(level), "")
}

# In how many contexts the effect of a group is sure.
group_words <- function(place) {
  others <- if (place$outside > 0) counted(place$outside, "other context")
  own <- if (place$inside == 0) {
    "sure for the group as a whole"
  } else {
    paste("sure in", place$inside, "of its", counted(place$contexts, "context"))
  }
  paste(c(own, others), collapse = " and in ")
}

# Where a term is `sure` of one sign, and how large it is there, as in " in A (+1.2)".
place_words <- function(x, term, sure) {
  place <- sure_place(x, term, sure)
  size <- signed(x$estimate[term, place$node])
  name <- x$tree$name[place$node]
  n <- sum(x$measured[term, ])
  count <- paste("sure in", place$inside + place$outside, "of", counted(n, "context"))
  if (place$inside + place$outside == 0) count <- "too weak to be sure in any one context"
  if (length(x$data$contexts) == 1) {
    paste0(" (", size, ")")
  } else if (x$context[place$node] > 0) {
    paste0(if (place$outside > 0) " most", " in ", name, " (", size, "; ", count, ")")
  } else if (x$tree$parent[place$node] > 0) {
    paste0(" in ", name, " (", size, "; ", group_words(place), ")")
  } else if (place$inside == length(x$data$contexts)) {
    paste0(" in ", if (n == 2) "both" else paste("all", n), " contexts (", size, " on average)")
  } else {
    paste0(" on average (", size, "; ", count, ")")
  }
}

# What a sure term does, in words.
describe_term <- function(x, term) {
  names <- told_names(x, term)
  signs <- c(sure_signs(x, term))
  ways <- intersect(c(sign(sum(signs * abs(x$estimate[term, ]))), signs), setdiff(signs, 0))
  # One context alone is too little to tell of the opposite sign.
  against <- signs == -ways[1]
  if (sum(against) < 2 && !any(against[x$context == 0])) ways <- ways[1]
  objects <- c(paste0(names$to, level_words(x, term)), "it")[seq_along(ways)]
  verbs <- if (is_departure(x, term)) {
    paste("leaves", objects, ifelse(ways > 0, "above", "below"), "the sum of its parts")
  } else {
    paste(ifelse(ways > 0, "raises", "lowers"), objects)
  }
  places <- vapply(ways, function(way) place_words(x, term, signs == way), "")
  paste(names$from, paste0(verbs, places, collapse = ", and "))
}

# Whether inhibitors and knock-outs moved their own targets, which are ranked after other effects.
target_line <- function(x, terms = seq_along(x$terms$to), nodes = telling_nodes(x)) {
  terms <- terms[is_totals(x) & is_on_target(x, terms) & !is_departure(x, terms)]
  terms <- terms[rowSums(measured_terms(x, nodes, terms)) > 0]
  if (length(terms) == 0) {
    return(NULL)
  }
  edges <- term_edges(x, terms)
  sizes <- sure_signs(x, terms, nodes) * abs(x$estimate[terms, nodes, drop = FALSE])
  way <- sign(c(rowsum(rowSums(sizes), edges, reorder = FALSE)))
  names <- told_names(x, terms[!duplicated(edges)])
  words <- paste0("surely ", c("lowered", "raised"), if (length(nodes) > 1) " somewhere")
  words <- c(words, "not surely moved")
  groups <- split(paste(names$from, "on", names$to), factor(way, c(-1, 1, 0)))
  parts <- paste0(lengths(groups), " ", words, " (", vapply(groups, listed, "", 2), ")")
  paste0(
    "What drugs and knock-outs did to their own targets: ",
    paste(parts[lengths(groups) > 0], collapse = "; "), "."
  )
}

# What total effects are means over.
mean_caveats <- function(x) {
  design <- x$data$design
  by <- x$model[["by"]] %||% ""
  dosed <- design$name[!duplicated(row_groups(cbind(design$name, design$dose)))]
  pooled <- intersect(pooled_agents(design), dosed[duplicated(dosed)])
  pooled <- intersect(pooled, whole_inputs(x$model, x$regulators))
  gives_each <- function(by) paste0("`by = ", quoted(by), "` gives each, in slt_strengths().")
  times <- setdiff(x$data$time[settled_rows(x$data)$row], x$learned$uncontrolled)
  c(
    if (length(times) > 1 && by != "time") {
      paste0("Each effect is a mean over ", length(times), " times; ", gives_each("time"))
    },
    if (length(pooled) > 0 && by != "dose") {
      paste0("Each effect of ", named(pooled), " is a mean over its doses; ", gives_each("dose"))
    }
  )
}

strength_caveats <- function(x) {
  lost <- intersect(lost_genes(x$data$design), whole_inputs(x$model, x$regulators))
  c(
    if (is_totals(x)) mean_caveats(x),
    if (!is.null(x$model[["combined"]])) {
      "The strength of a combination is how far it departs from the sum of its parts."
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

# How many of `n` strengths are `sure`, and the first of them.
sure_lines <- function(x, sure, n, what, most) {
  edges <- term_edges(x, sure)
  lines <- vapply(varied_terms(x, sure, most), function(term) {
    others <- sum(edges == term_edges(x, term)) - 1
    also <- if (others > 0) paste("; also sure at", counted(others, paste("other", x$model$by)))
    paste0(describe_term(x, term), also)
  }, "")
  if (length(sure) == 0) {
    return(paste0("No ", what, " is sure (lfsr < 0.05). That does not show that there is none."))
  }
  c(
    paste0(
      format(length(sure), big.mark = ","), " of ", counted(n, what),
      if (length(sure) == 1) " is" else " are", " sure (lfsr < 0.05)",
      if (length(x$data$contexts) > 1) " somewhere", ". ",
      if (length(lines) < length(sure)) "Among the largest, in" else "In", " the data's units:"
    ),
    strwrap(lines, 100, indent = 2, exdent = 4)
  )
}

#' @export
print.slt_strengths <- function(x, ...) {
  strengths <- check_strengths(x)
  terms <- seq_along(strengths$terms$to)
  what <- if (is_totals(strengths)) c("total effect", "input") else c("strength", "regulator")
  sure <- sure_terms(strengths)$terms
  joint <- is_departure(strengths, sure)
  n_joint <- sum(is_departure(strengths, terms))
  checks <- check_table_of(strengths)
  notes <- c(
    target_line(strengths), strength_caveats(strengths), strength_limits(strengths),
    sprintf("Failed check: %s", checks$finding[!checks$ok])
  )
  writeLines(c(
    paste0(
      "<slt_strengths> ", counted(length(terms), what[1]), " of ",
      counted(sum(tabulate(term_inputs(strengths, terms)) > 0), what[2]), " on ",
      counted(sum(tabulate(strengths$terms$to) > 0), "variable"),
      sprintf(", by %s", strengths$model[["by"]]), ", in ",
      counted(length(strengths$data$contexts), "context")
    ),
    if (n_joint < length(terms)) {
      sure_lines(strengths, sure[!joint], length(terms) - n_joint, "effect", 6)
    },
    if (n_joint > 0) sure_lines(strengths, sure[joint], n_joint, "combined effect", 3),
    strwrap(notes, 100, exdent = 2),
    paste0(
      "Next: ", if (!all(checks$ok)) "slt_check(), ",
      "summary(), tidy(), slt_contrast(), plot(), predict(), slt_report()"
    )
  ))
  invisible(x)
}

# Some terms among which every `from` occurs.
heading_terms <- function(x) which(x$terms$to == x$terms$to[1] | !is_totals(x))

#' What each input does
#'
#' A strength is *sure* in a context or group that measured it if its `lfsr` there is under 0.05.
#' The print, the pictures and the report of strengths use the same rule.
#'
#' @param object A result of [slt_strengths()].
#' @param ... Not used.
#' @return A tibble with a row for each input or regulator, those that move most variables first:
#' * `from`;
#' * `raises`, `lowers`: the numbers of variables that it surely moves that way, in some context or
#'   group and at some time or dose. A variable can count in both;
#' * `to`, `network`, `estimate`, `lfsr`, and with `by` the `time` or `dose`: its largest sure
#'   effect, as in `tidy()`; `NA` if it has none. That on its own target is given only if there is
#'   no other;
#' * with `combinations`, `departure`: `TRUE` if the row tells how a combination departs from the
#'   sum of its parts.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate(design = "panel")
#' summary(slt_strengths(sim$data, sim$tree))
summary.slt_strengths <- function(object, ...) {
  check_no_dots(...)
  x <- check_strengths(object)
  sure <- sure_terms(x)
  names <- term_names(x, sure$terms)
  from <- unique(term_names(x, heading_terms(x))$from)
  input <- match(names$from, from)
  count <- function(way) {
    own <- rowSums(sure$signs == way) > 0
    tabulate(input[own][!duplicated(term_edges(x, sure$terms[own]))], length(from))
  }
  size <- sure$signs * x$estimate[sure$terms, , drop = FALSE]
  node <- max.col(size, "last")
  best <- order(is_on_target(x, sure$terms), -size[cbind(seq_along(node), node)])
  best <- best[match(seq_along(from), input[best])]
  found <- sure$terms[best[!is.na(best)]]
  lfsr <- strength_beliefs(x, found, seq_along(x$context))$lfsr
  table <- as_table(c(
    list(
      from = from, raises = count(1), lowers = count(-1), to = names$to[best],
      network = x$tree$name[node[best]], estimate = x$estimate[cbind(sure$terms, node)][best],
      lfsr = lfsr[cbind(match(sure$terms[best], found), node[best])]
    ),
    take_rows(names[-(1:2)], best),
    if (!is.null(x$model[["combined"]])) list(departure = from %in% names(x$model$combined))
  ))
  table[order(-table$raises - table$lowers), ]
}

strength_method <- function(x) {
  what <- if (is_totals(x)) {
    "the total effect of a drug, knock-out or input on a variable"
  } else {
    "the slope of an edge, or the shift when its regulator is inhibited"
  }
  paste0(
    "A strength is ", what, ", in the units of the data. ",
    if (!is.null(x$learned) && is_totals(x)) {
      paste(
        "Its error comes from the replicates and series, and values far from those of like samples",
        "count for little. All contexts share the shape of a response over time and dose. "
      )
    },
    "Each context's strength is its group's plus a ",
    if (is.null(x$learned)) {
      paste0(
        "normal step, whose spread was ",
        if (is.null(x$given$drift)) "learned for each edge and tier" else "given",
        ". Intervals hold 90%. "
      )
    } else {
      paste(
        "step, under a learned mixture prior in which an effect may be 0 everywhere, or one",
        "context may stand alone. A 90% interval is that of the effect if there is one, and",
        "reaches past 0 unless the strength is sure. "
      )
    },
    "Sure means that the local false sign rate (lfsr) is under 0.05. Differences between groups ",
    "are tested on each context's own estimate, by a ", if (!is.null(x$learned)) "moderated ",
    "random-effects regression, with the q-values of Benjamini and Hochberg."
  )
}
