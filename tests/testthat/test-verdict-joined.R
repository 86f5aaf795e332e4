# A chain from G1 to G6, in which each gene follows the one before. `slope` is that from G3 to G4.
chain_screen <- function(slope = 1, n = 25, guides = paste0("sgG", 1:3)) {
  guide <- rep(c("non-targeting", guides), each = n)
  x <- matrix(rnorm(4 * length(guide)), ncol = 4, dimnames = list(NULL, paste0("G", 1:4)))
  for (j in 1:4) {
    if (j > 1) x[, j] <- x[, j] + c(1, 1, slope)[j - 1] * x[, j - 1]
    hit <- guide == paste0("sgG", j)
    x[hit, j] <- rnorm(sum(hit), -4)
  }
  data.frame(guide, x)
}

chain_course <- function(slope = 1, n = 60) {
  y <- matrix(rnorm(4 * n), n, dimnames = list(NULL, paste0("G", 3:6)))
  for (t in 2:n) y[t, -1] <- y[t, -1] + c(slope, 1, 1) * y[t - 1, -4]
  data.frame(hours = seq_len(n), y)
}

by_line <- function(values, f) {
  do.call(rbind, lapply(names(values), function(line) cbind(line, f(values[[line]]))))
}

# Evidence in which G3 goes with G4 within a sample, and from a course in which it leads by `slope`.
linked_evidence <- function(steady, slopes, ..., n = 30, model = slt_dbn()) {
  cohort <- by_line(steady, function(slope) chain_screen(slope, 100, NULL)[c("G3", "G4", "G1")])
  course <- by_line(slopes, function(slope) chain_course(slope, n)[1:3])
  silently(c(
    slt_evidence(slt_data(cohort, "line"), slt_steady(0), ...),
    slt_evidence(slt_data(course, "line", time = "hours"), model)
  ))
}

lines_of <- function(n, value) setNames(rep(value, n), paste0("L", seq_len(n)))

# What is said of G3 and G4 in a context, or in all.
link_of <- function(fit, network = NULL, threshold = 0.5) {
  claims <- if (is.null(network)) {
    common_claims(fit, threshold)
  } else {
    own_claims(fit, find_edges(fit, threshold, match(network, fit$tree$name)))
  }
  read <- clearest_first(read_claims(fit, list(all = claims))$all)
  read <- read[pairs_of(read) %in% c("G3 G4", "G4 G3"), ]
  ifelse(read$headed, pairs_of(read), "link")
}

joined_fit <- function(screen, course, model = slt_steady(0), context = NULL, ...) {
  silently(slt_fit(..., data = c(
    screen = slt_evidence(slt_data(screen, context, knockouts = "guide"), model),
    course = slt_evidence(slt_data(course, context, time = "hours"))
  )))
}

arrows_of <- function(fit, network = 1) {
  edges <- find_edges(fit, 0.9, network, self_edges = FALSE)
  edges <- as_table(c(edge_names(fit, edges), edge_verdicts(fit, edges)))
  edges <- edges[!is_repeated(edges), ]
  links <- paste(pmin(edges$from, edges$to), "--", pmax(edges$from, edges$to))
  sort(ifelse(edges$headed, paste(edges$from, "->", edges$to), links))
}

test_that("in joined evidence only time or a perturbation gives an edge its direction", {
  chain <- paste0("G", 1:5, " -> G", 2:6)
  for (seed in 1:3) {
    set.seed(seed)
    screen <- chain_screen()
    fit <- joined_fit(screen, chain_course(), slt_steady(0, gate = TRUE), prior = slt_independent())
    expect_true("G4 G3" %in% pairs_of(slt_edges(fit, 0.9)))
    expect_equal(arrows_of(fit), chain)
  }
  told <- grep("^G. (raises|rises)", report_page(fit)("//td"), value = TRUE)
  expect_setequal(told, paste0("G", 1:5, " raises G", 2:6))
})

test_that("a link that no time course has seen stays a link, under either steady likelihood", {
  for (model in list(slt_steady(0), slt_undirected())) {
    set.seed(1)
    screen <- chain_screen(n = 150, guides = NULL)
    fit <- silently(slt_fit(prior = slt_independent(), c(
      slt_evidence(slt_data(screen[-1]), model),
      slt_evidence(slt_data(chain_course(), time = "hours"))
    )))
    expect_equal(arrows_of(fit), c("G1 -- G2", "G2 -- G3", "G3 -> G4", "G4 -> G5", "G5 -> G6"))
  }
})

test_that("a time course on other genes does not lift the rule for loops", {
  set.seed(1)
  guide <- rep(c("non-targeting", "sgA", "sgB"), each = 300)
  causes <- cbind(rnorm(900) - 6 * (guide == "sgA"), rnorm(900) - 6 * (guide == "sgB"))
  values <- t(solve(matrix(c(1, -0.9, -0.15, 1), 2), t(causes)))
  screen <- data.frame(guide, A = values[, 1], B = values[, 2], G3 = rnorm(900))
  bases <- function(fit) {
    edges <- slt_edges(fit)
    edges$basis[match(c("A B", "B A"), pairs_of(edges))]
  }
  effects <- knockout_effects(screen_data(cbind(screen, line = "all")))
  expect_lt(effects$lfsr[pairs_of(effects) == "B A"], 0.01)
  fit <- joined_fit(screen, chain_course(), prior = slt_independent())
  expect_equal(bases(fit), c("intervention", "association"))
})

test_that("both rows of a link have one q-value in joined evidence", {
  set.seed(1)
  slopes <- c(a1 = 1, a2 = 1, a3 = 1, a4 = 1, b1 = 0, b2 = 0, b3 = 0, b4 = 0)
  tree <- slt_tree(data.frame(group = substr(names(slopes), 1, 1), line = names(slopes)))
  screen <- by_line(slopes, function(slope) chain_screen(slope, 60, "sgG1"))
  for (lagged in 0:1) {
    course <- by_line(slopes, function(slope) chain_course(slope * lagged))
    fit <- joined_fit(screen, course, context = "line", tree = tree)
    changes <- slt_difference(fit, "a", "b")
    q <- changes$q.value[match(c("G3 G4", "G4 G3"), pairs_of(changes))]
    expect_equal(q[1], q[2])
    expect_lt(q[1], 0.05)
  }
})

test_that("neither a prior nor sister lines pass for the evidence of time", {
  both <- data.frame(from = c("G3", "G4"), to = c("G4", "G3"))
  for (seed in 1:3) {
    set.seed(seed)
    for (slope in 0:1) {
      evidence <- linked_evidence(lines_of(4, 1), lines_of(4, slope))
      fit <- silently(slt_fit(evidence, prior = slt_gain_loss(), prior_network = both))
      expect_equal(link_of(fit), c("link", "G3 G4")[slope + 1])
    }
    evidence <- linked_evidence(lines_of(6, 1)[-1], lines_of(1, 0), n = 10)
    expect_equal(link_of(silently(slt_fit(evidence, prior = slt_gain_loss())), "L1"), "link")
  }
})

test_that("chance gives no arrow among many lines, nor one that hides a sure link", {
  for (seed in 1:6) {
    set.seed(seed)
    evidence <- linked_evidence(lines_of(30, 1), lines_of(30, 0), n = 10)
    expect_equal(link_of(silently(slt_fit(evidence, prior = slt_independent()))), "link")
    evidence <- linked_evidence(
      lines_of(1, 1), lines_of(1, 0), n = 12, regulators = "G3", responses = "G4"
    )
    fit <- silently(slt_fit(evidence, prior = slt_independent()))
    expect_equal(link_of(fit, "L1", 0.01), "link")
  }
})

test_that("the direction of a joined edge needs no call of the user's likelihood", {
  set.seed(1)
  state <- list2env(list(works = TRUE))
  bic <- function(data, response, parents) {
    stopifnot(state$works)
    before <- cbind(1, as.matrix(data[-nrow(data), parents, drop = FALSE]))
    -BIC(lm(data[[response]][-1] ~ 0 + before)) / 2
  }
  evidence <- linked_evidence(lines_of(1, 1), lines_of(1, 1), model = slt_scores(bic))
  fit <- silently(slt_fit(evidence, prior = slt_independent()))
  state$works <- FALSE
  expect_equal(link_of(fit), "G3 G4")
})

test_that("a drug that does opposite things in two experiments is not averaged", {
  set.seed(1)
  dosed <- function(time, effect) {
    table <- crossed(time = time, rep = 1:6, drug = c("DMSO", "Ai"))
    given <- table$drug == "Ai" & table$time > 0
    table[c("A", "B", "C")] <- rnorm(3 * nrow(table), sd = 0.3) + outer(given, c(-2, effect, 0))
    slt_data(table, time = "time", treatment = "drug", targets = list(Ai = "A"), series = "rep")
  }
  fit <- silently(slt_fit(prior = slt_independent(), c(
    early = slt_evidence(dosed(0:5, -2)), late = slt_evidence(dosed(c(24, 48, 72), 2), slt_steady())
  )))
  edge <- subset(slt_effects(fit, 0.5), from == "A" & to == "B")
  expect_equal(edge$total, c(-2, 2), tolerance = 0.1)
  expect_equal(edge$sign, c("activates", "inhibits"))
  expect_equal(edge$opposed, c(FALSE, FALSE))
  page <- report_page(fit)
  expect_match(page("//table[@id='shared']//td"), "^A acts on B", all = FALSE)
  expect_equal(sub(".*: ", "", grep("each drug", page("//h2"), value = TRUE)), c("early", "late"))
})
