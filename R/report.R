#' Write a report that a colleague can explore
#'
#' One HTML file that opens in any browser, without a server, the internet or R. It answers in a few
#' sentences, and then goes from what can be believed most to what can be believed least:
#'
#' 1. the experiment, and any failed check;
#' 2. what each drug, ligand or knock-out does;
#' 3. where the groups differ, by size, with each context as a dot;
#' 4. the wiring, each edge beside its measured effect. The networks can be searched, compared and
#'    downloaded. A report of strengths has none.
#'
#' A folded note has the methods, to adapt for a paper, and the calls to try.
#'
#' Run [slt_resample()] first if you want stability in it. A large fit is cut to its strongest
#' edges, and the report says so. It needs the packages htmltools, jsonlite and visNetwork.
#'
#' @param fit A fit from [slt_analyse()] or [slt_fit()], or the result of [slt_strengths()].
#' @param file The path to write, ending in `.html`. An existing file is replaced.
#' @param title The report's heading. For strengths the default is "Strengths from sltree".
#' @return `file`, invisibly.
#' @export
#' @examplesIf rlang::is_installed(c("htmltools", "jsonlite", "visNetwork"))
#' set.seed(1)
#' sim <- slt_simulate()
#' file <- slt_report(slt_fit(sim$data, sim$tree), tempfile(fileext = ".html"))
#' unlink(file)
slt_report <- function(fit, file, title = "Networks from sltree") {
  fit <- check_object(fit, c("slt_fit", "slt_strengths"))
  if (missing(title) && inherits(fit, "slt_strengths")) title <- "Strengths from sltree"
  check_string(title)
  if (!grepl("[.]html?$", check_string(file), ignore.case = TRUE)) {
    fail("file", quoted(file), " must end in .html.")
  }
  for (package in c("htmltools", "jsonlite", "visNetwork")) {
    need_package(package, "to write a report")
  }
  write_lines(fill_template("report.html", c(
    report_parts(fit),
    title = htmltools::htmlEscape(title), style = read_asset("report.css"),
    experiment = html_each("p", describe_experiment(fit$data)),
    references = html_each("li", report_references())
  )), file)
  invisible(file)
}

# The slots of the page, for a fit or for strengths.
report_parts <- function(x) {
  contents <- contents_of(x)
  checks <- contents$checks
  failed <- checks[!checks$ok, ]
  wiring <- if (inherits(x, "slt_fit")) {
    wiring_of(x)
  } else {
    list(html = html_each("p", "No network was fitted: this report has the effects alone."))
  }
  limits <- setdiff(without_calls(contents$limits), c("", failed$finding))
  c(
    answer = html_each("li", opening_words(contents, wiring$story)),
    verdict = if (nrow(failed) == 0) "passed" else "failed",
    checks = html_each("li", if (nrow(failed) == 0) {
      paste("All", nrow(checks), "checks pass.")
    } else {
      paste("Failed check:", failed$finding)
    }),
    limits = html_each("li", c(checks$finding[checks$ok & checks$check == "null"], limits)),
    effects = effects_html(contents$effects), contrasts = contrasts_html(contents, x),
    wiring = wiring$html,
    methods = htmltools::htmlEscape(paste(methods_of(x, contents), collapse = " ")),
    advice = html_each("p", c(
      x[["analysis"]]$choices, sprintf("This call repeats the fit: %s", x[["analysis"]]$call),
      sprintf("For the check \"%s\", try %s.", failed$check, failed$advice),
      setdiff(contents$limits, limits)
    ))
  )
}
