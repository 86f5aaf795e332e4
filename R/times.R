# Times as people write them.

time_units <- list(
  seconds = list(1, c("s", "sec", "secs", "second", "seconds")),
  minutes = list(60, c("m", "mn", "min", "mins", "minute", "minutes", "'")),
  hours = list(3600, c("h", "hr", "hrs", "hour", "hours", "hpi", "hpf")),
  days = list(86400, c("d", "day", "days", "dpi", "dpf")),
  weeks = list(604800, c("w", "wk", "wks", "week", "weeks")),
  months = list(2629800, c("mo", "mos", "month", "months")),
  years = list(31557600, c("y", "yr", "yrs", "year", "years"))
)

unit_seconds <- function(word) {
  spellings <- lapply(time_units, `[[`, 2)
  rep(vapply(time_units, `[[`, 0, 1), lengths(spellings))[match(word, unlist(spellings))]
}

# One time as c(value, seconds in its smallest unit). With a unit the value is in seconds;
# without one the second number is NA.
parse_time <- function(text) {
  text <- gsub("\\h|_|[.]$", "", tolower(text), perl = TRUE)
  text <- sub("^(0|[0-9]{4,}),|(?<=[0-9]),(?=[0-9]{1,2}([^0-9]|$))", "\\1.", text, perl = TRUE)
  text <- sub("^(t|tp|time|timepoint)=?(?=[-.0-9])", "", text, perl = TRUE)
  if (!is.na(parse_numbers(text))) {
    return(c(parse_numbers(text), NA))
  }
  if (grepl("^[0-9]+:[0-5][0-9](:[0-5][0-9])?$", text)) {
    parts <- as.numeric(strsplit(text, ":", fixed = TRUE)[[1]])
    return(c(sum(parts * c(3600, 60, 1)[seq_along(parts)]), 60))
  }
  text <- sub("^([a-z]+)(-?[0-9.]+)$", "\\2\\1", text)
  if (!grepl("^-?([0-9.]+[a-z']+)+$", text)) {
    return(c(NA, NA))
  }
  amounts <- parse_numbers(regmatches(text, gregexpr("[0-9.]+", text))[[1]])
  units <- unit_seconds(regmatches(text, gregexpr("[a-z']+", text))[[1]])
  if (anyNA(units) || is.unsorted(-units, strictly = TRUE)) {
    return(c(NA, NA))
  }
  c(sum(amounts * units) * (if (startsWith(text, "-")) -1 else 1), min(units))
}

refuse_time <- function(text, row, column, problem) {
  fail(
    "time", "Column ", quoted(column), ", row ", row, " holds ",
    if (is.na(text[row])) "no time" else paste0(quoted(text[row]), ", ", problem), ".",
    hint = "Write times as numbers, or all with units: \"5min\", \"2 hr\", \"day 3\"."
  )
}

# Stops at text that could mean two times. `unit` is the smallest unit of each, in seconds.
refuse_ambiguous_times <- function(text, unit, column) {
  has <- function(pattern) grepl(pattern, text, ignore.case = TRUE, perl = TRUE)
  clock <- has("^[^:]*[0-9]:[0-9]{2}$")
  after_word <- has("^[a-z]+[\\h_=]*[0-9]+[.][0-9]+$")
  copies <- sort(unique(parse_numbers(sub(".*[.]", "", text[after_word]))))
  doubts <- list(
    "whose hyphen could be a minus sign or not (write \"day 3\", or \"day -3\")" = has(hyphened) &
      !(any(has("^[a-z]+[\\h_=]*0+$")) && any(has("^[a-z]+[\\h_=+]*0*[1-9]"))),
    "whose decimals could number replicates" = after_word & identical(copies[1], 1) &
      all(diff(copies) == 1),
    "where M could be months or minutes (write month or min)" = has("^m[\\h_]*[0-9]"),
    "whose second number could be a replicate, or decimals" = has("[0-9][_\\h]+[0-9]"),
    "where m could be minutes or months (write min or months)" =
      has("^[^hd]*(?<![a-z])m(?![a-z])") & any(unit >= 86400, na.rm = TRUE),
    "which could be hours and minutes, or minutes and seconds" = clock &
      any(unit == 1, na.rm = TRUE)
  )
  for (doubt in names(doubts)) {
    if (any(doubts[[doubt]])) refuse_time(text, which(doubts[[doubt]])[1], column, doubt)
  }
}

hyphened <- "^[a-z]+-[0-9]"

# A hyphen before every number, 0 too, joins it to its word: there is no day minus 0.
without_joining_hyphens <- function(text) {
  joined <- grepl(hyphened, text, ignore.case = TRUE)
  if (any(grepl("^[a-z]+-0+$", text, ignore.case = TRUE)) && all(joined)) {
    sub("-", " ", text)
  } else {
    text
  }
}

times_from_text <- function(typed, column) {
  text <- without_joining_hyphens(typed)
  distinct <- unique(text)
  parsed <- vapply(distinct, parse_time, c(0, 0), USE.NAMES = FALSE)
  value <- parsed[1, match(text, distinct)]
  unit <- parsed[2, match(text, distinct)]
  refuse_ambiguous_times(text, unit, column)
  if (!all(is.finite(value))) {
    refuse_time(text, which(!is.finite(value))[1], column, "which cannot be read as a time")
  }
  with_typed <- function(value, unit) {
    shown <- which(!duplicated(typed))
    shown <- shown[order(value[shown])]
    differs <- is.na(parse_numbers(typed[shown]))
    list(
      value = value, unit = unit,
      typed = if (any(differs)) paste(quoted(typed[shown]), "=", value[shown])
    )
  }
  if (all(is.na(unit))) {
    return(with_typed(value, ""))
  }
  bare <- which(is.na(unit) & value != 0)
  if (length(bare) > 0) refuse_time(text, bare[1], column, "without the unit that other times have")
  smallest <- min(unit, na.rm = TRUE)
  with_typed(
    signif(value / smallest, 12), names(time_units)[vapply(time_units, `[[`, 0, 1) == smallest]
  )
}

# Levels such as "early" and "late" give an order only if somebody has put them in one.
has_ordered_words <- function(x, column) {
  is.factor(x) && !anyNA(x) && (is.ordered(x) || is.unsorted(levels(x))) &&
    all(is.na(vapply(as_text(levels(x), column), parse_time, c(0, 0))[1, ]))
}

# Dates as days, or with a time of day as hours since the first; NULL for other text.
times_from_dates <- function(text) {
  dated <- grepl("^\\d{4}-\\d\\d-\\d\\d( \\d\\d:\\d\\d:\\d\\d)?$", text)
  stamps <- ifelse(dated, substr(paste(text, "00:00:00"), 1, 19), NA_character_)
  seconds <- as.double(as.POSIXct(stamps, tz = "UTC", format = "%Y-%m-%d %H:%M:%S"))
  if (anyNA(seconds)) {
    NULL
  } else if (any(nchar(text) > 10)) {
    list(value = (seconds - min(seconds)) / 3600, unit = "hours")
  } else {
    list(value = seconds / 86400, unit = "days")
  }
}

# list(value, unit), in true order.
as_times <- function(x, column) {
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  check_column(x, column)
  x <- without_integer64(x)
  if (has_ordered_words(x, column)) {
    tell("time", "Times follow the levels of ", quoted(column), ": ", named(levels(x), 10), ".")
    typed <- paste(quoted(levels(x)), "=", seq_along(levels(x)))
    return(list(value = as.double(x), unit = "", ordinal = TRUE, typed = typed))
  }
  if (is.numeric(x) || inherits(x, c("difftime", "Date", "POSIXct"))) {
    value <- as.double(x)
    bad <- which(!is.finite(value))
    if (length(bad) > 0) refuse_time(value, bad[1], column, "which is not a time")
    # Rounding makes 0.1 + 0.2 and 0.3 one time.
    return(list(value = signif(value, 14), unit = if (inherits(x, "difftime")) units(x) else ""))
  }
  text <- as_labels(x, column)
  if (anyNA(text)) refuse_time(text, which(is.na(text))[1], column)
  times_from_dates(text) %||% times_from_text(text, column)
}
