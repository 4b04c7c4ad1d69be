#' How a table is read, and how to choose otherwise
#'
#' Every function gives each column of a data frame one role: time, series label, value or other. It goes first by what
#' you state in `as_series()`, then by a column's class, then by its name, and last by its values. When the choice is
#' not obvious, a message of class `expectail_message_columns` says what it was. Where another reading is plausible, the
#' result has one of the [cautions()], with the call that settles it. What cannot be read is refused.
#'
#' @section Time:
#' The time puts the rows in order. It can be:
#' * a `Date`, `POSIXct`, `yearmon` or `yearqtr` column, or the row names;
#' * text in the usual spellings, with English months, clock times and UTC offsets. Text that could be day-month or
#'   month-day is refused;
#' * numbers such as 20240131, a spreadsheet's days, or seconds or milliseconds from 1970. Unless the name suggests a
#'   time, they must be valid dates or have regular steps. An identifier or a loss is never the time;
#' * a column of dates with one of clock times, or columns for the year and its parts.
#'
#' Among several, the date of the loss is preferred, with a caution. The order of the rows of one date says nothing
#' about clustering, so they get a fixed shuffle. Rows that are labelled only by year or month keep their order, unless
#' those labels are out of order or the rows are ranked by size.
#'
#' @section Series:
#' Each column of values is a series. A long table is split into series, in their order of appearance, by:
#' * its groups from `dplyr::group_by()`;
#' * a label with a name such as `ticker`, `symbol` or `series`, or the `name` of `tidyr::pivot_longer()`;
#' * any label under which each date stands once and most dates are shared, unless the names speak of
#'   claims, policies or regions.
#'
#' Other labels, such as a region or an age band, leave the rows as one sample. Pooled sites, repeated claim numbers,
#' and times that repeat more evenly than those of events get a caution. Among several series, or with dates,
#' a series may start late or end early without `na.rm`. Blank rows are dropped.
#'
#' @section Values:
#' Every other column of numbers or durations is a value, except row numbers, coordinates, and whole numbers under a
#' name such as `policy`, `id` or `year`. Of a
#' quote (open, high, low, close, volume), only the adjusted close is used, or else the close. That holds for matrices
#' and `xts` objects too. Numbers that were read as text are refused, with the way to read the file.
#'
#' Large values are bad. So a column named as returns or profits gets a caution at an upper level: see [as_losses()].
#' So do a likely code for missing values, and claims that share the largest value. A row that is the total of others,
#' and a loss that looks like an unadjusted stock split, also get a warning of class `expectail_warning_suspect`. No
#' such value is dropped.
#'
#' @section Observations in a year:
#' A record is either a list of events, or a grid of readings at any step, perhaps in one season of each year. Events
#' cover the time from the first to the last, and a missing value among them is no loss. A grid covers the steps that
#' were read, and a missing value on it was not recorded. One value a year is one a year, whatever years are absent.
#'
#' If a grid lacks over 5% of its rows, beyond weekends and holidays, a caution says how that was read. They are missing
#' readings if the values are named as maxima or have rows of 0, and otherwise times without a loss. Long gaps, a change
#' of step, and a `ts` whose time may not be in years get a caution too. Days without a claim get none.
#'
#' @section Adding and pairing series:
#' Dated series are matched by their dates, and columns by their rows. Undated groups are independent samples. Where
#' markets have different holidays, give [as_losses()] all the prices in one table: losses are then taken between the
#' dates that all share. Other losses are only cut to those dates, with a caution.
#'
#' @param x A data frame. With `missing` alone, any other form of data too.
#' @param time The name of the time column, and optionally then that of a column of clock times; or the names of
#'   the parts of a date, such as `c("year", "month", "day")`.
#' @param series The names of the columns that tell series apart.
#' @param value The names of the columns of values.
#' @param missing Numbers or strings that stand for `NA` among the values, such as `-999`. `FALSE` says that none do.
#' @details Each role is found as above if it is `NULL`. `FALSE` says that there is no `time` or no `series`.
#' @return `x`, with `NA` for the `missing` codes, and the stated roles as an attribute. Selecting columns loses that.
#' @examples
#' set.seed(1)
#' claims <- data.frame(policy = 1:600, region = c("north", "south"), amount = 1000 / runif(600)^0.3)
#' extreme_quantile(as_series(claims, series = "region", value = "amount"), 0.999)
#' claims$amount[1:3] <- -999
#' extreme_quantile(claims, 0.999)
#' extreme_quantile(as_series(claims, missing = -999), 0.999, na.rm = TRUE)
#' @export
as_series <- function(x, time = NULL, series = NULL, value = NULL, missing = NULL) {
  roles <- list(time = time, series = series, value = value)
  if (is.null(missing) || base::missing(x) || !(is.numeric(x) || is_duration(x)) || length(unlist(roles)) > 0) {
    x <- with_roles(x, roles, "x")
  }
  if (is.null(missing)) {
    return(x)
  }
  if (isFALSE(missing)) with_stated(x, list(missing = FALSE)) else without_codes(x, missing)
}

# `x` with NA for the `codes`: in the stated columns of values, or else in all that are not known as labels or times.
without_codes <- function(x, codes) {
  if (!(is.numeric(codes) || is.character(codes)) || length(codes) == 0) {
    refuse_argument("missing", "numbers or strings, or FALSE", codes)
  }
  numbers <- Filter(is.finite, suppressWarnings(as.numeric(codes)))
  # A file of single precision holds 999.9 as 999.900024, and 1e20 as 1.00000002e20.
  rounded <- signif(numbers[!is_whole(numbers) | abs(numbers) > 2^53], 7)
  is_code <- function(values) as.double(values) %in% numbers | signif(as.double(values), 7) %in% rounded
  if (!is.data.frame(x)) {
    x[] <- replace(as.double(x), is_code(x), NA)
    return(x)
  }
  table <- plain_columns(x, "x")
  stated <- lapply(stated_roles(x, names(table$columns)), match, names(table$columns))
  labels <- c(which(is_named(table$words, "identifier", "site")), unlist(stated), possible_time(table)$spent)
  for (at in stated$value %||% setdiff(seq_along(x), labels)) {
    text <- if (is_text(x[[at]])) filled_text(x[[at]])
    rest <- suppressWarnings(as.numeric(replace(text, text %in% codes, NA)))
    if (any(text %in% codes) && identical(is.na(rest), is.na(text) | text %in% codes)) x[[at]] <- rest
    if ((is.numeric(x[[at]]) || table$durations[at]) && any(is_code(x[[at]]))) x[[at]][is_code(x[[at]])] <- NA
  }
  x
}

with_roles <- function(x, roles, arg) {
  if (missing(x) || !is.data.frame(x)) {
    refuse_argument(arg, "a data frame", if (!missing(x)) x, "data", "Select the columns of a matrix with `[`.")
  }
  roles <- Filter(Negate(is.null), roles)
  for (role in names(roles)) {
    check_column_names(roles[[role]], role, names(x))
  }
  if (anyDuplicated(unlist(Filter(is.character, roles)))) {
    refuse("argument", "A column is named for two roles.", "Give `time`, `series` and `value` different columns.")
  }
  with_stated(x, lapply(roles, function(role) if (is.character(role)) plain_text(role) else role))
}

# `x` with these further facts for whoever reads it.
with_stated <- function(x, facts) {
  attr(x, "expectail_roles") <- replace(as.list(attr(x, "expectail_roles")), names(facts), facts)
  x
}

check_column_names <- function(given, role, names) {
  if (isFALSE(given) && role != "value") {
    return(invisible())
  }
  if (!is.character(given) || length(given) == 0) {
    refuse_argument(role, if (role == "value") "names of columns" else "names of columns, or FALSE", given)
  }
  if (!all(given %in% names)) {
    refuse(
      "argument", sprintf("`%s` names a column that is not there: %s.", role, quoted(setdiff(given, names)[1])),
      sprintf("The columns are %s.", enumerate(quoted(names)))
    )
  }
}
