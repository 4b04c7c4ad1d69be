skip_if_not_installed("sandwich")
skip_if_not_installed("lmtest")
skip_if_not_installed("car")

test_that("at level 0.5 and with the same covariance, the tests are those of lm()", {
  clustered <- function(fit, ...) sandwich::vcovCL(fit, ~firm, "HC1")
  calls <- alist(
    lmtest::coeftest(fit, sandwich::vcovCL, cluster = ~firm, type = "HC1")[, ],
    lmtest::coefci(fit, -1, 0.9, clustered(fit)),
    car::linearHypothesis(fit, c("a = 1", "group2 = group3"), vcov. = clustered, singular.ok = TRUE)
  )
  with_whole_terms <- alist(
    lmtest::waldtest(fit, vcov = clustered)[2, ],
    lmtest::waldtest(fit, . ~ . - a - a:group, vcov = clustered(fit), test = "Chisq"),
    car::Anova(fit, vcov. = clustered(fit)), car::Anova(fit, type = 3, vcov. = clustered(fit)), car::vif(fit),
    car::deltaMethod(fit, "a / Intercept", vcov. = clustered)
  )
  for (design in names(panel_designs)) {
    # Dropping a column with missing values makes waldtest() look for the data from its own namespace.
    usable <- if (design %in% c("omitted", "excluded")) with_whole_terms[-1] else with_whole_terms
    for (call in c(calls, if (design != "aliased") usable)) {
      of <- function(fit) suppressMessages(eval(call))
      expect_equal(of(panel_fit(design, level = 0.5)), of(panel_fit(design, "lm")), label = deparse1(call))
    }
  }
})

test_that("by default they use the fit's own covariance, and find data that are local", {
  local_data <- panel
  power <- 2
  fit <- expectile_regression(y ~ a + b + group, local_data, 0.8, some)
  groups <- c("group2", "group3")
  statistic <- sum(coef(fit)[groups] * solve(vcov(fit)[groups, groups], coef(fit)[groups])) / 2
  expect_equal(lmtest::coeftest(fit)[, 1:3], summary(fit)$coefficients[, 1:3])
  expect_identical(attr(lmtest::coeftest(fit, save = TRUE), "object"), fit)
  expect_equal(lmtest::waldtest(fit, "group")$F[2], statistic)
  expect_equal(car::linearHypothesis(fit, groups)$F[2], statistic)
  expect_equal(car::Anova(fit)["group", "F"], statistic)
  expect_equal(car::deltaMethod(fit, "b^power")$SE, 2 * coef(fit)[["b"]] * sqrt(vcov(fit)["b", "b"]))
  weights <- panel$some * abs(0.8 - (residuals(fit) < 0))
  expect_equal(car::vif(fit), car::vif(lm(y ~ a + b + group, panel, weights = weights)))
})

test_that("several levels are tested jointly, or refused", {
  fit <- expectile_regression(y ~ a + b, panel, c(0.2, 0.8))
  expect_equal(lmtest::coeftest(fit)[, 1:3], summary(fit)$coefficients[, 1:3])
  expect_equal(rowMeans(lmtest::coefci(fit, -1)), rowMeans(confint(fit, -1)))
  contrast <- c(0, -1, 0, 0, 1, 0)
  variance <- drop(contrast %*% vcov(fit) %*% contrast)
  expect_equal(car::linearHypothesis(fit, "0.8:a = 0.2:a")$F[2], sum(contrast * coef(fit))^2 / variance)
  expect_equal(car::deltaMethod(fit, "`0.8:a` - `0.2:a`")$SE, sqrt(variance))
  for (test in c(lmtest::waldtest, car::Anova, car::vif)) expect_refusal(test(fit), "argument", "one level")
})

test_that("aliased columns do not shift a test to other coefficients", {
  aliased <- panel_fit("aliased", level = 0.8)
  plain <- panel_fit("plain", level = 0.8)
  for (test in c(lmtest::waldtest, car::Anova, car::vif)) expect_refusal(test(aliased), "data", "`twice`")
  small <- update(plain, . ~ a)
  expect_equal(lmtest::waldtest(small, formula(aliased))$F, lmtest::waldtest(small, plain)$F)
  expect_equal(lmtest::coeftest(aliased)[-3, ], lmtest::coeftest(plain)[, ])
  expect_equal(car::deltaMethod(aliased, "a / b"), car::deltaMethod(plain, "a / b"))
})

test_that("arguments that would be ignored are refused", {
  fit <- panel_fit("plain", level = 0.8)
  calls <- alist(
    lmtest::coeftest(fit, cluster = ~firm), lmtest::coefci(fit, levle = 0.9), car::Anova(fit, white.adjust = TRUE),
    car::linearHypothesis(fit, "a", white.adjust = TRUE), car::deltaMethod(fit, "a", levle = 0.9),
    car::vif(fit, tpye = 1), lmtest::coeftest(fit, sandwich::vcovCL, clustre = ~firm)
  )
  for (call in calls) expect_refusal(eval(call), "argument", "Unknown argument")
})

test_that("car serves a tail regression, and refuses what it would misread", {
  fit <- tail_regression(y ~ a + b, panel)
  expect_equal(car::Anova(fit)$Chisq, unname(coef(fit)^2 / diag(vcov(fit)))[-1])
  index <- update(fit, model = "single_index")
  for (test in c(car::Anova, car::vif)) expect_refusal(test(index), "argument", "single index")
  expect_refusal(car::Boot(panel_fit("omitted", level = 0.8)), "data", "wrong rows")
  expect_refusal(car::Boot(panel_fit("plain", level = 0.8), method = "residual"), "argument", "`method`")
})
