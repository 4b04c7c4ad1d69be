# Whether the rows of a regression have an order in time, and whether its residuals are correlated along that.

# The fewest distinct times that put the rows in an order.
least_times <- 20

#' The `new_time()` of the rows of the `data`, with the `column` that gave it, or `NULL` if they have none
#' @param responses The names that cannot be the time.
#' @noRd
model_time <- function(data, response, responses) {
  series <- Find(function(it) inherits(it, c("ts", "zoo")), list(data, response))
  if (!is.null(series)) {
    times <- stats::time(series)
    time <- if (stats::is.ts(series)) index_time(as.vector(times), stats::frequency(series)) else index_time(times)
    return(c(time, column = "time", indexed = TRUE))
  }
  found <- if (is.data.frame(data) && nrow(data) == NROW(response)) {
    possible_time(plain_columns(data, "data"), !names(data) %in% responses)
  }
  if (!is.null(found)) c(found, column = c(names(data)[found$columns], "row names")[1])
}

# The `new_time()` of a series' own `times`, which are those of a ts if they have a `frequency`.
index_time <- function(times, frequency = NULL) {
  yearly <- round(frequency %||% 0) %in% yearly_frequencies || is.numeric(times) && all(is_year(times))
  new_time(times, unit = years_in_unit(times) %||% if (yearly) 1)
}

#' How a `time` orders the `rows`, or `NULL` if it does not
#' @return Their `order`, the `column` that gave it, and whether the rows are `stacked` series, each in time order.
#' @noRd
row_times <- function(time, rows) {
  if (isTRUE(time[["indexed"]])) {
    return(list(order = order(rows), column = time[["column"]], stacked = FALSE))
  }
  times <- as.double(time$times[rows])
  if (length(unique(times)) >= if (isTRUE(time$coarse)) length(rows) else least_times) {
    list(
      order = order(times, time$seconds[rows] %||% numeric(length(rows))), column = time[["column"]],
      stacked = !anyNA(times) && !in_order(times) && mean(diff(times) < 0) <= 1 / least_times
    )
  }
}

# The orders of a fit's rows that run along time.
time_orders <- function(fit) {
  times <- fit[["times"]]
  if (!is.null(times)) c(list(times$order), if (times$stacked) list(seq_along(times$order)))
}

ljung_box <- function(values) {
  stats::Box.test(values, min(10, length(values) %/% 2), "Ljung-Box")
}

# The one of the `orders` along which the `values` are most correlated.
telling_order <- function(values, orders) {
  orders[[c(which.max(vapply(orders, function(it) ljung_box(values[it])$statistic, 0)), 1)[1]]]
}

# The order in which HAC errors take the rows, or NULL for their own. A date, such as one of birth, need not be the
# time.
hac_order <- function(model) {
  dated <- model$parts$times$order
  if (is.unsorted(dated)) {
    residuals <- stats::lm.wfit(model$x, model$y - model$offset, model$weights)$residuals * model$weights
    chosen <- telling_order(residuals, list(seq_along(dated), dated))
    if (is.unsorted(chosen)) chosen
  }
}

# The orders along which the errors of an expectile regression take the rows as independent.
unguarded_orders <- function(fit) {
  if (is.null(fit[["lags"]])) {
    return(time_orders(fit))
  }
  position <- order(fit[["hac_order"]] %||% seq_along(fit$labels))
  Filter(function(rows) stats::median(abs(diff(position[rows]))) > max(fit$lags, 1) / 2, time_orders(fit))
}

# The p-value for a correlation of the `scores` along one of those `orders`. Under HAC errors, the products of
# neighbours are correlated themselves, so they are summed over blocks.
correlation_test <- function(fit, scores, orders) {
  if (is.null(fit[["lags"]])) {
    return(length(orders) * ljung_box(scores[telling_order(scores, orders)])$p.value)
  }
  p_values <- vapply(orders, function(rows) {
    products <- replace(scores, rows, scores[rows] * c(scores[rows][-1], 0))[fit[["hac_order"]] %||% TRUE]
    sums <- rowsum(products, (seq_along(products) - 1) %/% (fit$lags + 1))
    stats::pt(sqrt(length(sums)) * mean(sums) / stats::sd(sums), max(length(sums) - 1, 1), lower.tail = FALSE)
  }, 0)
  min(length(orders) * p_values, 1, na.rm = TRUE)
}
