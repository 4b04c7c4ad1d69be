#' What kind of tail is this?
#'
#' One call that says in words what the tail looks like and which methods suit it, and plots the
#' evidence.
#'
#' The tail is said to bend when the index of [via_splice()] more likely than not rises, or falls, by at
#' least 0.25 between the lower and the upper half of the tail, unless it is negative in both. Half that
#' change is enough if the maximum likelihood index lies outside the upper half's 95% interval, on the lower
#' half's side. The tail here is the top eighth of the data, or more in a small sample, and is halved on
#' the scale of log ranks.
#'
#' The tail is called heavy or short when the 95% interval that [tail_index()] gives at the same `k` lies above or below
#' zero. That interval ignores bias, so a few hundred values often give no verdict, or too light a one.
#'
#' The top panels show the index along the tail, which past the largest value rests on the prior, and the frequency of
#' extremes in time, each with its 95% band. The other six show:
#'
#' 1. The tail index against `k`, with bands. Trust a stretch where it is flat.
#' 2. The scaled log-spacings \eqn{i (\log X_{(i)} - \log X_{(i+1)})} against exponential quantiles.
#'    A Pareto tail gives a line with slope \eqn{\gamma}.
#' 3. The same with expectiles on both axes, which is smoother.
#' 4. The mean excess over a threshold: rising for a heavy tail, flat for a light one, and falling for
#'    a short one.
#' 5. The quantiles of [via_splice()], with their band, against the data.
#' 6. The share of exceedances that another follows, by lag. Bars above the dashed line, a 97.5%
#'    bound under independence, show clustering.
#'
#' @inheritParams test_tail
#' @param x One series of losses. For the methods, the diagnostics.
#' @param k A whole number of largest observations. The default is that of [via_splice()], with
#'   `drift = FALSE` for the estimates and tests that assume one index.
#' @param ... Must be empty.
#' @return A list of class `expectail_diagnostics`. It has the `verdict` (`"heavy"`, `"light"` or
#'   `"short"`), the `index` at `k`, the index `paths`, the two `tests` of [test_tail()] (`NULL` where
#'   one does not apply), and the values that are plotted. Its `profile` has the index `along` the tail
#'   and on its two `halves`, the `change` between them, whether it `bends`, and the probability of an
#'   `infinite_mean`. It is `NULL` where no drifting index can be fitted. `scedasis` is the test of stationarity of
#'   [scedasis()].
#' @examples
#' diagnostics <- tail_diagnostics(as_losses(EuStockMarkets)[, "DAX"])
#' diagnostics
#' plot(diagnostics)
#' @export
tail_diagnostics <- function(x, k = NULL, dependence = "auto", blocks = NULL, na.rm = FALSE, ...) {
  check_dots_empty(...)
  job <- new_job(x, environment(), least = 20L)
  series <- warn_of_doubts(check_single(job$series, "x"))
  x <- series[[1]]$values
  n <- job$n
  setting <- check_dependence(job$dependence, job$blocks, n)
  given <- check_single_k(job$k, n)
  # The tests leave the doubts about the data to `index`.
  bare <- list(x = new_record(x, screened = TRUE))
  k <- call_core(rs_tail_summary, x = x, k = given, lags = 0)$k
  depths <- unique(as.integer(seq(min(5, k), max(min(3 * k, n / 2), k), length.out = 200)))
  index_at <- function(estimator, k, ...) index_rows(series, index_request(estimator), k, ..., dependence = setting)
  index <- check_defined(index_at("ml", k, "profile"))
  test <- function(null, k) {
    tryCatch(test_tail(bare, k, null, job$dependence, job$blocks), expectail_error_undefined = function(error) NULL)
  }
  tests <- list(heavy = test("heavy", NULL), light = test("light", k))
  profile <- tryCatch(
    index_profile(x, given, setting, index$estimate),
    expectail_error_undefined = function(error) NULL
  )
  diagnostics <- list(
    verdict = if (index$lower > 0) "heavy" else if (index$upper < 0) "short" else "light",
    index = index,
    paths = do.call(rbind, lapply(c("ml", "moment", "hill"), index_at, k = depths)),
    tests = tests,
    fit = extreme_quantile(list(x = series[[1]]), 1 - 0.5 / n, given, dependence = job$dependence, blocks = job$blocks),
    profile = profile,
    scedasis = tryCatch(
      scedasis_test(x, seq_len(n), "x", NULL, if (job$dependence == "none") "none" else "auto"),
      expectail_error_undefined = function(error) NULL
    )
  )
  summaries <- call_core(rs_tail_summary, x = x, k = k, depths = depths, lags = min(25, n %/% 4))
  structure(c(diagnostics, summaries), class = "expectail_diagnostics", format_version = format_version)
}

# The least change in the index that is called a bend. Over two factors of ten in probability, it changes an
# extrapolated scale threefold. The prior shrinks the change, so that noise seldom reaches it.
least_bend <- 0.25

# The drifting index of the values `x`, for a checked `k` and dependence `setting`. `one_index` is the
# estimate that takes the index to be constant.
index_profile <- function(x, k, setting, one_index) {
  profile <- call_core(rs_index_profile, x = x, k = k, dependence = setting$dependence, blocks = setting$blocks)
  profile[c("along", "halves")] <- lapply(profile[c("along", "halves")], list2DF)
  names(profile$change) <- c("estimate", "lower", "upper")
  change <- profile$change[["estimate"]]
  far <- profile$halves[2, ]
  misleading <- if (change < 0) one_index > far$upper else one_index < far$lower
  profile$bends <- abs(change) >= (if (misleading) least_bend / 2 else least_bend) && any(profile$halves$estimate > 0)
  profile
}
