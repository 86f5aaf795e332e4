drawn_counts <- function(n, means, sd = 0.5) {
  means <- rep(means, each = n) * exp(rnorm(n * length(means), sd = sd))
  counts <- matrix(rpois(length(means), means), n)
  data.frame(counts[rowSums(counts) > 0, ])
}

evidence_of <- function(table, ...) {
  silently(slt_evidence(slt_data(table, ...), slt_undirected(), 1, paste0("X", 1:3), "X1"))
}

expect_shared <- function(a, b) {
  expect_error(c(a, b), "same samples", class = "sltree_error_join")
  expect_error(c(b, a), "same samples", class = "sltree_error_join")
}

expect_apart <- function(a, b) expect_s3_class(silently(c(a, b)), "slt_evidence")

test_that("shared counts are refused however they were scaled", {
  set.seed(1)
  table <- drawn_counts(60, rep(200, 8))
  first <- evidence_of(table[1:35, ], counts = TRUE)
  other <- table[33:60, ]
  expect_shared(first, evidence_of(other, counts = TRUE))
  expect_shared(first, evidence_of(other[6:1], counts = TRUE))
  expect_shared(first, evidence_of(other))
  expect_shared(first, evidence_of(other, log = TRUE))
  expect_shared(first, evidence_of(other / rowSums(other) * 1e6))
  expect_shared(evidence_of(table[1:35, ]), evidence_of(other, log = TRUE))
  # One sample may be a shared control.
  expect_apart(first, evidence_of(table[35:60, ], counts = TRUE))
})

test_that("sparse counts are refused if they are shared, and not if they are alike by chance", {
  set.seed(2)
  for (means in list(rep(0.3, 8), rep(1, 8), rep(5, 4), rep(0.02, 200))) {
    for (counts in c(TRUE, FALSE)) {
      table <- drawn_counts(3000, means)
      first <- evidence_of(table[1:1500, ], counts = counts)
      expect_apart(first, evidence_of(table[-(1:1500), ], counts = counts))
      expect_apart(first, evidence_of(table[1501:1520, ], counts = counts))
      expect_shared(first, evidence_of(table[-(1:500), ], counts = TRUE))
    }
  }
})

test_that("the same cells are refused however they were pooled", {
  set.seed(3)
  cells <- drawn_counts(1200, rep(0.5, 40))
  labels <- data.frame(donor = rep_len(letters[1:12], 1200), lane = rep(LETTERS[1:5], each = 240))
  pooled <- function(by, rows = TRUE, counts = TRUE) {
    evidence_of(cbind(labels[by], cells)[rows, ], series = by, counts = counts, pseudobulk = TRUE)
  }
  donors <- pooled("donor")
  expect_shared(donors, pooled("donor", labels$donor < "e"))
  expect_shared(donors, pooled("donor", labels$donor < "e", counts = FALSE))
  expect_shared(donors, pooled("lane"))
  expect_shared(pooled("donor", counts = FALSE), pooled("lane", counts = FALSE))
  expect_shared(donors, evidence_of(cells))
  expect_shared(donors, evidence_of(cells, counts = TRUE))
  expect_apart(pooled("donor", 1:600), pooled("donor", 601:1200))
  expect_apart(pooled("donor", labels$donor <= "f"), pooled("donor", labels$donor >= "f"))
})
