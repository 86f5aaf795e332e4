# Saves objects of the current format, with their answers, as a fixture for the tests. Run it once
# for each new format, from the project's root. The data are simulated.
library(sltree)

lines <- sim_lines[sim_lines$cell_line %in% c("L01", "L02", "L06"), ]
table <- sim_panel[sim_panel$cell_line %in% lines$cell_line, c(
  "cell_line", "drug", "hours", "AKT", "BAD", "S6"
)]
table$S6[3] <- NA
data <- slt_data(table[c(1, 1:10, 12:96), ], "cell_line", "hours", "drug", list(AKTi = "AKT"))
tree <- slt_tree(lines)
known <- data.frame(from = "AKT", to = c("BAD", "S6"), confidence = c(0.5, 1))
fit <- slt_fit(data, tree, slt_gain_loss(0.05, 0.5), slt_prior_network(known, 2))
learned <- slt_learn_tree(data)

file <- sprintf("tests/testthat/fixtures/format-%d.rds", fit$format)
stopifnot("a released format is never saved again" = !file.exists(file))
answers <- list(
  edges = slt_edges(fit), effects = slt_effects(fit), map = slt_map(fit),
  log_evidence = slt_log_evidence(fit), learned = slt_networks(learned)
)
saveRDS(
  list(
    data = data, tree = tree, evidence = slt_evidence(data), fit = fit, learned = learned,
    known = known, answers = answers
  ),
  file
)
