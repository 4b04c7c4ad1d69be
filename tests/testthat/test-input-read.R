expect_same_answer <- function(input, clean) {
  answer <- function(x) c(limits_of(extreme_expectile(x, 0.999)), expectile(x, 0.9), tail_index(x)$estimate)
  testthat::expect_identical(answer(input), answer(clean))
}

x <- dax[1:300]
days <- as.Date("2020-01-01") + seq_along(x)

test_that("every base form of a series gives the answer of the plain vector", {
  forms <- list(
    structure(x, names = paste0("claim", seq_along(x))), array(x), matrix(x), I(x), tapply(x, seq_along(x), sum),
    ts(x), ts(x, frequency = 12), ts(matrix(x), frequency = 365.25), ts(x, frequency = 0.1),
    data.frame(x), data.frame(days, firm = factor("a"), at = "16:30", x), data.frame(rev(days), rev(x)),
    structure(rev(x), names = format(rev(days))), data.frame(x = rev(x), row.names = format(rev(days), "%m/%d/%Y"))
  )
  for (form in forms) expect_same_answer(form, x)
})

test_that("integers may sum past 2^31", {
  large <- as.integer(1e8 + 1e7 * x)
  expect_same_answer(large, as.double(large))
  expect_equal(expectile(large, 0.5, weights = large), weighted.mean(as.double(large), as.double(large)))
})

test_that("zoo and xts series give the answer of the plain vector", {
  skip_if_not_installed("xts")
  forms <- list(zoo::zoo(x), zoo::zoo(x, days), zoo::zooreg(x, frequency = 4), xts::xts(x, as.POSIXct(days)))
  forms$text <- zoo::zoo(x, format(days))
  for (form in forms) expect_same_answer(form, x)
})

test_that("tibbles and data.tables give the answer of the plain vector", {
  skip_if_not_installed("tibble")
  skip_if_not_installed("data.table")
  expect_same_answer(tibble::tibble(day = days, x), x)
  expect_same_answer(data.table::data.table(day = data.table::as.IDate(rev(days)), x = rev(x)), x)
  losses <- data.frame(day = days[2], close = log(2))
  expect_equal(as_losses(tibble::tibble(day = days[1:2], close = 2:1)), tibble::as_tibble(losses))
  expect_equal(as_losses(data.table::data.table(day = days[1:2], close = 2:1)), losses)
})

test_that("what is not a set of series is refused with its cause", {
  expect_refusal(expectile(array(x, c(10, 10, 3)), 0.9), "data", "two dimensions")
  expect_refusal(expectile(as.character(x), 0.9), "data", "as.numeric")
  expect_refusal(expectile(data.frame(days), 0.9), "data", "no numeric column")
  expect_refusal(expectile(data.frame(x, both = I(cbind(x, x))), 0.9), "data", "`both`.*matrix")
})

test_that("a bad value is reported at its row in the input, not in time order", {
  newest_first <- function(value) data.frame(day = rev(days[1:9]), close = replace(1:9, 2, value))
  expect_refusal(expectile(newest_first(NA), 0.9), "data", "position 2")
  expect_refusal(as_losses(newest_first(Inf)), "data", "position 2")
  expect_refusal(as_losses(newest_first(-1)), "data", "-1 at position 2")
})

test_that("awkward claims get an estimate, with a caution where one is due", {
  set.seed(1)
  samples <- awkward_samples(1000)
  risk <- lapply(samples[c("rounded", "capped", "mostly_zero", "sorted", "outlier", "twenty")], function(claims) {
    extreme_quantile(claims, 0.999)
  })
  for (one in risk) expect_true(one$lower <= one$estimate && one$estimate <= one$upper)
  expect_match(risk$capped$caution, "capped")
  expect_match(risk$outlier$caution, "outlier")
  expect_match(risk$twenty$caution, "few|reach")
  expect_match(risk$sorted$caution, "sorted")
  expect_equal(limits_of(risk$sorted), limits_of(extreme_quantile(sample(samples$sorted), 0.999, dependence = "none")))
})

test_that("no method depends on the units, even with ties at the threshold", {
  tied <- round(dax, 1)
  for (method in list(via_splice(), via_sample(), via_weissman(), via_gp())) {
    risk <- function(unit) limits_of(extreme_expectile(tied * unit, 0.999, 100, method)) / unit
    for (unit in c(1e-12, 1e15)) expect_close(risk(unit), risk(1), 1e-6)
  }
})

test_that("braces and percent signs in names stay text", {
  name <- "{stop('run')} 5%s %d"
  named <- function(values) structure(cbind(values, eu[1:300, 2]), dimnames = list(NULL, c(name, "b")))
  expect_error(extreme_quantile(named(replace(x, 2, NA)), 0.99), name, fixed = TRUE, class = "expectail_error_data")
  expect_warning(extreme_quantile(named(EuStockMarkets[1:300, 1]), 0.99), name, fixed = TRUE)
  drawn_text <- function(result) {
    withr::local_pdf(NULL)
    grDevices::dev.control("enable")
    plot(result)
    unlist(lapply(grDevices::recordPlot()[[1]], function(step) Filter(is.character, as.list(step[[2]]))))
  }
  for (result in list(extreme_quantile(named(sort(x)), 0.99), backtest(named(x), 0.99, 290))) {
    expect_output(print(result), name, fixed = TRUE)
    expect_true(any(startsWith(drawn_text(result), name)))
  }
})

test_that("durations are values, and a class decides which of its values are missing", {
  expect_same_answer(as.difftime(x, units = "mins"), x)
  quiet(expect_same_answer(data.frame(id = seq_along(x), time = as.difftime(x, units = "mins")), x))
  registerS3method("is.na", "survey_answer", function(x) unclass(x) == 77)
  answers <- structure(c(x, 77), class = "survey_answer")
  for (form in list(answers, list2DF(list(a = answers)))) {
    expect_refusal(expectile(form, 0.9), "data", "missing.*301")
    expect_equal(expectile(form, 0.9, na.rm = TRUE), expectile(x, 0.9))
  }
})

test_that("a matrix of an unknown class is refused", {
  expect_refusal(expectile(structure(cbind(x, x), class = "interval"), 0.9), "data", "<interval>.*unclass")
})

test_that("codes for missing values become NA among the values only", {
  table <- data.frame(station = 999, flow = c(999, 1, 2), rain = c("M", "0.5", "999"), note = c("M", "a", "b"))
  expected <- data.frame(station = 999, flow = c(NA, 1, 2), rain = c(NA, 0.5, NA), note = table$note)
  expect_equal(as_series(table, missing = c("M", 999)), expected, ignore_attr = "expectail_roles")
  expect_identical(as_series(ts(c(1, 999.900024)), missing = 999.9), ts(c(1, NA)))
  expect_identical(as_series(c(1e8, 99999999), missing = 99999999), c(1e8, NA))
  days <- data.frame(year = 2001, doy = 98:100, rain_mm = c(1, 2, 99))
  expect_equal(as_series(days, missing = 99), within(days, rain_mm[3] <- NA), ignore_attr = "expectail_roles")
  expect_refusal(as_series(table, missing = list(1)), "argument", "`missing`")
})
