test_that("awkward names survive every format", {
  fit <- awkward_fit()
  expected <- slt_edges(fit, 0.5)
  expect_true(awkward_names[4] %in% expected$to)
  written <- function(ending) {
    slt_write(fit, local_file("old", ending, parent.frame()), threshold = 0.5)
  }
  csv <- written(".csv")
  expect_equal(slt_read(csv)[1:4], expected[1:4])
  expect_false(any(grepl("(^|,)\"?[=+]", readLines(csv))))
  expect_equal(slt_read_network(written(".sif"))[1:2], expected[c("from", "to")])
  skip_if_not_installed("xml2")
  graph <- slt_read_network(written(".graphml"))
  expect_equal(graph, setNames(expected[2:4], names(graph)), tolerance = 1e-5)
})

test_that("a failed write leaves no half file", {
  folder <- withr::local_tempdir()
  table <- sim_panel[1:64, 1:6]
  names(table)[5] <- "A\tKT"
  fit <- quietly(slt_fit(slt_data(table, "cell_line", "hours", "drug")))
  writeLines("old", file.path(folder, "a.sif"))
  dir.create(file.path(folder, "b.csv"))
  for (name in c("a.sif", "b.csv", "none/c.csv", "d.xls")) {
    expect_error(slt_write(fit, file.path(folder, name)), class = "sltree_error_file")
  }
  expect_equal(list.files(folder, all.files = TRUE, no.. = TRUE), c("a.sif", "b.csv"))
  expect_equal(readLines(file.path(folder, "a.sif")), "old")
})

test_that("a workbook keeps its first four sheets, and any table can be written", {
  skip_if_not_installed("openxlsx")
  skip_if_not_installed("readxl")
  fit <- awkward_fit()
  file <- slt_write(fit, local_file("old", ".xlsx"))
  expect_equal(readxl::excel_sheets(file), c(
    "edges", "rewiring", "networks", "checks", "notes", "summary", "strengths", "differences"
  ))
  edges <- readxl::read_excel(file, "edges")
  edges$moved <- as.double(edges$moved)
  expect_equal(edges[!names(edges) %in% c("sign", "total", "opposed")], slt_edges(fit, 0.5))
  expect_equal(edges$sign[!edges$latent], slt_effects(fit, 0.5)$sign)
  expect_equal(readxl::read_excel(file, "checks")$finding, slt_check(fit)$finding)
  sets <- slt_parent_sets(fit, 1)
  sets <- sets[sets$size > 0, ]
  for (ending in c(".csv", ".xlsx")) {
    table <- slt_read(slt_write(sets, local_file("old", ending)))
    expect_equal(strsplit(table$parents, "; "), sets$parents)
    expect_equal(table$probability, sets$probability)
  }
})

test_that("a report holds the fit's figures, and names stay text in it", {
  for (package in c("htmltools", "jsonlite", "visNetwork")) skip_if_not_installed(package)
  table <- sim_panel[1:64, 1:8]
  names(table)[5] <- "</script><img>"
  fit <- quietly(slt_fit(slt_data(table, "cell_line", "hours", "drug"), prior = slt_hamming(1)))
  lines <- readLines(slt_report(fit, local_file("old", ".html"), "<img>"))
  expect_false(any(grepl("<img>", lines, fixed = TRUE)))
  data <- jsonlite::fromJSON(
    gsub("^<script[^>]*>|</script>$", "", grep("id=\"data\"", lines, value = TRUE))
  )
  ends <- cbind(data$variables$name[data$from + 1], data$variables$name[data$to + 1])
  expect_close(data$probability[2, ], slt_adjacency(fit, "L01")[ends], 5.1e-4)
  expect_error(slt_report(fit, local_file("old", ".csv")), class = "sltree_error_file")
})
