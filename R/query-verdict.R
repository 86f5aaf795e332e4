# The one verdict on each edge: what it rests on, whether it has a direction, and whether its sign
# is a fact. Tables, prints, pictures and the report only show it.

# The trials of a fit, each with the number of its `experiment`. Effects that cannot be measured
# back nothing, but must not stop a query.
trials_of <- function(fit) {
  experiments <- experiments_of(fit)
  Filter(length, lapply(seq_along(experiments), function(i) {
    trial <- tryCatch(trial_of(experiments[[i]], fit), sltree_error = function(e) {
      tell("effects", "No edge counts as backed by a perturbation. ", conditionMessage(e))
    })
    if (length(trial) > 0) c(trial, experiment = i)
  }))
}

# Those of tested_edges() that speak for their edge. A perturbation that also hits the child says
# nothing of the way there. Of the others, only those with the fewest targets count.
witnesses_of <- function(trial, fit, edges) {
  effects <- trial$effects
  hits <- trial$hits
  tested <- tested_edges(trial, fit, edges$from, edges$to)
  tested$moved <- effects$learned$moved[tested$term]
  aimed <- term_of(effects, hits$input, match(hits$regulator, effects$responses))
  usable <- hits$heeded[tested$hit] & !is.na(tested$moved) & !tested$term %in% aimed
  tested <- take_rows(tested, usable)
  targets <- tabulate(hits$input[hits$regulator %in% colnames(fit$data$values)], max(hits$input, 1))
  targets <- targets[hits$input[tested$hit]]
  fewest <- -largest_by(-targets, tested$edge, length(edges$from))
  take_rows(tested, targets == fewest[tested$edge] & tested$moved >= gate_probability)
}

# A row for each `edge`, each of its witnesses and each of its contexts that had that `input`: the
# `total` effect there with its `lfsr`, its `size` in units of the noise, and whether the edge then
# `activates`.
testimony_of <- function(trial, fit, edges, contexts) {
  effects <- trial$effects
  tested <- witnesses_of(trial, fit, edges)
  own <- contexts[tested$edge]
  tested <- take_rows(tested, rep(seq_along(own), lengths(own)))
  context <- match(fit$data$contexts, effects$data$contexts)[as.integer(unlist(own))]
  terms <- unique(tested$term)
  nodes <- match(seq_along(effects$data$contexts), effects$context)
  lfsr <- strength_beliefs(effects, terms, nodes)$lfsr[cbind(match(tested$term, terms), context)]
  total <- effects$estimate[cbind(tested$term, nodes[context])]
  # One experiment may have knocked out, without measuring it, what another has measured.
  lowers <- !trial$hits$regulator[tested$hit] %in% colnames(fit$data$inputs)
  rows <- list(
    edge = tested$edge, input = effects$regulators[trial$hits$input[tested$hit]], total = total,
    size = abs(total) / effects$noise[cbind(effects$terms$to[tested$term], context)],
    lfsr = as.double(lfsr), activates = xor(total > 0, lowers),
    experiment = rep(trial$experiment, length(total))
  )
  take_rows(rows, which(effects$measured[cbind(tested$term, context)]))
}

# That of all trials.
all_testimony <- function(trials, fit, edges, contexts) {
  none <- list(
    edge = integer(), input = character(), total = numeric(), size = numeric(), lfsr = numeric(),
    activates = logical(), experiment = integer()
  )
  join_columns(c(list(none), lapply(trials, testimony_of, fit, edges, contexts)))
}

# Numbers the rows of testimony that differ only in their context. One drug may do different things
# in two experiments, so these are never pooled.
witness_groups <- function(rows) row_groups(cbind(rows$edge, rows$input, rows$experiment))

# The sure testimony, the clearest first. On a feedback loop each end moves the other. So unless
# an edge is `timed`, its effect is dropped if the reverse is half as large again.
backings_of <- function(trials, fit, edges, contexts, timed) {
  rows <- all_testimony(trials, fit, edges, contexts)
  rows <- take_rows(rows, order(replace(rows$lfsr, rows$lfsr >= sure_lfsr, NA), na.last = NA))
  open <- unique(rows$edge[!timed[rows$edge]])
  if (length(open) == 0 || !is_directed(fit$model)) {
    return(rows)
  }
  mirror <- mirror_edges(fit, take_rows(edges[c("from", "to")], open))
  back <- all_testimony(trials, fit, mirror, contexts[open])
  echo <- largest_by(back$size, back$edge, length(open)) >
    1.5 * largest_by(rows$size, rows$edge, length(timed))[open]
  take_rows(rows, !rows$edge %in% open[which(echo)])
}

# For each of `n` edges, the clearest `witness` among some rows, with its mean `total` effect there.
clearest_witness <- function(rows, n) {
  best <- match(seq_len(n), rows$edge)
  list(witness = rows$input[best], total = stats::ave(rows$total, witness_groups(rows))[best])
}

# For each edge, in the `contexts` that speak for it:
#   basis    "input" or "intervention" if a perturbation backs it, and otherwise "association"
#   moved    as in slt_edges()
#   headed   whether its direction can be told
# Given the probability that it `activates`, also what sign_verdicts() gives. If that is one
# `experiment`'s, so is the testimony, where it has any.
edge_verdicts <- function(fit, edges, contexts = node_contexts(fit)[edges$node], activates = NULL,
                          experiment = 0) {
  trials <- trials_of(fit)
  timed <- is_timed(fit, edges, contexts)
  backings <- backings_of(trials, fit, edges, contexts, timed)
  backed <- seq_along(edges$from) %in% backings$edge
  is_input <- (fit$regulators %in% colnames(fit$data$inputs))[edges$from]
  verdicts <- list(
    basis = bases[1 + backed * (1 + is_input)], moved = moved_by(trials, fit, edges$from, edges$to),
    headed = is_directed(fit$model) & (backed | timed)
  )
  if (is.null(activates)) {
    return(verdicts)
  }
  own <- backings$experiment == experiment
  backings <- take_rows(backings, own | !backings$edge %in% backings$edge[own])
  c(verdicts, sign_verdicts(backings, activates))
}

bases <- c("association", "intervention", "input")

is_backed <- function(verdicts) verdicts$basis != "association"

# Whether any edge of a fit could be backed.
has_backing <- function(fit) {
  is_directed(fit$model) && any(vapply(experiments_of(fit), function(one) {
    hits <- perturbations_of(one)
    any(hits$heeded & hits$regulator %in% fit$regulators)
  }, NA))
}

# Which edges are drawn thin and pale. In a fit whose edges all rest on the same, none is.
is_weak <- function(fit, verdicts) {
  !is_backed(verdicts) & (has_backing(fit) | is_directed(fit$model) & !verdicts$headed)
}

# The `sign` of edges that the regressions say `activate` with some probability, and the clearest
# `witness` among the `rows` of their backings, with its `total` effect. If some witness's effect is
# `opposed` to the sign, on average over the contexts, that one is named and the sign is unclear.
sign_verdicts <- function(rows, activates) {
  votes <- abs(rows$total) * (2 * rows$activates - 1) * (activates[rows$edge] - 0.5)
  against <- is_sure(activates[rows$edge]) & stats::ave(votes, witness_groups(rows)) < 0
  opposed <- seq_along(activates) %in% rows$edge[against]
  activates[opposed] <- NA
  c(
    clearest_witness(take_rows(rows, order(!against)), length(activates)),
    list(activates = activates, opposed = opposed, sign = sign_words(activates))
  )
}

# The verdicts on some edges, with their signs and sizes.
read_edges <- function(fit, edges, contexts = node_contexts(fit)[edges$node]) {
  readings <- readings_of(fit, edges, contexts)
  c(edge_verdicts(fit, edges, contexts, readings$activates), readings["size"])
}

# For edges that some contexts seem to have and others to lack: the `perturbation` that parts the
# two most, its mean effect `with` and `without` the edge, and whether it still `acts` without.
effects_on_sides <- function(fit, edges, having, lacking) {
  n <- length(edges$from)
  trials <- trials_of(fit)
  sides <- lapply(list(having, lacking), function(own) all_testimony(trials, fit, edges, own))
  rows <- join_columns(sides)
  has <- seq_along(rows$edge) <= length(sides[[1]]$edge)
  group <- witness_groups(rows)
  mean_in <- function(side) stats::ave(rows$total * side, group) / stats::ave(1 * side, group)
  with <- mean_in(has)
  without <- mean_in(!has)
  sure <- rows$lfsr < sure_lfsr & rows$total * with > 0
  parting <- order(sign(with) * (without - with), na.last = NA)
  parting <- parting[group[parting] %in% group[which(sure & has)]]
  best <- parting[match(seq_len(n), rows$edge[parting])]
  list(
    perturbation = rows$input[best], with = with[best], without = without[best],
    acts = group[best] %in% group[which(sure & !has & with * without > 0)]
  )
}

# The values of edges in their nodes. One that is not `headed` stands for its link, which is there
# if either direction is.
link_values <- function(fit, edges, headed, values = fit$probability) {
  own <- edge_values(fit, edges, values)
  if (!is_directed(fit$model) || all(headed)) {
    return(own)
  }
  pmax(own, edge_values(fit, mirror_edges(fit, edges), values) * !headed)
}

# Which of some named edges, the clearest first, say nothing new: an association is one link, and
# gives way to its reverse if that has a direction.
is_repeated <- function(edges) {
  n <- length(edges$from)
  key <- row_groups(cbind(
    rep(edges[["network"]], 2), c(edges$from, edges$to), c(edges$to, edges$from)
  ))
  reverse <- match(key[n + seq_len(n)], key[seq_len(n)])
  (!edges$headed & (edges$headed[reverse] | reverse < seq_len(n))) %in% TRUE
}

# The effect that was measured, to stand beside an opposed sign.
describe_total <- function(edges) sprintf("%s changes it by %+.2g", edges$witness, edges$total)

describe_opposed <- function(edges) {
  sprintf("%s to %s (%s)", edges$from, edges$to, describe_total(edges))
}
