yearly <- function(values) data.frame(year = seq(to = 2020, length.out = NROW(values)), values)
flagged <- function(x, code, level = 0.99, ...) cautioned_share(quiet(extreme_quantile(x, level, ...)), code)

test_that("a dated record whose extremes trend says so, under any method, and is not said to cluster", {
  skip_if_not_installed("evd")
  for (sea in list(evd::venice[, 1], evd::venice2[, 1])) {
    level <- quiet(return_level(yearly(sea), 100))
    expect_equal(cautioned_share(level, "Trend"), 1)
    expect_match(printed(level), "not stationary")
    expect_no_match(printed(level), "cluster|spells")
    expect_equal(flagged(yearly(sea), "Trend", method = via_gp()), 1)
    expect_true("Trend" %in% cautions(quiet(fit_tail(yearly(sea))))$code)
    expect_equal(flagged(sea, "Trend"), 0)
    expect_match(printed(quiet(tail_diagnostics(yearly(sea)))), "not\\s+stationary")
  }
})

test_that("a change of scale or of level is found in the tail that has it", {
  set.seed(1)
  samples <- matrix(rnorm(1500 * 200), 1500, dimnames = list(NULL, paste0("site_", 1:200)))
  ramp <- seq(0, 1, length.out = 1500)
  expect_gt(flagged(ts(samples * (1 + ramp)), "Trend"), 0.9)
  expect_gt(flagged(ts(samples - 0.5 * ramp), "Trend"), 0.9)
  falling_floor <- ts(ifelse(samples < 0, samples * (1 + 2 * ramp), samples))
  expect_gt(flagged(falling_floor, "Trend", 0.01), 0.9)
  expect_lt(flagged(falling_floor, "Trend", 0.99), 0.1)
})

test_that("steady records, seasons, volatility and a slight change are seldom called a trend", {
  set.seed(2)
  for (n in c(30, 100, 3000)) expect_lt(flagged(ts(matrix(rexp(n * 500), n)), "Trend", interval = "none"), 0.02)
  seasons <- ts(matrix(rexp(3650 * 200), 3650) * (1.5 + sin(2 * pi * (1:3650) / 365)))
  expect_lt(flagged(seasons, "Trend", interval = "none"), 0.02)
  expect_lt(flagged(ts(replicate(200, some_losses(2500))), "Trend", interval = "none"), 0.04)
  # The frequency of extremes rises by exactly this share of its mean.
  rising <- function(change, n = 1e6) {
    large <- diff(c(0, floor(cumsum(0.016 * (1 + change * (seq_len(n) / n - 0.5))))))
    ts(runif(n) + large)
  }
  expect_equal(c(flagged(rising(0.12), "Trend"), flagged(rising(0.3), "Trend")), 0:1)
})

test_that("the caution on spells follows its formula, in any units", {
  score <- function(values, n = length(values)) {
    correlations <- drop(acf(values, n - 1, plot = FALSE)$acf)[-1]
    (sum(0.95^(0:(n - 2)) * correlations) + 20 / n) * sqrt(n * (1 - 0.95^2))
  }
  has_spells <- function(x) {
    size <- -log(1 - rank(abs(x - median(x))) / (length(x) + 1))
    score(size) > 2.6 && score(sign(x - median(x)) * size) < 2 / 3 * score(size)
  }
  set.seed(3)
  samples <- round(replicate(400, some_losses(300)) * 1024)
  found <- has_caution(suppressWarnings(extreme_quantile(8 * samples, 0.99, interval = "none"))$caution, "FewSpells")
  expect_identical(found, apply(samples, 2, has_spells))
  expect_gt(min(table(found)), 30)
})

test_that("only a short series that may cluster is cautioned for its spells", {
  set.seed(4)
  for (n in c(50, 500)) expect_lt(flagged(matrix(rt(n * 1000, 3), n), "FewSpells", interval = "none"), 0.025)
  seasons <- matrix(rexp(1095 * 200), 1095) * (1 + 0.5 * sin(2 * pi * (1:1095) / 365))
  expect_lt(flagged(seasons, "FewSpells"), 0.05)
  expect_lt(flagged(seasons * (runif(1095 * 200) < 0.4), "FewSpells"), 0.05)
  expect_lt(flagged(replicate(200, c(arima.sim(list(ar = 0.5), 1000))), "FewSpells"), 0.1)
  expect_equal(c(flagged(dax[1:1500], "FewSpells"), flagged(dax[1:1501], "FewSpells")), 1:0)
  expect_equal(flagged(dax[1:1500], "FewSpells", dependence = "none") + flagged(sort(dax[1:1500]), "FewSpells"), 0)
  expect_equal(cautioned_share(portfolio_risk(cbind(eu[1:1500, ], 0), 1:5, 0.99), "FewSpells"), 1)
  expect_equal(cautioned_share(predict(arma_garch(dax[1:1500]), level = 0.99), "FewSpells"), 0)
})

test_that("short stretches of real returns seldom miss their long-run expectile in silence", {
  silent <- unlist(lapply(c("gold", "hang_seng", "ibm", "sp500_early"), function(name) {
    x <- shared_csv(sprintf("real/returns_%s.csv", name))[[1]]
    stretches <- sapply(seq(0, length(x) - 500, by = 100), function(start) x[start + 1:500])
    risk <- suppressWarnings(extreme_expectile(stretches, 0.998))
    (risk$upper < expectile(x, 0.998) | risk$lower > expectile(x, 0.998)) & !nzchar(risk$caution)
  }))
  expect_lt(mean(silent), 0.08)
})
