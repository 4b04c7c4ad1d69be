firm <- eu[, 2]

test_that("the four estimators follow their formulas", {
  k <- 100
  gamma <- reference_log_moment(firm, k, 1)
  odds <- 1 / reference_log_moment(dax, k, 1) - 1
  d <- k / (length(dax) * 0.0005)
  beyond <- function(threshold) d^gamma * mean(pmax(firm, 0)[dax > threshold])
  by_quantile <- beyond(largest(dax, k + 1))
  by_laws <- beyond(reference_lp(dax, 1 - k / length(dax)))
  ours <- function(given, ..., blocks = NULL) {
    marginal_shortfall(firm, dax, 0.9995, given, k, via_weissman(...), blocks = blocks)
  }
  expect_close(ours("expectile")$estimate, by_laws)
  expect_close(ours("expectile", "quantile")$estimate, odds^-gamma * by_quantile)
  expect_close(ours("quantile", "laws")$estimate, odds^gamma * by_laws)
  variance <- (gamma * log(d))^2 * reference_inflation(firm, k, 56, 15)
  expect_close(limits_of(ours("quantile", blocks = c(56, 15))), log_normal_limits(by_quantile, variance, k))
})

test_that("dated input is aligned by date", {
  days <- as.Date("2000-01-01") + seq_along(dax)
  expected <- marginal_shortfall(firm[101:1800], dax[101:1800], 0.999)$estimate
  market <- data.frame(days, dax)[1859:101, ]
  expect_equal(marginal_shortfall(data.frame(days, firm)[1:1800, ], market, 0.999)$estimate, expected)
  expect_equal(marginal_shortfall(ts(firm[1:1800]), ts(dax[-(1:100)], 101), 0.999)$estimate, expected)
  expect_refusal(marginal_shortfall(firm[-1], dax, 0.999), "data", "1858 observations")
})

test_that("Table 2 of the time-series paper is reproduced", {
  banks <- shared_csv("bank_losses.csv")
  ours <- function(...) marginal_shortfall(banks[1:3], banks[c(1, 4)], 0.9996021, k = 150, method = via_weissman(...))
  expect_equal(round(ours()$gamma, 3), c(0.412, 0.460))
  expect_equal(round(ours()$estimate, 3), c(0.343, 0.608))
  expect_equal(round(ours("laws")$estimate, 3), c(0.343, 0.593))
})
