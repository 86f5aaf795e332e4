# The simulated problems that the benchmark times, and its yardstick.

# Seconds that exp(log(x)) takes for one double, on a vector that fits in the cache.
yardstick <- function() {
  x <- runif(4096, 0.5, 2)
  seconds(for (i in 1:1000) exp(log(x)), 5) / (1000 * length(x))
}

# The median time of some runs. The garbage that a run makes counts against the runs.
seconds <- function(code, runs) {
  code <- substitute(code)
  frame <- parent.frame()
  invisible(gc())
  median(vapply(seq_len(runs), function(run) {
    start <- Sys.time()
    suppressMessages(eval(code, frame))
    as.double(Sys.time() - start, units = "secs")
  }, 0))
}

# Contexts in two groups, each with four series under two inhibitors, alone and together. Every
# variable has one of two parents, by its group. With `disagree`, it has two of its own instead.
panel_table <- function(
  n_variables, n_contexts = 10, n_times = 8, n_regulators = n_variables,
  disagree = FALSE
) {
  set.seed(1)
  draw <- function() sample.int(n_regulators, n_variables, replace = TRUE)
  by_group <- list(draw(), draw())
  values <- do.call(rbind, lapply(seq_len(n_contexts), function(context) {
    parents <- if (disagree) list(draw(), draw()) else by_group[c(1, 1) + context %% 2]
    x <- matrix(rnorm(4 * n_times * n_variables), n_variables)
    for (t in seq_len(n_times - 1)) {
      before <- 4 * t - 3:0
      x[, before + 4] <- x[, before + 4] + 0.4 * (x[parents[[1]], before] + x[parents[[2]], before])
    }
    t(x)
  }))
  colnames(values) <- paste0("v", seq_len(n_variables))
  design <- expand.grid(
    drug = c("none", "a", "b", "a+b"), time = seq_len(n_times), line = seq_len(n_contexts)
  )
  cbind(design, values)
}

panel_data <- function(table) {
  sltree::slt_data(table, "line", "time", "drug", list(a = "v1", b = "v2"))
}

panel <- function(n_variables, n_contexts = 10, ...) {
  line <- seq_len(n_contexts)
  list(
    data = panel_data(panel_table(n_variables, n_contexts, ...)),
    tree = sltree::slt_tree(data.frame(group = c("even", "odd")[line %% 2 + 1], line))
  )
}

real_panel <- function() {
  folder <- file.path(Sys.getenv("SLTREE_SHARED"), "data", "hill2017")
  if (!dir.exists(folder)) {
    return(NULL)
  }
  read <- function(name) sltree::slt_read(file.path(folder, paste0(name, ".csv")))
  table <- read("timecourses")
  list(
    data = sltree::slt_data(
      table, c("cell_line", "stimulus"), "minutes", "inhibitor", read("targets")
    ),
    tree = sltree::slt_tree(merge(read("cell_lines"), table), c("subtype", "cell_line", "stimulus"))
  )
}

count_scores <- function(fit) {
  size <- sltree::glance(fit)
  size$contexts * size$responses * sum(choose(size$regulators, 0:size$max_parents))
}

benchmark_folder <- function() file.path(Sys.getenv("SLTREE_SHARED"), "data", "benchmarks")

# Time courses that others simulated, with their true network.
benchmark <- function(name) {
  read <- function(file) read.csv(file.path(benchmark_folder(), name, file), check.names = FALSE)
  table <- read("timecourses.csv")
  context <- if ("context" %in% names(table)) "context"
  data <- suppressWarnings(sltree::slt_data(table, context, "time", series = "series"))
  list(table = table, data = data, truth = read("truth.csv"))
}

# The most memory that this process has held, in GiB; NA outside Linux.
peak_memory <- function() {
  status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status")
  c(as.numeric(gsub("\\D", "", grep("VmHWM", status, value = TRUE))), NA)[1] / 2^20
}

# Starts the peak again from what the process holds now.
forget_peak <- function() {
  invisible(gc())
  if (file.exists("/proc/self/clear_refs")) writeLines("5", "/proc/self/clear_refs")
}
