# Whether what slt_analyse() calls sure in one half of a real experiment shows again in the other.
# Needs scoring.R.
source("bench/nulls.R")

replication_names <- c(panel_names, "fallahi2015", "mukherjee2022", "papalexi2021")

# Which rows are in the first half: of the guides of a screen; of the replicates, if most conditions
# have some; or else of the lines. NULL if there are too few lines.
split_in_two <- function(experiment) {
  table <- experiment$table
  if ("guide" %in% names(table)) {
    return(list(by = "guides", first = papalexi_problem()$odd))
  }
  condition <- row_keys(table, c("context", experiment$labels, "time"))
  lines <- unique(table$context)
  if (mean(condition %in% condition[duplicated(condition)]) > 0.8) {
    place <- ave(seq_along(condition), condition, FUN = function(rows) sample(length(rows)))
    list(by = "replicates", first = place %% 2 == 1)
  } else if (length(lines) >= 4) {
    list(by = "lines", first = table$context %in% sample(lines, length(lines) %/% 2))
  }
}

# A table of effects and one of edges, in each context or, if `pooled`, in all together. An
# association counts once, at the probability of its likelier direction.
claims_of <- function(fit, pooled) {
  contexts <- fit$data$contexts
  effects <- tidy(slt_strengths(fit, total = TRUE), networks = if (pooled) "root" else contexts)
  edges <- slt_edges(fit, networks = contexts, self_edges = FALSE)
  edges$backed <- edges$basis != "association"
  if (pooled) {
    edges <- aggregate(edges[c("probability", "backed")], edges[c("from", "to")], mean)
    edges[c("network", "backed")] <- list("root", edges$backed > 0.5)
  }
  edges$key <- paste(edges$network, edges$from, edges$to)
  back <- match(paste(edges$network, edges$to, edges$from), edges$key)
  edges$link <- pmax(edges$probability, edges$probability[back], na.rm = TRUE)
  edges$once <- !edges$backed & (is.na(back) | !edges$backed[back] & back > seq_along(back))
  effects$key <- paste(effects$network, effects$from, effects$to)
  list(effects = effects[effects$measured, ], edges = edges)
}

# How many claims of each kind are sure in `one` half, and how many of those the `other` shows too:
# an effect with its sign and a local false sign rate under 0.2, an edge with a probability of 0.5.
shown_again <- function(one, other) {
  effects <- merge(one$effects[one$effects$lfsr < 0.05, ], other$effects, by = "key")
  edges <- merge(one$edges, other$edges, by = "key")
  backed <- edges$backed.x & edges$probability.x >= 0.9
  links <- edges$once.x & edges$link.x >= 0.9
  same_sign <- effects$estimate.x * effects$estimate.y > 0
  c(
    effects = nrow(effects), effects_sign = sum(same_sign),
    effects_again = sum(same_sign & effects$lfsr.y < 0.2),
    backed = sum(backed), backed_again = sum(edges$probability.y[backed] >= 0.5),
    links = sum(links), links_again = sum(edges$link.y[links] >= 0.5)
  )
}

# The counts are means over both halves of some random splits, and the shares are pooled.
replication_row <- function(name, splits = 3) {
  experiment <- null_experiment(name)
  set.seed(1)
  halves <- Filter(length, unique(replicate(splits, split_in_two(experiment), simplify = FALSE)))
  if (length(halves) == 0) {
    return(NULL)
  }
  counts <- rowMeans(sapply(halves, function(half) {
    claims <- lapply(split(experiment$table, half$first), function(rows) {
      claims_of(experiment$fit(rows), half$by == "lines")
    })
    shown_again(claims[[1]], claims[[2]]) + shown_again(claims[[2]], claims[[1]])
  })) / 2
  shares <- grep("_", names(counts))
  counts[shares] <- counts[shares] / counts[sub("_.*", "", names(counts)[shares])]
  data.frame(data = name, halves = halves[[1]]$by, t(counts))
}

replication_table <- function(names = replication_names, ...) rows_of(names, replication_row, ...)
