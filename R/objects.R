# Data, trees, evidence and fits are plain lists that users save. Each carries a format
# version and is checked whenever it comes back in. CONTRIBUTING.md says how to change one.
object_format <- 4L

new_object <- function(class, ...) structure(list(format = object_format, ...), class = class)

# The tests of an object's parts, for check_parts().
object_parts <- function(x) UseMethod("object_parts")

# The one door through which a saved object enters. Use the value: it has today's format.
check_object <- function(x, class, arg = deparse1(substitute(x))) {
  must_be(inherits(x, class), x, arg, "made by ", paste0(class, "()", collapse = " or "))
  force(arg)
  version <- if (is.list(x)) .subset2(x, "format")
  if (is_number(version, object_format + 1, Inf)) {
    fail(
      "format", "`", arg, "` has format ", version, ", but this sltree reads formats up to ",
      object_format, ".",
      hint = "It was saved by a newer sltree. Update the package."
    )
  }
  # What cannot be upgraded is damaged, and the tests below say where.
  if (!identical(version, object_format)) {
    x <- tryCatch(upgrade(x), error = function(e) x, warning = function(w) x)
  }
  kind <- structure(list(), class = class[inherits(x, class, which = TRUE) > 0][1])
  check_parts(x, c(alist(format = identical(format, object_format)), object_parts(kind)), arg)
}

# Brings an object of an earlier format, and those inside it, to today's. Parts that fits and
# evidence have gained are NULL in older ones, and their models gain the defaults of new arguments.
upgrade <- function(x) {
  stopifnot(is_indices(x[["format"]], 1, object_format - 1L), is_native(x))
  x <- upgrade_parts(x)
  x$format <- object_format
  for (part in intersect(c("data", "tree"), names(x))) x[[part]] <- upgrade(x[[part]])
  if (!is.null(x[["request"]][["tree"]])) x$request$tree <- upgrade(x$request$tree)
  if (!is.null(x[["model"]])) x$model <- upgrade_model(x$model)
  x
}

upgrade_model <- function(model) {
  if (inherits(model, "slt_joined")) {
    model$experiments <- lapply(model$experiments, function(one) {
      replace(one, c("data", "model"), list(upgrade(one$data), upgrade_model(one$model)))
    })
  }
  is_recipe <- class(model)[1] %in% getNamespaceExports(topenv())
  if (is_recipe) check_recipe(model, class(model)[1], "model") else model
}

# Gives an object of an earlier format the parts that its own kind has gained since.
upgrade_parts <- function(x) UseMethod("upgrade_parts")

#' @export
upgrade_parts.default <- function(x) x

# No part, at any depth, has a class of another package, whose methods could do anything.
is_native <- function(x) {
  own <- !is.object(x) || startsWith(class(x)[1], "slt_") || inherits(x, "tbl_df")
  own && (!is.list(x) || all(vapply(unclass(x), is_native, NA)))
}

# `parts` holds a test for each element, written in terms of the elements.
check_parts <- function(x, parts, arg) {
  part <- "format"
  sound <- is.list(x) && tryCatch(
    {
      elements <- parts_of(x, names(parts))
      for (i in seq_along(parts)) {
        part <- names(parts)[i]
        # An absent part must not let `$` reach another that starts with its name.
        stopifnot(is.null(elements[[part]]) == is.null(.subset2(x, part, exact = FALSE)))
        stopifnot(is_native(elements[[part]]), isTRUE(eval(parts[[i]], elements, topenv())))
      }
      TRUE
    },
    error = function(e) FALSE,
    warning = function(w) FALSE
  )
  if (!sound) {
    fail(
      "damaged", "`", arg, "` is damaged: its part `", part, "` is not valid.",
      hint = "Make the object again, and do not change its parts by hand."
    )
  }
  invisible(x)
}

# Models and priors hold the arguments of their constructor, which can check them again. One that
# was saved before its constructor gained arguments, which always go last, gets their defaults.
check_recipe <- function(x, constructors, arg = deparse1(substitute(x))) {
  must_be(
    is.list(x) && class(x)[1] %in% constructors, x, arg,
    "made by ", paste0(constructors, "()", collapse = " or ")
  )
  constructor <- get(class(x)[1], topenv())
  arguments <- as.character(names(formals(constructor)))
  if (!identical(as.character(names(x)), utils::head(arguments, max(length(x), 1)))) {
    fail("damaged", "`", arg, "` is damaged.", hint = "Make it again.")
  }
  do.call(constructor, unclass(x), quote = TRUE)
}

is_indices <- function(x, n, high, low = 1) {
  is.integer(x) && is.null(dim(x)) && length(x) == n && is_within(x, low, high)
}

is_doubles <- function(x, ...) {
  is.double(x) && !is.object(x) && identical(dim(x), as.integer(c(...)))
}

is_finite <- function(x, n) is.double(x) && is_plain(x) && length(x) == n && all(is.finite(x))

is_labels <- function(x, n) {
  all(is.character(x), is.matrix(x), nrow(x) == n, length(colnames(x)) == ncol(x))
}

is_annotations <- function(x, n) {
  is.list(x) && all(
    length(x) == 0 || is_names(names(x)), lengths(x) == n,
    vapply(x, function(column) is.atomic(column) && !is.object(column), NA)
  )
}

is_object <- function(x, class) {
  identical(x[["format"]], object_format) && is.list(check_object(x, class))
}

is_flag <- function(x) isTRUE(x) || isFALSE(x)

# A model or prior as the call that makes it, with the arguments that are not defaults.
format_recipe <- function(x) {
  defaults <- lapply(formals(get(class(x)[1], topenv())), function(d) if (!is.symbol(d)) eval(d))
  plain <- function(value) if (is.character(value)) sort(value) else value
  same <- vapply(names(x), function(n) identical(plain(x[[n]]), plain(defaults[[n]])), NA)
  given <- unclass(x)[!same]
  shown <- vapply(given, function(value) {
    if (is.atomic(value) && length(value) <= 3) deparse1(value) else "..."
  }, "")
  paste0(class(x)[1], "(", paste(sprintf("%s = %s", names(shown), shown), collapse = ", "), ")")
}

# Some parts of an object, with NULL for those that it lacks.
parts_of <- function(x, names) lapply(stats::setNames(nm = names), function(name) .subset2(x, name))
