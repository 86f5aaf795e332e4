small_table <- function() {
  table <- as.data.frame(
    sim_panel[sim_panel$cell_line %in% c("L01", "L06") & sim_panel$hours < 10, ]
  )
  table[c("cell_line", "drug", "hours", "AKT", "S6", "BAD")]
}

prepare <- function(table, ...) {
  slt_data(table, "cell_line", "hours", "drug", list(AKTi = "AKT"), ...)
}

answers <- function(data) {
  edges <- slt_edges(quietly(slt_fit(data)))
  edges[order(edges$network, edges$from, edges$to), ]
}

expect_same_answers <- function(data, table = small_table()) {
  testthat::expect_equal(
    answers(quietly(data)), answers(silently(prepare(table))),
    tolerance = 1e-10
  )
}

test_that("every shape of table gives the same fit", {
  table <- small_table()
  long <- data.frame(
    table[1:3],
    protein = rep(names(table)[4:6], each = nrow(table)), level = unlist(table[4:6]),
    row.names = NULL
  )
  long$gene_id <- paste0("id_", long$protein)
  expect_same_answers(
    prepare(long[rev(seq_len(nrow(long))), ], variable = "protein", value = "level")
  )
  expect_same_answers(prepare(setNames(long[1:5], c(names(table)[1:3], "variable", "value"))))
  expect_same_answers(prepare(split(table[-1], table$cell_line)))
  expect_same_answers(prepare(replace(table, 4:6, 2^table[4:6]), log = TRUE))
  untreated <- table[table$drug == "DMSO", ]
  matrices <- lapply(split(untreated[3:6], untreated$cell_line), as.matrix)
  expect_same_answers(slt_data(matrices, time = "hours"), untreated)
  skip_if_not_installed("SummarizedExperiment")
  experiment <- SummarizedExperiment::SummarizedExperiment(
    list(level = t(table[4:6])),
    colData = cbind(table[1:3], batch = 1)
  )
  expect_same_answers(prepare(experiment))
})

test_that("times are put in true order, however they are written", {
  table <- small_table()
  step <- match(table$hours, c(0.5, 1, 2, 4, 8))
  spellings <- list(
    c("30min", "1 hr", "2h", "240 min", "8 Hours"), c("0.5h", "1h", "1h 60min", "4:00", "480m"),
    paste("day", c(1, 2, 4, 8, 16)), paste(c("0,5", 1, 2, 4, 8), "h"),
    paste0("T", c(5, 10, 20, 40, 80)), as.difftime(c(0.5, 1, 2, 4, 8), units = "hours")
  )
  for (times in spellings) {
    for (column in list(times[step], factor(times[step]))) {
      data <- prepare(replace(table, "hours", list(column)))
      expect_equal(data$time / data$time[1], 2 * table$hours)
      expect_equal(data$values, prepare(table)$values)
    }
  }
  words <- c("start", "early", "middle", "late", "end")
  expect_same_answers(prepare(replace(table, "hours", list(factor(words[step], words)))))
  for (bad in list(
    words[step], factor(words[step]), replace(paste0(table$hours, "h"), 7, "2"),
    replace(table$hours, 7, NA)
  )) {
    expect_error(
      prepare(replace(table, "hours", list(bad))), "\"hours\", row [17] ",
      class = "sltree_error_time"
    )
  }
})

test_that("numbers as text, stray spaces and blank rows change nothing", {
  table <- small_table()
  table$AKT <- factor(paste0(" ", table$AKT))
  table$S6 <- as.character(table$S6)
  table$cell_line[c(2, 30)] <- c(" L01", "L06\u00a0")
  expect_same_answers(prepare(table))
  expect_same_answers(prepare(table[c(NA, 1:20, NA, 21:40), ]))
})

test_that("a shared baseline starts every series that it matches", {
  table <- small_table()
  first <- table$hours == 0.5
  table[first, 4:6] <- table[ifelse(table$cell_line[first] == "L01", 1, 21), 4:6]
  shared <- table[!first | table$drug == "DMSO", ]
  shared$drug[shared$hours == 0.5] <- c("", NA)
  expect_message(
    data <- prepare(shared), "2 rows at the first time",
    class = "sltree_message_baseline"
  )
  expect_same_answers(data, table)
  one <- table[table$hours > 0.5 | table$cell_line == "L01", ]
  copied <- rbind(one, replace(one[one$hours == 0.5, ], "cell_line", "L06"))
  one$cell_line[one$hours == 0.5] <- NA
  expect_same_answers(prepare(one), copied)
})

test_that("an empty treatment at later times is untreated, but merged cells are refused", {
  table <- small_table()
  expect_same_answers(prepare(replace(table, "drug", list(sub("DMSO", "", table$drug)))))
  table$drug[table$hours > 0.5] <- NA
  expect_error(prepare(table), "\"drug\", row 2 is empty", class = "sltree_error_label")
  table <- small_table()
  table$cell_line[3] <- ""
  expect_error(prepare(table), "\"cell_line\", row 3 is empty", class = "sltree_error_label")
})

test_that("a combination inhibits the targets of its parts", {
  table <- small_table()
  data <- slt_data(
    table, "cell_line", "hours", "drug",
    data.frame(treatment = c("AKTi", "lapatinib"), target = c("AKT", "S6"))
  )
  expect_setequal(data$targets[[match("lapatinib+AKTi", data$treatments)]], c("AKT", "S6"))
  expect_warning(
    slt_data(table, "cell_line", "hours", "drug", list(Akti = "AKT")), "nearest name is \"AKTi\"",
    class = "sltree_warning"
  )
  expect_error(
    slt_data(table, "cell_line", "hours", "drug", list(AKTi = "AKT1")), "\"AKT\"",
    class = "sltree_error"
  )
})

test_that("bad cells are named by column and row", {
  table <- small_table()
  with_cell <- function(value) replace(table, "S6", list(replace(table$S6, 9, value)))
  for (value in list(-Inf, "low", "<0.1", "7,5", "0x10")) {
    expect_error(prepare(with_cell(value)), "\"S6\", row 9 ", class = "sltree_error_number")
  }
  expect_error(prepare(with_cell(0), log = TRUE), "\"S6\", row 9 ", class = "sltree_error_number")
  expect_error(
    prepare(setNames(table, c(names(table)[1:5], "AKT"))), "Columns 4, 6",
    class = "sltree_error_duplicate"
  )
  expect_error(
    prepare(data.frame(name = names(table), t(table), row.names = NULL)),
    class = "sltree_error_transposed"
  )
  expect_error(prepare(t(table)), class = "sltree_error_transposed")
})

test_that("what is doubtful gives a warning", {
  table <- small_table()
  expect_warning(
    prepare(cbind(table, Replicate = 1:2)), "Replicate",
    class = "sltree_warning_design"
  )
  expect_warning(prepare(cbind(table, flat = 3)), "flat", class = "sltree_warning_constant")
  expect_warning(
    prepare(replace(table, "cell_line", list(rep(c("a", "A"), each = 20)))),
    class = "sltree_warning_case"
  )
  doubled <- rbind(cbind(table, stimulus = "EGF"), cbind(table, stimulus = "HGF"))
  expect_warning(quietly(prepare(doubled)), "stimulus", class = "sltree_warning_replicates")
  expect_silent(prepare(doubled, series = "stimulus"))
})

test_that("the summary counts what was averaged, carried forward and dropped", {
  table <- small_table()[c(1, 1:2, 4:40), ]
  table$S6[table$cell_line == "L06"] <- NA
  table$BAD[5] <- NA
  fit <- silently(slt_fit(prepare(table)))
  expected <- data.frame(
    context = c("L01", "L06"), rows = c(19, 20), series = 4, samples = 20, averaged = c(2, 0),
    inserted = 0, missing = c(1, 20), interpolated = 0, carried = c(1, 0), unmeasured = c(0, 1),
    dropped = c(1, 20),
    flat = c(0, 1)
  )
  expect_equal(as.data.frame(summary(fit)$contexts[names(expected)]), expected)
  edges <- slt_edges(fit)
  expect_equal(edges$measured, !(edges$network == "L06" & (edges$from == "S6" | edges$to == "S6")))
})

test_that("names come back unchanged in every table and message", {
  fit <- awkward_fit()
  contexts <- c("{stop('x')}", "+\u03b1, \"b\"")
  tables <- list(
    slt_edges(fit), slt_effects(fit, 0), slt_parent_sets(fit), slt_paths(fit, awkward_names[1], 10)
  )
  for (table in tables) {
    expect_setequal(table$to, awkward_names)
    expect_setequal(setdiff(table$network, "root"), contexts)
  }
  expect_equal(igraph::V(as.igraph(fit, contexts[1]))$name, awkward_names)
  expect_error(
    slt_edges(fit, networks = "{stop('y')}"), "{stop('y')}",
    fixed = TRUE, class = "sltree_error"
  )
  expect_output(print(summary(fit)), "{stop('x')}", fixed = TRUE)
})

test_that("a mistyped label is never taken in silence", {
  table <- small_table()
  with_label <- function(label) replace(table, "drug", list(replace(table$drug, 5, label)))
  expect_warning(prepare(with_label("DMS0")), "L01 DMS0", class = "sltree_warning_series")
  for (label in c("DMSO.", "\uff24MSO", "DM SO")) {
    expect_warning(
      suppressWarnings(prepare(with_label(label)), classes = "sltree_warning_series"),
      class = "sltree_warning_case"
    )
  }
})

test_that("a column is found whatever its case, with a message", {
  table <- small_table()
  names(table)[1] <- "Cell Line"
  expect_message(data <- prepare(table), "\"Cell Line\" for \"cell_line\"")
  expect_same_answers(data)
  lower <- quietly(slt_data(table, "Cell Line", "hours", "drug", list(AKTi = "akt")))
  expect_equal(lower$targets, data$targets)
})

test_that("a long table keeps its samples together, and is blamed by its own rows", {
  long <- data.frame(
    cell = rep(1:6, each = 2), variable = c("a", "b"), value = c(1:11, 20),
    flag = rep(c("ok", "low", "ok"), 4), error = c(0.5, 0.5, 0.25)
  )
  expect_equal(quietly(slt_data(long))$values, cbind(a = seq(1, 11, 2), b = c(seq(2, 10, 2), 20)))
  long$time <- rep(1:3, each = 2)
  long$line <- rep(c("x", "y"), each = 6)
  with_cells <- function(column, cell) {
    replace(long, column, list(replace(long[[column]], 9:10, cell)))
  }
  for (bad in list(with_cells("time", "soon"), with_cells("line", NA), with_cells("value", Inf))) {
    expect_error(quietly(slt_data(bad, "line", "time")), "row 9 ", class = "sltree_error")
  }
})
