# How well strengths predict, and whether their intervals and tests keep their word.

# The share of variation left unexplained in samples held out, as a mean over responses. Each
# context learns from half of its samples, 36 at most.
unexplained <- function(strengths) {
  data <- strengths$data
  used <- sltree:::settled_rows(data)$row
  learned <- unlist(lapply(split(used, data$context[used]), function(rows) {
    sample(rows, min(length(rows) %/% 2, 36))
  }))
  fold <- as.integer(!seq_along(data$context) %in% learned)
  errors <- sltree:::held_out_errors(strengths, fold, function(held) {
    sltree:::held_out_strengths(strengths, held)
  })
  squares <- rowsum(
    as.matrix(errors[c("mean", "alone", "pooled", "error")])^2 * errors$n, errors$variable,
    na.rm = TRUE
  )
  colMeans(squares[, -1] / squares[, 1], na.rm = TRUE)
}

real_strengths <- function(name) {
  data <- real_experiment(name)$prepare()
  suppressWarnings(suppressMessages(sltree::slt_strengths(data)))
}

prediction_row <- function(name) {
  set.seed(1)
  strengths <- real_strengths(name)
  left <- rowMeans(replicate(10, unexplained(strengths)))
  contexts <- strengths$data$contexts
  # Each side needs two contexts for the test that takes contexts as replicates.
  shuffled <- if (length(contexts) >= 4) {
    mean(replicate(100, {
      side <- sample(contexts, length(contexts) %/% 2)
      mean(sltree::slt_contrast(strengths, side)$p.value < 0.05, na.rm = TRUE)
    }))
  }
  data.frame(
    panel = name, alone = left[["alone"]], pooled = left[["pooled"]], strengths = left[["error"]],
    shuffled = c(shuffled, NA)[1]
  )
}

# A tree of `n` lines in two groups, or of three lines in none.
lines_tree <- function(n) {
  lines <- data.frame(group = paste("group", seq_len(n) %% 2 + 1), line = paste("line", seq_len(n)))
  sltree::slt_tree(if (n > 3) lines else lines["line"])
}

# How often 90% intervals hold the truth, and how often a contrast between groups that do not differ
# has p < 0.05: for the effects that drift from line to line, and for all.
calibration_row <- function(n, runs = 100) {
  set.seed(n)
  tree <- lines_tree(n)
  shares <- replicate(runs, {
    sim <- sltree::slt_simulate(
      design = "panel", tree = tree, drift = if (n > 3) c(1, 0.4) else 0.4
    )
    table <- merge(generics::tidy(sltree::slt_strengths(sim$data, tree)), sim$truth, all.x = TRUE)
    truth <- replace(table$coefficient, is.na(table$coefficient), 0)
    covered <- table$conf.low <= truth & truth <= table$conf.high
    null <- sltree::slt_simulate(design = "panel", tree = tree, drift = c(0, 0.4 * (n > 3)))
    side <- if (n > 3) "group 1" else "line 1"
    contrast <- sltree::slt_contrast(sltree::slt_strengths(null$data, tree), side)
    c(
      lines = mean(covered[!table$latent]), groups = mean(covered[table$latent]),
      false = mean(contrast$p.value < 0.05)
    )
  })
  data.frame(n_lines = n, t(rowMeans(shares)))
}
