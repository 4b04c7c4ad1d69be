# Forecasts made elsewhere, and the observations that they go with.

# A matrix of doubles in the rows of `x`, which may be missing, with any dates as its attribute `times`. Doubts come as
# warnings, and those about the `upper` tail only if that is asked for.
forecast_matrix <- function(x, arg, upper = FALSE) {
  if (!missing(x) && is.list(x) && !is.data.frame(x) && !varies(lengths(x))) {
    x <- list2DF(x)
  }
  if (!missing(x) && is.data.frame(x)) {
    x <- with_roles(x, list(series = FALSE), arg)
  }
  series <- warn_of_doubts(read_series(x, arg), arg, upper)
  given_in_each(series, TRUE, arg)
  size <- series[[1]]$size
  check_length(size, 1, sprintf("`%s`", arg))
  table <- do.call(cbind, lapply(series, function(record) replace(rep(NA_real_, size), record$rows, record$values)))
  times <- do.call(c, unname(lapply(series, dates_of)))
  structure(table, times = times[match(seq_len(size), field_of(series, "rows"))])
}

# The forecasts `x` in the rows of `observed`: by date if both have dates. One row stands for a constant forecast.
aligned_forecasts <- function(x, arg, observed) {
  table <- forecast_matrix(x, arg)
  times <- list(attr(observed, "times"), attr(table, "times"))
  if (!any(vapply(times, is.null, TRUE)) && !any(vapply(times, anyDuplicated, 0, incomparables = NA) > 0)) {
    keys <- time_keys(times)
    return(table[match(keys[[1]], keys[[2]], incomparables = NA), , drop = FALSE])
  }
  if (!nrow(table) %in% c(1, nrow(observed))) {
    problem <- sprintf("`%s` has %d values for %d observations.", arg, nrow(table), nrow(observed))
    refuse("data", problem, "Give one for each, or give both dates.")
  }
  if (nrow(table) == nrow(observed)) table else table[rep(1, nrow(observed)), , drop = FALSE]
}

# The rows of `observed` in the order of their own dates, or else of those of the `forecasts`.
time_order <- function(observed, forecasts) {
  order(attr(observed, "times") %||% attr(forecasts, "times") %||% seq_len(nrow(observed)))
}
