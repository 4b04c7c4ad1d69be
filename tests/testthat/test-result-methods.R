risk <- extreme_expectile(as_losses(EuStockMarkets), c(0.999, 0.9999), k = c(100, 150))

test_that("rows run over series, then level, then k", {
  expect_equal(names(risk)[1:10], core_columns)
  expect_equal(risk$series, rep(colnames(EuStockMarkets), each = 4))
  expect_equal(risk$level, rep(c(0.999, 0.9999), each = 2, times = 4))
  expect_equal(limits_of(risk[6, ]), limits_of(extreme_expectile(as_losses(EuStockMarkets)[, 2], 0.999, 150)))
})

test_that("the standard generics answer", {
  expect_equal(coef(risk)[["SMI 0.999 k=150"]], risk$estimate[6])
  expect_equal(confint(risk)[6, ], c("2.5 %" = risk$lower[6], "97.5 %" = risk$upper[6]))
  expect_refusal(confint(risk, level = 0.9), "argument", "conf_level = 0.9")
  expect_equal(nobs(risk), 1859)
  expect_equal(summary(risk)$estimate[1], mean(risk$estimate[1:2]))
  expect_output(print(summary(risk)), "k_max")
  expect_output(print(risk), "95% posterior.*DAX.*100 to 150 largest of 1,859")
})

test_that("results can be subset and bound", {
  expect_s3_class(risk[risk$k == 100, ], "expectail_estimate")
  expect_identical(class(risk[c("k", "estimate")]), "data.frame")
  bound <- rbind(risk, extreme_quantile(rivers, 0.99))
  expect_equal(nrow(bound), 17)
  expect_equal(source_of(bound, 17)$series$x$values, rivers)
  expect_output(print(bound), "quantile")
})

test_that("plots draw against k and against the level", {
  expect_draws(plot(risk))
  expect_draws(plot(risk, against = "level", main = "Risk"))
  expect_draws(plot(extreme_shortfall(dax, c(0.001, 0.999))))
  expect_draws(plot(tail_index(dax, 10:200)))
  expect_refusal(plot(tail_index(dax), against = "level"), "argument", "no level")
})
