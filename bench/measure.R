# How the benchmark times its cases, and prints and collects its rows.

table <- NULL

report <- function(case, value, unit, target = "", time = NA) {
  cat(
    sprintf(
      "%-62s %8.3g %-11s %-8s %s\n", case, value, unit, target,
      if (is.na(time)) "" else sprintf("%.3g s", time)
    )
  )
  table <<- rbind(
    table, data.frame(case, value = signif(value, 3), unit, target, seconds = signif(time, 3))
  )
}

fit_to <- function(problem, ..., threads = 1) {
  suppressWarnings(suppressMessages(slt_fit(problem$data, problem$tree, ..., threads = threads)))
}

# A shared machine drifts, so the two sides of a ratio take turns, and the median ratio counts.
ratio <- function(case, unit, target, slow, fast, runs = 7) {
  pairs <- replicate(runs, c(seconds(slow(), 3), seconds(fast(), 3)))
  report(case, median(pairs[1, ] / pairs[2, ]), unit, target, median(pairs[1, ]))
}

in_yardsticks <- function(case, target, run, runs = 7) {
  n_scores <- count_scores(run())
  pairs <- replicate(runs, c(seconds(run(), 3), yardstick()))
  report(case, median(pairs[1, ] / pairs[2, ]) / n_scores, "yardsticks", target, median(pairs[1, ]))
}

run_script <- function(...) {
  scan(text = system2(file.path(R.home("bin"), "Rscript"), c(...), stdout = TRUE), quiet = TRUE)
}
