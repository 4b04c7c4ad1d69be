# Ordinary input that once gave a wrong number or the wrong advice. Each is one example of its kind.

dax <- as.numeric(EuStockMarkets[, "DAX"])
ftse <- as.numeric(EuStockMarkets[, "FTSE"])
day <- as.Date("2000-01-03") + 0:1859
loss <- function(prices) -diff(log(prices))
risk <- function(x, ...) suppressMessages(suppressWarnings(extreme_expectile(x, 0.999, ...)))$estimate
both <- c(risk(loss(dax)), risk(loss(ftse)))
long <- data.frame(symbol = rep(c("DAX", "FTSE"), each = 1860), date = day, close = c(dax, ftse))
long_losses <- data.frame(symbol = rep(c("DAX", "FTSE"), each = 1859), date = day[-1], loss = c(loss(dax), loss(ftse)))
ragged <- data.frame(date = day, DAX = dax, FTSE = replace(ftse, 1:1500, NA))
newest_first <- function(...) same(risk(as_losses(data.frame(..., close = rev(dax)))), both[1])
stamps <- as.POSIXct("2023-10-29", "Europe/Berlin") + 420 * 0:59
set.seed(1)
claims <- round(1e4 / runif(400)^0.7)
cents <- round(1e6 / runif(400)^0.4, 2)

cases <- expression(
  long_losses = same(risk(long_losses), both),
  long_prices = same(risk(as_losses(long)), both),
  grouped = same(risk(dplyr::group_by(long_losses[-2], symbol)), both),
  grouped_prices = same(risk(as_losses(dplyr::group_by(long[-2], symbol))), both),
  one_series_only = tells(arma_garch(long_losses), "symbol|one series|single series"),
  labelled_claims_stay_pooled = same(risk(data.frame(region = c("N", "S"), date = day[1:50], claims)), risk(claims)),
  late_start = same(risk(as_losses(ragged)), c(both[1], risk(loss(ftse[-(1:1500)])))),
  late_start_dropped = tells(nrow(as_losses(ragged, na.rm = TRUE)), "FTSE"),
  quote_table = {
    quotes <- data.frame(
      Date = day, Open = dax, High = 1.01 * dax, Low = 0.99 * dax, Close = ftse, Adj.Close = dax, Volume = 0:1
    )
    same(risk(suppressMessages(as_losses(quotes))), both[1])
  },
  epoch_seconds = newest_first(time = 86400 * as.numeric(rev(day))),
  compact_dates = newest_first(TradeDate = as.integer(format(rev(day), "%Y%m%d"))),
  unread_dates = {
    text <- sprintf("%s\u5e74%s\u6708%s\u65e5", format(day, "%Y"), format(day, "%m"), format(day, "%d"))
    tells(as_losses(data.frame(day = rev(text), close = rev(dax)))$close[1], "date") || newest_first(day = rev(text))
  },
  not_a_month = tells(as_losses(data.frame(date = paste(1:20, "junk 2020"), close = dax[1:20]))$close, "junk"),
  utc_offsets = same(as_losses(data.frame(time = format(stamps, "%F %T%z"), p = dax[1:60]))$p, loss(dax[1:60])),
  date_and_time = same(
    as_losses(data.frame(Date = "2023-01-02", Time = c("09:00", "10:00", "11:00"), p = dax[1:3]))$p, loss(dax[1:3])
  ),
  blank_last_row = same(risk(as_losses(from_csv(c("date,close", paste(day, dax, sep = ","), ",")))), both[1]),
  title_row = tells(risk(from_csv(c("Claims report", "claim", claims))), "skip"),
  decimal_commas = tells(risk(from_csv(c("claim", chartr(".", ",", sprintf("%.2f", cents))))), "csv2|decimal"),
  total_row = tells(
    extreme_quantile(data.frame(region = c(rep("N", 400), "Total"), claim = c(claims, sum(claims))), 0.999),
    "total|\\bsum\\b"
  ),
  age_bands = same(risk(data.frame(age = c("18-25", "26-40"), claims)), risk(claims)),
  policy_numbers = same(risk(data.frame(policy = sprintf("2020-%05d", 1:400), claims)), risk(claims)),
  currency_codes = tells(extreme_quantile(data.frame(year = 2001:2020, claim = paste("EUR", claims)), 0.999), "EUR"),
  stock_split = tells(extreme_expectile(as_losses(dax / rep(c(1, 4), each = 930)), 0.999), "split|dwarfs"),
  small_cap = tells(
    extreme_quantile(pmin(1000 / ppoints(3000)^0.5, 20000)[sample(3000)], 0.9999), "capped|policy limit"
  ),
  mostly_zero = quietly(
    extreme_quantile(rt(3000, 4) * (runif(3000) > 0.95), 0.999, method = via_weissman())
  )$estimate < 15,
  trading_halt = {
    halted <- replace(loss(dax)[1:530], 501:520, 0)
    rolled <- as.data.frame(quietly(backtest(halted, 0.99, 250, filter = list(), measure = "quantile")))
    all(rolled$status != "ok" | (rolled$forecast > 1e-3 & rolled$forecast < 1))
  },
  stale_prices = {
    result <- quietly(predict(arma_garch(c(loss(dax)[268:299], rep(0, 68))), level = 0.99, measure = "quantile"))
    is.null(result) || result$estimate < 1
  },
  index_at_its_bound = tells(tail_index(runif(2000)), "bound"),
  endpoint_at_the_bound = tells(right_endpoint(runif(2000)), "bound")
)

test_that("ordinary forms of data give the right number or the right advice", {
  skip_if_not_installed("dplyr")
  expect_cases(cases)
})
