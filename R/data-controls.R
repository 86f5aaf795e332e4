# Which labels of a column mean that nothing was given, or that nobody knows what was.

# Which labels are among those that the user named, perhaps numbered.
named_controls <- function(labels, control) {
  folded <- fold(labels)
  numbers <- split_numbers(labels)
  stems <- fold(numbers$stem)
  kind <- replace(stems, !stems %in% fold(control) | !numbers$apart, NA)
  sure <- !is.na(kind) & !kind %in% folded
  sure[!is.na(kind)] <- sure[!is.na(kind)] | control_kinds(kind[!is.na(kind)])$sure
  folded %in% fold(control) | !is.na(numbered_kinds(numbers, list(kind = kind, sure = sure)))
}

unknown_pattern <- paste0(
  "(?i)^([?]+|unknown|unassigned|undetermined|ambiguous|multiplet|doublet|missing|tbd|",
  "#(value|ref|name)[!?])$"
)

absent_pattern <- "(?i)^(#?n[/.]?a[.]?|nan|null|<na>)$"

# list(role, kind) for the parts of one column's labels, which have their `name` as typed, an
# `agent` and a `dose`. The role is "control", "unknown" or NA. Controls of one `kind` are alike.
find_controls <- function(parts, column, control, genes = NULL) {
  kind <- rep(NA_character_, length(parts$name))
  if (length(control) > 0) {
    exact <- named_controls(parts$name, control)
    # A name may leave out the dose, if there is only one.
    dosed <- fold(parts$agent) %in% fold(control) & !exact
    kind[exact | dosed & sum(dosed) == 1 & !any(exact)] <- "named"
  }
  if (identical(control, character()) || !all(is.na(kind[parts$name != untreated]))) {
    kind[tolower(parts$name) == untreated] <- "named"
  } else {
    kind <- usual_controls(parts$agent, column)
    kind[parts$name %in% genes] <- NA
    # "0.1% DMSO" is the control only where nothing else is: 5% ethanol beside PBS is a treatment.
    dosed <- which(!is.na(kind) & parts$dose > 0)
    rivals <- c(which(!is.na(kind)), which(parts$dose == 0 & parts$unit == "%"))
    alone <- length(unique(parts$dose[rivals])) == 1 & all(parts$unit[dosed] %in% "%")
    if (!alone) kind[dosed] <- NA
    kind[which(parts$dose == 0)] <- "zero"
  }
  absent <- grepl(absent_pattern, parts$name, perl = TRUE) & is.na(kind)
  if (all(is.na(kind))) kind[absent] <- "none"
  kind[parts$name == ""] <- "blank"
  unknown <- (absent | grepl(unknown_pattern, parts$name, perl = TRUE)) & !parts$name %in% genes
  role <- rep(NA_character_, length(kind))
  list(role = replace(replace(role, unknown, "unknown"), !is.na(kind), "control"), kind = kind)
}

# The controls of a reading that may well be treatments: a lone "WT-1", NO, 5% of a solvent, or
# "glucose 0 mM" beside another control, which may hold the usual amount.
is_weak_control <- function(read) {
  numbered <- grepl(" numbered$", read$kind)
  lone <- numbered & !read$kind %in% read$kind[numbered][duplicated(read$kind[numbered])]
  gas <- read$name == "NO" & read$kind == "no" & !"YES" %in% toupper(read$name)
  lacking <- read$kind == "zero" & any(!read$kind %in% c(NA, "zero")) &
    (read$unit %in% c("%", "mM") | !read$agent %in% read$agent[which(read$dose > 0)])
  which(lone | gas | lacking | read$role == "control" & read$kind != "named" & read$dose > 1)
}

# Whether a label has a control's word among others, as "IgG control" or "EGF_DMSO" has.
mentions_control <- function(labels) {
  words <- any_of(control_words$sure[!names(control_words$sure) %in% c("wt", "none")])
  grepl(paste0("(?<![A-Z])(?:(?<![a-z])|(?=[A-Z]))(?i:", words, ")(?![a-z])"), labels, perl = TRUE)
}
