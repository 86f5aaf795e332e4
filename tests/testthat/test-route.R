test_that("the README's code finds what was simulated", {
  skip_on_cran()
  for (package in c("htmltools", "jsonlite", "visNetwork", "xml2")) skip_if_not_installed(package)
  readme <- test_path("..", "..", "README.md")
  skip_if_not(file.exists(readme))
  code <- readme_code(readme)
  withr::local_dir(withr::local_tempdir())
  withr::local_pdf(NULL)
  run <- new.env()
  expect_warning(suppressMessages(eval(code, run)), NA)

  truth <- read.csv(system.file("extdata", "simulated_wiring.csv", package = "sltree"))
  edges <- slt_effects(run$fit, 0.5)
  subtype <- ifelse(edges$network %in% paste0("L", 1:4), "HER2+", "HER2-")
  true_row <- function(pairs) {
    row <- match(pairs, pairs_of(truth))
    replace(row, truth$subtype[row] != "both" & truth$subtype[row] != subtype, NA)
  }
  forth <- true_row(pairs_of(edges))
  backed <- edges$basis != "association"
  expect_false(anyNA(forth[backed]))
  expect_equal(edges$sign[backed] == "activates", truth$slope[forth[backed]] > 0)
  expect_false(any(is.na(forth) & is.na(true_row(paste(edges$to, edges$from)))))
  expect_gte(length(unique(na.omit(forth))), nrow(truth) - 1)
  expect_true(all(slt_check(run$fit)$ok))

  first <- xml2::xml_find_first(xml2::read_html("report.html"), "//*[@id='answer']/li")
  expect_match(xml2::xml_text(first), "^HER2i lowers .*AKT.* only in subtype HER2[+]")
  paper <- slt_edges(run$paper, 0.5, c("HER2+", "HER2-"), self_edges = FALSE)
  true <- do.call(paste, paper[1:3]) %in% do.call(paste, sim_truth[1:3])
  expect_gt(sum(true), 20)
  expect_gt(mean(true), 0.9)
})

test_that("the one call finds the edges of the untidy example", {
  file <- system.file("extdata", "simulated_lab.csv", package = "sltree")
  data <- quietly(slt_data(file, "Cell line", "Time", "Drug", list(AKTi = "AKT")))
  lines <- data.frame(subtype = c("HER2+", "HER2+", "HER2-"), line = c("L01", "L02", "L06"))
  edges <- slt_edges(quietly(slt_analyse(data, lines)), 0.5, data$contexts, self_edges = FALSE)
  true <- do.call(paste, edges[1:3]) %in% do.call(paste, sim_truth[1:3])
  expect_gte(sum(true), 5)
  expect_gt(mean(true), 0.5)
})

test_that("a report without edges, effects or groups says why", {
  set.seed(1)
  data <- slt_data(data.frame(matrix(rnorm(2400), 200)))
  for (model in list(slt_steady(), slt_undirected())) {
    page <- report_page(quietly(slt_fit(data, NULL, slt_independent(), NULL, model, 1)))
    expect_equal(page("//*[@id='answer']/li")[1], "No edge of the network is likely.")
    expect_length(page("//table[@id='shared' or @id='effects']"), 0)
    for (why in c("no effect to measure", "one context, so", "none reaches a probability")) {
      expect_match(page("//p"), why, all = FALSE)
    }
  }
})

test_that("drugs without a control are not said to do nothing", {
  set.seed(1)
  table <- crossed(copy = 1:4, drug = c("p", "q", "r"), ligand = c("none", "L"), line = lines_of(2))
  table <- cbind(table[-1], gene_noise(table, 4) + 3 * (table$drug == "p") + (table$ligand == "L"))
  data <- silently(slt_data(table, "line", treatment = "drug", inputs = "ligand"))
  page <- report_page(quietly(slt_analyse(data)))
  expect_match(page("//ul[@id='checks']/li"), "no control", all = FALSE)
  expect_equal(sum(page("//table[@id='effects']//td") == "cannot be told"), 6)

  read <- function(name) shared_table("panels", "eduati2017", paste0(name, ".csv"))
  real <- silently(slt_data(read("samples"), "context", NULL, "treatment", read("targets"),
    inputs = "stimulus"
  ))
  page <- report_page(quietly(slt_fit(real, prior = slt_gain_loss(), model = slt_steady())))
  expect_match(page("//ul[@id='checks']/li"), "no control", all = FALSE)
})

test_that("the report of a real panel answers its question first, and names its swapped samples", {
  skip_on_cran()
  file <- function(name) shared_file("panels", "korkola2015", paste0(name, ".csv"))
  data <- silently(slt_data(file("samples"), "context", "time", "treatment", file("targets")))
  heard <- 0
  count <- function(condition) {
    heard <<- heard + 1
    tryInvokeRestart("muffleMessage")
    tryInvokeRestart("muffleWarning")
  }
  page <- withCallingHandlers(
    report_page(slt_analyse(data, file("contexts"))),
    message = count, warning = count
  )
  expect_lte(heard, 4)
  expect_match(
    page("//*[@id='answer']/li")[1], "^lapatinib lowers .*AKT_p.*MAPK_p.* only in HER2 amplified"
  )
  expect_match(page("//ul[@id='checks']/li"), "HCC70.*MCF7|MCF7.*HCC70", all = FALSE)
  expect_no_match(page("/html/body/*[not(self::details or self::script)]"), "slt_|`")
})
