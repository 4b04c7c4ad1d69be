claims <- qlnorm(ppoints(2000))[order(sin(1:2000 * 1e3))]

test_that("a year's total agrees with actuar's recursion on the fitted law", {
  skip_if_not_installed("actuar")
  step <- 0.05
  # Lumps that keep the mean of each step.
  paid <- layer_premium(claims, 0:3999 * step, step, method = via_splice(FALSE), interval = "none")$estimate
  masses <- -diff(c(1, paid / step, 0))
  recursion <- function(...) {
    suppressWarnings(actuar::aggregateDist("recursive", model.sev = masses, x.scale = step, maxit = 6000, ...))
  }
  totals <- list(
    recursion("poisson", lambda = 3), recursion("poisson", lambda = 40),
    recursion("negative binomial", size = 20, prob = 1 / 3)
  )
  for (case in seq_along(totals)) {
    count <- list(c(3, 1), c(40, 1), c(40, 3))[[case]]
    found <- annual_risk(claims, c(0.9, 0.99), count[1], method = via_splice(FALSE), dispersion = count[2])
    expect_close(found$estimate, unname(quantile(totals[[case]], c(0.9, 0.99))), 0.015)
  }
})

test_that("every measure agrees with totals that are simulated from the true law", {
  set.seed(1)
  many <- qgamma(ppoints(2e5), 2)[sample(2e5)]
  totals <- rgamma(4e5, 2 * rpois(4e5, 12))
  run <- function(measure, ...) annual_risk(many, 0.99, 12, measure, interval = "none", ...)$estimate
  top <- quantile(totals, 0.99, names = FALSE)
  expect_close(
    c(run("quantile"), run("shortfall"), run("expectile"), run("lp_quantile", p = 1.5)),
    c(top, mean(totals[totals > top]), expectile(totals, 0.99), lp_quantile(totals, 0.99, 1.5)), 0.005
  )
})

test_that("rare claims give 0 or one claim, and many the normal total", {
  expect_equal(annual_risk(claims, 0.9, 0.05)$estimate, 0)
  expect_close(annual_risk(claims, 0.9999, 0.01)$estimate, extreme_quantile(claims, 0.99)$estimate, 0.02)
  light <- withr::with_seed(1, sample(qgamma(ppoints(20000), 5)))
  expect_close(annual_risk(light, 0.995, 1e6)$estimate, 5e6 + qnorm(0.995) * sqrt(30e6), 1e-3)
  expect_close(limits_of(annual_risk(1e9 * claims, 0.995, 50)), 1e9 * limits_of(annual_risk(claims, 0.995, 50)), 1e-5)
})

test_that("the interval covers, and allows for a rate and a dispersion that come from dates", {
  set.seed(2)
  truth <- quantile(rgamma(2e5, 2 * rpois(2e5, 50)), 0.995)
  expect_gt(covered_share(annual_risk(matrix(rgamma(500 * 100, 2), 500), 0.995, 50), truth), 0.9)
  dated <- function(years) data.frame(date = as.Date("2010-01-01") + sort(365.2425 * years), amount = rgamma(2000, 20))
  steady <- dated(runif(2000, 0, 10))
  estimated <- annual_risk(steady, 0.995, dispersion = 1)
  given <- annual_risk(steady$amount, 0.995, estimated$per_year)
  expect_close(estimated$per_year, 200, 0.01)
  expect_close(estimated$estimate, given$estimate, 0.003)
  # The rate has a relative error of 1 / sqrt(2000), which dwarfs that of the mean claim.
  expect_close(log(estimated$upper / estimated$lower), 2 * 1.96 / sqrt(2000), 0.15)
  lumpy <- annual_risk(dated(sample(0:9, 2000, TRUE, rep(1:2, 5)) + runif(2000)), 0.995)
  expect_gt(lumpy$dispersion, 15)
  expect_gt(lumpy$lower, estimated$upper)
})

test_that("data that are no random claims get a caution or a refusal", {
  daily <- data.frame(date = as.Date("2010-01-01") + 1:2000, amount = claims)
  expect_equal(cautioned_share(annual_risk(daily, 0.995), "RegularTimes"), 1)
  expect_equal(cautioned_share(annual_risk(rep(claims[1:400], each = 5), 0.995, 100), "DependentClaims"), 1)
  expect_equal(annual_risk(claims, 0.995, 100)$caution, "")
  expect_refusal(annual_risk(dax, 0.995, 250), "data", "negative values")
  expect_refusal(annual_risk(claims, 0.995), "argument", "`per_year` is unknown")
  expect_refusal(annual_risk(claims, 1 - 1e-12, 100), "limit", "too close to 1")
  expect_sound("annual_risk", list(x = claims[1:200], level = 0.99, per_year = 30))
})

test_that("dates that are cut to a year, a quarter or a month invent no dispersion", {
  for (step in c("year", "quarter", "month")) {
    dates <- as.Date(cut(as.Date("2015-01-01") + 3653 * ppoints(2000), step))
    expect_equal(annual_risk(data.frame(date = dates, amount = claims), 0.995)$dispersion, 1)
  }
})
