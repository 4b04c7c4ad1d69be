#' The risk of a portfolio, and each asset's contribution
#'
#' The portfolio's loss is the weighted sum \eqn{L = \sum w_i X_i} of the assets' losses, at the times that they
#' share: see "Adding and pairing series" in [as_series()].
#' For log-returns that is an approximation, which is good for daily moves. Its measure is that of
#' [extreme_expectile()] or a sibling. An asset's Euler contribution is its weight times the measure's derivative in
#' that weight, and contributions add up to the measure exactly:
#' * for the quantile \eqn{q}, \eqn{E(w_i X_i | L = q)};
#' * for the shortfall, \eqn{E(w_i X_i | L > q)};
#' * for the expectile \eqn{e}, \eqn{E(W w_i X_i) / E(W)}, with \eqn{W = \tau} where \eqn{L > e}, and otherwise
#'   \eqn{1 - \tau}.
#'
#' Each asset's loss is fitted as a line in \eqn{L} on the portfolio's worst days, as many as [marginal_shortfall()]
#' takes or as lie beyond the level. The interval adds the line's jackknife error to the asset's share of the
#' portfolio's. A line is exact for normal and Student assets. If one bends, all get a caution, but a change of
#' dependence beyond the data cannot be seen.
#' `vignette("market-risk")` has the measured coverage.
#'
#' @inheritParams extreme_expectile
#' @param x The losses of the assets, with a series for each.
#' @param weights A number for each series: its share of the portfolio, or the money held. They may be negative. If
#'   they have names, those must be the series' own, in any order.
#' @param measure A string: `"expectile"`, `"quantile"` or `"shortfall"`.
#' @param na.rm Logical. Should times at which an asset is missing be dropped?
#' @param ... Must be empty.
#' @return An [expectail_estimate] with rows for each asset and then for the series `"portfolio"`, and the further
#'   columns `weight` and `share`, which is the part of the portfolio's measure. `plot()` draws the contributions.
#' @examples
#' weights <- c(DAX = 0.5, SMI = 0.3, CAC = 0.4, FTSE = -0.2)
#' risk <- portfolio_risk(as_losses(EuStockMarkets), weights, 0.999, "shortfall")
#' risk
#' plot(risk)
#' @export
portfolio_risk <- function(x, weights, level, measure = "expectile", k = NULL, method = via_splice(),
                           interval = "auto", conf_level = 0.95, dependence = "auto", blocks = NULL,
                           replicates = 2000, na.rm = FALSE, ...) {
  check_dots_empty(...)
  measure <- named_measure(check_choice(measure, c("expectile", "quantile", "shortfall"), "measure"))
  assets <- read_series(x)
  weights <- check_asset_weights(weights, names(assets))
  given_in_each(assets, na.rm, "x")
  keys <- pairing_keys(assets)
  if (are_independent(keys) && (is.null(assets[[1]]$times) || anyDuplicated(assets[[1]]$times))) {
    assets <- with_unpaired(assets)
    keys <- lapply(assets, `[[`, "slots")
  }
  # Cash and options repeat their largest loss, which is no policy limit.
  assets <- without_doubts(clean_together(shared_times(assets, keys), 2L * least_for_tail), "Capped")
  job <- new_job(x, environment(), measure, series = assets)
  losses <- Reduce(`+`, Map(`*`, values_of(assets), weights))
  whole <- new_record(losses, times = assets[[1]]$times, doubts = all_doubts(assets))
  shown <- c(job$series, list(portfolio = whole))
  result <- job_rows(
    rs_portfolio, job, read_levels(level),
    weights = weights, shown = shown, judged = list(whole), source = NULL
  )
  check_defined(result)
  total <- result$estimate[result$series == "portfolio"]
  with_columns(result, list(
    gamma = replace(result$gamma, result$series != "portfolio", NA),
    weight = rep(c(weights, sum(weights)), each = length(total)),
    share = result$estimate / replace(total, total == 0, NA)
  ))
}

# The `weights` in the order of the series with these `names`.
check_asset_weights <- function(weights, names) {
  if (missing(weights) || !is.numeric(weights) || !all(is.finite(weights)) || all(weights == 0)) {
    refuse_argument("weights", "finite numbers that are not all zero", if (!missing(weights)) weights)
  }
  if ("portfolio" %in% names) {
    refuse("data", "`x` has a series named \"portfolio\", which is the name of their sum.", "Rename it, or drop it.")
  }
  given <- names(drop(weights))
  remedy <- sprintf("Give one for each of %s, with 0 for an asset that is not held.", enumerate(quoted(names)))
  if (!is.null(given) && (!setequal(given, names) || anyDuplicated(given))) {
    odd <- c(setdiff(given, names), setdiff(names, given), given[duplicated(given)])
    refuse("argument", sprintf("The names of `weights` do not match the series: %s.", enumerate(quoted(odd))), remedy)
  }
  if (length(weights) != length(names)) {
    refuse("argument", sprintf("`weights` has %d values for %d series.", length(weights), length(names)), remedy)
  }
  as.double(weights)[if (is.null(given)) TRUE else match(names, given)]
}
