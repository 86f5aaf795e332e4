# Plain sentences on what a design cannot tell.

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

# Inputs that move nearly all of many variables the same way, as an error of loading would.
loading_limit <- function(x, parts) {
  z <- matrix(parts$estimate[, 1] / parts$error[, 1], length(x$regulators))
  alike <- pmax(rowMeans(z > 2), rowMeans(z < -2)) > 0.85 & ncol(z) >= 15
  if (any(alike, na.rm = TRUE)) {
    paste0(
      named(unique(whole_inputs(x$model, x$regulators)[which(alike)])), " can move nearly all ",
      "variables the same way. Check that those samples and the controls were loaded alike."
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
      if (!is.null(x$data$time)) paste(" at time", x$data$time[rows[cell[1]]]), "."
    )
  }
}

# Where the shared shape shows that inputs given together do not add.
sum_limit <- function(x, state) {
  design <- state$design
  n <- tabulate(design$treatment)
  given <- design$setting$inputs[!duplicated(design$treatment), , drop = FALSE] != 0
  departure <- qr.resid(state$shape$additive$whole, state$shape$values)
  departure <- rowsum(departure[design$condition, , drop = FALSE], design$treatment)
  score <- times_columns(departure^2 / n, 1 / rowMeans(state$noise$variance))
  departs <- colSums(score[rowSums(given) > 1, , drop = FALSE] > 16) > 0
  if (any(departs)) {
    paste0(
      "Inputs that were given together do not simply add on ", named(x$responses[departs], 3),
      ". Their effects there are means over what else was given; `combinations = TRUE` parts them."
    )
  }
}

# What learning total effects has found.
effect_limits <- function(x, state) {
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
    if (!is.null(state$noise$ratio)) series_limit(design),
    if (any(silent)) {
      paste0(
        named(x$responses[silent]), " never changes in ", named(contexts[colSums(constant) > 0]),
        ", so its effects there are taken to be 0. If it was not detected, make it NA."
      )
    },
    if (!is.null(state$shape) && is.null(x$model$combined)) sum_limit(x, state),
    wild_limit(x, state)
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
      paste0(
        named(unique(term_names(x, which(rowSums(tangled[, !bare, drop = FALSE]) > 0))$from)),
        " cannot be told from each other or from the covariates in ",
        where(colSums(tangled) > 0 & !bare),
        ". There the other contexts decide, or the intervals are very wide."
      )
    },
    x$learned$limits %||% noise_limit(x, x$df, x$measured)
  )
}
