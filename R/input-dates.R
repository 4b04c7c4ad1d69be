#' Read a column as dates, if that is what it holds
#'
#' @param column Any vector. Text must have been through `plain_text()`.
#' @param place Where it comes from, for messages.
#' @param name The column's name. Numbers such as 20240131 count as dates only under a name like
#'   "date".
#' @return A `Date` or `POSIXct` vector, or `NULL`.
#' @noRd
read_dates <- function(column, place, name = "") {
  if (inherits(column, c("Date", "POSIXt", "yearmon", "yearqtr"))) {
    return(if (inherits(column, "POSIXlt")) as.POSIXct(column) else column)
  }
  named_date <- grepl("(^|[^a-z])(date|datum|time|timestamp)$", tolower(name))
  if (is.numeric(column)) {
    compact <- named_date && all(grepl("^[12][0-9]{7}$", column[!is.na(column)]))
    if (!compact) {
      return(if (grepl("(^|[^a-z])(date|datum|timestamp)$", tolower(name))) check_serial_dates(column, place))
    }
  } else if (!is.character(column)) {
    return(NULL)
  }
  text <- as.character(column)
  text[!nzchar(text)] <- NA
  parse_dates(text, place, named_date)
}

# Numbers such as 31012024 do not sort as their dates do, so numbers must be in order already.
check_serial_dates <- function(column, place) {
  if (is.unsorted(column, na.rm = TRUE) && is.unsorted(rev(column), na.rm = TRUE)) {
    refuse(
      "data", sprintf("%s holds numbers that are neither in order nor dates such as 20240131.", place),
      "Convert the column with as.Date(), or sort the rows by it."
    )
  }
  column
}

# Names and row names are the time if the first and the last are dates with a full year.
dates_in_names <- function(labels, arg) {
  ends <- labels[c(1, length(labels))]
  if (length(labels) > 0 && all(grepl("(^|[^0-9])[12][0-9]{3}($|[^0-9])", ends, useBytes = TRUE))) {
    if (!anyNA(date_fields(sub(clock_pattern, "", plain_text(ends)), compact = FALSE)$numbers)) {
      read_dates(plain_text(labels), sprintf("`%s`, in its row labels,", arg))
    }
  }
}

clock_pattern <- "[ T]+([0-9]{1,2}):([0-9]{2})(:([0-9]{2}(\\.[0-9]+)?))? *([AaPp][Mm])?.*$"

parse_dates <- function(text, place, named_date) {
  fields <- date_fields(sub(clock_pattern, "", text), compact = named_date)
  given <- !is.na(text)
  readings <- lapply(date_orders(fields), function(order) make_dates(fields$numbers, order))
  failures <- vapply(readings, function(dates) sum(is.na(dates) & given), 0)
  if (!any(given) || min(failures) > sum(given) / 2 && !named_date) {
    return(NULL)
  }
  if (min(failures) > 0) {
    row <- which(is.na(readings[[which.min(failures)]]) & given)[1]
    refuse(
      "data", sprintf("%s has a date that cannot be read: %s in row %d.", place, quoted(text[row]), row),
      "Correct it, or convert the column yourself with as.Date(., format = )."
    )
  }
  readings <- unique(c(readings[failures == 0], year_first_reading(fields, readings[failures == 0])))
  if (length(readings) > 1) {
    row <- which(readings[[1]] != readings[[2]])[1]
    refuse(
      "data",
      sprintf(
        "%s has ambiguous dates: %s could be %s or %s.",
        place, quoted(text[row]), readings[[1]][row], readings[[2]][row]
      ),
      "Say which, with as.Date(., format = ) and a format such as \"%d/%m/%Y\" or \"%m/%d/%Y\"."
    )
  }
  if (fields$short_years) {
    check_century(readings[[1]], place)
  }
  with_clock(readings[[1]], text)
}

# 24-01-31 may start with its year. That rare reading counts if it alone puts the rows in order.
year_first_reading <- function(fields, others) {
  in_order <- function(dates) !is.unsorted(dates, na.rm = TRUE) || !is.unsorted(rev(dates), na.rm = TRUE)
  if (fields$short_years && !any(vapply(others, in_order, TRUE))) {
    dates <- make_dates(fields$numbers, 1:3)
    if (identical(is.na(dates), is.na(others[[1]])) && in_order(dates)) list(dates)
  }
}

# A record that starts before 1969 would have its first years moved to the end.
check_century <- function(dates, place) {
  years <- sort(unique(as.POSIXlt(dates)$year))
  if (any(diff(years) > 20)) {
    refuse(
      "data", sprintf("%s has two-digit years whose century is unclear.", place),
      "Write the years in full, or convert the column to dates yourself."
    )
  }
}

# The three numbers of each date, and which of them was a month's name. Months are matched in
# English, whatever the locale.
date_fields <- function(text, compact) {
  text <- tolower(text)
  if (compact) {
    text <- sub("^([0-9]{4})([0-9]{2})([0-9]{2})$", "\\1-\\2-\\3", text)
  }
  text <- sub("^([0-9]{4})[-/m]([0-9]{2})$", "\\1-\\2-01", text)
  text <- sub("^([0-9]{1,2}|[a-z]{3,9})[-/ ]([0-9]{4})$", "\\2-\\1-01", text)
  text <- sub("^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +", "", text)
  text <- gsub("([0-9])(st|nd|rd|th)\\b", "\\1", text)
  text <- sub("^([0-9]{1,2})([a-z]{3})([0-9]{2,4})$", "\\1 \\2 \\3", text)
  pattern <- "^([0-9]{1,4}|[a-z]{3,9})[-/., ]+([0-9]{1,2}|[a-z]{3,9})[-/., ]+([0-9]{1,4})$"
  text[!grepl(pattern, text)] <- NA
  parts <- cbind(sub(pattern, "\\1", text), sub(pattern, "\\2", text), sub(pattern, "\\3", text))
  months <- match(substr(parts, 1, 3), tolower(month.abb))
  numbers <- ifelse(is.na(months), suppressWarnings(as.integer(parts)), months)
  list(
    numbers = matrix(numbers, ncol = 3),
    named = colSums(matrix(!is.na(months), ncol = 3)) > 0,
    year_first = any(grepl("^[0-9]{4}$", parts[, 1])),
    short_years = !any(grepl("^[0-9]{4}$", parts))
  )
}

# The possible positions of year, month and day.
date_orders <- function(fields) {
  if (fields$year_first) {
    list(1:3)
  } else if (fields$named[1]) {
    list(c(3, 1, 2))
  } else if (fields$named[2]) {
    list(3:1)
  } else {
    list(3:1, c(3, 1, 2))
  }
}

# Two-digit years follow POSIX: 69 to 99 are in the 1900s.
make_dates <- function(numbers, order) {
  year <- numbers[, order[1]]
  year <- year + ifelse(year < 69, 2000, ifelse(year < 100, 1900, 0))
  as.Date(paste(year, numbers[, order[2]], numbers[, order[3]]), "%Y %m %d")
}

# Clock times are kept only where they are needed to tell rows of one day apart.
with_clock <- function(dates, text) {
  timed <- grepl(clock_pattern, text)
  if (!any(timed) || !anyDuplicated(dates)) {
    return(dates)
  }
  field <- function(group) ifelse(timed, sub(paste0("^.*?", clock_pattern), group, text, perl = TRUE), "")
  number <- function(group) as.numeric(paste0("0", field(group)))
  half <- tolower(field("\\6"))
  hour <- ifelse(nzchar(half), number("\\1") %% 12 + 12 * (half == "pm"), number("\\1"))
  .POSIXct(86400 * as.numeric(dates) + 3600 * hour + 60 * number("\\2") + number("\\4"), "UTC")
}

check_dates_present <- function(time, arg) {
  if (anyNA(time)) {
    refuse(
      "data", sprintf("`%s` has a missing date in row %d.", arg, which(is.na(time))[1]),
      "Fill it in or drop the row: without it the order of the observations is unknown."
    )
  }
}

check_dates_distinct <- function(time, arg) {
  repeated <- anyDuplicated(time)
  if (repeated > 0) {
    refuse(
      "data", sprintf("`%s` has a repeated date: %s.", arg, format(time[repeated])),
      "Keep one row for each date, and give each series a column of its own."
    )
  }
}

# The calendar day of each time, in the time's own zone.
calendar_days <- function(time) {
  if (inherits(time, "POSIXct")) as.Date(as.POSIXlt(time)) else if (inherits(time, "Date")) time
}
