# Kinds of analysis to which a release gave a wrong or misleading answer.

# Time courses of positive values, in which P drives Q and Q drives R. S is noise.
chain_table <- function(lines = "a", n_series = 5, seed = 1) {
  set.seed(seed)
  effect <- replace(diag(0.3, 4), c(5, 10), 1.2)
  table <- do.call(rbind, lapply(
    lines, draw_table, c("P", "Q", "R", "S"), paste0("s", seq_len(n_series)), c(0, 1, 3, 4, 7, 12),
    effect, c(1, 0.4, 0.4, 1)
  ))
  table[4:7] <- table[4:7] + 15
  setNames(table, replace(names(table), 2, "series"))
}

chain_data <- function(table = chain_table(), ...) silently(slt_data(table, "line", "time", ...))

kinetic_fit <- function(table = chain_table(), model = slt_kinetic(), ...) {
  silently(slt_fit(chain_data(table), model = model, ...))
}

report_text <- function(fit, path = "//body") {
  for (package in c("htmltools", "jsonlite", "visNetwork", "xml2")) {
    testthat::skip_if_not_installed(package)
  }
  page <- xml2::read_html(slt_report(fit, local_file("", ".html")))
  xml2::xml_remove(xml2::xml_find_all(page, "//script"))
  xml2::xml_text(xml2::xml_find_all(page, path))
}

test_that("kinetic fits with other regulators can be compared", {
  fits <- list(without = kinetic_fit(regulators = c("R", "S")), with = kinetic_fit())
  expect_equal(slt_compare(fits)$fit, c("with", "without"))
})

test_that("a kinetic fit has the same edges in any unit of time", {
  table <- chain_table(c("a", "b"), 3)
  expected <- slt_edges(kinetic_fit(table))$probability
  for (factor in c(60, 1 / 24)) {
    other <- kinetic_fit(transform(table, time = factor * time))
    expect_close(slt_edges(other)$probability, expected, 1e-8)
  }
})

test_that("a kinetic fit invents no values for what a context never measured", {
  table <- chain_table(c("a", "b"))
  table$R[table$line == "a"] <- NA
  for (power in c(0, 0.5, 1)) {
    fit <- kinetic_fit(table, slt_kinetic(power = power))
    own <- subset(fitted(fit), variable == "R")
    expect_equal(c(tapply(!is.na(own$fitted), own$network, any)), c(a = FALSE, b = TRUE))
    expect_true(all(is.finite(coef(fit, "a"))))
  }
})

test_that("one baseline that starts many series counts once, and makes no edges of noise", {
  set.seed(2)
  design <- expand.grid(time = c(1, 2, 4), drug = paste0("d", 1:20), line = c("a", "b", "c"))
  design <- rbind(design, data.frame(time = 0, drug = NA, line = c("a", "b", "c")))
  noise <- matrix(rnorm(nrow(design) * 12), ncol = 12, dimnames = list(NULL, LETTERS[1:12]))
  data <- silently(slt_data(cbind(design, noise), "line", "time", "drug"))
  expect_equal(summary(data)$samples, rep(61, 3))
  fit <- silently(slt_fit(data, prior = slt_independent(), model = slt_kinetic()))
  expect_lte(nrow(slt_edges(fit, 0.9, self_edges = FALSE)), 1)
})

test_that("new data are brought to the fit's unit of time", {
  table <- chain_table()
  spelt <- function(unit, factor) transform(table, time = paste(factor * time, unit))
  fit <- kinetic_fit(spelt("h", 1))
  expected <- quietly(predict(fit, spelt("h", 1)))$predicted
  expect_equal(quietly(predict(fit, spelt("min", 60)))$predicted, expected)
  expect_equal(quietly(predict(fit, chain_data(spelt("min", 60))))$predicted, expected)
})

test_that("new counts are brought to the fit's depth, from a table or from prepared data", {
  table <- chain_table()
  table[4:7] <- round(300 * 1.3^(table[4:7] - 15))
  fit <- silently(slt_fit(chain_data(table, counts = TRUE)))
  deeper <- replace(table, 4:7, 7 * table[4:7])
  expected <- quietly(predict(fit, table))
  expect_equal(quietly(predict(fit, deeper)), expected)
  expect_equal(quietly(predict(fit, chain_data(deeper, counts = TRUE))), expected)
})

test_that("a hard prior network for the context at the top of the tree binds only that one", {
  data <- chain_data(chain_table(c("parent", "x", "y")))
  fit <- silently(slt_fit(
    data, slt_tree("(x,y)parent;"), slt_gain_loss(0.1, 0.2),
    list(parent = data.frame(from = "P", to = "Q"))
  ))
  expect_equal(slt_adjacency(fit, "parent")["Q", "R"], 0)
  for (line in c("x", "y")) expect_gt(slt_adjacency(fit, line)["Q", "R"], 0.9)
})

test_that("fits whose shortlists have seen the data are not ranked by their evidence", {
  sim <- withr::with_seed(3, slt_simulate(n_variables = 20, series_length = 5))
  fits <- function(...) {
    silently(list(
      shared = slt_fit(sim$data, sim$tree, slt_hamming(2), ...),
      apart = slt_fit(sim$data, prior = slt_independent(), ...)
    ))
  }
  expect_equal(slt_compare(fits())$fit, c("shared", "apart"))
  expect_error(slt_compare(fits(shortlist = 4)), "shortlist", class = "sltree_error")
})

test_that("a learned tree is disclosed by the print, the cross-validation and the report", {
  data <- chain_data(chain_table(c("a", "b", "c"), 2))
  fit <- function(tree) silently(slt_fit(data, tree, slt_subset("root")))
  learned <- fit(quietly(slt_learn_tree(data)))
  given <- fit(slt_tree("((a,b),c);"))
  told <- function(fit) {
    texts <- list(
      capture.output(print(fit)), capture_messages(slt_cross_validate(fit)), report_text(fit)
    )
    vapply(texts, function(text) grepl("tree was learned", paste(text, collapse = " ")), NA)
  }
  expect_equal(told(learned), rep(TRUE, 3))
  expect_equal(told(given), rep(FALSE, 3))
})

test_that("an edge that activates in one context and inhibits in another is a difference", {
  table <- chain_table(c("a", "b"))
  table$R[table$line == "b"] <- 30 - table$R[table$line == "b"]
  fit <- silently(slt_fit(chain_data(table), prior = slt_hamming(2)))
  difference <- quietly(slt_difference(fit, "a", "b", 0))
  flipped <- difference$from == "Q" & difference$to == "R"
  expect_gt(difference$opposite[flipped], 0.95)
  expect_lt(max(difference$opposite[!flipped]), 0.5)
})

test_that("the report says that two contexts differ, though no branch can be blamed", {
  table <- chain_table(c("a", "b"), 30)
  table$R[table$line == "b"] <- rnorm(180, 15)
  fit <- silently(slt_fit(chain_data(table), prior = slt_hamming(0.2)))
  expect_equal(nrow(quietly(slt_rewiring(fit, 0.9, self_edges = FALSE))), 0)
  findings <- report_text(fit, "//ul[@id='findings']/li")
  expect_match(findings, "^1 difference is confirmed.*Q raises R, in a", all = FALSE)
  expect_false(any(grepl("^(0|No) change", findings)))
})

test_that("the report names the drugs and what they inhibit", {
  table <- transform(chain_table(), drug = ifelse(series < "s3", "zorvatinib", "DMSO"))
  fit <- silently(slt_fit(chain_data(table, "drug", list(zorvatinib = "Q"))))
  expect_match(report_text(fit), "zorvatinib[^.]*\\bQ\\b")
})

test_that("the default picture leaves out an edge that resampling does not bear out", {
  table <- chain_table(c("a", "b"), 6)
  # One wild series in each context is all the evidence that S drives P.
  wild <- which(table$series == "s1" & table$time == 3)
  table$S[wild] <- table$P[wild + 1] <- 40
  fit <- silently(slt_fit(chain_data(table), prior = slt_hamming(3)))
  resampled <- withr::with_seed(1, quietly(slt_resample(fit, 20)))
  edges <- slt_edges(resampled, 0.9, "a", self_edges = FALSE)
  expect_lt(edges$stability[edges$from == "S" & edges$to == "P"], 0.9)
  arrows <- function(...) {
    picture <- autoplot(...)
    heads <- which(vapply(picture$layers, function(one) inherits(one$geom, "GeomPolygon"), NA))
    sum(vapply(heads, function(i) length(unique(ggplot2::layer_data(picture, i)$group)), 0L))
  }
  expect_equal(arrows(resampled, stability = 0), arrows(fit))
  expect_lt(arrows(resampled, stability = 0.9), arrows(fit))
})

test_that("an edge that a drug shows has the size of that shift, though its slope is flat", {
  set.seed(4)
  table <- expand.grid(time = 1:8, series = 1:8)
  table$drug <- ifelse(table$series > 4, "block", "none")
  table[c("kinase", "other")] <- rnorm(128)
  table$substrate <- rnorm(64, -3 * (table$drug == "block"), 0.4)
  table$weak <- rnorm(64, 0.8 * c(0, table$other[-64]))
  data <- slt_data(table, time = "time", treatment = "drug", targets = list(block = "kinase"))
  fit <- silently(slt_fit(data, model = slt_dbn(FALSE), regulators = c("kinase", "other")))
  effects <- slt_effects(fit, 0.9, self_edges = FALSE)
  expect_equal(effects$to[order(-effects$size)], c("substrate", "weak"))
  later <- table[table$time > 1, ]
  expect_close(max(effects$size), -cor(later$substrate, later$drug == "block"), 0.03)
})

test_that("a batch that makes edges between independent variables is named by a check", {
  set.seed(5)
  table <- expand.grid(copy = 1:30, plate = c("p1", "p2", "p3"), tissue = c("gut", "skin"))[-1]
  for (v in LETTERS[1:6]) table[[v]] <- rnorm(180, 2.5 * as.integer(table$plate) * (v < "E"))
  fit <- function(...) {
    silently(slt_fit(slt_data(table, "tissue", ...), NULL, slt_hamming(2), NULL, slt_undirected()))
  }
  checks <- quietly(slt_check(fit()))
  expect_match(checks$finding[!checks$ok], "plate", all = FALSE)
  expect_equal(sure_edges(fit(covariates = "plate")), character())
})

test_that("time courses that mostly lie at a limit of detection fail a check", {
  set.seed(6)
  table <- expand.grid(time = 1:6, series = 1:4, line = c("a", "b"))
  for (v in paste0("m", 1:20)) table[[v]] <- pmax(rnorm(48, 8, 2), 10.5)
  expect_warning(
    fit <- suppressMessages(slt_fit(chain_data(table), prior = slt_hamming(2))), "at a floor",
    class = "sltree_warning_zeros"
  )
  expect_true("zeros" %in% failed_checks(fit))
})

test_that("an infinite number reaches a workbook as text, not as an error", {
  for (package in c("openxlsx", "readxl")) skip_if_not_installed(package)
  settings <- slt_kinetics(kinetic_fit(model = slt_kinetic(washout = Inf)))
  sheet <- readxl::read_excel(slt_write(settings, local_file("", ".xlsx")))
  expect_equal(as.numeric(sheet$washout), rep(Inf, 4))
  expect_equal(sheet$timescale, settings$timescale)
})

test_that("a sign that is owed to the first step is named, and a steady one is not", {
  courses <- function(jump) {
    set.seed(1)
    do.call(rbind, lapply(1:12, function(series) {
      x <- c(rnorm(1, -jump), rnorm(1) + rnorm(6, sd = 0.3))
      y <- c(rnorm(1), x[-7] + rnorm(6, sd = 0.2))
      if (jump > 0) y[2] <- -x[1]
      data.frame(series = paste0("s", series), time = 0:6, X = x, Y = y)
    }))
  }
  start <- function(jump) {
    data <- silently(slt_data(courses(jump), time = "time", series = "series"))
    subset(
      slt_check(silently(slt_fit(data, model = slt_dbn(self_edges = FALSE)))), check == "start"
    )
  }
  expect_match(start(8)$finding, "first step.*X to Y")
  expect_true(start(0)$ok)
})

test_that("a checkpoint's hash is MD5, whatever the version of R or rlang", {
  expect_equal(stable_hash(charToRaw("abc")), "900150983cd24fb0d6963f7d28e17f72")
  expect_equal(stable_hash(1:3), stable_hash(c(1L, 2L, 3L)))
})

test_that("the chance of a positive effect is Student's, on few and on many rows", {
  for (n in c(20, 41, 42, 500)) {
    set.seed(n)
    table <- data.frame(X = rnorm(n))
    table$Y <- table$X * 2 / sqrt(n) + rnorm(n)
    fit <- silently(slt_fit(slt_data(table), model = slt_static(order = c("X", "Y"))))
    effect <- subset(slt_effects(fit, 0), from == "X" & to == "Y")
    scale <- effect$std.error * sqrt((n - 3) / (n - 1))
    expect_close(effect$p_positive, pt(effect$estimate / scale, n - 1), 1e-11)
  }
})
