# One large fit in a process of its own, so that its peak memory can be read. It prints the
# yardsticks for each score, the seconds, and the peak in GiB (NA outside Linux).
library(sltree)
source("bench/cases.R")
options(sltree.progress = FALSE)
size <- as.integer(commandArgs(trailingOnly = TRUE))

problem <- panel(size[1], n_regulators = size[2])
unit <- yardstick()
regulators <- paste0("v", seq_len(size[2]))
run <- function() slt_fit(problem$data, problem$tree, regulators = regulators, threads = size[3])
time <- seconds(fit <- run(), 1)
unit <- (unit + yardstick()) / 2
edges <- slt_edges(fit, threshold = 0.5)
cat(time / count_scores(fit) / unit, time, peak_memory())
