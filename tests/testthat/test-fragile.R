# White noise in A to F for each row of a design, with an offset for every `run` rows.
noisy <- function(..., sd = 1, run = NULL) {
  design <- expand.grid(..., stringsAsFactors = FALSE)
  values <- matrix(rnorm(6 * nrow(design), sd = sd), ncol = 6, dimnames = list(NULL, LETTERS[1:6]))
  if (!is.null(run)) values <- values + rep(rnorm(length(values) / run), each = run)
  cbind(design, values)
}

fit_of <- function(table, model, ...) {
  silently(slt_fit(slt_data(table, "line", ...), prior = slt_hamming(1), model = model))
}

failure <- function(fit, check) {
  checks <- quietly(slt_check(fit))
  checks$finding[checks$check == check & !checks$ok]
}

drugs <- c("DMSO", "X", "Y", "Z")

test_that("a value is wild only if its replicates do not bear it out", {
  set.seed(1)
  table <- noisy(drug = c(rep(drugs, c(12, 2, 2, 4)), "U"), line = "a", sd = 0.1)
  table$A[c(13, 14, 15, 17, 18, 21)] <- 9 + 1:6 / 20
  fit <- fit_of(table, slt_steady(), treatment = "drug")
  wild <- find_wild(likelihood_of(fit), 1:21, c("A", "B"))
  expect_equal(fit$data$values[, c("A", "B")][wild], table$A[c(15, 17, 18, 21)])
})

test_that("samples that failed together are named, with the edge that they make", {
  set.seed(2)
  table <- noisy(drug = rep(drugs, 6), line = c("a", "b"))
  table[1:3, c("A", "B")] <- -(11:13)
  fit <- fit_of(table, slt_steady(), treatment = "drug")
  expect_match(failure(fit, "outliers"), "1 sure edge.*(A to B|B to A) in a.*= -11 in a DMSO")
  table[1:3, c("A", "B")] <- NA
  expect_length(failure(fit_of(table, slt_steady(), treatment = "drug"), "outliers"), 0)

  table <- noisy(drug = c(rep(drugs, 5), "U"), line = "a")
  table$C[21] <- 12
  fit <- fit_of(table, slt_steady(), treatment = "drug")
  expect_match(failure(fit, "outliers"), "U to C in a.*C = 12 in a U")
})

test_that("wild values are followed through a lag, and through joined evidence", {
  set.seed(3)
  table <- noisy(time = 0:7, dish = 1:4, line = "a")
  table$A[c(2, 12, 22)] <- table$B[c(3, 13, 23)] <- 12
  for (model in list(slt_dbn(), slt_kinetic())) {
    fit <- fit_of(table, model, "time", series = "dish")
    expect_match(failure(fit, "outliers"), "A to B in a.*A = 12 in a untreated 2 at time 3")
  }
  evidence <- function(x) quietly(slt_evidence(slt_data(x, "line", "time", series = "dish")))
  other <- noisy(time = 0:3, dish = 1:4, line = "a")
  joined <- silently(slt_fit(c(evidence(table), evidence(other))))
  expect_match(failure(joined, "outliers"), "A to B in a")
})

test_that("no response of a wide panel escapes", {
  skip_on_cran()
  set.seed(4)
  values <- matrix(rnorm(300 * 200), 300)
  values[, 101:200] <- values[, 101:200] + 2 * values[, 1:100]
  values[21:22, c(2, 4)] <- 30 + rnorm(4)
  table <- data.frame(line = rep(letters[1:15], each = 20), values)
  fit <- silently(slt_fit(
    slt_data(table, "line"), prior = slt_independent(), model = slt_undirected(), max_parents = 1
  ))
  expect_match(failure(fit, "outliers"), "(X2 to X4|X4 to X2) in b")
})

test_that("offsets have the likelihood of a mixed model", {
  set.seed(5)
  series <- rep(1:4, 3:6)
  one <- list(y = rnorm(18), x = cbind(1, rnorm(18)), series = series, level = runif(18))
  covariance <- diag(18) + 4 * outer(series, series, "==") * tcrossprod(one$level)
  shifted <- with_offsets(one, 4)
  both <- cbind(one$y, one$x)
  expect_close(crossprod(cbind(shifted$y, shifted$x)), crossprod(both, solve(covariance, both)))
  expect_close(shifted$log_det, log(det(covariance)))
})

test_that("edges that offsets of series make fail a check, under every likelihood", {
  set.seed(1)
  courses <- noisy(time = 0:8, dish = 1:2, drug = drugs[1:2], line = c("a", "b"), sd = 0.3, run = 9)
  for (model in list(slt_steady(), slt_dbn(), slt_kinetic())) {
    fit <- fit_of(courses, model, "time", "drug", series = "dish")
    expect_gt(length(sure_edges(fit)), 0)
    expect_match(failure(fit, "series"), "Look at the series \"[ab] (X|DMSO) [12]\"")
  }
  cells <- noisy(cell = 1:10, dish = 1:6, line = "a")[-1]
  cells[11:20, c("A", "B")] <- cells[11:20, c("A", "B")] + 6
  fit <- fit_of(cells, slt_undirected(), series = "dish")
  expect_match(failure(fit, "series"), "A to B in a.*\"a untreated 2\"")
})

test_that("strong effects of drugs are neither wild nor offsets", {
  set.seed(6)
  for (dishes in 1:2) {
    table <- noisy(time = 1:6, dish = seq_len(dishes), drug = drugs, line = c("a", "b"))
    table$A <- table$A + c(DMSO = 0, X = 20, Y = -8, Z = 5)[table$drug]
    table$C <- table$C + 2 * table$B
    fit <- fit_of(table, slt_steady(), "time", "drug", series = "dish")
    expect_true(all(c("X A", "B C") %in% sure_edges(fit)))
    expect_false(any(c("outliers", "series") %in% failed_checks(fit)))
  }
})

test_that("an edge that rests on one series has the stability of the resamples without it", {
  skip_on_cran()
  set.seed(7)
  table <- noisy(time = 0:5, dish = 1:5, line = c("a", "b"))
  table$D <- table$D + c(0, table$C[-60])
  table$A[2] <- table$B[3] <- 25
  fit <- function(x) fit_of(x, slt_dbn(), "time", series = "dish")
  resampled <- slt_resample(fit(table), 30)
  refits <- lapply(resampled$resamples, function(rows) {
    fit(replace(table[rows, ], "dish", rep(1:10, each = 6)))
  })
  lacks <- !vapply(resampled$resamples, is.element, NA, el = 2)
  cell <- function(edges, pair, column) edges[[column]][paste(edges$from, edges$to) == pair]
  in_a <- function(fit, ...) cell(slt_edges(fit, 0, "a"), ...)
  only_a <- function(fit, column) cell(slt_difference(fit, "a", "b", 0), "A B", column)
  expect_gt(in_a(resampled, "A B", "probability"), 0.99)
  expect_close(
    in_a(resampled, "A B", "stability"), mean(sapply(refits[lacks], in_a, "A B", "probability"))
  )
  expect_close(
    in_a(resampled, "C D", "stability"), mean(sapply(refits, in_a, "C D", "probability"))
  )
  expect_close(only_a(resampled, "stability"), mean(sapply(refits[lacks], only_a, "only_a")))
})

test_that("without a lag, series are drawn whole if there are four", {
  set.seed(8)
  cells <- noisy(cell = 1:5, dish = 1:4, line = "a")[-1]
  resample <- function(x) slt_resample(fit_of(x, slt_undirected(), series = "dish"), 3)
  for (rows in quietly(resample(cells))$resamples) {
    expect_equal(apply(matrix(tabulate(rows, 20), 5), 2, sd), numeric(4))
  }
  quietly(expect_message(resample(cells[1:15, ]), "Resampling samples, not series"))
})

test_that("the tree fails if its groups mean nothing", {
  skip_on_cran()
  set.seed(1)
  sim <- slt_simulate(regime = 4)
  expect_length(failure(slt_fit(sim$data, sim$tree, slt_gain_loss()), "tree"), 1)
  expect_length(failure(slt_fit(sim$data, sim$true_tree, slt_gain_loss()), "tree"), 0)
  data <- shared_panel("korkola2015")
  lines <- shared_table("panels", "korkola2015", "contexts.csv")
  lines$drawn <- lines$context %in% c("HCC202", "MDAMB231", "MDAMB453", "SUM225CWN")
  holds <- function(group) {
    tree <- slt_tree(lines, c(group, "context"))
    check_groups(silently(slt_fit(data, tree, slt_gain_loss(), model = slt_steady(10))))[[1]]$ok
  }
  expect_equal(c(holds("HER2"), holds("drawn")), c(TRUE, FALSE))
})
