#' One series, with all that is known about it
#'
#' Functions hand on a named list of these, which they call `series`. Later steps may add a `pairing`, from
#' `with_pairing()`, and a `rate`, from `with_rates()`. That of a conditional tail has its model as `conditional`, and
#' claims that were `rebased` have the year that they were rebased `to`, and each `year`'s `exposure` and `threshold`.
#' @param values Doubles, in time order.
#' @param key The labels of the series' `group` in a long table, and the name and `position` of its `column`.
#' @param rows,size The input's row of each value, and the number of rows that the input has.
#' @param slots The place of each value among the rows of its group.
#' @param times Dates, date-times or numbers, if the values have any.
#' @param periods In place of `times`, the years or months that each label several values.
#' @param covers What turns times into the time that the series covers: their `unit` in years, the `frequency` of a
#'   ts, the times of values that were `missing`, the `column` that has them, and any `doubt` about their unit.
#' @param claims For censored claims, whether each is `complete`, and any `deductible`.
#' @param doubts For the code of each caution, either the input's rows behind it or a sentence.
#' @param settled The codes of the doubts that the user has answered.
#' @param summable If each value is the change of a logarithm since the one before, so that values add up, the `by` of
#'   as_losses() that made them.
#' @param screened Whether the values and times have been searched for doubts.
#' @noRd
new_record <- function(values, key = NULL, rows = seq_along(values), size = length(values), slots = seq_along(values),
                       times = NULL, periods = NULL, covers = list(), claims = NULL, doubts = list(), settled = NULL,
                       summable = NULL, screened = FALSE) {
  `class<-`(list(
    values = values, key = key, rows = rows, size = size, slots = slots, times = times, periods = periods,
    covers = covers, claims = claims, doubts = doubts, settled = settled, summable = summable, screened = screened
  ), "expectail_record")
}

# The `record` with only the observations that `kept` selects, in that order.
subset_record <- function(record, kept) {
  parts <- c("values", "rows", "slots", "times", "periods")
  record[parts] <- lapply(record[parts], `[`, kept)
  if (!is.null(record$claims)) record$claims <- lapply(record$claims, `[`, kept)
  record
}

# The `record` with the further `doubts` that are not empty, and that the user has not settled.
with_doubts <- function(record, doubts) {
  doubts <- doubts[lengths(doubts) > 0]
  if (length(doubts) > 0) record$doubts <- c(record$doubts, doubts[!names(doubts) %in% record$settled])
  record
}

without_doubts <- function(series, codes) {
  lapply(series, function(record) replace(record, "doubts", list(record$doubts[!names(record$doubts) %in% codes])))
}

all_doubts <- function(series) {
  do.call(c, unname(lapply(series, .subset2, "doubts")))
}

values_of <- function(series) {
  lapply(series, .subset2, "values")
}

# NULL for plain series. Censored claims are always one series.
claims_of <- function(series) {
  series[[1]]$claims
}

# The times of a `record`, unless they are those of a ts, which only another ts shares.
dates_of <- function(record) {
  if (is.null(record$covers$frequency)) record$times
}

# The time of each value as a number, in years if the unit is known. It is empty if there are none.
years_of <- function(record, times = record$times %||% record$periods) {
  as.double(times) * (record$covers$unit %||% 1)
}

place_of <- function(series, position, arg) {
  if (length(series) == 1) sprintf("`%s`", arg) else sprintf("Series %s of `%s`", quoted(names(series)[position]), arg)
}

check_single <- function(series, arg) {
  if (length(series) > 1) {
    refuse(
      "data", sprintf("`%s` must be one series, not %d.", arg, length(series)),
      sprintf("Keep the rows or the column of one series: %s.", enumerate(quoted(names(series)), "or"))
    )
  }
  series
}
