# Every check, in the order of its findings.
#
#   check      a function of a fit or of strengths, which gives a list of findings, or none
#   cost       a "free" check warns as soon as the object is made, and is saved with a fit; a
#              "costly" one waits for slt_check()
#   each       whether it takes each experiment of joined evidence by itself
#   fits       "all", "none", or those whose likelihood is a "regression"
#   strengths  whether it applies to them
#
# Functions are given by name, because the costly ones lie in a later layer.
check_registry <- tibble::tribble(
  ~check,              ~cost,    ~each, ~fits,        ~strengths,
  "check_values",      "free",   TRUE,  "regression", TRUE,
  "check_row_count",   "free",   TRUE,  "regression", FALSE,
  "check_steps",       "free",   TRUE,  "regression", FALSE,
  "check_gaps",        "free",   TRUE,  "all",        TRUE,
  "check_knockouts",   "free",   TRUE,  "all",        TRUE,
  "check_depths",      "free",   TRUE,  "all",        TRUE,
  "check_overlap",     "free",   FALSE, "all",        FALSE,
  "check_candidates",  "free",   FALSE, "all",        FALSE,
  "check_networks",    "free",   FALSE, "all",        FALSE,
  "check_swaps",       "costly", TRUE,  "all",        TRUE,
  "check_controls",    "costly", FALSE, "all",        TRUE,
  "check_loading",     "costly", FALSE, "all",        TRUE,
  "check_nulls",       "costly", FALSE, "all",        TRUE,
  "check_cap",         "costly", FALSE, "all",        FALSE,
  "check_sharing",     "costly", FALSE, "all",        FALSE,
  "check_groups",      "costly", FALSE, "all",        FALSE,
  "check_verdicts",    "costly", FALSE, "all",        FALSE,
  "check_residuals",   "costly", FALSE, "regression", FALSE,
  "check_columns",     "costly", FALSE, "none",       TRUE,
  "check_fragile",     "costly", FALSE, "all",        FALSE,
  "check_sample_size", "costly", FALSE, "regression", FALSE
)

# The findings of one cost: those on each experiment, and then those on the whole.
run_checks <- function(x, cost) {
  run <- function(one, each) {
    applies <- if (inherits(x, "slt_strengths")) {
      check_registry$strengths
    } else {
      check_registry$fits %in% c("all", if (is_regression(one$model)) "regression")
    }
    chosen <- applies & check_registry$cost == cost & check_registry$each == each
    unlist(lapply(check_registry$check[chosen], function(name) get(name, topenv())(one)), FALSE)
  }
  experiments <- experiments_of(x)
  own <- lapply(seq_along(experiments), function(i) {
    one <- c(experiments[[i]], parts_of(x, c("max_parents", "prior")))
    of_experiment(run(one, TRUE), names(experiments)[i])
  })
  c(unlist(own, FALSE), run(x, FALSE))
}

free_checks <- function(x) run_checks(x, "free")
