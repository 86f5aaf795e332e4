# The accuracy figures on real panels, screens and weak shared edges. bench/accuracy.R sources it.
source("bench/panels.R")
source("bench/rivals.R")

# A function of a context that gives the size of its correlations, or of its partial correlations.
correlations <- function(panel, partial) {
  function(context) {
    x <- as.matrix(panel$table[panel$table$context == context, panel$measured])
    r <- suppressWarnings(cor(x, use = "pairwise.complete.obs"))
    r[is.na(r)] <- 0
    diag(r) <- 1
    if (partial) {
      # A ridge, since a line can have fewer samples than variables.
      parts <- eigen(r, TRUE)
      r[] <- cov2cor(parts$vectors %*% (t(parts$vectors) / (pmax(parts$values, 0) + 0.1)))
    }
    abs(r)
  }
}

panel_row <- function(name) {
  panel <- real_experiment(name)
  aupr <- function(weights) score_panel(panel, weights)[["aupr"]]
  fit <- star_fit(panel$prepare(), slt_steady())
  steady <- score_fit(panel, fit)
  plain <- slt_data(panel$table[c("context", panel$measured)], "context")
  courses <- name %in% c("hill2017", "korkola2015")
  ligands <- ligand_targets[ligand_targets$panel == name, ]
  found <- vapply(ligands$ligand, likeliest_child, "", fit = fit)
  data.frame(
    panel = name, chance = mean(scored_pairs(panel)$true),
    correlation = aupr(correlations(panel, FALSE)), partial = aupr(correlations(panel, TRUE)),
    undirected = score_fit(panel, star_fit(plain, slt_undirected()))[["aupr"]],
    dbn = if (courses) {
      score_fit(panel, star_fit(panel$prepare(stimulus = "series"), slt_dbn()))[["aupr"]]
    } else {
      NA
    },
    steady = steady[["aupr"]], sure = steady[["sure"]], known = steady[["known"]],
    ligands = nrow(ligands), found = sum(startsWith(as.character(found), ligands$target))
  )
}

screen_rows <- function() {
  measures <- sapply(list.files(benchmark_folder(), "^dream4-100-"), function(name) {
    problem <- benchmark(name)
    table <- read.csv(file.path(benchmark_folder(), name, "knockouts.csv"))
    screen <- slt_data(table[table$kind == "knock-out", -2], knockouts = "gene")
    steady <- slt_steady(power = NULL)
    evidence <- c(
      screen = slt_evidence(screen, steady), course = slt_evidence(problem$data, slt_kinetic())
    )
    aupr <- function(...) {
      fit <- quiet_fit(..., prior = slt_independent(), hubs = TRUE)
      measure(slt_edges(fit), problem$truth)[["aupr"]]
    }
    c(
      "time courses" = aupr(problem$data, model = slt_kinetic()),
      "knock-outs" = aupr(screen, model = steady), both = aupr(evidence)
    )
  })
  data.frame(data = rownames(measures), aupr = rowMeans(measures))
}

weak_edge_rows <- function(name) {
  truth <- read_shared("series", name, "truth.csv")
  data <- slt_data(
    read_shared("series", name, "timecourses.csv"), "context", "time", series = "series"
  )
  aupr <- function(prior, g) {
    fit <- quiet_fit(data, prior = prior, model = slt_dbn(initial = FALSE, g = g))
    mean(sapply(data$contexts, function(line) {
      own <- if (is.null(truth$context)) truth else truth[truth$context == line, ]
      measure(slt_edges(fit, networks = line), own)[["aupr"]]
    }))
  }
  priors <- list(slt_hamming(), slt_gain_loss())
  data.frame(
    data = name, prior = c("slt_hamming()", "slt_gain_loss()"),
    usual = sapply(priors, aupr, NULL), auto = sapply(priors, aupr, "auto")
  )
}

# What a learned `hidden` costs where there is no hidden cause.
hidden_aupr <- function(seed) {
  set.seed(seed)
  sim <- slt_simulate(seed %% 6 + 1, n = 20, series_length = 5)
  vapply(list("hidden = 0" = 0, "hidden learned" = NULL), function(hidden) {
    fit <- quiet_fit(sim$data, sim$tree, slt_gain_loss(), model = slt_dbn(hidden = hidden))
    mean(slt_performance(fit, sim)$aupr, na.rm = TRUE)
  }, 0)
}

# One-step errors on the real time courses, with each inhibitor left out in turn.
unseen_rows <- function() {
  real <- real_panel()
  errors <- lapply(list(slt_dbn(), slt_kinetic()), function(model) {
    fit <- quiet_fit(real$data, real$tree, slt_gain_loss(), model = model)
    table <- slt_cross_validate(fit, by = "treatment")
    sqrt(colSums(table[c("error", "mean", "no_change")]^2 * table$n) / sum(table$n))
  })
  data.frame(
    prediction = c("slt_dbn()", "slt_kinetic()", "the mean", "no change"),
    error = c(errors[[1]][1], errors[[2]])
  )
}

save_rows <- function(name, each, row) save_table(rows_of(each, row), name)

save_rows("panels.csv", panel_names, panel_row)
save_rows("unseen.csv", 1, function(i) unseen_rows())
save_rows("screens.csv", 1, function(i) screen_rows())
save_rows("weak.csv", c("netsim3", "multivar"), weak_edge_rows)
save_table(over_seeds(hidden_aupr, 60), "hidden.csv")
