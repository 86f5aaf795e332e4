# What a check gives: a list of findings.

# `bad` and `good` are the finding in either case; only the one that holds is evaluated.
finding <- function(check, ok, bad, advice, good) {
  list(
    list(check = check, ok = ok, finding = if (ok) good else bad, advice = if (ok) "" else advice)
  )
}

percent <- function(share) paste0(round(100 * share), "%")

warn_of_findings <- function(findings) {
  for (one in Filter(function(one) !one$ok, findings)) {
    caution(c(one$check, "check"), one$finding, hint = paste0("Try ", one$advice, "."))
  }
}

# Findings that say which experiment they are of, if it has a name.
of_experiment <- function(findings, name) {
  lapply(findings, function(one) {
    if (!is.null(name)) one$finding <- paste0("In ", quoted(name), ": ", one$finding)
    one
  })
}
