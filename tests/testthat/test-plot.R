test_that("the panel draws every likely edge of every network, and names everything", {
  fit <- panel_fit()
  picture <- autoplot(fit, "panel", max_edges = Inf)
  edges <- slt_edges(fit, 0.2, self_edges = FALSE)
  # Two of the shapes are the drugs.
  expect_equal(sum(vapply(layers_of(picture, "GeomPolygon"), count_groups, 0L)), nrow(edges) + 2)
  expect_setequal(
    labels_of(picture), c(names(sim_panel)[-(1:3)], slt_networks(fit)$network, "lapatinib", "AKTi")
  )
})

test_that("one network shows signs by colour, and marks the inhibited variables", {
  fit <- panel_fit()
  picture <- autoplot(fit, networks = "L01")
  sign <- slt_effects(fit, 0.5, "L01", self_edges = FALSE)$sign
  ends <- layers_of(picture, "GeomPolygon")[[1]]
  fills <- ends$fill[!duplicated(ends$group)]
  expect_equal(
    c(sum(fills == "#0072B2"), sum(fills == "#D55E00")),
    c(sum(sign == "activates"), sum(sign == "inhibits"))
  )
  boxes <- layers_of(picture, "GeomRect")[[1]]
  expect_setequal(labels_of(picture)[which(boxes$fill != "white")], c("EGFR", "HER2", "AKT"))
})

test_that("the default picture shows the common edges once, and lists each branch's changes", {
  fit <- panel_fit(prior = slt_gain_loss(0.01, 0.3))
  picture <- autoplot(fit)
  edges <- slt_edges(fit, self_edges = FALSE)
  n_lines <- aggregate(probability ~ from + to, edges[!edges$latent, ], function(p) sum(p >= 0.5))
  expect_equal(count_groups(layers_of(picture, "GeomPolygon")[[1]]), sum(n_lines$probability > 5))
  changes <- slt_rewiring(fit, 0.01, self_edges = FALSE)
  parents <- with(slt_networks(fit), setNames(parent, network))
  gap <- unlist(Map(changes$network, changes$from, changes$to, f = function(network, from, to) {
    own <- edges[edges$from == from & edges$to == to, ]
    own <- own[parents[own$network] %in% parents[network], ]
    own$probability[own$network == network] - mean(own$probability[own$network != network])
  }))
  expect_gt(sum(abs(gap) >= 0.5 & changes$q.value >= 0.1), 0)
  changes <- changes[which(abs(gap) >= 0.5 & changes$q.value < 0.1), ]
  # Of two groups, the one that departs more from the root has the change.
  changes <- changes[order(-changes$gained - changes$lost), ]
  changes <- changes[!duplicated(changes[c("parent", "from", "to")]), ]
  marked <- sub("^stronger:", "+", sub("^weaker:", "-", labels_of(picture)))
  listed <- sub(" -[>|o] ", " ", grep("^[-+] ", marked, value = TRUE))
  expected <- paste(ifelse(changes$gained > 0.5, "+", "-"), changes$from, changes$to)
  expect_equal(setdiff(listed, expected), character())
  expect_equal(length(listed), sum(pmin(table(changes$network), 3)))
  expect_equal(length(listed) + count_more(picture), nrow(changes))
})

test_that("an edge that one of two contexts has is not drawn as shared", {
  two <- sim_panel[sim_panel$cell_line %in% c("L01", "L06"), ]
  fit <- slt_fit(slt_data(two, "cell_line", "hours", "drug"), prior = slt_independent())
  edges <- slt_edges(fit, 0.5, self_edges = FALSE)
  in_both <- sum(duplicated(edges[c("from", "to")]))
  expect_gt(nrow(edges), 2 * in_both)
  picture <- autoplot(fit)
  expect_equal(count_groups(layers_of(picture, "GeomPolygon")[[1]]), in_both)
  apart <- slt_difference(fit, "L01", "L06", self_edges = FALSE)
  expect_equal(
    sum(grepl("^[+] ", labels_of(picture))) + count_more(picture),
    sum(abs(apart$only_a - apart$only_b) >= 0.5 & apart$q.value < 0.1)
  )
})

test_that("one layout serves all networks, puts upstream above, and can be replaced", {
  fit <- panel_fit()
  places <- function(...) layers_of(autoplot(fit, ...), "GeomText")[[1]][c("label", "x", "y")]
  both <- merge(places("network", "L01"), places("difference", c("L02", "L09")), by = "label")
  expect_gt(nrow(both), 10)
  expect_equal(c(both$x.x, both$y.x), c(both$x.y, both$y.y))
  layout <- slt_layout(fit)
  expect_true(all(diff(layout$y[match(c("EGFR", "MEK1/2", "MAPK", "ELK1"), layout$variable)]) < 0))
  own <- places("network", "L01", layout = rbind(S6 = c(0, 5), AKT = c(9, 1)))
  expect_true(identical(own$label, c("S6", "AKT")) && diff(own$x) > 0 && diff(own$y) < 0)
})

test_that("what was not measured is marked, and is never drawn as a difference", {
  table <- sim_panel
  table$AKT[table$cell_line == "L06"] <- NA
  fit <- panel_fit(panel_data(table))
  difference <- slt_difference(fit, "L01", "L06", 0.5, self_edges = FALSE)
  picture <- autoplot(fit, "difference", c("L01", "L06"), max_edges = Inf)
  expect_equal(count_groups(layers_of(picture, "GeomPolygon")[[1]]), sum(difference$measured))
  dashed <- which(layers_of(picture, "GeomRect")[[1]]$linetype != "solid")
  expect_equal(labels_of(picture)[dashed], "AKT")
  likely <- unique(slt_edges(fit, 0.5)[c("from", "to")])
  tiles <- autoplot(fit, "heatmap", differing = TRUE)$layers[[1]]$data
  expect_equal(sum(is.na(tiles$probability)), sum(likely$from == "AKT" | likely$to == "AKT"))
})

test_that("the data's picture marks gaps and outliers, and an edge's shows its values", {
  table <- sim_panel
  table$S6[c(4, 12)] <- c(40, NA)
  points <- layers_of(autoplot(panel_data(table), "S6", "L01"), "GeomPoint")
  expect_equal(list(points[[2]]$x, points[[3]]$y), list(4, 40))
  shown <- layers_of(autoplot(panel_fit(), "edge", "L01", c("AKT", "S6")), "GeomPoint")[[1]]
  later <- which(sim_panel$hours[1:32] > 0.5)
  expect_equal(
    shown[c("x", "y")], data.frame(x = sim_panel$AKT[later - 1], y = sim_panel$S6[later])
  )
})

test_that("on the real panels and on 100 genes no label overlaps another or is under 6 points", {
  genes <- silently(
    slt_data(shared_table("benchmarks", "dream4-100-1", "timecourses.csv"), time = "time")
  )
  for (data in list(hill_data(), hpn_data(), genes, panel_data())) {
    fit <- quietly(slt_fit(data, prior = slt_hamming(2)))
    for (type in c("changes", "panel")) expect_equal(judge_labels(autoplot(fit, type)), c(0, 6))
  }
})

test_that("the heat map, the difference and the time courses show the fit's numbers", {
  fit <- panel_fit()
  strong <- unique(slt_edges(fit, 0.5)[c("from", "to")])
  tiles <- autoplot(fit, "heatmap")$layers[[1]]$data
  expect_equal(sort(tiles$probability), sort(merge(strong, slt_edges(fit))$probability))
  paths <- layers_of(autoplot(fit, "difference", c("HER2+", "HER2-")), "GeomPath")[[1]]
  difference <- slt_difference(fit, "HER2+", "HER2-", 0.5, self_edges = FALSE)
  expect_equal(
    count_groups(paths[paths$linetype != "solid", ]),
    sum(difference$only_b > 0.5 & difference$q.value < 0.1)
  )
  courses <- autoplot(fit, "fitted", "L03", "S6")
  expect_setequal(
    layers_of(courses, "GeomPoint")[[1]]$y, sim_panel$S6[sim_panel$cell_line == "L03"]
  )
  expect_setequal(
    layers_of(courses, "GeomLine")[[1]]$y,
    subset(fitted(fit), network == "L03" & variable == "S6")$fitted
  )
})

test_that("a crowded plot says what it left out", {
  skip_on_cran()
  set.seed(1)
  tree <- slt_tree(data.frame(group = rep(c("a", "b"), 35), line = paste0("l", 1:70)))
  sim <- slt_simulate(n = 30, density = 1, n_variables = 60, series_length = 5, tree = tree)
  fit <- quietly(slt_fit(sim$data, sim$tree))
  said <- function(...) gsub("\n", " ", autoplot(fit, ...)$labels$caption)
  expect_match(said("panel"), "41 of 73 networks")
  expect_match(said("heatmap"), "44 of \\d+ such edges")
  expect_match(said("fitted"), "4 of 70 contexts.*5 of 60 variables")
})

test_that("every type draws for unusual fits, and keeps names as text", {
  skip_on_cran()
  withr::local_pdf(NULL)
  one_line <- sim_panel[sim_panel$cell_line == "L01", ]
  two_lines <- sim_panel[1:64, ]
  fits <- quietly(list(
    slt_fit(panel_data(two_lines), prior = slt_independent()),
    slt_fit(slt_data(two_lines[c(1, 4:7)], "cell_line"), model = slt_undirected()),
    slt_fit(panel_data(one_line), regulators = "PR", responses = "ER"),
    slt_fit(slt_data(two_lines[c(1, 4:7)], "cell_line"), model = slt_static(), regulators = "AKT")
  ))
  for (fit in fits) {
    two <- slt_networks(fit)$network[1:2]
    calls <- list(
      list(), list("changes"), list("panel"), list("heatmap"), list("tree"), list("fitted"),
      list("network", two[1]),
      list("difference", two)
    )
    for (arguments in calls) expect_silent(do.call(plot, c(list(fit), arguments)))
    expect_silent(plot(fit$data))
  }
  expect_true(all(awkward_names %in% labels_of(autoplot(awkward_fit(), variables = awkward_names))))
  expect_setequal(labels_of(autoplot(slt_tree(sim_lines))), c("root", unlist(sim_lines)))
  expect_error(autoplot(fits[[1]], "difference", "L01"), "2 names", class = "sltree_error")
})

test_that("inputs stand on top, and an association is one thin line without a head", {
  fit <- silently(slt_fit(steady_data(), prior = slt_hamming(3), model = slt_steady()))
  picture <- autoplot(fit, "network", "a", max_edges = Inf)
  edges <- slt_edges(fit, 0.5, "a")
  backed <- edges$basis != "association"
  pair <- paste(pmin(edges$from, edges$to), pmax(edges$from, edges$to))
  n_lines <- length(setdiff(pair, pair[backed]))
  expect_gt(n_lines, 0)
  paths <- layers_of(picture, "GeomPath")[[1]]
  expect_equal(count_groups(layers_of(picture, "GeomPolygon")[[1]]), sum(backed))
  expect_equal(count_groups(paths), sum(backed) + n_lines)
  expect_true(all(paths$alpha[paths$linewidth <= 0.28] < 1))
  text <- do.call(rbind, lapply(layers_of(picture, "GeomText"), `[`, c("label", "y")))
  given <- !text$label %in% colnames(fit$data$values)
  expect_gt(min(text$y[given]), max(text$y[!given]))
})

test_that("a crowded network keeps its backed edges, and leaves out the unstable and the bare", {
  set.seed(1)
  fit <- slt_resample(silently(slt_fit(hill_data(), prior = slt_hamming(1))), 4)
  line <- fit$data$contexts[1]
  edges <- slt_edges(fit, 0.5, line, self_edges = FALSE)
  drawn <- function(...) layers_of(autoplot(fit, "network", line, ...), "GeomPolygon")[[1]]
  expect_equal(count_groups(drawn(max_edges = Inf, stability = 0)), nrow(edges))
  expect_equal(count_groups(drawn(max_edges = Inf)), sum(edges$stability >= 0.5))
  expect_true(all(drawn(max_edges = 2)$alpha == 1))
  few <- autoplot(fit, "network", line, max_edges = 2)
  # Two edges have four ends, and two measured effects one each.
  expect_lte(nrow(layers_of(few, "GeomRect")[[1]]), 4 + 2)
  expect_match(caption_of(few), paste(sum(edges$stability < 0.5), "edges with a stability under"))
  expect_match(caption_of(few), "Showing 2 of \\d+ other edges")
})

opposed_fit <- function() {
  set.seed(1)
  table <- data.frame(line = rep(c("a", "b", "c"), each = 40), EGF = 0:1, Y = rnorm(120))
  table$X <- ifelse(table$line == "c", -3, 3) * table$EGF + rnorm(120)
  silently(
    slt_fit(slt_data(table, "line", inputs = "EGF"), prior = slt_hamming(2), model = slt_steady())
  )
}

test_that("the legend of a difference keeps the names of its networks apart", {
  names <- paste(c("MCF7", "T47D"), "with a long note on its culture")
  table <- transform(sim_panel[sim_panel$cell_line %in% c("L01", "L06"), ],
    cell_line = names[1 + (cell_line == "L06")]
  )
  fit <- slt_fit(slt_data(table, "cell_line", "hours", "drug"), prior = slt_independent())
  scales <- ggplot2::ggplot_build(autoplot(fit, "difference", names))$plot$scales
  labels <- scales$get_scales("linetype")$get_labels()
  expect_equal(sub(" with.*", "", labels[1:2]), paste("only or stronger in", c("MCF7", "T47D")))
})

test_that("pictures and the report count a change of sign as a change", {
  fit <- opposed_fit()
  expect_equal(grep("^[-+x] ", labels_of(autoplot(fit)), value = TRUE), "x EGF -| X")
  expect_equal(
    unique(layers_of(autoplot(fit, "difference", c("a", "c")), "GeomPath")[[1]]$linetype), "1131"
  )
  for (package in c("htmltools", "jsonlite", "visNetwork", "xml2")) skip_if_not_installed(package)
  page <- xml2::read_html(slt_report(fit, local_file("", ".html")))
  text <- function(path) xml2::xml_text(xml2::xml_find_all(page, path))
  cells <- text("//table[@id='differing']//td")[1:3]
  sizes <- regmatches(cells[2], gregexpr("[-+][0-9.]+", cells[2]))[[1]]
  expect_equal(as.double(sizes), c(-3, 3), tolerance = 0.1)
  expect_equal(
    sub(" .EGF: .*", "", cells), c("EGF lowers X", "in c, but the opposite in the rest", "input")
  )
  expect_match(text("//ul[@id='findings']/li")[2], "^1 difference is confirmed")
  expect_match(text("//table[@id='effects']//td")[2], "^X in c \\(-[23].* in 1 of 3")
})

test_that("the pictures, workbook and report of strengths show their numbers", {
  withr::local_pdf(NULL)
  set.seed(1)
  sim <- slt_simulate(design = "panel")
  strengths <- slt_strengths(sim$data, sim$tree, responses = c("V1", "V2", "V3"))
  table <- tidy(strengths)
  expect_setequal(autoplot(strengths)$layers[[1]]$data$strength, table$estimate)
  expect_equal(nrow(rev(autoplot(strengths)$layers)[[1]]$data), sum(table$lfsr < 0.05))
  one <- table[table$from == table$from[1] & table$to == "V1", ]
  ranges <- layers_of(autoplot(strengths, variables = c(one$from[1], "V1")), "GeomPointrange")[[1]]
  expect_equal(list(ranges$xmin, ranges$xmax), list(one$conf.low, one$conf.high))
  contrast <- slt_contrast(strengths, "group 1", "group 2")
  points <- layers_of(autoplot(contrast, q = 0.8), "GeomPoint")
  found <- contrast[contrast$q.value < 0.8, ]
  found <- found[order(-abs(found$difference)), ]
  expect_equal(points[[2]]$x, c(found$a, found$b))
  expect_setequal(points[[1]]$x, na.omit(merge(table, found[1:2])$alone))
  trend <- slt_contrast(strengths, by = setNames(seq_along(sim$data$contexts), sim$data$contexts))
  for (x in list(contrast, trend)) for (q in 0:1) expect_silent(plot(x, q = q))
  for (package in c("openxlsx", "htmltools", "jsonlite", "visNetwork", "xml2")) {
    skip_if_not_installed(package)
  }
  file <- slt_write(strengths, local_file("", ".xlsx"))
  expect_equal(openxlsx::read.xlsx(file, "strengths")$estimate, table$estimate)
  expect_equal(openxlsx::read.xlsx(file, "summary")$lowers, summary(strengths)$lowers)
  expect_equal(openxlsx::read.xlsx(file, "differences")$q.value, contrast$q.value)
  page <- xml2::read_html(slt_report(strengths, local_file("", ".html")))
  cells <- xml2::xml_text(xml2::xml_find_all(page, "//table[@id='strengths']//td[@style]"))
  expect_setequal(as.numeric(cells), as.numeric(sprintf("%.2g", table$estimate)))
  plain <- xml2::xml_find_all(page, "//table[@id='strengths']//td[@style]")
  expect_equal(sum(!endsWith(xml2::xml_attr(plain, "style"), "00")), sum(table$lfsr < 0.05))
})

test_that("an edge is bold only if perturbing its regulator moved the child", {
  set.seed(2)
  guide <- rep(c("control", "sgA", "sgB"), each = 60)
  a <- rnorm(180) - 4 * (guide == "sgA")
  b <- ifelse(guide == "sgB", rnorm(180, -4), a + rnorm(180))
  a[guide == "sgB"] <- a[guide == "control"]
  data <- silently(slt_data(data.frame(guide, A = a, B = b), knockouts = "guide"))
  fit <- silently(slt_fit(data, prior = slt_independent(), model = slt_steady(hidden = 0)))
  expect_equal(slt_edges(fit, 0.9)$basis, c("association", "intervention"))
  drawn <- choose_links(
    read_claims(fit, list(own = own_claims(fit, find_edges(fit, 0.9, 1))))$own, c("A", "B"), fit,
    list(stability = 0, max_edges = 30)
  )$links
  expect_equal(setNames(drawn$alpha == 1, drawn$from), c(A = TRUE))
})
