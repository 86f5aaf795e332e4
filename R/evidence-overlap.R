# Whether experiments may be joined: no sample may count twice, and their names must meet.

# Whether two experiments have samples in common. One may be, as a shared control.
share_samples <- function(a, b) {
  variables <- intersect(colnames(a$data$values), colnames(b$data$values))
  if (!any(a$responses %in% b$responses)) {
    return(FALSE)
  }
  values <- lapply(list(a, b), function(one) one$data$values[, variables, drop = FALSE])
  # The logarithm does not make a sample another.
  logged <- c(a$data$recipe$log, b$data$recipe$log)
  if (xor(logged[1], logged[2])) {
    other <- values[[which(!logged)]]
    if (all(other > 0, na.rm = TRUE)) values[[which(!logged)]] <- log2(other)
  }
  digests <- lapply(values, row_digests)
  again <- digests[[1]] %in% digests[[2]]
  all(again) || length(unique(digests[[1]][again & is_distinctive(values[[1]])])) > 1
}

check_experiments <- function(experiments) {
  for (pair in utils::combn(names(experiments), 2, simplify = FALSE)) {
    if (share_samples(experiments[[pair[1]]], experiments[[pair[2]]])) {
      fail(
        "join", quoted(pair[1]), " and ", quoted(pair[2]), " hold the same samples, which would ",
        "count twice.",
        hint = "Give each sample to one experiment only."
      )
    }
  }
  names_of <- list(
    context = function(one) one$data$contexts, variable = function(one) colnames(one$data$values)
  )
  for (what in names(names_of)) {
    own <- lapply(experiments, names_of[[what]])
    warn_of_case(unlist(own), paste0("Between the experiments, the ", what, "s"))
    apart <- !vapply(seq_along(own), function(i) any(own[[i]] %in% unlist(own[-i])), NA)
    if (any(apart)) {
      caution(
        "join", named(names(own)[apart]), " and the other experiments have no ", what,
        " in common.",
        hint = paste0("The same ", what, " must have the same name in each.")
      )
    }
  }
}
