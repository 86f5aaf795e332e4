# A screen in which R1, R2 and R3 each drive A and B, and no other knock-out moves anything.
sibling_screen <- function(seed = 3, cells = 30, lines = "all") {
  set.seed(seed)
  genes <- c("R1", "R2", "R3", "A", "B", paste0("N", 1:4))
  table <- crossed(cell = seq_len(cells), guide = c("non-targeting", genes), line = lines)[-1]
  x <- matrix(rnorm(nrow(table) * 9, sd = 0.3), ncol = 9, dimnames = list(NULL, genes))
  x[, 1:3] <- x[, 1:3] - 2 * outer(table$guide, genes[1:3], "==")
  x[, 4:5] <- x[, 4:5] + rowSums(x[, 1:3])
  x[, 4:9] <- x[, 4:9] - 2 * outer(table$guide, genes[4:9], "==")
  cbind(table, x)
}

screen_data <- function(table = sibling_screen(), ...) {
  silently(slt_data(table, "line", knockouts = "guide", ...))
}

steady_fit <- function(data, ..., gate = FALSE, hidden = NULL, prior = slt_independent()) {
  silently(slt_fit(data, ..., prior = prior, model = slt_steady(hidden, gate = gate)))
}

pairs_of <- function(table) paste(table$from, table$to)

# The total effects in the contexts, with each knock-out by the name of its gene.
knockout_effects <- function(data, tree = NULL) {
  effects <- tidy(silently(slt_strengths(data, tree)), networks = data$contexts)
  replace(effects, "from", list(sub(" KO$", "", effects$from)))
}

finding_of <- function(fit, check) {
  checks <- silently(slt_check(fit))
  checks[checks$check == check, ]
}

report_page <- function(fit) {
  for (package in c("htmltools", "jsonlite", "visNetwork", "xml2")) {
    testthat::skip_if_not_installed(package)
  }
  page <- xml2::read_html(slt_report(fit, local_file("", ".html")))
  function(path) xml2::xml_text(xml2::xml_find_all(page, path))
}

# The real panel of Korkola et al., on the tree of its HER2 groups.
korkola_fit <- function(...) {
  read <- function(name) shared_table("panels", "korkola2015", paste0(name, ".csv"))
  lines <- read("contexts")
  data <- silently(slt_data(read("samples"), "context", "time", "treatment", read("targets")))
  steady_fit(data, slt_tree(lines, c("HER2", "context")), ..., hidden = 10, prior = slt_gain_loss())
}
