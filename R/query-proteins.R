# Which variables are antibodies to one protein. Only the form of a name is read, so synonyms such
# as ERK and MAPK stay apart.

# What may stand before a protein's name, as in "p-ERK", "pERK" and "total ERK".
leading_marks <- paste0("^(", paste(collapse = "|", c(
  "((?i:p|phospho|total|cleaved|cl|acetyl)|t)[ _.-]+(?=[^ _.-])",
  "(?i:phospho|total|cleaved)(?=[A-Z])",
  "p(?=[a-z0-9]?[A-Z].|p[0-9])"
)), ")+")

# What ends it. A bare site needs three digits, since S6 and D1 are parts of names.
trailing_marks <- paste0("(?<=.)(", paste(collapse = "|", c(
  "[ _.(-]+(p[STY][0-9]+|(?i:p?[styk][0-9]{3,4}|p?(ser|thr|tyr|lys|asp)[0-9]+)|D[0-9]{3})",
  "[ _.(-]+(?i:phospho|total|cleaved|cl|active|acetyl|rep[0-9]+)",
  "[ _.-]+p$",
  "(?<=[A-Z0-9])p[STY][0-9]+",
  "[ _.-]*(K[0-9]+(ac|me[1-3]?|ub)|acK[0-9]+)",
  "[_.-][RMG][_.-][VCE]$"
)), ")(?![A-Za-z0-9]).*$")

# Whether two names differ only in their marks of a site, a modification or a duplicate. Case and
# separators do not count where there is such a mark, except that "1_2" is not "12".
same_protein <- function(from, to) {
  names <- unique(c(from, to))
  bare <- sub(trailing_marks, "", sub(leading_marks, "", names, perl = TRUE), perl = TRUE)
  protein <- tolower(gsub("(?<![0-9])[ _.-]|[ _.-](?![0-9])", "", bare, perl = TRUE))
  marked <- bare != names
  from <- match(from, names)
  to <- match(to, names)
  from == to | protein[from] == protein[to] & (marked[from] | marked[to])
}
