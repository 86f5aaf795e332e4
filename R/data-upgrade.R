# Data of formats 1 to 3 have no design table. They get the one that says how they were read then,
# right or wrong, so that their answers stay what they were.

#' @export
upgrade_parts.slt_data <- function(x) {
  if (x$format < 2) {
    x[c("ordinal", "interpolated", "n_samples")] <- list(FALSE, TRUE, sum(x$counts[, "samples"]))
    x$recipe[c("counts", "zeros")] <- list(FALSE, "value")
  }
  if (x$format < 3) {
    plain <- plain_design(nrow(x$values))
    x[names(plain)] <- plain
    x$recipe[c("inputs", "knockouts", "covariates", "control", "cues")] <- list(NULL)
    x$recipe$pseudobulk <- 0L
  }
  x$recipe["dose"] <- list(NULL)
  parts <- list(former_treatments(x), former_knockouts(x))
  taken <- unlist(lapply(parts, function(part) effect_names(part$rows, colnames(x$values))))
  labelled <- setdiff(x$recipe$inputs, x$recipe$treatment)
  parts <- c(parts, if (length(labelled) > 0) former_inputs(x, labelled, taken))
  x$understood$controls <- NULL
  parts <- Filter(length, parts)
  x[c("design", "given", "about")] <- c(join_designs(parts, nrow(x$values)), list(list()))
  x
}

former_control_pattern <- paste0(
  "^(sg|si|sh|g)?(none|no|false|0|dmso|pbs|bsa|water|h2o|etoh|ethanol|saline|medium|media|",
  "veh(icle)?|(un|non|not)(treated|stim(ulated)?|perturbed)|no(drug|treatment|stim(ulus)?)|",
  "(neg(ative)?)?(control|ctrl|ctl)|mock|basal|baseline|wt|wildtype|nontarget(ing)?(control)?|",
  "ntc?|scr(ambled?)?|ev|empty(vector)?|safeharbou?r|)(control|ctrl)?$"
)

was_control <- function(labels, control) {
  bare <- sub("(?<=[A-Za-z])[-_. ]+(sg|g|guide)?[0-9]+$", "", labels, perl = TRUE)
  if (is.null(control)) {
    written <- grepl("^[ -~]*$", labels, perl = TRUE) & labels != "+"
    written & grepl(former_control_pattern, plain_name(bare), perl = TRUE)
  } else {
    fold(labels) %in% fold(c(control, untreated)) | fold(bare) %in% fold(control)
  }
}

# list(rows, entry) for one column. Each of its `labels` has some `agents`, or else is a control.
former_column <- function(column, labels, agents, entry, role = "input") {
  size <- pmax(lengths(agents), 1L)
  own <- rep(seq_along(labels), size)
  agent <- as.character(unlist(replace(agents, lengths(agents) == 0, NA)))
  rows <- replace(blank_reading(length(own)), c("agent", "name"), list(agent))
  rows[c("column", "label", "key", "samples", "entry", "role", "linear", "direct")] <- list(
    rep(column, length(own)), labels[own], labels[own], tabulate(entry, length(labels))[own], own,
    ifelse(is.na(agent), "control", role), logical(length(own)), !is.na(agent)
  )
  list(rows = rows, entry = entry)
}

former_treatments <- function(x) {
  recipe <- x$recipe
  if (is.null(recipe$treatment) && identical(x$treatments, untreated)) {
    return(NULL)
  }
  labels <- x$treatments
  parts <- lapply(strsplit(paste0(labels, " "), "+", fixed = TRUE), trim)
  words <- unique(c(labels, unlist(parts)))
  controls <- words[was_control(words, recipe$control)]
  agents <- lapply(seq_along(labels), function(i) {
    whole <- !all(nzchar(parts[[i]])) || labels[i] %in% controls
    own <- setdiff(if (whole) labels[i] else parts[[i]], controls)
    if (length(own) == 0 && length(x$targets[[i]]) > 0) labels[i] else own
  })
  read <- former_column(recipe$treatment %||% "treatment", x$treatments, agents, x$treatment)
  rows <- read$rows
  rows$target <- Map(intersect, listed_targets(rows$agent, recipe), x$targets[rows$entry])
  # What the targets of the parts leave unexplained was listed for the label as a whole.
  found <- lapply(split(rows$target, rows$entry), function(own) unique(unlist(own)))
  joint <- lengths(found) < lengths(x$targets) |
    x$treatments %in% names(recipe$targets) & lengths(x$targets) > 0
  rows <- with_joint_targets(rows, rows$entry, replace(x$targets, !joint, list(NULL)))
  rows$role[has_target(rows)] <- "inhibitor"
  at <- which(rows$name %in% names(recipe$cues))
  rows$agent[at] <- rows$name[at] <- unname(recipe$cues[rows$name[at]])
  rows$direct <- rows$direct & any(recipe$treatment %in% recipe$inputs)
  replace(read, "rows", list(rows))
}

former_knockouts <- function(x) {
  if (identical(x$knockouts, "")) {
    return(NULL)
  }
  heads <- match(seq_along(x$knockouts), x$knockout)
  agents <- lapply(seq_along(heads), function(i) {
    given <- as.character(colnames(x$inputs))[which(x$inputs[heads[i], ] == 1)]
    named <- vapply(tolower(given), grepl, NA, tolower(x$knockouts[i]), fixed = TRUE)
    c(x$knocked[[i]], given[named])
  })
  column <- x$recipe$knockouts %||% "knockouts"
  read <- former_column(column, x$knockouts, agents, x$knockout, "knock-out")
  at <- which(read$rows$agent %in% colnames(x$values))
  read$rows <- set_rows(read$rows, at, list(target = as.list(read$rows$agent[at]), direct = FALSE))
  read
}

# Only the inputs themselves were kept. Each of numbers gets its column back, and all others share
# one, whose labels are made from their names.
former_inputs <- function(x, columns, taken) {
  names <- setdiff(colnames(x$inputs), taken)
  parts <- lapply(intersect(columns, names), function(name) {
    doses <- unique(x$inputs[, name])
    agents <- lapply(doses != 0, function(given) name[given])
    read <- former_column(name, as_text(doses, name), agents, match(x$inputs[, name], doses))
    read$rows[c("dose", "linear")] <- list(doses, rep(TRUE, length(doses)))
    read
  })
  others <- x$inputs[, setdiff(names, columns), drop = FALSE] != 0
  if (ncol(others) == 0) {
    return(parts)
  }
  entry <- row_groups(others)
  agents <- lapply(which(!duplicated(entry)), function(row) colnames(others)[others[row, ]])
  controls <- setdiff(x$understood$controls, c(x$treatments, x$knockouts))
  labels <- vapply(agents, paste, "", collapse = "+")
  labels[labels == ""] <- c(controls, x$understood$controls, "")[1]
  c(parts, list(former_column(listed(setdiff(columns, names), Inf), labels, agents, entry)))
}
