# A full factorial table of labels, with a column `rep`.
crossed <- function(...) expand.grid(..., stringsAsFactors = FALSE)

lines_of <- function(n) paste0("L", seq_len(n))

# Normal noise for the rows of a table, with the variables g1, g2 and so on.
gene_noise <- function(table, n, sd = 1) {
  matrix(rnorm(nrow(table) * n, sd = sd), ncol = n, dimnames = list(NULL, paste0("g", seq_len(n))))
}

# The strengths of a table of labels and its values. `...` goes to slt_data().
strengths_from <- function(table, values, ..., with = list()) {
  data <- silently(slt_data(cbind(table, values), ..., variables = colnames(values)))
  quietly(do.call(slt_strengths, c(list(data), with)))
}

in_contexts <- function(strengths, ...) {
  table <- tidy(strengths, ...)
  table[!table$latent, ]
}

covers <- function(table, truth) mean(table$conf.low < truth & truth < table$conf.high)
