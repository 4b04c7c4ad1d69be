#' The chance of a loss, and the cost of a layer
#'
#' `tail_probability()` estimates \eqn{P(X > loss)}. `layer_premium()` estimates the mean payment of a layer on one
#' loss, \eqn{E \min((X - retention)_+, limit)}; multiply it by the number of losses in a year for a yearly premium.
#' Both work inside the data and beyond them, and assume that each series is stationary.
#'
#' They come from the same laws as [extreme_quantile()] and [extreme_shortfall()]. So the probability of the quantile at
#' \eqn{\tau} is \eqn{1 - \tau}, and the shortfall is that quantile plus its unlimited premium over \eqn{1 - \tau},
#' nearly. The default estimate is a posterior median. Far out the posterior mean is higher, and only that adds up over
#' layers: for a price, use `via_splice(predictive = TRUE)`. A layer with a limit exists for any tail, and one without
#' needs a finite mean. A loss beyond the fitted endpoint gives 0, with a caution.
#'
#' Counts and other values on a grid are taken as rounded: the chance of exceeding 10 is that of an unrounded value
#' above 10.5. Their quantiles are those of the unrounded values, so round them.
#'
#' @section Other methods:
#' A method with no posterior takes the law that its own quantiles trace above the threshold, and the sample's below it.
#' The limits follow those of its quantiles, and fail where they do. [via_sample()] gives the observed share with
#' Wilson's (1927) interval, and the mean payment with a log-normal one.
#'
#' @section Coverage:
#' The default's interval is that of the posterior. A smooth law can miss a lump in real claims, so where five or more
#' losses exceed the amount, a 95% interval is stretched to hold the sample's own 80% interval. It misses too often
#' where a rare kind of large claim is absent from the sample, which `vignette("claims")` measures, and somewhat too
#' often under a steady index above 0.6.
#'
#' @inheritParams extreme_expectile
#' @param loss Numeric vector of amounts.
#' @param retention,limit Numeric vectors, of equal length or length 1: where each layer starts, and the most that it
#'   pays.
#' @param interval A string: `"auto"`, `"none"`, or another interval that the method has for this.
#' @return An [expectail_estimate] with the further column `loss`, or `retention` and `limit`. Its plot shows the fitted
#'   curve over the sample's own values.
#' @seealso [return_level()], [annual_risk()], and [censored_claims] for limits and deductibles.
#' @examples
#' tail_probability(rivers, loss = c(1000, 5000))
#' layers <- layer_premium(rivers, retention = c(1000, 2000), limit = 1000)
#' layers
#' plot(layers)
#' @export
tail_probability <- function(x, loss, k = NULL, method = via_splice(), interval = "auto", conf_level = 0.95,
                             dependence = "auto", blocks = NULL, replicates = 2000, na.rm = FALSE) {
  asked <- list(loss = check_amounts(loss, "loss"))
  check_defined(cover_rows(cover_job(x, environment(), "tail_probability"), asked))
}

#' @rdname tail_probability
#' @export
layer_premium <- function(x, retention, limit = Inf, k = NULL, method = via_splice(), interval = "auto",
                          conf_level = 0.95, dependence = "auto", blocks = NULL, replicates = 2000, na.rm = FALSE) {
  asked <- list(retention = check_amounts(retention, "retention"), limit = check_amounts(limit, "limit", 0, Inf))
  if (varies(setdiff(lengths(asked), 1))) {
    refuse(
      "argument", sprintf("`retention` has %d values and `limit` has %d.", length(retention), length(limit)),
      "Give one of each for every layer, or one value that all share."
    )
  }
  check_defined(cover_rows(cover_job(x, environment(), "layer_premium"), lapply(asked, rep_len, max(lengths(asked)))))
}

cover_job <- function(x, frame, name) {
  new_job(x, frame, list(name = name, p = 1), "cover")
}

# What `job_rows()` gives for the `asked` losses, or retentions and limits.
cover_rows <- function(job, asked) {
  levels <- list(level = rep(NA_real_, length(asked[[1]])))
  with_asked(job_rows(rs_covers, job, levels, start = asked[[1]], limit = asked[["limit"]]), asked, job)
}

# The `result` with a column for each of the `asked` values, which run as its levels do. A single value is repeated.
with_asked <- function(result, asked, job) {
  each <- nrow(result) %/% (length(law_names(job$series)) * max(lengths(asked)))
  with_columns(result, lapply(asked, function(values) rep_len(rep(values, each = each), nrow(result))))
}
