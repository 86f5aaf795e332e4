# The methods of a report, to adapt for a paper.

methods_of <- function(x, contents) {
  c(
    if (length(contents$effects) > 0) strength_method(contents$effects[[1]]),
    if (inherits(x, "slt_fit")) report_methods(x)
  )
}

report_methods <- function(fit) {
  recipe <- fit$data$recipe
  networks <- prior_networks(fit)
  notes <- model_notes(fit$model, likelihood_of(fit))
  paste(collapse = " ", c(
    if (recipe$zeros == "missing") "Zeros were taken as missing values.",
    if (recipe$log) "Values were log2-transformed.",
    if (recipe$counts) "Counts were scaled to the median depth and transformed to log2(1 + x).",
    if (sum(fit$data$counts[, "averaged"]) > 0) "Replicates were averaged.",
    paste0(
      "Networks were inferred with structure learning trees (Oates and Mukherjee, 2014), using ",
      "the R package sltree ", getNamespaceVersion("sltree"), " under R ", getRversion(),
      ". The fit had ",
      counted(length(fit$context), "network"), ", ", sum(fit$context > 0), " of them with data, ",
      counted(length(fit$regulators), "candidate regulator"), " and ",
      counted(length(fit$responses), "response"), ". The likelihood was ", format(fit$model),
      ", with at most ", counted(fit$max_parents, "parent"), " a variable",
      if (!is.null(fit$raised)) " (chosen by the marginal likelihood)", "."
    ),
    notes[names(notes) == "method"], describe_tuning(fit$tuned),
    paste0(
      "The prior was ", format_recipe(fit$prior),
      if (!is.null(fit$choice)) {
        paste(", the best of", length(fit$choice), "by the marginal likelihood")
      }, "."
    ),
    if (any(fit$parameters$learned)) {
      paste0(
        "Its parameters maximised the marginal likelihood: ", format_parameters(fit$parameters), "."
      )
    },
    rests_on(fit), caveat_of(fit$model),
    sprintf("%s had %s.", names(networks), vapply(networks, format_prior_network, "")),
    if (!is.null(fit$forbidden)) {
      paste0(counted(nrow(fit$forbidden$x), "edge was", "edges were"), " forbidden.")
    },
    if (isTRUE(fit$request$hubs)) {
      "Regulators with many targets were favoured, in four rounds of reweighting."
    },
    if (is_gated(fit)) {
      paste(
        "A perturbed regulator was a candidate only where its perturbation moved the child, with a",
        "probability of 0.5 or more."
      )
    },
    describe_shortlist(fit$shortlist),
    if (is_directed(fit$model)) {
      "Posterior edge probabilities were computed exactly, by belief propagation."
    } else {
      "An edge's score is the mean of the exact posterior probabilities of its two directions."
    },
    if (!is.null(fit$resamples)) {
      paste0(
        "Stability is the mean probability over ",
        counted(length(fit$resamples), "bootstrap resample"), "."
      )
    }
  ))
}

report_references <- function() {
  gsub("\\s+", " ", gsub("[_*]", "", format(utils::citation("sltree"), style = "text")))
}
