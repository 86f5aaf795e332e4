# How well strengths rank the effects of two real screens.
source("bench/panels.R")
source("bench/rivals.R")

# The area under the curve of precision and recall, with ties taken together.
ranking_aupr <- function(score, true) {
  score[is.na(score)] <- -Inf
  sltree:::measure_edges(rank(score) / length(score), true)$aupr
}

# A row for each ranking of the pairs of `true`, a logical matrix of knock-outs by genes. `others`
# are matrices like it. A tie in `lfsr` or `moved` goes to the larger estimate for its error.
ranking_rows <- function(screen, problem, true, others) {
  pairs <- as.matrix(expand.grid(from = rownames(true), to = colnames(true)))
  of_pairs <- function(effects) {
    effects$z <- abs(effects$estimate) / effects$std.error
    effects[match(paste(pairs[, 1], pairs[, 2]), paste(effects$from, effects$to)), ]
  }
  ours <- of_pairs(context_effects(problem))
  then_z <- function(x) if (!all(is.na(x))) order(order(x, ours$z, na.last = FALSE))
  released <- rival_results(list(problem), context_effects, "0.3.0")
  scores <- c(
    list(
      lfsr = then_z(-ours$lfsr), moved = then_z(ours$moved), "estimate / std.error" = ours$z,
      "0.3.0" = if (!is.null(released)) of_pairs(released[[1]])$z
    ),
    lapply(others, function(x) abs(x[pairs]))[lengths(others) > 0]
  )
  aupr <- vapply(scores, function(x) if (is.null(x)) NA else ranking_aupr(x, true[pairs]), 0)
  data.frame(screen, ranking = names(scores), aupr, row.names = NULL)
}

# Knock-outs by genes: the difference from the control cells, in log counts at the median depth and
# within batches, over its standard error by the variance of all cells.
cell_scores <- function(cells, genes) {
  counts <- as.matrix(cells[genes])
  y <- log2(1 + counts / rowSums(counts) * median(rowSums(counts)))
  control <- cells$gene == "non-targeting"
  y <- y - (rowsum(y[control, ], cells$rep[control]) / c(table(cells$rep[control])))[cells$rep, ]
  n <- c(rowsum(rep(1, nrow(y)), cells$gene))
  z <- rowsum(y, cells$gene) / n / sqrt(outer(1 / n + 1 / sum(control), apply(y, 2, var)))
  z[rownames(z) != "non-targeting", ]
}

# The same of limma-voom, from the groups of guide and batch that have ten cells. Like our
# counts, these are scaled by their totals.
voom_scores <- function(cells, genes) {
  group <- paste(cells$guide, cells$rep)
  kept <- table(group)[group] >= 10
  sums <- rowsum(as.matrix(cells[kept, genes]), group[kept])
  sheet <- cells[match(rownames(sums), group), c("gene", "rep")]
  sheet$gene <- relevel(factor(sheet$gene), "non-targeting")
  design <- model.matrix(~ rep + gene, sheet)
  scores <- t(limma::eBayes(limma::lmFit(limma::voom(t(sums), design), design))$t)
  knocked <- setdiff(cells$gene, "non-targeting")
  `rownames<-`(scores[match(paste0("gene", knocked), rownames(scores)), ], knocked)
}

# The screen of cells as a problem, and which cells have an `odd` guide.
papalexi_problem <- function() {
  cells <- read_shared("screens", "papalexi2021", "samples.csv.gz")
  list(table = cells, odd = as.integer(sub(".*g", "", cells$guide)) %% 2 == 1, roles = list(
    knockouts = "gene", series = "guide", covariates = "rep", variables = names(cells)[-(1:3)],
    counts = TRUE, pseudobulk = TRUE
  ))
}

# Learns from the odd guides. An effect is true if the cells of the even ones show it beyond z = 3.
papalexi_rows <- function() {
  screen <- papalexi_problem()
  cells <- screen$table
  genes <- screen$roles$variables
  odd <- screen$odd
  problem <- list(table = cells[odd, ], roles = screen$roles)
  ranking_rows("papalexi2021", problem, abs(cell_scores(cells[!odd, ], genes)) > 3, list(
    "z-score of the cells" = cell_scores(cells[odd, ], genes),
    "limma-voom" = if (has_package("limma")) voom_scores(cells[odd, ], genes)
  ))
}

kemmeren_problem <- function() {
  table <- read_shared("screens", "kemmeren2014", "samples.csv")
  list(table = table, roles = list(knockouts = "deleted"))
}

# The deletions of the 50 regulators, against the targets that they bind. The values are changes
# from the wild type, which has no row.
kemmeren_rows <- function() {
  problem <- kemmeren_problem()
  table <- problem$table
  truth <- read_shared("screens", "kemmeren2014", "truth.csv")
  y <- `rownames<-`(as.matrix(table[-1]), table$deleted)
  true <- array(FALSE, dim(y), dimnames(y))
  true[as.matrix(truth)] <- TRUE
  z <- scale(y)
  ranking_rows(
    "kemmeren2014", problem, true[colnames(y)[1:50], -(1:50)],
    list("z-score by gene" = z, "z-score by gene, then by deletion" = t(scale(t(z))))
  )
}

screens_table <- function(screens = list(papalexi_rows, kemmeren_rows)) {
  rows_of(screens, function(rows) rows())
}
