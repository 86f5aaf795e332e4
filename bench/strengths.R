# How well strengths predict samples held out of the real panels, beside 0.3.0 and some peers.
source("bench/panels.R")
source("bench/rivals.R")

line_panels <- setdiff(panel_names, "sachs2005")
strength_panels <- c(line_panels, "fallahi2015", "fallahi2015, log dose", "mukherjee2022")

# A panel as a problem, without its samples at time 0. In the variant ", log dose" each drug is an
# input that holds the logarithm of its dose in nM.
panel_problem <- function(name) {
  panel <- real_experiment(sub(",.*", "", name))
  table <- panel$table
  if (!is.null(table[["time"]])) table <- table[table$time > 0, ]
  present <- function(column) if (column %in% names(table)) column
  roles <- list(
    context = "context", time = present("time"), treatment = "treatment",
    targets = panel$targets, variables = panel$measured, inputs = present("stimulus"),
    covariates = present("batch"), dose = if (name == "fallahi2015") "dose"
  )
  if (endsWith(name, "log dose")) {
    drugs <- setdiff(table$treatment, "DMSO")
    table[drugs] <- outer(table$treatment, drugs, "==") * log10(pmax(1000 * table$dose, 1))
    roles[c("treatment", "targets", "inputs")] <- list(NULL, NULL, drugs)
  }
  roles <- Filter(length, roles)
  list(table = table[unlist(roles[names(roles) != "targets"])], roles = roles)
}

# Each context learns from half of its samples, 36 at most. The others are `held`.
split_problem <- function(seed, problem) {
  set.seed(seed)
  table <- problem$table
  learned <- sort(unlist(lapply(split(seq_len(nrow(table)), row_kinds(table$context)), function(i) {
    sample(i, min(length(i) %/% 2, 36))
  })))
  list(table = table[learned, ], held = table[-learned, ], roles = problem$roles)
}

row_kinds <- function(x) match(x, unique(x))

# The share of variation around each context's learned mean that some predictions leave, as a mean
# over responses. Where a method predicts nothing, it gets that mean.
unexplained <- function(problem, predictions) {
  values <- as.matrix(problem$table[problem$roles$variables])
  context <- problem$table$context
  means <- rowsum(values, context, na.rm = TRUE) / rowsum(1 - is.na(values), context)
  stopifnot(nrow(predictions) == nrow(problem$held) * ncol(values))
  plain <- predictions$observed - means[cbind(predictions$network, predictions$variable)]
  error <- predictions$observed - predictions$predicted
  squares <- cbind(plain, ifelse(is.na(error), plain, error))^2
  squares <- rowsum(squares[!is.na(plain), ], predictions$variable[!is.na(plain)])
  mean(squares[, 2] / squares[, 1], na.rm = TRUE)
}

our_predictions <- function(problem) {
  predictions <- silently(predict(strengths_of(problem), problem$held))
  predictions[c("network", "variable", "observed", "predicted")]
}

# A column for each drug and ligand.
input_matrix <- function(table, roles) {
  do.call(cbind, lapply(table[c(roles$treatment, roles$inputs)], function(column) {
    if (is.numeric(column)) {
      return(column)
    }
    parts <- strsplit(column, "[+_]")
    agents <- setdiff(unlist(parts), c("none", "DMSO", "PBS"))
    sapply(agents, function(agent) 1 * vapply(parts, is.element, NA, el = agent))
  }))
}

# Every peer has a level for each time or batch of each context, and differs in its slopes alone:
# slopes(x, y, level, context) gives an array of inputs by responses by contexts.
peer_predictions <- function(problem, slopes) {
  table <- rbind(problem$table, problem$held)
  learned <- seq_len(nrow(problem$table))
  x <- input_matrix(table, problem$roles)
  y <- as.matrix(table[problem$roles$variables])
  context <- row_kinds(table$context)
  levels <- unlist(problem$roles[c("context", "time", "covariates")])
  level <- row_kinds(do.call(paste, table[levels]))
  beta <- slopes(x[learned, ], y[learned, ], level[learned], context[learned])
  beta[is.na(beta)] <- 0
  fitted <- y
  for (i in unique(context)) fitted[context == i, ] <- x[context == i, ] %*% beta[, , i]
  left <- y - fitted
  left[-learned, ] <- NA
  mean_in <- function(by) (rowsum(left, by, na.rm = TRUE) / rowsum(1 - is.na(left), by))[by, ]
  fitted <- fitted + ifelse(is.na(mean_in(level)), mean_in(context), mean_in(level))
  data.frame(
    network = problem$held$context, variable = rep(colnames(y), each = nrow(problem$held)),
    observed = c(y[-learned, ]), predicted = c(fitted[-learned, ])
  )
}

with_levels <- function(x, level) cbind(outer(level, unique(level), "==") * 1, x)

# list(estimate, error) of limma in each context, as arrays like the slopes.
limma_fits <- function(x, y, level, context) {
  fits <- lapply(split(seq_along(context), context), function(rows) {
    utils::capture.output(fit <- limma::lmFit(t(y[rows, ]), with_levels(x[rows, ], level[rows])))
    inputs <- tail(seq_len(ncol(fit$coefficients)), ncol(x))
    noise <- if (any(fit$df.residual > 0)) limma::squeezeVar(fit$sigma^2, fit$df.residual)$var.post
    list(
      estimate = t(fit$coefficients[, inputs]),
      error = t(fit$stdev.unscaled[, inputs] * sqrt(if (is.null(noise)) NA else noise))
    )
  })
  lapply(c(estimate = 1, error = 2), function(i) sapply(fits, `[[`, i, simplify = "array"))
}

limma_slopes <- function(...) limma_fits(...)$estimate

pooled_slopes <- function(x, y, level, context) {
  beta <- apply(y, 2, function(own) {
    seen <- !is.na(own)
    tail(lm.fit(with_levels(x, level)[seen, ], own[seen])$coefficients, ncol(x))
  })
  array(beta, c(dim(beta), max(context)))
}

# Random slopes by context, with one variance for all inputs of a response.
lme4_slopes <- function(x, y, level, context) {
  fixed <- with_levels(x, level)
  random <- Matrix::KhatriRao(Matrix::fac2sparse(context), t(x))
  n <- nrow(random)
  beta <- apply(y, 2, function(own) {
    seen <- !is.na(own)
    parts <- qr(fixed[seen, ])
    kept <- parts$pivot[seq_len(parts$rank)]
    deviance <- lme4::mkLmerDevfun(model.frame(own ~ 1), fixed[seen, kept], list(
      Zt = random[, seen], theta = 1, Lind = rep(1L, n), lower = 0,
      Lambdat = Matrix::sparseMatrix(1:n, 1:n, x = 1)
    ))
    deviance(optimize(deviance, c(0, 20), tol = 0.005)$minimum)
    fit <- environment(deviance)$pp
    tail(replace(numeric(ncol(fixed)), kept, fit$beta(1)), ncol(x)) + fit$b(1)
  })
  aperm(array(beta, c(ncol(x), max(context), ncol(y))), c(1, 3, 2))
}

# From limma's estimates and errors, with the canonical covariances.
mashr_slopes <- function(x, y, level, context) {
  fits <- lapply(limma_fits(x, y, level, context), matrix, ncol = max(context))
  unknown <- is.na(fits$estimate + fits$error)
  fits <- lapply(fits, replace, unknown, NA)
  data <- mashr::mash_set_data(fits$estimate, fits$error)
  fit <- mashr::mash(data, mashr::cov_canonical(data), gridmult = 2, verbose = FALSE)
  array(fit$result$PosteriorMean, c(ncol(x), ncol(y), max(context)))
}

rival_predictions <- list(
  "0.3.0" = our_predictions,
  limma = function(problem) peer_predictions(problem, limma_slopes),
  pooled = function(problem) peer_predictions(problem, pooled_slopes),
  lme4 = function(problem) peer_predictions(problem, lme4_slopes),
  mashr = function(problem) peer_predictions(problem, mashr_slopes)
)

# The rivals know no doses, so they get fallahi2015 with their logarithms.
prediction_row <- function(name, splits = 10, rivals = names(rival_predictions), ours = TRUE) {
  splits_of <- function(name) lapply(seq_len(splits), split_problem, panel_problem(name))
  score <- function(problems, predictions) {
    if (is.null(predictions)) NA_real_ else mean(mapply(unexplained, problems, predictions))
  }
  own <- splits_of(name)
  theirs <- if (name == "fallahi2015") splits_of("fallahi2015, log dose") else own
  errors <- lapply(setNames(nm = rivals), function(rival) {
    package <- if (rival == "pooled") "stats" else rival
    score(theirs, rival_results(theirs, rival_predictions[[rival]], package))
  })
  sltree <- score(own, if (ours) lapply(own, our_predictions))
  data.frame(c(list(panel = name, sltree = sltree), errors), check.names = FALSE)
}

prediction_table <- function(panels = strength_panels, ...) {
  table <- rows_of(panels, prediction_row, ...)
  lines <- table$panel %in% line_panels
  means <- data.frame(panel = "mean of those", t(colMeans(table[lines, -1])), check.names = FALSE)
  if (sum(lines) < 2) table else rows_of(list(table[lines, ], means, table[!lines, ]), identity)
}

# The share of mukherjee2022's effects that are claimed, as it is and with its drugs shuffled within
# each line and batch.
claims_table <- function(shuffles = 5) {
  claimed <- function(seed) {
    set.seed(seed)
    problem <- panel_problem("mukherjee2022")
    table <- problem$table
    if (seed > 0) {
      problem$table$treatment <- ave(table$treatment, table$context, table$batch, FUN = sample)
    }
    effects <- context_effects(problem)
    c(lfsr = mean(effects$lfsr < 0.05), moved = mean(effects$moved > 0.95))
  }
  shares <- rbind(claimed(0), rowMeans(sapply(seq_len(shuffles), claimed)))
  data.frame(drugs = c("as given", "shuffled"), signif(shares, 2))
}
