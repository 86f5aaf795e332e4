# What each drug does, in a report.

# A row for each regulator, with what it surely raises and lowers.
totals_table <- function(x) {
  sure <- sure_terms(x)
  inputs <- told_names(x, sure$terms)$from
  all <- unique(c(inputs, told_names(x, heading_terms(x))$from))
  from <- utils::head(all, 30)
  from <- from[order(!from %in% x$data$design$name[!x$data$design$direct])]
  moved <- function(way) {
    rows <- which(rowSums(sure$signs == way) > 0 & inputs %in% from)
    rows <- rows[!duplicated(term_edges(x, sure$terms[rows]))]
    vapply(split_by(rows, match(inputs[rows], from), length(from)), function(own) {
      text <- vapply(utils::head(own, 4), function(row) {
        term <- sure$terms[row]
        place <- place_words(x, term, sure$signs[row, ] == way)
        paste0(x$responses[x$terms$to[term]], level_words(x, term), place)
      }, "")
      paste(c(text, if (length(own) > 4) paste("and", length(own) - 4, "more")), collapse = "\n")
    }, "")
  }
  others <- unique(whole_inputs(x$model, x$model[["others"]]))
  told <- which(rowSums(!is.na(x$alone)) > 0)
  untold <- !from %in% c(inputs, told_names(x, told[!duplicated(x$terms$from[told])])$from)
  joint <- from %in% names(x$model[["combined"]])
  html_table(
    "effects",
    paste(c(
      "The sure effects, with the change in the units of the data. The largest come first, but",
      "those on a drug's own target last.",
      if (is_totals(x)) "These are total effects, by any path.",
      "An empty cell means that none is sure, and not that there is none.",
      if (any(untold)) "One that has no control to be compared with cannot be told.",
      target_line(x),
      left_out(length(from), length(all), "rows", "those with the largest effects"),
      if (length(others) > 0) paste0("Not listed: ", listed(others), ".")
    ), collapse = " "),
    list(
      " " = paste0(from, ifelse(joint, ", beyond the sum of its parts", "")),
      lowers = replace(moved(-1), untold, "cannot be told"),
      raises = replace(moved(1), untold, "cannot be told")
    )
  )
}

# The clearest strengths by network, with each sure cell in the colour of its sign.
strength_map_html <- function(x) {
  terms <- mapped_terms(x, seq_along(x$terms$to), 60)
  nodes <- upper_nodes(x$tree, telling_nodes(x), 100)
  # The groups come first, so that a narrow screen shows them all.
  nodes <- nodes[order(x$context[nodes] > 0, node_depths(x$tree$parent)[nodes])]
  values <- replace(x$estimate[terms, nodes, drop = FALSE], !measured_terms(x, nodes, terms), NA)
  size <- sure_signs(x, terms, nodes) * x$estimate[terms, nodes, drop = FALSE]
  shade <- ifelse(size > 0, round(20 + 130 * pmin(size / colour_cap(size, size > 0), 1)), 0)
  colour <- sprintf(" style=\"background:%s%02X\"", sign_colours[1 + (values < 0) %in% TRUE], shade)
  text <- ifelse(is.na(values), "", signed(values))
  paste0("<details><summary>The sizes in each group and context</summary>", html_table(
    "strengths",
    paste0(
      "The clearest ", length(terms), " of ", counted(length(x$terms$to), "strength"),
      ". Blue surely raises, and vermilion surely lowers. A cell without colour is not ",
      "sure, and an empty cell was not measured."
    ),
    c(
      list(" " = term_labels(x, terms)),
      stats::setNames(asplit(text, 2), x$tree$name[nodes])
    ),
    c(rep("", length(terms)), colour)
  ), "</details>")
}

effects_html <- function(effects) {
  if (length(effects) == 0) {
    return(paste0(html_each("h2", "What each drug or input does"), html_each("p", paste(
      "No drug, ligand or knock-out was given to some samples of a context and not to others, so",
      "there is no effect to measure."
    ))))
  }
  paste(collapse = "\n", vapply(seq_along(effects), function(i) {
    x <- effects[[i]]
    what <- if (is_totals(x)) "drug or input" else "regulator"
    paste0(
      html_each("h2", paste0("What each ", what, " does", sprintf(": %s", names(effects)[i]))),
      totals_table(x), strength_map_html(x)
    )
  }, ""))
}
