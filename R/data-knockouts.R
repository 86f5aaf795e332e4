# Finds the gene that the label of a knock-out or knock-down means.

guide_prefix <- "(?i)^(sg|si|sh|g|ko|kd|crispri?|\u0394)[-_. ]?(?=.)"
guide_suffix <- "(?i)([-_. ]?(ko|kd)|-/-)?([-_. #]+(sg|g|si|sh|guide)?[0-9]+)?$"

# A matrix of the four ways to read each label: as it stands, without a suffix, without a prefix,
# and without both.
label_readings <- function(labels) {
  bare <- function(x) sub(guide_suffix, "", x, perl = TRUE)
  unprefixed <- sub(guide_prefix, "", labels, perl = TRUE)
  cbind(labels, bare(labels), unprefixed, bare(unprefixed))
}

# The gene of each label, or NA. A label that is a gene's very name means that gene, unless other
# labels of the column are written in a way under which it would mean another.
find_genes <- function(labels, genes, column) {
  readings <- label_readings(labels)
  folded <- tolower(genes)
  found <- match(readings, genes)
  loose <- match(tolower(readings), folded)
  unsure <- is.na(found) & folded[loose] %in% folded[duplicated(folded)]
  found <- matrix(ifelse(is.na(found), loose, found), ncol = 4)
  exact <- labels %in% genes
  needed <- max.col(!is.na(found), "first")[!exact & rowSums(!is.na(found)) > 0]
  found[exact, !1:4 %in% c(1, needed)] <- NA
  # A prefix is written in small letters, so "SGK1" is no guide against K1.
  found[!is.na(found[, 1]) & !grepl("^[a-z]", labels), 3:4] <- NA
  vapply(seq_along(labels), function(i) {
    own <- unique(
      c(found[i, ], which(folded %in% tolower(readings[i, matrix(unsure, ncol = 4)[i, ]])))
    )
    own <- genes[own[!is.na(own)]]
    if (length(own) > 1) {
      fail(
        "knockout", "In column ", quoted(column), ", the label ", quoted(labels[i]),
        " could mean the genes ", named(own), ".",
        hint = "Write every label of that column as the plain name of its gene."
      )
    }
    own[1]
  }, "")
}

# list(knockouts, knocked, knockout, inputs) of a column of labels. A gene that is not among the
# `variables` becomes an input; `genes` are all that the table has.
read_knockouts <- function(labels, column, variables, genes, control) {
  distinct <- unique(labels)
  parts <- given_parts(distinct, control)
  guides <- as.character(unique(unlist(parts)))
  gene <- find_genes(guides, genes, column)
  plain <- sub("(?<=.)_(sg|g)?[0-9]+$", "", guides, perl = TRUE)
  gene[is.na(gene)] <- sub("^(sg|si|sh)[-_]?(?=[A-Z])", "", plain, perl = TRUE)[is.na(gene)]
  of_label <- split(
    gene[match(unlist(parts), guides)],
    factor(rep(seq_along(parts), lengths(parts)), seq_along(parts))
  )
  of_label <- lapply(unname(of_label), unique)
  measured <- lapply(of_label, function(own) own[own %in% variables])
  unmeasured <- setdiff(gene, variables)
  if (length(unmeasured) > 0) {
    tell(
      "knockouts", "These knock-outs name no variable, and become inputs: ", named(unmeasured), ".",
      if (is.null(control)) " If one is a control, name it in `control`."
    )
  }
  index <- match(labels, distinct)
  list(
    knockouts = distinct, knocked = measured, knockout = index,
    inputs = indicators(Map(setdiff, of_label, measured), index)
  )
}
