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
  found <- found_differences(unname(contents$contrasts))
  stories <- lapply(seq_along(contents$contrasts), function(i) {
    rows <- found$row[found$contrast == i & found$clearest]
    difference_stories(contents$contrasts[[i]], utils::head(rows, most_listed))
  })
  stories <- utils::head(unlist(stories)[order(sequence(lengths(stories)))], 5)
  failed <- sum(!contents$checks$ok)
  c(
    describe_silence(contents$contrasts), stories,
    unlist(lapply(unname(contents$effects), effect_stories, found$effect, stories)), wiring,
    if (failed > 0) {
      paste0(
        counted(failed, "check"), " failed. Read ", if (failed == 1) "it" else "them",
        " before you rely on this."
      )
    }
  )
}

# The `row` and `effect` of all findings in some contrasts, the largest first in each. An effect
# that differs in several is told of where it is `clearest`.
found_differences <- function(contrasts) {
  found <- join_columns(Map(contrasts, seq_along(contrasts), f = function(one, i) {
    rows <- largest_differences(one)
    list(
      contrast = rep(i, length(rows)), row = rows, p = one$p.value[rows],
      effect = paste(one$from[rows], one$to[rows], recycle0 = TRUE)
    )
  }))
  by_p <- order(as.double(found$p))
  c(found, list(clearest = !duplicated(found$effect[by_p])[order(by_p)]))
}

# That the main groups were tested, and nothing was found. Without any, the others count.
describe_silence <- function(contrasts) {
  further <- vapply(contrasts, function(one) isTRUE(sides_of(one)$further), NA)
  main <- contrasts[!further | all(further)]
  q <- unlist(lapply(main, `[[`, "q.value"))
  if (all(is.na(q)) || any(is_confirmed(q))) {
    return(NULL)
  }
  sides <- sides_of(main[[1]])
  paste0(
    "No effect was shown to ",
    if (length(main) > 1) {
      "differ between the groups"
    } else if (is.null(sides$labels)) {
      paste("change with", sides$by)
    } else {
      paste("differ between", paste(side_names(sides), collapse = " and "))
    },
    ". That does not show that there is no difference."
  )
}

# What the leading inputs surely do beyond their own targets. Some effects are `differing` by group,
# and an input whose clearest is one of those needs no story if it was `told` of already.
effect_stories <- function(x, differing, told, most = 5) {
  terms <- seq_along(x$terms$to)
  sure <- sure_terms(x, terms[!is_on_target(x, terms) & !is_departure(x, terms)])
  sure <- take_rows(sure, !duplicated(term_edges(x, sure$terms)))
  own <- sure$signs[, x$context > 0, drop = FALSE]
  way <- sign(rowSums(sure$signs * abs(x$estimate[sure$terms, , drop = FALSE])))
  effects <- c(told_names(x, sure$terms)[1:2], list(
    verb = ifelse(way > 0, "raises", "lowers"), with = rowSums(own == way),
    against = rowSums(own == -way), of = rowSums(x$measured[sure$terms, , drop = FALSE]),
    differs = do.call(paste, term_names(x, sure$terms)[1:2]) %in% differing
  ))
  acting <- unique(effects$from)
  is_told <- effects$differs[match(acting, effects$from)] &
    vapply(acting, function(from) any(startsWith(as.character(told), paste0(from, " "))), NA)
  stories <- vapply(utils::head(acting[!is_told], most), USE.NAMES = FALSE, function(from) {
    effect_story(take_rows(effects, effects$from == from), length(x$data$contexts))
  }, "")
  joint <- intersect(x$responses[x$learned$departs], effects$to)
  n_told <- length(stories) + sum(is_told)
  c(stories, count_acting(x, length(acting), n_told), if (length(joint) > 0) {
    paste0(
      "Inputs that were given together do not simply add on ", and_listed(joint), ". An effect ",
      "there may hold only with another input, or only without it."
    )
  })
}

# One input's effects that hold in most contexts, or else its clearest with where it holds.
effect_story <- function(effects, n_contexts) {
  wide <- which((effects$with > effects$of / 2 | effects$differs) & effects$against == 0)
  if (length(wide) == 0) {
    one <- take_rows(effects, 1)
    return(paste0(
      one$from, " ", one$verb, " ", one$to,
      if (one$with > 0) paste(" in", one$with, "of", counted(one$of, "context")) else " on average",
      if (one$against > 0) paste(", and does the opposite in", one$against), "."
    ))
  }
  top <- take_rows(effects, utils::head(wide[effects$differs[wide] == effects$differs[wide[1]]], 4))
  parts <- split(top$to, factor(top$verb, unique(top$verb)))
  where <- if (top$differs[1]) {
    ", but not alike in all contexts"
  } else if (any(top$with < top$of)) {
    ", in most contexts"
  } else if (any(top$of < n_contexts)) {
    ", in the contexts where that was measured"
  } else if (n_contexts > 1) {
    ", in every context"
  }
  paste0(
    top$from[1], if (length(effects$to) > length(top$to)) " most clearly", " ",
    paste(names(parts), vapply(parts, and_listed, ""), collapse = ", and "), where, "."
  )
}

# How many inputs act, and how many cannot be told, unless each has its own story.
count_acting <- function(x, n_acting, n_told) {
  what <- if (is_totals(x)) "perturbation" else "regulator"
  plain <- which(!is_departure(x, seq_along(x$terms$to)))
  inputs <- term_inputs(x, plain)
  n <- length(unique(inputs))
  untold <- n - length(unique(inputs[rowSums(!is.na(x$alone))[plain] > 0]))
  c(
    if (n_acting == 0 && untold < n) {
      paste0(
        "No ", what, " surely moves anything but its own target. That does not show that none does."
      )
    } else if (n - untold > n_told) {
      paste0(
        n_acting, " of ", counted(n - untold, what), " surely ",
        ngettext(n_acting, "moves", "move"), " more than ", ngettext(n_acting, "its", "their"),
        " own target."
      )
    },
    if (untold > 0) {
      paste0(
        "The effects of ", counted(untold, what), " cannot be told: there is no control, or ",
        "something else always changed too."
      )
    }
  )
}
