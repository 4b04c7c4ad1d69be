prices <- setNames(1.08^(-10:0), 2015:2025)
exposure <- setNames(1.1^(-10:0), 2015:2025)

# Ten years of log-normal claims, of which 2025 would have `rate`.
past_claims <- function(rate, seed = 1) {
  withr::local_seed(seed)
  year <- rep(2015:2024, rpois(10, rate * exposure[1:10]))
  date <- as.Date(paste0(year, "-01-01")) + floor(runif(length(year), 0, 365))
  data.frame(date, amount = rlnorm(length(year)) * unname(prices[as.character(year)]))
}

test_that("amounts follow the index, and the rate and the dispersion follow the exposure", {
  claims <- past_claims(400)
  today <- rebase_claims(claims, prices, exposure, 2025)
  expect_equal(today$amount, claims$amount / unname(prices[format(claims$date, "%Y")]))
  found <- annual_risk(today, 0.995)
  expect_close(found$per_year, nrow(claims) / sum(exposure[1:10]), 0.002)
  expect_equal(c(found$dispersion, nchar(found$caution)), c(1, 0))
  expect_gt(annual_risk(claims, 0.995)$dispersion, 10)
  expect_match(printed(found), "prices and the exposure of 2025")
  expect_equal(tail_index(today)$estimate, tail_index(today$amount)$estimate)
  expect_equal(annual_risk(subset(today, amount > 0), 0.995)$per_year, found$per_year)
  expect_equal(annual_risk(fit_tail(today), 0.995)$estimate, found$estimate)
})

test_that("a dispersion that is left after rebasing grows with the exposure", {
  counts <- round(200 * exposure[1:10] * c(0.8, 1.2))
  claims <- data.frame(year = rep(2015:2024, counts), amount = withr::with_seed(1, rlnorm(sum(counts))))
  expected <- exposure[1:10] * sum(counts) / sum(exposure[1:10])
  found <- quiet(annual_risk(rebase_claims(claims, exposure = exposure, to = 2025), 0.99))
  excess <- sum((counts - expected)^2 / expected) / 9 - 1
  expect_close(found$dispersion, 1 + excess * found$per_year / mean(counts))
  # Counts that barely reject the Poisson law leave it within the interval, however far they are scaled up.
  counts <- rep(c(86, 114), 5)
  claims <- data.frame(year = rep(2015:2024, counts), amount = withr::with_seed(1, rgamma(1000, 50)))
  tenfold <- quiet(rebase_claims(claims, exposure = setNames(c(rep(1, 10), 10), 2015:2025), to = 2025))
  found <- quiet(annual_risk(tenfold, 0.995))
  expect_gt(found$dispersion, 10)
  expect_lt(found$lower, 1.04 * quiet(annual_risk(tenfold, 0.995, dispersion = 1))$estimate)
})

test_that("a part of a year counts as that part of its exposure", {
  claims <- past_claims(3000)
  part <- claims[claims$date >= "2015-10-01" & claims$date < "2024-04-01", ]
  found <- annual_risk(rebase_claims(part, prices, exposure, 2025), 0.9)
  expect_close(found$per_year, nrow(part) / sum(exposure[1:10] * c(92 / 365, rep(1, 8), 91 / 366)), 0.003)
})

test_that("a fixed threshold truncates the early years, and is no trend", {
  claims <- past_claims(4000)
  claims <- claims[claims$amount >= 1, ]
  today <- rebase_claims(claims, prices, exposure, 2025, threshold = 1)
  reported <- plnorm(1.08, lower.tail = FALSE)
  found <- price_cover(today, excess_of_loss(5, 10))
  expect_close(found$per_year[1], 4000 * reported, 0.02)
  expect_close(tail_probability(today, 3)$estimate, plnorm(3, lower.tail = FALSE) / reported, 0.03)
  expect_equal(covered_share(found[1, ], 4000 * integrate(plnorm, 5, 15, lower.tail = FALSE)$value), 1)
  expect_close(found$burning_cost[1], sum(pmin(pmax(today$amount - 5, 0), 10)) / sum(exposure[1:10]), 0.002)
  expect_equal(c(found$dispersion[1], nchar(found$caution[1])), c(1, 0))
  expect_equal(unique(cautions(price_cover(today, excess_of_loss(1, 1)))$code), "Unreported")
  # A trend that the index leaves is still found.
  half <- rebase_claims(claims, sqrt(prices) / prices^2, exposure, 2025, threshold = 1)
  expect_true("Trend" %in% cautions(extreme_quantile(half, 0.999))$code)
})

test_that("early years alone do not report what later ones do, and growth under a threshold is no trend", {
  rebased <- function(seed) {
    claims <- past_claims(1500, seed)
    rebase_claims(claims[claims$amount >= 2, ], prices, exposure, 2025, threshold = 2)
  }
  early <- subset(rebased(1), date < "2019-01-01")
  expect_equal(unique(cautions(price_cover(early, excess_of_loss(2.5, 1)))$code), "Unreported")
  trends <- vapply(1:20, function(seed) has_caution(extreme_quantile(rebased(seed), 0.99)$caution, "Trend"), TRUE)
  expect_lte(sum(trends), 2)
})

test_that("the exposure lasts through the usual edits, or the claims are refused", {
  skip_if_not_installed("dplyr")
  today <- rebase_claims(past_claims(100), prices, exposure, 2025)
  rate <- function(x) quiet(annual_risk(x, 0.9, interval = "none"))$per_year
  lines <- cbind(today, line = "a")
  edits <- list(
    lines, transform(today, kind = "a"), merge(lines, data.frame(line = "a", kind = "b")), as.data.frame(today),
    rbind(today[1:50, ], today[-(1:50), ]), dplyr::as_tibble(today), dplyr::filter(today, amount > 0),
    dplyr::group_by(lines, line)
  )
  expect_equal(vapply(edits, rate, 0), rep(rate(today), length(edits)))
  expect_refusal(rbind(today, past_claims(10)), "data", "not rebased alike")
  tail <- conditional_tail(tail_regression(amount ~ date, today), combine = "mixture")
  expect_warning(annual_risk(tail, 0.9), "not at the exposure of 2025")
  truncated <- rebase_claims(past_claims(100), prices, to = 2025, threshold = 1e-3)
  expect_refusal(tail_regression(amount ~ date, truncated), "censored", "A regression")
  expect_warning(rebase_claims(cbind(past_claims(10), age = 40.5), prices, to = 2025), "`amount` and `age`")
})

test_that("years without exposure are no gap", {
  claims <- data.frame(year = rep(c(2015, 2017, 2019, 2021), each = 100), amount = withr::with_seed(1, rlnorm(400)))
  today <- quiet(rebase_claims(claims, exposure = setNames(2015:2021 %% 2, 2015:2021), to = 2021))
  expect_equal(expect_silent(quiet(annual_risk(today, 0.9)))$per_year, 100)
})

test_that("censored claims are rebased with their limits", {
  skip_if_not_installed("survival")
  claims <- past_claims(300)
  paid <- pmin(claims$amount, 5)
  claims$amount <- survival::Surv(paid, paid < 5)
  by_hand <- survival::Surv(paid / prices[format(claims$date, "%Y")], paid < 5)
  expect_equal(
    extreme_quantile(rebase_claims(claims, prices, to = 2025), 0.995, dependence = "none")$estimate,
    extreme_quantile(by_hand, 0.995, dependence = "none")$estimate
  )
})

test_that("a year without an index or an exposure is refused, and so are claims that contradict the call", {
  claims <- past_claims(100)
  expect_refusal(rebase_claims(claims, prices[-3], to = 2025), "argument", "`index` has no value for 2017")
  expect_refusal(rebase_claims(claims, prices, exposure[-11], 2025), "argument", "`exposure` has no value for 2025")
  expect_refusal(rebase_claims(claims, exposure = replace(exposure, 2, 0), to = 2025), "argument", "is 0 in 2016")
  expect_refusal(rebase_claims(claims, unname(prices), to = 2025), "argument", "named by year")
  expect_refusal(rebase_claims(claims, prices), "argument", "`to` is missing")
  expect_refusal(rebase_claims(claims$amount, prices, to = 2025), "data", "no dates")
  expect_refusal(rebase_claims(claims, prices, to = 2025, threshold = 1), "data", "below `threshold`")
  today <- rebase_claims(claims, prices, to = 2025)
  expect_refusal(rebase_claims(today, prices, to = 2025), "data", "already")
  expect_refusal(annual_risk(today["amount"], 0.99, 10), "data", "lost its years")
  expect_sound("rebase_claims", list(x = claims[1:200, ], index = prices, to = 2025))
})

test_that("a stated rate that drops a measured dispersion says so", {
  claims <- past_claims(400)
  codes <- function(...) cautions(annual_risk(..., level = 0.99))$code
  found <- annual_risk(claims, 0.99, 400)
  expect_match(found$caution, sprintf("dispersion of %.2g", annual_risk(claims, 0.99)$dispersion))
  expect_false("DroppedDispersion" %in% codes(claims, per_year = 400, dispersion = 1))
  expect_length(codes(rebase_claims(claims, prices, exposure, 2025), per_year = 400), 0)
})
