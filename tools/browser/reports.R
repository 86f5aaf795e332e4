# Writes the reports that check.js clicks through, each with the figures that it must show.
library(sltree)
source("bench/cases.R")
options(sltree.progress = FALSE)
folder <- ".build/browser"

write_case <- function(name, fit) {
  file <- slt_report(fit, file.path(folder, paste0(name, ".html")))
  stopifnot("a report is under 5 MB" = file.size(file) < 5e6)
  networks <- slt_networks(fit)$network
  edges <- function(threshold) {
    table <- slt_edges(fit, threshold - 5e-4, networks[length(networks)], self_edges = FALSE)
    table <- table[table$measured, ]
    # Under slt_steady() an association is one link, which gives way to a backed reverse.
    table <- table[order(table$basis == "association"), ]
    link <- paste(pmin(table$from, table$to), pmax(table$from, table$to))
    table <- table[name != "steady" | table$basis != "association" | !duplicated(link), ]
    table[c("from", "to")]
  }
  jsonlite::write_json(
    list(networks = networks, likely = edges(0.5), sure = nrow(edges(0.9))),
    file.path(folder, paste0(name, ".json")),
    auto_unbox = TRUE
  )
}

quiet_fit <- function(...) suppressWarnings(suppressMessages(slt_fit(...)))

set.seed(1)
hostile <- "</script><img src=x onerror=console.error(1)>"
table <- sim_panel
names(table)[match(c("AKT", "S6", "BAD"), names(table))] <- c(
  hostile, "=1+1 @@data@@", "NF-\u03baB <!--"
)
table$cell_line[table$cell_line == "L10"] <- paste("line", hostile)
table$p53[table$cell_line == "L01"] <- NA
data <- slt_data(table, "cell_line", "hours", "drug", list(AKTi = hostile))
write_case("awkward", slt_resample(quiet_fit(data, prior = slt_gain_loss()), 4))

sim <- slt_simulate(design = "undirected")
write_case("undirected", quiet_fit(sim$data, sim$tree, slt_gain_loss(), model = slt_undirected()))

sim <- slt_simulate(design = "panel")
write_case("steady", suppressWarnings(suppressMessages(slt_analyse(sim$data, sim$tree))))
invisible(slt_report(slt_strengths(sim$data, sim$tree), file.path(folder, "strengths.html")))

large <- panel(1000, 6, disagree = TRUE, n_times = 30)
write_case("large", quiet_fit(large$data, large$tree, slt_hamming(1), max_parents = 1))

real <- suppressMessages(real_panel())
if (!is.null(real)) {
  write_case(
    "real", slt_resample(quiet_fit(real$data, real$tree, slt_gain_loss(), max_parents = 3), 4)
  )
}
