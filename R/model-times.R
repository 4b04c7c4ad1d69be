# Whether the rows of a regression have an order in time, and whether its residuals are correlated along that.

# The fewest distinct times that put the rows in an order.
least_times <- 20

#' The times of the `rows` of the `data`, or `NULL` if they have none
#' @param responses The names that cannot be the time.
#' @return Their `order`, the `column` that gave it, and whether the rows are `stacked` series, each in time order.
#' @noRd
row_times <- function(data, response, responses, rows) {
  if (inherits(data, c("ts", "zoo")) || inherits(response, c("ts", "zoo"))) {
    return(list(order = order(rows), column = "time", stacked = FALSE))
  }
  if (!is.data.frame(data) || nrow(data) != NROW(response)) {
    return(NULL)
  }
  found <- possible_time(plain_columns(data, "data"), !names(data) %in% responses)
  times <- as.double(found$times[rows])
  if (length(unique(times)) >= if (isTRUE(found$coarse)) length(rows) else least_times) {
    list(
      order = order(times, (found$seconds %||% numeric(nrow(data)))[rows]),
      column = c(names(data)[found$columns], "row names")[1],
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
