test_that("prices passed as losses get one hint for the call", {
  prices <- EuStockMarkets[1:500, ]
  expect_warning(extreme_expectile(prices, 0.999), "\"DAX\".*as_losses", class = "expectail_warning_prices")
  expect_warning(arma_garch(prices[, 1], arma = c(0, 0)), class = "expectail_warning_prices")
  for (repeated in 1:2) {
    expect_length(grep("as_losses", capture_warnings(tail_diagnostics(prices[, 1]))), 1)
  }
})

test_that("random walks look like prices, and stationary or sorted data do not", {
  set.seed(1)
  for (n in c(100, 250, 5000)) {
    expect_gt(mean(replicate(100, looks_like_prices(100 * exp(cumsum(0.01 * rt(n, 4)))))), 0.95)
    expect_false(any(replicate(100, looks_like_prices(100 + as.vector(arima.sim(list(ar = 0.5), n))))))
  }
  for (losses in c(awkward_samples(), list(dax, rivers, sort(rivers), as.vector(Nile)))) {
    expect_false(looks_like_prices(losses))
  }
})

test_that("a trending response of a regression gets no hint", {
  set.seed(1)
  trend <- data.frame(time = 1:300, y = 100 + 1:300 + rnorm(300))
  expect_silent(tail_regression(y ~ time, trend))
})

test_that("gross returns passed as prices get a hint", {
  expect_warning(as_losses(exp(-dax / 100)), "gross returns", class = "expectail_warning_returns")
  expect_silent(as_losses(aud_rates))
})
