# The one path from samples to the designs that the core scores (slt_design in src/core/job.h):
# rows, columns, whitening, and the removal of X0. A context's designs take one of these forms.
#
#   "gram"     Gram matrices, for each group of responses that share their rows
#   "columns"  the same groups, as columns
#   "masked"   raw columns for all responses, which the core centres in each one's own rows
#   "updated"  Gram matrices with a change of low rank for each response; see design-updated.R

# The designs of the contexts whose `forms` are not NA. With `totals`, see with_total_shifts().
# `candidates` may list for each response the only regulators that it needs.
build_designs <- function(likelihood, regulators, responses, forms, totals = FALSE,
                          candidates = NULL) {
  # The hidden causes pass through every measured regulator, whichever of them may be parents.
  hidden <- "updated" %in% forms && setting_of(likelihood, "hidden") > 0
  framed <- if (hidden) union(regulators, likelihood$regulators) else regulators
  frame <- new_frame(likelihood, framed, responses)
  frame$weights <- row_weights(likelihood)
  picked <- likelihood$picked
  if (!is.null(picked)) {
    picked <- split(picked, factor(likelihood$data$context[picked], seq_along(forms)))
  }
  keys <- frame$steps$keys(likelihood, responses)
  request <- list(
    keys = keys, totals = totals, hidden = hidden,
    plan = if (is.null(keys)) usual_plan(likelihood$model, frame),
    chosen = seq_along(regulators), itself = match(responses, framed),
    downdated = "updated" %in% forms && is_screen(likelihood),
    candidates = if ("updated" %in% forms) candidates
  )
  unlist(recursive = FALSE, lapply(which(!is.na(forms)), function(context) {
    context_designs(
      likelihood, context_part(frame, likelihood$model, context),
      c(request, list(form = forms[context], picked = picked[[context]]))
    )
  }))
}

context_designs <- function(likelihood, part, request) {
  model <- likelihood$model
  keys <- request$keys
  designs <- list()
  for (alike in alike_responses(part, keys$columns)) {
    own <- part$hits[part$treatment, alike[1]]
    usual <- if (!any(own)) request$plan
    plan <- usual %||% part$steps$plan(model, part, own, keys$setting[alike[1], ])
    raw <- part$steps$columns(model, plan, part, own)
    y <- if (length(alike) == ncol(part$y)) part$y else part$y[, alike, drop = FALSE]
    if (request$form == "masked") {
      return(list(masked_design(likelihood, part, plan, raw, request$picked)))
    }
    groups <- if (request$downdated || is.null(keys) && !anyNA(y)) {
      list(seq_along(alike))
    } else {
      group_columns(is.na(y), keys$rows[alike])
    }
    for (group in groups) {
      designs <- c(designs, group_designs(likelihood, part, plan, raw, alike[group], request))
    }
  }
  with_units(designs, part)
}

# The designs of responses that share their rows, plan and settings: one for those that vary, and
# one without columns, which gives flat evidence, for the rest.
group_designs <- function(likelihood, part, plan, raw, group, request) {
  y <- if (length(group) == ncol(part$y)) part$y else part$y[, group, drop = FALSE]
  used <- request$downdated | !is.na(y[, 1])
  setting <- request$keys$setting[group[1], ]
  whiten <- function(x) {
    part$steps$whiten(likelihood$model, part, x, y, used, request$picked, setting)
  }
  white <- whiten(if (request$totals) with_total_shifts(raw, plan, used, part$weight) else raw)
  base <- white$base
  x <- remove_base(white$x, base)
  causes <- if (request$hidden) {
    plain <- if (request$totals) remove_base(whiten(raw)$x, base) else x
    hidden_causes(plain, plan, part$is_input)
  }
  if (length(request$chosen) < ncol(part$x)) {
    kept <- plan$owner <= length(request$chosen)
    x <- take_columns(x, kept)
    plan <- lapply(plan, `[`, kept)
  }
  n <- length(white$rows)
  df <- max(n - base$rank, 0L)
  absent <- if (request$downdated) is.na(white$y)
  all_y <- remove_base(if (request$downdated) fill_absent(white$y) else white$y, base)
  varies <- all_y$norm > 0 & df > 0
  common <- c(white$keep, list(
    context = part$context, g = as.double(g_of(likelihood, n)), n_rows = n,
    rows = part$row[white$rows], log_det = white$log_det, z_centre = white$z_centre
  ))
  design_of <- function(own, kept, factor) {
    if (!all(kept)) plan <- lapply(plan, `[`, kept)
    x <- take_columns(x, kept)
    y <- take_columns(all_y, own)
    index <- attr(plan, "index") %||%
      index_columns(plan, part$inhibits[, request$chosen, drop = FALSE])
    design <- c(common, index, list(
      df = as.integer(df * varies[own][1]), responses = group[own], plan = plan,
      x_centre = x$centre, x_norm = x$norm, x_slopes = x$slopes,
      y_centre = y$centre, y_norm = y$norm, y_slopes = y$slopes
    ))
    switch(request$form,
      gram = c(design, list(gram = cross_product(x$unit), cross = cross_product(x$unit, y$unit))),
      columns = c(design, list(x = x$unit, y = y$unit)),
      updated_design(likelihood, design, x$unit, y$unit, base, factor, absent[, own, drop = FALSE])
    )
  }
  kinds <- varies * (1 + request$itself[group] %in% causes$owner)
  unlist(recursive = FALSE, lapply(unique(kinds), function(kind) {
    alike <- which(kinds == kind)
    factor <- if (request$form == "updated") {
      hidden_factor(
        if (kind > 0) causes, request$itself[group[alike]], setting_of(likelihood, "hidden") * df,
        x$unit, all_y$unit[, alike, drop = FALSE], request$downdated
      )
    }
    usable <- kind > 0 & (x$norm > 0 | plan$kind == "value")
    if (is.null(request$candidates)) {
      return(list(design_of(kinds == kind, usable, take_factor(factor, usable, TRUE))))
    }
    # Where responses have few candidates, a Gram matrix for every 16 costs far less than one.
    lapply(unname(split(alike, (seq_along(alike) - 1L) %/% 16L)), function(own) {
      kept <- usable & plan$owner %in% c(0, unlist(request$candidates[group[own]]))
      design_of(seq_along(group) %in% own, kept, take_factor(factor, kept, alike %in% own))
    })
  }))
}

# One design for all responses of a context, each with its own rows. The core centres the columns.
masked_design <- function(likelihood, part, plan, raw, picked) {
  rows <- picked_rows(part, seq_along(part$row), picked)
  first <- part$first[rows]
  seen <- !is.na(part$y[rows, , drop = FALSE])
  y <- standardise(part$y[rows, , drop = FALSE], first)
  df <- (colSums(seen) - colSums(!is.na(y$centre))) * (y$norm > 0)
  c(index_columns(plan, part$inhibits), list(
    x = raw[rows, , drop = FALSE], y = replace(y$unit, !seen, NA), n_rows = length(rows),
    row_class = as.integer(first), df = 0L, g = 0, own_df = as.integer(df),
    responses = seq_along(df), context = part$context, y_norm = y$norm, log_det = 0,
    rows = part$row[rows],
    own_g = as.double(g_of(likelihood, colSums(seen)))
  ))
}

# The designs of some contexts, as columns, with the positions of their regulators and responses.
# Hidden causes count as noise in them.
designs_of <- function(likelihood, contexts, regulators, responses, totals = FALSE) {
  forms <- replace(rep(NA, length(likelihood$data$contexts)), contexts, "columns")
  designs <- build_designs(
    likelihood, likelihood$regulators[regulators], likelihood$responses[responses], forms, totals
  )
  lapply(designs, function(design) {
    design$regulators <- regulators
    design$responses <- responses[design$responses]
    design
  })
}

plain_whiten <- function(model, part, x, y, used, picked, setting) {
  rows <- picked_rows(part, which(used), picked)
  whole <- is.null(picked) && length(rows) == nrow(x)
  take <- function(x) if (whole) x else x[rows, , drop = FALSE]
  first <- part$first[rows]
  weight <- part$weight[rows]
  z <- take(part$z)
  if (isFALSE(model[["intercept"]])) {
    # Levels of a covariate must not bring an intercept back.
    centre <- replace(colMeans(z), colnames(z) %in% model[["others"]], 0)
    base <- new_base(NULL, z - rep(centre, each = nrow(z)), weight = weight)
    base$centre <- matrix(centre, 1)
  } else {
    base <- new_base(first, z, weight = weight)
  }
  list(
    rows = rows, x = take(x), y = take(y), base = base, log_det = 0, z_centre = base$centre,
    keep = list(n_later = sum((weight %||% 1L) * !first), weight = weight)
  )
}
