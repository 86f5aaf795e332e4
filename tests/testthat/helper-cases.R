# Without messages, and without the advice of the checks, which has tests of its own.
quietly <- function(code) {
  suppressWarnings(suppressMessages(code, classes = "sltree_message"), "sltree_warning_check")
}

silently <- function(code) suppressWarnings(quietly(code), classes = "sltree_warning")

one_of <- function(x) x[[sample.int(length(x), 1)]]

# Series in which each variable follows the weights `effect` (from by to).
draw_table <- function(line, variables, drugs, times, effect, noise = 1) {
  do.call(rbind, lapply(drugs, function(drug) {
    values <- matrix(
      rnorm(length(times) * length(variables)), length(times),
      dimnames = list(NULL, variables)
    )
    values <- values * rep(noise, each = length(times))
    for (t in seq_along(times)[-1]) values[t, ] <- values[t, ] + values[t - 1, ] %*% effect
    data.frame(line, drug, time = times, values)
  }))
}

plain_case <- function(table, name, parent, d = 2, gain = 0, loss = 1, multiplicity = TRUE) {
  variables <- setdiff(names(table), c("line", "drug", "time"))
  list(
    table = table, variables = variables, regulators = variables, responses = variables,
    targets = list(), d = d, name = name, parent = parent, multiplicity = multiplicity,
    gain = rep_len(gain, length(name)), loss = rep_len(loss, length(name)),
    model = list(
      initial = TRUE, interventions = c("perfect_out", "fixed_out"), fixed_effects = "target",
      self_edges = TRUE
    ),
    network = data.frame(from = character(), to = character(), confidence = numeric())
  )
}

damage_table <- function(table, variables) {
  table <- table[runif(nrow(table)) > 0.08, ]
  again <- table[sample.int(nrow(table), 3), ]
  again[variables] <- again[variables] + rnorm(3 * length(variables))
  table <- rbind(table, again)
  for (v in variables) table[[v]][runif(nrow(table)) < 0.08] <- NA
  if (runif(1) < 0.4) {
    table[table$line == one_of(table$line), one_of(variables)] <- one_of(c(NA, 0.1))
  }
  table[sample.int(nrow(table)), ]
}

# A random small problem: tree, prior, prior network, interventions and missing values.
random_case <- function(seed, n_variables = 4, n_nodes = 4, d = NULL, messy = NULL) {
  set.seed(seed)
  variables <- paste0("v", seq_len(n_variables))
  name <- paste0("n", seq_len(n_nodes))
  lines <- name[runif(n_nodes) < 0.6 | seq_len(n_nodes) == n_nodes]
  table <- do.call(rbind, lapply(lines, function(line) {
    effect <- matrix(
      rnorm(n_variables^2, sd = 0.7) * (runif(n_variables^2) < 1.2 / n_variables), n_variables
    )
    draw_table(
      line, variables, c("none", "a", "b"), c(0, 1, 2, 4, 8, 9)[seq_len(one_of(3:6))], effect
    )
  }))
  if (if (is.null(messy)) runif(1) < 0.6 else messy) table <- damage_table(table, variables)
  parent <- c(0, vapply(seq_len(n_nodes - 1), function(v) one_of(seq_len(v)), 0))
  loss <- exp(runif(n_nodes, -3, 1))
  gain <- one_of(list(0, runif(n_nodes) / loss, runif(n_nodes) / loss * (runif(n_nodes) < 0.6)))
  case <- plain_case(
    table, name, parent, if (is.null(d)) one_of(1:3) else d, gain, loss, runif(1) < 0.5
  )
  case$kind <- one_of(c("subset", "subset", "hamming", "gain_loss", "gain_loss", "independent"))
  if (case$kind == "subset") case[c("gain", "loss")] <- list(0 * loss, loss / loss)
  if (case$kind == "hamming") {
    case[c("gain", "loss", "multiplicity")] <- list(pmin(loss, 1), pmin(loss, 1), TRUE)
  }
  if (case$kind == "independent") case[c("name", "parent")] <- list(lines, integer(length(lines)))
  case$targets <- list(a = sample(variables, 2), b = sample(variables, 1))
  case$model <- list(
    initial = runif(1) < 0.5, g = one_of(list(NULL, NULL, 7.5)),
    interventions = c(
      one_of(
        list(
          character(), "perfect_out", "perfect_out", "perfect_in", c("perfect_in", "perfect_out"),
          "mechanism_out", "mechanism_in"
        )
      ),
      c("fixed_out", "fixed_in")[runif(2) < c(0.6, 0.3)]
    ),
    fixed_effects = one_of(c("target", "treatment")), self_edges = runif(1) < 0.7
  )
  if (runif(1) < 0.3) case$regulators <- sample(variables, n_variables - 1)
  if (runif(1) < 0.3) case$responses <- sample(variables, n_variables - 1)
  case$strength <- one_of(list(NULL, NULL, Inf, 2.5))
  if (!is.null(case$strength)) {
    pairs <- expand.grid(from = case$regulators, to = case$responses, stringsAsFactors = FALSE)
    case$network <- pairs[sample.int(nrow(pairs), nrow(pairs) / 2), ]
    case$network$confidence <- c(1, 0, runif(nrow(case$network) - 2))
    case$penalty <- one_of(c("unexpected", "hamming"))
  }
  case
}

# Contexts that each need their own pair of parents for `y`, from `n` rows.
disagreeing_case <- function(seed, n, name, parent, lines, ...) {
  set.seed(seed)
  variables <- c("a", "b", "c", "d", "y")
  table <- do.call(rbind, lapply(seq_along(lines), function(i) {
    effect <- matrix(0, 5, 5)
    effect[list(1:2, 3:4, c(1, 3))[[(i - 1) %% 3 + 1]], 5] <- 1
    draw_table(lines[i], variables, "none", seq_len(n), effect, c(1, 1, 1, 1, 0.01))
  }))
  case <- plain_case(table, name, parent, ...)
  case$responses <- c("y", "a")
  case
}

case_data <- function(case) silently(slt_data(case$table, "line", "time", "drug", case$targets))

case_prior <- function(case) {
  on_branches <- function(x) setNames(x, case$name)[-1]
  multiplicity <- if (case$multiplicity) "every" else "root"
  switch(c(case$kind, "gain_loss")[1],
    subset = slt_subset(multiplicity),
    hamming = slt_hamming(on_branches(-log(case$loss))),
    gain_loss = slt_gain_loss(on_branches(case$gain), on_branches(case$loss), multiplicity),
    independent = slt_independent()
  )
}

fit_case <- function(case, cached = FALSE, model = do.call(slt_dbn, case$model), ...) {
  tree <- if (!identical(case$kind, "independent")) {
    slt_tree(data.frame(parent = case$name[case$parent[-1]], child = case$name[-1]))
  }
  likelihood <- list(
    case_data(case),
    model = model, max_parents = case$d, regulators = case$regulators,
    responses = case$responses
  )
  if (cached) likelihood <- list(do.call(slt_evidence, likelihood))
  network <- if (!is.null(case$strength)) {
    slt_prior_network(case$network, case$strength, case$penalty)
  }
  if (!is.null(case$node_networks)) {
    network <- c(case$node_networks, if (!is.null(network)) list(root = network))
  }
  quietly(
    do.call(
      slt_fit,
      c(likelihood, list(tree = tree, prior = case_prior(case), prior_network = network, ...))
    )
  )
}

# Runs code on every kernel of this machine, with plain and with wide numbers.
on_every_path <- function(f) {
  for (kernel in sltree:::kernels()) {
    for (wide in c(FALSE, TRUE)) {
      withr::with_options(list(sltree.kernel = kernel, sltree.wide = wide), f())
    }
  }
}

panel_data <- function(table = sltree::sim_panel) {
  slt_data(table, "cell_line", "hours", "drug", list(lapatinib = c("EGFR", "HER2"), AKTi = "AKT"))
}

panel_fit <- function(data = panel_data(), ...) {
  quietly(slt_fit(data, slt_tree(sltree::sim_lines), ...))
}

# Real data may not ship with the package, so they are read in place.
shared_file <- function(...) {
  testthat::skip_if(Sys.getenv("SLTREE_SHARED") == "", "SLTREE_SHARED is not set")
  file.path(Sys.getenv("SLTREE_SHARED"), "data", ...)
}

shared_table <- function(...) read.csv(shared_file(...), check.names = FALSE)

hill_data <- function() {
  slt_data(
    shared_table("hill2017", "timecourses.csv"), c("cell_line", "stimulus"), "minutes", "inhibitor",
    shared_table("hill2017", "targets.csv")
  )
}

hpn_table <- function() quietly(slt_read(Sys.glob(shared_file("hpn-dream", "*_main.csv"))))

hpn_data <- function(table = hpn_table()) {
  akt <- c("AKT_pS473", "AKT_pT308")
  targets <- list(GSK690693 = akt, GSK690693_GSK1120212 = c(akt, "MEK1_pS217_S221"))
  silently(slt_data(table, "Cell Line", "Timepoint", "Inhibitor", targets, "Stimulus", log = TRUE))
}

# A file with these lines or bytes, gone when the test ends.
local_file <- function(content, ending = ".csv", frame = parent.frame()) {
  file <- withr::local_tempfile(fileext = ending, .local_envir = frame)
  if (is.raw(content)) {
    writeBin(content, file)
  } else {
    writeLines(enc2utf8(content), file, useBytes = TRUE)
  }
  file
}

# Runs code in a new R process, which finds the installed package, and returns what it prints.
in_new_process <- function(code, ...) {
  testthat::skip_on_cran()
  script <- local_file(c("library(sltree)", code), ".R")
  libraries <- paste(.libPaths(), collapse = .Platform$path.sep)
  withr::with_envvar(
    c(R_LIBS = libraries, R_TESTS = ""),
    system2(file.path(R.home("bin"), "Rscript"), shQuote(script), stdout = TRUE, timeout = 300, ...)
  )
}

awkward_names <- c("4E-BP1 (pS65)", "MEK1/2", "{NF-\u03baB}", "=A&\"B\", <c>", "%s 'x'")

awkward_fit <- function() {
  table <- sltree::sim_panel[sltree::sim_panel$cell_line %in% c("L01", "L06"), ]
  table <- table[c("cell_line", "drug", "hours", "AKT", "S6", "GSK3ab", "4EBP1", "FOXO3a")]
  names(table)[4:8] <- awkward_names
  table$cell_line <- ifelse(table$cell_line == "L01", "{stop('x')}", "+\u03b1, \"b\"")
  quietly(slt_fit(slt_data(table, "cell_line", "hours", "drug", list(AKTi = awkward_names[1]))))
}

# Without the warning that a file does not say which way its edges run.
assuming <- function(code) suppressWarnings(code, "sltree_warning_direction")

# Where errors come by the thousand, rlang spends most of the time on backtraces that nobody reads.
# A version of rlang without this option is only slower.
local_no_backtraces <- function(frame = parent.frame()) {
  withr::local_options("rlang:::disable_trace_capture" = TRUE, .local_envir = frame)
}
