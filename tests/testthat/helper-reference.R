# The model, written down directly and slowly, sharing no code with the package. A `case` is a
# list of plain ingredients; see random_case().

log_sum <- function(x) if (max(x) == -Inf) -Inf else max(x) + log(sum(exp(x - max(x))))

all_sets <- function(candidates, d) {
  sets <- list(character())
  for (j in candidates) sets <- c(sets, lapply(sets[lengths(sets) < d], c, j))
  sets
}

# The regression rows of one context: lists of `y` and `x` (matrices), `first` and `drug`.
reference_rows <- function(case, context) {
  table <- case$table
  own <- table[table$line == context, ]
  parts <- lapply(split(own, own$drug), function(series) {
    times <- sort(unique(series$time))
    y <- x <- matrix(
      NA_real_, length(times), length(case$variables),
      dimnames = list(NULL, case$variables)
    )
    at <- factor(series$time, times)
    for (v in case$variables) {
      y[, v] <- x[, v] <- vapply(split(series[[v]], at), mean, 0, na.rm = TRUE)
      for (t in seq_along(times)[-1]) if (is.na(x[t, v])) x[t, v] <- x[t - 1, v]
    }
    keep <- case$model$initial | seq_along(times) > 1
    list(
      y = y[keep, , drop = FALSE], x = rbind(0, x)[which(keep), , drop = FALSE],
      first = (seq_along(times) == 1)[keep], drug = rep(series$drug[1], sum(keep)),
      time = times[keep]
    )
  })
  join <- function(f, name) do.call(f, unname(lapply(parts, `[[`, name)))
  list(
    y = join(rbind, "y"), x = join(rbind, "x"), first = join(c, "first"), drug = join(c, "drug"),
    time = join(c, "time")
  )
}

# A function of one name that computes each value only once.
once_each <- function(f) {
  known <- list()
  function(name) {
    if (is.null(known[[name]])) known[[name]] <<- f(name)
    known[[name]]
  }
}

# A function that gives the orthogonalised response and design of a parent set.
reference_designs <- function(case, rows, response) {
  uses <- function(name) name %in% case$model$interventions
  hits <- function(v) rows$drug %in% names(Filter(function(t) v %in% t, case$targets))
  used <- !is.na(rows$y[, response]) & !(uses("perfect_in") & hits(response))
  x0 <- cbind(rows$first, !rows$first) + 0
  within <- function(column, where = TRUE) {
    where <- where & used & !is.na(column)
    result <- numeric(length(column))
    if (any(where)) result[where] <- qr.resid(qr(x0[where, , drop = FALSE]), column[where] + 0)
    if (max(abs(result), 0) < 1e-11) 0 * result[used] else result[used]
  }
  base <- list(none = numeric(sum(used)))
  if (uses("fixed_in")) base$own <- within(hits(response))
  columns_of <- once_each(function(j) {
    off <- if (uses("mechanism_in")) {
      hits(response)
    } else {
      hits(j) & (uses("perfect_out") | uses("mechanism_out"))
    }
    columns <- setNames(list(within(rows$x[, j], !off)), j)
    if (uses("mechanism_in") || uses("mechanism_out")) {
      columns[[paste(j, 2)]] <- within(rows$x[, j], off)
    }
    shifts <- if (case$model$fixed_effects == "target") {
      list(hits(j))
    } else {
      lapply(unique(rows$drug[hits(j)]), `==`, rows$drug)
    }
    c(columns, if (uses("fixed_out")) lapply(shifts, within))
  })
  design <- list(
    y = within(rows$y[, response]), used = used, df = sum(used) - length(unique(rows$first[used])),
    g = if (is.null(case$model$g)) sum(used) else case$model$g
  )
  function(set) {
    c(design, list(x = do.call(cbind, Reduce(c, lapply(set, columns_of), base))))
  }
}

reference_design <- function(case, rows, response, set) reference_designs(case, rows, response)(set)

reference_scores <- function(case, rows, response, sets) {
  design_of <- reference_designs(case, rows, response)
  scores <- vapply(sets, function(set) {
    design <- design_of(set)
    if (design$df <= 0 || all(design$y == 0)) {
      return(0)
    }
    fit <- qr(design$x, tol = 1e-5)
    left <- sum(qr.resid(fit, design$y)^2) / sum(design$y^2)
    -fit$rank / 2 * log(1 + design$g) - design$df / 2 * log((1 + design$g * left) / (1 + design$g))
  }, 0)
  scores - scores[1]
}

# One response's problem as dense logarithms: `root`, `branch` (parent by child) and `evidence`.
reference_problem <- function(case, response) {
  known <- case$network[case$network$to == response, ]
  confidence <- setNames(numeric(length(case$regulators)), case$regulators)
  confidence[known$from] <- known$confidence
  candidates <- case$regulators[confidence[case$regulators] > 0 | !identical(case$strength, Inf)]
  if (!case$model$self_edges) candidates <- setdiff(candidates, response)
  sets <- all_sets(candidates, case$d)
  eta <- -lchoose(length(case$regulators), lengths(sets))
  root <- eta
  if (!is.null(case$strength) && is.finite(case$strength)) {
    weight <- -case$strength * (1 - (1 + (case$penalty == "hamming")) * confidence)
    root <- root + vapply(sets, function(set) sum(weight[set]), 0)
  }
  holds <- matrix(
    vapply(sets, function(set) case$regulators %in% set, logical(length(case$regulators))),
    ncol = length(sets)
  )
  gained <- crossprod(!holds, holds)
  branch <- lapply(seq_along(case$parent), function(v) {
    weight <- ifelse(gained > 0, gained * log(case$gain[v]), 0) + t(gained) * log(case$loss[v]) +
      rep(eta * case$multiplicity, each = length(sets))
    weight - apply(weight, 1, log_sum)
  })
  evidence <- lapply(case$name, function(name) {
    if (!name %in% case$table$line) {
      numeric(length(sets))
    } else if (!is.null(case$kinetics)) {
      kinetic_scores(case, name, response, sets)
    } else if (is.null(case$scores)) {
      reference_scores(case, reference_rows(case, name), response, sets)
    } else {
      unname(case$scores[[name]])
    }
  })
  list(
    sets = sets, holds = holds, root = root - log_sum(root), branch = branch, evidence = evidence
  )
}

# The log weight of each set under the prior network of one node, if it has one.
node_weights <- function(network, response, sets) {
  known <- network$x[network$x$to == response, ]
  vapply(sets, function(set) {
    confidence <- vapply(set, function(j) sum(known$confidence[known$from == j]), 0)
    if (is.null(network)) {
      0
    } else if (network$strength == Inf) {
      log(all(confidence > 0))
    } else {
      -network$strength * sum(1 - (1 + (network$penalty == "hamming")) * confidence)
    }
  }, 0)
}

# Every joint state: `state` (a row each, a column for each node) and its posterior `weight`.
enumerate <- function(case, response) {
  problem <- reference_problem(case, response)
  state <- as.matrix(expand.grid(rep(list(seq_along(problem$sets)), length(case$name))))
  weight <- mass <- 0
  for (v in seq_along(case$name)) {
    above <- case$parent[v]
    prior <- if (above == 0) {
      problem$root[state[, v]]
    } else {
      problem$branch[[v]][cbind(state[, above], state[, v])]
    }
    prior <- prior + node_weights(
      case$node_networks[[case$name[v]]], response, problem$sets
    )[state[, v]]
    mass <- mass + prior
    weight <- weight + prior + problem$evidence[[v]][state[, v]]
  }
  weight <- weight - log_sum(mass)
  posterior <- exp(weight - log_sum(weight))
  c(problem, list(
    state = state, weight = posterior, log_evidence = log_sum(weight),
    posterior = lapply(seq_along(case$name), function(v) c(rowsum(posterior, state[, v])))
  ))
}

# The same posteriors by dense message passing in logarithms, for trees too large to enumerate.
propagate <- function(case, response) {
  problem <- reference_problem(case, response)
  apply_branch <- function(branch, x) apply(branch + rep(x, each = length(x)), 1, log_sum)
  inside <- problem$evidence
  up <- outside <- list()
  for (v in rev(seq_along(case$name)[-1])) {
    up[[v]] <- apply_branch(problem$branch[[v]], inside[[v]])
    inside[[case$parent[v]]] <- inside[[case$parent[v]]] + up[[v]]
  }
  outside[[1]] <- problem$root
  for (v in seq_along(case$name)[-1]) {
    above <- case$parent[v]
    outside[[v]] <- apply_branch(
      t(problem$branch[[v]]), outside[[above]] + inside[[above]] - up[[v]]
    )
  }
  c(problem, list(
    log_evidence = log_sum(problem$root + inside[[1]]),
    posterior = Map(function(a, b) exp(a + b - log_sum(a + b)), inside, outside)
  ))
}

solve_case <- function(case, solver = enumerate) {
  lapply(setNames(nm = case$responses), solver, case = case)
}

expect_close <- function(actual, expected, tolerance = 1e-9) {
  testthat::expect(
    length(actual) == length(expected),
    sprintf("There are %d values, not %d.", length(actual), length(expected))
  )
  testthat::expect_lt(max(abs(actual - expected), 0), tolerance)
}

expect_solution <- function(fit, case, solution, tolerance = 1e-9) {
  edges <- slt_edges(fit, networks = case$name)
  expected <- unlist(lapply(seq_along(case$name), function(v) {
    lapply(solution, function(one) one$holds %*% one$posterior[[v]])
  }))
  expect_close(edges$probability, expected, tolerance)
  expect_close(slt_log_evidence(fit), sum(vapply(solution, `[[`, 0, "log_evidence")), tolerance)
}
