# The accuracy figures of strengths. bench/accuracy.R sources it, and it runs alone too.
library(sltree)
source("bench/scoring.R")
source("bench/calibration.R")
source("bench/strengths.R")
source("bench/screens.R")
source("bench/contrasts.R")
options(sltree.progress = FALSE, width = 120)

save_table(calibration_table(), "calibration.csv")
save_table(prediction_table(), "strengths.csv")
save_table(claims_table(), "claims.csv")
save_table(screens_table(), "rankings.csv")
save_table(rows_of(contrast_panels, contrast_row), "contrasts.csv")
