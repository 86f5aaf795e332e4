wide_data <- function(n_variables, n_lines = 3, seed = 1) {
  set.seed(seed)
  values <- matrix(
    rnorm(12 * n_lines * n_variables), 12 * n_lines,
    dimnames = list(NULL, paste0("v", seq_len(n_variables)))
  )
  for (t in seq_len(nrow(values))[-1]) values[t, ] <- values[t, ] + 0.8 * rev(values[t - 1, ])
  slt_data(data.frame(line = rep(seq_len(n_lines), each = 12), time = 1:12, values), "line", "time")
}

test_that("threads change no bit", {
  data <- wide_data(45)
  for (prior in list(slt_subset(), slt_hamming(2))) {
    fits <- lapply(
      1:2,
      function(threads) quietly(slt_fit(data, prior = prior, max_parents = 3, threads = threads))
    )
    expect_identical(fits[[1]], fits[[2]])
  }
})

test_that("work that spans many slices and rounds matches a closed form", {
  # Scores that add up over the parents make the posterior a product, within the cap.
  n <- 150
  gain <- seq(-2, 2, length.out = n)
  sets <- list_sets(n, 3)
  mass <- c(1, numeric(3))
  for (w in exp(gain[-n])) mass[2:4] <- mass[2:4] + w * mass[1:3]
  with_last <- exp(gain[n]) * sum(mass[1:3] / choose(n, 1:3))
  expected <- with_last / (with_last + sum(mass / choose(n, 0:3)))
  cache <- slt_evidence(wide_data(n, 2), max_parents = 3, responses = "v1")
  cache$scores[, , 1] <- c(0, rowsum(gain[unlist(sets)], rep(seq_along(sets), lengths(sets))))
  on_every_path(function() {
    # With lambda 0 a child ignores its parent, and has the prior of a root.
    expect_close(slt_adjacency(slt_fit(cache, prior = slt_hamming(0)), "2")[n, ], expected)
  })
})

test_that("a cache and fresh scores agree across slices, in all queries", {
  data <- wide_data(30)
  tree <- slt_tree("((1,2),3);")
  for (prior in list(slt_subset(), slt_gain_loss(0.01, 0.5))) {
    fit <- quietly(slt_fit(data, tree, prior, max_parents = 3))
    cached <- quietly(slt_fit(slt_evidence(data, max_parents = 3), tree, prior))
    expect_close(slt_edges(cached)$probability, slt_edges(fit)$probability)
    # The other order of the regulators cuts the lattice into other slices.
    reversed <- quietly(slt_fit(data, tree, prior, max_parents = 3, regulators = paste0("v", 30:1)))
    for (query in list(slt_edges, slt_effects, slt_map, function(x) slt_difference(x, "1", "3"))) {
      sorted <- function(table) {
        table[do.call(order, unname(table[intersect(c("network", "from", "to"), names(table))])), ]
      }
      expect_equal(sorted(query(reversed)), sorted(query(fit)), tolerance = 1e-8)
    }
  }
})

test_that("a hard prior network makes many variables cheap, over several jobs", {
  data <- wide_data(1500)
  known <- data.frame(from = paste0("v", c(1500:1, 1:1500)), to = paste0("v", 1:1500))
  withr::local_options(sltree.memory = 0.01)
  folder <- withr::local_tempdir()
  fit <- slt_fit(data, prior_network = known, max_parents = 3, checkpoint = folder)
  expect_gt(length(list.files(folder)), 2)
  expect_identical(fit, slt_fit(data, prior_network = known, max_parents = 3))
  alone <- quietly(slt_fit(data, prior_network = known, max_parents = 3, responses = "v1400"))
  last <- function(table) table[table$to == "v1400", ]
  expect_equal(last(slt_edges(fit, 0.01)), slt_edges(alone, 0.01))
  expect_equal(last(slt_effects(fit)), slt_effects(alone))
  expect_equal(last(slt_map(fit)), slt_map(alone))
  expect_error(slt_edges(fit), "threshold", class = "sltree_error_memory")
})

test_that("a problem past the memory limit is refused, and one near it runs narrower", {
  data <- wide_data(400)
  expect_error(slt_fit(data, max_parents = 6), "max_parents", class = "sltree_error_memory")
  expect_error(slt_fit(data, max_parents = 400), class = "sltree_error_memory")
  expect_error(slt_evidence(data, max_parents = 3), "cache", class = "sltree_error_memory")
  expected <- quietly(slt_fit(data, responses = paste0("v", 1:8)))
  withr::local_options(sltree.memory = 0.02)
  expect_equal(quietly(slt_fit(data, responses = paste0("v", 1:8))), expected)
})

test_that("a forked child does not hang after threads have run", {
  skip_on_cran()
  skip_on_os("windows")
  skip_if_not_installed("parallel")
  work <- function() slt_log_evidence(quietly(slt_fit(wide_data(45), max_parents = 3, threads = 2)))
  expected <- work()
  job <- parallel::mcparallel(work())
  result <- parallel::mccollect(job, wait = FALSE, timeout = 120)
  if (is.null(result)) tools::pskill(job$pid, tools::SIGKILL)
  expect_identical(result[[1]], expected)
})

test_that("an interrupt stops the core inside one response, and frees its memory", {
  skip_on_os(c("windows", "mac", "solaris"))
  output <- in_new_process(c(
    "values <- matrix(rnorm(24 * 200), 24, dimnames = list(NULL, paste0('v', 1:200)))",
    "data <- slt_data(data.frame(line = rep(1:2, each = 12), time = 1:12, values), 'line', 'time')",
    "fit <- slt_fit(data, max_parents = 3, responses = 'v1')",
    "job <- sltree:::new_job(fit, fit$problems, 'marginals')",
    "pages <- function() scan('/proc/self/statm', quiet = TRUE)[1]",
    "signal <- function(share) tools::pskill(Sys.getpid(), tools::SIGINT)",
    "work <- function() sltree:::run_job(job, sltree:::engine_settings(), signal)",
    "run <- function() tryCatch(work(), interrupt = function(e) 'stopped')",
    "first <- run()",
    "before <- pages()",
    "results <- replicate(20, run())",
    "cat(unique(c(first, results)), (pages() - before) * 4096 < 2e8)"
  ))
  expect_equal(output, "stopped TRUE")
})

test_that("long work shows a bar with the time left", {
  withr::local_options(
    cli.progress_show_after = 0, cli.progress_handlers_only = "cli", cli.dynamic = FALSE
  )
  work <- function() {
    progress <- progress_bar("sltree")
    environment(progress)$started <- Sys.time() - 600
    progress(0.25)
    cli::cli_progress_update(id = environment(progress)$bar, inc = 0, force = TRUE)
  }
  expect_match(capture_messages(work()), "25% | 30 min left", all = FALSE, fixed = TRUE)
})

test_that("real workers give identical results", {
  skip_on_cran()
  skip_if_not_installed("future")
  data <- wide_data(37)
  all_results <- function() {
    fit <- quietly(slt_fit(data, prior = slt_hamming(2)))
    list(fit, slt_effects(fit), withr::with_seed(1, slt_sample(fit, 5)), slt_evidence(data))
  }
  expected <- all_results()
  old <- future::plan(future::multisession, workers = 2)
  withr::defer(try(suppressWarnings(future::plan(old)), silent = TRUE))
  # A tuned BLAS may round a Gram matrix differently when it has fewer columns.
  tuned <- !grepl("Rblas|/blas/libblas", extSoftVersion()[["BLAS"]])
  if (tuned) expect_equal(all_results(), expected) else expect_identical(all_results(), expected)
})

test_that("progress is reported from inside a single response", {
  fit <- quietly(slt_fit(wide_data(200), max_parents = 3, responses = "v1"))
  shares <- numeric()
  note <- function(share) shares <<- c(shares, share)
  run_job(new_job(fit, fit$problems, "marginals"), engine_settings(), note)
  expect_gt(length(shares), 2)
  expect_true(all(diff(c(0, shares, 1)) > 0))
})

test_that("only scattered missing values count as designs of their own", {
  table <- sim_panel
  table[3, -(1:3)] <- NA
  table$ER[table$cell_line == "L02"] <- NA
  table$S6[c(70, 71, 100)] <- NA
  fit <- panel_fit(panel_data(table))
  expect_equal(unname(colSums(needs_own_design(fit))), 2 * (fit$responses == "S6"))
})
