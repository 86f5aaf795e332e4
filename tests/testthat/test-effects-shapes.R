# The learned prior, times, doses, combinations and screens. Each test plants its truth.

test_that("one line can stand alone, and leaves the others at 0", {
  set.seed(1)
  table <- crossed(rep = 1:3, drug = c("DMSO", "X"), line = lines_of(40))
  lone <- table$drug == "X" & table$line == "L1"
  values <- gene_noise(table, 200) + 4 * outer(lone, 1:200 <= 15)
  effects <- in_contexts(strengths_from(table, values, "line", NULL, "drug"))
  planted <- effects$network == "L1" & effects$to %in% paste0("g", 1:15)
  expect_gt(covers(effects[planted, ], 4), 0.7)
  expect_close(mean(effects$estimate[planted]), 4, 1)
  expect_equal(sum(effects$lfsr[!planted] < 0.05), 0)
})

# Lines L1 to L3 respond in full, and the others not at all.
curved_panel <- function() {
  set.seed(1)
  table <- crossed(
    hours = c(1, 4, 24), uM = c(0, 0.01, 0.1, 1, 10), dish = c("a", "b"), line = lines_of(6)
  )
  table$drug <- ifelse(table$uM > 0, "X", "DMSO")
  curve <- function(hours, dose) -3 * dose / (dose + 0.1) * hours / (hours + 4)
  values <- gene_noise(table, 3, 0.1) + log(table$hours)
  values[, 1] <- values[, 1] + curve(table$hours, table$uM) * (table$line < "L4")
  tree <- slt_tree(data.frame(kind = rep(c("sensitive", "resistant"), each = 3), lines_of(6)))
  list(curve = curve, strengths = function(...) {
    strengths_from(
      table, values, "line", "hours", "drug",
      series = "dish", dose = "uM", with = list(tree, ...)
    )
  })
}

test_that("strengths by time and by dose are those of each, and otherwise their mean", {
  panel <- curved_panel()
  truth <- outer(c(1, 4, 24), c(0.01, 0.1, 1, 10), panel$curve)
  of <- function(network, ...) subset(tidy(panel$strengths(...), networks = network), to == "g1")
  expect_close(of("L1")$estimate, mean(truth), 0.1)
  by_time <- of("sensitive", by = "time")
  expect_equal(by_time[c("from", "time")], tibble::tibble(from = "X", time = c(1, 4, 24)))
  expect_close(by_time$estimate, rowMeans(truth), 0.15)
  by_dose <- of(c("L1", "L6"), by = "dose", regulators = "X")
  expect_equal(by_dose$dose, rep(c(0.01, 0.1, 1, 10), 2))
  expect_close(by_dose$estimate, c(colMeans(truth), numeric(4)), 0.15)
  expect_close(of("L1", by = "dose", drift = 10, noise = 0.1)$estimate, colMeans(truth), 0.15)
})

test_that("predictions follow dose and time, in lines that respond and in those that do not", {
  panel <- curved_panel()
  asked <- data.frame(drug = "X", hours = c(1, 24, 24, 4), uM = c(10, 0.01, 10, 0.3))
  truth <- c(panel$curve(asked$hours, asked$uM), numeric(4))
  for (by in list(NULL, "time", "dose")) {
    strengths <- panel$strengths(by = by)
    own <- subset(predict(strengths, asked, networks = c("L1", "L6")), variable == "g1")
    expect_close(own$predicted, truth, 0.25)
    expect_gt(mean(own$lower < truth & truth < own$upper), 0.6)
    expect_equal(own$time, rep(asked$hours, 2))
    fitted <- predict(strengths)
    expect_close(sd(fitted$observed - fitted$predicted), 0.1, 0.02)
    expect_close(mean(fitted$lower < fitted$observed & fitted$observed < fitted$upper), 0.93, 0.05)
  }
  at <- function(newdata) predict(strengths, newdata, networks = "L1")$predicted
  expect_equal(at(data.frame(X = 1, time = 4)), at(data.frame(drug = "X", dose = 1, hours = 4)))
  expect_equal(at("X 1 uM"), at(data.frame(drug = "X", uM = "1000 nM")))
  expect_message(far <- at(data.frame(X = 100)), "beyond those measured")
  expect_equal(far, at(data.frame(X = 10)))
  expect_equal(at(data.frame(drug = "X", uM = 0)), numeric(3))
})

test_that("doses in labels or in a column of numbers can be split too", {
  set.seed(1)
  table <- crossed(rep = 1:3, nM = c(0, 1, 10, 100), line = lines_of(3))
  values <- gene_noise(table, 2, 0.1) + (table$nM > 5)
  table$drug <- ifelse(table$nM > 0, paste("A", table$nM, "nM"), "DMSO")
  for (roles in list(list(treatment = "drug"), list(inputs = "nM"))) {
    roles$with <- list(by = "dose")
    strengths <- do.call(strengths_from, c(list(table, values, "line"), roles))
    root <- tidy(strengths, networks = "root")
    expect_equal(root$dose, rep(c(1, 10, 100), 2))
    expect_close(root$estimate, rep(c(0, 1, 1), 2), 0.15)
  }
})

test_that("a combination's strength is its departure from the sum of its parts", {
  set.seed(1)
  table <- crossed(rep = 1:3, drug = c("DMSO", "A", "B", "A+B"), line = lines_of(4))
  changes <- cbind(c(0, 1, 1, 2), c(0, 1, -1, 3))[match(table$drug, unique(table$drug)), ]
  values <- gene_noise(table, 2, 0.1) + changes
  strengths <- strengths_from(table, values, "line", NULL, "drug", with = list(combinations = TRUE))
  expect_match(
    strength_limits(strengths_from(table, values, "line", NULL, "drug")), "not simply add on \"g2\""
  )
  own <- tidy(strengths, networks = "L1")
  expect_equal(own$from, rep(c("A", "B", "A+B"), 2))
  expect_close(own$estimate, c(1, 1, 0, 1, -1, 3), 0.15)
  line <- cbind(table, values)[1:12, ]
  expect_close(own$alone[4:6], unname(coef(lm(g2 ~ grepl("A", drug) * grepl("B", drug), line))[-1]))
  expect_close(predict(strengths, c("B+A", "A"), networks = "L1")$predicted, c(2, 1, 3, 1), 0.15)
})

test_that("inputs that do not add are predicted as they were measured", {
  set.seed(1)
  table <- crossed(rep = 1:3, drug = c("DMSO", "p", "q", "p+q"), line = lines_of(5))
  values <- gene_noise(table, 10, 0.2) + grepl("p", table$drug)
  values[, 1] <- values[, 1] + 6 * (table$drug == "p")
  found <- predict(strengths_from(table, values, "line", NULL, "drug"), c("p", "q", "p+q"))
  truth <- (found$treatment != "q") + 6 * (found$treatment == "p" & found$variable == "g1")
  expect_close(found$predicted, truth, 0.3)
})

test_that("the root is the mean of its groups, even where most effects are those of one", {
  set.seed(1)
  table <- crossed(rep = 1:3, drug = c("DMSO", "p"), line = lines_of(8))
  values <- gene_noise(table, 100, 0.2)
  values[, 1:50] <- values[, 1:50] + (table$drug == "p" & table$line %in% lines_of(4))
  tree <- slt_tree(data.frame(group = rep(c("A", "B"), each = 4), line = lines_of(8)))
  strengths <- strengths_from(table, values, "line", NULL, "drug", with = list(tree = tree))
  expect_close(tidy(strengths, networks = "root")$estimate, rep(c(0.5, 0), each = 50), 0.2)
})

test_that("a pair at one dose or time is compared with its parts at that dose or time", {
  set.seed(1)
  table <- crossed(
    rep = 1:2, level = c(1, 3, 10, 30), drug = c("DMSO", "A", "B", "A+B"), line = lines_of(3)
  )
  table <- table[table$drug != "A+B" | table$level == 30, ]
  rise <- log10(table$level) * (grepl("A", table$drug) + 2 * grepl("B", table$drug))
  values <- gene_noise(table, 4, 0.1) + rise
  table$dose <- table$level * (table$drug != "DMSO")
  for (roles in list(list(dose = "dose"), list(time = "level", series = "rep"))) {
    of <- function(...) {
      roles$with <- list(...)
      do.call(strengths_from, c(list(table, values, "line", treatment = "drug"), roles))
    }
    truth <- mean(log10(c(1, 3, 10, 30))) * c(1, 2, 0)
    expect_close(tidy(of(combinations = TRUE), networks = "L1")$estimate, rep(truth, 4), 0.15)
    expect_close(tidy(of(), networks = "L1")$estimate, rep(truth[1:2], 4), 0.15)
    expect_false(any(grepl("simply add", strength_limits(of()))))
  }
})

test_that("a line that resists all drugs of a kind is not taken for an offset of its control", {
  set.seed(1)
  table <- crossed(time = 1:3, dose = 10^(0:5), drug = c("DMSO", "p", "q", "r"), line = lines_of(8))
  table <- table[table$drug != "DMSO" | table$dose == 1, ]
  table$dose[table$drug == "DMSO"] <- 0
  sensitivity <- c(0, runif(7, 1, 3))[match(table$line, lines_of(8))]
  values <- gene_noise(table, 5, 0.2) - sensitivity * table$dose / (table$dose + 100)
  strengths <- strengths_from(table, values, "line", "time", "drug", dose = "dose")
  expect_close(tidy(strengths, networks = "L1")$estimate, numeric(15), 0.35)
  own <- predict(strengths, "p", networks = "L2")
  expect_equal(own$predicted, subset(tidy(strengths, networks = "L2"), from == "p")$estimate)
  expect_equal(unique(own$treatment), "p")
  expect_error(predict(strengths, data.frame(drug = "p", dose = "1 nM")), "have no unit")
})

test_that("a peak in one subtype, or a late effect in a screen, is no failed spot", {
  set.seed(1)
  table <- crossed(time = 1:8, drug = c("DMSO", "X"), line = lines_of(8))
  peak <- table$time == 3 & table$drug == "X" & table$line < "L5"
  values <- gene_noise(table, 10, 0.2) - 6 * outer(peak, 1:10 <= 3)
  tree <- slt_tree(data.frame(kind = rep(c("a", "b"), each = 4), lines_of(8)))
  strengths <- strengths_from(table, values, "line", "time", "drug", with = list(tree))
  own <- predict(strengths, data.frame(drug = "X", time = 3), networks = c("L1", "L8"))
  expect_close(own$predicted[1:6], rep(c(-6, 0), 3), 1.2)
  table <- crossed(time = 1:4, dish = c("a", "b"), drug = c("DMSO", paste0("k", 1:45)))
  late <- table$time == 4 & table$drug == "k1"
  values <- gene_noise(table, 20, 0.2) + outer(late, 8 * (1:20 <= 5))
  effects <- in_contexts(strengths_from(table, values, NULL, "time", "drug", series = "dish"))
  expect_close(effects$estimate[effects$from == "k1"], 2 * (1:20 <= 5), 0.4)
})

test_that("a screen of any size finds its effects, with or without controls", {
  set.seed(1)
  for (controls in c(2, 0)) {
    table <- crossed(ko = c(rep("control", controls), paste0("k", 1:320)), line = lines_of(2))
    truth <- matrix(rnorm(320 * 110, sd = 3) * (runif(320 * 110) < 0.03), 320)
    knocked <- match(table$ko, paste0("k", 1:320), 0)
    values <- gene_noise(table, 110, 0.3) + rbind(0, truth)[knocked + 1, ]
    strengths <- strengths_from(table, values + 8, "line", knockouts = "ko")
    own <- tidy(strengths, networks = "L1")
    sure <- own$lfsr < 0.05
    expect_lt(mean(own$estimate[sure] * truth[sure] <= 0), 0.02)
    expect_gt(mean(sure[abs(truth) > 1.5]), 0.98)
    expect_close(covers(own[which(truth != 0), ], truth[truth != 0]), 0.9, 0.05)
    expect_equal(any(grepl("median perturbation", strength_limits(strengths))), controls == 0)
    fitted <- predict(strengths)
    expect_close(sd(fitted$observed - fitted$predicted), 0.3, 0.03)
  }
  for (name in c("k7", "k7 KO")) {
    change <- predict(strengths, name, networks = "L1")
    expect_equal(change$predicted, own$estimate[own$from == "k7"])
  }
  expect_error(slt_strengths(strengths$data, drift = 1), "most is 300", class = "sltree_error")
})

test_that("a shift that all perturbations of a screen share stays, if the controls show it", {
  set.seed(1)
  table <- crossed(rep = 1:2, ko = c(rep("control", 5), paste0("k", 1:50)))
  values <- gene_noise(table, 30, 0.3) + outer(table$ko != "control", c(2, numeric(29)))
  own <- in_contexts(strengths_from(table, values, knockouts = "ko"))
  expect_close(mean(own$estimate[own$to == "g1"]), 2, 0.3)
  expect_equal(sum(own$lfsr[own$to != "g1"] < 0.05), 0)
})

test_that("the slopes of any fit can be measured", {
  data <- slt_data(sim_panel, "cell_line", "hours", "drug", list(
    lapatinib = c("EGFR", "HER2"), AKTi = "AKT"
  ))
  for (model in list(slt_dbn(), slt_steady(0))) {
    fit <- silently(slt_fit(data, prior = slt_hamming(2), model = model))
    slopes <- in_contexts(quietly(slt_strengths(fit)))
    sure <- slopes$lfsr < 0.01 & !is.na(slopes$alone)
    expect_gt(sum(sure), 10)
    expect_gt(cor(slopes$estimate[sure], slopes$alone[sure]), 0.8)
  }
  table <- crossed(sample = 1:5, line = lines_of(10))
  few <- silently(slt_data(cbind(table[2], gene_noise(table, 5)), "line"))
  wiring <- data.frame(from = paste0("g", 1:4), to = "g5")
  expect_message(slt_strengths(few, edges = wiring), "no more samples than regulators")
})

# A small design with any of the roles, gaps and scales that strengths must bear.
drawn_effects <- function(seed) {
  set.seed(seed)
  some <- function(x) x[seq_len(sample(length(x), 1))]
  drugs <- c("B", "A+B", "C", paste0("k", 1:45)[seed %% 5 == 0])
  drugs <- c(if (seed %% 4 > 0) "DMSO", "A", some(drugs))
  table <- crossed(
    time = some(c(4, 0, 1, 24)), rep = some(letters[1:3]), dose = some(c(1, 10, 100)), drug = drugs,
    line = some(lines_of(4))
  )
  table$dose[table$drug == "DMSO"] <- 0
  table$amount <- sample(0:2, nrow(table), TRUE)
  table <- table[runif(nrow(table)) < sample(c(0.4, 1), 1) | seq_len(nrow(table)) <= 2, ]
  unit <- 10^sample(c(0, 0, -30, 30), 1)
  values <- (gene_noise(table, sample(c(1, 3), 1), seed %% 7 > 0) + 3 * (table$drug == "A")) * unit
  values[runif(length(values)) < sample(c(0, 0.3), 1)] <- NA
  values[runif(length(values)) < sample(c(0, 0.05), 1)] <- -40 * unit
  maybe <- function(x) if (runif(1) < 0.5) x
  strengths_from(
    table, values, "line", maybe("time"), "drug",
    series = maybe("rep"), dose = maybe("dose"), covariates = maybe("rep"),
    inputs = maybe(maybe("amount")), pseudobulk = maybe(maybe(1)) %||% FALSE, with = list(
      by = maybe(sample(c("time", "dose"), 1)), combinations = runif(1) < 0.2,
      intercept = runif(1) < 0.8, regulators = maybe(maybe("A")), noise = maybe(maybe(unit))
    )
  )
}

test_that("any drawn design gives sound strengths or an error of ours", {
  skip_on_cran()
  made <- 0
  for (seed in seq_len(100 * as.integer(Sys.getenv("SLTREE_FUZZ", 1)))) {
    strengths <- tryCatch(silently(drawn_effects(seed)), sltree_error = function(e) {
      expect_no_match(conditionMessage(e), "precision")
      NULL
    })
    if (is.null(strengths)) next
    made <- made + 1
    table <- tidy(strengths)
    change <- quietly(predict(strengths, single_inputs(strengths)[1]))
    fitted <- quietly(predict(strengths))
    expect_true(label = seed, all(
      table$conf.low <= table$conf.high, table$lfsr >= 0, table$lfsr <= 1,
      change$lower <= change$upper, is.na(fitted$predicted) == is.na(fitted$lower)
    ))
  }
  expect_gt(made, 40)
})
