# How the accuracy study fits, scores and saves.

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

over_seeds <- function(f, n) {
  aupr <- sapply(seq_len(n), f)
  data.frame(
    method = rownames(aupr), aupr = round(rowMeans(aupr), 3),
    se = round(apply(aupr, 1, sd) / sqrt(n), 3)
  )
}

save_table <- function(table, name) {
  print(table, row.names = FALSE)
  write.csv(table, file.path("vignettes", "study", name), row.names = FALSE)
}
