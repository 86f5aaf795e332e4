# The tables of the study that are measured with slt_analyse(). `make accuracy` includes them.
library(sltree)
source("bench/cases.R")
source("bench/scoring.R")
source("bench/replication.R")
source("bench/choices.R")
options(sltree.progress = FALSE, width = 120)

save_table(replication_table(), "replication.csv")
save_table(do.call(rbind, lapply(names(choice_families), choice_rows)), "choices.csv")
save_table(nulls_table(), "nulls.csv")
