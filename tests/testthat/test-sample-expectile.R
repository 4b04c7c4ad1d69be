levels <- c(1e-9, 0.01, 0.3, 0.5, 0.9, 0.9999, 1 - 1e-9)

test_that("expectiles agree with a literal solver", {
  set.seed(1)
  samples <- list(5, c(2, 2), c(1, 7), rivers, dax, round(rexp(500)) + 1, 1e9 + runif(99), draw_gp(40000, 0.9))
  for (x in samples) {
    expect_close(expectile(x, levels), reference_lp(x, levels), 1e-10)
  }
})

test_that("many levels at once agree with one at a time", {
  many <- c(levels, 1:30 / 31)
  expect_close(expectile(rivers, many), vapply(many, expectile, 0, x = rivers), 1e-12)
})

test_that("weights act as repeats, and zero weights as omissions", {
  set.seed(2)
  weights <- rpois(length(rivers), 1)
  for (level in list(levels, 1:30 / 31)) {
    expect_close(expectile(rivers, level, weights), expectile(rep(rivers, weights), level), 1e-12)
  }
  expect_equal(expectile(c(1, NA, 3), 0.5, c(1, 9, 3), na.rm = TRUE), 2.5)
  expect_refusal(expectile(1:3, 0.5, c(1, -1, 1)), "argument", "weights")
  expect_refusal(expectile(1:3, 0.5, 1:2), "argument", "weights")
  expect_refusal(expectile(1:3, 0.5, numeric(3)), "argument", "zero")
})

test_that("Lp-quantiles agree with a literal solver for any power", {
  for (p in c(1.01, 1.3, 1.5, 2, 2.7, 12)) {
    expect_close(lp_quantile(rivers, levels, p), reference_lp(rivers, levels, p), 1e-12)
    expect_close(lp_quantile(dax * 1e-9, levels[-4], p), 1e-9 * reference_lp(dax, levels[-4], p), 1e-11)
  }
  expect_equal(lp_quantile(c(3, 3), 0.9, 1.5), 3)
})

test_that("the first power is the quantile, with no slip at whole counts", {
  expect_equal(lp_quantile(1:100, 1:99 / 100, 1), 1:99)
  expect_equal(lp_quantile(rivers, levels, 1), unname(quantile(rivers, levels, type = 1)))
})

test_that("several series give a column each", {
  expect_equal(expectile(cbind(a = dax, b = 2 * dax), c(0.1, 0.9)), outer(expectile(dax, c(0.1, 0.9)), c(a = 1, b = 2)))
})

test_that("a sample that threads share gives the exact root on any number of them", {
  set.seed(1)
  x <- rexp(3e6)
  root <- withr::with_options(list(expectail.threads = 1), expectile(x, 0.99))
  expect_identical(withr::with_options(list(expectail.threads = 2), expectile(x, 0.99)), root)
  expect_equal(0.99 * sum(pmax(x - root, 0)), 0.01 * sum(pmax(root - x, 0)), tolerance = 1e-10)
})
