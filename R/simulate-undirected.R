# Related Gaussian graphical models, and samples from them.

most_neighbours <- 4

# Adds `n` edges to a symmetric matrix of precisions, none of them among those to `avoid`.
add_links <- function(links, n, avoid = links != 0) {
  force(avoid)
  for (i in seq_len(n)) {
    free <- rowSums(links != 0) < most_neighbours
    open <- which(upper.tri(links) & links == 0 & !avoid & outer(free, free))
    if (length(open) == 0) break
    ends <- arrayInd(pick(open, 1), dim(links))
    links[rbind(ends, rev(ends))] <- pick(c(-1, 1), 1) * stats::runif(1, 0.25, 0.45)
  }
  links
}

swap_links <- function(links, n) {
  present <- which(upper.tri(links) & links != 0)
  ends <- arrayInd(pick(present, min(n, length(present))), dim(links))
  add_links(replace(links, rbind(ends, ends[, 2:1]), 0), nrow(ends), avoid = links != 0)
}

# The diagonal is 1, or more where the matrix would otherwise be nearly singular.
as_precision <- function(links) {
  least <- min(eigen(links, symmetric = TRUE, only.values = TRUE)$values)
  links + diag(max(1, 0.1 - least), nrow(links))
}

# list(truth, draw): the true edges, and a function that draws a table of samples.
undirected_design <- function(tree, variables, n, noise) {
  p <- length(variables)
  links <- list(add_links(matrix(0, p, p), p))
  for (v in seq_along(tree$name)[-1]) {
    share <- if (tree$parent[v] == 1) 8 / 30 else 2 / 30
    links[[v]] <- swap_links(links[[tree$parent[v]]], max(round(share * p), 1))
  }
  leaf <- is_leaf(tree$parent)
  precisions <- lapply(links, as_precision)
  truth <- lapply(seq_along(links), function(v) {
    ends <- which(upper.tri(links[[v]]) & links[[v]] != 0, arr.ind = TRUE)
    list(
      network = rep(tree$name[v], nrow(ends)), from = variables[ends[, 1]],
      to = variables[ends[, 2]],
      coefficient = -links[[v]][ends] / if (leaf[v]) precisions[[v]][1] else NA
    )
  })
  draw_samples <- function() {
    do.call(rbind, lapply(which(leaf), function(v) {
      values <- t(backsolve(chol(precisions[[v]]), matrix(stats::rnorm(p * n, sd = noise), p)))
      colnames(values) <- variables
      data.frame(context = tree$name[v], values)
    }))
  }
  list(truth = as_table(join_columns(truth)), draw = draw_samples)
}
