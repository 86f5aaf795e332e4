clean <- tibble::tibble(
  line = c("a", "a", "b"), time = c(0, 5, 5), "NF-\u03baB" = c(1.5, NA, -1234.25),
  "x, y" = c(2, 0.125, 3)
)

clean_lines <- c("line,time,NF-\u03baB,\"x, y\"", "a,0,1.5,2", "a,5,,0.125", "b,5,-1234.25,3")

bytes_of <- function(lines, encoding = "UTF-8", end = "\n") {
  iconv(paste0(lines, end, collapse = ""), "UTF-8", encoding, toRaw = TRUE)[[1]]
}

expect_reads <- function(content, expected = clean, ...) {
  testthat::expect_equal(silently(slt_read(local_file(content), ...)), expected)
}

test_that("encodings, line ends and compression do not matter", {
  for (encoding in c("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE")) {
    expect_reads(
      bytes_of(replace(clean_lines, 1, paste0("\ufeff", clean_lines[1])), encoding, "\r\n")
    )
  }
  expect_reads(bytes_of(clean_lines, "UTF-16LE"))
  expect_reads(bytes_of(clean_lines, end = "\r"))
  expect_reads(bytes_of(clean_lines, "CP1253"), encoding = "CP1253")
  western <- local_file(bytes_of(c("line,\u00b5M", "a,1"), "CP1252"))
  expect_warning(table <- slt_read(western), "line 1", class = "sltree_warning_encoding")
  expect_named(table, c("line", "\u00b5M"))
  packed <- local_file(raw(), ".csv.gz")
  connection <- gzfile(packed, "wb")
  writeBin(bytes_of(clean_lines), connection)
  close(connection)
  expect_equal(slt_read(packed), clean)
  expect_error(
    slt_read(local_file(head(readBin(packed, "raw", 1000), -14))),
    class = "sltree_error_file"
  )
})

test_that("separators, decimal marks and missing values are recognised", {
  expect_reads(c("line;time;NF-\u03baB;x, y", "a;0;1,5;2", "a;5;#NV;0,125", "b;5;-1.234,25;3"))
  expect_reads(
    c("sep=|", "line|time|NF-\u03baB|x, y", "a|0|1.5|2", "a|5|n/a|1.25E-1", "b|5|\u22121,234.25|3")
  )
  expect_reads(
    c(
      "line\ttime\tNF-\u03baB\tx, y\t", " a \t0\t1.5\t2\t", "a\t5\t-\t.125\t",
      "b\t5\t-1 234.25\t+3\t"
    )
  )
  expect_reads(
    c("line time NF-\u03baB \"x, y\"", "a  0 1.5 2", "a  5 NaN 0.125", "b  5 -1234.25 3")
  )
  expect_reads(
    c("id,size,x", "007,5\" dish,1", "012,\"2\"\"\",2"),
    tibble::tibble(id = c("007", "012"), size = c("5\" dish", "2\""), x = c(1, 2))
  )
})

test_that("an ambiguous comma is not guessed", {
  lines <- c("line;x", "a;1,234", "b;12,500")
  expect_error(
    slt_read(local_file(lines)), "Line 2.*\"1,234\".*decimal",
    class = "sltree_error_decimal"
  )
  expect_reads(lines, tibble::tibble(line = c("a", "b"), x = c(1.234, 12.5)), decimal = ",")
  expect_reads(lines, tibble::tibble(line = c("a", "b"), x = c(1234, 12500)), decimal = ".")
  expect_error(slt_read(local_file(c("line;x", "a;1,5", "b;2.5"))), class = "sltree_error_decimal")
})

test_that("titles, notes, empty rows and repeated headers are skipped, with a word", {
  untidy <- c(
    "Experiment 12", "Date,2024", "", clean_lines[1:2], ",,,", "# checked", clean_lines[c(1, 3:4)],
    "", "Source: the lab"
  )
  expect_message(
    table <- slt_read(local_file(untidy)), "1, 2, 7, 8, 12",
    class = "sltree_message_layout"
  )
  expect_equal(table, clean)
  expect_reads(paste0(c("", 1:3), ",", clean_lines))
})

test_that("a header of several rows is recognised by its kind", {
  expect_reads(
    c(
      ",Lot,7a,7b", ",Probe name,NF-\u03baB,\"x, y\"", ",Gene,RELA,XY", "line,time", clean_lines[-1]
    )
  )
  expect_reads(c(clean_lines[1], ",min,a.u.,a.u.", clean_lines[-1]))
  expect_reads(
    c("line,a,a,b", "time,0,5,5", "NF-\u03baB,1.5,,-1234.25", "\"x, y\",2,0.125,3"),
    transpose = TRUE
  )
})

test_that("broken files are refused by line", {
  expect_error(
    slt_read(local_file(c(clean_lines, "b,9,1,5,3"))), "Line 5",
    class = "sltree_error_file"
  )
  expect_warning(
    slt_read(local_file(c(clean_lines, "b,9,1"))), ": 5",
    class = "sltree_warning_short"
  )
  for (content in list(
    raw(), clean_lines[1], c(clean_lines, "b,9,\"1,2"), c("1.5,2.5", "3.5,4.5"), as.raw(0:255)
  )) {
    expect_error(silently(slt_read(local_file(content))), class = "sltree_error")
  }
  expect_error(
    slt_read(local_file(c("a,b,a", "1,2,3"))), "Columns 1, 3",
    class = "sltree_error_duplicate"
  )
  expect_error(slt_read("no such file.csv"), class = "sltree_error_file")
})

test_that("several files are stacked over the union of their columns", {
  files <- c(one = local_file(c("t,x", "1,2")), two = local_file(c("y,t", "4,3")))
  expected <- tibble::tibble(line = c("one", "two"), t = c(1, 3), x = c(2, NA), y = c(NA, 4))
  expect_equal(quietly(slt_read(files, id = "line")), expected)
  blocks <- local_file(c("t\tx", "", "0\t1", "1\t2", "", "0\t3", "1\t4"))
  expect_equal(slt_read(c(blocks, blocks))$series, rep(1:4, each = 2))
})

test_that("MIDAS readouts at different times become rows of their own", {
  expect_reads(
    c(
      "TR:A1:CellLine,TR:EGF,TR:MEKi,TR:AKTi,DA:p,DA:q,DV:p,DV:q", "1,1,1,1,0,0,1,2",
      "1,10,0,0,5,7,3,4"
    ),
    structure(cues = c(MEK = "MEKi", AKT = "AKTi"), tibble::tibble(
      cell_line = "A1", stimulus = c("EGF", "EGF=10", "EGF=10"),
      inhibitor = c("MEK+AKT", "none", "none"),
      time = c(0, 5, 7), p = c(1, 3, NA), q = c(2, NA, 4)
    ))
  )
})

test_that("a workbook is read from its sheet of data", {
  skip_if_not_installed("readxl")
  quietly(
    expect_message(
      table <- slt_read(test_path("fixtures", "workbook.xlsx")), "\"data\"",
      class = "sltree_message_sheet"
    )
  )
  expect_equal(table, clean)
})

test_that("every format of one network gives that network", {
  expected <- tibble::tibble(from = c("A (p1)", "B"), to = c("B", "C (p2)"), confidence = c(0.5, 1))
  files <- list(
    local_file(c("Target,Source,Weight", "B,A (p1),0.5", "C (p2),B,1")),
    local_file(c("A (p1)\tB\t0,5", "B\tC (p2)\t1"), ".txt"),
    local_file(c(",A (p1),B,C (p2)", "A (p1),0,0.5,", "B,0,0,1", "C (p2),0,0,0")),
    local_file(c("EdgeScore", "A (p1) (pp) B = 0.5", "B (1) C (p2) = 1"), ".eda")
  )
  for (file in files) expect_equal(assuming(slt_read_network(file)), expected)
  expected$confidence <- 1
  expect_equal(
    slt_read_network(local_file(c("A (p1)\tpp\tB", "B\tpp\tC (p2)", "D"), ".sif")), expected
  )
  expect_equal(assuming(slt_read_network(local_file(c("A (p1),B", "B,C (p2)")))), expected)
  expect_warning(
    assuming(slt_read_network(local_file(c("kinase,substrate", "A,B")))), "header = TRUE",
    class = "sltree_warning"
  )
  expect_error(
    slt_read_network(local_file(c("Score", "A (1) B = 1", "B C"), ".eda")), "Line 3",
    class = "sltree_error"
  )
})

test_that("every form of a prior network gives the same fit", {
  known <- cbind(sim_prior, confidence = seq(0.1, 1, length.out = nrow(sim_prior)))
  weights <- tapply(known$confidence, known[1:2], sum, default = 0)
  edges <- function(x) slt_edges(panel_fit(prior_network = slt_prior_network(x, 2)))
  expect_equal(edges(weights), edges(known))
  expect_equal(edges(transform(known, from = tolower(known$from))), edges(known))
  expect_equal(edges(igraph::graph_from_data_frame(known)), edges(known))
  expect_warning(
    edges(rbind(known, list("AKT1", "S6", 1))), "nearest name is \"AKT\"",
    class = "sltree_warning_network"
  )
  expect_error(
    edges(rbind(known, list("ER", "S6", -1))), "\"ER\" to \"S6\"",
    class = "sltree_error_network"
  )
  expect_equal(
    edges(rbind(known, replace(known[1, ], 3, 1))), edges(replace(known, cbind(1, 3), 1))
  )
})

test_that("accents and spaces read the same however they are stored", {
  expected <- tibble::tibble(line = c("L\u00e9 2", "L\u00e9 2"), x = c(1, 2))
  expect_reads(c("line,x", "L\u00e9 2,1", "Le\u0301\u00a02,2"), expected)
})

test_that("an adjacency matrix may have its names anywhere, but no missing number", {
  expected <- tibble::tibble(from = c("B", "A"), to = c("A", "B"), confidence = c(1, 0.5))
  expect_equal(assuming(slt_read_network(local_file(c("A,B,name", "0,0.5,A", "1,0,B")))), expected)
  noted <- local_file(c(",A,B,note", "A,0,0.5,sure", "B,1,0,"))
  expect_equal(quietly(slt_read_network(noted)), expected)
  for (cell in c("n/a", "0.5?")) {
    file <- local_file(c(",A,B", paste0("A,0,", cell), "B,1,0"))
    expect_error(slt_read_network(file), "olumn \"B\"", class = "sltree_error")
  }
})
