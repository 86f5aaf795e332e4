# One line in which x drives y, measured closely, with and without an inhibitor of x.
driven_fit <- function(...) {
  set.seed(1)
  table <- draw_table("one", c("x", "y"), paste0("run", 1:4), 1:10, rbind(c(0.6, 2), 0), c(1, 0.3))
  list(
    table = table,
    fit = slt_fit(
      slt_data(table, time = "time", series = "drug", variables = c("x", "y")),
      prior = slt_independent(), ...
    )
  )
}

test_that("new data are predicted by the averaged coefficients", {
  driven <- driven_fit()
  new <- data.frame(drug = "new", time = 1:3, x = c(2, -1, 0), y = c(0, 4, NA))
  old <- driven$table
  centred <- sweep(as.matrix(new[1:2, c("x", "y")]), 2, colMeans(old[old$time < 10, c("x", "y")]))
  expected <- c(
    mean(old$y[old$time == 1]),
    mean(old$y[old$time > 1]) + centred %*% coef(driven$fit, "all")[, "y"]
  )
  predicted <- predict(driven$fit, new)
  expect_close(predicted$predicted[predicted$variable == "y"], expected)
})

test_that("new data are read as the old were, and residuals are what is left", {
  table <- sim_panel
  fit <- panel_fit(slt_data(table, "cell_line", "hours", "drug", list(AKTi = "AKT"), log = TRUE))
  all <- residuals(fit)
  own <- all[all$network == "L03" & all$treatment == "AKTi", ]
  expect_close(
    predict(fit, table[table$cell_line == "L03" & table$drug == "AKTi", ])$predicted, own$fitted
  )
  expect_close(
    own$residual[own$variable == "S6"],
    log2(table$S6[table$cell_line == "L03" & table$drug == "AKTi"]) -
      own$fitted[own$variable == "S6"]
  )
  expect_error(
    predict(fit, replace(table[1:8, ], "cell_line", "L99")), "L99",
    class = "sltree_error"
  )
  expect_warning(
    predict(fit, replace(table[1:8, ], "drug", "new")), "new",
    class = "sltree_warning"
  )
  expect_error(predict(fit, treatment = "AKTi"), "steps", class = "sltree_error")
})

test_that("a trajectory has the Student interval of the regression", {
  for (wide in c(FALSE, TRUE)) {
    withr::local_options(sltree.wide = wide)
    driven <- driven_fit(model = slt_dbn(initial = FALSE, g = 1e6), regulators = "x")
    old <- driven$table
    pairs <- data.frame(x = old$x[old$time < 10], y = old$y[old$time > 1])
    model <- lm(y ~ x, pairs)
    # The flat prior leaves n - 1 degrees of freedom, where lm() has n - 2.
    expected <- predict(
      model, data.frame(x = 3),
      interval = "prediction", level = 0.9, scale = sqrt(deviance(model) / 35), df = 35
    )
    path <- predict(driven$fit, steps = 1, start = c(x = 3), n = 40000)
    expect_close(unlist(path[path$step == 1 & path$variable == "y", 5:7]), expected, 0.02)
  }
})

test_that("a new inhibitor holds its target's influence at the average", {
  driven <- driven_fit()
  old <- driven$table
  run <- function(...) {
    path <- predict(driven$fit, steps = 2, start = c(x = 3, y = 0), n = 5000, ...)
    path$predicted[path$variable == "y"]
  }
  expect_close(
    silently(run(treatment = "block", targets = list(block = "x")))[2:3],
    rep(mean(old$y[old$time > 1]), 2), 0.1
  )
  step <- function(state) {
    colMeans(old[old$time > 1, 4:5]) + (state - colMeans(old[old$time < 10, 4:5])) %*%
      coef(driven$fit, "all")
  }
  expect_close(run()[2:3], c(step(c(3, 0))[2], step(step(c(3, 0)))[2]), 0.15)
  expect_error(run(treatment = "block"), "targets", class = "sltree_error")
})

test_that("the first step of a trajectory is the one-step prediction, under every model", {
  for (seed in 1:10) {
    case <- random_case(seed, messy = FALSE)
    fit <- fit_case(case)
    series <- case$table[case$table$line == case$table$line[1] & case$table$drug == "a", ][1:2, ]
    one <- predict(fit, series)
    one <- one[one$time == 1 & !is.na(one$predicted), ]
    start <- series[1, union(case$regulators, case$responses)]
    path <- predict(
      fit,
      steps = 1, network = series$line[1], start = start, treatment = "a", n = 10000
    )
    path <- path[path$step == 1, ][match(one$variable, path$variable[path$step == 1]), ]
    expect_close(
      (path$predicted - one$predicted) / (path$upper - path$lower), numeric(nrow(one)), 0.02
    )
  }
})
