# slt_analyse() against each single call that the manual offers, on every family of shared data.
# Needs cases.R and scoring.R.
source("bench/real.R")
source("bench/screens.R")

# A problem is its `data`, and a function that gives a fit's `aupr`.
panel_problem <- function(name) {
  panel <- real_experiment(name, narrow = name == "fallahi2015")
  dose <- if (name == "fallahi2015") "dose"
  list(data = panel$prepare(dose = dose), aupr = function(fit) score_fit(panel, fit)[["aupr"]])
}

# The mean over the contexts, each against its own truth if it has one. Other pairs than those
# `from` some variables `to` others do not count, and a pair that a fit left out has the score 0.
against_truth <- function(data, truth, from = colnames(data$values), to = from) {
  function(fit) {
    pairs <- expand.grid(from = from, to = to, stringsAsFactors = FALSE)
    mean(sapply(data$contexts, function(line) {
      edges <- slt_edges(fit, networks = line)
      found <- edges$probability[match(paste(pairs$from, pairs$to), paste(edges$from, edges$to))]
      place <- c(truth[intersect(c("network", "context"), names(truth))], line)[[1]]
      scored <- cbind(pairs, probability = replace(found, is.na(found), 0))
      measure(scored, truth[place == line, ])[["aupr"]]
    }))
  }
}

series_problem <- function(name, folder) {
  table <- read_shared(folder, name, "timecourses.csv")
  context <- if ("context" %in% names(table)) "context"
  data <- silently(slt_data(table, context, "time", series = "series"))
  list(data = data, aupr = against_truth(data, read_shared(folder, name, "truth.csv")))
}

screen_problem <- function(name) {
  if (name == "papalexi2021") {
    screen <- papalexi_problem()
    z <- cell_scores(screen$table[!screen$odd, ], screen$roles$variables)
    shown <- which(abs(z) > 3, arr.ind = TRUE)
    data <- data_of(screen, screen$table[screen$odd, ])
    truth <- data.frame(from = rownames(z)[shown[, 1]], to = colnames(z)[shown[, 2]])
    ends <- list(intersect(rownames(z), colnames(z)), colnames(z))
  } else if (name == "kemmeren2014") {
    data <- data_of(kemmeren_problem())
    truth <- read_shared("screens", name, "truth.csv")
    ends <- unname(split(colnames(data$values), seq_len(ncol(data$values)) > 50))
  } else {
    data <- silently(slt_data(dream_knockouts(name), knockouts = "gene"))
    truth <- read_shared("benchmarks", name, "truth.csv")
    ends <- NULL
  }
  list(data = data, aupr = do.call(against_truth, c(list(data, truth), ends)))
}

choice_families <- list(
  panels = list(names = c(panel_names, "fallahi2015"), problem = panel_problem),
  screens = list(
    names = c("papalexi2021", "kemmeren2014", dream_screens), problem = screen_problem
  ),
  benchmarks = list(
    names = list.files(benchmark_folder()), problem = function(x) series_problem(x, "benchmarks")
  ),
  series = list(
    names = list.files(shared_data("series")), problem = function(x) series_problem(x, "series")
  )
)

# The others are the calls that an expert might use on a whole family.
single_calls <- list(
  analyse = slt_analyse,
  steady = function(data) {
    slt_fit(data, NULL, "auto", model = slt_steady(gate = any(slt_design(data)$role != "control")))
  },
  steady_3 = function(data) {
    gate <- any(slt_design(data)$role != "control")
    slt_fit(data, NULL, "auto", model = slt_steady(gate = gate), max_parents = 3)
  },
  dbn = function(data) slt_fit(data, NULL, "auto"),
  kinetic = function(data) slt_fit(data, NULL, "auto", model = slt_kinetic(), hubs = TRUE),
  screen = function(data) {
    slt_fit(data, NULL, "auto",
      model = slt_steady(power = NULL, gate = TRUE), max_parents = 3,
      regulators = as.character(unique(unlist(data$knocked)))
    )
  }
)

# A call that does not suit the data has NA.
choice_rows <- function(family, calls = single_calls, names = choice_families[[family]]$names) {
  rows_of(names, function(name) {
    problem <- choice_families[[family]]$problem(name)
    aupr <- vapply(calls, function(call) {
      fit <- tryCatch(silently(call(problem$data)), sltree_error = function(e) NULL)
      if (is.null(fit)) NA else problem$aupr(fit)
    }, 0)
    data.frame(family, data = name, t(aupr), check.names = FALSE)
  })
}
