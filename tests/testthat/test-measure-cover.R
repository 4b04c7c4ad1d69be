claims <- withr::with_seed(1, sample(1 / ppoints(2000)^0.25))

test_that("every measure of the net and the ceded year agrees with simulated years", {
  set.seed(1)
  cases <- list(
    list(per_year = 12, dispersion = 3, cover = list(
      excess_of_loss(1.3, 0.5, 0.5, 2), excess_of_loss(1.8, 0.7, share = 0.5), excess_of_loss(3, 4, 0, 0)
    )),
    list(per_year = 1.5, dispersion = 1, cover = list(excess_of_loss(1.2, 1, 0, 1))),
    list(per_year = 10, dispersion = 2, cover = list(excess_of_loss(0, aggregate_deductible = 15, share = 0.9)))
  )
  for (case in cases) {
    years <- literal_years(fitted_sampler(claims), 5e5, case$per_year, case$cover, case$dispersion)
    parts <- list(net = years$gross - rowSums(years$paid), ceded = rowSums(years$paid))
    for (part in names(parts)) {
      found <- do.call(annual_measures, c(list(claims, 0.98, part = part, method = via_splice(FALSE)), case))
      expect_close(found, literal_measures(parts[[part]], 0.98), 0.01)
    }
  }
})

test_that("a year on an atom is that atom", {
  run <- function(...) c(limits_of(annual_risk(claims, ...)))
  expect_equal(run(0.995, 50, cover = excess_of_loss(2, 1, 0, 1), part = "ceded"), rep(2, 3))
  expect_equal(run(0.995, 50, "shortfall", cover = excess_of_loss(2, 1, 0, 1), part = "ceded"), rep(2, 3))
  expect_equal(run(0.9, 0.5, cover = excess_of_loss(1.3, 0.05), part = "ceded"), rep(0.05, 3))
  expect_equal(run(0.9, 5, cover = excess_of_loss(4, 1, 2), part = "ceded"), numeric(3))
  expect_equal(run(0.99, 20, cover = excess_of_loss(0, aggregate_deductible = 25)), rep(25, 3))
  expect_equal(run(0.99, 20, cover = excess_of_loss(0)), numeric(3))
})

test_that("a cover that seldom pays has small measures, also if it takes many claims to reach", {
  run <- function(deductible) {
    cover <- excess_of_loss(0, aggregate_deductible = deductible)
    annual_measures(claims, 0.9, 10, cover = cover, part = "ceded", method = via_splice(FALSE))
  }
  set.seed(1)
  years <- literal_years(fitted_sampler(claims), 1e6, 10, list(excess_of_loss(0, aggregate_deductible = 23)))
  expect_close(run(23)[-1], literal_measures(years$paid[, 1], 0.9)[-1], 0.03)
  expect_true(all(run(1e4) < 1e-6))
})

test_that("a cover that nothing reaches leaves the gross year, and a quota share its part", {
  gross <- limits_of(annual_risk(claims, 0.995, 100))
  expect_close(limits_of(annual_risk(claims, 0.995, 100, cover = excess_of_loss(1e9, 1e9, 0, 1))), gross, 0.01)
  expect_close(limits_of(annual_risk(claims, 0.995, 100, cover = excess_of_loss(0, share = 0.3))), 0.7 * gross, 0.01)
})

test_that("a net year has a shortfall when the gross year has none", {
  wild <- withr::with_seed(1, sample(1 / ppoints(3000)^1.5))
  run <- function(...) annual_risk(wild, 0.99, 20, "shortfall", method = via_splice(prior = "steady"), ...)
  expect_refusal(run(), "undefined", "mean is infinite")
  set.seed(1)
  years <- literal_years(function(n) pmin(runif(n)^-1.5, 55), 2e5, 20, list(excess_of_loss(50, 5)))
  expected <- literal_measures(years$gross - years$paid[, 1] + pmin(years$paid[, 1], 5), 0.99)[2]
  expect_close(run(cover = excess_of_loss(50, aggregate_deductible = 5))$estimate, expected, 0.02)
})

test_that("a result names its cover and its part", {
  layer <- excess_of_loss(2, 3)
  net <- annual_risk(claims, 0.99, 20, cover = layer)
  expect_match(printed(net), "Annual net quantile.*The cover is 3 xs 2")
  both <- rbind(net, annual_risk(claims, 0.99, 20, cover = excess_of_loss(3, 3)))
  expect_named(coef(both), c("0.99 3 xs 2", "0.99 3 xs 3"))
  expect_draws(plot(net))
  expect_refusal(annual_risk(claims, 0.99, 20, part = "ceded"), "argument", "`cover`")
})
