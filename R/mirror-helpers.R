# The core's `rows`, under the usual conditions for those that are undefined. A mirrored result has no place for
# a caution, so it comes as a warning.
defined_rows <- function(rows) {
  check_defined(rows, status = core_statuses(rows$status))
  warn_of_cautions(caution_column(rows$caution))
  rows
}

# The same for an estimator that needs a heavy tail in each of the `series`, and joint extremes with a `market`.
heavy_tail_rows <- function(rows, series, market = NULL) {
  defined_rows(rows)
  for (x in series) {
    warn_of_cautions(caution_column(call_core(rs_heavy_tail_cautions, x = x, market = market)))
  }
  rows
}

mirror_sample <- function(x, arg, least = 2L) {
  single_series(x, least = least, varying = TRUE, arg = arg)
}

# The columns of a matrix or data frame of at least two series.
mirror_columns <- function(data) {
  columns <- read_series(data, "data")
  if (length(columns) < 2) {
    refuse("data", "`data` must have at least two columns.", "Give one column for each series.")
  }
  if (!all_identical(lapply(columns, function(one) as.double(dates_of(one) %||% one$slots)))) {
    refuse("data", "The series of `data` have missing values at different times.", "Keep the rows that they share.")
  }
  unname(values_of(warn_of_doubts(clean_together(columns, 2L, "data"), "data")))
}

required_k <- function(k, n, single = TRUE) {
  if (missing(k) || is.null(k)) {
    refuse("k", "`k` is missing.", "Give the number of largest observations to use.")
  }
  if (single) check_single_k(k, n, least = 1) else check_k(k, n)
}

# The intermediate level, as list(k, tau, share), from whichever of `tau` and `k` are given.
intermediate_level <- function(tau, k, n) {
  if (missing(tau) || is.null(tau)) {
    k <- required_k(k, n)
    return(list(k = k, tau = 1 - k / n, share = k / n))
  }
  tau <- check_probability(tau, "tau")
  k <- if (is.null(k)) floor(n * (1 - tau + 2 * .Machine$double.eps)) else required_k(k, n)
  list(k = k, tau = tau, share = 1 - tau)
}

# The estimates of a native tail index, with no interval.
plain_index <- function(x, k, estimator, bias_reduce = FALSE) {
  series <- list(x = new_record(x))
  rows <- index_rows(series, index_request(estimator, bias_reduce), required_k(k, length(x), FALSE), "none")
  warn_of_cautions(check_defined(rows)$caution)
  rows$estimate
}

# One less the confidence level, which must not round to 1.
check_alpha <- function(alpha) {
  check_number(check_probability(alpha, "alpha"), "alpha", above = 1e-15)
}

# Rows with limits, in the shape of Expectrem's intervals.
bounds_list <- function(rows) {
  list(Lower_bound = rows$lower, Point_estimate = rows$estimate, Upper_bound = rows$upper)
}
