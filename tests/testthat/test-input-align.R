set.seed(1)
index <- as.vector(EuStockMarkets[, "DAX"])
wide <- data.frame(date = as.Date("2000-01-01") + seq_along(index), future = index)
wide$fund <- index * exp(rnorm(1860, 0, 5e-4))
closed <- list(future = sample(3:1858, 40), fund = sample(3:1858, 60))
apart <- lapply(c(future = "future", fund = "fund"), function(name) wide[-closed[[name]], c("date", name)])
long <- do.call(rbind, lapply(apart, function(own) data.frame(own[1], ticker = names(own)[2], price = own[[2]])))
aligned <- as_losses(wide[-unlist(closed), ])
hedge <- function(losses, ...) quiet(portfolio_risk(losses, c(fund = 1, future = -1), 0.99, "shortfall", ...))

test_that("losses from one table of prices are those of the prices that all series share", {
  losses <- quiet(as_losses(long))
  expect_equal(hedge(losses)[c("estimate", "upper", "caution")], hedge(aligned)[c("estimate", "upper", "caution")])
  pair <- split(losses, losses$ticker)
  expect_equal(
    limits_of(quiet(marginal_shortfall(pair$fund, pair$future, 0.999))),
    limits_of(marginal_shortfall(aligned[-2], aligned[-3], 0.999))
  )
})

test_that("other returns with unlike holidays get a caution, and amounts or a late start do not", {
  losses <- lapply(apart, as_losses)
  merged <- merge(losses$future, losses$fund, all = TRUE)
  expect_true(all(has_caution(hedge(merged, na.rm = TRUE)$caution, "UnlikeTimes")))
  expect_true("UnlikeTimes" %in% codes_of(marginal_shortfall(losses$fund, losses$future, 0.999)))
  sizes <- lapply(losses, function(own) replace(own, 2, abs(own[[2]])))
  expect_false("UnlikeTimes" %in% codes_of(marginal_shortfall(sizes$fund, sizes$future, 0.999)))
  expect_false("UnlikeTimes" %in% codes_of(marginal_shortfall(aligned[-(1:99), -2], aligned[-3], 0.999)))
})

test_that("independent samples are not paired, however their rows are ordered", {
  samples <- list(a = sort(runif(500)^-0.3), b = sort(runif(500)^-0.3))
  for (x in list(stack(samples), as.data.frame(samples), stack(lapply(samples, sample)))) {
    expect_identical(vcov(quiet(extreme_quantile(x, 0.99)))[1, 2], 0)
    expect_true("Unpaired" %in% codes_of(portfolio_risk(x, c(1, 1), 0.99)))
  }
  for (what in c("quantile", "index")) {
    test <- function(x) quiet(compare_tails(x, what, dependence = "none"))$statistic
    expect_equal(test(stack(samples)), test(lapply(samples, sample)))
  }
  expect_true("Unpaired" %in% codes_of(marginal_shortfall(samples$a, samples$b, 0.99)))
  expect_gt(cov2cor(vcov(extreme_quantile(eu[order(dax), 1:2], 0.99)))[1, 2], 0.3)
})

test_that("dated samples in a list are paired by their dates", {
  expect_equal(compare_tails(list(aligned[-3], aligned[-2]))$statistic, compare_tails(aligned)$statistic)
})

test_that("columns stay paired where the rows of one date lose their order", {
  events <- data.frame(date = as.Date("2000-01-01") + sample(200, 1859, TRUE), a = eu[, 1], b = eu[, 2])
  undated <- function(measure) measure(events[-1])
  correlation <- function(x) cov2cor(vcov(extreme_quantile(x, 0.99, dependence = "none")))[1, 2]
  expect_equal(correlation(events), undated(correlation))
  total <- function(x) portfolio_risk(x, c(1, -1), 0.99, dependence = "none")$estimate[3]
  expect_equal(total(events), undated(total))
  expect_equal(MultiHTailIndex(events, 100, TRUE, "asym-Ind"), MultiHTailIndex(events[-1], 100, TRUE, "asym-Ind"))
})

test_that("the rows of one date have no order, and those of one year only if they are a finer series", {
  claims <- data.frame(date = as.Date("2000-01-01") + rep(1:20, each = 200), amount = rlnorm(4000))
  ranked <- extreme_quantile(claims[order(claims$date, claims$amount), ], 0.999)
  expect_identical(ranked, extreme_quantile(claims[sample(4000), ], 0.999))
  expect_identical(ranked$inflation, 1)
  labelled <- quiet(extreme_quantile(data.frame(year = floor(time(EuStockMarkets))[-1], dax), 0.999))
  expect_identical(limits_of(labelled), limits_of(extreme_quantile(dax, 0.999)))
  within_days <- data.frame(date = as.Date("2000-01-01") + seq_along(dax) %/% 8, dax)
  expect_warning(fit <- arma_garch(within_days), "`date` has repeated", class = "expectail_warning_caution")
  expect_identical(coef(fit), coef(arma_garch(dax)))
})

test_that("rows that were dropped are no holidays, and months that end on different days get a caution", {
  losses <- quiet(as_losses(long))
  cut <- losses[losses$ticker == "future" | !losses$date %in% wide$date[1:18 * 100], ]
  expect_false("UnlikeTimes" %in% codes_of(hedge(losses[losses$date > "2001-01-01", ])))
  expect_true("UnlikeTimes" %in% codes_of(hedge(cut)))
  expect_identical(hedge(cut)$estimate, hedge(`attr<-`(cut, "expectail_roles", NULL))$estimate)
  working <- long[long$ticker == "future" | as.POSIXlt(long$date)$wday %in% 1:5, ]
  expect_true("UnlikeTimes" %in% codes_of(hedge(as_losses(working, "month"))))
  expect_lt(hedge(quiet(as_losses(long, "week")))$estimate[3], 1.3 * hedge(as_losses(wide, "week"))$estimate[3])
})

test_that("ts in a list are paired by their times", {
  losses <- as_losses(EuStockMarkets)
  expect_equal(compare_tails(list(losses[, 1], losses[, 4]))$statistic, compare_tails(losses[, c(1, 4)])$statistic)
})

test_that("a river that is labelled by year keeps its clusters, and a model is told if the years fall", {
  flow <- as.vector(stats::filter(rbinom(3650, 1, 0.08) * rexp(3650), 0.85, "recursive"))
  river <- data.frame(year = rep(2001:2010, each = 365), flow)
  expect_identical(quiet(extremal_index(river))$estimate, extremal_index(flow)$estimate)
  expect_true("UnsureTime" %in% codes_of(arma_garch(data.frame(year = rep(2007:2001, each = 260), dax[1:1820]))))
})
