# Counts of 8 genes in cells of unequal depth, in four groups of unequal size.
drawn_cells <- function(sizes = c(30, 60, 200, 400)) {
  group <- rep(seq_along(sizes), sizes)
  means <- outer(exp(rnorm(length(group), 0, 0.4)), c(0.5, 1, 2, 3, 5, 8, 13, 40))
  counts <- matrix(rnbinom(length(means), mu = means, size = 3), ncol = 8)
  colnames(counts) <- paste0("G", 1:8)
  data.frame(line = c("a", "a", "b", "b")[group], drug = c("DMSO", "X")[2 - group %% 2], counts)
}

bulk <- function(x, ..., pseudobulk = TRUE) {
  quietly(slt_data(x, "line", treatment = "drug", pseudobulk = pseudobulk, ...))
}

# Groups by variables, of a function of one group's values of one variable.
by_group <- function(cells, f) {
  groups <- split(cells[-(1:2)], paste(cells$line, cells$drug))
  do.call(rbind, lapply(unname(groups), function(own) vapply(own, f, 0)))
}

squared_error <- function(x) var(x, na.rm = TRUE) / sum(!is.na(x))

test_that("means keep their cells and squared errors, and other data have no cells", {
  set.seed(1)
  cells <- drawn_cells()
  expect_equal(bulk(cells)$cells, list(
    n = c(30L, 60L, 200L, 400L), depth = NULL, variance = by_group(cells, squared_error)
  ))
  expect_null(bulk(cells, pseudobulk = FALSE)$cells)
  cells$G1 <- 0.1 * (1 + (cells$drug == "X"))
  expect_identical(bulk(cells)$cells$variance[, "G1"], numeric(4))
})

test_that("the variances of counts and of logarithms are those of a bootstrap", {
  set.seed(2)
  cells <- drawn_cells()
  counts <- bulk(cells, counts = TRUE)
  own <- as.matrix(cells[cells$line == "b" & cells$drug == "DMSO", -(1:2)])
  sums <- crossprod(rmultinom(4000, 200, rep(1, 200)), own)
  scaled <- log2(1 + sums / rowSums(sums) * counts$recipe$counts)
  expect_lt(max(abs(counts$cells$variance[3, ] / apply(scaled, 2, var) - 1)), 0.1)
  logs <- bulk(cells, log = TRUE)
  expect_lt(max(abs(logs$cells$variance[3, ] / apply(log2(sums), 2, var) - 1)), 0.1)
  expect_equal(counts$cells$depth, rowSums(by_group(cells, sum)))
  chosen <- bulk(cells, counts = TRUE, variables = c("G5", "G2"))
  expect_equal(chosen$cells$variance, counts$cells$variance[, c("G5", "G2")])
})

test_that("missing values, and zeros that mean missing, enter no mean", {
  set.seed(3)
  cells <- drawn_cells()
  cells$G1[1:30] <- 0
  cells$G2[1:30] <- c(4, numeric(29))
  gappy <- cells
  gappy[gappy == 0] <- NA
  data <- bulk(cells, zeros = "missing")
  expect_equal(data$values, by_group(gappy, function(x) mean(x, na.rm = TRUE)))
  expect_equal(data$cells$variance, by_group(gappy, squared_error))
  expect_identical(unname(c(data$values[1, 1:2], data$cells$variance[1, 1:2])), c(NA, 4, NA, NA))
  expect_equal(bulk(cells, zeros = "missing", log = TRUE)$values, log2(data$values))
  parts <- c("values", "cells")
  for (counts in c(FALSE, TRUE)) {
    data <- bulk(gappy, counts = counts)
    expect_equal(bulk(cells, zeros = "missing", counts = counts)[parts], data[parts])
  }
  seen <- cells[which(gappy$G3[1:30] > 0), -(1:2)]
  expect_equal(data$values[[1, "G3"]], log2(1 + sum(seen$G3) / sum(seen) * data$recipe$counts))
})

test_that("sparse and dense matrices give what the table gives", {
  skip_if_not_installed("Matrix")
  set.seed(4)
  cells <- drawn_cells()
  cells$G4[c(2, 50)] <- NA
  sheet <- data.frame(cell = paste0("c", seq_len(nrow(cells))), cells[1:2])
  dense <- `rownames<-`(as.matrix(cells[-(1:2)]), sheet$cell)
  sparse <- Matrix::Matrix(dense, sparse = TRUE)
  parts <- c("values", "cells")
  for (x in list(dense, sparse, Matrix::t(sparse))) {
    for (how in list(list(), list(counts = TRUE), list(zeros = "missing", log = TRUE))) {
      expect_equal(
        do.call(bulk, c(list(x, samples = sheet), how))[parts],
        do.call(bulk, c(list(cells), how))[parts]
      )
    }
  }
  colnames(sparse)[3] <- "G1"
  expect_equal(
    bulk(sparse, samples = sheet, counts = TRUE, repeated = "sum")[parts],
    bulk(transform(cells, G1 = G1 + G3, G3 = NULL), counts = TRUE)[parts]
  )
})

test_that("cells follow rows that are shared, averaged, taken and stacked", {
  set.seed(5)
  cells <- drawn_cells()
  variance <- by_group(cells, squared_error)
  timed <- transform(
    cells, line = "a", drug = rep(c(NA, "DMSO", "X", "X"), c(30, 60, 200, 400)),
    time = rep(c("0 min", "60 min", "60 min", "1 h"), c(30, 60, 200, 400))
  )
  data <- bulk(timed, time = "time")
  expect_equal(data$cells$n, c(30, 60, 30, 600))
  expect_equal(data$cells$variance, rbind(variance[c(1, 2, 1), ], colSums(variance[3:4, ]) / 4))

  data <- bulk(cells, counts = TRUE)
  some <- check_object(keep_rows(data, c(2, 3, 3)), "slt_data")
  expect_equal(some$cells$n, c(60, 200, 200))
  expect_equal(some$cells$depth, data$cells$depth[c(2, 3, 3)])
  stack <- stack_data(list(one = data, two = bulk(cells[1:4])))
  expect_equal(stack$cells$n, c(30, 60, 30, 60, 200, 400, 200, 400))
  expect_null(stack$cells$depth)
  expect_equal(stack$cells$variance[c(3, 4, 7, 8), 1:3], cbind(variance[, 1:2], G3 = NA))
  expect_null(stack_data(list(one = data, two = bulk(cells, pseudobulk = FALSE)))$cells)
})

test_that("counts on another depth have the variances of that depth", {
  set.seed(6)
  cells <- drawn_cells()
  old <- bulk(cells, counts = TRUE)
  new <- on_scale_of(bulk(cells[1:90, ], counts = TRUE), old)
  expect_equal(new$cells$variance, old$cells$variance[1:2, ])
})

test_that("damaged cells are refused", {
  set.seed(7)
  data <- bulk(drawn_cells(), counts = TRUE)
  for (damage in list(list(n = 1:3), list(depth = numeric(4)), list(variance = -data$values))) {
    broken <- replace(data, "cells", list(modifyList(data$cells, damage)))
    expect_error(summary(broken), "cells", class = "sltree_error_damaged")
  }
})
