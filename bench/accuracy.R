# The accuracy figures: `make accuracy`, with SLTREE_SHARED set. It prints some tables, and saves
# them for vignette("accuracy"). The data of this file are simulated, and the files it sources
# add more.
library(sltree)
source("bench/cases.R")
source("bench/scoring.R")
options(sltree.progress = FALSE, width = 120)

methods <- list(
  "slt_dbn()" = list(model = slt_dbn(initial = FALSE)),
  "slt_dbn(), hubs" = list(model = slt_dbn(initial = FALSE), hubs = TRUE),
  "slt_kinetic()" = list(model = slt_kinetic()),
  "slt_kinetic(), hubs" = list(model = slt_kinetic(), hubs = TRUE)
)

family_rows <- function(family) {
  problems <- lapply(list.files(benchmark_folder(), paste0("^", family, "-")), benchmark)
  do.call(rbind, lapply(names(methods), function(method) {
    summarise(family, method, sapply(problems, function(problem) {
      fit <- do.call(quiet_fit, c(list(problem$data, prior = slt_independent()), methods[[method]]))
      measure(slt_edges(fit), problem$truth)
    }))
  }))
}

clock_rows <- function() {
  clock <- benchmark("clock-mutants")
  priors <- list("alone" = slt_independent(), "on a star, gain and loss learned" = slt_gain_loss())
  cases <- expand.grid(method = names(methods), prior = names(priors), stringsAsFactors = FALSE)
  do.call(rbind, Map(cases$method, cases$prior, f = function(method, prior) {
    fit <- do.call(quiet_fit, c(list(clock$data, prior = priors[[prior]]), methods[[method]]))
    measures <- sapply(clock$data$contexts, function(line) {
      measure(slt_edges(fit, networks = line), clock$truth[clock$truth$network == line, ])
    })
    summarise("clock-mutants", paste0(method, ", ", prior), measures)
  }))
}

# The graphical lasso on each line alone, and on all lines pooled. An edge ranks by the largest
# penalty at which it enters, so nothing is tuned.
lasso_edges <- function(values) {
  path <- glasso::glassopath(cor(values), seq(0.02, 0.7, by = 0.02), trace = 0)
  entered <- apply(
    path$wi != 0, 1:2, function(on) max(0, path$rholist[on])
  ) + abs(cor(values)) / 100
  pairs <- which(upper.tri(entered), arr.ind = TRUE)
  data.frame(
    from = names(values)[pairs[, 1]], to = names(values)[pairs[, 2]], probability = entered[pairs]
  )
}

undirected_aupr <- function(seed) {
  set.seed(seed)
  sim <- slt_simulate(design = "undirected")
  mean_aupr <- function(edges_of) {
    mean(sapply(sim$data$contexts, function(line) {
      measure(edges_of(line), sim$truth[sim$truth$network == line, ])[["aupr"]]
    }))
  }
  ours <- function(..., max_parents = 4) {
    fit <- quiet_fit(sim$data, ..., model = slt_undirected(), max_parents = max_parents)
    mean_aupr(function(line) slt_edges(fit, networks = line))
  }
  peers <- if (requireNamespace("glasso", quietly = TRUE)) {
    pooled <- lasso_edges(sim$table[-1])
    c(
      "glasso, lines alone" = mean_aupr(
        function(line) lasso_edges(sim$table[sim$table$context == line, -1])
      ),
      "glasso, lines pooled" = mean_aupr(function(line) pooled)
    )
  }
  c(
    "on the tree, gain and loss learned" = ours(sim$tree, slt_gain_loss()),
    "on the tree, prior and max_parents \"auto\"" = ours(sim$tree, "auto", max_parents = "auto"),
    "lines alone" = ours(prior = slt_independent()), peers
  )
}

shortlist_aupr <- function(seed) {
  set.seed(seed)
  sim <- slt_simulate(regime = 5, n = 20, series_length = 5, n_variables = 100)
  sizes <- list("no shortlist" = NULL, "30 of 100" = 30, "10 of 100" = 10, "5 of 100" = 5)
  vapply(sizes, function(size) {
    fit <- quiet_fit(sim$data, sim$tree, slt_gain_loss(), shortlist = size)
    mean(slt_performance(fit, sim)$aupr)
  }, 0)
}

# The sure edges of slt_dbn() on dream4-100, by probability and by stability.
stability_rows <- function() {
  set.seed(1)
  networks <- list.files(benchmark_folder(), "^dream4-100-")
  measures <- sapply(networks, simplify = "array", function(name) {
    problem <- benchmark(name)
    fit <- quiet_fit(problem$data, prior = slt_independent(), model = slt_dbn(initial = FALSE))
    edges <- slt_edges(slt_resample(fit))
    cbind(
      measure(edges, problem$truth),
      measure(replace(edges, "probability", edges$stability), problem$truth)
    )
  })
  rbind(
    summarise("dream4-100", "probability", measures[, 1, ]),
    summarise("dream4-100", "stability", measures[, 2, ])
  )
}

source("bench/real.R")
save_table(rows_of(panel_names, panel_row), "panels.csv")
save_table(rows_of(1, function(i) unseen_rows()), "unseen.csv")
save_table(rows_of(1, function(i) screen_rows()), "screens.csv")
save_table(rows_of(c("netsim3", "multivar"), weak_edge_rows), "weak.csv")
save_table(over_seeds(hidden_aupr, 60), "hidden.csv")

source("bench/effects.R")
source("bench/edges.R")
source("bench/route.R")

families <- c("dream4-100", "dream4-10", "swing", "dream3-50", "beeline")
save_table(do.call(rbind, c(lapply(families, family_rows), list(clock_rows()))), "accuracy.csv")

save_table(stability_rows(), "stability.csv")
save_table(over_seeds(undirected_aupr, 20), "undirected.csv")
save_table(over_seeds(shortlist_aupr, 10), "shortlist.csv")
