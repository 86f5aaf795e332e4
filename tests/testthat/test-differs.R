# Eight lines in two groups. EGF raises X by `effect`, and Q follows P with the `slope`, by line.
two_groups <- function(effect = 2, slope = 1, seed = 1, n = 20, noise = 0.5) {
  set.seed(seed)
  table <- crossed(copy = seq_len(n), EGF = 0:1, line = lines_of(8))[-1]
  of_line <- function(x) rep_len(x, 8)[match(table$line, lines_of(8))]
  table[c("X", "P", "Q", "N")] <- rnorm(4 * nrow(table))
  table$X <- of_line(effect) * table$EGF + 0.5 * table$X
  table$Q <- of_line(slope) * table$P + of_line(noise) * table$Q
  table
}

halves <- slt_tree(data.frame(group = rep(c("a", "b"), each = 4), line = lines_of(8)))

grouped_fit <- function(table, ...) {
  data <- silently(slt_data(table, "line", inputs = "EGF"))
  steady_fit(data, halves, ..., hidden = 0, prior = slt_gain_loss(0.1, 0.3))
}

q_of <- function(table, pairs) table$q.value[match(pairs, pairs_of(table))]

test_that("a backed edge has the q-value of its perturbation's contrast", {
  fit <- grouped_fit(two_groups(effect = rep(c(2, 0), each = 4)))
  strengths <- quietly(slt_strengths(fit$data, halves))
  for (sides in list(c("a", "b"), c("L1", "L8"), c("L1", "L2"))) {
    expect_equal(
      q_of(quietly(slt_difference(fit, sides[1], sides[2])), "EGF X"),
      q_of(slt_contrast(strengths, sides[1], sides[2]), "EGF X")
    )
  }
  apart <- quietly(slt_difference(fit, "a", "b"))
  expect_equal(pairs_of(apart[which(apart$q.value < 0.1), ]), "EGF X")
  expect_equal(q_of(quietly(slt_difference(fit, "root", "b")), "EGF X"), q_of(apart, "EGF X"))
  expect_true(all(is.na(quietly(slt_difference(fit, "a", "a"))$q.value)))
  changes <- quietly(slt_rewiring(fit, 0.01))
  expect_equal(q_of(changes[changes$network == "b", ], "EGF X"), q_of(apart, "EGF X"))
})

test_that("a link has one q-value in both its rows, and is listed once as a finding", {
  fit <- grouped_fit(two_groups(slope = rep(c(1, 0), each = 4)))
  apart <- quietly(slt_difference(fit, "a", "b"))
  expect_setequal(pairs_of(apart[which(apart$q.value < 0.1), ]), c("P Q", "Q P"))
  expect_equal(q_of(apart, "P Q"), q_of(apart, "Q P"))
  labels <- unlist(lapply(autoplot(fit)$layers, function(layer) layer$data[["label"]]))
  expect_length(grep("^[-+] [PQ] -- [PQ]$", labels), 1)
  text <- report_page(fit)
  expect_match(text("//ul[@id='findings']/li")[2], "^1 difference is confirmed")
  expect_length(text("//table[@id='differing']/tbody/tr"), 1)
  skip_if_not_installed("openxlsx")
  sheet <- openxlsx::read.xlsx(quietly(slt_write(fit, local_file("", ".xlsx"))), "changes")
  expect_equal(sheet$q.value, q_of(apart, "P Q"))
})

test_that("each context's slope is that of least squares, with an error that is no smaller", {
  table <- two_groups(slope = 1:8 / 4)
  table[c("P", "Q")] <- lapply(table[c("P", "Q")], function(x) ave(x, table$line, FUN = rank))
  fit <- grouped_fit(table, regulators = "P", responses = "Q")
  slopes <- edge_slopes(likelihood_of(fit), fit, list(from = 1L, to = 1L))
  own <- sapply(split(table, table$line), function(rows) coef(summary(lm(Q ~ P, rows)))[2, 1:2])
  expect_close(c(slopes$alone), unname(own[1, ]))
  expect_true(all(slopes$alone_error > own[2, ] - 1e-9 & slopes$alone_error < 1.6 * own[2, ]))
})

test_that("one odd line, noise alone and failed spots make no finding", {
  findings <- function(table, a = "a", b = "b") {
    apart <- quietly(slt_difference(grouped_fit(table), a, b))
    c(sum(pmax(apart$only_a, apart$only_b) > 0.5), sum(apart$q.value < 0.1, na.rm = TRUE))
  }
  expect_equal(findings(two_groups(c(9, 0, 0, 0, 0, 0, 0, 0), c(3, 0, 0, 0, 0, 0, 0, 0)))[2], 0)
  noisy <- findings(two_groups(noise = rep(c(0.5, 15), each = 4)))
  expect_true(noisy[1] > 0 && noisy[2] == 0)
  failed <- two_groups()
  failed[c(1, 22, 23), c("N", "P")] <- -15
  failed <- findings(failed, "L1", "L2")
  expect_true(failed[1] > 0 && failed[2] == 0)
})

test_that("a contrast confirms nothing if the edge is stronger where it seems to be lacking", {
  table <- two_groups(effect = rep(c(4, 1), each = 4))
  table$N <- 3 * table$EGF + table$N
  table$X <- table$X + (table$line %in% lines_of(4)) * 4 / 3 * (table$N - 3 * table$EGF)
  apart <- quietly(slt_difference(grouped_fit(table), "a", "b"))
  expect_gt(apart$only_b[pairs_of(apart) == "EGF X"], 0.5)
  expect_equal(q_of(apart, "EGF X"), 1)
})

test_that("the contexts of one line are one replicate", {
  set.seed(1)
  table <- crossed(copy = 1:3, drug = c("DMSO", "X"), stimulus = 1:6, line = lines_of(6))[-1]
  own <- matrix(rnorm(6 * 60), 6)[match(table$line, lines_of(6)), ]
  values <- own * (table$drug == "X") + rnorm(length(own), sd = 0.2)
  colnames(values) <- paste0("g", 1:60)
  data <- slt_data(cbind(table, values), c("line", "stimulus"), treatment = "drug")
  contrast <- slt_contrast(quietly(slt_strengths(data)), lines_of(3))
  expect_equal(unique(contrast$contexts), 6)
  student <- apply(own[!duplicated(table$line), ], 2, function(y) t.test(y[1:3], y[4:6])$p.value)
  expect_gt(cor(contrast$p.value, student[match(contrast$to, colnames(values))]), 0.8)
  expect_lte(sum(contrast$p.value < 0.05), 7)
  expect_output(print(contrast), "The replicates are the 6 values of \"line\"")
})

test_that("on korkola2015, neither a drug's equal effect nor one way of a link is a finding", {
  skip_on_cran()
  fit <- korkola_fit()
  apart <- quietly(slt_difference(fit, "amplified", "not amplified"))
  pairs <- c("AKT_pS473 p70S6K_pT389", "GSK_pS9 GSK3a_b_pS21")
  expect_gt(min(apart$only_a[match(pairs, pairs_of(apart))]), 0.9)
  expect_gt(min(q_of(apart, pairs)), 0.1)
  found <- apart[which(apart$q.value < 0.1 & apart$only_a > 0.5), ]
  expect_true("EGFR_pY1173" %in% found$from)
})

test_that("two halves of the lines of mukherjee2022 have next to no confirmed difference", {
  skip_on_cran()
  read <- function(name) shared_table("panels", "mukherjee2022", paste0(name, ".csv"))
  table <- read("samples")
  lines <- unique(table$context)
  set.seed(1)
  table$context <- paste0(table$context, ave(
    table$context, table$context, table$treatment,
    FUN = function(rows) sample(rep_len(c("_a", "_b"), length(rows)))
  ))
  data <- silently(slt_data(
    table, "context", treatment = "treatment", targets = read("targets"), covariates = "batch",
    variables = union(unlist(read("truth")), read("targets")$target)
  ))
  fit <- steady_fit(data, max_parents = 3, prior = slt_gain_loss())
  apart <- do.call(rbind, lapply(lines, function(line) {
    quietly(slt_difference(fit, paste0(line, "_a"), paste0(line, "_b")))
  }))
  apart <- apart[apart$measured & pmax(apart$only_a, apart$only_b) > 0.9, ]
  expect_gt(nrow(apart), 10)
  expect_lte(sum(apart$q.value < 0.1, na.rm = TRUE), 2)
})

test_that("lagged slopes are not compared between sides with unlike steps", {
  set.seed(1)
  q_with <- function(step) {
    table <- do.call(rbind, lapply(1:8, function(line) {
      p <- rnorm(200)
      rows <- data.frame(line = paste0("L", line), time = 1:200, P = p, Q = c(0, p[-200]))
      transform(rows, Q = Q + rnorm(200, sd = 0.3))[seq(1, by = step[line], length.out = 40), ]
    }))
    fit <- silently(slt_fit(slt_data(table, "line", "time"), halves, slt_gain_loss(0.1, 0.3)))
    q_of(slt_difference(fit, "a", "b"), "P Q")
  }
  expect_gt(q_with(rep(1, 8)), 0.1)
  expect_true(is.na(q_with(rep(c(1, 4), each = 4))))
})

test_that("an experiment without a likely edge, or a fit without any, has no q-values", {
  table <- two_groups(slope = rep(c(1, 0), each = 4), n = 200)
  evidence <- function(...) {
    slt_evidence(silently(slt_data(table[c("line", ...)], "line")), slt_steady(0))
  }
  idle <- evidence("N", "X")
  fit <- silently(slt_fit(idle, halves, slt_hamming(9)))
  expect_true(all(is.na(quietly(slt_difference(fit, "a", "b", 0))$q.value)))
  fit <- silently(slt_fit(c(evidence("P", "Q"), idle), halves, slt_hamming(3)))
  expect_lt(q_of(quietly(slt_difference(fit, "a", "b")), "P Q"), 0.1)
})

test_that("an edge is not said to be lost where its ligand still acts", {
  # In the first two lines L raises B by way of A alone, if `relay` lets it.
  changes <- function(relay) {
    set.seed(1)
    table <- crossed(rep = 1:25, ligand = c("none", "L"), line = c("a1", "a2", "b1", "b2", "b3"))
    given <- table$ligand == "L"
    group <- substr(table$line, 1, 1)
    table$A <- 2 * given + rnorm(250)
    table$B <- relay * table$A + 5 * given * (group == "b") + rnorm(250, sd = 0.5)
    data <- slt_data(table[-1], "line", inputs = "ligand")
    tree <- slt_tree(unique(data.frame(group, line = table$line)))
    fit <- steady_fit(data, tree, max_parents = 1, hidden = 0, prior = slt_gain_loss())
    claims <- change_claims(fit, 0.5, seq_along(fit$context))
    found <- change_table(fit, read_claims(fit, claims), 0.5)
    found[pairs_of(found) == "L B", ]
  }
  for (relay in 0:1) {
    found <- changes(relay)
    in_b <- found$network == "b"
    expect_equal(found$change, c("lost", "gained", "weaker", "stronger")[1 + in_b + 2 * relay])
    sides <- c(found$here, found$rest)
    expect_equal(if (in_b) rev(sides) else sides, 2 * relay + c(0, 5), tolerance = 0.1)
  }
  expect_match(change_words(found), "^(more|less) so in [ab] .L: .[0-9.]+ against .[0-9.]+.$")
})
