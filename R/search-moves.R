# The moves of the tree search: joining subtrees, and moving one elsewhere.

# A move must gain more than rounding can.
least_gain <- 1e-6

# Up to this many contexts, every subtree is tried in every place.
exhaustive_contexts <- 12

# Joins the best pair of subtrees of the root, until two are left. A pair's gain changes little
# when others join, so only new pairs and the one about to be chosen are computed again.
agglomerate <- function(search, progress) {
  state <- pass_up(search, star_shape(search$n))
  gain <- matrix(-Inf, length(state$shape), length(state$shape))
  root <- shape_root(state$shape)
  new <- seq_len(search$n)
  while (length(tops <- which(state$shape == root)) > 2) {
    posterior <- search$prior + state$belief[[root]]
    gain_of <- function(a, b) {
      both <- state$up[[a]] + state$up[[b]]
      log_inner(posterior - both, search$send_up(both)) - state$log_evidence
    }
    for (a in new) gain[tops[tops < a], a] <- vapply(tops[tops < a], gain_of, 0, b = a)
    fresh <- integer()
    while (!(best <- which.max(gain[tops, tops])) %in% fresh) {
      pair <- tops[arrayInd(best, rep(length(tops), 2))]
      gain[pair[1], pair[2]] <- gain_of(pair[1], pair[2])
      fresh <- c(fresh, best)
    }
    pair <- tops[arrayInd(best, rep(length(tops), 2))]
    state <- pass_up(search, graft(state$shape, pair[1], pair[2], beside = TRUE), state)
    new <- state$shape[pair[1]]
    progress(1 - length(tops) / search$n)
  }
  state$shape
}

# How well each node's subtree (row) would sit beside each other node, as the tree stands. It
# counts that subtree twice, and so only serves to choose the places that are worth computing.
affinities <- function(search, state) {
  nodes <- which(!is.na(state$shape))
  outside <- outside_messages(search, state)
  n_responses <- ncol(search$prior)
  # Columns of tables side by side. The floor keeps products clear of slow, subnormal numbers.
  plain <- function(tables) {
    logs <- do.call(cbind, tables)
    vapply(seq_len(ncol(logs)), FUN.VALUE = logs[, 1], function(j) {
      column <- logs[, j]
      exp(pmax.int(column - max(column), -300))
    })
  }
  moved <- plain(state$up[nodes])
  places <- plain(lapply(nodes, function(v) outside(v) + state$up[[v]]))
  total <- 0
  for (response in seq_len(n_responses)) {
    own <- response + n_responses * (seq_along(nodes) - 1)
    products <- cross_product(moved[, own, drop = FALSE], places[, own, drop = FALSE])
    total <- total + log(products / rep(colSums(places[, own, drop = FALSE]), each = length(own)))
  }
  # A group that is made later counts as promising.
  affinity <- matrix(Inf, length(state$shape), length(state$shape))
  affinity[nodes, nodes] <- total
  affinity
}

# The nodes of the `pruned` shape at which to try x: those above it, and the most promising near
# its place and away from it.
promising_places <- function(shape, pruned, x, affinity) {
  nodes <- shape_order(pruned)
  if (is.null(affinity)) {
    return(nodes)
  }
  nodes <- nodes[order(-affinity[x, nodes])]
  near <- nodes %in% shape_order(shape, shape[x])
  above <- intersect(ancestors(shape, x)[1:2], nodes)
  unique(c(above, utils::head(nodes[near], 2), utils::head(setdiff(nodes[!near], above), 3)))
}

# The moves of node x, with their `log_evidence`: `beside` a `target` or into it, or, with the
# target NA, its dissolving.
moves_of <- function(search, state, x, affinity) {
  shape <- state$shape
  pruned <- pass_up(search, prune(shape, x), state)
  outside <- outside_messages(search, pruned)
  places <- promising_places(shape, pruned$shape, x, affinity)
  groups <- places[places > search$n]
  moved <- state$up[[x]]
  list(
    x = x, target = c(places, groups, if (x > search$n) NA),
    beside = seq_len(length(places) + length(groups) + (x > search$n)) <= length(places),
    log_evidence = c(
      vapply(places, function(v) log_inner(outside(v), pruned$up[[v]] + moved), 0),
      vapply(groups, function(v) log_inner(outside(v), pruned$belief[[v]] + moved), 0),
      if (x > search$n) {
        above <- match(shape[x], shape_order(pruned$shape))
        if (is.na(above)) {
          pass_up(search, dissolve(shape, x), state)$log_evidence
        } else {
          log_inner(outside(shape[x]), pruned$belief[[shape[x]]] + state$belief[[x]])
        }
      }
    )
  )
}

apply_move <- function(shape, moves, i) {
  if (is.na(moves$target[i])) {
    dissolve(shape, moves$x)
  } else {
    graft(prune(shape, moves$x), moves$x, moves$target[i], moves$beside[i])
  }
}

# Applies the best move of each node in turn, until a round finds none. In a large tree a round
# visits only the nodes near the last round's moves. Returns the shape and its log evidence.
climb <- function(search, shape, progress) {
  state <- pass_up(search, shape)
  large <- search$n > exhaustive_contexts
  active <- seq_along(shape)
  round <- 0
  affinity <- NULL
  while (length(active) > 0) {
    if (large && (round == 0 || length(touched) > search$n)) affinity <- affinities(search, state)
    touched <- integer()
    for (x in active) {
      progress(1 - (2 - match(x, active) / length(active)) / 2^(round + 1))
      if (!isTRUE(state$shape[x] > 0)) next
      moves <- moves_of(search, state, x, affinity)
      best <- which.max(moves$log_evidence)
      if (isTRUE(moves$log_evidence[best] > state$log_evidence + least_gain)) {
        before <- state$shape[x]
        state <- pass_up(search, apply_move(state$shape, moves, best), state)
        touched <- c(touched, x, before, state$shape[x], moves$target[best])
      }
    }
    near <- seq_along(shape) %in% touched | state$shape %in% setdiff(touched, NA)
    active <- which(if (large) near else rep(length(touched) > 0, length(shape)))
    round <- round + 1
  }
  state[c("shape", "log_evidence")]
}

# For each group, how far the best tree one move away that lacks it falls short. A group is known
# by the sum of its contexts' random codes, which a move changes only on two paths to the root.
group_support <- function(search, shape) {
  state <- pass_up(search, shape)
  affinity <- if (search$n > exhaustive_contexts) affinities(search, state)
  code <- c(with_seed(1, sample.int(2^40, search$n)), numeric(search$n))
  for (v in rev(shape_order(shape)[-1])) code[shape[v]] <- code[shape[v]] + code[v]
  groups <- which(seq_along(shape) > search$n & shape > 0)
  rival <- rep(-Inf, length(groups))
  for (x in if (length(groups) > 0) which(shape > 0)) {
    moves <- moves_of(search, state, x, affinity)
    pruned <- code - code[x] * seq_along(code) %in% ancestors(shape, x)
    for (i in which(moves$log_evidence > min(rival))) {
      target <- moves$target[i]
      after <- if (is.na(target)) {
        code[-x]
      } else {
        grown <- c(ancestors(shape, target), target[!moves$beside[i]])
        c(pruned + code[x] * seq_along(code) %in% grown, pruned[target] + code[x])
      }
      lost <- !code[groups] %in% after
      rival[lost] <- pmax(rival[lost], moves$log_evidence[i])
    }
  }
  replace(rep(NA_real_, length(shape)), groups, pmax(state$log_evidence - rival, 0))
}
