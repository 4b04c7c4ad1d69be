#' Marginal Expected Shortfall
#'
#' A firm's expected loss \eqn{X} given that the market's loss \eqn{Y} exceeds its quantile or
#' expectile at an extreme level. A level below 0.5 gives the mean of \eqn{X} when \eqn{Y} falls below it.
#'
#' @section The default:
#' [via_splice()] fits a line to the firm's losses on the market's `k` worst days, in the market's order, and
#' reads it at the Expected Shortfall. It does so twice: against the market's ordered losses, which is right if the
#' firm's loss is linear in them, and against the firm's own ordered losses (or gains, for a hedge), which is right
#' if the two are extreme together. The result is the median and equal tails of an even mixture of the two. Each
#' has the posterior of its shortfall, and the line's jackknife error over blocks of \eqn{\log^2 n} days, as a
#' Student law with 8 degrees of freedom. A firm whose losses are all positive has positive limits. A level among
#' the `k` days gets the sample version.
#'
#' With `k = NULL`, `k` is 1.5 times that of `via_splice(drift = FALSE)`. It is halved while both lines bend,
#' and a bend that remains gets a caution. The interval misses, without a caution, an exposure that begins
#' beyond nearly all the data, and is too narrow for one that stops growing: see `vignette("which-method")`.
#'
#' @section Other methods:
#' [via_sample()] is the mean of \eqn{X} on the days when \eqn{Y} exceeds its sample measure, with a normal
#' interval that allows for the error of that threshold.
#'
#' [via_weissman()] is the estimator of Davison, Padoan and Stupfler (2023). The mean of the firm's positive
#' losses on the days when the market exceeds its anchor is multiplied by \eqn{d^\gamma}, with the
#' firm's tail index \eqn{\gamma} and \eqn{d = k/(n(1 - \tau))}. If the anchor is not of the kind `given`,
#' \eqn{\tau} is first replaced by the market's [matching_level()]. So `given = "expectile"` with the `"quantile"`
#' anchor is the quantile-based estimator, and `given = "quantile"` with the `"laws"` anchor is the composite one.
#'
#' It assumes that both tails are heavy and that their extremes occur together, and its intervals need
#' \eqn{\gamma < 1/2}. It gets a caution when the coefficient of tail dependence (Ledford and Tawn 1996) is
#' clearly below 1. Even without one, its interval often misses: see `vignette("which-method")`. With `k = NULL`
#' it takes the firm's own `k`, or less where the share of joint extremes drifts.
#'
#' @inheritParams extreme_expectile
#' @param x The firms' losses, in any form that [extreme_expectile()] takes.
#' @param market The market's losses: one series. If both have dates, or both are `ts`, they are
#'   aligned on the times that they share. Otherwise they must have the same length.
#' @param given A string: the market's measure that defines distress.
#' @param method [via_splice()], [via_sample()] or [via_weissman()].
#' @param interval A string: `"auto"`, `"none"`, or one of the method's. A call that names `"asymptotic"`,
#'   `"adjusted"` or `"drees"` and no `method` gets [via_weissman()], whose intervals these are.
#' @param na.rm Logical. Should times at which a firm or the market is missing be dropped, for that
#'   firm?
#' @param ... Must be empty.
#' @return An [expectail_estimate] with one row per firm, level and `k`.
#' @examples
#' losses <- as_losses(EuStockMarkets)
#' marginal_shortfall(losses[, c("SMI", "CAC")], market = losses[, "DAX"], level = 0.9995)
#' @export
marginal_shortfall <- function(x, market, level, given = c("quantile", "expectile"), k = NULL,
                               method = via_splice(), interval = "auto", conf_level = 0.95,
                               dependence = "auto", blocks = NULL, na.rm = FALSE, ...) {
  check_dots_empty(...)
  given <- check_choice(given, c("quantile", "expectile"), "given")
  # These intervals are via_weissman()'s, so a call that names one and no method means that method.
  if (missing(method) && is.character(interval) && any(interval %in% c("asymptotic", "adjusted", "drees"))) {
    method <- via_weissman()
  }
  pairs <- market_pairs(x, market, na.rm)
  markets <- lapply(pairs, `[[`, "market")
  measure <- list(name = sprintf("marginal_shortfall (%s)", given), p = named_measure(given)$p)
  job <- new_job(x, environment(), measure, "marginal", series = lapply(pairs, `[[`, "firm"))
  source <- c(result_source(job$series, job$request), list(markets = markets))
  check_defined(job_rows(rs_marginal_shortfall, job, read_levels(level), markets = markets, source = source))
}
