#' Estimate the tail index
#'
#' The tail index \eqn{\gamma} is positive for a heavy tail, where \eqn{P(X > x)} falls like
#' \eqn{x^{-1/\gamma}}; zero for a light one; and negative for a short one, which has an endpoint.
#' With \eqn{X_{(1)} \ge X_{(2)} \ge \dots} and \eqn{M_j} the mean of
#' \eqn{(\log X_{(i)} - \log X_{(k+1)})^j} over \eqn{i \le k}, the estimators are:
#'
#' * `"ml"`, for any tail: the global maximum of the generalized Pareto likelihood of the excesses
#'   over \eqn{X_{(k+1)}}, for \eqn{\gamma \ge -1/2}. If more than a tenth of them are zero through
#'   ties, only the strict exceedances are used.
#' * `"hill"`, for heavy tails and a positive threshold: \eqn{M_1}.
#' * `"moment"`, for any tail and a positive threshold: \eqn{M_1 + 1 - 1/(2(1 - M_1^2/M_2))}.
#' * `"pickands"`, for any tail: \eqn{\log_2[(X_{(m)} - X_{(2m)})/(X_{(2m)} - X_{(4m)})]}, with
#'   \eqn{m = \lfloor k/4 \rfloor} so that it too rests on the `k` largest values.
#' * `"expectile"`, for heavy tails: \eqn{k/(k + N)}, where \eqn{N} observations exceed the sample
#'   expectile of level \eqn{1 - k/n}. Its interval needs \eqn{\gamma < 1/2}.
#'
#' The `"asymptotic"` interval is normal, and ignores the bias that grows with `k`.
#'
#' @inheritParams extreme_expectile
#' @param estimator A string: one of the estimators above.
#' @param interval A string: `"auto"`, `"asymptotic"` or `"none"`.
#' @param ... Must be empty.
#' @return An [expectail_estimate] with one row per series and `k`.
#' @examples
#' losses <- as_losses(EuStockMarkets)
#' tail_index(losses)
#' plot(tail_index(losses[, "DAX"], k = 10:400, estimator = "hill"))
#' @export
tail_index <- function(x, k = NULL, estimator = c("ml", "hill", "moment", "pickands", "expectile"),
                       interval = "auto", conf_level = 0.95, dependence = "auto", blocks = NULL,
                       na.rm = FALSE, ...) {
  check_dots_empty(...)
  estimator <- check_choice(estimator, c("ml", "hill", "moment", "pickands", "expectile"), "estimator")
  series <- clean_series(x, na.rm, if (is.null(k)) least_for_tail else 2L, varying = TRUE)
  k <- check_k(k, min(lengths(series)))
  check_rows(series, NULL, k)
  dependence <- check_dependence(dependence, blocks, min(lengths(series)))
  interval <- resolve_interval(interval, "asymptotic", "a tail index")
  conf_level <- check_conf_level(conf_level)
  rows <- call_core(
    rs_tail_index,
    series = series, k = k, estimator = estimator, conf_level = if (interval != "none") conf_level,
    dependence = dependence$dependence, blocks = dependence$blocks
  )
  check_defined(new_estimate(rows, lengths(series), "tail_index", estimator, NA_real_, interval, conf_level))
}
