# What drugs, inputs and knock-outs surely did, for a picture whose wiring does not show it.

# Where an effect has its sign, in a few words, given the nodes that are `sure` of that sign.
where_sure <- function(x, term, sure, contexts) {
  n <- sum(x$measured[term, contexts])
  own <- which(sure & x$context > 0)
  if (length(contexts) == 1) {
    return("")
  }
  if (length(own) == 1) {
    return(paste("in", shorten(x$tree$name[own], 18)))
  }
  place <- sure_place(x, term, sure)
  group <- if (place$contexts < n && place$outside == 0) shorten(x$tree$name[place$node], 18)
  paste(collapse = " ", if (length(own) == 0) {
    c("on average", if (!is.null(group)) "in", group)
  } else if (length(own) == n) {
    c("in all", n)
  } else if (is.null(group)) {
    c("in", length(own), "of", n)
  } else {
    c("in", if (place$inside < place$contexts) c(place$inside, "of", place$contexts), group)
  })
}

# A row for each perturbation of a trial with a sure effect on one of some `variables`, in some
# `contexts`: the clearest such effect, and the regulators that the perturbation `hits`.
trial_effects <- function(trial, data, contexts, variables) {
  x <- trial$effects
  contexts <- which(x$data$contexts %in% data$contexts[contexts])
  sure <- sure_terms(x, which((x$responses %in% variables)[x$terms$to]))
  within <- vapply(node_contexts(x), function(own) all(own %in% contexts), NA)
  signs <- sure$signs * rep(within, each = length(sure$terms))
  z <- x$estimate[sure$terms, , drop = FALSE] / pmax(x$error[sure$terms, , drop = FALSE], 1e-100)
  # A group's mean only decides between effects that no context is sure of.
  total <- c(replace(z, signs == 0, 0) %*% ifelse(x$context > 0, 1, 1e-6))
  best <- order(is_on_target(x, sure$terms), -abs(total))
  best <- best[total[best] != 0]
  best <- best[!duplicated(x$terms$from[sure$terms[best]])]
  terms <- sure$terms[best]
  names <- told_names(x, terms)
  design <- take_rows(x$data$design, x$data$design$role == "inhibitor")
  drug <- design$agent[match(names$from, effect_names(design, colnames(x$data$values)))]
  list(
    from = replace(names$from, !is.na(drug), drug_names(drug[!is.na(drug)], data)), to = names$to,
    sign = c("inhibits", "activates")[1 + (total[best] > 0)],
    where = vapply(seq_along(best), function(i) {
      where_sure(x, terms[i], signs[best[i], ] == sign(total[best[i]]), contexts)
    }, ""),
    hits = lapply(x$terms$from[terms], function(i) trial$hits$regulator[trial$hits$input == i])
  )
}

# Those of all trials as a table, with each perturbation once and the clearest first.
clearest_effects <- function(fit, contexts, variables) {
  none <- list(
    from = character(), to = character(), sign = character(), where = character(), hits = list()
  )
  trials <- if (length(contexts) > 0 && is_directed(fit$model)) trials_of(fit)
  found <- lapply(trials, trial_effects, fit$data, contexts, variables)
  effects <- as_table(do.call(Map, c(list(c, none), found)))
  effects[!duplicated(effects$from), ]
}

# Dashed lines along some `curves`, and above the boxes that they come `from`, where they hold.
effect_layers <- function(effects, curves, boxes, from) {
  if (nrow(effects) == 0) {
    return(list())
  }
  effects[c("width", "alpha", "headed", "style")] <- list(0.45, 1, TRUE, factor("measured"))
  above <- boxes$centre[from] + 1i * (boxes$height / 2 + note_size(boxes$size) / 110)
  c(
    edge_layers(effects, curves, tip_length(boxes$size)),
    text_layer(above, effects$where, note_size(boxes$size), fontface = "italic")
  )
}
