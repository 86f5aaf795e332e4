# Finds the gene that the label of a knock-out or knock-down means.

# Marks that show a guide in any company: sgTP53, "si-TP53", TP53_2, TP53g1 and "TP53 KO".
guide_prefix <- paste0(
  "^(?:(?:g|(?i:s[gih](?:rna)?|grna|k[od]|crispri?))[-_. ](?=[[:alpha:]])|",
  "(?:s[gih]|g|k[od]|crispri?)(?=[A-Z])|\u0394\\h?)"
)
guide_number <- paste0(
  "(?<=.)(?:[-_. ]*#\\h?|_+|[-_. ]+(?i:s[gih]|g|guide)(?i:rna)?[-_ ]?)[0-9]+$|",
  "^[A-Z0-9-]{2,}\\K(?:s[gih]|g)[0-9]+$"
)
guide_word <- "(?<=.)(?:[-_. ](?i:k[od]|s[gih]rna|knock-?(?:out|down))|(?<=[a-z0-9])K[OD]|\\h?-/-)$"

without_marks <- function(labels, word = TRUE) {
  labels <- sub(guide_number, "", sub(guide_prefix, "", labels, perl = TRUE), perl = TRUE)
  if (word) sub(guide_word, "", labels, perl = TRUE) else labels
}

# What may stand before and after a gene, but may as well belong to its name: the G of GATM, the
# g1 of Rag1, the 1 of NKX2-1. Such a pattern counts only if the column shares it.
shared_heads <- c(
  "^$", "^(?i:s[gih]|k[od]|crispri?)(?=[[:alpha:]])", "^(?i:g)(?=[[:alpha:]])", "^[a-z]+(?=[A-Z])",
  "^[^_]+_", "^[^_]+_[^_]+_", "^[^-]+-", "^[^.]+[.]", "^[^ ]+ ", "^[^:|]+[:|]"
)
shared_tails <- c(
  "^$", paste0("(?<=.)", c(
    "(?i:s[gih]|g|guide)[0-9]+", "[-. ][0-9]+", "(?i:k[od])", "-[^-]+", "[.][^.]+", " [^ ]+",
    "_[^_]+", "[|:].+", "_.+", "\\h?[(].+", " .+", "[.].+", "-.+"
  ), "$")
)

# The position of each name among the genes, exactly or else in another case; NA if it has none.
gene_positions <- function(names, genes) {
  found <- match(names, genes)
  loose <- which(is.na(found))
  if (length(loose) > 0) found[loose] <- match(tolower(names[loose]), tolower(genes))
  found
}

without_pattern <- function(labels, head, tail) {
  without_marks(sub(tail, "", sub(head, "", labels, perl = TRUE), perl = TRUE))
}

# Whether most genes have a first guide under some ending, and some have a second.
counts_guides <- function(labels, tail) {
  stems <- sub(tail, "", labels, perl = TRUE)
  first <- stems[stems != labels & grepl("(?<![1-9])0*1$", labels, perl = TRUE)]
  anyDuplicated(stems) > 0 && length(first) > 1 && mean(stems %in% first) > 0.5
}

# list(head, tail, backed): of the patterns that most labels have, that which leaves most genes and
# controls. NULL if none does more than the evident marks. Letters glued to the front must be on
# all.
shared_pattern <- function(labels, genes) {
  some <- utils::head(sort(labels, method = "radix"), 60)
  some <- union(some, spread_over(labels, 140))
  real <- some[is.na(usual_controls(without_marks(some), ""))]
  if (length(real) == 0 || mean(real %in% genes) > 0.5) {
    return(NULL)
  }
  share <- function(patterns) vapply(patterns, function(one) mean(grepl(one, real, perl = TRUE)), 0)
  heads <- shared_heads[share(shared_heads) > c(-1, 0.99, 0.99, rep(0.5, 7))]
  tails <- shared_tails[c(TRUE, share(shared_tails[-1]) > 0.5)]
  pairs <- expand.grid(head = heads, tail = tails, stringsAsFactors = FALSE)
  stems <- unlist(Map(without_pattern, list(some), pairs$head, pairs$tail))
  found <- matrix(!is.na(gene_positions(stems, genes)), length(some))
  idle <- matrix(!found & !is.na(control_kinds(stems)$kind), length(some))
  # A loose ending makes a control of too much, as of NT-3.
  score <- colSums(found) + colSums(idle) * (pairs$tail %in% shared_tails[1:3]) / 2
  counted <- pairs$head == heads[1] & pairs$tail %in% shared_tails[2:3]
  counted[counted] <- vapply(pairs$tail[counted], counts_guides, NA, labels = real)
  best <- which.max(score + counted / 4)
  evident <- mean(without_marks(real) == stems[(best - 1) * length(some) + match(real, some)]) > 0.5
  backed <- length(real) > 1 && (evident || score[best] > score[1])
  if (best > 1) c(pairs[best, ], backed = backed && pairs$head[best] != shared_heads[3])
}

# What a pattern takes from each label, without that which counts or names a guide.
pattern_shapes <- function(labels, pattern) {
  rest <- sub(pattern$head, "", labels, perl = TRUE)
  taken <- paste(
    substr(labels, 1, nchar(labels) - nchar(rest)),
    substring(rest, nchar(sub(pattern$tail, "", rest, perl = TRUE)) + 1)
  )
  taken <- gsub("[^[:alnum:]]+", "_", taken, perl = TRUE)
  gsub("[ACGT]{10,}|[0-9]|(?<![[:alpha:]])[[:alpha:]](?![[:alpha:]])", "", taken, perl = TRUE)
}

# Whether what a pattern took from each label has a word in capitals, which may be another gene or
# an allele, as in KRAS_TP53, TP53-AS1 and TP53_R175H.
takes_a_name <- function(labels, stems) {
  words <- function(text) {
    pattern <- "(?<![[:alnum:]])(?!(S[GIH]|G|K[OD]|P|[ACGT]{10,})[0-9]*\\b)[A-Z][A-Z0-9]+(?![a-z])"
    nchar(gsub("[^\001]", "", gsub(pattern, "\001", chartr("_", " ", text), perl = TRUE)))
  }
  words(labels) > pmax(words(stems), 1 * grepl("^[A-Z0-9]+$", stems))
}

# Whether each label's gene was not measured, and its number is far beyond those of the genes that
# were: NKX2-5 among guides that are numbered 1 and 2.
skips_numbers <- function(labels, stems, genes) {
  number <- as.numeric(captured("-([0-9]+)$", labels))
  known <- stems %in% genes
  !known & is.na(control_kinds(stems)$kind) & any(known & !is.na(number)) &
    (number > max(number[known], 0, na.rm = TRUE) + 2) %in% TRUE
}

# list(agent, name, doubt, detail) of the distinct guides of one column. `genes` are all that the
# table has. A label that is a gene's very name means that gene.
read_guides <- function(labels, genes) {
  n <- length(labels)
  read <- list(agent = labels, name = labels, doubt = rep(NA_character_, n))
  read$detail <- read$doubt
  exact <- labels %in% genes
  if (all(exact | labels == "")) {
    return(read)
  }
  stems <- without_marks(labels)
  pattern <- shared_pattern(labels[labels != ""], genes)
  bare <- function(text) without_pattern(text, pattern$head %||% "^$", pattern$tail %||% "^$")
  usual <- if (is.null(pattern)) stems else bare(labels)
  if (!is.null(pattern)) {
    at <- which(usual != stems & nzchar(usual) & is.na(gene_positions(stems, genes)))
    at <- at[is.na(control_kinds(stems[at])$kind)]
    stems[at] <- usual[at]
    read$doubt[at[takes_a_name(labels[at], stems[at])]] <- "pattern"
    read$doubt[at[skips_numbers(labels[at], stems[at], genes)]] <- "pattern"
    at <- at[!control_kinds(stems[at])$sure]
    if (length(at) > 0) {
      shapes <- pattern_shapes(labels, pattern)
      shapes <- match(shapes, shapes)
      rare <- tabulate(shapes[usual != labels], n)[shapes[at]] <= sum(usual != labels) / 2
      read$doubt[at[rare | !pattern$backed]] <- "pattern"
    }
  }
  marked <- mean(usual[!exact] != labels[!exact]) > 0.5 & mean(exact) <= 0.5
  rival <- which(exact & usual != labels & usual %in% genes & marked)
  read$doubt[rival] <- "exact"
  stems[exact] <- labels[exact]
  found <- gene_positions(stems, genes)
  whole <- if (isTRUE(marked) && n > 2) match(labels, genes) else gene_positions(labels, genes)
  found[is.na(found)] <- whole[is.na(found)]
  read$agent <- ifelse(is.na(found), stems, genes[found])
  # A knock-out and a knock-down of a gene that was not measured stay two inputs.
  worded <- is.na(found) & grepl(guide_word, labels, perl = TRUE)
  read$name <- replace(read$agent, worded, without_marks(labels[worded], FALSE))
  doubt_guides(read, labels, stems, genes, found, whole, bare)
}

# Adds the doubts of labels that could mean two genes, or that hold one but were not read as it.
doubt_guides <- function(read, labels, stems, genes, found, whole, bare) {
  loose <- which(!is.na(found) & !stems %in% genes)
  if (length(loose) > 0) {
    folded <- tolower(genes)
    twice <- loose[folded[found[loose]] %in% folded[duplicated(folded)]]
    rivals <- vapply(found[twice], function(j) named(genes[folded == folded[j]]), "")
    read <- set_rows(read, twice, list(doubt = "genes", detail = rivals))
  }
  twice <- which(found != whole)
  rivals <- paste(quoted(genes[whole[twice]]), quoted(genes[found[twice]]), sep = ", ")
  read <- set_rows(read, twice, list(doubt = "genes", detail = rivals))
  # In a column that is written in many ways, weaker marks count if they leave a measured gene.
  lost <- which(is.na(found))
  stem <- without_marks(sub("[-. ]+[0-9]+$", "", stems[lost]))
  gene <- genes[gene_positions(stem, genes)]
  gene[is.na(gene)] <- genes[match(sub("^(s[gih]|k[od])", "", stem[is.na(gene)]), genes)]
  at <- !is.na(gene)
  read <- set_rows(read, lost[at], list(agent = gene[at], name = gene[at]))
  plain <- without_marks(labels[lost]) == labels[lost] & !grepl("(?i)k[od].[0-9]+$", labels[lost])
  read$doubt[lost[at & plain]] <- "pattern"
  read$detail[read$doubt %in% "pattern"] <- read$agent[read$doubt %in% "pattern"]
  lost <- lost[!at]
  held <- hidden_agents(stems[lost], c(genes, stems), genes[nchar(genes) > 2], bare)
  at <- !is.na(held)
  set_rows(read, lost[at], list(doubt = "hidden", detail = held[at]))
}
