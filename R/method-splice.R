#' The default method: the data, spliced with a fitted tail
#'
#' `via_splice()` keeps the data up to the threshold \eqn{u}, the \eqn{(k+1)}th largest value, and puts a
#' fitted law above it. It computes the measure of that spliced law exactly, for each law of a
#' posterior. It serves heavy, light and short tails alike, follows shifts and rescalings of the data,
#' increases with the level, and uses no random numbers.
#'
#' The method is this package's own. It assumes a stationary series, and rests on measured coverage, not
#' on a theorem: see `vignette("which-method")`.
#'
#' @section A drifting index:
#' Real tails bend, so by default the tail index may change along the tail. Write \eqn{a(x)} for the
#' survival function over the density. A generalized Pareto tail has a linear \eqn{a(x)}, whose slope is
#' the index \eqn{\gamma}. Here \eqn{a(x)} is linear between knots (Northrop and Coleman 2014), at the
#' values whose ranks halve from \eqn{k} down to 4, and at the maximum. The likelihood is the joint
#' density of the values at the knots, one between each two, and the three largest. Beyond the maximum
#' the slopes go on under the prior, for six steps of 1.2 in the rarity \eqn{s = -\log P(X > x)}, and
#' then stay at their limit.
#'
#' The estimate is the posterior median, and the `"posterior"` interval has equal tails. It also allows
#' for the error in the mass above the threshold and in the data below it. The column `gamma` is the
#' posterior mean of the index near `level`. With `k = NULL`, \eqn{k = \min(0.4 n, 16 \sqrt{n})}; the
#' choice matters little.
#'
#' * **Rounded values** count as intervals. So the law is continuous, even for whole numbers.
#' * A **heap** of equal values, such as a flat-rate settlement, stays an atom of the law, and the index
#'   is fitted to the other values. Heaps show that the losses are of several types, so they widen the
#'   interval far out.
#' * A **cap** is a heap of six or more at the maximum. The law ends there, and the result says so. Three to five equal
#'   maxima may be chance, so the law goes on past them, and a caution says that. No other method that extrapolates
#'   stops at a cap, and each gives the same caution.
#' * **Clustered** exceedances divide the log-likelihood by their inflation factor \eqn{D} (see
#'   [extreme_expectile()]), which is measured on the values that `drift = FALSE` would use.
#' * Where the measure is **infinite** with posterior probability above 1%, the result has a caution. Near
#'   2.5% the upper limit becomes infinite, and near a half there is no estimate.
#' * A **break**, which is a gap between groups of values or a spike of nearly equal ones, cannot be
#'   followed. The automatic `k` stays above it, and a `k` that takes it in gets a caution. Where no
#'   drifting index can be fitted at all, as when the values above the threshold are equal, the result is that of
#'   `drift = FALSE`, with a caution.
#'
#' @section Saying what you know:
#' The general prior expects a very high index to fall further out, as it does in most real data. If the index in fact
#' stays above 0.5, as it may for operational and catastrophe losses, the estimate is too low. A result has a caution
#' when its data show an index above 0.55, but a sample from such a law can look lighter than that.
#'
#' * `prior = "steady"` says that the index is the same all along the tail, and may be of any size. It is the same as
#'   `prior = c(0, 1)`.
#' * `prior = c(mean, sd)` says that the index is steady, and normal with this mean and standard deviation, as when a
#'   larger market has shown it. The index is 1 over a Pareto law's exponent. An `sd` below 0.004 is taken as 0.004.
#'
#' Either says that the law is generalized Pareto above the threshold, so set that with `k` or [fit_tail()] if the usual
#' one is too low. Most real tails bend, and there the interval misses far too often. A result has a caution when its
#' data are 30 times likelier under the general prior than under the stated one, but a small sample cannot show a bend.
#'
#' @section The prior:
#' It is flat in \eqn{\log a(u)}. On the index it is a mixture of Gaussian processes,
#' \deqn{\gamma(s) = L + T e^{-0.62 (s - 2)} + r(s) W(s),}
#' where the limit \eqn{L} and the transient \eqn{T} are normal, and \eqn{W} has variance 1 and correlation
#' \eqn{e^{-|s - s'|/m}}. The roughness \eqn{r} passes from a near to a far value, along a logistic curve
#' centred at \eqn{s = 2.75}. The general prior has five kinds of tail.
#'
#' | Kind of tail | Weight | L: mean, sd | T: mean, sd | r: near, far | m |
#' |---|---|---|---|---|---|
#' | Turning | 0.25 | 0.08, 0.05 | -0.3, 0.2 | 1.5, 0.3 | 8 |
#' | Heavy | 0.25 | 0.2, 0.15 | -0.15, 0.25 | 0.15, 0.2 | 0.5 |
#' | Light | 0.25 | -0.12, 0.05 | -0.5, 0.2 | 0.05, 0.05 | 1.5 |
#' | Short | 0.16 | -0.4, 0.25 | -0.2, 0.15 | 0.1, 0.1 | 2 |
#' | Steady | 0.09 | 0, 1 | 0, 0.03 | 0.03, 0.03 | 2 |
#'
#' Heaps add a second process, with \eqn{r = 0.55} and \eqn{m = 1.9}. With one heap it begins at a rarity 1.3 below that
#' of the maximum. A second and a third heap each move its beginning back by as much again.
#'
#' A steady prior has the last kind alone, with its own \eqn{L}, and no process for heaps. Its roughness and the
#' standard deviation of \eqn{T} are 0.01, or a quarter of `sd` if that is less.
#'
#' @section Forecasts:
#' An estimate of an extreme quantile is exceeded more often than its level says, because an estimate
#' that is too low costs more exceedances than one that is too high saves. `predictive = TRUE` gives the
#' measure of the posterior predictive law, the average of the posterior's laws, which allows for that.
#' Use it for forecasts. The interval is still that of the true measure, and far beyond the data the
#' predictive value can lie above it. The average leaves out the laws under which the measure is
#' infinite, and fades out those whose index is within 10% of making it so.
#'
#' @section One index:
#' With `drift = FALSE` the law above \eqn{u} is generalized Pareto, with index \eqn{\gamma}, scale
#' \eqn{\sigma} and mass \eqn{\zeta = k/n}. An expectile \eqn{e \ge u} solves
#' \deqn{(2\tau - 1) \frac{\zeta\sigma}{1 - \gamma}
#'   (1 + \gamma \frac{e - u}{\sigma})^{1 - 1/\gamma} = (1 - \tau)(e - \mu),}
#' where \eqn{\mu} is the law's mean. This is faster, and can be far off on a tail that bends. Methods and
#' results that were stored without a `drift` setting are of this kind.
#'
#' The prior is flat in \eqn{\log\sigma}. On \eqn{\gamma} it has its mode at 0.29 and Student sides:
#' scale 0.6 and 4 degrees of freedom below, 0.22 and 3 above. The estimate is the measure of the fit at
#' the posterior median of \eqn{\gamma/\sigma}. At 95% the interval leaves out 2.5% of the posterior above
#' and 1.75% below, because the posterior leans upwards on light tails. When much of the posterior lies
#' where the measure is infinite, so is the upper limit, and the fit moves towards the median of the rest.
#'
#' The number of clustered exceedances is divided by \eqn{D} for the mass, and by \eqn{2\sqrt{D} - 1} for
#' \eqn{\gamma} and \eqn{\sigma}. Serial averaging makes a heavy tail look lighter, so where the fitted
#' index is positive, the point estimate divides it again, by up to \eqn{\min(D, 3)}.
#'
#' With `k = NULL`, \eqn{k = \min(8.5 n^{0.38}, n/4)}. Under either setting, a threshold that is tied is
#' taken as rounded: only values strictly above it count, and it moves halfway to the next value.
#'
#' @section No extrapolation:
#' `via_sample()` gives the sample's own measure, as [expectile()] does, and ignores `k`. Its
#' `"asymptotic"` interval comes from the normal limit of the measure's estimating equation, and
#' needs many observations beyond the level.
#'
#' @param drift Logical. May the tail index change along the tail?
#' @param predictive Logical. Should the estimate be the measure of the posterior predictive law?
#' @param prior `"general"`, `"steady"`, or two numbers: the mean and the standard deviation of a steady tail index. It
#'   needs `drift = TRUE`.
#' @return A method, for the `method` argument of [extreme_expectile()] and its siblings.
#' @family methods
#' @examples
#' extreme_expectile(rivers, 0.999, method = via_splice())
#' extreme_quantile(rivers, 0.999, method = via_splice(predictive = TRUE))
#' extreme_quantile(rivers, 0.999, method = via_splice(prior = "steady"))
#' extreme_quantile(rivers, 0.999, method = via_splice(prior = c(0.5, 0.1)))
#' extreme_expectile(rivers, 0.9, method = via_sample())
#' @export
via_splice <- function(drift = TRUE, predictive = FALSE, prior = "general") {
  prior <- check_prior(prior)
  if (!check_flag(drift, "drift") && !identical(prior, "general")) {
    refuse("argument", "`drift = FALSE` has a prior of its own.", "Drop it: with this `prior` the index is steady.")
  }
  new_method(
    "splice",
    drift = drift, predictive = check_flag(predictive, "predictive"), prior = prior,
    defaults = list(drift = TRUE, predictive = FALSE, prior = "general")
  )
}

# No losses have an index beyond this. A larger one is a Pareto exponent or a percentage.
largest_index <- 5

check_prior <- function(prior) {
  if (is.character(prior)) {
    return(check_choice(prior, c("general", "steady"), "prior"))
  }
  # Names other than these give a missing value, which is refused.
  stated <- if (is.numeric(prior) && length(prior) == 2) prior[if (is.null(names(prior))) 1:2 else c("mean", "sd")]
  if (is.null(stated) || !isTRUE(all(abs(stated) <= largest_index) && stated[2] >= 0)) {
    refuse_argument(
      "prior", "\"general\", \"steady\", or the mean and standard deviation of the tail index", prior,
      remedy = sprintf(
        "Give both, as in c(mean = 0.8, sd = 0.1), and neither above %d. The index is 1 over a Pareto law's exponent.",
        largest_index
      )
    )
  }
  as.double(stated)
}

#' @rdname via_splice
#' @export
via_sample <- function() {
  new_method("sample")
}
