# A seeded stream of malformed arguments and tampered objects. Each call must work, or give an
# sltree_error. SLTREE_FUZZ multiplies the length of the stream.
saved <- readRDS(test_path("fixtures", "format-1.rds"))
effort <- as.numeric(Sys.getenv("SLTREE_FUZZ", "1"))

# No argument of any function takes these.
nonsense <- list(
  NA_complex_, quote(a + b), emptyenv(), as.raw(1:2), structure(1, class = "slt_fit")
)

oddities <- c(nonsense, list(
  NULL, NA, NA_character_, NaN, Inf, -1, 0, 2L, 1.5, 1e300, .Machine$integer.max, "", "{x}", "\xff",
  TRUE, character(),
  c(1, 2), c("a", "a"), c(a = 1), factor("a"), list(), list(1, "a"), list(a = NULL), matrix(1:4, 2),
  matrix("a"),
  array(0, c(1, 1, 1)), data.frame(), data.frame(a = 1:2), data.frame(from = I(list(1)), to = 1),
  Sys.Date(), identity,
  structure(list(), class = "igraph"), structure(list(), class = "phylo"),
  structure(list(), class = "hclust")
))

# Replaces, drops, shortens or retypes one part, at any depth.
tamper <- function(x) {
  if (is.list(x) && length(x) > 0 && runif(1) < 0.9) {
    kind <- class(x)
    x <- unclass(x)
    i <- sample.int(length(x), 1)
    if (runif(1) < 0.1) x[i] <- NULL else x[i] <- list(tamper(x[[i]]))
    return(structure(x, class = if (!identical(kind, "list")) kind))
  }
  tamper_leaf(x)
}

tamper_leaf <- function(x) {
  if (!is.atomic(x) || length(x) == 0 || runif(1) < 0.4) {
    return(one_of(oddities))
  }
  odd <- if (is.integer(x)) {
    c(NA, -1L, 0L, 3L, 99999L)
  } else if (is.double(x)) {
    c(NA, Inf, -1, 0, 1e300)
  } else {
    c(NA, x[1])
  }
  one_of(
    list(
      x[-1], c(x, x), rev(x), c(x), as.character(x),
      replace(x, sample.int(length(x), 1), one_of(odd)), replace(x, 1, one_of(odd))
    )
  )
}

valid_calls <- function(frame = parent.frame()) {
  fit <- saved$fit
  table <- sim_panel[1:64, c(1:3, 5:6, 20)]
  file <- local_file(c("from,to,confidence", "a,b,1"), frame = frame)
  kinetic <- silently(slt_fit(saved$data, model = slt_kinetic(power = 1, washout = Inf)))
  rich <- slt_resample(n = 1, silently(slt_fit(
    saved$data, saved$tree, "auto", list("HER2+" = saved$known),
    max_parents = "auto", shortlist = 2, forbidden = saved$known[1, ]
  )))
  steady <- silently(slt_fit(steady_data(), prior = slt_hamming(1), model = slt_steady()))
  strengths <- silently(slt_strengths(steady$data))
  contrast <- slt_contrast(strengths, "a")
  other <- silently(slt_evidence(steady_data(steady_table(2)), slt_steady(hidden = 0)))
  evidence <- silently(slt_evidence(steady$data, slt_steady()))
  joined <- silently(slt_fit(c(evidence, other), prior = slt_hamming(1)))
  known <- slt_prior_network(saved$known, 3, bridge = 2)
  list(
    slt_analyse = list(steady$data, max_parents = 1), slt_contrast = list(steady, "a"),
    slt_steady = list(), slt_edges = list(steady), slt_strengths = list(steady$data),
    slt_strengths = list(steady), slt_contrast = list(strengths, "a"),
    tidy.slt_strengths = list(strengths), print.slt_strengths = list(strengths),
    summary.slt_strengths = list(strengths),
    predict.slt_strengths = list(strengths), autoplot.slt_strengths = list(strengths),
    autoplot.slt_contrast = list(contrast), slt_cross_validate = list(strengths),
    slt_write = list(strengths, local_file("", ".csv", frame)), slt_support = list(joined),
    slt_effects = list(joined),
    slt_known_edges = list(silently(slt_fit(saved$data, saved$tree, prior_network = known))),
    slt_data = list(table, "cell_line", "hours", "drug", list(AKTi = "AKT")),
    slt_data = list(
      cbind(table, dose = as.numeric(table$drug != "DMSO"), kind = table$cell_line),
      "cell_line", "hours", "drug",
      design = slt_design(silently(slt_data(table, treatment = "drug"))), dose = "dose"
    ),
    slt_design = list(steady$data), slt_tree = list(saved$data),
    slt_tree = list(sim_lines),
    slt_read = list(file), slt_read_network = list(file), slt_prior_network = list(saved$known),
    slt_dbn = list(), slt_static = list(), slt_scores = list(function(parents) 0),
    slt_subset = list(), slt_kinetic = list(), slt_undirected = list(), slt_check = list(fit),
    slt_kinetics = list(kinetic), slt_effects = list(kinetic), fitted.slt_fit = list(kinetic),
    slt_resample = list(fit, 1), slt_difference = list(rich, "L01", "L06"),
    print.slt_fit = list(rich),
    slt_cross_validate = list(fit), slt_rewiring = list(rich), slt_layout = list(fit),
    slt_report = list(fit, local_file("", ".html", frame)), autoplot.slt_data = list(saved$data),
    slt_data = list(
      matrix(1:4, 2, dimnames = list(1:2, c("a", "b"))),
      samples = data.frame(id = c("a", "b"))
    ),
    slt_write = list(saved$known, local_file("", ".csv", frame)),
    slt_hamming = list(), slt_gain_loss = list(), slt_independent = list(),
    slt_fit = list(
      saved$data, saved$tree, slt_hamming(1), slt_prior_network(saved$known), slt_dbn()
    ),
    slt_fit = list(saved$evidence, saved$learned), slt_evidence = list(saved$data),
    slt_learn_tree = list(saved$evidence),
    slt_edges = list(fit), slt_networks = list(fit), slt_networks = list(saved$learned),
    slt_adjacency = list(fit, "L01"),
    slt_log_evidence = list(fit), slt_compare = list(fit, fit),
    slt_difference = list(fit, "L01", "L06"),
    slt_effects = list(fit), slt_map = list(fit), slt_sample = list(fit, 3),
    slt_parent_sets = list(fit),
    slt_paths = list(fit, "AKT", 5), slt_simulate = list(1, 4),
    slt_performance = list(fit, cbind(network = "L01", saved$known)),
    slt_write = list(fit, file), as.igraph.slt_fit = list(fit, "L01"), tidy.slt_fit = list(fit),
    glance.slt_fit = list(fit),
    coef.slt_fit = list(fit), fitted.slt_fit = list(fit), residuals.slt_fit = list(fit),
    predict.slt_fit = list(fit, table),
    predict.slt_fit = list(fit, steps = 1, network = "L01", n = 5), summary.slt_fit = list(fit),
    summary.slt_data = list(saved$data),
    autoplot.slt_fit = list(fit), autoplot.slt_tree = list(saved$learned),
    print.slt_fit = list(fit),
    print.slt_data = list(saved$data), print.slt_tree = list(saved$learned),
    print.slt_evidence = list(saved$evidence)
  )
}

# "fine", "refused", or the message of an error that is not ours.
outcome <- function(f, arguments) {
  places <- lapply(seq_along(arguments), function(i) call("[[", quote(arguments), i))
  tryCatch(
    {
      capture.output(
        suppressWarnings(suppressMessages(do.call(f, setNames(places, names(arguments)))))
      )
      "fine"
    },
    sltree_error = function(e) "refused",
    error = function(e) paste(deparse(conditionCall(e))[1], conditionMessage(e))
  )
}

with_names <- function(f, arguments) as.list(match.call(f, as.call(c(f, arguments))))[-1]

for (package in c("htmltools", "jsonlite", "visNetwork")) skip_if_not_installed(package)

test_that("the stream covers every export, from calls that work", {
  calls <- valid_calls()
  expect_equal(
    setdiff(grep("^slt_", getNamespaceExports("sltree"), value = TRUE), names(calls)), character()
  )
  expect_equal(unique(unlist(Map(outcome, names(calls), calls))), "fine")
})

test_that("malformed arguments are refused with our own errors", {
  skip_on_cran()
  local_no_backtraces()
  withr::local_options(sltree.memory = 0.05)
  calls <- valid_calls()
  # Some of the odd values are names of files and folders, which get written.
  withr::local_dir(withr::local_tempdir())
  set.seed(1)
  for (i in seq_along(calls)) {
    f <- get(names(calls)[i])
    valid <- with_names(f, calls[[i]])
    for (name in setdiff(names(formals(f)), "...")) {
      try_value <- function(value) outcome(f, replace(valid, name, list(value)))
      info <- paste(names(calls)[i], name)
      expect_equal(unique(vapply(nonsense, try_value, "")), "refused", info = info)
      outcomes <- vapply(sample(oddities, min(length(oddities), 6 * effort)), try_value, "")
      expect_equal(
        setdiff(c(outcomes, outcome(f, valid[names(valid) != name])), c("fine", "refused")),
        character(),
        info = info
      )
    }
  }
})

test_that("tampered objects never crash, nor give an error that is not ours", {
  skip_on_cran()
  local_no_backtraces()
  withr::local_options(sltree.memory = 0.05)
  calls <- valid_calls()
  set.seed(2)
  for (i in which(vapply(calls, function(call) any(vapply(call, is.list, NA)), NA))) {
    objects <- which(vapply(calls[[i]], is.list, NA))
    outcomes <- replicate(25 * effort, {
      at <- one_of(objects)
      outcome(names(calls)[i], replace(calls[[i]], at, list(tamper(calls[[i]][[at]]))))
    })
    expect_equal(setdiff(outcomes, c("fine", "refused")), character(), info = names(calls)[i])
    expect_true("refused" %in% outcomes)
  }
})

test_that("the core itself refuses or survives any tampered job", {
  skip_on_cran()
  local_no_backtraces()
  set.seed(3)
  fit <- check_object(saved$fit, "slt_fit")
  cached <- cache_scores(unclass(fit), 1)
  outcomes <- replicate(400 * effort, {
    job <- new_job(one_of(list(fit, cached)), fit$problems, one_of(tasks), n_sets = 2L)
    outcome(run_job, list(tamper(job), engine_settings()))
  })
  expect_equal(sort(unique(outcomes)), c("fine", "refused"))
})
