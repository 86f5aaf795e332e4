counts_in <- function(text) as.numeric(regmatches(text, gregexpr("[0-9]+", text))[[1]])

test_that("every registered check is a function, and findings hold no R", {
  for (name in check_registry$check) expect_true(is.function(get(name, asNamespace("sltree"))))
  table <- distinct_table(time = c(1, 2, 200, 201))
  checks <- slt_check(silently(slt_fit(drug_data(table), max_parents = 1)))
  expect_false(checks$ok[checks$check == "steps"])
  expect_equal(without_calls(checks$finding), checks$finding)
})

test_that("strengths are checked for an unused batch, and their print says so", {
  table <- distinct_table(batch = c("a", "b", "c"))
  expect_equal(failed_checks(drug_strengths(table)), character())
  table[variables_of(table)] <- table[variables_of(table)] + 3 * (table$batch == "b")
  table$V1[3] <- NA
  strengths <- drug_strengths(table)
  expect_equal(failed_checks(strengths), "columns")
  expect_output(print(strengths), "Failed check: The unused column \"batch\" explains")
  mended <- silently(slt_strengths(drug_data(table, covariates = "batch")))
  expect_equal(failed_checks(mended), character())
})

test_that("a knock-out has failed only if its gene had room to fall", {
  set.seed(1)
  values <- matrix(rnorm(900, 1, 0.05), 30, dimnames = list(NULL, paste0("G", 1:30)))
  values[, 2] <- abs(rnorm(30, 0, 0.03))
  diag(values)[-1] <- 0.02
  data <- silently(slt_data(data.frame(gene = colnames(values), values), knockouts = "gene"))
  expect_warning(
    strengths <- suppressMessages(slt_strengths(data)), "1 of 30 knock-outs.*: G1[.]",
    class = "sltree_warning_knockouts"
  )
  # A screen is measured from its median, and a shuffle would only rename its samples.
  expect_equal(failed_checks(strengths), "knockouts")
  expect_equal(nrow(finding_of(strengths, "null")), 0)
})

test_that("perturbations without a control are named, for fits and strengths", {
  table <- distinct_table(4, replicate = 1:3)
  expect_true(finding_of(drug_strengths(table), "control")$ok)
  table <- table[table$drug != "DMSO" | table$line != "L2", ]
  fit <- silently(slt_fit(drug_data(table, targets = list(X = "V1")), model = slt_steady()))
  for (x in list(drug_strengths(table), fit)) {
    expect_match(finding_of(x, "control")$finding, "no control for \"X\", \"Y\" in \"L2\":")
  }
})

test_that("the null trial counts what tidy() calls sure, and leaves the random numbers alone", {
  strengths <- drug_strengths(distinct_table(replicate = 1:4))
  before <- .Random.seed
  found <- null_finding(strengths)[[1]]
  expect_identical(.Random.seed, before)
  expect_true(found$ok)
  expect_equal(counts_in(found$finding), c(0, sum(tidy(strengths)$lfsr < 0.05)))
  set.seed(2)
  expect_identical(null_finding(strengths)[[1]], found)
})

test_that("the null trial fails where errors are too small", {
  expect_false(finding_of(drug_strengths(distinct_table(replicate = 1:4), noise = 0.1), "null")$ok)
  # With a given drift, the wells of one dish pass for replicates.
  table <- distinct_table(time = 1:6, dish = 1:4)
  n <- 12 * nrow(table)
  table[variables_of(table)] <- rnorm(n, sd = 0.2) + rep(rnorm(n / 6), each = 6)
  data <- drug_data(table, series = "dish")
  expect_false(finding_of(silently(slt_strengths(data, drift = 1)), "null")$ok)
  expect_true(finding_of(silently(slt_strengths(data)), "null")$ok)
})

test_that("a shuffle keeps each sample in its context, time and batch", {
  data <- drug_data(
    distinct_table(2, time = 1:2, batch = c("a", "b")),
    series = "batch", covariates = "batch"
  )
  samples <- exchangeable(list(data = data))
  rows <- shuffled_rows(samples, data$context)
  place <- cbind(data$context, data$time, data$covariates)
  expect_setequal(rows, samples$rows)
  expect_equal(place[rows, ], place[samples$rows, ])
  expect_true(any(data$treatment[rows] != data$treatment[samples$rows]))
})

test_that("shuffled groups lose a planted difference", {
  lines <- paste0("L", 1:8)
  table <- distinct_table(lines = lines, replicate = 1:3)
  table$V2 <- table$V2 + 8 * (table$drug == "Y" & table$line %in% lines[1:4])
  strengths <- drug_strengths(table, slt_tree(data.frame(group = rep(1:2, each = 4), line = lines)))
  n <- sum(slt_contrast(strengths, lines[1:4])$q.value < 0.1)
  expect_gt(n, 0)
  expect_match(
    finding_of(strengths, "null")$finding,
    paste0("Shuffled groups give 0 clear differences, and the true groups ", n, "[.]")
  )
})

test_that("facts can be had without their advice in R", {
  texts <- c(
    "Each effect is a mean over 3 times; `by = \"time\"` gives each.",
    "No control in \"a. f(x); `b`\". Name it in `control` of slt_data(). It is 0.5 there.",
    "It never changes. If it was not detected, make it NA.", "predict() marks them all as `wild`."
  )
  expect_equal(without_calls(texts), c(
    "Each effect is a mean over 3 times.", "No control in \"a. f(x); `b`\". It is 0.5 there.",
    "It never changes."
  ))
  expect_equal(without_calls(NULL), character())
})
