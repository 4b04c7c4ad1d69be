#' @rdname expectail_model
#' @export
plot.expectail_model <- function(x, which = c("risk", "volatility", "residuals", "terms"), level = 0.99, ...) {
  check_format(x)
  which <- model_plot_kind(x, if (!missing(which)) which)
  if (which == "terms") {
    plot_term_curves(term_curves(x, level, ...))
    return(invisible(x))
  }
  axis <- model_axis(x)
  if (which == "risk") {
    plot_risk_curve(x, axis, level, ...)
    return(invisible(x))
  }
  check_dots_empty(...)
  if (which == "volatility") {
    open_panel(axis$values, c(0, x$scale), list(xlab = axis$label, ylab = "Fitted scale"))
    along <- order(axis$values)
    graphics::lines(axis$values[along], x$scale[along], type = axis$type, col = line_colours(1), cex = 0.4)
  } else {
    plot_residual_checks(x, axis)
  }
  invisible(x)
}

model_plot_kind <- function(fit, which) {
  kinds <- c("risk", "volatility", "residuals", if (is_regression(fit)) "terms")
  which <- which %||% if (is_additive(fit)) "terms" else "risk"
  check_choice(if (identical(which, kinds[1:3])) kinds else which, kinds, "which")
}

# What the observations are plotted against, and whether fitted values form a line along it.
model_axis <- function(fit) {
  if (!is_regression(fit)) {
    return(list(values = fit$time %||% seq_along(fit$x), label = "Time", type = "l"))
  }
  variables <- Filter(varies, own_variables(fit))
  if (length(variables) == 1 && is_continuous(variables[[1]])) {
    return(list(values = variables[[1]], label = names(variables), type = "l"))
  }
  x <- own_design(fit)[, fit$basis$columns, drop = FALSE]
  varying <- which(fit$basis$columns != "(Intercept)")
  line <- if (varies(own_offset(fit))) "p" else "l"
  if (length(varying) == 1 && !any(fit$problem[["levels"]] > 0)) {
    list(values = x[, varying], label = fit$basis$columns[varying], type = line)
  } else if (fit$model == "single_index") {
    list(values = drop(x %*% fit$coefficients), label = "Index", type = line)
  } else {
    list(values = fit$location, label = "Fitted location", type = "p")
  }
}

#' The predictions along the `axis` of a fit, at no more than `most` observations of a regression
#' @return A result whose `series` is the number of the observation.
#' @inheritParams predict.expectail_model
#' @noRd
risk_curve <- function(fit, axis, level, most, measure = "expectile", k = NULL, method = via_splice(),
                       interval = "auto", conf_level = 0.95, replicates = 2000, p = NULL, dependence = "none",
                       fit_error = TRUE, ...) {
  check_dots_empty(...)
  n <- length(fit$residuals)
  request <- new_request(chosen_measure(measure, p), method, interval, conf_level, dependence, NULL, replicates, n)
  shown <- order(axis$values)
  if (is_regression(fit)) {
    shown <- shown[shown %in% fit$used | fit$model != "single_index" & fit$scale[shown] > 0]
    shown <- shown[unique(round(seq(1, length(shown), length.out = min(most, length(shown)))))]
  } else if (request$interval == "bootstrap") {
    refuse("argument", "The bootstrap serves the next step only.", "Plot with another `interval`.")
  } else {
    shown <- utils::tail(shown, n)
  }
  levels <- read_levels(check_probability(level, "level"))
  if (length(k) > 1) {
    refuse("argument", "`k` must be one number for this plot.", "For a path over `k`, plot the result of predict().")
  }
  predict_cases(fit, observed_cases(fit, shown), request, levels, check_k(k, n), fit_error)
}

caution_line <- function(result) {
  raised <- caution_list(result$caution)
  if (nzchar(raised)) paste0("Caution: ", raised, ".")
}

plot_risk_curve <- function(fit, axis, level, ...) {
  curve <- risk_curve(fit, axis, level, 300, ...)
  observed <- fit$problem$y %||% fit$x
  at <- axis$values[as.integer(curve$series)]
  colour <- line_colours(1)
  title <- sprintf("%s at level %s", measure_title(curve$measure), format_level(level))
  response <- if (is_regression(fit)) deparse1(fit$terms[[2]]) else "Loss"
  open_panel(axis$values, c(observed, path_extent(curve)), list(xlab = axis$label, ylab = response, main = title))
  graphics::mtext(caution_line(curve) %||% "", cex = 0.85, line = 0.2)
  graphics::points(axis$values, observed, pch = 16, cex = 0.45, col = "grey55")
  if (axis$type == "l") {
    draw_band(at, curve$lower, curve$upper, colour)
    graphics::lines(at, curve$estimate, col = colour, lwd = 1.5)
  } else {
    graphics::segments(at, curve$lower, at, curve$upper, col = grDevices::adjustcolor(colour, 0.18))
    graphics::points(at, curve$estimate, col = colour, pch = 16, cex = 0.5)
  }
}

plot_residual_checks <- function(fit, axis) {
  old <- graphics::par(mfrow = c(1 + is_timed(fit), 2), mar = c(3.6, 4, 2.2, 1), mgp = c(2.4, 0.7, 0))
  on.exit(graphics::par(old))
  residuals <- fit$residuals
  at <- if (is_regression(fit)) axis$values[fit$used] else utils::tail(axis$values, length(residuals))
  open_panel(at, residuals, list(xlab = axis$label, ylab = "Residual", main = "Standardised residuals"))
  graphics::points(at, residuals, pch = 16, cex = 0.45, col = "grey40")
  plot_against_level(extreme_quantile(residuals, 1 - 0.5 / length(residuals), dependence = "none"), main = "Their tail")
  tests <- residual_tests(fit)
  residuals <- timed_residuals(fit)
  for (power in if (is_timed(fit)) 1:2) {
    correlations <- stats::acf(residuals^power, lag.max = min(25, length(residuals) - 1), plot = FALSE)$acf[-1]
    bound <- c(-2, 2) / sqrt(length(residuals))
    title <- sprintf("%s: Ljung-Box p = %.2g", measure_title(tests$series[power]), tests$p_value[power])
    open_panel(seq_along(correlations), c(correlations, bound), list(xlab = "Lag", ylab = "Correlation", main = title))
    graphics::lines(correlations, type = "h", lwd = 3, lend = 1, col = line_colours(1))
    graphics::abline(h = c(0, bound), lty = c(1, 2, 2), col = "grey40")
  }
}
