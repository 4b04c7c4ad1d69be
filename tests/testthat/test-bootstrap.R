test_that("every method has a bootstrap that follows the seed on any number of threads", {
  for (method in list(via_splice(), via_sample(), via_weissman(bias_reduce = TRUE), via_gp("quantile"))) {
    run <- function(seed, threads) {
      withr::local_options(expectail.threads = threads)
      set.seed(seed)
      limits_of(extreme_expectile(dax, c(0.99, 0.999), 150, method, "bootstrap", replicates = 200))
    }
    limits <- run(1, 1)
    expect_true(all(limits[3:4] < limits[1:2] & limits[1:2] < limits[5:6]))
    expect_identical(run(1, 2), limits)
    expect_false(identical(run(2, 2), limits))
  }
})

test_that("the bootstrap covers a Pareto quantile, and blocks widen it for repeated values", {
  set.seed(12)
  run <- function(x, ...) extreme_quantile(x, 0.999, 60, via_weissman(), "bootstrap", replicates = 200, ...)
  risk <- run(matrix(runif(300 * 400)^-0.3, 300))
  expect_lt(abs(mean(risk$lower < 1000^0.3 & 1000^0.3 < risk$upper) - 0.95), 0.035)
  repeated <- matrix(rep(runif(300 * 30)^-0.3, each = 4), 1200)
  width <- function(risk) mean(log(risk$upper / risk$lower))
  expect_close(width(run(repeated)) / width(run(repeated, dependence = "none")), 2, 0.2)
})
