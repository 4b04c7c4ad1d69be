#' Turn prices into losses
#'
#' The loss at time \eqn{t} is the negative log-return \eqn{-\log(P_t / P_{t-1})}, so large
#' positive values are bad days.
#'
#' Dated input is put in time order first. Dates may be `Date` or `POSIXct` values, or text in the
#' usual spellings; text that could be day-month or month-day is refused. Weeks run from Monday to
#' Sunday, and a period carries the date of its last price.
#'
#' Positive values that are unrelated from one to the next, as gross returns are, get a warning of
#' class `expectail_warning_returns`. In turn, prices that are passed to an estimator as losses get
#' one of class `expectail_warning_prices`.
#'
#' @param prices Positive prices: a numeric vector, matrix, `ts`, `zoo`, `xts`, or a data frame
#'   whose date column is the time and whose numeric columns are series.
#' @param by `"observation"` for one loss per price, or `"week"` or `"month"`, which need dates.
#' @param average Logical. Should a period's price be its mean, as in Daouia, Padoan and Stupfler
#'   (2024), and not its last?
#' @param na.rm Logical. Should rows with a missing price be dropped? A loss then spans the gap.
#' @return Losses in the form of `prices`, with its dates and series names, and one row fewer. A
#'   data.table gives a plain data frame.
#' @examples
#' head(as_losses(EuStockMarkets))
#'
#' prices <- data.frame(date = as.Date("2024-01-01") + 0:27, close = 100 + cumsum(sin(1:28)))
#' as_losses(prices, by = "week")
#' @export
as_losses <- function(prices, by = c("observation", "week", "month"), average = FALSE,
                      na.rm = FALSE) {
  by <- check_choice(by, c("observation", "week", "month"), "by")
  if (check_flag(average, "average") && by == "observation") {
    refuse("argument", "`average = TRUE` needs periods.", "Set `by` to \"week\" or \"month\".")
  }
  series <- read_series(prices, "prices")
  check_dates_distinct(series$time, "prices")
  check_prices(series, check_flag(na.rm, "na.rm"))
  table <- do.call(cbind, series$values)
  rows <- which(stats::complete.cases(table))
  table <- table[rows, , drop = FALSE]
  if (by != "observation") {
    period <- periods(series$time[rows], by)
    last <- !duplicated(period, fromLast = TRUE)
    table <- if (average) rowsum(table, period) / rle(period)$lengths else table[last, , drop = FALSE]
    rows <- rows[last]
  }
  check_length(length(rows), 2L, if (by == "observation") "`prices`" else paste("`prices` by", by))
  losses <- -log(table[-1, , drop = FALSE] / table[-length(rows), , drop = FALSE])
  rownames(losses) <- NULL
  shaped_like(prices, losses, series, rows[-1])
}

check_prices <- function(series, na.rm) {
  values <- series$values
  for (position in seq_along(values)) {
    place <- place_of(values, position, "prices")
    present <- drop_missing(values[[position]], na.rm, place, series$order)
    if (any(present <= 0)) {
      at <- which(values[[position]] <= 0)[1]
      remedy <- if (mean(present < 0) > 0.2) {
        "These look like returns or losses already. Pass losses, or minus the returns, as they are."
      } else {
        "Log-returns need positive prices. Correct or drop that row, or columns that are not prices."
      }
      problem <- sprintf(
        "%s has a price that is not positive: %s at position %d.",
        place, describe(values[[position]][at]), series$order[at] %||% at
      )
      refuse("data", problem, remedy)
    }
  }
  hint_at_returns(values, "prices")
}

# A number for each time's week or month.
periods <- function(time, by) {
  days <- calendar_days(time)
  if (is.null(days)) {
    refuse(
      "data", sprintf("`by = \"%s\"` needs dates, and `prices` has none.", by),
      "Pass a data frame with a date column, or a zoo or xts series indexed by date."
    )
  }
  if (by == "week") {
    # Day 0 is a Thursday.
    return((as.numeric(days) + 3) %/% 7)
  }
  calendar <- as.POSIXlt(days)
  12 * calendar$year + calendar$mon
}

# The matrix `losses` in the form of `prices`. `rows` are positions in time order.
shaped_like <- function(prices, losses, series, rows) {
  original <- if (is.null(series$order)) rows else series$order[rows]
  if (is.data.frame(prices)) {
    return(frame_like(prices, losses, series, rows))
  }
  if (is.matrix(prices)) {
    colnames(losses) <- colnames(prices)
  } else {
    losses <- as.vector(losses)
  }
  if (inherits(prices, "zoo")) {
    shaped <- if (is.matrix(prices)) prices[original, , drop = FALSE] else prices[original]
    zoo::coredata(shaped) <- losses
    return(shaped)
  }
  if (stats::is.ts(prices) && all(diff(rows) == 1)) {
    return(stats::ts(losses, stats::time(prices)[rows[1]], frequency = stats::frequency(prices)))
  }
  if (is.matrix(prices)) {
    rownames(losses) <- rownames(prices)[original]
  } else {
    names(losses) <- names(prices)[original]
  }
  losses
}

frame_like <- function(prices, losses, series, rows) {
  shaped <- as.data.frame(losses, optional = TRUE)
  if (!is.null(series$time)) {
    time <- structure(list(series$time[rows]), names = series$time_name %||% "date")
    shaped <- list2DF(c(time, shaped))
  }
  if (inherits(prices, "tbl_df")) {
    class(shaped) <- c("tbl_df", "tbl", "data.frame")
  }
  shaped
}
