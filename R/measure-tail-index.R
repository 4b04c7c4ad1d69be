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
#' * `"hill"` (Hill 1975), for heavy tails and a positive threshold: \eqn{M_1}.
#' * `"moment"` (Dekkers, Einmahl and de Haan 1989), for any tail and a positive threshold:
#'   \eqn{M_1 + 1 - 1/(2(1 - M_1^2/M_2))}.
#' * `"pickands"` (Pickands 1975), for any tail:
#'   \eqn{\log_2[(X_{(m)} - X_{(2m)})/(X_{(2m)} - X_{(4m)})]}, with
#'   \eqn{m = \lfloor k/4 \rfloor} so that it too rests on the `k` largest values.
#' * `"expectile"`, for heavy tails: \eqn{k/(k + N)}, where \eqn{N} observations exceed the sample
#'   expectile of level \eqn{1 - k/n}. Its interval needs \eqn{\gamma < 1/2}.
#' * `"lp"`, for heavy tails: the root of \eqn{\gamma / B(p, 1/\gamma - p + 1) = N/k}, where \eqn{N}
#'   observations exceed the sample Lp-quantile. Its interval needs \eqn{\gamma < 1/(2(p - 1))}.
#'
#' The `"profile"` interval, the default for `"ml"`, holds the indices that a likelihood-ratio test does not reject; its
#' lower limit is infinite if that includes -1. The `"asymptotic"` interval is normal. The `"drees"`
#' interval allows for dependence by itself: its variance is \eqn{\sum_{i=j}^k (\gamma_i - \gamma_k)^2}
#' over \eqn{k \log(k/j)} (Daouia, Padoan and Stupfler 2024), here from \eqn{j = \max(5, \sqrt{k})}.
#'
#' With `k = NULL`,
#' [choose_k()] supplies `k`: by the AMSE for `"hill"`, and otherwise by the stability of the path.
#'
#' @inheritParams extreme_expectile
#' @param estimator A string: one of the estimators of [tail_index()].
#' @param bias_reduce Logical. Should the second-order bias be removed? It applies to `"hill"` (Caeiro,
#'   Gomes and Pestana 2005), `"expectile"` (Girard, Stupfler and Usseglio-Carleve 2022) and `"lp"`.
#' @param p A number above 1, for `"lp"` only.
#' @param interval A string: `"auto"`, `"profile"`, `"asymptotic"`, `"drees"` or `"none"`.
#' @param ... Must be empty.
#' @return An [expectail_estimate] with one row per series and `k`.
#' @section Coverage:
#' The intervals ignore bias. That of Hill's index fails on laws far from Pareto, such as Student's, and that of the
#' expectile-based index on most laws: see `vignette("which-method")`. An ML index on its bound gets a caution, and
#' so does an estimator for heavy tails when the data show none.
#' @examples
#' losses <- as_losses(EuStockMarkets)
#' tail_index(losses)
#' plot(tail_index(losses[, "DAX"], k = 10:400, estimator = "hill", bias_reduce = TRUE))
#' @export
tail_index <- function(x, k = NULL, estimator = c("ml", "hill", "moment", "pickands", "expectile", "lp"),
                       bias_reduce = FALSE, p = NULL, interval = "auto", conf_level = 0.95,
                       dependence = "auto", blocks = NULL, na.rm = FALSE, ...) {
  check_dots_empty(...)
  index <- index_request(estimator, bias_reduce, p)
  job <- new_job(x, environment(), least = if (is.null(k)) least_for_tail else 2L)
  check_rows(job$series, NULL, job$k)
  dependence <- check_dependence(job$dependence, job$blocks, job$n)
  interval <- resolve_interval(interval, c(if (index$name == "ml") "profile", "asymptotic", "drees"), "this tail index")
  check_defined(index_rows(job$series, index, job$k, interval, check_probability(conf_level, "conf_level"), dependence))
}

# An estimator of the tail index, checked and ready for the core.
index_request <- function(estimator, bias_reduce = FALSE, p = NULL) {
  estimator <- check_choice(estimator, c("ml", "hill", "moment", "pickands", "expectile", "lp"), "estimator")
  if (check_flag(bias_reduce, "bias_reduce") && !estimator %in% c("hill", "expectile", "lp")) {
    refuse(
      "argument", sprintf("`bias_reduce` does not apply to the \"%s\" estimator.", estimator),
      "Set `estimator` to \"hill\", \"expectile\" or \"lp\"."
    )
  }
  if (estimator == "lp") {
    p <- check_number(p, "p", above = 1)
  } else if (!is.null(p)) {
    refuse("argument", "`p` applies to the \"lp\" estimator only.", "Set `estimator = \"lp\"`, or drop `p`.")
  }
  new_method(estimator, p = p, bias_reduce = bias_reduce, defaults = list(bias_reduce = FALSE))
}

# An estimator from index_request(), as the core reads it.
index_settings <- function(index) {
  list(index = index$name, index_p = index[["p"]], bias_reduce = index$bias_reduce)
}

# The result frame for checked input, with undefined rows left as they are.
index_rows <- function(series, index, k, interval = "asymptotic", conf_level = 0.95,
                       dependence = list(dependence = "auto")) {
  rows <- call_core(
    rs_tail_index,
    series = values_of(series), k = k, index = index_settings(index),
    interval = interval, conf_level = if (interval != "none") conf_level,
    dependence = dependence$dependence, blocks = dependence$blocks
  )
  request <- list(measure = list(name = "tail_index"), method = index, interval = interval, conf_level = conf_level)
  request_estimate(rows, series, request, source = result_source(series, request))
}
