# Strengths in a report: what each drug does, and the report of strengths alone.

# A row for each regulator, with what it surely raises and lowers.
totals_table <- function(x, heading = "What each drug or input does") {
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
      listed(c(text, character(length(own) - length(text))), 4)
    }, "")
  }
  others <- unique(whole_inputs(x$model, x$model[["others"]]))
  told <- which(rowSums(!is.na(x$alone)) > 0)
  untold <- !from %in% c(inputs, told_names(x, told[!duplicated(x$terms$from[told])])$from)
  joint <- from %in% names(x$model[["combined"]])
  paste0(html_each("h2", heading), html_table(
    "effects",
    paste(c(
      "Effects that are sure (lfsr < 0.05), with the change in the units of the data.",
      if (is_totals(x)) c("These are total effects, by any path.", mean_caveats(x)),
      target_line(x),
      left_out(length(from), length(all), "rows", "those with the largest effects"),
      if (length(others) > 0) paste0("Not listed: ", listed(others), ".")
    ), collapse = " "),
    list(
      " " = paste0(from, ifelse(joint, ", beyond the sum of its parts", "")),
      lowers = replace(moved(-1), untold, "cannot be told"),
      raises = replace(moved(1), untold, "cannot be told")
    )
  ))
}

# The clearest strengths by network, with each sure cell in the colour of its sign.
strength_map_html <- function(x) {
  terms <- mapped_terms(x, seq_along(x$terms$to), 60)
  nodes <- upper_nodes(x$tree, telling_nodes(x), 100)
  values <- replace(x$estimate[terms, nodes, drop = FALSE], !measured_terms(x, nodes, terms), NA)
  size <- sure_signs(x, terms, nodes) * x$estimate[terms, nodes, drop = FALSE]
  shade <- ifelse(size > 0, round(20 + 130 * pmin(size / colour_cap(size, size > 0), 1)), 0)
  colour <- sprintf(" style=\"background:%s%02X\"", sign_colours[1 + (values < 0) %in% TRUE], shade)
  text <- ifelse(is.na(values), "", signed(values))
  paste0(html_each("h2", "Strengths by context"), html_table(
    "strengths",
    paste0(
      "The clearest ", length(terms), " of ", counted(length(x$terms$to), "strength"),
      ". Blue surely raises, and vermilion surely lowers (lfsr < 0.05). A cell without colour is ",
      "not sure, and an empty cell was not measured."
    ),
    c(
      list(" " = term_labels(x, terms)),
      stats::setNames(asplit(text, 2), x$tree$name[nodes])
    ),
    c(rep("", length(terms)), colour)
  ))
}

# The slots of the page for strengths.
strengths_report <- function(x) {
  contrasts <- group_contrasts(x)
  tables <- vapply(seq_along(contrasts), function(i) {
    one <- contrasts[[i]]
    found <- largest_differences(one)
    top <- as_table(c(one))[utils::head(found, most_listed), ]
    figures <- lapply(top[c("a", "b", "q.value")], sprintf, fmt = "%.2g")
    html_table(
      paste0("contrast-", i), first_of(length(found), paste("differences of", names(contrasts)[i])),
      c(
        list(from = told_rows(top, sides_of(one))$effect, to = top$to),
        lapply(top[intersect(c("time", "dose"), names(top))], function(level) {
          ifelse(is.na(level), "", sprintf("%g", level))
        }),
        stats::setNames(figures, c(sides_of(one)$labels, "q"))
      )
    )
  }, "")
  findings <- vapply(contrasts, function(one) {
    lines <- setdiff(describe_contrast(one, 1), strength_caveats(x))
    paste0(describe_sides(sides_of(one)), ": ", paste(lines, collapse = " "))
  }, "")
  if (length(contrasts) == 0) findings <- "The tree has no groups of contexts to compare."
  limits <- strength_limits(x)
  doubted <- any(length(limits) > 0, x$given$selected, x$given$learned_tree)
  c(
    effects = totals_table(
      x, paste("What each", if (is_totals(x)) "drug or input" else "regulator", "does")
    ),
    heading = "What differs", findings = html_each("li", findings),
    tables = paste(tables, collapse = "\n"),
    verdict = if (doubted) "failed" else "passed",
    checks = html_each("li", c(
      limits, strength_caveats(x), if (is.null(x$model[["combined"]])) "Effects are taken to add.",
      "No unseen drug is predicted."
    )),
    explorer = strength_map_html(x), methods = htmltools::htmlEscape(strength_method(x)),
    advice = ""
  )
}
