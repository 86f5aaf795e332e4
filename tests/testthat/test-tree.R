parents <- function(x) {
  networks <- slt_networks(x)
  setNames(networks$parent, networks$network)[order(networks$network, method = "radix")]
}

test_that("every form of one tree gives that tree", {
  links <- data.frame(
    parent = c("top", "top", "left one", "left one"), child = c("left one", "c", "a's", "b")
  )
  expected <- c("a's" = "left one", b = "left one", c = "top", "left one" = "top", top = NA)
  graph <- igraph::graph_from_data_frame(links)
  forms <- list(
    links, links[4:1, 2:1], graph, igraph::graph_from_data_frame(links[2:1]),
    "(('a''s':0.1, b:2)left one:1[note], c)top;",
    local_file(c("(('a''s',b)'left one',", "c)top;"), ".nwk"),
    local_file(paste(links$child, links$parent, 0.2, 0.2, sep = "\t"), ".txt")
  )
  for (form in forms) expect_equal(parents(quietly(slt_tree(form))), expected)
  expect_equal(
    parents(slt_tree(igraph::graph_from_data_frame(links, FALSE), root = "top")), expected
  )
  clusters <- hclust(dist(c(a = 1, b = 2, c = 9)))
  expected <- c(a = "group 1", b = "group 1", c = "root", "group 1" = "root", root = NA)
  expect_equal(parents(slt_tree(clusters)), expected)
  skip_if_not_installed("ape")
  expect_equal(parents(quietly(slt_tree(ape::as.phylo(clusters)))), expected)
})

test_that("what is no tree is refused", {
  bad <- list(
    "((a,b),c;", "(a,b)),c;", "(a,b);(c,d);", "(a,,b);", "(a,a);",
    data.frame(parent = c("a", "b"), child = c("b", "a")),
    data.frame(parent = c("a", "b"), child = c("c", "c")),
    data.frame(parent = c("a", "b"), child = c("c", "d"))
  )
  for (x in bad) expect_error(slt_tree(x), class = "sltree_error_tree")
})

test_that("annotations name groups by label, with the parent where labels repeat", {
  table <- data.frame(
    type = c("x", "x", "y", NA), grade = c("high", "low", "high", NA), line = c("a", "b", "c", "d")
  )
  expect_message(tree <- slt_tree(table), "attach.*\"d\"", class = "sltree_message")
  expect_equal(parents(tree), c(
    a = "x/high", b = "low", c = "y/high", d = "root", low = "x", root = NA, x = "root",
    "x/high" = "x", y = "root", "y/high" = "y"
  ))
  expect_warning(slt_tree(sim_lines[2:1]), "coarse to fine", class = "sltree_warning")
})

test_that("contexts find their nodes by value, in any order of the levels", {
  table <- sim_panel[sim_panel$cell_line %in% c("L01", "L06") & sim_panel$drug %in% c(
    "DMSO", "AKTi"
  ), 1:6]
  data <- slt_data(table, c("cell_line", "drug"), "hours")
  by_drug <- slt_fit(data, slt_tree(table, c("drug", "cell_line")))
  expect_equal(
    parents(by_drug)[c("L01/AKTi", "L06/DMSO")], c("L01/AKTi" = "AKTi", "L06/DMSO" = "DMSO")
  )
  lines <- setNames(sim_lines[c(1, 6), ], c("status", "Line"))
  for (tree in list(slt_tree(lines), slt_tree("(L01, L06);"))) {
    expect_message(
      finer <- slt_fit(data, tree, slt_hamming(1)), "4 contexts are finer",
      class = "sltree_message"
    )
    expect_equal(parents(finer)[["L06/AKTi"]], "L06")
  }
  expect_error(
    slt_fit(data, slt_tree(lines[1, ])), "no node for \"L06/DMSO\"",
    class = "sltree_error_match"
  )
  twice <- rbind(lines, data.frame(status = "HER2-", Line = "L01"))
  expect_error(slt_fit(data, slt_tree(twice)), "more than one", class = "sltree_error_match")
})

test_that("a leaf without data stays latent and changes no other network", {
  data <- panel_data(sim_panel[sim_panel$cell_line != "L10", ])
  expect_message(
    full <- slt_fit(data, slt_tree(sim_lines), slt_hamming(2)), "L10",
    class = "sltree_message"
  )
  without <- slt_fit(data, slt_tree(sim_lines[1:9, ]), slt_hamming(2))
  expect_close(slt_adjacency(full, "HER2-"), slt_adjacency(without, "HER2-"))
  expect_equal(unlist(slt_networks(full)[13, c("latent", "n")]), c(latent = 1, n = 0))
})

test_that("a group may be named after one of its lines", {
  lines <- data.frame(family = c("L01", "L01", "other"), cell_line = c("L01", "L02", "L03"))
  fit <- slt_fit(panel_data(sim_panel[1:96, ]), slt_tree(lines), slt_hamming(1))
  expect_equal(unname(parents(fit)[lines$cell_line]), c("L01 (group)", "L01 (group)", "other"))
})

test_that("an object that is an igraph only by its class is refused", {
  for (parts in list(list(), 1:10, as.list(1:9), as.list(1:10), vector("list", 10), new.env())) {
    bare <- structure(parts, class = "igraph")
    expect_error(slt_tree(bare), "not a valid igraph", class = "sltree_error_argument")
    expect_error(slt_prior_network(bare), "not a valid igraph", class = "sltree_error_argument")
  }
})
