#' Return levels and return periods
#'
#' The return level of `period` years is exceeded once in that time, on average: it is the quantile at level
#' \eqn{1 - 1/(period \times per\_year)}. The return period of a loss is one over the yearly number of exceedances. The
#' chance that a given year sees one is about \eqn{1 - e^{-1/period}}. Both assume that each series is stationary, which
#' [scedasis()] tests.
#'
#' Where large values come in clusters, as storms and crises do, the exceedances of one cluster count separately.
#' `clusters = TRUE` counts each cluster once, by multiplying `per_year` by the [extremal_index()]. That gives the level
#' of a model for yearly maxima, and the interval then allows for the error of the index too.
#'
#' A loss beyond the fitted endpoint has an infinite period, and a caution. The intervals are those of
#' [extreme_quantile()] and [tail_probability()], and take `per_year` as known. They miss too often where a rare kind of
#' large loss is absent from the sample: see `vignette("claims")`.
#'
#' @inheritParams tail_probability
#' @param period Numeric vector of years, each longer than the mean time between observations.
#' @param per_year The mean number of observations in a year: one number, or one for each series. `NULL` reads it from
#'   the times: see "Observations in a year" in [as_series()]. For unequal deductibles, see [censored_claims].
#' @param clusters Logical. Should clusters of exceedances be counted, in place of exceedances?
#' @return An [expectail_estimate] with the further columns `period` or `loss`, `per_year`, and for clusters
#'   `extremal_index`. Its plot shows the fitted curve over the data.
#' @examples
#' return_level(Nile, period = c(10, 100))
#' dax <- as_losses(EuStockMarkets)[, "DAX"]
#' return_period(dax, loss = 0.05, clusters = TRUE)
#' plot(return_level(dax, 50))
#' @export
return_level <- function(x, period, per_year = NULL, k = NULL, method = via_splice(), interval = "auto",
                         conf_level = 0.95, dependence = "auto", blocks = NULL, replicates = 2000, na.rm = FALSE,
                         clusters = FALSE) {
  period <- check_amounts(period, "period", 0)
  job <- new_job(x, environment(), list(name = "return_level", p = 1))
  by_event_rate(job, per_year, clusters, function(job, rates) {
    result <- level_rows(job, period, rates[1])
    if (length(rates) == 1 || job$request$interval == "none") {
      return(result)
    }
    job$request$interval <- "none"
    shifts <- lapply(rates[-1], function(rate) level_rows(job, pmax(period, 2 / rate), rate)$estimate - result$estimate)
    widened(result, pmin(shifts[[1]], 0), shifts[[2]])
  })
}

#' @rdname return_level
#' @export
return_period <- function(x, loss, per_year = NULL, k = NULL, method = via_splice(), interval = "auto",
                          conf_level = 0.95, dependence = "auto", blocks = NULL, replicates = 2000, na.rm = FALSE,
                          clusters = FALSE) {
  asked <- list(loss = check_amounts(loss, "loss"))
  by_event_rate(cover_job(x, environment(), "return_period"), per_year, clusters, function(job, rates) {
    result <- period_rows(job, asked, rates[1])
    if (length(rates) == 1) result else widened(result, log(rates[1] / rates[3]), log(rates[1] / rates[2]), TRUE)
  })
}

level_rows <- function(job, period, rate) {
  prob <- 1 / (period * rate)
  if (any(prob >= 1)) {
    refuse(
      "argument", sprintf("`period` is %s years, but the mean time between events is %.3g.", min(period), 1 / rate),
      "No level is exceeded that often. Use a longer period, and check `per_year`."
    )
  }
  levels <- list(level = 1 - prob, prob = pmin(prob, 1 - prob), lower = as.integer(prob > 0.5))
  with_asked(measure_rows(job, levels), list(period = period), job)
}

period_rows <- function(job, asked, rate) {
  result <- cover_rows(job, asked)
  periods <- function(prob) 1 / (rate * prob)
  with_columns(result, lapply(list(estimate = result$estimate, lower = result$upper, upper = result$lower), periods))
}

# The `result` with an independent error that would move its estimates `down` or `up`, or their logarithms.
widened <- function(result, down, up, logarithms = FALSE) {
  to <- if (logarithms) log else identity
  from <- if (logarithms) exp else identity
  limit <- function(own, shift, sign) {
    moved <- from(to(result$estimate) + sign * sqrt((to(own) - to(result$estimate))^2 + shift^2))
    ifelse(is.finite(result$estimate) & !is.na(moved), moved, own)
  }
  with_columns(result, list(lower = limit(result$lower, down, -1), upper = limit(result$upper, up, 1)))
}

#' What `by_rate()` gives for the rate of exceedances, or of their `clusters`
#' @param rows A function of a job and its events in a year. For `clusters` their limits follow.
#' @noRd
by_event_rate <- function(job, per_year, clusters, rows) {
  if (check_flag(clusters, "clusters") && !is.null(claims_of(job$series))) {
    refuse_claims("The extremal index", "Use `clusters = FALSE`.")
  }
  model <- conditional_of(job$series)
  if (clusters && steps_per_loss(model) > 1) {
    refuse("argument", "`clusters` applies to single observations, not to their maximum or total.", "Drop it.")
  }
  by_rate(job, per_year, function(job, rate) {
    series <- if (is.null(model) || !clusters) job$series else residual_series(job$series)
    index <- if (clusters) check_defined(cluster_rows(series, NULL, NULL, job$conf_level))
    result <- rows(job, rate$per_year * if (clusters) c(index$estimate, index$lower, index$upper) else 1)
    result <- with_asked(result, c(list(per_year = rate$per_year), extremal_index = index$estimate), job)
    for (code in if (clusters) c("FewClusters", "Thinned")) {
      if (has_caution(index$caution, code)) result$caution <- add_caution(result$caution, code)
    }
    result
  })
}

# The results of `rows()` for each series of a `job`, as a job of its own with its rate, bound and checked.
by_rate <- function(job, per_year, rows) {
  series <- with_rates(job$series, per_year)
  bound_rows(lapply(seq_along(series), function(at) rows(replace(job, "series", list(series[at])), series[[at]]$rate)))
}

bound_rows <- function(parts) {
  check_defined(if (length(parts) == 1) parts[[1]] else do.call(rbind, parts))
}
