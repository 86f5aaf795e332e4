# Values that are accidents, such as failed spots. Least squares distrust those that their
# replicates contradict. This finds how far that is, and what else looks like them.

# A value loses weight beyond as far as four standard deviations of normal noise would reach.
wild_tail <- stats::pnorm(-4)

# The residual beyond which a value is wild, responses by contexts.
wild_limits <- function(fits, own) {
  noise <- moderate_noise(by_context(lapply(fits, `[[`, "robust")))
  limit <- sqrt(noise$variance) * -stats::qt(wild_tail, pmax(round(noise$df), 1))
  replace(limit, is.na(limit) | limit == 0 | by_context(own, "guarded")[[1]], Inf)
}

# How far from their medians, on the side of `direction`, failures lie; Inf if nowhere. They are a
# cluster apart from the rest, in which at least a third are wild. `wild` are the distances of the
# wild values, and `sound(direction, beyond)` gives those of values that their replicates bear out.
failure_depth <- function(wild, sound, direction) {
  wild <- direction * wild[direction * wild > 0]
  if (length(wild) < 10) {
    return(Inf)
  }
  depth <- c(wild, sound(direction, stats::quantile(wild, 0.1) / 2))
  sorted <- order(-depth)
  depth <- depth[sorted]
  gain <- cumsum(ifelse(sorted <= length(wild), 1, -0.5))
  nearer <- findInterval(-depth / 2, -depth) - seq_along(depth)
  gain <- (gain - nearer) * (depth >= stats::quantile(wild, 0.1))
  if (max(gain) < 10) Inf else 0.9 * depth[which.max(gain)]
}

# The cells of each context that lie where failures do, unless too many of one treatment lie there
# for chance. So a failure is known even without a replicate, or among several.
failed_cells <- function(design, own, fits) {
  wild <- unlist(Map(function(one, fit) one$raw[fit$wild], own, fits))
  sound <- function(direction, beyond) {
    unlist(Map(own, fits, design$parts, f = function(one, fit, part) {
      weight <- with_trust(one, fit)$weight
      scaled <- solve_context(design, part, one$y, design$ridge, "scaled", weight = weight)$scaled
      depth <- direction * one$raw
      deep <- setdiff(which(depth >= beyond), fit$doubted)
      depth[deep[which(abs(scaled[deep]) < depth[deep] / 2)]]
    }))
  }
  depth <- c(failure_depth(wild, sound, -1), failure_depth(wild, sound, 1))
  if (all(depth == Inf)) {
    return(NULL)
  }
  is_deep <- function(x) x <= -depth[1] | x >= depth[2]
  usual <- column_medians(t(by_context(own, "centre")[[1]]))
  deep <- do.call(rbind, lapply(own, function(one) {
    # Where most samples failed, the context's own median is no guide.
    shift <- one$centre - usual
    beside <- is_deep(one$raw + rep(shift, each = nrow(one$raw)))
    lost <- which(is_deep(shift) & colSums(!beside, na.rm = TRUE) > 0)
    deep <- is_deep(one$raw)
    deep[, lost] <- beside[, lost]
    times_columns(deep, !one$guarded)
  }))
  rate <- mean(deep, na.rm = TRUE)
  seen <- 1 - is.na(deep)
  deep[is.na(deep)] <- 0
  trust <- do.call(rbind, Map(trust_in, own, fits))
  is_real <- function(group, rate) {
    n <- rowsum(seen, group)
    found <- rowsum(deep * (trust == 1), group)
    chance <- stats::pbinom(found - 1, n, rate, lower.tail = FALSE)
    (chance < 5e-4 & found > 0.7 * n)[group, , drop = FALSE]
  }
  # In one context, a variable may fail more often than others do.
  group <- row_groups(cbind(design$treatment, design$context))
  context <- design$context[!duplicated(group)]
  others <- function(x) rowsum(x, design$context)[context, ] - rowsum(x, group)
  failed <- deep & !is_real(design$treatment, rate) &
    !is_real(group, pmax(others(deep) / others(seen), rate, na.rm = TRUE))
  lapply(design$parts, function(part) which(failed[part$at, ]))
}
