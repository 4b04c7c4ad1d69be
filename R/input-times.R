# What times a column holds.

#' A column's times
#' @param times Dates, date-times or plain numbers.
#' @param seconds The clock time of each date, which is used only if it is needed to tell rows apart.
#' @param how How they were read, if that is not obvious.
#' @param coarse Whether they are years or the like, which are the time only if they tell rows apart.
#' @param unit The years in one of their units, if that is known.
#' @noRd
new_time <- function(times, seconds = NULL, how = NULL, coarse = FALSE, unit = years_in_unit(times)) {
  list(times = times, seconds = seconds, how = how, coarse = coarse, unit = unit)
}

days_in_year <- 365.2425

years_in_unit <- function(times) {
  units <- c(Date = 1 / days_in_year, POSIXct = 1 / (86400 * days_in_year), yearmon = 1, yearqtr = 1)
  if (inherits(times, names(units))) units[[intersect(class(times), names(units))[1]]]
}

is_year <- function(numbers) {
  numbers >= 1500 & numbers < 2200
}

# The parts of a record that a `new_time()` gives for rows in these `groups`: `times` or `periods`, and `covers`.
record_time <- function(time, groups = NULL, prices = FALSE) {
  times <- final_times(time, groups)
  covers <- list(unit = years_in_unit(times) %||% time$unit, column = time$name, doubt = time$doubt)
  if (!isTRUE(time$coarse) || prices || !repeats_within(times, groups)) {
    list(times = times, covers = covers)
  } else if (!is.null(covers$unit) && !anyNA(times)) {
    list(periods = as.double(times), covers = covers)
  }
}

#' The times in a column, or `NULL`
#' @param words Its name, from `name_words()`.
#' @param certain Whether the user said that it is the time.
#' @inheritParams parse_dates
#' @noRd
read_time <- function(column, place, words, rows, certain = FALSE) {
  if (!is.null(years_in_unit(column))) {
    return(new_time(column))
  }
  if (is.numeric(column) && is.null(dim(column))) {
    return(numeric_time(as.double(column), place, words, rows, certain))
  }
  if (is_text(column)) text_time(column, place, words, rows, certain)
}

text_time <- function(column, place, words, rows, certain) {
  dates <- iso_dates(column)
  if (!is.null(dates)) {
    return(new_time(dates))
  }
  text <- filled_text(column)
  named <- certain || is_named(words, "time")
  if (is_clock(text)) {
    seconds <- if (named) check_read(clock_seconds(text), text, place, rows)
    return(if (named) new_time(seconds, how = "the time of day", coarse = !certain))
  }
  if (named && all(grepl("^[0-9]+$", text) | is.na(text))) {
    return(numeric_time(as.numeric(text), place, words, rows, certain))
  }
  parse_dates(text, place, rows, certain || is_named(words, "date"))
}

is_clock <- function(text) {
  pattern <- paste0("^", clock_pattern)
  grepl(pattern, text[1], perl = TRUE) && all(grepl(pattern, text, perl = TRUE))
}

numeric_time <- function(numbers, place, words, rows, certain) {
  dated <- certain || is_named(words, "date")
  named <- dated || is_named(words, "time")
  given <- if (named || could_count_time(numbers)) numbers[!is.na(numbers)]
  if (length(given) == 0 || !all(is.finite(given))) {
    return(NULL)
  }
  compact <- compact_time(numbers, given, named) %||% if (dated) refuse_bad_compact(numbers, given, place, rows)
  if (!is.null(compact)) {
    return(compact)
  }
  ordered <- certain || mostly_in_order(given)
  counted <- if (dated || named && ordered || has_regular_steps(given)) counted_time(numbers, given, named)
  counted %||% if (named) plain_time(numbers, given, place, words, ordered, certain)
}

# Numbers that should all be dates such as 20240131. Read as text, the one that is not gets named.
refuse_bad_compact <- function(numbers, given, place, rows) {
  if (all(given >= 1e7 & given < 3e7 & is_whole(given))) {
    parse_dates(ifelse(is.na(numbers), NA, sprintf("%.0f", numbers)), place, rows, TRUE)
  }
}

# A column without the name of a time must prove itself, and only dates, serials and epochs can.
could_count_time <- function(numbers) {
  length(numbers) >= 8 && isTRUE(numbers[1] >= serial_days[1] && is_whole(numbers[1]))
}

# Numbers under the name of a time that are not dates: they can only put the rows in order.
plain_time <- function(numbers, given, place, words, ordered, certain) {
  # Numbers such as 31012024 do not sort as their dates do, so they must be in order already.
  year_last <- all(given >= 1e6 & given < 3.2e7) && all(given %% 1e4 >= 1900 & given %% 1e4 < 2100)
  if ((is_named(words, "date") || year_last) && !ordered) {
    refuse(
      "data", sprintf("%s holds numbers that are neither in order nor dates such as 20240131.", place),
      "Convert the column with as.Date(), or sort the rows by it."
    )
  }
  unit <- if ((certain || is_named(words, "year")) && all(is_year(given))) 1
  if (certain || is_named(words, "date")) {
    new_time(numbers, coarse = !is.null(unit), unit = unit)
  } else if (!is.null(unit) || ordered && !anyDuplicated(given)) {
    new_time(numbers, how = "numbers", coarse = TRUE, unit = unit)
  }
}

# In order but for the few steps at which a long table starts its next series.
mostly_in_order <- function(values) {
  steps <- diff(values)
  min(sum(steps > 0), sum(steps < 0)) <= length(values) / 50 && (in_order(values) || anyDuplicated(values) > 0)
}

has_regular_steps <- function(values) {
  steps <- diff(values)
  steps <- steps[steps != 0]
  length(steps) > 0 && all(is.finite(values)) && mostly_in_order(values) && mean(steps == stats::median(steps)) > 0.5
}

# Numbers such as 202401, 20240131, 202401311600 and 20240131160000.
compact_time <- function(numbers, given, named) {
  digits <- floor(log10(max(given, 1))) + 1
  if (!digits %in% c(if (named) c(6, 10), 8, 12, 14) || any(!is_whole(given))) {
    return(NULL)
  }
  full <- numbers * 10^(14 - digits) + (digits == 6) * 1e6
  part <- function(power, size = 100) (full %/% 10^power) %% size
  dates <- civil_dates(part(10, 1e4), part(8), part(6))
  seconds <- day_seconds(part(4), part(2), part(0))
  if (all(!is.na(dates) & is_year(part(10, 1e4)) & !is.na(seconds) | is.na(numbers))) {
    new_time(dates, if (digits > 8) seconds, how = substr("yyyymmddhhmmss", 1, digits))
  }
}

# A spreadsheet's days from 1970 to 2119. Smaller numbers might as well be R's own days from 1970.
serial_days <- c(25569, 80000)
# The seconds from 1970 to 1973 and to 2128.
epoch_seconds <- c(1e8, 5e9)

# Days that a spreadsheet counts, or seconds and their fractions from 1970. Unless they are `named` as a time, their
# usual step must be one of the calendar, and they are only a `guess`.
counted_time <- function(numbers, given, named) {
  units <- c(seconds = 1, milliseconds = 1e3, microseconds = 1e6, nanoseconds = 1e9)
  unit <- units[max(abs(given)) >= units * epoch_seconds[1] & max(abs(given)) < units * epoch_seconds[2]]
  time <- if (length(unit) == 1) {
    seconds <- numbers / unit[[1]]
    times <- if (all(seconds %% 86400 == 0, na.rm = TRUE)) .Date(seconds / 86400) else .POSIXct(seconds, "UTC")
    new_time(times, how = paste(names(unit), "from 1970"))
  } else if (min(given) > 0 && max(given) >= serial_days[1] && max(given) < serial_days[2]) {
    seconds <- if (any(!is_whole(given))) round(86400 * numbers %% 1)
    new_time(.Date(floor(numbers) - serial_days[1]), seconds, how = "spreadsheet days")
  }
  if (named || is.null(time)) {
    return(time)
  }
  days <- stats::median(abs(diff(unique(given)))) / if (length(unit) == 1) 86400 * unit[[1]] else 1
  if (days <= 1 || days %in% c(7, 28:31, 90:92, 365:366)) c(time, guess = TRUE)
}

is_clock_class <- function(column) {
  inherits(column, c("hms", "ITime"))
}

# The seconds of a column that gives the time of day, or NULL.
read_clock <- function(column, words) {
  seconds <- if (is_clock_class(column)) {
    as.numeric(column)
  } else if (is_text(column)) {
    text <- filled_text(column)
    if (is_clock(text)) clock_seconds(text)
  } else if (is.numeric(column) && is_named(words, "clock") && isTRUE(all(is_whole(column)))) {
    # Hours, or 930, or 93000.
    full <- column * 10^c(4, 2, 0)[findInterval(max(column), c(-Inf, 25, 2401))]
    day_seconds(full %/% 1e4, full %/% 100 %% 100, full %% 100)
  }
  if (!anyNA(seconds)) seconds
}

calendar_limits <- c(year = 2200, quarter = 4, month = 12, week = 53, day = 366, weekday = 7, hour = 24, minute = 59)

# The numbers of a column that holds this `part` of a date, or NULL.
calendar_part <- function(column, part) {
  if (is_text(column) && part == "month") {
    column <- month_number(filled_text(column))
  }
  if (is.numeric(column) && isTRUE(all(is_whole(column) & column >= 0 & column <= calendar_limits[[part]]))) column
}

# The dates that columns for the year and for finer parts make up, with those `columns`; or NULL. The names of the
# parts must start alike. Without a month, the day is that of the year.
assembled_time <- function(columns, words) {
  stems <- sub("[a-z]+$", "", words)
  for (year in which(is_named(words, "year"))) {
    at <- vapply(setdiff(names(calendar_limits), c("week", "weekday")), function(part) {
      match(TRUE, is_named(words, part) & stems == stems[year])
    }, 0L)
    parts <- Filter(length, Map(function(part, column) calendar_part(column, part), names(at), columns[at]))
    month <- parts$month %||% if (!is.null(parts$quarter)) 3 * parts$quarter - 2
    if (is.null(parts$year) || is.null(month %||% parts$day)) next
    day <- parts$day %||% 1
    dates <- if (is.null(month)) civil_dates(parts$year, 1, 1) + day - 1 else civil_dates(parts$year, month, day)
    seconds <- if (!is.null(parts$hour)) day_seconds(parts$hour, parts$minute %||% 0, 0)
    if (!anyNA(dates)) {
      return(c(new_time(dates, seconds, "dates", is.null(parts$day)), list(columns = unname(at[names(parts)]))))
    }
  }
}

# The times of a `new_time()` for rows in these `groups`. Clock times are kept where rows of one day need them.
final_times <- function(time, groups) {
  if (is.null(time$seconds) || !repeats_within(time$times, groups)) {
    return(time$times)
  }
  .POSIXct(86400 * as.numeric(calendar_days(time$times)) + time$seconds, "UTC")
}

# Whether any of the `times` stands twice in one of the `groups`, which are whole numbers or NULL for one group.
repeats_within <- function(times, groups) {
  times <- as.numeric(times)
  anyDuplicated(if (is.null(groups)) times else match(times, times) + as.double(length(times)) * groups) > 0
}

# The calendar day of each time, in the time's own zone. A month or a quarter has its first.
calendar_days <- function(time) {
  if (inherits(time, c("yearmon", "yearqtr"))) {
    months <- round(12 * unclass(time))
    civil_dates(months %/% 12, months %% 12 + 1, 1)
  } else if (inherits(time, "POSIXct")) {
    as.Date(as.POSIXlt(time))
  } else if (inherits(time, "Date")) {
    time
  }
}

# The number of the week or the month, as `by` says, that each of the `times` lies in.
period_numbers <- function(times, by) {
  days <- calendar_days(times) %||% refuse(
    "data", sprintf("`by = \"%s\"` needs dates, and `prices` has none.", by),
    "Pass a data frame with a date column, or a zoo or xts series indexed by date."
  )
  # Day 0 is a Thursday.
  if (by == "week") (as.double(days) + 3) %/% 7 else month_count(days)
}

month_count <- function(days) {
  calendar <- as.POSIXlt(days)
  12 * calendar$year + calendar$mon
}
