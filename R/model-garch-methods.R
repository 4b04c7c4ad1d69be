#' Use an ARMA-GARCH fit on new data, refit it, or simulate from it
#'
#' `newdata` runs the fit's recursions on over observations that came after it, without refitting. It may overlap
#' the fitted series, by its dates or by repeating that one's last values, but it may not leave a gap. Missing values
#' are dropped if the fit had `na.rm`.
#' [predict()][predict.expectail_model] then forecasts the step after the last one.
#'
#' Values are named by their dates, and those of a `ts` keep its times.
#'
#' `simulate()` continues the series from its end. Its innovations are drawn from the residuals, and each
#' continuation draws those in their upper tail from a law of the posterior of [via_splice()]. The coefficients are
#' taken as known.
#'
#' @param object A fit from [arma_garch()].
#' @param newdata `NULL`, or one series of later losses.
#' @param ... For `update()`, the arguments of [arma_garch()] that are to change. Otherwise it must be empty.
#' @param evaluate Logical. `FALSE` gives the call in place of the new fit. Unless `x` changes, it holds the series.
#' @inheritParams expectail_model
#' @param nsim A whole number of continuations.
#' @param seed `NULL`, or a seed that is set for this call only.
#' @param horizon A whole number: the steps of each continuation.
#' @return `sigma()`, `fitted()` and `residuals()` give the scale, location and standardised residual of each
#'   observation, or of each new one. Each scale and location is a forecast from the observations before it.
#'   `update()` gives a new fit, and `simulate()` a data frame with a column for each continuation, and the
#'   attribute `"seed"` that [simulate()] describes.
#' @examples
#' dax <- as_losses(EuStockMarkets)[, "DAX"]
#' fit <- arma_garch(dax[1:1800], arma = c(0, 0))
#' head(sigma(fit, newdata = dax))
#' predict(fit, newdata = dax, level = 0.99)
#' colSums(simulate(fit, nsim = 3, seed = 1, horizon = 10))
#' @name expectail_garch
NULL

# A fit as the core restores it.
stored_garch <- function(fit) {
  coefficients <- c(if (!fit$model$include_mean) 0, unname(fit$coefficients))
  list(model = fit$model, x = fit$x, coefficients = coefficients, later = fit[["later"]])
}

# `values` that belong to the last observations of a fit, with their times.
with_times <- function(values, fit) {
  times <- utils::tail(fit[["time"]], length(values))
  if (is.null(fit[["frequency"]])) {
    structure(values, names = if (is.object(times)) format(times))
  } else if (length(values) > 0 && all(abs(diff(times) * fit$frequency - 1) < 1e-3)) {
    stats::ts(values, times[1], frequency = fit$frequency)
  } else {
    structure(values, names = format(times))
  }
}

#' @rdname expectail_garch
#' @importFrom stats sigma
#' @export
sigma.expectail_arma_garch <- function(object, newdata = NULL, ...) {
  check_call(object, ...)
  object <- continued_fit(object, newdata)
  with_times(object$scale, object)
}

#' @rdname expectail_garch
#' @export
fitted.expectail_arma_garch <- function(object, newdata = NULL, ...) {
  check_call(object, ...)
  object <- continued_fit(object, newdata)
  with_times(object$location, object)
}

#' @rdname expectail_garch
#' @export
residuals.expectail_arma_garch <- function(object, newdata = NULL, type = c("standardised", "response"), ...) {
  check_call(object, ...)
  object <- continued_fit(object, newdata)
  if (residual_type(type) == "response") {
    return(with_times((if (is.null(newdata)) object$x else object$later) - object$location, object))
  }
  with_times(if (is.null(newdata)) object$residuals else (object$later - object$location) / object$scale, object)
}

#' @rdname expectail_garch
#' @importFrom stats update
#' @export
update.expectail_arma_garch <- function(object, ..., evaluate = TRUE) {
  changes <- if (check_flag(evaluate, "evaluate")) list(...) else as.list(match.call(expand.dots = FALSE)$...)
  if (length(changes) > 0 && !all(nzchar(names(changes) %||% ""))) {
    refuse("argument", "The arguments of update() must be named.", "For new data, use `x = `.")
  }
  check_call(object, ..., .known = names(formals(arma_garch)))
  model <- object$model
  own <- new_record(
    object$x,
    times = object$time, covers = list(frequency = object[["frequency"]]), doubts = object$doubts, screened = TRUE
  )
  settings <- list(
    x = `names<-`(list(own), object$series), arma = model$orders[1:2], garch = model$orders[3:4],
    likelihood = model$likelihood, include_mean = model$include_mean, leverage = isTRUE(model$leverage),
    na.rm = isTRUE(object[["na_rm"]])
  )
  arguments <- c(changes, settings[setdiff(names(settings), names(changes))])
  if (evaluate) do.call(arma_garch, arguments) else as.call(c(quote(expectail::arma_garch), arguments))
}

#' @rdname expectail_garch
#' @importFrom stats simulate
#' @export
simulate.expectail_arma_garch <- function(object, nsim = 1, seed = NULL, horizon = nobs(object), newdata = NULL, ...) {
  check_call(object, ...)
  horizon <- check_count(horizon, "horizon")
  fit <- stored_garch(continued_fit(object, newdata))
  as_samples(simulated_values(
    rs_simulate_garch, object, nsim, seed, horizon,
    fit = fit, residuals = object$residuals, steps = horizon
  ))
}
