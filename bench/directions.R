# Whether sure edges point the right way, in simulated linear systems at equilibrium. Needs
# scoring.R.
source("bench/rivals.R")

# The arguments of linear_system().
direction_designs <- list(
  "acyclic" = list(),
  "cycles" = list(cycles = TRUE),
  "cycles and hidden causes, all knocked down" = list(
    cycles = TRUE, hidden = 2, shift = 2, perturbed = 1, replicates = 20
  ),
  "hidden causes" = list(hidden = 2),
  "weak knock-downs" = list(shift = 1),
  "weak knock-downs, 4 lines" = list(shift = 1, lines = 4),
  "full inhibitors" = list(inhibited = 1),
  "partial inhibitors" = list(inhibited = 1, cut = 0.5),
  "partial inhibitors, 4 lines" = list(inhibited = 1, cut = 0.5, lines = 4),
  "all at once" = list(cycles = TRUE, hidden = 2, shift = 1, inhibited = 0.5, cut = 0.7),
  "all at once, 4 lines" = list(
    cycles = TRUE, hidden = 2, shift = 1, inhibited = 0.5, cut = 0.7, lines = 4
  )
)

# Coefficients, children by parents, with 1.5 edges for each variable. Feedback is kept stable.
random_coefficients <- function(n, cycles) {
  b <- matrix(0, n, n)
  edges <- sample(which(if (cycles) row(b) != col(b) else lower.tri(b)), round(1.5 * n))
  b[edges] <- runif(length(edges), 0.5, 1) * sample(c(-1, 1), length(edges), TRUE)
  b / max(1, Mod(eigen(abs(b), only.values = TRUE)$values) / 0.9)
}

# x = (I - B)^-1 (noise + hidden causes + perturbation), with some of 10 to 20 variables
# `perturbed`. Of these, a share is `inhibited`, and loses `cut` of its outgoing effects. The others
# are knocked down by `shift` of their standard deviations. The noise has a mean, or an inhibitor
# would move nothing. Each of several lines lacks a tenth of the edges.
linear_system <- function(
  cycles = FALSE, hidden = 0, shift = 4, inhibited = 0, cut = 1, lines = 1, replicates = 8,
  perturbed = 0.5
) {
  n <- sample(10:20, 1)
  genes <- paste0("v", seq_len(n))
  common <- random_coefficients(n, cycles)
  loadings <- matrix(rnorm(n * hidden, sd = 0.7), n)
  hit <- sample(genes, floor(n * perturbed))
  drugged <- head(hit, round(inhibited * length(hit)))
  design <- data.frame(hit = rep(c("none", "none", "none", hit), each = replicates))
  design$sample <- seq_len(nrow(design))
  design$drug <- ifelse(design$hit %in% drugged, paste0(design$hit, "i"), "none")
  design$gene <- ifelse(design$hit %in% drugged, "none", design$hit)
  each <- lapply(paste("line", seq_len(lines)), function(line) {
    b <- common * (lines == 1 | runif(n^2) > 0.1)
    spread <- sqrt(rowSums(solve(diag(n) - b, cbind(diag(n), loadings))^2))
    values <- t(mapply(design$hit, design$gene, USE.NAMES = FALSE, FUN = function(hit, gene) {
      kept <- 1 - cut * (genes == hit & hit != gene)
      causes <- rnorm(n, 3) + loadings %*% rnorm(hidden) - shift * spread * (genes == gene)
      solve(diag(n) - b %*% diag(kept), causes)
    }))
    list(
      table = data.frame(line, design[-1], `colnames<-`(values, genes)),
      truth = paste(line, genes[col(b)], genes[row(b)])[b != 0]
    )
  })
  roles <- list(context = "line", series = "sample", variables = genes)
  if (inhibited < 1) roles$knockouts <- "gene"
  if (inhibited > 0) {
    roles$treatment <- "drug"
    roles$targets <- data.frame(treatment = paste0(drugged, "i"), target = drugged)
  }
  list(
    table = do.call(rbind, lapply(each, `[[`, "table")), roles = roles,
    truth = unlist(lapply(each, `[[`, "truth"))
  )
}

# The sure edges with the basis "intervention": how many, how many backwards, and how many true.
direction_counts <- function(seed, design, gate) {
  set.seed(seed)
  system <- do.call(linear_system, direction_designs[[design]])
  data <- data_of(system)
  prior <- if (length(data$contexts) > 1) slt_gain_loss() else slt_independent()
  fit <- quiet_fit(data, prior = prior, model = slt_steady(gate = gate), max_parents = 3)
  edges <- slt_edges(fit, 0.9, data$contexts)
  edges <- edges[edges$basis == "intervention", ]
  true <- paste(edges$network, edges$from, edges$to) %in% system$truth
  reverse <- paste(edges$network, edges$to, edges$from) %in% system$truth
  c(sure = nrow(edges), backwards = sum(reverse & !true), true = sum(true))
}

directions_table <- function(designs = names(direction_designs), runs = 20) {
  rows_of(designs, function(design) {
    rows_of(c(FALSE, TRUE), function(gate) {
      counts <- rowSums(sapply(seq_len(runs), direction_counts, design, gate))
      data.frame(design, gate, sure = counts[["sure"]], t(counts[-1] / counts[["sure"]]))
    })
  })
}
