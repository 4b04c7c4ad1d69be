days <- as.Date("2023-12-20") + 0:24
close <- round(1000 + 9 * cumsum(sin(1:25)), 2)
expected <- data.frame(Date = days[-1], Close = -diff(log(close)))

read_prices <- function(dates, prices = close, sep = ",", ...) {
  utils::read.csv(text = c(paste0("Date", sep, "Close"), paste0(dates, sep, prices)), ...)
}

test_that("dates are read in the usual spellings, oldest or newest first", {
  withr::local_locale(c(LC_TIME = "C"))
  formats <- c(
    "%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m/%d/%y", "%d-%b-%y", "%d %B %Y", "%d%b%Y",
    "\"%b %d, %Y\"", "\"%A, %B %d, %Y\"", "%Y-%m-%d 16:00:00", "%Y-%m-%dT00:00:00-05:00", " %m/%d/%Y 4:00 PM "
  )
  for (spelling in formats) {
    text <- format(days, spelling)
    expect_equal(as_losses(read_prices(text)), expected, info = spelling)
    expect_equal(as_losses(read_prices(rev(text), rev(close), stringsAsFactors = TRUE)), expected, info = spelling)
  }
  months <- seq(as.Date("2020-01-01"), by = "month", length.out = 25)
  for (spelling in c("%Y-%m", "%m/%Y", "%b %Y", "%YM%m")) {
    expect_equal(as_losses(read_prices(rev(format(months, spelling)), rev(close)))$Date, months[-1], info = spelling)
  }
})

test_that("dates in row names, and clock times within a day, set the order", {
  table <- read_prices(rev(format(days, "%d/%m/%Y")), rev(close), row.names = 1)
  expect_equal(as_losses(table)$Close, expected$Close)
  times <- paste("2024-01-31", c("1:00 PM", "12:30 PM", "9:15 AM"))
  expect_equal(as_losses(read_prices(times, c(4, 2, 1)))$Close, -log(c(2, 2)))
})

test_that("dates that can be read in two ways are refused", {
  expect_refusal(as_losses(read_prices(sprintf("%02d/02/2024", 1:9), 1:9)), "data", "ambiguous.*01/02/2024")
  expect_refusal(as_losses(read_prices(format(days, "%y-%m-%d"))), "data", "ambiguous")
  expect_refusal(as_losses(read_prices(sprintf("31/12/%02d", 60:84))), "data", "century")
  expect_refusal(as_losses(read_prices(format(days, "%d%m%Y"))), "data", "neither in order nor dates")
})

test_that("repeated, missing and impossible dates are refused with their place", {
  with_third <- function(text) as_losses(read_prices(replace(format(days), 3, text)))
  expect_refusal(with_third("2023-12-21"), "data", "repeated date: 2023-12-21")
  expect_refusal(with_third(""), "data", "missing date in row 3")
  expect_refusal(with_third("2023-02-30"), "data", "2023-02-30.*row 3")
  expect_refusal(with_third("Total"), "data", "Total.*row 3")
})

test_that("prices that were read as text are refused with the way out", {
  expect_refusal(as_losses(read_prices(days, replace(close, 4, "null"))), "data", "row 4.*na.strings = \"null\"")
  mostly_null <- cbind(read_prices(days, replace(close, 1:20, "null")), Other = close)
  expect_refusal(as_losses(mostly_null), "data", "`Close`.*na.strings")
  gap <- read_prices(days, replace(close, 4, "null"), na.strings = "null")
  expect_equal(as_losses(gap, na.rm = TRUE)$Close, -diff(log(close[-4])))
  commas <- sub(".", ",", sprintf("%.2f", close), fixed = TRUE)
  expect_refusal(as_losses(read_prices(days, quoted(commas))), "data", "decimal commas")
  expect_refusal(as_losses(read_prices(days, paste0("$", close))), "data", "not part of the number")
  for (prices in list(close, commas, sub("^1", "1.", commas))) {
    expect_refusal(as_losses(read_prices(days, prices, sep = ";")), "data", "read.csv2")
  }
})

test_that("stored row numbers and labels in another encoding are passed over", {
  stored <- utils::capture.output(utils::write.csv(data.frame(Date = days, Close = close)))
  expect_equal(as_losses(utils::read.csv(text = stored)), expected)
  expect_equal(as_losses(data.frame(Date = days, Name = "Soci\xe9t\xe9", Close = close)), expected)
})
