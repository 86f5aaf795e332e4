# Finds the samples that lie among those of another group, where the groups are plainly apart.

# Each row's medians, which are those of its group; NA in a group of fewer than `least` rows.
group_medians <- function(x, group, least = 1) {
  group <- match(group, unique(group))
  medians <- matrix(NA_real_, ncol(x), max(group))
  for (own in Filter(function(own) length(own) >= least, split(seq_along(group), group))) {
    medians[, group[own[1]]] <- column_medians(x[own, , drop = FALSE])
  }
  t(medians)[group, , drop = FALSE]
}

# The values `x` and each group's `centre`, in units of the spread within groups. That is robust,
# but a variable that leaps in a few samples must not outweigh the rest.
scaled_groups <- function(x, group) {
  centre <- group_medians(x, group, 3)
  apart <- abs(x - centre)
  spread <- pmax(
    1.48 * column_medians(replace(apart, apart == 0, NA)), sqrt(colMeans(apart^2, na.rm = TRUE)) / 2
  )
  origin <- rep(colMeans(centre, na.rm = TRUE), each = nrow(x))
  scaled <- function(values) times_columns(values - origin, 1 / spread)
  list(x = scaled(x), centre = scaled(centre)[match(seq_len(max(group)), group), , drop = FALSE])
}

# Rows by groups: how much nearer, in squares, a row is to that centre than to its own, on the
# variables that all three have.
nearness <- function(x, centre, group) {
  filled <- function(values) replace(values, is.na(values), 0)
  own <- x - centre[group, , drop = FALSE]
  x[is.na(own)] <- NA
  tcrossprod(
    cbind(filled(own^2 - x^2), 2 * filled(x), -!is.na(x)),
    cbind(!is.na(centre), filled(centre), filled(centre^2))
  )
}

# For the rows of group `a`: how far each lies `along` the way to group `b`, from 0 to 1, whether it
# `passes` for one of that group, and whether it does so `plainly`, on all that tells the two apart.
held_against <- function(scaled, group, a, b) {
  way <- scaled$centre[b, ] - scaled$centre[a, ]
  place <- function(own) {
    x <- sweep(scaled$x[group == own, !is.na(way), drop = FALSE], 2, scaled$centre[a, !is.na(way)])
    step <- rep(way[!is.na(way)], each = nrow(x)) + 0 * x
    list(
      along = rowSums(x * step, na.rm = TRUE) / rowSums(step^2, na.rm = TRUE),
      off = rowMeans((x - step)^2, na.rm = TRUE),
      telling = rowSums(abs(step) > 2.5, na.rm = TRUE),
      marks = rowSums(abs(step) > 2.5 & x / step > 0.5, na.rm = TRUE)
    )
  }
  own <- place(a)
  other <- place(b)
  spread <- 1.48 * c(median_of(abs(own$along)), median_of(abs(other$along - 1)))
  passes <- own$along > max(0.7, 5 * spread[1], 1 - 4 * max(spread[2], 0.05)) & spread[2] < 0.25 &
    own$off < 4 * max(median_of(other$off), 1) & own$marks >= pmax(0.7 * own$telling, 2)
  plainly <- own$marks >= pmax(0.9 * own$telling, 4)
  list(along = own$along, passes = passes %in% TRUE, plainly = plainly)
}

median_of <- function(x) stats::median(x, na.rm = TRUE)

# Each `row` of `x` that is `like` another group. A treatment can make one group resemble another,
# so either a row of that group in the same `block` must look like this one's in return, or
# `is_odd(row, mates, along)` must say that the others of its group show no such thing.
find_lookalikes <- function(x, group, block, is_odd) {
  found <- list(row = integer(), like = integer(), odd = logical())
  if (sum(tabulate(group) >= 3) < 2) {
    return(found[1:2])
  }
  scaled <- scaled_groups(x, group)
  near <- nearness(scaled$x, scaled$centre, group)
  like <- max.col(near, "first")
  gain <- near[cbind(seq_along(like), like)]
  rows <- order(-gain)[seq_len(sum(gain > 16))]
  pair <- row_groups(cbind(group, like)[rows, , drop = FALSE])
  for (own in utils::head(split(rows, pair), 40)) {
    mates <- which(group == group[own[1]])
    held <- held_against(scaled, group, group[own[1]], like[own[1]])
    own <- intersect(mates[held$passes], own)
    found <- join_columns(list(found, list(
      row = own, like = like[own],
      odd = own %in% mates[held$plainly] & vapply(own, is_odd, NA, mates, held$along)
    )))
  }
  rows <- found$row
  # Of several groups that are alike, the nearest need not be the right one.
  suits <- near[rows, group[rows], drop = FALSE] / gain[rows]
  mutual <- suits * (pmin(suits, t(suits)) > 0.7 & outer(block[rows], block[rows], "=="))
  paired <- rowSums(mutual) > 0
  found$like[paired] <- group[rows][max.col(mutual, "first")][paired]
  take_rows(found[1:2], paired | found$odd)
}
