#' The series of `x`, validated: finite, long enough, and with the doubts that their values and times raise
#' @param least The fewest observations that a series may have.
#' @param varying Whether to refuse data in which every series is constant.
#' @param use What the caller takes a series for: a `"sample"` that is stationary, a `"sequence"` whose order it needs,
#'   a `"response"` that may have a trend, or plain `"numbers"`.
#' @noRd
clean_series <- function(x, na.rm = FALSE, least = 1L, varying = TRUE, arg = "x", use = "sample", censored = FALSE) {
  check_flag(na.rm, "na.rm")
  series <- read_series(x, arg, censored = censored)
  constant <- TRUE
  series[] <- lapply(seq_along(series), function(position) {
    record <- series[[position]]
    delayedAssign("place", place_of(series, position, arg))
    if (!is.null(record$claims)) {
      record <- checked_claims(record, na.rm, place)
    }
    facts <- call_core(rs_inspect, x = record$values)
    if (!isTRUE(facts$size < 1e300)) {
      record <- without_missing(record, given_values(record$values, na.rm, place, record$rows))
      facts <- call_core(rs_inspect, x = record$values)
    }
    check_length(length(record$values), least, place)
    constant <<- constant && facts$constant
    # The search costs as much as a sample expectile, so bare numbers get it only if one end looks like a total.
    bare <- use == "numbers" && !facts$totalled && is.null(record$key$column)
    if (record$screened || bare) record else screened_record(record, use)
  })
  if (varying && constant) {
    refuse(
      "data", sprintf("`%s` is constant, so it has no tail to estimate.", arg),
      "Check that the right column was passed."
    )
  }
  warn_of_doubts(series, arg, codes = names(doubt_warnings))
}

# The values of one series, for a function whose result has no place for a caution.
single_series <- function(x, arg = "x", varying = FALSE, ...) {
  series <- clean_series(x, ..., varying = varying, arg = arg, use = if (varying) "sample" else "numbers")
  warn_of_doubts(check_single(series, arg), arg)[[1]]$values
}

# The `record` with the values that are `given`. The others still count towards the time that it covers.
without_missing <- function(record, given) {
  times <- as.double(record$times %||% record$periods %||% record$slots)
  record$covers$missing <- c(record$covers$missing, times[!given])
  subset_record(record, given)
}

check_length <- function(n, least, place) {
  if (n < least) {
    refuse(
      "data", sprintf("%s has too few observations: %d.", place, n),
      sprintf("At least %d %s needed.", least, if (least == 1) "is" else "are")
    )
  }
}

# Which `values` are not missing, once they are checked. `rows` has their rows in the input.
given_values <- function(values, na.rm, place, rows = seq_along(values)) {
  if (isTRUE(call_core(rs_inspect, x = as.double(values))$size < 1e300)) {
    return(rep(TRUE, length(values)))
  }
  if (any(is.infinite(values))) {
    refuse(
      "data", sprintf("%s has an infinite value at position %d.", place, min(rows[is.infinite(values)])),
      "Remove or correct it. A price of zero gives an infinite log-return."
    )
  }
  missing <- is.na(values)
  if (any(missing) && !na.rm) {
    refuse(
      "data",
      sprintf(
        "%s has missing values (NA): %s, the first at position %d.",
        place, with_commas(sum(missing)), min(rows[missing])
      ),
      "Remove them, or set `na.rm = TRUE` where the function has it."
    )
  }
  if (sum(abs(values), na.rm = TRUE) >= 1e300) {
    refuse("data", sprintf("%s has values too large to add up.", place), "Use larger units.")
  }
  !missing
}

# The same for each of the `series`.
given_in_each <- function(series, na.rm, arg) {
  check_flag(na.rm, "na.rm")
  lapply(seq_along(series), function(at) {
    given_values(series[[at]]$values, na.rm, place_of(series, at, arg), series[[at]]$rows)
  })
}

# Refuses `series` that have two values at one time, or at one of their `keys`.
check_dates_distinct <- function(series, arg, keys = lapply(lapply(series, dates_of), as.double)) {
  for (at in which(vapply(keys, is.unsorted, TRUE, strictly = TRUE))) {
    repeated <- series[[at]]$times[anyDuplicated(keys[[at]])]
    if (length(repeated) > 0) {
      refuse(
        "data", sprintf("%s has a repeated date: %s.", place_of(series, at, arg), format(repeated)),
        "Keep one row for each date. If a column tells several series apart, name it in as_series(series = )."
      )
    }
  }
  series
}
