# Turns prior networks and forbidden edges into what a fit can use: edges by position.

as_prior_network <- function(x, arg) {
  if (inherits(x, "slt_prior_network")) {
    check_prior_network(x)
  } else {
    slt_prior_network(as_edge_table(table_or_file(x, arg, slt_read_network), arg))
  }
}

# Adds the root's `prior_network`, the `node_networks` of other networks, and `forbidden`.
set_knowledge <- function(spec, prior_network, forbidden) {
  networks <- list()
  if (is_plain_list(prior_network)) {
    check_network_list(prior_network, "prior_network")
    # A context's own network binds that context alone, even at the top of the tree.
    roots <- spec$tree$name[spec$tree$parent == 0 & spec$context == 0]
    roots <- c(roots, setdiff("root", spec$tree$name))
    name <- full_names(enc2utf8(names(prior_network)), spec$tree$name)
    name <- respell(name, union(roots, spec$tree$name))
    match_names(name, union(roots, spec$tree$name), "network", "prior_network")
    if (anyDuplicated(name) || sum(name %in% roots) > 1) {
      fail("network", "`prior_network` has two entries for one network.")
    }
    networks <- Map(as_prior_network, prior_network, paste0("prior_network$", name))
    prior_network <- networks[name %in% roots][1][[1]]
    networks <- stats::setNames(networks, name)[!name %in% roots]
  }
  spec[c("prior_network", "node_networks", "forbidden")] <- list(
    if (!is.null(prior_network)) as_prior_network(prior_network, "prior_network"),
    if (length(networks) > 0) networks,
    if (!is.null(forbidden)) as_prior_network(forbidden, "forbidden")
  )
  spec
}

# All prior networks of a fit, named as messages name them.
prior_networks <- function(spec) {
  networks <- c(list(spec$prior_network), spec$node_networks)
  names(networks) <- c(
    "The prior network", sprintf("The prior network of %s", quoted(names(spec$node_networks)))
  )
  Filter(Negate(is.null), networks)
}

warn_of_unknown_ends <- function(unknown, variables, label) {
  if (length(unknown) > 0) {
    caution(
      "network", label, " names ", counted(length(unknown), "variable"),
      " that the data lack, whose edges are left out: ", named(unknown), ".",
      hint = paste0(nearest(unknown[1], variables), bridge_hint)
    )
  }
}

bridge_hint <- " To keep paths through such nodes, give slt_prior_network() a `bridge`."

# A prior network with the `from`, `to` and `confidence` of the edges that a fit can use.
usable_edges <- function(network, spec, label, needed = TRUE) {
  variables <- trim(regulator_names(spec$data))
  edges <- known_edges(network, variables)
  ends <- cbind(edges$from, edges$to)
  confidence <- edges$confidence
  n_listed <- nrow(ends)
  if (!is_directed(spec$model)) {
    ends <- rbind(ends, ends[, 2:1])
    confidence <- c(confidence, confidence)
  }
  unknown <- setdiff(ends, variables)
  from <- match(ends[, 1], trim(spec$regulators))
  to <- match(ends[, 2], trim(spec$responses))
  joins <- !is.na(from) & !is.na(to)
  if (!any(joins) && needed) {
    fail(
      "network", label, " has no edge that joins a regulator to a response.",
      hint = c(
        if (any(ends[, 2] %in% trim(spec$regulators) & ends[, 1] %in% trim(spec$responses))) {
          "Its edges end at regulators. Is it the wrong way round? A matrix needs them in its rows."
        },
        if (length(unknown) > 0) {
          paste0(
            quoted(unknown[1]), " is no variable. ", nearest(unknown[1], variables), bridge_hint
          )
        }
      )
    )
  }
  warn_of_unknown_ends(unknown, variables, label)
  n_used <- sum(rowSums(matrix(joins, n_listed)) > 0)
  if (!is.null(network[["bridge"]])) {
    tell(
      "network", label, " has ", counted(nrow(network$x), "edge"), ", which with bridges give ",
      n_used, " that the fit can use. slt_known_edges() shows their paths."
    )
  } else if (n_used < n_listed) {
    tell(
      "network", label, " has ", counted(n_listed, "edge"), ", and the fit can use ", n_used, "."
    )
  }
  usable <- joins & strongest_listings(ends, confidence)
  # A network that does not name an input says nothing of it.
  silent <- if (needed) setdiff(trim(as.character(colnames(spec$data$inputs))), ends)
  list(
    strength = network$strength, penalty = network$penalty, from = from[usable], to = to[usable],
    confidence = confidence[usable], free = which(trim(spec$regulators) %in% silent)
  )
}

# list(root, nodes, forbidden), for new_problems().
resolve_knowledge <- function(spec) {
  networks <- prior_networks(spec)
  known <- Map(usable_edges, networks, list(spec), names(networks))
  nodes <- utils::tail(known, length(spec$node_networks))
  list(
    root = if (!is.null(spec$prior_network)) known[[1]],
    nodes = stats::setNames(nodes, names(spec$node_networks)),
    forbidden = if (!is.null(spec$forbidden)) {
      usable_edges(spec$forbidden, spec, "`forbidden`", needed = FALSE)
    }
  )
}
