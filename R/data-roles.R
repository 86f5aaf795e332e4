# The roles of a table's columns. The recipe that holds them is kept, so that predict() can read new
# data the same way.

new_recipe <- function(x, roles, log = FALSE, targets = NULL, counts = FALSE, zeros = "value",
                       control = NULL, pseudobulk = 0L, dose = NULL) {
  for (name in c("time", "treatment", "knockouts")) {
    if (!is.null(roles[[name]])) check_string(roles[[name]], name)
  }
  must_be(is.null(control) || is_text(control), control, "control", "labels such as \"DMSO\"")
  recipe <- c(
    Map(match_columns, parts_of(roles, role_names), list(x), role_names),
    list(
      log = check_flag(log), targets = as_target_list(targets), counts = counts, zeros = zeros,
      control = if (!is.null(control)) trim(enc2utf8(control)), cues = cues_of_file(x),
      pseudobulk = pseudobulk, dose = NULL
    )
  )[recipe_fields]
  recipe["dose"] <- list(match_doses(dose, x, recipe))
  taken <- design_columns(recipe[names(recipe) != "covariates"])
  if (is.null(recipe$series) && "series" %in% setdiff(names(x), taken)) {
    tell("series", "The column \"series\" tells the series apart.")
    recipe$series <- "series"
  }
  if (length(recipe$targets) > 0 && is.null(recipe$treatment)) {
    fail("argument", "`targets` needs `treatment`, the column that names the drugs.")
  }
  check_roles(recipe)
  recipe
}

role_names <- c("context", "treatment", "series", "time", "inputs", "knockouts", "covariates")

design_columns <- function(recipe) {
  unique(unlist(recipe[intersect(c(role_names, "dose"), names(recipe))], use.names = FALSE))
}

# The columns of doses, named by their columns of labels.
match_doses <- function(dose, x, recipe) {
  if (is.null(dose)) {
    return(NULL)
  }
  must_be(is_text(dose) && length(dose) > 0, dose, "dose", "the name of a column")
  labelled <- given_columns(recipe)
  of <- respell(rlang::names2(dose), labelled)
  of[of == ""] <- c(recipe$treatment, labelled[length(labelled) == 1], "")[1]
  if (!all(of %in% labelled) || anyDuplicated(of)) {
    fail(
      "argument", "`dose` must say which column of `treatment`, `inputs` or `knockouts` each ",
      "of its columns belongs to, with one for each.",
      hint = "Name them, as in c(drug = \"uM\", ligand = \"ng\"). A dose alone goes in `inputs`."
    )
  }
  vapply(stats::setNames(dose, of), match_columns, "", x, "dose")
}

cues_of_file <- function(x) {
  cues <- attr(x, "cues")
  if (is_text(cues) && is_names(names(cues))) cues
}

# The pairs of roles that one column cannot have.
conflicts <- rbind(
  cbind("time", c("context", "treatment", "series", "inputs", "knockouts")),
  cbind("covariates", c("context", "treatment", "inputs", "knockouts")),
  cbind("knockouts", c("context", "treatment", "inputs")), c("inputs", "context"),
  cbind("dose", c("time", "treatment", "inputs", "knockouts", "covariates"))
)

check_roles <- function(recipe) {
  for (i in seq_len(nrow(conflicts))) {
    both <- intersect(recipe[[conflicts[i, 1]]], recipe[[conflicts[i, 2]]])
    if (length(both) > 0) {
      fail(
        c("role", "argument"), "Column ", quoted(both[1]), " cannot be both `", conflicts[i, 1],
        "` and `", conflicts[i, 2], "`.",
        hint = "Give it one of the two roles."
      )
    }
  }
}

# The columns that the design does not use, or uses only to tell series apart, for the checks to ask
# whether they explain the data. Labels become whole numbers, and an amount stays a double.
unused_columns <- function(x, recipe, variables, rows, point) {
  used <- design_columns(recipe[names(recipe) != "series"])
  columns <- unclass(x)[setdiff(names(x), c(used, variables))]
  described <- names(columns) %in% c(attr(x, "labels"), recipe$series) | !is.null(attr(x, "assay"))
  is_label <- vapply(columns, function(one) is.atomic(one) && NCOL(one) == 1, NA) &
    (described | is_design_name(names(columns)) | !vapply(columns, is.numeric, NA))
  heads <- match(seq_len(max(point)), point)
  codes <- lapply(utils::head(columns[is_label], 20), function(column) {
    column <- column[rows]
    code <- match(column, unique(column))
    if (max(code) == 1 || any(code != code[heads][point])) {
      NULL
    } else if (max(code) <= min(length(heads) / 2, 200) && !is_measurement(column)) {
      code[heads]
    } else if (is.numeric(column) && all(is.finite(column))) {
      as.double(column[heads])
    }
  })
  codes <- Filter(Negate(is.null), codes)
  if (length(codes) > 0) codes else list()
}
