# From data to the designs that the core scores; see slt_design in src/core/job.h.

# The rows of the regression: responses `y`, their predictors `x`, and what is known of each row.
# `picked` lists the data's rows to use, perhaps repeatedly.
regression_rows <- function(data, model, regulators, responses, picked = NULL) {
  rows <- model_rows(model, data)
  if (!is.null(picked)) rows <- lapply(rows, `[`, match(picked, rows$row, nomatch = 0L))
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
  by_treatment <- uses("fixed_out") && identical(model[["fixed_effects"]], "treatment")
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

# Responses of one context share a design if they use the same rows in the same way, and have the
# same `key`.
group_responses <- function(y, own, key = character(ncol(y))) {
  own <- array(own, dim(y))
  special <- which(colSums(is.na(y) | own) > 0)
  key[special] <- vapply(special, function(j) {
    paste(c(key[j], 0, which(is.na(y[, j])), 0, which(own[, j])), collapse = " ")
  }, "")
  unname(split(seq_along(key), match(key, key)))
}

# Some of the columns that standardise() has made.
take_columns <- function(columns, kept) {
  if (all(kept)) {
    return(columns)
  }
  list(
    unit = columns$unit[, kept, drop = FALSE], centre = columns$centre[, kept, drop = FALSE],
    norm = columns$norm[kept]
  )
}

# list(gram, cross): x'x and x'y, as vectors.
cross_products <- function(x, y) .Call(C_cross_products, x, y, chosen_build())

inverse <- function(norm) replace(1 / norm, norm == 0, 0)

# Where each regulator's columns `start`, and the column of its `shift` under inhibition. Of
# several treatments, that with the fewest targets says most about one of them.
index_columns <- function(plan, inhibits) {
  shifts <- which(plan$kind == "treatment")
  if (length(shifts) > 0) {
    shifts <- shifts[order(-rowSums(inhibits)[match(plan$treatment[shifts], rownames(inhibits))])]
  }
  shifts <- c(shifts, which(plan$kind == "target"))
  list(
    start = cumsum(tabulate(plan$owner + 1L, ncol(inhibits) + 1L)),
    shift = replace(rep(-1L, ncol(inhibits)), plan$owner[shifts], shifts - 1L)
  )
}

# The designs of `responses` that share their rows, from their standardised columns: one for
# those that vary, and one without columns, which gives flat evidence, for the rest.
split_designs <- function(all_x, all_y, plan, df, g, inhibits, responses, form) {
  varies <- all_y$norm > 0 & df > 0
  n_rows <- nrow(all_y$unit)
  lapply(c(if (any(varies)) TRUE, if (!all(varies)) FALSE), function(informative) {
    kept <- informative & (all_x$norm > 0 | plan$kind == "value")
    if (!all(kept)) plan <- lapply(plan, `[`, kept)
    x <- take_columns(all_x, kept)
    y <- take_columns(all_y, varies == informative)
    c(
      if (form == "gram") cross_products(x$unit, y$unit) else list(x = x$unit, y = y$unit),
      index_columns(plan, inhibits),
      list(
        df = df * informative, g = as.double(g %||% n_rows), n_rows = n_rows,
        responses = responses[varies == informative], plan = plan, x_centre = x$centre,
        x_norm = x$norm, y_centre = y$centre, y_norm = y$norm
      )
    )
  })
}

# One design for all responses of a context, each with its own rows. The core centres the columns.
masked_design <- function(raw, plan, y, first, g, inhibits, context) {
  seen <- !is.na(y)
  y <- standardise(y, first)
  df <- (colSums(seen) - colSums(!is.na(y$centre))) * (y$norm > 0)
  c(index_columns(plan, inhibits), list(
    x = raw, y = replace(y$unit, !seen, NA), n_rows = nrow(raw), row_class = as.integer(first),
    df = 0L, g = 0, own_df = as.integer(df), responses = seq_along(df), context = context,
    own_g = rep_len(as.double(g %||% colSums(seen)), length(df))
  ))
}

#' @export
model_designs.slt_model <- function(model, spec, regulators, responses, forms) {
  data <- spec$data
  rows <- regression_rows(data, model, regulators, responses, spec$picked)
  inhibits <- inhibition(data, regulators)
  hits <- inhibited_responses(data, model, responses)
  if ("perfect_in" %in% model$interventions) rows$y[hits[rows$treatment, , drop = FALSE]] <- NA
  plain <- !anyNA(rows$y) && !any(hits)
  usual_plan <- plan_columns(model, inhibits, FALSE)
  usual <- raw_columns(
    usual_plan, model, rows$x, inhibits, rows$treatment, logical(length(rows$row))
  )

  group_designs <- function(at, group, context) {
    at <- at[!is.na(rows$y[at, group[1]])]
    own <- hits[rows$treatment[at], group[1]]
    plan <- usual_plan
    if (any(own)) {
      plan <- plan_columns(model, inhibits, TRUE)
      raw <- raw_columns(plan, model, rows$x[at, , drop = FALSE], inhibits, rows$treatment[at], own)
    } else {
      raw <- usual[at, , drop = FALSE]
    }
    first <- rows$first[at]
    designs <- split_designs(
      standardise(raw, first), standardise(rows$y[at, group, drop = FALSE], first), plan,
      max(0L, length(first) - any(first) - any(!first)), model$g, inhibits, group, forms[context]
    )
    lapply(designs, c, list(context = context, n_later = sum(!first)))
  }
  unlist(recursive = FALSE, lapply(which(!is.na(forms)), function(context) {
    at <- which(rows$context == context)
    if (forms[context] == "masked") {
      return(list(masked_design(
        usual[at, , drop = FALSE], usual_plan, rows$y[at, , drop = FALSE], rows$first[at], model$g,
        inhibits, context
      )))
    }
    groups <- if (plain) {
      list(seq_along(responses))
    } else {
      group_responses(rows$y[at, , drop = FALSE], hits[rows$treatment[at], , drop = FALSE])
    }
    unlist(lapply(groups, group_designs, at = at, context = context), recursive = FALSE)
  }))
}

# The designs of one context, as columns, with the positions of their regulators and responses.
designs_of <- function(spec, context, regulators, responses) {
  forms <- replace(rep(NA, length(spec$data$contexts)), context, "columns")
  designs <- model_designs(
    spec$model, spec, spec$regulators[regulators], spec$responses[responses], forms
  )
  lapply(designs, function(design) {
    design$regulators <- regulators
    design$responses <- responses[design$responses]
    design
  })
}
