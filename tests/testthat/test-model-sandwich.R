skip_if_not_installed("sandwich")
hc_types <- c("const", "HC0", "HC1", "HC2", "HC3", "HC4", "HC4m", "HC5")

test_that("at level 0.5 the covariances are those of lm()", {
  calls <- alist(
    sandwich::estfun(fit), sandwich::bread(fit), hatvalues(fit), sandwich::sandwich(fit, adjust = TRUE),
    lapply(hc_types, sandwich::vcovHC, x = fit), sandwich::vcovHC(fit, sandwich = FALSE),
    sandwich::vcovCL(fit, firm, "HC1"), sandwich::vcovCL(fit, ~ firm + year, "HC0"),
    sandwich::vcovCL(fit, type = "HC3"),
    suppressWarnings(lapply(c("HC2", "HC3"), sandwich::vcovCL, x = fit, cluster = ~firm)),
    sandwich::vcovHAC(fit), sandwich::NeweyWest(fit), sandwich::kernHAC(fit), sandwich::vcovPL(fit, ~ firm + year)
  )
  for (design in names(panel_designs)) {
    firm <- panel$firm[design != "omitted" | panel$year > 1]
    for (call in calls) {
      of <- function(fit) eval(call)
      expect_equal(of(panel_fit(design, level = 0.5)), of(panel_fit(design, "lm")), label = deparse1(call))
    }
  }
})

test_that("at other levels they follow the literal formula", {
  for (design in names(panel_designs)) {
    fit <- panel_fit(design, level = 0.85)
    x <- model.matrix(fit)[, !is.na(coef(fit))]
    residuals <- c(na.omit(residuals(fit)))
    weights <- c(na.omit(weights(fit) %||% 1)) * ifelse(residuals > 0, 0.85, 0.15)
    influence <- (weights * residuals * x) %*% solve(crossprod(x, weights * x))
    expect_equal(sandwich::sandwich(fit), crossprod(influence))
    expect_equal(sandwich::vcovHC(fit), vcov(fit, complete = FALSE))
    expect_equal(sandwich::vcovCL(fit, ~firm), crossprod(rowsum(influence, panel[rownames(x), "firm"])) * 40 / 39)
    kernel <- toeplitz(pmax(1 - (seq_len(nrow(x)) - 1) / 5, 0))
    expect_equal(sandwich::NeweyWest(fit, 4, prewhite = FALSE), t(influence) %*% kernel %*% influence)
  }
})

test_that("rows of weight 0 add nothing", {
  for (level in c(0.5, 0.8)) {
    fit <- expectile_regression(y ~ a + gappy, panel, level, some, na.action = na.exclude)
    without <- update(fit, subset = some > 0)
    for (type in hc_types) expect_equal(sandwich::vcovHC(fit, type), sandwich::vcovHC(without, type))
    expect_equal(sandwich::sandwich(fit), sandwich::sandwich(without))
    expect_equal(sandwich::sandwich(fit, meat. = sandwich::vcovHC(fit, sandwich = FALSE)), vcov(fit))
    expect_equal(sandwich::vcovCL(fit, panel$firm), sandwich::vcovCL(without, ~firm))
    expect_equal(hatvalues(fit)[names(hatvalues(without))], hatvalues(without))
    expect_refusal(suppressWarnings(sandwich::vcovCL(fit, ~firm, "HC3")), "argument", "weight of 0")
  }
})

test_that("the units of the response and of the weights do not matter", {
  fit <- expectile_regression(y ~ a + b, panel, 0.8, w)
  small <- update(fit, I(y * 1e-9) ~ ., weights = w * 1e-9)
  for (covariance in c(sandwich::vcovHC, sandwich::vcovCL)) expect_equal(1e18 * covariance(small), covariance(fit))
})

test_that("clustered intervals cover on clustered data, where the fit's own do not", {
  set.seed(3)
  firm <- rep(1:60, each = 10)
  covered <- replicate(200, {
    x <- rnorm(60)[firm] + rnorm(600, sd = 0.5)
    y <- 2 * x + rnorm(60)[firm] + rnorm(600)
    fit <- expectile_regression(y ~ x, level = 0.8)
    abs(coef(fit)[["x"]] - 2) < 2 * sqrt(c(sandwich::vcovCL(fit, firm)[2, 2], vcov(fit)[2, 2]))
  })
  expect_gt(mean(covered[1, ]), 0.89)
  expect_lt(mean(covered[2, ]), 0.75)
})

test_that("the bootstrap draws the fit's own rows", {
  boot <- function(fit, ...) withr::with_seed(1, sandwich::vcovBS(fit, ..., R = 20))
  for (design in c("plain", "omitted")) {
    for (cluster in list(NULL, ~firm, ~ firm + year)) {
      expect_equal(boot(panel_fit(design, level = 0.5), cluster), boot(panel_fit(design, "lm"), cluster))
    }
  }
  formula <- y ~ a + twice + gappy + offset(b)
  fit <- expectile_regression(formula, panel, c(0.8, 0.3), some, na.action = na.exclude)
  draws <- withr::with_seed(1, replicate(20, {
    rows <- unlist(split(1:400, panel$firm)[sample(40, replace = TRUE)])
    c(coef(suppressWarnings(update(fit, data = panel[rows, ])), complete = FALSE))
  }))
  expect_equal(unname(boot(fit, panel$firm)), cov(t(draws)))
  expect_equal(dimnames(boot(fit)), dimnames(vcov(fit, complete = FALSE)))
})

test_that("a resample without the reference level does not count for the intercept", {
  data <- transform(panel, y = y + 1000 * (firm == 1), rest = firm > 1)
  errors <- sqrt(diag(withr::with_seed(1, sandwich::vcovBS(expectile_regression(y ~ rest + b, data, 0.6), ~firm, 50))))
  expect_true(all(errors < 1))
})

test_that("what would be wrong is refused", {
  several <- panel_fit("plain", level = list(c(0.3, 0.7)))
  for (covariance in c(sandwich::sandwich, sandwich::vcovHC, sandwich::vcovCL, sandwich::NeweyWest, hatvalues)) {
    expect_refusal(covariance(several), "argument", "one level")
  }
  fit <- panel_fit("plain", level = 0.8)
  expect_refusal(suppressWarnings(sandwich::vcovCL(fit, ~firm, "HC2")), "argument", "level 0.5")
  for (covariance in c(sandwich::sandwich, sandwich::vcovHC, sandwich::vcovCL, sandwich::vcovBS, weights)) {
    expect_refusal(covariance(fit, clustre = ~firm), "argument", "`clustre`")
  }
  expect_refusal(sandwich::vcovOPG(fit), "argument", "likelihood")
  expect_refusal(sandwich::vcovBS(tail_regression(y ~ gappy, panel)), "data", "wrong rows")
})
