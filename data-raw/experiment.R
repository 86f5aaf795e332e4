# Makes the README's simulated experiment in inst/extdata/. Run it from the project's root:
#   Rscript data-raw/experiment.R
# Every number is simulated, and the wiring is a caricature of the pathway, not a claim about it.
set.seed(1)

# Parents come before their children.
wiring <- read.table(header = TRUE, text = "
  from  to     slope subtype
  EGF   EGFR    2    both
  EGFR  MEK     0.7  both
  HER2  MEK     0.6  HER2+
  HER2  AKT     1    HER2+
  MEK   ERK     1    both
  ERK   RSK     0.8  both
  MEK   BIM    -0.7  both
  AKT   GSK3    0.9  both
  AKT   p27    -0.7  both
  AKT   mTOR    0.8  both
  mTOR  S6      1    both
  p38   HSP27   0.9  both
")
proteins <- setdiff(unique(c(t(wiring[c("from", "to")]))), "EGF")
targets <- c(DMSO = "", HER2i = "HER2", MEKi = "MEK", AKTi = "AKT", mTORi = "mTOR")
subtypes <- setNames(rep(c("HER2+", "HER2-"), each = 4), paste0("L", 1:8))

# An inhibitor leaves its target's phosphosite alone, but takes away most of its activity. Each
# sample has an error of loading, and each value one of measurement.
draw_line <- function(line) {
  samples <- expand.grid(ligand = c("none", "EGF"), drug = names(targets), copy = 1:3)
  edges <- wiring[wiring$subtype %in% c("both", subtypes[line]), ]
  level <- matrix(rnorm(30 * length(proteins), sd = 0.35), 30, dimnames = list(NULL, proteins))
  level <- cbind(level, EGF = samples$ligand == "EGF")
  for (i in seq_len(nrow(edges))) {
    activity <- level[, edges$from[i]]
    inhibited <- targets[as.character(samples$drug)] == edges$from[i]
    activity[inhibited] <- 0.1 * activity[inhibited] - 1.5
    slope <- edges$slope[i] * runif(1, 0.75, 1.25)
    level[, edges$to[i]] <- level[, edges$to[i]] + slope * activity
  }
  values <- level[, proteins] + rnorm(30, sd = 0.08) + rnorm(30 * length(proteins), sd = 0.1) +
    rep(rnorm(length(proteins), 8), each = 30)
  data.frame(line, subtype = subtypes[[line]], samples[c("drug", "ligand")], round(values, 2))
}

save_csv <- function(table, name) {
  write.csv(table, file.path("inst", "extdata", name), row.names = FALSE, quote = FALSE)
}
save_csv(do.call(rbind, lapply(names(subtypes), draw_line)), "simulated_panel.csv")
save_csv(wiring, "simulated_wiring.csv")
