set.seed(1)
claims <- some_claims(500)
gains <- data.frame(date = stock_days[-1], PnL = -stock_losses$DAX)

test_that("cautions() gives the row, the code and the text, also after the result was changed", {
  result <- extreme_quantile(gains, c(0.01, 0.99, 1 - 1e-6), dependence = "none")
  expected <- data.frame(row = c(2L, 3L, 3L), code = c("Gains", "FarLevel", "Gains"))
  expect_identical(cautions(result)[1:2], expected)
  expect_identical(paste(cautions(result)$text[2:3], collapse = "; "), result$caution[3])
  expect_identical(cautions(rbind(result[1, ], as.data.frame(result)))$row, expected$row + 1L)
  expect_identical(cautions(result[1, ]), data.frame(row = integer(), code = character(), text = character()))
  expect_refusal(cautions(rivers), "argument", "a result or a fit")
  expect_sound("cautions", list(x = result))
})

test_that("a name in a caution can neither split it nor pass for another", {
  result <- extreme_quantile(setNames(gains, c("date", "pnl; outlier")), 0.99, dependence = "none")
  expect_identical(cautions(result)$code, "Gains")
  expect_false(has_caution(result$caution, "Outlier"))
})

test_that("every function carries a doubt about its data, and prints it", {
  coded <- data.frame(date = stock_days[-1], flow = replace(100 * abs(stock_losses$DAX), c(5, 90), -999))
  rolled <- suppressWarnings(backtest(coded, 0.9, 380))
  model <- function(fit, ...) fit(flow ~ as.numeric(date), coded, ...)
  calls <- alist(
    extreme_shortfall(coded, 0.99), tail_probability(coded, 3), return_period(coded, 3), tail_index(coded),
    matching_level(coded, 0.99), extremal_index(coded), fit_tail(coded), extreme_quantile(fit_tail(coded), 0.99),
    choose_k(coded), tail_diagnostics(coded), test_tail(coded), scedasis(coded),
    compare_tails(cbind(coded, dax[1:399])),
    marginal_shortfall(dax[1:399], coded, 0.99), portfolio_risk(cbind(coded, dax[1:399]), c(1, 1), 0.99)[3, ],
    rolled, compare_forecasts(rolled), arma_garch(coded),
    predict(update(arma_garch(coded), arma = c(0, 0)), level = 0.9),
    model(tail_regression, robust = TRUE), model(expectile_regression, 0.9),
    predict(model(tail_regression, robust = TRUE), coded[1, ], 0.99), predict(model(expectile_regression, 0.9))
  )
  for (call in calls) {
    found <- suppressWarnings(eval(call), "expectail_warning")
    expect_true("MissingCode" %in% cautions(found)$code, label = deparse1(call))
    expect_match(printed(found), "missing = -999|missing-value code", label = deparse1(call))
  }
  for (call in alist(expectile(coded, 0.9), HTailIndex(coded, 30), predict(rolled))) {
    expect_match(capture_warnings(eval(call)), "missing = -999", all = FALSE)
  }
})

test_that("the call that a caution gives settles it", {
  settles <- function(code, x, ..., measure = extreme_quantile) {
    expect_true(code %in% codes_of(measure(x, 0.99)))
    expect_false(code %in% codes_of(measure(as_series(x, ...), 0.99, na.rm = TRUE)))
  }
  settles("UnsureTime", cbind(reported = claims$date + rpois(500, 30), claims), time = "date")
  settles("UnsureTime", setNames(claims, c("birth_date", "amount")), time = FALSE)
  settles("UnreadTime", data.frame(week = sprintf("2020-W%02d", 1:50), claims[2]), time = FALSE)
  settles("RepeatedClaims", cbind(ClaimNo = 1:250, claims), series = FALSE)
  settles("RepeatedTimes", rbind(some_rain(300), some_rain(300)), series = FALSE)
  settles("PooledSites", data.frame(station = c(3, 7), peak = claims$amount), series = "station")
  regions <- data.frame(region = c("N", "S"), year = rep(1971:2020, each = 2), peak = rexp(100))
  settles("PooledSites", regions, series = FALSE)
  settles("MissingCode", c(rivers, 8888, 9999), missing = c(8888, 9999))
  settles("MissingCode", c(rivers, 9999), missing = FALSE)
  settles("MissingCode", c(rivers, 9999), missing = 9999)
  settles("MissingCode", within(claims, amount[1:2] <- -1), missing = -1)
})

test_that("the date of the loss is the time in any order of the columns, and its own timestamp is no rival", {
  dated <- data.frame(paid_on = claims$date + rpois(500, 900), accident_date = format(claims$date), claims[2])
  rate <- function(x) quiet(return_level(x, 10))$per_year
  for (order in list(1:3, 3:1)) expect_equal(rate(dated[order]), rate(claims))
  expect_equal(rate(data.frame(serial = 50001:50500, inception_date = claims$date, claims[2])), rate(claims))
  expect_refusal(rate(within(dated, accident_date[7] <- NA)), "data", "missing date in row 7")
  expect_equal(codes_of(return_level(cbind(claims, stamp = as.POSIXct(claims$date) + 4e4), 10)), character())
})

test_that("a doubt about prices reaches the estimates from their losses", {
  prices <- data.frame(date = stock_days, updated = sample(stock_days), close = stock_prices$DAX)
  expect_warning(losses <- quiet(as_losses(prices)), "not `updated`", class = "expectail_warning_caution")
  expect_true("UnsureTime" %in% codes_of(extreme_quantile(losses, 0.99)))
  expect_equal(codes_of(extreme_quantile(as_series(losses, time = "date"), 0.99)), "FewSpells")
})

test_that("only the names of gains raise a doubt about the sign", {
  doubted <- function(name) "Gains" %in% codes_of(extreme_quantile(setNames(gains, c("date", name)), 0.99))
  names <- c("ret", "logReturn", "P&L", "Profit and loss", "DailyPL", "AAPL.returns", "RETX", "holding_period_return")
  expect_true(all(vapply(names, doubted, TRUE)))
  expect_false(any(vapply(c("loss", "neg_returns", "loss_of_profit", "retention", "return_level"), doubted, TRUE)))
  expect_equal(codes_of(extreme_quantile(within(claims, amount[10 * 1:50] <- -amount[10 * 1:50]), 0.99)), character())
})

test_that("a printed result says when it is of the lower tail, and keeps many like cautions short", {
  expect_match(printed(extreme_quantile(dax, c(0.01, 0.99))), "lower tail \\(at 0.01\\)")
  expect_no_match(printed(extreme_quantile(dax, 0.99)), "lower tail")
  many <- extreme_quantile(`colnames<-`(cbind(eu, eu), paste0("ret_", 1:8)), 0.99)
  expect_length(grep("^Caution", capture.output(print(many))), most_details + 1)
})

test_that("only the number of a claim must not repeat", {
  doubted <- function(...) "RepeatedClaims" %in% codes_of(extreme_quantile(data.frame(..., claims), 0.99))
  expect_true(doubted(CLM_NBR = 1:250) && doubted(id = 1:250) && doubted(occurrence_id = paste0("A", 1:125)))
  expect_false(doubted(policy_id = 1:250) || doubted(ID = "A") || doubted(claim_id = c("", "", 3:500)))
  expect_false(doubted(claim_code = 1:4))
})
