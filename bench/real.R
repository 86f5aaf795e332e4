# The accuracy figures on real panels, screens and weak shared edges.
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
    steady = steady[["aupr"]],
    gated = score_fit(panel, star_fit(panel$prepare(), slt_steady(gate = TRUE)))[["aupr"]],
    sure = steady[["sure"]], known = steady[["known"]],
    ligands = nrow(ligands), found = sum(startsWith(as.character(found), ligands$target))
  )
}

dream_screens <- c("dream4-100-1", "dream4-100-2")

dream_knockouts <- function(name) {
  table <- read_shared("benchmarks", name, "knockouts.csv")
  table[table$kind == "knock-out", -2]
}

# What measure() gives for a network's time courses, its knock-outs and both, a column for each.
screen_measures <- function(name, steady, hubs = TRUE) {
  problem <- benchmark(name)
  screen <- silently(slt_data(dream_knockouts(name), knockouts = "gene"))
  evidence <- c(
    screen = slt_evidence(screen, steady), course = slt_evidence(problem$data, slt_kinetic())
  )
  measures <- function(...) {
    measure(slt_edges(quiet_fit(..., prior = slt_independent(), hubs = hubs)), problem$truth)
  }
  cbind(
    "time courses" = measures(problem$data, model = slt_kinetic()),
    "knock-outs" = measures(screen, model = steady), both = measures(evidence)
  )
}

screen_rows <- function() {
  aupr <- sapply(dream_screens, function(x) screen_measures(x, slt_steady(power = NULL))["aupr", ])
  data.frame(data = rownames(aupr), aupr = rowMeans(aupr))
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
