# Values that are accidents, such as failed spots. Least squares distrust those that their
# replicates contradict. This finds how far that is.

# A value loses weight beyond as far as four standard deviations of normal noise would reach.
wild_tail <- stats::pnorm(-4)

# The robust squares of all contexts. Among a few samples one failure reaches most residuals, and
# then a context seems far noisier than most. It gets their noise.
robust_sums <- function(fits) {
  sums <- by_context(lapply(fits, `[[`, "robust"))
  variance <- sums$squares / sums$df
  usual <- column_medians(t(replace(variance, variance == 0, NA))) + 0 * variance
  spoiled <- which(variance > 50 * usual & length(fits) > 2)
  sums$squares[spoiled] <- (usual * sums$df)[spoiled]
  sums
}

# The residual beyond which a value is wild, responses by contexts.
wild_limits <- function(fits, own) {
  noise <- moderate_noise(robust_sums(fits))
  limit <- sqrt(noise$variance) * -stats::qt(wild_tail, pmax(round(noise$df), 1))
  limit <- replace(limit, is.na(limit) | limit == 0 | by_context(own, "guarded")[[1]], Inf)
  pmin(limit, by_context(own, "widest")[[1]] %||% Inf)
}

# Through a batch or a block, one failure reaches most residuals and hides among them. So no limit
# is wider than it would be without the covariates.
with_widest_limit <- function(design, own) {
  if (length(design$parts[[1]]$centre) == 0 || all(by_context(own, "guarded")[[1]])) {
    return(own)
  }
  design$parts <- lapply(design$parts, function(part) {
    part$x[, part$level + seq_along(part$centre)] <- 0
    part
  })
  limit <- wild_limits(solve_contexts(design, own), own)
  Map(replace, own, "widest", lapply(asplit(limit, 2), function(column) list(c(column))))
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
