# Ordinary data whose meaning was guessed wrongly, and clean data that must stay quiet. Each stands for its kind.

set.seed(2)
claims <- some_claims()
rain <- some_rain()
peak <- some_maxima(100)
dax <- as.numeric(EuStockMarkets[, "DAX"])
day <- as.Date("2000-01-01") + seq_along(dax)
newest_first <- data.frame(date = day[-1], loss = -diff(log(as.numeric(EuStockMarkets[, "CAC"]))))[1859:1, ]
year_of <- function(date) as.integer(format(date, "%Y"))
series_of <- function(call) outcome(call)$value$series

cases <- expression(
  # Which column is the time
  id_before_date = gives(annual_risk(cbind(claim_id = 50001:52000, claims), 0.995), annual_risk(claims, 0.995)),
  long_id_before_date = gives(return_level(cbind(claim_number = 1e8 + 1:2000, claims), 100), return_level(claims, 100)),
  id_and_no_date = doubts(annual_risk(data.frame(policy_id = 30001:32000, claims[2]), 0.995), "per_year"),
  two_dates = {
    born <- data.frame(birth_date = as.Date("1940-01-01") + sample(22000, 2000), loss_date = claims$date, claims[2])
    gives(annual_risk(born, 0.995), annual_risk(claims, 0.995), "loss_date")
  },
  sorted_round_losses = {
    events <- data.frame(loss = sort(round(12 * runif(60)^-0.4) * 1e7), deaths = rpois(60, 5))
    "loss" %in% series_of(extreme_quantile(events, 0.99))
  },
  date_in_parts = {
    parts <- with(as.POSIXlt(rain$date), data.frame(YEAR = year + 1900, MO = mon + 1, DY = mday, rain[2]))
    gives(return_level(parts, 100), return_level(rain, 100))
  },
  water_year = gives(return_level(data.frame(water_year = 1921:2020, peak), 100), return_level(peak, 100, 1)),
  undated_ts = doubts(return_level(as_losses(ts(dax)), 100), "per_year"),
  no_such_hour = doubts(
    as_losses(data.frame(date = paste("2020-01-01", c("25:99", "10:00", "11:00")), close = 1:3)), "25:99"
  ),

  # Which columns are values, and what they mean
  coordinates = gives(return_level(cbind(LATITUDE = 40.8, ELEVATION = 42.7, rain), 100), return_level(rain, 100)),
  row_numbers = gives(extreme_quantile(data.frame(V1 = 0:1999, claims[2]), 0.99), extreme_quantile(claims, 0.99)),
  durations = {
    outages <- data.frame(outage = as.difftime(rlnorm(1200, 4), units = "mins"), customers = rpois(1200, 50))
    "outage" %in% series_of(extreme_quantile(outages, 0.99))
  },
  high_code = gives(
    return_level(within(rain, rain[c(500, 9000)] <- 999.9), 100), return_level(rain, 100), "999|missing"
  ),
  low_code = gives(
    return_period(within(rain, rain[1:3652] <- -999), 50), return_period(rain[-(1:3652), ], 50), "999|missing"
  ),
  returns = doubts(extreme_shortfall(data.frame(daily.returns = -some_losses(1500)), 0.99), "return|gain|sign"),
  profits = doubts(backtest(data.frame(pnl = -1e6 * some_losses(700)), 0.99, 500), "pnl|profit|gain|sign"),
  negative_claims = doubts(layer_premium(transform(claims, amount = -amount), 2e4, 3e4), "negative|sign"),
  another_class = !"status" %in% series_of(extreme_quantile(survival::Surv2(claims$amount, claims$amount < 3e4), 0.99)),

  # Which rows belong together
  numbered_stations = {
    both <- rbind(cbind(station = 3772, rain), cbind(station = 3005, some_rain()))
    gives(return_period(both, 80), return_period(as_series(both, series = "station"), 80), "station|repeated")
  },
  keys_that_paste_alike = {
    keyed <- data.frame(a = rep(c("A.B", "A"), each = 1000), b = rep(c("C", "B.C"), each = 1000), claims[2])
    length(series_of(extreme_quantile(as_series(keyed, series = c("a", "b")), 0.99))) == 2
  },
  payments_of_one_claim = {
    paid <- transform(
      cbind(claim_id = 1:2000, claims)[rep(1:2000, each = 4), ], amount = amount / 4, date = date + 30 * 0:3
    )
    doubts(layer_premium(paid, 2e4, 3e4), "claim_id|repeated")
  },
  overlapping_downloads = gives(
    return_period(rbind(rain, rain[7306:14610, ]), 50), return_period(rain, 50), "repeated|duplicate"
  ),
  unlike_holidays = {
    closed <- sample(2:1859, 60)
    wide <- data.frame(date = day, future = dax, fund = dax * exp(rnorm(1860, 0, 5e-4)))
    long <- rbind(
      data.frame(date = day, ticker = "future", price = dax),
      with(wide[-closed, ], data.frame(date, ticker = "fund", price = fund))
    )
    hedge <- function(prices) portfolio_risk(as_losses(prices), c(fund = 1, future = -1), 0.99, "shortfall")[3, ]
    gives(hedge(long), hedge(wide[-closed, ]), tolerance = 0.1)
  },
  ranked_within_years = {
    fires <- data.frame(year = rep(2001:2020, each = 400), size = runif(8000)^-0.5)
    gives(return_level(fires[order(fires$year, fires$size), ], 10), return_level(fires, 10), tolerance = 1e-6)
  },
  sorted_samples_are_no_pairs = mean(replicate(40, {
    isTRUE(quietly(compare_tails(list(a = sort(runif(500)^-0.3), b = sort(runif(500)^-0.3))))$p.value < 0.05)
  })) < 0.2,
  fit_keeps_its_rows = {
    market <- rev(-diff(log(dax)))
    gives(marginal_shortfall(fit_tail(newest_first), market, 0.999), marginal_shortfall(newest_first, market, 0.999))
  },
  fit_keeps_its_settings = matching_level(fit_tail(claims, k = 60, method = via_gp()), 0.999)$k == 60,
  horizon_as_newdata = doubts(predict(arma_garch(100 * some_losses(2500)), 10, level = 0.99), "horizon"),

  # How much time the record covers
  absent_years = {
    kept <- data.frame(year = 1921:2020, peak)[-c(11:18, 31:38, 51:58, 71:78), ]
    gives(return_level(kept, 2), return_level(kept$peak, 2, per_year = 1))
  },
  absent_days = {
    kept <- rain[runif(14610) > 0.3, ]
    gives(return_period(kept, 50), return_period(kept, 50, per_year = 365.25), "per_year|absent")
  },
  gaps_in_a_season = {
    summer <- rain[format(rain$date, "%m") %in% c("06", "07", "08"), ]
    summer$rain[sample(nrow(summer), 1200)] <- NA
    abs(outcome(return_level(summer, 10, na.rm = TRUE))$value$per_year - 92) < 1
  },

  # Advice, and errors of R's own
  trace = {
    marked <- transform(rain, rain = ifelse(rain > 0 & rain < 1, "T", rain))
    gives(return_level(marked, 100), return_level(transform(rain, rain = rain * (rain >= 1)), 100), "trace")
  },
  thousands = {
    marked <- data.frame(loss = with(claims, ifelse(amount > 5000, paste0(amount / 1000, "K"), amount)))
    gives(extreme_quantile(marked, 0.99), extreme_quantile(claims, 0.99), "thousand")
  },
  no_rows = doubts(return_level(data.frame(date = character(), rain = numeric()), 100), "no rows|too few|empty"),
  unnamed_column = is.list(outcome(return_level(setNames(data.frame(peak, rev(peak)), c(NA, "loss")), 10))),
  another_encoding = {
    prices <- data.frame(
      date = day[1:100], close = dax[1:200],
      symbol = rep(c("\xbb\xba\xbd\xfc\xb2\xf4\xb2\xa7\xbb\xba\xbd\xfc", "B"), each = 100)
    )
    length(series_of(extreme_quantile(as_losses(prices), 0.99))) == 2
  },

  # No false alarm
  winters = is_silent(return_level(rain[format(rain$date, "%m") %in% c("12", "01", "02"), ], 20)),
  claims_of_999 = is_silent(extreme_quantile(within(claims, amount[c(5, 900)] <- 999), 0.99)),
  claims_on_one_day = is_silent(layer_premium(cbind(claim_id = paste0("C", 1:2000), claims), 2e4, 3e4)),
  lower_tail_of_returns = is_silent(extreme_quantile(data.frame(returns = rt(1500, 4) / 100), 0.01))
)

test_that("ordinary data are read rightly or with a doubt, and clean data stay quiet", {
  skip_if_not_installed("survival")
  expect_cases(cases)
})
