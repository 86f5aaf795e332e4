# Inputs, covariates, knock-outs and hidden causes from their formulas, with n x n matrices, sharing
# no code with the package.

# A random experiment: a table with `line`, `drug`, `ligand`, `dose`, `ko`, `batch` and `age`.
design_case <- function(seed, kind = "steady", n_variables = 4, gaps = runif(1) < 0.5) {
  case <- random_case(seed, n_variables, 3, d = one_of(1:2), messy = FALSE)
  lines <- unique(case$table$line)
  variables <- case$variables
  units <- do.call(rbind, lapply(lines, function(line) {
    n <- if (kind == "dbn") 12 else one_of(26:34)
    draw <- function(...) sample(rep_len(c(...), n))
    data.frame(
      line,
      unit = seq_len(n), drug = draw("DMSO", "a", "b", "DMSO", "c", "a+c"),
      ligand = draw("PBS", "EGF", "HGF", "EGF+HGF"), dose = round(runif(n), 2),
      ko = draw("", "", "", "", "", "", "sgv1", "v2_1", "v1+v3"), batch = draw("x", "y", "z")
    )
  }))
  table <- if (kind == "dbn") merge(units, data.frame(time = 1:4)) else units
  table <- table[order(table$line, table$unit), ]
  table$age <- rnorm(nrow(table))
  shared <- rnorm(nrow(table)) + (table$batch == "x") + 2 * grepl("EGF", table$ligand)
  for (v in variables) table[[v]] <- rnorm(nrow(table)) + runif(1, -1, 1) * shared
  if (gaps) for (v in variables) table[[v]][runif(nrow(table)) < 0.06] <- NA
  chosen <- function(name) if (runif(1) < 0.7) name
  case[c("table", "likelihood", "hidden", "strength")] <- list(
    table, kind, one_of(c(0, 0.1, 1, 10)), NULL
  )
  case$roles <- list(
    inputs = c(chosen("ligand"), chosen("dose")), knockouts = chosen("ko"),
    covariates = c(chosen("batch"), chosen("age"))
  )
  case$network <- case$network[0, ]
  case$model$self_edges <- kind == "dbn"
  if (kind != "dbn") case$model[c("initial", "fixed_effects")] <- list(FALSE, "target")
  if (kind == "undirected") case$model$interventions <- character()
  case$regulators <- c(case$regulators, colnames(reference_inputs(case, table)))
  case
}

reference_inputs <- function(case, table) {
  cbind(
    matrix(0, nrow(table), 0),
    EGF = if ("ligand" %in% case$roles$inputs) grepl("EGF", table$ligand),
    HGF = if ("ligand" %in% case$roles$inputs) grepl("HGF", table$ligand),
    dose = if ("dose" %in% case$roles$inputs) table$dose,
    c = if (case$likelihood == "steady") grepl("c", table$drug)
  )
}

design_case_data <- function(case) {
  timed <- case$likelihood == "dbn"
  silently(do.call(slt_data, c(
    list(case$table, "line", if (timed) "time", "drug", case$targets, if (timed) "unit"),
    list(variables = case$variables), case$roles
  )))
}

design_case_model <- function(case, hidden = case$hidden) {
  switch(case$likelihood,
    steady = slt_steady(hidden, g = case$model$g, interventions = case$model$interventions),
    dbn = do.call(slt_dbn, c(case$model, list(hidden = hidden))),
    undirected = slt_undirected(case$model$g, hidden)
  )
}

fit_design_case <- function(case, model = design_case_model(case), ...) {
  tree <- if (case$kind != "independent") {
    slt_tree(data.frame(parent = case$name[case$parent[-1]], child = case$name[-1]))
  }
  silently(slt_fit(
    design_case_data(case), tree, case_prior(case), NULL, model, case$d,
    intersect(case$regulators, case$variables), case$responses, ...
  ))
}

# The rows of one context, with their predictors `x`.
design_rows <- function(case, context) {
  own <- case$table[case$table$line == context, ]
  x <- cbind(as.matrix(own[case$variables]), reference_inputs(case, own))
  own$first <- case$likelihood == "dbn" & !duplicated(own$unit)
  if (case$likelihood == "dbn") {
    for (v in case$variables) x[, v] <- ave(x[, v], own$unit, FUN = hold_last)
    x <- rbind(NA, x)[seq_len(nrow(x)), ]
    x[own$first, ] <- NA
  }
  own$x <- x
  own[case$model$initial | !own$first, ]
}

# The whitened regression of a response: `y`, a function that gives the `columns` of a set, `df`,
# `g`, and the `empty` set's own log marginal likelihood.
dense_regression <- function(case, context, response, hidden = case$hidden) {
  rows <- design_rows(case, context)
  uses <- function(name) name %in% case$model$interventions
  has <- function(labels, names) {
    vapply(strsplit(labels, "+", TRUE), function(x) any(x %in% names), NA)
  }
  hits <- function(v) has(rows$drug, names(Filter(function(t) v %in% t, case$targets)))
  heeded <- !is.null(case$roles$knockouts) && case$likelihood != "undirected"
  knocked <- function(v) heeded & has(gsub("sg|_1", "", rows$ko), v)
  cut <- uses("perfect_in") & hits(response) | knocked(response)
  rows <- rows[!is.na(rows[[response]]) & !cut, ]
  classes <- cbind(rows$first, !rows$first) + 0
  x0 <- qr(cbind(
    classes, if ("batch" %in% case$roles$covariates) outer(rows$batch, c("x", "y", "z"), "=="),
    if ("age" %in% case$roles$covariates) rows$age
  ))
  orthogonal <- function(column, on = TRUE) {
    on <- on & !is.na(column)
    centred <- numeric(nrow(rows))
    if (any(on)) centred[on] <- qr.resid(qr(classes[on, , drop = FALSE]), column[on] + 0)
    left <- qr.resid(x0, centred)
    left * (max(abs(left)) > 1e-11)
  }
  off <- function(j) {
    uses("mechanism_in") & hits(response) | (uses("perfect_out") | uses("mechanism_out")) & hits(j)
  }
  value <- function(j) orthogonal(rows$x[, j], !off(j))
  b <- vapply(setdiff(intersect(case$regulators, case$variables), response), value, rows$age)
  b <- b[, colSums(b^2) > 0, drop = FALSE]
  df <- nrow(rows) - x0$rank
  b <- sweep(b, 2, sqrt(colSums(b^2)), "/")
  root <- chol(diag(nrow(rows)) + hidden * df / max(ncol(b), 1) * tcrossprod(b))
  whiten <- function(x) backsolve(root, x, transpose = TRUE)
  own_columns <- once_each(function(j) {
    shifts <- if (case$model$fixed_effects == "target") {
      list(hits(j))
    } else {
      lapply(unique(rows$drug[hits(j)]), `==`, rows$drug)
    }
    cbind(
      value(j), if (uses("mechanism_in") || uses("mechanism_out")) orthogonal(rows$x[, j], off(j)),
      if (uses("fixed_out")) do.call(cbind, lapply(shifts, orthogonal)), orthogonal(knocked(j))
    )
  })
  base <- orthogonal(uses("fixed_in") & hits(response))
  y <- whiten(orthogonal(rows[[response]]))
  list(
    y = y, df = df, g = if (is.null(case$model$g)) nrow(rows) else case$model$g,
    empty = -sum(log(diag(root))) - df / 2 * log(sum(y^2)),
    columns = function(set) whiten(do.call(cbind, c(lapply(set, own_columns), list(base))))
  )
}

# The log marginal likelihood of each set.
dense_likelihoods <- function(case, context, response, sets, ...) {
  one <- dense_regression(case, context, response, ...)
  vapply(sets, function(set) {
    fit <- qr(one$columns(set), tol = 1e-5)
    left <- sum(qr.resid(fit, one$y)^2) / sum(one$y^2)
    one$empty - fit$rank / 2 * log1p(one$g) - one$df / 2 * log((1 + one$g * left) / (1 + one$g))
  }, 0)
}

# Compares a fit with the enumeration of a case, whose `score` gives a context's log scores.
expect_enumeration <- function(fit, case, score, tolerance = 1e-8) {
  total <- 0
  for (response in case$responses) {
    candidates <- setdiff(case$regulators, if (!case$model$self_edges) response)
    sets <- all_sets(candidates, case$d)
    case$scores <- lapply(setNames(nm = unique(case$table$line)), function(line) {
      scores <- score(line, response, sets)
      scores - scores[1]
    })
    one <- (if (case$kind == "independent") enumerate else propagate)(case, response)
    total <- total + one$log_evidence
    pairs <- which(pair_problem(fit$problems, seq_along(fit$problems$candidate)) ==
      match(response, fit$responses))
    rows <- match(fit$regulators[fit$problems$candidate[pairs]], case$regulators)
    expect_close(
      c(fit$probability[pairs, match(case$name, fit$tree$name)]),
      c((one$holds %*% do.call(cbind, one$posterior))[rows, ]), tolerance
    )
  }
  expect_close(slt_log_evidence(fit), total, tolerance)
}

# A panel without time. EGF raises A, A drives B and B drives C; "Bi" inhibits B, and "Xi" lowers D.
steady_table <- function(seed = 1, lines = c("a", "b", "c"), replicates = 8) {
  set.seed(seed)
  x <- expand.grid(
    drug = c("DMSO", "Bi", "Xi"), ligand = c("PBS", "EGF"), copy = seq_len(replicates),
    line = lines, stringsAsFactors = FALSE
  )[-3]
  noise <- function() rnorm(nrow(x), sd = 0.5)
  x$A <- 2 * (x$ligand == "EGF") + noise()
  x$B <- x$A + noise()
  x$C <- ifelse(x$drug == "Bi", -1, x$B) + noise()
  x$D <- -2 * (x$drug == "Xi") + noise()
  x
}

steady_data <- function(table = steady_table(), ...) {
  slt_data(table, "line", treatment = "drug", targets = list(Bi = "B"), inputs = "ligand", ...)
}

failed_checks <- function(fit) {
  checks <- quietly(slt_check(fit))
  checks$check[!checks$ok]
}

sure_edges <- function(fit) {
  edges <- slt_edges(fit, 0.9, self_edges = FALSE)
  unique(paste(edges$from, edges$to)[!edges$latent])
}

# A real panel, prepared as in bench/panels.R.
shared_panel <- function(name, ...) {
  table <- shared_table("panels", name, "samples.csv")
  silently(slt_data(
    table, "context", if ("time" %in% names(table)) "time", "treatment",
    shared_table("panels", name, "targets.csv"),
    inputs = if ("stimulus" %in% names(table)) "stimulus", ...
  ))
}
