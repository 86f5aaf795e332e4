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
