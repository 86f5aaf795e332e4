# The files and objects of other programs.

read <- function(lines, ..., ending = ".csv") quietly(slt_read(local_file(lines, ending), ...))

edges_in <- function(lines, ..., ending = ".csv") {
  edges <- quietly(assuming(slt_read_network(local_file(lines, ending), ...)))
  paste(edges$from, edges$to, edges$confidence)
}

links_of <- function(x) with(slt_networks(quietly(slt_tree(x))), sort(paste(parent, network)[-1]))

workbook <- function(table, edit, frame = parent.frame()) {
  skip_if_not_installed("openxlsx")
  skip_if_not_installed("readxl")
  book <- openxlsx::createWorkbook()
  openxlsx::addWorksheet(book, "s")
  openxlsx::writeData(book, "s", table)
  edit(
    function(value, row, column) openxlsx::writeData(book, "s", value, column, row, keepNA = TRUE)
  )
  file <- withr::local_tempfile(fileext = ".xlsx", .local_envir = frame)
  openxlsx::saveWorkbook(book, file)
  file
}

test_that("a workbook's cells keep their types", {
  table <- data.frame(t = 1:4, AKT = c(1.234, 2.5, 3.125, 12.345), MEK = c(1.105, 2.251, 0.875, 4))
  file <- workbook(table, function(set) set("2,5", 3, 2))
  for (decimal in list(NULL, ",")) {
    expect_equal(as.data.frame(slt_read(file, decimal = decimal)), table)
  }
  dated <- workbook(table, function(set) set(as.Date("2024-09-02"), 1, 3))
  expect_warning(slt_read(dated), "2024-09-02", class = "sltree_warning_date")
  expect_warning(read(c("gene,a,b", "TP53,1,2", "2-Sep,3,4")), class = "sltree_warning_date")
  broken <- workbook(
    data.frame(from = c("A", "B"), to = "C", confidence = 0.5), function(set) set(NA, 3, 3)
  )
  expect_error(slt_read_network(broken), "Line 3", class = "sltree_error_network")
})

test_that("turning a table round keeps each sample's name, and leaves annotation out", {
  expected <- list(g1 = c(1, 2, 3), g2 = c(10, 20, 30))
  turned <- function(...) as.list(read(c(...), transpose = TRUE))
  expect_equal(
    turned("s1,s2,s3", "g1,1,2,3", "g2,10,20,30"), c(list(row = c("s1", "s2", "s3")), expected)
  )
  expect_equal(turned(",0,1,2", "g1,1,2,3", "g2,10,20,30"), c(list(row = c(0, 1, 2)), expected))
  expected <- c(list(sample = c("a", "b", "c")), expected)
  expect_equal(
    turned(
      "# by featureCounts", "Geneid,Chr,Start,End,Strand,Length,a,b,c", "g1,1,5,9,+,4,1,2,3",
      "g2,2,5,9,-,4,10,20,30"
    ), expected
  )
  expect_equal(turned(",id,a,b,c,symbol", "1,g1,1,2,3,AKT", "2,g2,10,20,30,MEK"), expected)
  expect_equal(turned("a,b,c,Chr,Geneid", "1,2,3,X,g1", "10,20,30,Y,g2"), expected)
  expect_warning(turned("id,size,kind,a,b", "g1,7,x,1,2"), "size", class = "sltree_warning")
  expect_warning(turned("id,a,b", "g1,1.500,700", "g2,900,350"), class = "sltree_warning_decimal")
  sites <- turned(
    "Proteins,Position,Localization prob,Intensity,Intensity a,Intensity b,Intensity a___1",
    "P1,12,0.9,3,1,2,1", "P1,47,1,7,3,4,3", "REV__P2,5,1,2,1,1,1"
  )
  expect_equal(sites, list(sample = c("Intensity a", "Intensity b"), P1_12 = 1:2, P1_47 = 3:4))
  twice <- c("gene,a,b", "g1,1,2", "g1,3,NA")
  expect_error(turned(twice), "repeated = ", class = "sltree_error_duplicate")
  expect_equal(read(twice, transpose = TRUE, repeated = "sum")$g1, c(4, 2))
  expect_named(read(twice, transpose = TRUE, repeated = "number"), c("gene", "g1", "g1_1"))
})

test_that("a GEO series matrix gives its values and characteristics", {
  lines <- c(
    "!Series_title\t\"a, b\"", "", "!Sample_title\t\"x\"\t\"y\"",
    "!Sample_characteristics_ch1\t\"time: 0h\"\t\"age: 7\"",
    "!Sample_characteristics_ch1\t\"age: 5\"\t\"time: 1h\"",
    "!series_matrix_table_begin", "\"ID_REF\"\t\"GSM1\"\t\"GSM2\"", "\"7892501\"\t1.5\t2",
    "\"p2\"\tnull\t3",
    "\"p3\"\t4\t3", "!series_matrix_table_end"
  )
  table <- read(lines, ending = ".txt")
  expect_equal(
    as.list(table[c("sample", "time", "age")]),
    list(sample = c("GSM1", "GSM2"), time = c("0h", "1h"), age = c(5, 7)),
    ignore_attr = TRUE
  )
  expect_equal(
    silently(slt_data(table, time = "time"))$values,
    cbind("7892501" = c(1.5, 2), p2 = c(NA, 3), p3 = 4:3)
  )
  expect_error(read(head(lines, -1)), "cut short", class = "sltree_error_file")
})

test_that("text that could mean two times is refused", {
  times <- function(...) slt_data(data.frame(t = c(...), a = seq_along(c(...))), time = "t")$time
  for (text in strsplit(c("Day3_1,Day3_2", "0_5h,1h", "2w,1m", "30s,1:30", "d 3 1,d4"), ",")) {
    expect_error(times(text), "could be", class = "sltree_error_time")
  }
  expect_equal(times("day_1", "2_weeks", "1 month"), c(1, 14, 30.4375))
  expect_equal(times("30m", "1h 30min"), c(30, 90))
})

test_that("labels that look like numbers stay labels, and integer64 is a number", {
  table <- read(c("strain id,t,a", "1.1,0,1.5", "1.1,1,1.50", "1.10,0,3", "1.10,1,4"))
  data <- slt_data(table, "strain id", "t")
  expect_equal(list(data$contexts, c(data$values)), list(c("1.1", "1.10"), c(1.5, 1.5, 3, 4)))
  expect_equal(
    read(c("k,a", "12345678901234567,1", "12345678901234568,2"))$k,
    c("12345678901234567", "12345678901234568")
  )
  skip_if_not_installed("bit64")
  long <- data.frame(t = bit64::as.integer64(1:3), a = bit64::as.integer64(c(5, 3e10, NA)))
  expect_equal(
    slt_data(long, time = "t")[c("values", "time")],
    list(values = cbind(a = c(5, 3e10, NA)), time = c(1, 2, 3))
  )
})

test_that("a compressed file that is cut short is an error", {
  for (open in list(gzfile, bzfile, xzfile)) {
    file <- local_file("")
    connection <- open(file, "w")
    write.csv(sim_panel, connection, row.names = FALSE)
    close(connection)
    expect_equal(slt_read(file), sim_panel)
    bytes <- readBin(file, "raw", 1e6)
    for (kept in length(bytes) - c(1, 5, 3000)) {
      expect_error(
        slt_read(local_file(bytes[seq_len(kept)])), "cut short",
        class = "sltree_error_file"
      )
    }
  }
})

test_that("files and trees past a limit are refused, and the limits can be set", {
  file <- local_file(c("a,b", rep("1,2", 1000)))
  limited <- function(...) withr::with_options(list(...), slt_read(file))
  expect_error(limited(sltree.file_size = 0.001), "sltree.file_size", class = "sltree_error_limit")
  expect_error(
    limited(sltree.line_length = 2e-6), "sltree.line_length",
    class = "sltree_error_limit"
  )
  expect_error(slt_tree(strrep("(", 1e5)), "sltree.tree_depth", class = "sltree_error_limit")
  withr::local_options(sltree.tree_depth = 1)
  expect_error(slt_tree(sim_lines), class = "sltree_error_limit")
})

test_that("the fast reader gives what the careful one gives, or nothing", {
  set.seed(1)
  cells <- c(
    "", "NA", "1.10", "007", "-", "1e3", "\"a,b\"", "x", " 1", "#c", "1,5", "-0.5", "+1", "'=a",
    "n/a", "1.", "\u03b1"
  )
  n_fast <- 0
  for (i in 1:300) {
    grid <- cbind(sample(c("L1", "\"L 2\""), 6, TRUE), 1:6, matrix(round(rnorm(12), 3), 6))
    grid[sample.int(24, i %% 3)] <- sample(cells, i %% 3)
    sep <- one_of(c(",", "\t", ";"))
    lines <- apply(
      rbind(c(one_of(c("line", "")), "t", "clone", "b"), grid), 1, paste,
      collapse = sep
    )
    file <- local_file(paste0(lines, one_of(c("", "\r"))))
    fast <- read_clean(read_bytes(file), NULL)
    if (!is.null(fast)) {
      expect_identical(finish_table(fast, list(file = file), "error"), silently(slt_read(file)))
    }
    n_fast <- n_fast + !is.null(fast)
  }
  expect_gt(n_fast, 100)
})

test_that("trees are read from links, Newick and NEXUS, without support values", {
  expected <- c("a b", "a c", "b d")
  links <- data.frame(c("a", "a", "b"), c("b", "c", "d"))
  for (names in list(c("from", "to"), c("up", "down"))) {
    expect_equal(links_of(setNames(links, names)), expected)
  }
  for (lines in list(c("b\ta", "c\ta", "d\tb"), c("a,b", "a,c", "b,d"))) {
    expect_equal(links_of(local_file(lines)), expected)
  }
  expect_equal(
    links_of(local_file(c("1\t0\t0.2\t0.2", "2\t0\t0.2\t0.2", "3\t1\t0.2\t0.2"))),
    c("0 1", "0 2", "1 3")
  )
  expect_error(
    slt_tree(data.frame(x = c("a", "b"), y = c("b", "c"))), "which way",
    class = "sltree_error_tree"
  )
  expected <- links_of("((a,'b c'),d);")
  nexus <- c(
    "#NEXUS", "[a comment]", "begin trees;", "translate 1 a,", "2 'b c', 3 d;",
    "tree t = [&R] ((1,2),3);", "end;"
  )
  for (x in list("((a,'b c')95/100,d);", "((a:[&x=1]0.1,'b c'[y])0.9:1,d);", local_file(nexus))) {
    expect_equal(links_of(x), expected)
  }
  expect_equal(links_of("((3,4)1,2)0;"), c("0 1", "0 2", "1 3", "1 4"))
  sim <- withr::with_seed(1, slt_simulate(n = 10))
  tree <- slt_tree(paste0("(", paste0("line_", 1:10, collapse = ","), ");"))
  expect_equal(slt_edges(quietly(slt_fit(sim$data, tree))), slt_edges(quietly(slt_fit(sim$data))))
})

test_that("networks are read as other programs write them", {
  plain <- c("A B 1", "B C 1")
  weighted <- c("A B 1", "B C 0.5")
  expect_equal(edges_in(c(",regulatoryGene,targetGene,weight", "1,A,B,1", "2,B,C,0.5")), weighted)
  expect_equal(edges_in(c(",x,y,z", "7,A,B,1", "3,B,C,0.5")), weighted)
  expect_equal(edges_in(c("TF\ttarget\timportance", "A\tB\t80", "B\tC\t40")), weighted)
  expect_equal(edges_in(c("A\tB\t80", "B\tC\t-40")), weighted)
  expect_equal(
    edges_in(c("ENTITYA,TYPEA,ENTITYB,EFFECT,SCORE", "A,protein,B,up,1", "B,protein,C,down,0.5")),
    weighted
  )
  expect_equal(
    edges_in(c("p,q,r,s", "1,B,A,x", "0.5,C,B,y"), from = "r", to = 2, confidence = "p"), weighted
  )
  expect_equal(edges_in(c("TF,target,source", "A,B,db1", "B,C,db2")), plain)
  expect_equal(edges_in(c("Gene1,Gene2,Type", "A,B,+", "B,C,-")), plain)
  expect_equal(edges_in(c("A\tB\tActivation\t123;456", "B\tC\tUnknown\t789")), plain)
  expect_equal(
    edges_in(c("source,target,source_genesymbol,target_genesymbol", "P1,P2,A,B", "P2,P3,B,C")),
    plain
  )
  expect_equal(
    edges_in(c("tf,confidence,target,mor", "A,A,B,1", "B,C,C,-1")), c("A B 1", "B C 0.6")
  )
  expect_equal(edges_in(c("protein1 protein2 combined_score", "A B 900")), c("A B 0.9", "B A 0.9"))
  expect_setequal(
    edges_in(c("A 1 and1", "B -1 and1", "and1 1 C"), ending = ".sif"), c("A C 1", "B C 1")
  )
  expect_error(
    edges_in(c("from,to,confidence", "A,B,#DIV/0!", "B,C,1")), "Line 2",
    class = "sltree_error_network"
  )
  expect_message(slt_read_network(local_file(c("TF,target", "A,B"))), "from \"TF\" to \"target\"")
  expect_equal(slt_prior_network(cbind(from = "A", to = "B"))$x$to, "B")
})

test_that("MIDAS cues are read as CellNOptR reads them, and an inhibitor finds its target", {
  table <- read(c(
    "TR:A:CellType,TR:NOCYTO,TR:EGF:Stimuli,TR:NOINHIB,TR:MEKi:Inhibitor,DA:ALL,DV:S6,DV:MEK_pS2",
    "1,1,0,1,0,0,1,2", "1,1,0,0,1,0,2,3", "1,0,1,1,0,30,3,5", "1,0,1,0,1,30,4,4"
  ))
  expect_equal(
    c(table[1:3]),
    list(
      cell_line = rep("A", 4), stimulus = c(NA, NA, "EGF", "EGF"),
      inhibitor = rep(c("none", "MEK"), 2)
    )
  )
  data <- quietly(slt_data(table, c("cell_line", "stimulus"), "time", "inhibitor"))
  expect_equal(data$targets, list(character(), "MEK_pS2"))
})

counts <- matrix(
  c(5, 0, 15, 8, 2, 30, 1, 4, 5, 9, 9, 2), 3,
  dimnames = list(paste0("g", 1:3), paste0("s", 1:4))
)
sheet <- data.frame(
  id = paste0("s", c(3, 1, 4, 2)), line = c("b", "a", "b", "a"), hour = c(0, 0, 1, 1), rin = 7:10
)

test_that("a sample sheet is joined by name, either way round", {
  # What was left out of each table differs, and nothing else may.
  joined <- function(x, samples = sheet) {
    data <- slt_data(x, "line", "hour", samples = samples)
    data$understood$unused <- data$annotations <- NULL
    data
  }
  expected <- joined(data.frame(line = c("a", "a", "b", "b"), hour = c(0, 1), t(counts)), NULL)
  paths <- `colnames<-`(counts, paste0("/run/", colnames(counts), ".sorted.bam"))
  shapes <- list(
    counts, t(counts), paths, as.data.frame(counts),
    data.frame(name = colnames(counts), t(counts), row.names = NULL),
    data.frame(gene = rownames(counts), Length = 7, counts, row.names = NULL)
  )
  for (x in shapes) expect_equal(joined(x), expected)
  expect_equal(joined(counts, data.frame(sheet[-1], row.names = sheet$id)), expected)
  expect_warning(
    slt_data(counts, "line", samples = sheet[-1, ]), "s3",
    class = "sltree_warning_samples"
  )
  expect_warning(
    slt_data(counts[, -2], "line", samples = sheet), "s2",
    class = "sltree_warning_samples"
  )
  expect_error(joined(counts, sheet[c(1:4, 1), ]), "s3", class = "sltree_error_samples")
  expect_error(joined(counts, sheet[-1]), "No name", class = "sltree_error_samples")
  named <- `rownames<-`(t(counts), c("a_0h_r1", "a_1h_r1", "b_0h_r1", "b_1h_r1"))
  data <- slt_data(named, "line", "hour", name_parts = c("line", "hour", NA))
  expect_equal(data[c("values", "contexts", "time")], expected[c("values", "contexts", "time")])
  expect_error(slt_data(named, name_parts = c("a", "b")), "3 parts", class = "sltree_error_samples")
})

test_that("counts are scaled by the depth over all genes, and zeros can be missing", {
  expected <- unname(log2(1 + t(counts) / colSums(counts) * 20)[, 1:2])
  values <- function(x, ...) unname(quietly(slt_data(x, variables = c("g1", "g2"), ...))$values)
  expect_equal(values(t(counts), counts = TRUE), expected)
  expect_equal(values(counts, samples = sheet, counts = TRUE), expected)
  expect_equal(
    values(t(counts), zeros = "missing", log = TRUE), unname(log2(t(replace(counts, 2, NA))[, 1:2]))
  )
  expect_error(values(t(counts) - 1, counts = TRUE), "no count", class = "sltree_error_number")
  skip_if_not_installed("SingleCellExperiment")
  sparse <- Matrix::Matrix(counts, sparse = TRUE)
  cells <- SingleCellExperiment::SingleCellExperiment(list(counts = sparse))
  cells$embedding <- matrix(1:8, 4)
  for (x in list(cells, Matrix::t(sparse), Biobase::ExpressionSet(counts))) {
    expect_equal(values(x, counts = TRUE), expected)
  }
  # Dense, this would take 160 GB.
  huge <- Matrix::sparseMatrix(
    1:3, 1:3,
    x = 1, dims = c(2e5, 1e5), dimnames = list(paste0("g", 1:2e5), NULL)
  )
  expect_equal(colSums(values(SummarizedExperiment::SummarizedExperiment(list(huge)))), c(1, 1))
})

test_that("lists of regulators may name unmeasured genes, and a gold standard needs no network", {
  expect_warning(
    fit <- panel_fit(regulators = c("AKT", "TF9")), "TF9",
    class = "sltree_warning_regulators"
  )
  expect_equal(fit, panel_fit(regulators = "AKT"))
  gold <- data.frame(from = "AKT", to = "S6")
  expect_equal(
    slt_performance(fit, gold),
    slt_performance(fit, merge(gold, data.frame(network = sim_lines$cell_line)))
  )
  none <- panel_fit(prior_network = cbind(gold, confidence = 0))
  expect_equal(sum(slt_edges(none)$probability), 0)
})

test_that("each real file reaches data or a fit in two calls", {
  file <- function(name) shared_file("formats", name)
  size <- function(name, ..., transpose = FALSE) {
    dim(silently(slt_data(slt_read(file(name), transpose = transpose), ...))$values)
  }
  expect_equal(size("featurecounts.txt", counts = TRUE, transpose = TRUE), c(9, 40))
  sites <- read.delim(file("maxquant_sites.txt"))
  real <- sum(
    sites$Reverse != "+" & sites$Potential.contaminant != "+" & !grepl("^CON__", sites$Protein)
  )
  expect_equal(
    size("maxquant_sites.txt", zeros = "missing", log = TRUE, transpose = TRUE), c(24, real)
  )
  expect_equal(
    size("inferelator_expression.tsv", time = "time", samples = file("inferelator_meta_data.tsv")),
    c(421, 8)
  )
  expect_equal(size("dream4_timeseries.tsv", time = "Time"), c(105, 10))
  expect_equal(size("ssps_timeseries.csv", time = "timestep", series = "timeseries")[1], 22)
  expect_equal(size("midas_bt20.csv", "cell_line", "time", "inhibitor", series = "stimulus")[2], 48)
  liver <- silently(slt_data(
    slt_read(file("midas_liver.csv")), "cell_line", "time", "inhibitor",
    series = "stimulus"
  ))
  expect_setequal(unlist(liver$targets), c("mek12", "p38"))
  fit <- silently(slt_fit(liver, prior_network = slt_read_network(file("cellnopt_liver.sif"))))
  expect_equal(slt_edges(fit, 1e-12, "HepG2")$to, "erk12")
  expect_equal(nrow(quietly(slt_read_network(file("string_export.tsv")))), 80)
  expect_equal(nrow(slt_networks(quietly(slt_tree(file("mrtle_tree.txt"))))), 11)
})

test_that("very large numbers are read without a warning", {
  file <- local_file(c("time,a,b", "0,1.5,3e22", "1,2.5,1e99", "2,3,7"))
  expect_silent(table <- slt_read(file))
  expect_equal(table$b, c(3e22, 1e99, 7))
  expect_silent(slt_data(table, time = "time"))
})
