#' Choose how a network may differ from its group's
#'
#' The prior says how alike related networks are expected to be, and so how much evidence travels
#' along each branch of the tree. The node above a network in the tree is its *group*.
#'
#' * `slt_subset()`, the prior of Oates and Mukherjee (2014): a network has only edges that its
#'   group has. It needs no parameter.
#' * `slt_gain_loss()`: a network may gain and lose edges, at separate prices.
#' * `slt_hamming()`: every difference has the same price. On a star this is joint network
#'   inference (JNI).
#' * `slt_independent()`: no sharing and no tree. Every context has the prior of the root.
#'
#' @section Which one:
#' Use `prior = "auto"` in [slt_fit()]. It tries `slt_subset()` in both forms, `slt_hamming()`,
#' `slt_gain_loss()` and `slt_independent()`, and takes the one that predicts your data best.
#' `slt_subset()` is the sharpest where it is true, but real panels seldom keep to it, and on a deep
#' tree it can erase an edge that every context has. See `vignette("choosing")`.
#'
#' Under `slt_subset()` the root must hold every edge of every context, so `max_parents` caps the
#' *union* of a variable's parents over all contexts. A fit tells you where that cap binds.
#'
#' @section Parameters:
#' A variable's set of parents in a network, given that in its group, has a probability
#' proportional to
#' `gain^(number gained) * loss^(number lost)`, with `gain * loss <= 1`. `slt_hamming()` has
#' `gain = loss = exp(-lambda)`. Each parameter is one of
#' * `NULL`, to learn it by maximising the exact log evidence. The search covers `lambda` from 0
#'   to 20, `loss` from 1e-4 to 1e3 and `gain * loss` from 1e-8 to 1;
#' * one number for all branches;
#' * a number for each branch, named by the network at its lower end.
#'
#' If the scores of all responses would take over a quarter of the memory limit (see
#' [sltree-options]), parameters are learned on a seeded sample of responses, which `summary()`
#' reports.
#'
#' @param multiplicity Where does the penalty on the number of parents apply: on `"every"` branch
#'   again, or at the `"root"` only?
#' @param gain,loss The weights of gaining and of losing one edge. See Parameters.
#' @param lambda The price of one differing edge. See Parameters.
#' @param share Is a learned parameter shared by `"all"` branches, or learned for each `"tier"`
#'   (the branches at one depth)?
#' @return A prior, for the `prior` argument of [slt_fit()] and [slt_learn_tree()].
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate(n = 20, series_length = 5)
#' fit <- slt_fit(sim$data, sim$tree, prior = slt_gain_loss())
#' summary(fit)$parameters
#' slt_compare(
#'   subset = slt_fit(sim$data, sim$tree, slt_subset()),
#'   hamming = slt_fit(sim$data, sim$tree, slt_hamming(3)),
#'   alone = slt_fit(sim$data, prior = slt_independent()),
#'   learned = fit
#' )
slt_subset <- function(multiplicity = "every") {
  new_prior("slt_subset", multiplicity = check_choice(multiplicity, c("every", "root")))
}

#' @rdname slt_subset
#' @export
slt_gain_loss <- function(gain = NULL, loss = NULL, multiplicity = "root", share = "all") {
  prior <- new_prior("slt_gain_loss",
    gain = check_parameter(gain, 0, 1e300), loss = check_parameter(loss, 1e-300, 1e300),
    multiplicity = check_choice(multiplicity, c("every", "root")),
    share = check_choice(share, c("all", "tier"))
  )
  if (length(gain) == 1 && length(loss) == 1) check_gain_loss(gain, loss)
  prior
}

#' @rdname slt_subset
#' @export
slt_hamming <- function(lambda = NULL, share = "all") {
  new_prior("slt_hamming",
    lambda = check_parameter(lambda, 0, 690), share = check_choice(share, c("all", "tier"))
  )
}

#' @rdname slt_subset
#' @export
slt_independent <- function() new_prior("slt_independent")

new_prior <- function(.class, ...) structure(list(...), class = c(.class, "slt_prior"))

check_prior <- function(prior) {
  if (is.character(prior)) check_choice(prior, "auto", "prior")
  check_recipe(prior, c("slt_subset", "slt_gain_loss", "slt_hamming", "slt_independent"))
}

check_parameter <- function(x, low, high, arg = deparse1(substitute(x))) {
  must_be(
    is.null(x) || is_plain(x) && is_within(x, low, high) &&
      (length(x) == 1 && is.null(names(x)) || is_names(names(x))),
    x, arg, "NULL, a number from ", low, " to ", high, ", or such numbers named by network"
  )
  if (!is.null(x)) stats::setNames(as.double(x), names(x))
}

check_gain_loss <- function(gain, loss) {
  product <- max(gain * loss, 0)
  if (product > 1 + 1e-12) {
    fail(
      "argument", "`gain * loss` must be at most 1, not ", format(product), ".",
      hint = "Above 1, a network would rather differ from its parent than resemble it."
    )
  }
}

parameter_names <- function(prior) intersect(names(prior), c("gain", "loss", "lambda"))

is_learned <- function(prior) any(vapply(prior[parameter_names(prior)], is.null, NA))

# A list of each parameter's value on the branch into each node; NULL if it is to be learned.
given_parameters <- function(prior, tree) {
  branches <- tree$name[tree$parent > 0]
  lapply(stats::setNames(nm = parameter_names(prior)), function(name) {
    value <- prior[[name]]
    if (is.null(names(value))) {
      return(rep(value, length(branches)))
    }
    names(value) <- full_names(names(value), branches)
    match_names(names(value), branches, "network below the root", name)
    lacking <- setdiff(branches, names(value))
    if (length(lacking) > 0) {
      fail("argument", "`", name, "` has no value for the branch into ", named(lacking), ".")
    }
    unname(value[branches])
  })
}

# Adds to a specification the `gain` and `loss` of each node, from those of the branches.
set_branches <- function(spec, values) {
  if (!is.null(values$lambda)) {
    values <- list(gain = exp(-values$lambda), loss = exp(-values$lambda))
  }
  below <- spec$tree$parent > 0
  spec$gain <- replace(numeric(length(below)), below, values$gain %||% 0)
  spec$loss <- replace(rep(1, length(below)), below, values$loss %||% 1)
  check_gain_loss(spec$gain, spec$loss)
  spec
}

#' @export
print.slt_prior <- function(x, ...) {
  writeLines(paste("<slt_prior>", format_recipe(check_prior(x))))
  invisible(x)
}

set_tree <- function(spec, tree, prior) {
  contexts <- spec$data$contexts
  spec$prior <- prior
  spec$tree <- if (inherits(prior, "slt_independent")) {
    new_tree(contexts, integer(length(contexts)))
  } else {
    tree
  }
  spec$context <- match(spec$tree$name, contexts, nomatch = 0L)
  spec
}

# The same with each context on its own.
unshared <- function(spec) set_branches(set_tree(spec, NULL, slt_independent()), list())
