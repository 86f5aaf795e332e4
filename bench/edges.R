# Whether sure edges and differences are earned. bench/accuracy.R sources it, and it runs alone too.
library(sltree)
source("bench/cases.R")
source("bench/scoring.R")
source("bench/gate.R")
source("bench/directions.R")
options(sltree.progress = FALSE, width = 120)

save_table(gate_table(), "gate.csv")
save_table(directions_table(), "directions.csv")
