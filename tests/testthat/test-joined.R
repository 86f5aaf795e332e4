# Time courses and steady states that share only some of their variables and contexts.
joined_case <- function(seed) {
  courses <- design_case(seed, "dbn")
  states <- design_case(seed + 100, "steady")
  courses$variables <- c("v1", "v2", "v3")
  states$variables <- c("v2", "v3", "v4")
  parts <- lapply(list(courses = courses, states = states), function(case) {
    case$roles$knockouts <- NULL
    case$targets <- list(a = "v2", b = "v3")
    case$responses <- case$variables
    case$regulators <- c(case$variables, colnames(reference_inputs(case, case$table)))
    case
  })
  case <- courses
  case$table <- data.frame(line = unique(c(courses$table$line, states$table$line)))
  if (case$kind == "independent") {
    case[c("name", "parent")] <- list(case$table$line, integer(nrow(case$table)))
  }
  case$regulators <- union(parts$courses$regulators, parts$states$regulators)
  case$responses <- paste0("v", 1:4)
  c(case, list(parts = parts))
}

joined_fit <- function(case, chosen = 1:2) {
  evidence <- lapply(case$parts[chosen], function(part) {
    quietly(slt_evidence(design_case_data(part), design_case_model(part), case$d))
  })
  tree <- if (case$kind != "independent") {
    slt_tree(data.frame(parent = case$name[case$parent[-1]], child = case$name[-1]))
  }
  silently(slt_fit(do.call(c, evidence), tree, case_prior(case)))
}

joined_score <- function(parts) {
  function(line, response, sets) {
    Reduce(`+`, lapply(parts, function(part) {
      if (!line %in% part$table$line || !response %in% part$variables) {
        return(numeric(length(sets)))
      }
      allowed <- setdiff(part$regulators, if (part$likelihood == "steady") response)
      dense_likelihoods(part, line, response, lapply(sets, intersect, allowed))
    }))
  }
}

test_that("joined evidence agrees with brute force, with unequal variables and contexts", {
  for (seed in 1:6) {
    case <- joined_case(seed)
    fit <- joined_fit(case)
    # Only the steady states have v4, and they rule out its self-edge.
    for (responses in list(c("v1", "v2", "v3"), "v4")) {
      case$responses <- responses
      case$model$self_edges <- length(responses) > 1
      own <- with_responses(fit, match(responses, fit$responses))
      pairs <- take_problems(fit$problems, match(responses, fit$responses))$pair
      own$probability <- fit$probability[pairs, , drop = FALSE]
      own$full <- fit$full[match(responses, fit$responses), , drop = FALSE]
      own$log_evidence <- fit$log_evidence[match(responses, fit$responses)]
      expect_enumeration(own, case, joined_score(case$parts), 1e-9)
    }
  }
})

two_experiments <- function(seed = 1) {
  set.seed(seed)
  effect <- rbind(c(0, 1, 0), 0, 0)
  courses <- do.call(
    rbind, lapply(c("a", "b"), draw_table, c("A", "D", "E"), paste0("s", 1:5), 1:20, effect)
  )
  list(
    courses = slt_evidence(slt_data(courses, "line", "time", "drug", control = character())),
    states = quietly(slt_evidence(steady_data(steady_table(seed)), slt_steady(1)))
  )
}

test_that("each experiment gives its own effects, and its support", {
  parts <- two_experiments()
  fit <- quietly(slt_fit(do.call(c, parts), prior = slt_independent()))
  effects <- slt_effects(fit, 0.5, "a")
  row <- function(table, from, to) table[table$from == from & table$to == to, ]
  expect_equal(row(effects, "A", "D")$experiment, c("courses", "states"))
  expect_close(row(effects, "A", "D")$estimate, c(1, 0), 0.3)
  expect_equal(row(effects, "B", "C")$measured, c(FALSE, TRUE))
  expect_equal(is.na(row(effects, "B", "C")$estimate), c(TRUE, FALSE))
  alone <- slt_effects(quietly(slt_fit(parts$states, prior = slt_independent())), 0.9, "a")
  expect_close(row(effects, "B", "C")$inhibition[2], row(alone, "B", "C")$inhibition, 0.02)
  support <- slt_support(fit, 0.9, "a")
  expect_equal(round(row(support, "B", "C")$alone), 0:1)
  expect_equal(row(support, "Xi", "D")$without, rev(row(support, "Xi", "D")$alone))
  expect_equal(row(slt_edges(fit, networks = "a"), "E", "B")$measured, FALSE)
  expect_error(predict(fit), "fit one of them", class = "sltree_error_model")
})

test_that("a resample of joined evidence is the fit of both resampled tables", {
  tables <- list(steady_table(1, replicates = 2), steady_table(2, c("b", "a"), replicates = 2))
  tables <- lapply(
    tables,
    function(x) {
      x[order(
        match(x$line, x$line),
        match(paste(x$line, x$drug, x$ligand), paste(x$line, x$drug, x$ligand))
      ), ]
    }
  )
  fit <- function(tables) {
    evidence <- lapply(tables, function(x) quietly(slt_evidence(steady_data(x), slt_steady(0))))
    quietly(slt_fit(do.call(c, evidence), prior = slt_hamming(2)))
  }
  resampled <- quietly(slt_resample(fit(tables), 1))
  drawn <- Map(tables, resampled$model$rows, f = function(table, rows) {
    table[na.omit(match(resampled$resamples[[1]], rows)), ]
  })
  by_edge <- function(edges) edges[do.call(order, edges[1:3]), ]
  expect_close(by_edge(slt_edges(resampled))$stability, by_edge(slt_edges(fit(drawn)))$probability)
})

test_that("experiments that cannot be joined are refused", {
  parts <- two_experiments()
  expect_error(
    c(parts$states, parts$courses, parts$states), "same samples", class = "sltree_error_join"
  )
  some <- quietly(slt_evidence(steady_data(steady_table()[1:20, -7]), slt_undirected()))
  expect_error(c(some, parts$states), "same samples", class = "sltree_error_join")
  deeper <- quietly(slt_evidence(steady_data(steady_table(2)), slt_steady(1), 3))
  expect_error(c(parts$courses, deeper), "max_parents = 2", class = "sltree_error_join")
  expect_error(c(parts$courses, 1), class = "sltree_error_argument")
  mixed <- rbind(
    cbind(steady_table(replicates = 1), time = 1), cbind(steady_table(2, "a", 1), time = 2)
  )
  expect_warning(steady_data(mixed, time = "time"), "slt_evidence", class = "sltree_warning_series")
})
