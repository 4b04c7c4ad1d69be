# A contest is the forecasts of several methods for one series and level, with what was observed. It is a list of
# the `series`, `level`, `p` (none for a shortfall), `horizon` and `observed`, and of matrices with a column for each
# method: the `forecasts`, any `quantiles` of shortfalls, and the `scales` behind them, NA where they are unknown.

contest_matrices <- c("forecasts", "quantiles", "scales")

# That of the series `one` of a backtest, at the level in `position`.
backtest_contest <- function(one, job, position, series = "x") {
  past <- past_windows(one)
  field <- function(name) honest_forecasts(one, job, position, name)[past, , drop = FALSE]
  list(
    series = series, level = job$levels$level[position], p = job$measure[["p"]], horizon = job$horizon %||% 1L,
    observed = one$observed[past], forecasts = field("forecast"),
    quantiles = if (is_shortfall(job$measure)) field("quantile"),
    scales = matrix(one$checks[past, "scale"], length(past), length(job$requests))
  )
}

# Those of every series and level, at one `k` or else at the k that past losses chose.
backtest_contests <- function(x, k = NULL) {
  job <- x$job
  if (!is.null(k) && (length(k) != 1 || !k %in% job[["k"]] || is.null(x$series[[1]]$all))) {
    refuse_argument("k", "one of the values of k whose forecasts the backtest kept", k, "k")
  }
  pairs <- expand.grid(position = seq_along(job$levels$level), series = names(x$series), stringsAsFactors = FALSE)
  unname(Map(function(position, series) {
    one <- x$series[[series]]
    for (field in if (!is.null(k)) c("forecast", if (is_shortfall(job$measure)) "quantile")) {
      one$honest[[field]] <- matrix(one$all[[field]], length(job[["k"]]))[match(k, job[["k"]]), ]
    }
    backtest_contest(one, job, position, series)
  }, pairs$position, pairs$series))
}

#' The matrices of forecasts that were made elsewhere, in the order of the time that they or `observed` have
#' @param observed From `forecast_matrix()`.
#' @return A list of the `contest_matrices`, and the `order` of the rows of `observed`.
#' @noRd
outside_matrices <- function(forecast, arg, observed, level, quantile, volatility) {
  forecasts <- aligned_forecasts(forecast, arg, observed)
  order <- time_order(observed, forecasts)
  beside <- function(x, name, shared) {
    table <- if (is.null(x)) matrix(NA_real_, nrow(forecasts)) else aligned_forecasts(x, name, observed)
    if (ncol(table) != ncol(forecasts) && !(shared && ncol(table) == 1)) {
      refuse("data", sprintf("`%s` must have a column for each forecaster in `%s`.", name, arg))
    }
    named <- ncol(table) > 1 && setequal(colnames(table), colnames(forecasts))
    if (!named && ncol(table) > 1 && any(colnames(table) %in% colnames(forecasts))) {
      refuse("data", sprintf("`%s` has only some of the names in `%s`.", name, arg), "Give both the same names.")
    }
    table[order, if (named) colnames(forecasts) else rep_len(seq_len(ncol(table)), ncol(forecasts)), drop = FALSE]
  }
  found <- list(
    forecasts = forecasts[order, , drop = FALSE],
    quantiles = if (!is.null(quantile)) beside(quantile, "quantile", FALSE),
    scales = beside(volatility, "volatility", TRUE), order = order
  )
  if (any(found$scales <= 0, na.rm = TRUE)) {
    refuse("data", "`volatility` must be positive.", "Give the standard deviation behind each forecast.")
  }
  side <- rep_len(ifelse(level < 0.5, -1, 1), nrow(forecasts))[order]
  if (!is.null(quantile) && any(side * found$forecasts <= pmax(side * found$quantiles, 0) * (1 - 1e-9), na.rm = TRUE)) {
    refuse(
      "data", sprintf("`%s` has a shortfall that is not a loss beyond its `quantile`.", arg),
      "Give both as losses, which are positive at a level above 0.5, and check that they are not swapped."
    )
  }
  found
}

# The contest of forecasts that were made elsewhere. `level` may have a value for each observation.
outside_contest <- function(forecast, arg, observed, level, p, quantile, volatility = NULL) {
  observed <- forecast_matrix(observed, "observed", any(check_level(level) >= 0.5))
  check_single(as.data.frame(observed), "observed")
  if (!length(level) %in% c(1, nrow(observed))) {
    refuse_argument("level", "one level, or one for each observation", level, "level")
  }
  found <- outside_matrices(forecast, arg, observed, level, quantile, volatility)
  c(found[contest_matrices], list(
    series = "x", level = as.double(if (length(level) > 1) level[found$order] else level),
    p = if (is.null(quantile)) check_power(p), horizon = 1L, observed = observed[found$order, 1]
  ))
}

# The `contests` of the backtest `x`, joined by `others`.
with_others <- function(contests, x, others, quantile, volatility) {
  if (is.null(others) && is.null(quantile %||% volatility)) {
    return(contests)
  }
  if (is.null(others) || length(contests) > 1) {
    refuse(
      "argument", "`others` needs a backtest of one series and one level.",
      "`quantile` and `volatility` go with it."
    )
  }
  if (is.null(quantile) == is_shortfall(x$job$measure)) {
    refuse("argument", "Forecasts of the shortfall, and no others, need their `quantile`.", "Give it with `others`.")
  }
  times <- x$series[[1]]$time[past_windows(x$series[[1]])]
  windows <- structure(matrix(0, length(times)), times = if (!is.null(calendar_days(times))) times)
  found <- outside_matrices(others, "others", windows, contests[[1]]$level, quantile, volatility)
  contests[[1]][contest_matrices] <- Map(cbind, contests[[1]][contest_matrices], found[contest_matrices])
  contests
}

subset_contest <- function(contest, windows, methods) {
  contest[contest_matrices] <- lapply(contest[contest_matrices], function(table) table[windows, methods, drop = FALSE])
  contest$observed <- contest$observed[windows]
  contest
}

# Drops the methods with no forecast at all, and then the windows that a method lacks.
shared_windows <- function(contest) {
  given <- !is.na(contest$forecasts + (contest$quantiles %||% 0))
  methods <- colSums(given) > 0
  windows <- any(methods) & rowSums(given) == sum(methods) & !is.na(contest$observed)
  subset_contest(contest, windows, methods)
}

# Whether each observation lies beyond each method's forecast, or beyond its quantile for a shortfall.
exceeded <- function(contest) {
  sign(contest$observed - (contest$quantiles %||% contest$forecasts)) == if (contest$level < 0.5) -1 else 1
}
