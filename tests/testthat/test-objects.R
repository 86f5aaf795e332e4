# fixtures/format-1.rds was saved once, by tools/save-format.R, and must never be saved again.
saved <- readRDS(test_path("fixtures", "format-1.rds"))

test_that("objects of format 1 open and give the answers that they gave", {
  refit <- function(data) {
    quietly(slt_fit(data, saved$tree, slt_gain_loss(0.05, 0.5), slt_prior_network(saved$known, 2)))
  }
  for (fit in list(saved$fit, refit(saved$data), refit(saved$evidence))) {
    expect_equal(slt_edges(fit)[1:6], saved$answers$edges, tolerance = 1e-9)
    expect_equal(slt_effects(fit)[1:7], saved$answers$effects, tolerance = 1e-9)
    expect_equal(slt_map(fit), saved$answers$map)
    expect_equal(slt_log_evidence(fit), saved$answers$log_evidence, tolerance = 1e-9)
  }
  expect_equal(slt_networks(saved$learned), saved$answers$learned)
})

test_that("an object of a newer format is refused clearly", {
  for (object in saved[c("fit", "data", "tree", "evidence")]) {
    object$format <- object_format + 1L
    expect_error(print(object), "newer sltree", class = "sltree_error_format")
  }
})

test_that("a fit survives a new R process", {
  fit <- panel_fit()
  files <- c(local_file(raw(), ".rds"), local_file(raw(), ".rds"))
  saveRDS(fit, files[1])
  in_new_process(
    sprintf("saveRDS(slt_effects(readRDS(%s)), %s)", deparse(files[1]), deparse(files[2]))
  )
  expect_identical(readRDS(files[2]), slt_effects(fit))
})

test_that("routines are registered, and dynamic lookup is off", {
  expect_false(unclass(getLoadedDLLs()[["sltree"]])$dynamicLookup)
})

# The spread of an inhibitor's column as a multiple of its response's, from the dense references.
shift_scale <- function(fit, network, from, to) {
  data <- fit$data
  case <- list(
    table = data.frame(
      line = data$contexts[data$context], drug = data$treatments[data$treatment], time = data$time,
      data$values
    ),
    variables = colnames(data$values), targets = setNames(data$targets, data$treatments),
    model = fit$model
  )
  if (inherits(fit$model, "slt_kinetic")) {
    case$kinetics <- as.list(fit$settings[fit$settings$variable == to, ])
    design <- kinetic_design(case, network, to, from)
    root <- chol(design$covariance[design$used, design$used])
    white <- backsolve(root, cbind(design$x[, c(1, 3)], design$y)[design$used, ], transpose = TRUE)
    columns <- qr.resid(qr(white[, 1]), white[, 2:3])
  } else {
    design <- reference_design(case, reference_rows(case, network), to, from)
    columns <- cbind(design$x[, 3], design$y)
  }
  sqrt(sum(columns[, 1]^2) / sum(columns[, 2]^2))
}

# A corrected result: an inhibitor's shift now counts, where it is the larger.
with_corrected_size <- function(expected, fit) {
  for (i in if ("size" %in% names(expected)) which(!is.na(expected$inhibition))) {
    scale <- shift_scale(fit, expected$network[i], expected$from[i], expected$to[i])
    expected$size[i] <- max(expected$size[i], abs(expected$inhibition[i]) * scale)
  }
  expected
}

# Corrected labels: a basis needs the child to have moved, and a sign must not oppose that effect.
# No edge gains a basis or a sign, and test-verdict.R says which lose them.
with_corrected_labels <- function(expected, answer) {
  if ("basis" %in% names(expected)) {
    expected$basis[answer$basis == "association"] <- "association"
  }
  if (is.character(expected[["sign"]])) expected$sign[answer$opposed] <- "unclear"
  expected
}

# A corrected result: time scales are now rounded to three digits of a step, not of a unit.
with_saved_kinetics <- function(again, saved) {
  if (is.null(saved$settings)) {
    return(again)
  }
  testthat::expect_equal(again$settings, saved$settings, tolerance = 0.01)
  again$settings <- saved$settings
  if (isTRUE(again$request$hubs)) again$problems <- saved$problems
  infer(again, 1)
}

# These were saved by tools/save-format.R, each by the release of its format.
for (file in Sys.glob(test_path("fixtures", "format-*-fits.rds"))) {
  test_that(paste("the fits of", basename(file), "and their arguments keep their answers"), {
    for (case in readRDS(file)) {
      for (query in names(case$answers)) {
        expected <- case$answers[[query]]
        answer <- get(query)(case$fit)
        expected <- with_corrected_labels(expected, answer)
        answer <- answer[names(expected)]
        if (case$fit$format < 3) expected <- with_corrected_size(expected, case$fit)
        expect_equal(answer, expected, tolerance = 1e-9)
      }
      if (!is.null(case$difference)) {
        by_edge <- function(table) table[order(table$from, table$to), names(case$difference)]
        difference <- quietly(slt_difference(case$fit, "L01", "L06"))
        # Probabilities are exact to 1e-9 in absolute terms, on any kernel.
        figures <- vapply(case$difference, is.double, NA)
        expect_equal(by_edge(difference)[!figures], by_edge(case$difference)[!figures])
        expect_close(
          as.matrix(by_edge(difference)[figures]), as.matrix(by_edge(case$difference)[figures]),
          1e-9
        )
      }
      if (!is.null(case$strengths)) {
        expect_equal(tidy(case$strengths)[names(case$table)], case$table)
      }
      if (!is.null(case$contrast)) expect_output(print(case$contrast), "against")
      again <- silently(do.call(slt_fit, case$arguments))
      if (case$fit$format < 3) again <- with_saved_kinetics(again, case$fit)
      learned <- any(case$summary$parameters$learned)
      expect_close(slt_log_evidence(again), slt_log_evidence(case$fit), if (learned) 1e-3 else 1e-9)
      expect_output(print(case$summary), "L01")
      expect_output(print(summary(case$fit)), "L01")
    }
  })
}

# Runs a saved call in `frame`, with the seed that it had.
run_saved <- function(text, frame) withr::with_seed(1, silently(eval(str2lang(text), frame)))

# The test of a contrast has improved since, and weighs the contexts a little otherwise.
expect_saved_contrast <- function(answer, expected) {
  both <- merge(as.data.frame(c(answer)), as.data.frame(c(expected)), c("from", "to", "contexts"))
  testthat::expect_equal(c(nrow(answer), nrow(both)), rep(nrow(expected), 2))
  testthat::expect_equal(c(both$a.x, both$b.x), c(both$a.y, both$b.y), tolerance = 0.05)
  testthat::expect_lt(max(abs(both$difference.x - both$difference.y) / both$std.error.y), 0.5)
}

# Strengths that are learned again have today's model, so their figures only lie near the saved.
expect_near_strengths <- function(answer, expected, query) {
  figure <- intersect(c("estimate", "predicted"), names(expected))
  exact <- !vapply(expected, is.double, NA) | names(expected) == "observed"
  testthat::expect_equal(answer[exact], expected[exact], info = query)
  testthat::expect_equal(is.na(answer[[figure]]), is.na(expected[[figure]]), info = query)
  error <- function(x) x$std.error %||% ((x$upper - x$lower) / 3.29)
  gap <- abs(answer[[figure]] - expected[[figure]]) / pmax(error(answer), error(expected))
  testthat::expect_lt(max(gap, 0, na.rm = TRUE), 3, label = query)
  testthat::expect_lt(mean(c(gap, 0), na.rm = TRUE), 1, label = query)
}

# Tables may gain columns.
expect_saved_answers <- function(experiment, frame, tolerance, remade = TRUE) {
  for (query in names(experiment$answers)) {
    expected <- experiment$answers[[query]]
    answer <- run_saved(query, frame)
    if (startsWith(query, "slt_contrast(")) {
      expect_saved_contrast(answer, expected)
      next
    }
    if (is.data.frame(expected)) {
      expected <- with_corrected_labels(expected, answer)
      answer <- as.list(answer)[names(expected)]
      expected <- as.list(expected)[names(expected)]
    }
    used <- mget(all.vars(str2lang(query)), frame, ifnotfound = NA)
    if (remade && any(vapply(used, inherits, NA, "slt_strengths"))) {
      expect_near_strengths(answer, expected, query)
    } else {
      testthat::expect_equal(answer, expected, tolerance = tolerance, info = query)
    }
  }
}

# These were saved by tools/save-designs.R, which says what they hold.
for (file in Sys.glob(test_path("fixtures", "format-*-designs.rds"))) {
  experiments <- readRDS(file)
  for (name in names(experiments)) {
    experiment <- experiments[[name]]
    title <- paste0("the experiment \"", name, "\" of ", basename(file))
    with_objects <- function(objects) list2env(c(experiment$tables, objects), parent = topenv())
    remade <- function(frame, names) {
      for (name in names) frame[[name]] <- run_saved(experiment$script[[name]], frame)
      frame
    }

    test_that(paste(title, "opens and keeps its answers"), {
      expect_saved_answers(experiment, with_objects(experiment$objects), 1e-8, remade = FALSE)
      for (object in experiment$objects) expect_output(print(object))
    })

    test_that(paste(title, "gives the same fits from its saved data, evidence and priors"), {
      skip_on_cran()
      results <- Filter(function(x) inherits(x, c("slt_fit", "slt_strengths")), experiment$objects)
      frame <- remade(with_objects(experiment$objects), names(results))
      expect_saved_answers(experiment, frame, 1e-5)
    })

    if (experiment$repeatable) {
      test_that(paste(title, "gives the same answers from its script"), {
        expect_saved_answers(experiment, remade(with_objects(NULL), names(experiment$script)), 1e-5)
      })
    }
  }
}

test_that("a model saved before its constructor gained an argument takes the default", {
  older <- structure(unclass(slt_dbn(initial = FALSE))[1:4], class = class(slt_dbn()))
  fit <- function(model) slt_edges(silently(slt_fit(saved$data, model = model)))
  expect_equal(fit(older), fit(slt_dbn(initial = FALSE)))
})
