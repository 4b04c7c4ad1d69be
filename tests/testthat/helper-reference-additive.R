# A slow, literal version of the additive model's penalised regression, as a Gaussian process.

# The knots of `x`: equal steps through its distinct values.
reference_knots <- function(x, intervals) {
  distinct <- sort(unique(x))
  distinct[1 + (0:intervals * (length(distinct) - 1)) %/% intervals]
}

# The prior covariance of a curve at `x`, beside its line. Its second derivative is white noise, level between knots.
reference_curve <- function(x, knots, weights) {
  bends <- vapply(seq_along(knots)[-1], function(at) {
    (pmax(x - knots[at - 1], 0)^2 - pmax(x - knots[at], 0)^2) / (2 * sqrt(knots[at] - knots[at - 1]))
  }, x)
  tcrossprod(stats::lm.wfit(cbind(1, x), bends, weights)$residuals)
}

# The same for a periodic curve: waves on `count` periodic splines, whose sizes fall with the square of their frequency.
reference_cycle <- function(x, period, count, weights) {
  splines <- splines::splineDesign(-2:(count + 2), (x / period) %% 1 * count, 3)
  turns <- seq_len((count - 1) %/% 2)
  angles <- 2 * pi * outer(0:(count + 1), turns) / count
  waves <- splines %*% t(t(cbind(sin(angles), cos(angles))) / turns^2)
  tcrossprod(stats::lm.wfit(cbind(rep(1, length(x))), waves, weights)$residuals)
}

# A covariance whose weighted mean variance over the rows is 1.
reference_unit <- function(covariance, weights) {
  covariance / stats::weighted.mean(diag(covariance), weights)
}

# The posterior means and errors of a function with this `prior` covariance and a free constant. The errors leave out
# that of the weighted mean.
reference_posterior <- function(prior, y, weights) {
  inverse <- solve(prior + diag(1 / weights))
  free <- inverse - tcrossprod(rowSums(inverse)) / sum(inverse)
  list(fitted = drop(y - free %*% y / weights), errors = sqrt(1 / weights - diag(free) / weights^2 - 1 / sum(weights)))
}
