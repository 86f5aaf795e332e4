test_that("all 39,200 published probabilities of Hill et al. (2017) are reproduced", {
  known <- slt_prior_network(shared_table("hill2017", "prior_network.csv"), 15, "hamming")
  published <- shared_table("hill2017", "published_edges.csv")
  data <- hill_data()
  on_every_path(function() {
    fit <- slt_fit(data,
      prior = slt_hamming(3), max_parents = 3, prior_network = known,
      model = slt_dbn(initial = FALSE, fixed_effects = "treatment")
    )
    both <- merge(published, slt_edges(fit), by = c("network", "from", "to"))
    expect_equal(nrow(both), 39200)
    expect_close(both$probability.y, both$probability.x, 1e-6)
  })
})

test_that("on the real panel no edge is more probable in a network than in its parent", {
  lines <- merge(
    shared_table("hill2017", "cell_lines.csv"), shared_table("hill2017", "timecourses.csv")
  )
  tree <- slt_tree(lines, c("subtype", "cell_line", "stimulus"))
  known <- shared_table("hill2017", "prior_network.csv")
  for (constraint in list(NULL, known)) {
    fit <- quietly(slt_fit(hill_data(), tree, prior_network = constraint, max_parents = 3))
    networks <- slt_networks(fit)[-1, ]
    expect_equal(nrow(networks), 38)
    excess <- Map(
      function(a, b) slt_adjacency(fit, a) - slt_adjacency(fit, b), networks$network,
      networks$parent
    )
    expect_lte(max(unlist(excess)), 0)
  }
  found <- slt_edges(fit, 1e-300)
  expect_true(all(paste(found$from, found$to) %in% paste(known$from, known$to)))
})

test_that("all 18 intervention settings agree with interventionalDBN", {
  data <- slt_data(shared_table("interventions", "timecourses.csv"),
    time = "minutes", treatment = "inhibitor",
    targets = shared_table("interventions", "targets.csv")
  )
  expected <- shared_table("interventions", "expected_edges.csv")
  settings <- split(expected, expected[c("initial", "interventions")])
  expect_length(settings, 18)
  for (one in settings) {
    models <- setdiff(strsplit(one$interventions[1], "+", fixed = TRUE)[[1]], "none")
    fit <- slt_fit(
      data,
      prior = slt_independent(), max_parents = 3, model = slt_dbn(one$initial[1], 40, models)
    )
    expect_close(slt_adjacency(fit)[cbind(one$from, one$to)], one$probability, 1e-8)
  }
})

test_that("the four raw HPN-DREAM files go to one joint fit", {
  files <- shared_file("hpn-dream", paste0(c("BT20", "BT549", "MCF7", "UACC812"), "_main.csv"))
  fit <- quietly({
    akt <- c("AKT_pS473", "AKT_pT308")
    targets <- list(GSK690693 = akt, GSK690693_GSK1120212 = c(akt, "MEK1_pS217_S221"))
    data <- slt_data(
      slt_read(files), c("Cell Line", "Stimulus"), "Timepoint", "Inhibitor", targets,
      log = TRUE
    )
    known <- slt_prior_network(slt_read_network(shared_file("hpn-dream", "BT20.eda")), strength = 3)
    slt_fit(
      data, slt_tree(shared_table("hill2017", "cell_lines.csv"), c("subtype", "cell_line")),
      prior_network = known
    )
  })
  antibodies <- lapply(files, function(file) {
    strsplit(grep("Antibody Name", readLines(file), value = TRUE), ",")[[1]][-(1:4)]
  })
  edges <- slt_edges(fit, networks = "MCF7/EGF")
  expect_equal(sum(!slt_networks(fit)$latent), 32)
  expect_setequal(edges$from, unlist(antibodies))
  expect_equal(edges$measured, edges$from %in% antibodies[[3]] & edges$to %in% antibodies[[3]])
  for (i in seq_along(files)) {
    table <- quietly(slt_read(files[i]))
    raw <- read.csv(files[i], header = FALSE, skip = grep("^Cell Line", readLines(files[i])))
    expect_named(table, c("Cell Line", "Inhibitor", "Stimulus", "Timepoint", antibodies[[i]]))
    expect_equal(unname(as.matrix(table[-(1:4)])), unname(as.matrix(raw[-(1:4)])))
  }
})

test_that("the files of other tools are read", {
  dream <- slt_read(shared_file("formats", "dream4_timeseries.tsv"))
  expect_equal(dream$series, rep(1:5, each = 21))
  expect_equal(
    as.data.frame(dream[-1]), read.delim(shared_file("formats", "dream4_timeseries.tsv"))
  )
  expect_equal(summary(quietly(slt_data(dream, time = "Time")))$series, 5)
  ssps <- shared_file("formats", "ssps_timeseries.csv")
  expect_equal(as.data.frame(slt_read(ssps)), read.delim(ssps, check.names = FALSE))
  for (name in c("midas_bt20.csv", "midas_liver.csv")) {
    raw <- shared_table("formats", name)
    midas <- slt_read(shared_file("formats", name))
    expect_equal(
      unname(as.matrix(midas[-(1:4)])), unname(as.matrix(raw[startsWith(names(raw), "DV:")]))
    )
    expect_equal(midas$time, raw[[grep("^DA:", names(raw))[1]]])
    expect_s3_class(
      silently(slt_fit(slt_data(midas, "cell_line", "time", "inhibitor", series = "stimulus"))),
      "slt_fit"
    )
  }
  expect_equal(midas$inhibitor == "mek12", raw$`TR:mek12i` == 1)
  raw <- read.delim(shared_file("formats", "mrtle_tree.txt"))
  tree <- slt_networks(quietly(slt_tree(shared_file("formats", "mrtle_tree.txt"))))
  expect_equal(tree$parent[match(raw[[1]], tree$network)], raw$Parent)
})
