#' expectail: tail risk with extreme expectiles
#'
#' How large can a loss be, beyond the largest one seen? Start with [extreme_quantile()] or `vignette("expectail")`. A
#' *measure* is a function, such as [extreme_expectile()]. A *method* is a small object, such as [via_splice()], that
#' every measure accepts. A *result* is a data frame with one row per series, level and `k`: see [expectail_estimate].
#'
#' @section By question:
#' * How likely is a loss, how often does it come, and what does it cost? [tail_probability()], [return_level()],
#'   [layer_premium()], [annual_risk()].
#' * What does reinsurance cost, and what does it save? [excess_of_loss()], [price_cover()], [rebase_claims()].
#' * Where does the risk come from? [portfolio_risk()], [marginal_shortfall()].
#' * How does it depend on covariates, or on today? [expectile_regression()], [tail_regression()], [arma_garch()],
#'   [conditional_tail()].
#' * Would the forecasts have worked? [backtest()].
#' * Do the assumptions hold? [tail_diagnostics()].
#'
#' @section Coming from ExtremeRisks or Expectrem:
#' Their functions are here under the same names, on five pages: [mirror-extremerisks],
#' [mirror-extremerisks-joint], [mirror-simulators], [mirror-expectrem] and [population-values]. See
#' `vignette("migration")`.
#'
#' @section Conditions:
#' Errors have class `expectail_error`, and one of `expectail_error_data`, `_level`, `_k`,
#' `_argument`, `_undefined` (the estimator does not apply), `_limit` (the request is too large),
#' `_censored`, `_format`, `_worker` and `_internal`.
#' Warnings have class `expectail_warning` and a specific class. A message
#' of class `expectail_message` says how a table was read: see [as_series()]. [cautions()] lists the reasons to doubt
#' a result.
#'
#' @section Limits:
#' A request past a limit is refused before any work is done.
#' * `k` runs from 1 to the number of observations less one.
#' * `replicates` is at most 10 million. A bootstrap keeps 8 bytes for each replicate and level.
#' * Shapes and degrees of freedom of the gamma, beta, Student and related laws in [population-values]
#'   are below 2 million.
#' * A call may plan to use 4 GB, which `options(expectail.max_memory = )` changes. That allows a
#'   result of 12.5 million rows (series times levels times values of `k`), a [backtest()] that keeps
#'   about 150 million forecasts (69 million with intervals), or 160 million simulated values.
#'
#' @section Stored objects:
#' Results and fits are plain R data, which [saveRDS()] and parallel workers can carry. Their
#' attribute `format_version` identifies their layout.
#'
#' @section Options:
#' * `expectail.threads`: the number of threads. The default is all available cores, and 2 under
#'   `R CMD check`. Results do not depend on it.
#' * `expectail.worker_threads`: the threads of each worker under a `future::plan()`, by default 1.
#' * `expectail.progress`: whether long work shows its progress. The default is [interactive()]. Backtests and
#'   studies report to the package progressr instead when that is in use, from a plan's workers too.
#' * `expectail.max_memory`: the most bytes that one call may plan to use, by default 4e9.
#'
#' @examples
#' extreme_expectile(as_losses(EuStockMarkets), level = 0.9999)
#' @useDynLib expectail, .registration = TRUE
#' @importFrom rlang %||%
"_PACKAGE"

# What is fixed when the package loads.
the <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  under_check <- nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_")) ||
    !tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")
  # 0 leaves the choice to the core, which uses all available cores.
  the$threads <- if (under_check) 2L else 0L
}
