# The words and tables of a report: the experiment, and what was found.

describe_experiment <- function(data) {
  design <- data$design
  targets <- drug_targets(design)
  drugs <- sprintf("%s (inhibits %s)", names(targets), vapply(targets, listed, ""))
  genes <- design$role == "knock-out"
  plain <- function(direct) {
    unique(design$agent[is_active(design) & !genes & !has_target(design) & design$direct == direct])
  }
  bare <- bare_columns(design)
  times <- sort(unique(data$time))
  lines <- c(
    paste0(
      counted(data$n_samples, "sample"), " of ", counted(ncol(data$values), "variable"),
      " were measured in ", counted(length(data$contexts), "context"), ": ",
      listed(data$contexts, 40)
    ),
    if (length(times) > 0) trim(paste("Times:", listed(times, 12), data$time_unit)),
    labelled_line("Drugs", drugs, 40),
    labelled_line("Drugs without a measured target", plain(FALSE), 40),
    labelled_line("Ligands and other inputs", plain(TRUE), 40),
    labelled_line("Knocked out", unique(design$agent[genes]), 20),
    labelled_line("Doses", describe_doses(design), 20),
    labelled_line("Controls", quoted(labels_with(design, "control"))),
    if (length(bare) > 0) {
      paste0("Column ", named(bare), " has no control: only differences within it are known")
    },
    labelled_line("Left out, as unknown", labels_with(design, "unknown")),
    labelled_line("Adjusted for", data$recipe$covariates)
  )
  paste0(lines, ".")
}

# Edges in words. One whose direction the model cannot tell claims none.
edge_sentences <- function(edges) {
  verb <- c(activates = "raises", inhibits = "lowers", unclear = "acts on")[edges$sign]
  linked <- c(activates = "rises with", inhibits = "falls with", unclear = "goes with")[edges$sign]
  doubt <- sprintf(" (sign unclear: %s, against the regression)", describe_total(edges))
  paste0(
    edges$regulator, " ", ifelse(edges$headed, verb, linked), " ", edges$to,
    ifelse(edges$opposed, doubt, ""), recycle0 = TRUE
  )
}

change_words <- function(changes) {
  words <- c(
    gained = "in %s", lost = "but not in %s", stronger = "more so in %s", weaker = "less so in %s",
    reversed = "in %s, but the opposite in the rest"
  )
  sizes <- sprintf(" (%s: %+.3g against %+.3g)", changes$perturbation, changes$here, changes$rest)
  paste0(sprintf(words[changes$change], changes$network), replace(sizes, is.na(changes$here), ""))
}

# How many of some claims are backed and stable.
describe_trust <- function(fit, claims) {
  if (nrow(claims) > 0) {
    c(
      if (has_backing(fit)) {
        paste0("Backed by a perturbation that moved the child: ", sum(is_backed(claims)), ".")
      },
      if (!is.null(fit$stability)) paste0("Stable in resampling: ", sum(is_stable(claims)), ".")
    )
  }
}

report_findings <- function(fit, shared, changes) {
  several <- length(fit$data$contexts) > 1
  clearest <- function(text) {
    if (length(text) > 0) {
      paste0("The clearest: ", paste(utils::head(text, 3), collapse = "; "), ".")
    }
  }
  sentences <- function(...) paste(c(...), collapse = " ")
  opening <- function(n, one, many) if (n == 0) paste("No", one) else counted(n, one, many)
  c(
    sentences(
      paste(
        opening(nrow(shared), "edge is", "edges are"),
        if (several) "shared by most contexts." else "likely."
      ),
      describe_trust(fit, shared), clearest(edge_sentences(shared))
    ),
    if (several) {
      sentences(
        paste(
          opening(nrow(changes), "difference is", "differences are"), "confirmed between a context",
          "or a group and the rest of its group."
        ),
        describe_unconfirmed(attr(changes, "unconfirmed")), describe_trust(fit, changes),
        clearest(paste0(edge_sentences(changes), ", ", change_words(changes), recycle0 = TRUE))
      )
    },
    unname(rests_on(fit)), fit$gate_notes, caveat_of(fit$model),
    if (is.null(fit$stability)) {
      "The fit was not resampled, so the stability of its edges is not known."
    },
    "An edge is a hypothesis to test: an unmeasured cause can make variables look connected."
  )
}

most_listed <- 15

first_of <- function(n, what) {
  paste0(
    if (n > most_listed) paste("The clearest", most_listed, "of", n) else "The", " ", what, ":"
  )
}

shared_table_html <- function(fit, shared) {
  top <- utils::head(shared, most_listed)
  html_table("shared", first_of(nrow(shared), "shared edges"), c(
    list(edge = edge_sentences(top), "rests on" = top$basis), top["probability"],
    if (!is.null(fit$stability)) top["stability"]
  ))
}

differing_table_html <- function(fit, changes) {
  top <- utils::head(changes, most_listed)
  html_table("differing", first_of(nrow(changes), "confirmed differences"), c(
    list(
      edge = edge_sentences(top), "unlike the rest of the group" = change_words(top),
      "rests on" = top$basis, q = sprintf("%.2g", top$q.value)
    ),
    if (!is.null(fit$stability)) list("stability, at least" = top$stability)
  ))
}
