opening_of <- function(...) opening_words(contents_of(quietly(slt_analyse(...))))

# Twelve lines in which x moves g1 by an `effect` of each line's own.
line_effects <- function(effect, seed = 1) {
  set.seed(seed)
  table <- crossed(copy = 1:4, drug = c("DMSO", "x"), line = 1:12)[-1]
  values <- gene_noise(table, 3, 0.3)
  values[, 1] <- values[, 1] + effect[table$line] * (table$drug == "x")
  quietly(slt_data(cbind(table, values), "line", treatment = "drug"))
}

test_that("each column of a table of lines is used for what it is", {
  kind <- rep(c("a", "b", "c"), 4)
  data <- line_effects(2 * (kind == "b"))
  sex <- rep(c("F", "M"), each = 6)
  tables <- list(
    data.frame(line = 1:12, sex, kind), data.frame(line = 1:12, kind, rank = c(2:12, 1)),
    data.frame(row = 1:12, line = 12:1, kind = rev(kind), name = letters[1:12]),
    data.frame(line = 1:12, kind, IC50 = c(Inf, 11:1 / 7))
  )
  for (lines in tables) {
    expect_match(opening_of(data, lines), "^x raises g1 only in kind b", all = FALSE)
  }
  coded <- data.frame(line = 1:12, kind = 100 + match(kind, letters))
  expect_match(opening_of(data, coded)[1], "^x raises g1 only in kind 102")
  expect_named(quietly(slt_analyse(data, tables[[3]]))$analysis$contrasts, c("c", "b", "a"))
  amounts <- data.frame(line = 1:12, IC50 = c("n/a", 11:1 / 8))
  expect_named(quietly(slt_analyse(data, amounts))$analysis$contrasts, "IC50")
  amounts$IC50 <- rep(c("0,5", "1,5", "2,5"), 4)
  expect_warning(fit <- quietly(slt_analyse(data, amounts)), "decimal", class = "sltree_warning")
  expect_equal(nrow(slt_networks(fit)), 13)
  unclear <- data.frame(id = 1:12, kind, rank = c(2:12, 1))
  expect_error(slt_analyse(data, unclear), "could name", class = "sltree_error_groups")
  expect_error(slt_analyse(data, data.frame(kind)), "Row names", class = "sltree_error_groups")
})

test_that("several contrasts are one family of tests", {
  lines <- data.frame(line = 1:12, kind = rep(c("a", "b", "c"), 4))
  fit <- quietly(slt_analyse(line_effects(rep(1, 12)), lines))
  p <- lapply(c("a", "b", "c"), function(group) slt_contrast(fit, group)$p.value)
  q <- lapply(fit$analysis$contrasts, `[[`, "q.value")
  expect_equal(unlist(q, use.names = FALSE), p.adjust(unlist(p), "BH"))
})

test_that("the opening words keep the exceptions", {
  expect_equal(
    opening_of(line_effects(rep(c(2, -3), c(8, 4))))[1],
    "x raises g1 in 8 of 12 contexts, and does the opposite in 4."
  )
  expect_equal(opening_of(line_effects(c(3, numeric(11))))[1], "x raises g1 in 1 of 12 contexts.")
  lines <- data.frame(line = 1:12, kind = rep(c("a", "b"), each = 6))
  expect_no_match(opening_of(line_effects(rep(c(3, 0), c(7, 5))), lines), "only")
  set.seed(1)
  table <- crossed(copy = 1:8, drug = c("DMSO", "p", "q", "p+q"))[-1]
  values <- gene_noise(table, 3, 0.3) + outer(table$drug == "p+q", c(2, 0, 0))
  synergy <- quietly(slt_data(cbind(table, values), treatment = "drug"))
  expect_match(opening_of(synergy), "do not simply add on g1", all = FALSE)
})

test_that("a difference is told by what both sides do", {
  story <- function(hot, cold, sd = 0.05) {
    table <- kinds_table()
    effect <- ifelse(table$kind == "hot", hot, cold) + sd * c(-1, 0, 1)[factor(table$IC50 %% 3)]
    table$B <- effect * (table$drug == "Ai") + rnorm(72, sd = 0.1)
    data <- kinds_data(table)
    contrast <- slt_contrast(quietly(slt_strengths(data, slt_tree(data, "kind"))), "hot", "cold")
    difference_stories(contrast, which(pairs_of(contrast) == "Ai B"))
  }
  expect_match(story(0, 2), "^Ai raises B only in cold, and hardly")
  expect_equal(story(-3, -1), "Ai lowers B more in hot than in cold.")
  expect_equal(story(-3, 1), "Ai lowers B in hot, but does the opposite in cold.")
  expect_equal(story(-3, 0, sd = 1.5), "Ai lowers B in hot, while it varies in cold.")
})
