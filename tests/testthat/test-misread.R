# Kinds of file and table that a release misread, or refused for the wrong cause.

# A tab-separated file of a table, with its names as they are.
local_table <- function(table, ending = ".tsv", frame = parent.frame()) {
  file <- local_file("", ending, frame)
  write.table(table, file, sep = "\t", quote = FALSE, row.names = FALSE, na = "")
  file
}

runs <- c("ctl_1", "ctl_2", "mut_1", "mut_2")

# A column for each run, named by `pattern`.
by_run <- function(pattern, values) {
  setNames(as.data.frame(matrix(values, 5, length(runs))), sprintf(pattern, runs))
}

intensities <- function(pattern) by_run(pattern, round(2^rnorm(20, 20:24, 0.4)))

proteins <- function(id, ...) {
  data.frame(setNames(list(paste0("Q9", 101:105)), id), ..., check.names = FALSE)
}

test_that("counts, scores and statistics beside the intensities are no samples", {
  set.seed(1)
  peptides <- c(3, 11, 28, 6, 15)
  # The last columns of each table are its samples.
  tables <- list(
    proteins(
      "Protein.Group",
      N.Sequences = peptides, N.Proteotypic.Sequences = peptides - 2, intensities("/raw/%s.mzML")
    ),
    proteins(
      "Protein",
      "Protein Probability" = c(1, 0.98, 1, 1, 0.95), "Combined Total Peptides" = peptides,
      by_run("%s Spectral Count", rpois(20, 9)), intensities("%s Intensity"),
      intensities("%s MaxLFQ Intensity")
    ),
    proteins(
      "PG.ProteinGroups", by_run("%s.htrms.PG.NrOfStrippedSequencesIdentified", rpois(20, 12)),
      intensities("%s.htrms.PG.Quantity")
    ),
    proteins(
      "Accession",
      "# Peptides" = peptides, "MW [kDa]" = c(21.7, 88.3, 130.9, 46.2, 59.5),
      "calc. pI" = c(8.8, 5.1, 6.6, 9.3, 4.9), intensities("Abundance: %s"),
      intensities("Abundances (Normalized): %s")
    ),
    proteins(
      "id",
      logFC = c(-0.7, 2.3, 0.1, -1.6, 0.9), AveExpr = c(5.2, 9.9, 7.4, 6.1, 8.3),
      t = c(-2.2, 7.5, 0.3, -4.8, 2.6), P.Value = c(0.06, 2e-5, 0.8, 0.003, 0.04),
      adj.P.Val = c(0.075, 1e-4, 0.8, 0.0075, 0.067), by_run("%s", rpois(20, 60))
    )
  )
  for (table in tables) {
    file <- local_table(table)
    expect_warning(
      turned <- quietly(slt_read(file, transpose = TRUE)),
      class = "sltree_warning_columns"
    )
    expect_equal(turned[[1]], tail(names(table), 4))
    expect_equal(turned$Q9102, unlist(table[2, tail(names(table), 4)], use.names = FALSE))
  }
  file <- local_table(proteins("Protein.Group", Protein.Names = NA, intensities("/raw/%s.mzML")))
  expect_equal(quietly(slt_read(file, transpose = TRUE))[[1]], sprintf("/raw/%s.mzML", runs))
})

test_that("of several families of columns one is taken, and `columns` chooses another", {
  set.seed(2)
  table <- proteins(
    "Protein",
    Description = "an enzyme", "Combined Total Peptides" = c(4, 19, 8, 31, 12),
    by_run("%s Spectral Count", rpois(20, 9)), intensities("%s Intensity"),
    intensities("%s MaxLFQ Intensity")
  )
  file <- local_table(table)
  first_of <- function(family) unlist(table[1, paste(runs, family)], use.names = FALSE)
  samples <- function(...) quietly(slt_read(file, transpose = TRUE, ...))[[1]]
  expect_warning(
    taken <- samples(), "columns = \"MaxLFQ Intensity\"", class = "sltree_warning_columns"
  )
  expect_equal(taken, paste(runs, "MaxLFQ Intensity"))
  expect_equal(samples(columns = "Intensity"), paste(runs, "Intensity"))
  expect_equal(samples(columns = "spectral"), paste(runs, "Spectral Count"))
  expect_error(samples(columns = "TPM"), class = "sltree_error_columns")
  sheet <- data.frame(run = runs, type = substr(runs, 1, 3))
  first <- function(...) slt_data(slt_read(file), "type", samples = sheet, ...)$values[, "Q9101"]
  expect_warning(
    expect_equal(first(), first_of("MaxLFQ Intensity")), class = "sltree_warning_columns"
  )
  expect_equal(first(columns = "Spectral Count"), first_of("Spectral Count"))
  data <- slt_data(slt_read(file), "type", columns = "MaxLFQ", name_parts = c("type", NA))
  expect_equal(data$values[, "Q9101"], first_of("MaxLFQ Intensity"))
})

test_that("a sheet finds the LFQ intensities of MaxQuant beside the raw ones and their total", {
  set.seed(3)
  raw <- intensities("Intensity %s")
  lfq <- intensities("LFQ intensity %s")
  file <- local_table(proteins("Protein IDs", Intensity = rowSums(raw), raw, lfq), ".txt")
  sheet <- local_table(data.frame(sample = runs, type = substr(runs, 1, 3)))
  data <- silently(slt_data(slt_read(file), "type", samples = sheet, log = TRUE))
  expect_equal(data$values, log2(t(lfq)), ignore_attr = TRUE)
  expect_equal(data$contexts, c("ctl", "mut"))
})

test_that("genes keep their names when a sheet is joined, in any order of the rows", {
  genes <- data.frame(
    symbol = c("SOX2", "KLF4", "NANOG", "ESRRB"), e1 = c(3.3, 9.1, 6.4, 1.8),
    e2 = c(4.9, 8.2, 6.6, 2.7), e3 = c(4.1, 7.7, 5.2, 3.9)
  )
  sheet <- local_table(data.frame(id = c("e1", "e2", "e3"), day = c(0, 2, 5)))
  for (table in list(slt_read(local_table(genes)), genes[c(4, 2, 3, 1), ], genes[-2, ])) {
    values <- quietly(slt_data(table, time = "day", samples = sheet))$values
    expect_equal(colnames(values), table$symbol)
    expect_equal(values[, "NANOG"], c(6.4, 6.6, 5.2))
  }
})

test_that("reads of no gene are no variables, and no part of the depth", {
  set.seed(4)
  genes <- matrix(rpois(240, 200), 20, dimnames = list(paste0("gene", 1:20), paste0("lib", 1:12)))
  expected <- t(log2(1 + genes / rep(colSums(genes), each = 20) * median(colSums(genes))))
  prepare <- function(x) {
    quietly(slt_data(x, samples = data.frame(library = colnames(x)), counts = TRUE))
  }
  star <- c("N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous")
  for (names in list(star, c("__no_feature", "__too_low_aQual", "__not_aligned"))) {
    lost <- matrix(round(rlnorm(12 * length(names), 8)), ncol = 12, dimnames = list(names, NULL))
    expect_warning(data <- prepare(rbind(genes, lost)), names[1], class = "sltree_warning_summary")
    expect_equal(colnames(data$values), rownames(genes))
    expect_equal(data$values, expected, ignore_attr = TRUE)
  }
})

test_that("a matrix of correlations, covariances or distances is not taken for samples", {
  values <- as.matrix(sim_panel[4:11])
  for (square in list(cor(values), cov(values), as.matrix(dist(t(values))))) {
    expect_error(slt_data(square), "symmetric", class = "sltree_error_table")
  }
  expect_equal(dim(quietly(slt_data(values[1:8, ]))$values), c(8, 8))
})

test_that("a column that numbers the samples or their batches is not a variable in silence", {
  set.seed(5)
  for (name in c("Order", "SetID", "fileID")) {
    table <- data.frame(1:15, JNK = rnorm(15), p38 = rnorm(15))
    names(table)[1] <- name
    expect_warning(data <- quietly(slt_data(table)), name, class = "sltree_warning_design")
    expect_equal(colnames(data$values), c("JNK", "p38"))
    table[[name]] <- rep(c(7, 2, 4), 5)
    expect_warning(quietly(slt_data(table)), name, class = "sltree_warning_design")
  }
})

test_that("a GEO series keeps repeated characteristics, and those of each channel apart", {
  table <- quietly(slt_read(local_file(ending = ".txt", c(
    "!Sample_title\tfirst\tsecond",
    "!Sample_characteristics_ch1\t\"tissue: liver\"\t\"tissue: lung\"",
    "!Sample_characteristics_ch1\t\"agent: insulin\"\t\"agent: saline\"",
    "!Sample_characteristics_ch1\t\"agent: rapamycin\"\t\"agent: ethanol\"",
    "!Sample_characteristics_ch2\t\"tissue: reference\"\t\"tissue: reference\"",
    "!series_matrix_table_begin", "ID_REF\tGSM71\tGSM72", "at_1\t0.4\t-1.3", "at_2\t2.6\t0.9",
    "!series_matrix_table_end"
  ))))
  expect_equal(as.list(table)[c("tissue", "agent", "agent_1", "tissue (ch2)", "at_1")], list(
    tissue = c("liver", "lung"), agent = c("insulin", "saline"),
    agent_1 = c("rapamycin", "ethanol"), "tissue (ch2)" = c("reference", "reference"),
    at_1 = c(0.4, -1.3)
  ))
})

test_that("a hyphen in the names of days does not turn time round", {
  set.seed(6)
  days <- c(0, 1, 4, 6, 9, 21)
  table <- draw_table("a", c("cause", "effect"), paste0("m", 1:6), days, rbind(c(0, 2), 0))
  table$time <- paste0("Day-", table$time)
  data <- quietly(slt_data(slt_read(local_table(table)), "line", "time", series = "drug"))
  expect_equal(data$time, rep(days, 6))
  expect_equal(sure_edges(quietly(slt_fit(data))), "cause effect")
})

test_that("the series of an Inferelator sheet may start from one sample", {
  sheet <- data.frame(
    isTs = TRUE, is1stLast = c("f", "l", "f", "m", "l"),
    prevCol = c(NA, "start", NA, "start", "dark10"), del.t = c(NA, 20, NA, 10, 15),
    condName = c("start", "light20", "start", "dark10", "dark25")
  )
  table <- quietly(slt_read(local_table(sheet)))
  expect_setequal(table$condName, sheet$condName)
  values <- rbind(g1 = c(1.5, 2.25, 4, 8.5), g2 = c(7, 3.5, 6, 0.5))
  colnames(values) <- unique(sheet$condName)
  data <- quietly(slt_data(values, time = "time", samples = table))
  courses <- function(x) unname(split(x, data$series))
  expect_setequal(courses(data$time), list(c(0, 20), c(0, 10, 25)))
  expect_setequal(courses(data$values[, "g1"]), list(c(1.5, 2.25), c(1.5, 4, 8.5)))
})

test_that("a column that describes the analytes of a long table does not split its samples", {
  set.seed(7)
  assays <- data.frame(
    Assay = c("CCL2", "CXCL8", "VEGFA", "CXCL8", "LEP"), Panel = rep(c("Immune", "Metabolic"), 3:2)
  )
  long <- merge(assays, data.frame(SampleID = sprintf("P%02d", 1:14)))
  long$NPX <- round(rnorm(70, 4), 3)
  data <- quietly(
    slt_data(slt_read(local_table(long)), variable = "Assay", value = "NPX", repeated = "mean")
  )
  expected <- tapply(long$NPX, long[c("SampleID", "Assay")], mean)
  expect_setequal(colnames(data$values), assays$Assay)
  expect_equal(data$values, expected[, colnames(data$values)], ignore_attr = TRUE)
})

test_that("Prism's replicates are averaged within each variable, under one header or two", {
  body <- c("0,1,2,6,10,20,60", "15,2,4,9,30,10,50", "45,7,1,1.3,40,40,70")
  for (header in list("Minutes,pJNK,,,pS6,,", c(",pJNK,,,pS6,,", "Minutes,Y1,Y2,Y3,Y1,Y2,Y3"))) {
    table <- quietly(slt_read(local_file(c(header, body)), repeated = "mean"))
    expect_equal(
      as.list(table), list(Minutes = c(0, 15, 45), pJNK = c(3, 5, 3.1), pS6 = c(30, 30, 50))
    )
  }
})

test_that("a header that is one name short is aligned, whatever separates or ends the lines", {
  values <- rbind(Fos = c(4, 7, 5), Jun = c(12, 19, 31))
  colnames(values) <- c("m1", "m2", "m3")
  spaced <- capture.output(write.table(values))
  ended <- function(sep) paste0(capture.output(write.table(values, sep = sep, quote = FALSE)), sep)
  for (lines in list(spaced, ended(";"), ended(","))) {
    table <- quietly(slt_read(local_file(lines, ".txt"), transpose = TRUE))
    expect_equal(table[[1]], colnames(values))
    expect_equal(as.list(table[-1]), list(Fos = c(4, 7, 5), Jun = c(12, 19, 31)))
  }
})

test_that("a GCT file and a MIDAS file with times for `all` are read", {
  gct <- c("#1.2", "2\t2", "Name\tDescription\tu\tv", "Myc\tna\t0.5\t7", "Max\tna\t3\t2.5")
  table <- quietly(slt_read(local_file(gct, ".gct"), transpose = TRUE))
  expect_equal(list(table[[1]], table$Myc, table$Max), list(c("u", "v"), c(0.5, 7), c(3, 2.5)))
  midas <- c("ID:well,TR:IL1,TR:IKKi,DA:all,DV:IkB", "A1,0,0,0,0.2", "A2,1,0,20,3.1", "A3,1,1,20,1")
  expect_equal(
    as.list(quietly(slt_read(local_file(midas))))[c("time", "IkB")],
    list(time = c(0, 20, 20), IkB = c(0.2, 3.1, 1))
  )
})

test_that("a sheet is joined to a long table and to mangled paths, and a design may be encoded", {
  values <- matrix(sqrt(c(2, 90, 5, 71, 3, 84, 7, 66)), 2, dimnames = list(c("Fos", "Jun"), runs))
  sheet <- data.frame(run = runs, type = substr(runs, 1, 3))
  expect_joined <- function(...) {
    data <- quietly(slt_data(..., context = "type"))
    expect_equal(data$values[, c("Fos", "Jun")], t(values), ignore_attr = TRUE)
    expect_equal(data$contexts[data$context], sheet$type)
  }
  long <- data.frame(run = runs[col(values)], gene = rownames(values), amount = c(values))
  expect_joined(long, variable = "gene", value = "amount", samples = sheet)
  paths <- `colnames<-`(values, sprintf("/mnt/ms/%s.raw", runs))
  expect_joined(data.frame(Protein.Group = rownames(values), paths), samples = sheet)
  skip_if_not_installed("SummarizedExperiment")
  experiment <- SummarizedExperiment::SummarizedExperiment(list(values))
  experiment$type <- asNamespace("S4Vectors")$Rle(sheet$type)
  expect_joined(experiment)
})

test_that("comments in NEXUS nest, and taxa may be given by their numbers", {
  tree <- function(...) slt_networks(quietly(slt_tree(local_file(c("#NEXUS", ...), ".nex"))))
  trees <- function(...) c("begin trees;", ..., "end;")
  expected <- slt_networks(slt_tree("(fly,(rat,cow));"))
  expect_equal(
    tree(trees("[a draft [the second] tree no = (fly,rat,cow);]", "tree yes = (fly,(rat,cow));")),
    expected
  )
  expect_equal(
    tree(trees("[from [3] and [4]]", "translate 1 cow, 2 rat, 3 fly;", "tree one = (3,(2,1));")),
    expected
  )
  taxa <- c("begin taxa;", "dimensions ntax=3;", "taxlabels rat fly cow;", "end;")
  expect_equal(tree(taxa, trees("tree one = (2,(1,3));")), expected)
})

edges_of <- function(table) paste(table$from, table$to)

test_that("OmniPath's undirected rows are taken both ways", {
  edges <- quietly(slt_read_network(local_table(data.frame(
    source = c("Q1", "Q3", "Q5"), target = c("Q2", "Q4", "Q6"),
    source_genesymbol = c("JAK2", "CDK4", "ATM"), target_genesymbol = c("STAT3", "CCND1", "CHEK2"),
    is_directed = c(1, 0, 1), is_stimulation = c(1, 0, 1), is_inhibition = 0
  ))))
  expect_setequal(edges_of(edges), c("JAK2 STAT3", "CDK4 CCND1", "CCND1 CDK4", "ATM CHEK2"))
})

test_that("a quote that a sentence leaves open swallows no edges", {
  table <- data.frame(
    ENTITYA = c("SRC", "FAK", "RAC", "PAK"), ENTITYB = c("FAK", "RAC", "PAK", "LIMK"),
    EFFECT = "up-regulates", SENTENCE = c("In vitro", "\"As seen in", "Binding", "\"Thus"),
    SCORE = c(0.9, 0.2, 0.4, 0.3)
  )
  expect_warning(
    edges <- quietly(slt_read_network(local_table(table))), "quote open.*3, 5",
    class = "sltree_warning"
  )
  expect_equal(edges$confidence, table$SCORE)
})

test_that("edges run from the kinase, and from the column of pcalg's matrix", {
  file <- local_table(data.frame(Gene = c("RB1", "TP53"), Kinase = c("CDK4", "ATM"), score = 0.5))
  expect_warning(edges <- quietly(slt_read_network(file)), class = "sltree_warning_direction")
  expect_equal(edges_of(edges), c("CDK4 RB1", "ATM TP53"))
  names <- c("RB1", "CDK4", "E2F1")
  marks <- matrix(0, 3, 3, dimnames = list(names, names))
  marks["RB1", "CDK4"] <- marks["E2F1", "RB1"] <- 1
  known <- quietly(slt_prior_network(structure(marks, class = "amat", type = "cpdag")))
  expect_setequal(edges_of(known$x), c("CDK4 RB1", "RB1 E2F1"))
})

test_that("a prior network that runs backwards is said to, also if it names a stranger", {
  backwards <- data.frame(from = c("S6", "BAD", "S6"), to = c("AKT", "AKT", "PDK9"))
  for (known in list(backwards[1:2, ], backwards)) {
    expect_error(
      silently(slt_fit(panel_data(), regulators = "AKT", prior_network = known)), "wrong way round",
      class = "sltree_error"
    )
  }
})
