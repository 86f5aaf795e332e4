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

# Values of one condition that stray the same way, too many for chance, are no accidents: they are
# what the model lacks, such as a peak in some lines. This fits again with their trust restored.
with_agreement <- function(design, own, fits) {
  if (sum(lengths(lapply(fits, `[[`, "doubted"))) < 2) {
    return(fits)
  }
  way <- do.call(rbind, Map(own, fits, f = function(one, fit) {
    replace(array(0, dim(one$y)), fit$doubted, sign(fit$residual[fit$doubted]))
  }))
  n <- tabulate(design$condition)
  # Of two replicates that contradict each other, one strays each way.
  lead <- rowsum(way, design$condition)
  chance <- stats::pbinom(abs(lead) - 1, n, max(mean(way > 0), mean(way < 0)), lower.tail = FALSE)
  agrees <- way != 0 & (chance < 1e-4 & abs(lead) >= pmax(n / 4, 2))[design$condition, ]
  Map(own, fits, design$parts, f = function(one, fit, part) {
    kept <- !agrees[part$at, ][fit$doubted]
    if (all(kept)) {
      return(fit)
    }
    fit[c("doubted", "trust")] <- list(fit$doubted[kept], fit$trust[kept])
    again <- solve_context(
      design, part, one$y, design$ridge, results_of(design), weight = with_trust(one, fit)$weight
    )
    again$df <- pmax(again$df - colSums(1 - trust_in(one, fit)), 0)
    c(again[lengths(again) > 0], fit[c("doubted", "trust", "robust")], list(
      wild = intersect(fit$wild, fit$doubted)
    ))
  })
}

# How far down failures lie; Inf if nowhere. They are a cluster apart from the rest,
# in which at least a third are wild. `wild` are the depths of the wild values, and `sound` those of
# values that their replicates bear out.
failure_depth <- function(wild, sound) {
  wild <- wild[wild > 0]
  depth <- c(wild, sound)
  sorted <- order(-depth)
  depth <- depth[sorted]
  gain <- cumsum(ifelse(sorted <= length(wild), 1, -0.5))
  nearer <- findInterval(-depth / 2, -depth) - seq_along(depth)
  gain <- (gain - nearer) * (depth >= stats::quantile(c(wild, 0), 0.1))
  if (max(gain, 0) < 10) Inf else 0.9 * depth[which.max(gain)]
}

# A logical matrix of all rows: the values that lie among failures, below or above the rest. These
# may lie at one level, as at a background, or at one distance from their context's median.
deep_cells <- function(design, own, fits) {
  stacked <- function(f) do.call(rbind, Map(f, own, fits, design$parts))
  raw <- stacked(function(one, fit, part) times_columns(one$raw, ifelse(one$guarded, NA, 1)))
  wild <- stacked(function(one, fit, part) replace(array(FALSE, dim(one$y)), fit$wild, TRUE))
  sound <- stacked(function(one, fit, part) {
    weight <- with_trust(one, fit)$weight
    scaled <- solve_context(design, part, one$y, design$ridge, "scaled", weight = weight)$scaled
    replace(abs(scaled), fit$doubted, NA)
  })
  level <- raw + t(by_context(own, "centre")[[1]])[design$context, , drop = FALSE]
  level <- level - stats::median(level, na.rm = TRUE)
  deep <- FALSE
  for (way in c(-1, 1)) {
    for (depth in list(way * raw, way * level)) {
      known <- wild | deep & !is.na(deep)
      deep <- deep | depth >= failure_depth(depth[known], depth[which(sound < depth / 2 & !known)])
    }
  }
  deep
}

# The cells of each context that are failures, even without a replicate or among several. All values
# of a treatment may lie as deep for a real cause: if they do in most contexts; or in one whose
# other samples seldom do, and such groups are more common than chance would make them.
failed_cells <- function(design, own, fits) {
  deep <- if (sum(lengths(lapply(fits, `[[`, "wild"))) >= 10) deep_cells(design, own, fits)
  if (!any(deep, na.rm = TRUE)) {
    return(NULL)
  }
  rate <- mean(deep, na.rm = TRUE)
  sums <- function(group) {
    list(found = rowsum(1 * deep, group, na.rm = TRUE), n = rowsum(1 - is.na(deep), group))
  }
  all <- sums(design$treatment)
  common <- all$found > 0.7 * all$n & rate^all$found < 1e-4
  group <- row_groups(cbind(design$treatment, design$context))
  one <- sums(group)
  context <- design$context[!duplicated(group)]
  others <- lapply(one, function(x) rowsum(x, context)[context, , drop = FALSE] - x)
  whole <- one$found == one$n & one$n > 0 & others$found <= max(3 * rate, 0.15) * others$n
  chance <- rate^one$n / stats::ave(1 * whole, one$n)
  failed <- deep & !common[design$treatment, , drop = FALSE] &
    !(whole & one$n > 1 & chance < 0.3)[group, , drop = FALSE]
  lapply(design$parts, function(part) which(failed[part$at, ]))
}
