#' Threads, memory and other machines
#'
#' @description
#' | option | default | meaning |
#' |---|---|---|
#' | `sltree.threads` | 2 | threads to use, at most the processors and `OMP_THREAD_LIMIT` |
#' | `sltree.memory` | 4 | the limit in GiB for a workspace, and for a result |
#' | `sltree.progress` | `TRUE` | show a progress bar after two seconds; in a log, after a minute |
#' | `sltree.file_size` | 500 | the limit in MB for a file's content, once it is unpacked |
#' | `sltree.line_length` | 20 | the limit in MB for one line of a file |
#' | `sltree.tree_depth` | 10000 | the limit for the levels of a tree |
#' | `sltree.kernel` | the widest | `"portable"`, `"avx2"` or `"avx512"`, to force one |
#' | `sltree.wide` | `FALSE` | always use the slower numbers that cannot underflow |
#'
#' The number of threads never changes a bit of a result. Kernels differ by rounding. A forked
#' process, as in `parallel::mclapply()`, uses one thread.
#'
#' A problem that needs more memory than the limit is refused before it starts. Near the limit,
#' fewer threads and a narrower kernel are used.
#'
#' After `future::plan()`, blocks of responses go to the plan's workers, one thread each. They
#' need sltree installed, but none of your files. Small queries stay on your own machine.
#' See `vignette("choosing")`.
#' @examples
#' old <- options(sltree.threads = 1, sltree.memory = 16)
#' options(old)
#' @name sltree-options
NULL

gib <- 2^30

loaded <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) { # nolint: object_name_linter.
  loaded$process <- Sys.getpid()
}

# The `value` that belongs to a `key`, computed only if it is not among the last few. Every table
# and picture of a fit asks for the same, and a fit cannot keep it without being changed.
memoised <- function(key, value) {
  found <- Position(function(one) identical(one$key, key), loaded$memo, nomatch = 0L)
  entry <- if (found > 0) loaded$memo[[found]] else list(key = key, value = value)
  if (found == 0) entry$bytes <- as.double(utils::object.size(entry))
  kept <- c(list(entry), loaded$memo[seq_along(loaded$memo) != found])
  bytes <- vapply(kept[-1], `[[`, 0, "bytes")
  loaded$memo <- utils::head(kept[cumsum(c(0, bytes)) < gib / 4], 8)
  entry$value
}

# OpenMP can hang in a forked child, whether or not the parent had loaded this package.
is_forked <- function() {
  is_child <- if (isNamespaceLoaded("parallel")) get0("isChild", asNamespace("parallel"))
  Sys.getpid() != loaded$process || is.function(is_child) && is_child()
}

memory_limit <- function() {
  gib * check_number(getOption("sltree.memory", 4), 0, Inf, "options(sltree.memory)")
}

kernels <- function() .Call(C_list_builds)

chosen_build <- function() {
  kernel <- getOption("sltree.kernel")
  if (is.null(kernel)) {
    return(-1L)
  }
  match(check_choice(kernel, kernels(), "options(sltree.kernel)"), kernels()) - 1L
}

engine_settings <- function(threads = NULL) {
  threads <- check_count(threads %||% getOption("sltree.threads", 2), arg = "threads")
  list(
    threads = if (is_forked()) 1L else threads,
    build = chosen_build(),
    wide_only = as.integer(check_flag(getOption("sltree.wide", FALSE), "options(sltree.wide)")),
    memory = as.double(memory_limit())
  )
}

smaller_problem <- "Lower `max_parents`, or give `regulators`, `responses` or a hard prior network"

check_memory <- function(bytes, what, remedy, limit = memory_limit()) {
  if (bytes > limit) {
    fail(
      "memory", what, " needs ", format(bytes / gib, digits = 3), " GiB or more, and the limit is ",
      format(limit / gib, digits = 3), " GiB.",
      hint = paste0(remedy, ". Or raise the limit, in GiB, with options(sltree.memory = ).")
    )
  }
}

# A quick lower bound, before anything is built: a belief of two wide lanes for each network,
# and the results twice, while they are put together. The core counts exactly.
check_size <- function(n_candidates, max_parents, n_pairs, n_networks) {
  n_sets <- count_sets(n_candidates, min(max_parents, 100))
  check_memory(
    32 * n_sets * (n_networks + 1),
    paste("A fit with", counted(n_sets, "parent set"), "a response"),
    smaller_problem
  )
  check_memory(16 * n_pairs * (n_networks + 1), "The table of edge probabilities", smaller_problem)
  if (min(max_parents, n_candidates) > most_parents || n_pairs > .Machine$integer.max) {
    fail("memory", "The problem is too large to count.", hint = paste0(smaller_problem, "."))
  }
}

# A function that moves a progress bar to a share of the whole. The bar ends with `frame`.
progress_bar <- function(label, frame = parent.frame()) {
  wanted <- check_flag(getOption("sltree.progress", TRUE), "options(sltree.progress)")
  force(frame)
  started <- Sys.time()
  bar <- NULL
  # Where a bar cannot be redrawn, as in a log, each update is a line that stays.
  patience <- function() if (cli::is_dynamic_tty()) 1 else 60
  function(share) {
    if (!wanted || Sys.time() < started + 1 || Sys.time() < started + patience()) {
      return(invisible())
    }
    if (is.null(bar)) {
      bar <<- cli::cli_progress_bar(
        total = 1000, .envir = frame, auto_terminate = FALSE,
        format = paste(label, "{cli::pb_bar} {cli::pb_percent} | {cli::pb_status}")
      )
    }
    left <- as.double(Sys.time() - started, units = "secs") * (1 - share) / share
    status <- if (share > 0) paste(format_duration(left), "left") else "estimating the time left"
    cli::cli_progress_update(id = bar, set = floor(1000 * share), status = status, .envir = frame)
  }
}

format_duration <- function(seconds) {
  if (seconds < 100) sprintf("%.0f s", seconds) else sprintf("%.0f min", seconds / 60)
}

# Leaves the user's random numbers as they were.
with_seed <- function(seed, code) {
  old <- get0(".Random.seed", globalenv(), inherits = FALSE)
  on.exit(
    if (is.null(old)) {
      rm(".Random.seed", envir = globalenv())
    } else {
      assign(".Random.seed", old, globalenv())
    }
  )
  set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
  code
}

check_rows <- function(n_rows, n_columns, remedy) {
  check_memory(12 * n_rows * n_columns, paste("A table of", counted(n_rows, "row")), remedy)
}

most_parents <- 30L

count_sets <- function(n, depth) {
  distinct <- unique(n)
  vapply(distinct, function(k) sum(choose(k, 0:depth)), 0)[match(n, distinct)]
}

# Calls write(draft) beside the file and then renames, so that a failure leaves what was there.
write_whole <- function(file, write) {
  if (!dir.exists(dirname(file))) {
    fail("file", "The folder ", quoted(dirname(file)), " does not exist.")
  }
  draft <- tempfile(".sltree", dirname(file))
  on.exit(unlink(draft))
  attempt(code = {
    write(draft)
    if (!file.rename(draft, file)) stop("it cannot be replaced")
  }, "file", "Could not write ", quoted(file))
}

pick <- function(x, n) x[sample.int(length(x), n)]

write_lines <- function(lines, file) {
  force(lines)
  write_whole(file, function(draft) {
    connection <- file(draft, "wb")
    on.exit(close(connection))
    writeLines(enc2utf8(lines), connection, useBytes = TRUE)
  })
}

# R lets garbage grow in proportion to what is in use, which beside a huge matrix is gigabytes.
collect_beside <- function(values, size = 2^26, full = FALSE) {
  if (length(values) > size) gc(full = full)
}

# The progress of the i-th of n equal stages.
stage_of <- function(progress, i, n) function(share) progress((i - 1 + share) / n)
