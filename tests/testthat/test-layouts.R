# SLTREE_FUZZ multiplies the number of layouts.
test_that("an experiment comes back equal from any layout, or the reader asks", {
  skip_on_cran()
  seeds <- seq_len(60 * as.numeric(Sys.getenv("SLTREE_FUZZ", "1")))
  clean <- vapply(seeds, layout_outcome, "", clean = TRUE)
  messy <- vapply(seeds, layout_outcome, "", clean = FALSE)
  if (length(seeds) > 60) {
    print(table(outcome = c(clean, messy), clean = rep(c(TRUE, FALSE), each = length(seeds))))
  }
  expect_equal(which(clean != "right"), integer())
  expect_equal(which(messy == "wrong"), integer())
  expect_setequal(messy, c("right", "asked"))
})

test_that("samples with names of any kind need no argument, and strays among them are named", {
  set.seed(1)
  lines <- c("MCF7", "T47D", "HeLa", "BT-20", "Jurkat", "MDA-MB-231")
  values <- matrix(
    round(rnorm(40, 9, 2) + rnorm(240, sd = 0.5), 2), 40, dimnames = list(NULL, lines)
  )
  turned <- function(...) {
    file <- local_file("")
    write.csv(
      data.frame(gene = paste0("G", 1:40), values, ..., check.names = FALSE), file,
      row.names = FALSE
    )
    quietly(slt_read(file, transpose = TRUE))[[1]]
  }
  expect_silent(expect_equal(turned(), lines))
  for (stray in list(rowMeans(values), runif(40), round(rnorm(40, 9, 2), 2), rpois(40, 9))) {
    expect_warning(
      expect_equal(turned(Other = stray), lines), "\"Other\"", class = "sltree_warning"
    )
  }
})

test_that("the times of a column are read by one grammar, and printed as typed", {
  prepare <- function(...) slt_data(data.frame(t = c(...), a = sqrt(seq_along(c(...)))), time = "t")
  expect_equal(prepare("Day-0", "Day-14", "Day-2")$time, c(0, 2, 14))
  expect_equal(prepare("Day-1", "Day0", "Day2")$time, c(-1, 0, 2))
  expect_equal(prepare("day -1", "day 0.5", "day 1")$time, c(-1, 0.5, 1))
  for (text in strsplit(c("D-1,D-2", "Day0,Day-3", "Day3,Day3.1", "M3,M6", "T-2,T4"), ",")) {
    expect_error(prepare(text), "could", class = "sltree_error_time")
  }
  expect_output(print(prepare("2 h", "30min")), "\"30min\" = 30, \"2 h\" = 120 minutes")
})

test_that("replicates side by side become rows, and other spans join their names", {
  read <- function(...) as.list(quietly(slt_read(local_file(c(...)))))
  body <- c("0,1.5,2,3,4", "5,5,6,7,8.5")
  expected <- list(
    t = c(0, 5, 0, 5), replicate = c("r1", "r1", "r2", "r2"), a = c(1.5, 5, 2, 6),
    b = c(3, 7, 4, 8.5)
  )
  expect_equal(read("t,a,,b,", body), expected)
  expect_equal(read(",a,,b,", "t,Y1,Y2,Y1,Y2", body), expected)
  expect_named(
    read(",wt,,ko,", "t,AKT,ERK,AKT,ERK", body), c("t", "wt AKT", "wt ERK", "ko AKT", "ko ERK")
  )
})

test_that("a network's direction comes from its header, or is said to be assumed", {
  first <- function(..., header = NULL) {
    unlist(quietly(slt_read_network(local_file(c(...)), header = header))[1, 1:2])
  }
  expected <- c(from = "AKT", to = "BAD")
  files <- list(
    c("Gene,Kinase,score", "BAD,AKT,1"), "AKT,BAD,1", c("x,Regulator,score", "BAD,AKT,1")
  )
  for (lines in files) {
    expect_warning(
      expect_equal(first(c(lines, "A,B,0.5")), expected), class = "sltree_warning_direction"
    )
  }
  expect_silent(expect_equal(first("to/from,AKT,BAD", "AKT,0,0", "BAD,1,0"), expected))
})

test_that("a long table's repeated analytes follow `repeated`, with or without times", {
  long <- expand.grid(assay = c("A", "B", "B", "C"), t = 1:3, stringsAsFactors = FALSE)
  long <- transform(long, panel = c("p", "p", "q", "q"), value = sqrt(1:12))
  prepare <- function(...) {
    quietly(slt_data(long[12:1, ], time = "t", variable = "assay", ...))$values
  }
  expect_error(prepare(), "another \"panel\"", class = "sltree_error_duplicate")
  expect_equal(prepare(repeated = "sum")[, "B"], sqrt(c(2, 6, 10)) + sqrt(c(3, 7, 11)))
  expect_equal(prepare(repeated = "number")[, "B_1"], sqrt(c(2, 6, 10)))
})

test_that("a typical sample or variable is never taken for the mean of the others", {
  set.seed(1)
  for (shape in list(c(90, 4), c(20000, 3), c(3, 5000), c(40, 40))) {
    noise <- matrix(rnorm(prod(shape)), shape[1])
    for (levels in list(1000 * col(noise), 1000 * row(noise)^2)) {
      expect_equal(dim(silently(slt_data(data.frame(noise + levels + sin(noise))))$values), shape)
    }
  }
})
