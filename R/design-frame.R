# The first step from samples to Gram matrices: the rows of each context's regression.
#
# A likelihood is the part of a fit that its scores depend on. `picked` lists the data's rows to
# use, perhaps repeatedly, and is NULL outside resampling. `tuned` holds the settings of
# `tunable_settings` that were learned. A likelihood may also bring the `weights` of its rows.
likelihood_fields <- c("data", "model", "regulators", "responses", "settings", "tuned", "picked")

likelihood_of <- function(spec, picked = spec[["picked"]]) {
  replace(parts_of(spec, likelihood_fields), "picked", list(picked))
}

# The value of `hidden` or `power`, given or learned. Until it is learned, it has no effect.
setting_of <- function(likelihood, name) {
  learned <- likelihood$tuned[names(likelihood$tuned) == name]
  plain <- c(hidden = 0, power = 1)[[name]]
  c(likelihood$settings[[name]], unname(learned), likelihood$model[[name]], plain)[1]
}

# The g of regressions on `n` rows.
g_of <- function(likelihood, n) {
  g <- likelihood$model[["g"]]
  if (is.numeric(g)) rep_len(g, length(n)) else n * c(likelihood$tuned, g = 1)[["g"]]
}

uses <- function(model, name) name %in% model[["interventions"]]

heeds_knockouts <- function(model) "interventions" %in% names(model)

# A logical matrix, rows by responses: where an intervention cuts a response off from its parents.
# NULL if none does.
cut_off <- function(data, model, rows, responses) {
  inhibits <- inhibition(data, responses) & uses(model, "perfect_in")
  knocks <- knocked_out(data, responses) & heeds_knockouts(model)
  if (any(inhibits) || any(knocks)) {
    inhibits[data$treatment[rows], , drop = FALSE] | knocks[data$knockout[rows], , drop = FALSE]
  }
}

# A logical matrix, treatments by responses: where a response has columns for its own inhibition.
inhibited_responses <- function(data, model, responses) {
  inhibition(data, responses) & (uses(model, "fixed_in") || uses(model, "mechanism_in"))
}

# What each row of the regression knows, for the likelihood's own data or for new ones: its `row` in
# the data, predictors `x`, responses `y` (NA where `cut` off) and covariates `z`.
new_frame <- function(likelihood, regulators, responses, data = likelihood$data) {
  model <- likelihood$model
  steps <- model_steps(model)
  rows <- model_rows(model, data)
  transform <- box_cox(likelihood$data, setting_of(likelihood, "power"))
  y <- data$values[rows$row, responses, drop = FALSE]
  cut <- cut_off(data, model, rows$row, responses)
  if (!is.null(cut)) y[cut] <- NA
  z <- data$covariates
  # Samples under an input that was not asked for are no controls.
  if (!is.null(model[["others"]])) z <- cbind(z, data$inputs[, model$others, drop = FALSE])
  list(
    data = data, steps = steps, transform = transform, inhibits = inhibition(data, regulators),
    knocks = knocked_out(data, regulators) & heeds_knockouts(model),
    is_input = regulators %in% colnames(data$inputs),
    hits = inhibited_responses(data, model, responses),
    by_context = split(
      seq_along(rows$row), factor(data$context[rows$row], seq_along(data$contexts))
    ),
    row = rows$row, first = rows$first, y = transform$forth(y), cut = cut,
    x = transform$forth(steps$predictors(data, regulators))[rows$before, , drop = FALSE],
    z = z[rows$row, , drop = FALSE]
  )
}

# The frame of one context. With `like`, a design, its parents are scaled as that design's were.
context_part <- function(frame, model, context, like = NULL) {
  at <- frame$by_context[[context]]
  row <- frame$row[at]
  part <- c(frame[c("data", "steps", "transform", "inhibits", "knocks", "is_input", "hits")], list(
    context = context, row = row, first = frame$first[at], treatment = frame$data$treatment[row],
    knockout = frame$data$knockout[row], x = frame$x[at, , drop = FALSE],
    y = frame$y[at, , drop = FALSE], z = frame$z[at, , drop = FALSE],
    cut = frame$cut[at, , drop = FALSE], weight = relative_weights(frame$weights[row])
  ))
  frame$steps$part(part, like)
}

# The same with only some of its regulators.
with_regulators <- function(part, chosen) {
  for (name in c("x", "inhibits", "knocks")) part[[name]] <- part[[name]][, chosen, drop = FALSE]
  replace(part, "is_input", list(part$is_input[chosen]))
}

# Some weights with a mean of 1; NULL if they are equal.
relative_weights <- function(weight) if (any(weight != weight[1])) weight / mean(weight)

# Those of some rows of a part that count, each as often as it was picked.
picked_rows <- function(part, rows, picked) {
  if (is.null(picked)) rows else rows[match(picked, part$row[rows], nomatch = 0L)]
}

# The responses of a part in groups that are inhibited in the same rows, and have the same `key`.
alike_responses <- function(part, key = NULL) {
  n <- ncol(part$hits)
  if (is.null(key) && !any(part$hits)) {
    return(list(seq_len(n)))
  }
  group_columns(part$hits, key)
}

# The columns of a logical matrix in groups of equal ones that also have the same `key`.
group_columns <- function(marks, key = NULL) {
  key <- as.character(key %||% character(ncol(marks)))
  special <- which(colSums(marks) > 0)
  key[special] <- vapply(special, function(j) {
    paste(c(key[j], 0, which(marks[, j])), collapse = " ")
  }, "")
  unname(split(seq_along(key), match(key, key)))
}
