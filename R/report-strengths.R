# Strengths in a report: what each drug does, and the report of strengths alone.

# The total effects of the first inputs of some data; NULL if nothing was given to them.
report_totals <- function(data, tree) {
  tryCatch(sltree_error_input = function(e) NULL, suppressMessages(classes = "sltree_message", {
    inputs <- new_spec(data, totals_model(TRUE), 1, NULL, NULL)$regulators
    inputs <- inputs[order(inputs %in% colnames(data$inputs))]
    variables <- colnames(data$values)
    spread <- apply(data$values, 2, stats::var, na.rm = TRUE)
    slt_strengths(
      data, if (any(tree$parent > 0)) tree,
      regulators = utils::head(inputs, 30),
      responses = variables[sort(utils::head(order(-spread), 500))]
    )
  }))
}

# A row for each regulator, with what it clearly raises and lowers: by three standard errors, as a
# mean over the contexts or in one of them.
totals_table <- function(x, heading = "What each drug or input does") {
  if (is.null(x)) {
    return("")
  }
  names <- told_names(x)
  nodes <- match(seq_along(x$data$contexts), x$context)
  own <- replace(x$estimate[, nodes, drop = FALSE], !x$measured, NA)
  z <- own / x$error[, nodes, drop = FALSE]
  from <- unique(names$from)
  from <- utils::head(from[order(!from %in% x$data$design$name[!x$data$design$direct])], 30)
  moved <- function(direction) {
    clear <- rowSums(direction * z > 3, na.rm = TRUE)
    size <- rowSums(own * (direction * z > 3), na.rm = TRUE) / clear
    text <- sprintf("%s (%+.2g", names$to, size)
    if (length(nodes) > 1) text <- sprintf("%s in %d of %d", text, clear, rowSums(x$measured))
    best <- order(-clear * abs(size) / rowMeans(x$error[, nodes, drop = FALSE]))
    best <- best[clear[best] > 0]
    vapply(from, function(one) {
      if (one %in% names$from[best]) {
        listed(paste0(text[best[names$from[best] == one]], ")"), 4)
      } else {
        ""
      }
    }, "")
  }
  paste0(html_each("h2", heading), html_table(
    "effects",
    paste0(
      "In brackets: the change in the units of the data", if (length(nodes) > 1) {
        ", and in how many contexts it is clear"
      }, ". Clear means beyond three standard errors.",
      if (is_totals(x)) " These are total effects, by any path.",
      if (length(from) == 30) " Only the first 30 are listed."
    ),
    list(" " = from, lowers = moved(-1), raises = moved(1))
  ))
}

# The clearest strengths by network, with each cell in the colour of its sign.
strength_map_html <- function(x) {
  terms <- utils::head(ranked_terms(x), 60)
  nodes <- upper_nodes(x$tree, seq_along(x$context), 100)
  values <- replace(x$estimate[, nodes, drop = FALSE], !measured_terms(x, nodes), NA)
  values <- values[terms, , drop = FALSE]
  shade <- round(
    150 * replace(abs(values), is.na(values), 0) / max(abs(values), 1e-12, na.rm = TRUE)
  )
  colour <- sprintf(" style=\"background:%s%02X\"", sign_colours[1 + (values < 0) %in% TRUE], shade)
  names <- told_names(x)
  text <- ifelse(is.na(values), "", sprintf("%+.2g", values))
  paste0(html_each("h2", "Strengths by context"), html_table(
    "strengths",
    paste0(
      "The clearest ", length(terms), " of ", counted(length(x$terms$to), "strength"),
      ". Blue raises, ",
      "and vermilion lowers. An empty cell was not measured."
    ),
    c(
      list(" " = paste(names$from[terms], "on", names$to[terms])),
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
      c(top[c("from", "to")], stats::setNames(figures, c(sides_of(one)$labels, "q")))
    )
  }, "")
  findings <- vapply(contrasts, function(one) {
    lines <- setdiff(describe_contrast(one, 1), strength_caveats(x))
    paste0(describe_sides(sides_of(one)), ": ", paste(lines, collapse = " "))
  }, "")
  if (length(contrasts) == 0) findings <- "The tree has no groups of contexts to compare."
  limits <- c(strength_limits(x), strength_caveats(x))
  c(
    effects = totals_table(
      x, paste("What each", if (is_totals(x)) "drug or input" else "regulator", "does")
    ),
    heading = "What differs", findings = html_each("li", findings),
    tables = paste(tables, collapse = "\n"),
    verdict = if (length(limits) > 0) "failed" else "passed",
    checks = html_each("li", c(limits, "Effects are taken to add. No unseen drug is predicted.")),
    explorer = strength_map_html(x), methods = htmltools::htmlEscape(strength_method(x)),
    advice = ""
  )
}
