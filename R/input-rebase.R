#' Bring past claims to the prices and exposure of one year
#'
#' Claims of different years are one sample only once they stand at one level of prices, and their number is a guide
#' only once it allows for the size of the portfolio. Each amount is multiplied by the `index` of the year `to`, over
#' that of its own year. The number of claims in a year, and its dispersion, are then measured for each unit of
#' `exposure`, and stated for that of `to`. Every function takes the result.
#'
#' If only claims from a fixed `threshold` up were recorded, then at today's prices the early years have the higher
#' threshold, and lack their smaller claims. Indexing alone would find too few claims, and too many of them large. So
#' each claim is taken as truncated at the rebased threshold of its year, as in [censored_claims], and only a function
#' that allows for those takes the result. It describes the losses above the lowest rebased threshold.
#'
#' A `per_year` that you state for rebased claims is the number of those losses in the year `to`. The record is taken to
#' run from its first claim to its last. The index and the exposure are taken as known. Claims are not developed: give
#' open ones at their expected final amount, or as censored.
#'
#' @param x Claims with dates or years, in any form that [annual_risk()] takes but a list or a conditional tail. For
#'   censored claims, give a data frame whose amounts are a `survival::Surv()` column.
#' @param index Positive numbers that are named by year: the level of prices. `NULL` leaves the amounts as they are.
#' @param exposure Numbers that are named by year, such as the policies or the premium at constant rates. Each is the
#'   size of the portfolio for a whole year, even where the claims cover only part of it. `NULL` keeps it constant.
#' @param to The year to rebase to. It may lie in the future, if `index` and `exposure` have it.
#' @param threshold The least claim that was recorded, in the money of its own year: one number, or numbers that are
#'   named by year. `NULL` says that all were recorded.
#' @return A data frame of class `expectail_rebased`: `x` with the new amounts, or the columns `time` and `amount`. Its
#'   attribute `rebased` has the exposures and the thresholds. It lasts through subsetting, `transform()`, `cbind()`,
#'   `merge()` and dplyr's `filter()` and `group_by()`. Other tools may drop it, so rebase last: a result that has it
#'   says so when it is printed. A regression refuses claims that were truncated, and does not use the exposure.
#' @seealso [price_cover()], and `vignette("claims")`.
#' @examples
#' set.seed(1)
#' prices <- setNames(1.05^(0:10), 2015:2025)
#' claims <- data.frame(year = rep(2015:2024, rpois(10, 400)))
#' claims$amount <- 50 / runif(nrow(claims))^0.4 * prices[as.character(claims$year)]
#' today <- rebase_claims(claims[claims$amount >= 100, ], index = prices, to = 2025, threshold = 100)
#' annual_risk(today, 0.995)
#' @export
rebase_claims <- function(x, index = NULL, exposure = NULL, to, threshold = NULL) {
  if (missing(to)) {
    refuse("argument", "`to` is missing.", "Give the year whose prices and exposure you want.")
  }
  to <- check_count(to, "to")
  table <- claims_table(x)
  series <- table_claims(table, "x")
  years <- lapply(series, function(record) floor(calendar_years(record) %||% refuse_undated()))
  year <- seq(min(unlist(years)), max(unlist(years)))
  seen <- year %in% unlist(years)
  relative <- function(values, arg, ...) by_year(values, arg, year, ...) / by_year(values, arg, to)
  factors <- 1 / relative(index, "index", needed = seen | !is.null(threshold))
  rebased <- list(to = to, year = year, exposure = relative(exposure, "exposure", idle = !seen))
  if (!is.null(threshold)) {
    if (is_number(threshold) && is.null(names(threshold))) threshold <- `names<-`(rep(threshold, length(year)), year)
    rebased$threshold <- by_year(threshold, "threshold", year, idle = TRUE) * factors
  }
  for (at in seq_along(series)) {
    table <- with_scaled(table, series[[at]], factors[match(years[[at]], year)])
  }
  scaled <- unique(names(table)[field_of(lapply(series, .subset2, "key"), "position")])
  if (length(scaled) > 1 && !is.null(index) && is.null(attr(table, "expectail_roles")$value)) {
    alert(
      "columns", sprintf("%s were all taken as amounts, and indexed.", column_list(scaled, 8L)),
      "Name the amounts in as_series(x, value = ), to confirm that or to leave the others as they are."
    )
  }
  table <- as_rebased(table, list(rebased = rebased, format_version = format_version))
  read_records(table, "x", FALSE)
  table
}

refuse_undated <- function() {
  refuse(
    "data", "`x` has no dates or calendar years, so its claims cannot be rebased.",
    "Give a data frame with a column of them, and name it in as_series(x, time = ) if need be."
  )
}

# The claims `x` as a data frame.
claims_table <- function(x) {
  series <- if (missing(x) || !is.data.frame(x)) read_series(x, censored = TRUE)
  if (!is.null(attr(x, "rebased") %||% series[[1]]$rebased)) {
    refuse("data", "`x` has been rebased already.", "Rebase the claims as they were recorded, in one call.")
  }
  if (is.null(series)) {
    return(x)
  }
  record <- series[[1]]
  if (is.null(calendar_years(record)) || !all_identical(lapply(series, years_of))) refuse_undated()
  amounts <- if (identical(names(series), "x")) list(amount = record$values) else values_of(series)
  time <- calendar_days(record$times) %||% calendar_years(record)
  as_series(list2DF(c(list(time = time), amounts)), time = "time", value = names(amounts))
}

# The series of a data frame of claims, whose amounts may be a Surv column.
table_claims <- function(x, arg) {
  censored <- which(vapply(x, inherits, TRUE, "Surv"))
  if (length(censored) != 1) {
    return(table_records(x, arg, FALSE))
  }
  whole <- read_records(x[[censored]], arg, FALSE)[[1]]
  x[[censored]] <- whole$values
  series <- check_single(table_records(with_stated(x, list(value = names(censored))), arg, FALSE), arg)
  series[[1]]$claims <- lapply(whole$claims, `[`, series[[1]]$rows)
  series
}

# The `table` with the amounts of a `record` of it multiplied by these `factors`.
with_scaled <- function(table, record, factors) {
  column <- table[[record$key$position]]
  if (inherits(column, "Surv")) {
    parts <- unclass(column)
    parts[record$rows, -ncol(parts)] <- parts[record$rows, -ncol(parts)] * factors
    column <- `class<-`(parts, class(column))
  } else {
    column <- replace(as_numbers(column), record$rows, record$values * factors)
  }
  table[[record$key$position]] <- column
  table
}

#' The `values` of these `years`, or 1 if there are none
#' @param needed,idle Which of the years must have a value, and in which it may be 0.
#' @noRd
by_year <- function(values, arg, years, needed = TRUE, idle = FALSE) {
  if (is.null(values)) {
    return(rep(1, length(years)))
  }
  named <- suppressWarnings(as.numeric(if (stats::is.ts(values)) stats::time(values) else names(values)))
  if (!is.numeric(values) || length(named) != length(values) || !isTRUE(all(is_whole(named))) || anyDuplicated(named)) {
    refuse_argument(arg, "numbers that are named by year", values, remedy = "Use c(\"2020\" = 100, \"2021\" = 104).")
  }
  found <- as.double(values)[match(years, named)]
  lacking <- as.character(years[needed & is.na(found)])
  if (length(lacking) > 0) {
    refuse(
      "argument", sprintf("`%s` has no value for %s.", arg, enumerate(lacking, "or", most = 6L)),
      "Give one for each year from the first claim to the last, and for the year `to`."
    )
  }
  for (at in utils::head(which(is.infinite(found) | found < 0 | found == 0 & !idle), 1)) {
    refuse("argument", sprintf("`%s` is %s in %d.", arg, found[at], years[at]), "Give a positive, finite number.")
  }
  found
}

# A claim at its threshold is reported, so it is truncated this share below it.
below_threshold <- 1e-9

# The series of a data frame that was rebased.
rebased_records <- function(x, arg) {
  check_format(x)
  rebased <- attr(x, "rebased")
  lost <- function() {
    refuse(
      "data", sprintf("`%s` was rebased, but has lost its years, or has gained others.", arg),
      "Join and edit the claims first, and call rebase_claims() last."
    )
  }
  series <- lapply(table_claims(x, arg), function(record) {
    at <- match(floor(calendar_years(record) %||% lost()), rebased$year)
    if (anyNA(at)) lost()
    record$rebased <- rebased
    # The user has said that these are years, and that each has its claims.
    record$covers$doubt <- NULL
    if (is.null(rebased$threshold)) record else truncated_record(record, rebased$threshold[at], arg)
  })
  if (length(series) > 1 && !is.null(claims_of(series))) {
    refuse(
      "censored", sprintf("`%s` has %d series, but truncated claims are taken one at a time.", arg, length(series)),
      "Rebase each line, or the sum of each event, by itself. annual_risk() takes a list of lines."
    )
  }
  series
}

# The `record` whose claims were reported only from these `thresholds` up.
truncated_record <- function(record, thresholds, arg) {
  points <- thresholds * (1 - below_threshold)
  low <- record$rows[which(record$values < points)]
  if (length(low) > 0) {
    refuse(
      "data", sprintf("`%s` has claims below `threshold`, in %s.", arg, row_list(low)),
      "Give the threshold in the money of each claim's own year, and drop the claims below it."
    )
  }
  if (varies(record$rebased$threshold) || !is.null(record$claims$deductible)) {
    record$claims <- list(
      complete = record$claims$complete %||% rep(1L, length(points)),
      deductible = pmax(ifelse(points > 0, points, -.Machine$double.xmin), record$claims$deductible %||% -Inf)
    )
  }
  record
}

# The `record` with the claims that some years could not report shuffled, and spread evenly among the others. They grow
# more common and smaller as prices rise, which would otherwise pass for a trend or for clustering among the extremes.
evenly_reported <- function(record) {
  small <- record$values < max(record$claims$deductible)
  place <- numeric(length(small))
  place[!small] <- (seq_len(sum(!small)) - 0.5) / sum(!small)
  place[small] <- (seq_len(sum(small)) * (sqrt(5) - 1) / 2) %% 1
  subset_record(record, order(place))
}
