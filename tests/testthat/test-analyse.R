analysed <- quietly(slt_analyse(kinds_data(), "kind"))

test_that("the likelihood follows the design, and finds the planted edges", {
  sure_pairs <- function(fit) pairs_of(slt_edges(fit, 0.9, fit$data$contexts, self_edges = FALSE))
  cases <- list(
    slt_dbn = series_data(), slt_kinetic = series_data(0.7), slt_steady = series_data(0, TRUE)
  )
  for (model in names(cases)) {
    fit <- quietly(slt_analyse(cases[[model]]))
    expect_s3_class(fit$model, model)
    expect_true(all(c("g1 g2", "g2 g3") %in% sure_pairs(fit)))
    expect_equal(fit$request$hubs, model == "slt_kinetic")
  }
  short <- slt_data(subset(sim_panel, hours < 4), "cell_line", "hours", "drug", variables = "S6")
  expect_s3_class(quietly(slt_analyse(short))$model, "slt_steady")
  expect_identical(analysed$model, slt_steady(gate = TRUE))
  cohort <- slt_data(kinds_table()[c("line", "A", "B", "C")], "line")
  expect_s3_class(quietly(slt_analyse(cohort))$model, "slt_undirected")
  expect_s3_class(quietly(slt_analyse(cohort, regulators = "A"))$model, "slt_static")
})

test_that("a screen's regulators are what was knocked out", {
  set.seed(1)
  table <- crossed(copy = 1:6, guide = c("control", paste0("g", 1:10)))[-1]
  x <- gene_noise(table, 14, 0.3) - 2 * outer(table$guide, paste0("g", 1:14), "==")
  x[, 11] <- x[, 11] + x[, 1]
  fit <- quietly(slt_analyse(silently(slt_data(cbind(table, x), knockouts = "guide"))))
  expect_equal(fit$regulators, paste0("g", 1:10))
  expect_true(fit$request$hubs)
  expect_equal(pairs_of(slt_edges(fit, 0.9)), "g1 g11")
})

test_that("the choices are stated once, with a call that repeats the fit", {
  mine <- kinds_data()
  lines <- unique(kinds_table()[c("line", "IC50", "kind")])
  file <- slt_write(lines, local_file(""))
  tree <- slt_tree(lines, c("kind", "line"))
  depth <- 1
  calls <- alist(
    slt_analyse(mine, "kind"), slt_analyse(mine, lines), slt_analyse(mine, file),
    slt_analyse(mine, tree, max_parents = depth), slt_analyse(mine, tree = tree, hubs = TRUE),
    slt_analyse(mine, "((L1,L2,L3)hot,(L4,L5,L6)cold)root;", model = slt_steady(0))
  )
  for (call in calls) {
    said <- capture_messages(fit <- suppressWarnings(eval(call)))
    expect_length(said, 1)
    again <- quietly(eval(str2lang(sub(".*\n(slt_fit.*)\n$", "\\1", said))))
    expect_equal(slt_edges(again), slt_edges(fit))
    expect_equal(slt_networks(fit)[1:2], slt_networks(tree)[1:2])
  }
  expect_identical(fit$model, slt_steady(0))
  expect_no_match(said, "no times")
})

test_that("the fit holds the effects, contrasts and checks that the single calls give", {
  data <- kinds_data()
  tree <- slt_tree(data, "kind")
  effects <- quietly(slt_strengths(data, tree))
  plain <- quietly(slt_fit(data, tree, "auto", NULL, analysed$model, analysed$max_parents))
  saved <- unserialize(serialize(analysed, NULL))
  for (fit in list(saved, plain)) {
    expect_equal(tidy(expect_silent(slt_strengths(fit, total = TRUE))), tidy(effects))
    expect_equal(c(slt_contrast(fit)), c(slt_contrast(effects, "hot", "cold")))
    expect_equal(slt_contrast(fit, by = "IC50")$difference[1], 1, tolerance = 0.1)
  }
  expect_equal(slt_check(saved), slt_check(plain))
  unshared <- quietly(slt_analyse(data, "kind", prior = slt_independent()))
  expect_equal(c(slt_contrast(unshared)), c(slt_contrast(saved)))
  expect_equal(
    tidy(quietly(slt_strengths(saved, total = TRUE, responses = "B"))),
    tidy(quietly(slt_strengths(data, tree, responses = "B")))
  )
  expect_output(print(saved), "Ai lowers B only in kind hot")
  saved$analysis$effects$estimate <- NULL
  expect_error(slt_edges(saved), "analysis", class = "sltree_error_damaged")
})

test_that("annotations that make no groups are still tested", {
  lines <- unique(kinds_table()[c("line", "kind", "IC50")])
  lines$odd <- rep(0:1, 3)
  fit <- quietly(slt_analyse(kinds_data(), lines))
  expect_equal(slt_networks(fit)$network, slt_networks(analysed)$network)
  expect_named(fit$analysis$contrasts, c("hot", "IC50", "odd: 0"))
  expect_equal(slt_contrast(fit)$q.value, slt_contrast(analysed)$q.value)
  expect_match(
    report_page(fit)("//*[@id='answer']/li"), "^x has an effect on D that rises with IC50",
    all = FALSE
  )
})

test_that("of thousands of variables, all have effects and the moved ones a network", {
  skip_on_cran()
  set.seed(1)
  table <- crossed(copy = 1:6, drug = c("DMSO", "p", "q"))[-1]
  x <- gene_noise(table, 3000, 0.3)
  moved <- paste0("g", seq(100, 2000, 100))
  x[, moved] <- x[, moved] + 3 * (table$drug == "p")
  data <- slt_data(cbind(table, x), treatment = "drug", targets = list(q = "g7"))
  said <- capture_messages(fit <- suppressWarnings(slt_analyse(data)))
  expect_match(gsub("\\s+", " ", said), "measured on all 3,000 variables. The network has the 2")
  expect_true(all(c(moved, "g7") %in% fit$responses))
  expect_lt(length(fit$responses), 30)
  expect_length(slt_strengths(fit, total = TRUE)$responses, 3000)
  expect_equal(slt_edges(quietly(eval(str2lang(fit$analysis$call)))), slt_edges(fit))
})

test_that("a slip in an argument is named", {
  data <- kinds_data()
  expect_error(slt_analyse(data, "kimd"), "nearest name is \"kind", class = "sltree_error_groups")
  expect_error(slt_analyse(data, "drug"), "one value in each", class = "sltree_error_groups")
  expect_error(slt_analyse(data, "lines.csv"), class = "sltree_error_file")
  expect_error(slt_analyse(data, data.frame(line = "L1", kind = "a")), class = "sltree_error_match")
  expect_error(slt_analyse(data, max_parent = 2), "max_parents", class = "sltree_error_argument")
  expect_error(slt_analyse(data, NULL, "auto"), "named", class = "sltree_error_argument")
  expect_error(slt_strengths(analysed, by = "time"), "total = TRUE", class = "sltree_error")
  expect_error(slt_analyse(kinds_table()), "slt_data", class = "sltree_error_argument")
})

test_that("the report and the workbook go from the experiment to the wiring, and agree", {
  page <- report_page(analysed)
  expect_equal(page("//h2"), c(
    "The experiment", "What each drug or input does", "Where the groups differ", "The wiring",
    "Terms"
  ))
  contrast <- slt_contrast(analysed)
  found <- contrast[contrast$q.value < 0.1, ]
  expect_equal(pairs_of(found)[1], "Ai B")
  expect_equal(page("//*[@id='contrast-1']//*[@class='name']"), paste(found$from, "on", found$to))
  expect_match(page("//p"), paste0("^", nrow(found), " of the 8 strengths tested"), all = FALSE)
  table <- kinds_table()
  means <- tapply(table$B, table[c("line", "drug")], mean)
  titles <- page("//*[@id='contrast-1']/div[1]//i[starts-with(@class, 'dot')]/@title")
  expect_equal(sub(":.*", "", titles), lines_of(6))
  expect_close(as.double(sub(".*: ", "", titles)), unname(means[, "Ai"] - means[, "DMSO"]), 0.15)
  shared <- matrix(page("//table[@id='shared']//td"), 4)
  expect_match(page("//ul[@id='findings']/li")[1], paste0("^", ncol(shared), " edges are"))
  effect <- shared[2, shared[1, ] == "A raises C"]
  expect_equal(as.double(sub("Ai: ", "", effect)), -2, tolerance = 0.1)

  skip_if_not_installed("openxlsx")
  file <- slt_write(analysed, local_file("", ".xlsx"))
  sheets <- c("notes", "checks", "summary", "strengths", "differences", "edges")
  expect_equal(openxlsx::getSheetNames(file)[1:6], sheets)
  expect_equal(openxlsx::read.xlsx(file, "notes")$note[1], page("//*[@id='answer']/li")[1])
  expect_equal(sum(openxlsx::read.xlsx(file, "differences")$q.value < 0.1), nrow(found))
})

test_that("duplicate antibodies and short series do not hide what time shows", {
  data <- series_data()
  table <- data.frame(time = data$time, copy = data$series, data$values)
  twins <- gene_noise(table, 2)
  table[c("h1", "h2", "k1", "k2")] <- twins[, c(1, 1, 2, 2)] + gene_noise(table, 4, 0.05)
  doubled <- slt_data(table, time = "time", series = "copy")
  for (data in list(doubled, series_data(n_times = 3, n_series = 60))) {
    edges <- slt_edges(quietly(slt_analyse(data)), 0.9, self_edges = FALSE)
    expect_setequal(pairs_of(edges), c("g1 g2", "g2 g3"))
  }
})

test_that("a call never names an object that the user did not", {
  fit <- quietly(do.call(slt_analyse, list(kinds_data(), "kind", max_parents = 1)))
  expect_match(fit$analysis$call, "^slt_fit.<data>, .*max_parents = 1[)]$")
})

test_that("a table says when an edge's sign is that of a gene's loss", {
  set.seed(1)
  table <- crossed(copy = 1:10, guide = c("control", "sgLOST", "sgg1"))[-1]
  x <- gene_noise(table, 3, 0.3) - 2 * cbind(table$guide == "sgg1", table$guide == "sgLOST", 0)
  fit <- quietly(slt_analyse(silently(slt_data(cbind(table, x), knockouts = "guide"))))
  written <- slt_read(slt_write(fit, local_file(""), threshold = 0.9))
  for (edges in list(slt_effects(fit, 0.9), written)) {
    expect_equal(paste(edges$regulator, edges$sign, edges$to), "LOST KO inhibits g2")
  }
})

test_that("samples that were loaded unlike their controls fail a check", {
  set.seed(1)
  table <- crossed(copy = 1:6, drug = c("DMSO", "p"))[-1]
  ok <- vapply(0:1, function(offset) {
    x <- gene_noise(table, 20, 0.3) + offset * (table$drug == "p")
    finding_of(quietly(slt_analyse(slt_data(cbind(table, x), treatment = "drug"))), "loading")$ok
  }, NA)
  expect_equal(ok, c(TRUE, FALSE))
})
