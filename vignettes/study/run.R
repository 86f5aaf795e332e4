# The simulation study of Oates and Mukherjee (2014), and a study of the tree search. Run it from
# the project's root with `make study`. It writes the tables beside it, and draws the figures
# into .build/study/.
library(sltree)
options(sltree.threads = 1)

settings <- merge(
  data.frame(regime = 1:6),
  rbind(
    data.frame(n = c(10, 20, 30, 40, 60, 100), density = 0.5),
    data.frame(n = 60, density = c(0.1, 0.3, 0.7, 0.9))
  )
)

quietly <- function(code) suppressWarnings(suppressMessages(code), "sltree_warning_check")

# JNI is the Hamming prior on a star. Its lambda is learned, for the paper does not give one.
fit_methods <- function(sim) {
  evidence <- slt_evidence(sim$data)
  list(
    "SLT" = slt_fit(evidence, sim$tree),
    "JNI" = slt_fit(evidence, prior = slt_hamming()),
    "DBN" = slt_fit(evidence, prior = slt_independent()),
    "SLT, root only" = slt_fit(evidence, sim$tree, slt_subset("root")),
    "SLT, gain-loss" = slt_fit(evidence, sim$tree, slt_gain_loss()),
    "SLT, auto" = slt_fit(evidence, sim$tree, "auto")
  )
}

# Measures by methods, averaged over the contexts.
score_data_set <- function(sim) {
  sapply(
    quietly(fit_methods(sim)),
    function(fit) colMeans(slt_performance(fit, sim$truth)[-1], na.rm = TRUE)
  )
}

# Ten draws of the networks, with ten data sets each. Standard errors are between the draws.
run_setting <- function(i) {
  setting <- settings[i, ]
  set.seed(i)
  means <- replicate(10, simplify = "array", {
    sims <- slt_simulate(
      setting$regime, setting$n, setting$density,
      series_length = if (setting$n < 40) 5 else 10, replicates = 10
    )
    rowMeans(sapply(sims, score_data_set, simplify = "array"), na.rm = TRUE, dims = 2)
  })
  table <- expand.grid(measure = rownames(means), method = colnames(means))
  table$mean <- signif(c(rowMeans(means, na.rm = TRUE, dims = 2)), 4)
  table$se <- signif(
    c(apply(means, 1:2, function(x) sd(x, na.rm = TRUE) / sqrt(sum(!is.na(x))))), 2
  )
  merge(setting, table)
}

lines_below <- function(networks, name) {
  children <- networks$network[networks$parent %in% name]
  if (length(children) == 0) {
    name
  } else {
    sort(unlist(lapply(children, lines_below, networks = networks)))
  }
}

search_priors <- list(
  "slt_subset(\"root\")" = slt_subset("root"), "slt_gain_loss()" = slt_gain_loss(),
  "slt_subset()" = slt_subset()
)

searches <- expand.grid(prior = names(search_priors), regime = c(1, 3), stringsAsFactors = FALSE)

run_search <- function(i) {
  outcomes <- vapply(1:100, function(seed) {
    set.seed(seed)
    sim <- slt_simulate(searches$regime[i])
    networks <- slt_networks(
      suppressMessages(slt_learn_tree(sim$data, search_priors[[searches$prior[i]]]))
    )
    halves <- lapply(c("group 1", "group 2"), lines_below, networks = slt_networks(sim$tree))
    split <- lapply(networks$network, lines_below, networks = networks) %in% halves
    supported <- !is.na(networks$support) & networks$support > 3
    c(
      split = any(split), supported_split = any(split & supported), supported_group = any(supported)
    )
  }, logical(3))
  cbind(searches[i, ], data_sets = ncol(outcomes), t(rowSums(outcomes)))
}

# In how many of 100 data sets slt_check() raises an alarm, with "auto" for both.
alarms <- expand.grid(n = c(20, 60), regime = 1:6)

run_alarms <- function(i) {
  failed <- lapply(1:100, function(seed) {
    set.seed(seed)
    sim <- slt_simulate(
      alarms$regime[i], alarms$n[i],
      series_length = if (alarms$n[i] < 40) 5 else 10
    )
    checks <- slt_check(quietly(slt_fit(sim$data, sim$tree, "auto", max_parents = "auto")))
    checks$check[!checks$ok]
  })
  cbind(
    alarms[i, ],
    alarms = sum(lengths(failed) > 0), checks = toString(sort(unique(unlist(failed))))
  )
}

run_all <- function(n, f) {
  parts <- parallel::mclapply(seq_len(n), f, mc.cores = if (.Platform$OS.type == "unix") 2 else 1)
  stopifnot(all(vapply(parts, is.data.frame, NA)))
  do.call(rbind, parts)
}

results <- run_all(nrow(settings), run_setting)
write.csv(results, gzfile("vignettes/study/results.csv.gz"), row.names = FALSE)
write.csv(run_all(nrow(searches), run_search), "vignettes/study/search.csv", row.names = FALSE)
write.csv(run_all(nrow(alarms), run_alarms), "vignettes/study/alarms.csv", row.names = FALSE)

source("vignettes/study/figures.R")
dir.create(".build/study", showWarnings = FALSE, recursive = TRUE)
for (varied in c("n", "density")) {
  figure <- study_figure(results, varied, names(measure_labels))
  ggplot2::ggsave(
    paste0(".build/study/", varied, ".png"), figure,
    width = 10, height = 12, dpi = 120
  )
}
