firm <- eu[, 2]

test_that("the four estimators follow their formulas", {
  k <- 100
  gamma <- reference_log_moment(firm, k, 1)
  odds <- 1 / reference_log_moment(dax, k, 1) - 1
  d <- k / (length(dax) * 0.0005)
  beyond <- function(threshold) d^gamma * mean(pmax(firm, 0)[dax > threshold])
  by_quantile <- beyond(largest(dax, k + 1))
  by_laws <- beyond(reference_lp(dax, 1 - k / length(dax)))
  ours <- function(given, ..., blocks = NULL) {
    marginal_shortfall(firm, dax, 0.9995, given, k, via_weissman(...), blocks = blocks)
  }
  expect_close(ours("expectile")$estimate, by_laws)
  expect_close(ours("expectile", "quantile")$estimate, odds^-gamma * by_quantile)
  expect_close(ours("quantile", "laws")$estimate, odds^gamma * by_laws)
  variance <- (gamma * log(d))^2 * reference_inflation(firm, k, 56, 15)
  expect_close(limits_of(ours("quantile", blocks = c(56, 15))), log_normal_limits(by_quantile, variance, k))
})

test_that("dated input is aligned by date", {
  days <- as.Date("2000-01-01") + seq_along(dax)
  expected <- marginal_shortfall(firm[101:1800], dax[101:1800], 0.999)$estimate
  market <- data.frame(days, dax)[1859:101, ]
  expect_equal(marginal_shortfall(data.frame(days, firm)[1:1800, ], market, 0.999)$estimate, expected)
  expect_equal(marginal_shortfall(ts(firm[1:1800]), ts(dax[-(1:100)], 101), 0.999)$estimate, expected)
  expect_refusal(marginal_shortfall(firm[-1], dax, 0.999), "data", "1858 observations")
})

test_that("Table 2 of the time-series paper is reproduced", {
  banks <- shared_csv("bank_losses.csv")
  ours <- function(...) marginal_shortfall(banks[1:3], banks[c(1, 4)], 0.9996021, k = 150, method = via_weissman(...))
  expect_equal(round(ours()$gamma, 3), c(0.412, 0.460))
  expect_equal(round(ours()$estimate, 3), c(0.343, 0.608))
  expect_equal(round(ours("laws")$estimate, 3), c(0.343, 0.593))
})

student_pair <- function(n, rho, df = 4) {
  market <- rnorm(n)
  cbind(rho * market + sqrt(1 - rho^2) * rnorm(n), market) * sqrt(df / rchisq(n, df))
}
over_pairs <- function(draw, ..., count = 60) {
  do.call(rbind, lapply(seq_len(count), function(replicate) {
    pair <- draw()
    suppressWarnings(marginal_shortfall(pair[, 1], pair[, 2], 0.9996, ...))
  }))
}

test_that("a firm that is a line in the market has that line of the market's shortfall", {
  market <- extreme_shortfall(dax, c(0.0005, 0.9995))
  firms <- marginal_shortfall(cbind(1 + 2 * dax, 3 - dax), dax, c(0.0005, 0.9995))
  expect_close((firms$estimate - c(1, 1, 3, 3)) / c(2, 2, -1, -1), rep(market$estimate, 2), 0.02)
  expect_close(c(firms$upper[2], firms$lower[4]), c(1 + 2 * market$upper[2], 3 - market$upper[2]), 0.05)
  level <- 1 - mean(dax > expectile(dax, 0.99))
  expect_close(marginal_shortfall(dax, dax, 0.99, "expectile")$estimate, extreme_shortfall(dax, level)$estimate, 0.05)
})

test_that("the default covers for a dependent firm, a hedge and an independent one", {
  set.seed(2)
  for (rho in c(0.5, -0.5, 0)) {
    found <- over_pairs(function() student_pair(2500, rho))
    expect_gte(covered_share(found, rho * ESt(0.9996, 4)), 0.9)
    expect_lt(abs(median(found$estimate) - rho * ESt(0.9996, 4)), 1.2)
    expect_lte(cautioned_share(found, "BentExposure"), 0.05)
  }
  positive <- over_pairs(function() matrix(runif(1000)^-0.6, 500), count = 20)
  expect_true(all(positive$lower >= 0))
})

test_that("the default follows the units of both series, and the firm's origin", {
  expected <- limits_of(marginal_shortfall(firm, dax, 0.9995))
  expect_close(limits_of(marginal_shortfall(1e-6 * (firm + 0.1), 1e5 * dax - 3, 0.9995)), 1e-6 * (expected + 0.1), 1e-6)
})

test_that("an exposure that bends lowers k, or else is flagged", {
  set.seed(3)
  capped <- function(market = rt(2500, 3)) cbind(pmin(market, 3) + rt(2500, 4) / 2, market)
  expect_gte(cautioned_share(over_pairs(capped, k = 250, count = 30), "BentExposure"), 0.8)
  chosen <- over_pairs(capped, count = 30)
  expect_lt(median(chosen$k), 130)
  expect_gte(covered_share(chosen, 3), 0.75)
})

test_that("the sample version is the mean over the days of distress, and its interval covers", {
  beyond <- dax > expectile(dax, 0.95)
  expect_close(marginal_shortfall(firm, dax, 0.95, "expectile", method = via_sample())$estimate, mean(firm[beyond]))
  expect_refusal(marginal_shortfall(firm, dax, 0.99999, method = via_sample()), "undefined", "beyond the level")
  set.seed(4)
  found <- do.call(rbind, lapply(1:200, function(replicate) {
    pair <- student_pair(2000, 0.6, 8)
    marginal_shortfall(pair[, 1], pair[, 2], 0.95, method = via_sample())
  }))
  expect_lt(abs(covered_share(found, 0.6 * ESt(0.95, 8)) - 0.95), 0.04)
})

test_that("Weissman's estimator serves a call that names its interval, and says when extremes part", {
  expect_match(marginal_shortfall(firm, dax, 0.999, interval = "adjusted")$method, "^weissman")
  set.seed(5)
  flagged <- function(draw) cautioned_share(over_pairs(draw, method = via_weissman(), count = 40), "NoJointExtremes")
  expect_gte(flagged(function() matrix(rt(5000, 4), 2500)), 0.9)
  expect_gte(flagged(function() student_pair(2500, -0.5)), 0.9)
  joint <- function() rmdata(2500, "Frechet", "Gumbel", list(dep = 2, dim = 2, scale = 1, shape = 3))
  expect_lte(flagged(joint), 0.1)
  pareto <- function() (-expm1(-joint()^-3))^(-1 / 3)
  expect_lt(median(over_pairs(pareto, method = via_weissman(), count = 10)$k), 400)
})

test_that("a firm that seldom loses anything is flagged, and one that never does has no interval", {
  set.seed(6)
  market <- rt(1000, 4)
  for (method in list(via_splice(), via_sample())) {
    sparse <- replace(numeric(1000), order(market)[c(1, 990)], 1)
    expect_equal(cautioned_share(marginal_shortfall(sparse, market, 0.95, method = method), "FewExceedances"), 1)
    sparse[order(market)[990]] <- 0
    expect_warning(risk <- marginal_shortfall(sparse, market, 0.95, method = method), "variance is undefined")
    expect_identical(limits_of(risk), c(0, NA, NA))
  }
})
