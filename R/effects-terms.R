# What strengths are measured, and what each context's own data say of them. A term is one column of
# one response's regression: a list of `to`, `from` (positions), `kind` and `treatment`.

most_terms <- 300

# The terms of some edges: their regulators' columns, sorted by response.
list_terms <- function(likelihood, from, to) {
  data <- likelihood$data
  model <- likelihood$model
  plan <- plan_columns(model, list(
    inhibits = inhibition(data, likelihood$regulators),
    knocks = knocked_out(data, likelihood$regulators) & heeds_knockouts(model)
  ), FALSE)
  sorted <- order(to, from)
  width <- tabulate(plan$owner, length(likelihood$regulators))
  column <- sequence(width[from[sorted]], cumsum(c(1L, width))[from[sorted]])
  list(
    to = rep(to[sorted], width[from[sorted]]), from = plan$owner[column], kind = plan$kind[column],
    treatment = plan$treatment[column]
  )
}

# The terms of total effects: every input on every response.
all_terms <- function(x) {
  n_from <- length(x$regulators)
  n_to <- length(x$responses)
  check_memory(
    as.double(n_from + length(x$model$others)) * n_to * (64 + 64 * length(x$context)),
    "Measuring the effects", "Choose fewer `responses`"
  )
  list(
    to = rep(seq_len(n_to), each = n_from), from = rep(seq_len(n_from), n_to),
    kind = rep("value", n_from * n_to), treatment = rep(NA_character_, n_from * n_to)
  )
}

is_totals <- function(x) inherits(x$model, "slt_totals")

# list(from, to) of some terms, and their `time` or `dose` if strengths are split by that.
term_names <- function(x, rows = seq_along(x$terms$to)) {
  from <- x$terms$from[rows]
  by <- x$model[["by"]]
  inputs <- if (is.null(by)) x$regulators else whole_inputs(x$model, x$regulators)
  names <- list(from = inputs[from], to = x$responses[x$terms$to[rows]])
  split <- x$model[["split"]]
  if (!is.null(by)) names[[by]] <- split$level[match(x$regulators, split$name)][from]
  shifts <- which(x$terms$kind[rows] != "value")
  own <- take_rows(x$terms, rows[shifts])
  endings <- c(inhibited = " while inhibited", target = " inhibited", knockout = " KO")
  ending <- ifelse(own$kind == "treatment", paste(" under", own$treatment), endings[own$kind])
  set_rows(names, shifts, list(from = paste0(names$from[shifts], ending)))
}

# The same for sentences and pictures.
told_names <- function(x, rows = seq_along(x$terms$to)) {
  names <- term_names(x, rows)
  replace(names, "from", list(with_ko(names$from, x$data)))
}

term_keys <- function(from, kind, treatment) paste(from, kind, treatment)

# The designs of some terms, with each term's `column` and with all their units.
term_designs <- function(likelihood, terms, contexts = seq_along(likelihood$data$contexts)) {
  designs <- designs_of(likelihood, contexts, sort(unique(terms$from)), unique(terms$to))
  keys <- term_keys(terms$from, terms$kind, terms$treatment)
  known <- unique(keys)
  code <- match(keys, known)
  lapply(designs, function(design) {
    plan <- design$plan
    own <- term_keys(c(0, design$regulators)[plan$owner + 1], plan$kind, plan$treatment)
    design$column <- match(known, own)[code]
    design$unit <- design[["unit"]] %||% rep(1, length(own))
    design$y_unit <- design$y_unit %||% rep(1, length(design$responses))
    design
  })
}

# Least squares of some responses of a design on the same `columns`, which may be NA.
own_regression <- function(design, columns, responses) {
  norms <- data_norms(design)
  scale <- norms$x[columns]
  scale[is.na(scale)] <- 0
  x <- cbind(design$x, 0)[, replace(columns, is.na(columns), ncol(design$x) + 1), drop = FALSE]
  y_scale <- norms$y[responses]
  gram <- cross_product(x)
  cross <- cross_product(x, design$y[, responses, drop = FALSE])
  parts <- eigen(gram, symmetric = TRUE)
  kept <- parts$values > 1e-10
  vectors <- parts$vectors[, kept, drop = FALSE]
  root <- times_columns(vectors, 1 / sqrt(parts$values[kept]))
  along <- crossprod(root, cross)
  known <- ifelse(rowSums(vectors^2) > 1 - 1e-8, 1, NA)
  ends <- apply(x / sqrt(design[["weight"]] %||% 1), 2, range)
  list(
    gram = gram * tcrossprod(scale), cross = times_columns(cross * scale, y_scale),
    alone = times_columns(root %*% along * known * inverse(scale), y_scale),
    inflation = rowSums(root^2) * known * inverse(scale)^2, width = (ends[2, ] - ends[1, ]) * scale,
    squares = pmax(1 - colSums(along^2), 0) * y_scale^2, df = max(design$df - sum(kept), 0),
    variance = y_scale^2 / design$df
  )
}

# The statistics of all contexts. For each term, its response `to` and the `width` of its values.
# Matrices of terms by contexts: `cross`, whether it is `measured`, the estimate `alone`, and its
# variance for unit noise as `inflation`. Matrices of responses by contexts: `gram` (a list),
# residual `squares`, their `df`, and the whole `variance`.
term_statistics <- function(likelihood, terms) {
  n <- c(length(terms$to), length(likelihood$responses), length(likelihood$data$contexts))
  rows_of <- split_by(seq_len(n[1]), terms$to, n[2])
  if (max(lengths(rows_of)) > most_terms) {
    fail(
      "strengths", "A response would have ", max(lengths(rows_of)), " strengths, and the most is ",
      most_terms, " for slopes, for a given `drift` and for cross-validation.",
      hint = "Choose some in `regulators` or `edges`, or leave out `drift`."
    )
  }
  keys <- term_keys(terms$from, terms$kind, terms$treatment)
  wiring <- vapply(rows_of, function(rows) paste(keys[rows], collapse = ";"), "")
  wiring <- match(wiring, wiring)
  cross <- width <- matrix(0, n[1], n[3])
  alone <- inflation <- cross + NA
  squares <- df <- matrix(0, n[2], n[3])
  variance <- df + NA
  gram <- matrix(lapply(lengths(rows_of), function(k) matrix(0, k, k)), n[2], n[3])
  for (design in Filter(function(one) one$df > 0, term_designs(likelihood, terms))) {
    at <- design$context
    for (group in split(seq_along(design$responses), wiring[design$responses])) {
      to <- design$responses[group]
      rows <- unlist(rows_of[to], use.names = FALSE)
      own <- own_regression(design, design$column[rows_of[[to[1]]]], group)
      cross[rows, at] <- own$cross
      width[rows, at] <- own$width
      alone[rows, at] <- own$alone
      inflation[rows, at] <- own$inflation
      gram[to, at] <- list(own$gram)
      squares[to, at] <- own$squares
      df[to, at] <- own$df
      variance[to, at] <- own$variance
    }
  }
  list(
    rows_of = rows_of, to = terms$to, width = apply(width, 1, max), measured = width > 0,
    cross = cross, alone = alone, inflation = inflation, gram = gram, squares = squares, df = df,
    variance = variance
  )
}
