#' Write a report that a colleague can explore
#'
#' One HTML file that opens in any browser, without a server, the internet or R. It starts with the
#' experiment, what each drug does, what is shared, what differs and any failed checks, in plain
#' words. Then come the tree and its networks, to pan, zoom and search; each edge's probability,
#' sign and stability in every context; a comparison of two networks; and a table to sort and
#' download. A folded note has the methods, to adapt for a paper. A report of strengths has their
#' differences between groups and their table by context instead of networks.
#'
#' Run [slt_resample()] first if you want stability in it. A large fit is cut to its strongest
#' edges, and the report says so. It needs the packages htmltools, jsonlite and visNetwork.
#'
#' @param fit A fit from [slt_fit()], or the result of [slt_strengths()].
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
  parts <- if (inherits(fit, "slt_fit")) fit_report(fit) else strengths_report(fit)
  write_lines(fill_template("report.html", c(
    parts,
    title = htmltools::htmlEscape(title), style = read_asset("report.css"),
    experiment = html_each("p", describe_experiment(fit$data)),
    references = html_each("li", report_references())
  )), file)
  invisible(file)
}

# The slots of the page for a fit.
fit_report <- function(fit) {
  checks <- check_table_of(fit)
  failed <- checks[!checks$ok, ]
  edges <- report_edges(fit)
  cells <- own_claims(fit, in_each_node(edges, seq_along(fit$context)))
  likely <- cells$probability >= report_floor
  claims <- change_claims(fit, 0.5, seq_along(fit$context))
  read <- read_claims(fit, c(
    list(common = common_claims(fit, 0.5), cells = take_rows(cells, likely)), claims
  ))
  shared <- clearest_first(read$common[read$common$from != read$common$to, ])
  changes <- structure(change_table(fit, read, 0.5), unconfirmed = attr(claims, "unconfirmed"))
  c(
    effects = paste(collapse = "\n", lapply(trials_of(fit), function(trial) {
      name <- names(experiments_of(fit))[trial$experiment]
      totals_table(trial$effects, paste0("What each drug or input does", sprintf(": %s", name)))
    })),
    heading = "What is shared, and what differs",
    findings = html_each("li", report_findings(fit, shared, changes)),
    tables = paste0(shared_table_html(fit, shared), differing_table_html(fit, changes)),
    checks = html_each("li", if (nrow(failed) == 0) {
      paste("All", nrow(checks), "checks pass.")
    } else {
      paste("Failed check:", failed$finding)
    }),
    verdict = if (nrow(failed) == 0) "passed" else "failed",
    explorer = report_explorer(report_data(fit, edges, cells, read$cells)),
    methods = htmltools::htmlEscape(report_methods(fit)),
    advice = html_each("p", sprintf("For the check \"%s\", try %s.", failed$check, failed$advice))
  )
}

report_explorer <- function(data) {
  library <- list.files(
    system.file(package = "visNetwork"), "^vis-network.min.js$",
    recursive = TRUE, full.names = TRUE
  )
  if (length(library) == 0) {
    fail("package", "The package visNetwork is too old.", hint = "Update it.")
  }
  json <- jsonlite::toJSON(data, na = "null", null = "null", digits = NA)
  fill_template("explorer.html", c(
    # Without "<", no name can end the script that holds it.
    data = gsub("<", "\\u003c", json, fixed = TRUE), script = read_asset("report.js"),
    library = gsub("//# sourceMappingURL=\\S*", "", read_asset(file = library[1]))
  ))
}
