# The checks of a fit's design and prior networks.

# For each context, the rows that are left to compare parent sets: 0 if no parent ever varies.
count_free_rows <- function(spec) {
  data <- spec$data
  rows <- model_rows(spec$model, data)
  later <- rows$row[!rows$first]
  before <- rows$before[!rows$first]
  n <- length(data$contexts)
  if (anyNA(data$values)) {
    seen <- rowSums(!is.na(data$values[later, spread_over(spec$responses, 50), drop = FALSE])) > 0
    later <- later[seen]
    before <- before[seen]
  }
  context <- data$context[later]
  x <- cbind(
    predictor_values(data, spread_over(spec$regulators, 10))[before, , drop = FALSE],
    lengths(data$targets)[data$treatment[later]], data$knockout[later]
  )
  differs <- x != x[match(context, context), , drop = FALSE]
  varies <- tabulate(context[rowSums(differs | xor(is.na(differs), is.na(x)), na.rm = TRUE) > 0], n)
  (varies > 0) * pmax(tabulate(context, n) - 1, 0)
}

check_row_count <- function(spec) {
  free <- count_free_rows(spec)
  bare <- all(free <= 1)
  few <- free <= spec$max_parents
  finding(
    "rows", !any(few) || mean(few) < 0.5 && !inherits(spec$prior, "slt_independent"),
    paste0(
      if (bare) {
        "No row is left to tell parent sets apart, so the probabilities are only the prior's"
      } else {
        paste0(
          "There are too few rows to tell sets of ", counted(spec$max_parents, "parent"),
          " apart in ", named(spec$data$contexts[few])
        )
      },
      if (any(free == 0) && nrow(spec$data$values) > 4 * length(free)) {
        ": a baseline that is the same in every series predicts nothing"
      }, "."
    ),
    if (sum(spec$data$counts[, "averaged"]) > 0) {
      "slt_data(..., series = \"replicate\"), if each replicate was followed over time"
    } else {
      "slt_data(..., context = a_coarser_column), to pool more samples in each network"
    },
    "There are enough rows to tell parent sets apart."
  )
}

# Steps that lengthen steadily, as a response slows, are the design that slt_dbn() was made for.
check_steps <- function(spec) {
  data <- spec$data
  if (!model_traits(spec$model)$equal_steps || data$ordinal) {
    return(list())
  }
  step <- replace(diff(data$time), diff(data$series) != 0, NA)
  ends <- range(step, na.rm = TRUE)
  jumps <- abs(diff(log(step))) > log(10) + 1e-9
  finding(
    "steps", ends[2] <= 50 * ends[1] && !any(jumps, na.rm = TRUE),
    sprintf(
      "The time steps are very uneven, from %.3g to %.3g, but the model takes them all as equal.",
      ends[1], ends[2]
    ),
    "slt_fit(..., model = slt_kinetic())",
    sprintf("The time steps, from %.3g to %.3g, are taken as equal.", ends[1], ends[2])
  )
}

check_overlap <- function(spec) {
  if (length(spec$data$contexts) == 1 || !anyNA(spec$data$values)) {
    return(list())
  }
  measured <- measured_in(spec$data)
  measured <- measured[, colnames(measured) %in% c(spec$regulators, spec$responses), drop = FALSE]
  share <- measured %*% (colSums(measured) > 1) / pmax(rowSums(measured), 1)
  finding(
    "overlap", min(share) >= 0.5,
    if (max(share) == 0) {
      "The contexts have no variable in common, so the tree shares nothing."
    } else {
      paste0(
        "Fewer than half of the variables of ", named(spec$data$contexts[share < 0.5]),
        " are measured in any other context, so the tree shares little."
      )
    },
    "slt_data(x), after giving each variable the same name in every context",
    "The contexts have most variables in common."
  )
}

constraint_faults <- function(ends, confidence, spec) {
  both <- intersect(spec$regulators, spec$responses)
  allows_self <- model_traits(spec$model)$timed && length(both) > 0 &&
    is.null(model_rule(spec$model, both, both))
  c(
    if (length(unique(confidence)) > 1) "ignores its confidences",
    if (allows_self && !any(ends[, 1] == ends[, 2])) {
      "forbids all self-edges, since it lists none"
    }
  )
}

check_prior_edges <- function(network, label, spec) {
  edges <- suppressMessages(known_edges(network, trim(regulator_names(spec$data))))
  ends <- cbind(edges$from, edges$to)[edges$confidence > 0, , drop = FALSE]
  confidence <- edges$confidence[edges$confidence > 0]
  count <- function(from, to) {
    sum(from %in% trim(spec$regulators) & to %in% trim(colnames(spec$data$values)))
  }
  turned <- count(ends[, 2], ends[, 1])
  used <- max(count(ends[, 1], ends[, 2]), if (!is_directed(spec$model)) turned)
  faults <- if (network$strength == Inf) constraint_faults(ends, confidence, spec)
  c(
    finding(
      "constraint", length(faults) == 0,
      paste0(label, " is a hard constraint, so it ", paste(faults, collapse = " and "), "."),
      "slt_fit(..., prior_network = slt_prior_network(x, strength = 3))",
      paste(label, "rules out nothing by accident.")
    ),
    finding(
      "network", used >= nrow(ends) / 2,
      paste0(
        label, " has ", counted(nrow(ends), "edge"), ", but the fit can use only ", used,
        if (turned > 2 * used) ": most end at a regulator, so it may be transposed", "."
      ),
      if (turned > 2 * used) {
        "slt_prior_network(x, from = \"to\", to = \"from\"), to turn it round"
      } else {
        "setdiff(c(x$from, x$to), names(your_table)), to see what the data lack, or a `bridge`"
      },
      paste(label, "is mostly usable.")
    )
  )
}

check_networks <- function(spec) {
  networks <- prior_networks(spec)
  unlist(unname(Map(check_prior_edges, networks, names(networks), list(spec))), FALSE)
}

check_candidates <- function(spec) {
  if (any(spec$problems$size > 0) || is.null(spec$prior_network %||% spec$forbidden)) {
    return(list())
  }
  finding(
    "network", FALSE, "The prior network allows no edge into any response, so all are empty.",
    "slt_fit(..., prior_network = slt_prior_network(x, strength = 3))", ""
  )
}

check_gaps <- function(spec) {
  data <- spec$data
  if (data$interpolated && length(data$gaps) > 0) {
    finding(
      "gaps", FALSE,
      "These data were prepared by sltree 0.1.0, whose way of filling gaps can create false edges.",
      "slt_data() on the original table again", ""
    )
  }
}

check_sample_size <- function(fit) {
  finding(
    "size", stats::median(count_rows(fit)) < 1000,
    paste(
      "With thousands of samples even a tiny effect reaches a probability of 1.00, so rank the",
      "edges by the size of their effect."
    ),
    "effects <- slt_effects(fit, threshold = 0.9); effects[order(-effects$size), ]",
    "There are not so many samples that any effect becomes certain."
  )
}
