#' Fit a tail once
#'
#' `fit_tail()` reads and checks one series, and settles its method, its `k` and its dependence. Every measure takes the
#' fit in place of the data, and uses those settings unless it is given others. The fit keeps the rows, the times and
#' the cautions of its data, and gives the laws themselves. It is plain data, and each use rebuilds the same posterior
#' from it, in about a millisecond.
#'
#' * `simulate()` draws independent losses. Each sample has its own law from the posterior, so the samples together show
#'   the error of the fit as well. Values below the threshold are drawn from the data.
#' * `density()` is the posterior predictive density. Below the threshold it is a histogram, and it leaves out the atoms
#'   of heaps and of a cap. For counts it is the probability of each whole number.
#' * `as.matrix()` gives equally likely draws from the posterior.
#' * `quantile()`, `median()` and `mean()` give bare numbers, and warn of any caution. `logLik()` refuses, since the law
#'   below the threshold is that of the data themselves.
#' * `summary()` gives quantiles from inside the data to beyond them, and `coef()` the threshold and the tail index at
#'   the edge of the data.
#'
#' Intervals and draws have the limits that [extreme_expectile()] describes.
#'
#' Counts and other values on a grid are taken as rounded, and simulated values lie on that grid too. A method with no
#' posterior simulates from its one Pareto or generalized Pareto law above the threshold, and has no draws.
#'
#' @inheritParams extreme_expectile
#' @param x One series of losses, or [censored_claims]. For the methods, a fit.
#' @param k One number of largest observations, or `NULL` to let the method choose.
#' @param threshold In place of `k`, a number in the units of `x`. The tail is fitted to the values above it. That
#'   is the fit whose `k` is their number, so its law starts at the next value down. If a gap lies below the threshold,
#'   it starts at the next value up. The threshold also holds when a measure is given another `method`.
#' @param object A fit.
#' @param nsim,n Whole numbers: how many samples, and the losses in each. By default there are as many as in the data,
#'   or one for each law of a [conditional_tail()] that has several.
#' @param names Logical. Should the quantiles be named by their levels?
#' @param probs Numeric vector of levels, strictly between 0 and 1.
#' @param seed `NULL`, or a seed for this call alone.
#' @param loss Numeric vector of amounts.
#' @param draws A whole number of rows. They repeat about a thousand distinct laws.
#' @param ... Graphical parameters for `plot()`. Otherwise it must be empty.
#' @return `fit_tail()` gives an object of class `expectail_tail`, `simulate()` a data frame with a column for each
#'   sample, and `density()` a numeric vector.
#'
#'   `as.matrix()` has the columns `mass`, the probability above the threshold, and `start`, `scale`, `gamma` and
#'   `survival`, numbered if the index drifts. From each start to the next, the probability of exceeding \eqn{x} is
#'   \eqn{survival (1 + \gamma (x - start)/scale)^{-1/\gamma}}. Heaps hold what `mass` has beyond the first survival.
#' @examples
#' fit <- fit_tail(rivers)
#' fit
#' extreme_quantile(fit, 0.999)
#' coef(fit_tail(rivers, threshold = 600))
#' tail_probability(fit, 5000)
#' simulate(fit, nsim = 2, n = 5, seed = 1)
#' density(fit, c(500, 5000))
#' quantile(as.matrix(fit)[, "gamma3"])
#' @export
fit_tail <- function(x, k = NULL, method = via_splice(), dependence = "auto", blocks = NULL, na.rm = FALSE,
                     threshold = NULL) {
  job <- new_job(x, environment(), named_measure("quantile"))
  record <- warn_of_doubts(check_single(job$series, "x"))[[1]]
  fitted <- record$conditional$fit$residuals %||% record$values[(record$claims$complete %||% 1) == 1]
  complete <- sort(fitted, decreasing = TRUE)
  if (!is.null(threshold)) {
    if (!is.null(record$conditional)) refuse("argument", "A conditional tail has no one `threshold`.", "Give `k`.")
    if (!is.null(k)) refuse("argument", "`k` and `threshold` say the same thing.", "Give one of them.")
    job$k <- count_above(complete, check_number(threshold, "threshold"))
  }
  if (!job$extrapolates) {
    refuse("argument", sprintf("`method` cannot be %s here: it fits no tail.", method$label), "Use via_splice().")
  }
  check_single_k(job$k, job$n, 1)
  edge <- check_defined(measure_rows(job, read_levels(1 - 1 / length(record$values))))
  k <- max(edge$k, na.rm = TRUE)
  fit <- list(
    series = job$series, k = k, method = job$method, dependence = job$request$dependence,
    blocks = job$request$blocks, fixed_k = isTRUE(job$k >= least_for_tail), by_threshold = !is.null(threshold),
    threshold = max(threshold, complete[min(k + 1, length(complete))])
  )
  structure(fit, class = "expectail_tail", format_version = format_version)
}

# No method fits a tail to fewer values.
least_exceedances <- 3L

# The k of a `threshold` among the decreasing `values`. If all exceed it, the smallest of them takes its place.
count_above <- function(values, threshold) {
  k <- sum(values > max(threshold, values[length(values)]))
  if (k < least_exceedances) {
    refuse(
      "argument", sprintf("`threshold` is too high: it has %d complete values above it.", k),
      sprintf("At least %d are needed. It is in the units of `x`, whose largest is %g.", least_exceedances, values[1])
    )
  }
  # A gap would be added to every excess. It matters once it exceeds the error of their median.
  gap <- threshold - values[k + 1] > (values[(k + 1) %/% 2] - threshold) / sqrt(k)
  k - (gap && k > least_exceedances && values[k] < values[k - 1])
}
