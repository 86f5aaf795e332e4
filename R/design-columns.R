# The second step from samples to Gram matrices: the columns, and the removal of X0 from them.

# The design columns, sorted by the regulator that owns them; those of owner 0 are in every
# model. `targeted` says whether the response is itself inhibited in some rows. The kinds are
# "value" (of the owner), "inhibited" (its second column under a mechanism model), and the
# indicators "target" (the owner is inhibited), "treatment", "knockout" and "response".
plan_columns <- function(model, part, targeted) {
  inhibits <- part$inhibits
  all <- seq_len(ncol(inhibits))
  inhibited <- all[colSums(inhibits) > 0]
  shifts <- uses(model, "fixed_out")
  by_treatment <- shifts && identical(model[["fixed_effects"]], "treatment")
  pairs <- if (by_treatment) which(inhibits, arr.ind = TRUE) else matrix(0L, 0, 2)
  owners <- list(
    response = if (targeted && uses(model, "fixed_in")) 0L,
    value = all,
    inhibited = if (uses(model, "mechanism_out")) {
      inhibited
    } else if (targeted && uses(model, "mechanism_in")) {
      all
    },
    target = if (shifts && !by_treatment) inhibited,
    knockout = all[colSums(part$knocks) > 0],
    treatment = pairs[, 2]
  )
  owner <- unlist(owners, use.names = FALSE)
  treatment <- c(
    rep(NA_character_, length(owner) - nrow(pairs)), rownames(inhibits)[pairs[, 1]]
  )
  plan <- list(owner = owner, kind = rep(names(owners), lengths(owners)), treatment = treatment)
  lapply(plan, `[`, order(owner))
}

# The plan that all contexts share for responses that are not inhibited. It carries its `index`,
# which taking some of its columns drops.
usual_plan <- function(model, frame) {
  plan <- plan_columns(model, frame, FALSE)
  structure(plan, index = index_columns(plan, frame$inhibits))
}

# The planned columns of a part, before centring. NA marks a row in which a column is switched off.
# `own` marks the rows in which the response is inhibited.
raw_columns <- function(model, plan, part, own, ...) {
  inhibited <- function(columns) part$inhibits[part$treatment, plan$owner[columns], drop = FALSE]
  raw <- part$x[, pmax.int(plan$owner, 1L), drop = FALSE]
  dimnames(raw) <- NULL
  values <- which(plan$kind == "value")
  second <- which(plan$kind == "inhibited")
  if (uses(model, "mechanism_in")) {
    raw[own, values] <- NA
    raw[!own, second] <- NA
  } else if (uses(model, "perfect_out") || uses(model, "mechanism_out")) {
    values <- values[colSums(part$inhibits)[plan$owner[values]] > 0]
    raw[, values][inhibited(values)] <- NA
    if (length(second) > 0) raw[, second][!inhibited(second)] <- NA
  }
  raw[, plan$kind == "target"] <- inhibited(plan$kind == "target")
  raw[, plan$kind == "response"] <- own
  knocked <- plan$kind == "knockout"
  if (any(knocked)) raw[, knocked] <- part$knocks[part$knockout, plan$owner[knocked]]
  for (j in which(plan$kind == "treatment")) {
    raw[, j] <- rownames(part$inhibits)[part$treatment] == plan$treatment[j]
  }
  raw
}

# Takes out of each knocked-out regulator's values what its knock-out did to them. The columns
# span the same, but the indicator's coefficient is then the whole effect of the knock-out.
with_total_shifts <- function(raw, plan, used, weight) {
  level <- function(rows, j) {
    if (is.null(weight)) {
      return(mean(raw[rows, j], na.rm = TRUE))
    }
    stats::weighted.mean(raw[rows, j], weight[rows], na.rm = TRUE)
  }
  for (j in which(plan$kind == "knockout")) {
    value <- match(plan$owner[j], plan$owner)
    hit <- raw[, j] == max(raw[, j])
    fall <- level(hit & used, value) - level(!hit & used, value)
    if (is.finite(fall) && !anyNA(raw[hit, value])) raw[hit, value] <- raw[hit, value] - fall
  }
  raw
}

inverse <- function(norm) replace(1 / norm, norm == 0, 0)

times_columns <- function(x, factor) x * rep(factor, each = nrow(x))

# x'y, or x'x.
cross_product <- function(x, y = NULL) .Call(C_cross_product, x, y, chosen_build())

# X0 has an indicator for each class of rows in `first`, and the columns `z`. Without `first` it
# has only those, of which the first is the `intercept` if there is one. With a `weight` for
# each row, its basis and the columns that it is removed from are multiplied by the weights' roots.
new_base <- function(first, z, intercept = FALSE, weight = NULL) {
  base <- list(first = first, intercept = intercept, rank = any(first) + !all(first), log_det = 0)
  base$weight <- weight
  if (ncol(z) == 0 || nrow(z) == 0) {
    return(base)
  }
  # A lone intercept, as in every design of a kinetic fit, needs no decomposition.
  if (intercept && ncol(z) == 1) {
    squares <- max(sum(z^2), 1e-300)
    base[c("rank", "log_det")] <- list(1L, log(squares))
    return(c(base, list(basis = z, squares = squares, solver = matrix(1))))
  }
  scaled <- centre_columns(z, base)
  decomposition <- qr(scaled$unit, tol = 1e-5)
  kept <- seq_len(decomposition$rank)
  basis <- qr.Q(decomposition)[, kept, drop = FALSE]
  used <- decomposition$pivot[kept]
  root <- times_columns(qr.R(decomposition)[kept, kept, drop = FALSE], scaled$norm[used])
  # `solver` turns coefficients on the basis into coefficients on `z`.
  solver <- matrix(0, ncol(z), length(kept))
  if (length(kept) > 0) solver[used, ] <- backsolve(root, diag(length(kept)))
  base[c("rank", "log_det")] <- list(base$rank + length(kept), 2 * sum(log(abs(diag(root)))))
  c(base, list(basis = basis, squares = 1, solver = solver, centre = scaled$centre))
}

# As standardise(), without centring.
unit_columns <- function(x) {
  x[is.na(x)] <- 0
  norm <- sqrt(.colSums(x * x, nrow(x), ncol(x)))
  centre <- matrix(if (nrow(x) > 0) 0 else NA_real_, 1, ncol(x))
  list(unit = times_columns(x, inverse(norm)), centre = centre, norm = norm)
}

weigh_rows <- function(x, base) if (is.null(base$weight)) x else x * sqrt(base$weight)

# The indicators of the classes of rows in X0.
base_classes <- function(base) cbind(!base$first, base$first) + 0

# As standardise(), in the classes of rows and with the weights that X0 has.
centre_columns <- function(x, base) {
  if (is.null(base$first)) {
    return(unit_columns(weigh_rows(x, base)))
  }
  plain <- standardise(x, base$first)
  if (is.null(base$weight)) {
    return(plain)
  }
  seen <- !is.na(unname(x))
  classes <- base_classes(base) * base$weight
  shift <- crossprod(classes, plain$unit) * inverse(crossprod(classes, seen))
  own <- unit_columns(weigh_rows((plain$unit - shift[base$first + 1, , drop = FALSE]) * seen, base))
  list(
    unit = own$unit, centre = plain$centre + times_columns(shift, plain$norm),
    norm = plain$norm * own$norm
  )
}

# Makes columns orthogonal to X0, and of norm 1 or 0. Gives them as `unit`, with the `norm` that
# they had, their `centre` in each class of rows, and their `slopes` on the covariates.
remove_base <- function(x, base) {
  if (is.null(base$basis)) {
    return(centre_columns(x, base))
  }
  columns <- if (is.null(base$first)) {
    unit <- weigh_rows(replace(x, is.na(x), 0), base)
    list(unit = unit, centre = matrix(0, 1, ncol(x)), norm = rep(1, ncol(x)))
  } else {
    centre_columns(x, base)
  }
  along <- unname(crossprod(base$basis, columns$unit)) / base$squares
  left <- columns$unit - base$basis %*% along
  squares <- .colSums(left^2, nrow(x), ncol(x))
  share <- sqrt(squares) * (squares > 1e-22 * colSums(along^2) * base$squares)
  slopes <- times_columns(base$solver %*% along, columns$norm)
  list(
    unit = times_columns(left, inverse(share)), norm = columns$norm * share,
    centre = if (base$intercept) slopes[1, , drop = FALSE] else columns$centre,
    slopes = if (base$intercept) slopes[-1, , drop = FALSE] else slopes
  )
}

# Some of the columns that remove_base() has made.
take_columns <- function(columns, kept) {
  if (all(kept)) {
    return(columns)
  }
  lapply(columns, function(x) if (is.matrix(x)) x[, kept, drop = FALSE] else x[kept])
}

# Where each regulator's columns `start`, and the column of its `shift` under an intervention. Of
# several treatments, that with the fewest targets says most about one of them. A knock-out says
# less than an inhibitor of what the measured form does.
index_columns <- function(plan, inhibits) {
  shifts <- which(plan$kind == "treatment")
  if (length(shifts) > 0) {
    shifts <- shifts[order(-rowSums(inhibits)[match(plan$treatment[shifts], rownames(inhibits))])]
  }
  shifts <- c(which(plan$kind == "knockout"), shifts, which(plan$kind == "target"))
  list(
    start = cumsum(tabulate(plan$owner + 1L, ncol(inhibits) + 1L)),
    shift = replace(rep(-1L, ncol(inhibits)), plan$owner[shifts], shifts - 1L)
  )
}
