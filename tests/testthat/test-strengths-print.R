# Eight lines in two groups. Drug "d" lowers its target T everywhere, U in group A, and Late after
# 8 h; it raises Lone in L1, and moves Both either way. "e" raises V, but not together with "d".
planted_panel <- function(size = 1, lines = 8) {
  set.seed(1)
  table <- expand.grid(
    line = paste0("L", seq_len(lines)), drug = c("DMSO", "d", "e", "d+e"), hours = c(1, 8, 48),
    copy = 1:3, stringsAsFactors = FALSE
  )
  d <- table$drug %in% c("d", "d+e")
  a <- table$line %in% paste0("L", 1:4)
  truth <- cbind(
    T = -9 * d, U = -3 * d * a, Late = -2 * d * (table$hours == 48),
    Lone = 4 * d * (table$line == "L1"), Both = d * ifelse(a, 1.5, -1), V = 2 * (table$drug == "e"),
    matrix(0, nrow(table), 10, dimnames = list(NULL, paste0("N", 1:10)))
  )
  table$hours <- paste(table$hours, "h")
  values <- size * truth + rnorm(length(truth), 0, 0.1)
  silently(slt_data(cbind(table, values), "line", "hours", "drug", list(d = "T"), series = "copy"))
}

planted_strengths <- function(..., data = planted_panel()) {
  groups <- data.frame(context = paste0("L", 1:8), group = rep(c("A", "B"), each = 4))
  silently(slt_strengths(data, slt_tree(groups, c("group", "context")), ...))
}

printed <- function(x) gsub(" +", " ", paste(capture.output(print(x)), collapse = " "))

# An estimate of tidy(), as the print has it.
figure <- function(table, network, from, to) {
  row <- table$network == network & table$from == from & table$to == to
  sprintf("%+g", signif(table$estimate[row], 2))
}

test_that("the print says what is sure and where, in the numbers of the table", {
  x <- planted_strengths(combinations = TRUE)
  table <- tidy(x)
  text <- printed(x)
  sure <- unique(table[table$lfsr < 0.05 & table$from != "d+e", c("from", "to")])
  said <- c(
    paste(nrow(sure), "of 32 effects are sure"), "mean over 3 times; `by = \"time\"`",
    paste0("d lowers U in A (", figure(table, "A", "d", "U"), "; sure in 4 of its 4 contexts)"),
    paste0("d raises Lone in L1 (", figure(table, "L1", "d", "Lone"), "; sure in 1 of 8"),
    paste0("e raises V in all 8 contexts (", figure(table, table$network[1], "e", "V")),
    paste0("d raises Both in A (", figure(table, "A", "d", "Both")),
    paste0("and lowers it in B (", figure(table, "B", "d", "Both")),
    "d+e leaves V below the sum of its parts in all 8 contexts",
    "What drugs and knock-outs did to their own targets: 1 surely lowered somewhere (d on T)."
  )
  for (one in said) expect_match(text, one, fixed = TRUE)
  expect_no_match(text, "may move|d\\+e (raises|lowers)")
  expect_match(text, "lowers U.*lowers Late.*lowers T")
})

test_that("noise is not listed, and one context is not compared", {
  expect_match(printed(planted_strengths(data = planted_panel(0))), "No effect is sure")
  one <- silently(slt_strengths(planted_panel(lines = 1)))
  expect_match(printed(one), "d raises Lone (+4)", fixed = TRUE)
})

test_that("the summary counts what the table calls sure", {
  for (by in list(NULL, "time")) {
    x <- planted_strengths(by = by, combinations = TRUE)
    sure <- subset(tidy(x), lfsr < 0.05)
    rows <- summary(x)
    count <- function(one, way) length(unique(sure$to[sure$from == one & way * sure$estimate > 0]))
    expect_equal(rows$raises, vapply(rows$from, count, 0, 1, USE.NAMES = FALSE))
    expect_equal(rows$lowers, vapply(rows$from, count, 0, -1, USE.NAMES = FALSE))
    expect_equal(nrow(merge(rows, sure)), 3)
    expect_equal(c(rows$from[1], rows$to[1], rows$network[1]), c("d", "Lone", "L1"))
    expect_equal(rows$departure, rows$from == "d+e")
  }
  expect_true(all(is.na(summary(planted_strengths(data = planted_panel(0)))$estimate)))
})

test_that("a late effect is told and drawn at its time", {
  withr::local_pdf(NULL)
  x <- planted_strengths(by = "time", combinations = TRUE)
  text <- printed(x)
  expect_match(text, "d lowers Late at 48 hours in all 8 contexts (-2 on", fixed = TRUE)
  expect_match(text, "lowers U at [^)]*\\); also sure at 2 other times")
  expect_no_match(text, "mean over|lowers U.*lowers U")
  own <- subset(tidy(x, networks = c("A", "B")), from == "d" & to == "Late")
  picture <- autoplot(x, variables = c("d", "Late"))
  band <- which(vapply(picture$layers, function(one) inherits(one$geom, "GeomRibbon"), NA))
  band <- ggplot2::layer_data(picture, band)
  expect_equal(list(band$x, band$ymin, band$ymax), list(own$time, own$conf.low, own$conf.high))
  title <- autoplot(x, "edge", variables = c("d", "Late"))$labels$title
  expect_equal(title, "d on Late at 48 hours")
  expect_setequal(autoplot(x, networks = c("L1", "B"))$data$network, c("L1", "B"))
  for (type in c("curves", "heatmap")) expect_silent(plot(x, type, differing = TRUE))
  expect_error(autoplot(planted_strengths(), "curves"), class = "sltree_error_argument")
  contrast <- slt_contrast(x, "A", "B")
  found <- contrast[which(contrast$q.value < 0.1), ]
  expect_setequal(
    sub(" beyond its parts", "", ggplot2::layer_scales(autoplot(contrast))$y$get_labels()),
    paste(found$from, "on", found$to, "at time", found$time)
  )
  skip_if_not_installed("htmltools")
  expect_match(totals_table(x), "Late at 48 hours in all 8.*d\\+e, beyond the sum of its parts")
})

test_that("doses have their unit and a log axis, and an input without them is still shown", {
  withr::local_pdf(NULL)
  set.seed(1)
  table <- data.frame(drug = rep(c("DMSO", "d 1 nM", "d 10 nM", "d 100 nM", "e"), 4))
  table$Y <- rnorm(20, c(0, 0, -1, -3, 2), 0.05)
  x <- silently(slt_strengths(slt_data(table, treatment = "drug"), by = "dose"))
  expect_match(printed(x), "d lowers Y at 100 nM \\(-3.*e raises Y \\(\\+2")
  expect_equal(unique(ggplot2::layer_data(autoplot(x), 2)$x), 0:2)
  expect_silent(plot(x, variables = "e"))
})

test_that("strengths saved by an older release are shown", {
  withr::local_pdf(NULL)
  saved <- lapply(readRDS(test_path("fixtures", "format-3-designs.rds")), `[[`, "objects")
  saved <- Filter(function(x) inherits(x, "slt_strengths"), unlist(saved, recursive = FALSE))
  expect_gt(length(saved), 0)
  for (x in saved) {
    sure <- subset(tidy(x), lfsr < 0.05 & measured & estimate > 0)
    expect_equal(sum(summary(x)$raises), nrow(unique(sure[c("from", "to")])))
    expect_match(printed(x), "sure")
    expect_s3_class(autoplot(x), "ggplot")
  }
})

test_that("a screen in one context is drawn as inputs by variables, with its colours capped", {
  set.seed(1)
  table <- data.frame(guide = rep(c("control", "G1", "G2", "Far"), 6))
  truth <- matrix(0, 4, 12, dimnames = list(NULL, paste0("G", 1:12)))
  truth[2, -2] <- c(-1, rep(1, 10))
  truth[4, 3] <- 30
  table <- cbind(table, truth[rep(1:4, 6), ] + rnorm(288, 0, 0.05))
  x <- silently(slt_strengths(slt_data(table, knockouts = "guide")))
  drawn <- function(...) {
    picture <- autoplot(x, "heatmap", ...)
    tiles <- picture$layers[[1]]$data
    label <- function(axis) picture$scales$get_scales(axis)$labels[tiles[[axis]]]
    data.frame(from = label("y"), to = label("x"), strength = tiles$strength)
  }
  cells <- drawn()
  expect_equal(nrow(cells), 36)
  rows <- match(cells$from, paste(table$guide, "KO"))
  planted <- truth[cbind(rows, match(cells$to, colnames(truth)))]
  expect_lt(max(abs(cells$strength - planted)), 0.2)
  expect_match(gsub("\n", " ", autoplot(x)$labels$caption), "stop at [12].*sizes reach 30")
  expect_match(printed(x), "1 surely lowered (G1 KO on G1); 1 not surely moved (G2", fixed = TRUE)
  expect_equal(unique(drawn(variables = "Far KO")$from), "Far KO")
  cells <- drawn(variables = c("Far KO", "G1 KO", "G2"))
  expect_setequal(paste(cells$from, cells$to), c("Far KO G2", "G1 KO G2"))
})

test_that("pictures keep to what was named, and to departures that are sure", {
  x <- planted_strengths(by = "time")
  curves <- autoplot(x, variables = c("d", "e", "V"), networks = c(paste0("L", 1:8), "A", "B"))
  expect_setequal(levels(curves$data$panel), c("d on V", "e on V"))
  expect_length(unique(curves$data$network), 10)
  expect_false(any(vapply(curves$layers, function(one) inherits(one$geom, "GeomRibbon"), NA)))
  legend <- autoplot(x, networks = x$tree$name[1])$scales$get_scales("colour")
  expect_equal(legend$labels(x$tree$name[1:2]), c("mean of all contexts", "A"))
  x <- planted_strengths(combinations = TRUE)
  shown <- term_names(x, mapped_terms(x, seq_along(x$terms$to), 20))
  expect_setequal(shown$to[shown$from == "d+e"], subset(tidy(x), from == "d+e" & lfsr < 0.05)$to)
})

test_that("sides can be values that describe contexts, and lone opposite signs are not told", {
  set.seed(1)
  table <- expand.grid(
    line = c("P", "Q", "R"), medium = c("rich", "poor"), drug = c("DMSO", "d", "e", "d+e"),
    copy = 1:4, stringsAsFactors = FALSE
  )
  table$kind <- ifelse(table$line == "P", "resistant", "sensitive")
  table$other <- ifelse(table$line == "R", "poor", "good")
  lone <- table$line == "R" & table$medium == "rich"
  table$Y <- rnorm(96, grepl("d", table$drug) * ifelse(lone, 2, -2), 0.1)
  table$Z <- rnorm(96, 3 * (table$drug == "d+e" & table$line == "P"), 0.1)
  x <- silently(slt_strengths(
    slt_data(table, c("line", "medium"), treatment = "drug", series = "copy"), combinations = TRUE
  ))
  expect_lt(subset(tidy(x, networks = "R/rich"), from == "d" & to == "Y")$lfsr, 0.05)
  expect_no_match(printed(x), "raises it")
  named <- slt_contrast(x, c("P/rich", "P/poor"))
  expect_equal(c(slt_contrast(x, "resistant", "sensitive")), c(named))
  expect_equal(c(slt_contrast(x, "P", c("Q", "R/rich", "R/poor"))), c(named))
  expect_error(slt_contrast(x, "poor"), "several columns", class = "sltree_error_name")
  expect_error(slt_contrast(x, c("P", "absent")), "absent", class = "sltree_error_name")
  expect_match(printed(named), "d+e beyond its parts on Z", fixed = TRUE)
  label <- ggplot2::layer_scales(autoplot(named, max_edges = 1))$y$get_labels()
  expect_equal(label, "d+e beyond its parts on Z")
  for (package in c("htmltools", "jsonlite", "visNetwork")) skip_if_not_installed(package)
  page <- readLines(slt_report(x, withr::local_tempfile(fileext = ".html")))
  expect_true("<h1>Strengths from sltree</h1>" %in% page)
})

test_that("strengths without any sure effect have a report", {
  for (package in c("htmltools", "jsonlite", "visNetwork")) skip_if_not_installed(package)
  set.seed(1)
  table <- crossed(rep = 1:3, drug = c("DMSO", "p", "q"), line = lines_of(4))
  strengths <- strengths_from(table, gene_noise(table, 20), "line", NULL, "drug")
  expect_length(sure_terms(strengths)$terms, 0)
  expect_no_match(strength_map_html(strengths), "background:#.{6}(?!00)", perl = TRUE)
  file <- withr::local_tempfile(fileext = ".html")
  quietly(slt_report(strengths, file))
  expect_match(paste(readLines(file), collapse = ""), "A cell without colour is not sure")
})
