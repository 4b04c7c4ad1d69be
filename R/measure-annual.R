#' The risk of a year's total
#'
#' A measure of the sum of a year's claims, such as the 99.5% quantile of Solvency II. The claims are independent, and
#' have the spliced law of [via_splice()]. Their number is Poisson, or negative binomial if its variance is `dispersion`
#' times its mean.
#'
#' The total's law comes from a damped Fourier series, in the spirit of Abate and Whitt (1992), and no random numbers
#' are used. A measure is accurate to about 0.1%, and to 1% on an atom of the total, such as one capped claim.
#'
#' @section The interval:
#' It is that of the posterior, so it allows for the error in the tail and in the smaller claims. A `per_year` or a
#' `dispersion` that was estimated from dates adds its own error; one that you give is taken as known. The laws are
#' ordered by a cheap approximation, and the twelve around each posterior quantile are solved. `vignette("claims")`
#' gives the coverage. It does not allow for inflation, for a portfolio that grows, or for one event that causes many
#' claims. Clustered claims, and dates as regular as trading days, get a caution. For the total of returns, see
#' [predict.expectail_model()].
#'
#' @inheritParams return_level
#' @inheritParams extreme_expectile
#' @param x Claims of 0 or more, in any form that [extreme_quantile()] takes.
#' @param level Numeric vector of levels, from 0.5 up.
#' @param measure A string: `"quantile"`, `"shortfall"`, `"expectile"` or `"lp_quantile"`.
#' @param method [via_splice()], with any of its settings.
#' @param interval A string: `"auto"`, `"posterior"` or `"none"`.
#' @param dispersion A number, at least 1: the variance of the yearly count over its mean. It is
#'   \eqn{1 + per\_year/size} for the `size` of [dnbinom()]. `NULL` means 1, unless `per_year` comes from dates whose
#'   counts in four or more whole years reject the Poisson law at 5%; it is then estimated from them.
#' @param p For `"lp_quantile"`, the power.
#' @return An [expectail_estimate] with the further columns `per_year` and `dispersion`.
#' @examples
#' set.seed(1)
#' claims <- data.frame(date = as.Date("2015-01-01") + runif(1500, 0, 3652))
#' claims$amount <- rlnorm(1500, 8, 1.2)
#' annual_risk(claims, level = 0.995)
#' annual_risk(claims$amount, 0.99, per_year = 180, measure = "shortfall", dispersion = 2)
#' @export
annual_risk <- function(x, level, per_year = NULL, measure = "quantile", k = NULL, method = via_splice(),
                        interval = "auto", conf_level = 0.95, dependence = "auto", blocks = NULL, na.rm = FALSE,
                        dispersion = NULL, p = NULL) {
  levels <- read_levels(level)
  if (any(levels$lower == 1)) {
    refuse_argument("level", "at least 0.5", min(levels$level), "level", "A year's total has only its upper tail here.")
  }
  measure <- chosen_measure(measure, p)
  measure$name <- paste0("annual_", measure$name)
  job <- new_job(x, environment(), measure, "quantity")
  for (position in which(vapply(values_of(job$series), min, 0) < 0)) {
    refuse(
      "data", paste(place_of(job$series, position, "x"), "has negative values, and a year's total adds up claims."),
      "Net recoveries off their claims. For returns, use predict(arma_garch(x), level = , horizon = )."
    )
  }
  by_rate(job, per_year, function(job, rate) {
    count <- with_dispersion(rate, dispersion)
    if (isTRUE(rate$hidden > 0)) {
      # The rate is as unsure as one that was counted over so many years.
      count$years <- count$dispersion / (rate$per_year * rate$hidden)
    }
    job$request$count <- count[names(count) != "times"]
    result <- annual_rows(job, levels)
    if (isTRUE(rate$grid)) {
      result$caution <- add_caution(result$caution, "RegularTimes")
    }
    # A case has a return level as if the whole year were like it, but its total needs a rate of its own.
    model <- conditional_of(job$series)
    part <- if (is.null(per_year) && identical(model$combine, "none")) part_doubt(model)
    if (!is.null(part)) {
      result$caution <- add_caution(result$caution, "UnsureRate", part)
    }
    with_asked(result, count[c("per_year", "dispersion")], job)
  })
}

# The most claims in the mean time between totals beyond the level. Rounding errors grow with it.
most_claims <- 1e11

annual_rows <- function(job, levels) {
  count <- job$request$count
  if (max(count$per_year, 1) / min(levels$prob) > most_claims) {
    refuse(
      "limit", sprintf("`level` is too close to 1 for %.3g claims a year.", count$per_year),
      sprintf("Keep `per_year / (1 - level)` below %g.", most_claims)
    )
  }
  job_rows(rs_annual, job, levels, count = count, prob = levels$prob)
}
