# Drawn designs go through slt_analyse(), and then through every export, method and picture.

# Each seed has one of the awkward traits for certain, and the others by chance.
drawn_design <- function(seed) {
  set.seed(seed)
  traits <- c("one context", "no control", "no time", "no finding", "only targets", "missing")
  has <- setNames(runif(6) < 0.25 | seq_len(6) == seed %% 6 + 1, traits)
  kind <- one_of(c("drugs", "drugs", "doses", "knock-outs", "nothing"))
  labels <- list(knockouts = c("control", "g1", "g2"), treatment = c("DMSO", "p", "q", "p+q"))
  role <- names(labels)[1 + (kind != "knock-outs")]
  table <- crossed(
    time = if (has[["no time"]]) 1 else 2^seq_len(one_of(c(2, 6))), copy = seq_len(one_of(1:4)),
    given = tail(labels[[role]], length(labels[[role]]) - has[["no control"]]),
    ligand = one_of(list("none", c("none", "EGF"))),
    line = lines_of(if (has[["one context"]]) 1 else sample(2:5, 1))
  )
  x <- gene_noise(table, if (has[["only targets"]]) 2 else sample(3:6, 1), 0.4)
  if (!has[["no finding"]]) {
    x[, 1] <- x[, 1] - 2 * grepl("p|g1", table$given) + (table$ligand == "EGF")
    x[, 2] <- x[, 2] + x[, 1] * (table$line != "L1" | has[["one context"]])
  }
  if (has[["missing"]]) x[runif(length(x)) < 0.1 | table$line == "L2" & col(x) == ncol(x)] <- NA
  table$group <- ifelse(table$line %in% lines_of(2), "a", "b")
  table$dose <- ifelse(table$given == "DMSO", 0, 10^table$copy)
  arguments <- list(cbind(table, x), "line", variables = colnames(x))
  if (!has[["no time"]]) arguments[c("time", "series")] <- list("time", "copy")
  if (kind != "nothing") {
    arguments[[role]] <- "given"
    if (any(table$ligand == "EGF")) arguments$inputs <- "ligand"
    if (role == "treatment") arguments$targets <- head(list(p = "g1", q = "g2"), ncol(x) %% 2 + 1)
    if (kind == "doses") arguments$dose <- "dose"
  }
  lines <- unique(table[c("line", "group")])
  list(
    table = arguments[[1]], data = silently(do.call(slt_data, arguments)),
    groups = one_of(list(NULL, lines, rev(lines)))
  )
}

drawn <- function(picture) ggplot2::ggplotGrob(picture)

after_analysis <- alist(
  print(fit), print(summary(fit)), tidy(fit), glance(fit), coef(fit), fitted(fit), residuals(fit),
  predict(fit, table), predict(fit, steps = 2, network = first, n = 5), as.igraph(fit, first),
  slt_adjacency(fit, first), slt_check(fit), slt_compare(fit, fit), slt_cross_validate(fit),
  slt_design(data), slt_difference(fit, first, last), slt_edges(fit), slt_effects(fit),
  slt_kinetics(fit), slt_known_edges(fit), slt_layout(fit), slt_log_evidence(fit), slt_map(fit),
  slt_networks(fit), slt_parent_sets(fit), slt_paths(fit, "g1", 5), slt_rewiring(fit),
  slt_performance(fit, data.frame(network = first, from = "g1", to = "g2")), slt_sample(fit, 3),
  slt_support(fit), print(slt_strengths(fit)), slt_learn_tree(data, model = fit$model),
  slt_fit(slt_evidence(data, fit$model)), print(data), summary(data), drawn(autoplot(data)),
  slt_report(fit, file(".html")), slt_report(slt_resample(fit, 2), file(".html")),
  slt_write(fit, file(".xlsx")), slt_write(fit, file(".csv")), slt_write(fit, file(".sif")),
  slt_write(fit, file(".graphml")), drawn(autoplot(fit)), drawn(autoplot(fit, "network", last)),
  drawn(autoplot(fit, "difference", c(first, last))), drawn(autoplot(fit, "heatmap")),
  drawn(autoplot(fit, "edge", variables = c("g1", "g2"))), drawn(autoplot(fit, "fitted")),
  drawn(autoplot(fit, "panel")), drawn(autoplot(fit, "tree")), drawn(autoplot(fit, "changes")),
  print(effects()), summary(effects()), tidy(effects()), predict(effects()), slt_check(effects()),
  slt_cross_validate(effects()), drawn(autoplot(effects())), drawn(autoplot(effects(), "edge")),
  drawn(autoplot(effects(by = "time"))), drawn(autoplot(effects(by = "dose"))),
  slt_report(effects(), file(".html")), slt_write(effects(), file(".xlsx")),
  print(slt_contrast(fit)), drawn(autoplot(slt_contrast(fit, first), q = 1))
)

test_that("the sweep knows every export that takes data or a result", {
  constructors <- c(model_constructors(), paste0("slt_", c(
    "analyse", "data", "tree", "read", "read_network", "prior_network", "simulate", "subset",
    "hamming", "gain_loss", "independent"
  )))
  used <- all.names(as.expression(after_analysis))
  expect_setequal(setdiff(getNamespaceExports("sltree"), used), constructors)
})

test_that("every drawn design gives results or our own errors", {
  skip_on_cran()
  withr::local_pdf(NULL)
  folder <- withr::local_tempdir()
  ours <- function(code) {
    tryCatch(
      {
        capture.output(silently(code))
        "fine"
      },
      sltree_error = function(e) "refused", error = conditionMessage, warning = conditionMessage
    )
  }
  outcomes <- lapply(seq_len(6 * as.double(Sys.getenv("SLTREE_FUZZ", "1"))), function(seed) {
    case <- drawn_design(seed)
    analysis <- ours(case$fit <- slt_analyse(case$data, case$groups))
    expect_equal(analysis, "fine", label = paste("the analysis of seed", seed))
    case$first <- case$data$contexts[1]
    case$last <- tail(case$data$contexts, 1)
    case$file <- function(ending) tempfile("sweep", folder, ending)
    case$effects <- function(...) slt_strengths(case$fit, total = TRUE, ...)
    outcome <- vapply(after_analysis, function(code) ours(eval(code, case)), "")
    faults <- paste(seed, after_analysis, outcome)[!outcome %in% c("fine", "refused")]
    expect_equal(faults, character())
    outcome == "fine"
  })
  # Refusing everything must not pass.
  worked <- Reduce(`+`, outcomes)
  always <- grep("^(print|drawn.autoplot|slt_report|slt_write).fit(, file.*|[)]+)$", after_analysis)
  expect_equal(worked[always], rep(length(outcomes), length(always)))
  expect_gt(mean(worked > 0), 0.9)
})
