# Where the errors of learned strengths come from. Each test plants its truth.

test_that("samples under inputs that were not asked for are no controls", {
  set.seed(1)
  table <- crossed(rep = 1:4, drug = c("DMSO", "MEKi", "inert", "MEKi+inert"), line = lines_of(3))
  table <- table[table$drug != "MEKi+inert" | table$rep == 1, ]
  values <- gene_noise(table, 2, 0.2) - 3 * grepl("MEKi", table$drug)
  own <- cbind(table, values)[table$line == "L1", ]
  formulas <- list(g1 ~ grepl("MEKi", drug) + grepl("inert", drug), g1 ~ 0 + I(
    1 * grepl("MEKi", drug)
  ) + I(1 * grepl("inert", drug)))
  for (intercept in c(TRUE, FALSE)) {
    for (drift in list(NULL, 0.5)) {
      with <- list(regulators = "inert", drift = drift, intercept = intercept)
      strengths <- strengths_from(table, values, "line", NULL, "drug", with = with)
      effects <- in_contexts(strengths)
      expect_lt(max(abs(effects$estimate)), 0.3)
      expect_close(effects$alone[1], rev(coef(lm(formulas[[2 - intercept]], own)))[[1]], 0.05)
      fitted <- predict(strengths)
      expect_lt(sd(fitted$observed - fitted$predicted), 0.25)
    }
  }
})

test_that("two replicates give intervals that hold, also where the genes differ in noise", {
  set.seed(1)
  table <- crossed(rep = 1:2, drug = c("DMSO", "X"))
  noise <- exp(rnorm(2000, sd = 0.5))
  truth <- c(rnorm(400, sd = 4), numeric(1600)) * noise
  values <- times_columns(gene_noise(table, 2000), noise) + outer(table$drug == "X", truth)
  strengths <- strengths_from(table, values, treatment = "drug")
  expect_gt(covers(in_contexts(strengths, level = 0.99)[-(1:400), ], 0), 0.97)
  effects <- in_contexts(strengths)
  expect_close(covers(effects[1:400, ], truth[1:400]), 0.89, 0.06)
  sure <- effects$lfsr < 0.05
  expect_gt(sum(sure), 40)
  expect_lt(mean(effects$estimate[sure] * truth[sure] <= 0), 0.05)
  expect_equal(sure, effects$conf.low > 0 | effects$conf.high < 0)
  expect_close(mean(effects$moved), 0.2, 0.08)
})

test_that("the times of a series, and the wells of a dish or donor, are no replicates", {
  set.seed(1)
  table <- crossed(time = 1:6, dish = c("a", "b", "c"), drug = c("DMSO", "X"), line = lines_of(2))
  offsets <- gene_noise(table[1:12, ], 200)
  values <- offsets[rep(1:12, each = 6), ] + gene_noise(table, 200, 0.5)
  # The error of a difference of two means of three dishes.
  error <- sqrt(2 / 3 * (1 + 0.25 / 6))
  for (roles in list(
    list(time = "time", series = "dish"), list(series = "dish"), list(covariates = "dish")
  )) {
    strengths <- do.call(strengths_from, c(list(table, values, "line", treatment = "drug"), roles))
    expect_close(median(strengths$alone_error) / error, 1, 0.1)
    expect_lt(sum(in_contexts(strengths)$lfsr < 0.05), 2)
  }
})

test_that("one series for each drug is said to be no proof, and is not sure", {
  set.seed(2)
  for (shape in list(c(1, 1, 2), c(1, 1, 100), c(4, 3, 30))) {
    drugs <- c("DMSO", paste0("d", seq_len(shape[2])))
    table <- crossed(time = 1:8, drug = drugs, line = lines_of(shape[1]))
    values <- gene_noise(table, shape[3])[rep(which(table$time == 1), each = 8), ] +
      gene_noise(table, shape[3], 0.1)
    data <- slt_data(cbind(table, values), "line", "time", "drug")
    expect_message(strengths <- slt_strengths(data), "cannot be told from an offset")
    expect_lt(mean(in_contexts(strengths)$lfsr < 0.05), 0.01)
  }
})

test_that("without replicates, the effects that seem to be 0 give the noise", {
  set.seed(1)
  table <- crossed(drug = c("DMSO", "X"), line = lines_of(10))
  acts <- table$drug == "X" & table$line %in% lines_of(7)
  values <- gene_noise(table, 100, 0.2) - 3 * outer(acts, 1:100 <= 10)
  strengths <- strengths_from(table, values, "line", NULL, "drug")
  expect_close(median(strengths$noise), 0.2, 0.03)
  effects <- in_contexts(strengths)
  truth <- -3 * (effects$network %in% lines_of(7) & effects$to %in% paste0("g", 1:10))
  expect_gt(mean(effects$lfsr[truth != 0] < 0.05), 0.9)
  expect_lt(mean(truth[effects$lfsr < 0.05] == 0), 0.05)
  expect_output(print(strengths), "seem to be 0")
})

test_that("a treatment or a control that is noisier than the rest has wider errors", {
  for (noisy in c("DMSO", "p")) {
    set.seed(1)
    table <- crossed(rep = 1:3, drug = c("DMSO", "p", "q", "r"), line = lines_of(4))
    values <- gene_noise(table, 60) * ifelse(table$drug == noisy, 3, 1)
    strengths <- strengths_from(table, values, "line", NULL, "drug")
    errors <- apply(matrix(strengths$alone_error, 3), 1, median)
    truth <- sqrt((c(10, 2, 2) + c(0, 8, 8) * (noisy == "DMSO")) / 3)
    expect_close(errors / truth, rep(1, 3), 0.15)
    expect_lt(sum(in_contexts(strengths)$lfsr < 0.05), 3)
  }
})

test_that("guides of unequal strength are no failed spots, but one guide alone is no proof", {
  set.seed(1)
  table <- crossed(guide = 1:4, ko = c("control", paste0("k", 1:40)))
  values <- gene_noise(table, 50, 0.3)
  fall <- 4 * (table$ko == "k1" & table$guide <= 2) + 2 * (table$ko == "k3")
  values[, 1:10] <- values[, 1:10] - fall
  values[, 11] <- values[, 11] - 6 * (table$ko == "k2" & table$guide == 1)
  effects <- in_contexts(strengths_from(table, values, knockouts = "ko"))
  halved <- effects[effects$from == "k1", ][1:10, ]
  expect_gt(covers(halved, -2), 0.8)
  expect_gte(sum(halved$lfsr < 0.05), 8)
  expect_gt(min(effects$lfsr[effects$from == "k2"]), 0.05)
})

test_that("small pseudobulks of rare genes show no effect where there is none", {
  set.seed(1)
  table <- crossed(donor = letters[1:3], ko = c("control", paste0("k", 1:6)))
  table <- table[rep(1:21, rep(c(500, 15, 15, 20, 20, 40, 100), each = 3)), ]
  counts <- gene_noise(table, 120)
  counts[] <- rpois(length(counts), rep(c(0.005, 0.05, 0.2, 50), each = 30 * nrow(table)))
  strengths <- strengths_from(
    table, counts, knockouts = "ko", covariates = "donor", counts = TRUE, pseudobulk = TRUE
  )
  expect_lt(sum(in_contexts(strengths)$lfsr < 0.05), 3)
})

test_that("an input that moves every variable alike is questioned", {
  set.seed(1)
  table <- crossed(rep = 1:3, drug = c("DMSO", "p", "q"))
  values <- gene_noise(table, 30, 0.1) + (table$drug == "q")
  limits <- strength_limits(strengths_from(table, values, treatment = "drug"))
  expect_match(limits, "^\"q\" can move most variables")
})

test_that("rare counts in single cells are no failed spots", {
  set.seed(1)
  table <- crossed(rep = 1:200, drug = c("DMSO", "X"))
  values <- gene_noise(table, 20)
  values[] <- rbinom(length(values), 1, 0.05 + 0.3 * outer(table$drug == "X", 1:20 == 1)) * 5
  effects <- in_contexts(strengths_from(table, values, treatment = "drug"))
  expect_close(effects$alone, unname(diff(rowsum(values, table$drug))[1, ]) / 200)
})

test_that("pseudobulks weigh by their cells, which are the replicates where there are no others", {
  set.seed(1)
  sizes <- c(DMSO = 600, few = 15, many = 600)
  table <- data.frame(drug = rep(names(sizes), sizes))
  values <- gene_noise(table, 60) + outer(table$drug == "many", 1:60 <= 6)
  strengths <- strengths_from(table, values, treatment = "drug", pseudobulk = TRUE)
  errors <- matrix(strengths$alone_error, 2)
  expect_close(rowMeans(errors) / sqrt(1 / 600 + 1 / sizes[-1]), c(1, 1), 0.03)
  effects <- in_contexts(strengths)
  expect_equal(which(effects$lfsr < 0.05), 2 * (1:6))
  table$donor <- sample(letters[1:3], nrow(table), TRUE)
  table$drug[table$drug == "few"] <- "DMSO"
  offsets <- gene_noise(table[1:6, ], 60, 0.5)[row_groups(as.matrix(table)), ]
  donors <- strengths_from(
    table, values + offsets, treatment = "drug", series = "donor", pseudobulk = TRUE
  )
  expect_close(median(donors$alone_error), sqrt(2 / 3 * (0.25 + 1 / 200)), 0.05)
})

test_that("a variable that is silent in some lines does not get the others' effect there", {
  set.seed(1)
  table <- crossed(time = c(1, 4), rep = 1:3, drug = c("DMSO", "IFN"), line = lines_of(8))
  values <- gene_noise(table, 2, 0.2)
  values[, 1] <- (values[, 1] + 5 + (table$drug == "IFN") * table$time) * (table$line < "L5")
  strengths <- strengths_from(table, values, "line", "time", "drug", series = "rep")
  expect_output(print(strengths), "\"g1\" never changes in \"L5\"")
  late <- predict(strengths, data.frame(drug = "IFN", time = 4), networks = c("L1", "L8"))
  expect_close(late$predicted[1:2], c(4, 0), 0.4)
})

test_that("controls that are more alike than the treated samples do not set the noise", {
  set.seed(1)
  table <- crossed(drug = c(rep("DMSO", 3), letters[1:5]), line = lines_of(6))
  values <- gene_noise(table, 60) * ifelse(table$drug == "DMSO", 0.2, 0.5)
  strengths <- strengths_from(table, values, "line", NULL, "drug")
  expect_close(median(strengths$alone_error), sqrt(0.5^2 + 0.2^2 / 3), 0.05)
  expect_lt(sum(in_contexts(strengths)$lfsr < 0.05), 5)
  # One line cannot tell that from many effects, and says so.
  values <- gene_noise(table[1:8, ], 60, 0.2) + rbind(0, 0, 0, gene_noise(table[1:5, ], 60))
  one <- strengths_from(table[1:8, ], values, "line", NULL, "drug")
  expect_close(median(one$alone_error), 0.2 * sqrt(4 / 3), 0.04)
  expect_match(strength_limits(one), "^Only the controls were repeated")
})

test_that("times without a control are left out of the mean", {
  for (controlled in list(1, 3, c(1, 3))) {
    set.seed(1)
    table <- crossed(time = 1:3, rep = 1:3, drug = c("DMSO", "p", "q"), line = lines_of(4))
    table <- table[table$drug != "DMSO" | table$time %in% controlled, ]
    values <- gene_noise(table, 20, 0.1) + gene_noise(table[1:3, ], 20)[table$time, ] +
      table$time^2 * (table$drug == "p")
    strengths <- strengths_from(table, values, "line", "time", "drug", series = "rep")
    effects <- in_contexts(strengths)
    expect_close(effects$estimate, mean(controlled^2) * (effects$from == "p"), 0.3)
    expect_output(print(strengths), paste("those at time", toString(controlled), "alone"))
  }
})

test_that("an inhibitor keeps the times at which only its ligand lacks a control", {
  set.seed(1)
  table <- crossed(time = 1:3, rep = 1:3, drug = c("DMSO", "EGF", "EGF+p"), line = lines_of(4))
  table <- table[table$drug != "DMSO" | table$time == 1, ]
  values <- gene_noise(table, 20, 0.1) + (table$drug != "DMSO") * table$time -
    (table$drug == "EGF+p") * (table$time - 1)
  strengths <- strengths_from(table, values, "line", "time", "drug", series = "rep")
  effects <- in_contexts(strengths)
  expect_close(effects$estimate, ifelse(effects$from == "p", -1, 1), 0.3)
  expect_match(strength_limits(strengths)[1], '^There is no control for "EGF" at time 2, 3, so')
  table <- crossed(time = 1:3, rep = 1:3, drug = c("DMSO", "p"), line = lines_of(4))
  table <- table[table$drug != "DMSO" | table$time == 1 | table$line != "L2", ]
  strengths <- strengths_from(table, gene_noise(table, 5), "line", "time", "drug", series = "rep")
  expect_match(strength_limits(strengths), '^Most times have no control in "L2"')
})

test_that("a line without a control is not sure of what the other lines show", {
  set.seed(1)
  table <- crossed(rep = 1:3, drug = c("DMSO", "p", "q", "r"), line = lines_of(8))
  table <- table[table$drug != "DMSO" | table$line %in% lines_of(4), ]
  values <- gene_noise(table, 20, 0.2) - 2 * (table$drug != "DMSO" & table$line %in% lines_of(4))
  effects <- in_contexts(strengths_from(table, values, "line", NULL, "drug"))
  expect_equal(effects$lfsr < 0.05, effects$network %in% lines_of(4))
})

test_that("a limit of detection is named, but rounding is not", {
  set.seed(1)
  table <- crossed(rep = 1:6, drug = c("DMSO", "p", "q"), line = lines_of(4))
  values <- gene_noise(table, 4)
  values[, 2] <- pmax(values[, 2], -0.7)
  values[, 3] <- round(values[, 3])
  limits <- strength_limits(strengths_from(table, values, "line", NULL, "drug"))
  expect_match(limits, '^Many values of "g2" are equal and the lowest')
})
