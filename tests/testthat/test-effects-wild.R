# Failed spots make no effects, and real effects are not taken for them.

test_that("failed spots make no effects, with or without a replicate, and deep effects stay", {
  set.seed(1)
  table <- crossed(rep = 1:3, drug = c("DMSO", "p", "q", "r"), line = lines_of(6))
  table <- table[table$drug != "r" | table$rep == 1, ]
  values <- gene_noise(table, 40, 0.3)
  failed <- runif(length(values)) < 0.04 & col(values) > 1
  values[failed] <- rnorm(sum(failed), -14)
  values[table$drug == "p", 1] <- values[table$drug == "p", 1] - 14
  strengths <- strengths_from(table, values, "line", NULL, "drug")
  effects <- in_contexts(strengths)
  real <- effects$from == "p" & effects$to == "g1"
  expect_close(effects$estimate[real], rep(-14, 6), 0.5)
  expect_lt(max(abs(effects$estimate[!real])), 1)
  expect_output(print(strengths), paste(sum(failed), "values are far"))
})

test_that("two replicates that agree keep a deep effect, but a failed batch makes none", {
  set.seed(1)
  table <- crossed(rep = 1:2, drug = c("DMSO", "p", "q", "r"), line = lines_of(8))
  values <- gene_noise(table, 40, 0.3) + 5
  failed <- runif(length(values)) < 0.03 & col(values) > 20
  failed[table$line == "L2" & table$drug != "p", 40] <- TRUE
  values[failed] <- rnorm(sum(failed), -6, 0.5)
  lone <- table$line == "L1" & table$drug == "p"
  values[lone, 1:15] <- values[lone, 1:15] - 11
  effects <- in_contexts(strengths_from(table, values, "line", NULL, "drug"))
  real <- effects$network == "L1" & effects$from == "p" & effects$to %in% paste0("g", 1:15)
  expect_close(effects$estimate[real], rep(-11, 15), 1)
  expect_lt(max(abs(effects$estimate[effects$to == "g40"])), 1)
})

test_that("a new sample is predicted not to fail, unless most of its batch did", {
  set.seed(1)
  table <- crossed(rep = 1:4, drug = c("DMSO", "p", "q"), batch = c("a", "b"), line = lines_of(4))
  values <- gene_noise(table, 30, 0.3) + 5
  bad <- table$line == "L1" & table$batch == "b"
  failed <- runif(length(values)) < 0.03 & col(values) > 1
  failed[bad & table$rep > 1, 1] <- TRUE
  values[failed] <- rnorm(sum(failed), -9, 0.5)
  strengths <- strengths_from(table, values, "line", NULL, "drug", covariates = "batch")
  found <- predict(strengths)
  lost <- found$observed %in% values[bad, 1]
  expect_close(found$predicted[lost], rep(mean(values[bad, 1]), 12))
  expect_true(all((found$lower < found$observed & found$observed < found$upper)[lost]))
  expect_close(found$predicted[!lost], rep(5, sum(!lost)), 0.6)
})

test_that("deep effects of like drugs stay beside failed spots, and two failures do not outvote", {
  for (n_deep in c(2, 8)) {
    set.seed(1)
    table <- crossed(rep = 1:3, drug = c("DMSO", letters[1:5]), line = lines_of(8))
    values <- gene_noise(table, 40, 0.25) + rep(rnorm(40, 10, 1.5), each = nrow(table))
    hit <- table$drug %in% c("a", "b") & table$line %in% lines_of(4)
    values[hit, seq_len(n_deep)] <- values[hit, seq_len(n_deep)] - 5
    failed <- runif(length(values)) < 0.02 & col(values) <= 30
    failed[table$drug == "c" & table$line == "L5" & table$rep < 3, 31:40] <- TRUE
    values[failed] <- rnorm(sum(failed), 3, 0.5)
    effects <- in_contexts(strengths_from(table, values, "line", NULL, "drug"))
    real <- effects$from %in% c("a", "b") & effects$network %in% lines_of(4) &
      effects$to %in% paste0("g", seq_len(n_deep))
    expect_close(effects$estimate, -5 * real, 1.5)
  }
})

test_that("failures are found among few samples, and through blocks and batches", {
  for (role in c("none", "series", "covariates")) {
    set.seed(1)
    drugs <- c("DMSO", "p", if (role != "none") "q")
    table <- crossed(rep = letters[1:3], drug = drugs, line = lines_of(8))
    values <- gene_noise(table, 40, 0.25) + 15 + (role != "none") * (table$rep == "a") / 2
    failed <- runif(length(values)) < 0.02
    values[failed] <- rnorm(sum(failed), 0, 0.5)
    roles <- if (role != "none") setNames(list("rep"), role)
    strengths <- do.call(strengths_from, c(list(table, values, "line", NULL, "drug"), roles))
    samples <- predict(strengths)
    expect_equal(samples$wild, samples$observed < 5)
    expect_lt(max(abs(strengths$alone), na.rm = TRUE), 1.2)
  }
})

test_that("a dish that missed its drug does not outvote a deep effect that other lines show", {
  set.seed(1)
  table <- crossed(rep = 1:3, drug = c("DMSO", letters[1:4]), line = lines_of(6))
  values <- gene_noise(table, 40, 0.25)
  hit <- table$drug == "a" & table$line %in% lines_of(3) & !(table$line == "L1" & table$rep == 1)
  values[hit, 1:10] <- values[hit, 1:10] - 5
  failed <- runif(length(values)) < 0.03 & col(values) > 10
  values[failed] <- -runif(sum(failed), 3, 6)
  effects <- in_contexts(strengths_from(table, values, "line", NULL, "drug"), networks = "L1")
  expect_close(effects$estimate[effects$from == "a"][1:10], rep(-5, 10), 0.7)
})

test_that("a lone control that leaps and returns makes no effect, and predict() lists it", {
  set.seed(1)
  table <- crossed(time = 1:6, drug = c("DMSO", "p", "q"), line = lines_of(5))
  values <- gene_noise(table, 30, 0.2)
  failed <- table$line == "L1" & table$time == 2 & table$drug != "q"
  values[failed, 1:2] <- values[failed, 1:2] - 9
  # What the untreated do at last, and a drug prevents, is no accident.
  late <- table$line == "L2" & table$time == 6 & table$drug != "q"
  values[late, 3] <- values[late, 3] + 9
  # Nor is a peak that several lines have.
  peak <- table$line %in% c("L3", "L4") & table$time == 1 & table$drug != "q"
  values[peak, 4] <- values[peak, 4] + 9
  strengths <- strengths_from(table, values, "line", "time", "drug", with = list(by = "time"))
  effects <- in_contexts(strengths)
  large <- effects[abs(effects$estimate) > 1, ]
  expect_equal(
    paste(large$network, large$from, large$to, large$time), c("L2 q g3 6", "L3 q g4 1", "L4 q g4 1")
  )
  samples <- predict(strengths)
  expect_setequal(samples$observed[samples$wild], values[failed, 1:2])
  expect_null(predict(strengths, cbind(table, values))[["wild"]])
})

test_that("a deep effect at one dose or time stays beside failed spots", {
  for (by in c("dose", "time")) {
    set.seed(1)
    table <- crossed(rep = 1:3, level = 1:4, drug = c("DMSO", "p", "q"), line = lines_of(6))
    values <- gene_noise(table, 30, 0.2)
    deep <- table$drug == "p" & table$level == if (by == "dose") 4 else 2
    values[, 1] <- values[, 1] - 4 * (deep & table$line %in% lines_of(2))
    failed <- runif(length(values)) < 0.01 & col(values) > 1
    values[failed] <- -runif(sum(failed), 3, 5)
    table$level[by == "dose" & table$drug == "DMSO"] <- 0
    roles <- setNames(list("line", "drug", "rep", "level"), c("context", "treatment", "series", by))
    strengths <- do.call(strengths_from, c(list(table, values), roles))
    effects <- in_contexts(strengths)
    truth <- effects$from == "p" & effects$to == "g1" & effects$network %in% lines_of(2)
    expect_close(effects$estimate, -1 * truth, 0.35)
  }
})

test_that("lines that are silent until a ligand is given have not failed", {
  set.seed(1)
  table <- crossed(rep = 1:3, drug = c("DMSO", "EGF", "p", "q"), line = lines_of(8))
  values <- gene_noise(table, 40, 0.2) + 10
  values[, 1] <- values[, 1] - 5 * (table$drug != "EGF" & table$line %in% lines_of(2))
  failed <- runif(length(values)) < 0.02 & col(values) > 1
  values[failed] <- rnorm(sum(failed), 5, 0.3)
  effects <- in_contexts(strengths_from(table, values, "line", NULL, "drug"))
  truth <- effects$from == "EGF" & effects$to == "g1" & effects$network %in% lines_of(2)
  expect_close(effects$estimate, 5 * truth, 0.6)
})

test_that("a peak in one context, which most series show as it fades, is no failure", {
  set.seed(1)
  table <- crossed(time = 1:6, drug = c("DMSO", "p", "q", "r"), line = lines_of(4))
  values <- gene_noise(table, 20, 0.15)
  peak <- c(0, 5, 1.5, 0, 0, 0)[table$time] * (table$line == "L1" & table$drug != "p")
  values[, 1] <- values[, 1] + peak
  strengths <- strengths_from(table, values, "line", "time", "drug", with = list(by = "time"))
  effects <- in_contexts(strengths, networks = "L1")
  expect_close(effects$estimate[effects$to == "g1" & effects$time == 2], c(-5, 0, 0), 0.6)
})
