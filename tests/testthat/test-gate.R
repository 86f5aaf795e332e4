test_that("few candidates for each response give what all regulators' scores give", {
  set.seed(1)
  genes <- paste0("X", 1:160)
  guide <- c(genes, rep("control", 20))
  values <- matrix(rnorm(180 * 160), 180) - 3 * outer(guide, genes, "==")
  table <- data.frame(guide, values + 0.5 * values[, c(2:160, 1)])
  data <- silently(slt_data(table, knockouts = "guide"))
  edges <- data.frame(from = genes[c(2:41, 101:140)], to = genes[1:40])
  for (hidden in c(0, 1)) {
    model <- slt_steady(hidden)
    for (known in list(edges, edges[c(1, 30, 70), ])) {
      fits <- silently(list(
        slt_fit(data, model = model, prior_network = known, responses = genes[1:50]),
        slt_fit(slt_evidence(data, model, responses = genes[1:50]), prior_network = known)
      ))
      expect_close(fits[[1]]$probability, fits[[2]]$probability, 1e-10)
      expect_close(fits[[1]]$log_evidence, fits[[2]]$log_evidence, 1e-10)
    }
  }
})

test_that("products of many columns are those of R, on every kernel", {
  set.seed(1)
  x <- matrix(rnorm(150 * 203), 150)
  y <- matrix(rnorm(150 * 97), 150)
  for (kernel in kernels()) {
    withr::local_options(sltree.kernel = kernel)
    expect_close(cross_product(x), crossprod(x), 1e-11)
    expect_close(cross_product(x, y), crossprod(x, y), 1e-11)
  }
})

test_that("a large root is inverted by halves", {
  set.seed(2)
  square <- crossprod(matrix(rnorm(400 * 333), 400))
  root <- inverse_root_of(square)
  expect_close(root$inverse, solve(chol(square)), 1e-12)
  expect_close(root$log_det, c(determinant(square)$modulus))
})

test_that("the gate gives a sibling's place back to the regulators", {
  set.seed(1)
  genes <- c("R1", "R2", "R3", "A", "B", paste0("N", 1:20))
  guide <- rep(c("non-targeting", genes), each = 200)
  x <- matrix(rnorm(length(guide) * 25), ncol = 25, dimnames = list(NULL, genes))
  x <- x - outer(guide, genes, "==")
  x[guide %in% genes[1:3], 4:5] <- x[guide %in% genes[1:3], 4:5] - 2
  data <- screen_data(data.frame(line = "all", guide, x), pseudobulk = TRUE)
  plain <- steady_fit(data, max_parents = 3)
  expect_setequal(pairs_of(slt_edges(plain, 0.9)), c("A B", "B A"))
  expect_equal(unique(slt_edges(plain, 0.9)$basis), "association")
  expect_match(finding_of(plain, "contradicted")$finding, "2 of the 2 sure edges.*B to A")
  expect_match(finding_of(plain, "contradicted")$advice, "gate = TRUE")
  gated <- steady_fit(data, max_parents = 3, gate = TRUE)
  expect_setequal(pairs_of(slt_edges(gated, 0.5)), outer(genes[1:3], genes[4:5], paste))
  expect_equal(nrow(finding_of(gated, "contradicted")), 0)
})

test_that("a gated fit is the ungated fit with the unmoved pairs forbidden", {
  table <- sibling_screen(cells = 5, lines = lines_of(4))
  data <- screen_data(table[table$guide != "N4", ])
  tree <- slt_tree(data.frame(group = c("a", "a", "b", "b"), line = lines_of(4)))
  effects <- knockout_effects(data, tree)
  unmoved <- unique(effects[effects$moved < 0.5, c("from", "to")])
  for (more in list(list(), list(hubs = TRUE), list(shortlist = 2), list(max_parents = "auto"))) {
    fit <- function(...) do.call(steady_fit, c(list(data, tree, prior = "auto", ...), more))
    gated <- slt_edges(fit(gate = TRUE))
    expect_close(gated$probability, slt_edges(fit(forbidden = unmoved))$probability)
  }
  expect_equal(gated$moved, effects$moved[match(pairs_of(gated), pairs_of(effects))])
  expect_gt(min(gated$probability[gated$from == "N4" & gated$to != "N4"]), 0)
  evidence <- slt_evidence(data, slt_steady(1, gate = TRUE))
  expect_equal(
    slt_edges(silently(slt_fit(evidence, tree, slt_hamming(2)))),
    slt_edges(steady_fit(data, tree, gate = TRUE, hidden = 1, prior = slt_hamming(2)))
  )
})

test_that("of several drugs on one target, the one that moved the child opens the gate", {
  set.seed(1)
  table <- crossed(copy = 1:12, drug = c("DMSO", "idle", "potent", "EGF"))[-1]
  table$X <- rnorm(48)
  table$Y <- ifelse(table$drug == "potent", -4, table$X) + rnorm(48, sd = 0.5)
  table$Z <- table$X + rnorm(48, sd = 0.5) + 5 * (table$drug == "EGF")
  data <- silently(slt_data(table, treatment = "drug", targets = list(idle = "X", potent = "X")))
  effects <- knockout_effects(data)
  edges <- slt_edges(steady_fit(data, gate = TRUE))
  moved <- tapply(effects$moved, list(sub("idle|potent", "X", effects$from), effects$to), max)
  edges <- edges[edges$from %in% c("X", "EGF") & edges$to != "X", ]
  expect_equal(edges$moved, moved[cbind(edges$from, edges$to)])
  expect_setequal(pairs_of(edges[edges$probability > 0, ]), c("X Y", "EGF Z"))
})

test_that("a gate needs a perturbation, and names those that moved nothing", {
  table <- sibling_screen()
  gated <- slt_steady(gate = TRUE)
  alike <- replace(table, "guide", "R1")
  for (data in list(slt_data(table[-(1:2)]), screen_data(alike))) {
    expect_error(slt_fit(data, model = gated), "needs a perturbation", class = "sltree_error_gate")
    expect_error(slt_evidence(data, gated), class = "sltree_error_gate")
  }
  idle <- "6 of 9 perturbations moved nothing.*\"A KO\".*\"N4 KO\""
  suppressWarnings(expect_message(
    fit <- slt_fit(screen_data(table), prior = slt_independent(), model = gated), idle,
    class = "sltree_message_gate"
  ))
  expect_output(print(fit), "6 of 9 perturbations moved nothing")
  expect_error(slt_compare(fit, fit), "`gate`", class = "sltree_error_compare")
  expect_error(slt_steady(gate = NA), class = "sltree_error_argument")
})

test_that("a resample and a fold of cross-validation are gated anew", {
  table <- sibling_screen(cells = 8)
  table$N1 <- table$N1 + 0.45 * (table$guide == "R1")
  data <- screen_data(table)
  fit <- steady_fit(data, gate = TRUE, hidden = 0, prior = slt_hamming(1))
  set.seed(1)
  resampled <- quietly(slt_resample(fit, 4))
  sorted <- table[match(data$values[, "A"], table$A), ]
  refits <- sapply(resampled$resamples, function(rows) {
    effects <- knockout_effects(screen_data(sorted[unique(rows), ]))
    slt_edges(steady_fit(
      screen_data(sorted[rows, ]),
      hidden = 0, prior = slt_hamming(1), forbidden = effects[effects$moved < 0.5, c("from", "to")]
    ))$probability
  })
  edges <- slt_edges(resampled)
  admitted <- edges$probability > 0
  expect_true(any(refits[admitted, ] == 0) || any(refits[!admitted, ] > 0))
  expect_close(edges$stability[admitted], rowMeans(refits)[admitted], 1e-8)
  apart <- quietly(slt_difference(resampled, "root", "all"))
  expect_lte(max(apart$stability), 1)
  held <- data$knockouts[data$knockout] == "N2"
  expect_equal(
    fit_without(fit, held)$problems,
    steady_fit(screen_data(sorted[!held, ]), gate = TRUE, hidden = 0)$problems
  )
})

test_that("in joined evidence a gate costs an edge its odds, and is no veto", {
  screen <- screen_data()
  set.seed(2)
  course <- data.frame(time = 1:60, N1 = rnorm(60))
  course$N2 <- c(0, course$N1[-60]) + rnorm(60, sd = 0.3)
  course <- slt_evidence(slt_data(course, time = "time"), max_parents = 1)
  gated <- slt_evidence(screen, slt_steady(0, gate = TRUE), max_parents = 1)
  fit <- silently(slt_fit(c(gated, course), prior = slt_independent()))
  edges <- slt_edges(fit)
  probability <- setNames(edges$probability, pairs_of(edges))
  expect_gt(probability[["N1 N2"]], 0.99)
  expect_equal(probability[["A B"]], 0)
  # With one parent, an edge's odds against the empty set are its score times the prior's 1 / 9.
  odds <- probability[["N2 N1"]] / (1 - sum(edges$probability[edges$to == "N1"]))
  effects <- knockout_effects(screen)
  expect_close(
    odds, exp(course$scores[3, 1, 1]) * 2 * effects$moved[pairs_of(effects) == "N2 N1"] / 9
  )
  resampled <- slt_edges(quietly(slt_resample(fit, 2)))
  expect_gt(resampled$stability[pairs_of(resampled) == "N1 N2"], 0.9)
})
