# How many observations a year has, and how that number varies.

# Missing values matter if they are this share of a record.
doubtful_share <- 0.05

#' The `series`, each with its `rate`: a list of `per_year` and what is known about its error
#'
#' A rate that was estimated has the `times` and the `years` that they cover, and whether they lie on a `grid`. One that
#' was given has the relative variance that losses `hidden` by deductibles add to it.
#' @noRd
with_rates <- function(series, per_year) {
  if (is.null(per_year)) {
    estimated <- if (is.null(conditional_of(series))) with_estimated_rate else with_model_rate
    return(warn_of_doubts(lapply(series, estimated), codes = "UnsureRate"))
  }
  if (!is.numeric(per_year) || !length(per_year) %in% c(1, length(series))) {
    expected <- paste0("one positive number", if (length(series) > 1) ", or one for each series")
    refuse_argument("per_year", expected, per_year)
  }
  if (length(series) > 1 && !is.null(names(per_year))) {
    per_year <- per_year[names(series)]
  }
  hidden <- losses_per_claim(series)
  Map(function(record, rate) {
    record$rate <- list(per_year = check_number(rate, "per_year", 0) * hidden$ratio, hidden = hidden$variance)
    with_doubts(record, list(UnsureRate = stated_rate_doubt(record, rate)))
  }, series, per_year)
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

# The fewest years that can show a dispersion, and the level of the test that must show it.
least_years <- 4
dispersion_level <- 0.05

# The `rate` with the `dispersion` of its yearly counts. If that is estimated, it comes with its degrees of `freedom`.
with_dispersion <- function(rate, dispersion) {
  if (!is.null(dispersion)) {
    return(c(rate, dispersion = check_number(dispersion, "dispersion", least = 1, below = 1e6)))
  }
  # A day or two may be missing at either end.
  whole <- floor((rate$years %||% 0) + 0.02)
  if (whole < least_years) {
    return(c(rate, dispersion = 1))
  }
  # Years start half a step early, so that leap days cannot move a month's or a year's claims into the year before.
  start <- rate$times[1] - min(stats::median(diff(unique(rate$times))), 1) / 2
  counts <- tabulate(floor(rate$times - start) + 1, whole)
  ratio <- stats::var(counts) / mean(counts)
  shown <- stats::pchisq((whole - 1) * ratio, whole - 1, lower.tail = FALSE) < dispersion_level
  if (shown) c(rate, dispersion = ratio, freedom = whole - 1) else c(rate, dispersion = 1)
}
