# What large problems use: lanes of their own, shortlists, checkpoints and workers.

test_that("responses with their own rows and candidates agree with the reference", {
  for (seed in 1:4) {
    case <- random_case(seed, n_variables = 12, n_nodes = 3, d = 2 + seed %% 2, messy = seed > 1)
    case$regulators <- case$responses <- case$variables
    case$network <- do.call(rbind, lapply(case$variables, function(to) {
      data.frame(from = sample(case$variables, one_of(1:4)), to, confidence = 1)
    }))
    case[c("strength", "penalty")] <- list(Inf, "unexpected")
    expect_true(has_own_candidates(fit_case(case)))
    solution <- solve_case(case)
    on_every_path(function() expect_solution(fit_case(case), case, solution))
    first <- function(...) subset(slt_effects(fit_case(modifyList(case, list(...)))), to == "v5")
    expect_equal(first(), first(responses = "v5"))
  }
})

test_that("the evidence without a tree, which a fit gets for free, is that of independent fits", {
  for (seed in 1:10) {
    case <- random_case(seed)
    alone <- modifyList(case, list(kind = "independent"))
    on_every_path(function() expect_close(fit_case(case)$alone, slt_log_evidence(fit_case(alone))))
  }
})

test_that("a shortlist keeps the true regulators, and the fit is exact over it", {
  sim <- withr::with_seed(1, slt_simulate(n_variables = 25, series_length = 5))
  fit <- function(...) quietly(slt_fit(sim$data, sim$tree, slt_hamming(2), ...))
  short <- fit(shortlist = 6, max_parents = 3)
  kept <- slt_edges(short, 1e-300, "root")[c("from", "to")]
  expect_equal(as.vector(table(kept$to)), rep(6, 25))
  expect_equal(slt_edges(short), slt_edges(fit(prior_network = kept, max_parents = 3)))
  truth <- sim$truth[!is.na(sim$truth$coefficient), ]
  expect_true(all(paste(truth$from, truth$to) %in% paste(kept$from, kept$to)))
  first <- slt_edges(slt_fit(sim$data, prior = slt_independent()))
  cut <- 1 - sum(merge(first, kept)$probability) / sum(first$probability)
  expect_output(print(summary(short)), sprintf("shortlist of 6.* %.1f%%", 100 * cut))
  learned <- function(...) {
    summary(quietly(slt_fit(sim$data, sim$tree, slt_gain_loss(), ...)))$parameters
  }
  expect_equal(learned(shortlist = 6), learned())
  expect_equal(slt_edges(fit(shortlist = 99)), slt_edges(fit()))
})

test_that("a killed fit goes on from its checkpoint, with the same bits", {
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  setup <- c(
    "set.seed(1)", "sim <- slt_simulate(n_variables = 40, n = 20, series_length = 5)",
    "fit <- function(...) suppressMessages(slt_fit(sim$data, sim$tree, slt_hamming(), ...))",
    "jobs <- 0", "count <- function(job) jobs <<- jobs + (job$task == 1)"
  )
  watch <- function(code) {
    sprintf(
      "invisible(suppressMessages(trace('run_job', quote(%s), where = slt_fit, print = FALSE)))",
      code
    )
  }
  call <- sprintf("fit(checkpoint = %s)", deparse(folder))
  kill <- "if (count(job) == 3) tools::pskill(Sys.getpid(), tools::SIGKILL)"
  killed <- suppressWarnings(in_new_process(c(setup, watch(kill), call), stderr = FALSE))
  expect_gt(attr(killed, "status"), 0)
  resumed <- in_new_process(c(
    setup, "whole <- fit()", watch("count(job)"), sprintf("cat(identical(%s, whole), jobs)", call)
  ))
  expect_equal(resumed, "TRUE 3")
})

test_that("a checkpoint of another call, or a half-written one, is never used in silence", {
  folder <- withr::local_tempdir()
  fit <- function(...) panel_fit(..., checkpoint = folder)
  expected <- fit(shortlist = 5, hubs = TRUE)
  expect_error(fit(shortlist = 6, hubs = TRUE), "other data", class = "sltree_error_checkpoint")
  other <- panel_data(replace(sim_panel, "S6", sim_panel$S6 + (1:320 == 1)))
  expect_error(fit(other, shortlist = 5, hubs = TRUE), class = "sltree_error_checkpoint")
  block <- list.files(folder, "^sltree-block", full.names = TRUE)[1]
  bytes <- readBin(block, "raw", 1e6)
  for (damaged in list(bytes[1:900], replace(bytes, 900, !bytes[900]))) {
    writeBin(damaged, block)
    expect_warning(
      again <- fit(shortlist = 5, hubs = TRUE), "half-written",
      class = "sltree_warning_checkpoint"
    )
    expect_identical(again, expected)
  }
})

local_plan <- function(..., frame = parent.frame()) {
  testthat::skip_on_cran()
  withr::local_options(future.wait.interval = 0.01, .local_envir = frame)
  old <- future::plan(...)
  withr::defer(try(suppressWarnings(future::plan(old)), silent = TRUE), frame)
}

test_that("workers give identical results, under multisession and under batchtools", {
  skip_if_not_installed("future.batchtools")
  withr::local_dir(withr::local_tempdir())
  results <- function() {
    kinetic <- panel_fit(model = slt_kinetic(power = 1, washout = Inf), responses = c("S6", "AKT"))
    list(withr::with_seed(1, slt_resample(panel_fit(prior = slt_hamming(2)), 2)), kinetic)
  }
  expected <- results()
  local_plan(future::multisession, workers = 2)
  expect_identical(results(), expected)
  local_plan(future.batchtools::batchtools_local)
  expect_identical(results(), expected)
})

test_that("small queries stay on this machine", {
  skip_if_not_installed("future")
  fit <- panel_fit()
  local_plan(future::multisession, workers = 2)
  sent <- 0
  note <- function() sent <<- sent + 1
  suppressMessages(trace("send", as.call(list(note)), where = asNamespace("sltree"), print = FALSE))
  withr::defer(suppressMessages(untrace("send", where = asNamespace("sltree"))))
  list(autoplot(fit), fitted(fit), predict(fit, steps = 1, network = "L01", n = 5))
  expect_equal(sent, 0)
  panel_fit()
  expect_gt(sent, 0)
})

test_that("a block whose worker dies is tried once more, and no more", {
  skip_if_not_installed("future.batchtools")
  skip_on_os("windows")
  withr::local_dir(withr::local_tempdir())
  # The worker dies as long as `file` has fewer than `n` bytes, and adds one each time.
  doomed <- function(file, n) {
    if (file.size(file) < n) {
      cat("x", file = file, append = TRUE)
      tools::pskill(Sys.getpid(), tools::SIGKILL)
    }
    "done"
  }
  environment(doomed) <- globalenv()
  run <- function(n) {
    file <- local_file(raw())
    prepare <- function(piece) list(arguments = list(doomed, list(file, n * (piece == 1))))
    silently(suppressWarnings(
      run_on_workers("do.call", 1:3, prepare, function(value, work) value, count_workers())
    ))
  }
  local_plan(future::multisession, workers = 2)
  expect_equal(run(1), list("done", "done", "done"))
  expect_error(run(2), "no result", class = "sltree_error_worker")
  local_plan(future.batchtools::batchtools_local)
  withr::local_options(future.wait.timeout = 1)
  expect_equal(run(1), list("done", "done", "done"))
})

test_that("the search in a large tree finds the groups, and reports an exact evidence", {
  lines <- data.frame(group = rep(c("a", "b"), 35), line = paste0("l", 1:70))
  sim <- withr::with_seed(
    1,
    slt_simulate(n = 20, series_length = 5, density = 0.9, n_variables = 6, tree = slt_tree(lines))
  )
  tree <- quietly(slt_learn_tree(sim$data))
  evidence <- function(tree) slt_log_evidence(quietly(slt_fit(sim$data, tree, slt_subset("root"))))
  expect_close(tree$search$log_evidence, evidence(tree), 1e-6)
  expect_gt(tree$search$log_evidence, evidence(sim$tree) - 1e-6)
})
