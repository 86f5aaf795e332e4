layers_of <- function(picture, geom) {
  found <- which(vapply(picture$layers, function(layer) class(layer$geom)[1] == geom, NA))
  lapply(found, ggplot2::layer_data, plot = picture)
}

labels_of <- function(picture) {
  unlist(lapply(layers_of(picture, "GeomText"), `[[`, "label"), use.names = FALSE)
}

count_groups <- function(layer) length(unique(layer$group))

test_that("the panel draws every likely edge of every network, and names everything", {
  fit <- panel_fit()
  picture <- autoplot(fit, "panel")
  edges <- slt_edges(fit, 0.2, self_edges = FALSE)
  expect_equal(sum(vapply(layers_of(picture, "GeomPolygon"), count_groups, 0L)), nrow(edges))
  expect_setequal(labels_of(picture), c(names(sim_panel)[-(1:3)], slt_networks(fit)$network))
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
  expect_setequal(labels_of(picture)[boxes$fill != "white"], c("EGFR", "HER2", "AKT"))
})

test_that("the default picture shows the common edges once, and lists each branch's changes", {
  fit <- panel_fit(prior = slt_gain_loss(0.01, 0.3))
  picture <- autoplot(fit)
  edges <- slt_edges(fit, self_edges = FALSE)
  n_lines <- aggregate(probability ~ from + to, edges[!edges$latent, ], function(p) sum(p >= 0.5))
  expect_equal(count_groups(layers_of(picture, "GeomPolygon")[[1]]), sum(n_lines$probability > 5))
  changes <- slt_rewiring(fit, self_edges = FALSE)
  listed <- sub(" -[>|o] ", " ", grep("^[-+] ", labels_of(picture), value = TRUE))
  expect_equal(
    sort(listed), sort(paste(ifelse(changes$gained > 0.5, "+", "-"), changes$from, changes$to))
  )
})

test_that("an edge that one of two contexts has is not drawn as shared", {
  two <- sim_panel[sim_panel$cell_line %in% c("L01", "L06"), ]
  fit <- slt_fit(slt_data(two, "cell_line", "hours", "drug"), prior = slt_independent())
  edges <- slt_edges(fit, 0.5, self_edges = FALSE)
  in_both <- sum(duplicated(edges[c("from", "to")]))
  expect_gt(nrow(edges), 2 * in_both)
  picture <- autoplot(fit)
  expect_equal(count_groups(layers_of(picture, "GeomPolygon")[[1]]), in_both)
  expect_length(grep("^[+] ", labels_of(picture)), nrow(edges) - 2 * in_both)
})

test_that("one layout serves all networks, puts upstream above, and can be replaced", {
  fit <- panel_fit()
  places <- function(...) layers_of(autoplot(fit, ...), "GeomText")[[1]][c("label", "x", "y")]
  expect_equal(places("network", "L01"), places("difference", c("L02", "L09")))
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
  picture <- autoplot(fit, "difference", c("L01", "L06"))
  expect_equal(count_groups(layers_of(picture, "GeomPolygon")[[1]]), sum(difference$measured))
  expect_equal(labels_of(picture)[layers_of(picture, "GeomRect")[[1]]$linetype != "solid"], "AKT")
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

# The number of pairs of labels that overlap, by the metrics of a real font, and the least size.
judge_labels <- function(picture) {
  withr::local_pdf(NULL)
  plot.new()
  text <- do.call(
    rbind, lapply(layers_of(picture, "GeomText"), `[`, c("label", "x", "y", "size", "hjust"))
  )
  points <- text$size * ggplot2::.pt
  width <- strwidth(text$label, "inches") * points / 12
  middle <- text$x + (0.5 - text$hjust) * width
  clash <- abs(outer(middle, middle, "-")) < outer(width, width, "+") / 2 &
    abs(outer(text$y, text$y, "-")) < outer(points, points, "+") / 144
  c(sum(clash[upper.tri(clash)]), min(round(points, 6), 6))
}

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
  expect_equal(count_groups(paths[paths$linetype != "solid", ]), sum(difference$only_b > 0.5))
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
  expect_true(all(awkward_names %in% labels_of(autoplot(awkward_fit()))))
  expect_setequal(labels_of(autoplot(slt_tree(sim_lines))), c("root", unlist(sim_lines)))
  expect_error(autoplot(fits[[1]], "difference", "L01"), "2 names", class = "sltree_error")
})
