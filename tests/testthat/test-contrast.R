lines_of <- function(n) paste0("L", seq_len(n))

# One drug in some lines. `effect` is a matrix of lines by genes.
drug_table <- function(effect, copies = 3, noise = 0.3) {
  table <- expand.grid(
    copy = seq_len(copies), drug = c("DMSO", "X"), line = lines_of(nrow(effect)),
    stringsAsFactors = FALSE
  )[-1]
  values <- effect[match(table$line, lines_of(nrow(effect))), , drop = FALSE] * (table$drug == "X")
  colnames(values) <- paste0("g", seq_len(ncol(effect)))
  cbind(table, values + rnorm(length(values), sd = noise))
}

drug_strengths <- function(table, tree = NULL, ...) {
  suppressMessages(slt_strengths(slt_data(table, "line", treatment = "drug", ...), tree))
}

# The test alone, on estimates in a matrix of edges by contexts.
tested <- function(y, value, error = 0.2 + 0 * y) {
  x <- list(alone = y, alone_error = error, terms = list(to = seq_len(nrow(y))))
  x$data$labels <- cbind(line = seq_along(value))
  contrast_columns(x, value)
}

# Estimates without a difference, whose spread is each edge's own times `spread`.
null_estimates <- function(spread) {
  spread * sqrt(4 / rchisq(nrow(spread), 4)) * rnorm(length(spread))
}

test_that("one edge gets Student's test for equal sides, and Welch's error for unequal ones", {
  set.seed(1)
  y <- c(3, -3, 3, -3, 1, -1, 1, -1, 1, -1) + rep(c(0.5, 0), c(4, 6))
  # With one edge, contexts weigh all but the same.
  own <- tested(t(y), rep(1:0, c(4, 6)))
  welch <- t.test(y[1:4], y[5:10])
  expect_equal(own$std.error, welch$stderr, tolerance = 0.02)
  expect_equal(own$p.value, welch$p.value, tolerance = 0.05)
  y <- rnorm(10) + rep(2:1, each = 5)
  student <- t.test(y[1:5], y[6:10], var.equal = TRUE)
  own <- tested(t(y), rep(1:0, each = 5))
  expect_equal(c(own$a, own$b), unname(student$estimate), tolerance = 0.05)
  expect_equal(own$std.error, student$stderr, tolerance = 0.05)
  x <- c(0, 1, 3, 4, 5, 7, 8, 12, 13, 15)
  y <- 2 + x / 2 + rep(c(1, -1), 5)
  own <- tested(t(y), x)
  line <- coef(summary(lm(y ~ x)))
  expect_equal(c(own$b, own$difference, own$std.error), unname(line[c(1, 2, 4)]), tolerance = 0.05)
})

test_that("false alarms keep their rate when a side, a context or some edges vary more", {
  set.seed(2)
  side <- rep(1:0, c(3, 12))
  spread <- function(edges, contexts, times, n = 3000) {
    matrix(1, n, 15) + (times - 1) * outer(seq_len(n) %in% edges, 1:15 %in% contexts)
  }
  for (one in list(
    spread(0, 0, 1), spread(1:3000, 1:3, 5), spread(1:3000, 1:3, 0.2), spread(1:3000, 2, 5),
    spread(1:600, 1:3, 4)
  )) {
    for (value in list(side, c(20, 14, 9, 0:11 / 4))) {
      result <- tested(null_estimates(one), value)
      expect_lt(abs(mean(result$p.value < 0.05) - 0.05), 0.025)
      expect_lt(sum(result$q.value < 0.1), 10)
    }
  }
  few <- replicate(40, tested(null_estimates(spread(1:5, 1:3, 5, 5)), side)$p.value)
  expect_lt(mean(few < 0.05), 0.1)
})

test_that("moderation and weights find more than t-tests, whatever the scale of the errors", {
  set.seed(3)
  side <- rep(1:0, each = 3)
  error <- matrix(exp(rnorm(2000)), 2000, 6)
  y <- error * (times_columns(matrix(rnorm(12000), 2000), c(1, 1, 3, 1, 1, 1)))
  y[1:200, 1:3] <- y[1:200, 1:3] + 5 * error[1:200, 1:3]
  own <- tested(y, side, error)
  plain <- apply(y, 1, function(row) t.test(row[1:3], row[4:6], var.equal = TRUE)$p.value)
  expect_gt(sum(own$q.value[1:200] < 0.1), 150)
  expect_lt(sum(p.adjust(plain, "BH")[1:200] < 0.1), 75)
  expect_lt(mean(which(own$q.value < 0.1) > 200), 0.15)
  for (times in c(1e-3, 1e3)) expect_equal(tested(y, side, times * error), own, tolerance = 1e-4)
  expect_equal(tested(y, 1 - side, error)$p.value, own$p.value, tolerance = 1e-4)
})

test_that("edges that are constant, absent or all but unmeasured in some contexts are handled", {
  set.seed(4)
  y <- matrix(rnorm(800), 100)
  error <- 1 + 0 * y
  y[1, ] <- 0
  y[2, ] <- rep(c(3, 0), each = 4)
  y[3, 1:4] <- NA
  y[4, 2:4] <- NA
  y[5, -c(1, 8)] <- NA
  y[6, 1] <- error[6, 1] <- 1000
  y[7, ] <- c(0, 3, 3, 3, 0, 3, 3, 3) + c(0, 0.1, 0, -0.1)
  y[7, 5] <- 3
  error[7, 1] <- 1e-6
  own <- tested(y, rep(1:0, each = 4), replace(error, is.na(y), NA))
  expect_equal(own$contexts[1:5], c(8, 8, 4, 5, 2))
  expect_equal(which(is.na(own$p.value)), c(3, 5))
  expect_equal(own$p.value[1], 1)
  expect_lt(own$p.value[2], 0.01)
  expect_equal(own$a[4], y[4, 1])
  expect_lt(abs(own$a[6]), 50)
  expect_gt(own$p.value[7], 0.01)
  expect_equal(tested(0 * y[1:2, ], 0:7)$p.value, c(1, 1))
  expect_true(all(is.na(tested(y[c(3, 5), ], rep(1:0, each = 4))$q.value)))
})

test_that("a long table is tested in pieces as a short one is", {
  set.seed(5)
  y <- matrix(rnorm(4000), 1000)
  own <- tested(y[rep(1:1000, 40), ], c(1, 1, 0, 0))
  expect_equal(own$p.value[39001:40000], own$p.value[1:1000])
  expect_equal(own$p.value[1:1000], tested(y, c(1, 1, 0, 0))$p.value, tolerance = 0.02)
})

test_that("a small group of varied lines does not differ falsely", {
  set.seed(1)
  table <- drug_table(matrix(rnorm(15 * 300) * rep(c(1.5, 0.3), c(3, 12)), 15))
  contrast <- slt_contrast(drug_strengths(table), lines_of(3))
  expect_lt(mean(contrast$p.value < 0.05), 0.09)
  expect_lt(sum(contrast$q.value < 0.1), 3)
})

test_that("without replicates the lines are the replicates", {
  set.seed(1)
  table <- drug_table(-3 * outer(1:10 <= 5, 1:60 <= 6), 1, 0.2)
  contrast <- slt_contrast(drug_strengths(table), lines_of(5))
  expect_setequal(contrast$to[contrast$q.value < 0.001], paste0("g", 1:6))
  expect_close(contrast$difference[1:6], rep(-3, 6), 0.6)
})

test_that("a shape in time that all lines share hides no difference", {
  set.seed(1)
  table <- expand.grid(time = c(5, 25), drug = c("DMSO", paste0("d", 1:5)), line = lines_of(20))
  more <- table$line %in% lines_of(10)
  table$ERK <- (table$drug != "DMSO") * (2 * (table$time == 5) + more / 2) + rnorm(240, sd = 0.1)
  table$AKT <- rnorm(240)
  contrast <- slt_contrast(drug_strengths(table, time = "time"), lines_of(10))
  expect_lt(max(contrast$q.value[contrast$to == "ERK"]), 0.01)
  table$ERK <- table$ERK + 3 * (more & table$drug == "d2" & table$time == 25)
  timed <- quietly(slt_strengths(slt_data(table, "line", "time", "drug"), by = "time"))
  contrast <- slt_contrast(timed, lines_of(10))
  expect_equal(names(contrast)[9:10], c("contexts", "time"))
  expect_equal(c(contrast[1, c("from", "time")]), list(from = "d2", time = 25))
  expect_output(print(contrast), "The effect of d2 on ERK at time 25 is")
})

test_that("sides that were measured at other times or doses are said to be so", {
  set.seed(1)
  table <- crossed(time = 1:3, dose = c(1, 10), drug = c("DMSO", "X"), line = lines_of(6))
  told <- function(kept, by = NULL, ...) {
    own <- table[kept | table$line %in% lines_of(3), ]
    strengths <- strengths_from(
      own, gene_noise(own, 3), "line", "time", "drug", dose = "dose", with = list(by = by)
    )
    text <- paste(describe_contrast(slt_contrast(strengths, ...)), collapse = " ")
    c(grepl("not measured at the same times", text), grepl("not measured at the same doses", text))
  }
  expect_equal(told(table$time < 3, a = lines_of(3)), c(TRUE, FALSE))
  expect_equal(told(table$dose == 1, a = lines_of(3)), c(FALSE, TRUE))
  expect_equal(told(table$time < 3, a = c("L1", "L4")), c(FALSE, FALSE))
  expect_equal(told(table$time < 3, by = "time", a = lines_of(3)), c(FALSE, FALSE))
  for (early in list(table$time == 1, table$dose == 1)) {
    own <- table[early == (table$line %in% lines_of(3)), ]
    apart <- strengths_from(own, gene_noise(own, 3), "line", "time", "drug", dose = "dose")
    expect_equal(slt_contrast(apart, lines_of(3))$p.value, rep(NA_real_, 3))
    expect_false(anyNA(slt_contrast(apart, c("L1", "L4"))$p.value))
  }
  # One drug's times differ, and each line has a dose of its own.
  own <- crossed(time = 1:2, rep = 1:2, drug = c("DMSO", "X", "Y"), line = lines_of(6))
  own <- own[own$drug != "X" | (own$time == 1) == (own$line %in% lines_of(3)), ]
  own$dose <- match(own$line, lines_of(6)) * (own$drug != "DMSO")
  apart <- strengths_from(
    own, gene_noise(own, 3), "line", "time", "drug", dose = "dose", series = "rep"
  )
  found <- slt_contrast(apart, lines_of(3))
  expect_equal(is.na(found$p.value), found$from == "X")
})

test_that("the times of a series do not count as replicates of two lines", {
  set.seed(1)
  table <- expand.grid(time = 0:7, copy = 1:3, drug = c("DMSO", "X"), line = lines_of(2))
  values <- matrix(rnorm(12 * 200), 12)[rep(1:12, each = 8), ] + rnorm(96 * 200, sd = 0.5)
  table <- cbind(table, g = values)
  contrast <- slt_contrast(drug_strengths(table, time = "time", series = "copy"), "L1", "L2")
  expect_lt(mean(contrast$p.value < 0.05), 0.1)
  expect_lt(sum(contrast$q.value < 0.1), 3)
})

test_that("a gene that is silent on one side differs by its effect on the other", {
  set.seed(1)
  table <- drug_table(matrix(c(3, 0), 8, 2, byrow = TRUE), 4, 0.2)
  table$g1[!table$line %in% lines_of(4)] <- 0
  contrast <- slt_contrast(quietly(drug_strengths(table)), lines_of(4))
  expect_close(c(contrast$a[1], contrast$b[1]), c(3, 0), 0.2)
  expect_lt(contrast$q.value[1], 0.01)
})

test_that("with one context on a side, the contrast is that of its samples, and says so", {
  set.seed(6)
  table <- drug_table(rbind(1:3 / 5, 0), 30)
  contrast <- slt_contrast(drug_strengths(table), "L1", "L2")
  for (gene in contrast$to) {
    line <- coef(summary(lm(table[[gene]] ~ (table$drug == "X") * (table$line == "L1"))))
    own <- contrast[contrast$to == gene, ]
    expect_equal(c(own$difference, own$std.error), unname(line[4, 1:2]), tolerance = 0.1)
  }
  expect_output(print(contrast), "these very contexts")
})

test_that("the table and the print agree, however the sides are given", {
  set.seed(7)
  strengths <- drug_strengths(drug_table(outer(1:8 <= 4, c(3, 0, 0, 0))))
  contrast <- slt_contrast(strengths, lines_of(4))
  expect_named(contrast, c(
    "from", "to", "a", "b", "difference", "std.error", "p.value", "q.value", "contexts"
  ))
  expect_equal(contrast$q.value, p.adjust(contrast$p.value, "BH"))
  expect_equal(contrast$difference, contrast$a - contrast$b)
  labels <- setNames(rep(c("mutant", "intact"), each = 4), lines_of(8))
  expect_equal(c(slt_contrast(strengths, by = labels)), c(contrast))
  doubled <- slt_contrast(strengths, by = 2 * (labels == "mutant") + 5)
  expect_equal(2 * doubled$difference, contrast$difference)
  expect_output(print(head(contrast, 2)), "of the 2 rows taken from it")
  expect_output(print(slt_contrast(strengths, by = labels)), "mutant \\(4 contexts\\) against int")
})

test_that("`by` names an annotation of the tree's table, or of its file", {
  set.seed(8)
  table <- drug_table(outer(1:6, c(1, 0, 0)))
  about <- data.frame(
    subtype = rep(c("basal", "luminal"), each = 3), line = lines_of(6), KRAS = c(0, 1),
    IC50 = c(0.5, 2, 3, 4.5, NA, 6), mutated = c(TRUE, FALSE)
  )[6:1, ]
  file <- slt_write(about, local_file("", ".csv"))
  for (source in list(about, file)) {
    strengths <- drug_strengths(table, slt_tree(source, c("subtype", "line")))
    by <- function(name) quietly(slt_contrast(strengths, by = name))
    expect_equal(c(by("subtype")), c(slt_contrast(strengths, "luminal")))
    expect_equal(c(by("KRAS")), c(slt_contrast(strengths, c("L2", "L4", "L6"))))
    expect_equal(c(by("mutated")), c(slt_contrast(strengths, c("L1", "L3", "L5"))))
    expect_equal(c(by("IC50")), c(by(setNames(about$IC50, about$line))))
  }
  expect_output(print(by("subtype")), "> subtype: luminal \\(3 contexts\\) against basal")
  expect_output(print(by("KRAS")), "> KRAS=1 \\(3 contexts\\) against KRAS=0")
  expect_output(print(by("IC50")), "a trend with IC50 over 5 contexts.*unit\\sof\\sIC50")
  expect_error(by("NRAS"), "no such annotation", class = "sltree_error")
  # Contexts that are finer than the tree inherit, and the data's own table comes first.
  table$copy <- c("p", "q", "q")
  table$KRAS <- as.numeric(table$line == "L1")
  data <- silently(slt_data(table, c("line", "copy"), treatment = "drug"))
  strengths <- silently(slt_strengths(data, slt_tree(about, c("subtype", "line"))))
  expect_equal(c(by("subtype")), c(slt_contrast(strengths, "luminal")))
  expect_equal(c(by("KRAS")), c(slt_contrast(strengths, "L1")))
  strengths$tree$about$IC50 <- 1
  expect_error(by("IC50"), class = "sltree_error_damaged")
})

test_that("a knock-out does not pass for its gene", {
  set.seed(9)
  table <- drug_table(outer(1:6 <= 3, c(3, 0, 0)))
  table$drug <- ifelse(table$drug == "X", "PTEN", "control")
  strengths <- silently(slt_strengths(slt_data(table, "line", knockouts = "drug")))
  contrast <- slt_contrast(strengths, lines_of(3))
  expect_equal(unique(contrast$from), "PTEN")
  expect_output(print(contrast), "The effect of PTEN KO on g1")
})

test_that("bad sides are refused with their cause", {
  sim <- withr::with_seed(1, slt_simulate(design = "panel", n_variables = 3))
  strengths <- slt_strengths(sim$data, sim$tree)
  refuses <- function(pattern, ...) {
    expect_error(slt_contrast(strengths, ...), pattern, class = "sltree_error")
  }
  refuses("overlap: both have \"line 1\"", "group 1", c("line 1", "line 9"))
  refuses("`b` is empty", "group 1", character())
  refuses("other side is empty", "root")
  refuses("no such network", "group 3")
  refuses("no such context", by = c(x = 1, "line 1" = 2))
  quietly(refuses("1 value", by = c("line 1" = "a", "line 2" = "a")))
  refuses("no annotations", by = "KRAS")
})
