# The rows of the benchmark on perturbation panels and screens, and on the wait between a fit and
# its answers. bench/run.R sources it.
source("bench/panels.R")
options(sltree.threads = 1)

timeless <- function(n_times) {
  table <- panel_table(200, n_times = n_times)
  list(
    drugs = list(
      data = slt_data(table[-2], "line", treatment = "drug", targets = list(a = "v1", b = "v2"))
    ),
    plain = list(data = slt_data(table[-(1:2)], "line"))
  )
}
steady <- function(problem, ...) function() fit_to(problem$drugs, model = slt_steady(...))
few <- timeless(8)
undirected <- function() fit_to(few$plain, model = slt_undirected())
case <- "200 variables, slt_steady() against slt_undirected(),"
ratio(paste(case, "hidden given"), "times", "<= 3", steady(few, hidden = 1), undirected, 3)
ratio(paste(case, "hidden learned"), "times", "<= 8", steady(few), undirected, 3)
ratio(
  "200 variables, slt_steady(), ten times the samples", "times", "<= 10", steady(timeless(80)),
  steady(few), 1
)

screen <- run_script("bench/single.R", "screen")
plain <- run_script("bench/single.R", "screen_undirected")
report(
  "a screen of 1,000 genes against slt_undirected()", screen[1] / plain[1], "times", "<= 10",
  screen[1]
)
report("the same, peak memory", screen[2], "GiB", "<= 4")
released <- run_script("bench/single.R", "screen", ".build/release-0.3.0/library")
report("that screen against 0.3.0", screen[1] / released[1], "times", "<= 1", screen[1])
gated <- run_script("bench/single.R", "screen_gated")
report(
  "that screen, gated with d = 3, against 0.3.0 with d = 2", gated[1] / released[1], "times",
  "<= 0.2", gated[1]
)
bulk <- run_script("bench/single.R", "pseudobulk")
report(
  "pseudobulk of 200,000 cells, peak memory against their own", bulk[2] / bulk[1], "times", "<= 2"
)

file <- tempfile(fileext = ".csv")
sheet <- data.frame(sample = paste0("s", 1:48), line = c("a", "b"))
genes <- matrix(round(rnorm(48 * 40000, 8), 3), ncol = 48, dimnames = list(NULL, sheet$sample))
write.csv(data.frame(gene = paste0("G", 1:40000), genes), file, row.names = FALSE)
genes <- suppressMessages(slt_read(file))
ratio(
  "40,000 genes, joining to a sheet against reading", "times", "<= 1",
  function() slt_data(genes, "line", samples = sheet), function() slt_read(file), 3
)

# Each step after a fit of the real panel by line, in plain fits of the size that "auto" chose.
waiting_rows <- function(model, data) {
  lines <- read_shared("hill2017", "cell_lines.csv")
  problem <- list(data = data, tree = slt_tree(lines, c("subtype", "cell_line")))
  auto <- seconds(fit <- fit_to(problem, "auto", model = model, max_parents = "auto"), 1)
  given <- slt_gain_loss(0.08, 0.17)
  plain <- seconds(fit_to(problem, given, model = model, max_parents = fit$max_parents), 3)
  row <- function(step, target, time) {
    case <- sprintf("%s(), d = %d, %s", class(model)[1], fit$max_parents, step)
    report(case, time / plain, "plain fits", target, time)
  }
  pdf(NULL)
  on.exit(dev.off())
  row("\"auto\" for both", "<= 6", auto)
  row("print()", "<= 0.2", seconds(capture.output(print(fit)), 3))
  row("slt_effects()", "<= 2", seconds(slt_effects(fit), 3))
  row("the default picture", "<= 3", seconds(plot(fit), 3))
  row("slt_report()", "<= 5", seconds(slt_report(fit, tempfile(fileext = ".html")), 1))
  three <- slt_resample(fit, 3)
  row(
    "slt_difference(), 3 resamples", "<= 3", seconds(slt_difference(three, "luminal", "basal"), 1)
  )
  row("slt_resample(), 50 times", "<= 25", seconds(fifty <- slt_resample(fit), 1))
  saveRDS(fifty, file)
  report("that fit, saved", file.size(file) / 1e6, "MB", "<= 20")
}

if (!is.null(real)) {
  hill <- real_experiment("hill2017")
  waiting_rows(slt_dbn(), hill$prepare(stimulus = "series"))
  waiting_rows(slt_steady(), hill$prepare())
}

# The one call and its report on the whole of a real panel. Each run has a process of its own, so
# that nothing is remembered from the last.
if (!is.null(real)) {
  runs <- replicate(3, c(
    run_script("bench/single.R", "analyse")[1:2], run_script("bench/single.R", "steady")[1]
  ))
  report(
    "korkola2015, slt_analyse() and its report", median(runs[1, ] / runs[3, ]), "plain fits",
    "<= 12", median(runs[1, ])
  )
  report("the same, messages and warnings", max(runs[2, ]), "", "<= 4")
}
