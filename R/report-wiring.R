# The wiring in a report: its words and tables.

# Edges in words. One whose direction the model cannot tell claims none.
edge_sentences <- function(edges) {
  verb <- c(activates = "raises", inhibits = "lowers", unclear = "acts on")[edges$sign]
  linked <- c(activates = "rises with", inhibits = "falls with", unclear = "goes with")[edges$sign]
  doubt <- sprintf(
    " (sign unclear: %s, but the samples suggest the opposite)", describe_total(edges)
  )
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

direction_words <- function(model) {
  if (!is_directed(model)) {
    "The network is undirected: it shows what goes with what, and not what causes it."
  } else if (has_links(model)) {
    "Where variables were compared within samples, only a perturbation gives an edge a direction."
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
          opening(nrow(changes), "difference is", "differences are"), "confirmed in the wiring,",
          "between a context or a group and the rest of its group."
        ),
        describe_unconfirmed(attr(changes, "unconfirmed")), describe_trust(fit, changes),
        clearest(paste0(edge_sentences(changes), ", ", change_words(changes), recycle0 = TRUE))
      )
    },
    fit$gate_notes, direction_words(fit$model),
    if (is.null(fit$stability)) {
      "The fit was not resampled, so the stability of its edges is not known."
    },
    "An edge is a hypothesis to test: an unmeasured cause can make variables look connected."
  )
}

# The wiring in a few sentences, which lead with the edges that a perturbation backs.
wiring_story <- function(fit, shared, changes) {
  where <- if (length(fit$data$contexts) > 1) " in most contexts" else ""
  backed <- is_backed(shared)
  examples <- edge_sentences(utils::head(shared[backed | !any(backed), ], 3))
  paste0(
    if (nrow(shared) == 0) {
      paste0("No edge of the network is likely", where, ".")
    } else {
      paste0(
        "The network has ", counted(nrow(shared), "likely edge"), where, ". ",
        "A perturbation backs ", if (any(backed)) sum(backed) else "none",
        ". The clearest: ", paste(examples, collapse = "; "), "."
      )
    },
    if (nrow(changes) > 0) {
      paste0(" It has ", counted(nrow(changes), "confirmed difference"), " between contexts.")
    }
  )
}

shared_table_html <- function(fit, shared) {
  top <- utils::head(shared, most_listed)
  several <- length(fit$data$contexts) > 1
  html_table(
    "shared", first_of(nrow(shared), if (several) "shared edges" else "edges"),
    c(
      list(edge = edge_sentences(top)),
      if (has_backing(fit)) list("measured effect" = measured_effects(top)),
      list("rests on" = top$basis), top["probability"],
      if (!is.null(fit$stability)) top["stability"]
    ),
    empty = paste0(
      "There is no table of edges, since none reaches a probability of 0.5",
      if (several) " in most contexts", ". That does not show that there is none."
    )
  )
}

differing_table_html <- function(fit, changes) {
  top <- utils::head(changes, most_listed)
  html_table(
    "differing", first_of(nrow(changes), "confirmed differences of the wiring"),
    c(
      list(
        edge = edge_sentences(top), "unlike the rest of the group" = change_words(top),
        "rests on" = top$basis, q = sprintf("%.2g", top$q.value)
      ),
      if (!is.null(fit$stability)) list("stability, at least" = top$stability)
    ),
    empty = if (length(fit$data$contexts) > 1) {
      "There is no table of differences in the wiring, since none is confirmed."
    }
  )
}

# The `story` of a fit's wiring, and its part of the page as `html`.
wiring_of <- function(fit) {
  edges <- report_edges(fit)
  cells <- own_claims(fit, in_each_node(edges, seq_along(fit$context)))
  likely <- cells$probability >= report_floor
  claims <- change_claims(fit, 0.5, seq_along(fit$context))
  read <- read_claims(fit, c(
    list(common = common_claims(fit, 0.5), cells = take_rows(cells, likely)), claims
  ))
  shared <- clearest_first(read$common[read$common$from != read$common$to, ])
  shared <- shared[order(!is_backed(shared), shared$opposed), ]
  changes <- structure(change_table(fit, read, 0.5), unconfirmed = attr(claims, "unconfirmed"))
  list(story = wiring_story(fit, shared, changes), html = paste0(
    "<ul id=\"findings\">", html_each("li", report_findings(fit, shared, changes)), "</ul>",
    shared_table_html(fit, shared), differing_table_html(fit, changes),
    report_explorer(report_data(fit, edges, cells, read$cells))
  ))
}
