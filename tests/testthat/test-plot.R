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
  picture <- autoplot(fit)
  edges <- slt_edges(fit, 0.2)
  expect_equal(count_groups(layers_of(picture, "GeomPolygon")[[1]]), sum(edges$from != edges$to))
  expect_setequal(labels_of(picture), c(names(sim_panel)[-(1:3)], slt_networks(fit)$network))
})

test_that("one network shows signs by colour, and marks the inhibited variables", {
  fit <- panel_fit()
  picture <- autoplot(fit, networks = "L01")
  effects <- slt_effects(fit, 0.5, "L01")
  ends <- layers_of(picture, "GeomPolygon")[[1]]
  fills <- ends$fill[!duplicated(ends$group)]
  expect_equal(
    c(sum(fills == "#0072B2"), sum(fills == "#D55E00")),
    c(sum(effects$estimate > 0), sum(effects$estimate < 0))
  )
  expect_setequal(
    labels_of(picture)[layers_of(picture, "GeomPoint")[[1]]$shape == 23], c("EGFR", "HER2", "AKT")
  )
})

test_that("the heat map, the difference and the time courses show the fit's numbers", {
  fit <- panel_fit()
  strong <- unique(slt_edges(fit, 0.5)[c("from", "to")])
  tiles <- autoplot(fit, "heatmap")$layers[[1]]$data
  expect_equal(sort(tiles$probability), sort(merge(strong, slt_edges(fit))$probability))
  ends <- layers_of(autoplot(fit, "difference", c("HER2+", "HER2-")), "GeomPolygon")[[1]]
  difference <- slt_difference(fit, "HER2+", "HER2-", 0.5)
  expect_equal(count_groups(ends[ends$fill == "#0072B2", ]), sum(difference$only_a > 0.5))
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
  expect_match(said("panel"), "44 of 60 variables.*60 of 73 networks")
  expect_match(said(), "50 of \\d+ such edges")
  expect_match(said("fitted"), "4 of 70 contexts.*5 of 60 variables")
})

test_that("every type draws for unusual fits, and keeps names as text", {
  withr::local_pdf(NULL)
  one_line <- sim_panel[sim_panel$cell_line == "L01", ]
  two_lines <- sim_panel[1:64, ]
  fits <- quietly(list(
    slt_fit(panel_data(two_lines), prior = slt_independent()),
    slt_fit(panel_data(one_line), regulators = "PR", responses = "ER"),
    slt_fit(slt_data(two_lines[c(1, 4:7)], "cell_line"), model = slt_static(), regulators = "AKT")
  ))
  for (fit in fits) {
    two <- slt_networks(fit)$network[1:2]
    calls <- list(
      list("panel"), list("heatmap"), list("tree"), list("fitted"), list("network", two[1]),
      list("difference", two)
    )
    for (arguments in calls) expect_silent(do.call(plot, c(list(fit), arguments)))
  }
  expect_true(all(awkward_names %in% labels_of(autoplot(awkward_fit()))))
  expect_setequal(labels_of(autoplot(slt_tree(sim_lines))), c("root", unlist(sim_lines)))
  expect_error(autoplot(fits[[1]], "difference", "L01"), "2 names", class = "sltree_error")
})
