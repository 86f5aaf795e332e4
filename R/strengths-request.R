# What a prediction of changes is asked about, as a setting (see setting_in()) whose rows have
# `names`. A dose of 0 and a time of NULL stand for the mean over those that were measured.

# The inputs that can be asked about: a combination is named by its parts.
single_inputs <- function(x) setdiff(whole_inputs(x$model, x$regulators), names(x$model$combined))

# NULL if `newdata` holds samples.
as_request <- function(newdata, x) {
  recipe <- x$data$recipe
  if (is_text(newdata) && length(newdata) > 0) {
    newdata <- data.frame(.given = newdata)
  } else if (!is.data.frame(newdata) || any(recipe$context %in% names(newdata))) {
    return(NULL)
  }
  newdata <- check_table(newdata)
  other <- setdiff(names(newdata), single_inputs(x))
  labels <- intersect(c(given_columns(recipe), ".given"), other)
  doses <- c(recipe$dose, stats::setNames(rep("dose", length(recipe$dose)), names(recipe$dose)))
  doses <- doses[doses %in% other & names(doses) %in% labels]
  time <- utils::head(intersect(c(recipe$time, "time"), other), !is.null(x$data$time))
  if (ncol(newdata) == 0 || !all(other %in% c(labels, doses, time))) {
    return(NULL)
  }
  if (!is_totals(x)) fail("argument", "Combinations need total effects: slt_strengths() of data.")
  parts <- lapply(setdiff(names(newdata), c(doses, time)), function(name) {
    text <- as_labels(newdata[[name]], name)
    if (name %in% labels) {
      label_amounts(text, name, x, newdata[intersect(doses[names(doses) == name], other)])
    } else {
      numbered_amounts(amounts_of(newdata[[name]], text) %||% NA, length(text), name, x)
    }
  })
  new_request(parts, newdata, time, x)
}

# list(inputs, doses) of a column that is named after an input.
numbered_amounts <- function(numbers, n, name, x) {
  amounts <- matrix(numbers, n, dimnames = list(NULL, name))
  design <- x$data$design
  linear <- name %in% design$name[design$linear]
  dosed <- name %in% colnames(dose_matrix(with_agent_names(x$data, x$model$by)))
  scaled <- if (linear) !identical(x$model$by, "dose") else !name %in% dosed_inputs(x)
  list(
    inputs = if (scaled) amounts else 1 * (amounts != 0),
    doses = amounts * (dosed && (linear || !scaled))
  )
}

# The inputs whose doses are known, and that do not have one in their name.
dosed_inputs <- function(x) {
  design <- with_agent_names(x$data, x$model$by)$design
  effect_names(design, colnames(x$data$values))[design$name %in% pooled_agents(design)]
}

# The same of some labels, perhaps with a table of their `doses`. Those of a `column` of the data
# mean what they mean there.
label_amounts <- function(labels, column, x, doses) {
  data <- x$data
  labels <- replace(labels, is.na(labels), "")
  rows <- read_like(labels, data, list(), single_inputs(x), column)
  typed <- rows$agent %in% dosed_inputs(x) & !rows$name %in% single_inputs(x)
  rows$name[typed] <- rows$agent[typed]
  if (length(doses) > 0) {
    text <- as_labels(doses[[1]], names(doses)[1])
    size <- tabulate(rows$entry, length(labels))
    rows[c("dose", "unit")] <- column_doses(text, size, names(doses)[1], seq_along(text))[1:2]
  }
  rows <- in_common_units(rows, data$design)
  check_older_units(rows, data$design)
  bare <- rows$dose > 0 & !is.na(rows$unit) & rows$agent %in% dosed_inputs(x) &
    !rows$agent %in% data$design$agent[!is.na(data$design$unit)]
  for (i in utils::head(which(bare), 1)) {
    fail(
      "dose", "`newdata` has ", quoted(rows$agent[i]), " in ", rows$unit[i], ", but its doses in ",
      "the data have no unit.",
      hint = "Give the number alone, on the scale of the data."
    )
  }
  told <- match(rows$name, paste(lost_genes(data$design), "KO"))
  rows$name[!is.na(told)] <- lost_genes(data$design)[told[!is.na(told)]]
  names <- as.list(effect_names(rows, colnames(data$values)))
  knocked <- rows$role == "knock-out" & has_target(rows)
  names[knocked] <- lapply(rows$target[knocked], paste, "KO")
  names[rows$role == "unknown"] <- as.list(rows$label[rows$role == "unknown"])
  own <- list(entry = rows$entry, dose = rows$dose)
  own <- c(lapply(own, rep, lengths(names)), list(name = as.character(unlist(names))))
  own <- take_rows(own, !is.na(own$name) & !own$dose %in% 0)
  inputs <- indicators(split_by(own$name, own$entry, length(labels)), seq_along(labels))
  own <- take_rows(own, !is.na(own$dose) & own$name %in% dosed_inputs(x))
  cells <- cbind(own$entry, match(own$name, colnames(inputs)))
  list(inputs = inputs, doses = replace(0 * inputs, cells, own$dose))
}

new_request <- function(parts, newdata, time, x) {
  none <- matrix(0, nrow(newdata), 0)
  request <- lapply(c(inputs = "inputs", doses = "doses"), function(name) {
    Reduce(join_inputs, lapply(parts, `[[`, name), none)
  })
  must_be(
    length(parts) > 0 && nrow(newdata) > 0 && all(is.finite(unlist(request))), newdata, "newdata",
    "inputs with finite amounts"
  )
  known <- single_inputs(x)
  if (ncol(request$inputs) > 0) match_names(colnames(request$inputs), known, "input", "newdata")
  shown <- ifelse(request$doses != 0, request$doses, request$inputs)
  names <- vapply(seq_len(nrow(shown)), function(i) {
    plain <- shown[i, ] == 1 & (request$doses[i, ] == 0 | !colnames(shown) %in% dosed_inputs(x))
    text <- paste0(colnames(shown), ifelse(plain, "", paste0("=", shown[i, ])))
    if (any(shown[i, ] != 0)) paste(text[shown[i, ] != 0], collapse = "+") else "none"
  }, "")
  request <- lapply(request, in_columns, known)
  if (length(time) > 0) {
    read <- as_times(newdata[[time]], time)
    if (isTRUE(read$ordinal)) read$value <- match(newdata[[time]], levels(newdata[[time]]))
    request$time <- in_units_of(list(time = read$value, time_unit = read$unit %||% ""), x$data)$time
  }
  c(request, list(names = names))
}
