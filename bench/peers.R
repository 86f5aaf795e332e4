# Other ways to do the same work.

# The paper's belief propagation under the subset prior, with an M x M matrix on each branch, in
# one matrix product for all responses. It starts from cached scores, and gives the last
# network's edges.
dense_propagation <- function(evidence, networks) {
  n <- length(evidence$regulators)
  sets <- c(
    list(integer()),
    unlist(lapply(seq_len(evidence$max_parents), combn, x = n, simplify = FALSE), FALSE)
  )
  holds <- vapply(sets, function(set) seq_len(n) %in% set, logical(n))
  eta <- 1 / choose(n, lengths(sets))
  branch <- (crossprod(!holds, holds) == 0) * rep(eta, each = length(sets))
  branch <- branch / rowSums(branch)
  rescale <- function(x) x / rep(colSums(x), each = nrow(x))
  parent <- match(networks$parent, networks$network)
  belief <- lapply(match(networks$network, evidence$data$contexts), function(context) {
    if (is.na(context)) {
      array(1, dim(evidence$scores)[-2])
    } else {
      rescale(exp(evidence$scores[, context, ]))
    }
  })
  up <- list()
  for (v in rev(seq_along(parent)[-1])) {
    up[[v]] <- branch %*% belief[[v]]
    belief[[parent[v]]] <- rescale(belief[[parent[v]]] * up[[v]])
  }
  belief[[1]] <- rescale(belief[[1]] * eta)
  for (v in seq_along(parent)[-1]) {
    belief[[v]] <- belief[[v]] * crossprod(branch, belief[[parent[v]]] / up[[v]])
  }
  holds %*% belief[[length(belief)]]
}

# BAS on the same regressions as one context without interventions: every response, and all sets
# of up to d parents.
bas_context <- function(x, y, d) {
  apply(y, 2, function(response) {
    BAS::bas.lm(response ~ ., data.frame(response, x),
      prior = "g-prior", alpha = nrow(x), modelprior = BAS::tr.beta.binomial(1, 1, d),
      method = "BAS", n.models = sum(choose(ncol(x), 0:d))
    )$probne0[-1]
  })
}
