# Stacks the data of several experiments, so that a fit of them all knows what was measured where.

stack_matrices <- function(matrices, blank, without = NULL) {
  names <- setdiff(as.character(unlist(lapply(matrices, colnames))), without)
  stacked <- do.call(rbind, lapply(matrices, function(x) {
    cbind(blank, x)[, match(names, colnames(x), nomatch = 0L) + 1, drop = FALSE]
  }))
  structure(stacked, dimnames = list(NULL, names))
}

# list(labels, targets, index) of the treatments or the knock-outs. One label has the targets that
# any experiment gives it.
stack_labels <- function(parts, labels, targets, index) {
  all <- unlist(lapply(parts, `[[`, labels), use.names = FALSE)
  hit <- split(unlist(lapply(unname(parts), `[[`, targets), FALSE), factor(all, unique(all)))
  stats::setNames(nm = c(labels, targets, index), list(
    unique(all), lapply(unname(hit), function(own) as.character(unique(unlist(own)))),
    match(unlist(lapply(parts, function(one) one[[labels]][one[[index]]])), unique(all))
  ))
}

# list(design, given). Each experiment keeps its own entries.
stack_designs <- function(designs, given) {
  offsets <- cumsum(c(0L, vapply(designs, function(one) max(one$entry, 0L), 0L)))
  width <- max(vapply(given, ncol, 0L))
  for (i in seq_along(designs)) {
    designs[[i]]$entry <- designs[[i]]$entry + offsets[i]
    given[[i]] <- cbind(
      given[[i]] + offsets[i] * (given[[i]] > 0),
      matrix(0L, nrow(given[[i]]), width - ncol(given[[i]]))
    )
  }
  list(design = join_columns(designs), given = do.call(rbind, given))
}

# The annotations of some contexts, each from the first experiment that has it.
stack_annotations <- function(parts, contexts) {
  all <- bind_tables(lapply(unname(parts), function(one) {
    as_table(c(list(" " = one$contexts), one$about))
  }))
  lapply(as.list(all)[-1], function(own) own[!is.na(own)][match(contexts, all[[1]][!is.na(own)])])
}

# What any experiment lacks of its cells, the stack lacks.
stack_cells <- function(cells) {
  each <- function(name) lapply(cells, `[[`, name)
  if (all(lengths(cells) > 0)) {
    list(
      n = unlist(each("n")), depth = if (all(lengths(each("depth")) > 0)) unlist(each("depth")),
      variance = stack_matrices(each("variance"), NA_real_)
    )
  }
}

# Data without time, with the attribute `rows`: where each part's rows went.
stack_data <- function(parts) {
  each <- function(name) lapply(unname(parts), `[[`, name)
  contexts <- unique(unlist(each("contexts")))
  heads <- !duplicated(unlist(each("contexts")))
  alike <- length(unique(vapply(each("labels"), ncol, 0L))) == 1
  values <- stack_matrices(each("values"), NA_real_)
  part <- rep(seq_along(parts), vapply(each("values"), nrow, 0L))
  context <- match(unlist(Map(`[`, each("contexts"), each("context"))), contexts)
  data <- parts[[1]]
  plain <- plain_design(nrow(values))
  data[names(plain)] <- plain
  stacked <- c(
    list(
      values = values, contexts = contexts, context = context, time = NULL, time_unit = "",
      labels = if (alike) {
        do.call(rbind, each("labels"))[heads, , drop = FALSE]
      } else {
        cbind(context = contexts)
      },
      series = row_groups(cbind(part, unlist(each("series")))), gaps = numeric(),
      fillings = numeric(), n_samples = sum(unlist(each("n_samples"))), ordinal = FALSE,
      counts = rowsum(do.call(rbind, each("counts")), match(unlist(each("contexts")), contexts)),
      inputs = stack_matrices(each("inputs"), 0, colnames(values)), interpolated = FALSE,
      about = stack_annotations(parts, contexts)
    ),
    stack_designs(each("design"), each("given")),
    stack_labels(parts, "treatments", "targets", "treatment"),
    stack_labels(parts, "knockouts", "knocked", "knockout")
  )
  data[names(stacked)] <- stacked
  data$cells <- stack_cells(each("cells"))
  data <- keep_rows(data, order(context))
  data$series <- match(data$series, unique(data$series))
  data$series_names <- names(parts)[part[order(context)][!duplicated(data$series)]]
  data$recipe[c("log", "counts", "zeros")] <- list(FALSE, FALSE, "value")
  structure(data, rows = unname(split(order(order(context)), part)))
}

# A number for each row that tells it from other rows.
row_digests <- function(values) {
  rowSums(values * rep(sqrt(1 + seq_len(ncol(values)) * pi), each = nrow(values)), TRUE)
}

# Whether each row has too many digits to equal another by chance.
is_distinctive <- function(values) {
  rowSums(!is.na(values) & values != 0) > 3 | rowSums(has_fraction(values), na.rm = TRUE) > 1
}
