#' Conditional risk from a fitted model
#'
#' The measure of a case is its location plus its scale times the measure of the standardised residuals,
#' which `method` estimates.
#'
#' The interval adds the error of the fitted location and scale to the method's own, in quadrature on each side.
#' With \eqn{\xi} the residuals' measure, that error is the variance of \eqn{(location + \xi\, scale) / scale}
#' at the case, less its mean over the data, which the residuals absorb. `interval = "bootstrap"` resamples the
#' residuals instead, draws those above the threshold from the method's fitted tail, rebuilds the responses and
#' refits everything but the bandwidth. Its limits are those that [extreme_expectile()] describes.
#' `vignette("conditional-risk")` has the measured coverage.
#'
#' Every interval takes the model to be right. When a check in [expectail_model] speaks against that, or the fit
#' has not converged, each row carries a caution.
#'
#' A censored model gives the measure of each case's censored law, that of \eqn{\max(Y, c)}. The residuals' law is
#' completed below their censoring points by the estimate of Kaplan and Meier (1958). [via_weissman()] follows
#' Girard, Stupfler and Usseglio-Carleve (2021) instead: with \eqn{N} of \eqn{N_0} responses uncensored, it
#' multiplies the measure of the uncensored residuals by \eqn{(N/N_0)^\gamma}. That holds only far out, so a case
#' that is mostly censored gets a caution.
#'
#' An extreme estimate is exceeded more often than its level says. For a forecast, use
#' `method = via_splice(predictive = TRUE)`, which comes closer.
#'
#' @section Several steps:
#' With a `horizon`, the measure is that of the total of the next losses. It comes from simulated paths, whose
#' innovations have the residuals' own law, with the quantiles of `method` in the top sixteenth. The paths are fixed,
#' so the result needs no seed, and half of them favour large shocks. The default number leaves an error of about
#' 1%, and 2% at level 0.9999. `location` and `scale` are those of the first step.
#'
#' `interval` is then one of the method's for a quantile; [via_sample()] has none that far out.
#' The limits add three errors: the tail's, from that interval
#' at all levels at once; that of the residuals' mean; and the coefficients', by the delta method.
#' That errs on the wide side: `vignette("market-risk")` has the measured coverage.
#'
#' @inheritParams extreme_expectile
#' @param object A fit from [tail_regression()] or [arma_garch()].
#' @param newdata For a regression, a data frame of new cases; by default the observations. An ARMA-GARCH fit
#'   predicts the next step: after its own series, or after the later losses `newdata` (see [expectail_garch]).
#' @param measure A string: `"expectile"`, `"quantile"`, `"shortfall"` or `"lp_quantile"`.
#' @param p The power, for `"lp_quantile"`.
#' @param dependence A string, as in [extreme_expectile()]. The model assumes independent residuals.
#' @param fit_error Logical. `FALSE` takes the location and scale as known, except in the bootstrap.
#' @param horizon For an ARMA-GARCH fit, a whole number up to 1,000: the steps whose losses are added up.
#' @param paths A whole number, at least 10,000: the simulated paths, if `horizon` is above 1.
#' @param ... Must be empty.
#' @return An [expectail_estimate] with one row per case, level and `k`. `series` holds the case's name, and
#'   the further columns `case`, `location` and `scale` its number and fitted values. A regression's
#'   covariates follow, with the prefix `covariate_` where a name is taken, and [plot()] draws against them.
#' @examples
#' fit <- arma_garch(as_losses(EuStockMarkets)[, "DAX"], arma = c(0, 0))
#' predict(fit, level = 0.999, measure = "quantile")
#' predict(fit, level = 0.975, measure = "shortfall", horizon = 10)
#' set.seed(1)
#' predict(fit, level = 0.999, interval = "bootstrap", replicates = 200)
#' @export
predict.expectail_model <- function(object, newdata, level, measure = "expectile", k = NULL, method = via_splice(),
                                    interval = "auto", conf_level = 0.95, replicates = 2000, p = NULL,
                                    dependence = "none", fit_error = TRUE, horizon = 1, paths = 40000, ...) {
  check_call(object, ...)
  newdata <- if (!missing(newdata)) newdata
  n <- length(object$residuals)
  total <- check_horizon(horizon, paths)
  if (is_regression(object)) {
    if (total$horizon > 1) refuse("argument", "`horizon` applies to an ARMA-GARCH fit only.", "Drop it.")
    cases <- regression_cases(object, newdata)
  } else {
    if (missing(level) && !is.null(newdata)) {
      refuse("argument", "`level` is missing: the second argument is `newdata`.", "Name it: `level = `.")
    }
    object <- continued_fit(object, newdata)
    if (is_number(newdata) && newdata %in% 1:1000 && missing(horizon) && !"newdata" %in% names(sys.call())) {
      object$doubts$Horizon <- sprintf(
        "%1$g was taken as a new loss. Name it: `newdata = %1$g`, or `horizon = %1$g` for that many steps.", newdata
      )
    }
    next_time <- length(object$x) + length(object[["later"]]) + 1L
    cases <- c(list(labels = object$series, times = next_time), as.list(object$next_step), total)
  }
  measure <- chosen_measure(measure, p)
  request <- new_request(
    measure, method, interval, conf_level, dependence, NULL, replicates, n,
    powers = if (total$horizon > 1) 1 else measure$p
  )
  result <- check_defined(predict_cases(object, cases, request, read_levels(level), check_k(k, n), fit_error))
  warn_of_range(unique(result$series[has_caution(result$caution, "OutsideRange")]))
  if (is_regression(object) && is.null(newdata)) with_excluded_rows(result, object) else result
}

# The checked `horizon`, and the `paths` that simulate it.
check_horizon <- function(horizon, paths) {
  total <- list(horizon = check_count(horizon, "horizon", most = 1000), paths = check_count(paths, "paths", 1e4))
  if (horizon > 1) {
    check_size(paths, 2 * horizon + 64, "paths", "Use fewer `paths`.")
  }
  total
}

#' The result frame for checked input, with undefined rows left as they are
#' @param cases A list of `labels`, `location` and `scale`. For an ARMA-GARCH fit it has their `times`, and
#'   optionally a `horizon` and its `paths`. For a regression it has the `new` covariates and their `offset`, and
#'   optionally the raw `variables`, the `reason` that a case cannot be served and whether it is
#'   `outside` the fitted range.
#' @noRd
predict_cases <- function(fit, cases, request, levels, k, fit_error = TRUE) {
  floor <- fit$problem$censor_at
  if (!is.null(floor) && any(levels$lower == 1)) {
    refuse("level", "`level` must be above 0.5 for a censored model.", "Its lower tail is not observed.")
  }
  count <- length(cases$scale)
  check_rows(cases$scale, levels$level, k)
  if (request$interval == "bootstrap") {
    values <- request$replicates * (5 * count + length(levels$level) * (if (is.null(floor)) 1 else 2 * count) + 8)
    check_size(values, 8, "bootstrap values", "Use fewer `replicates` or cases.")
  }
  extrapolates <- abilities(request$method)$extrapolates
  predicted <- function(entry, ...) {
    call_core(
      entry, ...,
      request = request, levels = levels, k = if (extrapolates) k, location = unname(cases$location),
      scale = unname(cases$scale), fit_error = check_flag(fit_error, "fit_error")
    )
  }
  rows <- if (is_regression(fit)) {
    predicted(
      rs_predict_regression,
      problem = solved_problem(fit), new = cases$new, offset = cases$offset, stored = fit[c("location", "scale")]
    )
  } else {
    predicted(
      if (isTRUE(cases$horizon > 1)) rs_predict_total else rs_predict_garch,
      fit = stored_garch(fit), residuals = fit$residuals, times = cases$times, horizon = cases$horizon,
      paths = cases$paths
    )
  }
  rows$k <- rows$k * extrapolates
  rows[c("estimate", "lower", "upper")] <- lapply(rows[c("estimate", "lower", "upper")], pmax, floor %||% -Inf)
  sizes <- structure(rep(length(fit$residuals), count), names = cases$labels)
  result <- new_estimate(
    rows, sizes, request$measure$name, request$method$label, levels$level, request$interval, request$conf_level
  )
  case <- rep(seq_len(count), each = nrow(result) / count)
  result[c("case", "location", "scale")] <- list(case, unname(cases$location[case]), unname(cases$scale[case]))
  if (isTRUE(cases$horizon > 1)) {
    result$horizon <- cases$horizon
  }
  unserved <- which(!is.na(cases$reason[case]))
  result$status[unserved] <- cases$reason[case][unserved]
  outside <- which(cases$outside[case] & !is.na(result$estimate))
  result$caution[outside] <- add_caution(result$caution[outside], "OutsideRange")
  defined <- !is.na(result$estimate)
  for (code in model_cautions(fit)) {
    result$caution[defined] <- add_caution(result$caution[defined], code)
  }
  result$caution <- doubt_column(fit[["doubts"]], result$caution, result$level >= 0.5)
  with_covariates(result, cases[["variables"]] %||% list())
}
