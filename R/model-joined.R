# The likelihood of several experiments on the same networks, which c() of evidence makes. Its
# `experiments` are their likelihoods, and `rows` says where each one's rows lie in the stacked
# data.

is_joined <- function(model) inherits(model, "slt_joined")

# The likelihoods of a fit's experiments. A plain fit has one, without a name.
experiments_of <- function(spec) {
  if (!is_joined(spec$model)) {
    return(list(likelihood_of(spec)))
  }
  Map(spec$model$experiments, spec$model$rows, f = function(experiment, rows) {
    picked <- match(spec[["picked"]], rows)
    likelihood_of(experiment, if (length(picked) > 0) picked[!is.na(picked)])
  })
}

#' @export
model_traits.slt_joined <- function(model) {
  each <- lapply(unname(model$experiments), function(one) model_traits(one$model))
  has <- function(name) vapply(each, `[[`, NA, name)
  directed <- any(has("directed"))
  caveats <- unique(unlist(lapply(each, `[[`, "caveat")))
  utils::modifyList(NextMethod(), list(
    regression = FALSE, directed = directed, symmetric = any(has("symmetric") | !has("directed")),
    caveat = if (length(caveats) > 0 && directed) {
      paste(
        "Some experiments compare variables within samples: they give an edge a direction only if",
        "an input or an intervention backs it, and can count a dependence twice."
      )
    } else {
      caveats[1]
    }
  ))
}

# An edge is ruled out if every experiment that has both its ends rules it out. `rules` has the
# rule of each, or NULL.
joined_rule <- function(experiments, rules, regulators, responses) {
  function(from, to) {
    covered <- allowed <- logical(length(from))
    for (i in seq_along(experiments)) {
      own_from <- match(regulators, experiments[[i]]$regulators)[from]
      own_to <- match(responses, experiments[[i]]$responses)[to]
      has <- which(!is.na(own_from + own_to))
      rule <- rules[[i]]
      covered[has] <- TRUE
      allowed[has] <- allowed[has] | if (is.null(rule)) TRUE else rule(own_from[has], own_to[has])
    }
    allowed | !covered
  }
}

#' @export
model_rule.slt_joined <- function(model, regulators, responses) {
  rules <- lapply(model$experiments, function(one) {
    model_rule(one$model, one$regulators, one$responses)
  })
  joined_rule(model$experiments, rules, regulators, responses)
}

#' @export
model_roles.slt_joined <- function(model, data, regulators, responses) {
  list(regulators = regulators, responses = responses)
}

#' @export
model_notes.slt_joined <- function(model, likelihood) {
  notes <- Map(model$experiments, names(model$experiments), f = function(one, name) {
    own <- c(model_notes(one$model, one), describe_tuning(one$tuned))
    own <- c(paste0(counted(one$data$n_samples, "sample"), " under ", format(one$model), "."), own)
    paste0("Experiment ", quoted(name), ": ", paste(own, collapse = " "))
  })
  stats::setNames(unlist(notes), rep("method", length(notes)))
}

#' @export
format.slt_joined <- function(x, ...) {
  paste(vapply(x$experiments, function(one) format(one$model), ""), collapse = " + ")
}

# The designs of one experiment, in the terms of a job on the joined scores. What the experiment
# lacks has no columns.
experiment_designs <- function(experiment, contexts, regulators, responses, forms) {
  has <- regulators %in% experiment$regulators
  own_to <- which(responses %in% experiment$responses)
  designs <- if (any(has) && length(own_to) > 0) {
    build_designs(experiment, regulators[has], responses[own_to], forms, totals = TRUE)
  }
  covered <- matrix(FALSE, length(contexts), length(responses))
  rule <- model_rule(experiment$model, experiment$responses, experiment$responses)
  itself <- match(responses, regulators, nomatch = 0L) * (!is.null(rule)) - 1L
  spread <- function(x, blank) replace(rep(blank, length(has)), has, x)
  for (i in seq_along(designs)) {
    one <- designs[[i]]
    one[c("context", "responses", "start", "shift", "itself")] <- list(
      match(experiment$data$contexts[one$context], contexts), own_to[one$responses],
      cumsum(c(one$start[1], spread(diff(one$start), 0L))), spread(one$shift, -1L),
      itself[own_to[one$responses]]
    )
    covered[one$context, one$responses] <- TRUE
    designs[[i]] <- one
  }
  c(designs, lapply(which(rowSums(!covered) > 0), function(context) {
    list(
      context = context, responses = which(!covered[context, ]), df = 0L, g = 1, gram = numeric(),
      cross = numeric(), start = integer(length(has) + 1), shift = rep(-1L, length(has)),
      x_norm = numeric(), y_norm = numeric(sum(!covered[context, ]))
    )
  }))
}
