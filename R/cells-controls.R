# The words that mean that nothing was given.

# The spellings of each kind of control, without case or punctuation. The `weak` ones are also the
# names of things that cells are given, such as nitric oxide, vesicles or the neurotrophin NT-3.
control_words <- list(
  sure = c(
    none = "none|nothing|false|no(?:drug|treatment|stim(?:ulus)?|ligand|inhibitor|guide)",
    dmso = "dmso", pbs = "pbs|dpbs", saline = "saline", vehicle = "veh(?:icle)?|solvent",
    untreated = "(?:un|non|not)(?:treated|stim(?:ulated)?|perturbed|transfected|transduced)",
    control = "controls?|ctrl|ctl|cntrl|neg(?:ative)?(?:control|ctrl)", mock = "mock",
    baseline = "baseline", wt = "wildtype", nt = "no[nt]?target(?:ing)?(?:control[a-z]*)?|ntc",
    scrambled = "scrambled?", ev = "empty(?:vector)?", harbour = "safeharbou?r"
  ),
  weak = c(
    no = "no", nt = "nt", wt = "wt", scr = "scr", vesicles = "ev", control = "nc|neg(?:ative)?",
    bsa = "bsa", water = "water|h2o", ethanol = "etoh|ethanol", medium = "medium|media",
    baseline = "basal"
  )
)

any_of <- function(...) paste0("(?:", paste(c(...), collapse = "|"), ")")

# What may stand beside such a word, as in "DMSO only" or "control siRNA".
control_fillers <- "only|alone|cells?|treated|group|sample|guide|vector|(?:s[gih]|g)rna"

control_pattern <- local({
  sure <- any_of(control_words$sure)
  weak <- any_of(control_words$weak)
  paste0(
    "^(?:s[gih]|g)??(?:rna)?(?:(", sure, ")", any_of(sure, weak, control_fillers), "*|(", weak, ")",
    any_of(sure, control_fillers), "*)$"
  )
})

control_starts <- unique(substr(
  unlist(strsplit(gsub("[(][?]:|[])[?]", "", unlist(control_words)), "|", fixed = TRUE)), 1, 2
))

# The labels that start as a control does, which is quick to find and rules most of them out.
may_be_control <- function(labels) {
  starts <- c(control_starts, "w/o", "[-.(0\\x80-\\xff]")
  pattern <- paste0("^(?i)(?:(?:s[gih]|g)(?:rna)?[-_. ]*)?", any_of(starts))
  grep(pattern, labels, perl = TRUE, useBytes = TRUE)
}

# list(kind, sure) for each label that is made of such words alone; the kind is NA for any other.
control_kinds <- function(labels) {
  read <- list(kind = rep(NA_character_, length(labels)), sure = logical(length(labels)))
  at <- may_be_control(labels)
  if (length(at) == 0) {
    return(read)
  }
  own <- labels[at]
  plain <- tolower(gsub("[-_. ()/,:]", "", own, perl = TRUE))
  word <- captured(control_pattern, plain)
  sure <- !word[, 1] %in% c(NA, "")
  word <- ifelse(sure, word[, 1], word[, 2])
  # A guide's prefix is in small letters or stands apart, so GNT and SINC are genes.
  word[which(!sure & !startsWith(plain, word) & grepl("^[A-Z][[:alpha:]]{2}", own))] <- NA
  words <- unlist(unname(control_words))
  found <- captured(paste0("^", any_of(paste0("(", words, ")")), "$"), word) != ""
  kind <- names(words)[max.col(found, "first")]
  nothing <- grepl("^([-\u2013\u2014\u2212.()]+|0+([.,]0*)?)$", own, perl = TRUE)
  set_rows(read, at, list(kind = replace(kind, nothing, "none"), sure = sure | nothing))
}

# list(stem, number, marked, apart) of labels that end in a number. It is `marked` as a count, as in
# "NT_2" or "DMSO rep2", or only stands `apart`, as in "NT-2".
split_numbers <- function(labels) {
  pattern <- "^(.*?[[:alpha:])])([-_. #]*(?:(?<![a-z])(?:sg|g|guide|rep|r)[-_ ]?)?)([0-9]{1,9})$"
  parts <- captured(pattern, labels)
  list(
    stem = ifelse(is.na(parts[, 1]), labels, parts[, 1]), number = as.integer(parts[, 3]),
    marked = !parts[, 2] %in% c(NA, "", "-", " ", "."), apart = !parts[, 2] %in% c(NA, "")
  )
}

# The kind of each numbered control, given those of the `stems`. After a weak word the number must
# be a count: marked as one, or starting from 1. So NT-3 and H2O2 are no controls.
numbered_kinds <- function(numbers, stems) {
  kind <- replace(stems$kind, is.na(numbers$number), NA)
  for (own in split(seq_along(kind), replace(kind, numbers$marked, NA))) {
    seen <- unique(numbers$number[own])
    kind[own] <- if (stems$sure[own[1]]) {
      paste0(kind[own], if (min(seen) > 1) " again")
    } else {
      counts <- min(seen) <= 1 & (numbers$apart[own] | length(seen) > 1)
      ifelse(counts, paste(kind[own], "numbered"), NA)
    }
  }
  kind
}

# The kind of control that each of a column's labels is by its words, or NA.
usual_controls <- function(labels, column) {
  hopeful <- may_be_control(labels)
  if (length(hopeful) == 0) {
    return(rep(NA_character_, length(labels)))
  }
  own <- labels[hopeful]
  kind <- control_kinds(own)$kind
  numbers <- split_numbers(own)
  kind[is.na(kind)] <- numbered_kinds(numbers, control_kinds(numbers$stem))[is.na(kind)]
  # "No EGF" is a control if EGF is what the column or another label is about.
  denied <- sub("(?i)^((no|without|w/o)[-_ ]+|-\\h?)", "", own, perl = TRUE)
  at <- which(denied != own & is.na(kind))
  if (length(at) > 0) {
    about <- tolower(c(column, sub("^([+]\\h?|with )", "", labels, perl = TRUE)))
    at <- at[tolower(denied[at]) %in% about]
    kind[at] <- paste("no", denied[at])
  }
  if ("medium" %in% kind && any(tolower(labels) %in% c("low", "high", "lo", "hi"))) {
    kind[tolower(own) == "medium"] <- NA
  }
  replace(rep(NA_character_, length(labels)), hopeful, kind)
}
