# A screen in which every gene is knocked down `each` times. Gene 2k follows gene 2k - 1.
screen_table <- function(n_genes, each = 1, lines = "a", n_controls = 10) {
  genes <- paste0("v", seq_len(n_genes))
  x <- expand.grid(
    ko = c(rep(genes, each), rep("control", n_controls)), line = lines, stringsAsFactors = FALSE
  )
  for (j in seq_len(n_genes)) {
    driver <- if (j %% 2 == 0) x[[genes[j - 1]]] else 0
    x[[genes[j]]] <- ifelse(x$ko == genes[j], -5, driver) + rnorm(nrow(x), sd = 0.5)
  }
  x
}

test_that("labels find their genes as people write them", {
  genes <- c("TP53", "MYC", "SGK1", "K1", "NKX2-1")
  knocked <- function(labels, variables = genes, ...) {
    values <- matrix(rnorm(length(labels) * length(variables)), length(labels))
    table <- cbind(data.frame(ko = labels), `colnames<-`(values, variables))
    data <- quietly(slt_data(table, knockouts = "ko", ...))
    list(lapply(data$knocked[match(labels, data$knockouts)], toString), colnames(data$inputs))
  }
  labels <- c(
    "TP53", "TP53_2", "sgTP53", "siTP53", "shTp53-1", "TP53 KO", "TP53+MYC", "sgTP53_1+sgMYC_3",
    "SGK1", "NKX2-1", "sgNKX2-1_2", "non-targeting_12", "sgNT", "sgPTEN_1", "PTEN_2+MYC"
  )
  expected <- c(rep("TP53", 6), rep("TP53, MYC", 2), "SGK1", rep("NKX2-1", 2), "", "", "", "MYC")
  expect_equal(knocked(labels), list(as.list(expected), "PTEN"))
  expect_equal(knocked(c("AAVS1", "MYC"), control = "AAVS1"), list(list("", "MYC"), NULL))
  expect_error(knocked(c("sgK1", "MYC")), "\"SGK1\", \"K1\"", class = "sltree_error_knockout")
  expect_warning(
    exact <- knocked(c("A_1", "B_2"), c("A", "A_1", "B"), control = character()), "very name",
    class = "sltree_warning_exact"
  )
  expect_equal(exact[[1]], list("A_1", "B"))
  expect_error(silently(knocked(c("abc", "B"), c("Abc", "ABC", "B"))), "\"Abc\", \"ABC\"")
})

test_that("a knock-out's effect is its whole effect, and one that fails is reported", {
  set.seed(1)
  table <- screen_table(4, 10)
  fit <- quietly(
    slt_fit(
      slt_data(table, "line", knockouts = "ko"), model = slt_steady(0, g = 1e9), max_parents = 1
    )
  )
  effect <- subset(slt_effects(fit, 0.9), from == "v1" & to == "v2")
  used <- table[table$ko != "v2", ]
  expect_close(effect$inhibition, coef(lm(v2 ~ I(ko == "v1"), used))[[2]], 1e-6)
  expect_equal(c(effect$basis, effect$sign), c("intervention", "activates"))
  expect_false("knockouts" %in% failed_checks(fit))
  table$v3 <- rnorm(nrow(table))
  expect_warning(
    suppressMessages(slt_fit(slt_data(table, "line", knockouts = "ko"), model = slt_steady(0))),
    "1 of 4 knock-outs.*: v3",
    class = "sltree_warning_knockouts"
  )
})

test_that("a large screen, whose responses share one Gram matrix, is exact", {
  set.seed(2)
  table <- screen_table(152, n_controls = 30)
  table$ko[160:170] <- c("v2", "v2", "v2+v3", paste0("v", 1:8))
  table$batch <- replace(rep(c("x", "y"), 91), 2, "z")
  data <- slt_data(table, "line", knockouts = "ko", covariates = "batch")
  fit <- function(hidden, ...) {
    silently(
      slt_fit(
        data, NULL, slt_independent(), NULL, slt_steady(hidden), 1, responses = c("v2", "v5"), ...
      )
    )
  }
  expect_true(is_screen(likelihood_of(fit(0))))
  for (hidden in c(0, 1)) {
    for (response in c("v2", "v5")) {
      has <- function(gene) vapply(strsplit(table$ko, "+", TRUE), function(x) gene %in% x, NA)
      others <- setdiff(colnames(data$values), response)
      x0 <- model.matrix(~batch, table)
      b <- qr.resid(qr(x0), as.matrix(table[others]))
      noise <- diag(182) + hidden * 179 / 151 * tcrossprod(sweep(b, 2, sqrt(colSums(b^2)), "/"))
      used <- !has(response)
      whiten <- function(x) {
        backsolve(chol(noise[used, used]), as.matrix(x)[used, ], transpose = TRUE)
      }
      x <- whiten(cbind(table[[response]], x0, table[others], sapply(others, has)))
      base <- qr(x[, 2:4])
      y <- qr.resid(base, x[, 1])
      n <- sum(used)
      fits <- lapply(
        seq_along(others), function(j) qr(zapsmall(qr.resid(base, x[, 4 + j + c(0, 151)]), 12))
      )
      scores <- vapply(fits, function(one) {
        left <- sum(qr.resid(one, y)^2) / sum(y^2)
        -one$rank / 2 * log1p(n) - (n - base$rank) / 2 * log((1 + n * left) / (1 + n))
      }, 0) - log(152)
      expected <- exp(scores - log_sum(c(0, scores)))
      on_every_path(
        function() expect_close(slt_adjacency(fit(hidden))[others, response], expected, 1e-8)
      )
    }
  }
  own <- subset(fitted(fit(0)), variable == "v2" & !is.na(fitted))
  used <- table[!grepl("^v2($|[+])", table$ko), ]
  model <- lm(v2 ~ batch + v1 + I(ko == "v1"), used)
  shrunk <- (fitted(model) * nrow(used) + fitted(lm(v2 ~ batch, used))) / (nrow(used) + 1)
  expect_close(sort(own$fitted), unname(sort(shrunk)), 1e-6)
})

test_that("cells are summed before they are scaled, and small groups are named", {
  skip_if_not_installed("SingleCellExperiment")
  set.seed(3)
  counts <- matrix(rpois(30 * 125, 0.5), 30, dimnames = list(paste0("G", 1:30), NULL))
  design <- data.frame(
    type = c(rep(c("a", "b"), each = 60), rep("a", 5)),
    guide = c(rep(c("sgG1", "sgG2", "NT"), 40), rep("sgG3", 5))
  )
  cells <- SingleCellExperiment::SingleCellExperiment(
    list(counts = Matrix::Matrix(counts, sparse = TRUE)),
    colData = design
  )
  prepare <- function(x, ...) {
    quietly(
      slt_data(x, "type", variables = c("G1", "G2"), knockouts = "guide", pseudobulk = TRUE, ...)
    )
  }
  expect_warning(
    data <- prepare(cells, counts = TRUE), "a/sgG3", class = "sltree_warning_pseudobulk"
  )
  group <- do.call(paste, design)[1:120]
  sums <- rowsum(t(counts)[1:120, ], group, reorder = FALSE)
  expected <- log2(1 + sums / rowSums(sums) * median(rowSums(sums)))
  expect_equal(data$values, expected[, 1:2], ignore_attr = TRUE)
  table <- cbind(design, t(counts))[1:120, ]
  expect_equal(prepare(table, counts = TRUE)$values, data$values)
  expect_equal(prepare(table)$values, sums[, 1:2] / 20, ignore_attr = TRUE)
  expect_error(prepare(table[1:9, ]), "10 cells", class = "sltree_error_pseudobulk")
})

test_that("a known path through unmeasured nodes becomes an edge with its sign", {
  pathway <- data.frame(
    from = c("A", "x", "y", "B", "z", "B", "w", "C"),
    to = c("x", "y", "B", "z", "C", "w", "C", "u"),
    sign = c(1, -1, 1, 1, 1, 1, -1, 1), confidence = c(1, 0.4, 0.9, 1, 1, 1, 0.5, 1)
  )
  data <- steady_data()
  known <- function(bridge) {
    slt_known_edges(data, quietly(slt_prior_network(pathway, bridge = bridge)))
  }
  expect_equal(nrow(known(0)), 0)
  expect_equal(known(1)$path, "B > z > C")
  expect_equal(as.list(known(2)[2, ]), list(
    from = "A", to = "B", confidence = 0.4, sign = -1, path = "A > x > y > B"
  ))
  expect_equal(known(Inf)$sign, c(NA, -1))
  fit <- function(network) silently(slt_fit(data, prior_network = network, model = slt_steady(0)))
  expect_equal(
    slt_edges(fit(slt_prior_network(pathway, 2, bridge = 2))),
    slt_edges(fit(slt_prior_network(known(2), 2)))
  )
  table <- shared_table("panels", "eduati2017", "samples.csv")
  full <- quietly(slt_read_network(shared_file("panels", "eduati2017", "full_network.csv")))
  edges <- slt_known_edges(slt_data(table[-(1:3)]), slt_prior_network(full, bridge = Inf))
  truth <- shared_table("panels", "eduati2017", "truth.csv")
  expect_setequal(paste(edges$from, edges$to), paste(truth$from, truth$to))
})

test_that("g = \"auto\" finds the multiple of n with the highest evidence", {
  set.seed(4)
  effect <- rbind(c(0, 0.15, 0), c(0, 0, 0.15), 0)
  table <- do.call(
    rbind, lapply(paste0("l", 1:12), draw_table, c("a", "b", "c"), "none", 1:80, effect)
  )
  fit <- function(g) {
    silently(
      slt_fit(slt_data(table, "line", "time", "drug"), NULL, slt_hamming(6), model = slt_dbn(g = g))
    )
  }
  auto <- fit("auto")
  g <- 80 * auto$tuned[["g"]]
  expect_equal(slt_edges(auto), slt_edges(fit(g)))
  others <- vapply(c(0.1, 0.5, 2, 10, 80), function(g) slt_log_evidence(fit(g)), 0)
  expect_gt(slt_log_evidence(auto), max(others) - 0.02)
  expect_output(print(auto), "Learned g = .*weaker")
})
