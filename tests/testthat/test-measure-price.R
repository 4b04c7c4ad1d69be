claims <- withr::with_seed(1, sample(1 / ppoints(2000)^0.3))
tower <- list(excess_of_loss(1.5, 1, 1, 2), excess_of_loss(2.5, 1.5, 0, 0, share = 0.8))
one_law <- function(x, ...) price_cover(x, ..., method = via_splice(FALSE), interval = "none")$estimate

test_that("every figure of each layer and of a tower agrees with simulated years", {
  set.seed(1)
  for (dispersion in c(1, 4)) {
    years <- literal_years(fitted_sampler(claims), 3e5, 35, tower, dispersion)
    expect_close(one_law(claims, tower, 35, dispersion = dispersion), literal_prices(years, tower), 0.01)
  }
})

test_that("a layer without aggregate terms has the moments of a compound sum", {
  square <- function(retention, limit) {
    beyond <- function(x) tail_probability(claims, retention + x, NULL, via_splice(FALSE), "none")$estimate
    integrate(function(x) 2 * x * beyond(x), 0, limit)$value
  }
  for (limit in c(4, Inf)) {
    paid <- layer_premium(claims, 3, limit, method = via_splice(FALSE))$estimate
    reached <- tail_probability(claims, 3, method = via_splice(FALSE))$estimate
    expect_close(
      one_law(claims, excess_of_loss(3, limit), 200, dispersion = 3)[-4],
      c(
        200 * paid, sqrt(200 * (square(3, limit) + 2 * paid^2)), 1 - dnbinom(0, 100, mu = 200 * reached),
        200 * paid / (1 + 200 * paid / limit)
      ), 2e-3
    )
  }
})

test_that("a stop-loss on many claims has the price of a nearly normal total", {
  light <- withr::with_seed(1, sample(qgamma(ppoints(20000), 5)))
  mean <- 1e4 * layer_premium(light, 0, method = via_splice(FALSE))$estimate
  sd <- sqrt(1e4 * 30)
  found <- one_law(light, excess_of_loss(0, aggregate_deductible = mean), 1e4)
  expect_close(found[1:3], c(sd * dnorm(0), sd * sqrt(0.5 - dnorm(0)^2), 0.5), 0.01)
})

test_that("a limit that no claim comes near is no limit", {
  for (deductible in c(0, 2)) {
    run <- function(limit) one_law(claims, excess_of_loss(3, limit, deductible, 1, 0), 100)
    expect_close(run(1e12)[-4], run(Inf)[-4], 2e-3)
  }
  expect_close(one_law(claims, excess_of_loss(3, 4), 1e9)[2], 1e4 * one_law(claims, excess_of_loss(3, 4), 10)[2], 1e-4)
})

test_that("whole amounts can add up to exactly a deductible or a limit", {
  counts <- withr::with_seed(4, round(rlnorm(3000, 1, 0.8)))
  set.seed(1)
  layer <- excess_of_loss(0, 4, 6, 1)
  years <- literal_years(function(n) sample(counts, n, TRUE), 1e6, 3, list(layer))
  expect_close(price_cover(counts, layer, 3, k = 50)$estimate, literal_prices(years, list(layer)), 0.01)
})

test_that("the interval of a standard deviation holds a truth at its peak", {
  set.seed(1)
  layer <- excess_of_loss(5, 10, 0, 0)
  truth <- sd(literal_years(function(n) 5 / runif(n)^0.5, 2e5, 2, list(layer))$paid)
  found <- price_cover(matrix(1 / runif(500 * 30)^0.5, 500), layer, 50)
  expect_gt(covered_share(found[found$measure == "sd", ], truth), 0.89)
})

test_that("claims that are capped at the top of a layer exhaust it", {
  capped <- pmin(claims, 3)
  # Two capped claims are enough, and so are many smaller ones.
  found <- price_cover(capped, excess_of_loss(2.9, 0.1, reinstatements = 1), 20)
  expect_close(found$estimate[4], ppois(1, 20 * mean(claims >= 3), lower.tail = FALSE), 0.08)
  beyond <- price_cover(capped, excess_of_loss(5, 5), 20)
  expect_equal(beyond$estimate, numeric(5))
  expect_true("BeyondEndpoint" %in% cautions(beyond)$code)
})

test_that("a limited cover has a price when the mean claim is infinite", {
  wild <- withr::with_seed(1, sample(1 / ppoints(3000)^1.5))
  steady <- via_splice(prior = "steady")
  limited <- price_cover(wild, excess_of_loss(100, 900), 50, method = steady)
  expect_close(limited$estimate[1], 50 * 3 * (10 - 100^(1 / 3)), 0.05)
  expect_warning(endless <- price_cover(wild, excess_of_loss(100), 50, method = steady), class = "expectail_warning")
  expect_equal(endless$status, unname(status_texts[c("NoMean", "InfiniteVariance", "Ok", "Ok", "NoMean")]))
})

test_that("the median and the limits of a figure are those of the fitted laws", {
  # Without aggregate terms the mean is that of one claim, times their number.
  expect_close(
    limits_of(price_cover(claims, excess_of_loss(3, 4), 50)[1, ]), 50 * limits_of(layer_premium(claims, 3, 4)), 0.005
  )
  expect_close(
    limits_of(price_cover(claims, excess_of_loss(1.1, 0.2), 50)[1, ]),
    50 * limits_of(layer_premium(claims, 1.1, 0.2)), 0.005
  )
  expect_close(
    limits_of(price_cover(1e9 * claims, excess_of_loss(3e9, 4e9, 1e9, 1), 50)),
    c(1e9, 1e9, 1, 1, 1e9) * limits_of(price_cover(claims, excess_of_loss(3, 4, 1, 1), 50)), 1e-4
  )
})

test_that("the burning cost puts the terms on each year of the claims", {
  dated <- data.frame(year = rep(2001:2010, each = 200), amount = claims)
  layer <- excess_of_loss(4, 3, 1, 0, share = 0.5)
  loads <- tapply(pmin(pmax(claims - 4, 0), 3), dated$year, sum)
  found <- quiet(price_cover(dated, layer))
  expect_close(found$burning_cost[1], 0.5 * mean(pmin(pmax(loads - 1, 0), 3)))
  # Three years from July touch four calendar years, and exhaust the layer in each.
  shifted <- data.frame(date = as.Date("2020-07-01") + withr::with_seed(1, runif(2000, 0, 1095)), amount = claims)
  expect_close(price_cover(shifted, excess_of_loss(2, 1, 0, 0))$burning_cost[1], 1)
  expect_equal(is.na(found$burning_cost), found$measure != "mean")
  set.seed(1)
  years <- literal_years(function(n) sample(claims, n, TRUE), 1e5, 60, list(layer))
  expect_close(price_cover(sort(claims), layer, 60)$burning_cost[1], mean(years$paid), 0.01)
})

test_that("censored claims, fits and conditional tails have a price", {
  skip_if_not_installed("survival")
  layer <- excess_of_loss(3, 3, 0, 1)
  whole <- price_cover(claims, layer, 30)
  expect_equal(price_cover(fit_tail(claims), layer, 30)$estimate, whole$estimate)
  limit <- rep(c(2, 3.5, 50), length.out = 2000)
  censored <- price_cover(survival::Surv(pmin(claims, limit), claims < limit), layer, 30)
  expect_true(all(censored$estimate > whole$lower & censored$estimate < whole$upper))
  expect_lt(censored$burning_cost[1], whole$lower[1])
  policies <- data.frame(size = rep(1:2, 1000), amount = claims * rep(1:2, 1000))
  tail <- conditional_tail(tail_regression(amount ~ size, policies), data.frame(size = 1:2))
  found <- price_cover(tail, layer, 30)
  expect_close(found$estimate[c(1, 3, 5)], whole$estimate[c(1, 3, 5)], 0.15)
  expect_true(all(found$estimate[6:10] > found$estimate[1:5] & is.na(found$burning_cost)))
})

test_that("terms are checked, and a tower is put in order", {
  expect_refusal(excess_of_loss(), "argument", "`retention` is missing")
  for (term in names(formals(excess_of_loss))) {
    expect_refusal(do.call(excess_of_loss, replace(list(retention = 1), term, -1)), "argument", term)
  }
  expect_refusal(excess_of_loss(1, share = 60), "argument", "at most 1")
  expect_refusal(excess_of_loss(1, 1, 0, 3, c(1, 0.5)), "argument", "one for each reinstatement")
  expect_refusal(price_cover(claims, list(excess_of_loss(2, 3), excess_of_loss(4, 1)), 9), "argument", "overlap")
  expect_refusal(price_cover(claims, 5, 9), "argument", "excess_of_loss")
  expect_refusal(price_cover(claims, tower, 1e7), "limit", "claims a year")
  expect_equal(one_law(claims, rev(tower), 9), one_law(claims, tower, 9))
  expect_length(one_law(claims, list(excess_of_loss(0.1, 0.2), excess_of_loss(0.3, 1)), 9), 15)
  expect_sound("excess_of_loss", list(retention = 2, limit = 3))
  expect_sound("price_cover", list(x = claims[1:200], cover = tower[[2]], per_year = 10))
})

test_that("a price prints its terms, and is drawn as bars", {
  found <- price_cover(claims, list(low = tower[[1]], tower[[2]]), 10)
  expect_equal(unique(found$cover), c("low", "80% of 1.5 xs 2.5 (0 reinstatements)", "all layers"))
  expect_match(printed(found), "Price of a cover.*burning_cost.*Terms: 80% of 1.5 xs 2.5 \\(0 reinstatements\\)")
  expect_match(printed(tower[[1]]), "1 xs 1.5 \\(aggregate deductible 1, 2 reinstatements\\).*100%")
  expect_draws(plot(found))
  expect_equal(nrow(summary(found)), 15)
})
