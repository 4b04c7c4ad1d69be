#' Regression for extreme conditional risk
#'
#' Fits \eqn{Y = g(X) + \sigma(X) \epsilon}, where \eqn{\epsilon} is independent of the covariates
#' (Girard, Stupfler and Usseglio-Carleve 2021). [predict()][predict.expectail_model] then estimates the
#' tail of \eqn{\epsilon} from the standardised residuals. If you do not know how the covariates act, use
#' `model = "additive"`. It finds the shapes itself, and lets the tail change with the covariates too.
#'
#' * `"additive"`: every number gets a smooth curve, and every factor a shrunken effect. See [expectail_additive].
#' * `"linear"`: \eqn{g} and \eqn{\sigma} are linear. Least squares on the response, and then on its
#'   absolute residuals, is repeated with weights \eqn{1/\sigma^2}. This needs a finite variance, and
#'   makes \eqn{E|\epsilon| = 1}. So that a few rows cannot rule the fit, no weight is above that of half the
#'   scale which the residuals show where it is lowest. `robust = TRUE` uses weighted medians instead, as the
#'   paper's Remark 6 suggests. They need no moment, and make the medians of \eqn{\epsilon} and \eqn{|\epsilon|}
#'   0 and 1. They are poor where the noise is sparse at its median.
#' * `"single_index"`: both are functions of one index \eqn{\beta^T X}, estimated by weighted local lines with
#'   Epanechnikov's kernel. The unit direction \eqn{\beta} solves the best combination of the location's and the
#'   scale's equations, so either may carry the signal. `smoother = "constant"` is the paper's estimator: truncated
#'   local means, and a direction from \eqn{\sum (Y - \hat g)(X - \hat E[X | index]) = 0} alone. It is biased by
#'   several per cent in samples of a thousand. Only residuals from the interior of the index are used.
#' * `"censored"`: the linear model, with responses up to `censor_at` observed as `censor_at`. Both
#'   functions come from censored regression quantiles (Powell 1986) at several levels, which assume no
#'   law for \eqn{\epsilon}; the location is the median.
#'
#' A linear scale can turn negative, above all with many covariates or factors. `scale_link = "log"` makes its logarithm
#' linear instead, so effects multiply. It is fitted by Laplace's quasi-likelihood, with each residual corrected for its
#' leverage, or for `robust = TRUE` by the median of the logarithms of the absolute residuals.
#'
#' An observation whose linear scale is under 2% of the mean scale gives no residual, with a warning.
#' If that is so of more than a twentieth of them, the model is refused. A fit that has not converged gives a
#' warning and has `converged = FALSE`. [expectail_model] describes the checks of the model, which a printed fit
#' and its predictions report when they fail.
#'
#' @param formula,data,subset,na.action As in [stats::lm()].
#' @param offset As in [stats::lm()]: it is added to the location. `formula` may have one too.
#' @param weights Each multiplies its row's loss in the fit of the location and the scale, and only their ratios count.
#'   Every row with a positive weight gives one residual for the tail, so the residuals must not depend on the weights,
#'   which is checked. If a response is a mean over an exposure, put the exposure's logarithm in `formula`.
#' @param scale_link For `"linear"`, a string: `"identity"` or `"log"`.
#' @param model A string: one of the models above.
#' @param censor_at A number, for `"censored"`.
#' @param bandwidth For `"single_index"`, a number on the scale of the index, or `NULL` to choose it by
#'   leave-one-out cross-validation.
#' @param truncate For `smoother = "constant"`, a number: responses and residuals larger in size count as zero in
#'   the smoothers. `NULL` measures from the median, and takes \eqn{n^{2/5}} mean absolute deviations.
#' @param trim For `"single_index"`, the share of the index at each end that is not interior.
#' @param smoother For `"single_index"`, a string: `"linear"` or `"constant"`. `NULL` is `"linear"`, unless
#'   `truncate` is given.
#' @param robust Logical, for `"linear"`. Should medians take the place of means?
#' @param ... Must be empty.
#' @param cyclic For `"additive"`, a numeric vector of periods, named by the covariates that come round after them, such
#'   as `c(day = 365.25)`. The period of a date is in days, and that of a date-time in seconds.
#' @return A fit of class `expectail_regression`: see [expectail_model] and [expectail_regression] for its methods.
#' @seealso [expectile_regression()], for levels inside the data.
#' @examples
#' set.seed(1)
#' claims <- data.frame(age = runif(1000), region = gl(2, 500))
#' claims$amount <- 5 + 2 * claims$age + (1 + claims$age) * rt(1000, 4)
#' fit <- tail_regression(amount ~ age + region, claims)
#' fit
#' predict(fit, data.frame(age = c(0.2, 0.8), region = "1"), level = 0.999)
#' tail_regression(amount ~ age + region, claims, model = "additive")
#' @export
tail_regression <- function(formula, data, model = c("linear", "single_index", "censored", "additive"),
                            censor_at = NULL, bandwidth = NULL, subset, na.action, truncate = NULL, trim = 0.01,
                            smoother = NULL, robust = FALSE, weights, offset, scale_link = c("identity", "log"), ...,
                            cyclic = NULL) {
  check_dots_empty(...)
  # Earlier releases had three models, and code may pass them all as the default.
  models <- c("linear", "single_index", "censored", "additive")
  model <- check_choice(if (identical(model, models[1:3])) models else model, models, "model")
  additive <- model == "additive"
  input <- read_model(match.call(), formula, data, na.action, parent.frame(), dense = !additive)
  settings <- c(
    regression_settings(model, input$y, censor_at, robust),
    smoother_settings(model, smoother, bandwidth, truncate, trim, varies(input$weights))
  )
  link <- check_link(if (additive && missing(scale_link)) "log" else scale_link, model)
  if (!additive && !is.null(cyclic)) {
    refuse("argument", "`cyclic` applies to `model = \"additive\"` only.", "In another model, add a sine and a cosine.")
  }
  found <- if (additive) additive_fit(input, cyclic) else shared_law_fit(input, c(settings, scale_link = link))
  if (!found$converged) {
    alert("convergence", "The regression did not converge.", "Try fewer covariates, or another `model`.")
  }
  input$parts$doubts <- c(input$parts$doubts, regression_doubts(input, model), found[["doubts"]])
  fit <- c(input$parts, list(model = model), found[names(found) != "doubts"], list(calendar = model_calendar(input)))
  structure(fit, class = c("expectail_regression", "expectail_model"), format_version = format_version)
}

# The entries of a fit whose residuals have one law.
shared_law_fit <- function(input, settings) {
  design <- regression_design(input, settings$model)
  counted <- input$weights > 0
  # The columns are orthonormal, so this is the share of a constant that they explain.
  if (settings$scale_link == "log" && sum(colSums(design$x[counted, , drop = FALSE])^2) / sum(counted) < 1 - 1e-9) {
    refuse("argument", "A log link needs an intercept, or the scale would depend on the units.", "Add one.")
  }
  weights <- input$weights / mean(input$weights[counted])
  problem <- c(design["x"], input[c("y", "offset")], settings, list(weights = weights))
  found <- call_core(rs_regression, problem = problem, variables = checked_variables(input$parts))
  check_scale_fit(found, settings$model, problem)
  problem$bandwidth <- found$bandwidth
  list(
    coefficients = design$restore(found$location_coefficients %||% found$direction),
    scale_coefficients = design$restore(found$scale_coefficients), bandwidth = found$bandwidth,
    location = found$location, scale = found$scale, residuals = found$residuals, used = found$used,
    observed_share = found$observed_share, problem = problem, basis = design$basis, ranges = design$ranges,
    converged = found$converged, checks = found$checks, misfit = found$misfit, covariance = found$covariance
  )
}

check_link <- function(link, model) {
  link <- check_choice(link, c("identity", "log"), "scale_link")
  if (model != "linear" && link != if (model == "additive") "log" else "identity") {
    refuse("argument", "`scale_link` applies to `model = \"linear\"` only.", "Drop one of them.")
  }
  link
}

regression_settings <- function(model, y, censor_at, robust) {
  if (is.null(censor_at) == (model == "censored")) {
    refuse("argument", "`censor_at` and `model = \"censored\"` go together.", "Give both, or neither.")
  }
  if (check_flag(robust, "robust") && model != "linear") {
    refuse("argument", "`robust` applies to `model = \"linear\"` only.", "The other models already bound large values.")
  }
  if (model == "censored" && any(y < check_number(censor_at, "censor_at"))) {
    refuse(
      "data", sprintf("%d responses are below `censor_at`.", sum(y < censor_at)),
      "Under left censoring none can be. Check `censor_at`, or use pmax() on the response."
    )
  }
  list(model = model, censor_at = censor_at, robust = robust)
}

smoother_settings <- function(model, smoother, bandwidth, truncate, trim, weighted) {
  if (model != "single_index" && !is.null(c(bandwidth, truncate, smoother))) {
    refuse(
      "argument", "`bandwidth`, `truncate` and `smoother` apply to `model = \"single_index\"` only.", "Drop them."
    )
  }
  smoother <- smoother %||% if (is.null(truncate)) "linear" else "constant"
  if (check_choice(smoother, c("linear", "constant"), "smoother") == "linear" && !is.null(truncate)) {
    refuse("argument", "`truncate` applies to `smoother = \"constant\"` only.", "Drop one of them.")
  }
  if (smoother == "constant" && weighted) {
    refuse("argument", "The paper's estimator, `smoother = \"constant\"`, takes no `weights`.", "Use the default.")
  }
  list(
    bandwidth = if (!is.null(bandwidth)) check_number(bandwidth, "bandwidth", 0),
    truncate = if (is.null(truncate) || identical(truncate, Inf)) truncate else check_number(truncate, "truncate", 0),
    trim = check_number(trim, "trim", below = 0.4, least = 0), smoother = if (model == "single_index") smoother
  )
}

# The covariates in the `basis` that the core works in: orthonormal for a linear
# model, and centred for a single index. `restore` turns coefficients in it into the user's.
regression_design <- function(input, model) {
  x <- input$x
  index <- model == "single_index"
  x <- x[, !index | colnames(x) != "(Intercept)", drop = FALSE]
  if (ncol(x) == 0) refuse_no_covariate()
  counted <- function(values) values[input$weights > 0, , drop = FALSE]
  check_covariates(x, sum(input$weights > 0))
  basis <- list(columns = colnames(x), centre = colMeans(counted(x)) * index, map = diag(ncol(x)))
  centred <- x - rep(basis$centre, each = nrow(x))
  decomposition <- qr(counted(centred), tol = 1e-9)
  if (decomposition$rank < ncol(x)) {
    redundant <- colnames(x)[decomposition$pivot[seq(decomposition$rank + 1, ncol(x))]]
    refuse(
      "data", sprintf("The covariates are collinear: the others determine %s.", enumerate(quoted(redundant))),
      "Drop that from `formula`."
    )
  }
  if (!index) {
    basis$map <- backsolve(qr.R(decomposition), basis$map)
  }
  list(
    x = if (index) centred else centred %*% basis$map, basis = basis,
    ranges = column_ranges(counted(x)),
    restore = function(values) if (!is.null(values)) structure(drop(basis$map %*% values), names = basis$columns)
  )
}

refuse_no_covariate <- function() {
  refuse("argument", "`formula` has no covariate.", "For one sample, use extreme_expectile().")
}

check_covariates <- function(x, rows) {
  least <- 20 + 5 * ncol(x)
  if (rows < least) {
    refuse(
      "data", sprintf("`data` has too few complete rows for %d coefficients: %d.", ncol(x), rows),
      sprintf("At least %d are needed, and a tail needs several hundred.", least)
    )
  }
  check_finite_design(x)
}

# Refuses a fit whose `scales` are all within the `rounding` of its location.
check_noise <- function(scales, rounding) {
  if (max(scales) <= rounding) {
    refuse("undefined", "The fitted scale is not positive: the covariates determine the response exactly.")
  }
}

check_scale_fit <- function(found, model, problem) {
  counted <- problem$weights > 0
  check_noise(found$scale[counted], 1e-11 * max(abs(problem$y[counted])))
  # A censored response says nothing against a small scale.
  observed <- sum(problem$y > (problem$censor_at %||% -Inf) & counted)
  dropped <- observed - length(found$used)
  if (model != "single_index" && dropped > 0) {
    remedy <- if (problem$scale_link == "log") {
      "Their responses are all equal. Merge or drop those groups."
    } else {
      "The spread is not linear in the covariates. Try `scale_link = \"log\"`, or `model = \"single_index\"`."
    }
    problem <- sprintf(
      "The fitted scale is not positive, or next to zero, at %d of %d observations.", dropped, observed
    )
    if (dropped > observed / 20) refuse("undefined", problem, remedy)
    alert("scale", problem, paste("They give no residual.", remedy))
  }
  if (length(found$used) < least_for_tail) {
    refuse("undefined", "Too few residuals are left for a tail.", "Use a larger `bandwidth`, or more data.")
  }
}
