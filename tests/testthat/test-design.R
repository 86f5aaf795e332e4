# The design table: giving it back, correcting it, and what else reads it.

panel_table <- function() {
  set.seed(2)
  table <- expand.grid(
    copy = 1:3, drug = c("carrier", "U0126", "X", "U0126_X", "siB"), line = c("a", "b", "c", "d"),
    stringsAsFactors = FALSE
  )[-1]
  table[c("A", "B", "C, D")] <- rnorm(3 * nrow(table))
  table
}

corrected <- function(..., table = panel_table()) {
  design <- data.frame(...)
  quietly(slt_data(table, "line", treatment = "drug", control = "carrier", design = design))
}

test_that("giving the table back changes nothing and settles every doubt, also through a file", {
  skip_on_cran()
  for (seed in 1:60) {
    typing <- draw_typing(seed)
    arguments <- c(list(typed_table(typing)), typing$arguments)
    data <- tryCatch(silently(do.call(slt_data, arguments)), sltree_error = function(e) NULL)
    if (is.null(data)) next
    design <- slt_design(data)
    file <- local_file("", ".csv")
    if (seed %% 2 == 0) slt_write(design, file) else write.csv(design, file, fileEncoding = "UTF-8")
    for (back in list(design, if (l10n_info()$`UTF-8`) file else design)) {
      again <- suppressWarnings(
        quietly(do.call(slt_data, c(arguments, list(design = back)))),
        "sltree_warning_treatment"
      )
      expect_identical(again, data, info = seed)
    }
  }
})

test_that("the same holds for amounts, baselines and several columns, in any order of rows", {
  set.seed(1)
  table <- expand.grid(
    time = 0:2, drug = c("DMSO", "A", "A+B"), dose = c(1, 10), EGF = c("none", "low"),
    serum = c("none", "low"), stringsAsFactors = FALSE
  )
  table <- transform(table, light = nchar(drug) / 7, u = rnorm(72), v = rnorm(72))
  table$ko <- ifelse(table$dose > 1, "sgv", "NT")
  table$EGF[table$time == 0] <- NA
  prepare <- function(...) {
    slt_data(table, NULL, "time", "drug", list(A = "u"),
      inputs = c("EGF", "serum", "light"), knockouts = "ko", dose = "dose", ...
    )
  }
  data <- silently(prepare())
  design <- slt_design(data)
  expect_identical(quietly(prepare(design = design)), data)
  expect_identical(quietly(prepare(design = design[order(design$label), ])), data)
  expect_identical(silently(prepare(design = design[design$column == "EGF", ])), data)
})

test_that("a correction is taken as it stands, also inside combinations", {
  table <- panel_table()
  data <- corrected(
    label = c("U0126", "siB"), role = c("inhibitor", "Knockout"), target = c("A, C, D", "B")
  )
  typed <- transform(
    table,
    drug = sub("_", "+", sub("carrier|siB", "DMSO", drug)), ko = ifelse(drug == "siB", "B", "NT")
  )
  names(typed)[5] <- "C, D"
  plain <- slt_data(typed, "line", NULL, "drug", list(U0126 = c("A", "C, D")), knockouts = "ko")
  edges <- function(data) slt_edges(silently(slt_fit(data, model = slt_steady(0))))
  expect_equal(edges(data), edges(plain))
  effects <- function(data) tidy(quietly(slt_strengths(data)))
  expect_equal(effects(data), effects(plain))
  expect_output(print(data), "U0126 inhibits A, C, D\nNo targets: X\nKnocked out: B\n.*carrier")
  expect_match(describe_experiment(data), "U0126 (inhibits A, C, D)", fixed = TRUE, all = FALSE)
  expect_equal(drugs_of(silently(slt_fit(data, model = slt_steady(0))), "A"), list(U0126 = "A"))
})

test_that("corrections join, split and leave out labels", {
  agents <- function(data) unique(tidy(quietly(slt_strengths(data)))$from)
  expect_equal(agents(corrected(label = "siB", agent = "X")), c("U0126", "X"))
  expect_equal(agents(corrected(label = "siB", agent = c("X", "Y"))), c("U0126", "X", "Y"))
  expect_equal(agents(corrected(label = "U0126_X", agent = "Z")), c("U0126", "X", "Z", "siB"))
  expect_identical(corrected(label = "U0126_X", role = "input"), corrected(label = "X"))
  expect_equal(agents(corrected(label = "X", role = "control")), c("U0126", "siB"))
  table <- panel_table()
  expect_warning(
    data <- corrected(label = "siB", role = "unknown"), "\"siB\" got. Left out 12 samples",
    class = "sltree_warning_unknown"
  )
  expect_equal(data$values, as.matrix(table[table$drug != "siB", 3:5]), ignore_attr = TRUE)
  expect_equal(slt_design(data)$role[6], "unknown")
  table$drug[table$drug == "siB"] <- "?"
  expect_warning(again <- corrected(label = "X", table = table), class = "sltree_warning_unknown")
  expect_equal(again$values, data$values)
  expect_equal(corrected(label = "?", role = "input", table = table)$n_samples, 60)
})

test_that("with a column of doses a row speaks for its dose, and doses change in order", {
  table <- data.frame(drug = c("DMSO", "A", "A", "A"), dose = c(0, 10, 1, 100), y = sqrt(1:4))
  prepare <- function(design) {
    slt_design(silently(slt_data(table, treatment = "drug", dose = "dose", design = design)))
  }
  design <- prepare(NULL)
  expect_equal(prepare(data.frame(label = "A", target = "y"))$role[-1], rep("inhibitor", 3))
  expect_equal(
    prepare(data.frame(label = "A", dose = 100, role = "unknown"))$role[-1],
    c("input", "input", "unknown")
  )
  scaled <- transform(design, dose = dose * 10, unit = "nM")
  expect_equal(as.data.frame(prepare(scaled))[-1, ], scaled[-1, ])
  expect_error(prepare(scaled[4, ]), "Row 1 .* a dose that no sample has", class = "sltree_error")
  scaled$unit[3] <- "ng/ml"
  expect_error(prepare(scaled), "Row 3 of `design`.*compared", class = "sltree_error_dose")
})

test_that("some of the table's columns or rows, given back, change nothing either", {
  set.seed(3)
  table <- data.frame(
    drug = c("DMSO", rep("A+B", 5), "A", "A", "A"), EGF = c("none", "low", "low"),
    dose = c("", "1+1", "1+2", "2+1", "0+1", "1+0", "0", "1", "2"),
    IGF = rep(c("none", "low", "low"), each = 3), u = rnorm(9), v = rnorm(9)
  )
  prepare <- function(...) {
    slt_data(table, NULL, NULL, "drug", list(A = "u", "A+B" = c("u", "v")),
      inputs = c("EGF", "IGF"), dose = "dose", ...
    )
  }
  data <- prepare()
  design <- slt_design(data)
  for (columns in list("role", "agent", "target", c("role", "dose"), c("agent", "target"))) {
    expect_identical(prepare(design = design[c("column", "label", columns)]), data, info = columns)
  }
  for (label in unique(design$label)) {
    expect_identical(prepare(design = design[design$label == label, ]), data, info = label)
  }
  table <- data.frame(drug = c("DMSO", "A", "B", "A+B", "C 1 nM", "C 1 ng/ml"), table[1:6, 5:6])
  targets <- list("A+B" = "v", C = "u")
  prepare <- function(...) silently(slt_data(table, NULL, NULL, "drug", targets, ...))
  design <- slt_design(prepare())
  for (rows in list(TRUE, 3, 6)) expect_identical(prepare(design = design[rows, ]), prepare())
  absent <- data.frame(drug = c("NA", "A", "B"), u = rnorm(3))
  data <- slt_data(absent, treatment = "drug")
  file <- slt_write(slt_design(data), local_file("", ".csv"))
  expect_identical(slt_data(absent, treatment = "drug", design = file), data)
})

test_that("no correction is passed over, and those that disagree are named", {
  expect_equal(corrected(label = "X", target = c("A", "B"))$targets[[3]], c("A", "B"))
  design <- slt_design(corrected(label = "X"))
  design[design$label == "X", c("role", "target")] <- list("inhibitor", "A")
  expect_warning(corrected(design), "Rows 5 .* \"X\" another", class = "sltree_warning_design")
  table <- data.frame(given = c("PBS", "glucose 0 mM", "G 1 nM", "tram 1 nM", "both"), A = 1:5 / 3)
  inputs <- function(...) slt_data(table, inputs = "given", design = data.frame(...))$inputs
  expect_equal(
    inputs(
      label = c("glucose 0 mM", "G 1 nM", "both", "both"), role = "input", dose = c(0, NA, NA, NA),
      agent = c("starved", "tram", "tram", "starved")
    ),
    cbind(starved = c(0, 1, 0, 0, 1), "tram 1 nM" = c(0, 0, 1, 1, 1))
  )
  table$given <- c(0, 1, 2, 2, 0)
  expect_equal(inputs(label = 1:2, agent = c("E", "F")), cbind(E = 1:5 == 2, F = 1:5 %in% 3:4) + 0)
  table <- data.frame(ko = c("NT", "A"), A = 1:4 / 3, B = sqrt(1:4))
  knocked <- function(...) quietly(slt_data(table, knockouts = "ko", design = data.frame(...)))
  expect_equal(colnames(knocked(label = "A", target = NA)$inputs), "A KO")
  expect_warning(knocked(label = "A", agent = "B", target = "A"), "Row 1 .* its target is \"A\"")
})

test_that("the fit's own samples are predicted alike, however they are given", {
  set.seed(4)
  table <- data.frame(
    drug = c("DMSO", "mix", "mix", "X", "X", "A", "B", "A+B"),
    dose = c("0", "1", "3", "1", "9", "1", "1", "1+1"), EGF = rep(c("0", "5 nM", "1 uM"), each = 8),
    u = rnorm(24), v = rnorm(24)
  )
  design <- data.frame(
    label = c("mix", "mix", "X"), agent = c("A", "Y", NA), dose = c(NA, NA, 1),
    role = c(NA, NA, "control")
  )
  prepare <- function(rows) {
    slt_data(table[rows, ], NULL, NULL, "drug", list(A = "u", "A+B" = "v"),
      inputs = "EGF", dose = "dose", design = design
    )
  }
  data <- silently(prepare(1:24))
  for (x in list(quietly(slt_strengths(data)), silently(slt_fit(data, model = slt_steady(0))))) {
    last <- function(all) all$predicted[all$observed %in% unlist(table[17:24, 4:5])]
    expect_equal(last(predict(x, table[17:24, ])), last(predict(x)))
    expect_equal(last(predict(x, prepare(17:24))), last(predict(x)))
    expect_error(predict(x, transform(table, EGF = "1 ng/ml")), class = "sltree_error_dose")
  }
  strengths <- quietly(slt_strengths(data, drift = 1))
  expect_output(print(strengths), "\"A\", \"Y\" is a mean over its doses")
  expect_message(scaled <- predict(strengths, data.frame(A = c(0.1, 10))), "mean over its doses")
  expect_equal(scaled$predicted, rep(quietly(predict(strengths, "A"))$predicted, each = 2))
  typed <- data.frame(drug = c("DMSO", "A 1 nM", "A 5 nM"), u = rnorm(9))
  strengths <- quietly(slt_strengths(slt_data(typed, treatment = "drug")))
  expect_error(predict(strengths, "A"), "\"A\", but there is no", class = "sltree_error_name")
})

test_that("the loss of a gene that was not measured is never told as the gene's own effect", {
  set.seed(5)
  table <- data.frame(ko = c("NT", "sgPTEN"), u = rnorm(20, c(0, 3), 0.1), v = rnorm(20))
  strengths <- quietly(slt_strengths(slt_data(table, knockouts = "ko")))
  expect_output(print(strengths), "PTEN KO .* u \\(\\+3.*\"PTEN\" are those of knocking")
  expect_match(totals_table(strengths), "PTEN KO")
})

test_that("a correction that cannot be right is refused by its row", {
  refuses <- function(pattern, ...) {
    expect_error(corrected(...), pattern, class = "sltree_error_design")
  }
  refuses("Row 2 .* role \"agonist\"", label = c("X", "siB"), role = c("input", "agonist"))
  refuses("Row 2 .* \"U0127\", which no.*\n.*\"U0126\"", label = c("X", "U0127"))
  refuses("Row 2 .* target \"E\"", label = c("X", "U0126"), target = c("A", "A; E"))
  refuses("Row 1 .* column \"line\"", column = "line", label = "a")
  refuses("Row 1 .* target to an input", label = "X", role = "input", target = "A")
  refuses("Row 1 .* dose \"much\"", label = "X", dose = "much")
  refuses("Row 1 .* below 0", label = "X", dose = -1)
  expect_error(corrected(role = "input"), "\"label\"", class = "sltree_error_name")
})

test_that("predictions read labels as the fit's table does", {
  table <- panel_table()
  data <- corrected(label = c("U0126", "siB"), agent = c("MEKi", "X"), target = c("A", NA))
  fit <- silently(slt_fit(data, model = slt_steady(0)))
  rows <- which(table$drug == "U0126_X")
  expect_equal(predict(fit, table[rows, ])$predicted, c(matrix(fitted(fit)$fitted, 60)[rows, ]))
  strengths <- quietly(slt_strengths(data))
  change <- function(label) predict(strengths, label, networks = "a")$predicted
  effects <- tidy(strengths, networks = "a")
  both <- c(rowsum(effects$estimate, effects$to))
  for (label in c("U0126_X", "MEKi & siB", "X+MEKi+carrier")) expect_equal(change(label), both)
  expect_equal(change("carrier"), numeric(3))
  expect_error(change("MEKi+new"), "\"new\"", class = "sltree_error_name")
})

test_that("columns that describe contexts are annotations, and give groups their names", {
  table <- panel_table()
  table$KRAS <- as.numeric(table$line > "b")
  table$ic50 <- c(a = 0.1, b = 2.5, c = 0.7, d = 9)[table$line]
  table$subtype <- ifelse(duplicated(table$line), NA, ifelse(table$line == "a", "basal", "lum"))
  prepare <- function(x, ...) slt_data(x, "line", treatment = "drug", control = "carrier", ...)
  expect_message(data <- prepare(table), "\"KRAS\", \"ic50\", \"subtype\"")
  expect_equal(data$values, prepare(table[1:5])$values)
  expect_equal(colnames(quietly(prepare(table, variables = c("A", "ic50")))$values), c("A", "ic50"))
  expect_equal(quietly(prepare(table, variables = c("A", "B")))$about, data$about)
  first <- transform(table, KRAS = replace(KRAS, duplicated(line), NA), ic50 = replace(ic50, 2, NA))
  expect_equal(quietly(prepare(first))$about, data$about)
  tree <- slt_tree(data, "KRAS")
  expect_equal(tree, slt_tree(unique(table[c("KRAS", "line")])))
  expect_equal(tree$name, c("root", "KRAS=0", "a", "b", "KRAS=1", "c", "d"))
  strengths <- quietly(slt_strengths(data, tree))
  contrast <- function(...) c(slt_contrast(strengths, ...))
  expect_equal(contrast("KRAS=1"), contrast(c("c", "d")))
  expect_equal(contrast("1", "0"), contrast(c("c", "d")))
  expect_equal(contrast(by = "KRAS"), contrast(c("c", "d")))
  expect_equal(contrast(by = "ic50"), contrast(by = c(a = 0.1, b = 2.5, c = 0.7, d = 9)))
  long <- data.frame(table[-(3:5)], id = 1:60, variable = gl(2, 60), value = 1:120)
  expect_equal(quietly(prepare(long))$about, data$about)
})

test_that("wherever a table is taken, so is its file", {
  as_file <- function(table, frame = parent.frame()) slt_write(table, local_file("", ".csv", frame))
  table <- transform(panel_table()[1:4], A = round(A, 3), B = round(B, 3))
  table$drug[table$drug == "X"] <- "1.10"
  targets <- data.frame(treatment = "1.10", target = "A")
  prepare <- function(x, targets) silently(slt_data(x, "line", NULL, "drug", targets))
  data <- prepare(table, targets)
  expect_equal(prepare(as_file(table), as_file(targets)), data)
  known <- data.frame(from = "A", to = "B")
  fit <- function(...) silently(slt_fit(data, model = slt_steady(0), ...))
  expect_equal(slt_edges(fit(forbidden = as_file(known))), slt_edges(fit(forbidden = known)))
  expect_equal(quietly(slt_prior_network(as_file(known), 2)), slt_prior_network(known, 2))
  expect_equal(slt_performance(fit(), as_file(known)), slt_performance(fit(), known))
  expect_equal(silently(predict(fit(), as_file(table))), silently(predict(fit(), table)))
  expect_error(prepare(table, "no such file.csv"), "no file", class = "sltree_error_file")
})
