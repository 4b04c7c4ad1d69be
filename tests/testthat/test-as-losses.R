test_that("losses keep the form, times and names of the prices", {
  expect_equal(as_losses(EuStockMarkets), -diff(log(EuStockMarkets)))
  expect_equal(as_losses(c(a = 1, b = 2, c = 1)), c(b = -log(2), c = log(2)))
  days <- as.Date("2024-01-01") + 0:2
  expect_equal(
    as_losses(data.frame(day = rev(days), close = c(1, 2, 1))),
    data.frame(day = days[-1], close = c(-log(2), log(2)))
  )
  skip_if_not_installed("xts")
  expect_equal(as_losses(zoo::zoo(c(1, 2, 1), days)), zoo::zoo(c(-log(2), log(2)), days[-1]))
  expect_equal(as_losses(xts::xts(cbind(p = c(1, 2, 1)), days)), xts::xts(cbind(p = c(-log(2), log(2))), days[-1]))
})

test_that("weeks run from Monday, on last or mean prices", {
  prices <- data.frame(date = as.Date("2024-01-25") + 0:13, close = 1:14)
  weekly <- as_losses(prices, by = "week")
  expect_equal(weekly$date, as.Date(c("2024-02-04", "2024-02-07")))
  expect_equal(weekly$close, -log(c(11 / 4, 14 / 11)))
  expect_equal(as_losses(prices, by = "week", average = TRUE)$close, -log(c(8 / 2.5, 13 / 8)))
  expect_equal(as_losses(prices, by = "month")$close, -log(2))
})

test_that("bad prices are refused with their cause", {
  expect_refusal(as_losses(c(3, 0, 2)), "data", "not positive: 0 at position 2")
  expect_refusal(as_losses(dax), "data", "look like returns")
  expect_refusal(as_losses(c(1, NA, 2)), "data", "missing")
  expect_equal(as_losses(c(1, NA, 2), na.rm = TRUE), -log(2))
  expect_refusal(as_losses(1:9, by = "week"), "data", "needs dates")
  expect_refusal(as_losses(1), "data", "too few")
})

test_that("gains only change their sign, and then raise no doubt", {
  table <- data.frame(id = 399:1, date = rev(stock_days[-1]), returns = stock_losses$DAX)
  losses <- quiet(as_losses(table, from = "gains"))
  expect_equal(losses, transform(table, returns = -returns), ignore_attr = "expectail_roles")
  expect_equal(codes_of(extreme_quantile(losses, 0.99)), "FewSpells")
  expect_warning(quiet(as_losses(losses, from = "gains")), "back into gains", class = "expectail_warning_caution")
  expect_identical(as_losses(ts(c(1, NA, -2)), from = "gains"), ts(c(-1, NA, 2)))
  expect_identical(as_losses(c(a = 1, b = NA), from = "gains", na.rm = TRUE), c(a = -1))
  expect_refusal(as_losses(table, "week", from = "gains"), "argument", "prices only")
  skip_if_not_installed("xts")
  returns <- xts::xts(cbind(daily.returns = table$returns), table$date)
  expect_equal(codes_of(extreme_quantile(as_losses(returns, from = "gains"), 0.99)), "FewSpells")
})
