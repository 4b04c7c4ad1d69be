#' The default method: the data, spliced with a fitted tail
#'
#' `via_splice()` keeps the data up to the threshold \eqn{u}, the \eqn{(k+1)}th largest value. Above
#' it, it puts a generalized Pareto law with index \eqn{\gamma}, scale \eqn{\sigma} and mass
#' \eqn{\zeta = k/n}. It then computes the measure of that law exactly. An expectile
#' \eqn{e \ge u} solves
#' \deqn{(2\tau - 1) \frac{\zeta\sigma}{1 - \gamma}
#'   \left(1 + \gamma \frac{e - u}{\sigma}\right)^{1 - 1/\gamma} = (1 - \tau)(e - \mu),}
#' where \eqn{\mu} is the law's mean. It serves heavy, light and short tails alike, follows shifts
#' and rescalings of the data, increases with the level, and uses no random numbers.
#'
#' The method is this package's own. It rests on measured coverage, not on a theorem, and assumes
#' a stationary series whose tail is close to generalized Pareto above the threshold.
#'
#' @section The fit and its interval:
#' The prior is flat in \eqn{\log\sigma}. On \eqn{\gamma} it has its mode at 0.29 and Student sides:
#' scale 0.6 and 4 degrees of freedom below, 0.22 and 3 above. The fit is at the posterior median of
#' \eqn{\gamma/\sigma}. The `"posterior"` interval also allows for the error in \eqn{\zeta} and in the
#' data below the threshold. At 95% it leaves out 2.5% of the posterior above and 1.75% below, because
#' the posterior leans upwards on light tails. When much of the posterior lies where the measure is
#' infinite, so is the upper limit, and the fit moves towards the median of the rest.
#'
#' Exceedances that cluster have an inflation factor \eqn{D} (see [extreme_expectile()]). Their number
#' is divided by \eqn{D} for the mass, and by \eqn{2\sqrt{D} - 1} for \eqn{\gamma} and \eqn{\sigma}.
#' Serial averaging makes a heavy tail look lighter, so where the fitted index is positive, the point
#' estimate divides it again, by up to \eqn{\min(D, 3)}. These rules come from simulation:
#' `vignette("which-method")` has the results.
#'
#' With `k = NULL`, \eqn{k = \min(8.5 n^{0.38}, n/4)}. A threshold that is tied is taken as rounded:
#' only values strictly above it count, and it moves halfway to the next value.
#'
#' @section No extrapolation:
#' `via_sample()` gives the sample's own measure, as [expectile()] does, and ignores `k`. Its
#' `"asymptotic"` interval comes from the normal limit of the measure's estimating equation, and
#' needs many observations beyond the level.
#'
#' @return A method, for the `method` argument of [extreme_expectile()] and its siblings.
#' @examples
#' extreme_expectile(rivers, 0.999, method = via_splice())
#' extreme_expectile(rivers, 0.9, method = via_sample())
#' @export
via_splice <- function(drift = TRUE, predictive = FALSE) {
  new_method(
    "splice",
    drift = check_flag(drift, "drift"), predictive = check_flag(predictive, "predictive"),
    defaults = list(drift = TRUE, predictive = FALSE)
  )
}

#' @rdname via_splice
#' @export
via_sample <- function() {
  new_method("sample")
}
