# Four lines in two groups. `block` and `twin` inhibit K, which drives Child. `partial` lowers P in
# group "g" only, and `inert` does nothing. S has two antibodies.
planted_table <- function() {
  set.seed(1)
  table <- expand.grid(
    rep = 1:12, drug = c("DMSO", "block", "twin", "partial", "inert"), line = c("a", "b", "c", "d"),
    stringsAsFactors = FALSE
  )[-1]
  n <- nrow(table)
  table[c("K", "Idle", "S_pS235")] <- rnorm(3 * n)
  table$Child <- rnorm(n, (2 * table$K + 6) * !table$drug %in% c("block", "twin"))
  table$S_pS240 <- rnorm(n, table$S_pS235, 0.2)
  table$P <- rnorm(n, -5 * (table$drug == "partial" & table$line %in% c("a", "b")))
  table
}

planted_fit <- function(table = planted_table(), ...) {
  targets <- list(block = "K", twin = "K", partial = "Idle")
  tree <- slt_tree(data.frame(group = rep(c("g", "h"), each = 2), line = c("a", "b", "c", "d")))
  silently(slt_fit(
    slt_data(table, "line", treatment = "drug", targets = targets), tree, slt_gain_loss(),
    model = slt_steady(...)
  ))
}

dashed_paths <- function(picture) {
  paths <- Filter(function(layer) any(layer$linetype == "32"), layers_of(picture, "GeomPath"))
  do.call(rbind, paths)
}

# The label that is nearest to a point.
label_at <- function(picture, point) {
  text <- Filter(nrow, layers_of(picture, "GeomText"))
  text <- do.call(rbind, lapply(text, `[`, c("label", "x", "y")))
  text$label[which.min((text$x - point$x)^2 + (text$y - point$y)^2)]
}

test_that("marks of sites and duplicates join names, and nothing else does", {
  proteins <- list(
    c("AKT", "AKT_pS473", "Akt_pT308", "pAKT", "p-Akt (Ser473)", "AKTpS473", "total AKT"),
    c("S6", "S6_pS235_S236", "S6_pS240_S244", "pS6", "S6_rep1", "phospho-S6"),
    c("p38", "p38_pT180_Y182", "p-p38", "pp38"), c("p70S6K", "P70_S6K_pT389"),
    c("Caspase_9", "Caspase_9_Cleaved_Asp315", "cleaved caspase-9"), c("H3", "H3K27me3", "H3_pS10"),
    c("YB-1", "YB-1_PS102"), c("Paxillin", "Paxillin_Y118"), c("ERK", "pERK", "p-ERK"),
    c("PKC\u03b1", "p-PKC\u03b1"), c("MEK1_2", "MEK1_2_pS217")
  )
  apart <- c(
    "STAT1", "STAT2", "STAT1 KO", "CDK1", "CDK2", "p53", "p21", "G1", "G10", "v1", "v2", "V1",
    "PERK", "AKT2", "RPS3", "RPS6", "rpS3", "Cyclin_D1", "Cyclin_T1", "S100A8", "S100A9", "Nkx2.1",
    "Nkx2.5", "p-PKC\u03b2", "MEK12_pS217", "Caspase_3_Active", "E-Cadherin", "P-Cadherin",
    "T-Cadherin", "p", "total", "x_1", "x_2", "(", ""
  )
  names <- c(unlist(proteins), apart)
  protein <- c(rep(seq_along(proteins), lengths(proteins)), -seq_along(apart))
  expect_equal(outer(names, names, same_protein), outer(protein, protein, "=="))
  expect_identical(same_protein(character(), character()), logical())
})

test_that("a link within one protein comes last, and is drawn only on request", {
  claims <- data.frame(
    from = c("ERK", "ERK"), to = c("pERK", "RSK"), probability = c(1, 0.5), stability = NA,
    size = 1, basis = c("input", "association")
  )
  expect_equal(reading_order(claims), 2:1)
  fit <- planted_fit()
  edges <- slt_edges(fit, 0.5, "a")
  expect_true(any(startsWith(edges$from, "S_") & startsWith(edges$to, "S_")))
  n_lines <- function(...) {
    count_groups(layers_of(autoplot(fit, "network", "a", ...), "GeomPath")[[1]])
  }
  expect_equal(n_lines(max_edges = Inf), n_lines() + 1)
  expect_equal(n_lines(variables = c("S_pS235", "S_pS240")), 1)
  expect_match(caption_of(autoplot(fit)), "Left out: 1 edge between antibodies to one protein")
})

test_that("each drug that does something is drawn, and says where if it has no shared edge", {
  fit <- planted_fit(gate = TRUE)
  picture <- autoplot(fit)
  expect_equal(
    intersect(c("block", "twin", "partial", "inert"), labels_of(picture)),
    c("block", "twin", "partial")
  )
  dashed <- dashed_paths(picture)
  expect_equal(unique(dashed$colour), "#D55E00")
  expect_equal(count_groups(dashed), 1)
  expect_equal(label_at(picture, dashed[1, ]), "partial")
  expect_equal(label_at(picture, dashed[nrow(dashed), ]), "P")
  expect_equal(grep("^in ", labels_of(picture), value = TRUE), "in g")
  expect_null(dashed_paths(autoplot(fit, "network", "c")))
  expect_true("partial" %in% labels_of(autoplot(fit, layout = slt_layout(fit))))
  expect_equal(judge_labels(picture), c(0, 6))
})

test_that("without a control, the caption says that signs are relative", {
  table <- planted_table()
  said <- function(table) grepl("drugs are relative", caption_of(autoplot(planted_fit(table))))
  expect_equal(c(said(table), said(table[table$drug != "DMSO", ])), c(FALSE, TRUE))
})

test_that("a large screen keeps its clearest knock-outs, and counts the others", {
  skip_on_cran()
  set.seed(1)
  guide <- rep(c("control", paste0("sgK", 1:50)), c(30, rep(6, 50)))
  size <- seq(14, 7, length.out = 50)
  values <- outer(guide, paste0("sgK", 1:50), "==") * rep(size, each = 330) + rnorm(330 * 50)
  colnames(values) <- paste0("G", 1:50)
  data <- silently(slt_data(data.frame(guide, values), knockouts = "guide"))
  fit <- silently(slt_fit(data, prior = slt_independent(), model = slt_steady(), max_parents = 1))
  picture <- autoplot(fit, max_edges = 8)
  shown <- grep(" KO$", labels_of(picture), value = TRUE)
  expect_match(caption_of(picture), paste("Showing", length(shown), "of 50 perturbations"))
  expect_match(
    caption_of(picture), paste(length(grep("^G", labels_of(picture))), "of 50 measured variables")
  )
  expect_equal(judge_labels(autoplot(fit)), c(0, 6))
  edge <- autoplot(fit, "edge", variables = c("K1", "G1"))$data
  expect_equal(
    c(table(edge$treatment)), c("no knock-out" = 30, "K1 KO" = 6, "other knock-outs" = 294)
  )
})

test_that("one edge makes a small picture with large text, and none a sentence", {
  withr::local_pdf(NULL)
  set.seed(1)
  table <- data.frame(EGF = 0:1, ERK = rnorm(60), AKT = rnorm(60))
  picture_of <- function(table) {
    data <- slt_data(table, inputs = "EGF")
    fit <- silently(slt_fit(data, prior = slt_independent(), model = slt_steady()))
    autoplot(fit, threshold = 0.9)
  }
  none <- picture_of(table)
  expect_equal(labels_of(none), "There is no edge to show.")
  expect_length(none$layers, 1)
  one <- picture_of(transform(table, ERK = ERK + 4 * EGF))
  expect_setequal(labels_of(one), c("EGF", "ERK"))
  expect_equal(layers_of(one, "GeomText")[[1]]$size * ggplot2::.pt, 12)
  expect_lt(one$theme$aspect.ratio, 0.3)
  for (picture in list(none, one)) expect_silent(print(picture))
})

test_that("only networks with changes have a line, and no caption holds R", {
  fit <- panel_fit(prior = slt_gain_loss(0.01, 0.3))
  changes <- slt_rewiring(fit, 0.01, self_edges = FALSE)
  listed <- intersect(labels_of(autoplot(fit)), slt_networks(fit)$network)
  expect_gt(length(listed), 0)
  expect_equal(setdiff(listed, changes$network[which(changes$q.value < 0.1)]), character())
  pictures <- c(
    lapply(c("changes", "panel", "heatmap", "fitted"), autoplot, object = fit, max_edges = 2),
    list(autoplot(fit$data))
  )
  expect_false(any(grepl("`|[(][)]", vapply(pictures, caption_of, ""))))
})
