# The replicates and intervals behind some rows of a contrast, and what they say in plain words.

# What a contrast keeps of its replicates: for each term its `names`, the degrees of freedom of its
# test and its `estimate` and `error` in each replicate; and their `value` and `label`.
replicates_of <- function(x, value, df) {
  unit <- replicate_units(x, value)
  first <- match(seq_len(max(unit, na.rm = TRUE)), unit)
  merged <- anyDuplicated(unit, incomparables = NA) > 0
  own <- if (merged) {
    merge_contexts(x, unit)
  } else {
    lapply(x[c("alone", "alone_error")], function(values) values[, first, drop = FALSE])
  }
  list(
    names = term_names(x), df = df, estimate = own$alone, error = own$alone_error,
    value = value[first],
    label = if (merged) x$data$labels[first, kin_column(x, value)] else x$data$contexts[first]
  )
}

# The term of each row of a contrast; NA for a row that was changed by hand.
terms_of_rows <- function(rows, names) {
  vapply(seq_len(nrow(rows)), function(i) {
    found <- which(names$to == rows$to[i])
    for (column in intersect(names(names), names(rows))) {
      found <- found[names[[column]][found] %in% rows[[column]][i]]
    }
    c(found, NA)[1]
  }, 0L)
}

# The 90% margins of the two sides' means. The test's variance is shared out by how each side
# varies, so the intervals part about as far as the test is sure.
side_margins <- function(rows, own, terms) {
  variance <- vapply(c(1, 0), function(side) {
    of_side <- function(values) values[terms, own$value == side, drop = FALSE]
    y <- of_side(own$estimate)
    n <- rowSums(!is.na(y))
    scatter <- rowSums((y - rowMeans(y, na.rm = TRUE))^2, na.rm = TRUE)
    (scatter + rowMeans(of_side(own$error)^2, na.rm = TRUE)) / n^2
  }, numeric(length(terms)))
  variance <- matrix(variance, ncol = 2)
  sqrt(variance / rowSums(variance)) * rows$std.error * stats::qt(0.95, own$df[terms])
}

# For some `rows` of a contrast, their `labels`, and tables by `row`: the `dots` of the replicates,
# and unless it is a trend the `means` of side 1 and 2. A contrast of format 3 has only the means.
contrast_dots <- function(contrast, rows) {
  sides <- sides_of(contrast)
  top <- as_table(c(contrast))[rows, ]
  told <- told_rows(top, sides)
  own <- sides$replicates
  terms <- if (!is.null(own)) terms_of_rows(top, own$names)
  n <- length(rows)
  dots <- as_table(list(
    row = rep(seq_len(n), length(own$value)), estimate = as.double(own$estimate[terms, ]),
    error = as.double(own$error[terms, ]),
    value = rep(as.double(own$value), each = n), label = rep(as.character(own$label), each = n)
  ))
  has_errors <- !is.null(own) && is.numeric(top[["std.error"]])
  means <- if (!is.null(sides$labels)) {
    margin <- if (has_errors) c(side_margins(top, own, terms)) else NA
    mean <- c(top$a, top$b)
    as_table(list(
      row = rep(seq_len(n), 2), side = rep(1:2, each = n), mean = mean, low = mean - margin,
      high = mean + margin
    ))
  }
  list(
    labels = paste(told$effect, "on", told$to, recycle0 = TRUE),
    dots = dots[!is.na(dots$estimate), ], means = means
  )
}

# The names of the sides, with what they are values of.
side_names <- function(sides) {
  said <- is.null(sides$by) || any(grepl(tolower(sides$by), tolower(sides$labels), fixed = TRUE))
  plain <- said | sides$labels == "the others"
  ifelse(plain, sides$labels, paste(sides$by, sides$labels))
}

# Some rows of a contrast as a `verb` and `where`, which rows that tell the same story share. An
# effect is "only" on one side if the other's interval holds 0 and stays within 40% of its size,
# or stays within a tenth; and if no context there clearly has half of it.
difference_phrases <- function(contrast, rows) {
  sides <- sides_of(contrast)
  if (is.null(sides$labels)) {
    way <- ifelse(contrast$difference[rows] > 0, "rises", "falls")
    return(list(
      verb = rep("has an effect on", length(rows)),
      where = paste("that", way, "with", sides$by %||% "the contexts' value")
    ))
  }
  drawn <- contrast_dots(contrast, rows)
  means <- drawn$means
  i <- seq_along(rows)
  second <- abs(means$mean[i]) < abs(means$mean[-i])
  strong <- means[i + length(i) * second, ]
  weak <- means[i + length(i) * !second, ]
  names <- side_names(sides)
  reach <- pmax(abs(weak$low), abs(weak$high)) / abs(strong$mean)
  clear <- strong$low * strong$high > 0
  weak_is_sure <- weak$low * weak$high > 0
  dots <- drawn$dots[2 - drawn$dots$value == weak$side[drawn$dots$row], ]
  responds <- abs(dots$estimate) > pmax(3 * dots$error, abs(strong$mean[dots$row]) / 2)
  form <- rep("in %s, but not surely in %s", length(rows))
  form[weak_is_sure & weak$mean / strong$mean > 0] <- "more in %s than in %s"
  form[weak_is_sure & weak$mean / strong$mean < -0.2] <- "in %s, but does the opposite in %s"
  form[reach < ifelse(weak_is_sure, 0.1, 0.4)] <- "only in %s, and hardly or not at all in %s"
  form[!weak_is_sure & i %in% dots$row[responds]] <- "in %s, while it varies in %s"
  verb <- ifelse(strong$mean > 0, "raises", "lowers")
  list(
    verb = replace(verb, !clear, "acts on"),
    where = sprintf(
      replace(form, !clear, "differently in %s and in %s"), names[strong$side], names[weak$side]
    )
  )
}

and_listed <- function(x, most = 6) {
  if (length(x) > most) x <- c(x[seq_len(most)], "others")
  if (length(x) < 2) x else paste(paste(x[-length(x)], collapse = ", "), "and", x[length(x)])
}

# The `most` leading stories among some `rows` of a contrast, the largest first, each in a sentence.
# One that is small beside the others is left to the picture.
difference_stories <- function(contrast, rows, most = 3) {
  if (length(rows) == 0) {
    return(character())
  }
  told <- told_rows(as_table(c(contrast))[rows, ], sides_of(contrast))
  phrases <- difference_phrases(contrast, rows)
  story <- row_groups(cbind(told$effect, phrases$verb, phrases$where))
  stories <- split(seq_along(rows), story)
  weight <- vapply(stories, function(own) sum(abs(contrast$difference[rows[own]])), 0)
  best <- utils::head(order(-weight), most)
  largest <- vapply(stories[best], function(own) abs(contrast$difference[rows[own[1]]]), 0)
  vapply(unname(stories[best[largest >= max(largest) / 3]]), function(own) {
    first <- own[1]
    paste0(
      told$effect[first], " ", phrases$verb[first], " ", and_listed(told$to[own]), " ",
      phrases$where[first], "."
    )
  }, "")
}
