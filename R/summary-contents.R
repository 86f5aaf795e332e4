# What the print, the report and the workbook of an analysis share, and their opening words.

# list(effects, contrasts, checks, limits). There are `effects` for each experiment that has any,
# named if there are several.
contents_of <- function(x) {
  effects <- list(x)
  if (inherits(x, "slt_fit")) {
    trials <- trials_of(x)
    effects <- lapply(trials, `[[`, "effects")
    names(effects) <- names(experiments_of(x))[vapply(trials, `[[`, 0L, "experiment")]
  }
  each <- function(f) unlist(unname(lapply(effects, f)), FALSE)
  placed <- function(one) if (is_joined(x$model)) x else one
  list(
    effects = effects, checks = check_table_of(x),
    contrasts = x[["analysis"]]$contrasts %||% each(function(e) group_contrasts(e, placed(e))),
    limits = unique(each(function(one) c(strength_limits(one), strength_caveats(one))))
  )
}

most_listed <- 15

describe_experiment <- function(data) {
  design <- data$design
  targets <- drug_targets(design)
  drugs <- sprintf("%s (inhibits %s)", names(targets), vapply(targets, listed, ""))
  genes <- design$role == "knock-out"
  plain <- function(direct) {
    unique(design$agent[is_active(design) & !genes & !has_target(design) & design$direct == direct])
  }
  bare <- bare_columns(design)
  times <- sort(unique(data$time))
  lines <- c(
    paste0(
      counted(data$n_samples, "sample"), " of ", counted(ncol(data$values), "variable"),
      " were measured in ", counted(length(data$contexts), "context"), ": ",
      listed(data$contexts, 40)
    ),
    if (length(times) > 0) trim(paste("Times:", listed(times, 12), data$time_unit)),
    labelled_line("Drugs", drugs, 40),
    labelled_line("Drugs without a measured target", plain(FALSE), 40),
    labelled_line("Ligands and other inputs", plain(TRUE), 40),
    labelled_line("Knocked out", unique(design$agent[genes]), 20),
    labelled_line("Doses", describe_doses(design), 20),
    labelled_line("Controls", quoted(labels_with(design, "control"))),
    if (length(bare) > 0) {
      paste0("Column ", named(bare), " has no control: only differences within it are known")
    },
    labelled_line("Left out, as unknown", labels_with(design, "unknown")),
    labelled_line("Adjusted for", data$recipe$covariates)
  )
  paste0(lines, ".")
}

# The answer in a few sentences: where groups differ, what the perturbations do, and the `wiring`.
opening_words <- function(contents, wiring = NULL) {
  found <- lapply(contents$contrasts, largest_differences)
  stories <- Map(difference_stories, contents$contrasts, lapply(found, utils::head, most_listed))
  differing <- unlist(Map(contents$contrasts, found, f = function(one, rows) {
    paste(one$from[rows], one$to[rows], recycle0 = TRUE)
  }))
  tested <- any(!is.na(unlist(lapply(contents$contrasts, `[[`, "q.value"))))
  failed <- sum(!contents$checks$ok)
  c(
    utils::head(unlist(stories, use.names = FALSE)[order(sequence(lengths(stories)))], 5),
    unlist(lapply(unname(contents$effects), effect_stories, differing)),
    if (tested && length(differing) == 0) {
      "No effect was shown to differ between the groups. That does not show that they are alike."
    },
    wiring,
    if (failed > 0) {
      paste0(
        counted(failed, "check"), " failed. Read ", if (failed == 1) "it" else "them",
        " before you rely on this."
      )
    }
  )
}

# What the leading inputs surely do, and where. Some effects are known to be `differing` by group.
effect_stories <- function(x, differing, most = 5) {
  sure <- sure_terms(x)
  what <- if (is_totals(x)) "perturbation" else "regulator"
  if (length(sure$terms) == 0) {
    return(if (all(is.na(x$alone))) {
      paste0("What each ", what, " does cannot be told: there is no control to compare it with.")
    } else {
      paste0("No ", what, " has a sure effect. That does not show that there is none.")
    })
  }
  names <- told_names(x, sure$terms)
  way <- sign(rowSums(sure$signs * abs(x$estimate[sure$terms, , drop = FALSE])))
  reach <- rowSums(sure$signs[, x$context > 0, drop = FALSE] == way) /
    pmax(rowSums(x$measured[sure$terms, , drop = FALSE]), 1)
  differs <- do.call(paste, term_names(x, sure$terms)[1:2]) %in% differing
  plain <- which(!is_departure(x, sure$terms) & !duplicated(term_edges(x, sure$terms)))
  stories <- vapply(utils::head(unique(names$from[plain]), most), function(from) {
    all <- plain[names$from[plain] == from]
    own <- utils::head(all, 4)
    parts <- vapply(split(own, factor(way[own], unique(way[own]))), function(rows) {
      paste(if (way[rows[1]] > 0) "raises" else "lowers", and_listed(names$to[rows]))
    }, "")
    where <- if (length(x$data$contexts) > 1) reach_words(reach[own], differs[own])
    lead <- if (length(all) > length(own)) " most clearly " else " "
    paste0(from, lead, paste(parts, collapse = ", and "), where, ".")
  }, "", USE.NAMES = FALSE)
  n <- c(length(unique(names$from)), length(unique(told_names(x, heading_terms(x))$from)))
  c(stories, if (n[2] > length(stories)) {
    paste(n[1], "of the", counted(n[2], what), ngettext(n[1], "has", "have"), "a sure effect.")
  })
}

# Where some effects hold, from the share of the contexts in which each is sure.
reach_words <- function(reach, differs) {
  if (mean(differs) > 0.5) {
    ", but not alike in all groups"
  } else if (all(reach == 1)) {
    ", in every context that can show it"
  } else if (all(reach > 0.5)) {
    ", in most contexts"
  } else {
    ", though not surely in every context"
  }
}
