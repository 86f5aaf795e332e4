# Makes the simulated panel in data/ and inst/extdata/. Run it from the project's root:
#   Rscript data-raw/panel.R
# The design and the proteins are those of Oates and Mukherjee (2014). Every number is simulated,
# and the wiring is a caricature of the pathway, not a claim about it.
set.seed(2014)

proteins <- c(
  "4EBP1", "AKT", "BAD", "c-Myc", "EGFR", "ELK1", "ER", "FOXO3a", "GSK3ab", "HER2", "IRS1",
  "MAPK", "MEK1/2", "p38", "p53", "PR", "S6"
)
hours <- c(0.5, 1, 2, 4, 8, 24, 48, 72)
inhibited <- list(
  DMSO = character(), lapatinib = c("EGFR", "HER2"), AKTi = "AKT",
  "lapatinib+AKTi" = c("EGFR", "HER2", "AKT")
)

wiring <- read.table(header = TRUE, text = "
  from   to     sign group
  HER2   AKT     1   HER2+
  HER2   MEK1/2  1   HER2+
  HER2   EGFR    1   HER2+
  AKT    BAD     1   HER2+
  S6     IRS1   -1   HER2+
  IRS1   AKT     1   HER2-
  ER     PR      1   HER2-
  ER     c-Myc   1   HER2-
  MAPK   BAD     1   HER2-
  p38    p53     1   HER2-
  EGFR   MEK1/2  1   both
  MEK1/2 MAPK    1   both
  MAPK   ELK1    1   both
  MAPK   c-Myc   1   both
  AKT    FOXO3a  1   both
  AKT    GSK3ab  1   both
  AKT    S6      1   both
  AKT    4EBP1   1   both
  AKT    p53    -1   both
")

sim_lines <- tibble::tibble(
  her2 = rep(c("HER2+", "HER2-"), each = 5), cell_line = sprintf("L%02d", 1:10)
)

# A line keeps each edge of its group with probability 0.85, at a strength of its own.
draw_line <- function(line, group) {
  edges <- wiring[wiring$group %in% c(group, "both"), ]
  edges <- edges[runif(nrow(edges)) < 0.85, ]
  coefficient <- round(edges$sign * runif(nrow(edges), 0.7, 1.1), 2)
  tibble::tibble(network = line, from = edges$from, to = edges$to, coefficient)
}

latent <- function(network, groups) {
  edges <- wiring[wiring$group %in% c(groups, "both"), ]
  tibble::tibble(network, from = edges$from, to = edges$to, coefficient = NA_real_)
}

sim_truth <- rbind(
  latent("root", c("HER2+", "HER2-")), latent("HER2+", "HER2+"), latent("HER2-", "HER2-"),
  do.call(rbind, unname(Map(draw_line, sim_lines$cell_line, sim_lines$her2)))
)

# An inhibited protein acts on its children as if it stood at a low, constant level.
draw_panel <- function(line) {
  edges <- sim_truth[sim_truth$network == line, ]
  effect <- matrix(0, length(proteins), length(proteins), dimnames = list(proteins, proteins))
  effect[cbind(edges$from, edges$to)] <- edges$coefficient
  baseline <- rnorm(length(proteins), 8)
  do.call(rbind, lapply(names(inhibited), function(drug) {
    level <- matrix(rnorm(length(hours) * length(proteins), sd = 0.4), length(hours))
    for (t in seq_along(hours)[-1]) {
      activity <- replace(level[t - 1, ], proteins %in% inhibited[[drug]], -0.5)
      level[t, ] <- level[t, ] + activity %*% effect
    }
    values <- round(sweep(level, 2, baseline, "+"), 3)
    colnames(values) <- proteins
    tibble::tibble(cell_line = line, drug, hours, tibble::as_tibble(values))
  }))
}

sim_panel <- do.call(rbind, lapply(sim_lines$cell_line, draw_panel))

# The prior network has every true edge, and as many false ones.
pairs <- expand.grid(from = proteins, to = proteins, stringsAsFactors = FALSE)
true <- paste(pairs$from, pairs$to) %in% paste(wiring$from, wiring$to)
false <- sample(which(!true & pairs$from != pairs$to), sum(true))
sim_prior <- tibble::tibble(from = pairs$from, to = pairs$to)[sort(c(which(true), false)), ]

for (name in c("sim_panel", "sim_lines", "sim_prior", "sim_truth")) {
  save(list = name, file = file.path("data", paste0(name, ".rda")), compress = "xz", version = 2)
}

# A corner of the panel, saved untidily, for the examples of slt_read().
lab <- as.data.frame(sim_panel[
  sim_panel$cell_line %in% c("L01", "L02", "L06") & sim_panel$drug %in% c("DMSO", "AKTi"),
  c("cell_line", "drug", "hours", "HER2", "AKT", "BAD", "S6", "MEK1/2")
])
lab$hours <- ifelse(lab$hours < 1, paste0(60 * lab$hours, "min"), paste(lab$hours, "hr"))
names(lab)[1:3] <- c("Cell line", "Drug", "Time")
lab$AKT[4] <- NA
repeated <- lab[c(1, 9), ]
repeated[-(1:3)] <- repeated[-(1:3)] + round(rnorm(10, sd = 0.05), 3)
lines <- capture.output(
  write.csv2(rbind(lab, repeated), row.names = FALSE, quote = FALSE, na = "n/a")
)
writeLines(c("Simulated protein array (log2)", "", lines), "inst/extdata/simulated_lab.csv")
