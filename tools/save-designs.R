# Saves experiments with inputs, knock-outs and covariates as a fixture for the tests. Like
# tools/save-format.R, run it once for each new format, from the project's root. The data are
# simulated.
#
# Each experiment has `tables`; a `script`, whose calls make the `objects` in turn; and `answers`,
# named by the calls that gave them. A script that is not `repeatable` has labels that format 3
# misread, so only its saved objects must keep their answers.
library(sltree)
set.seed(2)
lines <- c("a", "b", "c")
groups <- data.frame(group = c("g", "g", "h"), line = lines)

crossed <- function(..., copies = 2) {
  expand.grid(..., copy = seq_len(copies), line = lines, stringsAsFactors = FALSE)
}

# Adds a chain of three variables. `push` moves them, and the second is cut off where `blocked`.
measured <- function(design, push, blocked = FALSE, names = c("MEK", "ERK", "RSK")) {
  noise <- function() rnorm(nrow(design), sd = 0.4)
  first <- push[, 1] * ifelse(design$line == "c", 0.4, 1) + noise()
  second <- push[, 2] + first * (1 - blocked) - blocked + noise()
  values <- round(8 + cbind(first, second, push[, 3] + second + noise()), 2)
  cbind(design[names(design) != "copy"], `colnames<-`(values, names))
}

has <- function(labels, pattern) grepl(pattern, labels) + 0
some <- function(table, n = 6) table[sort(sample(nrow(table), n)), ]

panel <- crossed(
  drug = c("DMSO", "MEKi", "JQ1", "MEKi+JQ1"), ligand = c("PBS", "EGF", "HGF", "EGF+HGF"),
  copies = 1
)
panel <- with(panel, measured(
  panel, cbind(2 * has(ligand, "EGF"), has(ligand, "HGF"), -has(drug, "JQ1")), has(drug, "MEKi")
))

doses <- crossed(drug = c("vehicle", "MEKi"), EGF = c(0, 0.5, 2), batch = c("x", "y"), copies = 1)
doses$age <- sample(20:70, nrow(doses), TRUE)
doses <- with(doses, measured(doses, cbind(EGF, batch == "x", age / 50), has(drug, "MEKi")))

named <- crossed(drug = c("buffer", "MEKi", "JQ1"), ko = c("AAVS1", "ERK"))
named <- with(named, measured(
  named, cbind(0, -3 * has(ko, "ERK"), -has(drug, "JQ1")), has(drug, "MEKi")
))

guides <- c(
  "non-targeting_1", "non-targeting_2", "sgNT", "sgMEK_1", "sgMEK_2", "sgERK_1", "sgERK_2",
  "sgPTEN_1", "sgPTEN_2", "sgMEK_1+sgERK_2", "sgPTEN_1+sgERK_1"
)
knocked <- function(design) {
  hits <- function(gene) has(design$guide, gene)
  measured(design, cbind(2 * hits("PTEN") - 3 * hits("MEK"), -3 * hits("ERK"), 0))
}
screen <- knocked(crossed(guide = guides, copies = 1))

cells <- knocked(crossed(guide = guides[c(1, 2, 4, 6, 8)], donor = c("d1", "d2"), copies = 4))
cells[4:6] <- lapply(cells[4:6], function(x) rpois(length(x), 2^(x - 3)))
cells$ACTB <- rpois(nrow(cells), 400)

course <- crossed(hours = 0:3, drug = c("DMSO", "MEKi"), ligand = c("none", "EGF"), copies = 1)
course <- with(course, measured(
  course, cbind(has(ligand, "EGF") * hours, 0, 0), has(drug, "MEKi") * (hours > 0)
))

cues <- crossed(EGF = 0:1, TNFa = 0:1, MEKi = 0:1, PI3Ki = 0:1, copies = 1)
cues <- with(cues, measured(cues, cbind(2 * EGF, TNFa, -PI3Ki), MEKi))
cues <- cbind(outer(cues$line, lines, "==") + 0, cues[1:4], 30, cues[6:8])
midas <- c(
  paste0(
    paste0("TR:", lines, ":CellLine,", collapse = ""),
    "TR:EGF,TR:TNFa,TR:MEKi,TR:PI3Ki,DA:ALL,DV:MEK,DV:ERK,DV:RSK"
  ),
  apply(cues, 1, paste, collapse = ",")
)

misread <- crossed(ligand = c("PBS", "NT-3", "(+)-JQ1"), ko = c("control", "GATM", "ERK"))
misread <- with(misread, measured(
  misread, cbind(has(ligand, "NT-3"), -3 * has(ko, "ERK"), -has(ligand, "JQ1")),
  names = c("ATM", "ERK", "RSK")
))

# What most experiments make of their `data`, and ask of that.
usual_script <- alist(
  tree = slt_tree(groups), model = slt_steady(hidden = 0), prior = slt_hamming(2),
  fit = slt_fit(data, tree, prior, model = model), totals = slt_strengths(data, tree),
  slopes = slt_strengths(fit)
)
usual_queries <- alist(
  summary(data), slt_edges(fit), slt_log_evidence(fit), slt_effects(fit, 0.3), coef(fit, "a"),
  tidy(totals, networks = c("a", "h")), tidy(slopes, networks = "a")
)
of_new_data <- alist(predict(fit, new), predict(totals, new), predict(slopes, new))

experiment <- function(tables, data, queries, script = list(), repeatable = TRUE) {
  list(
    tables = c(tables, list(groups = groups)), repeatable = repeatable,
    script = utils::modifyList(c(data, usual_script), script), queries = c(usual_queries, queries)
  )
}

experiments <- list(
  ligands = experiment(
    list(
      table = panel, new = some(panel),
      pathway = data.frame(from = c("EGF", "RAS", "MEK"), to = c("RAS", "MEK", "ERK"))
    ),
    alist(data = slt_data(
      table, "line", treatment = "drug", targets = list(MEKi = "MEK"), inputs = "ligand"
    )),
    c(of_new_data, alist(
      fitted(fit), slt_map(fit), glance(fit), slt_difference(fit, "a", "c"),
      predict(fit, prepared), predict(totals, prepared),
      predict(totals, c("EGF+HGF", "EGF+MEKi", "MEKi+JQ1", "JQ1")),
      predict(totals, data.frame(drug = c("DMSO", "MEKi+JQ1"), ligand = "EGF"), networks = "g"),
      slt_contrast(totals, "g", "h"), slt_contrast(totals, by = c(a = 1, b = 2, c = 4)),
      slt_edges(informed), slt_known_edges(informed), slt_edges(learned), slt_edges(resampled),
      tidy(wired, networks = "a")
    )),
    alist(
      prepared = slt_data(
        table[table$line == "b", ], "line",
        treatment = "drug", targets = list(MEKi = "MEK"), inputs = "ligand"
      ),
      known = slt_prior_network(pathway, 3, bridge = 1),
      evidence = slt_evidence(data, slt_steady(hidden = 1)),
      informed = slt_fit(evidence, tree, slt_gain_loss(0.05, 0.3), known),
      learned = slt_fit(data, tree, slt_subset(), model = slt_steady(g = "auto")),
      resampled = slt_resample(fit, 2),
      wired = slt_strengths(data, tree, data.frame(from = c("MEK", "ERK"), to = c("ERK", "RSK")))
    )
  ),
  doses = experiment(
    list(table = doses, new = transform(some(doses), EGF = c(0, 1, 3))),
    alist(data = slt_data(
      table, "line",
      treatment = "drug", targets = list(MEKi = "MEK"), inputs = "EGF",
      covariates = c("batch", "age")
    )),
    c(of_new_data, alist(
      predict(totals, data.frame(EGF = c(1.5, 0.2), MEKi = 0:1)), predict(totals, "EGF+MEKi"),
      slt_edges(undirected)
    )),
    alist(undirected = slt_fit(data, tree, prior, model = slt_undirected()))
  ),
  controls = experiment(
    list(table = named, new = some(named)),
    alist(data = slt_data(
      table, "line",
      treatment = "drug", targets = data.frame(treatment = "MEKi", target = "MEK"),
      knockouts = "ko", control = c("buffer", "AAVS1")
    )),
    c(of_new_data, alist(predict(totals, "MEKi+JQ1")))
  ),
  guides = experiment(
    list(table = screen, new = transform(some(screen), guide = c("sgMEK_1+sgPTEN_2", guides[4:8]))),
    alist(data = slt_data(table, "line", knockouts = "guide")),
    c(of_new_data, alist(fitted(fit), slt_contrast(totals, "g"), predict(totals, "PTEN")))
  ),
  pseudobulk = experiment(
    list(table = cells, new = cells[cells$line == "a", ]),
    alist(data = slt_data(
      table, "line",
      variables = c("MEK", "ERK", "RSK"), knockouts = "guide", covariates = "donor", counts = TRUE,
      pseudobulk = 3
    )),
    of_new_data
  ),
  midas = experiment(
    list(text = midas),
    alist(
      table = local({
        file <- tempfile(fileext = ".csv")
        on.exit(unlink(file))
        writeLines(text, file)
        slt_read(file)
      }),
      data = slt_data(
        table, "cell_line",
        treatment = "inhibitor", inputs = "stimulus", variables = c("MEK", "ERK", "RSK")
      )
    ),
    alist(
      predict(fit, table[c(4, 15, 40), ]), predict(totals, table[c(4, 15, 40), ]),
      predict(totals, "EGF+TNFa"), slt_edges(cued), tidy(cued_totals, networks = "a"),
      predict(cued_totals, "EGF+MEKi"), predict(cued, table[c(4, 15, 40), ])
    ),
    alist(
      cues = slt_data(
        table, "cell_line",
        inputs = c("stimulus", "inhibitor"), variables = c("MEK", "ERK", "RSK")
      ),
      cued = slt_fit(cues, tree, prior, model = model), cued_totals = slt_strengths(cues, tree)
    )
  ),
  joined = experiment(
    list(table = course, new = subset(course, line == "b" & drug == "MEKi"), screen = screen),
    alist(data = slt_data(table, "line", "hours", "drug", list(MEKi = "MEK"), inputs = "ligand")),
    c(of_new_data, alist(
      predict(fit, steps = 2, network = "a", treatment = "MEKi+EGF", n = 20),
      slt_edges(joined), slt_effects(joined, 0.3), slt_support(joined), slt_log_evidence(joined),
      slt_difference(joined, "a", "c")
    )),
    alist(
      model = slt_dbn(), knocked = slt_data(screen, "line", knockouts = "guide"),
      first = slt_evidence(data, model), second = slt_evidence(knocked, slt_steady(hidden = 0)),
      both = c(course = first, screen = second), joined = slt_fit(both, tree, prior)
    )
  ),
  misread = experiment(
    list(table = misread),
    alist(data = slt_data(table, "line", inputs = "ligand", knockouts = "ko")),
    alist(fitted(fit)),
    repeatable = FALSE
  )
)

designs <- lapply(experiments, function(one) {
  frame <- list2env(one$tables)
  run <- function(call) {
    set.seed(1)
    eval(call, frame)
  }
  for (name in names(one$script)) frame[[name]] <- run(one$script[[name]])
  as_text <- function(calls) vapply(calls, deparse1, "", collapse = "\n")
  list(
    tables = one$tables, script = as_text(one$script), repeatable = one$repeatable,
    objects = mget(names(one$script), frame),
    answers = setNames(lapply(one$queries, run), as_text(one$queries))
  )
})

name <- paste0("format-", designs[[1]]$objects$data$format, "-designs.rds")
file <- file.path("tests/testthat/fixtures", name)
stopifnot("a released format is never saved again" = !file.exists(file))
saveRDS(designs, file, compress = "xz")
