# The rows of the benchmark on strengths, all on one thread. bench/run.R calls strength_timings().
# It needs bench/cases.R and bench/measure.R.

on_one_thread <- function(...) {
  old <- options(sltree.threads = 1, sltree.progress = FALSE)
  on.exit(options(old))
  suppressWarnings(sltree::slt_strengths(...))
}

drug_panel <- function(n_lines, n_responses = 200) {
  set.seed(1)
  design <- expand.grid(drug = c("none", paste0("d", 1:20)), copy = 1:3, line = seq_len(n_lines))
  values <- matrix(rnorm(n_responses * nrow(design)), ncol = n_responses)
  values <- values + matrix(rnorm(21 * n_responses), 21)[design$drug, ]
  colnames(values) <- paste0("v", seq_len(n_responses))
  data <- sltree::slt_data(cbind(design[-2], values), "line", inputs = "drug")
  tree <- sltree::slt_tree(
    data.frame(group = letters[seq_len(n_lines) %% 5 + 1], line = seq_len(n_lines))
  )
  x <- model.matrix(~drug, design)
  list(ours = function() on_one_thread(data, tree), alone = function() {
    for (rows in split(seq_len(nrow(x)), design$line)) {
      for (j in seq_len(n_responses)) lm.fit(x[rows, ], values[rows, j])
    }
  })
}

# Three contexts, each with two samples of every knock-out and 20 controls. A knock-out lowers its
# own gene, and moves one in fifty of the others.
knockout_screen <- function(n_knockouts, n_genes) {
  set.seed(1)
  genes <- paste0("G", seq_len(n_genes))
  guides <- c(rep("control", 20), rep(genes[seq_len(n_knockouts)], 2))
  design <- expand.grid(guide = guides, type = letters[1:3])
  knocked <- match(design$guide, genes, nomatch = 0L)
  values <- vapply(seq_len(n_genes), function(j) {
    effect <- rnorm(n_knockouts) * (runif(n_knockouts) < 0.02) - 3 * (seq_len(n_knockouts) == j)
    c(0, effect)[knocked + 1] * rnorm(3, 1, 0.3)[design$type] + rnorm(nrow(design), 8, 0.3)
  }, numeric(nrow(design)))
  dimnames(values) <- list(paste0("s", seq_len(nrow(design))), genes)
  data <- suppressMessages(sltree::slt_data(
    values, "type", samples = cbind(sample = rownames(values), design), knockouts = "guide"
  ))
  values <- NULL
  list(ours = function() on_one_thread(data), data = data)
}

screen_against_limma <- function(runs = 3) {
  if (!requireNamespace("limma", quietly = TRUE)) {
    return()
  }
  screen <- knockout_screen(120, 1000)
  data <- screen$data
  parts <- lapply(split(seq_along(data$context), data$context), function(rows) {
    list(y = t(data$values[rows, ]), x = model.matrix(~ factor(data$knockout[rows])))
  })
  ratio(
    "slt_strengths(), 120 knock-outs, 1,000 genes, against limma", "times", "<= 3", screen$ours,
    function() for (part in parts) limma::eBayes(limma::lmFit(part$y, part$x)), runs
  )
}

large_screen <- function() {
  screen <- knockout_screen(120, 1000)
  small <- seconds(screen$ours(), 3)
  large <- run_script("bench/single.R", "knockouts")
  report(
    "2,000 knock-outs, 5,000 genes, an effect against one there",
    large[1] / (2000 * 5000) / (small / (120 * 1000)), "times", "<= 1", large[1]
  )
  report("the same, peak memory", large[2], "GiB", "<= 6")
}

seventy_lines <- function() {
  seventy <- drug_panel(70)
  against <- function(what, target, other) {
    case <- paste("slt_strengths(), 70 lines, 200 responses, 20 inputs, against", what)
    ratio(case, "times", target, seventy$ours, other, 1)
  }
  against("lm.fit()", "<= 10", seventy$alone)
  against("7 lines", "<= 10", drug_panel(7)$ours)
  against("20 responses", "<= 10", drug_panel(70, 20)$ours)
}

strength_timings <- function() {
  seventy_lines()
  screen_against_limma()
  large_screen()
}
