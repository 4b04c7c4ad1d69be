#' Coefficients, design and simulation of a tail regression
#'
#' A fit from [tail_regression()] answers the generics of [lm()], here and in [expectail_model]. `model.frame()`,
#' `model.matrix()` and [update()] serve [expectile_regression()] too.
#'
#' The standard errors are asymptotic, and take the model to be right. Those of least squares need a finite variance.
#' A single index has one set of coefficients, its unit direction, whose errors ignore the bias of smoothing. Those of
#' an additive fit are the errors of a posterior, and `vcov()` gives one `part` of them at a time.
#'
#' `simulate()` gives each case its location plus its scale times an innovation, censored if the model is. Innovations
#' are drawn from the residuals, and each sample draws those in their upper tail from a law of the posterior of
#' [via_splice()]. An additive fit draws from each case's own law. The coefficients are taken as known.
#'
#' @param object,formula A fit.
#' @param part A string: the coefficients of the `"location"`, of the `"scale"`, or `"both"`, which are named
#'   `part:term`. Under a log link the second are those of the scale's logarithm.
#' @param parm Names or numbers of coefficients, negative numbers of those to leave out, or a logical vector. The
#'   default is all.
#' @param complete Logical. Should a coefficient that the other terms determine be kept, as `NA`? Only an expectile
#'   regression can have one.
#' @param data A data frame to read in place of the fitted one, with the fit's factor levels, contrasts and bases. As
#'   for [lm()], the fit's `subset` and `na.action` apply. If it lacks the response, only the latter does.
#' @param level A number: the confidence level.
#' @param nsim A whole number of samples.
#' @param seed `NULL`, or a seed that is set for this call only.
#' @param newdata A data frame of new cases; by default the observations.
#' @param ... Must be empty.
#' @return What the methods for `lm` give, but `sigma()` gives the scale of each observation. Simulations have the
#'   attribute `"seed"` that [simulate()] describes.
#' @examples
#' set.seed(1)
#' claims <- data.frame(age = runif(1000))
#' claims$amount <- 5 + 2 * claims$age + exp(claims$age) * rt(1000, 5)
#' fit <- tail_regression(amount ~ age, claims, scale_link = "log")
#' confint(fit, part = "both")
#' simulate(fit, nsim = 3, seed = 1, newdata = data.frame(age = c(0.1, 0.9)))
#' @name expectail_regression
NULL

# The positions of a `part` among all coefficients of a fit, under their names.
part_positions <- function(fit, part) {
  part <- check_choice(part, c("location", "scale", "both"), "part")
  terms <- names(fit$coefficients)
  if (fit$model == "single_index" || part != "both") {
    return(structure(seq_along(terms) + length(fit$scale_coefficients) * (part == "scale"), names = terms))
  }
  structure(seq_len(2 * length(terms)), names = c(paste0("location:", terms), paste0("scale:", terms)))
}

#' @rdname expectail_regression
#' @export
coef.expectail_regression <- function(object, part = c("location", "scale", "both"), ..., complete = TRUE) {
  check_call(object, ...)
  check_flag(complete, "complete")
  positions <- part_positions(object, part)
  structure(c(object$coefficients, object$scale_coefficients)[positions], names = names(positions))
}

#' @rdname expectail_regression
#' @export
vcov.expectail_regression <- function(object, part = c("location", "scale", "both"), ..., complete = TRUE) {
  check_call(object, ...)
  check_flag(complete, "complete")
  positions <- part_positions(object, part)
  if (is_additive(object)) {
    return(additive_covariance(object, part))
  }
  map <- kronecker(diag(if (object$model == "single_index") 1 else 2), object$basis$map)
  # A fit in a format before 3 has none stored.
  found <- if ("covariance" %in% names(object)) object else call_core(rs_regression, problem = solved_problem(object))
  covariance <- if (is.null(found$covariance)) map * NA else map %*% found$covariance %*% t(map)
  `dimnames<-`(covariance[positions, positions, drop = FALSE], rep(list(names(positions)), 2))
}

#' @rdname expectail_regression
#' @export
confint.expectail_regression <- function(object, parm, level = 0.95, part = c("location", "scale", "both"), ...) {
  check_call(object, ...)
  positions <- part_positions(object, part)
  coefficient_limits(model_table(object)[positions, ], parm, level, names(positions))
}

#' @rdname expectail_regression
#' @importFrom stats model.frame
#' @export
model.frame.expectail_regression <- function(formula, ..., data = NULL) {
  check_call(formula, ...)
  if (!is.null(data)) {
    return(with_frame_errors(frame_of_data(formula, as_variables(data)), "data"))
  }
  formula[["frame"]] %||%
    refuse("format", "This fit was stored without its model frame.", "update() fits it again, with one.")
}

#' @export
model.frame.expectail_expectile_fit <- model.frame.expectail_regression

#' @rdname expectail_regression
#' @importFrom stats model.matrix
#' @export
model.matrix.expectail_regression <- function(object, ..., data = NULL) {
  check_call(object, ...)
  if (!is.null(data %||% object[["frame"]])) {
    frame <- stats::model.frame(object, data = data)
    x <- design_of(object, frame)
    return(if (is_additive(object)) additive_basis(object, x) else x)
  }
  basis <- object$basis
  x <- object$problem$x %*% solve(basis$map, tol = 0) + rep(basis$centre, each = length(object$location))
  `dimnames<-`(x, list(object$labels, basis$columns))
}

#' @export
model.matrix.expectail_expectile_fit <- model.matrix.expectail_regression

#' @rdname expectail_regression
#' @export
sigma.expectail_regression <- function(object, ...) {
  check_call(object, ...)
  by_data_row(object$scale, object)
}

#' @importFrom stats weights
#' @export
weights.expectail_regression <- function(object, ...) {
  check_call(object, ...)
  given <- object[["frame"]][["(weights)"]]
  if (!is.null(given)) stats::naresid(object$na.action, given)
}

#' @rdname expectail_regression
#' @export
simulate.expectail_regression <- function(object, nsim = 1, seed = NULL, newdata = NULL, ...) {
  check_call(object, ...)
  cases <- regression_cases(object, newdata)
  served <- (cases$scale > 0) %in% TRUE
  if (!all(served)) {
    alert("undefined", sprintf("%d of %d cases have no fitted scale, and are NA.", sum(!served), length(served)))
  }
  values <- if (is_additive(object)) {
    series <- conditional_series(object, cases, fit_error = FALSE)
    laws <- list(series = series, method = via_splice(), dependence = "none")
    laws <- structure(laws, class = "expectail_tail", format_version = format_version)
    suppressWarnings(simulated_laws(laws, nsim, seed, 1), "expectail_warning_undefined")
  } else {
    simulated_values(
      rs_simulate_regression, object, nsim, seed, length(served),
      problem = solved_problem(object), stored = object[c("location", "scale")], location = unname(cases$location),
      scale = unname(cases$scale)
    )
  }
  values[!served, ] <- NA
  rows <- if (is.null(newdata)) by_data_row(values, object) else `rownames<-`(values, cases$labels)
  `row.names<-`(as_samples(unname(rows), attr(values, "seed")), rownames(rows))
}
