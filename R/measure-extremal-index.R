#' How extremes cluster in time
#'
#' The extremal index \eqn{\theta} is one over the mean number of exceedances in a cluster: 1 if large values come
#' alone, and 1/3 if they come in threes. With \eqn{T_i} the \eqn{m} times between the exceedances of the
#' \eqn{(k+1)}th largest value, the estimators are:
#'
#' * `"intervals"` (Ferro and Segers 2003), which needs no tuning:
#'   \eqn{2 (\sum (T_i - 1))^2 / (m \sum (T_i - 1)(T_i - 2))}, and at most 1.
#' * `"gaps"` (Suveges and Davison 2010): maximum likelihood, where exceedances at most `run` apart share a cluster. It
#'   is more precise, but too high if clusters have longer gaps, and a little too low for independent data.
#'
#' The interval is normal for \eqn{\log\theta}. For \eqn{C} clusters whose sizes have the squared coefficient of
#' variation \eqn{v}, its variance is \eqn{(1 + v)/C} for `"intervals"` and \eqn{v/C} for `"gaps"`, whose upper limit
#' also allows for clusters that meet by chance. It is that of the index at this threshold, and ignores how that changes
#' further out: plot a path over `k`. The series must be stationary and equally spaced, so a trend or a season looks
#' like clustering. `vignette("claims")` gives the coverage.
#'
#' @inheritParams extreme_expectile
#' @param k Whole numbers of exceedances. The default is \eqn{\min(n/10, 4\sqrt{n})}, and at least 10.
#' @param estimator A string: `"intervals"` or `"gaps"`.
#' @param run A whole number, for `"gaps"` only. The default is 1.
#' @param interval A string: `"auto"`, `"asymptotic"` or `"none"`.
#' @return An [expectail_estimate] with one row per series and `k`.
#' @seealso [return_level()], which can count clusters.
#' @examples
#' losses <- as_losses(EuStockMarkets)
#' extremal_index(losses)
#' plot(extremal_index(losses[, "DAX"], k = 20:200))
#' @export
extremal_index <- function(x, k = NULL, estimator = c("intervals", "gaps"), run = NULL, interval = "auto",
                           conf_level = 0.95, na.rm = FALSE) {
  if (check_choice(estimator, c("intervals", "gaps"), "estimator") == "gaps") {
    run <- check_count(run %||% 1, "run")
  } else if (!is.null(run)) {
    refuse("argument", "`run` applies to the \"gaps\" estimator only.", "Set `estimator = \"gaps\"`, or drop `run`.")
  }
  job <- new_job(x, environment(), least = 2L * least_for_tail)
  check_rows(job$series, NULL, job$k)
  interval <- resolve_interval(interval, "asymptotic", "an extremal index")
  check_defined(cluster_rows(job$series, job$k, run, check_probability(conf_level, "conf_level"), interval))
}

cluster_rows <- function(series, k, run, conf_level, interval = "asymptotic") {
  wanted <- if (interval != "none") conf_level
  rows <- call_core(rs_extremal_index, series = values_of(series), k = k, run = run, conf_level = wanted)
  request <- list(
    measure = list(name = "extremal_index"), interval = interval, conf_level = conf_level,
    method = list(label = if (is.null(run)) "intervals" else sprintf("gaps(run = %d)", run))
  )
  result <- request_estimate(rows, series, request)
  missing <- vapply(series, function(record) length(record$covers$missing), 0)
  own <- result$series %in% names(series)[missing / (missing + lengths(values_of(series))) > doubtful_share]
  result$caution[own] <- add_caution(result$caution[own], "Thinned")
  result
}
