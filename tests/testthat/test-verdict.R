one_way_fit <- function() {
  set.seed(2)
  guide <- rep(c("control", "sgA", "sgB"), each = 60)
  a <- rnorm(180) - 4 * (guide == "sgA")
  a[guide == "sgB"] <- a[guide == "control"]
  b <- ifelse(guide == "sgB", rnorm(180, -4), a + rnorm(180))
  steady_fit(screen_data(data.frame(line = "all", guide, A = a, B = b, C = rnorm(180))))
}

test_that("an edge that runs against its knock-out is an association, and is not listed", {
  fit <- one_way_fit()
  edges <- slt_edges(fit, 0.9)
  expect_equal(paste(pairs_of(edges), edges$basis), c("B A association", "A B intervention"))
  expect_output(print(fit), "1 edge backed by a perturbation, and 0 associations")
  expect_equal(grep("A", rownames(heatmap_rows(fit, list(
    threshold = 0.9, nodes = 1, differing = FALSE
  ))), value = TRUE), "A to B")
  text <- report_page(fit)
  expect_match(text("//ul[@id='findings']/li")[1], "^1 edge is likely.*The clearest: A raises B.$")
})

test_that("the basis follows the measured effect in each context, under every likelihood", {
  set.seed(1)
  table <- crossed(time = 1:8, copy = 1:4, drug = c("DMSO", "Xi"), line = c("a", "b", "c"))
  table$X <- rnorm(192)
  acts <- ifelse(table$drug == "Xi", ifelse(table$line == "c", 0, -3), c(0, table$X[-192]))
  table$Y <- acts + rnorm(192, sd = 0.3)
  data <- silently(slt_data(table, "line", "time", "drug", list(Xi = "X"), series = "copy"))
  effects <- knockout_effects(data)
  effects <- effects[effects$to == "Y", ]
  for (model in list(slt_dbn(), slt_kinetic(), slt_steady(0))) {
    fit <- silently(slt_fit(data, prior = slt_hamming(2), model = model))
    edges <- slt_effects(fit, 0)
    edges <- edges[pairs_of(edges) == "X Y", ]
    expect_equal(edges$basis, c("intervention", "intervention", "association"))
    expect_equal(edges$total, c(effects$estimate[1:2], NA))
    expect_equal(edges$moved, effects$moved)
    all <- slt_edges(fit, networks = "root")
    expect_equal(pairs_of(all[all$basis != "association", ]), "X Y")
    expect_equal(is.na(all$moved), all$from == "Y")
  }
})

test_that("a drug that hits both ends of an edge does not back it", {
  set.seed(1)
  table <- data.frame(drug = rep(c("DMSO", "both", "first"), each = 20), P = rnorm(60))
  table$Q <- table$P + rnorm(60, sd = 0.3) - 3 * (table$drug != "DMSO")
  table$P <- table$P + 2 * (table$drug == "both")
  basis <- function(rows) {
    targets <- list(both = c("P", "Q"), first = "P")
    data <- silently(slt_data(table[rows, ], treatment = "drug", targets = targets))
    edges <- slt_edges(steady_fit(data, hidden = 0), 0.9)
    setNames(edges$basis, pairs_of(edges))
  }
  expect_equal(basis(1:40), c("Q P" = "association", "P Q" = "association"))
  expect_equal(basis(1:60)[["P Q"]], "intervention")
})

test_that("on a feedback loop only the larger effect gives a direction", {
  set.seed(1)
  guide <- rep(c("control", "A", "B", "C"), each = 100)
  b <- rbind(c(0, 0, 0.5), c(0.9, 0, 0), c(0, 0.7, 0))
  x <- t(solve(diag(3) - b, t(matrix(rnorm(1200), 400) - 4 * outer(guide, LETTERS[1:3], "=="))))
  colnames(x) <- LETTERS[1:3]
  data <- screen_data(data.frame(line = "all", guide, x))
  edges <- slt_edges(steady_fit(data, gate = TRUE, hidden = 0), 0.9)
  expect_gt(min(edges$moved[edges$from %in% c("A", "B")]), 0.99)
  basis <- setNames(edges$basis, pairs_of(edges))
  expect_equal(basis[c("A B", "B A")], c("A B" = "intervention", "B A" = "association"))
})

test_that("a sign against the measured effect is flagged beside it, and is no fact anywhere", {
  set.seed(1)
  table <- data.frame(EGF = rep(0:1, each = 40))
  table$M <- 5 * table$EGF + rnorm(80)
  table$Y <- table$M - 3 * table$EGF + rnorm(80, sd = 0.3)
  fit <- steady_fit(slt_data(table, inputs = "EGF"), hidden = 0)
  edge <- subset(slt_effects(fit, 0.9), from == "EGF" & to == "Y")
  expect_equal(as.list(edge[c("sign", "opposed")]), list(sign = "unclear", opposed = TRUE))
  expect_close(edge$estimate, coef(lm(Y ~ EGF + M, table))[[2]] * 80 / 81, 1e-6)
  expect_equal(edge$total, coef(lm(Y ~ EGF, table))[[2]], tolerance = 0.05)
  said <- sprintf("EGF changes it by [+]%.2g", edge$total)
  expect_match(finding_of(fit, "signs")$finding, paste0("EGF to Y \\(", said))
  picture <- autoplot(fit)
  expect_match(gsub("\n", " ", picture$labels$caption), said)
  expect_false("inhibits" %in% picture$layers[[1]]$data$sign)
  written <- read.csv(slt_write(fit, local_file("")))
  expect_equal(pairs_of(written[written$opposed, ]), "EGF Y")
  expect_match(report_page(fit)("//table[@id='shared']//td"), said, all = FALSE)
})

test_that("an input that moved nothing backs nothing, and an association is one link", {
  set.seed(1)
  table <- crossed(time = 0:8, rep = 1:2, drug = c("DMSO", "X"), line = c("a", "b"))
  values <- matrix(rnorm(48), 8)[rep(1:8, each = 9), ] + rnorm(72 * 6, sd = 0.3)
  colnames(values) <- LETTERS[1:6]
  data <- slt_data(cbind(table, values), "line", "time", "drug", series = "rep")
  fit <- steady_fit(data, prior = "auto")
  edges <- slt_edges(fit, 0.9, "a")
  expect_true("X" %in% edges$from)
  expect_equal(unique(edges$basis), "association")
  edges <- slt_edges(fit, 0.5, "a")
  links <- unique(paste(pmin(edges$from, edges$to), pmax(edges$from, edges$to)))
  expect_lt(length(links), nrow(edges))
  expect_equal(max(autoplot(fit, networks = "a")$layers[[1]]$data$edge), length(links))
})

test_that("effects that cannot be measured do not stop a table", {
  fit <- steady_fit(screen_data(sibling_screen(4)), max_parents = 3)
  withr::local_options(sltree.memory = 8e3 / 2^30)
  expect_message(edges <- slt_edges(fit, 0.9), "GiB or more", class = "sltree_message_effects")
  expect_equal(unique(edges$basis), "association")
})

test_that("on real panels, no drug backs an edge between its targets, and no sign opposes", {
  skip_on_cran()
  akt <- c("AKT_pS473", "AKT_pT308")
  edges <- slt_effects(korkola_fit(responses = akt), 0.5, "BT474")
  expect_equal(edges$basis[edges$from %in% akt], rep("association", 2))
  read <- function(name) shared_table("hill2017", paste0(name, ".csv"))
  data <- silently(slt_data(
    read("timecourses"), "cell_line", "minutes", "inhibitor", read("targets"), inputs = "stimulus"
  ))
  fit <- steady_fit(
    data, slt_tree(read("cell_lines"), c("subtype", "cell_line")),
    max_parents = 4, responses = c("MAPK_pT202_Y204", "S6_pS235_S236"), hidden = 3,
    prior = slt_gain_loss()
  )
  edges <- subset(slt_effects(fit, 0.9, "BT549"), from == "HGF" & to == "MAPK_pT202_Y204")
  expect_true(edges$opposed && edges$sign == "unclear" && edges$total > 1)
  expect_match(finding_of(fit, "signs")$finding, "HGF to MAPK.*Akt_pS473 to S6.* in UACC812")
})

test_that("a selective drug overrules one with several targets", {
  set.seed(1)
  table <- data.frame(drug = rep(c("DMSO", "AB", "Bi"), each = 30), A = rnorm(90))
  table$Y <- ifelse(table$drug == "AB", -3, table$A) + rnorm(90, sd = 0.5)
  table$B <- table$Y + rnorm(90, sd = 0.5)
  targets <- list(AB = c("A", "B"), Bi = "B")
  edges <- slt_edges(steady_fit(silently(slt_data(table, NULL, NULL, "drug", targets)), hidden = 0))
  edges <- edges[edges$to == "Y" & edges$from != "Y", ]
  expect_gt(min(edges$moved), 0.99)
  expect_equal(paste(edges$from, edges$basis), c("A intervention", "B association"))
})

test_that("a drug contradicts edges only where it was given, and a gate says whom it binds", {
  set.seed(1)
  table <- data.frame(line = rep(c("a", "b"), each = 60), drug = rep(c("DMSO", "Pi"), c(90, 30)))
  table$P <- rnorm(120)
  table$Q <- 2 * table$P * (table$line == "a") + rnorm(120, sd = 0.3)
  data <- silently(slt_data(table, "line", treatment = "drug", targets = list(Pi = "P")))
  fit <- steady_fit(data, hidden = 0)
  expect_lt(slt_edges(fit, 0.9, "a")$moved[2], 0.5)
  expect_true(finding_of(fit, "contradicted")$ok)
  expect_output(print(steady_fit(data, gate = TRUE)), "not given in every context.*\"Pi\"")
})

test_that("the loss of a gene and its level agree on the sign in joined evidence", {
  set.seed(1)
  screen <- data.frame(line = "all", guide = rep(c("control", "U"), each = 30), B = rnorm(60))
  screen$A <- rnorm(60) - 3 * (screen$guide == "U")
  cohort <- data.frame(U = rnorm(60), B = rnorm(60))
  cohort$A <- cohort$U + rnorm(60, sd = 0.5)
  evidence <- silently(lapply(list(screen_data(screen), slt_data(cohort)), function(data) {
    slt_evidence(data, slt_steady(0))
  }))
  fit <- silently(slt_fit(do.call(c, evidence), prior = slt_independent()))
  edge <- subset(slt_effects(fit, 0.9), from == "U")
  expect_equal(paste(edge$sign, edge$basis, edge$opposed), rep("activates intervention FALSE", 2))
})

test_that("of two drugs that disagree, the one that opposes the sign is named", {
  set.seed(1)
  table <- data.frame(drug = rep(c("DMSO", "down", "up"), c(60, 20, 20)), P = rnorm(100))
  table$Q <- c(table$P[1:60], rep(c(-5, 2), each = 20)) + rnorm(100, sd = 0.3)
  data <- silently(slt_data(table, treatment = "drug", targets = list(down = "P", up = "P")))
  edge <- subset(slt_effects(steady_fit(data, hidden = 0), 0.9), from == "P")
  expect_true(edge$opposed)
  expect_equal(edge$total, coef(lm(Q ~ drug, table))[["drugup"]], tolerance = 0.05)
})

test_that("a knock-out of an unmeasured gene is never told as the gene", {
  table <- sibling_screen()
  fit <- steady_fit(screen_data(table[names(table) != "R1"]), gate = TRUE, max_parents = 3)
  labels <- unlist(lapply(autoplot(fit)$layers, function(layer) layer$data[["label"]]))
  expect_equal(grep("^R1", labels, value = TRUE), "R1 KO")
  expect_match(report_page(fit)("//table[@id='shared']//td"), "^R1 KO lowers A$", all = FALSE)
})

test_that("a ligand's response without replicates is no wild value", {
  set.seed(1)
  table <- crossed(ligand = c("PBS", "IL6", paste0("L", 1:4)), drug = c("DMSO", paste0("d", 1:7)))
  blocked <- table$drug %in% paste0("d", 1:4)
  table$STAT3 <- 7 * (table$ligand == "IL6" & !blocked) + rnorm(48, sd = 0.3)
  table$other <- rnorm(48)
  table <- rbind(cbind(table, time = 30), transform(table, time = 0, STAT3 = rnorm(48, sd = 0.3)))
  fit <- steady_fit(silently(slt_data(table, NULL, "time", "drug", inputs = "ligand")), hidden = 0)
  expect_true("IL6 STAT3" %in% pairs_of(slt_edges(fit, 0.9)))
  expect_true(finding_of(fit, "outliers")$ok)
})

test_that("a report does not pass off effects that cannot be told as none", {
  set.seed(1)
  table <- data.frame(ligand = rep(c("K", "L"), each = 20), B = rnorm(40))
  table$A <- 2 * (table$ligand == "L") + rnorm(40)
  cells <- function(table) {
    fit <- steady_fit(silently(slt_data(table, inputs = "ligand")), hidden = 0)
    report_page(fit)("//table[@id='effects']//td")
  }
  expect_equal(sum(cells(table) == "cannot be told"), 4)
  table$ligand[1:10] <- "none"
  expect_match(paste(cells(table), collapse = "|"), "^L\\|\\|A.*\\|K\\|\\|$")
})
