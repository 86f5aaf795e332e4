# The accuracy figures: `make accuracy`, with SLTREE_SHARED set. It prints two tables, and saves
# them for vignette("accuracy"). All data are simulated.
library(sltree)
source("bench/cases.R")
options(sltree.progress = FALSE, width = 120)

# AUPR and AUROC without self-edges, and how many edges reach 0.9 and how many of those are true.
measure <- function(edges, truth, by = c("from", "to")) {
  edges <- edges[edges$from != edges$to, ]
  true <- do.call(paste, edges[by]) %in% do.call(paste, truth[by])
  sure <- edges$probability >= 0.9
  areas <- sltree:::measure_edges(edges$probability, true)[c("aupr", "auroc")]
  c(unlist(areas), sure = sum(sure), sure_and_true = sum(sure & true))
}

# The mean over networks, except that the sure edges are pooled.
summarise <- function(data, method, measures) {
  data.frame(
    data, method,
    aupr = round(mean(measures["aupr", ]), 3), auroc = round(mean(measures["auroc", ]), 3),
    sure = sum(measures["sure", ]),
    true_share = round(sum(measures["sure_and_true", ]) / sum(measures["sure", ]), 2)
  )
}

quiet_fit <- function(...) suppressWarnings(suppressMessages(slt_fit(...)))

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

save_table <- function(table, name) {
  print(table, row.names = FALSE)
  write.csv(table, file.path("inst", "study", name), row.names = FALSE)
}

families <- c("dream4-100", "dream4-10", "swing", "dream3-50", "beeline")
save_table(do.call(rbind, c(lapply(families, family_rows), list(clock_rows()))), "accuracy.csv")
