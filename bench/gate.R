# Gated against ungated fits of knock-out screens. Needs cases.R and scoring.R.
source("bench/real.R")
source("bench/screens.R")

gate_label <- function(gate) if (gate) "gated" else "ungated"

# Fits each half of the guides, with the knocked-out genes as regulators.
# An edge is true if the other half's cells show it beyond z = 3.
papalexi_gate <- function(gate, max_parents = 3, ...) {
  screen <- papalexi_problem()
  measures <- sapply(list(screen$odd, !screen$odd), function(half) {
    z <- cell_scores(screen$table[!half, ], screen$roles$variables)
    data <- data_of(screen, screen$table[half, ])
    edges <- slt_edges(quiet_fit(
      data, prior = slt_independent(), model = slt_steady(gate = gate, ...),
      max_parents = max_parents, regulators = intersect(rownames(z), colnames(z))
    ))
    shown <- which(abs(z) > 3, arr.ind = TRUE)
    truth <- data.frame(from = rownames(z)[shown[, 1]], to = colnames(z)[shown[, 2]])
    measure(edges[edges$from %in% rownames(z), ], truth)
  })
  summarise("papalexi2021", gate_label(gate), measures)
}

# The 50 regulators against the other genes. An edge is true if ChIP shows the binding.
kemmeren_gate <- function(gate, max_parents = 3, ...) {
  screen <- kemmeren_problem()
  genes <- names(screen$table)[-1]
  fit <- quiet_fit(
    data_of(screen), prior = slt_independent(), model = slt_steady(gate = gate, ...),
    max_parents = max_parents, regulators = genes[1:50], responses = genes[-(1:50)]
  )
  edges <- slt_edges(fit)
  truth <- read_shared("screens", "kemmeren2014", "truth.csv")
  measures <- measure(edges[edges$from %in% genes[1:50], ], truth)
  summarise("kemmeren2014", gate_label(gate), cbind(measures))
}

# The knock-outs of dream4-100, alone and joined with the time courses.
dream_gate <- function(gate, hubs = TRUE) {
  steady <- slt_steady(hidden = 0.1, power = 0.5, gate = gate)
  measures <- sapply(dream_screens, screen_measures, steady, hubs, simplify = "array")
  data <- paste0("dream4-100", c("", " with time courses"), if (hubs) ", hubs")
  rbind(
    summarise(data[1], gate_label(gate), measures[, "knock-outs", ]),
    summarise(data[2], gate_label(gate), measures[, "both", ])
  )
}

gate_table <- function(
  screens = list(papalexi_gate, kemmeren_gate, dream_gate, function(gate) dream_gate(gate, FALSE))
) {
  rows_of(screens, function(rows) rbind(rows(FALSE), rows(TRUE)))
}
