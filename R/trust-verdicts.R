# The checks that hold a fit's sure edges against what its perturbations did.

# Whether the context of each edge had a perturbation of its regulator.
was_perturbed <- function(fit, edges) {
  had <- lapply(trials_of(fit), function(trial) {
    tested <- tested_edges(trial, fit, edges$from, edges$to)
    context <- match(fit$tree$name[edges$node[tested$edge]], trial$effects$data$contexts)
    tested$edge[trial$effects$measured[cbind(tested$term, context)]]
  })
  seq_along(edges$from) %in% unlist(had)
}

check_verdicts <- function(fit) {
  if (!has_backing(fit)) {
    return(list())
  }
  edges <- find_edges(fit, 0.9, which(fit$context > 0), self_edges = FALSE)
  edges <- take_rows(edges, is_measured(fit, edges))
  edges <- take_rows(edges, was_perturbed(fit, edges))
  verdicts <- edge_verdicts(fit, edges)
  names <- edge_names(fit, edges)
  unmoved <- which(verdicts$moved < gate_probability)
  unmoved <- unmoved[!duplicated(edges$pair[unmoved])]
  backed <- is_backed(verdicts)
  read <- as_table(c(take_rows(names, backed), read_edges(fit, take_rows(edges, backed))))
  read <- read[read$opposed, ]
  read <- read[order(-abs(read$total)), ]
  c(
    if (!is_gated(fit)) {
      finding(
        "contradicted", length(unmoved) == 0,
        paste0(
          "The experiment does not bear out ", length(unmoved), " of the ",
          counted(length(unique(edges$pair[!is.na(verdicts$moved)])), "sure edge"), " from what ",
          "was perturbed: the child did not move in ",
          listed(paste(names$from, "to", names$to)[unmoved], 3), "."
        ),
        paste0(
          if (is_joined(fit$model)) "slt_evidence" else "slt_fit",
          "(..., model = slt_steady(gate = TRUE))",
          if (!has_links(fit$model)) ", or believe the edges by their `basis`"
        ),
        "Each perturbation moved the children of its sure edges."
      )
    },
    finding(
      "signs", nrow(read) == 0,
      paste0(
        counted(nrow(read), "sure edge has a sign", "sure edges have signs"), " against the ",
        "measured effect, shown as unclear: ",
        listed(paste(describe_opposed(read), "in", read$network), 5), "."
      ),
      "subset(slt_effects(fit, 0.9), opposed), and believe `total` rather than the slope",
      "No sure edge has a sign against the measured effect."
    )
  )
}
