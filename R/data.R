#' Prepare measurements for a fit
#'
#' `slt_data()` sorts a table of samples into contexts (one network each) and time series,
#' records which drug inhibits what, and deals with replicates and gaps. It says what it did,
#' and stops where it would have to guess.
#'
#' @section Series:
#' A series is one combination of `context`, `treatment` and the `series` columns. Rows may come
#' in any order. If `series` is not given, a column named `series` is used.
#'
#' Rows at the first time whose context, treatment or series cell is empty are a shared baseline:
#' they start every series that they match. Where a context has empty treatments at later times
#' too, they are its untreated series. Spaces around labels are removed.
#'
#' @section What the samples were given:
#' * An **inhibitor** of a measured variable: `treatment`, with its `targets`, and perhaps its
#'   `dose`.
#' * A **ligand, or a drug whose target was not measured**: `inputs`. A column of labels gives an
#'   input for each agent. A column of numbers, or of concentrations such as `10 nM`, is one input
#'   that acts in a straight line. An input is a regulator, and never a response.
#' * A **knock-out or knock-down**: `knockouts`. A gene's own knock-outs are left out when it is the
#'   response. One that was not measured becomes an input.
#' * A **batch, donor or age**: `covariates`. Every regression adjusts for them, and they appear in
#'   no network. Labels get a level each, and so do whole numbers that are named in `series` too.
#'   Other numbers act in a straight line: name the `time` column to adjust for a drift.
#'
#' Rows that differ in any of these are never averaged. [slt_design()] shows how each label was read
#' and says by what rules, and `design` corrects it.
#'
#' Any other column that has one value in each context, such as a subtype or an IC50, is kept as an
#' annotation for [slt_tree()] and [slt_contrast()]. To make it a variable, list it in `variables`.
#'
#' @section Incomplete data:
#' * Replicates (the same series and time) are averaged, leaving out missing values.
#' * A missing response costs that row, for that response only. It is never invented.
#' * A missing predictor keeps its last measured value in that series, never a later one. Before
#'   its first value it stands at its mean.
#' * A time that a series lacks is simply absent: nothing is inserted.
#' * Where a response is constant or not measured, the tree alone decides its parents.
#'
#' @section A matrix and a sample sheet:
#' With `samples`, `x` may have its samples in rows or in columns. They are joined to the sheet by
#' name, from whichever column of the sheet holds the names. Folders, endings such as `.bam` and
#' words such as `Intensity` are ignored where needed, and a warning names every sample without a
#' partner. A long table can be joined to a sheet too.
#'
#' @param x A data frame or matrix, sparse or not, with a row for each sample and a column for each
#'   variable; a long table (see `variable`); a named list of tables or matrices, one for each
#'   context; or a `SummarizedExperiment`, `SingleCellExperiment` or `ExpressionSet`, which holds
#'   its own design. Of a sparse matrix only the chosen `variables` are made dense. Wherever a table
#'   is taken, so is the path of its file.
#' @param context The column or columns that say which network a row belongs to. Their values,
#'   joined by `/`, name the network. Without it there is one context, `"all"`.
#' @param time The column of times: numbers, dates, `difftime`, an ordered factor, or text with
#'   units such as `"5min"`, `"2 hr"` and `"day 3"`. Leave it out if there is one time.
#' @param treatment The column that names the drug of each sample.
#' @param targets What each treatment inhibits: a named list such as `list(AKTi = "AKT")`, or a
#'   table with the columns `treatment` and `target`. A combination inhibits those of all its drugs.
#' @param series Further columns that tell series apart, such as a replicate to keep separate.
#' @param variables The variables. By default all other columns that hold numbers.
#' @param ... Not used. Later arguments must be named in full.
#' @param variable,value For a long table, the columns with the variables' names and values.
#'   Columns named `variable` and `value` are recognised.
#' @param log Take the base-2 logarithm of all values, before replicates are averaged?
#' @param assay The assay to use of a `SummarizedExperiment` that has several.
#' @param samples A sample sheet: a table, or its file, with a row for each sample and the columns
#'   that `context`, `time` and the others name.
#' @param counts Are the values counts, as from sequencing? If so, each sample is scaled to the
#'   median depth, and a value becomes `log2(1 + x)`. The depth is the total over all variables,
#'   also those that are not chosen.
#' @param zeros Is 0 a `"value"`, or does it mean `"missing"`, as in mass spectrometry?
#' @param name_parts To read the design from sample names such as `MCF7_EGF_30min_r2`, a column
#'   name for each part: `c("line", "stimulus", "time", "replicate")`. `NA` skips a part.
#' @param repeated What to do with variables of the same name: stop with an `"error"`, take their
#'   `"sum"` or `"mean"`, or `"number"` them to keep them apart.
#' @param inputs The columns that say what each sample was given. One may be named in `series` or
#'   `treatment` too. For a MIDAS file, `c("stimulus", "inhibitor")` makes every cue an input.
#' @param knockouts The column that names the genes knocked out or down in each sample.
#' @param covariates The columns to adjust for.
#' @param control The labels that mean that nothing was given. By default the usual ones, such as
#'   none, DMSO, PBS, vehicle, untreated and non-targeting. They speak for the columns in which they
#'   occur. An empty cell is always a control, which `""` confirms.
#' @param pseudobulk Join the cells that agree in all the columns above? Counts are summed before
#'   they are scaled, and other values are averaged. Groups of fewer than 10 cells are left out,
#'   with a warning; a number sets another limit. A sparse matrix stays sparse until it is summed.
#'   A missing value enters no mean, nor does its cell's depth count for that variable. Each sample
#'   keeps its number of cells and their variance, for [slt_strengths()].
#' @param columns For a table with a row for each gene, its columns of samples: their names or
#'   positions, or a part of their names such as `"MaxLFQ"`. By default the sheet or the table
#'   itself shows which they are.
#' @param design Corrections of how labels are read: the table of [slt_design()], or some of its
#'   rows.
#' @param dose The column with the doses of `treatment`: numbers, or text such as `10 nM`, and
#'   `0.3+2` for a combination. For other columns of labels, name them: `c(drug = "uM", ligand =
#'   "ng")`. A dose of 0 is a control.
#' @return An `slt_data` object. Its `summary()` is a tibble with a row for each context, which
#'   counts its `series`, `samples`, samples `averaged` with a replicate, values `missing`,
#'   gaps over which a predictor is `carried`, and variables `unmeasured`. The columns `inserted`
#'   and `interpolated` are 0, except in data saved by sltree 0.1.0.
#' @seealso [slt_read()] for files, and `vignette("your-data")`.
#' @export
#' @examples
#' # A simulated panel
#' data <- slt_data(sim_panel,
#'   context = "cell_line", time = "hours", treatment = "drug",
#'   targets = list(lapatinib = c("EGFR", "HER2"), AKTi = "AKT")
#' )
#' data
#' summary(data)
slt_data <- function(x, context = NULL, time = NULL, treatment = NULL, targets = NULL,
                     series = NULL, variables = NULL, ..., variable = NULL, value = NULL,
                     log = FALSE, assay = NULL, samples = NULL, counts = FALSE, zeros = "value",
                     name_parts = NULL, repeated = "error", inputs = NULL, knockouts = NULL,
                     covariates = NULL, control = NULL, pseudobulk = FALSE, columns = NULL,
                     design = NULL, dose = NULL) {
  check_no_dots(...)
  check_choice(repeated, remedies)
  if (!missing(x)) x <- table_or_file(x, "x")
  input <- as_sample_table(
    x, context, assay, samples, repeated, columns, !is.null(variable %||% value),
    unlist(Filter(is_text, list(knockouts, treatment, inputs)))
  )
  if (is.null(targets) && identical(treatment, "inhibitor")) targets <- targets_of_file(x)
  x <- if (is.null(name_parts)) input$table else split_sample_names(input$table, name_parts)
  roles <- list(
    context = input$context, time = time, treatment = treatment, series = series, inputs = inputs,
    knockouts = knockouts, covariates = covariates
  )
  recipe <- new_recipe(
    x, roles, log, targets, check_flag(counts), check_choice(zeros, c("value", "missing")), control,
    check_pseudobulk(pseudobulk), dose
  )
  if (counts && log) {
    fail("argument", "`counts = TRUE` takes the logarithm already, so leave out `log`.")
  }
  about <- context_annotations(x, recipe, unlist(Filter(is_text, c(
    list(variables, attr(x, "variables"), value %||% "value"), recipe$targets
  ))))
  x <- with_annotations_marked(x, names(about$columns))
  if (is.null(attr(x, "assay"))) {
    x <- widen(x, recipe, variable, value, repeated)
  } else if (!is.null(variable %||% value)) {
    fail("argument", "`variable` and `value` are only for a long table.")
  }
  measured <- unique(attr(x, "assay")$names) %||% names(x)
  inhibited <- unique(as.character(unlist(recipe$targets)))
  columns <- respell(inhibited, measured)
  recipe$targets[] <- lapply(recipe$targets, function(own) columns[match(own, inhibited)])
  data <- prepare_data(x, recipe, variables, repeated, as_corrections(design), about = about)
  # The working copies of a large pseudobulk are too old for a partial collection.
  if (length(data$cells$variance) > 2^23) gc()
  check_targets(recipe$targets, treatment_names(data), colnames(data$values), measured)
  warn_of_constants(data$values)
  warn_of_lone_samples(data)
  warn_of_numbered_covariates(data, x)
  check_covariates(data)
  data
}
