simulated_panel <- function(seed, ...) withr::with_seed(seed, slt_simulate(design = "panel", ...))

# The posterior of all nodes' strengths on one response, from one dense covariance matrix.
dense_strengths <- function(table, tree, x, y, x0, drift, noise) {
  k <- ncol(x)
  n <- length(tree$name)
  above <- diag(n)
  for (v in seq_len(n)[-1]) above[v, ] <- above[v, ] + above[tree$parent[v], ]
  precision <- matrix(0, k * n, k * n)
  weighted <- numeric(k * n)
  width <- variances <- NULL
  for (line in unique(table$context[!is.na(y)])) {
    rows <- table$context == line & !is.na(y)
    left <- qr.resid(base <- qr(x0[rows, , drop = FALSE]), cbind(y, x)[rows, ])
    at <- k * (match(line, tree$name) - 1) + seq_len(k)
    precision[at, at] <- crossprod(left[, -1]) / noise^2
    weighted[at] <- crossprod(left[, -1], left[, 1]) / noise^2
    width <- rbind(width, apply(left[, -1], 2, function(column) diff(range(column))))
    variances <- c(variances, sum(left[, 1]^2) / (sum(rows) - base$rank))
  }
  root <- 100 * max(sqrt(mean(variances)), noise) / apply(width, 2, max)
  steps <- c(root, rep(drift[rowSums(above)[-1] - 1], each = k))
  spread <- kronecker(above, diag(k)) %*% diag(steps)
  covariance <- spread %*% solve(diag(k * n) + t(spread) %*% precision %*% spread, t(spread))
  list(mean = c(covariance %*% weighted), covariance = covariance)
}

test_that("given variances, strengths agree with a dense reference on any tree", {
  trees <- c("((a,b)g,(c,d)h)top;", "((b,c)a,d,e)top;", "(((b)a,c)g)d;")
  for (seed in 1:6) {
    set.seed(seed)
    tree <- slt_tree(trees[seed %% 3 + 1])
    table <- expand.grid(
      drug = c("DMSO", "p", "q", "p+q"), batch = c("x", "y"), copy = 1:3, context = letters[1:4],
      stringsAsFactors = FALSE
    )[-3]
    table <- transform(table, dose = runif(96), u = rnorm(96), v = 10 * rnorm(96))
    table <- table[table$context != "b" | !grepl("q", table$drug), ]
    table$u[runif(nrow(table)) < 0.1] <- table$v[table$context == "c"] <- NA
    data <- suppressWarnings(
      slt_data(table, "context", treatment = "drug", inputs = "dose", covariates = "batch"),
      c("sltree_warning_span", "sltree_warning_tied")
    )
    drift <- c(0.7, seed %% 2 * 0.3, 0.5)[seq_len(max(node_depths(tree$parent)))]
    strengths <- quietly(slt_strengths(data, tree, drift = drift, noise = 1.3))
    x <- cbind(dose = table$dose, p = grepl("p", table$drug), q = grepl("q", table$drug))
    for (to in c("u", "v")) {
      dense <- dense_strengths(table, tree, x, table[[to]], model.matrix(~batch, table), drift, 1.3)
      own <- tidy(strengths)[tidy(strengths)$to == to, ]
      expect_close(own$estimate, dense$mean, 1e-8)
      expect_close(own$std.error, sqrt(diag(dense$covariance)), 1e-8)
      both <- predict(strengths, data.frame(p = 1, dose = 2), networks = "a")
      weights <- c(outer(c(2, 1, 0), tree$name == "a"))
      expect_close(unlist(
        both[both$variable == to, c("predicted", "upper")]
      ), sum(weights * dense$mean) +
        c(0, qnorm(0.95) * sqrt(c(weights %*% dense$covariance %*% weights))), 1e-8)
    }
    table <- tidy(strengths, networks = c("b", "c"))
    expect_equal(
      table$measured, with(table, !(network == "b" & from == "q" | network == "c" & to == "v"))
    )
    expect_equal(is.na(table$alone), !table$measured)
  }
})

test_that("learned strengths are near those of a mixed model", {
  skip_if_not_installed("lme4")
  tree <- slt_tree(data.frame(line = paste("line", 1:40)))
  sim <- simulated_panel(1, tree = tree, n_drugs = 1, n_variables = 3, drift = 1, n = 12)
  edge <- sim$truth[1, ]
  table <- data.frame(
    line = sim$table$context, x = 1 * (sim$table$drug == "drug1"), y = sim$table[[edge$to]]
  )
  mixed <- lme4::lmer(y ~ line + x + (0 + x | line), table)
  own <- tidy(slt_strengths(sim$data, tree))
  own <- own[own$to == edge$to, ]
  expect_close(own$estimate[-1], coef(mixed)$line[own$network[-1], "x"], 0.25)
  # A learned prior at the root shrinks the mixed model's mean as James and Stein would.
  fixed <- coef(summary(mixed))["x", ]
  expect_close(
    unlist(own[1, c("estimate", "std.error")]), fixed[1:2] * c(1 - fixed[[3]]^-2, 1), 0.03
  )
  expect_close(own$drift[2], attr(lme4::VarCorr(mixed)$line, "stddev"), 0.1)
})

test_that("intervals cover, and strengths predict better than lines alone or pooled", {
  covered <- sapply(1:15, function(seed) {
    sim <- simulated_panel(seed)
    table <- merge(tidy(slt_strengths(sim$data, sim$tree)), sim$truth)
    tapply(
      table$conf.low < table$coefficient & table$coefficient < table$conf.high, table$latent, mean
    )
  })
  expect_close(rowMeans(covered), c(0.9, 0.9), 0.05)
  sim <- simulated_panel(1, n = 16)
  errors <- colMeans(
    slt_cross_validate(slt_strengths(sim$data, sim$tree))[c("error", "alone", "pooled")]
  )
  expect_equal(which.min(errors), c(error = 1))
  sim <- simulated_panel(3, replicates = 2, n = 60)
  alone <- slt_strengths(sim[[1]]$data, sim[[1]]$tree, drift = 1e4)
  own <- predict(alone)
  line <- sim[[1]]$table[1:60, ]
  model <- lm(line$V1 ~ I(0 + sapply(1:4, grepl, line$drug)))
  expect_close(sort(own$predicted[1:60]), sort(unname(fitted(model))), 1e-5)
  expect_close(mean(own$lower < own$observed & own$observed < own$upper), 0.93, 0.03)
})

test_that("a fit or a wiring gives slopes and shifts, and says where its edges came from", {
  table <- steady_table()
  data <- steady_data(table)
  wired <- tidy(
    quietly(slt_strengths(data, edges = data.frame(from = "B", to = "C"))), networks = "a"
  )
  own <- table[table$line == "a", ]
  free <- own$drug != "Bi"
  expected <- coef(lm(own$C ~ I(free * (own$B - mean(own$B[free]))) + I(!free)))[-1]
  expect_equal(wired$from, c("B", "B inhibited"))
  expect_close(wired$alone, expected)
  table$C[table$line == "c"] <- -table$C[table$line == "c"]
  fit <- silently(slt_fit(steady_data(table), prior = slt_hamming(3), model = slt_steady()))
  contrast <- slt_contrast(slt_strengths(fit), "c")
  expect_output(print(contrast), "chosen on the same data")
  expect_close(contrast$difference[contrast$from == "B" & contrast$to == "C"], -2, 0.3)
  difference <- quietly(slt_difference(fit, "a", "c"))
  expect_gt(difference$opposite[difference$from == "B" & difference$to == "C"], 0.99)
  expect_lt(max(quietly(slt_difference(fit, "a", "b"))$opposite), 0.1)
})

test_that("changes from a control need no intercept, and tangled inputs show in their intervals", {
  set.seed(4)
  table <- expand.grid(drug = c("p", "q"), copy = 1:8, line = c("a", "b", "c"))[-2]
  table$y <- ifelse(table$drug == "p", 2, -1) + rnorm(48, sd = 0.1)
  expect_warning(data <- slt_data(table, "line", treatment = "drug"), "no label .* control")
  expect_message(
    tangled <- slt_strengths(data), "no control.*`control`", class = "sltree_message_strengths"
  )
  expect_gt(min(tidy(tangled)$std.error), 10)
  own <- tidy(slt_strengths(data, intercept = FALSE), networks = "a")
  expect_close(own$alone, c(tapply(table$y[1:16], table$drug[1:16], mean)))
  table$drug <- c("DMSO", "p+q")
  expect_message(slt_strengths(slt_data(table, "line", treatment = "drug")), "cannot be told")
  few <- slt_data(data.frame(drug = c("DMSO", "p", "q+r"), y = c(1.5, 2, 4)), treatment = "drug")
  expect_match(capture_messages(slt_strengths(few)), "no more samples", all = FALSE)
})

test_that("bad input for strengths is refused with its cause", {
  sim <- simulated_panel(1, n_variables = 3)
  strengths <- slt_strengths(sim$data, sim$tree)
  refuses <- function(pattern, ...) {
    expect_error(slt_strengths(...), pattern, class = "sltree_error")
  }
  refuses("data have no times", sim$data, by = "time")
  refuses("data have no doses", sim$data, by = "dose")
  single <- slt_data(sim$table[!grepl("[+]", sim$table$drug), ], "context", NULL, "drug")
  refuses("no sample got two inputs", single, combinations = TRUE)
  refuses("only for total effects", sim$data, NULL, data.frame(from = "V1", to = "V2"), by = "time")
  expect_error(slt_strengths(slt_data(sim$table[-2], "context")), "Nothing was given")
  expect_error(predict(strengths, "drug1+drug9"), "no such input", class = "sltree_error_name")
})

test_that("lapatinib acts more on AKT, GSK3 and MAPK in HER2-amplified lines", {
  lines <- shared_table("panels", "korkola2015", "contexts.csv")
  tree <- slt_tree(lines[2:1])
  her2 <- "amplified"
  truth <- shared_table("panels", "korkola2015", "truth.csv")
  targets <- shared_table("panels", "korkola2015", "targets.csv")
  children <- c("AKT_pS473", "AKT_pT308", "GSK3a_b_pS21", "MAPK_pT202")
  contrast <- slt_contrast(quietly(slt_strengths(shared_panel("korkola2015"), tree)), her2)
  found <- subset(contrast, from == "lapatinib" & q.value < 0.1 & difference < 0)
  expect_equal(setdiff(children, found$to), character())
  data <- shared_panel("korkola2015", variables = unique(c(unlist(truth), targets$target)))
  fit <- silently(slt_fit(data, tree, "auto", max_parents = 3))
  difference <- slt_difference(fit, her2, "not amplified")
  own <- difference[grepl("^(EGFR|HER2)", difference$from) & difference$to %in% children, ]
  expect_gt(min(tapply(own$only_a, sub("_.*", "", own$to), sum)), 0.5)
  expect_lt(max(own$only_b), 0.5)
})
