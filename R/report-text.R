# The words of a report: what was found, and how.

count_changes <- function(fit) {
  if (length(fit$data$contexts) == 1) {
    return(NULL)
  }
  changes <- branch_changes(fit, 0.9, which(fit$tree$parent > 0 | all(fit$tree$parent == 0)))
  changes <- changes[order(-changes$probability), ]
  where <- if (all(fit$tree$parent == 0)) "against most contexts" else "on the branches of the tree"
  examples <- sprintf(
    "%s, %s in %s", edge_text(changes[c("from", "to")], is_directed(fit$model), Inf),
    ifelse(changes$gained, "gained", "lost"), changes$network
  )
  paste0(
    counted(nrow(changes), "change"), " ", where, if (nrow(changes) == 1) " has" else " have",
    " a probability of 0.9 or more",
    if (nrow(changes) > 0) {
      paste0(". The surest: ", paste(utils::head(examples, 3), collapse = "; "))
    }, "."
  )
}

report_findings <- function(fit) {
  common <- common_edges(fit, 0.5)
  common <- common[common$from != common$to, ]
  common <- common[order(-common$probability), ]
  verb <- c(activates = "activates", inhibits = "inhibits", unclear = "acts on")[common$sign]
  edges <- count_edges(fit)
  n <- length(fit$data$contexts)
  c(
    paste0(
      "The data are ", counted(fit$data$n_samples, "sample"), " of ",
      counted(length(fit_variables(fit)), "variable"), " in ", counted(n, "context"),
      ", each with a network of its own."
    ),
    paste0(
      "A context has ", span((edges$all - edges$self)[fit$context > 0]),
      " edges between two variables that are more likely than not."
    ),
    paste0(
      counted(nrow(common), "edge is", "edges are"),
      if (n > 1) " shared by most contexts" else " likely",
      if (nrow(common) > 0) {
        paste0(
          ". The surest: ",
          listed(paste(common$from, if (is_directed(fit$model)) verb else "with", common$to))
        )
      }, "."
    ),
    count_changes(fit),
    caveat_of(fit$model),
    if (is.null(fit$stability)) {
      "The fit was not resampled, so the stability of its edges is not known."
    },
    "An edge is a hypothesis to test: an unmeasured cause can make variables look connected."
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
    rests_on(fit)[names(rests_on(fit)) == "tree"],
    sprintf("%s had %s.", names(networks), vapply(networks, format_prior_network, "")),
    if (!is.null(fit$forbidden)) {
      paste0(counted(nrow(fit$forbidden$x), "edge was", "edges were"), " forbidden.")
    },
    if (isTRUE(fit$request$hubs)) {
      "Regulators with many targets were favoured, in four rounds of reweighting."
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
