# Belief propagation for the tree search, put together from the core's single messages. Each
# table is a matrix of logarithms, parent sets by responses.

log_inner <- function(a, b) .Call(C_log_inner_product, a, b)

# `spec` has cached scores, and the same gain and loss on every branch.
new_search <- function(spec, threads) {
  settings <- engine_settings(threads)
  size <- dim(spec$scores)
  last <- length(spec$context)
  job <- new_job(lone_node(spec, spec$gain[last], spec$loss[last]), spec$problems, "root_prior")
  job$evidence$n_contexts <- 1L
  run <- function(task, table) {
    job$task <- match(task, tasks) - 1L
    job$evidence$scores <- table
    values <- run_job(job, settings)$values
    dim(values) <- size[-2]
    values
  }
  search <- new.env(parent = emptyenv())
  search$n <- size[2]
  search$send_up <- function(belief) run("send_up", belief)
  search$send_down <- function(cavity) run("send_down", cavity)
  search$prior <- run("root_prior", numeric(prod(size[-2])))
  # The subtrees whose messages are at hand, by a key that spells out their shape.
  search$key <- as.character(seq_len(search$n))
  search$belief <- lapply(seq_len(search$n), function(k) matrix(spec$scores[, k, ], size[1]))
  search$up <- lapply(search$belief, search$send_up)
  search
}

# Each node's `belief` and its message `up`. Only subtrees that the last remembered tree lacks
# are computed.
pass_up <- function(search, shape, remember = TRUE) {
  if (identical(shape, search$state$shape)) {
    return(search$state)
  }
  order <- shape_order(shape)
  leaves <- seq_len(search$n)
  key <- search$key[leaves]
  belief <- search$belief[leaves]
  up <- search$up[leaves]
  for (v in rev(order[order > search$n])) {
    children <- which(shape == v)
    key[v] <- paste0("(", paste(sort(key[children], method = "radix"), collapse = ","), ")")
    known <- match(key[v], search$key)
    belief[[v]] <- if (is.na(known)) Reduce(`+`, up[children]) else search$belief[[known]]
    up[[v]] <- if (is.na(known)) search$send_up(belief[[v]]) else search$up[[known]]
  }
  state <- list(
    shape = shape, order = order, belief = belief, up = up,
    log_evidence = log_inner(search$prior, belief[[order[1]]])
  )
  if (remember) list2env(list(state = state, key = key, belief = belief, up = up), search)
  state
}

# Adds what the rest of the tree says of each node (`outside`), and each group's `posterior`.
pass_down <- function(search, state) {
  outside <- posterior <- vector("list", length(state$shape))
  for (v in state$order) {
    above <- state$shape[v]
    outside[[v]] <- if (above == 0) {
      search$prior
    } else {
      search$send_down(posterior[[above]] - state$up[[v]])
    }
    if (v > search$n) posterior[[v]] <- outside[[v]] + state$belief[[v]]
  }
  c(state, list(outside = outside, posterior = posterior))
}
