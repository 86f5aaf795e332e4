# Messages are built with paste(), never from a template, so users' text stays text.

# The innermost call of one of the package's public functions.
public_call <- function() {
  names <- vapply(sys.calls(), function(call) {
    f <- call[[1]]
    if (is.call(f) && is.symbol(f[[1]]) && as.character(f[[1]]) %in% c("::", ":::")) f <- f[[3]]
    if (is.symbol(f)) as.character(f) else ""
  }, "")
  public <- grep("^slt_|[.]slt_", names, value = TRUE, perl = TRUE)
  if (length(public) > 0) call(sub("[.]slt_.*", "", public[length(public)]))
}

# `...` is pasted into the statement of the problem; `hint` says how to mend it.
fail <- function(kind, ..., hint = NULL) {
  rlang::abort(
    c(paste0(...), i = hint),
    class = c(paste0("sltree_error_", kind), "sltree_error"), call = public_call()
  )
}

caution <- function(kind, ..., hint = NULL) {
  class <- c(paste0("sltree_warning_", kind), "sltree_warning")
  warning(warningCondition(paste(c(paste0(...), hint), collapse = "\n"), class = class))
}

tell <- function(kind, ...) {
  class <- c(paste0("sltree_message_", kind), "sltree_message", "message", "condition")
  message(structure(list(message = paste0(..., "\n"), call = NULL), class = class))
}

# Runs code of another package, and gives its failure our class and a context.
attempt <- function(code, kind, ...) {
  refuse <- function(condition) {
    if (inherits(condition, "sltree_error")) stop(condition)
    fail(kind, ..., ": ", conditionMessage(condition))
  }
  result <- tryCatch(list(code), error = identity, warning = identity)
  if (inherits(result, "condition")) refuse(result) else result[[1]]
}

need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    fail("package", "The package ", package, " is needed ", purpose, ".", hint = "Install it.")
  }
}

quoted <- function(x) encodeString(as.character(x), quote = "\"")

listed <- function(x, most = 5) {
  more <- if (length(x) > most) paste(" and", length(x) - most, "more")
  paste0(paste(utils::head(x, most), collapse = ", "), more)
}

named <- function(x, most = 5) listed(quoted(x), most)

counted <- function(n, singular, plural = paste0(singular, "s")) {
  number <- if (n < 1000) n else format(n, big.mark = ",", trim = TRUE, scientific = n > 1e12)
  paste(number, if (n == 1) singular else plural)
}

span <- function(x) paste(unique(range(x)), collapse = " to ")

# A hint at the choice that `name` may be a slip for, or NULL if none is near: a third of the
# letters may differ, or one name may start the other.
nearest <- function(name, choices) {
  name <- tolower(substr(name, 1, 200))
  plain <- tolower(substr(choices, 1, 200))
  distance <- c(utils::adist(name, plain))
  near <- distance <= pmax(nchar(name), nchar(plain)) / 3 |
    pmin(nchar(name), nchar(plain)) >= 3 & (startsWith(plain, name) | startsWith(name, plain))
  if (any(near, na.rm = TRUE)) {
    paste0(
      "The nearest name is ", quoted(choices[which(near)[which.min(distance[which(near)])]]), "."
    )
  }
}
