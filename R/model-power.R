# The transform that `power` names.

powers <- c(1, 0.75, 0.5, 0.25, 0)

check_setting <- function(x, low, high, arg = deparse1(substitute(x))) {
  if (!is.null(x)) as.double(check_number(x, low, high, arg))
}

negative_variables <- function(data, variables) {
  values <- data$values[, intersect(variables, colnames(data$values)), drop = FALSE]
  colnames(values)[colSums(values < 0, na.rm = TRUE) > 0]
}

check_power <- function(model, data, variables) {
  negative <- if ((model[["power"]] %||% 1) < 1) negative_variables(data, variables)
  if (length(negative) > 0) {
    fail(
      "model", "`power = ", model$power, "` needs values of 0 or more, but ", named(negative),
      " has negative values.",
      hint = "Are the values logarithms already? Then use `power = 1`."
    )
  }
}

# The powers that a likelihood may take.
power_choices <- function(likelihood) {
  variables <- c(likelihood$regulators, likelihood$responses)
  likelihood$model[["power"]] %||%
    if (length(negative_variables(likelihood$data, variables)) > 0) 1 else powers
}

# The Box-Cox transform of value + a hundredth of its variable's mean, less its constant. Each
# function takes a matrix with named columns, and leaves those of inputs as they are.
box_cox <- function(data, power) {
  if (power == 1) {
    return(list(power = 1, forth = identity, back = identity, slope = function(x) 0 * x + 1))
  }
  offsets <- pmax(colMeans(data$values, na.rm = TRUE) / 100, 1e-300, na.rm = TRUE)
  on_variables <- function(f, others = identity) {
    function(x) {
      own <- colnames(x) %in% names(offsets)
      result <- others(x)
      result[, own] <- f(x[, own], rep(unname(offsets[colnames(x)[own]]), each = nrow(x)))
      result
    }
  }
  list(
    power = power,
    forth = on_variables(function(x, offset) {
      if (power == 0) log(pmax(x, 0) + offset) else (pmax(x, 0) + offset)^power / power
    }),
    back = on_variables(function(x, offset) {
      pmax((if (power == 0) exp(pmin(x, 300)) else pmax(power * x, 0)^(1 / power)) - offset, 0)
    }),
    slope = on_variables(
      function(x, offset) (pmax(x, 0) + offset)^(power - 1), function(x) 0 * x + 1
    )
  )
}

describe_power <- function(power) {
  name <- c("no transform", "the square root", "the logarithm")[match(power, 2:0 / 2)]
  if (is.na(name)) paste("the power", power) else name
}

# Plain sentences on what was learned.
describe_tuning <- function(tuned) {
  has <- function(name) name %in% names(tuned)
  c(
    if (has("hidden") && tuned[["hidden"]] == 0) {
      "Learned hidden = 0: the data show no sign of hidden causes that move all variables."
    } else if (has("hidden")) {
      paste0(
        "Learned hidden = ", tuned[["hidden"]], ": hidden causes, which move all variables a ",
        "little, make about ", round(100 * tuned[["hidden"]] / (1 + tuned[["hidden"]])),
        "% of what the edges leave unexplained."
      )
    },
    if (has("power")) {
      paste0("Learned power = ", tuned[["power"]], ": ", describe_power(tuned[["power"]]), ".")
    },
    if (has("g")) {
      paste0(
        "Learned g = ", tuned[["g"]], " times the rows: edges are taken to be ",
        if (tuned[["g"]] < 1) "weaker" else "stronger", " than the default expects."
      )
    }
  )
}
