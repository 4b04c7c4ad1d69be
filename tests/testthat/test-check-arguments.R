test_that("bad input names the argument and the way out", {
  expect_refusal(extreme_expectile(c(dax, NA), 0.99), "data", "`x` has missing.*na.rm")
  expect_equal(extreme_expectile(c(dax, NA), 0.99, na.rm = TRUE), extreme_expectile(dax, 0.99))
  expect_refusal(extreme_expectile(c(dax, Inf), 0.99, na.rm = TRUE), "data", "infinite value at position 1860")
  expect_refusal(extreme_expectile(factor(rivers), 0.99), "data", "factor.*as.numeric")
  expect_refusal(extreme_expectile(1:5, 0.99), "data", "too few")
  expect_refusal(extreme_expectile(rep(2, 50), 0.99), "data", "constant")
  expect_refusal(extreme_expectile(dax, 99.9), "level", "write 0.999")
  expect_refusal(extreme_expectile(dax), "level", "missing")
  for (k in list(0, 1859, 10.5, NA, "ten")) {
    expect_refusal(extreme_expectile(dax, 0.99, k), "k", "`k`")
  }
  expect_refusal(extreme_expectile(dax, 0.99, method = via_splice), "argument", "Call it")
  expect_refusal(extreme_expectile(dax, 0.99, interval = "drees"), "argument", "\"posterior\"")
  expect_refusal(extreme_expectile(dax, 0.99, conf_level = 95), "level", "conf_level")
  expect_refusal(extreme_expectile(dax, 0.99, blocks = c(900, 900)), "argument", "blocks")
  expect_refusal(extreme_lp_quantile(dax, 0.99, 0.5), "argument", "`p`")
  expect_refusal(tail_index(dax, estimater = "hill"), "argument", "estimater")
})

test_that("an error points at the user's call", {
  expect_equal(conditionCall(expect_error(extreme_quantile(dax, 2))), quote(extreme_quantile()))
})

test_that("one constant series does not cost the others", {
  expect_warning(risk <- extreme_expectile(cbind(dax, flat = 1), 0.99), class = "expectail_warning")
  expect_equal(risk$status, c("ok", "the data are constant"))
})
