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
edge_sentences <- function(fit, edges) {
  verb <- c(activates = "raises", inhibits = "lowers", unclear = "acts on")[edges$sign]
  linked <- c(activates = "rises with", inhibits = "falls with", unclear = "goes with")[edges$sign]
  paste(
    edges$from, ifelse(has_direction(fit$model, edges), verb, linked), edges$to, recycle0 = TRUE
  )
}

# The edges of report_data() that are sure in one context, and all but absent or surely of the
# opposite sign in another. The stability of a difference is a lower bound.
differing_edges <- function(fit, data) {
  nodes <- which(fit$context > 0)
  own <- lapply(
    Filter(length, data[c("probability", "measured", "sign", "basis", "size", "stability")]),
    function(x) x[nodes, , drop = FALSE]
  )
  sure <- own$measured > 0 & own$probability >= 0.9
  raises <- sure & own$sign == 0
  lowers <- sure & own$sign == 1
  flips <- colSums(raises) > 0 & colSums(lowers) > 0
  flipped <- rep(flips, each = length(nodes))
  first <- ifelse(flipped, raises, sure)
  second <- ifelse(flipped, lowers, own$measured > 0 & own$probability <= 0.1)
  dim(first) <- dim(second) <- dim(sure)
  found <- which(colSums(first) > 0 & colSums(second) > 0 & data$from != data$to)
  each <- function(f, type) vapply(found, function(e) f(first[, e], second[, e], e), type)
  best <- function(x, among) max(x[among])
  names <- fit$tree$name[nodes]
  table <- as_table(list(
    from = data$variables$name[data$from[found] + 1], to = data$variables$name[data$to[found] + 1],
    flips = flips[found], first = each(function(a, b, e) listed(names[a], 4), ""),
    second = each(function(a, b, e) listed(names[b], 4), ""),
    sign = each(function(a, b, e) names(sign_colours)[min(own$sign[a, e]) + 1], ""),
    basis = each(function(a, b, e) bases[best(own$basis[, e], a) + 1], ""),
    size = each(function(a, b, e) best(own$size[, e], a), 0), probability = rep(1, length(found)),
    stability = each(function(a, b, e) {
      s <- own$stability[, e] %||% rep(NA_real_, length(a))
      max(best(s, a) + if (flips[e]) best(s, b) - 1 else -min(s[b]), 0)
    }, 0)
  ))
  clearest_first(fit, table)
}

# How many of some claims are backed and stable.
describe_trust <- function(fit, claims) {
  if (nrow(claims) > 0) {
    c(
      if (has_backing(fit)) {
        paste0(
          "From an input or a perturbed regulator: ", sum(claims$basis != "association"), "."
        )
      },
      if (!is.null(fit$stability)) paste0("Stable in resampling: ", sum(is_stable(claims)), ".")
    )
  }
}

report_findings <- function(fit, shared, differing, changes) {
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
      describe_trust(fit, shared), clearest(edge_sentences(fit, shared))
    ),
    if (several) {
      sentences(
        paste(
          opening(nrow(differing), "edge differs", "edges differ"),
          "clearly between contexts: sure",
          "in one, and all but absent or of the opposite sign in another."
        ),
        describe_trust(fit, differing)
      )
    },
    if (length(changes$change) > 0) {
      sentences(
        paste0(
          counted(nrow(changes), "change"), " can be placed on a branch of the tree, with a ",
          "probability of 0.9 or more."
        ),
        clearest(sprintf(
          "%s, %s in %s", edge_text(changes[c("from", "to")], fit$model, Inf), changes$change,
          changes$network
        ))
      )
    },
    unname(rests_on(fit)), caveat_of(fit$model),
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
    list(edge = edge_sentences(fit, top), "rests on" = top$basis), top["probability"],
    if (!is.null(fit$stability)) top["stability"]
  ))
}

differing_table_html <- function(fit, differing) {
  top <- utils::head(differing, most_listed)
  html_table("differing", first_of(nrow(differing), "edges that differ"), c(
    list(
      edge = edge_sentences(fit, top), "in" = top$first,
      but = paste(ifelse(top$flips, "the opposite in", "not in"), top$second),
      "rests on" = top$basis
    ),
    if (!is.null(fit$stability)) list("stability, at least" = top$stability)
  ))
}
