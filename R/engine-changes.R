# What happens on the branches, from the result of the task "changes".

# A matrix, pairs by nodes: the probability that a node and the one above it both have the edge.
# The core gives that of a set C, which holds each shared edge with probability 1 - gain * loss.
kept_probability <- function(result, job) {
  tree <- job$tree
  own <- matrix(result$probability, ncol = length(tree$parent))
  kept <- array(result$values[seq_along(own)], dim(own))
  share <- -expm1(pmin(log(tree$gain) + log(tree$loss), 0))
  kept <- kept / rep(share, each = nrow(own))
  kept[, tree$gain == 0] <- own[, tree$gain == 0]
  # At a share of 0 a network does not depend on the one above it.
  apart <- which(share < 1e-13 & tree$parent >= 0)
  kept[, apart] <- own[, apart] * own[, tree$parent[apart] + 1]
  kept
}

# The prior's moments of the edges gained and lost on a branch, summed over parents' sets:
# `counts[i, a + 1]` sets have size a, in problems with `n_candidates[i]` candidates.
prior_moments <- function(counts, n_candidates, gain, loss, log_eta) {
  depth <- ncol(counts) - 1
  total <- numeric(5)
  for (size in 0:depth) {
    kept <- rep(0:size, depth + 1 - 0:size)
    gained <- sequence(depth + 1 - 0:size) - 1
    lost <- size - kept
    weight <- outer(pmax(n_candidates - size, 0), gained, lchoose) + rep(
      lchoose(size, kept) + replace(gained * log(gain), gained == 0, 0) + lost * log(loss) +
        log_eta[kept + gained + 1],
      each = length(n_candidates)
    )
    weight <- exp(weight - weight[cbind(seq_along(n_candidates), max.col(weight, "first"))])
    m <- weight %*% cbind(gained, lost, gained^2, gained * lost, lost^2) / rowSums(weight)
    m[, 3:5] <- m[, 3:5] - m[, c(1, 1, 2)] * m[, c(1, 2, 2)]
    total <- total + c(counts[, size + 1] %*% m)
  }
  total
}

# A row for each group of branches that share their values: the slopes of the log evidence in
# log(gain) and log(loss), which are the changes that the posterior expects less those that the
# prior does; then the prior's variances of these, as gain-gain, gain-loss and loss-loss.
branch_slopes <- function(result, job, group) {
  tree <- job$tree
  n_nodes <- length(tree$parent)
  child <- which(tree$parent >= 0)
  above <- tree$parent[child] + 1
  edges <- .colSums(result$probability, length(job$problems$candidate), n_nodes)
  kept <- colSums(kept_probability(result, job))[child]
  sizes <- matrix(utils::tail(result$values, length(result$full) * (job$depth + 1)), ncol = n_nodes)
  n_candidates <- diff(job$problems$pair)
  log_eta <- -lchoose(job$eta_size, 0:job$depth) * tree$multiplicity[1]
  t(vapply(split(seq_along(child), group), function(branches) {
    counts <- t(matrix(rowSums(sizes[, above[branches], drop = FALSE]), job$depth + 1))
    v <- child[branches[1]]
    prior <- prior_moments(
      rowsum(counts, n_candidates), sort(unique(n_candidates)), tree$gain[v], tree$loss[v], log_eta
    )
    changes <- c(sum(edges[child[branches]]), sum(edges[above[branches]])) - sum(kept[branches])
    c(changes - prior[1:2], prior[3:5])
  }, numeric(5)))
}
