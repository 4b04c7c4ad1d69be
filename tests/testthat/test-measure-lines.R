fire <- withr::with_seed(1, sample(1 / ppoints(1500)^0.3))
motor <- withr::with_seed(2, sample(qgamma(ppoints(1500), 2)))

test_that("the total of independent lines agrees with simulated years, each under its own cover", {
  set.seed(1)
  for (cover in list(NULL, list(excess_of_loss(3, 2, 0, 0)))) {
    net <- function(x, ...) {
      years <- literal_years(fitted_sampler(x), 4e5, layers = cover %||% list(excess_of_loss(1e9)), ...)
      years$gross - years$paid[, 1]
    }
    found <- annual_measures(
      list(fire, motor), 0.99, c(10, 4),
      dispersion = c(1, 3), cover = cover, total = TRUE, method = via_splice(FALSE)
    )
    expect_close(found, literal_measures(net(fire, 10) + net(motor, 4, dispersion = 3), 0.99), 0.005)
  }
})

test_that("groups are independent, and the total's interval has the error of each", {
  long <- as_series(data.frame(line = rep(c("a", "b"), each = 1500), amount = c(motor, rev(motor))), series = "line")
  found <- annual_risk(long, 0.995, 200, total = TRUE)
  expect_equal(found$series, c("a", "b", "total"))
  expect_equal(found$diversification, c(NA, NA, sum(found$estimate[1:2]) - found$estimate[3]))
  # It is one line with twice the claims. Its error has two equal parts, whose correlation is 0.2.
  doubled <- annual_risk(motor, 0.995, 400)
  expect_close(found$estimate[3], doubled$estimate, 0.001)
  expect_close(found$upper[3] - found$lower[3], sqrt(1.2 / 2) * (doubled$upper - doubled$lower), 0.02)
  expect_match(printed(found), "as independent.*gain from diversification")
})

test_that("a ceded total has an interval where no line alone would pay", {
  found <- annual_risk(list(fire, fire), 0.9, 10, cover = excess_of_loss(4.5, 5, 0, 0), part = "ceded", total = TRUE)
  expect_equal(found$estimate[1:2], c(0, 0))
  expect_lt(found$lower[3], found$estimate[3] / 2)
})

test_that("columns are parts of the same events, and a missing part is no loss", {
  wide <- data.frame(building = fire, contents = replace(fire * motor, seq(2, 1499, 2), NA))
  found <- annual_risk(wide, 0.995, c(100, 50), na.rm = TRUE, total = TRUE)
  expect_close(limits_of(found[3, ]), limits_of(annual_risk(rowSums(wide, na.rm = TRUE), 0.995, 100)), 1e-3)
  expect_match(printed(found), "event by event")
  ranked <- data.frame(fire, other = fire * motor)[order(fire), ]
  expect_equal(annual_risk(ranked, 0.995, 100, total = TRUE)$inflation, rep(1, 3))
  wide$date <- as.Date("2010-01-01") + withr::with_seed(1, runif(1500, 0, 3652))
  expect_warning(dated <- annual_risk(wide, 0.995, na.rm = TRUE, total = TRUE), "taken as no loss")
  expect_close(dated$per_year, c(150, 75, 150), 0.01)
  expect_refusal(annual_risk(wide, 0.995, 100, na.rm = TRUE, total = TRUE), "argument", "same events")
})

test_that("a total takes fits, censored claims and conditional tails, and keeps their cautions", {
  skip_if_not_installed("survival")
  model <- tail_regression(amount ~ size, data.frame(size = rep(1:2, 750), amount = motor * 1:2))
  lines <- list(
    fit = fit_tail(pmin(fire, 4)), open = survival::Surv(pmin(motor, 6), motor < 6),
    mix = conditional_tail(model, combine = "mixture")
  )
  found <- annual_risk(lines, 0.99, 30, total = TRUE)
  expect_equal(found$series, c(names(lines), "total"))
  expect_true(found$diversification[4] > 0 && found$estimate[4] > max(found$estimate[1:3]))
  expect_true(has_caution(found$caution[4], "Capped"))
})

test_that("a total that would count twice, or has nothing to add, is refused", {
  expect_refusal(annual_risk(fire, 0.99, 10, total = TRUE), "data", "several series")
  expect_refusal(annual_risk(data.frame(fire, motor, all = fire + motor), 0.99, 10, total = TRUE), "data", "the others")
  expect_refusal(annual_risk(list(fire, motor), 0.99, 10, k = c(50, 100), total = TRUE), "argument", "one `k`")
})
