# A folder that keeps the finished steps of one call. Each file holds a step's value and the
# hashes of that value and of the call, so that nothing foreign or half-written is taken for it.

# The same in every version of R and of other packages. The first 14 bytes would name R's.
stable_hash <- function(x) {
  file <- tempfile()
  on.exit(unlink(file))
  writeBin(if (is.raw(x)) x else serialize(x, NULL, version = 2)[-(1:14)], file)
  unname(tools::md5sum(file))
}

read_step <- function(file) {
  step <- tryCatch(readRDS(file), error = function(e) NULL, warning = function(w) NULL)
  if (is.list(step) && is.raw(step[["value"]]) && identical(step$hash, stable_hash(step$value))) {
    step
  }
}

write_step <- function(checkpoint, name, value) {
  value <- serialize(value, NULL)
  step <- list(call = checkpoint$call, value = value, hash = stable_hash(value))
  write_whole(step_file(checkpoint, name), function(draft) saveRDS(step, draft, compress = FALSE))
}

step_file <- function(checkpoint, name) {
  file.path(checkpoint$folder, paste0("sltree-", name, ".rds"))
}

refuse_checkpoint <- function(folder) {
  fail(
    "checkpoint", "The folder ", quoted(folder), " holds a fit of other data or settings, or of ",
    "another version of sltree.",
    hint = "Give `checkpoint` an empty folder, or empty this one."
  )
}

# `inputs` is all that the result depends on.
open_checkpoint <- function(folder, inputs) {
  if (is.null(folder)) {
    return(NULL)
  }
  check_string(folder, "checkpoint")
  if (!dir.exists(folder)) {
    attempt(dir.create(folder, recursive = TRUE), "checkpoint", "Could not make ", quoted(folder))
  }
  # Equal vectors hash alike only once they are copied out of R's compact forms.
  plain <- rapply(inputs, how = "list", function(x) {
    if (is.function(x)) deparse(x) else list(x[seq_along(x)], dim(x), dimnames(x))
  })
  call <- stable_hash(list(plain, getNamespaceVersion("sltree")))
  checkpoint <- list(folder = folder, call = call, stage = "")
  remember(checkpoint, "call", TRUE)
  checkpoint
}

at_stage <- function(checkpoint, ...) {
  if (!is.null(checkpoint)) checkpoint$stage <- paste0(checkpoint$stage, ..., "-")
  checkpoint
}

# list(value) of a step that was finished, or else NULL.
recall <- function(checkpoint, name) {
  file <- if (!is.null(checkpoint)) step_file(checkpoint, paste0(checkpoint$stage, name))
  if (is.null(file) || !file.exists(file)) {
    return(NULL)
  }
  step <- read_step(file)
  if (is.null(step)) {
    caution("checkpoint", quoted(file), " is damaged or half-written, so that step is done again.")
    return(NULL)
  }
  if (!identical(step$call, checkpoint$call)) refuse_checkpoint(checkpoint$folder)
  list(unserialize(step$value))
}

keep <- function(checkpoint, name, value) {
  if (!is.null(checkpoint)) write_step(checkpoint, paste0(checkpoint$stage, name), value)
  value
}

remember <- function(checkpoint, name, code) {
  (recall(checkpoint, name) %||% list(keep(checkpoint, name, code)))[[1]]
}
