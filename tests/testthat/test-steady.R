test_that("hidden causes, inputs, covariates and knock-outs agree with dense matrices", {
  for (seed in 1:24) {
    case <- design_case(seed, c("steady", "steady", "dbn", "undirected")[seed %% 4 + 1])
    expect_enumeration(fit_design_case(case), case, function(...) dense_likelihoods(case, ...))
  }
})

test_that("every kernel gives the same under hidden causes, also with candidates of its own", {
  case <- design_case(3, n_variables = 10, gaps = TRUE)
  case[c("hidden", "d")] <- list(1, 2)
  fit <- fit_design_case(case)
  expect_enumeration(fit, case, function(...) dense_likelihoods(case, ...))
  on_every_path(function() expect_close(fit_design_case(case)$probability, fit$probability))
  set.seed(1)
  table <- as.data.frame(matrix(rnorm(40 * 30), 40) + rnorm(40))
  known <- data.frame(
    from = c(replicate(30, sample(names(table), 3))), to = rep(names(table), each = 3)
  )
  model <- slt_steady(1)
  own <- silently(slt_fit(slt_data(table), prior_network = known, model = model))
  expect_true(has_own_candidates(own))
  cached <- silently(slt_fit(slt_evidence(slt_data(table), model), prior_network = known))
  expect_close(own$probability, cached$probability)
})

test_that("hidden is learned as the value with the highest marginal likelihood", {
  skip_on_cran()
  for (seed in 1:5) {
    case <- design_case(seed)
    values <- c(0, 0.1, 0.3, 1, 3, 10)
    cells <- expand.grid(
      line = unique(case$table$line), to = case$responses, stringsAsFactors = FALSE
    )
    heights <- vapply(values, function(hidden) {
      sum(unlist(Map(cells$line, cells$to, f = function(line, to) {
        sets <- all_sets(setdiff(case$regulators, to), case$d)
        eta <- -lchoose(length(case$regulators), lengths(sets))
        log_sum(eta - log_sum(eta) + dense_likelihoods(case, line, to, sets, hidden))
      })))
    }, 0)
    fit <- fit_design_case(case, design_case_model(case, NULL))
    expect_equal(fit$tuned[["hidden"]], values[which.max(heights)])
    alone <- fit_design_case(replace(case, "kind", "independent"), fit$model)
    expect_close(slt_log_evidence(alone) + empty_evidence(alone), max(heights), 1e-7)
  }
  expect_output(print(summary(fit)), "Learned hidden = ")
})

test_that("an effect under hidden causes is the shrunken generalised least squares slope", {
  case <- design_case(2, gaps = FALSE)
  case[c("hidden", "d", "responses")] <- list(3, 1, "v4")
  case$regulators <- union(case$variables, case$regulators)
  effects <- slt_effects(fit_design_case(case), 0, case$table$line[1])
  one <- dense_regression(case, case$table$line[1], "v4")
  for (from in setdiff(case$regulators, "v4")) {
    slope <- lm.fit(one$columns(from), one$y)$coefficients[[1]] * one$g / (1 + one$g)
    expect_close(effects$estimate[effects$from == from], slope, 1e-8)
  }
})

test_that("the power is learned where values are on a linear scale", {
  table <- steady_table()
  table[4:7] <- 2^table[4:7]
  fit <- silently(slt_fit(steady_data(table), model = slt_steady(0, NULL)))
  expect_lte(fit$tuned[["power"]], 0.25)
  given <- silently(slt_fit(steady_data(table), model = slt_steady(0, fit$tuned[["power"]])))
  expect_equal(slt_edges(fit), slt_edges(given))
  expect_equal(silently(slt_fit(steady_data(), model = slt_steady(0, NULL)))$tuned[["power"]], 1)
  expect_error(
    quietly(slt_fit(steady_data(), model = slt_steady(0, 0.5))), class = "sltree_error_model"
  )
})

test_that("a panel's edges have their basis, and its inputs are regulators everywhere", {
  expect_message(
    fit <- slt_fit(steady_data(), prior = slt_hamming(3), model = slt_steady()), "\"Xi\"",
    class = "sltree_message_inputs"
  )
  edges <- slt_effects(fit, 0.5, "a")
  rows <- match(c("EGF A", "Xi D", "B C", "A B"), paste(edges$from, edges$to))
  expect_equal(edges$basis[rows], c("input", "input", "intervention", "association"))
  expect_equal(edges$sign[rows[1:3]], c("activates", "inhibits", "activates"))
  expect_close(edges$estimate[rows[2]], -2, 0.4)
  expect_equal(rownames(slt_adjacency(fit, "a")), c("A", "B", "C", "D", "EGF", "Xi"))
  expect_equal(colnames(coef(fit, "a")), c("A", "B", "C", "D"))
  expect_equal(igraph::degree(as.igraph(fit, "a"), "Xi", "out"), c(Xi = 1))
  expect_match(readLines(slt_write(fit, local_file("", ".sif"))), "EGF\ta\tA", all = FALSE)
  expect_true("EGF" %in% slt_layout(fit)$variable)
  hard <- quietly(
    slt_fit(steady_data(), NULL, slt_hamming(3), data.frame(from = "B", to = "C"), slt_steady())
  )
  expect_setequal(setdiff(sure_edges(hard), "EGF B"), c("EGF A", "Xi D", "B C"))
})

test_that("samples at time 0 are left out where later ones exist", {
  table <- steady_table(replicates = 1)
  timed <- do.call(rbind, lapply(0:3, function(t) cbind(steady_table(t, replicates = 1), time = t)))
  timed <- rbind(timed[timed$line != "c", ], cbind(table[table$line == "c", ], time = 0))
  fit <- function(...) silently(slt_fit(silently(steady_data(...)), model = slt_steady(1)))
  later <- timed[timed$time > 0 | timed$line == "c", names(timed) != "time"]
  # Only the effects know of series, so their columns differ.
  expect_equal(slt_edges(fit(timed, time = "time"))[1:6], slt_edges(fit(later))[1:6])
})

test_that("predictions with covariates are those of lm()", {
  set.seed(1)
  table <- data.frame(batch = rep(c("a", "b", "c"), 20), age = rnorm(60), dose = runif(60))
  table$y <- 9 * table$dose + table$age + 3 * (table$batch == "b") + rnorm(60)
  data <- slt_data(table[1:45, ], inputs = "dose", covariates = c("batch", "age"))
  fit <- quietly(slt_fit(data, model = slt_steady(0, g = 1e9)))
  expected <- predict(lm(y ~ ., table[1:45, ]), table[46:60, ])
  expect_close(predict(fit, table[46:60, ])$predicted, unname(expected), 1e-6)
  expect_warning(
    predict(fit, transform(table, batch = "d")), "never seen", class = "sltree_warning"
  )
})

test_that("inputs and controls are read from labels, doses and MIDAS files", {
  table <- data.frame(
    ligand = c("PBS", "EGF", "EGF + IGF", "", "Ca2+", "Vehicle"), dose = 0:5,
    serum = c("yes", "no"), y = c(1.5, 2, 4, 3, 1, 2)
  )
  doubtful <- function(code) suppressWarnings(code, "sltree_warning_label")
  data <- doubtful(slt_data(table, inputs = c("ligand", "dose", "serum")))
  expect_equal(data$inputs, cbind(
    EGF = c(0, 1, 1, 0, 0, 0), IGF = c(0, 0, 1, 0, 0, 0), "Ca2+" = c(0, 0, 0, 0, 1, 0), dose = 0:5,
    serum = 1:0
  ))
  expect_output(print(data), "Inputs: EGF, IGF, Ca2\\+, dose, serum\nControls.*PBS, .*Vehicle")
  own <- slt_data(table[c(1, 4)], inputs = "ligand", control = c("EGF", ""))
  expect_setequal(colnames(own$inputs), c("PBS", "IGF", "Ca2+", "Vehicle"))
  expect_warning(
    doubtful(slt_data(table[c(1, 4)], inputs = "ligand", control = "PBSS")), "is \"PBS\""
  )
  midas <- slt_read(local_file(c(
    "TR:EGF,TR:AKTi,DA:ALL,DV:AKT,DV:S6", "0,0,30,1.1,2", "1,0,30,2.4,3", "1,1,30,1.9,1"
  )))
  data <- slt_data(midas, time = "time", inputs = c("stimulus", "inhibitor"))
  expect_equal(data$inputs, cbind(EGF = c(0, 1, 1), AKTi = c(0, 0, 1)))
})

test_that("rows that differ in an input or a covariate are never averaged", {
  table <- expand.grid(time = 1:3, dose = c(0, 10), batch = c("x", "y"))
  table$y <- sqrt(seq_len(12))
  data <- slt_data(table, time = "time", inputs = "dose", covariates = "batch")
  expect_equal(cbind(data$values, data$inputs), as.matrix(table[c("y", "dose")]))
  expect_equal(data$series, rep(1:4, each = 3))
})

test_that("a design that cannot be right is refused with its cause", {
  table <- steady_table()
  refuses <- function(pattern, ...) expect_error(steady_data(...), pattern, class = "sltree_error")
  refuses("\"Bi\" cannot be told from", transform(table, day = drug), covariates = "day")
  refuses("\"EGF\" cannot be told from", transform(table, n = ligand == "EGF"), covariates = "n")
  refuses("no degrees of freedom", transform(table, id = paste0("s", 1:144)), covariates = "id")
  refuses("row 2 has no value", transform(table, age = c(1.5, NA)), covariates = "age")
  refuses("\"A\" has the name of a variable", transform(table, ligand = c("A", "PBS")))
  refuses("row 3 holds the text \"high\"", transform(table, ligand = c("1", "2", "high")))
  refuses("row 2: the doses 5 and 10 nM", transform(table, ligand = c("10 nM", "5")))
  refuses("row 2 has no dose", transform(table, ligand = c(1, NA, 2)))
  refuses("both `covariates` and `treatment`", table, covariates = "drug")
  refuses("both `knockouts` and `inputs`", table, knockouts = "ligand")
  expect_error(slt_fit(steady_data()), "slt_steady", class = "sltree_error_model")
  expect_error(
    quietly(slt_fit(steady_data(), model = slt_steady(), responses = "EGF")), "never a response"
  )
})

test_that("a donor, a batch or a drift fails a check, and makes no edge as a covariate", {
  skip_on_cran()
  for (seed in 1:3) {
    set.seed(seed)
    donors <- expand.grid(time = 1:6, donor = 1:30)
    level <- rnorm(30)
    cohort <- data.frame(batch = rep(c("b1", "b2"), 40))
    drift <- data.frame(time = 1:100)
    for (v in LETTERS[1:7]) {
      donors[[v]] <- rnorm(180) + (1.2 * level + rnorm(30, sd = 0.3))[donors$donor]
      cohort[[v]] <- rnorm(80) + (cohort$batch == "b2") * sample(c(-3, 3), 1) * (v < "E")
      drift[[v]] <- drift$time / 20 * sample(c(-1, 1), 1) + rnorm(100)
    }
    judge <- function(check, cause, model, ...) {
      fit <- function(...) {
        silently(
          slt_fit(silently(slt_data(...)), prior = "auto", max_parents = "auto", model = model)
        )
      }
      checks <- quietly(slt_check(fit(...)))
      expect_match(checks$advice[checks$check == check], paste0("covariates = \"", cause))
      adjusted <- fit(..., covariates = cause)
      expect_equal(sure_edges(adjusted), character())
      expect_equal(failed_checks(adjusted), character())
    }
    judge("levels", "donor", slt_dbn(), donors, time = "time", series = "donor")
    judge("columns", "batch", slt_undirected(), cohort)
    judge("columns", "batch", slt_steady(0), cohort, series = "batch")
    judge("drift", "time", slt_dbn(), drift, time = "time")
  }
})

test_that("values piled at any floor or ceiling fail a check", {
  set.seed(4)
  values <- matrix(rnorm(600, 22), 60, dimnames = list(NULL, paste0("g", 1:10)))
  floors <- rep(1:10, each = 60)
  piles <- list(replace(values, runif(600) < 0.9, 15), pmax(values, 23) + floors, pmin(values, 21))
  for (piled in piles) {
    expect_warning(
      slt_fit(slt_data(piled), prior = slt_independent(), model = slt_undirected()),
      "at a (floor|ceiling)",
      class = "sltree_warning_zeros"
    )
  }
})

test_that("water that moves faster than its sampling fails a check", {
  table <- shared_table("series", "danube", "timecourses.csv")
  data <- slt_data(table[table$context == table$context[1], -(1:2)], time = "time", log = TRUE)
  expect_true("simultaneous" %in% failed_checks(silently(slt_fit(data, prior = slt_independent()))))
})

test_that("on a real panel, ligands find their targets", {
  fit <- silently(slt_fit(shared_panel("eduati2017"), NULL, slt_gain_loss(), NULL, slt_steady(), 3))
  means <- Reduce(`+`, lapply(fit$data$contexts, slt_adjacency, fit = fit))
  expect_equal(
    colnames(means)[max.col(means[c("EGF", "TNFa", "TGFb"), ])], c("EGFR", "IkBa", "SMAD2")
  )
})
