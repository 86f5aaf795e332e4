# One case in a process of its own, so that it can run under another release, and so that its peak
# memory can be read. It prints the seconds, and the peak in GiB (NA outside Linux).
arguments <- commandArgs(trailingOnly = TRUE)
library(sltree, lib.loc = if (length(arguments) > 1) arguments[2])
source("bench/cases.R")
options(sltree.progress = FALSE, sltree.threads = 1)

plain_fit <- function(problem, depth) {
  seconds(slt_fit(problem$data, problem$tree, max_parents = depth), 21)
}

# Simulated counts in 12 cell types, of which 5% are not zero. They are built in compressed form.
simulated_cells <- function(n_cells, n_genes) {
  set.seed(1)
  each <- n_genes %/% 20
  counts <- methods::new(
    methods::getClass("dgCMatrix", where = asNamespace("Matrix")),
    i = 20L * (seq_len(each) - 1L) + sample.int(20L, each * n_cells, TRUE) - 1L,
    p = as.integer(each) * 0:n_cells, x = rep_len(rpois(99991, 2) + 1, each * n_cells),
    Dim = as.integer(c(n_genes, n_cells)), Dimnames = list(paste0("g", seq_len(n_genes)), NULL)
  )
  SingleCellExperiment::SingleCellExperiment(
    list(counts = counts),
    colData = data.frame(type = sample(letters[1:12], n_cells, TRUE))
  )
}

# Every gene knocked down once in each of four contexts, beside 20 controls.
simulated_screen <- function(n_genes) {
  set.seed(1)
  genes <- paste0("G", seq_len(n_genes))
  design <- expand.grid(guide = c(genes, rep("control", 20)), type = letters[1:4])
  values <- matrix(rnorm(nrow(design) * n_genes), ncol = n_genes, dimnames = list(NULL, genes))
  values <- values - 4 * outer(design$guide, genes, "==")
  cbind(design, values + 0.5 * values[, sample(n_genes)])
}

korkola_panel <- function() {
  file <- function(name) file.path(Sys.getenv("SLTREE_SHARED"), "data/panels/korkola2015", name)
  list(
    data = slt_data(file("samples.csv"), "context", "time", "treatment", file("targets.csv")),
    tree = slt_tree(file("contexts.csv"), c("HER2", "context"))
  )
}

time <- suppressWarnings(suppressMessages(switch(arguments[1],
  real = plain_fit(real_panel(), 3),
  sixty = plain_fit(panel(60), 3),
  two_hundred = plain_fit(panel(200), 2),
  steady = {
    problem <- korkola_panel()
    seconds(slt_fit(problem$data, problem$tree, model = slt_steady()), 5)
  },
  # This case also prints how many messages and warnings a user would see.
  analyse = {
    problem <- korkola_panel()
    options(sltree.progress = TRUE)
    heard <- 0
    count <- function(condition) heard <<- heard + 1
    elapsed <- seconds(runs = 1, withCallingHandlers(
      slt_report(slt_analyse(problem$data, problem$tree), tempfile(fileext = ".html")),
      message = count, warning = count
    ))
    c(elapsed, heard)
  },
  search = {
    data <- real_panel()$data
    seconds(slt_learn_tree(data, slt_gain_loss()), 1)
  },
  shortlist = {
    problem <- panel(20000, n_regulators = 1500)
    seconds(runs = 1, slt_fit(
      problem$data, problem$tree, slt_gain_loss(),
      max_parents = 4, regulators = paste0("v", 1:1500), shortlist = 30, threads = 2
    ))
  },
  screen = {
    data <- slt_data(simulated_screen(1000), "type", knockouts = "guide")
    seconds(slt_fit(data, model = slt_steady()), 1)
  },
  # The fit estimates the effects that its gate needs, so they are timed too.
  screen_gated = {
    data <- slt_data(simulated_screen(1000), "type", knockouts = "guide")
    seconds(slt_fit(data, model = slt_steady(gate = TRUE), max_parents = 3), 1)
  },
  screen_undirected = {
    data <- slt_data(simulated_screen(1000)[-1], "type")
    seconds(slt_fit(data, model = slt_undirected()), 1)
  },
  knockouts = {
    source("bench/speed.R")
    screen <- knockout_screen(2000, 5000)
    forget_peak()
    seconds(screen$ours(), 1)
  },
  # This case prints the GiB of the cells in place of the seconds.
  pseudobulk = {
    cells <- simulated_cells(200000L, 20000L)
    cells$guide <- sample(c("control", rownames(cells)[1:100]), ncol(cells), TRUE)
    forget_peak()
    slt_data(cells, "type", knockouts = "guide", counts = TRUE, pseudobulk = TRUE)
    as.double(object.size(cells)) / 2^30
  },
  cells = {
    cells <- simulated_cells(100000L, 20000L)
    genes <- rownames(cells)
    seconds(runs = 1, slt_check(slt_fit(
      slt_data(cells, "type", variables = genes[1:2200], counts = TRUE),
      prior = slt_gain_loss(), model = slt_undirected(), regulators = genes[1:200],
      responses = genes[201:2200], threads = 2
    )))
  }
)))
cat(time, peak_memory())
