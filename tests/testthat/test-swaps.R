swap <- function(table, a, b) {
  table[c(a, b), variables_of(table)] <- table[c(b, a), variables_of(table)]
  table
}

rows_of <- function(table, line, drug) which(table$line == line & table$drug == drug)

swaps <- function(table) check_swaps(list(data = drug_data(table)))[[1]]

expect_named_samples <- function(table, ...) {
  found <- swaps(table)
  expect_false(found$ok)
  expect_match(found$finding, paste0(": ", paste(c(...), collapse = "; "), ". "), fixed = TRUE)
}

test_that("a pair swapped between contexts is named, with few variables or with gaps", {
  for (n in c(4, 12, 150)) {
    table <- distinct_table(n, replicate = 1:3)
    expect_true(swaps(table)$ok)
    table <- swap(table, rows_of(table, "L1", "X")[2], rows_of(table, "L3", "X")[1])
    if (n > 4) {
      table[table$line == "L1", c("V1", "V2")] <- NA
      table[table$line == "L2", c("V3", "V4")] <- NA
      for (name in variables_of(table)) table[sample(nrow(table), 2), name] <- NA
    }
    expect_named_samples(
      table, "1 sample of L1 looks like L3 (X, number 2 of 3)",
      "1 sample of L3 looks like L1 (X, number 1 of 3)"
    )
  }
})

test_that("whole series are named, between contexts and between treatments", {
  table <- distinct_table(time = 1:3)
  times <- function(drug) paste0("(", toString(paste(drug, "at time", 1:3)), ")")
  expect_named_samples(
    swap(table, rows_of(table, "L1", "Y"), rows_of(table, "L2", "Y")),
    paste("3 samples of L1 look like L2", times("Y")),
    paste("3 samples of L2 look like L1", times("Y"))
  )
  table <- distinct_table(lines = paste0("L", 1:5), time = 1:3)
  expect_named_samples(
    swap(table, rows_of(table, "L2", "DMSO"), rows_of(table, "L2", "X")),
    paste("3 samples of L2 look like X", times("DMSO")),
    paste("3 samples of L2 look like DMSO", times("X"))
  )
})

test_that("a treated sample swapped with a control is named, in one context too", {
  table <- distinct_table(lines = "L1", replicate = 1:4)
  expect_named_samples(
    swap(table, rows_of(table, "L1", "DMSO")[4], rows_of(table, "L1", "X")[1]),
    "1 sample looks like X (DMSO, number 4 of 4)", "1 sample looks like DMSO (X, number 1 of 4)"
  )
})

test_that("one wrong label is named without a partner", {
  table <- distinct_table(time = 1:4)
  table[2, variables_of(table)] <- table[rows_of(table, "L2", "Y")[1], variables_of(table)]
  expect_named_samples(table, "1 sample of L1 looks like L2 (DMSO at time 2)")
})

test_that("stimuli, time 0, a blocked stimulus and a resistant line are no swaps", {
  table <- distinct_table(lines = c("PBS", "EGF"), time = 0:4)
  on <- table$line == "EGF" & table$time > 0 & table$drug != "X"
  table[variables_of(table)] <- rnorm(12 * nrow(table)) + outer(on, rep(c(9, -9), 6))
  expect_true(swaps(table)$ok)
  table <- distinct_table(lines = paste0("L", 1:5), time = 1:4)
  table[rows_of(table, "L1", "X"), variables_of(table)] <-
    table[rows_of(table, "L1", "Y"), variables_of(table)] + rnorm(48)
  expect_true(swaps(table)$ok)
})

test_that("the samples that a real panel swapped at one hour are named, and no others", {
  table <- shared_table("panels", "korkola2015", "samples.csv")
  data <- silently(slt_data(table, "context", "time", "treatment"))
  found <- find_swaps(data, seq_len(nrow(table)), colnames(data$values))
  lines <- data$contexts[data$context]
  expect_setequal(found$row, which(lines %in% c("HCC70", "MCF7") & data$time == 1))
  strengths <- silently(slt_strengths(data, responses = colnames(data$values)[1:2]))
  expect_match(finding_of(strengths, "swapped")$finding, "4 samples of HCC70 look like MCF7")
})
