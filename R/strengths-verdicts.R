# Which strengths are sure, and which come first. The print, pictures and report all ask here.

sure_lfsr <- 0.05

# With one context, the nodes above it say nothing more.
telling_nodes <- function(x, nodes = seq_along(x$context)) {
  own <- nodes[x$context[nodes] > 0]
  if (length(x$data$contexts) == 1 && length(own) > 0) own else nodes
}

# A matrix of terms by nodes: the sign of a strength that is measured and sure, and otherwise 0.
sure_signs <- function(x, terms, nodes = seq_along(x$context)) {
  sure <- strength_beliefs(x, terms, nodes)$lfsr < sure_lfsr & measured_terms(x, nodes, terms)
  sign(x$estimate[terms, nodes, drop = FALSE]) * sure
}

term_inputs <- function(x, terms) {
  inputs <- whole_inputs(x$model, x$regulators)
  match(inputs, inputs)[x$terms$from[terms]]
}

# A number that the times or doses of one edge share.
term_edges <- function(x, terms) {
  if (is.null(x$model[["by"]])) {
    return(terms)
  }
  term_inputs(x, terms) + as.double(length(x$regulators)) * x$terms$to[terms]
}

is_departure <- function(x, terms) {
  (whole_inputs(x$model, x$regulators) %in% names(x$model[["combined"]]))[x$terms$from[terms]]
}

# The effect of a variable on itself, or of an inhibitor or knock-out on its target, is no news.
is_on_target <- function(x, terms) {
  design <- x$data$design
  inputs <- whole_inputs(x$model, x$regulators)
  aimed <- rep(c(design$name, design$agent), rep(lengths(design$target), 2))
  from <- match(c(x$responses, paste(x$responses, "KO"), aimed), inputs)
  to <- match(c(x$responses, x$responses, rep(unlist(design$target), 2)), x$responses)
  n <- as.double(length(inputs))
  (term_inputs(x, terms) + n * x$terms$to[terms]) %in% (from + n * to)
}

# The `terms` that are sure somewhere, with their `signs` in all nodes. Those come first that are
# large in many contexts. As lfsr >= 1 - moved, most of a screen needs no look.
sure_terms <- function(x, among = seq_along(x$terms$to)) {
  moved <- x$learned$moved[among]
  terms <- if (is.null(moved)) among else among[is.na(moved) | moved > 1 - sure_lfsr]
  signs <- sure_signs(x, terms)
  signs[, -telling_nodes(x)] <- 0
  sizes <- signs * x$estimate[terms, , drop = FALSE]
  size <- rowSums(sizes[, x$context > 0, drop = FALSE])
  below <- lengths(node_contexts(x))
  for (node in which(x$context == 0)) size <- pmax(size, sizes[, node] * below[node])
  best <- order(is_on_target(x, terms), -size)
  best <- best[rowSums(signs != 0)[best] > 0]
  list(terms = terms[best], signs = signs[best, , drop = FALSE])
}

# At least the `most` clearest terms: the sure, and then the others by their mean over the contexts
# in units of its error. Or else by how far the contexts are `differing`.
ranked_terms <- function(x, most, among = seq_along(x$terms$to), differing = FALSE) {
  sure <- sure_terms(x, among)$terms
  terms <- if (length(sure) >= most) sure else among
  nodes <- match(seq_along(x$data$contexts), x$context)
  unseen <- !x$measured[terms, , drop = FALSE]
  estimate <- replace(x$estimate[terms, nodes, drop = FALSE], unseen, NA)
  centre <- rowMeans(estimate, na.rm = TRUE)
  size <- if (differing) rowMeans((estimate - centre)^2, na.rm = TRUE) else centre^2
  error <- rowMeans(replace(x$error[terms, nodes, drop = FALSE], unseen, NA)^2, na.rm = TRUE)
  terms <- terms[order(is_on_target(x, terms), -size / error)]
  if (differing) terms else c(sure, terms[!terms %in% sure])
}

# The first of some ranked terms, with each edge once, and no input more than `each` times while
# others wait.
varied_terms <- function(x, terms, most, each = 2) {
  terms <- terms[!duplicated(term_edges(x, terms))]
  inputs <- term_inputs(x, terms)
  turn <- integer(length(terms))
  turn[order(inputs)] <- sequence(tabulate(inputs))
  utils::head(terms[order(is_on_target(x, terms), turn > each)], most)
}

# The node that best stands for the contexts in which a term has a sign, given where it is `sure` of
# that sign: its `node`, its number of measured `contexts`, and how many are sure `inside` and
# `outside` it.
sure_place <- function(x, term, sure) {
  below <- lapply(node_contexts(x), intersect, which(x$measured[term, ]))
  inside <- vapply(below, function(own) sum(own %in% x$context[sure]), 0L)
  n <- lengths(below)
  node <- order(!sure, n - 2 * inside, -n, x$context == 0, -abs(x$estimate[term, ]))[1]
  list(
    node = node, contexts = n[node], inside = inside[node],
    outside = sum(x$context[sure] > 0) - inside[node]
  )
}
