# How many observations a year has.

# Missing values matter if they are this share of a record.
doubtful_share <- 0.05

#' The `series`, each with its `rate`: a list of `per_year` and what is known about its error
#'
#' A rate that was estimated has the `times` and the `years` that they cover, and whether they lie on a `grid`. That of
#' rebased claims has the number that was `seen` in a mean year. Losses that deductibles have `hidden` add a relative
#' variance.
#' @noRd
with_rates <- function(series, per_year) {
  if (is.null(per_year)) {
    return(warn_of_doubts(lapply(series, with_measured_rate), codes = "UnsureRate"))
  }
  Map(function(record, rate) {
    hidden <- if (is.null(record$rebased)) losses_per_claim(list(record)) else list(ratio = 1, variance = 0)
    record$rate <- list(per_year = check_number(rate, "per_year", 0) * hidden$ratio, hidden = hidden$variance)
    with_doubts(record, list(UnsureRate = stated_rate_doubt(record, rate)))
  }, series, for_each_series(per_year, series, "per_year"))
}

# A list with one of the `values` for each of the `series`, which takes them by name if they have names.
for_each_series <- function(values, series, arg) {
  if (!is.null(values) && (!is.numeric(values) || !length(values) %in% c(1, length(series)))) {
    refuse_argument(arg, paste0("one positive number", if (length(series) > 1) ", or one for each series"), values)
  }
  if (length(series) > 1 && !is.null(names(values))) {
    if (!all(names(series) %in% names(values))) {
      refuse("argument", sprintf("`%s` has other names than the series, %s.", arg, enumerate(quoted(names(series)))))
    }
    values <- values[names(series)]
  }
  `names<-`(rep_len(if (is.null(values)) list(NULL) else as.list(values), length(series)), names(series))
}

# The `record` with the rate that its dates give. That of rebased claims is the rate of all losses, hidden or not, at
# the exposure that they were rebased to.
with_measured_rate <- function(record) {
  record <- if (is.null(record$conditional)) with_estimated_rate(record) else with_model_rate(record)
  if (!is.null(record$rebased)) {
    years <- year_table(record, record$rate$years)
    hidden <- losses_per_claim(list(record))
    rates <- length(record$rate$times) / c(sum(years$time * years$exposure) / hidden$ratio, record$rate$years)
    record$rate[c("per_year", "seen", "hidden")] <- list(rates[1], rates[2], hidden$variance)
    # Years without exposure explain a gap.
    if (any(years$exposure == 0)) record <- without_doubts(list(record), c("UnsureRate", "AbsentRows"))[[1]]
  }
  record
}

# On a grid a missing value is one that was not recorded. Among events it is no loss, as where a table has a column
# for each peril.
with_estimated_rate <- function(record) {
  given <- sort(years_of(record))
  all <- sort(c(given, years_of(record, record$covers$missing)))
  if (is.null(record$covers$unit) || !varies(given)) {
    refuse(
      "argument", "`per_year` is unknown, because `x` has no dates and is not a ts.",
      "Give the mean number of observations in a year, such as 250 for trading days, or 1 for yearly maxima."
    )
  }
  found <- call_core(rs_coverage, times = all, absence = absence_of(record))
  counted <- if (found$grid) all else given
  # A ts states its step, so none of its rows is absent.
  rates <- length(counted) / c(found$years, if (is.null(record$covers$frequency)) found$other_years)
  missing <- 1 - length(given) / length(all)
  unsure <- c(
    record$covers$doubt,
    if (found$holes > 0) {
      use <- if (found$grid) "left out, as not recorded" else "counted, as free of losses"
      years <- signif(c(found$holes, diff(range(all))), 3)
      sprintf("There is no observation for %g of the %g years. They are %s.", years[1], years[2], use)
    },
    if (missing > doubtful_share) {
      use <- if (found$grid) "losses that were not recorded" else "no loss"
      sprintf("%.0f%% of the values are missing. They are taken as %s.", 100 * missing, use)
    }
  )
  record$rate <- list(per_year = rates[1], years = found$years, times = counted, grid = found$grid)
  with_doubts(record, list(
    UnsureRate = if (length(unsure) > 0) paste(c(unsure, "If that is wrong, give `per_year`."), collapse = " "),
    AbsentRows = if (length(rates) > 1) {
      # Missing readings give the higher of the two rates.
      readings <- c("readings that were not recorded", "times without a loss")[order(-rates)]
      sprintf(
        "Many rows are absent, and were taken as %s, which gives %.4g a year. If they are %s, give `per_year = %.4g`.",
        readings[1], rates[1], readings[2], rates[2]
      )
    }
  ))
}

# What an absent row is likely to mean, by the name of the values, or else by whether quiet days have a row of 0.
absence_of <- function(record) {
  words <- name_words(record$key$column %||% "")
  zeros <- if (min(record$values) >= 0) mean(record$values == 0) else NA
  # Some claims are nil, but not a third. A column of losses may as well hold the total of each day that was recorded.
  if (is_named(words, "amount") && isTRUE(zeros < 1 / 3) && !grepl("loss", words, fixed = TRUE)) {
    "no_loss"
  } else if (is_named(words, "maximum") || isTRUE(zeros > doubtful_share)) {
    "unrecorded"
  } else {
    "unknown"
  }
}
