both <- vapply(stock_losses, risk_of, 0)

test_that("a long table is split by its ticker, whatever its name and the order of its rows", {
  set.seed(1)
  for (label in c("symbol", "Ticker", "stock_name", "company", "what")) {
    prices <- long_table(stock_prices, label)
    for (rows in list(1:800, c(rbind(1:400, 401:800)), c(1, sample(2:800)), c(400:1, 800:401))) {
      expect_equal(risk_of(quiet(as_losses(prices[rows, ]))), both, info = label)
    }
    expect_equal(risk_of(long_table(stock_losses, label, "loss")), both, info = label)
  }
  expect_equal(risk_of(long_table(stock_losses, value = "loss")[-2]), both)
  expect_equal(risk_of(stack(stock_losses)), both)
  numbered <- transform(long_table(stock_losses, "permno", "ret"), permno = ifelse(permno == "DAX", 10001, 10002))
  expect_equal(risk_of(numbered), setNames(both, c("10001", "10002")))
  losses <- quiet(as_losses(long_table(stock_prices)))
  expect_equal(losses, long_table(stock_losses), ignore_attr = "expectail_roles")
  expect_message(extreme_quantile(long_table(stock_losses), 0.99), "2 series by `symbol`", class = "expectail_message")
})

test_that("groups are series, and stay groups through as_losses()", {
  skip_if_not_installed("dplyr")
  expect_equal(risk_of(dplyr::group_by(long_table(stock_losses, "region", "claim")[-2], region)), both)
  losses <- as_losses(dplyr::group_by(long_table(stock_prices, "g")[-2], g))
  expect_equal(dplyr::group_vars(losses), "g")
  expect_equal(risk_of(losses), both)
})

test_that("markets with different holidays need no na.rm, and line up by date", {
  prices <- long_table(stock_prices)[-c(50, 500, 501), ]
  losses <- quiet(as_losses(prices))
  expect_equal(losses$close, c(-diff(log(stock_prices$DAX[-50])), -diff(log(stock_prices$FTSE[-(100:101)]))))
  wide <- as_losses(merge(prices[prices$symbol == "DAX", -1], prices[prices$symbol == "FTSE", -1], "date"))
  expect_equal(quiet(compare_tails(losses))$statistic, compare_tails(wide)$statistic)
  market <- losses[losses$symbol == "DAX", ]
  expect_equal(
    quiet(marginal_shortfall(losses, market, 0.999))$estimate[2], marginal_shortfall(wide[-2], wide[-3], 0.999)$estimate
  )
  rolled <- as.data.frame(quiet(backtest(losses, 0.99, 390)))
  expect_equal(rolled$observed, losses$close[c(391:398, 789:795)])
  expect_equal(rolled$time, losses$date[c(391:398, 789:795)])
})

test_that("a function of one series refuses a long table", {
  for (one in list(arma_garch, test_tail, tail_diagnostics, choose_k)) {
    expect_refusal(quiet(one(long_table(stock_losses))), "data", "one series.*DAX")
  }
})

test_that("labelled claims stay one sample", {
  labels <- list(
    data.frame(region = c("N", "S")), data.frame(age = c("18-25", "65+")), data.frame(policy = 1:400 + 1e5),
    data.frame(policy = sprintf("2020-%05d", 1:400)), data.frame(ClaimID = sprintf("%06d", 1:400)),
    data.frame(year = 2001:2020), data.frame(zip = factor(c(10115, 80331))), data.frame(ref = paste0("POL", 1:400)),
    data.frame(region = c("N", "S"), date = rep(stock_days[1:200], each = 2)), data.frame(id = 1:400, month = 1:8),
    data.frame(policy_id = 1:40, year = rep(2011:2020, each = 40))
  )
  for (label in labels) {
    expect_equal(risk_of(cbind(label, claim = claim_amounts)), risk_of(claim_amounts), info = names(label)[1])
  }
  expect_message(expectile(data.frame(region = c("N", "S"), claim_amounts), 0.9), "pooled over `region`")
})

test_that("the roles can be stated, and what is ambiguous is refused", {
  claims <- data.frame(region = c("N", "S"), age = 20:59, claim = claim_amounts)
  by_region <- expect_silent(extreme_expectile(as_series(claims, series = "region", value = "claim"), 0.999))
  expect_equal(by_region$estimate, unname(vapply(split(claim_amounts, claims$region), risk_of, 0)))
  expect_equal(risk_of(as_series(long_table(stock_losses)[-2], series = FALSE)), risk_of(unlist(stock_losses)))
  expect_equal(as_losses(data.frame(n = 400:1, p = rev(stock_prices$DAX)), time = "n")$p, stock_losses$DAX)
  crossed <- cbind(long_table(stock_losses, "a", "loss"), b = c(rep_len(c("u", "v"), 399), rep_len(c("v", "u"), 399)))
  expect_refusal(extreme_expectile(crossed, 0.999), "data", "`a` or `b`.*as_series")
  expect_refusal(as_series(claims, value = "amount"), "argument", "not there.*amount")
  expect_refusal(expectile(as_series(claims, value = "region"), 0.9), "data", "`region`.*text")
  expect_refusal(quiet(as_losses(long_table(stock_prices), series = FALSE)), "data", "repeated date.*as_series")
  expect_sound("as_series", list(x = claims, series = "region"))
})

test_that("series may start late and end early, but a gap needs na.rm", {
  prices <- data.frame(date = stock_days, stock_prices)
  prices$FTSE[1:250] <- NA
  prices$DAX[391:400] <- NA
  losses <- as_losses(prices)
  expect_equal(losses$FTSE, c(rep(NA, 250), stock_losses$FTSE[-(1:250)]))
  expected <- c(DAX = risk_of(stock_losses$DAX[1:389]), FTSE = risk_of(stock_losses$FTSE[-(1:250)]))
  for (form in list(losses, as.matrix(losses[-1]), as_losses(ts(prices[-1])))) expect_equal(risk_of(form), expected)
  expect_equal(nobs(arma_garch(losses[-2], c(0, 0))), 149)
  expect_warning(as_losses(prices, na.rm = TRUE), "gaps in \"FTSE\" cost \"DAX\"", class = "expectail_warning_history")
  expect_warning(without_cautions(compare_tails(losses)), "FTSE", class = "expectail_warning_history")
  expect_refusal(vcov(extreme_expectile(losses, 0.99)), "undefined", "same times")
  expect_refusal(MultiHTailIndex(losses, 20), "data", "different times")
  prices$FTSE[300] <- NA
  expect_refusal(as_losses(prices), "data", "FTSE.*position 300")
})

test_that("a quote gives its adjusted close, or else its close", {
  spellings <- list(
    c("Open", "High", "Low", "Close", "Adj.Close", "Volume"),
    c("open", "high", "low", "close", "adjusted", "volume"),
    paste0("BRK.B.", c("Open", "High", "Low", "Close", "Adjusted", "Volume")),
    c("adjOpen", "high", "divCash", "close", "adjClose", "adjVolume"),
    c("Open", "High", "Low", "Dividends", "Close.Last", "Stock.Splits"),
    c("X1..open", "X2..high", "X3..low", "X4..close", "X5..adjusted.close", "X6..volume")
  )
  other <- stock_prices$FTSE
  for (names in spellings) {
    quotes <- `colnames<-`(cbind(other, other, other, other, stock_prices$DAX, 0:1), names)
    expect_message(losses <- as_losses(data.frame(Date = stock_days, quotes)), names[5], fixed = TRUE)
    expect_equal(losses, setNames(data.frame(stock_days[-1], stock_losses$DAX), c("Date", names[5])))
    expect_equal(quiet(as_losses(quotes)), matrix(stock_losses$DAX, dimnames = list(NULL, names[5])))
  }
  long <- cbind(long_table(stock_prices, value = "adjusted"), open = 1, close = 2, volume = "1.2M")
  expect_equal(risk_of(quiet(as_losses(long))), both)
  expect_equal(risk_of(cbind(long[-c(1, 401), -6], loss = unlist(stock_losses))), both)
  expect_named(risk_of(data.frame(open = stock_losses$DAX, close = stock_losses$FTSE)), c("open", "close"))
  skip_if_not_installed("xts")
  merged <- xts::xts(cbind(A.Close = 1, A.Adjusted = stock_prices$DAX, B.Volume = 0, B.Close = other), stock_days)
  expect_equal(risk_of(quiet(as_losses(merged))), setNames(both, c("A.Adjusted", "B.Close")))
})

test_that("weights follow their rows", {
  table <- long_table(stock_losses)[798:1, ]
  weights <- seq_len(798)
  expected <- expectile(rev(stock_losses$DAX), 0.9, weights[400:798])
  expect_equal(quiet(expectile(table, 0.9, weights))[[1, "DAX"]], expected)
})

test_that("a regression's faults name the user's own columns", {
  expect_refusal(tail_regression(mpg ~ wt + hp, mtcars), "data", "too few complete rows for 3 coefficients: 32")
  expect_refusal(tail_regression(y ~ log(a), data.frame(y = dax[1:50], a = 0:49)), "data", "`log\\(a\\)`.*infinite")
})

test_that("names that only resemble those of quotes and tickers keep their meaning", {
  expect_named(risk_of(data.frame(claim = claim_amounts, price = rev(claim_amounts), turnover = claim_amounts)))
  expect_named(as_losses(data.frame(price = stock_prices$DAX, close = stock_prices$FTSE)), c("price", "close"))
  expect_equal(risk_of(data.frame(asset = c("house", "car"), claim = claim_amounts)), risk_of(claim_amounts))
  expect_equal(risk_of(data.frame(IDpol = 400:1, ClaimAmount = claim_amounts)), risk_of(claim_amounts))
  for (names in list(paste0("LOW.", c("Open", "High", "Low", "Close")), c("o", "h", "l", "c"))) {
    quotes <- `colnames<-`(cbind(1, 1, 1, stock_prices$DAX), names)
    expect_equal(c(quiet(as_losses(quotes))), stock_losses$DAX)
  }
})

test_that("a long table is known by its finest label, its joins, and despite a stray row", {
  nested <- cbind(asset = rep(c("equity", "bond"), each = 798), long_table(c(stock_losses, more = stock_losses)))
  expect_length(risk_of(nested), 4)
  expect_named(risk_of(long_table(stock_losses, "company", "loss")[c(1:798, 5), ]), c("DAX", "FTSE"))
  expect_equal(risk_of(quiet(as_losses(long_table(stock_prices, "country")[-2]))), both)
})

test_that("forecasts go with their own observations, whichever side has dates", {
  table <- data.frame(date = stock_days[-1], loss = stock_losses$DAX, forecast = 0.01 + stock_losses$DAX / 2)
  expected <- score_forecasts(table$forecast, table$loss, 0.9)
  newest <- table[399:1, ]
  expect_equal(score_forecasts(newest$forecast, newest[1:2], 0.9), expected)
  expect_equal(score_forecasts(newest[-2], newest$loss, 0.9), expected)
  expect_equal(score_forecasts(newest[-2], table[-3], 0.9), expected)
  inner <- table[2:398, ]
  expect_equal(score_forecasts(table[-1, -2], table[-399, -3], 0.9), score_forecasts(inner$forecast, inner$loss, 0.9))
})

test_that("coordinates are passed over, but not tickers or levels that have their names", {
  expect_named(as_losses(setNames(data.frame(stock_prices), c("LNG", "ALT"))), c("LNG", "ALT"))
  places <- data.frame(lat = sin(1:400), lon = cos(1:400), elevation = 400:1 / 7, claim = claim_amounts)
  expect_equal(risk_of(places), risk_of(claim_amounts))
  lake <- data.frame(station = "A", elev_m = claim_amounts / 7, inflow = claim_amounts)
  expect_named(risk_of(lake), c("elev_m", "inflow"))
})
