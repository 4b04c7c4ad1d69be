objects <- make_objects()

test_that("no method of a result or fit swallows a misspelt argument", {
  withr::local_pdf(NULL)
  summaries <- lapply(objects[c("estimate", "arma_garch", "backtest")], summary)
  all_objects <- c(objects, summaries)
  methods <- getNamespaceInfo("expectail", "S3methods")
  own_generics <- c("print", "plot", "summary", "coef", "confint", "vcov", "nobs", "predict", "fitted", "residuals")
  for (row in which(methods[, 1] %in% c(own_generics, "logLik", "as.data.frame", "rbind"))) {
    for (object in Filter(function(it) inherits(it, methods[row, 2]), all_objects)) {
      expect_refusal(match.fun(methods[row, 1])(object, colur = 2), "argument", "`colur`")
    }
  }
})

test_that("the arguments that R itself hands on get through", {
  risk <- objects$estimate
  expect_output(print(list(risk, objects$k), digits = 3, quote = FALSE), "Expectile")
  expect_equal(data.frame(risk, stringsAsFactors = FALSE), as.data.frame(risk))
  expect_equal(nrow(data.frame(id = 1, objects$backtest)), nrow(as.data.frame(objects$backtest)))
  expect_equal(nrow(rbind(risk, NULL, risk, make.row.names = FALSE)), 4)
  expect_draws(plot(risk, main = "Risk", ylim = 0:1, las = 1))
  expect_refusal(rbind(risk, 1), "argument", "data frames")
  expect_refusal(capture.output(print(risk, rows = "all")), "argument", "`rows`")
})
