# Whether contrasts keep their word on real panels, and what they find beside limma. Needs panels.R.

contrast_panels <- c(
  "korkola2015", "eduati2017", "fallahi2015", "mukherjee2022", "bosdriesz2018", "saez2011",
  "hill2017"
)

# A panel's `table` and `variables`, all of them, and a function that gives a table's strengths.
contrast_panel <- function(name) {
  panel <- real_experiment(name)
  has <- function(column) if (column %in% names(panel$table)) column
  design <- c("context", "stimulus", "treatment", "time", "dose", "batch", "lysate", "replicate")
  variables <- setdiff(names(panel$table), design)
  strengths <- function(table) {
    suppressWarnings(suppressMessages(sltree::slt_strengths(sltree::slt_data(
      table, "context", has("time"), "treatment",
      inputs = has("stimulus"), variables = variables, covariates = has("batch"),
      dose = if (name == "fallahi2015") "dose"
    ))))
  }
  list(table = panel$table, variables = variables, strengths = strengths)
}

# The p-values of the terms, in their order: ours, and limma's on each line's own estimates.
contrast_p_values <- function(strengths, side) {
  ours <- sltree::slt_contrast(strengths, side)
  names <- sltree:::term_names(strengths)
  design <- cbind(1, strengths$data$contexts %in% side)
  limma <- suppressWarnings(limma::eBayes(limma::lmFit(strengths$alone, design)))
  cbind(
    sltree = ours$p.value[match(paste(names$from, names$to), paste(ours$from, ours$to))],
    limma = limma$p.value[, 2]
  )
}

# The strengths after a tenth of the effects were changed in the samples of `side`, and which. A
# change is 3 to 6 standard errors of a difference, by the spread of that effect between lines.
planted_strengths <- function(panel, strengths, side) {
  names <- sltree:::term_names(strengths)
  table <- panel$table
  n <- length(strengths$data$contexts)
  spread <- apply(strengths$alone, 1, stats::sd, na.rm = TRUE)
  labels <- do.call(paste, c(table[intersect(c("treatment", "stimulus"), names(table))], sep = "+"))
  agents <- strsplit(labels, "+", fixed = TRUE)
  open <- which(spread > 0 & names$from %in% unlist(agents))
  planted <- sample(open, ceiling(length(open) / 10))
  for (term in planted) {
    rows <- table$context %in% side & vapply(agents, function(one) names$from[term] %in% one, NA)
    size <- stats::runif(1, 3, 6) * sqrt(1 / length(side) + 1 / (n - length(side))) * spread[term]
    table[rows, names$to[term]] <- table[rows, names$to[term]] + sample(c(-1, 1), 1) * size
  }
  list(strengths = panel$strengths(table), planted = seq_along(spread) %in% planted)
}

# Some sides of `size` lines, as columns. None comes twice before all have come once.
drawn_sides <- function(lines, size, n) {
  all <- utils::combn(lines, size)
  all[, rep_len(sample(ncol(all)), n), drop = FALSE]
}

# With lines drawn at random for one side, in equal groups and with a fifth of them (two at least):
# the share of p-values under 0.05, the share of planted differences with q < 0.1, and the mean
# share of false ones among such findings.
contrast_row <- function(name, shuffles = 100, plantings = 30) {
  set.seed(1)
  panel <- contrast_panel(name)
  strengths <- panel$strengths(panel$table)
  lines <- strengths$data$contexts
  measure <- function(size) {
    sides <- drawn_sides(lines, size, min(shuffles, choose(length(lines), size)))
    alarms <- rowMeans(apply(sides, 2, function(side) {
      colMeans(contrast_p_values(strengths, side) < 0.05, na.rm = TRUE)
    }))
    findings <- rowMeans(apply(drawn_sides(lines, size, plantings), 2, function(side) {
      changed <- planted_strengths(panel, strengths, side)
      q <- apply(contrast_p_values(changed$strengths, side), 2, stats::p.adjust, "BH")
      found <- !is.na(q) & q < 0.1
      false <- colSums(found & !changed$planted)
      c(colMeans(found[changed$planted, ]), false / pmax(colSums(found), 1))
    }))
    stats::setNames(
      c(alarms, findings), paste0(rep(c("shuffled", "found", "fdr"), each = 2), c("", "_limma"))
    )
  }
  sizes <- unique(c(length(lines) %/% 2, max(round(length(lines) / 5), 2)))
  data.frame(
    panel = name, groups = paste(sizes, "against", length(lines) - sizes), t(sapply(sizes, measure))
  )
}
