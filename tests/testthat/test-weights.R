# Cells of the samples in `table`, which has their number `n`. Each sample has an error of its own.
drawn_cells <- function(table, p, sd = 0, means = 0) {
  means <- means + matrix(rnorm(nrow(table) * p, sd = sd), nrow(table))
  cell <- rep(seq_len(nrow(table)), table$n)
  values <- means[cell, , drop = FALSE] + rnorm(length(cell) * p)
  cbind(table[cell, names(table) != "n", drop = FALSE], data.frame(values))
}

pooled_data <- function(cells, ...) silently(slt_data(cells, ..., pseudobulk = TRUE))

weights_of <- function(data) 1 / (1 / data$cells$n + sample_variance(data))

# The log score of the columns `x` under the g-prior, by dense generalised least squares. NA marks
# the rows in which a column is switched off.
dense_score <- function(y, x, x0, w, causes, hidden, classes = x0[, 1, drop = FALSE]) {
  left <- function(columns) {
    apply(columns + 0, 2, function(column) {
      on <- !is.na(column)
      column[on] <- lm.wfit(classes[on, , drop = FALSE], column[on], w[on])$residuals
      lm.wfit(x0, replace(column, !on, 0), w)$residuals * sqrt(w)
    })
  }
  n <- length(y)
  df <- n - qr(x0)$rank
  b <- left(causes)
  b <- sweep(b, 2, sqrt(colSums(b^2)), "/")
  root <- chol(diag(n) + hidden * df / ncol(b) * tcrossprod(b))
  white <- backsolve(root, left(cbind(y, x)), transpose = TRUE)
  fit <- lm.fit(white[, -1, drop = FALSE][, colSums(white^2)[-1] > 1e-20, drop = FALSE], white[, 1])
  (df - fit$rank) / 2 * log1p(n) - df / 2 * log1p(n * sum(fit$residuals^2) / sum(white[, 1]^2))
}

# The scores of single parents.
single_scores <- function(data, model, response, ...) {
  evidence <- silently(slt_evidence(data, model, 1, responses = response, ...))
  setNames(evidence$scores[-1, 1, 1] - evidence$scores[1, 1, 1], evidence$regulators)
}

test_that("scores are those of weighted least squares", {
  set.seed(1)
  table <- data.frame(id = paste0("s", 1:24), age = rnorm(24), n = sample(10:200, 24))
  cells <- drawn_cells(table, 5, 0.1)
  cells$X1[cells$id == "s3"] <- NA
  for (hidden in c(0, 1)) {
    for (adjusted in c(FALSE, TRUE)) {
      data <- pooled_data(
        cells[adjusted | names(cells) != "age"],
        series = "id", covariates = if (adjusted) "age"
      )
      for (response in 1:2) {
        used <- !is.na(data$values[, response])
        v <- data$values[used, ]
        x0 <- cbind(1, data$covariates)[used, , drop = FALSE]
        expected <- vapply(3:5, function(j) {
          dense_score(v[, response], v[, j], x0, weights_of(data)[used], v[, -response], hidden)
        }, 0)
        for (model in list(slt_steady(hidden), slt_undirected(NULL, hidden))) {
          expect_close(single_scores(data, model, paste0("X", response))[3:5], expected, 1e-8)
        }
        model <- slt_static(paste0("X", 5:1), hidden = hidden)
        expect_close(single_scores(data, model, paste0("X", response))[3:5], expected, 1e-8)
      }
    }
  }
})

test_that("first times and inhibited parents are centred with weights", {
  set.seed(2)
  table <- crossed(time = 0:3, drug = c("none", "inhibitor"), id = c("a", "b", "c"))
  table$n <- sample(10:200, 24)
  data <- pooled_data(
    drawn_cells(table, 3, 0.1),
    time = "time", treatment = "drug", series = "id", targets = list(inhibitor = "X2")
  )
  first <- data$time == 0
  hit <- data$treatments[data$treatment] == "inhibitor"
  before <- rbind(NA, data$values[-24, ])
  before[first, ] <- before[hit, 2] <- NA
  x0 <- cbind(first, !first) + 0
  for (hidden in c(0, 1)) {
    expected <- vapply(list(before[, 1], cbind(before[, 2], hit)), function(x) {
      dense_score(data$values[, 3], x, x0, weights_of(data), before[, 1:2], hidden, x0)
    }, 0)
    expect_close(single_scores(data, slt_dbn(hidden = hidden), "X3")[1:2], expected, 1e-8)
  }
})

pooled_screen <- function() {
  table <- crossed(guide = c("control", paste0("X", 1:8)), id = letters[1:4])
  table <- cbind(table, age = rnorm(36), n = sample(10:60, 36))
  cells <- drawn_cells(table, 160, 0.2, -2 * outer(table$guide, paste0("X", 1:160), "=="))
  cells$X1 <- cells$X1 + cells$X2
  pooled_data(cells, knockouts = "guide", series = "id", covariates = "age")
}

is_knocked <- function(data, gene) vapply(data$knocked, identical, NA, gene)[data$knockout]

test_that("a screen takes a response's own knock-outs off weighted products", {
  set.seed(3)
  data <- pooled_screen()
  used <- !is_knocked(data, "X1")
  v <- data$values[used, ]
  x0 <- cbind(1, data$covariates)
  w <- weights_of(data)
  parents <- list(cbind(v[, 2], is_knocked(data, "X2")[used]), v[, 20])
  # Hidden causes are scaled in all rows, of which the knocked-out ones then get a mean each.
  b <- lm.wfit(x0, data$values[, -1], w)$residuals * sqrt(w)
  b <- sweep(b, 2, sqrt(colSums(b^2)), "/")[used, ]
  for (hidden in c(0, 1)) {
    root <- chol(diag(32) + hidden * 34 / 159 * tcrossprod(b))
    squares <- function(x) {
      white <- backsolve(root, cbind(v[, 1], x0[used, ], x) * sqrt(w[used]), transpose = TRUE)
      sum(lm.fit(white[, -1], white[, 1])$residuals^2)
    }
    expected <- vapply(parents, function(x) {
      (30 - NCOL(x)) / 2 * log(33) - 15 * log1p(32 * squares(x) / squares(NULL))
    }, 0)
    expect_close(single_scores(data, slt_steady(hidden), "X1")[c(2, 20)], expected, 1e-8)
  }
})

# With a huge g and one sure parent, a fit is least squares.
sure_fit <- function(data, ...) {
  silently(slt_fit(
    data,
    model = slt_steady(0, g = 1e9), prior_network = data.frame(from = "X2", to = "X1"), ...
  ))
}

test_that("coefficients and predictions are those of lm() with weights", {
  set.seed(4)
  table <- data.frame(id = paste0("s", 1:40), age = rnorm(40), n = sample(10:200, 40))
  cells <- transform(drawn_cells(table, 3, 0.1), X1 = X1 + 9 * X2)
  screen <- pooled_screen()
  screen$values[, 1] <- screen$values[, 1] + 9 * screen$values[, 2]
  for (data in list(pooled_data(cells, series = "id", covariates = "age"), screen)) {
    used <- !is_knocked(data, "X1")
    v <- data$values
    x <- cbind(v[, 2], data$covariates, is_knocked(data, "X2"))
    expected <- lm(v[, 1] ~ x, subset = used, weights = weights_of(data))
    fit <- sure_fit(data)
    expect_close(coef(fit)[[1]]["X2", "X1"], coef(expected)[[2]], 1e-6)
    predicted <- predict(fit)
    predicted <- predicted$predicted[predicted$variable == "X1"]
    expect_close(predicted[!is.na(predicted)], unname(fitted(expected)), 1e-6)
  }
})

test_that("a resample keeps each row's weight", {
  set.seed(5)
  table <- data.frame(id = paste0("s", 1:20), n = sample(10:200, 20))
  data <- pooled_data(drawn_cells(table, 2, 0.1), series = "id")
  fit <- silently(slt_fit(data, prior = slt_independent(), model = slt_steady(0)))
  fit <- silently(slt_resample(fit, 1))
  rows <- fit$resamples[[1]]
  v <- data$values[rows, ]
  score <- dense_score(v[, 1], v[, 2], matrix(1, 20), weights_of(data)[rows], v, 0)
  edges <- slt_edges(fit)
  expect_close(edges$stability[edges$from != edges$to], rep(plogis(score - log(2)), 2), 1e-8)
})

test_that("pseudobulks of one size are fitted as plain samples", {
  set.seed(6)
  data <- pooled_data(drawn_cells(data.frame(id = letters, n = 12), 4), series = "id")
  plain <- data
  plain$cells <- NULL
  fits <- lapply(list(data, plain), function(x) silently(slt_fit(x, model = slt_steady())))
  expect_identical(fits[[1]]$probability, fits[[2]]$probability)
})

# The first `controls` samples have no guide.
guided_data <- function(n, sd, controls = length(n) / 2) {
  guide <- ifelse(seq_along(n) <= controls, "control", "inert")
  table <- data.frame(id = paste0("d", seq_along(n)), guide, n)
  pooled_data(drawn_cells(table, 100, sd), treatment = "guide", series = "id")
}

guide_fit <- function(data) {
  slt_fit(data, NULL, slt_independent(), NULL, slt_steady(), 1, regulators = "inert")
}

test_that("the samples' own variance is recovered, and is 0 where nothing tells it", {
  set.seed(7)
  n <- round(exp(seq(log(10), log(5000), length.out = 16)))
  for (sd in c(0.05, 0.3)) {
    expect_equal(sample_variance(guided_data(sample(n), sd)) / sd^2, 1, tolerance = 0.3)
  }
  expect_lt(sample_variance(guided_data(sample(n), 0)), 1e-4)
  expect_identical(sample_variance(guided_data(c(10, 100), 1)), 0)
})

test_that("a guide that does nothing has no sure edges, whichever group is small", {
  set.seed(8)
  spread <- round(exp(seq(log(10), log(5000), length.out = 12)))
  sizes <- list(rep(c(15, 500), c(3, 9)), rep(c(500, 15), c(9, 3)), spread)
  for (sd in c(0, 0.05)) {
    for (data in Map(guided_data, sizes, sd, c(3, 9, 3))) {
      expect_lte(nrow(slt_edges(silently(guide_fit(data)), 0.9)), 3)
    }
  }
})

test_that("few counts in small pseudobulks are warned of", {
  set.seed(9)
  table <- crossed(id = paste0("d", 1:6), guide = c("control", "inert"))
  fit_counts <- function(n, mean) {
    cell <- rep(1:12, rep(n, each = 6))
    cells <- cbind(table[cell, ], data.frame(matrix(rpois(length(cell) * 100, mean), ncol = 100)))
    silently(guide_fit(pooled_data(cells, treatment = "guide", series = "id", counts = TRUE)))
  }
  warned <- function(fit) any(vapply(fit$checks, function(x) x$check == "depths" && !x$ok, NA))
  expect_true(warned(fit_counts(c(500, 15), 0.05)))
  expect_true(warned(fit_counts(c(15, 500), 0.05)))
  expect_false(warned(fit_counts(c(15, 15), 0.05)))
  deep <- fit_counts(c(500, 15), 2)
  expect_false(warned(deep))
  expect_lte(nrow(slt_edges(deep, 0.9)), 3)
})
