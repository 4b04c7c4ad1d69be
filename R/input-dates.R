# Dates and times that are written as text. Months are matched in English, whatever the locale.

clock_pattern <- "([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:[.][0-9]+)?))? *([AaPp][Mm])? *(.*)$"
trailing_clock <- paste0("[ T,]+", clock_pattern)

#' Read text as dates
#' @param text Text from `plain_text()`, with NA for what is missing.
#' @param place Where it comes from, for messages.
#' @param rows The input's row for each element.
#' @param certain Whether the text must hold dates. Otherwise it does if most of it can be read.
#' @return A time from `new_time()`, or `NULL`.
#' @noRd
parse_dates <- function(text, place, rows, certain) {
  # A long table repeats its dates, and a column of labels is known by a few of them.
  distinct <- unique(text[!is.na(text)])
  if (length(distinct) == 0 || !certain && !mostly_dates(distinct[unique(round(seq(1, length(distinct), , 50)))])) {
    return(NULL)
  }
  spelt <- with_separators(distinct)
  fields <- date_fields(sub(trailing_clock, "", spelt, perl = TRUE), compact = certain)
  readings <- lapply(date_orders(fields), function(order) make_dates(fields$numbers, order))
  failures <- vapply(readings, function(dates) sum(is.na(dates)), 0)
  each <- match(text, distinct)
  check_read(readings[[which.min(failures)]][each], text, place, rows)
  readings <- unique(c(readings[failures == 0], year_first_reading(fields, readings[failures == 0])))
  if (length(readings) > 1) {
    at <- which(readings[[1]] != readings[[2]])[1]
    refuse(
      "data",
      sprintf(
        "%s has ambiguous dates: %s could be %s or %s.",
        place, quoted(distinct[at]), readings[[1]][at], readings[[2]][at]
      ),
      "Say which, with as.Date(., format = ) and a format such as \"%d/%m/%Y\" or \"%m/%d/%Y\"."
    )
  }
  if (fields$short_years) {
    check_century(readings[[1]], place)
  }
  timed <- grepl(trailing_clock, spelt, perl = TRUE)
  seconds <- if (any(timed)) clock_seconds(ifelse(timed, spelt, "0:00"))
  check_read(seconds[each], text, place, rows)
  new_time(readings[[1]][each], seconds[each])
}

# Refuses `text` that is given but has no time among those that were `read` from it.
check_read <- function(read, text, place, rows) {
  for (at in utils::head(which(is.na(read) & !is.na(text)), 1)) {
    refuse(
      "data", sprintf("%s has a date that cannot be read: %s in row %d.", place, quoted(text[at]), rows[at]),
      "Correct it or drop its row, or convert the column yourself with as.Date(., format = )."
    )
  }
  read
}

# 20240131T160000 becomes 2024-01-31 16:00:00.
with_separators <- function(text) {
  pattern <- "^([12][0-9]{3})([0-9]{2})([0-9]{2})[T ]([0-9]{2}):?([0-9]{2}):?([0-9]{2})"
  sub(pattern, "\\1-\\2-\\3 \\4:\\5:\\6", text)
}

mostly_dates <- function(text) {
  fields <- date_fields(sub(trailing_clock, "", with_separators(text), perl = TRUE), compact = FALSE)
  any(vapply(date_orders(fields), function(order) mean(is.na(make_dates(fields$numbers, order))) <= 0.5, TRUE))
}

# The dates of text that is all like 2024-01-31, or NULL. This usual case is many times faster than the general one.
iso_dates <- function(text) {
  if (is.character(text) && grepl("^[0-9]{4}-[0-9-]{5}$", text[1], useBytes = TRUE)) {
    days <- call_core(rs_iso_days, text = writeBin(as.vector(text), raw(), useBytes = TRUE))
    if (!anyNA(days)) .Date(days)
  }
}

# Dates from their parts, with NA for those that do not exist.
civil_dates <- function(year, month, day) {
  part <- function(values) rep_len(as.double(values), length(year))
  .Date(call_core(rs_civil_days, year = part(year), month = part(month), day = part(day)))
}

# The seconds from midnight of the clock time at the end of each text, in UTC if it has an offset.
clock_seconds <- function(text) {
  field <- function(group) sub(paste0("^.*?(?<![0-9])", clock_pattern), group, text, perl = TRUE)
  number <- function(digits) as.numeric(paste0("0", digits))
  half <- tolower(field("\\4"))
  hour <- ifelse(nzchar(half), number(field("\\1")) %% 12 + 12 * (half == "pm"), number(field("\\1")))
  day_seconds(hour, number(field("\\2")), number(field("\\3"))) - zone_seconds(field("\\5"))
}

# The seconds from midnight, with NA for a time that no clock shows. A day may end at 24:00, or with a leap second.
day_seconds <- function(hour, minute, second) {
  seconds <- 3600 * hour + 60 * minute + second
  replace(seconds, which(minute >= 60 | second >= 61 | seconds > 86400 | seconds < 0), NA)
}

# How far ahead of UTC each zone is. A name only matters for the hour that summer time adds.
zone_seconds <- function(zone) {
  pattern <- "^(?:UTC|GMT)? *([-+])([0-9]{1,2}?):?([0-9]{2})?(?: .*)?$"
  offset <- grepl(pattern, zone, perl = TRUE)
  part <- function(group) sub(pattern, group, zone[offset], perl = TRUE)
  seconds <- 3600 * (grepl("^([ECMP]DT|[CEW]EST|BST|AEDT|MESZ)$", zone) & varies(zone))
  size <- 3600 * as.numeric(part("\\2")) + 60 * as.numeric(paste0("0", part("\\3")))
  replace(seconds, offset, ifelse(part("\\1") == "-", -size, size))
}

# 24-01-31 may start with its year. That rare reading counts if it alone puts the rows in order.
year_first_reading <- function(fields, others) {
  if (fields$short_years && !any(vapply(others, in_order, TRUE))) {
    dates <- make_dates(fields$numbers, 1:3)
    if (!anyNA(dates) && in_order(dates)) list(dates)
  }
}

in_order <- function(values) {
  !is.unsorted(values, na.rm = TRUE) || !is.unsorted(rev(values), na.rm = TRUE)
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

month_number <- function(text) {
  c(1:12, 1:12, 9)[match(tolower(text), c(tolower(c(month.abb, month.name)), "sept"))]
}

# The three numbers of each date, and which of them was a month's name. A month or quarter stands for its first day.
date_fields <- function(text, compact) {
  # Chinese, Japanese and Korean dates have a sign after the year, the month and the day.
  text <- gsub("[\u5e74\u6708\ub144\uc6d4] *", "-", enc2utf8(tolower(text)))
  text <- sub("-$|\u65e5$|\uc77c$|[.]$", "", text)
  if (compact) {
    text <- sub("^([0-9]{4})([0-9]{2})([0-9]{2})$", "\\1-\\2-\\3", text)
  }
  text <- sub("^q([1-4])[-/ ]?([0-9]{4})$", "\\2q\\1", text)
  quarters <- grep("^[0-9]{4}[-/ ]?q[1-4]$", text)
  text[quarters] <- paste(substr(text[quarters], 1, 4), 3 * as.integer(sub(".*q", "", text[quarters])) - 2, 1)
  text <- sub("^([0-9]{4})[-/m]([0-9]{2})$", "\\1-\\2-01", text)
  text <- sub("^([0-9]{1,2}|[a-z]{3,9})[-/ ]([0-9]{4})$", "\\2-\\1-01", text)
  text <- sub("^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +", "", text)
  text <- gsub("([0-9])(st|nd|rd|th)\\b", "\\1", text)
  text <- sub("^([0-9]{1,2})([a-z]{3})([0-9]{2,4})$", "\\1 \\2 \\3", text)
  pattern <- "^([0-9]{1,4}|[a-z]{3,9})[-/., ]+([0-9]{1,2}|[a-z]{3,9})[-/., ]+([0-9]{1,4})$"
  text[!grepl(pattern, text)] <- NA
  parts <- cbind(sub(pattern, "\\1", text), sub(pattern, "\\2", text), sub(pattern, "\\3", text))
  months <- month_number(parts)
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
  civil_dates(year + ifelse(year < 69, 2000, ifelse(year < 100, 1900, 0)), numbers[, order[2]], numbers[, order[3]])
}

# Whether text that cannot be read has the look of dates: a year beside a month's name or other small numbers.
looks_like_dates <- function(text) {
  text <- utils::head(unique(text[!is.na(text)]), 20)
  digits <- regmatches(text, gregexpr("[0-9]+", text))
  like <- vapply(digits, function(runs) {
    sum(grepl("^(19|20)[0-9]{2}$", runs)) == 1 && length(runs) > 1 && sum(nchar(runs) > 2) == 1
  }, TRUE)
  months <- grepl("^[[:alpha:]]{3,}[. ]+(19|20)[0-9]{2}$", text) | !is.na(month_number(gsub("[-/ 0-9]", "", text)))
  length(text) > 1 && mean(like | months & lengths(digits) > 0) > 0.5
}

# Names and row names are the time if the first and the last are dates.
dates_in_names <- function(labels, arg) {
  ends <- if (length(labels) > 0) plain_text(labels[c(1, length(labels))])
  compact <- all(grepl("^[12][0-9]{7}$", ends))
  spelt <- all(grepl("(^|[^0-9])[12][0-9]{3}($|[^0-9])|^[0-9]{1,2}/[0-9]{1,2}/[0-9]{2}$", ends))
  if (length(ends) > 0 && compact) {
    numbers <- suppressWarnings(as.numeric(labels))
    if (!anyNA(numbers)) compact_time(numbers, numbers, FALSE)
  } else if (length(ends) > 0 && spelt) {
    if (!anyNA(date_fields(sub(trailing_clock, "", ends, perl = TRUE), compact = FALSE)$numbers)) {
      read_time(labels, sprintf("`%s`, in its row labels,", arg), "", seq_along(labels))
    }
  }
}
