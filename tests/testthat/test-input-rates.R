set.seed(1)
rain <- some_rain()
calendar <- as.POSIXlt(rain$date)
peak <- some_maxima(100)

# `x` has this rate, to 0.2%, and exactly the cautions about its meaning with these `codes`.
expect_rate <- function(x, rate, codes = character(), tolerance = 0.002, ...) {
  result <- suppressWarnings(quiet(return_level(x, 200, ...)), "expectail_warning_time")
  expect_close(result$per_year, rate, tolerance)
  testthat::expect_setequal(setdiff(cautions(result)$code, core_codes()$caution), codes)
}

test_that("a whole grid has its own rate at any step and in any season, and stays quiet", {
  expect_rate(rain, 365.2425)
  expect_rate(rain[calendar$wday == 3, ], 365.2425 / 7)
  expect_rate(rain[calendar$mday == 1, ], 12)
  expect_rate(rain[calendar$mday == 1 & calendar$mon %in% 5:7, ], 3)
  expect_rate(rain[calendar$mon %in% c(11, 0, 1), ], 90.25)
  trading <- rain[calendar$wday %in% 1:5 & runif(14610) > 0.07, ]
  expect_rate(trading, nrow(trading) / 40)
  hours <- data.frame(time = as.POSIXct("2010-01-01", "Europe/Berlin") + 3600 * 0:26303, wind = rweibull(26304, 2))
  expect_rate(transform(hours, time = format(time)), 24 * 365.2425)
  clock <- as.POSIXlt(hours$time)
  expect_rate(hours[clock$hour %in% 9:16 & clock$wday %in% 1:5, ], 8 * 365.2425 * 5 / 7, tolerance = 0.005)
  expect_rate(rain[calendar$mday == 1 & calendar$mon %in% c(0, 6), ], 2)
  expect_rate(ts(peak, 1900, frequency = 2), 2)
  expect_rate(rain[calendar$mon %in% c(2, 3, 9, 10), ], 122)
  expect_rate(rain[calendar$mon %in% 5:7 | calendar$mon == 8 & calendar$year == 95, ], 92.75)
  edges <- matrix(sample(-8:8, 80, TRUE), 40)[calendar$year - 80, ]
  ragged <- rain[calendar$yday > 150 + edges[, 1] & calendar$yday < 243 + edges[, 2], ]
  expect_rate(ragged, nrow(ragged) / 40)
  expect_rate(treering, 1)
  expect_rate(ts(peak, 1500, deltat = 5), 0.2)
})

test_that("absent rows of a grid get the reading that its values suggest, and the result gives the other", {
  thinned <- rain[runif(14610) > 0.3, ]
  expect_rate(thinned, 365.2425, "AbsentRows")
  expect_match(return_level(thinned, 50)$caution, sprintf("not recorded.*per_year = %.0f", nrow(thinned) %/% 40))
  wet <- rain[rain$rain > 0, ]
  expect_rate(wet, nrow(wet) / 40, "AbsentRows")
  expect_match(return_level(wet, 50)$caution, "taken as times without a loss.*per_year = 365.2")
  expect_rate(setNames(wet, c("date", "loss")), nrow(wet) / 40, "AbsentRows")
  expect_rate(wet, 100, per_year = 100)
  expect_rate(rain[runif(14610) > 0.08, ], 365.2425, "AbsentRows")
  expect_rate(setNames(rain, c("date", "amount"))[runif(14610) > 0.85, ], 365.2425, "AbsentRows")
  expect_rate(rain[calendar$mon %in% 5:7 & runif(14610) > 0.3, ], 92, "AbsentRows", 0.015)
  expect_rate(rain[!calendar$year %in% 90:97, ], 365.2425, "UnsureRate")
  expect_rate(rain[calendar$mon %in% 5:7 & !calendar$year %in% 90:97, ], 92, "UnsureRate")
})

test_that("events cover the time from the first to the last", {
  for (least in c(15, 40)) expect_rate(rain[rain$rain > least, ], sum(rain$rain > least) / 40, tolerance = 0.03)
  expect_rate(setNames(rain[rain$rain > 0, ], c("date", "claim")), sum(rain$rain > 0) / 40)
  expect_rate(data.frame(date = sample(rain$date, 6000), paid = rexp(6000) * rbinom(6000, 1, 0.8)), 150)
  days <- sample(36500, 15)
  expect_rate(data.frame(date = as.Date("1900-01-01") + days, peak = peak[1:15]), 14 * 365.2425 / diff(range(days)))
  expect_rate(data.frame(year = c(2001:2005, 2010:2014), loss = rexp(1400)), 100, "UnsureRate")
})

test_that("one value a year is one a year, whichever month starts the year", {
  floods <- data.frame(peak_dt = as.Date(paste0(1920:2019, "-10-01")) + sample(0:360, 100, TRUE), peak)
  expect_rate(floods, 1, tolerance = 0)
  expect_rate(floods[-(11:50), ], 1, tolerance = 0)
  expect_rate(data.frame(wy = sort(sample(1900:2020, 20)), peak = peak[1:20]), 1, "AbsentRows", 0)
  expect_rate(floods[sort(sample(60, 22)), ], 1, "AbsentRows", 0)
  expect_rate(data.frame(year = sort(sample(1901:2020, 60)), damage = peak[1:60]), 1, "AbsentRows", 0)
  expect_rate(data.frame(year = sort(sample(1801:2020, 70)), deaths = peak[1:70]), 1, "AbsentRows", 0)
  rare <- data.frame(year = c(1601, sort(sample(1602:1999, 18)), 2000), deaths = peak[1:20])
  expect_rate(rare, 0.05, "AbsentRows", 0.06)
  expect_rate(data.frame(year = seq(1500, 1995, 5), peak), 0.2, "AbsentRows")
})

test_that("a year gives the rate in silence only if it is known as that of the loss", {
  years <- function(name) setNames(data.frame(2001:2010, rexp(500)), c(name, "amount"))
  for (name in c("accident_year", "yearOfLoss", "AY")) expect_rate(years(name), 50)
  expect_rate(years("settlement_year"), 50, "UnsureRate")
  expect_rate(years("vehicle_year"), 50, "UnsureTime")
  expect_rate(as_series(years("when"), time = "when"), 50)
  expect_rate(cbind(valuation_date = as.Date("2024-12-31") - 0:1, years("accident_year")), 50, "UnsureTime")
  late <- cbind(paid_date = as.Date("2001-06-30") + 365 * 0:9 + sample(1500, 500, TRUE), years("accident_year"))
  expect_true("UnsureTime" %in% codes_of(return_level(late, 10)))
})

test_that("a change of step is flagged in every measure, and so is a time of unclear unit in a rate", {
  mixed <- rain[calendar$wday == 1 | calendar$year >= 110, ]
  expect_match(extreme_quantile(mixed, 0.99)$caution, "change of step.*7 times")
  expect_rate(ts(peak, 19000), 1, "UnsureRate")
  expect_rate(ts(rain$rain, 1981), 1, "UnsureRate")
  expect_rate(setNames(rain, c("valuation_date", "rain")), 365.2425)
  expect_rate(cbind(rain, closed = as.Date(NA)), 365.2425)
  expect_rate(data.frame(file = 50001:50100, peak), 365.2425, "UnsureRate")
  expect_equal(codes_of(extreme_quantile(ts(peak, 19000), 0.9)), character())
})

test_that("a date may come in parts, with the day of the year or with hours", {
  expect_rate(data.frame(YEAR = calendar$year + 1900, DOY = calendar$yday + 1, rain[2]), 365.2425)
  stamps <- as.POSIXlt(as.POSIXct("2010-01-01", "UTC") + 1800 * 0:9999)
  parts <- with(stamps, data.frame(obs_year = year + 1900, obs_month = mon + 1, obs_day = mday, obs_hour = hour))
  expect_rate(cbind(parts, obs_minute = stamps$min, wind = rexp(1e4)), 48 * 365.2425)
})

test_that("parts of a date can be stated, as their caution advises", {
  parts <- data.frame(YEAR = calendar$year + 1900, MO = calendar$mon + 1, DY = calendar$mday, rain[2])
  parts$download_date <- as.Date("2024-01-31")
  expect_match(quiet(return_level(parts, 10))$caution, 'time = c("YEAR", "MO", "DY")', fixed = TRUE)
  expect_rate(as_series(parts, time = c("YEAR", "MO", "DY")), 365.2425)
})
