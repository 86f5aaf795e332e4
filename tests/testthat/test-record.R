steady_job <- function(sd = 1) {
  set.seed(1)
  x <- matrix(rnorm(300 * 7), 300)
  table <- data.frame(line = rep(c("a", "b", "c"), 100), x)
  table$X1 <- sd * table$X1 + ifelse(table$line == "a", table$X2, table$X3)
  fit <- silently(slt_fit(
    slt_data(table, "line"), NULL, slt_gain_loss(0.01, 0.3),
    model = slt_undirected(hidden = 1), max_parents = 3
  ))
  new_job(fit, fit$problems, "changes")
}

run_with <- function(job, settings = engine_settings(), ...) {
  run_job(utils::modifyList(job, list(...)), settings)
}

figures <- function(result) result[c("log_evidence", "probability", "values")]

test_that("a replayed record gives the bits that scoring gives, under another prior too", {
  for (sd in c(1, 1e-4)) {
    job <- steady_job(sd)
    for (build in seq_along(kernels()) - 1L) {
      settings <- replace(engine_settings(), "build", build)
      first <- run_with(job, settings, room = 1e7)
      expect_gt(length(first$record), 0)
      expect_identical(figures(first), figures(run_with(job, settings)))
      other <- list(gain = 10 * job$tree$gain)
      expect_identical(
        figures(run_with(job, settings, tree = other, record = first$record)),
        figures(run_with(job, settings, tree = other))
      )
    }
  }
})

test_that("a record is used in place of the designs", {
  job <- steady_job()
  first <- run_with(job, room = 1e7)
  job$evidence <- steady_job(2)$evidence
  expect_identical(figures(run_with(job, record = first$record)), figures(first))
})

test_that("a record is not made without room, nor replayed on other blocks or wide numbers", {
  job <- steady_job()
  plain <- run_with(job)
  expect_null(run_with(job, room = 100)$record)
  for (other in list(list(build = 0L), list(wide_only = 1L))) {
    record <- run_with(job, utils::modifyList(engine_settings(), other), room = 1e7)$record
    expect_identical(figures(run_with(job, record = record)), figures(plain))
  }
})

test_that("a fit on a learner's jobs is the fit with the learned values given", {
  data <- silently(slt_data(sim_panel, "cell_line", "hours", "drug"))
  learned <- silently(slt_fit(data, prior = slt_gain_loss(), model = slt_steady(1)))
  given <- do.call(slt_gain_loss, as.list(learned$parameters$value))
  again <- silently(slt_fit(data, prior = given, model = slt_steady(1)))
  expect_equal(learned[c("probability", "alone")], again[c("probability", "alone")],
    tolerance = 1e-12
  )
})
