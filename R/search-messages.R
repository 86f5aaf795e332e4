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
  leaves <- lapply(seq_len(size[2]), function(k) matrix(spec$scores[, k, ], size[1]))
  send_up <- function(belief) run("send_up", belief)
  list(
    n = size[2], send_up = send_up, send_down = function(cavity) run("send_down", cavity),
    prior = run("root_prior", numeric(prod(size[-2]))),
    leaves = list(shape = rep(NA, 2 * size[2]), belief = leaves, up = lapply(leaves, send_up))
  )
}

# Each node's `belief` and its message `up`. Only the groups that differ from those of an earlier
# `state`, and those above them, are computed.
pass_up <- function(search, shape, state = search$leaves) {
  moved <- which(xor(is.na(shape), is.na(state$shape)) | shape != state$shape)
  changed <- setdiff(c(shape[moved], state$shape[moved]), c(NA, 0))
  paths <- lapply(changed[!is.na(shape[changed])], function(v) c(v, ancestors(shape, v)))
  depth <- unlist(lapply(paths, function(path) rev(seq_along(path))))
  for (v in unique(unlist(paths)[order(-as.integer(depth))])) {
    state$belief[[v]] <- Reduce(`+`, state$up[which(shape == v)])
    state$up[[v]] <- search$send_up(state$belief[[v]])
  }
  state$shape <- shape
  state$log_evidence <- log_inner(search$prior, state$belief[[shape_root(shape)]])
  state
}

# A function that gives what the rest of the tree says of a node. Each is computed when first asked.
outside_messages <- function(search, state) {
  known <- vector("list", length(state$shape))
  known[[shape_root(state$shape)]] <- search$prior
  function(v) {
    path <- integer()
    at <- v
    while (is.null(known[[at]])) {
      path <- c(at, path)
      at <- state$shape[at]
    }
    for (node in path) {
      above <- state$shape[node]
      known[[node]] <<- search$send_down(known[[above]] + state$belief[[above]] - state$up[[node]])
    }
    known[[v]]
  }
}
