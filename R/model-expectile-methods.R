#' Methods for an expectile regression
#'
#' A fit from [expectile_regression()] answers the generics of [lm()]. With several levels, `coef()`, `fitted()` and
#' `residuals()` have a column for each, and `vcov()` is joint over them, so it serves to test whether a slope differs
#' between levels. Its names, and those of `confint()`, are then `level:term`.
#'
#' `predict()` gives each case's expectiles, with its covariates. Their intervals take the terms to be right, and have
#' the fewest degrees of freedom of the coefficients that the case uses. Levels are fitted separately, so their curves
#' can cross; such rows get a caution, as do cases outside the range of the data.
#'
#' `plot()` draws each of the `"coefficients"` against the level, with its band and a dashed line at least squares. Or
#' it draws the `"curves"` over the data, with other covariates at their medians or commonest values. Of more than
#' four curves, the outer two have bands.
#'
#' An expectile is not a law, so there is no `simulate()`. [tail_regression()] has one.
#'
#' @section Other packages:
#' The covariances of the package sandwich serve a fit at one level: `sandwich()`, `vcovHC()`, `vcovCL()` for clusters,
#' `vcovHAC()` and `NeweyWest()`. They see it as least squares with its final asymmetric weights, and so do
#' `hatvalues()` and `car::vif()`. For independent rows, `vcovHC()` is the fit's own `vcov()`. `vcovBS()` fits again to
#' resampled rows or clusters, and also gives the joint covariance of several levels.
#'
#' The tests `coeftest()`, `coefci()` and `waldtest()` of lmtest, and `linearHypothesis()`, `deltaMethod()` and
#' `Anova()` of car, take any of these covariances, or else the fit's own. `waldtest()` and `Anova()` need one level,
#' and no missing coefficient. The others take several levels, under the names `level:term`. They use the residual
#' degrees of freedom, so far from the mean `summary()` and `confint()` are more cautious.
#'
#' At level 0.5 and with the same covariance, the results are those for [lm()]. Some limits remain:
#'
#' * As for [glm()], the default of `vcovCL()` is `type = "HC0"`, where `lm()` has `"HC1"`. Its clustered `"HC2"` and
#'   `"HC3"` do not hold under asymmetric weights, and are refused except at level 0.5 with no weight of 0.
#' * Rows of weight 0 add nothing to a covariance, but they and their clusters count in the small-sample factors of
#'   `vcovCL()` and `vcovHAC()`. The latter takes the rows as they stand, unless it is given `order.by`.
#' * `vcovOPG()` needs a likelihood, and is refused. So is `car::Boot()` of residuals, or of a fit that left rows out.
#' * The diagnostics of lmtest, such as `bptest()`, `dwtest()` and `resettest()`, fit the formula again by least
#'   squares. They test that fit, whatever the level.
#'
#' @inheritParams expectail_regression
#' @param x,object A fit.
#' @param newdata A data frame of new cases; by default the observations.
#' @param type For `residuals()`: `"response"`, or `"pearson"`, which are times the roots of the weights, or `"score"`,
#'   which are times the weights and the asymmetric weights, and are orthogonal to the design. For `predict()`:
#'   `"estimate"`, or `"response"` for plain numbers, as [predict.lm()] gives.
#' @param interval A string: `"auto"`, its synonym `"confidence"`, or `"none"`.
#' @param conf_level A number: the confidence level.
#' @param which A string: `"coefficients"` or `"curves"`. The default is the first for several levels.
#' @param against For `"curves"`, the name of a covariate. The default is the first that is numeric.
#' @param ... Graphical parameters for `plot()`. Otherwise it must be empty.
#' @return `predict()` gives an [expectail_estimate] with a row for each case and level. `summary()` has the table of
#'   `coefficients`. `nobs()` leaves out rows of weight 0, and `deviance()` is twice the loss.
#' @examples
#' fit <- expectile_regression(mpg ~ wt, mtcars, level = c(0.25, 0.75))
#' summary(fit)
#' plot(predict(fit, data.frame(wt = 2:5)))
#' plot(update(fit, level = 5:15 / 20))
#' @examplesIf requireNamespace("sandwich", quietly = TRUE) && requireNamespace("lmtest", quietly = TRUE)
#' growth <- expectile_regression(weight ~ Time + Diet, ChickWeight, level = 0.75)
#' lmtest::coeftest(growth, sandwich::vcovCL, cluster = ~Chick)
#' @name expectail_expectile_fit
NULL

#' @rdname expectail_expectile_fit
#' @export
coef.expectail_expectile_fit <- function(object, ..., complete = TRUE) {
  check_call(object, ...)
  values <- as.matrix(object$coefficients)
  one_or_many(values[reported(values[, 1], complete), , drop = FALSE])
}

# The names of all coefficients, level after level.
level_terms <- function(fit) {
  terms <- rownames(fit$freedom)
  if (length(fit$level) == 1) terms else paste(rep(colnames(fit$freedom), each = length(terms)), terms, sep = ":")
}

#' @rdname expectail_expectile_fit
#' @export
vcov.expectail_expectile_fit <- function(object, ..., complete = TRUE) {
  check_call(object, ...)
  basis <- object$basis
  names <- level_terms(object)
  check_size(length(names)^2, 40, "covariances", "Fit fewer levels.")
  inner <- if (length(object$level) == 1) {
    matrix(basis$covariance, nrow(basis$map))
  } else {
    model <- own_model(object)
    expectile_core(rs_expectile_covariance, object, model, level = object$level, coefficients = basis$coefficients)
  }
  mapped <- function(values) matrix(basis$map %*% matrix(values, nrow(basis$map)), nrow(values))
  covariance <- matrix(NA_real_, length(names), length(names), dimnames = list(names, names))
  covariance[!is.na(object$coefficients), !is.na(object$coefficients)] <- mapped(t(mapped(inner)))
  unknown <- which(object$freedom == 0)
  covariance[unknown, ] <- covariance[, unknown] <- NA
  kept <- reported(c(object$coefficients), complete)
  covariance[kept, kept, drop = FALSE]
}

# The rows of a fit, as `read_model()` gave them.
own_model <- function(fit) {
  x <- stats::model.matrix(fit)
  list(y = as.double(fit$frame[[1]]), x = x, weights = model_weights(fit$frame), offset = own_offset(fit))
}

# The standard errors of the combinations of coefficients in the rows of `x`, with a column for each level.
expectile_errors <- function(fit, x) {
  basis <- fit$basis
  inner <- x[, basis$kept, drop = FALSE] %*% basis$map
  one <- function(at) sqrt(pmax(rowSums(inner %*% basis$covariance[, , at] * inner), 0))
  matrix(vapply(seq_along(fit$level), one, numeric(nrow(x))), nrow(x))
}

# A row for each level and term, in the form of `inference_table()`.
expectile_table <- function(fit) {
  errors <- expectile_errors(fit, diag(nrow(fit$freedom)))
  errors[is.na(fit$freedom) | fit$freedom == 0] <- NA
  level <- rep(fit$level, each = nrow(errors))
  data.frame(level, inference_table(rownames(fit$freedom), c(fit$coefficients), c(errors), c(fit$freedom)))
}

#' @rdname expectail_expectile_fit
#' @export
confint.expectail_expectile_fit <- function(object, parm, level = 0.95, ...) {
  check_call(object, ...)
  coefficient_limits(expectile_table(object), parm, level, level_terms(object))
}

#' @rdname expectail_expectile_fit
#' @export
fitted.expectail_expectile_fit <- function(object, ...) {
  check_call(object, ...)
  one_or_many(by_data_row(expectile_values(object, model_cases(object)), object))
}

#' @rdname expectail_expectile_fit
#' @export
residuals.expectail_expectile_fit <- function(object, type = c("response", "pearson", "score"), ...) {
  check_call(object, ...)
  residuals <- as.double(object$frame[[1]]) - expectile_values(object, model_cases(object))
  weights <- model_weights(object$frame)
  factors <- switch(check_choice(type, c("response", "pearson", "score"), "type"),
    response = 1,
    pearson = sqrt(weights),
    score = loss_weights(residuals, object$level[col(residuals)], weights)
  )
  one_or_many(by_data_row(residuals * factors, object))
}

#' @rdname expectail_expectile_fit
#' @export
nobs.expectail_expectile_fit <- function(object, ...) {
  check_call(object, ..., .known = "use.fallback")
  object$nobs
}

#' @rdname expectail_expectile_fit
#' @export
predict.expectail_expectile_fit <- function(object, newdata = NULL, type = c("estimate", "response"), interval = "auto",
                                            conf_level = 0.95, ...) {
  check_call(object, ...)
  wanted <- check_choice(interval, c("auto", "confidence", "none"), "interval") != "none"
  cases <- model_cases(object, newdata)
  if (check_choice(type, c("estimate", "response"), "type") == "response") {
    if (interval == "confidence") refuse("argument", "`type = \"response\"` has no intervals.", "Drop `type`.")
    warn_of_range(cases$labels[which(inestimable(object, cases$x))])
    values <- `rownames<-`(expectile_values(object, cases), cases$labels)
    return(one_or_many(if (is.null(newdata)) by_data_row(values, object) else values))
  }
  result <- check_defined(expectile_rows(object, cases, if (wanted) check_probability(conf_level, "conf_level")))
  warn_of_range(unique(result$series[has_caution(result$caution, "OutsideRange")]))
  if (is.null(newdata)) with_excluded_rows(result, object) else result
}

# The result frame for the `cases`, with undefined rows left as they are. Without a `conf_level` it has no intervals.
expectile_rows <- function(fit, cases, conf_level) {
  check_rows(cases$offset, fit$level, NULL)
  values <- expectile_values(fit, cases)
  values[!is.finite(values)] <- NA
  freedom <- case_freedom(fit, cases$x)
  margins <- critical_values(conf_level %||% NA, freedom) * expectile_errors(fit, cases$x)
  margins[is.na(values)] <- NA
  count <- length(values)
  rows <- list(
    k = integer(count), estimate = c(t(values)), lower = c(t(values - margins)), upper = c(t(values + margins)),
    gamma = rep(NA_real_, count), status = rep(1L, count), inflation = rep(NA_real_, count), caution = integer(count)
  )
  interval <- if (is.null(conf_level)) "none" else if (is.null(fit[["lags"]])) "sandwich" else "HAC"
  sizes <- structure(rep(fit$nobs, nrow(values)), names = cases$labels)
  result <- new_estimate(rows, sizes, "expectile", "expectile regression", fit$level, interval, conf_level)
  by_case <- function(flags) rep(flags, each = length(fit$level))
  status <- ifelse(is.na(result$estimate), "MissingCovariate", ifelse(is.na(result$lower), "NoVariance", "Ok"))
  caution <- doubt_column(fit[["doubts"]], result$caution)
  sorted <- values[, order(fit$level), drop = FALSE]
  raised <- c(lapply(level_cautions(fit), rep, nrow(values)), list(
    OutsideRange = by_case(inestimable(fit, cases$x) | beyond_ranges(cases$x, column_ranges(counted_design(fit)))),
    FewRows = c(t(freedom < least_freedom)),
    Crossing = by_case(rowSums(sorted[, -1, drop = FALSE] < sorted[, -ncol(sorted), drop = FALSE]) > 0 & !fit$exact)
  ))
  for (code in names(raised)) {
    own <- which(raised[[code]] & !is.na(result$estimate))
    caution[own] <- add_caution(caution[own], code)
  }
  status[status == "NoVariance" & is.null(conf_level)] <- "Ok"
  columns <- list(status = unname(status_texts[status]), caution = caution, case = by_case(seq_len(nrow(values))))
  result[names(columns)] <- columns
  with_covariates(result, cases$variables)
}

# With fewer degrees of freedom, one row carries nine tenths of a variance.
least_freedom <- 2.5

# For each case and level, the fewest degrees of freedom among the coefficients that the case uses.
case_freedom <- function(fit, x) {
  freedom <- matrix(Inf, nrow(x), length(fit$level))
  for (column in fit$basis$kept) {
    uses <- which(x[, column] != 0)
    freedom[uses, ] <- pmin(freedom[uses, ], rep(fit$freedom[column, ], each = length(uses)))
  }
  freedom
}

counted_design <- function(fit) {
  stats::model.matrix(fit)[model_weights(fit$frame) > 0, , drop = FALSE]
}

# Whether each row of `x` breaks a collinearity of the design, so that a missing coefficient would matter to it.
inestimable <- function(fit, x, kept = fit$basis$kept, own = counted_design(fit)) {
  if (length(kept) == ncol(x)) {
    return(FALSE)
  }
  aliases <- qr.coef(qr(own[, kept, drop = FALSE], tol = 0), own[, -kept, drop = FALSE])
  rest <- abs(x[, -kept, drop = FALSE] - x[, kept, drop = FALSE] %*% aliases)
  rowSums(rest > 1e-6 * rep(apply(abs(own[, -kept, drop = FALSE]), 2, max), each = nrow(x))) > 0
}
