# Years that are simulated claim by claim, and then put through the terms of a cover.

# A function that draws from the one law that via_splice(FALSE) fits to `x`.
fitted_sampler <- function(x) {
  rarity <- seq(0, 23, 0.01)
  prob <- fit_tail(x, method = via_splice(FALSE))$k / length(x) * exp(-rarity - 1e-9)
  top <- extreme_quantile(x, 1 - prob, method = via_splice(FALSE), interval = "none")$estimate
  x <- sort(x, decreasing = TRUE)
  function(n) {
    u <- runif(n)
    replace(x[ceiling(u * length(x))], u < prob[1], approx(rarity, top, log(prob[1] / u[u < prob[1]]), rule = 2)$y)
  }
}

# The `gross` years, and a column for each layer of what it `paid` and of the limits that it `reinstated`.
literal_years <- function(draw, years, per_year, layers, dispersion = 1) {
  size <- per_year / (dispersion - 1)
  counts <- if (dispersion > 1) rnbinom(years, size, mu = per_year) else rpois(years, per_year)
  claims <- draw(sum(counts))
  by_year <- function(amounts) diff(c(0, cumsum(c(0, amounts))[cumsum(counts) + 1]))
  covered <- vapply(layers, function(it) {
    load <- round(by_year(pmin(pmax(claims - it$retention, 0), it$limit)), 6)
    pmin(pmax(load - it$aggregate_deductible, 0), it$limit * (1 + it$reinstatements))
  }, numeric(years))
  term <- function(name) rep(vapply(layers, `[[`, 0, name), each = years)
  list(
    gross = by_year(claims), paid = covered * term("share"),
    reinstated = pmin(covered / term("limit"), term("reinstatements"))
  )
}

# The figures of price_cover(), from those `years` of the `layers`.
literal_prices <- function(years, layers) {
  figures <- function(own) {
    paid <- rowSums(years$paid[, own, drop = FALSE])
    most <- sum(vapply(layers[own], function(it) it$share * it$limit * (1 + it$reinstatements), 0))
    repaid <- function(at) layers[[at]]$reinstatement_rate * mean(years$reinstated[, at])
    premium <- function(at) mean(years$paid[, at]) / (1 + repaid(at))
    c(mean(paid), sd(paid), mean(paid > 0), mean(paid > most * (1 - 1e-9)), sum(vapply(own, premium, 0)))
  }
  unlist(lapply(c(seq_along(layers), if (length(layers) > 1) list(seq_along(layers))), figures))
}

# The quantile, the shortfall, the expectile and the L1.5-quantile of `totals`.
literal_measures <- function(totals, level) {
  top <- quantile(totals, level, names = FALSE, type = 1)
  c(top, top + mean(pmax(totals - top, 0)) / (1 - level), expectile(totals, level), lp_quantile(totals, level, 1.5))
}

# The same from annual_risk().
annual_measures <- function(...) {
  run <- function(measure, p) utils::tail(annual_risk(..., measure = measure, p = p, interval = "none")$estimate, 1)
  unlist(Map(run, risk_measures[c(2, 3, 1, 4)], list(NULL, NULL, NULL, 1.5)), use.names = FALSE)
}
