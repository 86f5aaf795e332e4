without_calls <- function(x) x
