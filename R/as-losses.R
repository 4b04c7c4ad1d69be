#' Turn prices or gains into losses
#'
#' The loss at time \eqn{t} is the negative log-return \eqn{-\log(P_t / P_{t-1})}, so large
#' positive values are bad days.
#'
#' Dated input is put in time order first. [as_series()] describes how a table is read: long or wide, with quotes, and
#' with dates in many forms. Weeks run from Monday to Sunday, and a period carries the date of its last price. A jump
#' that looks like an unadjusted split gets a warning of class `expectail_warning_suspect`.
#'
#' Positive values that are unrelated from one to the next, as gross returns are, get a warning of
#' class `expectail_warning_returns`. In turn, prices that are passed to an estimator as losses get
#' one of class `expectail_warning_prices`.
#'
#' @param prices Positive prices, or gains: a numeric vector, matrix, `ts`, `zoo`, `xts` or data frame.
#' @param from A string. `"gains"` takes returns or profits, and only changes the sign of the columns of values.
#' @param by `"observation"` for one loss per price, or `"week"` or `"month"`, which need dates.
#' @param average Logical. Should a period's price be its mean, as in Daouia, Padoan and Stupfler
#'   (2024), and not its last?
#' @param na.rm Logical. Should rows with a missing price be dropped? A loss then spans the gap. A series that starts
#'   late or ends early needs no `na.rm`, and has `NA` losses there. In a wide table a dropped row is lost to every
#'   series, with a warning if that costs one of them over a tenth of its prices.
#' @inheritParams as_series
#' @return Losses in the form of `prices`, with its dates and series names, and for prices one row fewer for each
#'   series. A data.table of prices gives a plain data frame.
#' @examples
#' head(as_losses(EuStockMarkets))
#'
#' prices <- data.frame(date = as.Date("2024-01-01") + 0:27, close = 100 + cumsum(sin(1:28)))
#' as_losses(prices, by = "week")
#' as_losses(c(0.01, -0.03), from = "gains")
#' @export
as_losses <- function(prices, by = c("observation", "week", "month"), average = FALSE,
                      na.rm = FALSE, time = NULL, series = NULL, value = NULL, from = c("prices", "gains")) {
  by <- check_choice(by, c("observation", "week", "month"), "by")
  if (check_flag(average, "average") && by == "observation") {
    refuse("argument", "`average = TRUE` needs periods.", "Set `by` to \"week\" or \"month\".")
  }
  if (!missing(prices) && inherits(prices, "expectail_tail")) {
    refuse_argument("prices", "numbers", prices, "data")
  }
  if (!is.null(time %||% series %||% value)) {
    prices <- with_roles(prices, list(time = time, series = series, value = value), "prices")
  }
  if (check_choice(from, c("prices", "gains"), "from") == "gains") {
    if (by != "observation") refuse("argument", "`by` applies to prices only.", "Add up each period's gains first.")
    return(negated(prices, check_flag(na.rm, "na.rm")))
  }
  input <- check_dates_distinct(warn_of_doubts(read_series(prices, "prices", prices = TRUE), "prices"), "prices")
  check_prices(input, given_in_each(input, na.rm, "prices"))
  groups <- lapply(input, function(record) record$key$group)
  tables <- lapply(unname(split(input, match(groups, unique(groups)))), function(own) {
    place <- if (is.null(groups[[1]])) "`prices`" else sprintf("Series %s of `prices`", quoted(names(own)[1]))
    table_losses(if (na.rm) shared_times(own, lapply(own, `[[`, "slots")) else own, by, average, place)
  })
  stacked <- function(part, join) do.call(join, lapply(tables, `[[`, part))
  found <- if (length(tables) == 1) tables[[1]] else Map(stacked, names(tables[[1]]), c(rbind, c, c))
  shaped <- if (is.data.frame(prices)) frame_like(prices, found, input) else shaped_like(prices, found, input)
  labels <- names(groups[[1]])
  differenced <- list(by = by, groups = unique(groups), dates = lapply(tables, function(own) as.double(own$times)))
  as_known_losses(shaped, input, if (!is.null(labels)) list(series = labels, differenced = differenced))
}

# The positions in the input of the columns of values behind the `series`.
value_positions <- function(series) {
  unique(vapply(series, function(record) record$key$position %||% 1L, 0L))
}

# The `losses` of these `series` with what a later reading cannot see: the `known` facts, the doubts about their table,
# and which names only sound like gains.
as_known_losses <- function(losses, series, known = list()) {
  names <- unique(unlist(lapply(series, function(record) record$key$column)))
  gains <- any(is_named(name_words(c(names, names(series))), "gains"))
  known <- Filter(length, c(known, list(doubts = series[[1]]$doubts, losses = if (gains) names)))
  if (length(known) > 0) with_stated(losses, known) else losses
}

# The `gains` with the sign of their values changed, and for `na.rm` without the rows in which one is missing.
negated <- function(gains, na.rm) {
  # The table stays whole, so a later reading finds its doubts again.
  series <- without_doubts(read_series(gains, "prices"), names(caution_table))
  for (name in attr(gains, "expectail_roles")$losses[1]) {
    alert("caution", sprintf("`%s` was made by as_losses(), so a change of sign turns it back into gains.", name))
  }
  given_in_each(series, TRUE, "prices")
  at <- value_positions(series)
  if (is.data.frame(gains)) {
    for (column in at) gains[[column]] <- -(if (is.numeric(gains[[column]])) as_numbers else identity)(gains[[column]])
  } else if (is.matrix(gains)) {
    gains[, at] <- -gains[, at]
  } else {
    gains <- -gains
  }
  # A ts cannot lose a row without losing its times.
  if (na.rm && !stats::is.ts(gains)) {
    kept <- stats::complete.cases(if (is.null(dim(gains))) as.double(gains) else as.data.frame(gains)[at])
    gains <- if (all(kept)) gains else if (is.null(dim(gains))) gains[kept] else gains[kept, , drop = FALSE]
  }
  as_known_losses(gains, series)
}

#' The losses of series that stand side by side
#' @return A list of the matrix of `losses`, and the input's `rows` and the `times` at which they end.
#' @noRd
table_losses <- function(series, by, average, place) {
  each <- lapply(series, `[[`, "slots")
  slots <- if (all_identical(each)) each[[1]] else sort(unique(unlist(each)))
  table <- matrix(NA_real_, length(slots), length(series))
  for (position in seq_along(series)) {
    at <- if (length(each[[position]]) == length(slots)) seq_along(slots) else match(each[[position]], slots)
    table[at, position] <- series[[position]]$values
  }
  # Each row of the table takes its row and its time from a series that has it.
  whole <- match(length(slots), lengths(each))
  part <- function(name) do.call(c, unname(lapply(series, `[[`, name)))[match(slots, unlist(each))]
  rows <- if (is.na(whole)) part("rows") else series[[whole]]$rows
  times <- if (is.na(whole)) part("times") else series[[whole]]$times
  if (by != "observation") {
    period <- period_numbers(times, by)
    last <- !duplicated(period, fromLast = TRUE)
    table <- if (average) rowsum(table, period) / rle(period)$lengths else table[last, , drop = FALSE]
    rows <- rows[last]
    times <- times[last]
  }
  check_length(length(rows), 2L, if (by == "observation") place else paste(place, "by", by))
  losses <- -log(table[-1, , drop = FALSE] / table[-length(rows), , drop = FALSE])
  list(losses = unname(losses), rows = rows[-1], times = times[-1])
}

# `given` says which prices of each series are not missing.
check_prices <- function(input, given) {
  for (position in seq_along(given)) {
    place <- place_of(input, position, "prices")
    prices <- input[[position]]$values[given[[position]]]
    rows <- input[[position]]$rows[given[[position]]]
    if (any(prices <= 0)) {
      at <- which(prices <= 0)[1]
      remedy <- if (mean(prices < 0) > 0.2) {
        "These look like returns or losses already. Pass losses as they are, and for returns use `from = \"gains\"`."
      } else {
        "Log-returns need positive prices. Correct or drop that row, or name the columns of prices as `value`."
      }
      found <- sprintf("%s at position %d", describe(prices[at]), rows[at])
      refuse("data", sprintf("%s has a price that is not positive: %s.", place, found), remedy)
    }
    # A reverse split is a jump the other way.
    input[[position]]$doubts <- Filter(length, list(
      Split = rows[1 + call_core(rs_splits, jumps = abs(diff(log(prices))))]
    ))
  }
  hint_at_returns(values_of(warn_of_doubts(input, "prices")), "prices")
}

# What `table_losses()` has `found`, in the form of `prices`.
shaped_like <- function(prices, found, series) {
  rows <- found$rows
  value <- value_positions(series)
  losses <- if (is.matrix(prices)) `colnames<-`(found$losses, colnames(prices)[value]) else found$losses[, 1]
  if (inherits(prices, "zoo")) {
    shaped <- if (is.matrix(prices)) prices[rows, value, drop = FALSE] else prices[rows]
    zoo::coredata(shaped) <- losses
    return(shaped)
  }
  if (stats::is.ts(prices) && all(diff(rows) == 1)) {
    return(stats::ts(losses, stats::time(prices)[rows[1]], frequency = stats::frequency(prices)))
  }
  if (is.matrix(prices)) `rownames<-`(losses, rownames(prices)[rows]) else `names<-`(losses, names(prices)[rows])
}

frame_like <- function(prices, found, series) {
  columns <- plain_columns(prices, "prices")$columns
  losses <- `names<-`(array_columns(found$losses, "prices"), make.unique(names(columns)[value_positions(series)]))
  time <- if (!is.null(found$times)) `names<-`(list(found$times), series[[1]]$covers$column %||% "date")
  labels <- lapply(columns[names(series[[1]]$key$group)], `[`, found$rows)
  shaped <- list2DF(c(labels, time, losses))
  if (inherits(prices, "tbl_df")) {
    class(shaped) <- c("tbl_df", "tbl", "data.frame")
  }
  grouped <- inherits(prices, "grouped_df") && length(labels) > 0 && requireNamespace("dplyr", quietly = TRUE)
  if (grouped) dplyr::grouped_df(shaped, names(labels)) else shaped
}
