# Types a known experiment in drawn ways, and judges the table that comes back. It shares no code
# with the package. An `ordinary` typing must come back right without a warning.

plain_agents <- list(
  treatment = c(
    "MEKi", "AKTi", "lapatinib", "PLX-4720", "5-FU", "(+)-JQ1", "17-AAG", "MG132", "MEK1/2i",
    "1NM-PP1", "SCR7", "H2O2", "mitomycin C", "10058-F4", "nutlin-3a", "4U8C", "LY294002"
  ),
  inputs = c(
    "EGF", "HB-EGF", "IL-6", "IL-1b", "NT-3", "NT-4", "Ca2+", "NAD+", "TNF\u03b1", "poly(I:C)",
    "IGF1", "FGF-2", "Wnt3a", "anti-CD3", "G-CSF", "NO2", "EV-71", "conditioned medium", "WT1"
  ),
  knockouts = c(
    "STAT1", "IRF1", "MYC", "TP53", "ATM", "GATM", "RIP1", "GRIP1", "SGK1", "NKX2-1", "NKX2-5",
    "HLA-A", "WT1", "NT5E", "EIF4G1", "ATG5", "SIX1", "SHC1", "KDR", "C1orf43", "SCRIB", "MT-CO1"
  )
)

# Names that nothing but the user can tell from a control, a combination or a dose.
odd_agents <- list(
  treatment = c("ethanol", "MEKi high", "vehicle 2", "5% DMSO", "AKTi_b", "positive control"),
  inputs = c("NO", "EV", "BSA", "NT-1", "medium", "no glucose", "WT", "EGF/Fc"),
  knockouts = c("NT-3", "SCR", "GNT1", "WT-1", "Rag1", "Pa2g4", "AAVS1")
)

plain_controls <- list(
  treatment = c(
    "DMSO", "dmso", "Vehicle", "0.1% DMSO", "DMSO (0.1%)", "untreated", "Ctrl", "none", "", "-",
    "vehicle control", "no drug", "DMSO only", "Mock"
  ),
  inputs = c("PBS", "unstimulated", "none", "Control", "", "0.1% BSA", "no ligand", "medium"),
  knockouts = c("NT", "non-targeting", "NTC", "control", "scrambled", "WT", "NegCtrl")
)

odd_controls <- c("starved", "IgG control", "LacZ", "carrier", "T0", "parental", "serum-free")

guide_forms <- list(
  plain = c(
    "%1$s", "sg%1$s", "si%1$s", "sh%1$s_%2$d", "%1$s_%2$d", "%1$sg%2$d", "sg%1$s-%2$d", "%1$s.%2$d",
    "%1$s_sg%2$d", "%1$s-%2$d", "%1$s #%2$d", "sgRNA_%1$s_%2$d", "%1$s_guide%2$d", "g%1$s"
  ),
  odd = c(
    "SG%1$s", "G%1$s", "%1$sG%2$d", "lib_%1$s_%2$d", "%1$s_pDS26%2$d", "%1$s_+_1234%2$d.23",
    "%1$s|%2$d", "sg%2$d_%1$s", "%1$s (%2$d)", "hs%1$s"
  )
)

dose_spellings <- list(
  nM = function(x) paste(x, "nM"), tight = function(x) paste0(x, "nM"),
  micro = function(x) ifelse(x >= 1000, paste(x / 1000, "\u00b5M"), paste(x, "nM")),
  comma = function(x) paste(chartr(".", ",", x / 1000), "\u03bcM"),
  molar = function(x) paste(format(x * 1e-9, scientific = TRUE), "M"),
  bare = function(x) as.character(x)
)

# list(rows, arguments, ordinary). `rows` has the `label` and `dose` as typed, and what they `mean`:
# their agents with the doses in nM, or "" for a control.
draw_typing <- function(seed) {
  set.seed(seed)
  role <- one_of(c("treatment", "inputs", "knockouts"))
  odd <- runif(5) < 0.12
  agents <- sample(plain_agents[[role]], one_of(3:6))
  if (odd[1]) agents[1] <- one_of(odd_agents[[role]])
  # An agent that is named like a control, beside a control that is not, is typed exactly as another
  # and ordinary experiment is. No reader can tell the two apart, so it is not drawn.
  controls <- if (odd[2] && !odd[1]) odd_controls else plain_controls[[role]]
  control <- one_of(setdiff(controls, agents))
  given <- c(as.list(agents), replicate(one_of(0:2), sample(agents, 2), FALSE))
  if (odd[3]) given <- c(given, list(c(agents[2], "XYZ9")))
  given <- given[!duplicated(lapply(given, sort))]
  separator <- one_of(c("+", " + ", "_", "/", " & ", ", ", " and ", ";", "|"))
  typed <- if (role == "knockouts") {
    type_guides(given, control, separator, odd[4])
  } else {
    type_drugs(given, control, separator, one_of(c("none", "column", "label")))
  }
  rows <- typed[rep(seq_len(nrow(typed)), each = 2), ]
  if (odd[5]) rows$label[duplicated(rows$label) & rows$means != ""] <- ""
  arguments <- setNames(list("given"), role)
  if (!is.null(rows$dose)) arguments$dose <- "amount"
  if (role == "treatment") arguments$targets <- setNames(list("pA"), agents[2])
  variables <- c("pA", "pB", if (role == "knockouts") c(agents[2:3], sample(plain_agents[[3]], 10)))
  list(rows = rows, arguments = arguments, variables = unique(variables), ordinary = !any(odd))
}

type_guides <- function(given, control, separator, odd) {
  form <- one_of(guide_forms[[1 + odd]])
  guide <- function(gene, i) suppressWarnings(sprintf(form, gene, i))
  numbers <- if (grepl("%2", form)) 1:2 else 1
  rows <- lapply(numbers, function(i) {
    labels <- vapply(given, function(genes) paste(guide(genes, i), collapse = separator), "")
    means <- vapply(given, function(genes) paste(sort(paste(genes, NA)), collapse = " + "), "")
    data.frame(label = c(one_of(c(control, guide(control, i))), labels), means = c("", means))
  })
  do.call(rbind, rows)
}

type_drugs <- function(given, control, separator, doses) {
  spell <- one_of(if (doses == "label") dose_spellings[1:4] else dose_spellings)
  place <- one_of(c("%s %s", "%s_%s", "%s (%s)", "%2$s %1$s"))
  levels <- if (doses == "none") NA else c(10, 100, 1000, 2500)[sort(sample(4, 2))]
  rows <- lapply(levels, function(level) {
    do.call(rbind, lapply(given, function(agents) {
      amounts <- level * seq_along(agents)
      labels <- if (doses == "label") sprintf(place, agents, spell(amounts)) else agents
      data.frame(
        label = paste(labels, collapse = separator), dose = paste(spell(amounts), collapse = "+"),
        means = paste(sort(paste(agents, amounts)), collapse = " + ")
      )
    }))
  })
  idle <- data.frame(label = control, dose = one_of(c("", "0", "0 nM", "NA")), means = "")
  if (doses == "column" && runif(1) < 0.3) {
    idle <- rbind(idle, data.frame(label = given[[2]], dose = "0", means = ""))
  }
  rows <- do.call(rbind, c(list(idle), rows))
  if (doses == "column") rows else rows[c("label", "means")]
}

typed_table <- function(typing) {
  rows <- typing$rows
  values <- matrix(rnorm(nrow(rows) * length(typing$variables)), nrow(rows))
  colnames(values) <- typing$variables
  table <- data.frame(given = rows$label, values, check.names = FALSE)
  table$amount <- rows$dose
  table
}

# Whether a table has as many samples of each label and meaning as were typed, and the right
# targets.
is_right_design <- function(design, typing) {
  in_nm <- design$dose * c(1, 1, 1e3, 1e9)[match(design$unit, c(NA, "nM", "uM", "M"))]
  part <- ifelse(design$role == "control", "", paste(design$agent, signif(in_nm, 6)))
  found <- tapply(design$samples, paste(design$label, part), sum)
  rows <- typing$rows
  parts <- strsplit(paste0(rows$means, ifelse(rows$means == "", " + ", "")), " + ", fixed = TRUE)
  truth <- table(paste(rep(rows$label, lengths(parts)), unlist(parts)))
  target <- if (is.null(typing$arguments$knockouts)) {
    ifelse(design$agent %in% names(typing$arguments$targets), "pA", NA)
  } else {
    ifelse(design$agent %in% typing$variables, design$agent, NA)
  }
  identical(c(found), c(truth)) && identical(design$target, as.character(target))
}

# "right", "asked" (with a warning or an error of ours) or "silently wrong".
judge_typing <- function(typing) {
  tryCatch(
    {
      data <- suppressMessages(do.call(slt_data, c(list(typed_table(typing)), typing$arguments)))
      if (is_right_design(slt_design(data), typing)) "right" else "silently wrong"
    },
    sltree_warning = function(w) "asked",
    sltree_error = function(e) "asked"
  )
}
