# Null trials of slt_analyse() on the real panels and the screens, beside the findings with true
# labels. Needs scoring.R.
source("bench/real.R")
source("bench/screens.R")

null_screens <- c("papalexi2021", "kemmeren2014", dream_screens)
null_names <- c(panel_names, "fallahi2015", "mukherjee2022", null_screens)

# The annotation that gives a panel's true groups of lines.
group_columns <- c(
  hill2017 = "subtype", korkola2015 = "HER2", eduati2017 = "KRAS", bosdriesz2018 = "line",
  mukherjee2022 = "cisplatin"
)

# The lines of the smaller true group, or NULL.
true_side <- function(name, lines) {
  if (!name %in% names(group_columns)) {
    return(NULL)
  }
  file <- if (name == "hill2017") "hill2017/cell_lines.csv" else c("panels", name, "contexts.csv")
  sheet <- read_shared(paste(file, collapse = "/"))
  groups <- split(lines, sheet[match(lines, sheet[[1]]), group_columns[[name]]])
  groups[[which.min(lengths(groups))]]
}

# An experiment is its `table`, the columns of its perturbations' `labels`, and `fit(rows, ...)`.
null_panel <- function(name) {
  panel <- real_experiment(name, narrow = TRUE)
  column <- function(name) if (name %in% names(panel$table)) name
  fit <- function(rows, ...) {
    silently(slt_analyse(panel$prepare(rows, covariates = column("batch")), ...))
  }
  labels <- intersect(c("treatment", "stimulus", "dose"), names(panel$table))
  list(table = panel$table, labels = labels, fit = fit)
}

null_screen <- function(name) {
  screen <- switch(name,
    papalexi2021 = papalexi_problem(),
    kemmeren2014 = kemmeren_problem(),
    list(table = dream_knockouts(name), roles = list(knockouts = "gene"))
  )
  list(
    table = cbind(screen$table, context = "all"),
    labels = c(screen$roles$knockouts, screen$roles$series),
    fit = function(rows) silently(slt_analyse(data_of(screen, rows, context = "context")))
  )
}

null_experiment <- function(name) {
  c(if (name %in% null_screens) null_screen(name) else null_panel(name), name = name)
}

perturbation_findings <- function(fit) {
  edges <- slt_edges(fit, 0.9)
  effects <- tidy(silently(slt_strengths(fit, total = TRUE)))
  c(
    effects = nrow(unique(effects[effects$lfsr < 0.05 & effects$measured, c("from", "to")])),
    edges = sum(!edges$latent & edges$basis != "association")
  )
}

# `a` and `b` are contexts or groups. Where no sharing fits best, groups have no networks.
difference_findings <- function(fit, a, b) {
  rows <- if (a %in% slt_networks(fit)$network) silently(slt_difference(fit, a, b))
  differs <- rows$measured & pmax(rows$only_a, rows$only_b) >= 0.5 & rows$q.value < 0.1
  c(
    effects = sum(silently(slt_contrast(fit, a, b))$q.value < 0.1, na.rm = TRUE),
    edges = sum(differs, na.rm = TRUE)
  )
}

# A key for each row, from those of the columns that the table has.
row_keys <- function(table, columns) do.call(paste, table[intersect(columns, names(table))])

has_courses <- function(table) length(setdiff(table[["time"]], 0)) > 1

# Shuffles all the labels of a sample together, within its context, batch and time. With `courses`,
# whole series exchange their labels.
shuffle_labels <- function(table, labels, courses) {
  block <- row_keys(table, c("context", "batch", "rep", "lysate", if (!courses) "time"))
  unit <- if (courses) paste(block, row_keys(table, labels)) else seq_along(block)
  first <- which(!duplicated(unit))
  donor <- ave(first, block[first], FUN = function(rows) rows[sample.int(length(rows))])
  table[labels] <- table[donor[match(unit, unit[first])], labels]
  table
}

# Makes a line two contexts, "<line> 1" and "<line> 2". They share out its replicates if most
# samples have one, or else the samples of each treatment. Samples without a partner fall at random.
halve_line <- function(table, line, labels) {
  rows <- which(table$context == line)
  stratum <- row_keys(table, c(labels, "time", "batch", "rep"))[rows]
  if (mean(stratum %in% stratum[duplicated(stratum)]) < 0.5) stratum <- table[rows, labels[1]]
  rows <- rows[order(match(stratum, sample(unique(stratum))), runif(length(rows)))]
  table$context[rows] <- paste(line, rep_len(1:2, length(rows)))
  table
}

# Each trial gives the findings of its `null` runs and with `true` labels, or NULL if it cannot run.
perturbation_trial <- function(experiment, runs, courses = has_courses(experiment$table)) {
  # A screen with one sample of each knock-out, and no control, would only be renamed.
  if (!anyDuplicated(experiment$table[experiment$labels])) {
    return(NULL)
  }
  findings <- function(rows) perturbation_findings(experiment$fit(rows))
  list(
    null = replicate(runs, findings(shuffle_labels(experiment$table, experiment$labels, courses))),
    true = findings(experiment$table)
  )
}

# A series that changes its label keeps its real effects, under a wrong name. This trial keeps none.
within_times_trial <- function(experiment, runs) {
  if (has_courses(experiment$table)) perturbation_trial(experiment, runs, courses = FALSE)
}

# Random groups have the sizes of the true ones. No split comes twice, so few lines give few runs.
group_trial <- function(experiment, runs) {
  lines <- unique(experiment$table$context)
  if (length(lines) < 4) {
    return(NULL)
  }
  findings <- function(side) {
    tree <- slt_tree(data.frame(group = ifelse(lines %in% side, "a", "b"), context = lines))
    difference_findings(experiment$fit(experiment$table, tree), "a", "b")
  }
  true <- true_side(experiment$name, lines)
  sides <- combn(lines, if (is.null(true)) length(lines) %/% 2 else length(true), simplify = FALSE)
  splits <- lapply(c(list(true), sides), function(side) (lines %in% side) == (lines[1] %in% side))
  sides <- sides[!duplicated(splits)[-1]]
  list(
    null = sapply(head(sample(sides), runs), findings),
    true = if (is.null(true)) c(NA, NA) else findings(true)
  )
}

# The lines take turns. Another is halved in the same fit, so that both comparisons are of halves.
halves_trial <- function(experiment, runs) {
  lines <- unique(experiment$table$context)
  findings <- sapply(rep_len(sample(lines), runs), function(line) {
    other <- head(sample(setdiff(lines, line)), 1)
    halve <- function(table, line) halve_line(table, line, experiment$labels)
    fit <- experiment$fit(Reduce(halve, c(line, other), experiment$table))
    against <- function(second) difference_findings(fit, paste(line, 1), paste(second, 2))
    c(against(line), if (length(other) > 0) against(other) else c(NA, NA))
  })
  list(null = findings[1:2, , drop = FALSE], true = rowMeans(findings[3:4, , drop = FALSE]))
}

null_trials <- list(
  "shuffled perturbations" = perturbation_trial, "shuffled within times" = within_times_trial,
  "random groups" = group_trial, "a line against itself" = halves_trial
)

null_rows <- function(name, runs = 20, trials = names(null_trials)) {
  experiment <- null_experiment(name)
  do.call(rbind, lapply(trials, function(trial) {
    set.seed(1)
    found <- null_trials[[trial]](experiment, runs)
    if (!is.null(found)) {
      data.frame(
        data = name, trial, runs = ncol(found$null), effects_any = mean(found$null[1, ] > 0),
        effects = mean(found$null[1, ]), true_effects = as.double(found$true[1]),
        edges_any = mean(found$null[2, ] > 0), edges = mean(found$null[2, ]),
        true_edges = as.double(found$true[2])
      )
    }
  }))
}

nulls_table <- function(names = null_names, ...) rows_of(names, null_rows, ...)
