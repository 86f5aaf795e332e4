# Likelihoods, options and queries, drawn at random. The queries of one fit must agree with one
# another, and with the fit of the same experiment in other units and another order of rows.
effort <- as.numeric(Sys.getenv("SLTREE_FUZZ", "1"))

draw_experiment <- function() {
  effect <- replace(diag(0.3, 4), c(9, 14), 0.8)
  table <- do.call(rbind, lapply(
    c("a", "b", "c"), draw_table, paste0("V", 1:4), c("none", "drug", "other"), 0:4, effect
  ))
  table <- rbind(cbind(table, ligand = "none"), cbind(table, ligand = "EGF"))
  values <- paste0("V", 1:4)
  table[values] <- table[values] + 20 + rnorm(4 * nrow(table), sd = 0.5)
  table$V2 <- table$V2 + (table$ligand == "EGF") + table$V1 - 20
  if (runif(1) < 0.4) table$V3[sample(nrow(table), 4)] <- NA
  if (runif(1) < 0.3) table$V4[table$line == "c"] <- NA
  table
}

draw_options <- function() {
  hidden <- one_of(list(0, 1, NULL))
  g <- one_of(list(NULL, NULL, "auto"))
  models <- list(
    slt_dbn(hidden = hidden, g = g), slt_kinetic(power = 1, washout = Inf),
    slt_steady(hidden = hidden, g = g, power = 1), slt_undirected(hidden = hidden)
  )
  list(
    model = one_of(models),
    prior = one_of(list(slt_hamming(2), slt_subset(), slt_gain_loss(0.05, 0.3))),
    hubs = runif(1) < 0.3, shortlist = one_of(list(NULL, NULL, 3)), joined = runif(1) < 0.25,
    prior_network = one_of(list(NULL, slt_prior_network(data.frame(from = "V1", to = "V2"), 2)))
  )
}

fit_drawn <- function(table, options, ...) {
  prepare <- function(x) {
    if (!inherits(options$model, "slt_undirected")) {
      return(slt_data(x, "line", "time", "drug", list(drug = "V1"), inputs = "ligand"))
    }
    slt_data(x, "line", variables = paste0("V", 1:4), covariates = "ligand")
  }
  tree <- slt_tree(data.frame(group = c("g", "g", "h"), line = c("a", "b", "c")))
  arguments <- options[c("prior", "hubs", "prior_network")]
  silently(if (options$joined) {
    halves <- unname(split(table, table$drug == "other"))
    evidence <- lapply(halves, function(x) slt_evidence(prepare(x), options$model))
    do.call(slt_fit, c(list(do.call(c, evidence), tree, ...), arguments))
  } else {
    do.call(
      slt_fit, c(list(prepare(table), tree, ...), arguments, options[c("model", "shortlist")])
    )
  })
}

by_edge <- function(table) as.data.frame(table[do.call(order, table[1:3]), ])

for (seed in seq_len(12 * effort)) {
  test_that(paste("the queries of drawn fit", seed, "agree"), {
    skip_on_cran()
    set.seed(seed)
    table <- draw_experiment()
    options <- draw_options()
    fit <- fit_drawn(table, options)
    edges <- slt_edges(fit)
    in_node <- function(name, rows) {
      own <- edges[edges$network == name, ]
      own$probability[match(paste(rows$from, rows$to), paste(own$from, own$to))]
    }
    difference <- quietly(slt_difference(fit, "a", "c"))
    expect_close(difference$both + difference$only_a, in_node("a", difference), 1e-9)
    expect_true(all(difference$opposite <= difference$both))
    changes <- quietly(slt_rewiring(fit, 0))
    changes <- changes[changes$network == "a", ]
    expect_close(changes$gained - changes$lost, in_node("a", changes) - in_node("g", changes), 1e-9)
    effects <- slt_effects(fit, 0.3, "b")
    expect_close(effects$probability, in_node("b", effects), 1e-12)

    other <- transform(table, time = 60 * time, V3 = 8 * V3)[sample(nrow(table)), ]
    folder <- withr::local_tempdir()
    again <- fit_drawn(other, options, threads = 2, checkpoint = folder)
    expect_close(by_edge(slt_edges(again))$probability, by_edge(edges)$probability, 1e-6)
    expect_equal(slt_edges(fit_drawn(other, options, checkpoint = folder)), slt_edges(again))

    resampled <- quietly(slt_resample(fit, 2))
    expect_equal(slt_edges(resampled)$probability, edges$probability)
    withr::local_pdf(NULL)
    expect_silent(plot(resampled))
    expect_output(print(resampled), "Stability from 2")
    for (package in c("htmltools", "jsonlite", "visNetwork")) skip_if_not_installed(package)
    page <- readLines(slt_report(resampled, local_file("", ".html")))
    expect_false(any(grepl("<(td|li|p)>[^<]*\\b(NA|NaN|Inf)\\b", page)))
  })
}

test_that("the tree search finds the groups of steady and of joined evidence", {
  table <- steady_table(lines = c("a", "b", "c", "d"), replicates = 12)
  apart <- table$line %in% c("c", "d")
  set.seed(1)
  table$P <- rnorm(nrow(table))
  table$Q <- rnorm(nrow(table))
  table$R <- rnorm(nrow(table), ifelse(apart, table$P, table$Q), 0.3)
  halves <- split(table, sample(nrow(table)) %% 2)
  evidence <- silently(lapply(halves, function(x) slt_evidence(steady_data(x), slt_steady())))
  for (x in list(evidence[[1]], do.call(c, evidence))) {
    networks <- slt_networks(silently(slt_learn_tree(x, prior = "auto")))
    parent <- networks$parent[match(c("a", "b", "c", "d"), networks$network)]
    expect_equal(match(parent, parent), c(1, 1, 3, 3))
  }
})
