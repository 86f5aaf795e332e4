# Failures that no replicate contradicts, found by their likeness to wild values or by their leap.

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

# Two failures of three outvote the good value, which then looks wild although it is like the rest
# of its context. Where most wild values go one way, this finds the others of its condition,
# unless all its replicates lie as deep in some context.
outvoting_cells <- function(design, raw, wild) {
  way <- sum(raw[wild], na.rm = TRUE) / sum(abs(raw[wild]), na.rm = TRUE)
  if (!isTRUE(abs(way) > 0.6)) {
    return(FALSE)
  }
  depth <- sign(way) * raw
  far <- stats::quantile(depth[wild], 0.5, na.rm = TRUE, names = FALSE) / 2
  group <- row_groups(cbind(design$condition, design$context))
  outvoted <- rowsum(wild * abs(raw), group, na.rm = TRUE) / rowsum(1 * wild, group)
  whole <- rowsum(1 * (depth <= far), group, na.rm = TRUE) == 0 &
    rowsum(1 * (depth > far), group, na.rm = TRUE) > 1
  real <- rowsum(1 * whole, design$condition[!duplicated(group)]) > 0
  depth > pmax(3 * replace(outvoted, is.na(outvoted), Inf)[group, , drop = FALSE], far) &
    !real[design$condition, , drop = FALSE]
}

# One context's values less the median of its controls; NULL unless those are one series.
control_gaps <- function(one, part, design) {
  control <- which(design$untreated[part$at])
  if (length(control) >= 4 && !anyDuplicated(design$setting$time[part$at[control]])) {
    one$raw - rep(column_medians(one$raw[control, , drop = FALSE]), each = length(part$at))
  }
}

# A control without a replicate cannot be contradicted, so its failure would be an effect of every
# drug. One is taken to have failed if it leaps from its series by 15 standard deviations of the
# whole variable, or by 4 in a sample that leaps in many variables; before the last time; and in one
# context alone. So are the values of that time which lie with it, unless all do, or most do and
# the peak still shows in them at the next time.
leaping_cells <- function(design, own) {
  gaps <- if (length(design$times) >= 4) Map(control_gaps, own, design$parts, list(design))
  judged <- which(lengths(gaps) > 0)
  if (length(judged) < 3) {
    return(NULL)
  }
  sums <- robust_squares(do.call(rbind, lapply(own, `[[`, "raw")), 1)
  spread <- sqrt(sums$squares / sums$df)
  rows <- unlist(lapply(design$parts[judged], `[[`, "at"))
  controls <- take_rows(
    list(gap = do.call(rbind, gaps), time = design$setting$time[rows]), design$untreated[rows]
  )
  Map(gaps, own, design$parts, f = function(gap, one, part) {
    time <- design$setting$time[part$at]
    control <- which(design$untreated[part$at] & !is.null(gap))
    unlist(lapply(control[time[control] < max(time[control], -Inf)], function(row) {
      far <- replace(abs(gap[row, ]) / spread, spread == 0 | one$guarded, NA)
      j <- which(far > if (sum(far > 15, na.rm = TRUE) >= max(3, length(far) / 50)) 4 else 15)
      share <- function(gaps, at) times_columns(gaps[at, j, drop = FALSE], 1 / gap[row, j])
      alone <- colSums(share(controls$gap, controls$time == time[row]) > 0.5, na.rm = TRUE) == 1
      like <- share(gap, time == time[row]) > 0.7
      after <- time == min(time[time > time[row]])
      fading <- share(gap, after) > pmax(rep(4 / far[j], each = sum(after)), 0.1)
      most <- function(holds) colSums(holds, na.rm = TRUE) > max(nrow(holds) / 2, 1)
      open <- alone & colSums(!like, na.rm = TRUE) > 0 & !(most(like) & most(fading))
      like <- times_columns(like, open)
      outer(which(time == time[row]), (j - 1) * length(time), "+")[which(like > 0)]
    }))
  })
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
  deep | outvoting_cells(design, raw, wild)
}

# Whether another context has the same `pattern` of deep and other values. Rows are the `kind`s of
# sample in each `context`.
is_echoed <- function(pattern, kind, context) {
  mixed <- rowsum(1 * pattern, context) > 0 & rowsum(1 - pattern, context) > 0
  key <- paste(col(mixed), round(rowsum(pattern * sqrt(kind + pi), context), 8))[mixed]
  replace(mixed, mixed, key %in% key[duplicated(key)])[context, , drop = FALSE]
}

# Where `deep` values have a real cause, judged by each `kind` of sample. All values of a kind may
# lie deep: if they do in most contexts; or in one whose other samples seldom do, and such groups
# are more common than chance would make them. Like drugs do not count against each other there. A
# control does, unless another context is alike: both may be silent until a ligand is given.
real_depths <- function(kind, deep, design) {
  rate <- mean(deep, na.rm = TRUE)
  sums <- function(group) {
    list(found = rowsum(1 * deep, group, na.rm = TRUE), n = rowsum(1 - is.na(deep), group))
  }
  all <- sums(kind)
  common <- all$found > 0.7 * all$n & rate^all$found < 1e-4
  group <- row_groups(cbind(kind, design$context))
  first <- !duplicated(group)
  one <- sums(group)
  context <- design$context[first]
  whole <- one$found == one$n & one$n > 0
  most <- one$found > one$n / 2
  alike <- whole & one$n > 1 & !design$untreated[first]
  others <- lapply(one, function(x) {
    of_context <- function(x) rowsum(x, context)[context, , drop = FALSE]
    of_context(x) - ifelse(alike, of_context(x * alike), x)
  })
  whole <- whole &
    (others$found <= max(3 * rate, 0.15) * others$n | is_echoed(most, kind[first], context))
  chance <- rate^one$n / stats::ave(1 * whole, one$n)
  real <- whole & one$n > 1 & chance < 0.3
  # Where one context shows that, most replicates of another are enough.
  real <- (rowsum(1 * real, kind[first]) > 0)[kind[first], , drop = FALSE] & most
  common[kind, , drop = FALSE] | real[group, , drop = FALSE]
}

# The cells of each context that are failures, even without a replicate or among several. A real
# effect may be deep under a whole treatment, or at one time or dose of it.
failed_cells <- function(design, own, fits) {
  deep <- if (sum(lengths(lapply(fits, `[[`, "wild"))) >= 10) deep_cells(design, own, fits)
  if (!any(deep, na.rm = TRUE)) {
    return(NULL)
  }
  real <- lapply(unique(design[c("treatment", "condition")]), real_depths, deep, design)
  failed <- deep & !Reduce(`|`, real)
  lapply(design$parts, function(part) which(failed[part$at, ]))
}
