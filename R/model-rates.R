# How many losses of a conditional tail a year has.

# The `years` at which the `rows` lie, with those of the rows that were `dropped` as missing and any `doubt` about their
# unit. It is NULL unless the `time` has a known unit.
row_calendar <- function(time, rows, dropped = NULL) {
  record <- if (!is.null(time$unit)) record_time(replace(time, "coarse", FALSE))
  years <- years_of(record)
  if (length(years) > 0 && !anyNA(years[rows])) {
    list(years = years[rows], dropped = c(stats::na.omit(years[dropped])), doubt = time$doubt)
  }
}

fit_calendar <- function(fit) {
  if (is_regression(fit)) fit[["calendar"]] else row_calendar(index_time(fit$time, fit[["frequency"]]), TRUE)
}

# The covariate that tells apart the sites of a fit whose `years` repeat, if each site has a time at most once.
site_covariate <- function(fit, years) {
  is_site <- function(values) {
    length(unique(values)) <= length(years) / least_for_tail && !anyDuplicated(group_numbers(list(values, years)))
  }
  if (length(unique(years)) <= most_distinct_times * length(years)) names(Filter(is_site, own_variables(fit)))[1]
}

# With more distinct times than this share of the rows, repeats are taken for events that happen to fall together.
most_distinct_times <- 0.75

# The `record` of a conditional tail, with the `rate` of its losses that the dates of its fit give.
with_model_rate <- function(record) {
  model <- record$conditional
  calendar <- fit_calendar(model$fit)
  years <- calendar$years
  site <- if (is_regression(model$fit) && !is.null(years)) site_covariate(model$fit, years)
  by_site <- isTRUE(!is.na(site))
  covers <- list(unit = 1, missing = calendar$dropped, doubt = calendar$doubt)
  if (by_site) covers$missing <- setdiff(covers$missing, years)
  key <- list(column = if (is_regression(model$fit)) deparse1(model$fit$terms[[2]]) else model$fit$series)
  times <- if (by_site) unique(years) else years
  dated <- with_estimated_rate(new_record(record$values, key, times = times, covers = covers))
  sites <- if (by_site && model$combine != "none") length(unique(model$cases$variables[[site]])) else 1
  record$rate <- dated$rate
  record$rate$per_year <- dated$rate$per_year * sites / steps_per_loss(model)
  # Events fall together by chance, and so their number at each time varies at least half as much as a Poisson count.
  repeats <- tabulate(match(years, unique(years)))
  pooled <- !by_site && stats::median(repeats) > 1 && stats::var(repeats) < mean(repeats - 1) / 2
  with_doubts(record, c(dated$doubts, list(UnsureRate = if (pooled) {
    sprintf(
      "Each time has about %.0f rows, and all are counted. If they are different sites, give the `per_year` of one.",
      mean(repeats)
    )
  })))
}

# The doubt about a stated `per_year` that looks like a count of single observations, where a loss is made of several.
stated_rate_doubt <- function(record, per_year) {
  steps <- steps_per_loss(record[["conditional"]])
  if (steps == 1) {
    return(NULL)
  }
  dated <- tryCatch(with_model_rate(record)$rate$per_year, expectail_error = function(error) NULL)
  if (if (is.null(dated)) round(per_year) %in% 240:366 else per_year > sqrt(steps) * dated) {
    sprintf(
      "Each loss is made of %d observations, and a year was given %g such losses. For %g observations, give %s.",
      steps, per_year, per_year, sprintf("`per_year = %.4g`", per_year / steps)
    )
  }
}
