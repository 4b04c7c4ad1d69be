# The `fit` run on over `newdata`. Its `later` values have their own `location`, `scale` and `time`.
continued_fit <- function(fit, newdata) {
  if (is.null(newdata)) {
    return(fit)
  }
  series <- check_single(read_series(newdata, "newdata"), "newdata") |>
    check_dates_distinct("newdata") |>
    clean_series(isTRUE(fit[["na_rm"]]), varying = FALSE, arg = "newdata", use = "sequence")
  new <- later_values(fit, series[[1]])
  if (!any(new)) {
    refuse("data", "`newdata` has no observation after those of the fit.", "Leave it out, or give later losses.")
  }
  record <- without_halts(subset_record(series[[1]], new), "newdata", fit$x)
  warn_of_other_series(fit, record$values, names(series))
  n <- length(fit$x)
  fit$later <- record$values
  steps <- call_core(rs_garch_steps, fit = stored_garch(fit))
  last <- length(steps$scale)
  fit$next_step <- c(location = steps$location[last], scale = steps$scale[last])
  fit[c("location", "scale")] <- lapply(steps[c("location", "scale")], `[`, n + seq_along(fit$later))
  fit[c("time", "frequency", "doubts")] <- list(record$times, record$covers$frequency, c(fit$doubts, record$doubts))
  fit
}

# Which values of the `record` come after the fit's.
later_values <- function(fit, record) {
  values <- record$values
  frequency <- record$covers$frequency
  # A ts that counts from 1 has no times of its own.
  dated <- !is.null(fit$time) && !is.null(record$times) && is.null(fit[["frequency"]]) == is.null(frequency) &&
    !(identical(frequency, 1) && record$times[1] == record$rows[1])
  if (!dated) {
    seen <- run_end(utils::tail(fit$x, matched_run), values)
    return(seq_along(values) > if (seen == 0 && run_end(utils::tail(values, matched_run), fit$x) > 0) Inf else seen)
  }
  keys <- time_keys(list(fit$time, record$times))
  last <- keys[[1]][length(keys[[1]])]
  new <- keys[[2]] > last + 1e-6
  gaps <- diff(c(last, keys[[2]][new]))
  if (any(gaps > longest_gap * max(diff(keys[[1]])))) {
    refuse(
      "data", sprintf(
        "`newdata` has a gap before %s. The fit ends at %s.",
        format(record$times[new][which.max(gaps)]), format(fit$time[length(fit$time)])
      ),
      "Today's volatility depends on every loss since the fit, so give them all."
    )
  }
  new
}

# The values that must agree for two series to overlap, and the longest gap as a multiple of the fit's own.
matched_run <- 5
longest_gap <- 2.5

# The position in `values` at which the last occurrence of a `run` that varies ends, or 0.
run_end <- function(run, values) {
  ends <- which(values == run[length(run)])
  found <- Filter(function(end) end >= length(run) && all(values[end - length(run) + seq_along(run)] == run), ends)
  if (length(run) == matched_run && varies(run)) max(found, 0) else 0
}

# New losses that are this many times larger or smaller than the fit's are in other units.
other_units <- 20

warn_of_other_series <- function(fit, values, name) {
  ratio <- mean(abs(values)) / mean(abs(fit$x))
  if (!any(c(fit$series, name) %in% c("x", "newdata")) && fit$series != name) {
    alert("newdata", sprintf("`newdata` is %s, and the fit is of %s.", quoted(name), quoted(fit$series)))
  } else if (ratio > other_units || length(values) >= matched_run && ratio < 1 / other_units) {
    alert("newdata", sprintf("`newdata` is %.2g times the size of the fitted losses.", ratio), "Check its units.")
  }
}
