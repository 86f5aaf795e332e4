#' Analyse an experiment in one call
#'
#' `slt_analyse()` does what an expert would do with this design. It measures what each drug, ligand
#' and knock-out does, tests where the groups differ, learns the networks, and runs every check. It
#' says once what it chose, and gives the call of [slt_fit()] that repeats it.
#'
#' | your data | the likelihood |
#' |---|---|
#' | no times and no perturbations | [slt_undirected()]; with `regulators`, [slt_static()] |
#' | series in which the past predicts the present | [slt_dbn()]; if slow, [slt_kinetic()] |
#' | anything else | [slt_steady()], with its gate if anything was perturbed |
#'
#' The past counts as predicting the present if, on average or for a quarter of the variables, the
#' best predictor at the time before beats chance and the best at the same time. Without
#' perturbations, half of the latter is enough; with them, series need four times. They are slow if
#' a variable's correlation with its own last value is over 0.4.
#'
#' * **The prior** is learned, by `prior = "auto"`; in a large problem, by [slt_gain_loss()].
#'   One context has nothing to share.
#' * **Genes** are assumed if there are knock-outs or counts, or slow series without drugs. Then
#'   hubs are favoured, and a power transform is learned if the values allow it.
#' * **A screen** has ten or more genes knocked out. Only what was perturbed is then a regulator.
#' * **Parents:** up to four, as far as that is quick; three in a screen, and two under
#'   [slt_kinetic()].
#' * **Many variables:** effects are measured on all. The network has as many as can be fitted in
#'   about a minute, from 200 to 1,000: those that were moved most surely, and the perturbations'
#'   own targets. Without perturbations it has those that vary most.
#'
#' @param data Measurements from [slt_data()].
#' @param groups Which contexts belong together: the names of columns of the data's table, from
#'   coarse to fine; a table with a row for each context, or its file; or any tree that [slt_tree()]
#'   takes. By default all contexts are equally related. A column of numbers, such as an IC50, makes
#'   no groups, but is tested for a trend. If a table starts with the contexts, the tree takes the
#'   first column that groups them and any that nest with it. Effects are contrasted by all.
#' @param ... Named arguments of [slt_fit()], which overrule what would be chosen.
#' @return An `slt_fit`, which every query takes. It also holds the effects, which
#'   `slt_strengths(fit, total = TRUE)` gives; their contrasts, for [slt_contrast()]; and the
#'   results of [slt_check()]. Print it, plot it, and pass it to [slt_report()] and [slt_write()].
#' @seealso `vignette("sltree")`.
#' @export
#' @examples
#' set.seed(1)
#' sim <- slt_simulate(design = "panel", n_variables = 6)
#' fit <- slt_analyse(sim$data, sim$tree)
#' fit
#' slt_contrast(fit)
slt_analyse <- function(data, groups = NULL, ...) {
  typed <- lapply(as.list(match.call())[-1], short_code)
  data <- check_object(data, "slt_data")
  given <- overruling_arguments(...)
  if ("tree" %in% names(given)) {
    if (!is.null(groups)) fail("argument", "Give `groups` or `tree`, but not both.")
    groups <- given[["tree"]]
    typed$groups <- typed[["tree"]]
    given["tree"] <- NULL
  }
  heard <- character()
  fit <- withCallingHandlers(
    run_analysis(data, groups, given, typed),
    sltree_message = function(m) {
      # The print has the gate's notes, and the checks and the report have the limits of effects.
      if (!inherits(m, paste0("sltree_message_", c("gate", "strengths")))) {
        heard <<- union(heard, trim(conditionMessage(m)))
      }
      invokeRestart("muffleMessage")
    },
    sltree_warning_check = function(w) invokeRestart("muffleWarning")
  )
  fit$analysis$choices <- c(fit$analysis$choices, heard)
  tell("analyse", paste(describe_analysis(fit), collapse = "\n"))
  warn_of_failures(fit$analysis$checks)
  fit
}

overruling_arguments <- function(...) {
  given <- rlang::list2(...)
  known <- setdiff(names(formals(slt_fit)), c("data", "..."))
  names <- rlang::names2(given)
  for (name in setdiff(names, known)) {
    if (name == "") fail("argument", "Arguments after `groups` must be named.")
    fail("argument", "There is no argument `", name, "`.", hint = nearest(name, c("groups", known)))
  }
  if (anyDuplicated(names)) fail("argument", "`", names[anyDuplicated(names)], "` is given twice.")
  given
}

run_analysis <- function(data, groups, given, typed) {
  typed$data <- typed[["data"]] %||% "<data>"
  grouping <- read_groups(groups, data, typed)
  choices <- choose_arguments(data, grouping$tree, given)
  fit_with <- function(choices) {
    rlang::exec("slt_fit", data, grouping$tree, !!!lapply(choices, `[[`, "value"), !!!given)
  }
  fit <- tryCatch(fit_with(choices), sltree_error_gate = function(e) {
    if (is.null(choices$model$ungated)) stop(e)
    choices$model <<- choices$model$ungated
    fit_with(choices)
  })
  # Networks that share nothing have no tree, but their effects still have groups.
  lost_tree <- !is.null(grouping$tree) && inherits(given[["prior"]], "slt_independent")
  effects <- attr(choices, "effects") %||%
    if (lost_tree) total_effects(data, grouping$tree) else total_effects(fit)
  code <- c(
    lapply(choices, `[[`, "code"),
    Map(given, names(given), f = function(value, name) {
      typed[[name]] %||% short_code(value) %||% paste0("<", name, ">")
    })
  )
  arguments <- c(typed$data, grouping$code, paste(names(code), "=", code))
  fit$analysis <- list(
    choices = c(grouping$reason, unlist(lapply(unname(choices), `[[`, "reason"))),
    call = paste0("slt_fit(", paste(arguments, collapse = ", "), ")"), effects = effects,
    contrasts = if (is.null(effects)) list() else contrast_groups(effects, grouping$others)
  )
  fit$analysis$checks <- slt_check(fit)
  fit
}

# The choices that are not `given`. Effects that had to be measured for them are an attribute.
choose_arguments <- function(data, tree, given) {
  design <- slt_design(data)
  knocked <- unique(design$agent[design$role == "knock-out"])
  has_genes <- length(knocked) > 0 || !isFALSE(data$recipe$counts)
  choices <- list(model = choose_model(data, design, has_genes, "regulators" %in% names(given)))
  model <- check_model(given[["model"]] %||% choices$model$value, data)
  is_screen <- length(knocked) >= 10 && inherits(model, "slt_steady") &&
    !"regulators" %in% names(given)
  if (is_screen) {
    perturbed <- intersect(colnames(data$values), unlist(c(data$knocked, data$targets)))
    choices$regulators <- names_choice(c(perturbed, colnames(data$inputs)), "regulators", paste0(
      "This is a screen of ", length(knocked), " genes, so only what was perturbed regulates."
    ))
  }
  still_open <- function(choices) choices[!names(choices) %in% names(given)]
  choices <- with_fewer_variables(still_open(choices), data, tree, model, given)
  roles <- c(given, lapply(choices, `[[`, "value"))
  choices[c("prior", "max_parents")] <- choose_effort(data, model, roles, is_screen)
  slow <- inherits(model, "slt_kinetic") && !any(design$role == "inhibitor")
  if ((has_genes || slow) && is_directed(model)) {
    choices$hubs <- choice_of(
      TRUE, "The variables are taken for genes, so regulators with many targets are favoured."
    )
  }
  structure(still_open(choices), effects = attr(choices, "effects"))
}

# The main groups of the tree, and then the `others` of its annotations. Those are a wider search,
# so their q-values allow for all the contrasts.
contrast_groups <- function(effects, others) {
  main <- group_contrasts(effects)
  contexts <- effects$data$contexts
  further <- unlist(recursive = FALSE, lapply(names(others), function(name) {
    values <- effects$tree$about[[name]][match(contexts, effects$tree$name)]
    annotation_contrasts(effects, name, values, others[[name]])
  }))
  c(main, utils::tail(adjust_together(c(main, further)), length(further)))
}

# A trend with an amount, or each label against the rest. Of two labels, one says it all.
annotation_contrasts <- function(effects, name, values, is_amount) {
  known <- if (is_amount) is.finite(values) else !is.na(values)
  values <- stats::setNames(values, effects$data$contexts)[known]
  labels <- unique(values)
  if (length(labels) < 2) {
    return(list())
  }
  contrast <- function(by, sides = NULL) {
    table <- slt_contrast(effects, by = by)
    attr(table, "sides")[c("by", "labels", "further")] <- list(name, sides, TRUE)
    table
  }
  if (is_amount) {
    return(stats::setNames(list(contrast(values)), name))
  }
  tested <- if (length(labels) == 2) labels[1] else unique(values[duplicated(values)])
  rest <- if (length(labels) == 2) labels[2] else "the others"
  lapply(stats::setNames(tested, paste0(name, ": ", tested, recycle0 = TRUE)), function(label) {
    contrast(values == label, as.character(c(label, rest)))
  })
}

describe_analysis <- function(fit) {
  call <- fit$analysis$call
  named_so <- if (grepl("fit$", call, fixed = TRUE)) ", if this one is called `fit`"
  c(
    strwrap(paste("*", fit$analysis$choices), min(getOption("width"), 100), exdent = 2),
    paste0("To repeat the fit", named_so, ":"), call
  )
}

warn_of_failures <- function(checks) {
  failed <- checks$check[!checks$ok]
  if (length(failed) > 0) {
    caution(
      c(unique(failed), "check"), counted(length(failed), "check"), " failed: ",
      named(unique(failed), 20), ".",
      hint = "Print the fit, or read its report, to see why. slt_check() says what to try."
    )
  }
}
