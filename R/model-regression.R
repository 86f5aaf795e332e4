# The steps of a plain regression, from samples to designs and predictions.

#' @export
model_steps.slt_model <- function(model) {
  list(
    # A matrix of the regulators' values, with the rows of the data.
    predictors = predictor_values,
    # A context's part of the frame, ready for its columns; see context_part().
    part = function(part, like) part,
    # With settings for each response: a matrix of them as `setting`, and keys that say which
    # responses can share their `columns`, and which also their whitened `rows`.
    keys = function(likelihood, responses) NULL,
    plan = function(model, part, own, setting) plan_columns(model, part, any(own)),
    columns = raw_columns,
    # The columns `x` and responses `y` with independent noise, in the `rows` that are `used` and
    # `picked`. With them come X0 as `base`, the covariates' `z_centre`, the `log_det` of the
    # noise's covariance, and what a design must `keep` for predictions.
    whiten = plain_whiten,
    # The values to expect in a part's rows, given the `target` that the parents set and `y` so far.
    forecast = function(design, part, target, y) target,
    # A function from states (draws by variables) to a response's next values, called once a step.
    mover = plain_mover,
    # The times of a trajectory's steps, if the model knows more than their order.
    times = function(data, context, steps) NULL,
    # A table of what is learned for each response before the data are scored, and whether a saved
    # one could have been made so.
    settings = function(likelihood) NULL,
    has_settings = function(settings, responses) is.null(settings)
  )
}
