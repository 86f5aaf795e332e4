# From data to the Gram matrices that the core scores.

# The rows of the regression: responses `y`, their predictors `x`, and what is known of each row.
regression_rows <- function(data, model, regulators, responses) {
  rows <- model_rows(model, data)
  list(
    row = rows$row, context = data$context[rows$row], treatment = data$treatment[rows$row],
    first = rows$first, x = predictor_values(data, regulators)[rows$before, , drop = FALSE],
    y = data$values[rows$row, responses, drop = FALSE]
  )
}

# The same for responses, whose inhibition only the "_in" models heed.
inhibited_responses <- function(data, model, responses) {
  inhibition(data, responses) & any(endsWith(as.character(model[["interventions"]]), "_in"))
}

# The design columns, sorted by the regulator that owns them; those of owner 0 are in every
# model. `targeted` says whether the response is itself inhibited in some rows. The kinds are
# "value" (of the owner), "inhibited" (its second column under a mechanism model), and the
# indicators "target" (the owner is inhibited), "treatment" and "response".
plan_columns <- function(model, inhibits, targeted) {
  uses <- function(name) name %in% model$interventions
  all <- seq_len(ncol(inhibits))
  inhibited <- all[colSums(inhibits) > 0]
  by_treatment <- uses("fixed_out") && model$fixed_effects == "treatment"
  pairs <- which(inhibits & by_treatment, arr.ind = TRUE)
  owners <- list(
    response = if (targeted && uses("fixed_in")) 0L,
    value = all,
    inhibited = if (uses("mechanism_out")) inhibited else if (targeted && uses("mechanism_in")) all,
    target = if (uses("fixed_out") && !by_treatment) inhibited,
    treatment = pairs[, 2]
  )
  owner <- unlist(owners, use.names = FALSE)
  treatment <- c(rep(NA, length(owner) - nrow(pairs)), rownames(inhibits)[pairs[, 1]])
  plan <- list(owner = owner, kind = rep(names(owners), lengths(owners)), treatment = treatment)
  lapply(plan, `[`, order(owner))
}

# The planned columns for rows with predictors `x`, before centring. NA marks a row in which a
# column is switched off. `own` marks the rows in which the response is inhibited.
raw_columns <- function(plan, model, x, inhibits, treatment, own) {
  uses <- function(name) name %in% model$interventions
  inhibited <- function(columns) inhibits[treatment, plan$owner[columns], drop = FALSE]
  raw <- x[, pmax(plan$owner, 1L), drop = FALSE]
  dimnames(raw) <- NULL
  values <- which(plan$kind == "value")
  second <- which(plan$kind == "inhibited")
  if (uses("mechanism_in")) {
    raw[own, values] <- NA
    raw[!own, second] <- NA
  } else if (uses("perfect_out") || uses("mechanism_out")) {
    values <- values[colSums(inhibits)[plan$owner[values]] > 0]
    raw[, values][inhibited(values)] <- NA
    raw[, second][!inhibited(second)] <- NA
  }
  raw[, plan$kind == "target"] <- inhibited(plan$kind == "target")
  raw[, plan$kind == "response"] <- own
  for (j in which(plan$kind == "treatment")) {
    raw[, j] <- rownames(inhibits)[treatment] == plan$treatment[j]
  }
  raw
}

# Responses of one context share a design if they use the same rows in the same way.
group_responses <- function(y, own) {
  special <- which(colSums(is.na(y) | own) > 0)
  key <- character(ncol(y))
  key[special] <- vapply(special, function(j) {
    paste(c(which(is.na(y[, j])), 0, which(own[, j])), collapse = " ")
  }, "")
  unname(split(seq_along(key), match(key, key)))
}

# Some of the columns that C_standardise_columns has made.
take_columns <- function(columns, kept) {
  if (all(kept)) {
    return(columns)
  }
  list(
    unit = columns$unit[, kept, drop = FALSE], centre = columns$centre[, kept, drop = FALSE],
    norm = columns$norm[kept]
  )
}

# The designs of `responses` that share their rows: one for those that vary, and one without
# columns, which gives flat evidence, for the rest.
new_designs <- function(raw, plan, y, first, g, n_regulators, responses, context) {
  df <- max(0L, length(first) - any(first) - any(!first))
  all_x <- .Call(C_standardise_columns, raw, first)
  all_y <- .Call(C_standardise_columns, y, first)
  varies <- all_y$norm > 0 & df > 0
  lapply(c(if (any(varies)) TRUE, if (!all(varies)) FALSE), function(informative) {
    kept <- informative & (all_x$norm > 0 | plan$kind == "value")
    if (!all(kept)) plan <- lapply(plan, `[`, kept)
    x <- take_columns(all_x, kept)
    y <- take_columns(all_y, varies == informative)
    c(.Call(C_cross_products, x$unit, y$unit), list(
      start = cumsum(tabulate(plan$owner + 1L, n_regulators + 1L)), df = df * informative,
      g = as.double(g %||% length(first)), responses = responses[varies == informative],
      context = context, plan = plan, n_later = sum(!first),
      x_centre = x$centre, x_norm = x$norm, y_centre = y$centre, y_norm = y$norm
    ))
  })
}

# The evidence of a job, as src/glue/unpack.c reads it.
#' @export
model_designs.slt_model <- function(model, spec, regulators, responses) {
  data <- spec$data
  rows <- regression_rows(data, model, regulators, responses)
  inhibits <- inhibition(data, regulators)
  hits <- inhibited_responses(data, model, responses)
  plain <- !anyNA(rows$y) && !any(hits)
  usual_plan <- plan_columns(model, inhibits, FALSE)
  usual <- raw_columns(
    usual_plan, model, rows$x, inhibits, rows$treatment, logical(length(rows$row))
  )

  group_designs <- function(at, group, context) {
    own <- hits[rows$treatment[at], group[1]]
    used <- !is.na(rows$y[at, group[1]]) & !(own & "perfect_in" %in% model$interventions)
    at <- at[used]
    plan <- usual_plan
    if (any(own[used])) {
      plan <- plan_columns(model, inhibits, TRUE)
      raw <- raw_columns(
        plan, model, rows$x[at, , drop = FALSE], inhibits, rows$treatment[at], own[used]
      )
    } else {
      raw <- usual[at, , drop = FALSE]
    }
    y <- rows$y[at, group, drop = FALSE]
    new_designs(raw, plan, y, rows$first[at], model$g, length(regulators), group, context)
  }
  by_context <- split(seq_along(rows$row), factor(rows$context, seq_along(data$contexts)))
  designs <- lapply(seq_along(by_context), function(context) {
    at <- by_context[[context]]
    groups <- if (plain) {
      list(seq_along(responses))
    } else {
      group_responses(rows$y[at, , drop = FALSE], hits[rows$treatment[at], , drop = FALSE])
    }
    unlist(lapply(groups, group_designs, at = at, context = context), recursive = FALSE)
  })
  index_designs(unlist(designs, recursive = FALSE), length(data$contexts), length(responses))
}

index_designs <- function(designs, n_contexts, n_responses) {
  design_of <- column_of <- matrix(0L, n_contexts, n_responses)
  for (i in seq_along(designs)) {
    own <- designs[[i]]$responses
    design_of[designs[[i]]$context, own] <- i - 1L
    column_of[designs[[i]]$context, own] <- seq_along(own) - 1L
  }
  list(designs = designs, design_of = design_of, column_of = column_of)
}

# A design's columns for new rows, centred as they were in the fit.
centred_columns <- function(design, model, x, inhibits, treatment, own, first) {
  raw <- raw_columns(design$plan, model, x, inhibits, treatment, own)
  centred <- raw - design$x_centre[first + 1, , drop = FALSE]
  centred[is.na(centred)] <- 0
  centred
}
