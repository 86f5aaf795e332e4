# Saves objects of the installed package's format, with their answers, as a fixture for the tests.
# Run it once for each new format, from the project's root. An argument goes into the file's name,
# for a further fixture of one format. The data are simulated.
library(sltree)
set.seed(1)

lines <- sim_lines[sim_lines$cell_line %in% c("L01", "L02", "L06"), ]
table <- sim_panel[sim_panel$cell_line %in% lines$cell_line, c(
  "cell_line", "drug", "hours", "AKT", "BAD", "S6"
)]
gappy <- table[-c(11, 44), ]
gappy$S6[c(1, 3, 20)] <- gappy$AKT[c(5, 6, 50)] <- NA
prepare <- function(x) slt_data(x, "cell_line", "hours", "drug", list(AKTi = "AKT"))
tree <- slt_tree(lines)
known <- data.frame(from = "AKT", to = c("BAD", "S6"), confidence = c(0.5, 1))
timeless <- slt_data(table[-(2:3)], "cell_line")

designed <- slt_data(
  cbind(table, day = factor(table$hours > 8), EGF = seq_len(nrow(table)) %% 2), "cell_line",
  treatment = "drug", targets = list(AKTi = "AKT"), inputs = "EGF", covariates = "day",
  variables = c("AKT", "BAD", "S6")
)
late <- transform(table[table$hours == 72, -3], drug = ifelse(drug == "AKTi", "sgAKT", "control"))
late[3:5] <- late[3:5] + rnorm(3 * nrow(late), sd = 0.1)
screen <- slt_data(late, "cell_line", knockouts = "drug")

# The arguments of each fit, which are saved too.
calls <- list(
  missing = list(prepare(gappy), tree),
  learned = list(prepare(table), tree, slt_gain_loss(share = "tier")),
  soft = list(
    prepare(table), tree, slt_hamming(2), slt_prior_network(known, 3, "hamming"),
    slt_dbn(initial = FALSE, fixed_effects = "treatment")
  ),
  static = list(timeless, tree, model = slt_static(order = c("AKT", "BAD", "S6"))),
  evidence = list(slt_evidence(prepare(gappy)), prior = slt_independent()),
  kinetic = list(prepare(gappy), tree, slt_hamming(2), model = slt_kinetic(), hubs = TRUE),
  undirected = list(timeless, tree, "auto", model = slt_undirected(), max_parents = "auto"),
  knowledge = list(
    prepare(table), tree, slt_hamming(2), slt_prior_network(list(L01 = known), 3),
    shortlist = 2, forbidden = data.frame(from = "S6", to = "AKT")
  ),
  scores = list(timeless, tree, model = slt_scores(local(envir = baseenv(), {
    function(data, response, parents) {
      -stats::BIC(stats::lm(stats::reformulate(c("1", parents), response), data)) / 2
    }
  }), self_edges = FALSE)),
  hubs = list(prepare(table), tree, slt_hamming(2), hubs = TRUE),
  kinetic_evidence = list(slt_evidence(prepare(table), slt_kinetic()), tree, slt_hamming(2)),
  steady = list(designed, tree, slt_hamming(2), model = slt_steady(g = "auto")),
  joined = list(
    c(course = slt_evidence(prepare(table)), screen = slt_evidence(screen, slt_steady())), tree,
    slt_hamming(2), slt_prior_network(known, 3, bridge = 2)
  ),
  searched = list(prepare(table), slt_learn_tree(prepare(table)), slt_subset("root"))
)
cases <- lapply(calls, function(arguments) {
  fit <- slt_resample(do.call(slt_fit, arguments), 2)
  queries <- c("slt_edges", "slt_map", "glance")
  if (!inherits(fit$model, "slt_scores")) queries <- c(queries, "slt_effects")
  if (!inherits(fit$model, c("slt_scores", "slt_joined"))) queries <- c(queries, "fitted", "coef")
  answers <- lapply(setNames(nm = queries), do.call, list(fit))
  list(
    arguments = arguments, fit = fit, summary = summary(fit), answers = answers,
    difference = slt_difference(fit, "L01", "L06")
  )
})

strengths <- slt_strengths(designed, tree)
cases$steady[c("strengths", "table")] <- list(strengths, tidy(strengths))

analysed <- slt_analyse(designed, tree)
cases$analysed <- list(
  arguments = list(designed, tree, "auto", NULL, analysed$model, analysed$max_parents),
  fit = analysed, summary = summary(analysed),
  answers = list(slt_edges = slt_edges(analysed), slt_check = slt_check(analysed)),
  strengths = slt_strengths(analysed, total = TRUE),
  table = tidy(slt_strengths(analysed, total = TRUE)), contrast = slt_contrast(analysed)
)

name <- paste(c("format", tree$format, commandArgs(TRUE), "fits.rds"), collapse = "-")
file <- file.path("tests/testthat/fixtures", name)
stopifnot("a released format is never saved again" = !file.exists(file))
saveRDS(cases, file, compress = "xz")
