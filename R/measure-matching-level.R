#' The level at which one Lp-quantile equals another
#'
#' By default this is the level of the expectile that equals the quantile (Value at Risk) at `level`.
#' Under a heavy tail its distance from 1 is \eqn{(1 - level)\, g(\gamma; from) / g(\gamma; to)}, with
#' \eqn{g(\gamma; p) = \gamma / B(p, 1/\gamma - p + 1)} (Daouia, Girard and Stupfler 2019). Under a short
#' tail, from a quantile \eqn{q} to an expectile, it is
#' \eqn{(1 - level)(x^* - q) / ((x^* - \bar X)(1 - 1/\gamma))}: see [via_short_tail()]. The
#' `"asymptotic"` interval is normal for the logarithm of that distance. It ignores the bias of the
#' index, and so fails where that of [tail_index()] does. For short tails it covers poorly,
#' so there `"auto"` is the `"posterior"` interval under [via_splice()] with `drift = FALSE`.
#'
#' The result can be the `level` of any measure. That gives the two-stage estimators, whose stages
#' may use different `k`, and it keeps the full precision of levels very close to 1.
#'
#' @inheritParams extreme_expectile
#' @param from,to Numbers, at least 1: the powers of the given and of the matching Lp-quantile.
#' @param method A method that estimates a tail index: [via_weissman()], [via_gp()] or
#'   [via_short_tail()].
#' @param ... Must be empty.
#' @return An [expectail_estimate] whose `estimate` is the matching level. Its further column
#'   `tail_prob` is that level's distance from 1, or from 0 for the lower tail.
#' @examples
#' dax <- as_losses(EuStockMarkets)[, "DAX"]
#' matched <- matching_level(dax, 0.999, k = 100)
#' matched
#' extreme_expectile(dax, level = matched, k = 60, method = via_weissman())
#' @export
matching_level <- function(x, level, from = 1, to = 2, k = NULL, method = via_weissman(), interval = "auto",
                           conf_level = 0.95, dependence = "auto", blocks = NULL, na.rm = FALSE, ...) {
  check_dots_empty(...)
  powers <- c(check_power(from, "from"), check_power(to, "to"))
  job <- new_job(x, environment(), list(name = "matching_level", p = powers[1]), "matching", powers)
  result <- job_rows(rs_matching_level, job, read_levels(level), to = powers[2], source = NULL)
  result$tail_prob <- result$estimate
  upper_tail <- result$level >= 0.5
  result[upper_tail, c("estimate", "lower", "upper")] <- 1 - result[upper_tail, c("estimate", "upper", "lower")]
  check_defined(result)
}

# The levels in a result of matching_level(), in the form of read_levels().
matched_levels <- function(result) {
  check_format(result)
  if (is.null(result$tail_prob) || anyNA(result$tail_prob) || varies(result$series)) {
    refuse(
      "level", "`level` must be probabilities, or defined rows of matching_level() for one series.",
      "Subset the result to the rows that you need."
    )
  }
  lower <- result$estimate < 0.5
  prob <- ifelse(result$tail_prob < 0.5, result$tail_prob, 1 - result$tail_prob)
  list(level = result$estimate, prob = prob, lower = as.integer(lower))
}
