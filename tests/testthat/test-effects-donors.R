# Samples that share a donor or a dish. Each test plants its truth.

test_that("a donor who got every drug is compared with itself", {
  set.seed(1)
  table <- crossed(donor = paste0("2020/1/", 1:4), drug = c("DMSO", "p", "q"), line = lines_of(2))
  levels <- gene_noise(table[1:8, ], 40, 2)[row_groups(cbind(table$donor, table$line)), ]
  values <- gene_noise(table, 40, 0.3) + levels
  for (role in c("treatment", "inputs")) {
    roles <- setNames(list("drug", "donor"), c(role, "series"))
    strengths <- do.call(strengths_from, c(list(table, values, "line"), roles))
    expect_close(median(strengths$alone_error), 0.3 * sqrt(2 / 4), 0.02)
    own <- predict(strengths)
    expect_lt(sd(own$observed - own$predicted), 0.3)
    new <- predict(strengths, cbind(replace(table, "donor", "e"), values)[1:6 * 4, ])
    means <- tapply(own$observed, own[c("network", "variable")], mean)
    expect_close(new$predicted, means[cbind(new$network, new$variable)], 0.3)
    lost <- do.call(strengths_from, c(list(table[-1, ], values[-1, ], "line"), roles))
    expect_lt(median(lost$alone_error), 0.3)
  }
})

test_that("samples without a partner do not undo the pairs, or the print says that they did", {
  set.seed(1)
  table <- crossed(donor = letters[1:16], drug = c("DMSO", "p", "q"))
  values <- gene_noise(table, 60, 0.2) + gene_noise(table[1:16, ], 60)[rep(1:16, 3), ]
  fit <- function(rows) {
    strengths_from(table[rows, ], values[rows, ], treatment = "drug", series = "donor")
  }
  for (extra in list(NULL, 9:16, 25:28, 41)) {
    strengths <- fit(c(1:8, 17:24, extra))
    effects <- in_contexts(strengths)
    paired <- unname(colMeans(values[17:24, ] - values[1:8, ]))
    expect_close(effects$alone[effects$from == "p"], paired)
    expect_close(median(strengths$alone_error, na.rm = TRUE), 0.2 * sqrt(2 / 8), 0.015)
  }
  expect_match(strength_limits(fit(c(1:8, 17:24, 41:48))), "not compared in pairs")
})

test_that("named wells of one donor are no replicates of that donor's response", {
  set.seed(1)
  table <- crossed(well = 1:3, donor = letters[1:6], drug = c("DMSO", "p", "q"))
  values <- gene_noise(table, 100, 0.2) + gene_noise(table[1:6, ], 100)[rep(1:6, 3, each = 3), ] +
    gene_noise(table[1:18, ], 100, 0.3)[rep(1:18, each = 3), ]
  strengths <- strengths_from(table, values, treatment = "drug", series = c("donor", "well"))
  expect_close(median(strengths$alone_error), sqrt(2 / 6 * (0.3^2 + 0.2^2 / 3)), 0.015)
})

test_that("cell types from the same dishes are no replicates of each other", {
  set.seed(1)
  table <- crossed(donor = letters[1:3], drug = c("DMSO", "p", "q", "r"), type = lines_of(8))
  own <- gene_noise(table, 80, 0.3) + outer(table$drug == "p", 1:80 <= 30)
  dishes <- gene_noise(table[1:12, ], 80, 0.3)[rep(1:12, 8), ]
  for (role in c("series", "covariates")) {
    fit <- function(values) {
      roles <- setNames(list("donor"), role)
      do.call(strengths_from, c(list(table, values, "type", NULL, "drug"), roles))
    }
    strengths <- fit(own + dishes)
    expect_match(strength_limits(strengths), "a mean correlation of 0.5")
    effects <- in_contexts(strengths)
    real <- effects$from == "p" & effects$to %in% paste0("g", 1:30)
    expect_gt(covers(effects[real, ], 1), 0.8)
    expect_lt(mean(!real[effects$lfsr < 0.05]), 0.05)
    expect_length(strength_limits(fit(own)), 0)
  }
})

test_that("dishes that differ in some genes alone widen those alone", {
  set.seed(1)
  table <- crossed(donor = letters[1:4], drug = c("DMSO", "p", "q"), type = lines_of(8))
  kind <- rep(1:100, 10)
  values <- gene_noise(table, 1000, 0.2) + outer(table$drug == "p", kind <= 30) +
    times_columns(gene_noise(table[1:12, ], 1000, 0.5), kind %in% 16:45)[rep(1:12, 8), ]
  effects <- in_contexts(strengths_from(table, values, "type", NULL, "drug", series = "donor"))
  gene <- kind[match(effects$to, colnames(values))]
  real <- effects$from == "p" & gene <= 30
  expect_lt(mean(!real[effects$lfsr < 0.05]), 0.05)
  expect_gt(covers(effects[real & gene > 15, ], 1), 0.8)
  expect_lt(median(effects$std.error[real & gene <= 15]), 0.2 * sqrt(2 / 4))
})

test_that("an error that one lineage shares is no difference between lineages", {
  set.seed(1)
  table <- crossed(donor = letters[1:4], drug = c("DMSO", "p", "q"), type = lines_of(8))
  first <- table$type %in% lines_of(4)
  values <- gene_noise(table, 100, 0.2) + 3 * outer(first & table$drug == "p", 1:100 <= 10) +
    gene_noise(table[1:24, ], 100, 0.3)[rep(1:12, 8) + 12 * first, ]
  strengths <- strengths_from(table, values, "type", NULL, "drug", series = "donor")
  contrast <- slt_contrast(strengths, lines_of(4))
  expect_close(median(contrast$std.error), sqrt(2 * 2 / 4 * (0.3^2 + 0.2^2 / 4)), 0.03)
  real <- contrast$from == "p" & contrast$to %in% paste0("g", 1:10)
  expect_lt(max(contrast$q.value[real]), 0.1)
  expect_lt(sum(contrast$q.value[!real] < 0.1), 4)
})

test_that("a contrast says when its contexts come from a few donors", {
  set.seed(1)
  table <- crossed(rep = 1:2, drug = c("DMSO", "p"), type = lines_of(2), donor = letters[1:4])
  strengths <- strengths_from(table, gene_noise(table, 5), c("donor", "type"), NULL, "drug")
  caveats <- function(...) as.character(attr(slt_contrast(strengths, ...), "sides")$caveats)
  expect_match(caveats(c("a", "b")), 'The replicates are the 4 values of "donor"')
  expect_match(caveats("a"), 'These 8 contexts .* only 4 values of "donor"')
  expect_length(caveats("L1"), 0)
})
