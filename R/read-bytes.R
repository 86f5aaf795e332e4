# From a file to its bytes, within the limits of ?"sltree-options".

megabyte <- 1e6

size_limit <- function(option, default) {
  megabyte * check_number(getOption(option, default), 0, Inf, paste0("options(", option, ")"))
}

check_limit <- function(bytes, option, default, ...) {
  limit <- size_limit(option, default)
  if (bytes > limit) {
    fail(
      "limit", ..., " over the limit of ", limit / megabyte, " MB.",
      hint = paste0(
        "If it is the right file, raise the limit, in MB, with options(", option, " = )."
      )
    )
  }
}

check_file_size <- function(bytes, file) {
  check_limit(bytes, "sltree.file_size", 500, "The content of ", quoted(file), " is")
}

check_line_length <- function(bytes, file) {
  check_limit(bytes, "sltree.line_length", 20, "A line of ", quoted(file), " is")
}

file_tail <- function(file, n) {
  connection <- file(file, "rb", raw = TRUE)
  on.exit(close(connection))
  seek(connection, max(file.size(file) - n, 0))
  readBin(connection, "raw", n)
}

# R does not notice a file that was cut short, so each kind's own end is checked. `size` is that
# of what could be unpacked.
compressions <- list(
  gzip = list(start = c(0x1f, 0x8b), is_whole = function(file, size) {
    last <- sum(as.integer(file_tail(file, 4)) * 256^(0:3))
    packed <- readBin(file, "raw", file.size(file))
    # The last four bytes give the size of the last member; bgzip ends with an empty one.
    if (identical(packed[13:14], charToRaw("BC"))) {
      return(last == 0)
    }
    last == size %% 2^32 ||
      last < size && length(grepRaw(as.raw(c(0x1f, 0x8b, 8)), packed, 2, fixed = TRUE)) > 0
  }),
  bzip2 = list(start = charToRaw("BZh"), is_whole = function(file, size) {
    as_bits <- function(x) paste(as.integer(rev(rawToBits(rev(x)))), collapse = "")
    end <- as.raw(c(0x17, 0x72, 0x45, 0x38, 0x50, 0x90))
    grepl(paste0(as_bits(end), "[01]{32,39}$"), as_bits(file_tail(file, 11)))
  }),
  xz = list(start = c(0xfd, 0x37, 0x7a, 0x58), is_whole = function(file, size) {
    end <- file_tail(file, 64)
    identical(utils::tail(end[end != 0], 2), charToRaw("YZ"))
  })
)

# Goes through a file in chunks, and stops as soon as it passes a limit. Returns its `size`, and
# its `bytes` if they are at most `most`. gzfile() also reads plain, bzip2 and xz files.
stream_bytes <- function(file, most) {
  connection <- gzfile(file, "rb")
  on.exit(close(connection))
  chunks <- list(raw())
  size <- unbroken <- 0
  while (length(chunk <- readBin(connection, "raw", 2^20)) > 0) {
    size <- size + length(chunk)
    broken <- length(grepRaw("\n", chunk, fixed = TRUE)) > 0 ||
      length(grepRaw("\r", chunk, fixed = TRUE)) > 0
    unbroken <- if (broken) 0 else unbroken + length(chunk)
    check_file_size(size, file)
    check_line_length(unbroken, file)
    if (size <= most) chunks[[length(chunks) + 1]] <- chunk
  }
  list(size = size, bytes = if (size <= most) unlist(chunks))
}

read_bytes <- function(file) {
  check_file_size(file.size(file), file)
  kind <- Find(function(kind) starts_with_bytes(file_head(file), kind$start), compressions)
  stream <- function(most) {
    attempt(
      stream_bytes(file, most), "file", "Could not read ", quoted(file),
      if (!is.null(kind)) ", which may be cut short"
    )
  }
  # A large file is measured before it is kept.
  read <- stream(64 * megabyte)
  if (!is.null(kind) && !kind$is_whole(file, read$size)) {
    fail("file", quoted(file), " is cut short.", hint = "Copy it again.")
  }
  read$bytes %||% stream(Inf)$bytes
}

check_file <- function(file, arg = deparse1(substitute(file))) {
  check_string(file, arg)
  if (!suppressWarnings(utils::file_test("-f", file))) {
    folder <- suppressWarnings(tryCatch(list.files(dirname(file)), error = function(e) NULL))
    fail("file", "There is no file ", quoted(file), ".", hint = nearest(basename(file), folder))
  }
  file
}

starts_with_bytes <- function(bytes, start) identical(bytes[seq_along(start)], as.raw(start))

file_head <- function(file) {
  attempt(readBin(file, "raw", 8), "file", "Could not read ", quoted(file))
}

is_workbook <- function(file) {
  starts_with_bytes(file_head(file), c(0x50, 0x4b, 3, 4)) ||
    starts_with_bytes(file_head(file), c(0xd0, 0xcf, 0x11, 0xe0))
}

check_files <- function(file) {
  must_be(
    is_text(unclass(file)) && length(file) > 0, file, "file", "the paths of one or more files"
  )
}

# An argument holds for all files, so what settles a warning about one could spoil another.
among_files <- function(code, file, n_files) {
  withCallingHandlers(code, sltree_warning = function(w) {
    if (n_files > 1 && grepl("say `", w$message, fixed = TRUE)) {
      w$message <- paste0(w$message, " That is for ", quoted(file), ", read by itself.")
      warning(w)
      invokeRestart("muffleWarning")
    }
  })
}

file_labels <- function(file) {
  own <- tools::file_path_sans_ext(basename(as.character(file)), compression = TRUE)
  ifelse(rlang::names2(file) == "", own, rlang::names2(file))
}
