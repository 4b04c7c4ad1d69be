#' @rdname tail_diagnostics
#' @export
plot.expectail_diagnostics <- function(x, ...) {
  check_call(x, ...)
  old <- graphics::par(mfrow = c(2, 3), mar = c(3.8, 3.8, 2.2, 1), mgp = c(2.4, 0.7, 0))
  on.exit(graphics::par(old))
  if (!is.null(x$profile)) {
    graphics::layout(if (is.null(x$scedasis)) rbind(1, 2:4, 5:7) else rbind(c(1, 1, 2), 3:5, 6:8))
    plot_index_profile(x$profile$along, x$index$n)
    if (!is.null(x$scedasis)) plot(x$scedasis, main = "Frequency of extremes")
  }
  paths <- x$paths[!is.na(x$paths$estimate), ]
  extent <- range(0, path_extent(paths[paths$method == "ml", ]), paths$estimate[paths$k >= x$k / 2 & paths$k <= x$k])
  plot_against_k(paths, main = "Tail index", xlab = "k", ylab = "Estimate", ylim = extent + c(0, diff(extent) / 4))
  graphics::abline(h = 0, v = x$k, lty = 3)
  scaled <- seq_along(x$spacings) * x$spacings
  plot_log_spacings(scaled, "Quantiles")
  plot_log_spacings(scaled, "Expectiles")
  open_panel(x$thresholds, c(0, x$mean_excess), list(main = "Mean excess", xlab = "Threshold", ylab = "Mean excess"))
  graphics::points(x$thresholds, x$mean_excess, col = line_colours(1), cex = 0.7)
  graphics::abline(v = x$threshold, lty = 3)
  plot_against_level(x$fit, main = "Fitted tail")
  plot_extremogram(x$extremogram, x$k, x$index$n)
  invisible(x)
}

plot_index_profile <- function(along, n) {
  at <- -log10(1 - along$level)
  settings <- list(main = "Index along the tail", xlab = "Level", ylab = "Tail index", xaxt = "n")
  open_panel(at, c(0, along$lower, along$upper), settings)
  level_axis()
  draw_band(at, along$lower, along$upper, line_colours(1))
  graphics::lines(at, along$estimate, col = line_colours(1), lwd = 2, type = "o", pch = 19, cex = 0.7)
  graphics::abline(h = 0:1, v = log10(n), lty = 3, col = "grey40")
  graphics::mtext("largest value", at = log10(n), cex = 0.6, col = "grey40")
}

# Points that compare `values` with the standard exponential law, by "Quantiles" or "Expectiles".
exponential_comparison <- function(values, kind) {
  reference <- stats::qexp(stats::ppoints(length(values)))
  if (kind == "Quantiles") {
    return(list(x = reference, y = sort(values)))
  }
  # The level at which each point is the exponential law's expectile.
  reference <- seq(0.2, 0.8 * max(reference), length.out = 60)
  level <- (reference - 1 + exp(-reference)) / (reference - 1 + 2 * exp(-reference))
  list(x = reference, y = expectile(values, level))
}

plot_log_spacings <- function(scaled, kind) {
  settings <- list(main = paste(kind, "of log-spacings"), xlab = "Exponential law", ylab = "Scaled log-spacings")
  if (length(scaled) < 3) {
    open_panel(0:1, 0:1, c(settings, axes = FALSE))
    return(graphics::text(0.5, 0.5, "Needs positive data"))
  }
  points <- exponential_comparison(scaled, kind)
  open_panel(c(0, points$x), c(0, points$y), settings)
  graphics::abline(0, mean(scaled), col = "grey40")
  graphics::points(points, col = line_colours(1), cex = 0.7)
}

plot_extremogram <- function(shares, k, n) {
  bound <- stats::qbinom(0.975, k, k / n) / k
  settings <- list(main = "Clustering of exceedances", xlab = "Lag", ylab = "Share followed by another")
  open_panel(seq_along(shares), c(0, shares, bound), settings)
  graphics::lines(shares, type = "h", lwd = 3, col = line_colours(1), lend = 1)
  graphics::abline(h = c(k / n, bound), lty = 1:2, col = "grey40")
}
