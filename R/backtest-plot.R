#' Plot a backtest
#'
#' * `"forecasts"`: each method's forecasts and bands over the losses, at the `k` that past losses chose.
#'   Rings mark the exceedances, which for a shortfall are those of its dotted quantile.
#' * `"level"`: each method's honest loss against the level, relative to the best, or for a shortfall less it.
#' * `"k"`: the realised loss against `k`.
#' * `"murphy"`: the mean elementary score \eqn{|\tau - 1\{x \le r\}|\,|x - \theta|^{p-1}}, counted when the
#'   threshold \eqn{\theta} lies between the forecast and the outcome (Ehm, Gneiting, Jordan and Krueger 2016). A
#'   method whose curve is lowest everywhere is best under every consistent score. For a shortfall it is
#'   \eqn{(x - v)_+/(1 - \tau) + v - \theta}, counted from \eqn{\theta = e} on, less the first method's.
#' * `"checks"`: each window's tail index, its KPSS statistic of stationarity, and Ljung-Box p-values of its residuals
#'   and their squares. Dashed lines mark the 5% points.
#'
#' @param x A backtest.
#' @param which A string: one of the plots above.
#' @param series,level One of the backtest's series, by name, and one of its levels. The default is the first of each.
#' @param ... Graphical parameters for [plot()].
#' @return `x`, invisibly.
#' @examples
#' dax <- as_losses(EuStockMarkets)[, "DAX"]
#' rolled <- backtest(dax, 0.99, 1500, list(via_splice(), via_sample()), filter = list(arma = c(0, 0)))
#' plot(rolled)
#' plot(rolled, "murphy")
#' @export
plot.expectail_backtest <- function(x, which = c("forecasts", "level", "k", "murphy", "checks"), series = NULL,
                                    level = NULL, ...) {
  check_plot_call(x, ...)
  which <- check_choice(which, c("forecasts", "level", "k", "murphy", "checks"), "which")
  one <- backtest_slice(x, series, level)
  switch(which,
    forecasts = plot_forecasts(one, ...),
    level = plot_loss_by_level(one, ...),
    k = plot_loss_by_k(one, ...),
    murphy = plot_murphy(one, ...),
    checks = plot_window_checks(one$series[[1]], ...)
  )
  invisible(x)
}

# The backtest of one series, with the `position` of one of its levels and a `title`.
backtest_slice <- function(x, series, level) {
  x$series <- x$series[check_choice(series %||% names(x$series)[1], names(x$series), "series")]
  levels <- x$job$levels$level
  x$position <- if (is.null(level)) 1 else which(abs(levels - check_probability(level, "level")) < 1e-14)[1]
  if (is.na(x$position)) {
    refuse_argument("level", enumerate(format_level(levels), "or"), level, "level")
  }
  x$title <- sprintf(
    "%s%s%s at level %s", if (names(x$series) == "x") "" else paste0(names(x$series), ": "),
    measure_title(x$job$measure$name), over_steps(x$job), format_level(levels[x$position])
  )
  x
}

# One line for each column of `values`, with a legend.
draw_method_lines <- function(at, values, position, type = "l") {
  colours <- line_colours(ncol(values))
  for (column in seq_len(ncol(values))) {
    graphics::lines(at, values[, column], type = if (length(at) == 1) "p" else type, col = colours[column], lwd = 1.5)
  }
  draw_legend(position, colnames(values), col = colours, lwd = 2, ncol = ceiling(ncol(values) / 4))
}

with_headroom <- function(values) {
  values <- c(values[is.finite(values)], if (!any(is.finite(values))) 0)
  c(values, max(values) + 0.2 * diff(range(values)))
}

plot_forecasts <- function(x, ...) {
  one <- x$series[[1]]
  past <- past_windows(one)
  field <- function(name) honest_forecasts(one, x$job, x$position, name)[past, , drop = FALSE]
  forecasts <- field("forecast")
  time <- one$time[past]
  open_panel(time, with_headroom(c(one$observed, forecasts)), list(xlab = "Time", ylab = "Loss", main = x$title), ...)
  graphics::points(time, one$observed[past], pch = 16, cex = 0.45, col = "grey55")
  for (column in seq_len(ncol(forecasts) * !is.null(one$honest$lower))) {
    draw_band(time, field("lower")[, column], field("upper")[, column], line_colours(ncol(forecasts))[column])
  }
  draw_method_lines(time, forecasts, "topleft")
  contest <- backtest_contest(one, x$job, x$position)
  if (!is.null(contest$quantiles)) {
    graphics::matlines(time, contest$quantiles, lty = 3, col = line_colours(ncol(forecasts)))
  }
  beyond <- which(exceeded(contest), arr.ind = TRUE)
  graphics::points(
    time[beyond[, 1]], one$observed[past][beyond[, 1]],
    col = line_colours(ncol(forecasts))[beyond[, 2]], cex = 0.6 + 0.5 * beyond[, 2], lwd = 1.3
  )
}

plot_loss_by_level <- function(x, ...) {
  ranking <- ranking_table(x)
  losses <- tapply(ranking$honest_loss, list(ranking$level, factor(ranking$method, names(x$job$requests))), mean)
  best <- apply(losses, 1, function(row) min(row, Inf, na.rm = TRUE))
  shortfall <- is_shortfall(x$job$measure)
  relative <- if (shortfall) losses - best else losses / best
  levels <- sort(unique(ranking$level))
  at <- level_coordinate(levels)
  label <- if (shortfall) "Loss less the best" else "Loss over the best"
  open_panel(at, with_headroom(relative), list(xlab = "Level", ylab = label, xaxt = "n"), ...)
  graphics::axis(1, at, format_level(levels))
  draw_method_lines(at, relative, "topleft", "b")
}

plot_loss_by_k <- function(x, ...) {
  k <- x$job[["k"]]
  if (is.null(k)) {
    refuse("argument", "The backtest chose k itself, so there is no loss against k.", "Run it with a vector `k`.")
  }
  methods <- names(x$job$requests)
  losses <- matrix(x$series[[1]]$loss, length(k))[order(k), (x$position - 1) * length(methods) + seq_along(methods)]
  losses <- matrix(losses, length(k), dimnames = list(NULL, methods))
  middle <- stats::median(losses, na.rm = TRUE)
  extent <- pmin(losses, if (is_shortfall(x$job$measure)) middle + 1 else 2 * middle)
  open_panel(k, with_headroom(extent), list(xlab = "k", ylab = "Realised loss", main = x$title), ...)
  draw_method_lines(sort(k), losses, "top")
}

plot_murphy <- function(x, ...) {
  contest <- shared_windows(backtest_contests(x)[[x$position]])
  check_length(length(contest$observed), 1, "The windows that the methods of `x` share")
  observed <- contest$observed
  forecasts <- contest$forecasts
  ends <- range(forecasts, if (contest$level < 0.5) min(observed) else max(observed))
  thresholds <- seq(ends[1] - 0.05 * diff(ends), ends[2], length.out = 300)
  weights <- abs(contest$level - (observed <= forecasts))
  side <- if (contest$level < 0.5) -1 else 1
  elementary <- function(theta) {
    if (is.null(contest$quantiles)) {
      return(weights * abs(observed - theta)^(contest$p - 1) * xor(observed <= theta, forecasts <= theta))
    }
    excess <- pmax(side * (observed - contest$quantiles), 0) / min(contest$level, 1 - contest$level)
    (side * (theta - forecasts) >= 0) * (excess + side * (contest$quantiles - theta))
  }
  scores <- do.call(rbind, lapply(thresholds, function(theta) colMeans(elementary(theta))))
  label <- "Mean elementary score"
  if (!is.null(contest$quantiles)) {
    scores <- scores - scores[, 1]
    label <- paste0(label, ", less that of ", colnames(scores)[1])
  }
  open_panel(thresholds, scores, list(xlab = "Threshold", ylab = label, main = x$title), ...)
  draw_method_lines(thresholds, scores, "topright")
}

plot_window_checks <- function(one, ...) {
  old <- graphics::par(mfrow = c(3, 1), mar = c(2.4, 4.2, 1, 1), mgp = c(2.6, 0.7, 0))
  on.exit(graphics::par(old))
  past <- past_windows(one)
  panel <- function(columns, label, mark, extent = NULL) {
    values <- one$checks[past, columns, drop = FALSE]
    open_panel(one$time[past], c(values, mark, extent), list(xlab = "", ylab = label), ...)
    graphics::abline(h = mark, lty = 2)
    colnames(values) <- names(columns)
    draw_method_lines(one$time[past], values, "topright")
  }
  panel(c("maximum likelihood" = "gamma"), "Tail index", 0)
  panel(c("KPSS statistic" = "kpss"), "Stationarity", 0.463, 0)
  panel(c(residuals = "ljung_box", squares = "ljung_box_squares"), "Ljung-Box p-value", 0.05, 0:1)
}
