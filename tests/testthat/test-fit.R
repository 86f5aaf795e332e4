test_that("random problems agree with an enumeration of all joint states", {
  for (seed in 1:60) {
    case <- random_case(seed)
    expect_solution(fit_case(case), case, solve_case(case))
  }
})

test_that("every kernel and number system agrees with the reference, from data or a cache", {
  for (seed in 101:106) {
    case <- random_case(seed, n_variables = 9, n_nodes = 2, d = 1 + seed %% 2)
    solution <- solve_case(case)
    on_every_path(function() {
      expect_solution(fit_case(case), case, solution)
      expect_solution(fit_case(case, cached = TRUE), case, solution)
    })
  }
})

test_that("deep lattices agree with the reference, up to all variables as parents", {
  for (d in 4:7) {
    case <- random_case(200 + d, n_variables = 6, n_nodes = 2, d = d)
    case$responses <- case$responses[1:2]
    case$network <- case$network[case$network$to %in% case$responses, ]
    expect_solution(fit_case(case), case, solve_case(case))
  }
})

test_that("contexts that disagree strongly are exact, though their messages underflow", {
  for (n in c(150, 600, 5000)) {
    for (gain in c(0, 1e-150)) {
      case <- disagreeing_case(
        n, n, c("top", "left", "p", "q", "r"), c(0, 1, 2, 2, 1), c("p", "q", "r"),
        gain = gain
      )
      solution <- solve_case(case, propagate)
      expect_gt(diff(range(solution$y$evidence[[3]])), 300)
      on_every_path(function() expect_solution(fit_case(case), case, solution, 1e-7))
    }
  }
})

test_that("the fast path gives way only where underflow matters", {
  wide_blocks <- function(fit) {
    sum(unlist(run_task(fit, "evidence", function(result, ...) result$n_wide)))
  }
  expect_equal(wide_blocks(panel_fit()), 0)
  expect_equal(
    wide_blocks(fit_case(disagreeing_case(1, 2000, c("r", "p", "q"), c(0, 1, 1), c("p", "q")))), 1
  )
})

test_that("scores of any range are exact on any tree", {
  for (seed in 1:40) {
    case <- random_case(seed, d = 2, messy = FALSE)
    case[c("strength", "responses")] <- list(NULL, "v1")
    case$model$self_edges <- TRUE
    problem <- reference_problem(case, "v1")
    scale <- one_of(c(100, 400, 700, 3000))
    key <- vapply(problem$sets, paste, "", collapse = " ")
    scores <- lapply(
      setNames(nm = case$name), function(name) setNames(c(0, runif(length(key) - 1) * scale), key)
    )
    own <- function(parents, context) {
      scores[[context]][[match(paste(parents, collapse = " "), key)]]
    }
    case$scores <- scores
    expect_solution(fit_case(case, model = slt_scores(own)), case, solve_case(case))
  }
})

test_that("a star of 500 contexts and a chain 500 deep agree with dense messages", {
  skip_on_cran()
  name <- paste0("n", 0:500)
  for (parent in list(c(0, rep(1, 500)), 0:500)) {
    case <- disagreeing_case(1, 8, name, parent, name[-1], d = 2)
    case$table[c("a", "d")] <- NULL
    case$variables <- case$regulators <- c("b", "c", "y")
    case$responses <- "y"
    case$scores <- lapply(setNames(nm = name[-1]), function(line) {
      own <- replace(case, "table", list(case$table[case$table$line == line, ]))
      reference_scores(case, reference_rows(own, line), "y", all_sets(case$regulators, 2))
    })
    for (gain in c(0, 0.05)) {
      case$gain[] <- gain
      expect_solution(fit_case(case), case, solve_case(case, propagate), 1e-7)
    }
  }
})

test_that("order, offset and scale of the data change nothing", {
  set.seed(1)
  table <- sim_panel
  table$S6[c(5, 41, 90)] <- NA
  probabilities <- function(table) {
    edges <- slt_edges(panel_fit(panel_data(table)))
    edges$probability[order(edges$network, edges$from, edges$to)]
  }
  expected <- probabilities(table)
  expect_close(probabilities(table[sample(nrow(table)), sample(ncol(table))]), expected, 1e-7)
  for (variable in c("AKT", "S6")) {
    for (change in list(function(x) x + 1e6, function(x) x * 1e-12, function(x) x * 1e140)) {
      expect_close(
        probabilities(replace(table, variable, list(change(table[[variable]])))), expected, 1e-7
      )
    }
  }
})

test_that("a copy of a variable adds no rank", {
  case <- random_case(3, d = 3, messy = FALSE)
  case$table$v2 <- 3 * case$table$v1 + 1
  case$targets <- list(a = c("v1", "v2"))
  expect_solution(fit_case(case), case, solve_case(case))
})

test_that("a fit from slt_static() agrees with lm()", {
  set.seed(1)
  cells <- data.frame(a = rnorm(30), b = rnorm(30))
  cells$y <- 0.4 * cells$a + rnorm(30)
  score <- function(formula, b) {
    -b / 2 * log(31) - 29 / 2 * log(1 - summary(lm(formula, cells))$r.squared * 30 / 31)
  }
  fit_with <- function(...) slt_fit(slt_data(cells), prior = slt_independent(), ...)
  evidence <- exp(c(0, score(y ~ a, 1), score(y ~ b, 1), score(y ~ a + b, 2)))
  inclusion <- function(weight) c(sum(weight[c(2, 4)]), sum(weight[3:4])) / sum(weight)
  two_sided <- fit_with(model = slt_static(), regulators = c("a", "b"))
  expect_close(slt_edges(two_sided)$probability, inclusion(evidence / choose(2, c(0, 1, 1, 2))))
  ordered <- slt_adjacency(fit_with(model = slt_static(order = c("a", "b", "y"))))
  expect_close(ordered[1:2, "y"], inclusion(evidence / choose(3, c(0, 1, 1, 2))))
  expect_equal(ordered[lower.tri(ordered, diag = TRUE)], numeric(6))
  expect_error(fit_with(model = slt_static()), class = "sltree_error_cycle")
  expect_error(
    fit_with(model = slt_static(), regulators = "a", responses = "a"),
    class = "sltree_error_cycle"
  )
  expect_error(fit_with(model = slt_static(order = c("a", "b"))), "lacks", class = "sltree_error")
  expect_error(fit_with(), "needs times", class = "sltree_error")
})

test_that("a failing or invalid score names its place", {
  data <- panel_data()
  fit_with <- function(f) slt_fit(data, model = slt_scores(f), responses = "S6", regulators = "AKT")
  expect_error(
    fit_with(function(parents) stop("boom")), "S6.*L01.*boom",
    class = "sltree_error_scores"
  )
  expect_error(fit_with(function(parents) NaN), "NaN", class = "sltree_error_scores")
  expect_error(slt_scores(function(y, x) 0), "parents", class = "sltree_error")
  expect_equal(
    max(
      slt_edges(
        fit_with(function(parents) if (length(parents)) -Inf else 0),
        networks = "L01"
      )$probability
    ), 0
  )
})

test_that("mistakes in the arguments are named", {
  data <- panel_data()
  expect_error(
    slt_fit(data, regulators = "Akt"), "nearest name is \"AKT\"",
    class = "sltree_error_name"
  )
  expect_error(slt_fit(data, maxparents = 3), "max_parents", class = "sltree_error")
  expect_error(slt_fit(sim_panel), "slt_data", class = "sltree_error")
  expect_error(slt_fit(slt_evidence(data), max_parents = 3), "evidence", class = "sltree_error")
  expect_error(slt_dbn(interventions = c("mechanism_out", "perfect_in")), class = "sltree_error")
  expect_error(slt_gain_loss(2, 0.6), "at most 1", class = "sltree_error")
  expect_error(slt_fit(data, prior = slt_hamming(c(L01 = 1))), "L02", class = "sltree_error")
})

test_that("the user is told where the cap binds", {
  case <- disagreeing_case(1, 100, c("r", "p", "q"), c(0, 1, 1), c("p", "q"))
  expect_message(
    fit <- slt_fit(case_data(case)), "reached for 1 of 5 variables \\(y\\)",
    class = "sltree_message_cap"
  )
  expect_equal(summary(fit)$capped$variable, "y")
  expect_match(summary(fit)$advice, "union.*max_parents = 3")
  expect_silent(slt_fit(case_data(case), max_parents = 5))
})

test_that("strong evidence from few rows is exact under extreme priors", {
  case <- disagreeing_case(
    1, 115, c("top", "p", "q"), c(0, 1, 1), c("p", "q"),
    multiplicity = FALSE
  )
  case$responses <- "y"
  for (gain in 10^-seq(40, 160, by = 10)) {
    for (loss in c(1e-30, 1, 1e20)) {
      case$gain[] <- gain
      case$loss[] <- loss
      expect_solution(fit_case(case), case, solve_case(case, propagate))
    }
  }
})
