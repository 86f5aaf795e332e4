# Plain sentences on what a design cannot tell. Advice in terms of R has a sentence or a
# clause of its own.

# The facts of such texts, for those who do not use R. A name in quotes can hold anything. Saved
# strengths can have one fact that names an argument.
without_calls <- function(texts) {
  texts <- sub("with one name in `series` are", "of one series are", texts, fixed = TRUE)
  name <- r"("(?:[^"\\]|\\.)*")"
  clauses <- gregexpr(paste0("(?:", name, "|[^.;]|[.;](?! ))+[.;]? ?"), texts, perl = TRUE)
  facts <- vapply(regmatches(texts, clauses), function(own) {
    is_call <- grepl("`|\\w[(]|\\bNA\\b", gsub(name, "", own, perl = TRUE))
    sub(";$", ".", trimws(paste(own[!is_call], collapse = "")))
  }, "")
  facts[nzchar(facts)]
}

# Where the noise has no degrees of freedom of its own.
noise_limit <- function(x, df, measured, cells = FALSE) {
  full <- colSums(df) == 0 & colSums(measured) > 0
  if (!any(full)) {
    return(character())
  }
  paste0(
    "There are no more samples than regulators in ", named(x$data$contexts[full]),
    ", so the noise there is ",
    if (!all(full)) {
      "taken from the other contexts."
    } else if (cells) {
      "that of the cells. Another dish or donor may differ by more."
    } else if (is_totals(x) && is.null(x$given$drift)) {
      paste(
        "taken from the effects that seem to be 0. A failed sample would pass for an effect, and",
        "a true difference between contexts can pass for noise."
      )
    } else {
      "not known, and the intervals are wide."
    }
  )
}

control_limit <- function(design, df) {
  if (is.null(design$slot) && sum(df) > 0 && all(rowSums(df) <= control_df(design) + 0.01)) {
    paste(
      "Only the controls were repeated. If treated samples vary more than they do, some effects",
      "look too sure."
    )
  }
}

series_limit <- function(design) {
  heads <- !duplicated(design$series)
  sets <- design$treatment[heads & design$context == 1]
  shared <- is.null(design$slot) && all(
    colSums(design$setting$inputs[match(unique(sets), design$treatment), , drop = FALSE] != 0) > 2
  )
  if (has_lone_series(design) && !shared) {
    paste(
      "No series has a replicate, so an effect in a context cannot be told from an offset of its",
      "series. The intervals allow for offsets as large as the rest of the data suggest. If there",
      "were replicates, name their column in `series` of slt_data()."
    )
  }
}

dish_limit <- function(noise) {
  if (any(noise$common > 0.1)) {
    paste0(
      "Samples of one series or batch err alike across contexts (a mean correlation of ",
      signif(mean(noise$common), 1), "), as if from one dish. ",
      if (noise$uneven > 0) "Some contexts share more of that than others. ",
      "The intervals allow for that."
    )
  }
}

block_limit <- function(design) {
  if (isFALSE(design$blocks$used)) {
    paste(
      "Samples of one series are alike, but too few treatments have a control of their own",
      "series, or there are over", most_blocks, "series. So they were not compared in",
      "pairs, and effects are less sure than they might be. Try the paired treatments alone."
    )
  }
}

# Inputs that move most of many variables the same way, as an error of loading would.
loading_limit <- function(x, parts) {
  k <- length(x$regulators)
  some <- c(outer(seq_len(k), k * (scattered_rows(length(x$responses), 300) - 1), "+"))
  own <- take_rows(parts[c("alone", "alone_error")], some)
  weight <- 1 / own$alone_error^2
  z <- matrix(rowSums(own$alone * weight, na.rm = TRUE) / sqrt(rowSums(weight, na.rm = TRUE)), k)
  mostly <- function(z) rowMeans(z > 0, na.rm = TRUE) > 0.75 & rowMeans(z > 2, na.rm = TRUE) > 0.4
  alike <- which((mostly(z) | mostly(-z)) & rowSums(!is.na(z)) >= 15)
  if (length(alike) > 0) {
    paste0(
      named(unique(whole_inputs(x$model, x$regulators)[alike])), " can move most variables the ",
      "same way. Check that those samples and the controls were loaded or scaled alike."
    )
  }
}

wild_limit <- function(x, state) {
  wild <- lapply(state$own, `[[`, "wild")
  context <- which(lengths(wild) > 0)[1]
  if (!is.na(context)) {
    rows <- state$design$rows[state$design$parts[[context]]$at]
    cell <- arrayInd(wild[[context]][1], c(length(rows), length(x$responses)))
    inputs <- x$data$inputs[rows[cell[1]], state$design$inputs, drop = FALSE]
    given <- setdiff(whole_inputs(x$model, colnames(inputs)[inputs != 0]), names(x$model$combined))
    paste0(
      counted(sum(lengths(wild)), "value is", "values are"), " far from what like samples show, ",
      "as a failed spot would be, and hardly counted. The first is ", quoted(x$responses[cell[2]]),
      " in ", quoted(x$data$contexts[context]), ", under ",
      if (length(given) > 0) named(given) else "the control",
      if (!is.null(x$data$time)) paste(" at time", x$data$time[rows[cell[1]]]),
      ". predict() marks them all as `wild`."
    )
  }
}

# The responses in which the shared shape shows that inputs given together do not add.
departing_responses <- function(x, state) {
  if (is.null(state$shape) || !is.null(x$model$combined)) {
    return(integer())
  }
  design <- state$design
  n <- tabulate(design$treatment)
  given <- design$setting$inputs[!duplicated(design$treatment), , drop = FALSE] != 0
  departure <- qr.resid(state$shape$additive$whole, state$shape$values)
  departure <- rowsum(departure[design$condition, , drop = FALSE], design$treatment)
  score <- times_columns(departure^2 / n, 1 / rowMeans(state$noise$variance))
  unname(which(colSums(score[rowSums(given) > 1, , drop = FALSE] > 16) > 0))
}

sum_limit <- function(x, departs) {
  if (length(departs) > 0) {
    paste0(
      "Inputs that were given together do not simply add on ", named(x$responses[departs], 3),
      ". Their effects there are means over what else was given; `combinations = TRUE` parts them."
    )
  }
}

course_limits <- function(design) {
  lacking <- design$uncontrolled
  vapply(Filter(length, unique(lacking)), function(times) {
    same <- vapply(lacking, identical, NA, times)
    others <- sort(setdiff(unlist(design$levels$time[same]), times))
    paste0(
      "There is no control for ", named(unique(design$whole[same])), " at time ",
      listed(as.character(times)), ", so the effects are those at time ",
      listed(as.character(others)), " alone."
    )
  }, "")
}

# Contexts whose controls lack most of the times at which others have them.
borrowed_course_limit <- function(x, design) {
  times <- split_by(
    design$setting$time[design$untreated], design$context[design$untreated], length(design$parts)
  )
  lacking <- vapply(seq_along(times), function(i) {
    wanted <- intersect(design$setting$time[design$context == i], unlist(times))
    length(times[[i]]) > 0 && mean(wanted %in% times[[i]]) <= 0.5
  }, NA)
  if (any(lacking)) {
    paste0(
      "Most times have no control in ", named(x$data$contexts[lacking]), ". The untreated are ",
      "taken to change there as in the other contexts, and any difference passes for an effect."
    )
  }
}

# Variables that take many values, but the lowest again and again.
floor_limit <- function(x, design) {
  data <- x$data
  if (data$recipe$counts > 0 || !is.null(data$cells)) {
    return(NULL)
  }
  # Controls may all be 0 because the values are changes from them.
  rows <- design$rows[!design$untreated]
  values <- data$values[rows[scattered_rows(length(rows), 500)], x$responses, drop = FALSE]
  clamped <- apply(values, 2, function(own) {
    own <- own[!is.na(own)]
    low <- own == min(own, Inf)
    sum(low) >= max(5, length(own) / 20) && length(unique(own)) > max(sum(!low) / 2, 5) &&
      sum(low) > 3 * max(tabulate(match(own[!low], own[!low])))
  })
  if (any(clamped)) {
    paste0(
      "Many values of ", named(x$responses[clamped]), " are equal and the lowest, as at a limit ",
      "of detection. A fall below it cannot be seen, so effects look too small where the level is ",
      "low, and contexts can seem to differ for that alone."
    )
  }
}

# What learning total effects has found.
effect_limits <- function(x, state, departs) {
  design <- state$design
  contexts <- x$data$contexts
  bare <- !vapply(design$parts, `[[`, NA, "level") & design$intercept
  constant <- by_context(state$own, "constant")[[1]]
  silent <- rowSums(constant) > 0
  as.character(c(
    if (any(bare)) {
      paste0(
        "There is no control in ", named(contexts[bare]), ", so effects there are measured from ",
        "the median perturbation. If a label is the control, name it in `control` of slt_data(). ",
        "If the values are changes from a control already, say `intercept = FALSE`."
      )
    },
    if (is.null(x$given$noise)) {
      noise_limit(x, state$residual_df, state$statistics$measured, !is.null(x$data$cells))
    },
    if (is.null(x$given$noise)) control_limit(design, state$residual_df),
    if (!is.null(state$noise$ratio)) series_limit(design),
    dish_limit(state$noise), block_limit(design),
    if (!is.null(design$uncontrolled)) c(course_limits(design), borrowed_course_limit(x, design)),
    floor_limit(x, design),
    if (any(silent)) {
      paste0(
        named(x$responses[silent]), " never changes in ", named(contexts[colSums(constant) > 0]),
        ", so its effects there are taken to be 0. If it was not detected, make it NA."
      )
    },
    sum_limit(x, departs), wild_limit(x, state)
  ))
}

strength_limits <- function(x) {
  tangled <- x$measured & is.na(x$alone)
  where <- function(which) named(x$data$contexts[which])
  bare <- colSums(tangled) > 0 & isTRUE(x$model[["intercept"]])
  if (any(bare)) {
    rows <- settled_rows(x$data)$row
    treated <- rowSums(x$data$inputs[rows, c(x$regulators, x$model$others), drop = FALSE] != 0) > 0
    bare <- bare & tabulate(x$data$context[rows][!treated], length(bare)) == 0
  }
  c(
    if (any(bare)) {
      paste0(
        "There is no control in ", where(bare), ", so only differences between inputs are known ",
        "there. If a label is the control, name it in `control` of slt_data(). Only if the ",
        "values are changes from a control already, say `intercept = FALSE`."
      )
    },
    if (any(tangled[, !bare])) {
      names <- term_names(x, which(rowSums(tangled[, !bare, drop = FALSE]) > 0))
      some <- unique(names$to)
      paste0(
        if (length(some) < length(unique(x$terms$to))) paste0("For ", named(some), ", "),
        named(unique(names$from)),
        " cannot be told from each other or from the covariates in ",
        where(colSums(tangled) > 0 & !bare),
        ". There the other contexts decide, ",
        if (is.null(x$learned)) "or the intervals are very wide." else "and no effect is sure."
      )
    },
    x$learned$limits %||% noise_limit(x, x$df, x$measured)
  )
}
