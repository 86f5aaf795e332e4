#' What was done to each sample
#'
#' [slt_data()] reads your labels once, into this table, and every fit, effect, picture and report
#' rests on it. Look at it before you fit. If a row is wrong, correct it and give the table, or just
#' the rows of that label, back as `design`: what it says is taken as it stands, and its labels
#' raise no more warnings. So an unchanged table confirms the reading.
#'
#' @section How labels are read:
#' The labels of a column are read together, and apart from those of other columns.
#'
#' * **Controls** are the usual words (DMSO, PBS, vehicle, untreated, non-targeting and the like),
#'   perhaps numbered, a dose of 0, and blank cells. `control` replaces the usual words in those
#'   columns in which it occurs.
#' * **Combinations.** `A+B` is A and B. So are `A_B`, `A/B`, `A & B`, `A and B` and the like, if
#'   both parts are labels, drugs in `targets` or genes themselves. A name such as `(+)-JQ1` stays
#'   whole, as does any label that is the exact name of a gene.
#' * **Guides.** `sgTP53`, `TP53_2`, `TP53g1` and `TP53 KO` find their gene. So does any other
#'   pattern that most labels of the column share. A knock-out of a gene that was not measured has
#'   no `target`, and becomes an input.
#' * **Doses** come from the column `dose`, or from a label such as `MEKi 10 nM`. Any dose above 0
#'   counts as given. A strength is the mean over the doses of a column unless you split it, but a
#'   dose in a label has its own. A column of numbers in `inputs` acts in a straight line.
#' * **Unknown** labels, such as `?` or `unassigned`, have their samples left out, with a warning.
#'
#' @section Correcting it:
#' A correction needs the column `label` and those that you want to change. An empty cell leaves the
#' reading as it was, except that an empty `target` means none. A correction also holds where its
#' label is part of a combination, unless the combination has rows of its own. Give a label several
#' rows to make it a combination, or the role `"unknown"` to leave its samples out. Two labels with
#' one `agent` are one input. With a column of doses, a row speaks for the dose that it names; to
#' change the doses themselves, keep all rows of that label in their order.
#'
#' Words alone cannot show everything. If ethanol is your treatment and the control has a name that
#' is not known, ethanol passes for the control without a warning.
#'
#' @param data Measurements from [slt_data()].
#' @return A tibble with a row for each agent of each label, at each of its doses:
#' * `column`, `label`: where it stood, and how it was typed (`""` for a blank cell);
#' * `samples`: how many have it;
#' * `role`: `"control"`, `"inhibitor"`, `"input"`, `"knock-out"` or `"unknown"`. A drug without a
#'   measured target is an input;
#' * `agent`: the drug, ligand or gene;
#' * `target`: the measured variables that it acts on, with commas between them, or `NA`;
#' * `dose`, `unit`: a number in one unit for each agent, or `NA`.
#'
#' [slt_write()] saves it for a spreadsheet, and `design` takes that file too.
#' @export
#' @examples
#' # Simulated values. Nothing says that "starved" is the control, or what the drug inhibits.
#' table <- data.frame(given = c("starved", "EGF", "U0126", "EGF_U0126"), pMEK = rnorm(12))
#' design <- slt_design(suppressWarnings(slt_data(table, treatment = "given")))
#' design
#'
#' mended <- data.frame(
#'   label = c("starved", "U0126"), role = c("control", "inhibitor"), target = c(NA, "pMEK")
#' )
#' slt_design(slt_data(table, treatment = "given", design = mended))
slt_design <- function(data) {
  design <- check_object(data, "slt_data")$design
  design <- take_rows(design, shown_order(design))
  target <- rep(NA_character_, length(design$target))
  acts <- lengths(design$target) > 0
  target[acts] <- vapply(design$target[acts], paste, "", collapse = ", ")
  as_table(replace(design, "target", list(target))[shown_fields])
}

shown_fields <- c("column", "label", "samples", "role", "agent", "target", "dose", "unit")

design_roles <- c("control", "inhibitor", "input", "knock-out", "unknown")

# Labels as they come, and the doses of each from the lowest up.
shown_order <- function(rows) {
  first <- match(rows$entry, rows$entry)
  column <- match(rows$column, rows$column)
  label <- row_groups(cbind(column, rows$label))
  order(
    column, ifelse(rows$linear, 0L, label), rows$dose[first], rows$key, first,
    na.last = FALSE, method = "radix"
  )
}

# Data hold the table as `design`. Its `entry` numbers the labels, each at one dose, of all columns,
# and `key` names an entry in other tables. `name` is what an agent is called as an input, which is
# `linear` in its dose or else an indicator. The `direct` ones are inputs under every likelihood.
# The matrix `given` has a row for each sample, with its entry in each column, or 0.
no_design <- list(
  column = character(), label = character(), samples = integer(), role = character(),
  agent = character(), target = list(), dose = double(), unit = character(), entry = integer(),
  key = character(), name = character(), linear = logical(), direct = logical()
)

# A reading has a row for each agent of each `entry`: a label at one dose. Beside the columns of
# slt_design(), `name` is what the agent is called as an input, `kind` tells controls apart, and
# `doubt` names a weakness of the reading, with a `detail`. The user has confirmed or
# corrected a `settled` row, and perhaps `stated` its agent, or `renamed` it.

blank_reading <- function(n) {
  none <- rep(NA_character_, n)
  list(
    role = none, agent = none, name = none, target = rep(list(character()), n),
    dose = rep(NA_real_, n), unit = none, kind = none, doubt = none, detail = none,
    settled = logical(n), stated = logical(n), renamed = logical(n)
  )
}

# The first of the rows that are alike in some `columns`, with the targets of them all.
with_merged_rows <- function(rows, columns) {
  if (length(rows$target) == 0) {
    return(rows)
  }
  group <- row_groups(columns)
  for (i in which(duplicated(group) & has_target(rows))) {
    first <- match(group[i], group)
    rows$target[[first]] <- union(rows$target[[first]], rows$target[[i]])
    rows$role[first] <- rows$role[i]
  }
  take_rows(rows, !duplicated(group))
}

is_design <- function(x, variables) {
  text <- c("column", "label", "key")
  acts <- is_active(x)
  identical(lapply(x, typeof), lapply(no_design, typeof)) && all(
    lengths(x) == length(x$entry), vapply(x[text], is_text, NA), x$role %in% design_roles,
    is_text(x$agent[acts]), is_text(x$name[acts]), vapply(x$target, is.character, NA),
    unlist(x$target) %in% variables, !is.infinite(x$dose), is_within(x$entry, 1, length(x$entry)),
    !anyNA(c(x$linear, x$direct, x$samples))
  )
}

is_active <- function(rows) !rows$role %in% c("control", "unknown")

has_target <- function(rows) lengths(rows$target) > 0

# The inputs that were given at known doses, and have one effect for them all.
pooled_agents <- function(design) {
  unique(design$name[which(!design$linear & design$dose > 0 & design$name == design$agent)])
}

# The knock-outs that are inputs by the bare name of their gene, which was not measured.
lost_genes <- function(design) {
  design$name[design$role == "knock-out" & !has_target(design) & design$name == design$agent]
}

# The targets of each inhibitor, by agent.
drug_targets <- function(design) {
  rows <- take_rows(design, design$role == "inhibitor" & has_target(design))
  agent <- rep(rows$agent, lengths(rows$target))
  lapply(split(as.character(unlist(rows$target)), factor(agent, unique(agent))), unique)
}

# Names for sentences and pictures, in which a knock-out must not pass for its gene.
with_ko <- function(names, data) {
  lost <- names %in% setdiff(lost_genes(data$design), colnames(data$values))
  replace(names, lost, paste(names[lost], "KO"))
}
