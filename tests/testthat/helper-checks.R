# Lines with levels of their own. The drug X moves half of the variables by 8 times the noise, and
# the drug Y does nothing.
distinct_table <- function(n_variables = 12, lines = c("L1", "L2", "L3"), ...) {
  set.seed(1)
  table <- expand.grid(..., drug = c("DMSO", "X", "Y"), line = lines, stringsAsFactors = FALSE)
  levels <- matrix(rnorm(length(lines) * n_variables, sd = 10), length(lines))
  values <- levels[match(table$line, lines), ] + rnorm(nrow(table) * n_variables) +
    outer(table$drug == "X", rep_len(c(8, 0, -8, 0), n_variables))
  cbind(table, `colnames<-`(values, paste0("V", seq_len(n_variables))))
}

variables_of <- function(table) grep("^V", names(table), value = TRUE)

drug_data <- function(table, ...) {
  time <- if ("time" %in% names(table)) "time"
  silently(slt_data(table, "line", time, "drug", variables = variables_of(table), ...))
}

drug_strengths <- function(table, ...) silently(slt_strengths(drug_data(table), ...))
