# How labels are read. Each expectation is what the person who typed the label meant.

labelled <- function(..., variables = c("pERK", "pAKT")) {
  table <- data.frame(..., check.names = FALSE)
  set.seed(1)
  table[variables] <- rnorm(nrow(table) * length(variables))
  table
}

# What each of some labels means: its agents, or its role if it has none.
meanings <- function(labels, role = "treatment", ..., variables = c("pERK", "pAKT")) {
  arguments <- list(labelled(given = labels, variables = variables), ...)
  arguments[[role]] <- "given"
  design <- slt_design(quietly(do.call(slt_data, arguments)))
  meant <- ifelse(is.na(design$agent), design$role, design$agent)
  unname(vapply(labels, function(label) paste(meant[design$label == label], collapse = " & "), ""))
}

expect_doubt <- function(code, kind, pattern = NULL) {
  testthat::expect_warning(value <- code, pattern, class = paste0("sltree_warning_", kind))
  value
}

test_that("a drawn typing comes back right or is questioned, and an ordinary one right", {
  skip_on_cran()
  typings <- lapply(seq_len(200 * as.numeric(Sys.getenv("SLTREE_FUZZ", "1"))), draw_typing)
  verdicts <- vapply(typings, judge_typing, "")
  ordinary <- vapply(typings, `[[`, NA, "ordinary")
  expect_equal(which(verdicts == "silently wrong"), integer())
  expect_equal(which(ordinary & verdicts != "right"), integer())
  expect_gt(min(table(verdicts[!ordinary])[c("right", "asked")]), 10)
})

test_that("controls are known by their words, and what only looks like one is not", {
  controls <- c(
    "DMSO", "0.1% DMSO", "DMSO (0.05 %)", "Vehicle (ethanol)", "no drug", "siCtrl", "Non-Targeting",
    "-", "0", "0 nM", "PBS only", "N/A", "untreated cells", "neg. control"
  )
  for (label in controls) expect_equal(meanings(c(label, "X")), c("control", "X"), info = label)
  agents <- c("NT-3", "NT-4", "H2O2", "SCR7", "WT1", "EV-71", "++", "conditioned medium", "GNT")
  expect_equal(meanings(c("PBS", agents), "inputs"), c("control", agents))
  expect_equal(meanings(c("none", "low", "medium", "high")), c("control", "low", "medium", "high"))
  expect_equal(meanings(c("no EGF", "EGF")), c("control", "EGF"))
  expect_equal(meanings(c("NT-1", "NT-2", "NT-3", "X")), c(rep("control", 3), "X"))
  expect_equal(meanings(c("NT", "NT-3"), control = "NT"), c("control", "NT-3"))
})

test_that("a weak reading of controls is questioned, and `control` settles it", {
  pooled <- c("DMSO", "ethanol", "X")
  expect_doubt(meanings(pooled), "pooled", "\"DMSO\", \"ethanol\".*\n.*`control`")
  expect_equal(meanings(pooled, control = "DMSO"), c("control", "ethanol", "X"))
  expect_equal(meanings(pooled, control = pooled[1:2]), c("control", "control", "X"))
  expect_doubt(meanings(c("DMSO", "X", "", "")), "blank", "2 samples .* from row 3")
  expect_doubt(meanings(c("starved", "", "", "X", "", "")), "blank", "merged")
  expect_equal(meanings(c("DMSO", "X", ""), control = c("DMSO", "")), c("control", "X", "control"))
  expect_equal(meanings(c("", "", "X", "X", "Y", "Y"))[1], "control")
  expect_doubt(meanings(c("starved", "X")), "no_control", "`control`")
  expect_equal(meanings(c("starved", "X"), control = character()), c("starved", "X"))
  expect_doubt(meanings(c("PBS", "IgG control", "X")), "control", "\"IgG control\" was not taken")
  expect_equal(expect_doubt(meanings(c("PBS", "5% ethanol")), "control"), c("control", "ethanol"))
  expect_doubt(meanings(c("NO", "X")), "weak")
  expect_doubt(meanings(c("control", "glucose 0 mM", "X")), "weak")
  expect_equal(meanings(c("DMSO", "DMSO 5%", "X"), control = "DMSO"), c("control", "DMSO", "X"))
  expect_doubt(meanings(c("control", "0% FBS", "1% FBS")), "weak")
  expect_equal(meanings(c("0.1% DMSO", "X 0 nM", "X 1 nM")), c("control", "control", "X"))
  serum <- paste(c("10%", "1%", "0%"), "FBS")
  expect_equal(meanings(serum, control = "10% FBS"), c("control", "FBS", "FBS"))
  expect_doubt(meanings(c("25 mM", "5 mM"), "inputs", control = "25 mM"), "level", "factor")
})

test_that("`control` speaks only for the columns in which it occurs", {
  table <- labelled(drug = c("DMSO", "MEKi"), ligand = rep(c("starved", "EGF"), each = 8))
  table$pERK <- table$pERK / 10 - 2 * (table$drug == "MEKi")
  data <- slt_data(table, treatment = "drug", inputs = "ligand", control = "starved")
  effects <- subset(tidy(quietly(slt_strengths(data))), !latent & to == "pERK")
  expected <- coef(lm(pERK ~ I(ligand == "EGF") + drug, table))[-1]
  expect_equal(setNames(effects$alone, effects$from), setNames(expected, c("EGF", "MEKi")))
})

test_that("a separator makes a combination only of what is known", {
  for (separator in c("+", " + ", "_", "/", " & ", ",", " and ", "-", " ", ";", " x ", ".")) {
    labels <- c("DMSO", "MEKi", "AKTi", paste0("MEKi", separator, "AKTi"))
    expect_equal(meanings(labels)[4], "MEKi & AKTi", info = separator)
  }
  whole <- c("(+)-JQ1", "Ca2+", "NAD+ booster", "MEK1/2i", "HB-EGF", "EGF", "CD4+CD8+", "5-FU")
  expect_equal(meanings(c("DMSO", whole))[-1], whole)
  joined <- c("(+)-JQ1+EGF", "Ca2++EGF", "EGF_5-FU_MEK1/2i", "EGF_DMSO")
  expect_equal(
    tail(meanings(c("DMSO", whole, joined)), 4),
    c("(+)-JQ1 & EGF", "Ca2+ & EGF", "EGF & 5-FU & MEK1/2i", "EGF")
  )
  targets <- list(MEKi = "pERK", AKTi = "pAKT")
  data <- slt_data(labelled(drug = c("DMSO", "MEKi_AKTi")), treatment = "drug", targets = targets)
  expect_equal(data$targets, list(character(), c("pERK", "pAKT")))
  expect_equal(meanings(c("DMSO", "A", "B", "A_B"), targets = list(A_B = "pERK"))[4], "A_B")
  expect_doubt(meanings(c("DMSO", "MEKi", "MEKi_new")), "hidden", "holds the name \"MEKi\"")
  expect_doubt(meanings(c("DMSO", "EGF", "EGF-ctrl")), "control")
})

test_that("a guide's pattern is what the column shares, and an exact name beats it", {
  genes <- c("STAT1", "IRF1", "ATM", "RIP1", "MYC", "Rag1", "Stat3", "EIF4", "NKX2")
  guides <- function(...) meanings(c(...), "knockouts", variables = genes)
  expect_equal(guides("NTg7", "STAT1g1", "JAK2g4"), c("control", "STAT1", "JAK2"))
  expect_equal(guides("NT", "GATM", "GRIP1", "MYC"), c("control", "GATM", "GRIP1", "MYC"))
  expect_equal(guides("NT", "Rag1", "Atg5", "Eif4g1"), c("control", "Rag1", "Atg5", "Eif4g1"))
  expect_equal(guides("NT", "Stat3g1", "Rag1g1", "Atg5g2"), c("control", "Stat3", "Rag1", "Atg5"))
  expect_equal(guides("NT", "SGMYC", "SGATM", "SGKRAS"), c("control", "MYC", "ATM", "KRAS"))
  expect_equal(guides("NT_pX1", "MYC_pX2", "ATM_pX3", "WT1_pX4"), c("control", "MYC", "ATM", "WT1"))
  expect_equal(guides("NT", "STAT1g1|IRF1g2", "MYC_NT")[-1], c("STAT1 & IRF1", "MYC"))
  expect_doubt(guides("NT", "GATM", "GRIP1"), "pattern")
  expect_doubt(guides("NT", "NKX2-1", "MYC", "ATM"), "pattern", "\"NKX2-1\" .* against \"NKX2\"")
  expect_doubt(guides("NT", "MYC_lo", "ATM_lo", "IRF1_OE"), "pattern", "\"IRF1_OE\"")
  expect_doubt(guides("NT", "MYC-AS1", "ATM-AS1"), "pattern")
  expect_doubt(guides("NT_NT", "KRAS_MYC", "KRAS_ATM", "KRAS_NT"), "pattern", "KRAS_NT")
  expect_doubt(guides("WT", "ATM_R175H", "ATM_R273H"), "pattern")
  expect_doubt(guides("NT", "MYC-1", "MYC-2", "ATM-1", "NKX3-1", "NKX3-5"), "pattern", "NKX3-5")
})

test_that("a label belongs to its column", {
  table <- labelled(expand.grid(EGF = c("none", "low", "high"), MEKi = c("none", "low", "high")))
  data <- slt_data(table, inputs = c("EGF", "MEKi"))
  expect_equal(colnames(data$inputs), c("EGF=low", "EGF=high", "MEKi=low", "MEKi=high"))
  expect_equal(unname(data$inputs), unname(model.matrix(~ EGF + MEKi, table)[, -1]))
  names(table)[1:2] <- c("drug", "serum")
  effects <- quietly(slt_strengths(slt_data(table, treatment = "drug", inputs = "serum")))
  expect_setequal(tidy(effects)$from, c("drug=low", "drug=high", "serum=low", "serum=high"))
  pairs <- labelled(drug_1 = c("DMSO", "A", "B", "A"), drug_2 = c("DMSO", "B", "DMSO", "DMSO"))
  expect_equal(slt_data(pairs, inputs = names(pairs)[1:2])$inputs[, "B"], c(0, 1, 1, 0))
  names(pairs)[1:2] <- c("before", "after")
  apart <- suppressWarnings(slt_data(pairs, inputs = names(pairs)[1:2]), "sltree_warning_twice")
  expect_equal(colnames(apart$inputs), c("A", "before=B", "after=B"))
  both <- labelled(ligand = c("PBS", "EGF"), guide = c("NT", "NT", "sgEGF", "sgEGF"))
  data <- quietly(slt_data(both, inputs = "ligand", knockouts = "guide"))
  expect_equal(data$inputs, cbind(EGF = c(0, 1, 0, 1), "EGF KO" = c(0, 0, 1, 1)))
})

test_that("doses are tied to their drug, in one unit", {
  table <- labelled(
    drug = rep(c("DMSO", "MEKi", "MEKi", "MEKi", "MEKi", "inert", "inert+MEKi"), 3),
    dose = c("", "0", "10 nM", "1 \u00b5M", "1,000nM", "5 ng/mL", "0.2 ug/ml + 1e-7 M")
  )
  data <- slt_data(table, treatment = "drug", targets = list(MEKi = "pERK"), dose = "dose")
  expect_equal(as.list(slt_design(data)[-1]), list(
    label = rep(c("DMSO", "MEKi", "inert", "inert+MEKi"), c(1, 3, 1, 2)),
    samples = c(3, 3, 3, 6, 3, 3, 3),
    role = c("control", "control", "inhibitor", "inhibitor", "input", "input", "inhibitor"),
    agent = c(NA, NA, "MEKi", "MEKi", "inert", "inert", "MEKi"),
    target = c(NA, NA, "pERK", "pERK", NA, NA, "pERK"), dose = c(NA, 0, 10, 1000, 5, 200, 100),
    unit = c(NA, "nM", "nM", "nM", "ng/ml", "ng/ml", "nM")
  ))
  table$meki <- grepl("MEKi", table$drug) & table$dose != "0"
  effects <- subset(tidy(quietly(slt_strengths(data, drift = 1))), !latent & to == "pERK")
  expect_equal(effects$alone, unname(coef(lm(pERK ~ meki + grepl("inert", drug), table))[-1]))
  plain <- transform(table, drug = ifelse(dose == "0", "DMSO", drug))[c("drug", "pERK", "pAKT")]
  # The fit takes any dose as given. Only the effects, and so `moved`, know of doses.
  edges <- function(data) slt_edges(silently(slt_fit(data, model = slt_steady(0))))[1:7]
  expect_equal(edges(data), edges(slt_data(plain, NULL, NULL, "drug", list(MEKi = "pERK"))))
  two <- labelled(drug = c("none", "A"), uM = 0:1, ligand = rep(c("none", "E"), each = 2), ng = 2)
  design <- slt_design(
    slt_data(two, treatment = "drug", inputs = "ligand", dose = c(drug = "uM", ligand = "ng"))
  )
  expect_equal(paste(design$agent, design$dose, design$unit)[c(2, 4)], c("A 1 uM", "E 2 ng"))
})

test_that("each dose is a series of its own, and new data are read in the fit's units", {
  table <- labelled(expand.grid(time = 1:6, dose = c("0", "1 nM", "1 uM")), drug = "MEKi")
  data <- slt_data(table, NULL, "time", "drug", list(MEKi = "pERK"), dose = "dose")
  expect_equal(data$treatments, c("MEKi 0 nM", "MEKi 1 nM", "MEKi 1000 nM"))
  expect_equal(data$values, as.matrix(table[4:5]))
  fit <- silently(slt_fit(data, model = slt_dbn(fixed_effects = "treatment")))
  expect_equal(predict(fit, table[13:18, ])$predicted, fitted(fit)$fitted[c(13:18, 31:36)])
  expect_equal(levels(autoplot(data)$data$treatment), c("MEKi 0 nM", "MEKi"))
  expect_equal(unname(shown_series(data, 2)), c(1, 3))
  amounts <- labelled(dose = rep(c("none", "100 nM", "1 uM"), 4))
  data <- slt_data(amounts, inputs = "dose")
  expect_equal(data$inputs[, 1], rep(c(0, 100, 1000), each = 1, 4))
  strengths <- quietly(slt_strengths(data))
  expect_equal(
    predict(strengths, transform(amounts[3, ], dose = "0.001 mM"))$predicted,
    predict(strengths)$predicted[c(3, 15)]
  )
})

test_that("a dose in a label is read, and keeps a strength of its own", {
  labels <- c("DMSO", "MEKi 10 nM", "MEKi_1uM", "EGF (5 ng/ml)", "MEKi 10 nM + EGF (5 ng/ml)")
  data <- slt_data(labelled(drug = rep(labels, 2)), NULL, NULL, "drug", list(MEKi = "pERK"))
  expect_equal(slt_design(data)$dose, c(NA, 10, 1000, 5, 10, 5))
  expect_equal(lengths(data$targets), c(0, 1, 1, 0, 1))
  expect_equal(unique(tidy(quietly(slt_strengths(data)))$from), labels[2:4])
  expect_equal(split_doses(c("MEKi.1uM", "MEKi.10uM", "MEKi.0.5uM"))$dose, c(1, 10, 0.5))
  levels <- slt_data(labelled(EGF = factor(c("0 nM", "1 nM", "5 nM"))), inputs = "EGF")
  expect_equal(unname(levels$inputs), rbind(0, diag(2)))
})

test_that("doses that cannot be right are refused or questioned, by their row", {
  dosed <- function(dose, drug = c("DMSO", "A", "A")) {
    slt_data(labelled(drug = drug, dose = dose), treatment = "drug", dose = "dose")
  }
  refuses <- function(pattern, ...) expect_error(dosed(...), pattern, class = "sltree_error_dose")
  refuses("row 3: the doses 2 ng/ml and 1 nM of \"A\"", c(NA, "1 nM", "2 ng/ml"))
  refuses("row 3: .* cannot be compared", c("0", "1 nM", "2"))
  refuses("row 2 holds \"high\"", c("0", "high", "2"))
  refuses("row 3 holds \"-6\"", c(0, 1, -6))
  refuses("row 2 holds \"3,162 nM\"", c("0", "3,162 nM", "1 nM"))
  refuses("row 3 .* each of 2", c("0", "1", "1+2+3"), c("DMSO", "A", "A+B"))
  refuses("row 3 holds \"1,000 nM\"", c("0", "1,5 uM", "1,000 nM"))
  expect_equal(dosed(c("", "0 nM", "1"), c("DMSO", "DMSO", "A"))$treatment, c(1, 1, 2))
  expect_doubt(dosed(c(0, NA, 1)), "undosed")
  expect_doubt(dosed(c(0, 1, 1), c("DMSO", "A", "A+B")), "one_dose")
  expect_doubt(dosed(c(0, 1, 1), c("DMSO", "A", "")), "dosed_blank")
  expect_equal(slt_design(dosed(c(0, 1, 10), "ethanol"))$role, c("control", "input", "input"))
  table <- labelled(drug = "A", ligand = "B", dose = 1:2)
  expect_error(slt_data(table, inputs = c("drug", "ligand"), dose = "dose"), "which column")
  expect_error(slt_data(table, NULL, NULL, "drug", inputs = "dose", dose = "dose"), "both `dose`")
})

test_that("numbers that may mislead as amounts are questioned, and others are not", {
  drugs <- labelled(drug = c("DMSO", "A", "A", "B", "B"), uM = c(0, 1, 10, 1, 10))
  expect_doubt(slt_data(drugs, treatment = "drug", inputs = "uM"), "tied", "`dose = ")
  crossed <- labelled(expand.grid(drug = c("DMSO", "A", "B"), EGF = c(0, 1, 10)))
  expect_silent(slt_data(crossed, treatment = "drug", inputs = "EGF"))
  expect_doubt(slt_data(labelled(EGF = c(0, 0.1, 1, 100)), inputs = "EGF"), "span", "0.1 to 100")
  expect_doubt(slt_data(labelled(group = rep(1:4, 2)), inputs = "group"), "codes", "factor")
  adjusted <- function(...) {
    table <- labelled(...)
    slt_data(table, covariates = names(table)[1])
  }
  expect_doubt(adjusted(when = rep(c(240108, 240115, 240301), 4)), "covariate", "240108 to 240301")
  expect_doubt(adjusted(donor = rep(seq(3, 90, 4), 2)), "covariate")
  expect_doubt(adjusted(lab = rep(c(3, 7, 12), 4)), "covariate")
  expect_equal(ncol(adjusted(when = factor(rep(c(240108, 240115, 240301), 4)))$covariates), 3)
  expect_silent(adjusted(age = rep(c(31, 47, 52), 4)))
  expect_silent(adjusted(score = I(rep(1:3, 4))))
})

test_that("a real screen finds its genes by its guides, and a real panel its doses", {
  skip_on_cran()
  cells <- quietly(slt_read(shared_file("screens", "papalexi2021", "samples.csv.gz")))
  design <- slt_design(quietly(slt_data(cells, knockouts = "guide", counts = TRUE, pseudobulk = 1)))
  gene <- cells$gene[match(design$label, cells$guide)]
  expect_equal(design$agent, replace(gene, gene == "non-targeting", NA))
  expect_equal(design$target, ifelse(gene %in% names(cells), gene, NA))
  file <- function(name) shared_file("panels", "fallahi2015", name)
  design <- slt_design(slt_data(
    file("samples.csv"), "context", "time", "treatment", file("targets.csv"),
    dose = "dose"
  ))
  table <- read.csv(file("samples.csv"))
  counts <- c(table(paste(table$treatment, table$dose)))
  expect_equal(setNames(design$samples, paste(design$label, design$dose))[names(counts)], counts)
  expect_equal(design$role == "inhibitor", design$label == "Selumetinib")
})
