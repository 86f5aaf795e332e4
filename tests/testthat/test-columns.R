# Which columns are samples, which row is the header, and which names join a sheet. All values are
# simulated. SLTREE_FUZZ multiplies the number of drawn tables.

# Amounts of `n` genes in some samples, which agree on which genes are high.
amounts <- function(names, n = 40, noise = 0.3, level = rnorm(n, 12, 2)) {
  matrix(2^(level + rnorm(n * length(names), sd = noise)), n, dimnames = list(NULL, names))
}

with_gaps <- function(x, gap = NA) replace(x, runif(length(x)) < 0.12, gap)

# The results of a test in some arms. `parts` picks them, and its names end the columns' names.
test_results <- function(parts, arms = c("early", "mid", "late"), n = 40) {
  do.call(cbind, lapply(arms, function(arm) {
    effect <- rnorm(n, sd = 0.5)
    error <- runif(n, 0.15, 0.4)
    p <- 2 * pnorm(-abs(effect / error))
    all <- cbind(effect, error, z = effect / error, p, q = p.adjust(p, "BH"), log = -log10(p))
    `colnames<-`(all[, parts], paste(arm, names(parts), sep = "."))
  }))
}

gene_table <- function(...) {
  values <- signif(cbind(...), 5)
  data.frame(gene = paste0("G", seq_len(nrow(values))), values, check.names = FALSE)
}

saved <- function(table, frame = parent.frame()) {
  file <- withr::local_tempfile(fileext = ".csv", .local_envir = frame)
  write.csv(table, file, row.names = FALSE)
  file
}

samples_in <- function(table, ...) quietly(slt_read(saved(table), transpose = TRUE, ...))[[1]]

expect_samples <- function(table, expected, warning = "left out") {
  if (is.null(warning)) {
    testthat::expect_silent(found <- samples_in(table))
  } else {
    testthat::expect_warning(found <- samples_in(table), warning, class = "sltree_warning_columns")
  }
  testthat::expect_equal(found, expected)
}

panel <- c("A549", "H1299", "H460", "H1975", "PC9", "PC14", "Calu", "HeLa", "Jurkat")
runs <- paste0(rep(c("wt", "ko"), each = 3), "_", 1:3)

test_that("a column with the values of a sample is one, whatever its name", {
  set.seed(1)
  x <- amounts(panel)
  counts <- replace(x, TRUE, rpois(length(x), x / 50))
  for (values in list(x, log2(x), counts, with_gaps(log2(x)), with_gaps(x, 0), x / (x + 4000))) {
    expect_samples(gene_table(values), panel, NULL)
  }
  treated <- paste(c("wt_1", "wt_2", "wt_3", "wt_EGF_1", "wt_EGF_2", "wt_EGF_3"), "Intensity")
  table <- gene_table(amounts(treated))
  expect_samples(table, treated, NULL)
  expect_equal(samples_in(table, columns = "Intensity"), treated)
  # Words between the samples do not part them.
  called <- data.frame(gene_table(x[, 7:9]), a = "P", b = "P", c = "A")[c(1, 2, 5, 3, 6, 4, 7)]
  expect_samples(called, panel[7:9], NULL)
})

test_that("where the values say little, a column with an odd name is taken and named", {
  set.seed(2)
  expect_samples(gene_table(log2(amounts(panel, level = 0))), panel, "something else: \"Calu\"")
  expect_samples(gene_table(amounts(panel, 6)), panel, "something else: \"Calu\"")
  clones <- paste0(rep(c("mutant", "corrected"), each = 3), "_", 1:3)
  expect_samples(gene_table(amounts(clones)), clones, "something else")
})

test_that("what only resembles the samples stays out", {
  set.seed(3)
  x <- amounts(runs, noise = 0.8)
  strays <- list(
    exp(rowMeans(log(x))), x %*% runif(6, 0.1, 0.2), apply(x, 1, function(row) diff(range(row))),
    apply(x, 1, sd) / sqrt(6), 2^rnorm(40, 12, 2)
  )
  for (stray in strays) expect_samples(gene_table(x, Other = c(stray)), runs, "\"Other\"")
  ratios <- log2(amounts(runs, level = 0))
  expect_samples(gene_table(ratios, Change = c(ratios %*% rep(c(-1, 1), each = 3)) / 3), runs)
  whole <- `colnames<-`(x, paste(runs, "Intensity"))
  part <- `colnames<-`(x * runif(40, 0.4, 1), paste(runs, "Unique Intensity"))
  expect_samples(gene_table(whole, part), colnames(whole))
})

test_that("sums and means of some columns are no samples, on any scale", {
  set.seed(4)
  channels <- paste("Reporter intensity corrected", 1:10)
  for (n in c(6, 40)) {
    x <- with_gaps(amounts(paste(channels, rep(c("p1", "p2", "p3"), each = 10)), n), 0)
    sums <- `colnames<-`(x[, 1:10] + x[, 11:20] + x[, 21:30], channels)
    expect_samples(gene_table(sums, x), colnames(x))
    expect_warning(
      expect_equal(samples_in(gene_table(sums, x), columns = "Reporter"), colnames(x)),
      class = "sltree_warning_columns"
    )
    expect_equal(samples_in(gene_table(sums, x), columns = channels), channels)
    x <- amounts(runs, n)
    sums <- cbind(first = rowSums(x[, 1:3]), second = rowSums(x[, 4:6]), both = rowSums(x))
    expect_samples(gene_table(cbind(x, sums)[, c(1:3, 7, 4:6, 8:9)]), runs)
    expect_samples(gene_table(log2(x), log2(sums)), runs)
  }
  x <- with_gaps(log2(amounts(runs)))
  for (f in list(mean, median)) {
    by_group <- function(own) apply(x[, own], 1, f, na.rm = TRUE)
    expect_samples(gene_table(x, wt_all = by_group(1:3), ko_all = by_group(4:6)), runs)
  }
  x <- amounts(paste(channels[1:4], "only"))
  expect_samples(gene_table(`colnames<-`(x, channels[1:4]), x), colnames(x))
})

test_that("a sample that is nearly a sum, a mean or a statistic of others stays", {
  set.seed(5)
  doses <- paste0("dose", 1:6)
  tables <- list(
    amounts(doses, 25, 0.03) * rep(1:6, each = 25), matrix(rpois(240, rexp(40)), 40),
    rnorm(25, 8, 2) + outer(rnorm(25), 0:5 / 4) + rnorm(150, sd = 0.05),
    outer(rnorm(25), c(0.4, 0.7, 1, 2, 3, 4)) + rnorm(150, sd = 0.05), matrix(1:36, 6),
    outer(rnorm(25), 1:6), pmax(rnorm(25, 2, 1.3) + matrix(rnorm(150, sd = 0.5), 25), -0.2)
  )
  for (x in tables) expect_samples(gene_table(`colnames<-`(x, doses)), doses, NULL)
})

test_that("effects are taken before their statistics, however those are named", {
  set.seed(6)
  layouts <- list(
    c(size = "effect", se = "error", stat = "z", pvalue = "p", padj = "q"),
    c(a = "p", b = "q", size = "effect"), c(score = "log", size = "effect"),
    c(size = "effect", t = "z")
  )
  sheet <- data.frame(arm = c("early", "mid", "late"))
  for (parts in layouts) {
    table <- gene_table(test_results(parts))
    effects <- paste0(sheet$arm, ".size")
    expect_samples(table, effects)
    expect_warning(
      data <- quietly(slt_data(table, samples = sheet)), class = "sltree_warning_columns"
    )
    expect_equal(unname(data$values), unname(t(table[effects])))
  }
  expect_samples(
    gene_table(test_results(c(pvalue = "p", fdr = "q"))[, c(1, 3, 5)]),
    paste0(sheet$arm, ".pvalue"), "something else"
  )
})

test_that("shares between 0 and 1 are no p-values", {
  set.seed(7)
  shares <- plogis(log2(amounts(runs, level = rnorm(40, 0, 2))))
  expect_samples(gene_table(shares), runs, NULL)
  expect_samples(gene_table(shares, shift = rnorm(40, sd = 0.1), place = sample(1e4, 40)), runs)
})

test_that("shares are samples even if they are named like p-values", {
  set.seed(12)
  shares <- plogis(log2(amounts(runs, level = rnorm(40, 0, 2))))
  for (stem in c("Pvalb_", "Fdro", "hip_adj_", "PVAL ")) {
    colnames(shares)[1:3] <- paste0(stem, 1:3)
    expect_samples(gene_table(shares), colnames(shares), NULL)
    expect_samples(gene_table(shares, pval_1 = runif(40)), colnames(shares))
  }
})

test_that("geometric means, means over depths and differences are no samples", {
  set.seed(13)
  by_group <- function(x) cbind(wt_avg = rowMeans(x[, 1:3]), ko_avg = rowMeans(x[, 4:6]))
  depth <- rep(c(1, 1.5, 0.7, 1.2, 0.8, 1.1), each = 40)
  for (names in list(runs, panel[1:6])) {
    x <- round(amounts(names) * depth / 10)
    for (means in list(2^by_group(log2(x)), by_group(x / depth), 2^by_group(log2(x / depth)))) {
      expect_samples(gene_table(x, round(means)), names)
      expect_samples(gene_table(round(means), x), names)
    }
    x <- log2(amounts(names, noise = 1, level = 0))
    expect_samples(gene_table(x, diff = c(by_group(x) %*% c(1, -1))), names)
    expect_samples(gene_table(diff = c(by_group(x) %*% c(1, -1)), x), names)
    expect_samples(gene_table(x, diff = x[, 1] - x[, 2]), names)
  }
})

test_that("a t statistic among log ratios is questioned, and centred samples are not", {
  set.seed(14)
  lines <- c("HeLa", "RKO", "LoVo", "Calu", "Jurkat", "Vero")
  x <- log2(amounts(lines, 100, noise = 1, level = 0))
  expect_samples(gene_table(x, t = apply(x, 1, function(y) t.test(y)$statistic)), lines)
  tests <- list(function(y) t.test(y[1:3], y[4:6]), function(y) t.test(y[1:2], y[5:6]))
  for (test in tests) {
    table <- gene_table(x, t = apply(x, 1, function(y) test(y)$statistic))
    expect_samples(table, c(lines, "t"), "something else: \"t\"")
  }
  batch <- cbind(rowMeans(x[, 1:3]), rowMeans(x[, 4:6]))[, rep(1:2, each = 3)]
  expect_samples(gene_table(x - batch + rowMeans(x)), lines, NULL)
  expect_samples(gene_table(x - batch[, 1]), lines, NULL)
})

test_that("names that do not count from 1 are no replicates", {
  set.seed(15)
  values <- round(amounts(1:4, 6), 1)
  read <- function(first, names, ids) {
    body <- paste0(ids, ",", apply(values, 1, toString))
    quietly(slt_read(local_file(c("Exp 12,RPPA,,,", toString(c(first, names)), body))))
  }
  headers <- list(
    paste0("Y", c(1068, 1173, 992, 845)), paste0("STAT", c(1, 3, 5, 6)), paste0("R", 2:5)
  )
  for (names in headers) {
    for (first in c("time", "")) {
      for (ids in list(c(0, 5, 10, 20, 30, 60), 101:106)) {
        expect_equal(as.matrix(read(first, names, ids)[names]), values, ignore_attr = TRUE)
      }
    }
  }
  expect_equal(read("", paste("Rep", c(1, 2, 4, 5)), 101:106)$RPPA, c(values))
  values[] <- round(amounts(1:4, 6, level = 8), 1)
  expect_warning(read("", paste0("AKT", 1:4), 101:106), "title", class = "sltree_warning_header")
})

test_that("a title of any shape is skipped, whichever way the table lies", {
  titles <- list(
    "Assay:,ELISA", "Plate,north", c("Plate,north", ""), c("Run,first", "By,KL", "Lot,a7", "At,37"),
    c("Assay:,ELISA,By:,KL", ""), "Assay:,ELISA,By:,KL", c("Assay,ELISA,By,KL", ""),
    c("Assay,ELISA,,first plate", ""), c("Assay,ELISA,new", "By,KL")
  )
  headers <- list(
    c("id", "p38", "JNK", "MEK", "BAD", "SRC"), c("id", "IL2", "IL4", "IL6", "IL8", "IL10"),
    c("id", paste0("V", 1:5)), c("id", 0, 0.5, 2, 8, 24)
  )
  set.seed(8)
  for (title in titles) {
    # Below a long title, a header of numbers could be a row of data.
    for (header in headers[seq_len(3 + !any(grepl(",.*,", title)))]) {
      values <- round(amounts(header[-1], 30), 1)
      body <- c(toString(header), paste0("s", 1:30, ",", apply(values, 1, toString)))
      file <- local_file(c(paste0(title, strrep(",", 5 - nchar(gsub("[^,]", "", title)))), body))
      expect_message(table <- slt_read(file), "Skipped", class = "sltree_message_layout")
      expect_equal(as.matrix(table[-1]), values)
      expect_equal(quietly(slt_read(file, transpose = TRUE))$s2, unname(values[2, ]))
    }
  }
})

test_that("replicates under one name stay replicates, also below a title", {
  read <- function(...) as.list(quietly(slt_read(local_file(c(...)))))
  body <- c("0,1.1,1.2,1.3", "10,5.1,5.2,5.3", "20,9.1,9.2,9.3")
  tops <- list(
    "t,pS6,,", c("t,pS6,,", ",Y1,Y2,Y3"), c("t,pS6,,", "min,Rep 1,Rep 2,Rep 3"),
    c("t,pS6,,", ",mouse1,mouse2,mouse3"), c("Assay:,ELISA,,", ",,,", "t,pS6,,"),
    c("Assay,ELISA,,", "t,pS6,,")
  )
  for (top in tops) expect_equal(read(top, body)$pS6, c(1, 5, 9) + rep(1:3, each = 3) / 10)
  expect_named(read("t,u,Sites,,", ",,pS6,pAKT,pERK", paste0("1,", body)), c(
    "t", "u", "pS6", "pAKT", "pERK"
  ))
  unsure <- local_file(c("t,pS6,,", "min,mouse1,mouse2,mouse3", body))
  expect_warning(table <- quietly(slt_read(unsure)), "title", class = "sltree_warning_header")
  expect_length(table$pS6, 9)
})

test_that("a sheet is not joined by the genes that it targets", {
  set.seed(9)
  genes <- c("JAK1", "JAK2", "SOCS1", "TYK2", paste0("G", 1:8))
  sheet <- data.frame(sample = paste0("s", 1:4), hit = c("none", genes[1:3]))
  for (level in list(8, rnorm(12, 8, 3))) {
    x <- `rownames<-`(round(amounts(paste0("run", 1:4), 12, level = level)), genes)
    shapes <- list(
      x, t(x), data.frame(gene = genes, x, row.names = NULL),
      data.frame(run = colnames(x), t(x), row.names = NULL), x[1:3, ]
    )
    for (shape in shapes) {
      for (hit in list(sheet$hit, genes[1:4], genes[c(1, 1, 2, 2)])) {
        expect_error(
          slt_data(shape, samples = replace(sheet, "hit", hit)), "No name.*\"hit\"",
          class = "sltree_error_samples"
        )
      }
    }
    # The true names win, even if the genes match as well or better.
    for (n in c(2, 4)) {
      known <- data.frame(sample = c(colnames(x)[1:n], sheet$sample)[1:4], hit = genes[1:4])
      expect_equal(silently(slt_data(shapes[[3]], samples = known))$values[, "TYK2"], x[4, 1:n],
        ignore_attr = TRUE
      )
    }
  }
})

test_that("a column that is named as what was given does not turn the genes into samples", {
  set.seed(16)
  genes <- c("STAT1", "IRF1", "MYC", "TP53", "ATM", "JAK2")
  sheet <- data.frame(target = genes, batch = c("u", "v"))
  counts <- function(rows, names) {
    `rownames<-`(round(amounts(names, length(rows), level = 7)), rows)
  }
  many <- c(genes, paste0("G", 1:34))
  for (sheet in list(sheet, cbind(sample = paste0("S", 1:6), sheet))) {
    shapes <- list(
      counts(many, paste0("lib", 1:6)), counts(genes, panel[4:9]), t(counts(many, panel))
    )
    for (x in shapes) {
      for (role in c("knockouts", "treatment", "inputs")) {
        call <- stats::setNames(list(x, sheet, "target"), c("x", "samples", role))
        expect_error(do.call(slt_data, call), "No name.*target", class = "sltree_error_samples")
      }
    }
    # Samples may bear the names of their genes, whether those are measured or not.
    for (x in list(counts(many, genes), counts(panel[4:9], genes), t(counts(many[-1:-6], genes)))) {
      data <- silently(slt_data(x, samples = sheet, knockouts = "target"))
      expect_equal(data$values, if (ncol(x) == 6) t(x) else x, ignore_attr = TRUE)
    }
  }
})

test_that("samples may be named after their targets, or by a sheet's later column", {
  set.seed(10)
  x <- `rownames<-`(amounts(c("none", "JAK1", "JAK2", "TYK2"), 12), c("JAK1", paste0("G", 1:11)))
  sheet <- data.frame(sample = paste0("s", 1:4), hit = colnames(x))
  for (shape in list(x, t(x))) {
    expect_equal(quietly(slt_data(shape, samples = sheet))$values, t(x), ignore_attr = TRUE)
    expect_warning(data <- quietly(slt_data(shape, samples = sheet[-1, ])), "\"none\"")
    expect_equal(data$values, t(x[, -1]), ignore_attr = TRUE)
  }
})

# A workbook with a sheet of notes, and `table` on the next with some `merges`: c(columns, rows).
merged_book <- function(table, merges, frame = parent.frame(), ...) {
  testthat::skip_if_not_installed("openxlsx")
  testthat::skip_if_not_installed("readxl")
  book <- openxlsx::createWorkbook()
  for (name in c("notes", "data")) openxlsx::addWorksheet(book, name)
  openxlsx::writeData(book, "notes", "simulated")
  openxlsx::mergeCells(book, "notes", 1, 1:9)
  openxlsx::writeData(book, "data", table, ...)
  for (merge in merges) openxlsx::mergeCells(book, "data", merge[[1]], merge[[2]])
  file <- withr::local_tempfile(fileext = ".xlsx", .local_envir = frame)
  openxlsx::saveWorkbook(book, file)
  file
}

test_that("a merged label names all its rows, and a merged number is never copied in silence", {
  table <- data.frame(
    drug = c("a", NA, "b", NA, NA, NA), dose = c(0.5, NA, 10, NA, 10, NA),
    mean = c(1.234, NA, 5.678, NA, 9.876, NA), x = 1:6 + 0.25
  )
  pairs <- function(column) lapply(list(2:3, 4:5, 6:7), function(rows) list(column, rows))
  read <- function(merges) quietly(slt_read(merged_book(table, merges)))
  expect_equal(read(pairs(1)[1:2])$drug, c("a", "a", "b", "b", NA, NA))
  expect_warning(dosed <- read(pairs(2)), "\"dose\".*copied", class = "sltree_warning_merged")
  expect_equal(dosed$dose, c(0.5, 0.5, 10, 10, 10, 10))
  expect_warning(averaged <- read(pairs(3)), "first row only", class = "sltree_warning_merged")
  expect_equal(averaged$mean, table$mean)
  # Far to the right and below a title, and across the samples of a table that is turned round.
  file <- merged_book(table[c(1, 4)], list(list(28, 4:5), list(1:30, 1)), xy = c(28, 3))
  expect_equal(quietly(slt_read(file))$drug, c("a", "a", "b", NA, NA, NA))
  turned <- data.frame(drug = c("x", "y"), a = 1:2, b = 3:4, c = 5:6, d = 7:8)
  names(turned)[2:5] <- c("a", "", "b", "")
  file <- merged_book(turned, list(list(2:3, 1), list(4:5, 1)))
  expect_equal(quietly(slt_read(file, transpose = TRUE))[[1]], c("a", "a", "b", "b"))
})

# Calls `read()`, and again with what each of its warnings offers as a confirmation. That must give
# the same, settle those warnings and raise no others. Returns the number of offers.
expect_confirmed <- function(read, info) {
  first <- testthat::evaluate_promise(read())
  offer <- regexpr("(To confirm|If not), say `\\K[^`]+", first$warnings, perl = TRUE)
  offers <- unique(regmatches(first$warnings, offer))
  if (length(offers) > 0) {
    second <- testthat::evaluate_promise(eval(str2lang(paste0("read(", toString(offers), ")"))))
    testthat::expect_equal(second$result, first$result, info = info)
    testthat::expect_length(setdiff(second$warnings, first$warnings[offer < 0]), 0)
  }
  length(offers)
}

drawn_genes <- function() {
  ids <- sample(list(
    runs, panel, paste0("s", 1:12), c("ctrl", "ctrl_EGF", "drug", "drug_EGF"),
    paste0("patient_number_", 1:30, "_left"), c("a \"1\"", "b\\2", "\u03b1 (3)", "c|4")
  ), 1)[[1]]
  n <- sample(c(9, 20, 45), 1)
  form <- sample(c("%s", "%s Intensity", "LFQ intensity %s", "raw.%s"), 1)
  x <- amounts(sprintf(form, ids), n)
  extras <- list(
    `colnames<-`(x * runif(n, 0.3, 1), paste(colnames(x), "unique")),
    `colnames<-`(round(x / 300), paste(ids, "Count")),
    `colnames<-`(cbind(rowMeans(x[, 1:2])), paste(colnames(x)[1], "mean")),
    test_results(c(size = "effect", z = "z", pvalue = "p"), ids[1:3], n),
    cbind(Length = sample(300:9000, n)), amounts("Pool", n)
  )
  values <- do.call(cbind, c(list(x), sample(extras, sample(3, 1))))
  if (runif(1) < 0.3) values <- values[, sample(ncol(values))]
  list(table = gene_table(values), sheet = data.frame(id = ids))
}

test_that("what a warning offers as a confirmation gives the same, without a warning", {
  offers <- 0
  for (seed in seq_len(20 * as.numeric(Sys.getenv("SLTREE_FUZZ", "1")))) {
    set.seed(seed)
    drawn <- drawn_genes()
    file <- saved(drawn$table)
    part <- one_of(list(NULL, NULL, substr(names(drawn$table)[2], 1, 2)))
    edges <- data.frame(p = c("A", "B", "C"), q = c("D", "E", "F"), r = round(runif(3), 2))
    edges <- edges[seq_len(one_of(2:3))]
    if (runif(1) < 0.3) edges <- cbind(n = c(7, 3, 5), edges)
    network <- local_file("")
    write.table(edges, network, sep = ",", row.names = FALSE, col.names = runif(1) < 0.5)
    counts <- local_file(c("id,a,b", paste0("g", 1:3, ",", sample(100:999, 3), ",1.", 101:103)))
    readers <- list(
      function(columns = part) slt_read(file, transpose = TRUE, columns = columns),
      function(...) slt_data(drawn$table, samples = drawn$sheet, ...)$values,
      function(...) slt_read_network(network, ...), function(...) slt_read(counts, ...)
    )
    offers <- offers + vapply(readers, expect_confirmed, 0, info = paste("seed", seed))
  }
  expect_true(all(offers > 2))
})

test_that("among several files, a confirmation says which it is for", {
  set.seed(11)
  files <- c(saved(gene_table(amounts(runs))), saved(gene_table(amounts(panel), Size = 1:40)))
  expect_warning(
    quietly(slt_read(files, transpose = TRUE)), paste0(basename(files[2]), "\", read by itself"),
    class = "sltree_warning_columns"
  )
})

test_that("positions choose columns too", {
  table <- gene_table(amounts(runs, 4))
  expect_equal(samples_in(table, columns = c(2, 5:6)), runs[c(1, 4:5)])
  for (wrong in list(0, 8, 2.5, NA_real_)) {
    expect_error(samples_in(table, columns = wrong), class = "sltree_error_argument")
  }
})
