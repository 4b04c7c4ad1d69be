#' Test and compare forecasts
#'
#' The tests of Nolde and Ziegel (2017), for each series and level, on the windows that all methods share.
#' They assume stationary scores of finite variance, and need many losses beyond the level to have power.
#'
#' **Comparison.** The statistic of Diebold and Mariano (1995) is the mean difference in [scores][score_forecasts] over
#' its standard error, from Parzen's kernel up to lag \eqn{2\sqrt{n}}. The light is `"green"` if the method is
#' significantly better than the benchmark, `"red"` if it is worse, and `"yellow"` otherwise. Each of those is a
#' one-sided test, while `p_value` is two-sided.
#'
#' **Calibration.** An identification function \eqn{V} has mean zero under true forecasts, and is positive for ones
#' that are too high. For an Lp-quantile \eqn{r} it is \eqn{|1\{r \ge x\} - \tau|\,|r - x|^{p-1} sign(r - x)}, and
#' for a shortfall \eqn{e} with the quantile \eqn{v} it is \eqn{e - v - (x - v)_+/(1 - \tau)}. It is taken in units of
#' each forecast. At high levels it is too skewed for normal limits, so the tests resample it, 1,999 times with a
#' fixed seed:
#' * `"simple"` is a two-sided bootstrap-t test of its mean. For a shortfall, `"one_sided"` asks only whether the
#'   risk is understated.
#' * `"conditional"` is Fisher's combination of that with a permutation test of whether \eqn{V} depends on the
#'   logarithm of the volatility, or without one, of the forecast.
#'
#' For quantiles the tests are that of Kupiec (1995) of the number of exceedances, `"kupiec"`, and those of
#' Christoffersen (1998) of their
#' `"independence"` and of both at once (`"christoffersen"`). A shortfall's quantile gets the first.
#' `vignette("backtesting")` has the measured size and power.
#'
#' **Overlap.** With a `horizon`, neighbouring outcomes share losses. Every measure then gets the resampled tests, on
#' means of \eqn{V} over blocks of four horizons, and the comparison's kernel spans at least as many lags. With under
#' 15 blocks, only too many exceedances of a quantile can be shown, by a bound on their binomial count. With no
#' exceedance at all, the p-value is the chance of that.
#'
#' @param backtest A [backtest()]; or forecasts made elsewhere, as a vector or as a matrix, data frame or named list
#'   with one column for each forecaster.
#' @param ... For `plot()`, graphical parameters. Otherwise it must be empty.
#' @param k One of the backtest's values of `k`. By default each window uses the `k` that past losses chose.
#' @param others Forecasts made elsewhere to add to a backtest of one series and level, with one row for each window.
#' @param observed,level,p For forecasts made elsewhere: the values that they were for, one level, and 2 for
#'   expectiles or 1 for quantiles.
#' @param quantile For shortfalls made elsewhere, in `backtest` or `others`: their quantiles, in the same form.
#' @param volatility For forecasts made elsewhere: the volatility behind them, as one column or one for each.
#' @param horizon For forecasts made elsewhere: the number of steps that each observation adds up.
#' @param x A comparison.
#' @param alpha A number: the size of each one-sided test behind the traffic light.
#' @return A list of class `expectail_comparison`, with the data frames `comparison` (one row for each ordered pair
#'   of methods) and `calibration` (one row for each method and test, with the `exceedances`, the number
#'   `expected`, and for daily Value at Risk at 99% the Basel `zone`). `plot()` draws the lights as a matrix.
#' @examples
#' dax <- as_losses(EuStockMarkets)[, "DAX"]
#' compare_forecasts(backtest(dax, 0.99, 1000, list(splice = via_splice(), sample = via_sample())))
#' compare_forecasts(list(low = 0.015, high = 0.028), observed = dax, level = 0.99, p = 1)
#' @export
compare_forecasts <- function(backtest, ..., k = NULL, others = NULL, observed = NULL, level = NULL, p = 2,
                              alpha = 0.05, quantile = NULL, volatility = NULL, horizon = 1) {
  check_dots_empty(...)
  alpha <- check_number(alpha, "alpha", 0, 0.5)
  if (!missing(backtest) && inherits(backtest, "expectail_backtest")) {
    if (!is.null(observed) || !is.null(level) || !missing(p) || !missing(horizon)) {
      refuse("argument", "A backtest has its own `observed`, `level`, `p` and `horizon`.", "Drop them.")
    }
    check_format(backtest)
    contests <- with_others(backtest_contests(backtest, k), backtest, others, quantile, volatility)
  } else {
    level <- check_probability(level, "level")
    contests <- list(outside_contest(backtest, "backtest", observed, level, p, quantile, volatility))
    contests[[1]]$horizon <- check_count(horizon, "horizon", most = 1000)
  }
  contests <- Filter(function(contest) length(contest$observed) >= least_windows, lapply(contests, shared_windows))
  if (length(contests) == 0) {
    refuse("undefined", "The methods share fewer than 10 windows.", "Drop the methods that fail, or use more data.")
  }
  tabulate <- function(tests) {
    tables <- lapply(contests, function(contest) {
      table <- tests(contest)
      cbind(series = rep(contest$series, nrow(table)), level = rep(contest$level, nrow(table)), table)
    })
    do.call(rbind, c(tables, make.row.names = FALSE))
  }
  result <- list(comparison = tabulate(function(it) pair_tests(it, alpha)), calibration = tabulate(calibration_tests))
  structure(
    result,
    class = "expectail_comparison", horizon = contests[[1]]$horizon, format_version = format_version,
    caution = if (inherits(backtest, "expectail_backtest")) backtest[["caution"]]
  )
}

# The fewest windows that are tested.
least_windows <- 10

pair_tests <- function(contest, alpha) {
  scores <- score_matrix(contest)
  pairs <- which(diag(ncol(scores)) == 0, arr.ind = TRUE)
  found <- call_core(
    rs_compare_scores,
    scores = lapply(seq_len(ncol(scores)), function(column) scores[, column]),
    methods = pairs[, 2], benchmarks = pairs[, 1], alpha = alpha, horizon = contest$horizon
  )
  data.frame(
    method = colnames(scores)[pairs[, 2]], benchmark = colnames(scores)[pairs[, 1]],
    windows = rep(nrow(scores), nrow(pairs)), found[c("difference", "statistic", "p_value")],
    light = c("green", "yellow", "red")[found$side + 2]
  )
}

calibration_tests <- function(contest) {
  tables <- lapply(seq_len(ncol(contest$forecasts)), function(column) {
    own <- subset_contest(contest, TRUE, column)
    found <- call_core(
      rs_calibration_tests,
      forecast = own$forecasts, quantile = own$quantiles, observed = own$observed, level = own$level, p = own[["p"]],
      scale = if (!anyNA(own$scales)) own$scales, horizon = own$horizon
    )
    found$expected <- if (is.finite(found$expected)) found$expected else NA_real_
    zone <- if (has_basel_zone(own)) basel_zone(exceeded(own)) else NA_character_
    data.frame(method = colnames(own$forecasts), windows = length(own$observed), found, zone = zone)
  })
  do.call(rbind, tables)
}

#' @export
print.expectail_comparison <- function(x, digits = 3, rows = 40, ...) {
  check_print_call(x, ...)
  shown <- function(table) {
    table[(names(table) != "series" | varies(table$series)) & !vapply(table, function(it) all(is.na(it)), TRUE)]
  }
  if (nrow(x$comparison) > 0) {
    say("Diebold-Mariano tests: green if the method beats the benchmark, red if it loses, yellow if unclear")
    cat("\n")
    print_table(shown(x$comparison), digits, rows)
    cat("\n")
  }
  say("Calibration tests: a small p-value speaks against the forecasts")
  cat("\n")
  counts <- c("series", "level", "method", "windows", "exceedances", "expected")
  print_table(shown(x$calibration[order(match(names(x$calibration), counts))]), digits, rows)
  periods <- x$calibration$windows / (attr(x, "horizon") %||% 1)
  if (any(periods * pmin(x$calibration$level, 1 - x$calibration$level) < 5)) {
    cat("\n")
    say("Caution: there are too few windows for this level, so the tests have little power.")
  }
  say_notes(caution_notes(attr(x, "caution")))
  invisible(x)
}
