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

test_that("a large root is inverted by halves", {
  set.seed(2)
  square <- crossprod(matrix(rnorm(400 * 333), 400))
  root <- inverse_root_of(square)
  expect_close(root$inverse, solve(chol(square)), 1e-12)
  expect_close(root$log_det, c(determinant(square)$modulus))
})
