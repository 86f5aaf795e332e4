# Six lines of two kinds. The drug Ai inhibits A, which drives B in the first kind alone, and C in
# both. The drug x raises D, by as much as a line's IC50.
kinds_table <- function(seed = 1) {
  set.seed(seed)
  table <- crossed(copy = 1:4, drug = c("DMSO", "Ai", "x"), line = lines_of(6))[-1]
  table$kind <- ifelse(table$line %in% lines_of(3), "hot", "cold")
  table$IC50 <- c(1, 4, 2, 6, 3, 5)[match(table$line, lines_of(6))]
  noise <- function() rnorm(nrow(table), sd = 0.3)
  table$A <- noise()
  activity <- ifelse(table$drug == "Ai", -2, table$A)
  cbind(
    table,
    B = activity * (table$kind == "hot") + noise(), C = activity + noise(),
    D = table$IC50 * (table$drug == "x") + noise()
  )
}

kinds_data <- function(table = kinds_table()) {
  quietly(slt_data(table, "line", treatment = "drug", targets = list(Ai = "A")))
}

# Series in which g1 drives g2, and g2 drives g3, a step later or `at_once`. Each variable `keeps` a
# share of its last value.
series_data <- function(keeps = 0, at_once = FALSE, n_times = 15, n_series = 8) {
  set.seed(1)
  table <- crossed(time = seq_len(n_times), copy = seq_len(n_series))
  x <- gene_noise(table, 4)
  for (row in which(table$time > 1)) {
    x[row, ] <- x[row, ] + keeps * x[row - 1, ]
    for (j in 2:3) x[row, j] <- x[row, j] + 0.9 * x[row - !at_once, j - 1]
  }
  quietly(slt_data(cbind(table, x), time = "time", series = "copy"))
}
