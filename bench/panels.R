# The real perturbation panels, and how a ranking of their edges is scored against the literature.

shared_data <- function(...) file.path(Sys.getenv("SLTREE_SHARED"), "data", ...)

read_shared <- function(...) read.csv(shared_data(...), check.names = FALSE)

panel_names <- c(
  "hill2017", "korkola2015", "eduati2017", "saez2011", "alexopoulos2010", "bosdriesz2018",
  "bosdriesz2022", "gross2019", "sachs2005"
)

# A panel's `table`, its `truth`, the `variables` that this names, and a function that prepares it.
# Every panel is prepared alike: a stimulus is an input, and a drug has the targets that are listed.
# With `narrow`, only the variables that the truth names are prepared.
real_experiment <- function(name, narrow = FALSE) {
  hill <- name == "hill2017"
  folder <- if (hill) name else file.path("panels", name)
  table <- read_shared(folder, if (hill) "timecourses.csv" else "samples.csv")
  truth <- read_shared(folder, if (hill) "prior_network.csv" else "truth.csv")
  targets <- read_shared(folder, "targets.csv")
  renamed <- c(cell_line = "context", inhibitor = "treatment", minutes = "time")
  names(table) <- ifelse(names(table) %in% names(renamed), renamed[names(table)], names(table))
  variables <- intersect(names(table), unlist(truth[c("from", "to")]))
  design <- c("context", "stimulus", "treatment", "time", "dose", "lysate", "replicate", "batch")
  measured <- if (narrow || ncol(table) > 60) variables else setdiff(names(table), design)
  if (hill) variables <- measured
  targets <- targets[targets$target %in% measured, ]
  prepare <- function(
    rows = table, time = intersect("time", names(table)), stimulus = "inputs", ...
  ) {
    arguments <- list(
      rows, "context", if (length(time) > 0) time, "treatment", targets, variables = measured, ...
    )
    arguments[[stimulus]] <- if ("stimulus" %in% names(table)) "stimulus"
    suppressWarnings(suppressMessages(do.call(sltree::slt_data, arguments)))
  }
  list(
    table = table, truth = truth, variables = variables, measured = measured, targets = targets,
    prepare = prepare
  )
}

# The pairs that count: variables that the literature names, but not two sites of one protein.
scored_pairs <- function(panel) {
  pairs <- expand.grid(from = panel$variables, to = panel$variables, stringsAsFactors = FALSE)
  protein <- function(name) sub("_p[STY][0-9].*", "", name)
  pairs <- pairs[protein(pairs$from) != protein(pairs$to), ]
  known <- paste(panel$truth$from, panel$truth$to)
  pairs$true <- paste(pairs$from, pairs$to) %in% known
  pairs$linked <- pairs$true | paste(pairs$to, pairs$from) %in% known
  pairs
}

# The mean directed AUPR over contexts, and the links of 0.9 or more: per context, and how many of
# them the literature has. `weights(context)` gives a matrix of scores, regulators by responses.
score_panel <- function(panel, weights) {
  pairs <- scored_pairs(panel)
  rowMeans(sapply(unique(panel$table$context), function(context) {
    scores <- weights(context)
    forth <- scores[cbind(pairs$from, pairs$to)]
    sure <- (forth + scores[cbind(pairs$to, pairs$from)]) / 2 > 0.9
    c(
      aupr = sltree:::measure_edges(forth, pairs$true)$aupr, sure = sum(sure) / 2,
      known = sum(sure & pairs$linked) / 2
    )
  }))
}

star_fit <- function(data, model) {
  suppressWarnings(suppressMessages(
    sltree::slt_fit(data, prior = sltree::slt_gain_loss(), model = model, max_parents = 3)
  ))
}

score_fit <- function(panel, fit) {
  score_panel(panel, function(line) sltree::slt_adjacency(fit, line))
}

# The ligands whose first target is measured, and that target.
ligand_targets <- data.frame(
  panel = rep(c("hill2017", "eduati2017"), 2:3), ligand = c("EGF", "HGF", "EGF", "TNFa", "TGFb"),
  target = c("EGFR", "c-Met", "EGFR", "IkBa", "SMAD2")
)

likeliest_child <- function(fit, from) {
  edges <- sltree::slt_edges(fit)
  edges <- edges[edges$from == from & !edges$latent, ]
  names(which.max(tapply(edges$probability, edges$to, mean)))
}
