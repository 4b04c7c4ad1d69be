#' Does the frequency of extremes change?
#'
#' Every estimate takes its series as stationary. The scedasis \eqn{c(s)} (Einmahl, de Haan and Zhou 2016) is the chance
#' of a large value at the place \eqn{s} in time, or along a covariate, over its mean. It is 1 throughout if nothing
#' changes. Places run from 0 to 1 by rank, so this concerns the share of large values, not the number of observations.
#'
#' The curve is a biweight kernel estimate, with pointwise Wilson limits. They ignore that smoothing flattens sharp
#' changes. The test rejects for large \eqn{T = k \int (C(s) - s)^2 ds / ((1 - k/n) D)}, where \eqn{C} is the integral
#' of \eqn{c}; its p-value is simulated, with a fixed seed.
#'
#' Clustering mimics change, so the factor \eqn{D} allows for it. It is 1 unless the exceedances vary significantly on
#' slow cosines in time, without the slowest, which carry a trend. It is then their mean square on about six to 25 of
#' them, and the p-value allows for its error. That costs power against a change that comes and goes, for which
#' independent data can use `dependence = "none"`. Volatility that lasts for a tenth of the series or more cannot be
#' told from change. `vignette("claims")` gives the size and the power.
#'
#' @inheritParams extremal_index
#' @param x One series of losses. For `plot()`, the test.
#' @param covariate `NULL` for time, or numbers or dates, one for each row of `x`.
#' @param k A whole number of exceedances, at least 10. The default is that of [extremal_index()].
#' @param bandwidth The kernel's half-width, as a share of the observations.
#' @param conf_level A number: the confidence level of the band.
#' @param dependence A string: `"auto"` or `"none"`.
#' @param ... Graphical parameters for [plot()].
#' @return An `htest` of class `expectail_scedasis`. Its `curve` has the `estimate` and its `lower` and `upper` limits
#'   `at` each time or covariate, and the test's `estimate` is the curve at its two ends.
#' @examples
#' set.seed(1)
#' claims <- rlnorm(2000) * seq(1, 2, length.out = 2000)
#' test <- scedasis(claims)
#' test
#' plot(test)
#' @export
scedasis <- function(x, covariate = NULL, k = NULL, bandwidth = 0.2, conf_level = 0.95, dependence = "auto",
                     na.rm = FALSE) {
  names <- c(deparse(substitute(x), nlines = 1), if (!is.null(covariate)) deparse(substitute(covariate), nlines = 1))
  series <- check_single(read_series(x), "x")
  if (!is.null(covariate)) {
    series[[1]] <- subset_record(series[[1]], given_covariates(covariate, series[[1]], check_flag(na.rm, "na.rm")))
  }
  job <- new_job(x, environment(), series = clean_series(series, na.rm, 2L * least_for_tail))
  record <- job$series[[1]]
  along <- if (is.null(covariate)) record$times %||% record$rows else covariate[record$rows]
  if (!is.null(covariate) && !varies(along)) {
    refuse("data", "`covariate` is constant.", "Give one that varies, or NULL for time.")
  }
  check_choice(dependence, c("auto", "none"), "dependence")
  with_test_doubts(job$series, scedasis_test(
    record$values, if (is.numeric(covariate)) as.double(along) else along, names,
    check_single_k(job$k, job$n, least_for_tail), if (job$dependence == "none") "none" else "auto",
    check_number(bandwidth, "bandwidth", least = 0.02, below = 1), check_probability(conf_level, "conf_level")
  ))
}

# Which values of the `record` have a `covariate`, which has one value for each row of the input.
given_covariates <- function(covariate, record, na.rm) {
  if (!(is.numeric(covariate) || inherits(covariate, c("Date", "POSIXct"))) || length(covariate) != record$size) {
    expected <- sprintf("%s numbers or dates, one for each row", with_commas(record$size))
    refuse_argument("covariate", expected, covariate, "data")
  }
  given_values(as.double(covariate)[record$rows], na.rm, "`covariate`", record$rows)
}

# The test for checked input. `names` has that of the data, and the covariate's if the values are not `along` time.
scedasis_test <- function(values, along, names, k, dependence, bandwidth = 0.2, conf_level = 0.95) {
  covariate <- if (length(names) > 1) as.double(along)
  found <- call_core(
    rs_scedasis,
    x = values, covariate = covariate, k = k, dependence = dependence, bandwidth = bandwidth, conf_level = conf_level
  )
  curve <- list2DF(c(list(at = sort(along)[ceiling(found$curve$place * length(along))]), found$curve[-1]))
  axis <- c(names[-1], "time")[1]
  test <- list(
    statistic = c(T = found$statistic), p.value = found$p_value,
    parameter = c(k = found$k, inflation = if (found$inflation > 1) found$inflation),
    estimate = c("at the start" = curve$estimate[1], "at the end" = rev(curve$estimate)[1]),
    alternative = paste("the frequency of extremes changes with", axis), method = "Test of a constant scedasis",
    data.name = names[1], curve = curve, axis = axis
  )
  structure(test, class = c("expectail_scedasis", "htest"), format_version = format_version)
}

#' @rdname scedasis
#' @export
plot.expectail_scedasis <- function(x, ...) {
  check_plot_call(x, ...)
  curve <- x$curve
  settings <- list(
    main = sprintf("Frequency of extremes (p = %s)", format.pval(x$p.value, 2)), ylab = "Relative to the mean",
    xlab = if (x$axis == "time") "Time" else x$axis
  )
  open_panel(curve$at, c(0, curve$upper), settings, ...)
  draw_band(curve$at, curve$lower, curve$upper, line_colours(1))
  graphics::lines(curve$at, curve$estimate, col = line_colours(1), lwd = 2)
  graphics::abline(h = 1, lty = 3)
  invisible(x)
}
