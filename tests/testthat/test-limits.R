test_that("a request past a limit is refused within a memory cap of 1 GB", {
  skip_on_cran()
  skip_on_os(c("windows", "mac", "solaris"))
  classes <- in_new_process(x = dax, memory = 1e6, {
    levels <- 1 - seq_len(1e4) / 1e5
    fit <- arma_garch(x, arma = c(0, 0))
    requests <- alist(
      k = extreme_expectile(x, 0.99, k = 1:2e9),
      levels = expectile(x, 1:2e9),
      rows = extreme_expectile(x, levels, k = 1:1800),
      values = expectile(t(rep(x, 20)), levels),
      replicates = extreme_expectile(x, 0.99, interval = "bootstrap", replicates = 1e7 + 1),
      bootstrap = extreme_expectile(x, levels, interval = "bootstrap", replicates = 1e7),
      predictions = predict(fit, level = levels, k = 1:1700),
      forecasts = backtest(x, levels[1:1000], 500, k = 1:400),
      covariance = vcov(extreme_quantile(x, rep(0.9, 2e4), method = via_sample())),
      study = simulation_study("normal", 1e4, k = 10:9000, replicates = 1e6),
      orders = mop(x, 1:500, seq_len(1e5) / 1e6),
      simulation = rtimeseries(2e9, par = c(0.5, 3))
    )
    here <- environment()
    vapply(requests, function(request) class(tryCatch(eval(request, here), error = identity))[1], "")
  })
  expect_equal(classes, replace(classes, TRUE, "expectail_error_limit"))
})

test_that("population values are accurate up to the largest shape, and refused past it", {
  shape <- 1.99e6
  standardised <- c(
    et(0.99, shape), (egamma(0.99, shape) - shape) / sqrt(shape), (ebeta(0.99, shape, shape) - 0.5) * sqrt(8 * shape)
  )
  expect_close(standardised, rep(enorm(0.99), 3), 1e-3)
  expect_refusal(echisq(0.99, 1e300), "argument", "`df`")
  expect_refusal(ESt(0.99, 1e15), "argument", "`df`")
  expect_refusal(ebeta(0.99, 1e8, 1e8), "argument", "`shape1`")
})

test_that("the memory limit is an option, at 320 bytes for each row", {
  withr::local_options(expectail.max_memory = 3200)
  expect_equal(nrow(tail_index(dax, 101:110)), 10)
  expect_refusal(tail_index(dax, 101:111), "limit", "11 rows.*max_memory")
})
