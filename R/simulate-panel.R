# A panel at one time, whose drug effects drift along the tree.

# list(truth, draw): the true effects, and a function that draws a table of samples.
panel_design <- function(tree, variables, n, noise, n_drugs, drift) {
  drugs <- paste0("drug", seq_len(n_drugs))
  size <- n_drugs * length(variables)
  acts <- seq_len(size) %in% pick(seq_len(size), ceiling(0.4 * size))
  tier <- node_depths(tree$parent)
  effects <- list(matrix(acts * stats::rnorm(size, sd = 2), n_drugs))
  for (v in seq_along(tier)[-1]) {
    step <- stats::rnorm(size, sd = drift[min(tier[v], length(drift))])
    effects[[v]] <- effects[[tree$parent[v]]] + acts * step
  }
  pairs <- which(upper.tri(diag(n_drugs)), arr.ind = TRUE)
  singles <- c("DMSO", drugs)
  agents <- rep_len(c(singles, singles, Map(c, drugs[pairs[, 1]], drugs[pairs[, 2]])), n)
  given <- vapply(agents, paste, "", collapse = "+")
  x <- target_matrix(given, agents, drugs)
  list(
    truth = as_table(list(
      network = rep(tree$name, each = sum(acts)),
      from = rep(rep_len(drugs, size)[acts], length(tier)),
      to = rep(rep(variables, each = n_drugs)[acts], length(tier)),
      coefficient = unlist(lapply(effects, `[`, acts))
    )),
    draw = function() {
      do.call(rbind, lapply(which(is_leaf(tree$parent)), function(v) {
        values <- x %*% effects[[v]] + stats::rnorm(n * length(variables), sd = noise) +
          rep(stats::rnorm(length(variables), 10), each = n)
        data.frame(
          context = tree$name[v], drug = given, `dimnames<-`(values, list(NULL, variables))
        )
      }))
    }
  )
}
