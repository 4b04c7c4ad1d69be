#' The largest possible value
#'
#' Under a negative tail index \eqn{\gamma} the data have a finite endpoint. From a generalized Pareto
#' fit with scale \eqn{\sigma} to the `k` largest values it is \eqn{X_{(k+1)} - \sigma/\gamma}. The
#' moment fit can put it below the largest observation, which is flagged with a warning.
#'
#' `"auto"` is the `"posterior"` interval under [via_splice()] with `drift = FALSE`, whose upper limit is
#' infinite unless the index is clearly negative. `"asymptotic"` is the delta method's (de Haan and
#' Ferreira 2006, Theorem 4.5.1), and `"drees"` the same with the variance of the index read from its
#' path. Those two are far too narrow in samples of hundreds: see `vignette("short-tails")`.
#'
#' @inheritParams extreme_expectile
#' @inheritParams via_gp
#' @param interval A string: `"auto"`, `"posterior"`, `"asymptotic"`, `"drees"` or `"none"`.
#' @param ... Must be empty.
#' @return An [expectail_estimate] with one row per series and `k`.
#' @examples
#' set.seed(1)
#' right_endpoint(rbeta(2000, 3, 2.5))
#' @export
right_endpoint <- function(x, k = NULL, fit = c("ml", "moment"), interval = "auto", conf_level = 0.95,
                           dependence = "auto", blocks = NULL, na.rm = FALSE, ...) {
  check_dots_empty(...)
  job <- new_job(x, environment(), question = "endpoint")
  job$request <- new_request(
    list(name = "right_endpoint"), via_short_tail(fit = fit), interval, conf_level, job$dependence, job$blocks,
    n = job$n, question = "endpoint"
  )
  result <- check_defined(job_rows(rs_right_endpoint, job, source = NULL))
  below <- has_caution(result$caution, "EndpointBelowMaximum")
  if (any(below)) {
    alert(
      "endpoint",
      sprintf("The endpoint is below the sample maximum in %d of %d rows.", sum(below), length(below)),
      "`fit = \"ml\"` never puts it there. The `caution` column marks the rows."
    )
  }
  result
}
