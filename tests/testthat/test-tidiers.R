skip_if_not_installed("generics")

test_that("a tidy result has broom's columns and the result's values", {
  risk <- extreme_expectile(as_losses(EuStockMarkets), c(0.999, 0.9999))
  table <- generics::tidy(risk)
  expect_identical(class(table), "data.frame")
  expect_identical(structure(table$estimate, names = table$term), coef(risk))
  expect_identical(cbind(table$conf.low, table$conf.high), unname(confint(risk)))
  expect_identical(setdiff(names(table), names(generics::tidy(risk, conf.int = FALSE))), c("conf.low", "conf.high"))
  expect_identical(generics::tidy(risk, conf.level = 0.95), table)
  expect_identical(generics::tidy(risk[0, ]), table[0, ])
  expect_refusal(generics::tidy(risk, conf.level = 0.9), "argument", "computed at 0.95")
  expect_refusal(generics::tidy(risk, confint = TRUE), "argument", "confint")
})

test_that("a glance at a result is one row, missing where its rows differ", {
  path <- extreme_quantile(dax, 0.999, k = 50:60, method = via_weissman())
  expect_identical(
    as.list(generics::glance(path)[c("measure", "method", "nobs", "k.min", "k.max", "n.incomplete")]),
    list(measure = "quantile", method = "weissman", nobs = 1859L, k.min = 50L, k.max = 60L, n.incomplete = 0L)
  )
  mixed <- generics::glance(rbind(path, extreme_quantile(dax, 0.999)))
  expect_identical(mixed$method, NA_character_)
  expect_identical(generics::glance(extreme_quantile(dax, 0.9, method = via_sample()))$k.min, NA_integer_)
})

test_that("the tables of an ARMA-GARCH fit agree with its other methods", {
  fit <- arma_garch(dax)
  table <- generics::tidy(fit, conf.int = TRUE, conf.level = 0.9)
  expect_identical(structure(table$estimate, names = table$term), coef(fit))
  expect_identical(table$component, rep(c("location", "scale"), each = 3))
  expect_equal(cbind(table$conf.low, table$conf.high), unname(stats::confint.default(fit, level = 0.9)))
  row <- generics::glance(fit)
  expect_equal(row$BIC, -2 * as.numeric(logLik(fit)) + 6 * log(1859))
  expect_equal(row$persistence, sum(coef(fit)[c("alpha1", "beta1")]))
  expect_identical(row$p.value.squares, summary(fit)$ljung_box$p_value[2])
})

test_that("a tidy regression lists each set of coefficients", {
  set.seed(1)
  cases <- data.frame(a = runif(500, 1, 5), b = runif(500, 1, 5))
  cases$y <- 3 * cases$a + cases$b + cases$a * rt(500, 4)
  fit <- tail_regression(y ~ a + b, cases)
  table <- generics::tidy(fit)
  expect_identical(structure(table$estimate, names = table$term), c(coef(fit), coef(fit, "scale")))
  expect_identical(table$component, rep(c("location", "scale"), each = 3))
  expect_identical(as.list(generics::glance(fit)[c("model", "nobs")]), list(model = "linear", nobs = 500L))
  index <- generics::tidy(tail_regression(y ~ a + b, cases, model = "single_index"))
  expect_identical(index$component, c("direction", "direction"))
})

test_that("a tidy backtest ranks the methods by their realised loss", {
  rolled <- backtest(dax, 0.99, 1800, list(splice = via_splice(), sample = via_sample()))
  table <- generics::tidy(rolled)
  forecasts <- as.data.frame(rolled)
  best <- forecasts[forecasts$method == table$method[1], ]
  expect_equal(table$honest.loss[1], score_forecasts(best$forecast, best$observed, 0.99))
  expect_lte(table$honest.loss[1], table$honest.loss[2])
  expect_equal(
    unlist(generics::glance(rolled)[c("window", "n.methods", "n.windows", "n.failed")], use.names = FALSE),
    c(1800, 2, 59, 0)
  )
})
