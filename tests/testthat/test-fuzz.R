# Seeded mutations of small valid files. Only a result or an sltree_error may come out.
# SLTREE_FUZZ multiplies their number.
n_mutations <- 60 * as.numeric(Sys.getenv("SLTREE_FUZZ", "1"))

mutate <- function(text) {
  bytes <- charToRaw(text)
  pieces <- c(
    ",", ";", "\t", "\n", "\r", "\"", "'", "(", ")", "[", "]", ":", "=", "#", " ", "_", "-", ".",
    "0", "1e999",
    "NA", "\u03b1", "\n\n", "and1", "DA:", "m", "!", "\\"
  )
  for (i in seq_len(one_of(1:4))) {
    at <- sample.int(length(bytes) + 1, 1) - 1
    span <- intersect(at + seq_len(one_of(c(1, 1, 3, 12))), seq_along(bytes))
    bytes <- switch(one_of(1:6),
      bytes[!seq_along(bytes) %in% span],
      append(bytes, bytes[span], at),
      replace(bytes, head(span, 1), as.raw(sample(0:255, 1))),
      bytes[seq_len(at)],
      append(bytes, charToRaw(one_of(pieces)), at),
      append(bytes[!seq_along(bytes) %in% span], charToRaw(one_of(pieces)), max(at - 1, 0))
    )
  }
  bytes
}

table_text <- "line,time,a,b\nx,0,1.5,2\nx,1,NA,3e2\n\"y\",0,4,5\n\"y\",1,6,-7\n"

# Each has a valid text, its file's ending, and what to do with the file.
seeds <- list(
  table = list(table_text, ".csv", function(file) slt_data(slt_read(file), "line", "time")),
  fast = list(table_text, ".csv", function(file) read_clean(read_bytes(file), NULL)),
  turned = list(
    "# note\nid\tChr\ts1\ts2\ng1\tX\t1\t2\ng2\tY\t3\t4\n", ".tsv",
    function(file) slt_read(file, transpose = TRUE)
  ),
  geo = list(
    paste0(
      "!Sample_title\ta\tb\n!Sample_characteristics_ch1\tt: 1\tt: 2\n!series_matrix_table_begin\n",
      "ID_REF\tG1\tG2\np1\t1\t2\np2\t3\t4\n!series_matrix_table_end\n"
    ), ".txt", slt_read
  ),
  midas = list(
    "TR:A:CellLine,TR:EGF,TR:MEKi,DA:ALL,DV:MEK\n1,0,0,0,1\n1,1,1,5,2\n", ".csv", slt_read
  ),
  chained = list("prevCol,del.t,condName\nNA,NA,a\na,5,b\nb,5,c\n", ".csv", slt_read),
  times = list(
    "t,a\n0,1\n5min,2\n1h 30m,3\nday 2,4\n", ".csv",
    function(file) slt_data(slt_read(file), time = "t")
  ),
  newick = list("(('a b':1,b[x]:2)90,(c,d)in)top;", ".nwk", slt_tree),
  nexus = list(
    "#NEXUS\nbegin trees;\ntranslate 1 a, 2 'b c';\ntree t = [&R] ((1,2),d);\nend;\n", ".nex",
    slt_tree
  ),
  links = list("b\ta\nc\ta\nd\tb\n", ".txt", slt_tree),
  sif = list("A 1 and1\nB -1 and1\nand1 1 C D\n", ".sif", slt_read_network),
  eda = list("Score\nA (1) B = 0.5\nB (p) (1) C = 1\n", ".eda", slt_read_network),
  edges = list(",TF,target,weight\n1,A,B,3\n2,B,C,-1\n", ".csv", slt_read_network),
  bare = list("A,B,0.5\nB,C,1\nC,A,1\n", ".csv", slt_read_network),
  matrix = list(",A,B\nA,0,1\nB,0.5,0\n", ".csv", slt_read_network)
)

for (name in names(seeds)) {
  test_that(paste("mutations of a valid file give a result or our own error:", name), {
    skip_on_cran()
    local_no_backtraces()
    seed <- seeds[[name]]
    file <- local_file(charToRaw(seed[[1]]), seed[[2]])
    expect_false(is.null(assuming(quietly(seed[[3]](file)))))
    set.seed(1)
    faults <- replicate(n_mutations, {
      writeBin(bytes <- mutate(seed[[1]]), file)
      foreign <- function(e) {
        paste(conditionMessage(e), "for", deparse1(rawToChar(bytes[bytes > 0])))
      }
      tryCatch(
        substr(class(silently(seed[[3]](file)))[1], 0, 0),
        sltree_error = function(e) "", error = foreign, warning = foreign
      )
    })
    expect_equal(setdiff(faults, ""), character())
  })
}
