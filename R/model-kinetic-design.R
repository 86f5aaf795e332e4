# The designs of the kinetic model: scaled parents, their curves, and the filter that whitens them.

# In the order of slt_kinetics in src/core/kinetic.h.
filter_settings <- c("timescale", "noise", "push", "start", "washout")

kinetic_predictors <- function(data, regulators) {
  carry_forward(regulator_values(data, regulators), data$series)
}

# Parents are centred and scaled. One that has no value yet stands at its mean.
kinetic_part <- function(part, like) {
  part$scaled <- like$scaled %||% standardise(part$x)[c("centre", "norm")]
  x <- part$x - rep(part$scaled$centre[1, ], each = nrow(part$x))
  x <- times_columns(x, inverse(part$scaled$norm))
  part$x <- replace(x, is.na(x), 0)
  if (is.null(like)) part$limits <- apply(part$x, 2, range)
  part
}

kinetic_keys <- function(likelihood, responses) {
  settings <- likelihood$settings
  setting <- as.matrix(settings[match(responses, settings$variable), -1])
  list(setting = setting, columns = setting[, "degree"], rows = row_groups(setting))
}

# The plain plan with a `curved` twin for each column of measured values. The `pivot` of a twin
# makes the straight column's coefficient the average slope, and the `centre` makes a fixed effect
# the shift from the uninhibited average. Neither changes what the columns span.
kinetic_plan <- function(model, part, own, setting) {
  plan <- plan_columns(model, part, any(own))
  is_value <- function(plan) plan$kind %in% c("value", "inhibited")
  twins <- which(
    is_value(plan) & !c(TRUE, part$is_input)[plan$owner + 1] & setting[["degree"]] == 2
  )
  all <- c(seq_along(plan$owner), twins)
  plan <- c(lapply(plan, `[`, all), list(curved = duplicated(all)))
  plan <- lapply(plan, `[`, order(plan$owner))
  raw <- raw_columns(model, plan, part, own)
  moment <- function(x) replace(colMeans(x, na.rm = TRUE), colSums(!is.na(x)) == 0, 0)
  plan$pivot <- moment(raw)
  free <- uses(model, "fixed_out") && !uses(model, "mechanism_in")
  plan$centre <- (free & is_value(plan)) *
    ifelse(plan$curved, moment(raw^2) - 2 * plan$pivot^2, plan$pivot)
  plan
}

# The columns before they are followed. A curve is not continued beyond the `limits` of the data.
kinetic_columns <- function(model, plan, part, own, limits = NULL) {
  raw <- raw_columns(model, plan, part, own)
  each <- function(x) rep(x, each = nrow(raw))
  bent <- raw[, plan$curved]
  if (!is.null(limits)) {
    owner <- plan$owner[plan$curved]
    bent <- pmin(pmax(bent, each(limits[1, owner])), each(limits[2, owner]))
  }
  raw[, plan$curved] <- bent * (bent - each(2 * plan$pivot[plan$curved]))
  raw <- raw - each(plan$centre)
  replace(raw, is.na(raw), 0)
}

# The times of a part's rows as the filter reads them. A baseline that starts several series tells
# each where it starts, but is `counted` once.
new_course <- function(part, observed) {
  data <- part$data
  time <- data$time[part$row]
  list(
    time = time - time[match(data$series[part$row], data$series[part$row])], clock = time,
    observed = as.integer(observed),
    counted = as.integer(observed & !duplicated(replace(data$sample[part$row], !observed, 0L)))
  )
}

# See slt_filter_columns() in src/glue/kinetic.c.
run_filter <- function(course, setting, followed, plain) {
  columns <- cbind(followed, replace(plain, is.na(plain), 0))
  result <- .Call(C_filter_columns, course, setting[filter_settings], columns, NCOL(followed))
  rownames(result$steps) <- c(
    "decay", "push", "start", "gain_process", "gain_push", "gain_start", "variance", "scale"
  )
  result
}

kinetic_whiten <- function(model, part, x, y, used, picked, setting) {
  course <- new_course(part, used)
  z_centre <- matrix(colMeans(part$z), 1)
  z <- cbind(1, part$z - rep(c(z_centre), each = nrow(x)))
  filtered <- run_filter(course, setting, x, cbind(z, y))
  rows <- picked_rows(part, which(used), picked)
  # Of the copies of a sample, only those in the first series that has it count.
  sample <- part$data$sample[part$row[rows]]
  rows <- rows[rows == rows[match(sample, sample)]]
  variance <- filtered$steps["variance", rows]
  white <- function(columns) filtered$news[rows, columns, drop = FALSE] * (1 / sqrt(variance))
  x0 <- white(ncol(x) + seq_len(ncol(z)))
  base <- new_base(NULL, x0, intercept = TRUE)
  list(
    rows = rows, x = white(seq_len(ncol(x))), y = white(-seq_len(ncol(x) + ncol(z))), base = base,
    log_det = sum(log(variance)) + base$log_det, z_centre = z_centre,
    keep = list(
      n_later = sum(x0[, 1]^2), setting = setting, scaled = part$scaled, limits = part$limits,
      level = x0[, 1], place = sequence(rle(part$data$series[part$row])$lengths)[rows]
    )
  )
}
