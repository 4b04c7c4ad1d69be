# Which column of a table is its time.

stated_time <- function(table, positions) {
  if (length(positions) == 0) {
    return(NULL)
  }
  parts <- assembled_time(table$columns, replace(table$words, -positions, ""))
  if (setequal(parts$columns, positions)) {
    return(c(parts, list(spent = positions)))
  }
  first <- positions[1]
  time <- read_time(table$columns[[first]], table$places[first], table$words[first], table$rows, certain = TRUE)
  if (length(positions) > 1 && !is.null(time)) {
    time$seconds <- read_clock(table$columns[[positions[2]]], "time")
  }
  clocked <- length(positions) == 2 && !is.null(time$seconds) && !is.null(calendar_days(time$times))
  if (is.null(time) || length(positions) > 1 && !clocked) {
    refuse(
      "data", sprintf("%s holds no times.", table$places[positions[length(positions)]]),
      "`time` names a column of dates or numbers, one of dates and one of clock times, or the parts of a date."
    )
  }
  c(time, list(columns = positions, spent = positions))
}

#' The time of a table: the best of the times that its `free` columns, its parts of a date and its row labels hold
#' @return `NULL`, or a `new_time()` with the `columns` that it comes from, all that are `spent` on times, and the
#'   `rivals`, which are columns that could as well be the time.
#' @noRd
find_time <- function(table, free, arg, prices) {
  found <- column_times(table, free, prices)
  parts <- assembled_time(table$columns, replace(table$words, !free, ""))
  firm <- function(time) isFALSE(time$coarse) && is.null(time$guess)
  labels <- if (!any(vapply(c(found, list(parts)), firm, TRUE))) dates_in_names(table$row_labels, arg)
  found <- Filter(length, c(found, list(parts, labels)))
  if (length(found) == 0) {
    return(NULL)
  }
  first <- vapply(found, function(time) c(time$columns, NA)[1], 0L)
  # Dates come first, then dates that cannot be read, months, years, mere counts, and last a guess from the values.
  grade <- vapply(found, function(time) {
    coarse <- time$coarse & c(is.object(time$times), !is.null(time$unit), TRUE)
    match(TRUE, c(firm(time), !is.null(time$error), coarse, TRUE))
  }, 0L)
  own <- is_named(table$words[first], "own_time")
  gaps <- vapply(found, function(time) anyNA(time$times), TRUE)
  classed <- vapply(table$columns[first], function(column) !is.null(years_in_unit(column)), TRUE)
  best <- order(grade > 4, is_named(table$words[first], "other_time"), grade, !own, gaps, !classed)[1]
  time <- found[[best]]
  if (!is.null(time$error)) stop(time$error)
  # A year that is named as the loss's own is a rival to a date, if it is not that date's year or water year.
  rivals <- found[Filter(function(at) {
    coarser <- grade[at] > max(grade[best], 2)
    given <- !is.null(found[[at]]$error) || !all(is.na(found[[at]]$times))
    at != best && given && (!coarser || grade[at] == 4 && own[at]) && !same_times(found[[at]], time, prices, coarser)
  }, seq_along(found))]
  time[c("spent", "rivals")] <- list(field_of(found, "columns"), field_of(rivals, "columns"))
  with_clock(time, table, setdiff(which(free), time$columns))
}

# The same for a caller that can do without a time: NULL if it cannot be read.
possible_time <- function(table, free = rep(TRUE, length(table$columns))) {
  tryCatch(find_time(table, free, "data", FALSE), expectail_error = function(error) NULL)
}

# For each `free` column that holds times, those with its position as `columns`, or the `error` in reading them.
column_times <- function(table, free, prices) {
  # A class decides. Then a name does, so that an identifier or a loss is never the time, and last the values.
  numeric <- vapply(table$columns, is.numeric, TRUE)
  barred <- is_named(table$words, "identifier", "site") | numeric & is_named(table$words, "measured")
  # Most columns of a wide table are known by their first value to hold no times.
  barred <- barred | vapply(table$columns, function(it) is.numeric(it) && !isTRUE(is_whole(it[1])), TRUE)
  classed <- !numeric & !vapply(table$columns, is_text, TRUE)
  open <- free & !table$durations & (classed | is_named(table$words, "date", "time") | !barred)
  Filter(length, lapply(unname(which(open)), function(at) {
    column <- table$columns[[at]]
    time <- tryCatch(
      read_time(column, table$places[at], table$words[at], table$rows),
      expectail_error_data = function(error) list(error = error, coarse = NA)
    )
    # A column that rises in equal steps is a count of time, not a price.
    if (prices && is.null(time) && numeric[at] && length(column) >= 20 && !anyNA(column) && has_regular_steps(column)) {
      time <- new_time(column, how = "numbers", coarse = TRUE)
    }
    if (!is.null(time)) c(time, list(columns = at))
  }))
}

# Whether `one` time is at most a day from the `other`, or holds it in one year if it is `yearly`. For prices it is
# enough that they put the rows in one order.
same_times <- function(one, other, prices, yearly) {
  years <- function(it) as.double(it$times) * (it$unit %||% NA) + 1970 * inherits(it$times, c("Date", "POSIXct"))
  apart <- stats::na.omit(years(other) - years(one))
  length(apart) > 0 && (if (yearly) diff(range(apart)) < 1.01 else max(abs(apart)) < 1.01 / days_in_year) ||
    prices && is.null(one$error) && identical(order(one$times), order(other$times))
}

# The `time` with the first of the columns `rest` that holds clock times, if its dates repeat and have none.
with_clock <- function(time, table, rest) {
  if (is.null(time$seconds) && !is.null(calendar_days(time$times)) && anyDuplicated(time$times)) {
    rest <- rest[!table$durations[rest]]
    clock <- rest[Position(function(at) !is.null(read_clock(table$columns[[at]], table$words[at])), rest)]
    if (!is.na(clock) && (inherits(time$times, "Date") || all(format(unique(time$times), "%T") == "00:00:00"))) {
      time$seconds <- read_clock(table$columns[[clock]], table$words[clock])
      time[c("columns", "spent")] <- lapply(time[c("columns", "spent")], c, clock)
    }
  }
  time
}

# The doubts about a `time` that was found among the `free` columns, and about those that were passed over.
time_doubts <- function(table, time, free) {
  names <- names(table$columns)
  text <- if (!isFALSE(time$coarse)) Filter(function(at) is_text(table$columns[[at]]), setdiff(free, time$spent))
  unread <- lapply(text[!is_named(table$words[text], "identifier")], function(at) {
    text <- filled_text(utils::head(table$columns[[at]], 100))
    if (is_named(table$words[at], "time") && mean(grepl("[0-9]", text)) > 0.5 || looks_like_dates(text)) {
      sprintf(paste(
        "`%s` looks like dates, but %s cannot be read, so the rows are taken as oldest first.",
        "Convert the column with as.Date(), or use as_series(x, time = FALSE)."
      ), names[at], quoted(text[!is.na(text)][1]))
    }
  })
  # Valuation dates that follow each other are the time of a fund's prices.
  foreign <- any(is_named(table$words[time$columns], "other_time"))
  odd <- length(time$rivals) > 0 || foreign && (anyDuplicated(time$times) > 0 || !in_order(time$times))
  c(`names<-`(unread, rep("UnreadTime", length(unread))), list(UnsureTime = if (odd) {
    sprintf(
      "The time of each loss was taken from %s%s. State that, or another column, with as_series(x, time = %s).",
      if (is.null(time$columns)) "the row names" else column_list(names[time$columns], 6L),
      if (length(time$rivals) > 0) paste(", and not", column_list(names[time$rivals], last = "or")) else "",
      deparse1(names[time$columns %||% time$rivals[1]])
    )
  }))
}
