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
