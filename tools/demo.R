# Fits the bundled panel, which is simulated, and prints its most probable edges.
library(sltree)

data <- slt_data(sim_panel,
  context = "cell_line", time = "hours", treatment = "drug",
  targets = list(lapatinib = c("EGFR", "HER2"), AKTi = "AKT")
)
fit <- slt_fit(data, slt_tree(sim_lines, c("her2", "cell_line")), "auto", max_parents = "auto")
print(fit)

cat("\nThe top edges of the two subtypes in the simulated panel:\n")
edges <- slt_edges(fit, threshold = 0.5, networks = c("HER2+", "HER2-"))
print(edges[order(-edges$probability), 1:4], n = 15)
