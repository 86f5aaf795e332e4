# Saves a known, simulated experiment in a layout drawn at random, and reads it back.

maybe <- function(p = 0.5) runif(1) < p

invented_word <- function() {
  syllables <- paste0(
    sample(c("b", "d", "k", "l", "m", "r", "v", "z"), 3), sample(c("a", "e", "o", "u"), 3)
  )
  word <- paste(syllables[seq_len(one_of(2:3))], collapse = "")
  one_of(
    list(
      word, tools::toTitleCase(word), paste(word, "score"), paste0("N.", word), paste0(word, "2")
    )
  )
}

known_experiment <- function() {
  design <- expand.grid(
    day = one_of(list(0:3, c(0, 1, 3, 7, 14), c(1, 2, 10))),
    line = c("wt", "mut", "res")[seq_len(one_of(2:3))]
  )
  design$line <- as.character(design$line)
  n_genes <- one_of(c(12, 25, 60))
  n <- nrow(design)
  level <- rep(rnorm(n_genes, 9, 2), each = n) + rnorm(n * n_genes, sd = 0.6)
  values <- one_of(list(round(level, 3), round(2^level), round(1000 * 2^level, 1)))
  design$id <- one_of(list(
    paste0("s", seq_len(n)), paste0(design$line, "_", design$day),
    sprintf("GSM%d", 4100 + seq_len(n)),
    paste0(toupper(design$line), "-d", design$day, "-r1")
  ))
  genes <- one_of(list(paste0("G", seq_len(n_genes)), sprintf("ENSG%011d", sample(1e5, n_genes))))
  list(design = design, values = matrix(values, n, dimnames = list(design$id, genes)))
}

# Some spellings of days are plain, and others could be read in two ways.
spell_days <- function(day, clean) {
  plain <- c("%g", "%gd", "day %g", "Day%g", "D%g", "%g days", "t%g", "d_%g")
  sprintf(one_of(c(plain, if (!clean) c("Day-%g", "D-%g", "T-%g"))), day)
}

# Columns of annotation and statistics for the rows of a matrix.
clutter <- function(x) {
  n <- nrow(x)
  kinds <- list(
    runif(n), round(rnorm(n), 2), sample(300:9000, n), rpois(n, 6), rowMeans(x), rowSums(x),
    apply(x, 1, max),
    apply(x, 1, sd), seq_len(n), sample(c("kinase", "other"), n, TRUE), round(runif(n, 4, 11), 1)
  )
  columns <- sample(kinds, one_of(1:3))
  setNames(columns, make.unique(replicate(length(columns), invented_word())))
}

# Rows that sum up a matrix of genes by samples.
with_summary_rows <- function(x) {
  other <- matrix(round(runif(ncol(x), 0.2, 3) * sum(x) / ncol(x)), 1)
  row <- one_of(list(
    rbind(Total = colSums(x)), rbind(Mean = colMeans(x)),
    rbind(Sum = colSums(x), Average = colMeans(x)),
    `rownames<-`(other, one_of(c("__no_feature", "N_unmapped", "unassigned", "Library size")))
  ))
  if (maybe()) rbind(x, row) else rbind(row, x)
}

# A function that prepares data from a table with a row for each gene.
genes_layout <- function(known, sheet, clean, save) {
  x <- t(known$values)
  if (messy(clean, 0.3)) x <- with_summary_rows(x)
  measure <- one_of(c("%s", "%s", "%s Intensity", "Abundance: %s", "/data/%s.bam"))
  columns <- setNames(as.list(as.data.frame(x)), sprintf(measure, colnames(x)))
  if (messy(clean)) {
    second <- one_of(
      list(round(x / max(x) * 30), x / rep(colSums(x), each = nrow(x)), round(log(x + 2) / 9, 4))
    )
    name <- one_of(
      c("%s Spectral Count", paste0("%s_", invented_word()), paste(invented_word(), "%s"))
    )
    columns <- c(columns, setNames(as.list(as.data.frame(second)), sprintf(name, colnames(x))))
    if (maybe()) columns <- columns[order(rep(seq_len(ncol(x)), 2))]
  }
  if (messy(clean, 0.7)) columns <- append(columns, clutter(x), one_of(c(0, length(columns))))
  if (maybe()) {
    columns <- c(list(description = sample(c("a kinase", "unknown"), nrow(x), TRUE)), columns)
  }
  file <- save(data.frame(gene = rownames(x), columns, check.names = FALSE))
  route <- one_of(c("sheet", "sorted", "turned", "turned"))
  function() {
    table <- switch(route,
      sheet = slt_read(file),
      sorted = as.data.frame(slt_read(file))[sample(nrow(x)), ],
      turned = slt_read(file, transpose = TRUE)
    )
    if (route == "turned") {
      # No sheet helps here: every row that the reader gives is taken for a sample.
      at <- vapply(sheet$id, function(id) grep(paste0(id, "($|\\D)"), table[[1]])[1], 0L)
      if (anyNA(at) || nrow(table) != nrow(sheet)) {
        return(NULL)
      }
      return(slt_data(cbind(sheet[c("line", "day")], table[at, -1]), "line", "day"))
    }
    slt_data(table, "line", "day", samples = sheet)
  }
}

# The same from a table with a row for each sample, or with `long` for each value.
samples_layout <- function(known, sheet, clean, save, long) {
  x <- known$values
  apart <- maybe()
  labels <- if (apart) sheet["id"] else sheet
  if (long) {
    table <- data.frame(
      labels[rep(seq_len(nrow(x)), ncol(x)), , drop = FALSE], assay = colnames(x)[col(x)],
      level = c(x)
    )
    if (maybe()) table[[invented_word()]] <- c("panel A", "panel B")[col(x) %% 2 + 1]
    if (messy(clean)) table[[invented_word()]] <- runif(nrow(table))
  } else {
    if (messy(clean, 0.3)) x <- t(with_summary_rows(t(x)))
    table <- data.frame(labels, x, check.names = FALSE)
    if (messy(clean)) {
      table[[invented_word()]] <- one_of(list(seq_len(nrow(x)), 100 + seq_len(nrow(x))))
    }
  }
  if (maybe()) table <- table[sample(nrow(table)), ]
  file <- save(table)
  function() {
    slt_data(
      slt_read(file), "line", "day",
      variable = if (long) "assay", value = if (long) "level", samples = if (apart) sheet
    )
  }
}

# "right", "asked" (with a warning or an error of ours) or "wrong", for one seed.
layout_outcome <- function(seed, clean) {
  set.seed(seed)
  known <- known_experiment()
  sheet <- transform(known$design, day = spell_days(known$design$day, clean))
  file <- withr::local_tempfile(fileext = ".txt")
  save <- function(table) {
    form <- one_of(list(c(",", "."), c("\t", "."), c(";", ",")))
    write.table(table, file, sep = form[1], dec = form[2], row.names = FALSE, quote = maybe())
    file
  }
  prepare <- switch(one_of(c("genes", "genes", "samples", "long")),
    genes = genes_layout(known, sheet, clean, save),
    samples = samples_layout(known, sheet, clean, save, FALSE),
    long = samples_layout(known, sheet, clean, save, TRUE)
  )
  tryCatch(
    {
      data <- suppressMessages(prepare())
      rows <- match(
        paste(known$design$line, known$design$day), paste(data$contexts[data$context], data$time)
      )
      same <- !is.null(data) && identical(dim(data$values), dim(known$values)) && !anyNA(rows) &&
        setequal(colnames(data$values), colnames(known$values)) &&
        isTRUE(all.equal(c(data$values[rows, colnames(known$values)]), c(known$values)))
      if (same) "right" else "wrong"
    },
    sltree_warning = function(w) structure("asked", why = conditionMessage(w)),
    sltree_error = function(e) structure("asked", why = conditionMessage(e))
  )
}

messy <- function(clean, ...) !clean && maybe(...)
