# Each query runs on a fit read back from disk, with plain and wide numbers, and on problems
# that need the wide ones.
query_cases <- c(
  lapply(301:312, random_case),
  lapply(c(0, 1e-200), function(gain) {
    disagreeing_case(1, 400, c("top", "p", "q"), c(0, 1, 1), c("p", "q"), gain = gain)
  })
)
query_solutions <- lapply(query_cases, solve_case)

for_each_case <- function(check) {
  for (i in seq_along(query_cases)) {
    file <- withr::local_tempfile()
    saveRDS(fit_case(query_cases[[i]]), file)
    for (wide in c(FALSE, TRUE)) {
      withr::with_options(
        list(sltree.wide = wide), check(readRDS(file), query_cases[[i]], query_solutions[[i]])
      )
    }
  }
}

set_key <- function(set) paste(sort(set), collapse = " ")

# The joint state of one response in a table of edges, as the numbers of its sets.
state_of <- function(edges, case, one, response) {
  edges <- edges[edges$to == response, ]
  keys <- vapply(split(edges$from, factor(edges$network, case$name)), set_key, "")
  match(keys, vapply(one$sets, set_key, ""))
}

test_that("slt_difference() is the exact joint probability", {
  for_each_case(function(fit, case, solution) {
    nodes <- sample(length(case$name), 2, replace = length(case$name) < 2)
    table <- slt_difference(fit, case$name[nodes[1]], case$name[nodes[2]], threshold = 0)
    expected <- mapply(function(from, to) {
      one <- solution[[to]]
      a <- one$holds[match(from, case$regulators), one$state[, nodes[1]]]
      b <- one$holds[match(from, case$regulators), one$state[, nodes[2]]]
      c(one$weight %*% cbind(a & b, a & !b, !a & b, !a & !b))
    }, table$from, table$to)
    expect_equal(nrow(table), length(case$regulators) * length(case$responses))
    expect_close(t(table[c("both", "only_a", "only_b", "neither")]), expected)
  })
})

test_that("slt_map() has the probability of the best joint state", {
  for_each_case(function(fit, case, solution) {
    map <- slt_map(fit)
    for (response in case$responses) {
      one <- solution[[response]]
      found <- colSums(t(one$state) != state_of(map, case, one, response)) == 0
      expect_close(one$weight[found], max(one$weight))
    }
  })
})

test_that("slt_parent_sets() lists the best sets with their probabilities", {
  for_each_case(function(fit, case, solution) {
    sets <- slt_parent_sets(fit, top = 3)
    sets <- sets[sets$probability > 1e-12, ]
    posteriors <- Map(
      function(network, to) solution[[to]]$posterior[[match(network, case$name)]], sets$network,
      sets$to
    )
    own <- mapply(function(posterior, to, parents) {
      posterior[match(set_key(parents), vapply(solution[[to]]$sets, set_key, ""))]
    }, posteriors, sets$to, sets$parents)
    expect_close(sets$probability, own)
    expect_close(
      sets$probability, mapply(function(p, rank) sort(p, TRUE)[rank], posteriors, sets$rank)
    )
  })
})

test_that("slt_sample() draws joint states at their exact frequencies", {
  n <- 4000
  for_each_case(function(fit, case, solution) {
    set.seed(1)
    draws <- slt_sample(fit, n)
    for (response in case$responses) {
      one <- solution[[response]]
      own <- draws[draws$to == response, ]
      # A joint state is one number, with a bit for each edge of each network.
      shift <- 2^(length(case$regulators) * (seq_along(case$name) - 1))
      bit <- 2^(match(own$from, case$regulators) - 1) * shift[match(own$network, case$name)]
      drawn <- tapply(bit, factor(own$draw, seq_len(n)), sum, default = 0)
      code <- c(2^(seq_along(case$regulators) - 1) %*% one$holds)
      count <- tabulate(
        match(drawn, matrix(code[one$state], ncol = length(shift)) %*% shift), length(one$weight)
      )
      expect_equal(sum(count), n)
      weight <- pmin(one$weight, 1)
      expect_gt(
        min(pbinom(count, n, weight), pbinom(count - 1, n, weight, lower.tail = FALSE)), 1e-7
      )
    }
  })
})

test_that("draws follow the seed", {
  fit <- panel_fit()
  draw <- function(seed, ...) {
    withr::with_options(list(...), withr::with_seed(seed, slt_sample(fit, 20)))
  }
  expect_identical(draw(1, sltree.threads = 1), draw(1, sltree.threads = 2))
  expect_false(identical(draw(1), draw(2)))
})

test_that("slt_paths() agrees with the exact probability of a path", {
  case <- random_case(5, n_variables = 3, n_nodes = 2, d = 2, messy = FALSE)
  case[c("regulators", "responses", "strength")] <- list(case$variables, case$variables, NULL)
  solution <- solve_case(case)
  node <- length(case$name)
  graphs <- expand.grid(lapply(solution, function(one) seq_along(one$sets)))
  expected <- 0
  for (i in seq_len(nrow(graphs))) {
    a <- mapply(function(one, set) one$holds[, set], solution, graphs[i, ])
    weight <- prod(mapply(function(one, set) one$posterior[[node]][set], solution, graphs[i, ]))
    expected <- expected + weight * (a + a %*% a + a %*% a %*% a > 0)
  }
  expected <- c(t(expected))
  for (wide in c(FALSE, TRUE)) {
    withr::local_options(sltree.wide = wide)
    paths <- slt_paths(fit_case(case), case$variables, n = 20000, networks = case$name[node])
    expect_close(paths$probability, expected, 0.015)
    expect_close(paths$std.error, sqrt(expected * (1 - expected) / 20000), 3e-4)
  }
})

# The posterior of one set's coefficients, by lm().
reference_regression <- function(case, rows, response, set) {
  design <- reference_design(case, rows, response, set)
  if (!any(design$used)) {
    return(list(beta = numeric(), spread = numeric(), df = 0, fitted = NA * design$used))
  }
  if (design$df <= 0 || all(design$y == 0)) design$x <- 0 * design$x
  shrinkage <- design$g / (1 + design$g)
  model <- lm.fit(design$x, design$y, tol = 1e-5)
  beta <- shrinkage * model$coefficients[!is.na(model$coefficients)]
  x <- design$x[, !is.na(model$coefficients), drop = FALSE]
  left <- sum(design$y^2) - sum(design$y * x %*% beta)
  spread <- if (length(beta) > 0) shrinkage * left * diag(solve(crossprod(x)))
  fitted <- rep(NA, length(design$used))
  fitted[design$used] <- rows$y[design$used, response] - design$y + x %*% beta
  list(
    beta = beta, spread = setNames(as.double(spread), names(beta)), df = design$df, fitted = fitted
  )
}

test_that("effects, coefficients and fitted values are averages of regressions", {
  for_each_case(function(fit, case, solution) {
    line <- case$table$line[1]
    rows <- reference_rows(case, line)
    effects <- slt_effects(fit, 1e-4, line)
    all_fitted <- fitted(fit)
    for (response in case$responses) {
      weight <- solution[[response]]$posterior[[match(line, case$name)]]
      fits <- lapply(
        solution[[response]]$sets, reference_regression,
        case = case, rows = rows, response = response
      )
      part <- function(name, j) vapply(fits, function(fit) unname(fit[[name]][j]), 0)
      df <- fits[[1]]$df
      own <- all_fitted[all_fitted$network == line & all_fitted$variable == response, ]
      expected <- c(sapply(fits, `[[`, "fitted") %*% weight)
      actual <- own$fitted[match(paste(rows$drug, rows$time), paste(own$treatment, own$time))]
      expect_close(actual[!is.na(expected)], expected[!is.na(expected)], 1e-7)
      # With too few rows to tell the columns apart, coefficients depend on their order.
      if (df < 12) next
      averaged <- vapply(
        case$regulators, function(j) sum(weight * part("beta", j), na.rm = TRUE), 0
      )
      expect_close(coef(fit, line)[, response], averaged, 1e-7)
      for (i in which(effects$to == response)) {
        beta <- part("beta", effects$from[i])
        spread <- part("spread", effects$from[i])
        average <- function(x) weighted.mean(x[!is.na(beta)], weight[!is.na(beta)])
        expected <- c(
          average(beta), sqrt(average(spread / (df - 2) + (beta - average(beta))^2)),
          average(pt(beta / sqrt(spread / df), df))
        )
        expect_equal(
          unlist(effects[i, 5:7], use.names = FALSE), replace(expected, is.nan(expected), NA),
          tolerance = 1e-7
        )
      }
    }
  })
})

test_that("queries about coefficients refuse what has none", {
  expect_error(coef(panel_fit(), "root"), class = "sltree_error_latent")
  custom <- slt_fit(panel_data(), model = slt_scores(function(parents) 0), regulators = "AKT")
  expect_error(fitted(custom), class = "sltree_error_model")
  expect_equal(nrow(slt_parent_sets(custom)), 11 * 17 * 2)
})
