# The shared cases of wrong or misleading answers. Each script ends by stating the right result.

test_that("every shared case of an answer gives its right result", {
  folders <- list.dirs(shared_file("..", "cases", "answers"), recursive = FALSE)
  expect_gt(length(folders), 0)
  for (folder in folders) expect_case(folder)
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
