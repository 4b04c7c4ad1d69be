#' Risk measures at extreme levels
#'
#' These estimate a measure of a loss \eqn{X} at a level \eqn{\tau} that may lie beyond the largest
#' observation, with an interval. They assume that each series is stationary.
#'
#' * The **quantile** (Value at Risk) is exceeded with probability \eqn{1 - \tau}.
#' * The **expectile** \eqn{e} solves \eqn{\tau E(X - e)_+ = (1 - \tau) E(e - X)_+}. It needs a tail
#'   index below 1.
#' * The **shortfall** (Expected Shortfall) is the mean of the quantiles above \eqn{\tau}. It needs
#'   a tail index below 1.
#' * The **Lp-quantile** solves the expectile's equation with both terms raised to the power
#'   \eqn{p - 1}. It needs a tail index below \eqn{1/(p - 1)}.
#'
#' @section How far the interval holds:
#' The default's 95% interval covers about that often on most real data and laws, and is wide beyond the data. It misses
#' too often when the tail turns heavier only among the last few values or beyond them, and somewhat too often under a
#' steady tail index above 0.6, for which [via_splice()] has another prior. `vignette("which-method")` has the figures,
#' and each other method's page has its own limits.
#'
#' No interval can allow for what the series has not shown, so a result has a caution in two cases. One is a dated
#' record whose extremes clearly grow more frequent or rarer, by a straight line through their [scedasis()]. The other
#' is a series of up to 1,500 values that has calm and wild spells, which is judged by how the size of each value goes
#' with the sizes before it, whatever their signs. About one independent series in 100 gets each by chance.
#'
#' @section Dependence:
#' When large losses come in clusters, variances grow by an inflation factor: the variance of the
#' number of exceedances in a block of observations, over its mean (Davison, Padoan and Stupfler
#' 2023). `"blocks"` always applies that paper's estimate. Its big blocks have length
#' \eqn{\log^2 n}, and its small ones outlast autocorrelations of 0.1 in the series and its square.
#' `"auto"` applies a like estimate only when it is significantly above 1, in those blocks or in
#' short ones of length \eqn{\log n}, and never to data that are sorted by size.
#'
#' @section Bootstrap:
#' Every method has `interval = "bootstrap"`, which follows [set.seed()]. The data are resampled, in
#' big blocks if they are taken as dependent. Values above the threshold are replaced by draws from
#' the method's fitted tail, at probabilities that keep their ranks. The limits are percentiles of the
#' replicates, moved by the bias that the replicates show.
#'
#' Under the default method each replicate has its own tail, drawn from the posterior, because one
#' fitted tail would leave out how the index may change beyond the data. The limits then come from the
#' ratios of the replicates' true measures to their estimates, and the upper limit is at least that of the true
#' measures themselves. Under the other methods the bootstrap trusts the fitted tail, and covers too rarely where that
#' is biased.
#'
#' @inheritParams expectile
#' @param x Losses, where large values are bad: a numeric vector, matrix, `ts`, `zoo`, `xts` or data frame (see
#'   [as_series()]). The measures also take [censored_claims], and a fit from [fit_tail()] or
#'   [conditional_tail()].
#' @param level Numeric vector of levels, strictly between 0 and 1. A level below 0.5 estimates the
#'   lower tail, by reflection. A result of [matching_level()] serves too.
#' @param k Whole numbers: how many of the largest observations the tail is fitted to. `NULL` lets
#'   the method choose.
#' @param method A method object: [via_splice()], or one of the other methods that its page lists.
#' @param interval A string: `"auto"` for the best interval that the method has, `"none"`,
#'   `"bootstrap"`, or one named on the method's help page.
#' @param conf_level A number: the confidence level of the interval.
#' @param dependence A string: `"auto"`, `"none"` or `"blocks"`. See "Dependence" in [extreme_expectile()].
#' @param blocks `NULL`, or the block lengths `c(big, small)`, which imply `dependence = "blocks"`.
#' @param replicates A whole number up to 10 million: the replicates of an interval that is
#'   simulated.
#' @return An [expectail_estimate]: a data frame with one row per series, level and `k`. A row that
#'   is undefined is `NA`, with the reason in `status`, under one warning for the call. If no row
#'   is defined, that is an error.
#' @examples
#' losses <- as_losses(EuStockMarkets)
#' extreme_expectile(losses, level = 0.9999)
#' extreme_quantile(losses[, "DAX"], level = c(0.001, 0.999))
#' extreme_shortfall(rivers, 0.999)
#' extreme_lp_quantile(rivers, 0.999, p = 1.5)
#' @export
extreme_expectile <- function(x, level, k = NULL, method = via_splice(), interval = "auto",
                              conf_level = 0.95, dependence = "auto", blocks = NULL,
                              replicates = 2000, na.rm = FALSE) {
  estimate_measure(x, environment(), named_measure("expectile"), level)
}

#' @rdname extreme_expectile
#' @export
extreme_quantile <- function(x, level, k = NULL, method = via_splice(), interval = "auto",
                             conf_level = 0.95, dependence = "auto", blocks = NULL,
                             replicates = 2000, na.rm = FALSE) {
  estimate_measure(x, environment(), named_measure("quantile"), level)
}

#' @rdname extreme_expectile
#' @export
extreme_shortfall <- function(x, level, k = NULL, method = via_splice(), interval = "auto",
                              conf_level = 0.95, dependence = "auto", blocks = NULL,
                              replicates = 2000, na.rm = FALSE) {
  estimate_measure(x, environment(), named_measure("shortfall"), level)
}

#' @rdname extreme_expectile
#' @export
extreme_lp_quantile <- function(x, level, p, k = NULL, method = via_splice(), interval = "auto",
                                conf_level = 0.95, dependence = "auto", blocks = NULL,
                                replicates = 2000, na.rm = FALSE) {
  estimate_measure(x, environment(), named_measure("lp_quantile", check_power(p)), level)
}

# The fewest observations that a tail is fitted to.
least_for_tail <- 10L

estimate_measure <- function(x, frame, measure, level) {
  check_defined(measure_rows(new_job(x, frame, measure), read_levels(level)))
}

# What `job_rows()` gives for a measure at `levels`.
measure_rows <- function(job, levels) {
  if (job$request$interval == "bootstrap") {
    values <- job$request$replicates * (length(levels$level) + 6)
    check_size(values, 8, "bootstrap values", "Use fewer `replicates` or levels.")
  }
  if (!is.null(claims_of(job$series))) {
    check_claims_request(job$request, levels)
  }
  job_rows(rs_measure, job, levels)
}
